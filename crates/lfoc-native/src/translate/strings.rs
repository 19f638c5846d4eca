//! Comparison of byte strings. They are padded with zeros, so whole words are compared.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, Value};
use lfoc::Literal;
use lfoc::primitive::Relation;
use lfoc_cps::ir::Operand;

use super::{TRUSTED, Translator};
use crate::data::words_of_string;
use crate::layout::{self, LENGTH_SHIFT};
use crate::symbols::Runtime;

/// A longer literal is compared in a loop.
const LONGEST_UNROLLED: usize = 23;

impl Translator<'_> {
    pub(super) fn compare_bytes(
        &mut self,
        relation: Relation,
        left: Operand,
        right: Operand,
    ) -> Value {
        if !matches!(relation, Relation::Equal | Relation::NotEqual) {
            let (a, b) = (self.operand(left), self.operand(right));
            let (order, zero) = (self.order_bytes(a, b), self.word(0));
            return self.compare_words(relation, order, zero);
        }
        self.commit_allocation();
        let (equal, unequal, done) = (self.new_block(), self.new_block(), self.new_block());
        self.branch_on_equal_bytes(left, right, equal, unequal);
        for (block, outcome) in [(equal, Relation::Equal), (unequal, Relation::NotEqual)] {
            self.switch_to(block);
            let holds = self.ins().iconst(I8, i64::from(relation == outcome));
            self.jump(done, &[holds]);
        }
        self.switch_to(done);
        self.cursor.func.dfg.append_block_param(done, I8)
    }

    /// Makes no call, so that a search by name keeps its registers.
    pub(super) fn branch_on_equal_bytes(
        &mut self,
        left: Operand,
        right: Operand,
        equal: clif::Block,
        unequal: clif::Block,
    ) {
        let (a, b) = (self.operand(left), self.operand(right));
        match (self.short_literal(left), self.short_literal(right)) {
            (_, Some(literal)) => self.require_literal(a, &literal, unequal),
            (Some(literal), None) => self.require_literal(b, &literal, unequal),
            (None, None) => return self.branch_on_equal_words(a, b, equal, unequal),
        }
        self.jump(equal, &[]);
    }

    fn short_literal(&self, operand: Operand) -> Option<Vec<u8>> {
        let Operand::Literal(Literal::Bytes(id)) = operand else {
            return None;
        };
        let bytes = &self.unit.program.tables.strings[id];
        (bytes.len() <= LONGEST_UNROLLED).then(|| bytes.to_vec())
    }

    /// Every string has a first word; the others are read once the length is known.
    fn require_literal(&mut self, bytes: Value, literal: &[u8], unequal: clif::Block) {
        for (index, word) in words_of_string(literal).enumerate() {
            let (found, wanted) = (self.word_of(bytes, index), self.word(word));
            self.require_equal(found, wanted, unequal);
            if index == 0 {
                let (found, wanted) = (self.plain_length(bytes), self.word(literal.len() as i64));
                self.require_equal(found, wanted, unequal);
            }
        }
    }

    fn branch_on_equal_words(
        &mut self,
        a: Value,
        b: Value,
        equal: clif::Block,
        unequal: clif::Block,
    ) {
        let [first_a, first_b] = [a, b].map(|bytes| self.word_of(bytes, 0));
        self.require_equal(first_a, first_b, unequal);
        let [length, other_length] = [a, b].map(|bytes| self.plain_length(bytes));
        self.require_equal(length, other_length, unequal);
        let last = self.ins().band_imm_s(length, -8);
        let (head, body) = (self.new_block(), self.new_block());
        self.jump(head, &[last]);
        self.switch_to(head);
        let offset = self.cursor.func.dfg.append_block_param(head, I64);
        self.branch(offset, body, equal);
        self.switch_to(body);
        let [word_a, word_b] = [a, b].map(|bytes| {
            let base = self.ins().iadd(bytes, offset);
            self.word_of(base, 0)
        });
        self.require_equal(word_a, word_b, unequal);
        let previous = self.ins().iadd_imm_s(offset, -8);
        self.jump(head, &[previous]);
    }

    fn require_equal(&mut self, a: Value, b: Value, unequal: clif::Block) {
        let (is_equal, next) = (self.ins().icmp(IntCC::Equal, a, b), self.new_block());
        self.branch(is_equal, next, unequal);
        self.switch_to(next);
    }

    fn plain_length(&mut self, bytes: Value) -> Value {
        let header = self.header(bytes);
        self.ins().ushr_imm_u(header, LENGTH_SHIFT)
    }

    fn word_of(&mut self, bytes: Value, index: usize) -> Value {
        self.ins()
            .load(I64, TRUSTED, bytes, layout::field_offset(index))
    }

    /// A plain -1, 0 or 1. The first words decide, unless they are equal.
    pub(super) fn order_bytes(&mut self, a: Value, b: Value) -> Value {
        let [first_a, first_b] = [a, b].map(|bytes| self.word_of(bytes, 0));
        let differ = self.ins().icmp(IntCC::NotEqual, first_a, first_b);
        self.choose(
            differ,
            |this| {
                let [a, b] = [first_a, first_b].map(|word| this.ins().bswap(word));
                this.order_words(IntCC::UnsignedLessThan, a, b)
            },
            |this| this.call_runtime(Runtime::CompareStrings, &[a, b], 1)[0],
        )
    }
}
