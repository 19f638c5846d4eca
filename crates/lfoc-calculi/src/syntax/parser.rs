//! Files and terms. Names come out unresolved, so a `let` abbreviation may mention names that are
//! bound where it is used, as the paper's do.

use lfc_source::{Diagnostic, FileId, SourceMap, Span, Symbol, deep};
use rustc_hash::FxHashMap;

use super::lexer::{Token, tokens};
use crate::grammar::apparent_sort;
use crate::term::{Form, Kind, Name, Term};
use crate::{Judgement, System};

pub(super) type Parsed<T> = Result<T, Diagnostic>;

pub(super) struct Parser {
    tokens: Vec<(Token, Span)>,
    position: usize,
    abbreviations: FxHashMap<Symbol, Term>,
    pub system: System,
}

impl Parser {
    pub fn new(sources: &SourceMap, file: FileId) -> Parsed<Parser> {
        let text = std::str::from_utf8(sources.file(file).bytes()).map_err(|error| {
            let offset = error.valid_up_to();
            Diagnostic::error(
                Span::new(file, offset, offset + 1),
                "this text is not UTF-8",
            )
        })?;
        Ok(Parser {
            tokens: tokens(text, file)?,
            position: 0,
            abbreviations: FxHashMap::default(),
            system: System::Lfoc,
        })
    }

    /// `[system NAME] {let NAME = term;} term [: sequent]`
    pub fn judgement(mut self, system: Option<System>, default: System) -> Parsed<Judgement> {
        self.system = default;
        if self.eat(Token::Word("system".into())) {
            let span = self.span();
            let named = self.word("the name of a system")?.as_str().parse();
            self.system = named.map_err(|message: String| Diagnostic::error(span, message))?;
        }
        self.system = system.unwrap_or(self.system);
        while self.eat(Token::Word("let".into())) {
            let name = self.word("a name")?;
            self.expect(Token::Equals)?;
            let term = self.term()?.within_size_limit()?;
            self.expect(Token::Semicolon)?;
            self.abbreviations.insert(name, term);
        }
        let term = self.term()?.within_size_limit()?;
        let (mut sort, mut sequent) = (apparent_sort(self.system, &term), None);
        if self.eat(Token::Colon) {
            let declared = self.sequent(sort)?;
            (sort, sequent) = (declared.0, Some(declared.1));
        }
        self.expect(Token::End)?;
        Ok(Judgement {
            system: self.system,
            sort,
            term,
            sequent,
        })
    }

    fn term(&mut self) -> Parsed<Term> {
        let start = self.span();
        let head = self.application()?;
        let form = match self.peek() {
            Token::Push => Form::Push,
            Token::Await => Form::Await,
            _ => return Ok(head),
        };
        self.advance();
        let tail = deep(|| self.term())?;
        Ok(self.node(start, form, [head, tail]))
    }

    fn application(&mut self) -> Parsed<Term> {
        let start = self.span();
        let mut term = deep(|| self.postfixed())?;
        while matches!(
            self.peek(),
            Token::Word(_) | Token::OpenParenthesis | Token::Lambda | Token::Mu
        ) && !self.at_of()
        {
            let argument = deep(|| self.postfixed())?;
            term = self.node(start, Form::Apply, [term, argument]);
        }
        Ok(term)
    }

    /// The `of` that may follow the scrutinee of a `case`.
    fn at_of(&self) -> bool {
        self.peek() == Token::Word("of".into()) && self.peek_at(1) == Token::OpenBracket
    }

    fn postfixed(&mut self) -> Parsed<Term> {
        let start = self.span();
        let mut term = self.primary()?;
        loop {
            let form = match self.peek() {
                Token::Bullet => Form::Bullet,
                Token::Diamond => Form::Diamond,
                Token::BlackDiamond => Form::BlackDiamond,
                Token::Star if self.system.is_machine() => Form::Reify,
                // As in `.lfoc` files.
                Token::Star => Form::Bullet,
                Token::OpenBracket if self.system != System::Nj => Form::Substitute,
                Token::OpenBrace => Form::Instantiate,
                _ => return Ok(term),
            };
            self.advance();
            let children = match form {
                Form::Substitute => self.substitution(term, Token::CloseBracket)?,
                Form::Instantiate => self.substitution(term, Token::CloseBrace)?,
                _ => vec![term],
            };
            term = self.node(start, form, children);
        }
    }

    /// `V/x, e/α, e•/α•, …`
    fn substitution(&mut self, body: Term, close: Token) -> Parsed<Vec<Term>> {
        let (mut names, mut children) = (Vec::new(), Vec::new());
        while children.is_empty() || self.eat(Token::Comma) {
            let mut replacement = self.term()?;
            self.expect(Token::Slash)?;
            names.push(self.name()?);
            if self.eat(Token::Bullet) || self.eat(Token::Star) {
                let (Form::Bullet, [context]) = replacement.view() else {
                    return Err(Diagnostic::error(
                        replacement.span(),
                        "only a value `e•` can replace `α•`",
                    ));
                };
                replacement = context.clone();
            }
            children.push(replacement);
        }
        self.expect(close)?;
        children.insert(
            0,
            Term::new(Form::Scope, [Term::new(Form::List, names), body]),
        );
        Ok(children)
    }

    fn primary(&mut self) -> Parsed<Term> {
        let start = self.span();
        let (form, children) = match self.peek() {
            Token::Word(word) => return self.after_word(word),
            Token::OpenAngle => {
                self.advance();
                let expression = self.term()?;
                self.expect(Token::Bar)?;
                let context = self.term()?;
                self.expect(Token::CloseAngle)?;
                (Form::Cut, vec![expression, context])
            }
            Token::OpenParenthesis => {
                self.advance();
                let tuple = self.components(start, Form::Pair)?;
                self.expect(Token::CloseParenthesis)?;
                return Ok(tuple);
            }
            Token::OpenBracket => return self.bracketed(),
            Token::OpenBrace => {
                self.advance();
                (Form::Fields, self.arms(Token::CloseBrace)?)
            }
            Token::Mu => (Form::Mu, self.binder()?),
            Token::MuTilde => (Form::MuTilde, self.binder()?),
            Token::Lambda => {
                self.advance();
                (Form::Lambda, self.abstraction()?)
            }
            _ => return Err(self.unexpected("a term")),
        };
        Ok(self.node(start, form, children))
    }

    fn after_word(&mut self, word: Symbol) -> Parsed<Term> {
        let start = self.span();
        let form = match word.as_str() {
            "inl" => Form::Inl,
            "inr" => Form::Inr,
            "fst" if self.system == System::Lkt => Form::Fst,
            "snd" if self.system == System::Lkt => Form::Snd,
            "C" if self.system.is_machine() => Form::Control,
            "case" => {
                self.advance();
                let scrutinee = self.application()?;
                self.eat(Token::Word("of".into()));
                self.expect(Token::OpenBracket)?;
                let arms = self.arms(Token::CloseBracket)?;
                let arms = self.node(start, Form::Scope, arms);
                return Ok(self.node(start, Form::Case, [scrutinee, arms]));
            }
            _ => {
                let name = self.name()?;
                return Ok(self.abbreviations.get(&word).cloned().unwrap_or(name));
            }
        };
        self.advance();
        self.expect(Token::OpenParenthesis)?;
        let argument = self.components(start, Form::Pair)?;
        self.expect(Token::CloseParenthesis)?;
        Ok(self.node(start, form, [argument]))
    }

    /// One term, or several that nest to the right.
    fn components(&mut self, start: Span, form: Form) -> Parsed<Term> {
        let first = self.term()?;
        if !self.eat(Token::Comma) {
            return Ok(first);
        }
        let rest = deep(|| self.components(self.span(), form))?;
        // The paper writes LKT's covalue both as [E, E] and as (E, E).
        let form = if self.system == System::Lkt {
            Form::Copair
        } else {
            form
        };
        Ok(Term::located(form, [first, rest], start.to(self.span())))
    }

    /// `[]`, `[a, b]`, the copairing `[q ↦ C | q ↦ C]`, or Parigot's `[α]M`.
    fn bracketed(&mut self) -> Parsed<Term> {
        let start = self.span();
        self.advance();
        if self.eat(Token::CloseBracket) {
            return Ok(self.node(start, Form::Name(Name::empty_stack()), []));
        }
        let first = self.components(start, Form::Copair)?;
        if self.peek() == Token::MapsTo {
            let arms = self.arms_after(first, Token::CloseBracket)?;
            return Ok(self.node(start, Form::Copairing, arms));
        }
        if first.label() == Form::Copair {
            self.expect(Token::CloseBracket)?;
            return Ok(first);
        }
        if !self.system.is_lambda_mu() {
            return Err(self.unexpected("`,`"));
        }
        self.expect(Token::CloseBracket)?;
        let expression = self.application()?;
        Ok(self.node(start, Form::Cut, [expression, first]))
    }

    /// What follows `λ`: `x.M`, or `x y.M` for `x.λy.M`.
    fn abstraction(&mut self) -> Parsed<Vec<Term>> {
        let pattern = deep(|| self.postfixed())?;
        let start = self.span();
        let body = if matches!(self.peek(), Token::Word(_) | Token::OpenParenthesis) {
            let inner = deep(|| self.abstraction())?;
            self.node(start, Form::Lambda, inner)
        } else {
            self.after_dot()?
        };
        Ok(vec![pattern, body])
    }

    fn after_dot(&mut self) -> Parsed<Term> {
        if self.peek() == Token::Colon {
            return Err(self
                .unexpected("`.`")
                .with_note("a binder carries no formula: the checker finds it"));
        }
        self.expect(Token::Dot)?;
        self.application()
    }

    /// What follows `μ` or `μ̃`: `pattern.body`, or `[pattern.body | pattern.body]`.
    fn binder(&mut self) -> Parsed<Vec<Term>> {
        self.advance();
        let starts_case = matches!(self.peek_at(1), Token::Word(word) if ["inl", "inr", "fst", "snd"].contains(&word.as_str()));
        if starts_case && self.eat(Token::OpenBracket) {
            return self.arms(Token::CloseBracket);
        }
        let pattern = deep(|| self.postfixed())?;
        Ok(vec![pattern, self.after_dot()?])
    }

    fn arms(&mut self, close: Token) -> Parsed<Vec<Term>> {
        let pattern = self.term()?;
        self.arms_after(pattern, close)
    }

    fn arms_after(&mut self, first_pattern: Term, close: Token) -> Parsed<Vec<Term>> {
        let mut children = vec![first_pattern];
        loop {
            if !self.eat(Token::Dot) && !self.eat(Token::MapsTo) {
                return Err(self.unexpected("`.` or `↦` (`=>`)"));
            }
            children.push(self.term()?);
            if !self.eat(Token::Bar) && !self.eat(Token::Comma) {
                self.expect(close)?;
                return Ok(children);
            }
            children.push(self.term()?);
        }
    }

    fn name(&mut self) -> Parsed<Term> {
        let start = self.span();
        let name = Name {
            text: self.word("a name")?,
            stamp: 0,
            kind: Kind::Variable,
        };
        Ok(self.node(start, Form::Name(name), []))
    }

    fn node(&self, start: Span, form: Form, children: impl Into<Vec<Term>>) -> Term {
        Term::located(form, children, start.to(self.tokens[self.position - 1].1))
    }

    pub fn peek(&self) -> Token {
        self.peek_at(0)
    }

    pub fn peek_at(&self, distance: usize) -> Token {
        self.tokens
            .get(self.position + distance)
            .map_or(Token::End, |(token, _)| *token)
    }

    pub fn is_ahead(&self, token: Token) -> bool {
        self.tokens[self.position..]
            .iter()
            .any(|(next, _)| *next == token)
    }

    pub fn span(&self) -> Span {
        self.tokens[self.position].1
    }

    pub fn advance(&mut self) {
        self.position = (self.position + 1).min(self.tokens.len() - 1);
    }

    pub fn eat(&mut self, token: Token) -> bool {
        let found = self.peek() == token;
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, token: Token) -> Parsed<()> {
        if self.eat(token) {
            Ok(())
        } else {
            Err(self.unexpected(&token.describe()))
        }
    }

    pub fn word(&mut self, expected: &str) -> Parsed<Symbol> {
        let Token::Word(word) = self.peek() else {
            return Err(self.unexpected(expected));
        };
        self.advance();
        Ok(word)
    }

    pub fn unexpected(&self, expected: &str) -> Diagnostic {
        Diagnostic::error(
            self.span(),
            format!("expected {expected}, found {}", self.peek().describe()),
        )
    }
}
