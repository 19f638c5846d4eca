//! Strings, characters and comments. Comments skip the literals in them, as OCaml's do.

use lfc_source::{Diagnostic, Span};

use super::{Lexed, Lexer, foreign};
use crate::token::{Kind, Token};

impl Lexer<'_> {
    /// The contents of the `String` token that starts here.
    pub fn string_contents(&mut self) -> Lexed<Vec<u8>> {
        let mut contents = Vec::new();
        if !self.quoted_string(&mut contents)? {
            self.string(&mut contents)?;
        }
        Ok(contents)
    }

    /// Reads a character literal, unless the quote here is that of a type variable.
    pub fn character(&mut self) -> Lexed<Option<u8>> {
        let start = self.offset;
        match self.rest() {
            [_, b'\r', b'\n', b'\'', ..] => Ok(self.take(4, Some(b'\n'))),
            [_, b'\\', ..] => {
                self.offset += 1;
                match self.escaped_byte()? {
                    Some(byte) if self.rest().starts_with(b"'") => Ok(self.take(1, Some(byte))),
                    _ => {
                        self.offset = self.bytes.len().min(self.offset.max(start + 3));
                        Err(self.error(start, "illegal escape in a character literal"))
                    }
                }
            }
            [_, b'\'', ..] => {
                self.offset += 2;
                Err(Box::new(
                    self.error(start, "empty character literal")
                        .with_note("a quote is written '\\'' and a space ' '"),
                ))
            }
            [_, byte, b'\'', ..] => Ok(self.take(3, Some(*byte))),
            [_, 0xC0..=0xFF, 0x80..0xC0, b'\'', ..]
            | [_, 0xE0..=0xFF, 0x80..0xC0, 0x80..0xC0, b'\'', ..] => {
                self.offset += 1;
                let error = self.error(
                    start,
                    "a character literal holds one byte, and this character takes more",
                );
                Err(Box::new(error.with_note("put it in a string")))
            }
            _ => Ok(None),
        }
    }

    pub(super) fn string(&mut self, contents: &mut Vec<u8>) -> Lexed<()> {
        let start = self.offset;
        self.offset += 1;
        loop {
            match self.rest() {
                [] => return Err(self.never_closed(start, 1, "string")),
                [b'"', ..] => return self.take(1, Ok(())),
                [b'\\', b'\n', ..] | [b'\\', b'\r', b'\n', ..] => {
                    self.skip_while(|byte| byte != b'\n');
                    self.offset += 1;
                    self.skip_while(|byte| byte == b' ' || byte == b'\t');
                }
                [b'\\', b'u', b'{', ..] => self.unicode_escape(contents)?,
                // A backslash that starts no escape stands for itself.
                [b'\\', ..] => {
                    contents.push(self.escaped_byte()?.unwrap_or_else(|| self.take(1, b'\\')))
                }
                [b'\r', b'\n', ..] => self.offset += 1,
                [byte, ..] => contents.push(self.take(1, *byte)),
            }
        }
    }

    /// Reads `{id|…|id}`, if it starts here.
    pub(super) fn quoted_string(&mut self, contents: &mut Vec<u8>) -> Lexed<bool> {
        let start = self.offset;
        let [b'{', rest @ ..] = self.rest() else {
            return Ok(false);
        };
        let mut length = 0;
        loop {
            length += match &rest[length..] {
                [b'a'..=b'z' | b'_', ..] => 1,
                other
                    if foreign::letter(other)
                        .is_some_and(|letter| !letter.is_ascii() && letter.is_lowercase()) =>
                {
                    2
                }
                _ => break,
            };
        }
        if rest.get(length) != Some(&b'|') {
            return Ok(false);
        }
        let closer = [&rest[..length], b"}"].concat();
        self.offset += length + 2;
        loop {
            match self.rest() {
                [] => return Err(self.never_closed(start, length + 2, "string")),
                [b'|', after @ ..] if after.starts_with(&closer) => {
                    return self.take(length + 2, Ok(true));
                }
                [b'\r', b'\n', ..] => self.offset += 1,
                [byte, ..] => contents.push(self.take(1, *byte)),
            }
        }
    }

    /// Reads the escape at this backslash, if it is one that stands for a byte.
    fn escaped_byte(&mut self) -> Lexed<Option<u8>> {
        let start = self.offset;
        let number = |digits: &[u8], radix| {
            digits.iter().try_fold(0, |value, &digit| {
                Some(value * radix + char::from(digit).to_digit(radix)?)
            })
        };
        let (length, code) = match self.rest() {
            [_, byte @ (b'\\' | b'"' | b'\'' | b' '), ..] => (2, Some(u32::from(*byte))),
            [_, b'n', ..] => (2, Some(10)),
            [_, b't', ..] => (2, Some(9)),
            [_, b'b', ..] => (2, Some(8)),
            [_, b'r', ..] => (2, Some(13)),
            rest @ [_, b'x', _, _, ..] => (4, number(&rest[2..4], 16)),
            rest @ [_, b'o', _, _, _, ..] => (5, number(&rest[2..5], 8)),
            rest @ [_, _, _, _, ..] => (4, number(&rest[1..4], 10)),
            _ => (0, None),
        };
        let Some(code) = code else {
            return Ok(None);
        };
        self.offset += length;
        match u8::try_from(code) {
            Ok(byte) => Ok(Some(byte)),
            Err(_) => Err(self.error(
                start,
                format!("illegal escape: {code} is outside the range of characters, 0 to 255"),
            )),
        }
    }

    fn unicode_escape(&mut self, contents: &mut Vec<u8>) -> Lexed<()> {
        let start = self.offset;
        let rest = &self.rest()[3..];
        let length = rest
            .iter()
            .take_while(|byte| byte.is_ascii_hexdigit())
            .count();
        if length == 0 || rest.get(length) != Some(&b'}') {
            contents.push(self.take(1, b'\\'));
            return Ok(());
        }
        self.offset += length + 4;
        let code = u32::from_str_radix(&String::from_utf8_lossy(&rest[..length]), 16).ok();
        let Some(character) = code.filter(|_| length <= 6).and_then(char::from_u32) else {
            return Err(self.error(
                start,
                "illegal escape: this is not a Unicode scalar value of one to six digits",
            ));
        };
        contents.extend(character.encode_utf8(&mut [0; 4]).bytes());
        Ok(())
    }

    pub(super) fn comment(&mut self) -> Lexed<()> {
        let mut openers = Vec::new();
        loop {
            let start = self.offset;
            let mut string_is_closed = true;
            match self.rest() {
                [] => return Err(self.never_closed(openers[openers.len() - 1], 2, "comment")),
                [b'(', b'*', ..] => openers.push(self.take(2, start)),
                [b'*', b')', ..] => {
                    self.offset += 2;
                    openers.pop();
                }
                [b'"', ..] => string_is_closed = self.skip_string(),
                [b'{', ..] => match self.quoted_string(&mut Vec::new()) {
                    Ok(found) => self.offset += usize::from(!found),
                    Err(_) => string_is_closed = false,
                },
                [b'\'', b'\'', ..] => self.offset += 2,
                [b'\'', ..] => {
                    if !matches!(self.character(), Ok(Some(_))) {
                        self.offset = start + 1;
                    }
                }
                [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => self.skip_name(),
                _ => self.offset += 1,
            }
            let Some(&opener) = openers.last() else {
                return Ok(());
            };
            if !string_is_closed {
                let span = Span::new(self.file, opener, opener + 2);
                let error =
                    Diagnostic::error(span, "this comment holds a string that is never closed")
                        .with_label(
                            Span::new(self.file, start, start + 1),
                            "the string starts here",
                        )
                        .with_note("quotes must be balanced even in a comment");
                return Err(Box::new(error));
            }
        }
    }

    /// Skips a string without judging its escapes, and tells whether it ends.
    fn skip_string(&mut self) -> bool {
        self.offset += 1;
        loop {
            match self.rest() {
                [] => return false,
                [b'"', ..] => return self.take(1, true),
                [b'\\', _, ..] => self.offset += 2,
                _ => self.offset += 1,
            }
        }
    }

    fn never_closed(&self, start: usize, length: usize, what: &str) -> Box<Diagnostic> {
        let span = Span::new(self.file, start, start + length);
        let error = Diagnostic::error(span, format!("this {what} is never closed"));
        Box::new(if self.bytes[start..].starts_with(b"(*)") {
            error.with_note("the multiplication operator is written `( * )`, with spaces")
        } else if what == "string"
            && self.bytes[start..]
                .windows(3)
                .any(|bytes| bytes == "”".as_bytes())
        {
            error.with_note("a curly quote `”` does not close a string; write a straight `\"`")
        } else {
            error
        })
    }
}

/// A missing quote swaps strings and code from there on, so the last string is the one left open.
/// This points at the first that runs past its line, where the fault usually is.
pub(super) fn with_runaway_string(
    error: Box<Diagnostic>,
    tokens: &[Token],
    bytes: &[u8],
) -> Box<Diagnostic> {
    let runs_on = |token: &&Token| {
        let text = &bytes[token.span.start as usize..token.span.end as usize];
        token.kind == Kind::String
            && text[0] == b'"'
            && text
                .split_inclusive(|&byte| byte == b'\n')
                .next()
                .is_some_and(|line| {
                    line.ends_with(b"\n") && !line.trim_ascii_end().ends_with(b"\\")
                })
    };
    match tokens.iter().find(runs_on) {
        Some(token) if error.message == "this string is never closed" => {
            Box::new(error.with_label(
                token.span,
                "this string runs past its line; does it lack its closing quote?",
            ))
        }
        _ => error,
    }
}
