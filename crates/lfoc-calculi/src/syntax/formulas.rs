//! Parses formulas and sequents.

use lfc_source::{Diagnostic, FileId, SourceMap, Span, deep};
use rustc_hash::FxHashSet;

use super::lexer::Token;
use super::parser::{Parsed, Parser};
use crate::System;
use crate::formula::{Connective, Formula};
use crate::grammar::{Sort, replacement_sort};
use crate::judgement::Sequent;
use crate::term::{Kind, Name};

/// A positive formula.
pub(crate) fn parse_formula(sources: &SourceMap, file: FileId) -> Parsed<Formula> {
    let mut parser = Parser::new(sources, file)?;
    let formula = parser.formula()?;
    parser.expect(Token::End)?;
    Ok(formula)
}

/// The two sides of `A, … ⊢ B, …`. A lone formula stands on the right.
pub(crate) fn parse_goal(sources: &SourceMap, file: FileId) -> Parsed<[Vec<Formula>; 2]> {
    Parser::new(sources, file).and_then(goal).map_err(|error| {
        if error.notes.is_empty() {
            error.with_note(connectives(System::Lfoc))
        } else {
            error
        }
    })
}

fn connectives(system: System) -> String {
    let connectives = match system {
        System::Lkt => "`¬` (`~`), `⅋` (`par`), `&` and `→` (`->`)",
        system if system.is_implicative() => "`→` (`->`) and `¬` (`~`)",
        _ => "`¬` (`~`), `∧` (`/\\`), `∨` (`\\/`), `→` (`->`) and `↔` (`<->`)",
    };
    format!("the connectives are {connectives}")
}

fn goal(mut parser: Parser) -> Parsed<[Vec<Formula>; 2]> {
    let first = parser.separated(Token::Turnstile, Parser::formula)?;
    if first.len() == 1 && parser.peek() != Token::Turnstile {
        parser.expect(Token::End)?;
        return Ok([Vec::new(), first]);
    }
    parser.expect(Token::Turnstile)?;
    let second = parser.separated(Token::End, Parser::formula)?;
    parser.expect(Token::End)?;
    Ok([first, second])
}

impl Parser {
    /// `(Γ ⊢ Δ)`, `(Γ ⊢ A | Δ)`, `(Γ ⊢ A ; Δ)`, `(Γ | A ⊢ Δ)` or `(Γ ; A ⊢ Δ)`, and the sort that it types.
    /// The parentheses are optional, and a closed term may give just its `A`.
    pub(super) fn sequent(&mut self, apparent: Sort) -> Parsed<(Sort, Sequent)> {
        let (mut sort, mut sequent, mut seen) =
            (Sort::Command, Sequent::default(), FxHashSet::default());
        if apparent != Sort::Command && !self.is_ahead(Token::Turnstile) {
            (sort, sequent.active) = (apparent, Some(self.formula()?));
        } else {
            let is_enclosed = self.eat(Token::OpenParenthesis);
            self.declarations(Kind::Variable, &mut sequent, &mut seen)?;
            if let Some(marked) = self.separator(Kind::Covariable) {
                (sort, sequent.active) = (marked, Some(self.formula()?));
            }
            self.expect(Token::Turnstile)?;
            if !matches!(self.peek(), Token::CloseParenthesis | Token::End)
                && !self.at_declaration()
            {
                if self.system.is_machine() && apparent != Sort::Expression {
                    // The machine's `Γ ⊢ R` gives the formula of the empty stack.
                    seen.insert(Name::empty_stack().text);
                    sequent
                        .declarations
                        .push((Name::empty_stack(), self.formula()?));
                } else if sort == Sort::Command {
                    sequent.active = Some(self.formula()?);
                    sort = self.separator(Kind::Variable).unwrap_or(Sort::Expression);
                    if self.system == System::Llp {
                        sort = Sort::Value;
                    }
                }
            }
            self.declarations(Kind::Covariable, &mut sequent, &mut seen)?;
            if is_enclosed {
                self.expect(Token::CloseParenthesis)?;
            }
        }
        if self.system.is_machine() && !seen.contains(&Name::empty_stack().text) {
            sequent
                .declarations
                .push((Name::empty_stack(), Formula::result()));
        }
        Ok((sort, sequent))
    }

    /// The mark that sets the active formula apart: `;` for the stoup, `|` otherwise.
    fn separator(&mut self, kind: Kind) -> Option<Sort> {
        if self.eat(Token::Semicolon) {
            return Some(replacement_sort(self.system, kind));
        }
        self.eat(Token::Bar).then_some(match kind {
            Kind::Variable => Sort::Expression,
            Kind::Covariable => Sort::Context,
        })
    }

    fn at_declaration(&self) -> bool {
        self.peek_at(1) == Token::Colon || self.peek() == Token::OpenBracket
    }

    fn declarations(
        &mut self,
        kind: Kind,
        sequent: &mut Sequent,
        seen: &mut FxHashSet<lfc_source::Symbol>,
    ) -> Parsed<()> {
        let mut more = matches!(self.peek(), Token::Word(_) | Token::OpenBracket);
        while more {
            let span = self.span();
            let name = if kind == Kind::Covariable && self.system.is_machine() {
                self.expect(Token::OpenBracket)?;
                self.expect(Token::CloseBracket)?;
                Name::empty_stack()
            } else {
                Name {
                    text: self.word("a name")?,
                    stamp: 0,
                    kind,
                }
            };
            if kind == Kind::Covariable && matches!(self.system, System::Llp | System::Nj) {
                return Err(Diagnostic::error(
                    span,
                    format!("`{}` has no covariables", self.system),
                ));
            }
            if !seen.insert(name.text) {
                return Err(Diagnostic::error(
                    span,
                    format!("`{}` is declared twice", name.text),
                ));
            }
            self.expect(Token::Colon)?;
            sequent.declarations.push((name, self.formula()?));
            more = self.eat(Token::Comma);
        }
        Ok(())
    }

    fn separated<T>(&mut self, end: Token, item: fn(&mut Parser) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while (items.is_empty() && self.peek() != end) || self.eat(Token::Comma) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn formula(&mut self) -> Parsed<Formula> {
        let left = self.formula_above(0)?;
        let span = self.span();
        if !self.eat(Token::Equivalence) {
            return Ok(left);
        }
        let right = deep(|| self.formula())?;
        let implies = |a, b| self.connect(a, Connective::Implies, b);
        let both = implies(&left, &right)
            .zip(implies(&right, &left))
            .and_then(|(forth, back)| self.connect(&forth, Connective::And, &back));
        let both = both.ok_or_else(|| self.foreign(Token::Equivalence, span))?;
        // Each side is now there twice, so a chain of equivalences grows exponentially.
        both.within_size_limit()
            .map_err(|error| Diagnostic { span, ..error })
    }

    /// Conjunctions bind tightest and implication loosest. All associate to the right.
    fn formula_above(&mut self, weakest: u8) -> Parsed<Formula> {
        let mut left = deep(|| self.simple_formula())?;
        loop {
            let (connective, strength) = match self.peek() {
                Token::Arrow => (Connective::Implies, 0),
                Token::Or => (Connective::Or, 1),
                Token::Par => (Connective::Par, 1),
                Token::And | Token::Star => (Connective::And, 2),
                Token::With => (Connective::With, 2),
                _ => return Ok(left),
            };
            if strength < weakest {
                return Ok(left);
            }
            let (token, span) = (self.peek(), self.span());
            self.advance();
            let right = deep(|| self.formula_above(strength))?;
            left = self
                .connect(&left, connective, &right)
                .ok_or_else(|| self.foreign(token, span))?;
        }
    }

    /// Where implication is not primitive, it is the encoding of section 5.
    fn connect(&self, left: &Formula, connective: Connective, right: &Formula) -> Option<Formula> {
        let negative = matches!(connective, Connective::Par | Connective::With);
        match (connective, self.system) {
            (Connective::Implies, System::Lkt) => Some(left.implies_by_name(right)),
            (Connective::Implies, _) if !self.has_implication() => {
                Some(left.implies_by_value(right))
            }
            (Connective::Implies, _) => Some(left.joined(connective, right)),
            (_, system) if system.is_implicative() || negative != (system == System::Lkt) => None,
            _ => Some(left.joined(connective, right)),
        }
    }

    fn has_implication(&self) -> bool {
        self.system.is_implicative() || self.system == System::Nj
    }

    fn foreign(&self, token: Token, span: Span) -> Diagnostic {
        Diagnostic::error(
            span,
            format!("{} is not a connective here", token.describe()),
        )
        .with_note(connectives(self.system))
    }

    fn simple_formula(&mut self) -> Parsed<Formula> {
        if self.eat(Token::Not) {
            let negated = deep(|| self.simple_formula())?;
            return Ok(if self.has_implication() {
                negated.joined(Connective::Implies, &Formula::result())
            } else {
                negated.negated()
            });
        }
        if self.eat(Token::OpenParenthesis) {
            let formula = self.formula()?;
            self.expect(Token::CloseParenthesis)?;
            return Ok(formula);
        }
        let (span, atom) = (self.span(), self.word("a formula")?);
        if atom == "true" || atom == "false" {
            let note = "write `A \\/ ~A` for truth, and `A /\\ ~A` for falsity";
            return Err(
                Diagnostic::error(span, format!("there is no constant `{atom}`")).with_note(note),
            );
        }
        Ok(Formula::new(Connective::Atom(atom), []))
    }
}
