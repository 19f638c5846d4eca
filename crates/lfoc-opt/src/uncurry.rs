//! Where a function's result is applied at once, calls a version of it that takes those arguments too.
//!
//! ```text
//! f(x, μ̃g.⟨g | (y, α•)⟩)   →   f'(x, y, α•)        where  f'(x, y, α•) = c[μ̃g.⟨g | (y, α•)⟩ / β]  if  f(x, β•) = c
//! ```
//!
//! Nothing moves past an effect and no work is repeated. In `f'` the returned closures meet their
//! call and vanish, which can show further calls of this kind; so a monadic recursion becomes a
//! direct one. The copies together are at most as large as the program, plus a constant.

use lfoc::named::{Atom, Atoms, Call, Continuation, Function, Node, NodeId, Program};
use lfoc::primitive::Effect;
use lfoc::tables::Inlining;
use lfoc::{Covariable, Formula, Variable};
use rustc_hash::FxHashMap;

use crate::analysis::survey::{Binding, Survey};
use crate::copy::{Copier, Unchanged};
use crate::edit::{Edit, atoms};
use crate::{Rules, simplify};

const LARGEST: usize = 1000;
const LONGEST_PREFIX: usize = 16;
const MOST_PARAMETERS: usize = 10;
const BASE_BUDGET: usize = 5000;
const MOST_ROUNDS: usize = 5;

struct Site {
    node: NodeId,
    callee: Variable,
    /// The continuation of the call, and the node in it that applies the result.
    label: Covariable,
    applier: NodeId,
    application: Call,
}

pub fn uncurry(program: &mut Program, rules: &mut Rules) {
    let mut workers: FxHashMap<(Variable, usize), Variable> = FxHashMap::default();
    let mut made = Vec::new();
    let mut budget = BASE_BUDGET + program.size();
    for _ in 0..MOST_ROUNDS {
        let survey = Survey::of(program);
        let mut sites = sites(program, &survey);
        sites.retain(|site| {
            program.tables.variables[site.callee].inlining != Inlining::Never
                || made.binary_search(&site.callee).is_ok()
        });
        if sites.is_empty() {
            break;
        }
        let first_of_round = made.len();
        let mut wanted = Vec::new();
        for site in sites {
            let Site {
                node,
                callee,
                ref application,
                ..
            } = site;
            let key = (callee, application.arguments.len());
            let is_usable = |worker: &Variable| {
                made.get(first_of_round)
                    .is_some_and(|first| worker >= first)
                    || survey.is_in_scope((*worker).into(), node)
            };
            let size = survey
                .function(program, callee)
                .map_or(0, |function| survey.extent(function.body).len());
            let worker = match workers.get(&key).copied().filter(is_usable) {
                Some(worker) => worker,
                None if size > budget => continue,
                None => {
                    budget -= size;
                    // Until the pass ends it must stay where later calls can find it.
                    let worker = program.twin_function(callee);
                    program.tables.variables[worker].inlining = Inlining::Never;
                    workers.insert(key, worker);
                    made.push(worker);
                    wanted.push((key, worker));
                    worker
                }
            };
            rules.fire("uncurried call");
            join(program, &survey, site, worker);
        }
        // Inner functions first, so that the copy of an outer one includes their workers.
        wanted.sort_by_key(|&((callee, _), _)| {
            std::cmp::Reverse(survey.binder(callee).map(|binder| survey.position(binder)))
        });
        for ((callee, count), name) in wanted {
            if let Some(function) = survey.function(program, callee).cloned() {
                let worker = worker(program, &function, name, count);
                survey.add_beside(program, callee, worker);
            }
        }
        simplify::reduce_keeping_names(program, rules);
    }
    for worker in made {
        program.tables.variables[worker].inlining = Inlining::Default;
    }
}

fn sites(program: &Program, survey: &Survey) -> Vec<Site> {
    let mut sites = Vec::new();
    for function in survey
        .functions
        .iter()
        .filter_map(|&name| survey.function(program, name))
    {
        if function.continuations.len() != 2
            || survey.extent(function.body).len() > LARGEST
            || !returns_function(program, survey, function, 2)
        {
            continue;
        }
        for (node, call) in survey
            .calls(program, function.name)
            .filter(|(_, call)| program.fits(call, function))
        {
            let label = call.continuations[0];
            if let Some((applier, application)) = application(program, survey, label)
                && application.continuations[1] == call.continuations[1]
                && call.arguments.len() + application.arguments.len() <= MOST_PARAMETERS
            {
                sites.push(Site {
                    node,
                    callee: function.name,
                    label,
                    applier,
                    application: application.clone(),
                });
            }
        }
    }
    sites
}

/// The call by which a continuation applies the value that arrives, before it has any effect.
/// Bindings may come first if the continuation has one use, so that they can move above it.
fn application<'p>(
    program: &'p Program,
    survey: &Survey,
    label: Covariable,
) -> Option<(NodeId, &'p Call)> {
    let continuation = survey.continuation(program, label)?;
    let &[result] = &continuation.parameters[..] else {
        return None;
    };
    let &[applier] = &survey.uses[result][..] else {
        return None;
    };
    let Node::Call(call) = &program.nodes[applier] else {
        return None;
    };
    let next = |&node: &NodeId| match program.nodes[node] {
        Node::Let {
            primitive, rest, ..
        } if primitive.effect(&program.tables) == Effect::Pure => Some(rest),
        Node::Functions { rest, .. } | Node::Continuations { rest, .. } => Some(rest),
        _ => None,
    };
    let reach = if survey.covariable_uses[label].len() == 1 {
        LONGEST_PREFIX
    } else {
        1
    };
    let is_first = std::iter::successors(Some(continuation.body), next)
        .take(reach)
        .any(|node| node == applier);
    let is_plain = !survey.is_loop(program, label) && !survey.captured.contains(label);
    (is_first && is_plain && call.is_curried && call.callee == result.into())
        .then_some((applier, call))
}

fn join(program: &mut Program, survey: &Survey, site: Site, worker: Variable) {
    let Some(body) = survey
        .continuation(program, site.label)
        .map(|continuation| continuation.body)
    else {
        return;
    };
    let arguments = program.nodes[site.node]
        .atoms()
        .skip(1)
        .chain(site.application.arguments)
        .collect();
    let call = Node::Call(Call {
        callee: worker.into(),
        arguments,
        continuations: site.application.continuations,
        is_curried: false,
    });
    if body == site.applier {
        program.nodes[site.node] = call;
    } else if let Binding::Defined(definition, index) = survey.covariables[site.label] {
        program.nodes[site.applier] = call;
        program.nodes[site.node] = Node::nothing_before(body);
        let vacancy = program.add(Node::Unreachable, program.spans[body]);
        if let Node::Continuations { group, .. } = &mut program.nodes[definition] {
            group[index].body = vacancy;
        }
    }
}

fn returns_function(program: &Program, survey: &Survey, function: &Function, depth: u32) -> bool {
    let Some(&result) = function
        .continuations
        .first()
        .filter(|&&result| !survey.captured.contains(result))
    else {
        return false;
    };
    survey.covariable_uses[result]
        .iter()
        .take(32)
        .any(|&user| match &program.nodes[user] {
            Node::Jump { arguments, .. } => {
                matches!(arguments[..], [Atom::Variable(value)] if survey.is_function(value))
            }
            Node::Call(call) if depth > 0 => {
                let callee = survey
                    .callee(call)
                    .and_then(|callee| survey.function(program, callee));
                callee.is_some_and(|callee| returns_function(program, survey, callee, depth - 1))
            }
            _ => false,
        })
}

fn worker(program: &mut Program, function: &Function, name: Variable, count: usize) -> Function {
    let mut worker = Function {
        name,
        ..Copier::new(program, &Unchanged).function(function)
    };
    let extra: Vec<Variable> = (0..count).map(|_| program.fresh(Formula::ANY)).collect();
    worker.parameters.extend(&extra);
    let returned = worker.continuations[0];
    worker.continuations[0] = program.twin_covariable(returned);
    program.retype(worker.continuations[0], &[Formula::ANY]);
    let apply = |values: &Atoms| {
        Node::Call(Call {
            callee: values[0],
            arguments: atoms(&extra),
            continuations: worker.continuations.clone(),
            is_curried: true,
        })
    };
    for node in program.preorder(worker.body) {
        if let Node::Jump { target, arguments } = &program.nodes[node]
            && *target == returned
        {
            program.nodes[node] = apply(arguments);
        }
    }
    let (span, parameters) = (
        program.spans[worker.body],
        program.parameters_like(returned),
    );
    let body = program.add(apply(&atoms(&parameters)), span);
    let group = vec![Continuation {
        name: returned,
        parameters,
        body,
    }];
    worker.body = program.add(
        Node::Continuations {
            group,
            rest: worker.body,
        },
        span,
    );
    worker
}
