//! Allocation and the write barrier.
//!
//! Code allocates first and checks afterwards: the nursery has slack beyond its limit. One check at
//! the end of a block serves all its objects, whatever their sizes, and by then they are complete
//! and their fields are no longer live, so the slow path has little to save.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use lfoc_cps::ir::{Class, Operand};
use smallvec::SmallVec;

use super::places::Register;
use super::{TRUSTED, Translator, Values, block_arguments};
use crate::layout::{
    self, HEADER_OFFSET, NURSERY_LIMIT, UNCHECKED_ALLOCATION, YOUNG_BITS, YOUNG_MASK,
};
use crate::symbols::Runtime;

#[derive(Default)]
pub struct Allocation {
    /// The allocation pointer as it was read, and the bytes that the register does not yet show.
    uncommitted: Option<(Value, u32)>,
    /// Bytes allocated since the last check.
    unchecked: u32,
    /// The blocks among them, which are surely young.
    fresh: SmallVec<[Value; 8]>,
}

impl Allocation {
    pub fn is_overdue(&self) -> bool {
        self.unchecked > UNCHECKED_ALLOCATION
    }
}

impl Translator<'_> {
    pub(super) fn construct(&mut self, header: i64, fields: &[Value]) -> Value {
        let bytes = 8 * (fields.len() as u32 + 1);
        let header = self.word(header);
        let block = if bytes > UNCHECKED_ALLOCATION {
            self.allocate_in_runtime(Runtime::Allocate, &[header])
        } else {
            let block = self.bump(bytes);
            self.ins().store(TRUSTED, header, block, HEADER_OFFSET);
            block
        };
        for (index, &field) in fields.iter().enumerate() {
            self.ins()
                .store(TRUSTED, field, block, layout::field_offset(index));
        }
        block
    }

    fn bump(&mut self, bytes: u32) -> Value {
        let (base, used) = match self.allocation.uncommitted {
            Some(known) => known,
            None => (self.ins().get_pinned_reg(I64), 0),
        };
        let block = self.ins().iadd_imm_s(base, i64::from(used));
        self.allocation.uncommitted = Some((base, used + bytes));
        self.allocation.unchecked += bytes;
        self.allocation.fresh.push(block);
        block
    }

    /// Calls a function that takes the allocation pointer first, and gives a value and the new one.
    pub(super) fn allocate_in_runtime(&mut self, function: Runtime, arguments: &[Value]) -> Value {
        let mut all = Values::from_slice(&[self.allocation_pointer()]);
        all.extend_from_slice(arguments);
        let results = self.call_runtime(function, &all, 2);
        self.replace_allocation_pointer(results[1]);
        results[0]
    }

    pub(super) fn allocation_pointer(&mut self) -> Value {
        self.commit_allocation()
            .unwrap_or_else(|| self.ins().get_pinned_reg(I64))
    }

    /// It is checked as soon as the current instruction ends.
    pub(super) fn replace_allocation_pointer(&mut self, next: Value) {
        self.ins().set_pinned_reg(next);
        self.allocation.unchecked += UNCHECKED_ALLOCATION + 1;
    }

    /// Brings the register up to date, and gives its value if that changed. This comes before any
    /// new block can escape, since a stack overflow resumes with the register as it is.
    pub(super) fn commit_allocation(&mut self) -> Option<Value> {
        let (base, used) = self.allocation.uncommitted.take()?;
        let next = self.ins().iadd_imm_s(base, i64::from(used));
        self.ins().set_pinned_reg(next);
        Some(next)
    }

    /// Collects if the nursery is full. The stub preserves every register, so only roots are saved.
    pub(super) fn check_allocation(&mut self) {
        if self.allocation.unchecked == 0 {
            return;
        }
        let next = self.allocation_pointer();
        self.allocation = Allocation::default();
        self.forget_dead_locals();
        let mut free = self.free_slots();
        let (mut roots, mut in_registers, mut before) = (Vec::new(), Vec::new(), Values::new());
        for index in 0..self.active.len() {
            let local = self.active[index];
            if let Register::Field(..) = self.places[local].register {
                self.local(local);
            }
            let place = self.places[local];
            if self.is_root(local) {
                let slot = place.slot.unwrap_or_else(|| free.take());
                roots.push(slot);
                if let Register::Holds(value) = place.register {
                    in_registers.push((local, slot));
                    before.push(value);
                }
            }
        }

        let (collect, done) = (self.new_cold_block(), self.new_block());
        let is_full = self
            .ins()
            .icmp_imm_u(IntCC::UnsignedGreaterThan, next, NURSERY_LIMIT);
        self.ins()
            .brif(is_full, collect, &[], done, &block_arguments(&before));
        self.switch_to(collect);
        for (&(local, slot), &value) in in_registers.iter().zip(&before) {
            if self.places[local].slot.is_none() {
                self.store_in_slot(value, slot);
            }
        }
        let call = self.call_stub(Runtime::Collect, &[]);
        self.declare_roots(call, roots);
        let frame = self.frame;
        let reload = |&(_, slot): &(_, u32)| self.load_from_stack(I64, frame, 8 * slot);
        let after: Values = in_registers.iter().map(reload).collect();
        self.jump(done, &after);

        self.switch_to(done);
        for (local, _) in in_registers {
            self.places[local].register = Register::Holds(self.add_parameter(done, local));
        }
    }

    pub(super) fn may_be_young(&self, operand: Operand) -> bool {
        matches!(operand, Operand::Local(_)) && self.function.class(operand) == Class::Value
    }

    pub(super) fn set_field(&mut self, block: Operand, index: usize, field: Operand) {
        let (owner, value) = (self.operand(block), self.operand(field));
        let offset = layout::field_offset(index);
        if self.may_be_young(field) && !self.unit.data.is_watched(block) {
            self.write_barrier(
                self.may_be_young(block).then_some(owner),
                value,
                owner,
                offset,
            );
        }
        self.ins().store(TRUSTED, value, owner, offset);
    }

    /// Comes before storing `value` at `base + offset`, within `owner` or else in static data.
    pub(super) fn write_barrier(
        &mut self,
        owner: Option<Value>,
        value: Value,
        base: Value,
        offset: i32,
    ) {
        let is_fresh = |this: &Self, block: Value| {
            this.allocation
                .fresh
                .iter()
                .rev()
                .take(64)
                .any(|&new| new == block)
        };
        if owner.is_some_and(|owner| is_fresh(self, owner)) {
            return;
        }
        self.commit_allocation();
        let (remember, done) = (self.new_cold_block(), self.new_block());
        let tests_value = !is_fresh(self, value);
        if let Some(owner) = owner {
            let old = if tests_value {
                self.new_block()
            } else {
                remember
            };
            let distance = self.ins().iadd_imm_s(owner, -YOUNG_BITS);
            let is_young = self
                .ins()
                .icmp_imm_u(IntCC::UnsignedLessThan, distance, -YOUNG_MASK);
            self.branch(is_young, done, old);
            self.switch_to(old);
        }
        if tests_value {
            let bits = self.ins().band_imm_s(value, YOUNG_MASK);
            let is_young = self.ins().icmp_imm_s(IntCC::Equal, bits, YOUNG_BITS);
            self.branch(is_young, remember, done);
        } else if owner.is_none() {
            self.jump(remember, &[]);
        }
        self.switch_to(remember);
        let slot = self.ins().iadd_imm_s(base, i64::from(offset));
        self.call_stub(Runtime::Remember, &[slot]);
        self.jump(done, &[]);
        self.switch_to(done);
    }
}
