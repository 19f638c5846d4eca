//! Moves the unchanging parameters of a recursive function out of the recursion.
//!
//! ```text
//! rec f(g, x, α•) = … f(g, V, β•) …   →   f(g, x, α•) = rec f'(x, α•) = … f'(V, β•) … in f'(x, α•)
//! ```
//!
//! `f` is then no longer recursive, and inlining it specialises `f'` to a function or a formula.
//! Each function grows by two nodes; the inliner's budget bounds the copies.

use lfoc::formula::ArrayKind;
use lfoc::named::{Call, Function, Node, NodeId, Program};
use lfoc::primitive::Operand;
use lfoc::tables::Inlining;
use lfoc::{Primitive, Variable};

use crate::Rules;
use crate::analysis::survey::Survey;
use crate::edit::{Edit, atoms, kept};
use crate::loopify::{take_varying, varying};

/// The inliner would not copy a larger one.
const LARGEST: usize = 400;
const MOST_CALLS_FOLLOWED: u32 = 3;

pub fn specialise(program: &mut Program, rules: &mut Rules) {
    let survey = Survey::of(program);
    let plans: Vec<_> = survey
        .functions
        .iter()
        .filter_map(|&name| plan(program, &survey, survey.function(program, name)?))
        .collect();
    for (function, sites, varies) in plans {
        rules.fire("static argument");
        let wrapper = wrap(program, function, &sites, &varies);
        if let Some(function) = survey.function_mut(program, wrapper.name) {
            *function = wrapper;
        }
    }
}

fn plan(
    program: &Program,
    survey: &Survey,
    function: &Function,
) -> Option<(Function, Vec<NodeId>, Vec<bool>)> {
    let mentions = survey.within(function.body, &survey.uses[function.name]);
    let is_refused = program.tables.variables[function.name].inlining == Inlining::Never;
    if mentions.is_empty() || is_refused || survey.extent(function.body).len() > LARGEST {
        return None;
    }
    let calls = survey.calls(program, function.name).map(|(site, _)| site);
    let sites: Vec<NodeId> = calls
        .filter(|&site| survey.contains(function.body, site))
        .collect();
    let changes = varying(program, &function.parameters, &sites);
    let stays_in = |(&parameter, changes): (&Variable, bool)| {
        changes
            || !is_worth_knowing(
                program,
                survey,
                parameter,
                function.name,
                MOST_CALLS_FOLLOWED,
            )
    };
    let varies: Vec<bool> = function
        .parameters
        .iter()
        .zip(changes)
        .map(stays_in)
        .collect();
    (sites.len() == mentions.len() && varies.contains(&false))
        .then(|| (function.clone(), sites, varies))
}

/// Whether a parameter is called, or is compared, hashed or indexed at an unknown formula.
fn is_worth_knowing(
    program: &Program,
    survey: &Survey,
    parameter: Variable,
    function: Variable,
    depth: u32,
) -> bool {
    let is_passed_to_one = |call: &Call| {
        let callee = survey
            .callee(call)
            .filter(|&callee| callee != function && depth > 0);
        callee
            .and_then(|callee| survey.function(program, callee))
            .is_some_and(|callee| {
                let mut pairs = call.arguments.iter().zip(&callee.parameters);
                pairs.any(|(&argument, &formal)| {
                    argument == parameter.into()
                        && is_worth_knowing(program, survey, formal, callee.name, depth - 1)
                })
            })
    };
    survey.uses[parameter]
        .iter()
        .take(16)
        .any(|&user| match &program.nodes[user] {
            Node::Call(call) => call.callee == parameter.into() || is_passed_to_one(call),
            Node::Let { primitive, .. } => is_polymorphic(*primitive),
            _ => false,
        })
}

/// Whether a primitive looks at run time for what a formula could tell it.
pub fn is_polymorphic(primitive: Primitive) -> bool {
    matches!(
        primitive,
        Primitive::Order(Operand::Any, _) | Primitive::Hash
    ) || primitive.array_kind() == Some(ArrayKind::Generic)
}

fn wrap(
    program: &mut Program,
    mut function: Function,
    sites: &[NodeId],
    varies: &[bool],
) -> Function {
    let name = program.twin_function(function.name);
    for &site in sites {
        if let Node::Call(call) = &mut program.nodes[site] {
            call.callee = name.into();
            call.arguments = kept(&call.arguments, varies);
        }
    }
    let formals = program.twin_covariables(&function.continuations);
    let inner = Function {
        name,
        parameters: take_varying(program, &mut function, varies),
        continuations: std::mem::replace(&mut function.continuations, formals),
        body: function.body,
    };
    let span = program.spans[function.body];
    let rest = program.call(
        name,
        kept(&atoms(&function.parameters), varies),
        function.continuations.clone(),
        span,
    );
    function.body = program.add(
        Node::Functions {
            group: vec![inner],
            rest,
        },
        span,
    );
    function
}
