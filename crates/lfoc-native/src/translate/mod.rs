//! From a first-order function to Cranelift's IR.
//!
//! Blocks are translated in reverse postorder. Two things are tracked on the way:
//!
//! - where each live local is, in a register or in the frame or both (`places`, `edges`). Every
//!   call finds all live locals in the frame, so the collector sees them, and no register has to
//!   be saved on a path that makes no call;
//! - what has been allocated since the allocation pointer was last checked (`heap`).

mod arithmetic;
mod arrays;
mod calls;
mod case;
mod edges;
mod heap;
mod places;
mod primitive;
mod strings;

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{
    self as clif, AbiParam, BlockArg, InstBuilder, MemFlagsData, Signature, SourceLoc, StackSlot,
    StackSlotData, StackSlotKind, TrapCode, Type, Value,
};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use cranelift_entity::SecondaryMap;
use lfc_source::{SourceMap, Span};
use lfoc_cps::ir::{Block, BlockId, Class, Function, LocalId, Operand, Program, Terminator};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::Options;
use crate::data::StaticData;
use crate::flow::Flow;
use crate::notes::{Notes, Role};
use crate::symbols::{Runtime, Symbol};

/// What all the functions of a program share.
pub struct Unit<'a> {
    pub program: &'a Program,
    pub data: &'a StaticData,
    pub isa: &'a dyn TargetIsa,
    pub options: &'a Options,
    pub sources: &'a SourceMap,
}

/// Fills `code`, which is empty. Its source locations are indices into the result.
pub fn translate(unit: &Unit<'_>, function: &Function, code: &mut clif::Function) -> Notes {
    let parameters = function
        .parameters()
        .iter()
        .map(|&local| type_of(function.locals[local].class));
    code.signature = signature(
        CallConv::Tail,
        parameters,
        function.results.iter().map(|&class| type_of(class)),
    );
    let flow = Flow::of(function);
    let mut translator = Translator {
        unit,
        function,
        flow: &flow,
        frame: code.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 0, 3)),
        handler_record: None,
        cursor: FuncCursor::new(code),
        notes: Notes::default(),
        span: Span::NONE,
        location: SourceLoc::default(),
        callees: FxHashMap::default(),
        places: SecondaryMap::new(),
        active: Vec::new(),
        last_use: SecondaryMap::new(),
        position: 0,
        entries: FxHashMap::default(),
        allocation: heap::Allocation::default(),
        untagged: FxHashMap::default(),
        conditions: FxHashMap::default(),
    };
    translator.enter_function();
    for &id in &flow.order {
        if id != BlockId::ENTRY {
            translator.enter_block(id);
        }
        translator.block(&function.blocks[id]);
    }
    translator.notes
}

type Values = SmallVec<[Value; 4]>;

/// The flags of an access that cannot fault. No load is marked as free to move, since its address
/// may be stale after the next collection.
const TRUSTED: MemFlagsData = MemFlagsData::new().with_notrap();

struct Translator<'a> {
    unit: &'a Unit<'a>,
    function: &'a Function,
    flow: &'a Flow,
    cursor: FuncCursor<'a>,
    notes: Notes,
    span: Span,
    location: SourceLoc,
    callees: FxHashMap<(Symbol, Signature), clif::FuncRef>,
    /// The slots of the locals. It grows with need.
    frame: StackSlot,
    handler_record: Option<StackSlot>,

    places: SecondaryMap<LocalId, places::Place>,
    /// The locals of the current block that were live when last looked at.
    active: Vec<LocalId>,
    /// Positions count the current block's instructions from 1; then come the terminator and, for
    /// what is live beyond it, one more.
    last_use: SecondaryMap<LocalId, u32>,
    /// That of the latest instruction to have read its operands.
    position: u32,
    entries: FxHashMap<BlockId, edges::Entry>,
    allocation: heap::Allocation,

    /// The number that a tagged integer stands for, where that is at hand.
    untagged: FxHashMap<Value, Value>,
    /// The test that a tagged boolean came from.
    conditions: FxHashMap<Value, Value>,
}

impl<'a> Translator<'a> {
    fn enter_function(&mut self) {
        // Cranelift counts from the first location that it is given, and loses all if that is none.
        self.location = self.notes.add(Span::NONE, Role::Plain);
        self.cursor.set_srcloc(self.location);
        let entry = self.new_block();
        self.switch_to(entry);
        self.locate(self.function.span);
        for &local in self.function.parameters() {
            let value = self.add_parameter(entry, local);
            self.define(local, places::Register::Holds(value));
        }
    }

    fn block(&mut self, block: &Block) {
        self.find_last_uses(block);
        let final_test = self.final_test(block);
        let count = block.instructions.len() - usize::from(final_test.is_some());
        for instruction in &block.instructions[..count] {
            self.locate(instruction.span);
            let register = self.instruction(instruction);
            self.position += 1;
            self.define(instruction.result, register);
            if self.allocation.is_overdue() {
                self.check_allocation();
            }
        }
        self.locate(block.span);
        match final_test {
            Some(test) => self.branch_on_test(test),
            None => self.terminator(&block.terminator),
        }
    }

    fn terminator(&mut self, terminator: &Terminator) {
        if matches!(terminator, Terminator::Call { .. }) {
            self.spill_for_call(terminator);
        }
        self.check_allocation();
        match terminator {
            Terminator::Jump(target, operands) => {
                let arguments = self.operands(operands);
                self.leave_for(*target, arguments);
            }
            Terminator::Case {
                scrutinee,
                formula,
                arms,
                default,
            } => self.case(*scrutinee, *formula, arms, *default),
            Terminator::Call {
                callee,
                arguments,
                returns,
                handler,
            } => self.call(*callee, arguments, *returns, *handler),
            Terminator::TailCall { callee, arguments } => self.tail_call(*callee, arguments),
            Terminator::Return(operands) => {
                let results = self.operands(operands);
                self.ins().return_(&results);
            }
            Terminator::Raise(exception) => {
                let exception = self.operand(*exception);
                self.call_without_return(Runtime::Raise, exception);
            }
            Terminator::Restart(closure) => {
                let closure = self.operand(*closure);
                self.call_without_return(Runtime::Restart, closure);
            }
            Terminator::Exit(status) => {
                let status = self.number(*status);
                self.call_without_return(Runtime::Exit, status);
            }
            Terminator::Unreachable => self.unreachable(),
        }
    }

    fn unreachable(&mut self) {
        self.ins().trap(TrapCode::unwrap_user(1));
    }

    fn locate(&mut self, span: Span) {
        let options = self.unit.options;
        if (options.debug_info || options.want_clif || options.want_asm) && !span.is_none() {
            self.span = span;
            self.location = self.notes.add(span, Role::Plain);
            self.cursor.set_srcloc(self.location);
        }
    }

    /// Makes one instruction, and says what part it plays.
    fn in_role(&mut self, role: Role, make: impl FnOnce(&mut Self) -> clif::Inst) -> clif::Inst {
        self.cursor.set_srcloc(self.notes.add(self.span, role));
        let instruction = make(self);
        self.cursor.set_srcloc(self.location);
        instruction
    }

    fn ins(&mut self) -> clif::InsertBuilder<'_, &mut FuncCursor<'a>> {
        self.cursor.ins()
    }

    fn word(&mut self, bits: i64) -> Value {
        self.ins().iconst(I64, bits)
    }

    fn type_of(&self, local: LocalId) -> Type {
        type_of(self.function.locals[local].class)
    }

    fn add_parameter(&mut self, block: clif::Block, local: LocalId) -> Value {
        let held_as = self.type_of(local);
        self.cursor.func.dfg.append_block_param(block, held_as)
    }

    fn operands(&mut self, operands: &[Operand]) -> Values {
        operands
            .iter()
            .map(|&operand| self.operand(operand))
            .collect()
    }

    /// An empty block, which is cold if the current one is.
    fn new_block(&mut self) -> clif::Block {
        let is_cold = self.is_cold();
        let block = self.cursor.func.dfg.make_block();
        self.cursor.func.layout.append_block(block);
        if is_cold {
            self.cursor.func.layout.set_cold(block);
        }
        block
    }

    fn new_cold_block(&mut self) -> clif::Block {
        let block = self.new_block();
        self.cursor.func.layout.set_cold(block);
        block
    }

    fn is_cold(&self) -> bool {
        self.cursor
            .current_block()
            .is_some_and(|block| self.cursor.func.layout.is_cold(block))
    }

    fn current_block(&self) -> clif::Block {
        self.cursor
            .current_block()
            .expect("the cursor is in a block")
    }

    fn switch_to(&mut self, block: clif::Block) {
        self.cursor.goto_bottom(block);
    }

    fn jump(&mut self, target: clif::Block, arguments: &[Value]) {
        self.ins().jump(target, &block_arguments(arguments));
    }

    fn branch(&mut self, condition: Value, yes: clif::Block, no: clif::Block) {
        self.ins().brif(condition, yes, &[], no, &[]);
    }

    /// A word computed in one of two ways. Neither way may read a local.
    fn choose(
        &mut self,
        condition: Value,
        yes: impl FnOnce(&mut Self) -> Value,
        no: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        self.commit_allocation();
        let (yes_block, no_block, done) = (self.new_block(), self.new_block(), self.new_block());
        self.branch(condition, yes_block, no_block);
        self.arm(yes_block, yes, done);
        self.arm(no_block, no, done);
        self.switch_to(done);
        self.cursor.func.dfg.append_block_param(done, I64)
    }

    fn arm(
        &mut self,
        block: clif::Block,
        compute: impl FnOnce(&mut Self) -> Value,
        done: clif::Block,
    ) {
        self.switch_to(block);
        let result = compute(self);
        self.commit_allocation();
        self.jump(done, &[result]);
    }
}

fn block_arguments(values: &[Value]) -> SmallVec<[BlockArg; 4]> {
    values.iter().map(|&value| BlockArg::Value(value)).collect()
}

fn type_of(class: Class) -> Type {
    if class == Class::Float { F64 } else { I64 }
}

fn signature(
    convention: CallConv,
    parameters: impl IntoIterator<Item = Type>,
    results: impl IntoIterator<Item = Type>,
) -> Signature {
    Signature {
        params: parameters.into_iter().map(AbiParam::new).collect(),
        returns: results.into_iter().map(AbiParam::new).collect(),
        call_conv: convention,
    }
}
