//! Arithmetic on `int`, `float` and the boxed integers.

use lfoc::formula::Scalar;
use lfoc::primitive::{
    Conversion, FloatFunction, FloatOperation, IntegerOperation as Integer, Operand, Relation,
};
use lfoc::{Literal, Primitive, named::Atom};

use crate::Lowerer;
use crate::builder::Datum;

fn integer_operation(name: &str) -> Option<Integer> {
    Some(match name {
        "add" => Integer::Add,
        "sub" => Integer::Subtract,
        "mul" => Integer::Multiply,
        "div" => Integer::Divide,
        "mod" => Integer::Remainder,
        "and" => Integer::And,
        "or" => Integer::Or,
        "xor" => Integer::Xor,
        "lsl" => Integer::ShiftLeft,
        "lsr" => Integer::ShiftRight,
        "asr" => Integer::ShiftRightSigned,
        _ => return None,
    })
}

fn wide_scalar(name: &str) -> Option<Scalar> {
    match name {
        "int32" => Some(Scalar::Int32),
        "int64" => Some(Scalar::Int64),
        "nativeint" => Some(Scalar::Nativeint),
        _ => None,
    }
}

impl Lowerer<'_> {
    pub(super) fn number_primitive(&mut self, name: &str, operands: &[Datum]) -> Option<Datum> {
        if let Some((kind, operation)) = name.split_once('_') {
            return self.wide_primitive(wide_scalar(kind)?, operation, operands);
        }
        let primitive = match (name, operands) {
            ("negint", &[number]) => {
                return Some(self.on_ints(Integer::Subtract, Datum::int(0), number));
            }
            ("succint", &[number]) => {
                return Some(self.on_ints(Integer::Add, number, Datum::int(1)));
            }
            ("predint", &[number]) => {
                return Some(self.on_ints(Integer::Add, number, Datum::int(-1)));
            }
            ("addfloat", [_, _]) => Primitive::Float(FloatOperation::Add),
            ("subfloat", [_, _]) => Primitive::Float(FloatOperation::Subtract),
            ("mulfloat", [_, _]) => Primitive::Float(FloatOperation::Multiply),
            ("divfloat", [_, _]) => Primitive::Float(FloatOperation::Divide),
            ("negfloat", [_]) => Primitive::FloatUnary(FloatFunction::Negate),
            ("absfloat", [_]) => Primitive::FloatUnary(FloatFunction::Absolute),
            ("sqrtfloat", [_]) => Primitive::FloatUnary(FloatFunction::SquareRoot),
            ("floorfloat", [_]) => Primitive::FloatUnary(FloatFunction::Floor),
            ("ceilfloat", [_]) => Primitive::FloatUnary(FloatFunction::Ceiling),
            ("truncfloat", [_]) => Primitive::FloatUnary(FloatFunction::Truncate),
            ("floatofint", [_]) => Primitive::Convert(Conversion::IntToFloat),
            ("intoffloat", [_]) => Primitive::Convert(Conversion::FloatToInt),
            (_, &[left, right]) => {
                let operation = integer_operation(name.strip_suffix("int")?)?;
                self.check_divisor(operation, Operand::Int, right, Datum::int(0));
                return Some(self.on_ints(operation, left, right));
            }
            _ => return None,
        };
        Some(self.operation(primitive, operands))
    }

    fn on_ints(&mut self, operation: Integer, left: Datum, right: Datum) -> Datum {
        self.operation(Primitive::Int(operation), &[left, right])
    }

    fn check_divisor(&mut self, operation: Integer, operand: Operand, divisor: Datum, zero: Datum) {
        let is_safe = matches!(
            divisor.atom(),
            Atom::Literal(Literal::Int(number) | Literal::Int64(number)) if number != 0
        );
        if matches!(operation, Integer::Divide | Integer::Remainder) && !is_safe {
            let equal = Primitive::Compare(operand, Relation::Equal);
            let is_zero = self.operation(equal, &[divisor, zero]);
            self.check(is_zero, false, |this| {
                let exception = this.predefined_slot("Division_by_zero");
                this.raise(exception)
            });
        }
    }

    fn wide_primitive(&mut self, scalar: Scalar, name: &str, operands: &[Datum]) -> Option<Datum> {
        let operand = match *operands {
            [only] => only,
            [left, right] => {
                return Some(self.on_wides(scalar, integer_operation(name)?, left, right));
            }
            _ => return None,
        };
        let (target, raw) = match name {
            "neg" => {
                let zero = Datum::wide(scalar, 0);
                return Some(self.on_wides(scalar, Integer::Subtract, zero, operand));
            }
            "of_int" => (scalar, self.convert(Conversion::IntToInt64, operand)),
            "of_float" => (scalar, self.convert(Conversion::FloatToInt64, operand)),
            "bits_of_float" if scalar == Scalar::Int64 => {
                (scalar, self.convert(Conversion::FloatToBits, operand))
            }
            "to_int" | "to_float" | "float_of_bits" => {
                let conversion = match name {
                    "to_int" => Conversion::Int64ToInt,
                    "to_float" => Conversion::Int64ToFloat,
                    _ if scalar == Scalar::Int64 => Conversion::BitsToFloat,
                    _ => return None,
                };
                let raw = self.unboxed(operand, scalar);
                return Some(self.convert(conversion, raw));
            }
            _ => match name.split_once('_')? {
                ("of", source) => (scalar, self.unboxed(operand, wide_scalar(source)?)),
                ("to", target) => (wide_scalar(target)?, self.unboxed(operand, scalar)),
                _ => return None,
            },
        };
        Some(self.fit(target, raw))
    }

    fn on_wides(&mut self, scalar: Scalar, operation: Integer, left: Datum, right: Datum) -> Datum {
        let mut left = self.unboxed(left, scalar);
        let right = match operation {
            Integer::ShiftLeft | Integer::ShiftRight | Integer::ShiftRightSigned => {
                self.convert(Conversion::IntToInt64, right)
            }
            _ => self.unboxed(right, scalar),
        };
        if scalar == Scalar::Int32 && operation == Integer::ShiftRight {
            let low_half = Datum::wide(Scalar::Int64, u32::MAX.into());
            left = self.operation(Primitive::Int64(Integer::And), &[left, low_half]);
        }
        self.check_divisor(operation, Operand::Int64, right, Datum::wide(scalar, 0));
        let result = self.operation(Primitive::Int64(operation), &[left, right]);
        match operation {
            Integer::And | Integer::Or | Integer::Xor | Integer::ShiftRightSigned => {
                Datum::Raw(scalar, result.atom())
            }
            _ => self.fit(scalar, result),
        }
    }

    fn convert(&mut self, conversion: Conversion, operand: Datum) -> Datum {
        self.operation(Primitive::Convert(conversion), &[operand])
    }

    /// Wraps a raw integer to the width of `scalar`.
    fn fit(&mut self, scalar: Scalar, mut raw: Datum) -> Datum {
        if scalar == Scalar::Int32 {
            raw = self.convert(Conversion::Narrow32, raw);
        }
        Datum::Raw(scalar, raw.atom())
    }
}
