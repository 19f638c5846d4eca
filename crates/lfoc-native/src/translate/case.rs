//! Case analysis, as tests, binary searches and jump tables.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, JumpTableData, Value};
use lfoc::formula::Tag;
use lfoc::primitive::{Operand as Compared, Relation};
use lfoc::{Formula, Primitive, Shape};
use lfoc_cps::ir::{Block, BlockId, Operand, Operation, Terminator};

use super::{TRUSTED, Translator, Values};
use crate::layout::{self, DEPTH_IN_DOUBT, TAG_OFFSET};
use crate::notes::Role;
use crate::symbols::Runtime;

/// With fewer keys than this, testing them in turn beats an indirect jump.
const SMALLEST_TABLE: usize = 5;

/// Sorted by key.
type Arms = [(i64, clif::Block)];

/// What the keys of a search are compared with.
#[derive(Clone, Copy)]
enum Key {
    /// A tagged integer, or anything else that is then none of the keys.
    Word(Value),
    /// A constant constructor's tagged number, and how many there are.
    Constant(Value, usize),
    /// A block's tag, and how many there are.
    Tag(Value, usize),
}

impl Translator<'_> {
    pub(super) fn case(
        &mut self,
        scrutinee: Operand,
        formula: Formula,
        arms: &[(i64, BlockId)],
        default: Option<BlockId>,
    ) {
        let value = self.operand(scrutinee);
        let formulas = &self.unit.program.tables.formulas;
        let edges: Vec<(BlockId, clif::Block)> = arms
            .iter()
            .map(|arm| arm.1)
            .chain(default)
            .map(|target| (target, self.new_block()))
            .collect();
        let otherwise = default.map(|_| edges[arms.len()].1);
        let (mut constants, mut blocks) = (Vec::new(), Vec::new());
        for (&(key, _), &(_, edge)) in arms.iter().zip(&edges) {
            match formulas
                .sum(formula)
                .map(|_| formulas.tag(Shape::new(formula, key as u32)))
            {
                None => constants.push((key, edge)),
                Some(Tag::Immediate(number)) => constants.push((number.into(), edge)),
                Some(Tag::Block(tag)) => blocks.push((tag.into(), edge)),
            }
        }
        for group in [&mut constants, &mut blocks] {
            group.sort_by_key(|arm| arm.0);
            group.dedup_by_key(|arm| arm.0);
        }

        match formulas.sum(formula) {
            None => self.search(Key::Word(value), &constants, otherwise),
            Some(sum) => {
                let other_constant = otherwise.filter(|_| constants.len() < sum.constant_count());
                let other_block = otherwise.filter(|_| blocks.len() < sum.block_count());
                let has_constants = !constants.is_empty() || other_constant.is_some();
                let has_blocks = !blocks.is_empty() || other_block.is_some();
                if !has_blocks {
                    self.search(
                        Key::Constant(value, sum.constant_count()),
                        &constants,
                        other_constant,
                    );
                } else if blocks.is_empty() && constants.len() == 1 {
                    self.search(Key::Word(value), &constants, other_block);
                } else {
                    if has_constants {
                        let (pointer, immediate) = (self.new_block(), self.new_block());
                        // One constant is the integer 0, and the cheapest test is for that.
                        let is_pointer = if sum.constant_count() == 1 {
                            value
                        } else {
                            self.ins().band_imm_s(value, 1)
                        };
                        self.branch(is_pointer, pointer, immediate);
                        self.switch_to(immediate);
                        self.search(
                            Key::Constant(value, sum.constant_count()),
                            &constants,
                            other_constant,
                        );
                        self.switch_to(pointer);
                    }
                    let tag = if sum.block_count() == 1 {
                        self.ins().iconst(I32, 0)
                    } else if sum.block_count() <= 256 {
                        self.ins().uload8(I32, TRUSTED, value, TAG_OFFSET)
                    } else {
                        self.ins().uload16(I32, TRUSTED, value, TAG_OFFSET)
                    };
                    self.search(Key::Tag(tag, sum.block_count()), &blocks, other_block);
                }
            }
        }
        for (target, edge) in edges {
            self.switch_to(edge);
            self.leave_for(target, Values::new());
        }
    }

    /// With no `otherwise`, the key is one of the arms'.
    fn search(&mut self, key: Key, arms: &Arms, otherwise: Option<clif::Block>) {
        let (arms, otherwise) = match (otherwise, arms.split_last()) {
            (Some(otherwise), _) => (arms, otherwise),
            (None, Some((last, others))) => (others, last.1),
            (None, None) => return self.unreachable(),
        };
        let (Some(first), Some(last)) = (arms.first(), arms.last()) else {
            return self.jump(otherwise, &[]);
        };
        if arms.len() < SMALLEST_TABLE - 1 {
            for &(number, target) in arms {
                let next = if number == last.0 {
                    otherwise
                } else {
                    self.new_block()
                };
                self.branch_if_equal(key, number, target, next);
                self.switch_to(next);
            }
        } else if last.0 - first.0 < 8 * arms.len() as i64 {
            self.jump_table(key, arms, otherwise);
        } else {
            let (low, high) = arms.split_at(arms.len() / 2);
            let (low_block, high_block) = (self.new_block(), self.new_block());
            let is_low = self.compare_key(IntCC::SignedLessThan, key, high[0].0);
            self.branch(is_low, low_block, high_block);
            for (block, half) in [(low_block, low), (high_block, high)] {
                self.switch_to(block);
                self.search(key, half, Some(otherwise));
            }
        }
    }

    fn branch_if_equal(&mut self, key: Key, number: i64, equal: clif::Block, unequal: clif::Block) {
        let (Key::Word(value) | Key::Constant(value, _) | Key::Tag(value, _)) = key;
        match (self.conditions.get(&value), number) {
            (Some(&condition), 0) => self.branch(condition, unequal, equal),
            (Some(&condition), 1) => self.branch(condition, equal, unequal),
            _ => {
                let is_equal = self.compare_key(IntCC::Equal, key, number);
                self.branch(is_equal, equal, unequal);
            }
        }
    }

    fn compare_key(&mut self, relation: IntCC, key: Key, number: i64) -> Value {
        match key {
            Key::Word(value) | Key::Constant(value, _) => match self.untagged.get(&value) {
                Some(&untagged) => self.ins().icmp_imm_s(relation, untagged, number),
                None => self
                    .ins()
                    .icmp_imm_s(relation, value, layout::tagged(number)),
            },
            Key::Tag(tag, _) => self.ins().icmp_imm_s(relation, tag, number),
        }
    }

    fn jump_table(&mut self, key: Key, arms: &Arms, otherwise: clif::Block) {
        let (lowest, highest) = (arms[0].0, arms[arms.len() - 1].0);
        let (number, count) = match key {
            Key::Word(value) => (self.untag(value), None),
            Key::Constant(value, count) => (self.untag(value), Some(count)),
            Key::Tag(tag, count) => (self.ins().uextend(I64, tag), Some(count)),
        };
        // A table of all the constructors needs no test of its bounds.
        let (first, last, index) = match count.filter(|&count| count <= 8 * arms.len()) {
            Some(count) => (0, count as i64 - 1, number),
            None => {
                let first = if (0..8).contains(&lowest) { 0 } else { lowest };
                let index = self.ins().iadd_imm_s(number, -first);
                let within = self.new_block();
                let is_within =
                    self.ins()
                        .icmp_imm_u(IntCC::UnsignedLessThanOrEqual, index, highest - first);
                self.branch(is_within, within, otherwise);
                self.switch_to(within);
                (first, highest, index)
            }
        };
        let index = self.ins().ireduce(I32, index);
        let dfg = &mut self.cursor.func.dfg;
        let mut targets = vec![otherwise; (last - first + 1) as usize];
        for &(number, target) in arms {
            targets[(number - first) as usize] = target;
        }
        let calls: Vec<_> = targets
            .into_iter()
            .map(|target| dfg.block_call(target, &[]))
            .collect();
        let table = JumpTableData::new(dfg.block_call(otherwise, &[]), &calls);
        let table = dfg.jump_tables.push(table);
        self.in_role(Role::Table(calls.len() as u32), |this| {
            this.ins().br_table(index, table)
        });
    }

    /// Not 0 if the continuation is too deep. Only a major collection can put that in doubt.
    pub(super) fn measure(&mut self, continuation: Value) -> Value {
        self.call_stub(Runtime::Measure, &[continuation]);
        self.depth_in_doubt()
    }

    pub(super) fn depth_in_doubt(&mut self) -> Value {
        let address = self.word(DEPTH_IN_DOUBT);
        self.ins().load(I64, TRUSTED, address, 0)
    }

    pub(super) fn branch_on_test(&mut self, test: FinalTest) {
        self.check_allocation();
        let (yes, no) = match test.kind {
            TestKind::TooDeep(continuation) => {
                let (too_deep, shallow) = (self.new_cold_block(), self.new_block());
                self.branch_on_depth(continuation, too_deep, shallow);
                (too_deep, shallow)
            }
            TestKind::EqualBytes(left, right) => {
                let (equal, unequal) = (self.new_block(), self.new_block());
                self.branch_on_equal_bytes(left, right, equal, unequal);
                (equal, unequal)
            }
        };
        for (edge, target) in [(yes, test.yes), (no, test.no)] {
            self.switch_to(edge);
            self.leave_for(target, Values::new());
        }
    }

    fn branch_on_depth(
        &mut self,
        continuation: Operand,
        too_deep: clif::Block,
        shallow: clif::Block,
    ) {
        let continuation = self.operand(continuation);
        let (in_doubt, doubtful) = (self.depth_in_doubt(), self.new_cold_block());
        self.branch(in_doubt, doubtful, shallow);
        self.switch_to(doubtful);
        let is_too_deep = self.measure(continuation);
        self.branch(is_too_deep, too_deep, shallow);
    }

    /// The test with which the block ends, if it branches by itself and nothing but the block's
    /// branch reads the answer.
    pub(super) fn final_test(&self, block: &Block) -> Option<FinalTest> {
        let last = block.instructions.last()?;
        let Terminator::Case {
            scrutinee,
            arms,
            default,
            ..
        } = &block.terminator
        else {
            return None;
        };
        let target = |key| {
            arms.iter()
                .find(|arm| arm.0 == key)
                .map(|arm| arm.1)
                .or(*default)
        };
        let (mut no, mut yes) = (target(0)?, target(1)?);
        let kind = match last.operation {
            Operation::TooDeep => TestKind::TooDeep(last.operands[0]),
            Operation::Primitive(Primitive::Compare(
                Compared::Bytes,
                relation @ (Relation::Equal | Relation::NotEqual),
            )) => {
                if relation == Relation::NotEqual {
                    std::mem::swap(&mut yes, &mut no);
                }
                TestKind::EqualBytes(last.operands[0], last.operands[1])
            }
            _ => return None,
        };
        let is_only_branch = *scrutinee == Operand::Local(last.result)
            && self.last_use[last.result] as usize == block.instructions.len() + 1
            && arms.len() + usize::from(default.is_some()) == 2;
        is_only_branch.then_some(FinalTest { kind, yes, no })
    }
}

#[derive(Clone, Copy)]
pub struct FinalTest {
    kind: TestKind,
    yes: BlockId,
    no: BlockId,
}

#[derive(Clone, Copy)]
enum TestKind {
    TooDeep(Operand),
    EqualBytes(Operand, Operand),
}
