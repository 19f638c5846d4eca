//! `⟨e• | μ̃f.c⟩` and calls.

use lfoc::named::{Atom, Call, Function, Node, NodeId};
use lfoc::tables::Inlining;
use lfoc::{Formula, Variable};
use smallvec::smallvec;

use super::inlining::Summary;
use super::{Definition, Simplifier, Step};
use crate::analysis::memory::EVERYTHING;
use crate::copy::Copier;
use crate::edit::{Edit, atoms};

/// Register allocation slows down, and does worse, in functions larger than these make.
const LARGEST_MOVED_BODY: u32 = 600;
const LARGEST_HOST: u32 = 2500;

/// A function whose definition the walk has passed.
pub(super) struct KnownFunction {
    pub function: Function,
    pub state: State,
    pub summary: Option<Summary>,
    inlining_depth: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum State {
    Waiting,
    BeingWalked,
    Walked,
    /// Its body has gone to its one call.
    Moved,
}

impl Simplifier<'_> {
    pub(super) fn define_functions(
        &mut self,
        id: NodeId,
        group: Vec<Function>,
        rest: NodeId,
    ) -> Step {
        if let [only] = &group[..]
            && let Some(other) = self.wrapped_by(only)
        {
            self.rules.fire("η for ¬");
            self.substitute(only.name, other);
            self.forget_use(other);
            return Step::Next(rest);
        }
        let members = self.functions.len()..self.functions.len() + group.len();
        for function in group {
            self.definitions[function.name] = Definition::Function(self.functions.len());
            self.homes[function.name] = self.place.home;
            self.functions.push(KnownFunction {
                function,
                state: State::Waiting,
                summary: None,
                inlining_depth: self.place.inlining_depth,
            });
        }
        // A function with several uses is walked first, so that its copies start out simple.
        for member in members.clone() {
            if self.census.uses[self.functions[member].function.name] > 1 {
                self.walk_function(member);
            }
        }
        let rest = self.tree(rest);
        // Walking one member can copy, and so revive, a use of another.
        while let Some(member) = members
            .clone()
            .find(|&member| self.is_waiting_and_used(member))
        {
            (member..members.end).for_each(|member| self.walk_function(member));
        }
        let kept = self.functions[members]
            .iter()
            .filter(|known| known.state == State::Walked);
        let group = kept.map(|known| known.function.clone()).collect();
        Step::Done(self.keep(id, Node::Functions { group, rest }))
    }

    pub(super) fn call(&mut self, id: NodeId, mut call: Call) -> Step {
        if let Some(known) = self.known_function(call.callee) {
            let function = &self.functions[known].function;
            let arity = function.parameters.len();
            let is_curried_form = arity > 0 && function.continuations.len() == 2;
            if call.is_curried && is_curried_form && call.arguments.len() != arity {
                return self.uncurry_call(id, call, known);
            }
            if !self.program.fits(&call, function) {
                // Only a cast, in code that never runs, can bring the two together.
                return Step::Done(id);
            }
            if std::mem::take(&mut call.is_curried) {
                self.rules.fire("known call");
            }
            if let Some(function) = self
                .body_to_move(known)
                .or_else(|| self.body_to_copy(known, &call))
            {
                // ⟨e• | μ̃α•.c⟩ → c[e/α], and then the rule for ⊗.
                self.lend_span(id, function.body);
                self.forget_use(call.callee);
                self.pass_arguments(&function.parameters, &call.arguments);
                for (&formal, &actual) in function.continuations.iter().zip(&call.continuations) {
                    self.substitute_covariable(formal, actual);
                }
                return Step::Next(function.body);
            }
        }
        call.continuations
            .iter()
            .for_each(|&continuation| self.note_passed_to_call(continuation));
        Step::Done(self.keep(id, Node::Call(call)))
    }

    /// Code from no source takes the place of the call that it replaces, so a debugger can stop there.
    fn lend_span(&mut self, call: NodeId, body: NodeId) {
        let span = self.program.spans[call];
        if !span.is_none() && self.program.spans[body].is_none() {
            for node in self.program.preorder(body) {
                if self.program.spans[node].is_none() {
                    self.program.spans[node] = span;
                }
            }
        }
    }

    pub(super) fn known_function(&self, atom: Atom) -> Option<usize> {
        match self.definitions[atom.variable()?] {
            Definition::Function(known) => Some(known),
            _ => None,
        }
    }

    /// `μ̃α•.⟨α• | e⟩ = e`: a function that only passes everything on to another is that other.
    fn wrapped_by(&self, function: &Function) -> Option<Atom> {
        let Node::Call(call) = &self.program.nodes[function.body] else {
            return None;
        };
        let callee = call.callee.variable()?;
        let forwards = !call.is_curried
            && call.arguments == atoms(&function.parameters)
            && call.continuations == function.continuations;
        let is_free = callee != function.name && !function.parameters.contains(&callee);
        let is_plain = self.program.tables.variables[function.name].inlining != Inlining::Never;
        (forwards && is_free && is_plain).then(|| self.resolve(call.callee))
    }

    fn is_waiting_and_used(&self, known: usize) -> bool {
        let known = &self.functions[known];
        known.state == State::Waiting && self.census.uses[known.function.name] > 0
    }

    fn walk_function(&mut self, known: usize) {
        if !self.is_waiting_and_used(known) {
            return;
        }
        self.functions[known].state = State::BeingWalked;
        let (place, size) = (self.place, std::mem::take(&mut self.function_size));
        let id = self.new_id();
        self.place.home.function = id;
        self.place.repeated = id;
        self.place.memory.write(EVERYTHING, id);
        let Function {
            parameters, body, ..
        } = self.functions[known].function.clone();
        self.enter_block(&parameters);
        let body = self.tree(body);
        (self.place, self.function_size) = (place, size);
        let known = &mut self.functions[known];
        (known.function.body, known.state, known.summary) = (body, State::Walked, None);
    }

    fn body_to_move(&mut self, known: usize) -> Option<Function> {
        let known = &mut self.functions[known];
        let name = known.function.name;
        let size = self.census.sizes[name];
        let fits =
            size <= LARGEST_MOVED_BODY && (self.function_size + size <= LARGEST_HOST || size < 16);
        if known.state != State::Waiting
            || self.census.uses[name] != 1
            || !fits
            || self.program.tables.variables[name].inlining == Inlining::Never
        {
            return None;
        }
        self.rules.fire("¬: one use");
        known.state = State::Moved;
        self.place.inlining_depth = known.inlining_depth;
        Some(known.function.clone())
    }

    fn body_to_copy(&mut self, known: usize, call: &Call) -> Option<Function> {
        if !self.is_worth_copying(known, call) {
            return None;
        }
        self.rules.fire("¬: copied");
        let mut copy =
            Copier::new(self.program, &self.substitution).function(&self.functions[known].function);
        let size = self.census.size;
        copy.body = self.census.add(self.program, copy.body);
        self.budget.spend(self.census.size - size);
        self.place.inlining_depth += 1;
        Some(copy)
    }

    /// Spells out an application to too few or too many arguments.
    fn uncurry_call(&mut self, id: NodeId, mut call: Call, known: usize) -> Step {
        let span = self.program.spans[id];
        let function = self.functions[known].function.clone();
        // The new tree is counted afresh.
        call.arguments
            .iter()
            .chain([&call.callee])
            .for_each(|&atom| self.forget_use(atom));
        for &continuation in &call.continuations {
            self.census.covariable_uses[continuation] -= 1;
        }
        let node = if let Some(missing) = function.parameters.get(call.arguments.len()..) {
            self.rules.fire("partial application");
            let name = self.program.twin_function(function.name);
            let parameters: Vec<Variable> = self.program.twins(missing);
            let continuations = self.program.twin_covariables(&function.continuations);
            call.arguments.extend(atoms(&parameters));
            let rest = self
                .program
                .jump(call.continuations[0], smallvec![name.into()], span);
            let body = self.program.add(
                Node::Call(Call {
                    continuations: continuations.clone(),
                    ..call
                }),
                span,
            );
            Node::Functions {
                group: vec![Function {
                    name,
                    parameters,
                    continuations,
                    body,
                }],
                rest,
            }
        } else {
            self.rules.fire("over-application");
            let result = self.program.fresh(Formula::ANY);
            let arguments = call.arguments.drain(function.parameters.len()..).collect();
            let second = Call {
                callee: result.into(),
                arguments,
                continuations: call.continuations.clone(),
                is_curried: true,
            };
            let second = self.program.add(Node::Call(second), span);
            let continuation = self.program.continuation(vec![result], second);
            call.continuations[0] = continuation.name;
            Node::Continuations {
                group: vec![continuation],
                rest: self.program.add(Node::Call(call), span),
            }
        };
        self.program.nodes[id] = node;
        self.proceed_with(id)
    }
}
