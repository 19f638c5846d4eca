//! Improves the x86-64 code that Cranelift has emitted, in the ways that it cannot be asked for.
//!
//! The bytes are decoded into a graph of blocks without their prologue and epilogues. The graph is
//! simplified, a frame is opened only on the paths that need one, and the blocks are ordered and
//! encoded again, with short branches.
//!
//! No register is saved for the caller: on this machine every call of compiled code is declared to
//! clobber them all. A function in a form that is not understood stays as it was, and the two
//! kinds can call each other.

mod addresses;
mod decode;
mod encode;
mod frame;
mod graph;
mod jumps;
mod moves;
mod order;
mod step;

use lfoc_cps::ir::FunctionId;

use crate::machine_code::MachineCode;
use crate::notes::Notes;

/// What is known of a function besides its code.
pub struct Facts<'a> {
    pub function: FunctionId,
    pub notes: &'a Notes,
    /// Cranelift's source locations: runs of bytes, in order, with the index of their note.
    pub runs: Vec<(std::ops::Range<u32>, u32)>,
    /// The return offset of each call that has a handler, in order, with the handler's offset.
    pub handlers: Vec<(u32, u32)>,
    /// The bytes between the stack pointer and the frame pointer.
    pub frame_size: u32,
    pub result_registers: usize,
    /// A debugger wants a frame throughout, and each line in one place.
    pub is_for_debugger: bool,
}

pub fn polish(code: &MachineCode, facts: &Facts<'_>) -> Option<MachineCode> {
    let mut graph = decode::decode(code, facts)?;
    jumps::simplify(&mut graph, !facts.is_for_debugger);
    addresses::fold(&mut graph);
    moves::remove_needless(&mut graph);
    frame::place(&mut graph, facts.is_for_debugger);
    Some(encode::encode(&graph, &order::order(&graph), code, facts))
}
