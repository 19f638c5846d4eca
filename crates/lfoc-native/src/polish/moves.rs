//! Removes what the register allocator leaves behind: results that nothing reads, and moves whose
//! two registers could have been one.

use iced_x86::{Code, InstructionInfoFactory, Mnemonic, OpKind, Register};

use super::graph::{Exit, Graph};
use super::step::{ALWAYS_LIVE, FRAME_REGISTERS, Registers, Step, bit};
use crate::layout::C_STACK;

/// How many steps from a move its registers are followed.
const REACH: usize = 12;

pub fn remove_needless(graph: &mut Graph) {
    let shape = graph.shape();
    let live_in = graph.live_in(&shape);
    for &id in &shape.order {
        let block = &mut graph.blocks[id];
        if let (Exit::Switch(..), [.., load, last]) = (&block.exit, &block.steps[..])
            && widens_again(load, last)
        {
            block.steps.pop();
        }
        if let Exit::Switch(index, _) = &mut block.exit
            && let Some((target, source)) = block.steps.last().and_then(Step::as_move)
            && target == *index
        {
            *index = source;
        }
        let mut live = block.live_out(&live_in);
        let mut earlier = std::mem::take(&mut block.steps);
        // The steps that are kept, the last first, each with what is live after it.
        let mut later: Vec<(Step, Registers)> = Vec::with_capacity(earlier.len());
        while let Some(step) = earlier.pop() {
            if is_idle(&step) || is_useless(&step, live) {
                continue;
            }
            if let Some((target, source)) = step.as_move()
                && (bit(target) | bit(source)) & FRAME_REGISTERS == 0
            {
                let factory = &mut graph.factory;
                if read_instead(&mut later, &mut live, target, source, factory) {
                    continue;
                }
                let is_last_read = live & bit(source) == 0
                    || read_instead(&mut later, &mut live, source, target, factory);
                if is_last_read && compute_in(&mut earlier, source, target, factory) {
                    continue;
                }
            }
            let after = std::mem::replace(&mut live, 0);
            live = step.live_before(after);
            later.push((step, after));
        }
        for (step, after) in later.into_iter().rev().filter(|(step, _)| !is_idle(step)) {
            let step = match block
                .steps
                .last()
                .and_then(|load| fused(load, &step, after, &mut graph.factory))
            {
                Some(both) => block.steps.pop().map_or(step, |_| both),
                None => step,
            };
            block.steps.push(shortened(step, &mut graph.factory));
        }
    }
}

fn widens_again(load: &Step, next: &Step) -> bool {
    let instruction = &next.instruction;
    load.instruction.mnemonic() == Mnemonic::Movzx
        && instruction.mnemonic() == Mnemonic::Mov
        && instruction.op0_register() == instruction.op1_register()
        && next.writes == load.kills
}

fn is_idle(step: &Step) -> bool {
    step.as_move()
        .is_some_and(|(target, source)| target == source)
}

/// One instruction for a load and the only one that reads it.
fn fused(
    load: &Step,
    user: &Step,
    live: Registers,
    factory: &mut InstructionInfoFactory,
) -> Option<Step> {
    let (loaded, operands) = (load.instruction.op0_register(), &user.instruction);
    let is_load = load.instruction.code() == Code::Mov_r64_rm64
        && load.instruction.op1_kind() == OpKind::Memory;
    let is_only_read = operands.op1_register() == loaded
        && operands.op0_register() != loaded
        && live & bit(loaded) == 0;
    if !is_load
        || !is_only_read
        || load.reference.is_some()
        || operands.op0_kind() != OpKind::Register
    {
        return None;
    }
    let mut both = load.instruction;
    both.set_code(match operands.mnemonic() {
        Mnemonic::Movq => Code::Movsd_xmm_xmmm64,
        Mnemonic::Add => Code::Add_r64_rm64,
        Mnemonic::Sub => Code::Sub_r64_rm64,
        Mnemonic::Cmp => Code::Cmp_r64_rm64,
        _ => return None,
    });
    both.set_op0_register(operands.op0_register());
    Step::assemble(both, user.note, factory)
}

fn is_useless(step: &Step, live: Registers) -> bool {
    use Mnemonic::{Cmp, Lea, Mov, Movzx, Test, Xor};
    let only_computes = match step.instruction.mnemonic() {
        Mov | Movzx | Lea | Xor => step.instruction.op0_register().is_gpr(),
        Cmp | Test => true,
        _ => false,
    };
    only_computes && !probes_stack(step) && step.writes & live == 0
}

/// Whatever its base, since that may be a copy of the stack pointer.
fn probes_stack(step: &Step) -> bool {
    step.instruction.memory_displacement64() as i64 == -i64::from(C_STACK)
}

/// The two registers are equal before `later`. Makes those steps read `new` for as long as they read
/// this value of `old`, so that it is no longer live.
fn read_instead(
    later: &mut [(Step, Registers)],
    live: &mut Registers,
    old: Register,
    new: Register,
    factory: &mut InstructionInfoFactory,
) -> bool {
    if bit(old) & ALWAYS_LIVE != 0 {
        return false;
    }
    let mut count = 0;
    for (step, after) in later.iter().rev().take(REACH) {
        count += 1;
        let is_last = after & !step.kills & bit(old) == 0;
        let changes_in_place = step.writes & !step.kills & bit(old) != 0;
        if changes_in_place || step.is_call() || (!is_last && step.writes & bit(new) != 0) {
            return false;
        }
        if is_last {
            let start = later.len() - count;
            let span = &mut later[start..];
            let renamed: Option<Vec<Step>> = span
                .iter()
                .map(|(step, _)| renamed(step, old, new, Part::Reads, factory))
                .collect();
            let Some(renamed) = renamed else { return false };
            for (index, ((step, after), replacement)) in span.iter_mut().zip(renamed).enumerate() {
                *step = replacement;
                if index > 0 {
                    *after = *after & !bit(old) | bit(new);
                }
            }
            *live = *live & !bit(old) | bit(new);
            return true;
        }
    }
    false
}

/// The value that `earlier` leaves in `old` is wanted only in `new`. Makes them compute it there.
fn compute_in(
    earlier: &mut [Step],
    old: Register,
    new: Register,
    factory: &mut InstructionInfoFactory,
) -> bool {
    let mut replacements = Vec::new();
    for step in earlier.iter().rev().take(REACH) {
        let is_first = step.kills & bit(old) != 0;
        let touched = if is_first {
            step.writes
        } else {
            step.reads | step.writes
        };
        // The allocation pointer must be right whenever the stack overflows.
        let may_overflow = bit(new) & ALWAYS_LIVE != 0 && !(is_first && replacements.is_empty());
        if step.is_call() || touched & bit(new) != 0 || may_overflow {
            return false;
        }
        let part = if is_first { Part::Result } else { Part::Whole };
        let Some(replacement) = renamed(step, old, new, part, factory) else {
            return false;
        };
        replacements.push(replacement);
        if is_first {
            earlier
                .iter_mut()
                .rev()
                .zip(replacements)
                .for_each(|(step, replacement)| *step = replacement);
            return true;
        }
    }
    false
}

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Reads,
    Result,
    Whole,
}

fn renamed(
    step: &Step,
    old: Register,
    new: Register,
    part: Part,
    factory: &mut InstructionInfoFactory,
) -> Option<Step> {
    let concerned = if part == Part::Reads {
        step.reads
    } else {
        step.reads | step.writes
    };
    if concerned & bit(old) == 0 {
        return Some(step.clone());
    }
    if step.reference.is_some() || !names_all_its_registers(step) {
        return None;
    }
    let mut instruction = step.instruction;
    let swap = |register: Register| {
        if bit(register) == bit(old) {
            of_size(new, register.size())
        } else {
            register
        }
    };
    let has_result = step.kills & bit(instruction.op0_register()) != 0;
    // `xor r, r` names its result twice.
    let is_all_result = has_result && step.reads & bit(old) == 0;
    for operand in 0..instruction.op_count() {
        let is_result = has_result && operand == 0 || is_all_result;
        if instruction.op_kind(operand) == OpKind::Register
            && (part == Part::Whole || is_result == (part == Part::Result))
        {
            instruction.set_op_register(operand, swap(instruction.op_register(operand)));
        }
    }
    if part != Part::Result {
        instruction.set_memory_base(swap(instruction.memory_base()));
        instruction.set_memory_index(swap(instruction.memory_index()));
    }
    let result = Step::assemble(instruction, step.note, factory)?;
    // Equal operands can turn an instruction into one that reads neither, as with `xor`.
    let reads_rightly = match part {
        Part::Result => result.reads == step.reads,
        Part::Reads | Part::Whole => result.reads & bit(old) == 0,
    };
    (reads_rightly && result.kills.count_ones() == step.kills.count_ones()).then_some(result)
}

fn names_all_its_registers(step: &Step) -> bool {
    use Mnemonic::*;
    let instruction = &step.instruction;
    match instruction.mnemonic() {
        Mov | Lea | Movzx | Movsxd | Add | Sub | And | Or | Xor | Cmp | Test | Neg => true,
        Movsd | Addsd | Subsd | Mulsd | Divsd => true,
        Shl | Shr | Sar => instruction.op1_kind() != OpKind::Register,
        Imul => instruction.op_count() > 1,
        _ => false,
    }
}

fn of_size(register: Register, size: usize) -> Register {
    let number = register.number() as u32;
    match size {
        // The high bytes of the first four lie in between.
        1 => Register::AL + if number < 4 { number } else { number + 4 },
        2 => Register::AX + number,
        4 => Register::EAX + number,
        _ => register,
    }
}

/// With an immediate operand of one byte, if that is enough.
fn shortened(step: Step, factory: &mut InstructionInfoFactory) -> Step {
    let code = match step.instruction.code() {
        Code::Add_rm64_imm32 => Code::Add_rm64_imm8,
        Code::Sub_rm64_imm32 => Code::Sub_rm64_imm8,
        Code::And_rm64_imm32 => Code::And_rm64_imm8,
        Code::Cmp_rm64_imm32 => Code::Cmp_rm64_imm8,
        _ => return step,
    };
    let (Ok(small), None) = (
        i8::try_from(step.instruction.immediate32to64()),
        step.reference,
    ) else {
        return step;
    };
    let mut instruction = step.instruction;
    instruction.set_code(code);
    instruction.set_op1_kind(OpKind::Immediate8to64);
    instruction.set_immediate8to64(small.into());
    Step::assemble(instruction, step.note, factory).unwrap_or(step)
}
