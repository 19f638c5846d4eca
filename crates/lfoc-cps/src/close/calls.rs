//! Writes jumps and calls.
//!
//! A first-order function takes its λ's parameters; then, if it is a heap function, the closures of
//! its continuations; and last its free names, or a closure that holds them. The closure of a
//! continuation is entered like a function that has no continuations.

use lfoc::named::{Call, NodeId};
use lfoc::primitive::IntegerOperation;
use lfoc::{Covariable, Primitive};

use super::builder::joined;
use super::curry::{Helper, LARGEST_SMALL_ARITY};
use super::emit::Emitter;
use super::layout::slots;
use super::module::{Arity, Routine};
use super::plan::Entry;
use crate::classify::Site;
use crate::ir::{BlockId, Callee, Class, Operand, Operands, Operation, Terminator};
use crate::outline::{Role, takes_one_word};
use crate::tree::Name;

/// Code to call, and what it takes last.
struct Target {
    callee: Callee,
    environment: Operands,
}

impl Target {
    fn indirect(closure: Operand) -> Target {
        Target {
            callee: Callee::Indirect(closure),
            environment: Operands::from_slice(&[closure]),
        }
    }
}

impl Emitter<'_> {
    pub fn jump(&mut self, target: Covariable, arguments: Operands) {
        let name = Name::from(target);
        let terminator = match self.role(target) {
            Role::Exit => Terminator::Exit(arguments[0]),
            Role::Own(0) if !self.is_heap() => Terminator::Return(arguments),
            Role::Own(_) if !self.is_heap() => Terminator::Raise(arguments[0]),
            Role::Label => match self.local_block(target) {
                Some(block) => Terminator::Jump(block, arguments),
                None => {
                    let target = self.direct(name);
                    return self.tail_call(&target, &arguments);
                }
            },
            _ => {
                let closure = self.value(name);
                return self.throw(closure, &arguments);
            }
        };
        self.builder.end(terminator);
    }

    pub fn call(&mut self, id: NodeId, call: &Call) {
        let arguments = self.operands(&call.arguments);
        let continuations = &*call.continuations;
        let site = self.source.classes.site(id);
        if let Some(callee) = self.source.direct_callee(id, call) {
            return self.call_known(callee.into(), arguments, continuations);
        }
        let closure = self.operand(call.callee);
        let target = Target::indirect(closure);
        match site {
            _ if continuations.is_empty() => self.throw(closure, &arguments),
            _ if call.is_curried || self.may_meet_collector(call) => {
                self.apply(closure, &arguments, continuations, site)
            }
            Site::Native => self.call_native(&target, &arguments, continuations),
            Site::Heap => self.call_heap(&target, &arguments, continuations),
            Site::Mixed => {
                let arity = self.builder.emit(Class::Int, Operation::Arity, &[closure]);
                let and = Primitive::Int(IntegerOperation::And);
                let is_heap = (self.builder).primitive(Class::Int, and, &[arity, Operand::int(1)]);
                let otherwise = self.builder.when_equal(is_heap, 0);
                self.in_branch(otherwise, |emitter| {
                    emitter.call_native(&target, &arguments, continuations);
                });
                self.call_heap(&target, &arguments, continuations);
            }
        }
    }

    fn call_known(&mut self, callee: Name, mut arguments: Operands, given: &[Covariable]) {
        let is_heap = matches!(callee, Name::Variable(f) if self.source.classes.is_heap(Some(f)));
        if let Some(&head) = self.blocks.get(&callee)
            && self.passes_own(given)
        {
            if is_heap {
                arguments.extend(given.iter().map(|&name| self.value(name.into())));
            }
            return self.builder.end(Terminator::Jump(head, arguments));
        }
        let target = self.direct(callee);
        if is_heap {
            self.call_heap(&target, &arguments, given);
        } else {
            self.call_native(&target, &arguments, given);
        }
    }

    /// A curried call enters the closure at once if the arity is right, and a helper otherwise.
    fn apply(&mut self, closure: Operand, arguments: &[Operand], given: &[Covariable], site: Site) {
        let expected = Arity::new(arguments.len(), site != Site::Native);
        let otherwise = self
            .module
            .function(Routine::Curry(Helper::Apply(expected)));
        let checked = Target {
            callee: Callee::Checked {
                closure,
                arity: expected.encoded(),
                otherwise,
            },
            ..Target::indirect(closure)
        };
        if site == Site::Native {
            return self.call_native(&checked, arguments, given);
        }
        if site == Site::Mixed {
            let arity = self.builder.emit(Class::Int, Operation::Arity, &[closure]);
            let otherwise = self
                .builder
                .when_equal(arity, Arity::new(arguments.len(), false).encoded());
            self.in_branch(otherwise, |emitter| {
                emitter.call_native(&Target::indirect(closure), arguments, given)
            });
        }
        self.call_heap(&checked, arguments, given);
    }

    /// Whether an exact call may meet a partial application that takes its arguments one by one.
    fn may_meet_collector(&self, call: &Call) -> bool {
        let program = self.source.program;
        self.plan
            .arities
            .last()
            .is_some_and(|arity| arity.count > LARGEST_SMALL_ARITY)
            && (2..=Arity::LARGEST).contains(&call.arguments.len())
            && call
                .arguments
                .iter()
                .all(|argument| argument.formula(&program.tables).is_uniform())
            && matches!(*call.continuations, [result, handler] if takes_one_word(program, result) && takes_one_word(program, handler))
    }

    fn call_native(&mut self, target: &Target, arguments: &[Operand], given: &[Covariable]) {
        if !self.is_heap() && self.passes_own(given) {
            return self.tail_call(target, arguments);
        }
        let handler = match given.get(1) {
            None => None,
            // No native function takes such a handler, so no function arrives here.
            Some(&handler) if !takes_one_word(self.source.program, handler) => {
                return self.builder.end(Terminator::Unreachable);
            }
            Some(&handler) if self.role(handler) == Role::Own(1) && !self.is_heap() => None,
            Some(&handler) if self.plan.bottom_handler == Some(handler) && self.is_heap() => None,
            Some(&handler) => Some(self.block_for(handler)),
        };
        let returns = self.block_for(given[0]);
        self.builder.end(Terminator::Call {
            callee: target.callee,
            arguments: joined(&[arguments, &target.environment]),
            returns,
            handler,
        });
    }

    fn call_heap(&mut self, target: &Target, arguments: &[Operand], given: &[Covariable]) {
        let arguments = self.with_closures(arguments, given);
        self.tail_call(target, &arguments);
    }

    /// The arguments of a heap call. If it makes the continuation longer, it may overflow.
    fn with_closures(&mut self, arguments: &[Operand], given: &[Covariable]) -> Operands {
        let closures: Operands = given.iter().map(|&name| self.value(name.into())).collect();
        let is_label = |index: &usize| self.role(given[*index]) == Role::Label;
        if let [_, handler] = *given
            && let Some(growing) = (0..2).find(is_label)
            && self.owner.is_some()
            && takes_one_word(self.source.program, handler)
        {
            let builder = &mut self.builder;
            let is_too_deep = builder.emit(Class::Int, Operation::TooDeep, &[closures[growing]]);
            let otherwise = builder.when(is_too_deep);
            builder.set_cold(builder.current, true);
            let exception = builder.emit(Class::Value, Operation::StackOverflow, &[]);
            builder.enter(closures[1], &[exception]);
            builder.current = otherwise;
        }
        joined(&[arguments, &closures])
    }

    /// Enters a closure that does not return, at the bottom of the native stack.
    fn throw(&mut self, closure: Operand, arguments: &[Operand]) {
        if self.is_heap() {
            return self.builder.enter(closure, arguments);
        }
        let values = joined(&[arguments, &[closure]]);
        let class = |&value| self.builder.function.class(value).representation();
        let classes: Vec<Class> = values.iter().map(class).collect();
        let captured = (self.builder).arrange(&slots(classes.iter().copied()), &values);
        let code = (self.module).code(Routine::Thunk(classes), Arity::NONE, false);
        let thunk = self.builder.closure(code, &captured);
        self.builder.end(Terminator::Restart(thunk));
    }

    fn direct(&mut self, name: Name) -> Target {
        let environment = match self.plan.entries[name] {
            Entry::Bare => Operands::new(),
            Entry::Lifted(environment) => self.free_values(environment),
            Entry::Closure(_, carrier) if self.plan.constant(carrier).is_some() => {
                Operands::from_slice(&[Operand::int(0)])
            }
            Entry::Closure(_, carrier) => Operands::from_slice(&[self.value(carrier)]),
        };
        Target {
            callee: Callee::Direct(self.module.function(Routine::Body(name))),
            environment,
        }
    }

    fn tail_call(&mut self, target: &Target, arguments: &[Operand]) {
        self.builder.end(Terminator::TailCall {
            callee: target.callee,
            arguments: joined(&[arguments, &target.environment]),
        });
    }

    /// A block that passes its parameters to a continuation.
    fn block_for(&mut self, covariable: Covariable) -> BlockId {
        let known = self.local_block(covariable);
        if let Some(block) = known.or_else(|| self.blocks.get(&covariable.into()).copied()) {
            return block;
        }
        let block = self.builder.block();
        self.builder
            .set_cold(block, self.units.handlers.contains(covariable));
        self.blocks.insert(covariable.into(), block);
        let values = (self.builder).parameters(block, &self.source.accepted(covariable));
        let outer = std::mem::replace(&mut self.builder.current, block);
        let recent = std::mem::take(&mut self.recent);
        self.jump(covariable, values);
        self.recent = recent;
        self.builder.current = outer;
        block
    }

    fn local_block(&mut self, covariable: Covariable) -> Option<BlockId> {
        let name = Name::from(covariable);
        let is_here = self.role(covariable) == Role::Label && self.units.of[name] == self.unit;
        let label = self.source.lambda(name).filter(|_| is_here)?;
        Some(self.label_block(label))
    }

    /// Ends the current block with `write`, and goes on in `next`.
    fn in_branch(&mut self, next: BlockId, write: impl FnOnce(&mut Self)) {
        let recent = self.recent.clone();
        write(self);
        self.recent = recent;
        self.builder.current = next;
    }

    /// Whether these are the function's own continuations in order, or the first of them.
    fn passes_own(&self, given: &[Covariable]) -> bool {
        (0..)
            .zip(given)
            .all(|(position, &name)| self.role(name) == Role::Own(position))
    }

    fn role(&self, covariable: Covariable) -> Role {
        self.source.outline.role(covariable, self.owner)
    }

    fn is_heap(&self) -> bool {
        self.source.classes.is_heap(self.owner)
    }
}
