//! The slow paths of curried calls, shared by the whole program.
//!
//! A function with a small arity has a partial application for each number of arguments held. With
//! a larger one that would be too much code, so it collects its arguments one by one in a list.

use std::collections::BTreeSet;

use lfc_source::Symbol;
use lfoc::primitive::IntegerOperation;
use lfoc::{Formula, Primitive, Shape};

use super::builder::{Builder, joined};
use super::module::{Arity, Module, Routine};
use crate::ir::{BlockId, Callee, Class, Function, Operand, Operands, Operation, Terminator};

pub const LARGEST_SMALL_ARITY: usize = 8;

/// Each takes arguments, then two continuations if its arity says `is_heap`, and last a closure.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Helper {
    /// Applies the closure, whatever its arity.
    Apply(Arity),
    /// The code of a partial application, which holds a function and so many arguments.
    Partial(Arity, usize),
    /// A heap continuation that applies its value to so many further arguments.
    Further(usize),
    /// The code of a closure that holds a function, a list of arguments and how many are missing.
    Collect,
    /// The code of a closure that holds a function of this arity and all its arguments but one.
    Finish(Arity),
}

pub struct Curry {
    /// Every arity that a closure can have.
    small: BTreeSet<Arity>,
    large: Vec<Arity>,
    cell: Shape,
}

impl Curry {
    /// `arities` are those of the program's own closures, and `pair` is `any ⊗ any`.
    pub fn new(arities: &BTreeSet<Arity>, pair: Formula) -> Curry {
        let mut small = BTreeSet::new();
        let mut large = Vec::new();
        for &arity in arities {
            if arity.count > LARGEST_SMALL_ARITY {
                large.push(arity);
                small.extend([Arity::new(1, false), Arity::new(1, arity.is_heap)]);
            } else {
                small.extend((1..=arity.count).map(|count| Arity::new(count, arity.is_heap)));
            }
        }
        large.dedup_by_key(|arity| arity.encoded());
        let cell = Shape::new(pair, 0);
        Curry { small, large, cell }
    }

    pub fn write(&self, helper: Helper, module: &mut Module) -> Function {
        let (name, Arity { count, is_heap }) = match helper {
            Helper::Apply(arity) => ("apply", arity),
            Helper::Partial(arity, _) => ("partial", arity),
            Helper::Further(_) => ("further", Arity::new(1, true)),
            Helper::Collect => ("collect", Arity::new(1, false)),
            Helper::Finish(arity) => ("finish", Arity::new(1, arity.is_heap)),
        };
        let results = vec![Class::Value; usize::from(!is_heap)];
        let mut builder = Builder::new(Symbol::intern(name), results);
        let takes_continuations = is_heap && !matches!(helper, Helper::Further(_));
        let mut receive = |count| builder.parameters(BlockId::ENTRY, &vec![Class::Value; count]);
        let arguments = receive(count);
        let continuations = receive(if takes_continuations { 2 } else { 0 });
        let closure = receive(1)[0];
        let mut writer = Writer {
            curry: self,
            module,
            builder,
            continuations,
        };
        match helper {
            Helper::Apply(_) => writer.apply(closure, &arguments),
            Helper::Partial(_, held) => {
                let held = writer.open(closure, 1 + held);
                writer.call(held[0], &joined(&[&held[1..], &arguments]));
            }
            Helper::Further(count) => {
                let held = writer.open(closure, 2 + count);
                writer.continuations = Operands::from_slice(&held[..2]);
                writer.apply_again(arguments[0], &held[2..]);
            }
            Helper::Collect => writer.collect(closure, arguments[0]),
            Helper::Finish(arity) => writer.finish(closure, arguments, arity),
        }
        writer.builder.finish()
    }
}

struct Writer<'a> {
    curry: &'a Curry,
    module: &'a mut Module,
    builder: Builder,
    /// None in native code.
    continuations: Operands,
}

impl Writer<'_> {
    fn apply(&mut self, closure: Operand, arguments: &[Operand]) {
        let count = arguments.len();
        if count > LARGEST_SMALL_ARITY {
            let first = Arity::new(LARGEST_SMALL_ARITY, self.is_heap());
            let callee = Callee::Direct(self.helper(Helper::Apply(first)));
            return self.call_with_first(callee, first, closure, arguments);
        }
        // Native code may hold a heap function, but never enters one.
        let is_heap = self.is_heap();
        let possible = |arity: &Arity| is_heap || !arity.is_heap || arity.count > count;
        let arities: Vec<Arity> = self.curry.small.iter().copied().filter(possible).collect();
        let otherwise = (!self.curry.large.is_empty()).then(|| self.builder.block());
        for (arity, block) in self.switch(closure, &arities, otherwise) {
            self.builder.current = block;
            if arity.count > count {
                let missing = Arity::new(arity.count - count, arity.is_heap);
                let held = joined(&[&[closure], arguments]);
                let partial = self.closure(Helper::Partial(missing, count), missing, &held);
                self.give(partial);
            } else {
                self.call_with_first(Callee::Indirect(closure), arity, closure, arguments);
            }
        }
        if let Some(block) = otherwise {
            self.builder.current = block;
            let encoded = self.builder.emit(Class::Int, Operation::Arity, &[closure]);
            let missing = self.arithmetic(IntegerOperation::ShiftRight, encoded);
            let held = [closure, Operand::int(0), missing];
            let collector = self.closure(Helper::Collect, Arity::new(1, false), &held);
            self.apply_again(collector, arguments);
        }
    }

    /// Calls with as many arguments as the arity says, and applies the result to any others.
    fn call_with_first(&mut self, callee: Callee, arity: Arity, last: Operand, all: &[Operand]) {
        let (first, others) = all.split_at(arity.count);
        if arity.is_heap || (others.is_empty() && !self.is_heap()) {
            let mut continuations = self.continuations.clone();
            if !others.is_empty() {
                let further = Routine::Curry(Helper::Further(others.len()));
                let code = self.module.code(further, Arity::NONE, true);
                continuations[0] = (self.builder).closure(code, &joined(&[&continuations, others]));
            }
            let arguments = joined(&[first, &continuations, &[last]]);
            return self.builder.end(Terminator::TailCall { callee, arguments });
        }
        let returns = self.builder.block();
        let handler = self.is_heap().then(|| self.builder.block());
        self.builder.end(Terminator::Call {
            callee,
            arguments: joined(&[first, &[last]]),
            returns,
            handler,
        });
        if let Some(handler) = handler {
            self.builder.current = handler;
            let exception = self.builder.parameter(handler);
            self.builder.enter(self.continuations[1], &[exception]);
        }
        self.builder.current = returns;
        let result = self.builder.parameter(returns);
        if others.is_empty() {
            self.give(result);
        } else {
            self.apply_again(result, others);
        }
    }

    fn collect(&mut self, collector: Operand, argument: Operand) {
        let held = self.open(collector, 3);
        let cons = Primitive::Construct(self.curry.cell);
        let list = (self.builder).primitive(Class::Value, cons, &[argument, held[1]]);
        let missing = self.arithmetic(IntegerOperation::Subtract, held[2]);
        let otherwise = self.builder.when_equal(missing, 1);
        for (arity, block) in self.switch(held[0], &self.curry.large, None) {
            self.builder.current = block;
            let last = Arity::new(1, arity.is_heap);
            let finisher = self.closure(Helper::Finish(arity), last, &[held[0], list]);
            self.give(finisher);
        }
        self.builder.current = otherwise;
        let held = [held[0], list, missing];
        let collector = self.closure(Helper::Collect, Arity::new(1, false), &held);
        self.give(collector);
    }

    fn finish(&mut self, finisher: Operand, mut arguments: Operands, arity: Arity) {
        let held = self.open(finisher, 2);
        let mut list = held[1];
        while arguments.len() < arity.count {
            let field = |index| Primitive::Field(self.curry.cell, index);
            arguments.push(self.builder.primitive(Class::Value, field(0), &[list]));
            list = self.builder.primitive(Class::Value, field(1), &[list]);
        }
        arguments.reverse();
        self.call(held[0], &arguments);
    }

    fn switch(
        &mut self,
        closure: Operand,
        arities: &[Arity],
        default: Option<BlockId>,
    ) -> Vec<(Arity, BlockId)> {
        let scrutinee = self.builder.emit(Class::Int, Operation::Arity, &[closure]);
        let arms: Vec<_> = (arities.iter().map(|&arity| (arity, self.builder.block()))).collect();
        let keyed = |&(arity, block): &(Arity, BlockId)| (i64::from(arity.encoded()), block);
        if !arms.is_empty() || default.is_some() {
            self.builder.end(Terminator::Case {
                scrutinee,
                formula: Formula::INT,
                arms: arms.iter().map(keyed).collect(),
                default,
            });
        }
        arms
    }

    /// A tail call of a closure with this helper's convention and with just these parameters.
    fn call(&mut self, closure: Operand, arguments: &[Operand]) {
        (self.builder).enter(closure, &joined(&[arguments, &self.continuations]));
    }

    fn apply_again(&mut self, closure: Operand, arguments: &[Operand]) {
        let helper = Helper::Apply(Arity::new(arguments.len(), self.is_heap()));
        let callee = Callee::Direct(self.helper(helper));
        let arguments = joined(&[arguments, &self.continuations, &[closure]]);
        self.builder.end(Terminator::TailCall { callee, arguments });
    }

    fn give(&mut self, result: Operand) {
        match self.continuations.first() {
            Some(&continuation) => self.builder.enter(continuation, &[result]),
            None => (self.builder).end(Terminator::Return(Operands::from_slice(&[result]))),
        }
    }

    fn open(&mut self, closure: Operand, count: usize) -> Operands {
        let load =
            |index| (self.builder).emit(Class::Value, Operation::Captured(index), &[closure]);
        (0..count as u32).map(load).collect()
    }

    fn closure(&mut self, helper: Helper, arity: Arity, held: &[Operand]) -> Operand {
        let code = self.module.code(Routine::Curry(helper), arity, false);
        self.builder.closure(code, held)
    }

    /// With 1 as the second operand.
    fn arithmetic(&mut self, operation: IntegerOperation, number: Operand) -> Operand {
        let operands = [number, Operand::int(1)];
        (self.builder).primitive(Class::Int, Primitive::Int(operation), &operands)
    }

    fn helper(&mut self, helper: Helper) -> crate::ir::FunctionId {
        self.module.function(Routine::Curry(helper))
    }

    fn is_heap(&self) -> bool {
        !self.continuations.is_empty()
    }
}
