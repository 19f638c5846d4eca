//! Reading a format string. Flags that would have no effect are refused, as OCaml 5 refuses them.

use super::{Conversion, Directive, Operand, Size};

/// In the order of the bits of [`Conversion::flags`], and then the flag that skips.
const FLAGS: &[u8] = b"-0+ #_";
const LEFT: u8 = 1;
const ZERO: u8 = 2;
const PLUS: u8 = 4;
const SPACE: u8 = 8;
const HASH: u8 = 16;
const SKIP: u8 = 32;

const DEEPEST: usize = 200;

type Parsed<T> = Result<T, String>;

pub(crate) fn parse(source: &[u8]) -> Parsed<Vec<Directive>> {
    Reader { rest: source }.directives(None, 0)
}

struct Reader<'s> {
    rest: &'s [u8],
}

impl Reader<'_> {
    fn next(&mut self) -> Parsed<u8> {
        self.rest
            .split_off_first()
            .copied()
            .ok_or_else(|| "it ends in the middle of a conversion".into())
    }

    fn eat(&mut self, byte: u8) -> bool {
        self.rest
            .strip_prefix(&[byte])
            .map(|rest| self.rest = rest)
            .is_some()
    }

    /// Reads up to the end, or up to `%` followed by `closer`.
    fn directives(&mut self, closer: Option<u8>, depth: usize) -> Parsed<Vec<Directive>> {
        let mut directives = Vec::new();
        while let Ok(byte) = self.next() {
            let text = if byte != b'%' {
                byte
            } else if closer.is_some_and(|closer| self.eat(closer)) {
                return Ok(directives);
            } else if self.eat(b',') {
                continue;
            } else if matches!(self.rest, [b'%' | b'@', ..]) {
                self.next()?
            } else {
                directives.push(self.conversion(depth)?);
                continue;
            };
            match directives.last_mut() {
                Some(Directive::Text(earlier)) => earlier.push(text),
                _ => directives.push(Directive::Text(vec![text])),
            }
        }
        match closer {
            Some(closer) => Err(format!("`%{}` is missing", closer as char)),
            None => Ok(directives),
        }
    }

    fn size(&mut self) -> Parsed<Size> {
        if self.eat(b'*') {
            return Ok(Size::Argument);
        }
        let (digits, rest) = self.rest.split_at(
            self.rest
                .iter()
                .take_while(|byte| byte.is_ascii_digit())
                .count(),
        );
        self.rest = rest;
        match String::from_utf8_lossy(digits).parse::<i64>() {
            _ if digits.is_empty() => Ok(Size::Absent),
            Ok(number) if number < 1 << 57 => Ok(Size::Fixed(number)),
            _ => Err("a width or a precision is too large".into()),
        }
    }

    fn conversion(&mut self, depth: usize) -> Parsed<Directive> {
        let mut flags = if self.eat(b'_') { SKIP } else { 0 };
        while let Some(bit) = FLAGS[..5].iter().position(|&flag| self.eat(flag)) {
            if flags >> bit & 1 == 1 {
                return Err(format!("the flag `{}` is repeated", FLAGS[bit] as char));
            }
            flags |= 1 << bit;
        }
        let mut width = self.size()?;
        if width == Size::Absent && flags & ZERO != 0 {
            (width, flags) = (Size::Fixed(0), flags & !ZERO);
        }
        let mut precision = Size::Absent;
        if self.eat(b'.') {
            precision = self.size()?;
            if precision == Size::Absent {
                return Err("a precision is missing after `.`".into());
            }
        }
        let mut letter = self.next()?;
        let mut integer = Operand::Int;
        if b"lnL".contains(&letter)
            && matches!(self.rest, [b'd' | b'i' | b'u' | b'x' | b'X' | b'o', ..])
        {
            integer = match letter {
                b'l' => Operand::Int32,
                b'n' => Operand::NativeInt,
                _ => Operand::Int64,
            };
            letter = self.next()?;
        }
        let skipped = flags & SKIP != 0;
        let (operand, allowed, takes_width) = match letter {
            b'd' | b'i' => (Some(integer), !0, true),
            b'u' | b'x' | b'X' | b'o' => (Some(integer), !(PLUS | SPACE), true),
            b'F' => (Some(Operand::Float), !0, true),
            b'f' | b'e' | b'E' | b'g' | b'G' | b'h' | b'H' => (Some(Operand::Float), !HASH, true),
            b's' | b'S' => (Some(Operand::String), LEFT | SKIP, true),
            b'B' | b'b' => (Some(Operand::Bool), LEFT | SKIP, true),
            b'[' => (Some(Operand::String), SKIP, width != Size::Argument),
            b'c' => (Some(Operand::Char), SKIP, width == Size::Fixed(0)),
            b'C' => (Some(Operand::Char), SKIP, false),
            b'l' | b'n' | b'L' | b'N' => (Some(Operand::Int), SKIP, false),
            b'(' | b'{' => (None, SKIP, width != Size::Argument),
            b'r' => (None, SKIP, false),
            b'a' | b't' | b'!' => (None, 0, false),
            _ => return Err(format!("`%{}` is not a conversion", letter.escape_ascii())),
        };
        let takes_precision = allowed & ZERO != 0;
        let is_integer = takes_precision && operand != Some(Operand::Float);
        let misfit = if flags & !allowed != 0 {
            format!(
                "the flag `{}`",
                FLAGS[(flags & !allowed).trailing_zeros() as usize] as char
            )
        } else if width != Size::Absent && !takes_width || skipped && width == Size::Argument {
            "this width".into()
        } else if precision != Size::Absent && !takes_precision
            || skipped && precision == Size::Argument
        {
            "this precision".into()
        } else if flags & (PLUS | SPACE) == PLUS | SPACE
            || flags & (LEFT | ZERO) == LEFT | ZERO
            || is_integer && flags & HASH != 0 && flags & (PLUS | SPACE) != 0
        {
            "these flags together".into()
        } else if flags & LEFT != 0 && width == Size::Absent {
            "the flag `-` without a width".into()
        } else if is_integer && flags & ZERO != 0 && precision != Size::Absent {
            "the flag `0` with a precision".into()
        } else {
            String::new()
        };
        if !misfit.is_empty() {
            return Err(format!("`%{}` does not take {misfit}", letter as char));
        }
        if letter == b'[' {
            self.character_set()?;
        }
        Ok(match (operand, letter) {
            (Some(operand), _) => Directive::Conversion(Conversion {
                flags: flags & !SKIP,
                skipped,
                width,
                precision,
                letter,
                operand,
            }),
            (_, b'a') => Directive::Printer,
            (_, b't') => Directive::Action,
            (_, b'!') => Directive::Flush,
            (_, b'r') => Directive::Reader { skipped },
            _ if depth == DEEPEST => {
                return Err(format!("it passes lfc's limit of {DEEPEST} nested formats"));
            }
            _ => Directive::Nested {
                directives: self
                    .directives(Some(if letter == b'(' { b')' } else { b'}' }), depth + 1)?,
                substitute: letter == b'(',
                skipped,
            },
        })
    }

    /// Skips `^a-z]`. The first character may be `]`.
    fn character_set(&mut self) -> Parsed<()> {
        self.eat(b'^');
        self.next()?;
        while self.next()? != b']' {}
        Ok(())
    }
}
