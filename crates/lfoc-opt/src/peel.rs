//! Copies the base case of a recursive function to its callers, which then skip the call.
//!
//! ```text
//! rec f(x, α•) = ⟨x | μ̃[Leaf.⟨0 | α⟩ | Node.c]⟩   →   rec f'(x, α•) = c
//! f(V, β•)                                        →   ⟨V | μ̃[Leaf.⟨0 | β⟩ | Node.f'(V, β•)]⟩
//! ```
//!
//! Each call grows by a bounded number of nodes.

use lfoc::named::{Function, Node, NodeId, Program, Sequence};
use lfoc::primitive::{Effect, Operand};
use lfoc::tables::Inlining;
use lfoc::{Primitive, Variable};

use crate::analysis::survey::Survey;
use crate::copy::{Copier, Unchanged};
use crate::edit::{Edit, atoms};
use crate::{Rules, simplify};

const MOST_LETS_IN_TEST: usize = 3;
const LARGEST_BASE_CASES: usize = 6;
const MOST_CALLS: usize = 16;

/// A function's opening case, and its one arm that is not a base case.
struct Guard {
    case: NodeId,
    step: NodeId,
}

pub fn peel(program: &mut Program, rules: &mut Rules) {
    let survey = Survey::of(program);
    let plan = |&name: &Variable| {
        let function = survey.function(program, name)?;
        let sites: Vec<NodeId> = survey.calls(program, name).map(|(site, _)| site).collect();
        let is_refused = program.tables.variables[name].inlining == Inlining::Never;
        // A function that escapes would need two closures.
        let is_closure =
            survey.escaping.contains(name) && survey.owner(survey.binder(name)?).is_some();
        let is_recursive = sites.iter().any(|&site| survey.owner(site) == Some(name));
        (is_recursive && sites.len() <= MOST_CALLS && !is_refused && !is_closure).then_some((
            name,
            guard(program, &survey, function)?,
            sites,
        ))
    };
    let plans: Vec<_> = survey.functions.iter().filter_map(plan).collect();
    let mut copies = Vec::new();
    for (name, guard, sites) in plans {
        let Some(function) = survey.function(program, name).cloned() else {
            continue;
        };
        rules.fire("base case");
        let (test, worker) = split(program, function, &guard);
        for site in sites {
            let copy = Function {
                name: program.twin_function(name),
                ..Copier::new(program, &Unchanged).function(&test)
            };
            copies.push((site, copy));
        }
        survey.add_beside(program, name, worker);
        if let Some(function) = survey.function_mut(program, name) {
            *function = test;
        }
    }
    for (site, copy) in copies {
        if let Node::Call(call) = &mut program.nodes[site] {
            call.callee = copy.name.into();
        }
        let mut before = Sequence::default();
        before.define_functions(program, vec![copy], program.spans[site]);
        program.prepend(site, before);
    }
    if rules.total() > 0 {
        simplify::tidy(program, rules);
    }
}

fn guard(program: &Program, survey: &Survey, function: &Function) -> Option<Guard> {
    let mut case = function.body;
    for _ in 0..MOST_LETS_IN_TEST {
        match program.nodes[case] {
            Node::Let {
                primitive, rest, ..
            } if is_cheap_to_repeat(program, primitive) => case = rest,
            _ => break,
        }
    }
    let (mut steps, mut size) = (Vec::new(), 0);
    program.nodes[case].for_each_child(|arm| {
        let tree = survey.tree(arm);
        let is_simple = |&node: &NodeId| {
            matches!(
                program.nodes[node],
                Node::Let { .. } | Node::Jump { .. } | Node::Unreachable
            )
        };
        if tree.len() <= LARGEST_BASE_CASES && tree.iter().all(is_simple) {
            size += tree.len();
        } else {
            steps.push(arm);
        }
    });
    let (&[step], Node::Case(_)) = (&steps[..], &program.nodes[case]) else {
        return None;
    };
    (size <= LARGEST_BASE_CASES).then_some(Guard { case, step })
}

fn is_cheap_to_repeat(program: &Program, primitive: Primitive) -> bool {
    use Primitive as P;
    let is_costly = matches!(
        primitive,
        P::Construct(_)
            | P::Order(..)
            | P::Compare(Operand::Bytes, _)
            | P::External(_)
            | P::Hash
            | P::ArraySub(_)
    );
    !is_costly
        && matches!(
            primitive.effect(&program.tables),
            Effect::Pure | Effect::Reads
        )
}

/// The function that only tests, and the one that takes the test as passed.
fn split(program: &mut Program, function: Function, guard: &Guard) -> (Function, Function) {
    let name = program.twin_function(function.name);
    let call = program.call(
        name,
        atoms(&function.parameters),
        function.continuations.clone(),
        program.spans[guard.case],
    );
    program.nodes[guard.case].for_each_child_mut(|arm| {
        if *arm == guard.step {
            *arm = call;
        }
    });
    let test = Copier::new(program, &Unchanged).function(&function);
    program.nodes[guard.case] = Node::nothing_before(guard.step);
    (test, Function { name, ..function })
}
