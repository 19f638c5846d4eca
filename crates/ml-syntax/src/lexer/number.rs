//! Integer and floating-point literals.

use super::{Lexed, Lexer};
use crate::ast::Constant;
use crate::token::Kind;

impl Lexer<'_> {
    pub(super) fn number(&mut self) -> Lexed<Kind> {
        let start = self.offset;
        let radix = radix(self.rest());
        let is_digit = |byte: u8| byte == b'_' || char::from(byte).is_digit(radix);
        self.offset += if radix == 10 { 0 } else { 2 };
        self.skip_while(is_digit);

        let mut kind = Kind::Integer;
        if radix >= 10 {
            if self.rest().starts_with(b".") {
                kind = self.take(1, Kind::Float);
                self.skip_while(is_digit);
            }
            let marker = if radix == 10 { b'e' } else { b'p' };
            if let [first, b'0'..=b'9', ..] | [first, b'+' | b'-', b'0'..=b'9', ..] = self.rest()
                && first.to_ascii_lowercase() == marker
            {
                kind = self.take(2, Kind::Float);
                self.skip_while(|byte| byte == b'_' || byte.is_ascii_digit());
            }
        }

        let digits_end = self.offset;
        self.skip_name();
        match (kind, &self.bytes[digits_end..self.offset]) {
            (_, b"") | (Kind::Integer, b"l" | b"L" | b"n") => Ok(kind),
            _ => {
                let text = String::from_utf8_lossy(&self.bytes[start..self.offset]);
                Err(self.error(start, format!("`{text}` is not a valid number")))
            }
        }
    }
}

fn radix(text: &[u8]) -> u32 {
    match text {
        [b'0', b'x' | b'X', digit, ..] if digit.is_ascii_hexdigit() => 16,
        [b'0', b'o' | b'O', b'0'..=b'7', ..] => 8,
        [b'0', b'b' | b'B', b'0' | b'1', ..] => 2,
        _ => 10,
    }
}

/// The value of an `Integer` token, or the name of the type whose range it exceeds.
///
/// As in OCaml, a decimal literal may reach the magnitude of the least integer, and any other
/// may fill every bit; both then wrap around.
pub(crate) fn integer(text: &[u8]) -> Result<Constant, &'static str> {
    let (text, bits, name, constant): (_, u32, _, fn(i64) -> Constant) = match text {
        [text @ .., b'l'] => (text, 32, "int32", |value| Constant::Int32(value as i32)),
        [text @ .., b'L'] => (text, 64, "int64", Constant::Int64),
        [text @ .., b'n'] => (text, 64, "nativeint", Constant::NativeInt),
        _ => (text, 63, "int", |value| Constant::Int(value << 1 >> 1)),
    };
    let (radix, digits, greatest) = match radix(text) {
        10 => (10, text, 1 << (bits - 1)),
        radix => (radix, &text[2..], u64::MAX >> (64 - bits)),
    };
    digits
        .iter()
        .filter_map(|&byte| char::from(byte).to_digit(radix))
        .try_fold(0_u64, |value, digit| {
            value.checked_mul(radix.into())?.checked_add(digit.into())
        })
        .filter(|&value| value <= greatest)
        .map(|value| constant(value as i64))
        .ok_or(name)
}

/// The value of a `Float` token.
pub(crate) fn float(text: &[u8]) -> f64 {
    let text = String::from_utf8_lossy(text)
        .replace('_', "")
        .to_ascii_lowercase();
    match text.strip_prefix("0x") {
        Some(digits) => hexadecimal_float(digits),
        None => text.parse().expect("the lexer admits only decimal floats"),
    }
}

fn hexadecimal_float(text: &str) -> f64 {
    const FAR: i64 = 1 << 40;
    let (digits, exponent) = text.split_once('p').unwrap_or((text, "0"));
    let overflowed = if exponent.starts_with('-') { -FAR } else { FAR };
    let fraction_digits = digits
        .split_once('.')
        .map_or(0, |(_, fraction)| fraction.len());
    let mut exponent =
        exponent.parse().unwrap_or(overflowed).clamp(-FAR, FAR) - 4 * fraction_digits as i64;
    let mut mantissa = 0_u128;
    for digit in digits.chars().filter_map(|digit| digit.to_digit(16)) {
        if mantissa < 1 << 100 {
            mantissa = mantissa << 4 | u128::from(digit);
        } else {
            // Far below the rounding point, only whether anything is there matters.
            mantissa |= u128::from(digit != 0);
            exponent += 4;
        }
    }
    if mantissa == 0 {
        return 0.0;
    }

    // Round once, to even, at the last place of the result, which may be subnormal.
    let last_place = (exponent + i64::from(mantissa.ilog2()) - 52).max(-1074);
    let rounded = match last_place - exponent {
        dropped @ ..=0 => mantissa << -dropped,
        120.. => 0,
        dropped => (mantissa + (1 << (dropped - 1)) - 1 + (mantissa >> dropped & 1)) >> dropped,
    };
    // The leading bit, and any carry out of rounding, add into the exponent field.
    let bits = (((last_place + 1074) as u128) << 52) + rounded;
    f64::from_bits(bits.min(f64::INFINITY.to_bits().into()) as u64)
}

/// The literal with a minus sign before it, if it is a number.
pub(crate) fn negate(constant: &Constant) -> Option<Constant> {
    Some(match *constant {
        Constant::Int(value) => Constant::Int(value.wrapping_neg() << 1 >> 1),
        Constant::Int32(value) => Constant::Int32(value.wrapping_neg()),
        Constant::Int64(value) => Constant::Int64(value.wrapping_neg()),
        Constant::NativeInt(value) => Constant::NativeInt(value.wrapping_neg()),
        Constant::Float(value) => Constant::Float(-value),
        Constant::Char(_) | Constant::String(_) => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_wrap_where_ocaml_wraps_them() {
        assert_eq!(integer(b"4611686018427387904"), Ok(Constant::Int(-1 << 62)));
        assert_eq!(integer(b"4611686018427387905"), Err("int"));
        assert_eq!(integer(b"0x7FFF_FFFF_FFFF_FFFF"), Ok(Constant::Int(-1)));
        assert_eq!(integer(b"0x8000_0000_0000_0000"), Err("int"));
        assert_eq!(integer(b"0xFFFFFFFFl"), Ok(Constant::Int32(-1)));
        assert_eq!(integer(b"99999999999999999999L"), Err("int64"));
    }

    #[test]
    fn hexadecimal_floats_round_to_even() {
        let cases = [
            ("0x1.8p1", 3.0),
            ("0x1.fffffffffffffp1023", f64::MAX),
            ("0x1.fffffffffffff8p1023", f64::INFINITY),
            ("0x1p-1074", 5e-324),
            ("0x1p-1075", 0.0),
            ("0x1.1p-1075", 5e-324),
            ("0x1.00000000000008", 1.0),
            ("0x1.000000000000080000000000000000001", 1.0 + f64::EPSILON),
            ("0x1p-99999999999999999999", 0.0),
        ];
        for (text, value) in cases {
            assert_eq!(float(text.as_bytes()), value, "{text}");
        }
    }
}
