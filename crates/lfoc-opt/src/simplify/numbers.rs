//! Constant folding and the identities of arithmetic.

use lfoc::arithmetic::{float_to_int64, wrap_int};
use lfoc::formula::Tag;
use lfoc::named::Atom;
use lfoc::primitive::{Conversion, FloatOperation, IntegerOperation, Operand, Relation};
use lfoc::{Literal, Primitive};

use super::Simplifier;
use super::lets::{Folded, Site};

impl Simplifier<'_> {
    pub(super) fn fold_number(&self, primitive: Primitive, operands: &[Atom]) -> Option<Folded> {
        match (primitive, operands) {
            (Primitive::Int(operation), &[left, right]) => self.fold_int(operation, left, right),
            (Primitive::Int64(operation), &[left, right]) => {
                match (self.integer(left), self.integer(right)) {
                    (Some(left), Some(right)) => {
                        literal(Literal::Int64(operation.on_int64s(left, right)?))
                    }
                    (_, Some(right)) => is_neutral(operation, right).then_some(Folded::Atom(left)),
                    _ => None,
                }
            }
            (Primitive::Float(operation), &[left, right]) => match (float(left), float(right)) {
                (Some(left), Some(right)) => float_literal(operation.on(left, right)),
                (None, Some(divisor))
                    if operation == FloatOperation::Divide && has_exact_inverse(divisor) =>
                {
                    Folded::to(
                        Primitive::Float(FloatOperation::Multiply),
                        &[left, Atom::Literal(Literal::float(1.0 / divisor))],
                    )
                }
                _ => None,
            },
            (Primitive::FloatUnary(function), &[operand]) => {
                float_literal(function.on(float(operand)?))
            }
            (Primitive::Convert(conversion), &[operand]) => {
                self.fold_conversion(conversion, operand)
            }
            _ => None,
        }
    }

    /// The number that a constant is at run time.
    pub(super) fn integer(&self, atom: Atom) -> Option<i64> {
        match atom {
            Atom::Literal(Literal::Int(number) | Literal::Int64(number)) => Some(number),
            Atom::Constant(shape) => match self.program.tables.formulas.tag(shape) {
                Tag::Immediate(number) => Some(number.into()),
                Tag::Block(_) => None,
            },
            _ => None,
        }
    }

    fn fold_int(&self, operation: IntegerOperation, left: Atom, right: Atom) -> Option<Folded> {
        use IntegerOperation::{Add, And, Multiply, Or, Remainder, Subtract, Xor};
        let constant = match (self.integer(left), self.integer(right)) {
            (Some(left), Some(right)) => {
                return literal(Literal::Int(operation.on_ints(left, right)?));
            }
            (Some(_), None) if matches!(operation, Add | Multiply | And | Or | Xor) => {
                return Folded::to(Primitive::Int(operation), &[right, left]);
            }
            (_, None) => {
                return (left == right && matches!(operation, Subtract | Xor))
                    .then_some(Folded::Atom(Atom::int(0)));
            }
            (None, Some(constant)) => constant,
        };
        match (operation, constant) {
            _ if is_neutral(operation, constant) => Some(Folded::Atom(left)),
            (Multiply | And, 0) | (Remainder, 1 | -1) => literal(Literal::Int(0)),
            (Subtract, _) => Folded::to(
                Primitive::Int(Add),
                &[left, Atom::int(wrap_int(constant.wrapping_neg()))],
            ),
            (Add | Multiply | And | Or | Xor, _) => {
                let (inner, operands) = self.definition(left).filter(|_| self.is_local(left))?;
                let merged = operation.on_ints(self.integer(*operands.get(1)?)?, constant)?;
                (inner == Primitive::Int(operation))
                    .then(|| Folded::to(inner, &[operands[0], Atom::int(merged)]))?
            }
            _ => None,
        }
    }

    /// `x mod 2ⁿ = 0` is `x land (2ⁿ − 1) = 0`, whatever the sign of `x`.
    pub(super) fn fold_divisibility(
        &mut self,
        site: &mut Site,
        test: Primitive,
        operands: &[Atom],
    ) -> Option<Folded> {
        let Primitive::Compare(Operand::Int, Relation::Equal | Relation::NotEqual) = test else {
            return None;
        };
        let (Primitive::Int(IntegerOperation::Remainder), division) =
            self.definition(operands[0])?
        else {
            return None;
        };
        let (dividend, divisor) = (division[0], self.integer(division[1])?);
        if self.integer(operands[1]) != Some(0)
            || divisor <= 0
            || divisor.count_ones() != 1
            || !self.is_local(operands[0])
        {
            return None;
        }
        let bits = self.emit(
            site,
            Primitive::Int(IntegerOperation::And),
            &[dividend, Atom::int(divisor - 1)],
        );
        Folded::to(test, &[bits, operands[1]])
    }

    fn fold_conversion(&self, conversion: Conversion, operand: Atom) -> Option<Folded> {
        use Conversion as C;
        if let Some((Primitive::Convert(inner), operands)) = self.definition(operand) {
            return match (inner, conversion) {
                (C::IntToInt64, C::Int64ToInt)
                | (C::FloatToBits, C::BitsToFloat)
                | (C::BitsToFloat, C::FloatToBits) => Some(Folded::Atom(operands[0])),
                (C::Narrow32, C::Narrow32) => Some(Folded::Atom(operand)),
                _ => None,
            };
        }
        literal(match conversion {
            C::IntToFloat | C::Int64ToFloat => Literal::float(self.integer(operand)? as f64),
            C::FloatToInt => Literal::Int(wrap_int(float_to_int64(float(operand)?))),
            C::FloatToInt64 => Literal::Int64(float_to_int64(float(operand)?)),
            C::IntToInt64 => Literal::Int64(self.integer(operand)?),
            C::Int64ToInt => Literal::Int(wrap_int(self.integer(operand)?)),
            C::FloatToBits => Literal::Int64(float(operand)?.to_bits() as i64),
            C::BitsToFloat => Literal::Float(self.integer(operand)? as u64),
            C::Narrow32 => Literal::Int64((self.integer(operand)? as i32).into()),
        })
    }

    /// Whether an atom needs no closure to reach the current function.
    pub(super) fn is_local(&self, atom: Atom) -> bool {
        atom.variable()
            .is_none_or(|variable| self.homes[variable].function == self.place.home.function)
    }
}

pub(super) fn float(atom: Atom) -> Option<f64> {
    match atom {
        Atom::Literal(Literal::Float(bits)) => Some(f64::from_bits(bits)),
        _ => None,
    }
}

fn literal(literal: Literal) -> Option<Folded> {
    Some(Folded::Atom(Atom::Literal(literal)))
}

/// The sign of a NaN depends on the processor, so it is left to the target.
fn float_literal(number: f64) -> Option<Folded> {
    literal(Literal::float(number)).filter(|_| !number.is_nan())
}

fn has_exact_inverse(number: f64) -> bool {
    const FRACTION: u64 = (1 << 52) - 1;
    number.is_normal() && number.to_bits() & FRACTION == 0 && (1.0 / number).is_normal()
}

fn is_neutral(operation: IntegerOperation, right: i64) -> bool {
    match operation {
        IntegerOperation::Multiply | IntegerOperation::Divide => right == 1,
        IntegerOperation::And => right == -1,
        IntegerOperation::Remainder => false,
        _ => right == 0,
    }
}
