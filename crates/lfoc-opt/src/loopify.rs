//! Turns a function's tail calls to itself into a loop.
//!
//! ```text
//! rec f(x, y, α•) = … f(x, V, α•) …   →   f(x, y, α•) = rec β(y) = … ⟨V | β⟩ … in ⟨y | β⟩
//! ```
//!
//! A parameter that never changes stays out of the loop, so that inlining `f` specialises the
//! loop to it. Each function grows by two nodes.

use lfoc::Variable;
use lfoc::named::{Function, Node, NodeId, Program};

use crate::Rules;
use crate::analysis::survey::Survey;
use crate::edit::{Edit, atoms, kept};

/// Only where no other call to itself is left: a function that stays recursive gains nothing.
pub fn pure_loops(program: &mut Program, rules: &mut Rules) {
    let survey = Survey::of(program);
    for &name in &survey.functions {
        let Some(function) = survey.function(program, name) else {
            continue;
        };
        let tail_calls = survey
            .calls(program, name)
            .filter(|&(site, call)| survey.is_tail_call(site, call, function));
        let sites: Vec<NodeId> = tail_calls.map(|(site, _)| site).collect();
        let mentions = survey.within(function.body, &survey.uses[name]).len();
        if !sites.is_empty() && sites.len() == mentions {
            rules.fire("loop");
            let looping = make_loop(program, function.clone(), &sites);
            if let Some(function) = survey.function_mut(program, name) {
                *function = looping;
            }
        }
    }
}

/// For each parameter, whether one of these calls passes something else for it.
pub fn varying(program: &Program, parameters: &[Variable], calls: &[NodeId]) -> Vec<bool> {
    let mut varies = vec![false; parameters.len()];
    for &site in calls {
        for ((varies, &parameter), argument) in varies
            .iter_mut()
            .zip(parameters)
            .zip(program.nodes[site].atoms().skip(1))
        {
            *varies |= argument != parameter.into();
        }
    }
    varies
}

/// Gives the function fresh parameters where they vary, and returns the old ones.
pub fn take_varying(
    program: &mut Program,
    function: &mut Function,
    varies: &[bool],
) -> Vec<Variable> {
    let chosen = function
        .parameters
        .iter_mut()
        .zip(varies)
        .filter(|pair| *pair.1);
    chosen
        .map(|(parameter, _)| std::mem::replace(parameter, program.twin(*parameter)))
        .collect()
}

fn make_loop(program: &mut Program, mut function: Function, sites: &[NodeId]) -> Function {
    let varies = varying(program, &function.parameters, sites);
    let parameters = take_varying(program, &mut function, &varies);
    let header = program.continuation(parameters, function.body);
    program.tables.covariables[header.name].name = program.tables.variables[function.name].name;
    for &site in sites {
        if let Node::Call(call) = &program.nodes[site] {
            program.nodes[site] = Node::Jump {
                target: header.name,
                arguments: kept(&call.arguments, &varies),
            };
        }
    }
    let span = program.spans[function.body];
    let rest = program.jump(
        header.name,
        kept(&atoms(&function.parameters), &varies),
        span,
    );
    function.body = program.add(
        Node::Continuations {
            group: vec![header],
            rest,
        },
        span,
    );
    function
}
