//! The calls that may enter each function.

use cranelift_entity::{EntitySet, SecondaryMap};
use lfoc::Variable;
use lfoc::named::{Atom, Node, NodeId, Program};

use crate::outline::Outline;

#[derive(Default)]
pub struct Callers {
    pub of: SecondaryMap<Variable, Vec<NodeId>>,
    /// Calls that may also enter any of `escaping`. There are none unless the flow analysis gave up.
    pub unknown_calls: Vec<NodeId>,
    pub escaping: EntitySet<Variable>,
    /// The functions with a parameter that may lead to a closure.
    pub higher_order: EntitySet<Variable>,
}

impl Callers {
    pub fn new(program: &Program, outline: &Outline) -> Callers {
        let Some(flow) = lfoc_flow::analyse(program, &outline.order) else {
            return Callers::coarse(program, outline);
        };
        let mut callers = Callers {
            higher_order: flow.higher_order,
            ..Callers::default()
        };
        for application in flow.applications {
            let can_return = !program.nodes[application.call].covariables().is_empty();
            if can_return && application.given >= application.wanted {
                callers.of[application.callee].push(application.call);
            }
        }
        callers
    }

    /// Any call of an unknown function may enter any function that is used as a value.
    fn coarse(program: &Program, outline: &Outline) -> Callers {
        let mut callers = Callers::default();
        for &id in &outline.order {
            let node = &program.nodes[id];
            let mut is_direct = false;
            if let Node::Call(call) = node
                && !call.continuations.is_empty()
            {
                match outline.known_callee(program, call) {
                    Some(callee) => {
                        callers.of[callee].push(id);
                        is_direct = true;
                    }
                    None => callers.unknown_calls.push(id),
                }
            }
            let values = node.atoms().skip(usize::from(is_direct));
            for variable in values.filter_map(Atom::variable) {
                callers.escaping.insert(variable);
            }
        }
        callers
    }
}
