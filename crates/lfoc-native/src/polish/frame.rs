//! Opens the frame as late as possible, so that a base case, or a function that calls only when the
//! nursery is full, runs without one.

use iced_x86::{Code, Instruction, MemoryOperand, Mnemonic, OpKind, Register};
use rustc_hash::FxHashMap;

use super::graph::{Block, BlockId, Exit, Graph, Shape};
use super::step::{FLAGS, FRAME_REGISTERS, Step};
use crate::notes::{Callee, Role};

/// Bit n is word n of the frame. The last bit stands for all the further ones, and is never cleared.
type Words = u128;

#[derive(Clone, Copy, PartialEq)]
enum State {
    Closed,
    Open,
    /// The block only raises, which drops the frame if there is one.
    Either,
}

pub fn place(graph: &mut Graph, is_everywhere: bool) {
    let shape = graph.shape();
    let states = if is_everywhere {
        vec![State::Open; graph.blocks.len()]
    } else {
        choose(graph, &shape)
    };
    let live_in = graph.live_in(&shape);
    // One block changes the state for all the edges to a target that need it.
    let mut changers: FxHashMap<(BlockId, bool), BlockId> = FxHashMap::default();
    for &id in &shape.order {
        if states[id] == State::Open && matches!(graph.blocks[id].exit, Exit::Leave(_)) {
            let closing = change(graph, State::Closed, false, graph.blocks[id].note);
            graph.blocks[id].steps.extend(closing);
        }
        for index in 0..graph.blocks[id].exit.targets().len() {
            let target = graph.blocks[id].exit.targets()[index];
            if states[target] == states[id] || states[target] == State::Either {
                continue;
            }
            let is_cold = graph.blocks[id].is_cold || graph.blocks[target].is_cold;
            let changer = *changers.entry((target, is_cold)).or_insert_with(|| {
                let steps = change(
                    graph,
                    states[target],
                    live_in[target] & FLAGS != 0,
                    u32::MAX,
                );
                graph.add(Block {
                    steps,
                    exit: Exit::Jump(target),
                    note: u32::MAX,
                    handler: None,
                    is_cold,
                })
            });
            graph.blocks[id].exit.targets_mut()[index] = changer;
        }
    }
    if states[graph.entry] == State::Open {
        let steps = change(graph, State::Open, false, u32::MAX);
        graph.entry = graph.add(Block {
            steps,
            exit: Exit::Jump(graph.entry),
            note: u32::MAX,
            ..Block::default()
        });
    }
}

fn choose(graph: &Graph, shape: &Shape) -> Vec<State> {
    let blocks = &graph.blocks;
    let (live_in, is_addressed) = (live_words(graph, shape), graph.addressed());
    let is_exposed = exposed(graph, shape);
    let needs = |id: BlockId| {
        is_exposed[id]
            || live_in[id] != 0
            || is_addressed[id]
            || blocks[id].steps.iter().any(needs_frame)
    };
    let mut states: Vec<State> = (0..blocks.len())
        .map(|id| {
            if needs(id) {
                State::Open
            } else {
                State::Closed
            }
        })
        .collect();
    for &id in shape.order.iter().rev() {
        let block = &blocks[id];
        let only_raises = !matches!(block.exit, Exit::Leave(_))
            && block.successors().all(|next| states[next] == State::Either);
        if states[id] == State::Closed && only_raises {
            states[id] = State::Either;
        }
    }
    let mut is_needed_soon = vec![false; blocks.len()];
    shape.solve_backwards(|id| {
        let is_needed = !blocks[id].is_cold
            && (states[id] == State::Open
                || blocks[id].successors().any(|next| is_needed_soon[next]));
        std::mem::replace(&mut is_needed_soon[id], is_needed) != is_needed
    });

    // An open frame stays open if it would be opened again, or if no path has it closed.
    let mut pending: Vec<BlockId> = shape
        .order
        .iter()
        .rev()
        .copied()
        .filter(|&id| states[id] == State::Open)
        .collect();
    let mut closed_entries: Vec<usize> = shape.predecessors.iter().map(|all| all.len()).collect();
    closed_entries[graph.entry] += 1;
    while let Some(id) = pending.pop() {
        for next in blocks[id].successors() {
            closed_entries[next] -= 1;
            let stays = closed_entries[next] == 0 || (!blocks[id].is_cold && is_needed_soon[next]);
            if stays && states[next] == State::Closed {
                states[next] = State::Open;
                pending.push(next);
            }
        }
    }
    states
}

/// Whether a register may hold an address in the frame, by which each block could reach it unseen.
fn exposed(graph: &Graph, shape: &Shape) -> Vec<bool> {
    let exposes = |step: &Step| {
        step.instruction.mnemonic() == Mnemonic::Lea && step.reads & FRAME_REGISTERS != 0
    };
    let mut is_exposed = vec![false; graph.blocks.len()];
    let mut pending = shape.order.clone();
    pending.retain(|&id| graph.blocks[id].steps.iter().any(exposes));
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_exposed[id], true) {
            pending.extend(graph.blocks[id].successors());
        }
    }
    is_exposed
}

fn needs_frame(step: &Step) -> bool {
    match step.role {
        Role::Call {
            callee: Callee::Leaf | Callee::Raise,
            ..
        } if step.is_call() => false,
        _ => (step.reads | step.writes) & FRAME_REGISTERS != 0,
    }
}

/// The words of the frame that each block reads, or leaves to be read, before writing them.
fn live_words(graph: &Graph, shape: &Shape) -> Vec<Words> {
    const FURTHER: i64 = Words::BITS as i64 - 1;
    let word = |offset: i64| -> Words { 1 << (offset / 8).min(FURTHER) };
    let live_before = |live: Words, step: &Step| {
        let roots = step
            .safepoint
            .iter()
            .flat_map(|&index| &graph.roots[index as usize]);
        let live = roots.fold(live, |live, &offset| live | word(offset.into()));
        let Some(offset) = step.stack_offset().filter(|&offset| offset >= 0) else {
            return live;
        };
        let instruction = &step.instruction;
        let size = instruction.memory_size().size() as i64;
        let is_store = instruction.op0_kind() == OpKind::Memory
            && matches!(
                instruction.mnemonic(),
                Mnemonic::Mov | Mnemonic::Movsd | Mnemonic::Movdqu
            );
        let words = word(offset) | word(offset + (size - 1).max(0));
        if is_store && size >= 8 && offset % 8 == 0 {
            live & !(words & !word(8 * FURTHER))
        } else {
            live | words
        }
    };
    let mut live_in = vec![0; graph.blocks.len()];
    shape.solve_backwards(|id| {
        let block = &graph.blocks[id];
        let beyond = block.successors().fold(0, |all, next| all | live_in[next]);
        let live = block.steps.iter().rfold(beyond, live_before);
        std::mem::replace(&mut live_in[id], live) != live
    });
    live_in
}

/// The steps that lead to a state from the other one.
fn change(graph: &mut Graph, to: State, keeps_flags: bool, note: u32) -> Vec<Step> {
    use Register::{RBP, RSP};
    let size = graph.frame_size as i32;
    let adjustment = (size > 0).then(|| {
        let (by, short, long) = match to {
            State::Open => (-size, Code::Sub_rm64_imm8, Code::Sub_rm64_imm32),
            _ => (size, Code::Add_rm64_imm8, Code::Add_rm64_imm32),
        };
        if keeps_flags {
            Instruction::with2(
                Code::Lea_r64_m,
                RSP,
                MemoryOperand::with_base_displ(RSP, by.into()),
            )
        } else {
            Instruction::with2(if size < 128 { short } else { long }, RSP, size)
        }
    });
    let instructions = match to {
        State::Open => [
            Some(Instruction::with1(Code::Push_r64, RBP)),
            Some(Instruction::with2(Code::Mov_rm64_r64, RBP, RSP)),
            adjustment,
        ],
        _ => [
            adjustment,
            Some(Instruction::with1(Code::Pop_r64, RBP)),
            None,
        ],
    };
    let assemble =
        |instruction: Result<_, _>| Step::assemble(instruction.ok()?, note, &mut graph.factory);
    let steps: Option<Vec<Step>> = instructions.into_iter().flatten().map(assemble).collect();
    steps.expect("these instructions exist")
}
