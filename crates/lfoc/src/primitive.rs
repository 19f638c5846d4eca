//! The operations that the calculus takes as given.
//!
//! No primitive checks its operands or raises: bounds and divisors are tested by the term around it.

use crate::formula::{ArrayKind, Components, Formula, Formulas, Scalar, Shape};
use crate::tables::{ExternalId, Tables};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Primitive {
    /// `int, int → int`, wrapping at 63 bits.
    Int(IntegerOperation),
    /// `int64, int64 → int64`, wrapping; the count of a shift is an `int64` too.
    Int64(IntegerOperation),
    /// `float, float → float`.
    Float(FloatOperation),
    /// `float → float`.
    FloatUnary(FloatFunction),
    Convert(Conversion),
    /// Two operands to `bool`. Only `NotEqual` holds of a NaN. `Operand::Any` compares the words
    /// themselves, which is physical equality, and takes only `Equal` and `NotEqual`.
    Compare(Operand, Relation),
    /// Two operands to -1, 0 or 1, or to [`UNORDERED`] or [`FUNCTIONAL`]. `Operand::Any` is
    /// structural, in OCaml's order.
    Order(Operand, Ordering),
    /// A raw number to its box.
    Box(Scalar),
    Unbox(Scalar),

    /// The fields to a new block; the shape has at least one.
    Construct(Shape),
    /// `block → field`.
    Field(Shape, u32),
    /// `block, value → unit`; the field is mutable.
    SetField(Shape, u32),
    /// Like `Construct`, but `Initialise` may then replace fields, immutable ones too, until the
    /// block is first read. This builds cyclic values, and lists from the front.
    Reserve(Shape),
    /// `block, value → unit`.
    Initialise(Shape, u32),

    /// Any number of elements to a new array.
    ArrayOf(ArrayKind),
    /// `length, element → array`. The length may be 0.
    ArrayMake(ArrayKind),
    /// `length → array` of unspecified floats.
    ArrayOfFloats,
    /// `array → int`.
    ArrayLength,
    /// `array, index → element`.
    ArrayGet(ArrayKind),
    /// `array, index, element → unit`.
    ArraySet(ArrayKind),
    /// `array, offset, length → array`.
    ArraySub(ArrayKind),
    /// `source, offset, target, offset, length → unit`. The ranges may overlap.
    ArrayBlit(ArrayKind),
    /// `array, offset, length, element → unit`.
    ArrayFill(ArrayKind),

    /// `length → bytes` of unspecified contents.
    BytesCreate,
    /// `bytes → int`.
    BytesLength,
    /// `bytes, offset → number`, little-endian.
    BytesGet(Width),
    /// `bytes, offset, number → unit`.
    BytesSet(Width),
    /// `source, offset, target, offset, length → unit`. The ranges may overlap.
    BytesBlit,
    /// `bytes, offset, length, byte → unit`.
    BytesFill,

    /// `meaningful count, total limit, seed, any → int`: OCaml's structural hash.
    Hash,
    /// `any → bool`.
    IsImmediate,
    /// `block → int`: OCaml's tag (247 closure, 252 bytes, 253 float, 254 flat array, 255 boxed integer).
    BlockTag,
    /// `block → int`: the number of fields.
    BlockSize,
    /// `block, index → any`. A raw field is read boxed.
    BlockField,
    /// `any → any`: the identity, which the optimiser does not see through.
    Opaque,
    /// `int → unit`: a minor collection for 0, otherwise a full one.
    Collect,
    /// A C function.
    External(ExternalId),
}

/// The result of a `Partial` order that met a NaN.
pub const UNORDERED: i64 = 2;
/// The result of a structural order that met a closure.
pub const FUNCTIONAL: i64 = 3;

/// A divisor is never 0, and the least number divided by -1 wraps. A shift count is taken modulo 64.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum IntegerOperation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    /// Fills with zeros.
    ShiftRight,
    /// Fills with the sign.
    ShiftRightSigned,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum FloatOperation {
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum FloatFunction {
    Negate,
    Absolute,
    SquareRoot,
    Floor,
    Ceiling,
    Truncate,
}

/// A float that is NaN or out of range converts to the least `int64`, as on x86-64.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Conversion {
    IntToFloat,
    /// `FloatToInt64`, then `Int64ToInt`.
    FloatToInt,
    IntToInt64,
    /// Keeps the low 63 bits.
    Int64ToInt,
    Int64ToFloat,
    FloatToInt64,
    FloatToBits,
    BitsToFloat,
    /// `int64 → int64`: extends the sign of the low 32 bits.
    Narrow32,
}

impl Conversion {
    /// The formulas of the operand and of the result.
    pub fn formulas(self) -> (Formula, Formula) {
        match self {
            Conversion::IntToFloat => (Formula::INT, Formula::FLOAT),
            Conversion::FloatToInt => (Formula::FLOAT, Formula::INT),
            Conversion::IntToInt64 => (Formula::INT, Formula::INT64),
            Conversion::Int64ToInt => (Formula::INT64, Formula::INT),
            Conversion::Int64ToFloat | Conversion::BitsToFloat => (Formula::INT64, Formula::FLOAT),
            Conversion::FloatToInt64 | Conversion::FloatToBits => (Formula::FLOAT, Formula::INT64),
            Conversion::Narrow32 => (Formula::INT64, Formula::INT64),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Operand {
    Int,
    Int64,
    Float,
    /// By content, in dictionary order.
    Bytes,
    Any,
}

impl Operand {
    pub fn formula(self) -> Formula {
        match self {
            Operand::Int => Formula::INT,
            Operand::Int64 => Formula::INT64,
            Operand::Float => Formula::FLOAT,
            Operand::Bytes => Formula::BYTES,
            Operand::Any => Formula::ANY,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Relation {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// Unsigned less, on integers only: `index Below length` is a whole bounds check.
    Below,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Ordering {
    /// OCaml's `compare`: a NaN equals itself and is below every other float, and a value that is
    /// physically equal to another is not looked into.
    Total,
    /// OCaml's `<` and its kin: a NaN gives [`UNORDERED`].
    Partial,
    /// OCaml's `=`: as `Partial`, except that unequal values may give any of -1, 1 and [`UNORDERED`].
    Equality,
}

/// 8 and 16 bits are an unsigned `int`; 32 (sign-extended) and 64 are an `int64`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Width {
    Bits8,
    Bits16,
    Bits32,
    Bits64,
}

impl Width {
    pub fn formula(self) -> Formula {
        match self {
            Width::Bits8 | Width::Bits16 => Formula::INT,
            Width::Bits32 | Width::Bits64 => Formula::INT64,
        }
    }
}

/// What a primitive does besides yielding its result, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Effect {
    /// Equal operands give interchangeable results.
    Pure,
    /// Each result is a distinct mutable object.
    Creates,
    /// The result depends on mutable state.
    Reads,
    Writes,
}

impl Primitive {
    /// The formulas of the operands; `count` matters only to `ArrayOf`.
    pub fn operands(self, tables: &Tables, count: usize) -> Components {
        use Primitive as P;
        const INT: Formula = Formula::INT;
        const ANY: Formula = Formula::ANY;
        const BYTES: Formula = Formula::BYTES;
        let formulas = &tables.formulas;
        let of = Components::from_slice;
        match self {
            P::Int(_) => of(&[INT; 2]),
            P::Int64(_) => of(&[Formula::INT64; 2]),
            P::Float(_) => of(&[Formula::FLOAT; 2]),
            P::FloatUnary(_) => of(&[Formula::FLOAT]),
            P::Convert(conversion) => of(&[conversion.formulas().0]),
            P::Compare(operand, _) | P::Order(operand, _) => of(&[operand.formula(); 2]),
            P::Box(scalar) => of(&[scalar.raw()]),
            P::Unbox(scalar) => of(&[Formula::boxed(scalar)]),
            P::Construct(shape) | P::Reserve(shape) => {
                formulas.fields(shape).map(|field| field.formula).collect()
            }
            P::Field(shape, _) => of(&[shape.formula]),
            P::SetField(shape, index) | P::Initialise(shape, index) => {
                of(&[shape.formula, formulas.field(shape, index as usize).formula])
            }
            P::ArrayOf(kind) => Components::from_elem(kind.element(), count),
            P::ArrayMake(kind) => of(&[INT, kind.element()]),
            P::ArrayOfFloats | P::BytesCreate | P::Collect => of(&[INT]),
            P::ArrayLength => of(&[Formula::array(ArrayKind::Generic)]),
            P::ArrayGet(kind) => of(&[Formula::array(kind), INT]),
            P::ArraySet(kind) => of(&[Formula::array(kind), INT, kind.element()]),
            P::ArraySub(kind) => of(&[Formula::array(kind), INT, INT]),
            P::ArrayBlit(kind) => of(&[Formula::array(kind), INT, Formula::array(kind), INT, INT]),
            P::ArrayFill(kind) => of(&[Formula::array(kind), INT, INT, kind.element()]),
            P::BytesLength => of(&[BYTES]),
            P::BytesGet(_) => of(&[BYTES, INT]),
            P::BytesSet(width) => of(&[BYTES, INT, width.formula()]),
            P::BytesBlit => of(&[BYTES, INT, BYTES, INT, INT]),
            P::BytesFill => of(&[BYTES, INT, INT, INT]),
            P::Hash => of(&[INT, INT, INT, ANY]),
            P::IsImmediate | P::BlockTag | P::BlockSize | P::Opaque => of(&[ANY]),
            P::BlockField => of(&[ANY, INT]),
            P::External(id) => tables.externals[id]
                .parameters
                .iter()
                .map(|c_type| c_type.formula())
                .collect(),
        }
    }

    pub fn result(self, tables: &Tables) -> Formula {
        use Primitive as P;
        match self {
            P::Int(_)
            | P::Order(..)
            | P::ArrayLength
            | P::BytesLength
            | P::Hash
            | P::BlockTag
            | P::BlockSize => Formula::INT,
            P::Int64(_) => Formula::INT64,
            P::Float(_) | P::FloatUnary(_) => Formula::FLOAT,
            P::Convert(conversion) => conversion.formulas().1,
            P::Compare(..) | P::IsImmediate => Formula::BOOL,
            P::Box(scalar) => Formula::boxed(scalar),
            P::Unbox(scalar) => scalar.raw(),
            P::Construct(shape) | P::Reserve(shape) => shape.formula,
            P::Field(shape, index) => tables.formulas.field(shape, index as usize).formula,
            P::ArrayOf(kind) | P::ArrayMake(kind) | P::ArraySub(kind) => Formula::array(kind),
            P::ArrayOfFloats => Formula::array(ArrayKind::Float),
            P::ArrayGet(kind) => kind.element(),
            P::BytesCreate => Formula::BYTES,
            P::BytesGet(width) => width.formula(),
            P::BlockField | P::Opaque => Formula::ANY,
            P::SetField(..)
            | P::Initialise(..)
            | P::ArraySet(_)
            | P::ArrayBlit(_)
            | P::ArrayFill(_) => Formula::UNIT,
            P::BytesSet(_) | P::BytesBlit | P::BytesFill | P::Collect => Formula::UNIT,
            P::External(id) => tables.externals[id].result.formula(),
        }
    }

    /// The kind of array that the primitive makes or uses, if it depends on one.
    pub fn array_kind(mut self) -> Option<ArrayKind> {
        self.array_kind_mut().copied()
    }

    pub fn with_array_kind(mut self, kind: ArrayKind) -> Primitive {
        if let Some(own) = self.array_kind_mut() {
            *own = kind;
        }
        self
    }

    fn array_kind_mut(&mut self) -> Option<&mut ArrayKind> {
        use Primitive as P;
        match self {
            P::ArrayOf(kind)
            | P::ArrayMake(kind)
            | P::ArrayGet(kind)
            | P::ArraySet(kind)
            | P::ArraySub(kind)
            | P::ArrayBlit(kind)
            | P::ArrayFill(kind) => Some(kind),
            _ => None,
        }
    }

    pub fn effect(self, tables: &Tables) -> Effect {
        use Primitive as P;
        let formulas: &Formulas = &tables.formulas;
        match self {
            P::Compare(Operand::Bytes, _) | P::Order(Operand::Bytes | Operand::Any, _) => {
                Effect::Reads
            }
            P::Int(_) | P::Int64(_) | P::Float(_) | P::FloatUnary(_) | P::Convert(_) => {
                Effect::Pure
            }
            P::Compare(..) | P::Order(..) | P::Box(_) | P::Unbox(_) => Effect::Pure,
            P::ArrayLength | P::BytesLength | P::IsImmediate | P::BlockTag | P::BlockSize => {
                Effect::Pure
            }
            P::Construct(shape) if formulas.has_mutable_field(shape) => Effect::Creates,
            P::Field(shape, index) if formulas.field(shape, index as usize).is_mutable => {
                Effect::Reads
            }
            P::Construct(_) | P::Field(..) => Effect::Pure,
            P::Reserve(_) | P::ArrayOf(_) | P::ArrayMake(_) | P::ArrayOfFloats | P::BytesCreate => {
                Effect::Creates
            }
            P::ArrayGet(_) | P::ArraySub(_) | P::BytesGet(_) | P::Hash | P::BlockField => {
                Effect::Reads
            }
            P::External(id) if tables.externals[id].is_pure => Effect::Pure,
            P::SetField(..)
            | P::Initialise(..)
            | P::ArraySet(_)
            | P::ArrayBlit(_)
            | P::ArrayFill(_) => Effect::Writes,
            P::BytesSet(_)
            | P::BytesBlit
            | P::BytesFill
            | P::Opaque
            | P::Collect
            | P::External(_) => Effect::Writes,
        }
    }
}
