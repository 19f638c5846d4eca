//! One machine instruction, with what it reads and writes.

use iced_x86::{
    Encoder, Instruction, InstructionInfoFactory, InstructionInfoOptions, Mnemonic, OpAccess,
    OpKind, Register,
};

use super::graph::BlockId;
use crate::notes::{Callee, Role};

/// Bit n is the general register numbered n, and [`FLAGS`] follows them.
pub type Registers = u32;

pub const FLAGS: Registers = 1 << 16;
pub const EVERY_REGISTER: Registers = 2 * FLAGS - 1;
/// rsp and rbp.
pub const FRAME_REGISTERS: Registers = 0b11 << 4;
/// Those, and the allocation pointer.
pub const ALWAYS_LIVE: Registers = FRAME_REGISTERS | 1 << 15;

const ARGUMENTS: [Register; 6] = [
    Register::RDI,
    Register::RSI,
    Register::RDX,
    Register::RCX,
    Register::R8,
    Register::R9,
];
const RESULTS: [Register; 8] = [
    Register::RAX,
    Register::RCX,
    Register::RDX,
    Register::RSI,
    Register::RDI,
    Register::R8,
    Register::R9,
    Register::R10,
];
pub const SAVED_BY_C: [Register; 4] = [Register::RBX, Register::R12, Register::R13, Register::R14];

#[derive(Clone)]
pub struct Step {
    pub instruction: Instruction,
    bytes: [u8; 15],
    pub note: u32,
    pub role: Role,
    pub reads: Registers,
    /// What it may change, and the part of that whose former value is surely lost.
    pub writes: Registers,
    pub kills: Registers,
    /// Where in the bytes a 32-bit field refers to something.
    pub reference: Option<(u8, Reference)>,
    /// An index into the safepoints of the original code.
    pub safepoint: Option<u32>,
}

#[derive(Clone, Copy)]
pub enum Reference {
    /// An index into the relocations of the original code.
    Relocation(u32),
    Block(BlockId),
    /// The offset of a constant in the original code.
    Constant(u32),
}

pub fn bit(register: Register) -> Registers {
    if register.is_gpr() {
        1 << register.full_register().number()
    } else {
        0
    }
}

fn bits(registers: &[Register], count: usize) -> Registers {
    registers
        .iter()
        .take(count)
        .fold(0, |all, &register| all | bit(register))
}

pub fn result_registers(count: usize) -> Registers {
    bits(&RESULTS, count)
}

impl Step {
    pub fn new(
        instruction: Instruction,
        bytes: &[u8],
        note: u32,
        role: Role,
        factory: &mut InstructionInfoFactory,
    ) -> Step {
        let mut step = Step {
            instruction,
            bytes: [0; 15],
            note,
            role,
            reads: 0,
            writes: 0,
            kills: 0,
            reference: None,
            safepoint: None,
        };
        step.bytes[..bytes.len()].copy_from_slice(bytes);
        step.instruction.set_len(bytes.len());
        let info = factory.info_options(&instruction, InstructionInfoOptions::NO_MEMORY_USAGE);
        for used in info.used_registers() {
            let register = bit(used.register());
            match used.access() {
                OpAccess::None | OpAccess::NoMemAccess => {}
                OpAccess::Read | OpAccess::CondRead => step.reads |= register,
                // Cranelift never reads the bits above a byte that it has set.
                OpAccess::Write if used.register().size() >= 4 || bytes_are_set(&instruction) => {
                    step.writes |= register;
                    step.kills |= register;
                }
                _ => {
                    step.reads |= register;
                    step.writes |= register;
                }
            }
        }
        // A change to the low half in place is listed as a read of it and a write of the whole.
        if info.op0_access() != OpAccess::Write {
            step.kills &= !bit(instruction.op0_register());
        }
        if instruction.rflags_read() != 0 {
            step.reads |= FLAGS;
        }
        if instruction.rflags_modified() != 0 {
            step.writes |= FLAGS;
            use Mnemonic::{Add, And, Cmp, Or, Sub, Test, Ucomisd, Xor};
            if matches!(
                instruction.mnemonic(),
                Add | Sub | Cmp | Test | And | Or | Xor | Ucomisd
            ) {
                step.kills |= FLAGS;
            }
        }
        if let Role::Call {
            callee, arguments, ..
        } = role
            && matches!(instruction.mnemonic(), Mnemonic::Call | Mnemonic::Jmp)
        {
            step.reads |= bits(&ARGUMENTS, arguments.into());
            step.writes = EVERY_REGISTER;
            step.kills = match callee {
                Callee::Compiled | Callee::Raise => EVERY_REGISTER,
                Callee::C => EVERY_REGISTER & !bits(&SAVED_BY_C, 4),
                Callee::Stub | Callee::Leaf => FLAGS,
            } & !ALWAYS_LIVE;
        }
        step
    }

    /// An instruction that refers to nothing. None if it has no encoding.
    pub fn assemble(
        instruction: Instruction,
        note: u32,
        factory: &mut InstructionInfoFactory,
    ) -> Option<Step> {
        let mut encoder = Encoder::new(64);
        encoder.encode(&instruction, 0).ok()?;
        Some(Step::new(
            instruction,
            &encoder.take_buffer(),
            note,
            Role::Plain,
            factory,
        ))
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.instruction.len()]
    }

    pub fn is_call(&self) -> bool {
        self.instruction.mnemonic() == Mnemonic::Call
    }

    /// What is live before it, given what is live after it.
    pub fn live_before(&self, after: Registers) -> Registers {
        after & !self.kills | self.reads | ALWAYS_LIVE
    }

    /// The target and the source of a move between whole general registers.
    pub fn as_move(&self) -> Option<(Register, Register)> {
        let instruction = &self.instruction;
        let is_move = instruction.mnemonic() == Mnemonic::Mov
            && instruction.op0_kind() == OpKind::Register
            && instruction.op1_kind() == OpKind::Register
            && instruction.op0_register().is_gpr64();
        is_move.then(|| (instruction.op0_register(), instruction.op1_register()))
    }

    /// The offset of its memory operand from the stack pointer.
    pub fn stack_offset(&self) -> Option<i64> {
        (self.instruction.memory_base() == Register::RSP)
            .then(|| self.instruction.memory_displacement64() as i64)
    }
}

fn bytes_are_set(instruction: &Instruction) -> bool {
    instruction.op_count() == 1 && instruction.rflags_read() != 0
}
