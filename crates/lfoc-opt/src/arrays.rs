//! In a program that makes no array of floats, a generic access need not test for one.

use lfoc::formula::{ArrayKind, Scalar};
use lfoc::named::{Node, Program};
use lfoc::{Formula, Primitive};

use crate::Rules;

pub fn arrays(program: &mut Program, rules: &mut Rules) {
    let order = program.preorder(program.entry);
    let (mut makes_flat, mut makes_generic, mut boxes_float) = (false, false, false);
    for &node in &order {
        let Node::Let {
            primitive,
            operands,
            ..
        } = &program.nodes[node]
        else {
            continue;
        };
        match primitive {
            Primitive::ArrayOfFloats
            | Primitive::ArrayOf(ArrayKind::Float)
            | Primitive::ArrayMake(ArrayKind::Float) => makes_flat = true,
            Primitive::ArrayOf(ArrayKind::Generic) | Primitive::ArrayMake(ArrayKind::Generic) => {
                makes_generic |= !operands.is_empty()
            }
            Primitive::Box(Scalar::Float) => boxes_float = true,
            // `BlockField`, which prints an uncaught exception, boxes a raw field.
            Primitive::Construct(_) | Primitive::Reserve(_) => {
                boxes_float |= operands
                    .iter()
                    .any(|field| field.formula(&program.tables) == Formula::FLOAT)
            }
            _ => {}
        }
    }
    if makes_flat || makes_generic && boxes_float {
        return;
    }
    for node in order {
        if let Node::Let { primitive, .. } = &mut program.nodes[node]
            && primitive.array_kind() == Some(ArrayKind::Generic)
        {
            rules.fire("array");
            *primitive = primitive.with_array_kind(ArrayKind::Word);
        }
    }
}
