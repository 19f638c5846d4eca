//! Passes the parts of a box or a small immutable block in place of the whole.
//!
//! ```text
//! f(p, α•) = ⟨p | μ̃(x, y).c⟩   →   f(x, y, α•) = c        by η for ⊗
//! ```
//!
//! This holds for results and for the parameters of loops too. It pays where a sender builds the
//! value and a receiver takes it apart. Each send and each receiver grows by at most a block's width.

use cranelift_entity::{EntitySet, SecondaryMap};
use lfoc::formula::FormulaKind;
use lfoc::named::{Atom, Node, Program};
use lfoc::{Formula, Primitive, Shape, Variable};

use crate::analysis::identity;
use crate::ports::{Form, Passing, Port, Ports, Receiver};
use crate::{Rules, simplify};

const WIDEST_BLOCK: usize = 6;
/// About as many words, and as many floats, as travel in registers.
const MOST_PASSED: usize = 7;
const MOST_IN_LOOP: usize = 16;
const LONGEST_ENTRY: usize = 24;
const MOST_ROUNDS: usize = 16;

type Forms = SecondaryMap<Variable, Option<Form>>;

pub fn flatten(program: &mut Program, rules: &mut Rules) {
    let ports = Ports::of(program);
    let mut planner = Planner {
        program,
        ports: &ports,
        forms: Forms::new(),
        may_rebuild: !identity::is_observed(program),
    };
    planner.propose();
    if (0..MOST_ROUNDS).all(|_| planner.withdraw()) {
        return;
    }
    let mut passing = SecondaryMap::new();
    let mut count = 0;
    for (slot, form) in ports
        .slots()
        .filter_map(|slot| Some((slot, planner.forms[slot]?)))
    {
        rules.fire(if matches!(form, Form::Box(_)) {
            "unboxed"
        } else {
            "flattened"
        });
        passing[slot] = Passing::Parts(form);
        count += 1;
    }
    if count > 0 {
        ports.rewrite(program, &passing);
        simplify::tidy(program, rules);
    }
}

struct Planner<'a> {
    program: &'a Program,
    ports: &'a Ports,
    forms: Forms,
    /// Whether a block may be built again after it has been taken apart.
    may_rebuild: bool,
}

impl Planner<'_> {
    /// Picks the slots that lie between an allocation and a read of its parts.
    fn propose(&mut self) {
        let ports = self.ports;
        let allocated = |slot: Variable| {
            ports.sources[slot]
                .iter()
                .find_map(|&source| self.built(source).filter(|_| !self.is_static(source)))
        };
        let fresh = spread(ports, allocated, |slot| ports.targets[slot].to_vec());
        let read = spread(
            ports,
            |slot| self.reads(slot).flatten().next(),
            |slot| self.source_slots(slot).collect(),
        );
        for port in &ports.ports {
            let is_local = matches!(port.receiver, Receiver::Continuation(_));
            let mut passed: Vec<Formula> = port
                .slots
                .iter()
                .map(|&slot| self.program.formula(slot))
                .collect();
            for &slot in &port.slots {
                let Some(form) = fresh[slot].filter(|&form| {
                    read[slot] == Some(form) || is_local && matches!(form, Form::Box(_))
                }) else {
                    continue;
                };
                let parts = form
                    .reads(self.program)
                    .into_iter()
                    .map(|read| read.result(&self.program.tables));
                let after: Vec<Formula> = passed.iter().copied().chain(parts).collect();
                let floats = after
                    .iter()
                    .filter(|&&formula| formula == Formula::FLOAT)
                    .count();
                let limit = if is_local { MOST_IN_LOOP } else { MOST_PASSED };
                let is_box_in_view =
                    matches!(form, Form::Box(_)) && port.receiver != Receiver::Callers;
                if is_box_in_view || floats <= limit && after.len() - floats - 1 <= limit {
                    passed = after;
                    if let Some(whole) = passed.iter().position(|formula| formula.is_uniform()) {
                        passed.swap_remove(whole);
                    }
                    self.forms[slot] = Some(form);
                }
            }
        }
    }

    /// Drops the slots that are unsafe or unprofitable, given the others. Says whether there were any.
    fn withdraw(&mut self) -> bool {
        let rebuilt = self.rebuilt();
        let mut pending: Vec<Variable> = self.ports.slots().collect();
        let mut changed = false;
        while let Some(slot) = pending.pop() {
            if let (Some(form), Some(port)) = (self.forms[slot], self.ports.port(slot))
                && (!self.is_safe(slot, form)
                    || rebuilt.contains(slot) && !self.is_worth_rebuilding(slot, port, form))
            {
                self.forms[slot] = None;
                pending.extend(&self.ports.targets[slot]);
                changed = true;
            }
        }
        changed
    }

    /// The slots whose value is wanted whole, here or further on.
    fn rebuilt(&self) -> EntitySet<Variable> {
        let is_wanted_whole = |&slot: &Variable| {
            let form = self.forms[slot];
            self.ports.leaked.contains(slot)
                || self.reads(slot).any(|read| read != form)
                || self.ports.targets[slot]
                    .iter()
                    .any(|&target| self.forms[target] != form)
        };
        let is_flat = |slot: &Variable| self.forms[*slot].is_some();
        let mut pending: Vec<Variable> = self
            .ports
            .slots()
            .filter(is_flat)
            .filter(is_wanted_whole)
            .collect();
        let mut rebuilt = EntitySet::new();
        while let Some(slot) = pending.pop() {
            if rebuilt.insert(slot) {
                pending.extend(self.source_slots(slot).filter(is_flat));
            }
        }
        rebuilt
    }

    /// Building a block again pays only if no sender had it already.
    fn is_worth_rebuilding(&self, slot: Variable, port: &Port, form: Form) -> bool {
        let is_parameter = matches!(port.receiver, Receiver::Function(_));
        let is_spare = |&source: &Atom| {
            let Atom::Variable(variable) = source else {
                return false;
            };
            if self.built(source).is_some() {
                self.reads(variable).all(|read| read.is_some())
                    && !self.ports.leaked.contains(variable)
                    && (!is_parameter || self.ports.targets[variable].len() == 1)
            } else {
                !is_parameter && self.forms[variable].is_some()
            }
        };
        matches!(form, Form::Box(_))
            || self.may_rebuild
                && !self.ports.open.contains(slot)
                && self.ports.sources[slot].iter().all(is_spare)
    }

    /// Whether every sender's value is sure to have the form.
    fn is_safe(&self, slot: Variable, form: Form) -> bool {
        let sources = &self.ports.sources[slot];
        let is_sure = |source: &Atom| {
            self.built(*source) == Some(form)
                || source.variable().is_some_and(|variable| {
                    self.forms[variable] == Some(form) || self.implied(variable) == Some(form)
                })
        };
        if self.implied(slot) == Some(form) || self.is_read_on_entry(slot, form) {
            // An unsafe cast can pass a constant as a placeholder.
            sources.iter().all(|source| source.variable().is_some())
        } else {
            !self.ports.open.contains(slot) && sources.iter().all(is_sure)
        }
    }

    /// The form that a variable's formula tells.
    fn implied(&self, variable: Variable) -> Option<Form> {
        let (formulas, formula) = (
            &self.program.tables.formulas,
            self.program.formula(variable),
        );
        match formulas.kind(formula) {
            FormulaKind::Boxed(scalar) => Some(Form::Box(*scalar)),
            FormulaKind::Tensor(_) => self.block(Shape::new(formula, 0)),
            _ => formulas
                .sum(formula)
                .filter(|sum| sum.alternatives.len() == 1)
                .and_then(|_| self.block(Shape::new(formula, 0))),
        }
    }

    fn is_read_on_entry(&self, slot: Variable, form: Form) -> bool {
        let next = |&node: &_| match self.program.nodes[node] {
            Node::Let { rest, .. }
            | Node::Continuations { rest, .. }
            | Node::Functions { rest, .. } => Some(rest),
            _ => None,
        };
        let mut entry =
            std::iter::successors(self.ports.survey.binder(slot), next).take(LONGEST_ENTRY);
        entry.any(|node| matches!(&self.program.nodes[node], Node::Let { primitive, operands, .. } if self.form_read_by(*primitive) == Some(form) && operands[0] == slot.into()))
    }

    /// For each primitive or case that uses a variable, the form of which it reads a part.
    fn reads(&self, variable: Variable) -> impl Iterator<Item = Option<Form>> + '_ {
        self.ports.survey.uses[variable]
            .iter()
            .filter_map(move |&user| match &self.program.nodes[user] {
                Node::Let { primitive, .. } => Some(self.form_read_by(*primitive)),
                Node::Case(_) => Some(None),
                _ => None,
            })
    }

    fn form_read_by(&self, primitive: Primitive) -> Option<Form> {
        match primitive {
            Primitive::Unbox(scalar) => Some(Form::Box(scalar)),
            Primitive::Field(shape, _) => self.block(shape),
            _ => None,
        }
    }

    fn built(&self, atom: Atom) -> Option<Form> {
        match self.ports.survey.definition(self.program, atom)?.0 {
            Primitive::Box(scalar) => Some(Form::Box(scalar)),
            Primitive::Construct(shape) => self.block(shape),
            _ => None,
        }
    }

    fn is_static(&self, atom: Atom) -> bool {
        self.ports
            .survey
            .definition(self.program, atom)
            .is_some_and(|(_, operands)| {
                operands.iter().all(|operand| operand.variable().is_none())
            })
    }

    fn block(&self, shape: Shape) -> Option<Form> {
        let formulas = &self.program.tables.formulas;
        ((1..=WIDEST_BLOCK).contains(&formulas.field_count(shape))
            && !formulas.has_mutable_field(shape))
        .then_some(Form::Block(shape))
    }

    fn source_slots(&self, slot: Variable) -> impl Iterator<Item = Variable> + '_ {
        self.ports.sources[slot]
            .iter()
            .filter_map(|source| source.variable())
            .filter(|&source| self.ports.port(source).is_some())
    }
}

/// Gives each slot its own form, or else that of a slot that leads to it.
fn spread(
    ports: &Ports,
    own: impl Fn(Variable) -> Option<Form>,
    next: impl Fn(Variable) -> Vec<Variable>,
) -> Forms {
    let mut forms = Forms::new();
    let mut pending: Vec<Variable> = ports.slots().collect();
    pending.iter().for_each(|&slot| forms[slot] = own(slot));
    while let Some(slot) = pending.pop() {
        let Some(form) = forms[slot] else { continue };
        for other in next(slot) {
            if forms[other].is_none() {
                forms[other] = Some(form);
                pending.push(other);
            }
        }
    }
    forms
}
