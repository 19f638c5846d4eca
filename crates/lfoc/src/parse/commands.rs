//! Commands, and their sugar.

use lfc_source::{Diagnostic, Span, deep};
use rustc_hash::{FxHashMap, FxHashSet};

use super::contexts::{Pattern, Written};
use super::lexer::Token;
use super::{Parsed, Parser, quote};
use crate::formula::Formula;
use crate::term::{Command, CommandId, ContextId, Expression, Value};

/// What stands between `let`, `rec` or `and` and the `=`.
struct Header {
    name: Written,
    pattern: Option<Pattern>,
    formula: Formula,
    /// The position after the `=`.
    end: usize,
}

impl Parser<'_> {
    pub(super) fn command(&mut self) -> Parsed<CommandId> {
        let start = self.span();
        let (command, span) = deep(|| {
            if self.eat("<") {
                let expression = self.expression(Formula::ANY)?;
                self.close("|", start)?;
                let formula = self.program.expression_formula(expression);
                let context = self.context(formula)?;
                self.close(">", start)?;
                Ok((Command::Cut(expression, context), self.span_from(start)))
            } else if self.eat("let") {
                self.definition(start)
            } else if self.at("rec") {
                self.scoped(|parser| parser.recursive(start))
            } else if self.eat_word("case") {
                self.case(start)
            } else if self.eat_word("unreachable") {
                Ok((Command::Unreachable, start))
            } else {
                Err(self.expected("a command: `<`, `let`, `rec`, `case` or `unreachable`"))
            }
        })?;
        Ok(self.program.command(command, span))
    }

    /// `case v of [arms] else arm` is `⟨v | μ̃[arms | arm]⟩`.
    fn case(&mut self, start: Span) -> Parsed<(Command, Span)> {
        let expression = self.expression(Formula::ANY)?;
        self.expect_word("of")?;
        let span = self.span_from(start);
        let formula = self.program.expression_formula(expression);
        let mut branches = self.branches(formula)?;
        if self.eat_word("else") {
            self.arm(&mut branches)?;
        }
        Ok((
            Command::Cut(expression, self.finish_branches(branches, span)?),
            span,
        ))
    }

    /// `let pattern = v in c` is `⟨v | μ̃pattern.c⟩`.
    fn definition(&mut self, start: Span) -> Parsed<(Command, Span)> {
        if self.eat_label() {
            return self.label(start);
        }
        let mut pattern = self.pattern()?;
        let expression = match &mut pattern {
            Pattern::Single(name)
                if self.at("(") && !name.is_covariable && name.annotation.is_none() =>
            {
                let header = self.header(*name, false)?;
                name.annotation = Some(header.formula);
                let context = self.defined_context(&header)?;
                let function = self.program.value(Value::Reify(context));
                self.program.expression(Expression::Value(function))
            }
            Pattern::Single(Written {
                is_covariable: false,
                annotation: Some(formula),
                ..
            }) => {
                self.expect("=")?;
                self.expression(*formula)?
            }
            _ => {
                self.expect("=")?;
                self.expression(Formula::ANY)?
            }
        };
        let span = self.span_from(start);
        self.close("in", start)?;
        let formula = self.program.expression_formula(expression);
        Ok((
            Command::Cut(expression, self.abstraction(&pattern, formula)?),
            span,
        ))
    }

    /// `let label α = e in c` is `⟨μα.c | e⟩`.
    fn label(&mut self, start: Span) -> Parsed<(Command, Span)> {
        let name = self.defined_name()?;
        let header = self.header(name, true)?;
        let span = self.span_from(start);
        let context = self.defined_context(&header)?;
        self.close("in", start)?;
        let mu = self.scoped(|parser| {
            let covariable = parser.declare_covariable(name.name, header.formula);
            Ok(Expression::Mu(covariable, parser.command()?))
        })?;
        Ok((Command::Cut(self.program.expression(mu), context), span))
    }

    fn recursive(&mut self, start: Span) -> Parsed<(Command, Span)> {
        let (headers, are_labels) = self.group_headers()?;
        let span = start.to(self.tokens[headers[0].end - 1].1);
        let (mut variables, mut covariables) = (Vec::new(), Vec::new());
        for header in &headers {
            if are_labels {
                covariables.push(self.declare_covariable(header.name.name, header.formula));
            } else {
                variables.push(self.declare_variable(&header.name, header.formula));
            }
        }
        let mut contexts = Vec::new();
        for (index, header) in headers.iter().enumerate() {
            self.position = header.end;
            let is_value = !are_labels && header.pattern.is_none();
            contexts.push(if is_value {
                self.reified_context()?
            } else {
                self.defined_context(header)?
            });
            self.close(
                if index + 1 < headers.len() {
                    "and"
                } else {
                    "in"
                },
                start,
            )?;
        }
        let rest = self.command()?;
        let command = if are_labels {
            Command::RecursiveContexts(covariables.into_iter().zip(contexts).collect(), rest)
        } else {
            Command::RecursiveValues(variables.into_iter().zip(contexts).collect(), rest)
        };
        Ok((command, span))
    }

    /// The headers of the group whose `rec` is next, and whether they are those of labels.
    fn group_headers(&mut self) -> Parsed<(Vec<Header>, bool)> {
        let (mut headers, mut names, mut are_labels) = (Vec::new(), FxHashSet::default(), None);
        let mut keyword = Some(self.position);
        while let Some(position) = keyword {
            self.position = position + 1;
            let is_label = self.eat_label();
            let name = self.defined_name()?;
            if *are_labels.get_or_insert(is_label) != is_label {
                return Err(Diagnostic::error(
                    name.span,
                    "a group holds either functions or labels, not both",
                ));
            }
            if !names.insert(name.name) {
                return Err(Diagnostic::error(
                    name.span,
                    format!("this group defines {} twice", quote(name.name)),
                ));
            }
            headers.push(self.header(name, is_label)?);
            keyword = self.next_in_group.get(&position).copied();
        }
        Ok((headers, are_labels == Some(true)))
    }

    /// `label` is a keyword only before a name.
    fn eat_label(&mut self) -> bool {
        self.name_ahead(1).is_some() && self.eat_word("label")
    }

    fn defined_name(&mut self) -> Parsed<Written> {
        let name = self.binder()?;
        if name.is_covariable {
            return Err(Diagnostic::error(
                name.span,
                "a covariable is defined by `label`, with no bullet",
            ));
        }
        Ok(name)
    }

    /// After a name: `=`, `(pattern) =` or `(pattern) as P =`.
    fn header(&mut self, name: Written, is_label: bool) -> Parsed<Header> {
        let (mut pattern, mut formula) = (None, name.annotation.unwrap_or(Formula::ANY));
        if name.annotation.is_none() && self.at("(") {
            formula = self
                .pattern()
                .map(|read| self.pattern_formula(pattern.insert(read)))?;
            if self.eat_word("as") {
                formula = self.formula()?;
            } else if !is_label {
                formula = self.program.tables.formulas.not(formula);
            }
        }
        self.expect("=")?;
        Ok(Header {
            name,
            pattern,
            formula,
            end: self.position,
        })
    }

    fn defined_context(&mut self, header: &Header) -> Parsed<ContextId> {
        match &header.pattern {
            Some(pattern) => self.abstraction(pattern, Formula::ANY),
            None => self.context(header.formula),
        }
    }

    fn reified_context(&mut self) -> Parsed<ContextId> {
        let start = self.span();
        let value = self.value()?;
        match self.program.values[value] {
            Value::Reify(context) => Ok(context),
            _ => Err(Diagnostic::error(
                self.span_from(start),
                "only a value `e•` can be recursive (LKQ rule: rec)",
            )),
        }
    }
}

/// Pairs each `rec` and `and` with the next `and` of its group. Every `let` and `rec` has its `in`.
pub(super) fn link_groups(tokens: &[(Token, Span)]) -> FxHashMap<usize, usize> {
    let mut next = FxHashMap::default();
    let mut open = Vec::new();
    for (position, (token, _)) in tokens.iter().enumerate() {
        match token {
            Token::Mark("let" | "rec") => open.push(position),
            Token::Mark("and") => {
                next.extend(open.pop().map(|previous| (previous, position)));
                open.push(position);
            }
            Token::Mark("in") => open.truncate(open.len().saturating_sub(1)),
            _ => {}
        }
    }
    next
}
