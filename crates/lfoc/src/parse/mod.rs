//! The reader of `.lfoc` files, whose grammar is in `docs/lfoc.md`.
//!
//! It builds the term in one descent. A binder with no annotation takes its formula from the
//! expression to its left, which has been read by then; only the names of a `rec` group and of the
//! declared sums are read ahead.

mod commands;
mod contexts;
mod declarations;
mod lexer;
mod values;

use lfc_source::{Diagnostic, FileId, SourceMap, Span, deep};
use rustc_hash::FxHashMap;

use crate::formula::{Formula, Shape};
use crate::spelling::{Name, VERSION};
use crate::tables::{ExternalId, StringId};
use crate::term::{Binder, Program};
use lexer::Token;

/// Reads a program and resolves its names. Give it to [`crate::check`] next.
///
/// # Errors
/// The first fault of syntax, or the first name that is not in scope.
pub fn parse(sources: &SourceMap, file: FileId) -> Result<Program, Diagnostic> {
    let bytes = sources.file(file).bytes();
    refuse_other_versions(file, bytes)?;
    let tokens = lexer::tokenise(file, bytes)?;
    let mut parser = Parser {
        next_in_group: commands::link_groups(&tokens),
        tokens: &tokens,
        position: 0,
        program: Program::default(),
        formulas: FxHashMap::default(),
        constructors: FxHashMap::default(),
        alternatives: FxHashMap::default(),
        externals: FxHashMap::default(),
        strings: FxHashMap::default(),
        scope: FxHashMap::default(),
        trail: Vec::new(),
    };
    if !parser.eat_word("lfoc") || *parser.peek() != Token::Int(VERSION) {
        return Err(parser.expected(&format!("the version line, `lfoc {VERSION}`")));
    }
    parser.position += 1;
    parser.declarations()?;
    parser.bind(Name::plain("exit"), Binder::Covariable(parser.program.exit));
    parser.program.entry = parser.command()?;
    if *parser.peek() != Token::End {
        return Err(parser.expected("the end of the file, since a program is one command"));
    }
    Ok(parser.program)
}

/// Looks at the version before any token, since a later one may have tokens of its own.
fn refuse_other_versions(file: FileId, bytes: &[u8]) -> Parsed {
    let mut start = 0;
    for line in bytes.split(|&byte| byte == b'\n') {
        let text = String::from_utf8_lossy(line);
        let mut words = text.split_whitespace();
        match (words.next(), words.next().map(str::parse::<i64>)) {
            (Some("lfoc"), Some(Ok(version))) if version != VERSION => {
                let message = format!(
                    "this is version {version} of the format, and lfc reads version {VERSION}"
                );
                return Err(Diagnostic::error(
                    Span::new(file, start, start + line.len()),
                    message,
                ));
            }
            (Some(word), _) if !word.starts_with("//") => break,
            _ => start += line.len() + 1,
        }
    }
    Ok(())
}

type Parsed<T = ()> = Result<T, Diagnostic>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Namespace {
    Variables,
    Covariables,
}

struct Parser<'a> {
    tokens: &'a [(Token, Span)],
    position: usize,
    /// From the position of a `rec` or an `and` to that of the next `and` of its group.
    next_in_group: FxHashMap<usize, usize>,
    program: Program,
    formulas: FxHashMap<Name, Formula>,
    /// `None` for a name that several sums have.
    constructors: FxHashMap<Name, Option<Shape>>,
    alternatives: FxHashMap<(Formula, Name), u32>,
    externals: FxHashMap<Name, ExternalId>,
    strings: FxHashMap<u32, StringId>,
    scope: FxHashMap<(Namespace, Name), Binder>,
    /// What each binder in scope hides.
    trail: Vec<((Namespace, Name), Option<Binder>)>,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> &'a Token {
        self.peek_ahead(0)
    }

    fn peek_ahead(&self, distance: usize) -> &'a Token {
        self.tokens
            .get(self.position + distance)
            .map_or(&Token::End, |token| &token.0)
    }

    fn span(&self) -> Span {
        self.tokens[self.position.min(self.tokens.len() - 1)].1
    }

    /// From `start` to the last token read.
    fn span_from(&self, start: Span) -> Span {
        start.to(self.tokens[self.position.saturating_sub(1)].1)
    }

    fn at(&self, mark: &'static str) -> bool {
        *self.peek() == Token::Mark(mark)
    }

    fn at_word(&self, word: &str) -> bool {
        matches!(self.peek(), Token::Word(found) if *found == word)
    }

    fn eat(&mut self, mark: &'static str) -> bool {
        let is_there = self.at(mark);
        self.position += usize::from(is_there);
        is_there
    }

    fn eat_word(&mut self, word: &str) -> bool {
        let is_there = self.at_word(word);
        self.position += usize::from(is_there);
        is_there
    }

    fn eat_hint(&mut self, hint: &str) -> bool {
        let is_there = matches!(self.peek(), Token::Hint(found) if *found == hint);
        self.position += usize::from(is_there);
        is_there
    }

    fn expect(&mut self, mark: &'static str) -> Parsed {
        if self.eat(mark) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{mark}`")))
        }
    }

    fn expect_word(&mut self, word: &str) -> Parsed {
        if self.eat_word(word) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{word}`")))
        }
    }

    /// Expects the mark that ends what began at `opening`.
    fn close(&mut self, mark: &'static str, opening: Span) -> Parsed {
        self.expect(mark)
            .map_err(|error| error.with_label(opening, "to go with this"))
    }

    fn name_ahead(&self, distance: usize) -> Option<Name> {
        match self.peek_ahead(distance) {
            Token::Word(base) => Some(Name::plain(*base)),
            Token::Name(name) => Some(*name),
            _ => None,
        }
    }

    fn name(&mut self, what: &str) -> Parsed<(Name, Span)> {
        let found = (
            self.name_ahead(0).ok_or_else(|| self.expected(what))?,
            self.span(),
        );
        self.position += 1;
        Ok(found)
    }

    /// `(item, …)`, and whether the list ends with a comma.
    fn parenthesised<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<(Vec<T>, bool)> {
        let opening = self.span();
        self.expect("(")?;
        let (mut items, mut has_comma) = (Vec::new(), true);
        while has_comma && !self.at(")") {
            items.push(deep(|| item(self))?);
            has_comma = self.eat(",");
        }
        self.close(")", opening)?;
        Ok((items, has_comma))
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.peek() {
            Token::Word(word) => format!("`{word}`"),
            Token::Name(name) => quote(*name),
            Token::Int(_) | Token::Int64(_) | Token::Float(_) => "a number".to_owned(),
            Token::String(..) => "a string".to_owned(),
            Token::Primitive(name) => format!("`%{name}`"),
            Token::Hint(name) => format!("`@{name}`"),
            Token::Mark(mark) => format!("`{mark}`"),
            Token::End => "the end of the file".to_owned(),
        };
        Diagnostic::error(self.span(), format!("expected {what}, but found {found}"))
    }

    fn bind(&mut self, name: Name, binder: Binder) {
        let key = match binder {
            Binder::Variable(_) => (Namespace::Variables, name),
            Binder::Covariable(_) => (Namespace::Covariables, name),
        };
        self.trail.push((key, self.scope.insert(key, binder)));
    }

    /// Reads a part whose binders end with it.
    fn scoped<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let mark = self.trail.len();
        let part = deep(|| read(self))?;
        for (key, hidden) in self.trail.drain(mark..).rev() {
            match hidden {
                Some(binder) => self.scope.insert(key, binder),
                None => self.scope.remove(&key),
            };
        }
        Ok(part)
    }

    fn unbound(&self, namespace: Namespace, name: Name, span: Span) -> Diagnostic {
        let (kind, other, advice) = match namespace {
            Namespace::Variables => (
                "variable",
                Namespace::Covariables,
                "a covariable, which `*` or `•` after it makes a value",
            ),
            Namespace::Covariables => (
                "covariable",
                Namespace::Variables,
                "a variable; a function is entered by `<f | call(…)>`",
            ),
        };
        let error = Diagnostic::error(
            span,
            format!(
                "the {kind} {} is not in scope (LKQ rule: axiom)",
                quote(name)
            ),
        );
        if self.scope.contains_key(&(other, name)) {
            return error.with_note(format!("{} is {advice}", quote(name)));
        }
        let in_scope = self
            .scope
            .keys()
            .filter(|key| key.0 == namespace)
            .map(|key| &key.1);
        let constructors = self
            .constructors
            .keys()
            .filter(|_| namespace == Namespace::Variables);
        suggest(error, name, in_scope.chain(constructors))
    }
}

/// A name in backquotes, for a message.
fn quote(name: Name) -> String {
    match name.suffix {
        0 => format!("`{}`", name.base),
        suffix => format!("`{}#{suffix}`", name.base),
    }
}

fn suggest<'a>(error: Diagnostic, name: Name, known: impl Iterator<Item = &'a Name>) -> Diagnostic {
    error.with_suggestion(name.base.as_str(), known.map(|known| known.base.as_str()))
}

fn unknown<'a>(
    kind: &str,
    name: Name,
    span: Span,
    known: impl Iterator<Item = &'a Name>,
) -> Diagnostic {
    suggest(
        Diagnostic::error(span, format!("the {kind} {} is not declared", quote(name))),
        name,
        known,
    )
}
