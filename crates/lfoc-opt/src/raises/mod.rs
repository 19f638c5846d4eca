//! Returns the exceptions that a program uses for control, in place of raising them.
//!
//! ```text
//! f(x, α•, η•) = … ⟨V | α⟩ … ⟨E | η⟩ …   →   f(x, β•, η•) = … ⟨(V, false) | β⟩ … ⟨(E, true) | β⟩ …
//! ```
//!
//! This is the isomorphism `¬P ⊗ ¬Q ≅ ¬(P ⊕ Q)`. A return keeps the processor's prediction of later
//! returns right, and a handler that nothing can reach by a raise any more is not installed. Each
//! call of a changed function grows by four nodes.

mod plan;
mod signals;

use lfoc::named::{Atom, Atoms, Case, Continuation, Function, Node, NodeId, Program, Sequence};
use lfoc::{Covariable, Formula};

use crate::analysis::survey::Survey;
use crate::edit::{Edit, atoms, filler};
use crate::{Rules, simplify};
use plan::Plan;
use signals::Signals;

pub fn raises(program: &mut Program, rules: &mut Rules) {
    let survey = Survey::of(program);
    let signals = Signals::of(program, &survey);
    let Some(plan) = Plan::of(program, &survey, &signals) else {
        return;
    };
    let mut results = Results::default();
    for &name in &plan.functions {
        if let Some(function) = survey.function(program, name).cloned() {
            rules.fire("returned exception");
            let changed = results.widen(program, function);
            if let Some(function) = survey.function_mut(program, name) {
                *function = changed;
            }
        }
    }
    for &node in &plan.raises {
        if let Node::Jump { target, arguments } = &program.nodes[node] {
            program.nodes[node] = results.failure(program, *target, arguments[0]);
        }
    }
    for &node in &plan.tail_calls {
        if let Node::Call(call) = &mut program.nodes[node] {
            call.continuations[0] =
                results.by_handler[call.continuations[1]].unwrap_or(call.continuations[0]);
        }
    }
    for &(node, outer_handler) in &plan.calls {
        rules.add("handler not installed", outer_handler.is_some().into());
        results.receive(program, node, outer_handler);
    }
    simplify::tidy(program, rules);
}

#[derive(Default)]
struct Results {
    /// The new continuation `β` of the changed function whose handler this is.
    by_handler: cranelift_entity::SecondaryMap<Covariable, Option<Covariable>>,
}

impl Results {
    /// The former result continuation becomes a label that reports success.
    fn widen(&mut self, program: &mut Program, mut function: Function) -> Function {
        let (former, span) = (function.continuations[0], program.spans[function.body]);
        let parameters = program.parameters_like(former);
        let widened = program.twin_covariable(former);
        let formulas = widened_formulas(program, former);
        program.retype(widened, &formulas);
        let mut values = atoms(&parameters);
        values.resize(formulas.len() - 1, Atom::UNIT);
        values.push(Atom::bool(false));
        let body = program.jump(widened, values, span);
        let group = vec![Continuation {
            name: former,
            parameters,
            body,
        }];
        function.body = program.add(
            Node::Continuations {
                group,
                rest: function.body,
            },
            span,
        );
        function.continuations[0] = widened;
        self.by_handler[function.continuations[1]] = Some(widened);
        program.tables.variables[function.name].formula = Formula::ANY;
        function
    }

    /// Gives an exception to a handler, by a return if that is a changed function's own.
    fn failure(&self, program: &Program, handler: Covariable, exception: Atom) -> Node {
        let Some(target) = self.by_handler[handler] else {
            return Node::Jump {
                target: handler,
                arguments: Atoms::from_slice(&[exception]),
            };
        };
        let formulas = program.accepted(target);
        let mut arguments: Atoms = formulas.iter().map(|&formula| filler(formula)).collect();
        arguments[exception_index(&formulas)] = exception;
        arguments[formulas.len() - 1] = Atom::bool(true);
        Node::Jump { target, arguments }
    }

    /// Has a call of a changed function test how it ended.
    fn receive(&self, program: &mut Program, node: NodeId, outer_handler: Option<Covariable>) {
        let &[result, handler] = program.nodes[node].covariables() else {
            return;
        };
        let (formulas, span) = (widened_formulas(program, result), program.spans[node]);
        let parameters: Vec<_> = formulas
            .iter()
            .map(|&formula| program.fresh(formula))
            .collect();
        let values = atoms(&parameters[..program.accepted(result).len()]);
        let success = program.jump(result, values, span);
        let failure = self.failure(
            program,
            handler,
            parameters[exception_index(&formulas)].into(),
        );
        let case = Case {
            scrutinee: parameters[formulas.len() - 1].into(),
            formula: Formula::BOOL,
            arms: vec![(0, success), (1, program.add(failure, span))],
            default: None,
        };
        let body = program.add(Node::Case(case), span);
        let receiver = program.continuation(parameters, body);
        program.nodes[node]
            .covariables_mut()
            .copy_from_slice(&[receiver.name, outer_handler.unwrap_or(handler)]);
        let mut before = Sequence::default();
        before.define_continuations(program, vec![receiver], span);
        program.prepend(node, before);
    }
}

/// The results, one of which can hold an exception, and then whether it does.
fn widened_formulas(program: &Program, result: Covariable) -> Vec<Formula> {
    let mut formulas = program.accepted(result).to_vec();
    let index = exception_index(&formulas);
    formulas.resize(formulas.len().max(index + 1), Formula::ANY);
    formulas[index] = Formula::ANY;
    formulas.push(Formula::BOOL);
    formulas
}

fn exception_index(results: &[Formula]) -> usize {
    results
        .iter()
        .position(|formula| formula.is_uniform())
        .unwrap_or(results.len())
}
