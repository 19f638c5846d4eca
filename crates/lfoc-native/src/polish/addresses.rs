//! Cranelift puts every address in a register. Where that is a constant, or a copy of the stack
//! pointer, the access can name it directly, which leaves the register's load for `moves` to drop.

use iced_x86::{Code, InstructionInfoFactory, Mnemonic, Register};

use super::graph::Graph;
use super::step::{Step, bit};

#[derive(Clone, Copy)]
enum Known {
    Constant(u32),
    StackPointer,
}

pub fn fold(graph: &mut Graph) {
    for block in &mut graph.blocks {
        let mut known: Vec<(Register, Known)> = Vec::new();
        for step in &mut block.steps {
            let base = step.instruction.memory_base();
            if let Some(&(_, value)) = known.iter().find(|(register, _)| *register == base)
                && let Some(direct) = with_base(step, value, &mut graph.factory)
            {
                *step = direct;
            }
            known.retain(|&(register, _)| step.writes & bit(register) == 0);
            let target = step.instruction.op0_register().full_register();
            known.extend(loaded_by(step).map(|value| (target, value)));
        }
    }
}

fn loaded_by(step: &Step) -> Option<Known> {
    if step.instruction.code() == Code::Mov_r32_imm32 {
        return Some(Known::Constant(step.instruction.immediate32()));
    }
    let (_, source) = step.as_move()?;
    (source == Register::RSP).then_some(Known::StackPointer)
}

fn with_base(step: &Step, base: Known, factory: &mut InstructionInfoFactory) -> Option<Step> {
    let mut instruction = step.instruction;
    if step.is_call() || instruction.mnemonic() == Mnemonic::Lea {
        return None;
    }
    let (register, start) = match base {
        Known::Constant(address) => (Register::None, i64::from(address)),
        Known::StackPointer => (Register::RSP, 0),
    };
    let offset = i32::try_from(start + instruction.memory_displacement64() as i64).ok()?;
    instruction.set_memory_base(register);
    instruction.set_memory_displacement64(i64::from(offset) as u64);
    instruction.set_memory_displ_size(8);
    Step::assemble(instruction, step.note, factory)
}
