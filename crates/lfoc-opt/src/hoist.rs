//! Takes out of a small inner loop the reads, and the bounds checks, that each turn would repeat.
//!
//! A length is safe to read early, and just moves. For any other read the loop's first turn is
//! copied ahead of it: the reduction rules then find the later turns' results already at hand.
//! So nothing runs that would not have run, and such a loop at most doubles.

use cranelift_entity::EntitySet;
use lfoc::formula::FormulaKind;
use lfoc::named::{Atom, Continuation, Node, NodeId, Program, Sequence};
use lfoc::primitive::Effect;
use lfoc::{Covariable, Primitive, Variable};

use crate::analysis::memory;
use crate::analysis::survey::Survey;
use crate::copy::{Copier, Unchanged};
use crate::edit::Edit;
use crate::{Rules, simplify};

const LARGEST: usize = 160;
const LARGEST_COPIED: usize = 100;

enum Plan {
    Move(Vec<NodeId>),
    CopyFirstTurn,
}

pub fn hoist(program: &mut Program, rules: &mut Rules) {
    let survey = Survey::of(program);
    let mut invariant = EntitySet::new();
    let plan = |&node: &NodeId| match &program.nodes[node] {
        Node::Continuations { group, rest }
            if group.len() == 1 && is_inner_loop(program, &survey, &group[0]) =>
        {
            Some((
                node,
                group[0].clone(),
                *rest,
                plan(program, &survey, &group[0], &mut invariant)?,
            ))
        }
        _ => None,
    };
    let plans: Vec<_> = survey.order.iter().filter_map(plan).collect();
    let is_changed = !plans.is_empty();
    // From the leaves up, since an edit moves the node at which it is made.
    for (node, header, rest, plan) in plans.into_iter().rev() {
        match plan {
            Plan::Move(lengths) => {
                rules.add("length", lengths.len());
                move_above(program, node, &lengths);
            }
            Plan::CopyFirstTurn => {
                rules.fire("first turn");
                copy_first_turn(program, node, header, rest);
            }
        }
    }
    if is_changed {
        simplify::tidy(program, rules);
    }
}

fn is_inner_loop(program: &Program, survey: &Survey, header: &Continuation) -> bool {
    let holds_loop = |&node: &NodeId| matches!(&program.nodes[node], Node::Continuations { group, .. } if group.iter().any(|inner| survey.is_loop(program, inner.name)));
    let tree = survey.tree(header.body);
    tree.len() <= LARGEST && survey.is_loop(program, header.name) && !tree.iter().any(holds_loop)
}

fn plan(
    program: &Program,
    survey: &Survey,
    header: &Continuation,
    invariant: &mut EntitySet<Variable>,
) -> Option<Plan> {
    let written = memory::written_by_loop(program, std::iter::once(header));
    let is_outside = |atom: Atom| {
        atom.variable()
            .and_then(|variable| survey.binder(variable))
            .is_none_or(|binder| !survey.contains(header.body, binder))
    };
    let returns = survey.within(header.body, &survey.covariable_uses[header.name]);
    let (mut lengths, mut has_other_read) = (Vec::new(), false);
    for &node in survey.tree(header.body) {
        let Node::Let {
            variable,
            primitive,
            operands,
            ..
        } = &program.nodes[node]
        else {
            continue;
        };
        let is_unwritten = memory::read_by(&program.tables, *primitive, program.formula(*variable))
            .is_some_and(|part| written >> part & 1 == 0);
        if !is_unwritten
            || !operands.iter().all(|&operand| {
                is_outside(operand)
                    || operand
                        .variable()
                        .is_some_and(|inner| invariant.contains(inner))
            })
        {
            continue;
        }
        invariant.insert(*variable);
        let formula = operands.first().map(|operand| {
            program
                .tables
                .formulas
                .kind(operand.formula(&program.tables))
        });
        match (primitive, formula) {
            (Primitive::ArrayLength, Some(FormulaKind::Array(_)))
            | (Primitive::BytesLength, Some(FormulaKind::Bytes))
                if is_outside(operands[0]) && is_on_every_turn(survey, node, returns) =>
            {
                lengths.push(node);
            }
            _ if primitive.effect(&program.tables) == Effect::Reads
                || matches!(primitive, Primitive::ArrayLength | Primitive::BytesLength) =>
            {
                has_other_read |= is_on_every_turn(survey, node, returns);
            }
            _ => {}
        }
    }
    if has_other_read && survey.extent(header.body).len() <= LARGEST_COPIED {
        return Some(Plan::CopyFirstTurn);
    }
    (!lengths.is_empty()).then_some(Plan::Move(lengths))
}

/// Whether a binding is in scope wherever the loop goes round.
fn is_on_every_turn(survey: &Survey, node: NodeId, returns: &[NodeId]) -> bool {
    returns.iter().all(|&jump| survey.contains(node, jump))
}

fn move_above(program: &mut Program, node: NodeId, bindings: &[NodeId]) {
    let mut before = Sequence::default();
    for &binding in bindings {
        if let Node::Let {
            variable,
            primitive,
            operands,
            rest,
        } = std::mem::take(&mut program.nodes[binding])
        {
            program.nodes[binding] = Node::nothing_before(rest);
            before.bind(
                program,
                variable,
                primitive,
                operands,
                program.spans[binding],
            );
        }
    }
    program.prepend(node, before);
}

/// The copy keeps the loop's name, and the loop, under a new one, is defined where the copy ends.
fn copy_first_turn(program: &mut Program, node: NodeId, mut header: Continuation, rest: NodeId) {
    let first = Copier::new(program, &Unchanged).continuation(&header);
    header.name = program.twin_covariable(first.name);
    for id in [first.body, header.body]
        .into_iter()
        .flat_map(|body| program.preorder(body))
        .collect::<Vec<_>>()
    {
        program.nodes[id]
            .covariables_mut()
            .iter_mut()
            .filter(|target| **target == first.name)
            .for_each(|target| *target = header.name);
    }
    let place = lowest_above_uses(program, first.body, header.name).unwrap_or(first.body);
    let mut before = Sequence::default();
    before.define_continuations(program, vec![header], program.spans[node]);
    program.prepend(place, before);
    program.nodes[node] = Node::Continuations {
        group: vec![first],
        rest,
    };
}

fn lowest_above_uses(program: &Program, root: NodeId, label: Covariable) -> Option<NodeId> {
    let mut found = Vec::new();
    program.nodes[root]
        .for_each_child(|child| found.extend(lowest_above_uses(program, child, label)));
    match found[..] {
        [] => program.nodes[root]
            .covariables()
            .contains(&label)
            .then_some(root),
        [only] => Some(only),
        _ => Some(root),
    }
}
