//! Sorts continuations into labels, native returns and closures in the heap.
//!
//! A function is *native* if its continuations are the machine's return address and handler, and
//! a *heap* function if they are closures passed as arguments. It must be a heap function if it
//! captures one of its continuations, or calls a heap function, since it must then hand its own
//! over as closures. So native code never calls heap code, heap code always runs at the bottom of
//! the native stack, and there is never a stack to copy. To throw takes no capture: native code
//! drops the stack and enters the closure.

mod callers;
mod copies;
mod print;

use cranelift_entity::{EntitySet, SecondaryMap};
use lfoc::named::{Call, NodeId, Program};
use lfoc::{Covariable, Variable};

use crate::nj;
use crate::outline::{Outline, Owner, Role, takes_one_word};
use callers::Callers;

/// A program with the convention of each function and of each call.
pub struct Classified {
    pub(crate) program: Program,
    pub(crate) classes: Classes,
}

/// With `heap_continuations`, every function is a heap function, as in Figure 3 taken literally.
pub fn classify(program: nj::Program, heap_continuations: bool) -> Classified {
    let mut program = program.term;
    let outline = Outline::new(&program);
    let (mut classes, callers) = analyse(&program, &outline);
    if !heap_continuations
        && let Some(callers) = callers
        && copies::separate_uses(&mut program, &outline, &classes, &callers)
    {
        classes = analyse(&program, &Outline::new(&program)).0;
    }
    classes.is_all_heap = heap_continuations;
    Classified { program, classes }
}

#[derive(Default)]
pub(crate) struct Classes {
    causes: SecondaryMap<Variable, Option<Cause>>,
    /// For a call that may enter a heap function, one such function.
    heap_callees: SecondaryMap<NodeId, Option<Variable>>,
    /// Those calls that may also enter a native function.
    mixed: EntitySet<NodeId>,
    is_all_heap: bool,
}

/// What a call may enter.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Site {
    Native,
    Heap,
    /// A test of the closure tells.
    Mixed,
}

/// Why a function is a heap function.
#[derive(Clone, Copy)]
enum Cause {
    /// This continuation of its is used at this node, in an inner function.
    Captures(Covariable, NodeId),
    /// This call may enter a heap function.
    Calls(NodeId),
    /// A tail call drops or swaps its continuations, which a native tail call cannot.
    Rearranges,
    /// Its second continuation takes what a native exception cannot carry.
    WideHandler,
    /// It is a continuation itself.
    NeverReturns,
}

impl Classes {
    /// Whether the code runs at the bottom of the stack, with its continuations as closures.
    pub fn is_heap(&self, owner: Owner) -> bool {
        self.is_all_heap || owner.is_none_or(|function| self.causes[function].is_some())
    }

    pub fn site(&self, call: NodeId) -> Site {
        if self.is_all_heap {
            Site::Heap
        } else if !self.may_capture(call) {
            Site::Native
        } else if self.mixed.contains(call) {
            Site::Mixed
        } else {
            Site::Heap
        }
    }

    /// Whether a call's continuations may be entered more than once.
    pub fn may_capture(&self, call: NodeId) -> bool {
        self.heap_callees[call].is_some()
    }
}

fn analyse(program: &Program, outline: &Outline) -> (Classes, Option<Callers>) {
    let mut classes = Classes::default();
    let mut pending = Vec::new();
    for (function, cause) in direct_causes(program, outline) {
        if classes.causes[function].is_none() {
            classes.causes[function] = Some(cause);
            if !matches!(cause, Cause::NeverReturns) {
                pending.push(function);
            }
        }
    }
    if pending.is_empty() {
        return (classes, None);
    }
    let callers = Callers::new(program, outline);
    let mut unknown_calls = callers.unknown_calls.as_slice();
    // Breadth first, so that the dump gives the shortest explanation.
    let mut next = 0;
    while let Some(&callee) = pending.get(next) {
        next += 1;
        let escapes = callers.escaping.contains(callee);
        let unknown = if escapes {
            std::mem::take(&mut unknown_calls)
        } else {
            &[]
        };
        for &call in callers.of[callee].iter().chain(unknown) {
            classes.heap_callees[call].get_or_insert(callee);
            if let Some(caller) = outline.owners[call]
                && classes.causes[caller].is_none()
            {
                classes.causes[caller] = Some(Cause::Calls(call));
                pending.push(caller);
            }
        }
    }
    let native_calls = (callers.of.iter())
        .filter(|&(callee, _)| classes.causes[callee].is_none())
        .flat_map(|(_, calls)| calls);
    for &call in native_calls.chain(&callers.unknown_calls) {
        classes.mixed.insert(call);
    }
    (classes, Some(callers))
}

/// The heap functions that are so whatever they call.
fn direct_causes(program: &Program, outline: &Outline) -> Vec<(Variable, Cause)> {
    let mut causes = Vec::new();
    for function in outline.functions(program) {
        match *function.continuations {
            [] => causes.push((function.name, Cause::NeverReturns)),
            [_, handler] if !takes_one_word(program, handler) => {
                causes.push((function.name, Cause::WideHandler));
            }
            _ => {}
        }
    }
    for &id in &outline.order {
        for &covariable in program.nodes[id].covariables() {
            if let Role::Captured(Some(owner)) = outline.role(covariable, outline.owners[id]) {
                causes.push((owner, Cause::Captures(covariable, id)));
            }
        }
    }
    for (id, call) in outline.calls(program) {
        if let Some(owner) = outline.owners[id]
            && rearranges(call, owner, outline)
        {
            causes.push((owner, Cause::Rearranges));
        }
    }
    causes
}

fn rearranges(call: &Call, owner: Variable, outline: &Outline) -> bool {
    let roles = || (call.continuations.iter()).map(|&name| outline.role(name, Some(owner)));
    let keeps_stack = |role| matches!(role, Role::Own(_) | Role::Label);
    roles().eq([Role::Own(1), Role::Own(0)])
        || !(call.continuations.is_empty() || roles().any(keeps_stack))
}
