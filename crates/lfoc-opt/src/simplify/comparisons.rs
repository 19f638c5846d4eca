//! Decides comparisons, and narrows polymorphic ones to the formula of their operands.
//!
//! A relation is handled as the set of outcomes for which it holds.

use lfoc::formula::{FormulaKind, Scalar};
use lfoc::named::Atom;
use lfoc::primitive::{Effect, Operand, Ordering, Relation, UNORDERED};
use lfoc::{Formula, Literal, Primitive};

use super::Simplifier;
use super::facts::{Discriminant, Fact, Subject};
use super::lets::{Folded, Site};
use super::numbers::float;

const LESS: u8 = 1;
const EQUAL: u8 = 2;
const GREATER: u8 = 4;
const NAN: u8 = 8;
const ORDERED: u8 = LESS | EQUAL | GREATER;

const RELATIONS: [(Relation, u8); 6] = [
    (Relation::Equal, EQUAL),
    (Relation::NotEqual, LESS | GREATER | NAN),
    (Relation::Less, LESS),
    (Relation::LessOrEqual, LESS | EQUAL),
    (Relation::Greater, GREATER),
    (Relation::GreaterOrEqual, GREATER | EQUAL),
];

fn outcomes(relation: Relation) -> Option<u8> {
    RELATIONS
        .iter()
        .find(|entry| entry.0 == relation)
        .map(|entry| entry.1)
}

/// The comparison that holds for just these of the `possible` outcomes.
fn comparison(
    operand: Operand,
    holds: u8,
    possible: u8,
    left: Atom,
    right: Atom,
) -> Option<Folded> {
    if holds & possible == 0 || holds & possible == possible {
        return truth(holds & possible != 0);
    }
    let (relation, _) = RELATIONS
        .iter()
        .find(|entry| entry.1 & possible == holds & possible)?;
    let is_expressible =
        operand != Operand::Any || matches!(relation, Relation::Equal | Relation::NotEqual);
    Folded::to(Primitive::Compare(operand, *relation), &[left, right]).filter(|_| is_expressible)
}

fn mirrored(outcomes: u8) -> u8 {
    outcomes & (EQUAL | NAN) | (outcomes & LESS) << 2 | (outcomes & GREATER) >> 2
}

fn truth(holds: bool) -> Option<Folded> {
    Some(Folded::Atom(Atom::bool(holds)))
}

impl Simplifier<'_> {
    pub(super) fn fold_comparison(
        &self,
        operand: Operand,
        relation: Relation,
        left: Atom,
        right: Atom,
    ) -> Option<Folded> {
        if let Some(outcome) = self.facts.atom(Subject::Test(
            Primitive::Compare(operand, relation),
            left,
            right,
        )) {
            return Some(Folded::Atom(outcome));
        }
        match operand {
            Operand::Int | Operand::Int64 => self.fold_integers(operand, relation, left, right),
            Operand::Float => truth(relation.on(&float(left)?, &float(right)?)),
            Operand::Bytes => truth(relation.on(self.string(left)?, self.string(right)?)),
            Operand::Any => match self.are_same(left, right) {
                Some(are_same) => truth(are_same == (relation == Relation::Equal)),
                None => Folded::to(Primitive::Compare(Operand::Int, relation), &[left, right])
                    .filter(|_| self.is_int(left) && self.is_int(right)),
            },
        }
    }

    fn fold_integers(
        &self,
        operand: Operand,
        relation: Relation,
        left: Atom,
        right: Atom,
    ) -> Option<Folded> {
        let number = |atom| match self.discriminant(atom)? {
            Discriminant::Immediate(number) => Some(number),
            Discriminant::Block(_) => None,
        };
        match (number(left), number(right)) {
            (Some(left), Some(right)) => return truth(relation.on_integers(left, right)),
            (None, Some(constant)) => {
                if let Some(folded) =
                    self.fold_test_of_result(left, |result| relation.on_integers(result, constant))
                {
                    return Some(folded);
                }
            }
            (Some(_), None) => {
                return comparison(operand, mirrored(outcomes(relation)?), ORDERED, right, left);
            }
            (None, None) => {}
        }
        let (holds, possible) = (outcomes(relation)?, self.possible_orders(left, right));
        truth(holds & possible != 0)
            .filter(|_| holds & possible == 0 || holds & possible == possible)
    }

    /// A test on the result of a comparison is a comparison of its operands.
    pub(super) fn fold_test_of_result(
        &self,
        result: Atom,
        test: impl Fn(i64) -> bool,
    ) -> Option<Folded> {
        let (primitive, operands) = self.definition(result)?;
        let (Primitive::Order(operand, _) | Primitive::Compare(operand, _)) = primitive else {
            return None;
        };
        let (left, right) = (operands[0], operands[1]);
        let when = |result: i64, outcomes: u8| if test(result) { outcomes } else { 0 };
        let ordered = when(-1, LESS) | when(0, EQUAL) | when(1, GREATER);
        let (holds, possible) = match primitive {
            Primitive::Compare(..) if test(0) == test(1) => return truth(test(0)),
            Primitive::Compare(..) if test(1) => return Some(Folded::Atom(result)),
            Primitive::Compare(Operand::Bytes, _) => return None,
            Primitive::Compare(Operand::Float, relation) => (!outcomes(relation)?, ORDERED | NAN),
            Primitive::Compare(_, relation) => (!outcomes(relation)?, ORDERED),
            Primitive::Order(Operand::Float, Ordering::Total)
                if ordered != 0 && ordered != ORDERED =>
            {
                return None;
            }
            Primitive::Order(Operand::Float, Ordering::Partial | Ordering::Equality) => {
                (ordered | when(UNORDERED, NAN), ORDERED | NAN)
            }
            Primitive::Order(Operand::Any, _) if !self.is_int(left) && !self.is_int(right) => {
                return None;
            }
            _ => (ordered, ORDERED),
        };
        let folded = comparison(operand, holds, possible, left, right)?;
        // Strings are compared again only in place of the first time, and only if still unchanged.
        let is_repeatable = operand != Operand::Bytes || {
            let subject =
                self.place
                    .memory
                    .subject(&self.program.tables, primitive, operands, Formula::INT);
            let is_sole_test = matches!(primitive, Primitive::Order(_, Ordering::Equality))
                || result
                    .variable()
                    .is_some_and(|result| self.census.uses[result] == 1);
            is_sole_test && subject.and_then(|subject| self.facts.atom(subject)) == Some(result)
        };
        (matches!(folded, Folded::Atom(_)) || is_repeatable && self.is_local(result))
            .then_some(folded)
    }

    pub(super) fn fold_order(
        &mut self,
        site: &mut Site,
        operand: Operand,
        ordering: Ordering,
        left: Atom,
        right: Atom,
    ) -> Option<Folded> {
        if let (Some(left), Some(right)) = (self.integer(left), self.integer(right)) {
            return Some(Folded::Atom(Atom::int(left.cmp(&right) as i64)));
        }
        if operand != Operand::Any {
            return None;
        }
        // One integer says little: it may be a constant constructor, and the other a block.
        if self.is_int(left) && self.is_int(right) {
            return Folded::to(Primitive::Order(Operand::Int, ordering), &[left, right]);
        }
        let known = [left, right]
            .map(|atom| self.formula(atom))
            .into_iter()
            .find(|&formula| formula != Formula::ANY)?;
        match *self.program.tables.formulas.kind(known) {
            FormulaKind::Bytes if self.may_be(known, [left, right]) => {
                Folded::to(Primitive::Order(Operand::Bytes, ordering), &[left, right])
            }
            FormulaKind::Boxed(scalar) if self.may_be(known, [left, right]) => {
                let operand = if scalar == Scalar::Float {
                    Operand::Float
                } else {
                    Operand::Int64
                };
                Folded::to(
                    Primitive::Order(operand, ordering),
                    &[left, right].map(|atom| self.emit(site, Primitive::Unbox(scalar), &[atom])),
                )
            }
            _ => None,
        }
    }

    /// Records the outcome of the comparison that defines `test`.
    pub(super) fn learn_outcome(&mut self, test: Atom, outcome: bool) {
        let Some((primitive @ Primitive::Compare(operand, relation), operands)) =
            self.definition(test)
        else {
            return;
        };
        let (left, right) = (operands[0], operands[1]);
        match (operand, outcomes(relation)) {
            (Operand::Bytes, _) => {}
            (Operand::Int | Operand::Int64, Some(holds)) => {
                let possible =
                    self.possible_orders(left, right) & if outcome { holds } else { !holds };
                self.facts
                    .add(Subject::Order(left, right), Fact::Order(possible));
            }
            _ => self.facts.add(
                Subject::Test(primitive, left, right),
                Fact::Is(Atom::bool(outcome)),
            ),
        }
    }

    fn possible_orders(&self, left: Atom, right: Atom) -> u8 {
        let known = |left, right| match self.facts.get(Subject::Order(left, right)) {
            Some(Fact::Order(possible)) => possible,
            _ => ORDERED,
        };
        if left == right {
            EQUAL
        } else {
            known(left, right) & mirrored(known(right, left))
        }
    }

    fn are_same(&self, left: Atom, right: Atom) -> Option<bool> {
        let is_object = |atom| matches!(self.definition(atom), Some((primitive @ Primitive::Construct(_), _)) if primitive.effect(&self.program.tables) == Effect::Creates);
        match (self.is_immediate(left), self.is_immediate(right)) {
            _ if left == right => Some(true),
            (Some(true), Some(false)) | (Some(false), Some(true)) => Some(false),
            _ => (is_object(left) && is_object(right)).then_some(false),
        }
    }

    fn is_int(&self, atom: Atom) -> bool {
        self.is_immediate(atom) == Some(true)
    }

    fn may_be(&self, formula: Formula, atoms: [Atom; 2]) -> bool {
        atoms
            .iter()
            .all(|&atom| [formula, Formula::ANY].contains(&self.formula(atom)))
    }

    fn string(&self, atom: Atom) -> Option<&[u8]> {
        match atom {
            Atom::Literal(Literal::Bytes(string)) => Some(&self.program.tables.strings[string]),
            _ => None,
        }
    }
}
