//! How values lie in memory. The runtime's `layout.h` states the same facts, and explains them.

use lfoc::Shape;
use lfoc::formula::{Formulas, Scalar, Tag};
use lfoc_cps::ir::Code;

/// A word is a young pointer if its bits under this mask are [`YOUNG_BITS`].
pub const YOUNG_MASK: i64 = -0x0fff_ffff;
pub const YOUNG_BITS: i64 = 0x6000_0001;
pub const NURSERY_LIMIT: i64 = 0x6fff_0000;
/// What compiled code may allocate between two checks of the allocation pointer, in bytes.
pub const UNCHECKED_ALLOCATION: u32 = 4096;

/// The stack that a C function may use.
pub const C_STACK: i32 = 128 << 10;

pub const STATIC_START: i64 = 0x7000_0000;
pub const STATIC_CAPACITY: usize = 0x0fff_0000;
pub const HANDLER: i64 = 0x7000_0000;
pub const DEPTH_IN_DOUBT: i64 = 0x7000_0008;
pub const EMPTY_ARRAY: i64 = 0x7000_0010;

/// From a pointer to its block's header, and to the tag within that.
pub const HEADER_OFFSET: i32 = -1;
pub const TAG_OFFSET: i32 = 0;
pub const LENGTH_SHIFT: i64 = 24;
pub const TAG_COUNT: usize = 1 << 15;
pub const LARGEST_BLOCK: usize = (1 << 24) - 1;

pub const KIND_MASK: i64 = 14;
pub const STATIC: i64 = 16;
/// The bits of a header that say where its block lies and whether the collector has reached it.
pub const COLLECTOR_BITS: i64 = 0xf0;

pub const TAG_CLOSURE: i64 = 247;
pub const TAG_STRING: i64 = 252;
pub const TAG_FLOAT: i64 = 253;
pub const TAG_FLOAT_ARRAY: i64 = 254;
pub const TAG_BOXED_INTEGER: i64 = 255;

#[derive(Clone, Copy)]
pub enum Kind {
    Block = 0,
    Closure = 2,
    Continuation = 4,
    Array = 6,
    Floats = 8,
    String = 10,
    Int64 = 12,
    Nativeint = 14,
}

pub fn tagged(number: i64) -> i64 {
    number << 1
}

/// From a pointer to a field of its block.
pub fn field_offset(index: usize) -> i32 {
    7 + 8 * index as i32
}

fn header(kind: Kind, tag: i64, length: usize) -> i64 {
    (length as i64) << LENGTH_SHIFT | tag << 8 | kind as i64
}

pub fn block_header(formulas: &Formulas, shape: Shape) -> i64 {
    let size = formulas.field_count(shape);
    if formulas.is_float_record(shape) {
        return array_header(true, size);
    }
    let (Tag::Block(tag) | Tag::Immediate(tag)) = formulas.tag(shape);
    let raw_fields = formulas
        .fields(shape)
        .enumerate()
        .filter(|(_, field)| !field.formula.is_uniform());
    raw_fields.fold(
        header(Kind::Block, tag.into(), size),
        |header, (index, _)| header | 1 << (48 + index),
    )
}

/// The code pointer is the first field, and counts as raw.
pub fn closure_header(code: Code, captured: usize, raw_captured: usize) -> i64 {
    let has_parent = code.has_parent && captured > raw_captured;
    let kind = if has_parent {
        Kind::Continuation
    } else {
        Kind::Closure
    };
    // Code is aligned, so its address passes for an integer, and the header can stay short.
    let raw = if raw_captured == 0 {
        0
    } else {
        1 + raw_captured as i64
    };
    header(kind, code.arity.into(), 1 + captured) | raw << 48
}

pub fn array_header(is_flat: bool, length: usize) -> i64 {
    if is_flat {
        header(Kind::Floats, TAG_FLOAT_ARRAY, length)
    } else {
        header(Kind::Array, 0, length)
    }
}

pub fn string_header(length: usize) -> i64 {
    header(Kind::String, TAG_STRING, length)
}

pub fn box_header(scalar: Scalar) -> i64 {
    match scalar {
        Scalar::Float => header(Kind::Floats, TAG_FLOAT, 1),
        Scalar::Int64 => header(Kind::Int64, TAG_BOXED_INTEGER, 1),
        Scalar::Int32 | Scalar::Nativeint => header(Kind::Nativeint, TAG_BOXED_INTEGER, 1),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_runtime_has_the_same_addresses() {
        let (_, text) = lfc_runtime::SOURCES
            .iter()
            .find(|(name, _)| *name == "layout.h")
            .unwrap();
        for (name, address) in [
            ("YOUNG_BITS", YOUNG_BITS),
            ("NURSERY_LIMIT", NURSERY_LIMIT),
            ("STATIC_START", STATIC_START),
            ("HANDLER", HANDLER),
            ("DEPTH_IN_DOUBT", DEPTH_IN_DOUBT),
            ("EMPTY_ARRAY", EMPTY_ARRAY),
        ] {
            assert!(
                text.contains(&format!("#define LFC_{name} {address:#x}\n")),
                "{name}"
            );
        }
    }
}
