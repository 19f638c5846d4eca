//! Decides which allocations are static data.

use lfoc::formula::{ArrayKind, Tag};
use lfoc::named::Atom;
use lfoc::{Literal, Primitive, Tables};

use crate::ir::{Operand, Static};

/// How a block may be used.
#[derive(Clone, Copy)]
pub struct Lifetime {
    /// It is allocated at most once.
    pub is_once: bool,
    /// What it points to may be kept to the end of the program.
    pub is_permanent: bool,
}

/// The object that a primitive makes, if it can be static. `operands` has those that are constant.
/// A mutable field with another operand is left 0, to be set when the allocation would have run.
pub fn object(
    tables: &Tables,
    primitive: Primitive,
    operands: &[Option<Operand>],
    lifetime: Lifetime,
) -> Option<Static> {
    let formulas = &tables.formulas;
    let constants = || operands.iter().copied().collect::<Option<Vec<Operand>>>();
    match primitive {
        Primitive::Box(scalar) => match operands[0]? {
            Operand::Literal(Literal::Float(bits)) => Some(Static::Box(scalar, bits)),
            Operand::Literal(Literal::Int64(number)) => Some(Static::Box(scalar, number as u64)),
            _ => None,
        },
        Primitive::Construct(shape) if !formulas.has_mutable_field(shape) => {
            Some(Static::Block(shape, constants()?))
        }
        Primitive::Construct(shape) if lifetime.is_once => {
            let mut fields = Vec::new();
            for (field, &operand) in formulas.fields(shape).zip(operands) {
                let retains = field.is_mutable && formulas.may_be_pointer(field.formula);
                if retains && !lifetime.is_permanent {
                    return None;
                }
                fields.push(operand.or(field.is_mutable.then(|| zero(field.formula)))?);
            }
            Some(Static::Block(shape, fields))
        }
        Primitive::ArrayOf(kind @ (ArrayKind::Int | ArrayKind::Float))
            if lifetime.is_once && !operands.is_empty() =>
        {
            Some(Static::Array(kind, constants()?))
        }
        _ => None,
    }
}

fn zero(formula: lfoc::Formula) -> Operand {
    Operand::Literal(match formula {
        lfoc::Formula::FLOAT => Literal::Float(0),
        lfoc::Formula::INT64 => Literal::Int64(0),
        _ => Literal::Int(0),
    })
}

/// The operand of an atom that is not a variable.
pub fn literal(tables: &Tables, atom: Atom) -> Option<Operand> {
    match atom {
        Atom::Variable(_) => None,
        Atom::Literal(literal) => Some(Operand::Literal(literal)),
        Atom::Constant(shape) => {
            let (Tag::Immediate(tag) | Tag::Block(tag)) = tables.formulas.tag(shape);
            Some(Operand::int(tag.into()))
        }
    }
}
