//! `⟨μα.c | e⟩` and `⟨V | α⟩`.
//!
//! The control rule `⟨μα.c | e⟩ → c[e/α]` fires when `α` is used once, or when `e` is tiny.
//! Otherwise the cut stays, as a join point. `c` is walked before `e`, so that by then the uses
//! of `α` are known exactly.

use lfoc::named::{Atom, Atoms, Continuation, Node, NodeId};
use lfoc::primitive::Effect;
use lfoc::{Covariable, Primitive, Variable};

use super::{Place, Simplifier, Step};
use crate::analysis::memory::{self, EVERYTHING, Parts};
use crate::copy::{Copier, FreeNames};
use crate::edit::{Edit, atoms};

/// A case with more arms is not copied to the jumps that decide it.
const WIDEST_COPIED_CASE: usize = 32;
const MOST_LETS_BEFORE_CASE: usize = 4;

/// A continuation whose definition the walk has passed.
pub(super) struct Label {
    /// Until its body is walked, here or at a jump.
    waiting: Option<Continuation>,
    place: Place,
    kept_uses: u32,
    last_jump: Option<(NodeId, Place)>,
    /// What may be written between its definition and its entry.
    written: Parts,
    /// The arms of its case, once they have become continuations themselves.
    arms: Vec<usize>,
    /// Arms share the parameters of the continuation that they came from.
    shares_parameters: bool,
}

impl Simplifier<'_> {
    pub(super) fn define_continuations(
        &mut self,
        id: NodeId,
        group: Vec<Continuation>,
        rest: NodeId,
    ) -> Step {
        if let [only] = &group[..]
            && let Some(target) = self.forwarded_to(only)
        {
            self.rules.fire("η for μ̃");
            self.substitute_covariable(only.name, target);
            return Step::Next(rest);
        }
        let is_loop = group
            .iter()
            .any(|member| self.census.recursive_continuations.contains(member.name));
        let members: Vec<usize> = group
            .into_iter()
            .map(|member| self.add_label(member, self.place, false))
            .collect();
        let rest = self.tree(rest);
        if !is_loop {
            return Step::Done(
                members
                    .iter()
                    .fold(rest, |rest, &member| self.finish_join(member, rest, id)),
            );
        }
        let waiting = members
            .iter()
            .filter_map(|&member| self.labels[member].waiting.as_ref());
        let written = members.iter().fold(
            memory::written_by_loop(self.program, waiting),
            |parts, &member| parts | self.labels[member].written,
        );
        members
            .iter()
            .for_each(|&member| self.labels[member].written = written);
        let repeated = self.new_id();
        let mut group = Vec::new();
        // A member may be reached only from one that comes after it.
        loop {
            let walked = group.len();
            for &member in &members {
                if self.labels[member].kept_uses > 0 {
                    group.extend(self.walk_label(member, repeated));
                }
            }
            if group.len() == walked {
                return Step::Done(self.keep(id, Node::Continuations { group, rest }));
            }
        }
    }

    pub(super) fn jump(&mut self, id: NodeId, target: Covariable, arguments: Atoms) -> Step {
        if let Some(label) = self.label_indices[target] {
            // Code is not moved into a loop or a function: it would seem to be repeated.
            let is_near = self.labels[label].place.repeated == self.place.repeated;
            if is_near
                && self.census.covariable_uses[target] == 1
                && let Some(continuation) = self.labels[label].waiting.take()
            {
                self.rules.fire(if self.labels[label].shares_parameters {
                    "case of case"
                } else {
                    "μ: one use"
                });
                return self.enter_label(label, &continuation, &arguments);
            }
            if let Some(copy) = self.copy_of_label(label, &arguments) {
                self.census.covariable_uses[target] =
                    self.census.covariable_uses[target].saturating_sub(1);
                return self.enter_label(label, &copy, &arguments);
            }
            self.labels[label].kept_uses += 1;
            let since = self
                .place
                .memory
                .written_since(&self.labels[label].place.memory);
            self.labels[label].written |= since;
            self.labels[label].last_jump = is_near.then_some((id, self.place));
        }
        Step::Done(self.keep(id, Node::Jump { target, arguments }))
    }

    pub(super) fn note_passed_to_call(&mut self, covariable: Covariable) {
        if let Some(label) = self.label_indices[covariable] {
            self.labels[label].kept_uses += 1;
            self.labels[label].written = EVERYTHING;
        }
    }

    /// `μ̃x.⟨x | e⟩ = e`
    fn forwarded_to(&self, continuation: &Continuation) -> Option<Covariable> {
        let Node::Jump { target, arguments } = &self.program.nodes[continuation.body] else {
            return None;
        };
        let forwards =
            *target != continuation.name && *arguments == atoms(&continuation.parameters);
        forwards.then(|| self.substitution.covariable(*target))
    }

    fn add_label(
        &mut self,
        continuation: Continuation,
        place: Place,
        shares_parameters: bool,
    ) -> usize {
        self.label_indices[continuation.name] = Some(self.labels.len());
        self.labels.push(Label {
            waiting: Some(continuation),
            place,
            kept_uses: 0,
            last_jump: None,
            written: 0,
            arms: Vec::new(),
            shares_parameters,
        });
        self.labels.len() - 1
    }

    fn enter_label(
        &mut self,
        label: usize,
        continuation: &Continuation,
        arguments: &[Atom],
    ) -> Step {
        self.pass_arguments(&continuation.parameters, arguments);
        self.place.inlining_depth = self.labels[label].place.inlining_depth;
        Step::Next(continuation.body)
    }

    /// Defines a continuation that is not a loop around `rest`, which has been walked.
    fn finish_join(&mut self, label: usize, mut rest: NodeId, origin: NodeId) -> NodeId {
        match (self.labels[label].kept_uses, self.labels[label].last_jump) {
            (0, _) => {}
            (1, Some((jump, place))) => self.move_to_jump(label, jump, place),
            _ => {
                let group = Vec::from_iter(self.walk_label(label, self.place.repeated));
                rest = self.program.add(
                    Node::Continuations { group, rest },
                    self.program.spans[origin],
                );
            }
        }
        std::mem::take(&mut self.labels[label].arms)
            .into_iter()
            .fold(rest, |rest, arm| self.finish_join(arm, rest, origin))
    }

    fn move_to_jump(&mut self, label: usize, jump: NodeId, place: Place) {
        let Node::Jump { arguments, .. } = &self.program.nodes[jump] else {
            return;
        };
        let arguments = arguments.clone();
        let Some(continuation) = self.labels[label].waiting.take() else {
            return;
        };
        self.rules.fire("μ: one use");
        let outer = std::mem::replace(&mut self.place, place);
        self.enter_label(label, &continuation, &arguments);
        let body = self.tree(continuation.body);
        self.place = outer;
        // The body's first node keeps its id, under which it may be known; the census drops the link.
        self.program.nodes[jump] = Node::nothing_before(body);
    }

    fn walk_label(&mut self, label: usize, repeated: u32) -> Option<Continuation> {
        let mut continuation = self.labels[label].waiting.take()?;
        if self.labels[label].shares_parameters {
            let fresh = self.program.twins(&continuation.parameters);
            let shared = std::mem::replace(&mut continuation.parameters, fresh);
            shared
                .iter()
                .zip(&continuation.parameters)
                .for_each(|(&shared, &own)| self.substitute(shared, own.into()));
        }
        let outer = self.place;
        let version = self.new_id();
        self.place.memory.write(self.labels[label].written, version);
        self.place.repeated = repeated;
        self.enter_block(&continuation.parameters);
        continuation.body = self.tree(continuation.body);
        self.place = outer;
        Some(continuation)
    }

    fn copy_of_label(&mut self, label: usize, arguments: &[Atom]) -> Option<Continuation> {
        let Label {
            waiting: Some(continuation),
            place,
            ..
        } = &self.labels[label]
        else {
            return None;
        };
        if self
            .census
            .recursive_continuations
            .contains(continuation.name)
        {
            return None;
        }
        if matches!(
            self.program.nodes[continuation.body],
            Node::Jump { .. } | Node::Unreachable
        ) {
            self.rules.fire("μ: small context");
        } else if place.home.function == self.place.home.function
            && self.budget.allows_copies()
            && self.is_decided_by(continuation, arguments)
        {
            self.rules.fire("case of case");
            self.split_arms(label);
        } else {
            return None;
        }
        let mut copy = Copier::new(self.program, &self.substitution)
            .continuation(self.labels[label].waiting.as_ref()?);
        let size = self.census.size;
        copy.body = self.census.add(self.program, copy.body);
        self.budget.spend(self.census.size - size);
        Some(copy)
    }

    /// Whether the body is a case, after a few steps that only lead to it, on something that
    /// these arguments tell.
    fn is_decided_by(&self, continuation: &Continuation, arguments: &[Atom]) -> bool {
        let tells = |argument: Atom| match self.definition(argument) {
            Some((Primitive::Compare(..) | Primitive::Order(..), _)) => true,
            _ => self.discriminant(argument).is_some(),
        };
        let mut told: Vec<Variable> = continuation
            .parameters
            .iter()
            .zip(arguments)
            .filter(|pair| tells(*pair.1))
            .map(|pair| *pair.0)
            .collect();
        let mut unused: Option<Variable> = None;
        let mut node = &self.program.nodes[continuation.body];
        for _ in 0..=MOST_LETS_BEFORE_CASE {
            let uses_told = node.variables().any(|variable| told.contains(&variable));
            if !uses_told
                || unused.is_some_and(|unused| node.variables().all(|variable| variable != unused))
            {
                return false;
            }
            match node {
                Node::Case(case) => return case.arms.len() <= WIDEST_COPIED_CASE,
                Node::Let {
                    variable,
                    primitive,
                    rest,
                    ..
                } if self.census.uses[*variable] == 1 && self.is_test_step(*primitive) => {
                    told.push(*variable);
                    unused = Some(*variable);
                    node = &self.program.nodes[*rest];
                }
                _ => return false,
            }
        }
        false
    }

    fn is_test_step(&self, primitive: Primitive) -> bool {
        matches!(
            primitive,
            Primitive::Field(..) | Primitive::Compare(..) | Primitive::IsImmediate
        ) && primitive.effect(&self.program.tables) == Effect::Pure
    }

    /// Names each arm of the continuation's case, which leaves the case small enough to copy.
    fn split_arms(&mut self, label: usize) {
        let Some(continuation) = self.labels[label]
            .waiting
            .clone()
            .filter(|_| self.labels[label].arms.is_empty())
        else {
            return;
        };
        let mut id = continuation.body;
        while let Some(&mut rest) = self.program.nodes[id].rest_mut() {
            id = rest;
        }
        let mut case = std::mem::take(&mut self.program.nodes[id]);
        case.for_each_child_mut(|body| {
            let arm = self
                .program
                .continuation(continuation.parameters.clone(), *body);
            *body = self
                .program
                .jump(arm.name, atoms(&arm.parameters), self.program.spans[id]);
            let arm = self.add_label(arm, self.labels[label].place, true);
            self.labels[label].arms.push(arm);
        });
        self.program.nodes[id] = case;
        // The arms keep the old parameters, and the continuation goes on under new ones.
        let mut renamed = Copier::new(self.program, &self.substitution).continuation(&continuation);
        renamed.body = self.census.add(self.program, renamed.body);
        self.labels[label].waiting = Some(renamed);
        self.labels[label].shares_parameters = false;
    }
}
