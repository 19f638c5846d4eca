//! Where the locals are. A local is stored when a call first needs it in the frame, and loaded when
//! it is next read. An immutable field is not loaded until it is read either, so a branch pays only
//! for the parts of a pattern that it uses.

use cranelift_codegen::ir::immediates::Ieee64;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{
    Inst, InstBuilder, MemFlagsData, StackSlot, Type, UserStackMapEntry, Value,
};
use lfoc::Literal;
use lfoc_cps::ir::{Block, Class, LocalId, Operand, Terminator};

use super::{TRUSTED, Translator};
use crate::Target;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Place {
    pub register: Register,
    /// The word of the frame that holds the local.
    pub slot: Option<u32>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Register {
    #[default]
    Empty,
    Holds(Value),
    /// Can be loaded from here, until the next collection.
    Field(Value, i32),
}

/// Hands out the lowest slots that no live local has.
pub struct FreeSlots {
    is_taken: Vec<bool>,
    next: u32,
}

impl FreeSlots {
    pub fn beside(taken: impl IntoIterator<Item = u32>) -> FreeSlots {
        let mut is_taken = Vec::new();
        for slot in taken {
            is_taken.resize(is_taken.len().max(slot as usize + 1), false);
            is_taken[slot as usize] = true;
        }
        FreeSlots { is_taken, next: 0 }
    }

    pub fn take(&mut self) -> u32 {
        while self.is_taken.get(self.next as usize) == Some(&true) {
            self.next += 1;
        }
        self.next += 1;
        self.next - 1
    }
}

impl Translator<'_> {
    pub(super) fn operand(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Local(local) => self.local(local),
            // Cranelift would build it in a general register at each use, even within a loop.
            Operand::Literal(Literal::Float(bits))
                if bits != 0 && self.unit.options.target == Target::X86_64 =>
            {
                let address = self.word(self.unit.data.address_of_float(bits));
                self.ins().load(F64, TRUSTED, address, 0)
            }
            Operand::Literal(Literal::Float(bits)) => self.ins().f64const(Ieee64::with_bits(bits)),
            _ => {
                let bits = self
                    .unit
                    .data
                    .constant(operand)
                    .expect("only a local is not constant");
                self.word(bits)
            }
        }
    }

    pub(super) fn local(&mut self, local: LocalId) -> Value {
        let value = self.read(local, self.places[local]);
        self.places[local].register = Register::Holds(value);
        value
    }

    pub(super) fn read(&mut self, local: LocalId, place: Place) -> Value {
        let held_as = self.type_of(local);
        match place.register {
            Register::Holds(value) => value,
            Register::Field(block, offset) => self.ins().load(held_as, TRUSTED, block, offset),
            Register::Empty => {
                let slot = place.slot.expect("a live local is somewhere");
                self.load_from_stack(held_as, self.frame, 8 * slot)
            }
        }
    }

    pub(super) fn load_from_stack(&mut self, held_as: Type, area: StackSlot, offset: u32) -> Value {
        if self.unit.options.target != Target::X86_64 {
            return self.ins().stack_load(I64, held_as, area, offset as i32);
        }
        // This is a plain move, which Cranelift does not merge into its user. If it did, it would
        // spend a register on the address.
        let address = self.ins().stack_addr(I64, area, offset as i32);
        let bits = self.ins().atomic_load(I64, TRUSTED, address);
        if held_as == I64 {
            bits
        } else {
            self.ins().bitcast(held_as, MemFlagsData::new(), bits)
        }
    }

    pub(super) fn store_in_slot(&mut self, value: Value, slot: u32) {
        let frame = self.frame;
        let size = &mut self.cursor.func.sized_stack_slots[frame].size;
        *size = (*size).max(8 * slot + 8);
        self.ins().stack_store(I64, value, frame, 8 * slot as i32);
    }

    pub(super) fn define(&mut self, local: LocalId, register: Register) {
        self.places[local] = Place {
            register,
            slot: None,
        };
        self.active.push(local);
    }

    pub(super) fn find_last_uses(&mut self, block: &Block) {
        self.position = 0;
        for &local in &self.active {
            self.last_use[local] = 0;
        }
        let mut note = |operand: Operand, position: usize| {
            if let Operand::Local(local) = operand {
                self.last_use[local] = position as u32;
            }
        };
        for (index, instruction) in block.instructions.iter().enumerate() {
            instruction
                .operands
                .iter()
                .for_each(|&operand| note(operand, index + 1));
        }
        let count = block.instructions.len();
        block
            .terminator
            .operands()
            .for_each(|operand| note(operand, count + 1));
        block.terminator.for_each_successor(|target| {
            self.flow.live_in[target]
                .iter()
                .for_each(|&local| note(Operand::Local(local), count + 2));
        });
    }

    /// Makes `active` exact.
    pub(super) fn forget_dead_locals(&mut self) {
        self.active
            .retain(|&local| self.last_use[local] > self.position);
    }

    pub(super) fn free_slots(&self) -> FreeSlots {
        FreeSlots::beside(
            self.active
                .iter()
                .filter_map(|&local| self.places[local].slot),
        )
    }

    pub(super) fn is_root(&self, local: LocalId) -> bool {
        self.function.locals[local].class == Class::Value
    }

    /// Leaves in registers only the call's operands, and in the frame only what outlives the call.
    pub(super) fn spill_for_call(&mut self, call: &Terminator) {
        self.forget_dead_locals();
        let outlives = |this: &Self, local: LocalId| this.last_use[local] > this.position + 1;
        let mut operands = Vec::new();
        for operand in call.operands() {
            if let Operand::Local(local) = operand {
                operands.push((local, self.local(local)));
                if !outlives(self, local) {
                    self.places[local].slot = None;
                }
            }
        }
        let mut free = self.free_slots();
        for index in 0..self.active.len() {
            let local = self.active[index];
            if outlives(self, local) && self.places[local].slot.is_none() {
                let (value, slot) = (self.local(local), free.take());
                self.store_in_slot(value, slot);
                self.places[local].slot = Some(slot);
            }
            self.places[local].register = Register::Empty;
        }
        for (local, value) in operands {
            self.places[local].register = Register::Holds(value);
        }
    }

    pub(super) fn declare_roots(&mut self, call: Inst, slots: impl IntoIterator<Item = u32>) {
        for slot in slots {
            let entry = UserStackMapEntry {
                ty: I64,
                slot: self.frame,
                offset: 8 * slot,
            };
            self.cursor
                .func
                .dfg
                .append_user_stack_map_entry(call, entry);
        }
    }
}
