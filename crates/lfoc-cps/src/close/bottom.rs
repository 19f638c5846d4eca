//! The bottom of the native stack, where the top level and all heap code run.
//!
//! Nearly every call at the top level has the same handler: the one for uncaught exceptions. It is
//! installed once, beneath that code, so that those calls need install nothing.

use cranelift_entity::SecondaryMap;
use lfc_source::Symbol;
use lfoc::Covariable;
use lfoc::named::Node;

use super::Source;
use super::builder::{Builder, joined};
use super::layout::slots;
use super::module::{Module, Routine};
use super::plan::{Entry, Plan};
use crate::ir::{BlockId, Callee, Class, Function, Operand, Operands, Terminator};
use crate::outline::takes_one_word;
use crate::tree::rest;

/// The commonest handler among those that are bound around the whole top level.
pub fn outermost_handler(source: &Source) -> Option<Covariable> {
    let Source {
        program, outline, ..
    } = source;
    let mut counts: SecondaryMap<Covariable, usize> = SecondaryMap::new();
    for (_, call) in outline.calls(program) {
        if let [_, handler] = *call.continuations {
            counts[handler] += 1;
        }
    }
    let spine = std::iter::successors(Some(program.entry), |&id| rest(&program.nodes[id]));
    let groups = spine.filter_map(|id| match &program.nodes[id] {
        Node::Continuations { group, .. } => Some((id, group)),
        _ => None,
    });
    let is_handler = |label: Covariable| {
        counts[label] > 0 && takes_one_word(program, label) && !outline.is_alias(label.into())
    };
    let handlers = groups.map_while(|(id, group)| {
        Some(group[0].name).filter(|&label| is_handler(label) && !outline.recursive.contains(id))
    });
    handlers.min_by_key(|&label| std::cmp::Reverse(counts[label]))
}

pub fn write_start(plan: &Plan, module: &mut Module) -> Function {
    let builder = Builder::new(Symbol::intern("start"), Vec::new());
    let main = Callee::Direct(module.function(Routine::Main));
    enter(builder, plan, module, main, Operands::new())
}

/// The closure holds values of these classes, and enters the last with the others.
pub fn write_thunk(plan: &Plan, module: &mut Module, classes: &[Class]) -> Function {
    let mut builder = Builder::new(Symbol::intern("throw"), Vec::new());
    let thunk = builder.parameter(BlockId::ENTRY);
    let slots = slots(classes.iter().copied()).into_iter();
    let values: Operands = slots.map(|slot| builder.captured(thunk, slot)).collect();
    enter(
        builder,
        plan,
        module,
        Callee::Indirect(values[values.len() - 1]),
        values,
    )
}

pub fn write_exit() -> Function {
    let mut builder = Builder::new(Symbol::intern("exit"), Vec::new());
    let status = builder.parameters(BlockId::ENTRY, &[Class::Int, Class::Value])[0];
    builder.end(Terminator::Exit(status));
    builder.finish()
}

/// Enters code that never returns. The bottom handler runs at the bottom too, and so under itself.
fn enter(
    mut builder: Builder,
    plan: &Plan,
    module: &mut Module,
    callee: Callee,
    arguments: Operands,
) -> Function {
    let Some(label) = plan.bottom_handler else {
        builder.end(Terminator::TailCall { callee, arguments });
        return builder.finish();
    };
    let (returns, caught) = (builder.block(), builder.block());
    let handler = Some(caught);
    builder.end(Terminator::Call {
        callee,
        arguments,
        returns,
        handler,
    });
    builder.current = caught;
    let exception = builder.parameter(caught);
    let closure: &[Operand] = if let Entry::Bare = plan.entries[label.into()] {
        &[]
    } else {
        &[Operand::int(0)]
    };
    let callee = Callee::Direct(module.function(Routine::Body(label.into())));
    let returns = builder.block();
    builder.end(Terminator::Call {
        callee,
        arguments: joined(&[&[exception], closure]),
        returns,
        handler,
    });
    builder.finish()
}
