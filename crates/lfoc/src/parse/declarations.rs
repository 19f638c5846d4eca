//! Formulas, and the declarations that come before the command.

use lfc_source::{Diagnostic, Span, deep};

use super::lexer::Token;
use super::{Parsed, Parser, quote, unknown};
use crate::formula::{Alternative, ArrayKind, Field, Formula, Scalar, Shape};
use crate::spelling::{self, BASE_FORMULAS, C_TYPES, Name};
use crate::tables::{CType, External};

impl Parser<'_> {
    pub(super) fn declarations(&mut self) -> Parsed {
        for (index, name) in (0..).zip(BASE_FORMULAS) {
            self.formulas
                .insert(Name::plain(name), Formula::from_u32(index));
        }
        for (name, shape) in [
            ("false", Shape::FALSE),
            ("true", Shape::TRUE),
            ("unit", Shape::UNIT),
        ] {
            self.declare_constructor(Name::plain(name), shape, Span::NONE)?;
        }
        self.declare_ahead()?;
        loop {
            if self.eat_word("type") {
                self.sum()?;
            } else if self.eat_word("atom") {
                self.name("a name for the atom")?;
            } else if self.eat_word("formula") {
                let (name, span) = self.name("a name for the formula")?;
                self.expect("=")?;
                let formula = self.formula()?;
                self.declare_formula(name, formula, span)?;
            } else if self.eat_word("external") {
                self.external()?;
            } else {
                return Ok(());
            }
        }
    }

    /// Declares every sum and atom, so that they may be mentioned in any order. Declarations are
    /// told from other uses of the words `type` and `atom` by what stands before them.
    fn declare_ahead(&mut self) -> Parsed {
        let start = self.position;
        let mut awaits_name = false;
        while !matches!(self.peek(), Token::Mark("<" | "let" | "rec") | Token::End) {
            if awaits_name {
                awaits_name = matches!(
                    self.peek(),
                    Token::Mark("=" | ":" | "*" | "+" | "~" | "(" | "[" | "|" | ",")
                        | Token::Hint(_)
                );
            } else if self.at_word("case") {
                break;
            } else if self.at_word("type") || self.at_word("atom") {
                let is_sum = self.eat_word("type") || !self.eat_word("atom");
                let (name, span) = self.name("a name")?;
                let formulas = &mut self.program.tables.formulas;
                let formula = if is_sum {
                    formulas.declare_sum(name.base)
                } else {
                    formulas.atom(name.base)
                };
                self.declare_formula(name, formula, span)?;
                continue;
            } else {
                awaits_name = !matches!(self.peek(), Token::Mark(")" | "]"));
            }
            self.position += 1;
        }
        self.position = start;
        Ok(())
    }

    fn declare_formula(&mut self, name: Name, formula: Formula, span: Span) -> Parsed {
        let is_predefined = ["boxed", "array"].map(Name::plain).contains(&name);
        if is_predefined || self.formulas.insert(name, formula).is_some() {
            return Err(declared_twice(name, span));
        }
        Ok(())
    }

    /// `name = [A | B(P, @mutable Q)]`
    fn sum(&mut self) -> Parsed {
        let (name, span) = self.name("a name for the sum")?;
        let formulas = &self.program.tables.formulas;
        let is_new = |sum: &&Formula| {
            formulas
                .sum(**sum)
                .is_some_and(|sum| sum.alternatives.is_empty())
        };
        let &sum = self
            .formulas
            .get(&name)
            .filter(is_new)
            .ok_or_else(|| declared_twice(name, span))?;
        self.expect("=")?;
        let opening = self.span();
        self.expect("[")?;
        let mut alternatives = Vec::new();
        while self.eat("|") || (alternatives.is_empty() && !self.at("]")) {
            let (name, span) = self.name("a constructor")?;
            self.declare_constructor(name, Shape::new(sum, alternatives.len() as u32), span)?;
            let fields = if self.at("(") {
                self.parenthesised(Self::field)?.0
            } else {
                Vec::new()
            };
            alternatives.push(Alternative {
                name: name.base,
                fields,
            });
        }
        self.program.tables.formulas.define_sum(sum, alternatives);
        self.close("]", opening)
    }

    fn field(&mut self) -> Parsed<Field> {
        let is_mutable = self.eat_hint("mutable");
        Ok(Field {
            formula: self.formula()?,
            is_mutable,
        })
    }

    fn declare_constructor(&mut self, name: Name, shape: Shape, span: Span) -> Parsed {
        if self
            .alternatives
            .insert((shape.formula, name), shape.alternative)
            .is_some()
        {
            return Err(declared_twice(name, span));
        }
        self.constructors
            .entry(name)
            .and_modify(|only| *only = None)
            .or_insert(Some(shape));
        Ok(())
    }

    /// `@pure name(int, float): float`
    fn external(&mut self) -> Parsed {
        let is_pure = self.eat_hint("pure");
        let (name, span) = self.name("the name of a C function")?;
        if name.base.as_str().is_empty() || name.base.as_str().contains('\0') {
            return Err(Diagnostic::error(span, "no C function can have this name"));
        }
        let parameters = self.parenthesised(Self::c_type)?.0;
        self.expect(":")?;
        let external = External {
            symbol: name.base,
            parameters,
            result: self.c_type()?,
            is_pure,
        };
        match self
            .externals
            .insert(name, self.program.tables.externals.push(external))
        {
            Some(_) => Err(declared_twice(name, span)),
            None => Ok(()),
        }
    }

    fn c_type(&mut self) -> Parsed<CType> {
        self.one_of(&C_TYPES)
    }

    fn one_of<T: Copy>(&mut self, choices: &[(T, &str)]) -> Parsed<T> {
        let found = choices.iter().find(|(_, word)| self.eat_word(word));
        found.map(|choice| choice.0).ok_or_else(|| {
            let words: Vec<String> = choices
                .iter()
                .map(|(_, word)| format!("`{word}`"))
                .collect();
            self.expected(&format!("one of {}", words.join(", ")))
        })
    }

    /// `P ⊕ Q` groups to the right, and binds less tightly than `⊗`, which is n-ary.
    pub(super) fn formula(&mut self) -> Parsed<Formula> {
        let mut components = vec![deep(|| self.atomic_formula())?];
        let mut is_tensor = false;
        while self.eat("*") {
            is_tensor = true;
            if !self.at(")") {
                components.push(deep(|| self.atomic_formula())?);
            }
        }
        let left = if is_tensor {
            self.program.tables.formulas.tensor(&components)
        } else {
            components[0]
        };
        if !self.eat("+") {
            return Ok(left);
        }
        let right = deep(|| self.formula())?;
        Ok(self.program.tables.formulas.plus(left, right))
    }

    pub(super) fn atomic_formula(&mut self) -> Parsed<Formula> {
        let opening = self.span();
        if self.eat("~") {
            let accepted = deep(|| self.atomic_formula())?;
            return Ok(self.program.tables.formulas.not(accepted));
        }
        if self.eat("(") {
            let inner = if self.at(")") {
                self.program.tables.formulas.tensor(&[])
            } else {
                self.formula()?
            };
            return self.close(")", opening).map(|()| inner);
        }
        if self.eat_word("boxed") {
            return self.parameter(
                &Scalar::ALL.map(|each| (Formula::boxed(each), spelling::scalar(each))),
            );
        }
        if self.eat_word("array") {
            return self.parameter(
                &ArrayKind::ALL.map(|each| (Formula::array(each), spelling::array_kind(each))),
            );
        }
        let (name, span) = self.name("a formula")?;
        self.formulas
            .get(&name)
            .copied()
            .ok_or_else(|| unknown("formula", name, span, self.formulas.keys()))
    }

    fn parameter(&mut self, choices: &[(Formula, &str)]) -> Parsed<Formula> {
        self.expect("[")?;
        let formula = self.one_of(choices)?;
        self.expect("]").map(|()| formula)
    }

    /// `: P`, if it is there.
    pub(super) fn annotation(&mut self) -> Parsed<Option<Formula>> {
        self.eat(":").then(|| self.formula()).transpose()
    }
}

fn declared_twice(name: Name, span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("{} is declared already", quote(name)))
}
