//! Recursive descent over the tokens, with precedence climbing for operators.
//!
//! The parser never backtracks and stops at the first error. This file holds the cursor;
//! each syntactic class has a file of its own.

mod attributes;
mod bindings;
mod control;
mod declarations;
mod errors;
mod expressions;
mod items;
mod modules;
mod names;
mod operands;
mod patterns;
mod types;

use lfc_source::{Diagnostic, FileId, SourceMap, Span, Symbol, deep};
use rustc_hash::FxHashMap;

use crate::ast::{Constant, Signature, Structure};
use crate::lexer::{Lexer, number, tokenize};
use crate::token::{Kind, Token};

/// Parses a `.ml` file.
pub fn parse_structure(sources: &SourceMap, file: FileId) -> Result<Structure, Diagnostic> {
    Parser::new(sources, file).whole(Parser::structure, "a definition")
}

/// Parses a `.mli` file.
pub fn parse_signature(sources: &SourceMap, file: FileId) -> Result<Signature, Diagnostic> {
    Parser::new(sources, file).whole(Parser::signature, "a declaration")
}

type Parsed<T> = Result<T, Box<Diagnostic>>;

struct Parser<'a> {
    bytes: &'a [u8],
    tokens: Vec<Token>,
    position: usize,
    /// The kind of the token at `position`.
    next: Kind,
    /// Why the last token is `Invalid`.
    lexical_error: Option<Box<Diagnostic>>,
    /// Spares the lock of the global table for names seen before.
    symbols: FxHashMap<&'a [u8], Symbol>,
}

impl<'a> Parser<'a> {
    fn new(sources: &'a SourceMap, file: FileId) -> Parser<'a> {
        let bytes = sources.file(file).bytes();
        let (tokens, lexical_error) = tokenize(file, bytes);
        Parser {
            bytes,
            next: tokens[0].kind,
            tokens,
            position: 0,
            lexical_error,
            symbols: FxHashMap::default(),
        }
    }

    fn whole<T>(mut self, parse: fn(&mut Self) -> Parsed<T>, item: &str) -> Result<T, Diagnostic> {
        let items = parse(&mut self).map_err(|error| *error)?;
        if self.at(Kind::EndOfFile) {
            Ok(items)
        } else {
            Err(*self.expected(item))
        }
    }

    fn at(&self, kind: Kind) -> bool {
        self.next as u8 == kind as u8
    }

    /// The kind of the token `distance` after the next one.
    fn ahead(&self, distance: usize) -> Kind {
        self.tokens[(self.position + distance).min(self.tokens.len() - 1)].kind
    }

    /// The span of the next token.
    fn here(&self) -> Span {
        self.tokens[self.position].span
    }

    /// From `start` to the end of the last token taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.position.saturating_sub(1)].span)
    }

    fn advance(&mut self) -> Span {
        let span = self.here();
        if self.position + 1 < self.tokens.len() {
            self.position += 1;
            self.next = self.tokens[self.position].kind;
        }
        span
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.at(kind);
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, kind: Kind) -> Parsed<()> {
        if self.eat(kind) {
            return Ok(());
        }
        Err(self.expected(&format!("`{}`", kind.spelling().unwrap_or_default())))
    }

    /// Parses what follows `kind`, if `kind` is next.
    fn after<T>(
        &mut self,
        kind: Kind,
        parse: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<Option<T>> {
        if self.eat(kind) {
            parse(self).map(Some)
        } else {
            Ok(None)
        }
    }

    /// One or more, with `separator` between them.
    fn separated<T>(
        &mut self,
        separator: Kind,
        mut parse: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let first = parse(self)?;
        self.following(first, separator, parse)
    }

    /// As `separated`, when the first has been parsed.
    fn following<T>(
        &mut self,
        first: T,
        separator: Kind,
        mut parse: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![first];
        while self.eat(separator) {
            items.push(parse(self)?);
        }
        Ok(items)
    }

    /// Any number, each followed by `;` except perhaps the last, and then `closer`.
    fn elements<T>(
        &mut self,
        closer: Kind,
        mut parse: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.at(closer) {
            items.push(parse(self)?);
            if !self.eat(Kind::Semicolon) {
                break;
            }
        }
        self.expect(closer)?;
        Ok(items)
    }

    /// Takes the token that opens a construct and parses the rest, to which an error points back.
    fn within<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let opener = self.advance();
        deep(|| parse(self)).map_err(|error| self.point_back(error, opener))
    }

    /// As `within`, up to and including `closer`.
    fn enclosed<T>(
        &mut self,
        closer: Kind,
        parse: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        self.within(|parser| {
            let inside = parse(parser)?;
            parser.expect(closer)?;
            Ok(inside)
        })
    }

    fn text(&self, span: Span) -> &'a [u8] {
        &self.bytes[span.start as usize..span.end as usize]
    }

    fn intern(&mut self, text: &'a [u8]) -> Symbol {
        *self
            .symbols
            .entry(text)
            .or_insert_with(|| Symbol::intern(&String::from_utf8_lossy(text)))
    }

    fn constant(&mut self) -> Parsed<Constant> {
        let span = self.here();
        let mut lexer = Lexer::at(span.file, self.bytes, span.start as usize);
        let constant = match self.next {
            Kind::Integer => number::integer(self.text(span)).map_err(|name| {
                error(
                    span,
                    format!("this literal exceeds the range of type `{name}`"),
                )
            })?,
            Kind::Float => Constant::Float(number::float(self.text(span))),
            Kind::Char => Constant::Char(lexer.character()?.unwrap_or_default()),
            Kind::String => Constant::String(lexer.string_contents()?),
            _ => return Err(self.expected("a literal")),
        };
        self.advance();
        Ok(constant)
    }
}

fn error(span: Span, message: impl Into<String>) -> Box<Diagnostic> {
    Box::new(Diagnostic::error(span, message))
}
