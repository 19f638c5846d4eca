//! The code of each operation, or the way to it.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use lfoc::Primitive;
use lfoc::formula::ArrayKind;
use lfoc::primitive::{Operand as Compared, Ordering, Relation};
use lfoc_cps::ir::{Class, Code, Instruction, Operand, Operation};

use super::places::Register;
use super::{TRUSTED, Translator, Values};
use crate::layout::{self, TAG_OFFSET};
use crate::symbols::Runtime;

impl Translator<'_> {
    pub(super) fn instruction(&mut self, instruction: &Instruction) -> Register {
        let operands = &instruction.operands[..];
        let held_as = self.type_of(instruction.result);
        let formulas = &self.unit.program.tables.formulas;
        let value = match instruction.operation {
            Operation::Primitive(Primitive::Field(shape, index)) => {
                let (block, offset) = (
                    self.operand(operands[0]),
                    layout::field_offset(index as usize),
                );
                if !formulas.field(shape, index as usize).is_mutable {
                    return Register::Field(block, offset);
                }
                Some(self.ins().load(held_as, TRUSTED, block, offset))
            }
            Operation::Primitive(Primitive::Unbox(_)) => {
                return Register::Field(self.operand(operands[0]), layout::field_offset(0));
            }
            Operation::Captured(index) => {
                return Register::Field(
                    self.operand(operands[0]),
                    layout::field_offset(1 + index as usize),
                );
            }
            Operation::Primitive(primitive) => self.primitive(primitive, operands),
            Operation::Closure(code) => Some(self.closure(code, operands)),
            Operation::SetCaptured(index) => {
                self.set_field(operands[0], 1 + index as usize, operands[1]);
                None
            }
            Operation::Arity => {
                let closure = self.operand(operands[0]);
                let arity = self.ins().uload16(I64, TRUSTED, closure, TAG_OFFSET);
                Some(self.tag(arity))
            }
            Operation::GetGlobal(global) => {
                let address = self.word(self.unit.data.address_of(global));
                Some(self.ins().load(held_as, TRUSTED, address, 0))
            }
            Operation::SetGlobal(global) => {
                let (address, value) = (
                    self.word(self.unit.data.address_of(global)),
                    self.operand(operands[0]),
                );
                if self.may_be_young(operands[0])
                    && self.unit.program.globals[global].class == Class::Value
                {
                    self.write_barrier(None, value, address, 0);
                }
                self.ins().store(TRUSTED, value, address, 0);
                None
            }
            Operation::Select => {
                let [truth, yes, no] = [0, 1, 2].map(|index| self.operand(operands[index]));
                let condition = self.conditions.get(&truth).copied().unwrap_or(truth);
                Some(self.ins().select(condition, yes, no))
            }
            Operation::TooDeep => {
                let (continuation, in_doubt) = (self.operand(operands[0]), self.depth_in_doubt());
                let answer = self.choose(in_doubt, |this| this.measure(continuation), |_| in_doubt);
                Some(self.tag(answer))
            }
            Operation::StackOverflow => {
                let which = self.word(0);
                Some(self.call_runtime(Runtime::Exception, &[which], 1)[0])
            }
        };
        Register::Holds(value.unwrap_or_else(|| self.word(0)))
    }

    fn closure(&mut self, code: Code, captured: &[Operand]) -> Value {
        let raw_count = captured
            .iter()
            .filter(|&&operand| !self.function.class(operand).is_uniform())
            .count();
        let mut fields = self.operands(captured);
        fields.insert(0, self.address_of(code.function));
        self.construct(
            layout::closure_header(code, captured.len(), raw_count),
            &fields,
        )
    }

    /// Gives nothing for `unit`.
    fn primitive(&mut self, primitive: Primitive, operands: &[Operand]) -> Option<Value> {
        use Primitive as P;
        let values = self.operands(operands);
        Some(match primitive {
            P::Int(operation) => self.int_operation(operation, operands[0], operands[1]),
            P::Int64(operation) => self.word_operation(operation, values[0], values[1]),
            P::Float(operation) => self.float_operation(operation, values[0], values[1]),
            P::FloatUnary(function) => self.float_function(function, values[0]),
            P::Convert(conversion) => self.convert(conversion, values[0]),
            P::Compare(compared, relation) => {
                self.compare(compared, relation, operands[0], operands[1])
            }
            P::Order(compared, ordering) => self.order(compared, ordering, values[0], values[1]),
            P::Box(scalar) => self.construct(layout::box_header(scalar), &values),
            P::Construct(shape) | P::Reserve(shape) => self.construct(
                layout::block_header(&self.unit.program.tables.formulas, shape),
                &values,
            ),
            P::ArrayOf(kind) => self.array_of(kind, operands),
            P::ArrayMake(kind) => self.array_make(kind, operands[0], operands[1]),
            P::ArrayOfFloats => self.allocate_with(Runtime::ArrayCreateFloat, &[], operands),
            P::ArraySub(_) => self.allocate_with(Runtime::ArraySub, &values[..1], &operands[1..]),
            P::BytesCreate => self.allocate_with(Runtime::BytesCreate, &[], operands),
            P::BlockField => self.allocate_with(Runtime::BlockField, &values[..1], &operands[1..]),
            P::ArrayLength | P::BytesLength => self.length(values[0]),
            P::ArrayGet(kind) => self.array_get(kind, operands[0], operands[1]),
            P::BytesGet(width) => self.bytes_get(width, operands[0], operands[1]),
            P::Hash => {
                let arguments = [
                    self.number(operands[0]),
                    self.number(operands[1]),
                    self.number(operands[2]),
                    values[3],
                ];
                let hash = self.call_runtime(Runtime::Hash, &arguments, 1)[0];
                self.tag(hash)
            }
            P::IsImmediate => {
                let low_bit = self.ins().band_imm_s(values[0], 1);
                let is_immediate = self.ins().icmp_imm_s(IntCC::Equal, low_bit, 0);
                self.boolean(is_immediate)
            }
            P::BlockTag => self.block_tag(values[0]),
            P::BlockSize => self.block_size(values[0]),
            P::Opaque => values[0],
            P::External(id) => self.call_external(id, operands),
            P::Field(..) | P::Unbox(_) => unreachable!("a load is left to the place that reads it"),
            P::SetField(..)
            | P::Initialise(..)
            | P::ArraySet(_)
            | P::ArrayBlit(_)
            | P::ArrayFill(_)
            | P::BytesSet(_)
            | P::BytesBlit
            | P::BytesFill
            | P::Collect => {
                self.effect(primitive, operands, &values);
                return None;
            }
        })
    }

    fn effect(&mut self, primitive: Primitive, operands: &[Operand], values: &[Value]) {
        use Primitive as P;
        match primitive {
            P::SetField(_, index) | P::Initialise(_, index) => {
                self.set_field(operands[0], index as usize, operands[1])
            }
            P::ArraySet(kind) => self.array_set(kind, operands[0], operands[1], operands[2]),
            P::ArrayFill(kind) => self.array_fill(kind, operands),
            P::BytesSet(width) => self.bytes_set(width, operands[0], operands[1], operands[2]),
            P::ArrayBlit(ArrayKind::Int | ArrayKind::Float) => {
                let [source, target] =
                    [0, 2].map(|at| self.element_address(values[at], operands[at + 1]));
                let bytes = self.ins().ishl_imm_u(values[4], 2);
                self.call_runtime(Runtime::Memmove, &[target, source, bytes], 0);
            }
            P::ArrayBlit(_) => {
                let [source_start, target_start, length] =
                    [1, 3, 4].map(|at| self.number(operands[at]));
                self.call_runtime(
                    Runtime::ArrayBlit,
                    &[values[0], source_start, values[2], target_start, length],
                    0,
                );
            }
            P::BytesBlit => {
                let [source, target] =
                    [0, 2].map(|at| self.byte_address(operands[at], operands[at + 1]));
                let length = self.number(operands[4]);
                self.call_runtime(Runtime::Memmove, &[target, source, length], 0);
            }
            P::BytesFill => {
                let arguments = [
                    self.byte_address(operands[0], operands[1]),
                    self.number(operands[3]),
                    self.number(operands[2]),
                ];
                self.call_runtime(Runtime::Memset, &arguments, 0);
            }
            P::Collect => {
                let next = self.allocation_pointer();
                let full = self.call_runtime(Runtime::RequestCollection, &[next, values[0]], 1)[0];
                self.replace_allocation_pointer(full);
            }
            _ => unreachable!("{primitive:?} has a result"),
        }
    }

    fn allocate_with(&mut self, function: Runtime, blocks: &[Value], numbers: &[Operand]) -> Value {
        let mut arguments = Values::from_slice(blocks);
        arguments.extend(numbers.iter().map(|&number| self.number(number)));
        self.allocate_in_runtime(function, &arguments)
    }

    fn compare(
        &mut self,
        compared: Compared,
        relation: Relation,
        left: Operand,
        right: Operand,
    ) -> Value {
        let (a, b) = (self.operand(left), self.operand(right));
        let condition = match compared {
            Compared::Int => self.compare_ints(relation, left, right),
            Compared::Int64 | Compared::Any => self.compare_words(relation, a, b),
            Compared::Float => self.compare_floats(relation, a, b),
            Compared::Bytes => self.compare_bytes(relation, left, right),
        };
        self.boolean(condition)
    }

    fn order(&mut self, compared: Compared, ordering: Ordering, a: Value, b: Value) -> Value {
        let order = match compared {
            Compared::Int | Compared::Int64 => self.order_words(IntCC::SignedLessThan, a, b),
            Compared::Float => self.order_floats(ordering, a, b),
            Compared::Bytes => self.order_bytes(a, b),
            Compared::Any => {
                let either = self.ins().bor(a, b);
                let has_pointer = self.ins().band_imm_s(either, 1);
                let in_runtime = |this: &mut Self| {
                    let is_total = this.word((ordering == Ordering::Total).into());
                    this.call_runtime(Runtime::Compare, &[a, b, is_total], 1)[0]
                };
                self.choose(has_pointer, in_runtime, |this| {
                    this.order_words(IntCC::SignedLessThan, a, b)
                })
            }
        };
        self.tag(order)
    }
}
