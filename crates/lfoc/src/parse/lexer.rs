//! The tokens of the text format. Each symbol has an ASCII and a Unicode spelling.

use lfc_source::{Diagnostic, FileId, Span, Symbol};

use crate::arithmetic::wrap_int;
use crate::spelling::{Name, word_length};

#[derive(Clone, PartialEq, Debug)]
pub(super) enum Token {
    /// A bare word, which is a keyword where one can stand.
    Word(Symbol),
    /// In backquotes or with a suffix, and so never a keyword.
    Name(Name),
    Int(i64),
    Int64(i64),
    Float(u64),
    /// `"text"`, `"text"#n` or `#n`.
    String(Option<Vec<u8>>, Option<u32>),
    /// `%name`
    Primitive(Symbol),
    /// `@name`
    Hint(Symbol),
    /// A symbol or a reserved word, by its ASCII spelling.
    Mark(&'static str),
    End,
}

/// Longer spellings come before their prefixes. The paper's `◇` may be left out.
const MARKS: [(&str, &str); 28] = [
    ("μ̃", "mu~"),
    ("µ̃", "mu~"),
    ("mu~", "mu~"),
    ("μ", "mu"),
    ("µ", "mu"),
    ("⟨", "<"),
    ("<", "<"),
    ("⟩", ">"),
    (">", ">"),
    ("¬", "~"),
    ("~", "~"),
    ("•", "*"),
    ("⊗", "*"),
    ("*", "*"),
    ("⊕", "+"),
    ("+", "+"),
    ("◇", "◇"),
    ("|", "|"),
    ("(", "("),
    (")", ")"),
    ("[", "["),
    ("]", "]"),
    (",", ","),
    (";", ";"),
    (":", ":"),
    (".", "."),
    ("=", "="),
    ("$", "$"),
];

/// All the tokens, ending with [`Token::End`].
pub(super) fn tokenise(file: FileId, bytes: &[u8]) -> Result<Vec<(Token, Span)>, Diagnostic> {
    let text = str::from_utf8(bytes).map_err(|error| {
        let at = error.valid_up_to();
        Diagnostic::error(Span::new(file, at, at + 1), "this byte is not UTF-8")
    })?;
    let mut lexer = Lexer { rest: text };
    let mut tokens = Vec::new();
    loop {
        lexer.skip_blanks();
        let start = text.len() - lexer.rest.len();
        let token = lexer.token();
        let span = Span::new(file, start, text.len() - lexer.rest.len());
        let token = token.map_err(|message| Diagnostic::error(span, message))?;
        let is_last = token == Token::End;
        tokens.push((token, span));
        if is_last {
            return Ok(tokens);
        }
    }
}

struct Lexer<'a> {
    rest: &'a str,
}

impl<'a> Lexer<'a> {
    fn skip_blanks(&mut self) {
        self.rest = self.rest.trim_start();
        while self.eat("//") {
            self.take_while(|c| c != '\n');
            self.rest = self.rest.trim_start();
        }
    }

    fn token(&mut self) -> Result<Token, String> {
        let Some(first) = self.rest.chars().next() else {
            return Ok(Token::End);
        };
        let word = word_length(self.rest);
        if word > 0 && !self.rest.starts_with("mu~") {
            let word = self.take(word);
            let base = Symbol::intern(word);
            let reserved = crate::spelling::RESERVED
                .into_iter()
                .find(|reserved| *reserved == word);
            return Ok(match (self.suffix()?, reserved) {
                (Some(suffix), _) => Token::Name(Name { base, suffix }),
                (None, Some(reserved)) => Token::Mark(reserved),
                (None, None) => Token::Word(base),
            });
        }
        if let Some((_, mark)) = MARKS.iter().find(|(spelling, _)| self.eat(spelling)) {
            return Ok(Token::Mark(mark));
        }
        match first {
            '0'..='9' | '-' => self.number(),
            '"' => Ok(Token::String(Some(self.quoted('"')?), self.suffix()?)),
            '#' => Ok(Token::String(None, self.suffix()?)),
            '`' => {
                let base =
                    String::from_utf8(self.quoted('`')?).map_err(|_| "a name must be UTF-8")?;
                let suffix = self.suffix()?.unwrap_or(0);
                Ok(Token::Name(Name {
                    base: Symbol::intern(&base),
                    suffix,
                }))
            }
            '%' | '@' => {
                self.take(1);
                let name = self.take_while(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '.'));
                Ok(if first == '%' {
                    Token::Primitive(name.into())
                } else {
                    Token::Hint(name.into())
                })
            }
            _ => {
                self.take(first.len_utf8());
                Err(format!("the character {first:?} has no meaning here"))
            }
        }
    }

    fn suffix(&mut self) -> Result<Option<u32>, String> {
        if !self.eat("#") {
            return Ok(None);
        }
        let digits = self.take_while(|c| c.is_ascii_digit());
        Ok(Some(
            digits
                .parse()
                .map_err(|_| "expected a small number after `#`")?,
        ))
    }

    fn number(&mut self) -> Result<Token, String> {
        const MALFORMED: &str = "this number is malformed";
        let whole = self.rest;
        if self.eat("0f") {
            let digits = self.take_while(|c| c.is_ascii_alphanumeric());
            let bits = u64::from_str_radix(digits, 16)
                .ok()
                .filter(|_| digits.len() == 16);
            return Ok(Token::Float(
                bits.ok_or("expected 16 hexadecimal digits after `0f`")?,
            ));
        }
        let sign = if self.eat("-") { -1 } else { 1 };
        let radix = if self.eat("0x") { 16 } else { 10 };
        let digits = self.take_while(|c| c.is_digit(radix));
        let has_fraction = self
            .rest
            .strip_prefix('.')
            .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
        let token = if has_fraction || self.rest.starts_with(['e', 'E']) {
            self.eat(".");
            self.take_while(|c| c.is_ascii_digit());
            if self.eat("e") || self.eat("E") {
                let _has_sign = self.eat("-") || self.eat("+");
                self.take_while(|c| c.is_ascii_digit());
            }
            let number: f64 = whole[..whole.len() - self.rest.len()]
                .parse()
                .map_err(|_| MALFORMED)?;
            Token::Float(number.to_bits())
        } else if digits.is_empty() {
            return Err(MALFORMED.to_owned());
        } else {
            let magnitude = i128::from_str_radix(digits, radix).ok();
            let number = magnitude.and_then(|magnitude| i64::try_from(sign * magnitude).ok());
            if self.eat("L") {
                Token::Int64(number.ok_or("this number does not fit the 64 bits of an `int64`")?)
            } else {
                let number = number.filter(|&number| wrap_int(number) == number);
                Token::Int(number.ok_or("this number does not fit the 63 bits of an `int`")?)
            }
        };
        match self.take_while(|c| c.is_ascii_alphanumeric() || c == '_') {
            "" => Ok(token),
            _ => Err(MALFORMED.to_owned()),
        }
    }

    fn quoted(&mut self, quote: char) -> Result<Vec<u8>, String> {
        self.take(1);
        let mut bytes = Vec::new();
        loop {
            bytes.extend(
                self.take_while(|c| !['\\', '\n', quote].contains(&c))
                    .bytes(),
            );
            if self.rest.starts_with(quote) {
                self.take(1);
                return Ok(bytes);
            }
            if !self.eat("\\") {
                return Err(format!("the line ends before the closing {quote}"));
            }
            let escapes = [
                ("n", b'\n'),
                ("t", b'\t'),
                ("r", b'\r'),
                ("\\", b'\\'),
                ("\"", b'"'),
                ("`", b'`'),
            ];
            if let Some((_, byte)) = escapes.iter().find(|(escape, _)| self.eat(escape)) {
                bytes.push(*byte);
            } else if self.eat("x")
                && let Some(digits) = self.rest.get(..2).filter(|digits| !digits.starts_with('+'))
                && let Ok(byte) = u8::from_str_radix(digits, 16)
            {
                self.take(2);
                bytes.push(byte);
            } else {
                return Err(r#"the escapes are \n, \t, \r, \\, \", \` and \xHH"#.to_owned());
            }
        }
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest
            .strip_prefix(prefix)
            .map(|rest| self.rest = rest)
            .is_some()
    }

    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len()))
    }
}
