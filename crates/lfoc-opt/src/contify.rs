//! Turns functions that always return to the same place into continuations.
//!
//! ```text
//! rec f(x, α•) = c in … f(V, β•) … f(W, β•) …   →   … rec γ(x) = c[β/α] in … ⟨V | γ⟩ … ⟨W | γ⟩ …
//! ```
//!
//! The new continuations stand just above the calls, where `β` is in scope. Nothing is copied.

use lfoc::named::{Continuation, Covariables, Function, Node, NodeId, Program, Sequence};
use lfoc::tables::Inlining;
use lfoc::{Covariable, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::survey::{Binding, Survey};
use crate::edit::{Edit, Renaming};
use crate::{Rules, simplify};

/// Register allocation slows down, and does worse, in functions larger than these make.
const LARGEST_MOVED: usize = 800;
const LARGEST_HOST: usize = 3000;
const LONGEST_CLIMB: usize = 1000;
/// Moving one function can bring the calls of another together.
const MOST_ROUNDS: usize = 3;

struct Plan {
    group: NodeId,
    members: Vec<Function>,
    calls: Vec<NodeId>,
    continuations: Covariables,
    place: NodeId,
}

pub fn contify(program: &mut Program, rules: &mut Rules) {
    for _ in 0..MOST_ROUNDS {
        let plans = plans(program);
        if plans.is_empty() {
            return;
        }
        rules.add(
            "contification",
            plans.iter().map(|plan| plan.members.len()).sum(),
        );
        apply(program, plans);
        simplify::tidy(program, rules);
    }
}

fn plans(program: &Program) -> Vec<Plan> {
    let survey = Survey::of(program);
    let mut sizes: FxHashMap<Option<Variable>, usize> = FxHashMap::default();
    for &node in &survey.order {
        *sizes.entry(survey.owner(node)).or_default() += 1;
    }
    let mut plans = Vec::new();
    let mut consider = |node: NodeId, members: &[Function]| {
        let Some(plan) = plan(program, &survey, node, members) else {
            return false;
        };
        let size: usize = members.iter().map(|member| sizes[&Some(member.name)]).sum();
        let host = sizes.entry(survey.owner(plan.place)).or_default();
        let fits = size <= LARGEST_MOVED && *host + size <= LARGEST_HOST;
        if fits {
            *host += size;
            plans.push(plan);
        }
        fits
    };
    for &node in &survey.order {
        if let Node::Functions { group, .. } = &program.nodes[node]
            && !consider(node, group)
            && group.len() > 1
        {
            for member in group {
                consider(node, std::slice::from_ref(member));
            }
        }
    }
    plans
}

fn plan(program: &Program, survey: &Survey, group: NodeId, members: &[Function]) -> Option<Plan> {
    let names: FxHashSet<Variable> = members.iter().map(|member| member.name).collect();
    let (mut calls, mut entries) = (Vec::new(), Vec::new());
    for member in members {
        if survey.escaping.contains(member.name)
            || program.tables.variables[member.name].inlining == Inlining::Never
        {
            return None;
        }
        for (site, call) in survey.calls(program, member.name) {
            calls.push(site);
            match survey.owner(site).filter(|owner| names.contains(owner)) {
                Some(owner)
                    if survey.is_tail_call(site, call, survey.function(program, owner)?) => {}
                Some(_) => return None,
                None => entries.push((site, &call.continuations)),
            }
        }
    }
    entries.sort_unstable_by_key(|entry| survey.position(entry.0));
    let (&(first, continuations), &(last, _)) = (entries.first()?, entries.last()?);
    let agree = entries
        .iter()
        .all(|entry| entry.1 == continuations && survey.owner(entry.0) == survey.owner(first));
    if !agree
        || members.iter().any(|member| {
            survey.contains(member.body, first) || member.continuations.len() != continuations.len()
        })
    {
        return None;
    }
    let mut ancestors =
        std::iter::successors(Some(first), |&node| survey.parent(node)).take(LONGEST_CLIMB);
    let place = ancestors.find(|&node| survey.contains(node, last))?;
    let is_bound_here = |covariable: &Covariable| matches!(survey.covariables[*covariable], Binding::Defined(node, _) if node == place);
    let plan = Plan {
        group,
        members: members.to_vec(),
        calls,
        continuations: continuations.clone(),
        place,
    };
    (!continuations.iter().any(is_bound_here)).then_some(plan)
}

fn apply(program: &mut Program, plans: Vec<Plan>) {
    let mut renaming = Renaming::default();
    let mut labels: FxHashMap<Variable, Covariable> = FxHashMap::default();
    let mut placements = Vec::new();
    for plan in &plans {
        let mut label = |member: &Function| -> Continuation {
            let label = program.continuation(member.parameters.clone(), member.body);
            program.tables.covariables[label.name].name =
                program.tables.variables[member.name].name;
            labels.insert(member.name, label.name);
            for (&formal, &actual) in member.continuations.iter().zip(&plan.continuations) {
                renaming.covariables[formal] = Some(actual);
            }
            label
        };
        placements.push((
            plan.place,
            plan.members.iter().map(&mut label).collect::<Vec<_>>(),
        ));
        for &site in &plan.calls {
            if let Node::Call(call) = &program.nodes[site]
                && let Some(&target) = call
                    .callee
                    .variable()
                    .and_then(|callee| labels.get(&callee))
            {
                program.nodes[site] = Node::Jump {
                    target,
                    arguments: call.arguments.clone(),
                };
            }
        }
    }
    for plans in plans.chunk_by(|left, right| left.group == right.group) {
        if let Node::Functions { group, .. } = &mut program.nodes[plans[0].group] {
            group.retain(|member| !labels.contains_key(&member.name));
        }
    }
    for (place, group) in placements {
        let mut before = Sequence::default();
        before.define_continuations(program, group, program.spans[place]);
        program.prepend(place, before);
    }
    renaming.apply(program);
}
