//! Writes one first-order function.

use cranelift_entity::PrimaryMap;
use lfc_source::{Span, Symbol};
use lfoc::formula::Scalar;
use lfoc::primitive::{Operand as Compared, Relation};
use lfoc::{Formula, Primitive, Shape};

use super::layout::Slot;
use crate::ir::{
    Block, BlockId, Class, Code, Function, Instruction, Local, LocalId, Operand, Operands,
    Operation, Terminator,
};

pub struct Builder {
    pub function: Function,
    /// The block that is being written.
    pub current: BlockId,
    pub span: Span,
    temporary: Symbol,
}

impl Builder {
    pub fn new(name: Symbol, results: Vec<Class>) -> Builder {
        let mut blocks = PrimaryMap::new();
        Builder {
            current: blocks.push(Block::default()),
            function: Function {
                name,
                span: Span::NONE,
                is_library: true,
                results,
                locals: PrimaryMap::new(),
                blocks,
            },
            span: Span::NONE,
            temporary: Symbol::intern("_"),
        }
    }

    /// Marks as cold what leads only to a raise.
    pub fn finish(mut self) -> Function {
        for block in self.function.blocks.values_mut().skip(1) {
            block.is_cold |= matches!(
                block.terminator,
                Terminator::Raise(_) | Terminator::Unreachable
            );
        }
        self.function
    }

    /// A new block, as cold as the current one.
    pub fn block(&mut self) -> BlockId {
        let is_cold = self.function.blocks[self.current].is_cold;
        self.function.blocks.push(Block {
            is_cold,
            ..Block::default()
        })
    }

    pub fn set_cold(&mut self, block: BlockId, is_cold: bool) {
        self.function.blocks[block].is_cold = is_cold;
    }

    pub fn named_parameter(&mut self, block: BlockId, local: Local) -> Operand {
        let local = self.function.locals.push(local);
        self.function.blocks[block].parameters.push(local);
        Operand::Local(local)
    }

    /// Adds parameters to a block.
    pub fn parameters(&mut self, block: BlockId, classes: &[Class]) -> Operands {
        let name = self.temporary;
        let parameter = |&class| self.named_parameter(block, Local { name, class });
        classes.iter().map(parameter).collect()
    }

    pub fn parameter(&mut self, block: BlockId) -> Operand {
        self.parameters(block, &[Class::Value])[0]
    }

    pub fn named(&mut self, local: Local, operation: Operation, operands: &[Operand]) -> Operand {
        let result: LocalId = self.function.locals.push(local);
        let instructions = &mut self.function.blocks[self.current].instructions;
        instructions.push(Instruction {
            result,
            operation,
            operands: Operands::from_slice(operands),
            span: self.span,
        });
        Operand::Local(result)
    }

    pub fn emit(&mut self, class: Class, operation: Operation, operands: &[Operand]) -> Operand {
        let name = self.temporary;
        self.named(Local { name, class }, operation, operands)
    }

    pub fn primitive(&mut self, class: Class, made: Primitive, operands: &[Operand]) -> Operand {
        self.emit(class, Operation::Primitive(made), operands)
    }

    pub fn end(&mut self, terminator: Terminator) {
        let block = &mut self.function.blocks[self.current];
        block.terminator = terminator;
        block.span = self.span;
    }

    /// Goes on in the block where the condition holds, and gives the other.
    pub fn when(&mut self, condition: Operand) -> BlockId {
        let (then, otherwise) = (self.block(), self.block());
        let key = |shape: Shape| i64::from(shape.alternative);
        self.end(Terminator::Case {
            scrutinee: condition,
            formula: Formula::BOOL,
            arms: vec![(key(Shape::TRUE), then), (key(Shape::FALSE), otherwise)],
            default: None,
        });
        self.current = then;
        otherwise
    }

    pub fn when_equal(&mut self, left: Operand, right: impl Into<i64>) -> BlockId {
        let equal = Primitive::Compare(Compared::Int, Relation::Equal);
        let condition = self.primitive(Class::Int, equal, &[left, Operand::int(right.into())]);
        self.when(condition)
    }

    /// The operands of a closure's allocation.
    pub fn arrange(&mut self, slots: &[Slot], values: &[Operand]) -> Operands {
        let mut captured = Operands::from_slice(values);
        for (&slot, &value) in slots.iter().zip(values) {
            captured[slot.index as usize] = if slot.is_boxed() {
                self.primitive(Class::Value, Primitive::Box(scalar(slot)), &[value])
            } else {
                value
            };
        }
        captured
    }

    pub fn closure(&mut self, code: Code, captured: &[Operand]) -> Operand {
        self.emit(Class::Value, Operation::Closure(code), captured)
    }

    pub fn captured(&mut self, closure: Operand, slot: Slot) -> Operand {
        let load = Operation::Captured(slot.index);
        if !slot.is_boxed() {
            return self.emit(slot.class, load, &[closure]);
        }
        let boxed = self.emit(Class::Value, load, &[closure]);
        self.primitive(slot.class, Primitive::Unbox(scalar(slot)), &[boxed])
    }

    /// A tail call of a closure.
    pub fn enter(&mut self, closure: Operand, arguments: &[Operand]) {
        self.end(Terminator::TailCall {
            callee: crate::ir::Callee::Indirect(closure),
            arguments: joined(&[arguments, &[closure]]),
        });
    }
}

pub fn joined(parts: &[&[Operand]]) -> Operands {
    parts.iter().copied().flatten().copied().collect()
}

fn scalar(slot: Slot) -> Scalar {
    if slot.class == Class::Float {
        Scalar::Float
    } else {
        Scalar::Int64
    }
}
