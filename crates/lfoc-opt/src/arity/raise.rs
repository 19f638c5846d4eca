//! η-expands a function whose result is always applied at once, so that the closure which it would
//! return is never built. Monads and combinator libraries are made of such functions.
//!
//! ```text
//! μ̃(x…, α•, η•).c   →   μ̃(x…, y…, β•, η•).⟨μα.c | μ̃g.apply g(y…; β, η)⟩
//! ```
//!
//! This only moves the callers' common continuation into the function, so no work is repeated or put
//! off. A tail call passes the new arguments on, and stays a tail call.

use cranelift_entity::SecondaryMap;
use lfoc::named::{Atom, Call, Continuation, Function, Node, NodeId, Program};
use lfoc::{Covariable, Formula, Variable};
use lfoc_flow::Application;
use rustc_hash::FxHashMap;

use super::{LARGEST_ARITY, call_at};
use crate::analysis::survey::{Binding, Survey};
use crate::edit::{Edit, atoms};
use crate::{Rules, simplify};

pub fn raise_arities(program: &mut Program, rules: &mut Rules) {
    let survey = Survey::of(program);
    let calls = Calls::new(program, &survey);
    let may_over_apply = |call: &Call| call.is_curried && call.arguments.len() > 1;
    if calls.appliers.is_empty()
        && !survey
            .order
            .iter()
            .any(|&id| call_at(program, id).is_some_and(may_over_apply))
    {
        return;
    }
    let Some(flow) = lfoc_flow::analyse(program, &survey.order) else {
        return;
    };
    let gains = calls.gains(program, &flow.applications);
    let entering = flow
        .applications
        .iter()
        .filter(|each| gains[each.callee] > 0 && each.given >= each.wanted);
    let mut sites: Vec<NodeId> = entering.map(|each| each.call).collect();
    sites.sort_unstable();
    sites.dedup();
    for &id in &sites {
        if let Node::Call(call) = &mut program.nodes[id] {
            *call = calls.merged(call);
        }
    }
    let mut tail_calls: SecondaryMap<Variable, Vec<NodeId>> = SecondaryMap::new();
    for &id in &survey.order {
        if let Some(owner) = call_at(program, id).and_then(|call| calls.tail_caller(program, call))
            && gains[owner] > 0
        {
            tail_calls[owner].push(id);
        }
    }
    for (name, &gain) in gains.iter().filter(|entry| *entry.1 > 0) {
        let function = survey.function(program, name).cloned();
        let expanded = function.map(|function| expand(program, function, gain, &tail_calls[name]));
        if let (Some(expanded), Some(function)) = (expanded, survey.function_mut(program, name)) {
            rules.fire("η-expansion");
            *function = expanded;
        }
    }
    if !sites.is_empty() {
        simplify::tidy(program, rules);
    }
}

struct Calls<'a> {
    survey: &'a Survey,
    /// The labels that do nothing but apply their value, each with its call.
    appliers: FxHashMap<Covariable, Call>,
}

impl<'a> Calls<'a> {
    fn new(program: &Program, survey: &'a Survey) -> Self {
        let mut appliers = FxHashMap::default();
        for &id in &survey.order {
            let Node::Continuations { group, .. } = &program.nodes[id] else {
                continue;
            };
            for label in group {
                if let (&[value], Some(call)) = (&*label.parameters, call_at(program, label.body))
                    && call.is_curried
                    && call.callee == value.into()
                    && !call.arguments.contains(&call.callee)
                {
                    appliers.insert(label.name, call.clone());
                }
            }
        }
        Calls { survey, appliers }
    }

    /// How many parameters each function can gain: the fewest that any of its callers has to spare.
    fn gains(
        &self,
        program: &Program,
        applications: &[Application],
    ) -> SecondaryMap<Variable, usize> {
        let mut gains: SecondaryMap<Variable, usize> = SecondaryMap::new();
        let entering = || applications.iter().filter(|each| each.given >= each.wanted);
        for application in entering() {
            let callee = self.survey.function(program, application.callee);
            if let Some(callee) = callee.filter(|callee| {
                can_be_curried(program, &atoms(&callee.parameters), &callee.continuations)
            }) {
                gains[callee.name] = LARGEST_ARITY.saturating_sub(callee.parameters.len());
            }
        }
        // The functions that each one calls in tail position, with the arguments that it spares them.
        let mut tail_callees: SecondaryMap<Variable, Vec<(Variable, usize)>> = SecondaryMap::new();
        let mut bounds = Vec::new();
        for application in entering() {
            let Some(call) =
                call_at(program, application.call).filter(|call| self.is_flexible(program, call))
            else {
                bounds.push((application.callee, 0));
                continue;
            };
            let merged = self.merged(call);
            let spare = merged.arguments.len() - application.start - application.wanted;
            let owner = self.tail_caller(program, &merged);
            bounds.push((
                application.callee,
                spare + owner.map_or(0, |owner| gains[owner]),
            ));
            if let Some(owner) = owner {
                tail_callees[owner].push((application.callee, spare));
            }
        }
        while let Some((function, bound)) = bounds.pop() {
            if bound < gains[function] {
                gains[function] = bound;
                bounds.extend(
                    tail_callees[function]
                        .iter()
                        .map(|&(callee, spare)| (callee, spare + bound)),
                );
            }
        }
        gains
    }

    /// An exact call of an unknown function relies on the arity that it has now.
    fn is_flexible(&self, program: &Program, call: &Call) -> bool {
        call.is_curried
            || (self.survey.callee(call).is_some()
                && can_be_curried(program, &call.arguments, &call.continuations))
    }

    /// The call, curried, with the arguments to which its continuation applies the result.
    fn merged(&self, call: &Call) -> Call {
        let mut merged = Call {
            is_curried: true,
            ..call.clone()
        };
        if let Some(next) = self.appliers.get(&call.continuations[0])
            && next.continuations[1] == call.continuations[1]
        {
            merged.arguments.extend_from_slice(&next.arguments);
            merged.continuations[0] = next.continuations[0];
        }
        merged
    }

    /// The function whose continuations a call passes on, if more arguments could go with them.
    fn tail_caller(&self, program: &Program, call: &Call) -> Option<Variable> {
        let Binding::Formal(owner, 0) = self.survey.covariables[*call.continuations.first()?]
        else {
            return None;
        };
        let owner = self.survey.function(program, owner)?;
        (owner.continuations == call.continuations
            && can_be_curried(program, &call.arguments, &call.continuations))
        .then_some(owner.name)
    }
}

fn can_be_curried(program: &Program, arguments: &[Atom], continuations: &[Covariable]) -> bool {
    let takes_word = |&continuation: &Covariable| {
        let formula = program.tables.covariables[continuation].formula;
        formula.is_uniform() && !program.tables.formulas.is_tensor(formula)
    };
    !arguments.is_empty()
        && arguments
            .iter()
            .all(|argument| argument.formula(&program.tables).is_uniform())
        && continuations.len() == 2
        && continuations.iter().all(takes_word)
}

fn expand(
    program: &mut Program,
    mut function: Function,
    gain: usize,
    tail_calls: &[NodeId],
) -> Function {
    let span = program.spans[function.body];
    let added: Vec<Variable> = (0..gain).map(|_| program.fresh(Formula::ANY)).collect();
    let former = function.continuations[0];
    let result = program.twin_covariable(former);
    program.retype(result, &[Formula::ANY]);
    function.continuations[0] = result;
    for &id in tail_calls {
        if let Node::Call(call) = &mut program.nodes[id] {
            call.arguments.extend(atoms(&added));
            call.continuations[0] = result;
            call.is_curried = true;
        }
    }
    let parameters = program.parameters_like(former);
    let apply = Call {
        callee: parameters[0].into(),
        arguments: atoms(&added),
        continuations: function.continuations.clone(),
        is_curried: true,
    };
    let applier = Continuation {
        name: former,
        parameters,
        body: program.add(Node::Call(apply), span),
    };
    function.body = program.add(
        Node::Continuations {
            group: vec![applier],
            rest: function.body,
        },
        span,
    );
    function.parameters.extend(added);
    program.tables.variables[function.name].formula = Formula::ANY;
    function
}
