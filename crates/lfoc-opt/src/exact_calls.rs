//! Where every function that a curried call may meet has the same arity, the call need not look it up.
//!
//! ```text
//! apply f(a₁ … aₙ; α, η)     →   f(a₁ … aₙ, α, η)                                 if the arity is n
//! apply f(a₁ … aₙ, b…; α, η) →   ⟨μβ.f(a₁ … aₙ, β, η) | μ̃g.apply g(b…; α, η)⟩
//! apply f(a₁ … aₘ; α, η)     →   ⟨(μ̃(x…, α′•, η′•).f(a₁ … aₘ, x…, α′, η′))• | α⟩   if m < n
//! ```

use lfoc::Formula;
use lfoc::named::{Call, Covariables, Function, Node, NodeId, Program};
use rustc_hash::FxHashMap;

use crate::Rules;
use crate::analysis::survey::Survey;
use crate::edit::{Edit, atoms};

/// More arguments than these would be passed on the stack.
const LARGEST_ARITY: usize = 5;

pub fn exact_calls(program: &mut Program, rules: &mut Rules) {
    let survey = Survey::of(program);
    let is_open = |call: &Call| {
        call.is_curried
            && call
                .callee
                .variable()
                .is_some_and(|callee| !survey.is_function(callee))
    };
    let calls: Vec<NodeId> = survey
        .order
        .iter()
        .copied()
        .filter(|&id| call_at(program, id).is_some_and(is_open))
        .collect();
    if calls.is_empty() {
        return;
    }
    let Some(flow) = lfoc_flow::analyse(program, &survey.order) else {
        return;
    };
    // For a call and a number of its arguments already used, the arity on which its callees agree.
    let mut arities: FxHashMap<(NodeId, usize), Option<usize>> = FxHashMap::default();
    for application in flow.applications {
        let agreed = arities
            .entry((application.call, application.start))
            .or_insert(Some(application.wanted));
        agreed.take_if(|arity| *arity != application.wanted);
    }
    for original in calls {
        let (mut id, mut start) = (original, 0);
        while let Some(&Some(arity)) = arities.get(&(original, start))
            && let Some(rest) = fit(program, rules, id, arity)
        {
            (id, start) = (rest, start + arity);
        }
    }
}

/// Rewrites a curried call of a function with this arity. Gives the call of any further arguments.
fn fit(program: &mut Program, rules: &mut Rules, id: NodeId, arity: usize) -> Option<NodeId> {
    let mut call = Call {
        is_curried: false,
        ..call_at(program, id)?.clone()
    };
    let span = program.spans[id];
    let given = call.arguments.len();
    if given > arity {
        rules.fire("over-application");
        let result = program.fresh(Formula::ANY);
        let arguments = call.arguments.drain(arity..).collect();
        let further = Call {
            callee: result.into(),
            arguments,
            continuations: call.continuations.clone(),
            is_curried: true,
        };
        let further = program.add(Node::Call(further), span);
        let continuation = program.continuation(vec![result], further);
        call.continuations[0] = continuation.name;
        let rest = program.add(Node::Call(call), span);
        program.nodes[id] = Node::Continuations {
            group: vec![continuation],
            rest,
        };
        return Some(further);
    }
    if given == arity {
        rules.fire("exact call");
        program.nodes[id] = Node::Call(call);
    } else if arity <= LARGEST_ARITY
        && let Some(callee) = call.callee.variable()
    {
        rules.fire("partial application");
        let name = program.twin(callee);
        program.tables.variables[name].formula = Formula::ANY;
        let parameters: Vec<_> = (given..arity)
            .map(|_| program.fresh(Formula::ANY))
            .collect();
        call.arguments.extend(atoms(&parameters));
        let rest = program.jump(call.continuations[0], atoms(&[name]), span);
        let continuations: Covariables = (0..2).map(|_| program.label(&parameters[..1])).collect();
        let body = program.call(callee, call.arguments, continuations.clone(), span);
        program.nodes[id] = Node::Functions {
            group: vec![Function {
                name,
                parameters,
                continuations,
                body,
            }],
            rest,
        };
    }
    None
}

fn call_at(program: &Program, id: NodeId) -> Option<&Call> {
    match &program.nodes[id] {
        Node::Call(call) => Some(call),
        _ => None,
    }
}
