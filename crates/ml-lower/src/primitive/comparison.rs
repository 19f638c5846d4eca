//! Polymorphic comparison, specialised where the type of the operands is a base type or a small tuple.

use lfoc::formula::Scalar;
use lfoc::named::Atom;
use lfoc::primitive::{FUNCTIONAL, Operand, Ordering, Relation, UNORDERED};
use lfoc::term::CommandId;
use lfoc::{Covariable, Formula, Literal, Primitive};
use ml_types::tree::{Class, Type};

use super::Use;
use crate::Lowerer;
use crate::builder::Datum;

const WIDEST_TUPLE: usize = 4;

impl Lowerer<'_> {
    pub(super) fn comparison_primitive(
        &mut self,
        name: &str,
        at: &Use,
        operands: &[Datum],
    ) -> Option<Datum> {
        let relation = match name {
            "equal" => Some(Relation::Equal),
            "notequal" => Some(Relation::NotEqual),
            "lessthan" => Some(Relation::Less),
            "lessequal" => Some(Relation::LessOrEqual),
            "greaterthan" => Some(Relation::Greater),
            "greaterequal" => Some(Relation::GreaterOrEqual),
            "compare" => None,
            _ => return None,
        };
        let &[left, right] = operands else {
            return None;
        };
        let ty = self.parameter_type(at.ty, 0);
        if let Some(components) = ty.and_then(|ty| self.narrow_tuple(ty)) {
            let formula = relation.map_or(Formula::INT, |_| Formula::BOOL);
            return Some(self.capture(formula, |this, result| {
                this.compare_tuples(&components, relation, [left, right], result)
            }));
        }
        Some(self.comparison(self.parameter_class(at, 0), relation, [left, right]))
    }

    /// With no relation, this is `compare`.
    fn comparison(
        &mut self,
        class: Class,
        relation: Option<Relation>,
        operands: [Datum; 2],
    ) -> Datum {
        let (operand, scalar) = match class {
            Class::Int => (Operand::Int, None),
            Class::String => (Operand::Bytes, None),
            Class::Float => (Operand::Float, Some(Scalar::Float)),
            Class::Int32 => (Operand::Int64, Some(Scalar::Int32)),
            Class::Int64 => (Operand::Int64, Some(Scalar::Int64)),
            Class::NativeInt => (Operand::Int64, Some(Scalar::Nativeint)),
            _ => return self.structural_comparison(relation, operands),
        };
        let operands =
            operands.map(|each| scalar.map_or(each, |scalar| self.unboxed(each, scalar)));
        let primitive = match relation {
            Some(relation) => Primitive::Compare(operand, relation),
            None => Primitive::Order(operand, Ordering::Total),
        };
        self.operation(primitive, &operands)
    }

    /// The components of a tuple type that is worth comparing in line. Only the last may be
    /// compound: an earlier one would have to be compared twice.
    fn narrow_tuple(&self, ty: Type) -> Option<Vec<Type>> {
        let is_base = |&ty: &Type| {
            matches!(
                self.program.class(ty),
                Class::Int | Class::Float | Class::String
            )
        };
        self.program.components(ty).filter(|components| {
            components.len() <= WIDEST_TUPLE && components.iter().rev().skip(1).all(is_base)
        })
    }

    /// The first components that differ decide.
    fn compare_tuples(
        &mut self,
        components: &[Type],
        relation: Option<Relation>,
        tuples: [Datum; 2],
        result: Covariable,
    ) -> CommandId {
        let shape = self.tuple_shape(components.len());
        for (index, &ty) in components.iter().enumerate() {
            let (class, formula) = (self.program.class(ty), self.formula(ty));
            let field = Primitive::Field(shape, index as u32);
            let pair = tuples.map(|tuple| self.operation_as(field, &[tuple], formula));
            let decide = |this: &mut Self| {
                let answer = match relation {
                    Some(relation @ (Relation::Equal | Relation::NotEqual))
                        if index + 1 < components.len() =>
                    {
                        Datum::bool(relation == Relation::NotEqual)
                    }
                    _ => this.comparison(class, relation, pair),
                };
                this.jump(result, &[answer])
            };
            if index + 1 == components.len() {
                return decide(self);
            }
            // Under `compare`, a NaN equals itself.
            let is_same = if relation.is_none() && class == Class::Float {
                let order = self.comparison(class, None, pair);
                self.compare_ints(Relation::Equal, order, Datum::int(0))
            } else {
                self.comparison(class, Some(Relation::Equal), pair)
            };
            self.check(is_same, true, decide);
        }
        self.unreachable()
    }

    fn structural_comparison(&mut self, relation: Option<Relation>, operands: [Datum; 2]) -> Datum {
        let is_immediate = |datum: &Datum| {
            matches!(
                datum.atom(),
                Atom::Constant(_) | Atom::Literal(Literal::Int(_))
            )
        };
        let ordering = match relation {
            Some(relation @ (Relation::Equal | Relation::NotEqual)) => {
                if operands.iter().any(is_immediate) {
                    return self.operation(Primitive::Compare(Operand::Any, relation), &operands);
                }
                Ordering::Equality
            }
            Some(_) => Ordering::Partial,
            None => Ordering::Total,
        };
        let order = self.operation(Primitive::Order(Operand::Any, ordering), &operands);
        let met_function = self.compare_ints(Relation::Equal, order, Datum::int(FUNCTIONAL));
        self.check(met_function, false, |this| {
            this.raise_invalid_argument("compare: functional value")
        });
        // `UNORDERED` is above 1, and satisfies only `<>`.
        let (relation, bound) = match relation {
            None => return order,
            Some(Relation::Greater) => (Relation::Equal, 1),
            Some(Relation::GreaterOrEqual) => (Relation::Below, UNORDERED),
            Some(relation) => (relation, 0),
        };
        self.compare_ints(relation, order, Datum::int(bound))
    }
}
