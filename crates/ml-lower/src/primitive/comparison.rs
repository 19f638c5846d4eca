//! Polymorphic comparison, specialised where the type of the operands is a base type.

use lfoc::formula::Scalar;
use lfoc::named::Atom;
use lfoc::primitive::{FUNCTIONAL, Operand, Ordering, Relation, UNORDERED};
use lfoc::{Literal, Primitive};
use ml_types::tree::Class;

use super::Use;
use crate::Lowerer;
use crate::builder::Datum;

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
        let (operand, scalar) = match self.parameter_class(at, 0) {
            Class::Int => (Operand::Int, None),
            Class::String => (Operand::Bytes, None),
            Class::Float => (Operand::Float, Some(Scalar::Float)),
            Class::Int32 => (Operand::Int64, Some(Scalar::Int32)),
            Class::Int64 => (Operand::Int64, Some(Scalar::Int64)),
            Class::NativeInt => (Operand::Int64, Some(Scalar::Nativeint)),
            _ => return Some(self.structural_comparison(relation, [left, right])),
        };
        let operands =
            [left, right].map(|each| scalar.map_or(each, |scalar| self.unboxed(each, scalar)));
        let primitive = match relation {
            Some(relation) => Primitive::Compare(operand, relation),
            None => Primitive::Order(operand, Ordering::Total),
        };
        Some(self.operation(primitive, &operands))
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
