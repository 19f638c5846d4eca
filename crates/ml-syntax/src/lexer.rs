//! Bytes to tokens. Written by hand because comments nest, and hold strings and arbitrary bytes.

mod foreign;
pub(crate) mod number;
pub(crate) mod text;

use std::sync::LazyLock;

use lfc_source::{Diagnostic, FileId, Span};
use rustc_hash::FxHashMap;

use crate::token::{Kind, Token};

/// The tokens of a file. The last is `EndOfFile`, or `Invalid` if there is a diagnostic.
pub(crate) fn tokenize(file: FileId, bytes: &[u8]) -> (Vec<Token>, Option<Box<Diagnostic>>) {
    let mut lexer = Lexer::at(file, bytes, 0);
    let mut tokens = Vec::with_capacity(bytes.len() / 4 + 1);
    loop {
        match lexer.token() {
            Ok(token) => {
                tokens.push(token);
                if matches!(token.kind, Kind::EndOfFile) {
                    return (tokens, None);
                }
            }
            Err(error) => {
                let error = text::with_runaway_string(error, &tokens, bytes);
                tokens.push(Token {
                    kind: Kind::Invalid,
                    span: error.span,
                });
                return (tokens, Some(error));
            }
        }
    }
}

pub(crate) type Lexed<T> = Result<T, Box<Diagnostic>>;

static SPELLED: LazyLock<FxHashMap<&[u8], Kind>> = LazyLock::new(|| {
    let products = ["mod", "land", "lor", "lxor"].map(|word| (word, Kind::ProductOperator));
    let powers = ["lsl", "lsr", "asr"].map(|word| (word, Kind::PowerOperator));
    let words = Kind::SPELLED.iter().copied().chain(products).chain(powers);
    words.map(|(text, kind)| (text.as_bytes(), kind)).collect()
});

pub(crate) struct Lexer<'a> {
    file: FileId,
    bytes: &'a [u8],
    offset: usize,
}

impl<'a> Lexer<'a> {
    pub fn at(file: FileId, bytes: &'a [u8], offset: usize) -> Lexer<'a> {
        Lexer {
            file,
            bytes,
            offset,
        }
    }

    fn token(&mut self) -> Lexed<Token> {
        self.skip_blanks()?;
        let start = self.offset;
        let kind = match self.rest() {
            [] => return Ok(self.end_of_file()),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => self.word(),
            [b'\\', b'#', b'a'..=b'z' | b'_', ..] => {
                self.offset += 2;
                self.skip_name();
                Kind::Lowercase
            }
            [b'0'..=b'9', ..] => self.number()?,
            [b'"', ..] => self.string(&mut Vec::new()).map(|()| Kind::String)?,
            [b'\'', ..] => match self.character()? {
                Some(_) => Kind::Char,
                None => self.take(1, Kind::Quote),
            },
            [b'{', ..] if self.quoted_string(&mut Vec::new())? => Kind::String,
            [b'~' | b'?', b'a'..=b'z' | b'_' | 0x80..=0xFF, ..] => self.label()?,
            [0x80..=0xFF, ..] if foreign::letter(self.rest()).is_some() => self.word(),
            _ => self.punctuation()?,
        };
        Ok(Token {
            kind,
            span: self.span_from(start),
        })
    }

    /// Placed just after the last visible character, where what is missing belongs.
    fn end_of_file(&self) -> Token {
        let end = self.bytes.trim_ascii_end().len();
        Token {
            kind: Kind::EndOfFile,
            span: Span::new(self.file, end, end),
        }
    }

    fn skip_blanks(&mut self) -> Lexed<()> {
        loop {
            match self.rest() {
                [b' ' | b'\t' | b'\n' | b'\r' | 0x0C, ..] => self.offset += 1,
                [b'(', b'*', ..] => self.comment()?,
                [b'#', ..] if self.at_ignored_line() => self.skip_while(|byte| byte != b'\n'),
                _ => return Ok(()),
            }
        }
    }

    /// A first line `#!…`, or a line directive `# 12 "file"`.
    fn at_ignored_line(&self) -> bool {
        if self.offset == 0 && self.bytes.starts_with(b"#!") {
            return true;
        }
        if self.offset > 0 && self.bytes[self.offset - 1] != b'\n' {
            return false;
        }
        let number = self.rest()[1..].trim_ascii_start();
        let digits = number
            .iter()
            .take_while(|byte| byte.is_ascii_digit())
            .count();
        digits > 0 && number[digits..].trim_ascii_start().starts_with(b"\"")
    }

    fn word(&mut self) -> Kind {
        let start = self.offset;
        let uppercase = match self.bytes[start] {
            first @ ..0x80 => first.is_ascii_uppercase(),
            _ => foreign::letter(self.rest()).is_some_and(char::is_uppercase),
        };
        self.skip_name();
        if uppercase {
            return Kind::Uppercase;
        }
        let kind = *SPELLED
            .get(&self.bytes[start..self.offset])
            .unwrap_or(&Kind::Lowercase);
        let operator = match kind {
            Kind::Let => Kind::LetOperator,
            Kind::And => Kind::AndOperator,
            _ => return kind,
        };
        if !matches!(self.rest(), [next, ..] if b"$&*+-/<=>@^|".contains(next)) {
            return kind;
        }
        self.offset += 1;
        self.skip_while(follows_dot);
        operator
    }

    fn skip_name(&mut self) {
        loop {
            match self.rest() {
                [b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'\'', ..] => self.offset += 1,
                rest @ [0x80..=0xFF, ..] if foreign::letter(rest).is_some() => self.offset += 2,
                _ => return,
            }
        }
    }

    /// `~name:` and `?name:`, or else just the first character.
    fn label(&mut self) -> Lexed<Kind> {
        let start = self.offset;
        let (alone, with_name) = match self.bytes[start] {
            b'~' => (Kind::Tilde, Kind::Label),
            _ => (Kind::Question, Kind::OptionalLabel),
        };
        self.offset += 1;
        self.skip_name();
        let name = &self.bytes[start + 1..self.offset];
        if name.is_empty() || !self.rest().starts_with(b":") {
            self.offset = start + 1;
            return Ok(alone);
        }
        if name != b"_" && SPELLED.contains_key(name) {
            let name = String::from_utf8_lossy(name);
            return Err(self.error(
                start,
                format!("`{name}` is a keyword, so it cannot be a label"),
            ));
        }
        Ok(self.take(1, with_name))
    }

    fn punctuation(&mut self) -> Lexed<Kind> {
        let (length, kind) = match self.rest() {
            [b'(', ..] => (1, Kind::LeftParen),
            [b')', ..] => (1, Kind::RightParen),
            [b',', ..] => (1, Kind::Comma),
            [b'`', ..] => (1, Kind::Backquote),
            [b';', b';', ..] => (2, Kind::DoubleSemicolon),
            [b';', ..] => (1, Kind::Semicolon),
            [b':', b':', ..] => (2, Kind::ColonColon),
            [b':', b'=', ..] => (2, Kind::ColonEqual),
            [b':', b'>', ..] => (2, Kind::ColonGreater),
            [b':', ..] => (1, Kind::Colon),
            [b'[', b'|', ..] => (2, Kind::LeftArray),
            [b'[', b'<', ..] => (2, Kind::BracketLess),
            [b'[', b'>', ..] => (2, Kind::BracketGreater),
            [b'[', b'@', b'@', b'@', ..] => (4, Kind::FloatingAttribute),
            [b'[', b'@', b'@', ..] => (3, Kind::ItemAttribute),
            [b'[', b'@', ..] => (2, Kind::Attribute),
            [b'[' | b'{', b'%', ..] => (2, Kind::Extension),
            [b'[', ..] => (1, Kind::LeftBracket),
            [b']', ..] => (1, Kind::RightBracket),
            [b'|', b']', ..] => (2, Kind::RightArray),
            [b'{', b'<', ..] => (2, Kind::BraceLess),
            [b'{', ..] => (1, Kind::LeftBrace),
            [b'}', ..] => (1, Kind::RightBrace),
            [b'.', b'.', ..] => (2, Kind::DotDot),
            [b'.', next, ..] if follows_dot(*next) => return Ok(self.operator(Kind::DotOperator)),
            [b'.', ..] => (1, Kind::Dot),
            [b'!' | b'~' | b'?', ..] => return Ok(self.operator(Kind::PrefixOperator)),
            [b'=' | b'<' | b'>' | b'|' | b'&' | b'$', ..] => {
                return Ok(self.operator(Kind::ComparisonOperator));
            }
            [b'@' | b'^', ..] => return Ok(self.operator(Kind::ConcatenationOperator)),
            [b'+' | b'-', ..] => return Ok(self.operator(Kind::SumOperator)),
            [b'*', b'*', ..] => return Ok(self.operator(Kind::PowerOperator)),
            [b'*' | b'/' | b'%', ..] => return Ok(self.operator(Kind::ProductOperator)),
            [b'#', ..] => return Ok(self.operator(Kind::HashOperator)),
            _ => return Err(foreign::illegal_character(self)),
        };
        Ok(self.take(length, kind))
    }

    /// The longest run of symbols: a punctuation mark if it spells one, or else a `class` operator.
    fn operator(&mut self, class: Kind) -> Kind {
        let start = self.offset;
        let takes_hash = matches!(class, Kind::PrefixOperator | Kind::HashOperator);
        self.offset += 1;
        self.skip_while(|byte| is_symbol(byte) || (takes_hash && byte == b'#'));
        match &self.bytes[start..self.offset] {
            b"!=" => Kind::ComparisonOperator,
            text => *SPELLED.get(text).unwrap_or(&class),
        }
    }

    fn rest(&self) -> &'a [u8] {
        self.bytes.split_at(self.offset).1
    }

    fn take<T>(&mut self, length: usize, result: T) -> T {
        self.offset += length;
        result
    }

    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        while self.offset < self.bytes.len() && wanted(self.bytes[self.offset]) {
            self.offset += 1;
        }
    }

    fn span_from(&self, start: usize) -> Span {
        Span::new(self.file, start, self.offset)
    }

    fn error(&self, start: usize, message: impl Into<String>) -> Box<Diagnostic> {
        Box::new(Diagnostic::error(self.span_from(start), message))
    }
}

fn follows_dot(byte: u8) -> bool {
    matches!(byte, b'!' | b'$'..=b'&' | b'*' | b'+' | b'-' | b'/' | b':' | b'='..=b'@' | b'^' | b'|')
}

fn is_symbol(byte: u8) -> bool {
    follows_dot(byte) || matches!(byte, b'.' | b'<' | b'~')
}
