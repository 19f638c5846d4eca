//! Fits functions and curried calls to each other, by what the flow analysis says each call may enter.

mod exact;
mod raise;

use lfoc::named::{Call, Node, NodeId, Program};

pub use exact::exact_calls;
pub use raise::raise_arities;

/// More arguments than these would be passed on the stack.
const LARGEST_ARITY: usize = 5;

fn call_at(program: &Program, id: NodeId) -> Option<&Call> {
    match &program.nodes[id] {
        Node::Call(call) => Some(call),
        _ => None,
    }
}
