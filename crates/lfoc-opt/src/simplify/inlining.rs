//! Which calls are worth a copy of the callee.
//!
//! A body may be as large as the call's allowance, which grows with what the copy would learn
//! from the arguments. A budget bounds the growth of the whole program.

use lfoc::formula::{ArrayKind, FormulaKind};
use lfoc::named::{Atom, Call, Function, Node};
use lfoc::tables::Inlining;
use lfoc::{Formula, Primitive, Variable};
use rustc_hash::FxHashMap;

use super::Simplifier;
use super::calls::State;
use crate::specialise::is_polymorphic;

/// About the size of the call itself.
const TINY: u32 = 8;
const IN_REPEATED_CODE: u32 = 32;
const FOR_KNOWN_FUNCTION: u32 = 260;
const FOR_KNOWN_FORMULA: u32 = 140;
const FOR_KNOWN_BLOCK: u32 = 30;
const FOR_CONSTANT: u32 = 10;
const FOR_RETURNED_FUNCTION: u32 = 60;
const FOR_RETURNED_BLOCK: u32 = 24;
const LARGEST_COPY: u32 = 400;
const LARGEST_HOST: u32 = 2000;
const DEEPEST: u32 = 16;

/// How many more nodes may be copied.
#[derive(Clone, Copy)]
pub(super) struct Budget(u32);

impl Budget {
    pub const NONE: Budget = Budget(0);

    pub fn for_program_of(size: u32) -> Budget {
        Budget(size.saturating_add(30_000))
    }

    pub fn allows_copies(self) -> bool {
        self.0 > 0
    }

    pub fn spend(&mut self, size: u32) {
        self.0 = self.0.saturating_sub(size);
    }
}

#[derive(Clone, Default)]
pub(super) struct Summary {
    /// Above `LARGEST_COPY` if the body is too large to have been read to its end.
    size: u32,
    mentions_itself: bool,
    returns_function: bool,
    returns_block: bool,
    /// For each parameter, a set of the flags below.
    interests: Vec<u8>,
}

const IS_CALLED: u8 = 1;
const IS_INSPECTED: u8 = 2;
/// It is compared, hashed or indexed at an unknown formula.
const IS_POLYMORPHIC: u8 = 4;

impl Simplifier<'_> {
    pub(super) fn is_worth_copying(&mut self, known: usize, call: &Call) -> bool {
        let name = self.functions[known].function.name;
        let hint = self.program.tables.variables[name].inlining;
        if !self.budget.allows_copies()
            || hint == Inlining::Never
            || self.place.inlining_depth >= DEEPEST
        {
            return false;
        }
        let Some(summary) = self.summary(known, 0) else {
            return false;
        };
        let allowance = if hint == Inlining::Always {
            LARGEST_COPY
        } else if self.function_size > LARGEST_HOST {
            TINY
        } else if self.census.recursive_functions.contains(name) {
            // Each copy would bring a call of the next member, and so on round the group.
            TINY + if summary.returns_function { TINY } else { 0 }
        } else {
            self.allowance(&summary, call).min(LARGEST_COPY)
        };
        !summary.mentions_itself && summary.size <= allowance
    }

    fn allowance(&self, summary: &Summary, call: &Call) -> u32 {
        let is_repeated = self.place.repeated != 0;
        let mut allowance = if is_repeated { IN_REPEATED_CODE } else { TINY };
        for (&argument, &interest) in call.arguments.iter().zip(&summary.interests) {
            if interest & IS_CALLED != 0 && self.known_function(argument).is_some() {
                allowance += FOR_KNOWN_FUNCTION;
            } else if interest & IS_POLYMORPHIC != 0 && self.has_telling_formula(argument) {
                allowance += FOR_KNOWN_FORMULA;
            } else if interest & IS_INSPECTED != 0 && is_repeated {
                allowance += match self.definition(argument) {
                    Some((Primitive::Construct(_) | Primitive::Box(_), _)) => FOR_KNOWN_BLOCK,
                    _ if argument.variable().is_none() => FOR_CONSTANT,
                    _ => 0,
                };
            }
        }
        let is_result_used_here = call
            .continuations
            .first()
            .is_some_and(|&result| self.label_indices[result].is_some());
        if summary.returns_function {
            allowance += FOR_RETURNED_FUNCTION;
        } else if summary.returns_block && is_result_used_here && is_repeated {
            allowance += FOR_RETURNED_BLOCK;
        }
        allowance
    }

    fn has_telling_formula(&self, atom: Atom) -> bool {
        let formula: Formula = self.formula(atom);
        match self.program.tables.formulas.kind(formula) {
            FormulaKind::Array(kind) => *kind != ArrayKind::Generic,
            FormulaKind::Bytes | FormulaKind::Boxed(_) => true,
            _ => self.program.tables.formulas.is_immediate(formula),
        }
    }

    /// `None` while the body is being rewritten. `depth` bounds the chase through callees.
    fn summary(&mut self, known: usize, depth: u32) -> Option<Summary> {
        if !matches!(self.functions[known].state, State::Waiting | State::Walked) {
            return None;
        }
        if self.functions[known].summary.is_none() && depth < DEEPEST {
            // A recursive call finds this empty summary.
            self.functions[known].summary = Some(Summary::default());
            let function = self.functions[known].function.clone();
            self.functions[known].summary = Some(self.summarise(&function, depth));
        }
        self.functions[known].summary.clone()
    }

    fn summarise(&mut self, function: &Function, depth: u32) -> Summary {
        let mut summary = Summary::default();
        let mut interests: FxHashMap<Variable, u8> = FxHashMap::default();
        let mut note = |atom: Atom, interest: u8| {
            if let Atom::Variable(variable) = atom {
                *interests.entry(variable).or_default() |= interest;
            }
        };
        let (mut functions, mut blocks) = (Vec::new(), Vec::new());
        let mut pending = vec![function.body];
        while let Some(id) = pending.pop().filter(|_| summary.size <= LARGEST_COPY) {
            let node = &self.program.nodes[id];
            node.for_each_child(|child| pending.push(child));
            summary.size += weight(node);
            summary.mentions_itself |= node.variables().any(|variable| variable == function.name);
            match node {
                Node::Let {
                    variable,
                    primitive,
                    operands,
                    ..
                } => {
                    operands
                        .iter()
                        .for_each(|&operand| note(operand, interest_of(*primitive)));
                    if matches!(primitive, Primitive::Construct(_) | Primitive::Box(_)) {
                        blocks.push(Atom::from(*variable));
                    }
                }
                Node::Functions { group, .. } => {
                    functions.extend(group.iter().map(|member| Atom::from(member.name)))
                }
                Node::Case(case) => note(case.scrutinee, IS_INSPECTED),
                Node::Jump { target, arguments }
                    if function.continuations.first() == Some(target) =>
                {
                    summary.returns_function |= arguments
                        .iter()
                        .any(|argument| functions.contains(argument));
                    summary.returns_block |=
                        arguments.iter().any(|argument| blocks.contains(argument));
                }
                Node::Call(call) => {
                    note(call.callee, IS_CALLED);
                    let arguments = call.arguments.clone();
                    let callee = self
                        .known_function(self.resolve(call.callee))
                        .and_then(|callee| self.summary(callee, depth + 1));
                    for (argument, interest) in arguments
                        .into_iter()
                        .zip(callee.unwrap_or_default().interests)
                    {
                        note(argument, interest & !IS_INSPECTED);
                    }
                }
                _ => {}
            }
        }
        summary.interests = function
            .parameters
            .iter()
            .map(|parameter| interests.get(parameter).copied().unwrap_or(0))
            .collect();
        summary
    }
}

fn interest_of(primitive: Primitive) -> u8 {
    match primitive {
        _ if is_polymorphic(primitive) => IS_POLYMORPHIC,
        Primitive::Field(..)
        | Primitive::SetField(..)
        | Primitive::Unbox(_)
        | Primitive::Compare(..) => IS_INSPECTED,
        _ => 0,
    }
}

/// Roughly the instructions that a node becomes.
fn weight(node: &Node) -> u32 {
    match node {
        Node::Let { operands, .. } => 1 + operands.len() as u32 / 3,
        Node::Functions { group, .. } => 3 * group.len() as u32,
        Node::Continuations { .. } | Node::Unreachable => 0,
        Node::Jump { .. } => 1,
        Node::Call(call) => 2 + call.arguments.len() as u32 / 2,
        Node::Case(case) => case.arms.len().div_ceil(2) as u32,
    }
}
