//! How the text format writes symbols, names and primitives. The printer and the parser share it.
//!
//! Files that were written with these spellings must stay readable: add to them, and change none.

use std::fmt::{self, Write};

use lfc_source::Symbol;

use crate::formula::{ArrayKind, Scalar};
use crate::primitive::{
    Conversion, FloatFunction, FloatOperation, IntegerOperation, Operand, Ordering, Primitive,
    Relation, Width,
};
use crate::tables::CType;

pub const VERSION: i64 = 1;

pub const RESERVED: [&str; 5] = ["let", "rec", "and", "in", "mu"];

pub const BASE_FORMULAS: [&str; 7] = ["any", "int", "float", "int64", "bytes", "bool", "unit"];

pub const C_TYPES: [(CType, &str); 8] = [
    (CType::Int, "int"),
    (CType::Int32, "int32"),
    (CType::Int64, "int64"),
    (CType::Float, "float"),
    (CType::Bool, "bool"),
    (CType::Bytes, "bytes"),
    (CType::Unit, "unit"),
    (CType::Word, "any"),
];

/// A name as it is written: `x#2` is another binder than `x`, with the same name in the source.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Name {
    pub base: Symbol,
    /// 0 if there is none.
    pub suffix: u32,
}

impl Name {
    pub fn plain(base: impl Into<Symbol>) -> Name {
        Name {
            base: base.into(),
            suffix: 0,
        }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let base = self.base.as_str();
        if !base.is_empty() && word_length(base) == base.len() && !RESERVED.contains(&base) {
            formatter.write_str(base)?;
        } else {
            formatter.write_str(&quoted(base.as_bytes(), '`'))?;
        }
        match self.suffix {
            0 => Ok(()),
            suffix => write!(formatter, "#{suffix}"),
        }
    }
}

/// The length of the word that starts `text`. A word goes on past a dot that follows a capitalised
/// part, as in `List.map`, unless a command starts there.
pub fn word_length(text: &str) -> usize {
    let part = |text: &str| {
        let starts = |c: char| (c.is_alphabetic() || c == '_') && !matches!(c, 'μ' | 'µ');
        if !text.starts_with(starts) {
            return 0;
        }
        text.find(|c: char| !c.is_alphanumeric() && !matches!(c, '_' | '\''))
            .unwrap_or(text.len())
    };
    let (mut start, mut end) = (0, part(text));
    while text[start..].starts_with(|c: char| c.is_ascii_uppercase())
        && let Some(rest) = text[end..].strip_prefix('.')
        && !matches!(
            &rest[..part(rest)],
            "" | "let" | "rec" | "case" | "unreachable"
        )
    {
        start = end + 1;
        end = start + part(rest);
    }
    end
}

/// The bytes between two quotes, in printable ASCII.
pub fn quoted(bytes: &[u8], quote: char) -> String {
    let mut text = String::from(quote);
    for &byte in bytes {
        match char::from(byte) {
            '\n' => text.push_str("\\n"),
            '\t' => text.push_str("\\t"),
            c if c == quote || c == '\\' => text.extend(['\\', c]),
            c @ ' '..='~' => text.push(c),
            _ => write!(text, "\\x{byte:02x}").unwrap_or_default(),
        }
    }
    text.push(quote);
    text
}

pub fn scalar(scalar: Scalar) -> &'static str {
    match scalar {
        Scalar::Float => "float",
        Scalar::Int32 => "int32",
        Scalar::Int64 => "int64",
        Scalar::Nativeint => "nativeint",
    }
}

pub fn array_kind(kind: ArrayKind) -> &'static str {
    match kind {
        ArrayKind::Generic => "generic",
        ArrayKind::Float => "float",
        ArrayKind::Int => "int",
        ArrayKind::Word => "word",
    }
}

const INTEGER_OPERATIONS: [(IntegerOperation, &str); 11] = [
    (IntegerOperation::Add, "add"),
    (IntegerOperation::Subtract, "sub"),
    (IntegerOperation::Multiply, "mul"),
    (IntegerOperation::Divide, "div"),
    (IntegerOperation::Remainder, "rem"),
    (IntegerOperation::And, "and"),
    (IntegerOperation::Or, "or"),
    (IntegerOperation::Xor, "xor"),
    (IntegerOperation::ShiftLeft, "lsl"),
    (IntegerOperation::ShiftRight, "lsr"),
    (IntegerOperation::ShiftRightSigned, "asr"),
];

const OPERANDS: [(Operand, &str); 5] = [
    (Operand::Int, "int"),
    (Operand::Int64, "int64"),
    (Operand::Float, "float"),
    (Operand::Bytes, "bytes"),
    (Operand::Any, "any"),
];

const RELATIONS: [(Relation, &str); 7] = [
    (Relation::Equal, "eq"),
    (Relation::NotEqual, "ne"),
    (Relation::Less, "lt"),
    (Relation::LessOrEqual, "le"),
    (Relation::Greater, "gt"),
    (Relation::GreaterOrEqual, "ge"),
    (Relation::Below, "below"),
];

const ORDERINGS: [(Ordering, &str); 3] = [
    (Ordering::Total, "compare"),
    (Ordering::Partial, "compare_partial"),
    (Ordering::Equality, "compare_equal"),
];

const WIDTHS: [(Width, &str); 4] = [
    (Width::Bits8, "8"),
    (Width::Bits16, "16"),
    (Width::Bits32, "32"),
    (Width::Bits64, "64"),
];

const SINGLES: [(Primitive, &str); 32] = {
    use Primitive as P;
    [
        (P::Float(FloatOperation::Add), "float.add"),
        (P::Float(FloatOperation::Subtract), "float.sub"),
        (P::Float(FloatOperation::Multiply), "float.mul"),
        (P::Float(FloatOperation::Divide), "float.div"),
        (P::FloatUnary(FloatFunction::Negate), "float.neg"),
        (P::FloatUnary(FloatFunction::Absolute), "float.abs"),
        (P::FloatUnary(FloatFunction::SquareRoot), "float.sqrt"),
        (P::FloatUnary(FloatFunction::Floor), "float.floor"),
        (P::FloatUnary(FloatFunction::Ceiling), "float.ceil"),
        (P::FloatUnary(FloatFunction::Truncate), "float.trunc"),
        (P::Convert(Conversion::IntToFloat), "int.to_float"),
        (P::Convert(Conversion::FloatToInt), "float.to_int"),
        (P::Convert(Conversion::IntToInt64), "int.to_int64"),
        (P::Convert(Conversion::Int64ToInt), "int64.to_int"),
        (P::Convert(Conversion::Int64ToFloat), "int64.to_float"),
        (P::Convert(Conversion::FloatToInt64), "float.to_int64"),
        (P::Convert(Conversion::FloatToBits), "float.to_bits"),
        (P::Convert(Conversion::BitsToFloat), "float.of_bits"),
        (P::Convert(Conversion::Narrow32), "int64.narrow32"),
        (P::ArrayOfFloats, "float_array.create"),
        (P::ArrayLength, "array.length"),
        (P::BytesCreate, "bytes.create"),
        (P::BytesLength, "bytes.length"),
        (P::BytesBlit, "bytes.blit"),
        (P::BytesFill, "bytes.fill"),
        (P::Hash, "any.hash"),
        (P::IsImmediate, "any.is_immediate"),
        (P::BlockTag, "block.tag"),
        (P::BlockSize, "block.size"),
        (P::BlockField, "block.field"),
        (P::Opaque, "opaque"),
        (P::Collect, "collect"),
    ]
};

/// Every primitive that mentions no shape and no C function, with its name after the `%`.
pub fn plain_primitives() -> Vec<(Primitive, String)> {
    use Primitive as P;
    let mut all: Vec<_> = SINGLES.map(|(p, name)| (p, name.to_owned())).into();
    let mut add = |primitive, family: &str, name: &str| {
        all.push((primitive, format!("{family}.{name}")));
    };
    for (operation, name) in INTEGER_OPERATIONS {
        add(P::Int(operation), "int", name);
        add(P::Int64(operation), "int64", name);
    }
    for (operand, family) in OPERANDS {
        for (relation, name) in RELATIONS {
            add(P::Compare(operand, relation), family, name);
        }
        for (ordering, name) in ORDERINGS {
            add(P::Order(operand, ordering), family, name);
        }
    }
    for boxed in Scalar::ALL {
        add(P::Box(boxed), scalar(boxed), "box");
        add(P::Unbox(boxed), scalar(boxed), "unbox");
    }
    for kind in ArrayKind::ALL {
        let family = match kind {
            ArrayKind::Generic => "array".to_owned(),
            _ => format!("{}_array", array_kind(kind)),
        };
        add(P::ArrayOf(kind), &family, "of");
        add(P::ArrayMake(kind), &family, "make");
        add(P::ArrayGet(kind), &family, "get");
        add(P::ArraySet(kind), &family, "set");
        add(P::ArraySub(kind), &family, "sub");
        add(P::ArrayBlit(kind), &family, "blit");
        add(P::ArrayFill(kind), &family, "fill");
    }
    for (width, bits) in WIDTHS {
        add(P::BytesGet(width), "bytes", &format!("get{bits}"));
        add(P::BytesSet(width), "bytes", &format!("set{bits}"));
    }
    all
}

/// The name after the `%`, without the shape that some primitives add to it.
pub fn primitive(primitive: Primitive) -> &'static str {
    use std::sync::LazyLock;
    static NAMES: LazyLock<rustc_hash::FxHashMap<Primitive, String>> =
        LazyLock::new(|| plain_primitives().into_iter().collect());
    match primitive {
        Primitive::Construct(_) => "new",
        Primitive::Field(..) => "get",
        Primitive::SetField(..) => "set",
        Primitive::Reserve(_) => "reserve",
        Primitive::Initialise(..) => "init",
        Primitive::External(_) => "external",
        _ => NAMES.get(&primitive).map_or("unnamed", String::as_str),
    }
}
