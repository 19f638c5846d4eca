//! The meaning of the numeric primitives, shared by the reference machine and constant folding.

use crate::primitive::{FloatFunction, FloatOperation, IntegerOperation, Relation};

/// Extends the sign of the low 63 bits.
pub fn wrap_int(number: i64) -> i64 {
    (number << 1) >> 1
}

/// Truncates towards zero; NaN and numbers out of range give the least `int64`.
pub fn float_to_int64(number: f64) -> i64 {
    const LIMIT: f64 = 9_223_372_036_854_775_808.0;
    if (-LIMIT..LIMIT).contains(&number) {
        number as i64
    } else {
        i64::MIN
    }
}

impl IntegerOperation {
    /// On 63 bits. `None` is a division by zero.
    pub fn on_ints(self, left: i64, right: i64) -> Option<i64> {
        let left = if self == IntegerOperation::ShiftRight {
            left & i64::MAX
        } else {
            left
        };
        self.on_int64s(left, right).map(wrap_int)
    }

    /// On 64 bits. `None` is a division by zero.
    pub fn on_int64s(self, left: i64, right: i64) -> Option<i64> {
        Some(match self {
            IntegerOperation::Divide | IntegerOperation::Remainder if right == 0 => return None,
            IntegerOperation::Add => left.wrapping_add(right),
            IntegerOperation::Subtract => left.wrapping_sub(right),
            IntegerOperation::Multiply => left.wrapping_mul(right),
            IntegerOperation::Divide => left.wrapping_div(right),
            IntegerOperation::Remainder => left.wrapping_rem(right),
            IntegerOperation::And => left & right,
            IntegerOperation::Or => left | right,
            IntegerOperation::Xor => left ^ right,
            IntegerOperation::ShiftLeft => left.wrapping_shl(right as u32),
            IntegerOperation::ShiftRight => (left as u64).wrapping_shr(right as u32) as i64,
            IntegerOperation::ShiftRightSigned => left.wrapping_shr(right as u32),
        })
    }
}

impl FloatOperation {
    pub fn on(self, left: f64, right: f64) -> f64 {
        match self {
            FloatOperation::Add => left + right,
            FloatOperation::Subtract => left - right,
            FloatOperation::Multiply => left * right,
            FloatOperation::Divide => left / right,
        }
    }
}

impl FloatFunction {
    pub fn on(self, number: f64) -> f64 {
        match self {
            FloatFunction::Negate => -number,
            FloatFunction::Absolute => number.abs(),
            FloatFunction::SquareRoot => number.sqrt(),
            FloatFunction::Floor => number.floor(),
            FloatFunction::Ceiling => number.ceil(),
            FloatFunction::Truncate => number.trunc(),
        }
    }
}

impl Relation {
    pub fn on_integers(self, left: i64, right: i64) -> bool {
        match self {
            Relation::Below => (left as u64) < (right as u64),
            _ => self.on(&left, &right),
        }
    }

    /// On floats or byte strings, where `Below` has no meaning of its own.
    pub fn on<T: PartialOrd + ?Sized>(self, left: &T, right: &T) -> bool {
        match self {
            Relation::Equal => left == right,
            Relation::NotEqual => left != right,
            Relation::Less | Relation::Below => left < right,
            Relation::LessOrEqual => left <= right,
            Relation::Greater => left > right,
            Relation::GreaterOrEqual => left >= right,
        }
    }
}
