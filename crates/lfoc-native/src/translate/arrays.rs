//! Arrays and byte strings.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use lfoc::formula::{ArrayKind, Scalar};
use lfoc::primitive::Width;
use lfoc_cps::ir::{Class, Operand};

use super::{TRUSTED, Translator, Values};
use crate::layout::{
    self, COLLECTOR_BITS, EMPTY_ARRAY, HEADER_OFFSET, KIND_MASK, Kind, LENGTH_SHIFT, TAG_OFFSET,
};
use crate::symbols::Runtime;

const FIRST: i32 = 7;

impl Translator<'_> {
    pub(super) fn header(&mut self, block: Value) -> Value {
        self.ins().load(I64, TRUSTED, block, HEADER_OFFSET)
    }

    /// Tagged in the same shift, since the bit below the length is clear.
    pub(super) fn length(&mut self, sequence: Value) -> Value {
        let header = self.header(sequence);
        self.ins().ushr_imm_u(header, LENGTH_SHIFT - 1)
    }

    pub(super) fn array_of(&mut self, kind: ArrayKind, operands: &[Operand]) -> Value {
        let elements = self.operands(operands);
        let Some(&first) = elements.first() else {
            return self.word(EMPTY_ARRAY + 1);
        };
        let header = |is_flat| layout::array_header(is_flat, operands.len());
        if kind != ArrayKind::Generic || self.function.class(operands[0]) == Class::Int {
            return self.construct(header(kind == ArrayKind::Float), &elements);
        }
        let is_pointer = self.ins().band_imm_s(first, 1);
        let is_float = self.choose(
            is_pointer,
            |this| {
                let found = this.header(first);
                let found = this.ins().band_imm_s(found, !COLLECTOR_BITS);
                let is_float =
                    this.ins()
                        .icmp_imm_s(IntCC::Equal, found, layout::box_header(Scalar::Float));
                this.ins().uextend(I64, is_float)
            },
            |this| this.word(0),
        );
        self.choose(
            is_float,
            |this| {
                let numbers: Values = elements
                    .iter()
                    .map(|&element| this.unbox_bits(element))
                    .collect();
                this.construct(header(true), &numbers)
            },
            |this| this.construct(header(false), &elements),
        )
    }

    pub(super) fn array_make(
        &mut self,
        kind: ArrayKind,
        length: Operand,
        element: Operand,
    ) -> Value {
        let (length, element) = (self.number(length), self.operand(element));
        let element = self.uniform_element(kind, element);
        self.allocate_in_runtime(Runtime::ArrayMake, &[length, element])
    }

    pub(super) fn array_fill(&mut self, kind: ArrayKind, operands: &[Operand]) {
        let (array, element) = (self.operand(operands[0]), self.operand(operands[3]));
        let arguments = [
            array,
            self.number(operands[1]),
            self.number(operands[2]),
            self.uniform_element(kind, element),
        ];
        self.call_runtime(Runtime::ArrayFill, &arguments, 0);
    }

    fn uniform_element(&mut self, kind: ArrayKind, element: Value) -> Value {
        if kind == ArrayKind::Float {
            self.construct(layout::box_header(Scalar::Float), &[element])
        } else {
            element
        }
    }

    pub(super) fn array_get(&mut self, kind: ArrayKind, array: Operand, index: Operand) -> Value {
        let array = self.operand(array);
        let base = self.element_base(array, index);
        let element = self.ins().load(
            if kind == ArrayKind::Float { F64 } else { I64 },
            TRUSTED,
            base,
            FIRST,
        );
        if kind != ArrayKind::Generic {
            return element;
        }
        let is_flat = self.is_flat(array);
        self.choose(
            is_flat,
            |this| this.construct(layout::box_header(Scalar::Float), &[element]),
            |_| element,
        )
    }

    pub(super) fn array_set(
        &mut self,
        kind: ArrayKind,
        array: Operand,
        index: Operand,
        element: Operand,
    ) {
        let (owner, mut value) = (self.operand(array), self.operand(element));
        let base = self.element_base(owner, index);
        let needs_barrier = kind != ArrayKind::Int && self.may_be_young(element);
        let barrier = |this: &mut Self| {
            if needs_barrier {
                this.write_barrier(Some(owner), value, base, FIRST);
            }
            value
        };
        value = if kind == ArrayKind::Generic && self.function.class(element) != Class::Int {
            let is_flat = self.is_flat(owner);
            self.choose(is_flat, |this| this.unbox_bits(value), barrier)
        } else {
            barrier(self)
        };
        self.ins().store(TRUSTED, value, base, FIRST);
    }

    /// An interior pointer, which must not outlive the instruction.
    fn element_base(&mut self, array: Value, index: Operand) -> Value {
        let index = self.operand(index);
        let offset = match self.untagged.get(&index) {
            Some(&number) => self.ins().ishl_imm_u(number, 3),
            None => self.ins().ishl_imm_u(index, 2),
        };
        self.ins().iadd(array, offset)
    }

    pub(super) fn element_address(&mut self, array: Value, index: Operand) -> Value {
        let base = self.element_base(array, index);
        self.ins().iadd_imm_s(base, i64::from(FIRST))
    }

    /// Any other array has the tag 0.
    fn is_flat(&mut self, array: Value) -> Value {
        self.ins().uload8(I32, TRUSTED, array, TAG_OFFSET)
    }

    fn unbox_bits(&mut self, boxed: Value) -> Value {
        self.ins().load(I64, TRUSTED, boxed, FIRST)
    }

    fn byte_base(&mut self, bytes: Operand, offset: Operand) -> Value {
        let (bytes, offset) = (self.operand(bytes), self.number(offset));
        self.ins().iadd(bytes, offset)
    }

    pub(super) fn byte_address(&mut self, bytes: Operand, offset: Operand) -> Value {
        let base = self.byte_base(bytes, offset);
        self.ins().iadd_imm_s(base, i64::from(FIRST))
    }

    pub(super) fn bytes_get(&mut self, width: Width, bytes: Operand, offset: Operand) -> Value {
        let base = self.byte_base(bytes, offset);
        let number = match width {
            Width::Bits8 => self.ins().uload8(I64, TRUSTED, base, FIRST),
            Width::Bits16 => self.ins().uload16(I64, TRUSTED, base, FIRST),
            Width::Bits32 => return self.ins().sload32(TRUSTED, base, FIRST),
            Width::Bits64 => return self.ins().load(I64, TRUSTED, base, FIRST),
        };
        self.tag(number)
    }

    pub(super) fn bytes_set(
        &mut self,
        width: Width,
        bytes: Operand,
        offset: Operand,
        number: Operand,
    ) {
        let base = self.byte_base(bytes, offset);
        let bits = match width {
            Width::Bits8 | Width::Bits16 => self.number(number),
            Width::Bits32 | Width::Bits64 => self.operand(number),
        };
        match width {
            Width::Bits8 => self.ins().istore8(TRUSTED, bits, base, FIRST),
            Width::Bits16 => self.ins().istore16(TRUSTED, bits, base, FIRST),
            Width::Bits32 => self.ins().istore32(TRUSTED, bits, base, FIRST),
            Width::Bits64 => self.ins().store(TRUSTED, bits, base, FIRST),
        };
    }

    pub(super) fn block_tag(&mut self, block: Value) -> Value {
        let tag = self.ins().uload16(I64, TRUSTED, block, TAG_OFFSET);
        let kind = self.kind(block);
        let above_closure = self.ins().iadd_imm_s(kind, -(Kind::Closure as i64));
        let span = Kind::Continuation as i64 - Kind::Closure as i64;
        let is_code = self
            .ins()
            .icmp_imm_u(IntCC::UnsignedLessThanOrEqual, above_closure, span);
        let closure_tag = self.word(layout::TAG_CLOSURE);
        let tag = self.ins().select(is_code, closure_tag, tag);
        self.tag(tag)
    }

    pub(super) fn block_size(&mut self, block: Value) -> Value {
        let (header, kind) = (self.header(block), self.kind(block));
        let length = self.ins().ushr_imm_u(header, LENGTH_SHIFT);
        let fields = self.ins().band_imm_s(length, layout::LARGEST_BLOCK as i64);
        let whole_words = self.ins().ushr_imm_u(length, 3);
        let words = self.ins().iadd_imm_s(whole_words, 1);
        let is_string = self
            .ins()
            .icmp_imm_s(IntCC::Equal, kind, Kind::String as i64);
        let is_sequence =
            self.ins()
                .icmp_imm_s(IntCC::SignedGreaterThanOrEqual, kind, Kind::Array as i64);
        let size = self.ins().select(is_string, words, length);
        let size = self.ins().select(is_sequence, size, fields);
        self.tag(size)
    }

    fn kind(&mut self, block: Value) -> Value {
        let header = self.header(block);
        self.ins().band_imm_s(header, KIND_MASK)
    }
}
