//! Simple expressions: those that can be a function's argument without parentheses.

use std::mem;

use lfc_source::{Symbol, deep};

use super::attributes::attributed;
use super::expressions::{call, constrained, variable};
use super::names::{closer_of, implied, punned, qualified};
use super::{Parsed, Parser};
use crate::ast::{
    ArgumentLabel, Expression, ExpressionKind, LongName, ModuleExpression, ModuleExpressionKind,
    Name, Path, TypeConstraint,
};
use crate::token::Kind;

/// What may follow a simple expression, which its tree does not show once parentheses are gone.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operand {
    /// A bare constructor or tag, which takes one argument.
    Constructor,
    /// A field or an element, which `<-` can set.
    Place,
    Other,
}

impl Parser<'_> {
    pub(super) fn simple_expression(&mut self) -> Parsed<Expression> {
        self.operand().map(|(expression, _)| expression)
    }

    pub(super) fn operand(&mut self) -> Parsed<(Expression, Operand)> {
        let operand = self.accessed()?;
        if matches!(self.next, Kind::Hash | Kind::HashOperator) {
            self.hash_operators(operand.0)
        } else {
            Ok(operand)
        }
    }

    fn hash_operators(&mut self, mut left: Expression) -> Parsed<(Expression, Operand)> {
        while self.at(Kind::HashOperator) {
            let operator = self.take_name().into();
            let right = self.accessed()?.0;
            left = self.expression_since(left.span, call(operator, vec![left, right]));
        }
        if self.at(Kind::Hash) {
            return Err(self
                .toplevel_text()
                .unwrap_or_else(|| self.unsupported("objects and method calls")));
        }
        Ok((left, Operand::Other))
    }

    /// An atom, and any `.field` and `.(index)` after it.
    fn accessed(&mut self) -> Parsed<(Expression, Operand)> {
        let is_parenthesised = matches!(self.next, Kind::LeftParen | Kind::Begin)
            && !matches!(self.ahead(1), Kind::RightParen | Kind::ColonColon);
        let mut expression = self.atom()?;
        let mut role = match expression.kind {
            ExpressionKind::Construct(_, None) | ExpressionKind::Variant(_, None)
                if !is_parenthesised =>
            {
                Operand::Constructor
            }
            _ => Operand::Other,
        };
        while matches!(self.next, Kind::Dot | Kind::DotOperator) {
            expression = self.access(expression)?;
            role = Operand::Place;
        }
        Ok((expression, role))
    }

    fn access(&mut self, base: Expression) -> Parsed<Expression> {
        let start = base.span;
        let dot = self.here();
        let kind = if !self.eat(Kind::Dot) {
            self.user_index(base, None)?
        } else if self.at(Kind::LeftBrace) {
            return Err(self.unsupported("Bigarray and its indexing `a.{i}`"));
        } else if let Some(closer) = closer_of(self.next) {
            let module = if closer == Kind::RightParen {
                "Array"
            } else {
                "String"
            };
            let index = self.enclosed(closer, Self::sequence)?;
            let get = Name {
                symbol: Symbol::intern("get"),
                span: self.since(dot),
            };
            call(qualified(implied(module, dot), get), vec![base, index])
        } else if self.at(Kind::Uppercase) {
            let module = self.module_path()?;
            if self.at(Kind::DotOperator) {
                self.user_index(base, Some(module))?
            } else {
                self.expect(Kind::Dot)?;
                ExpressionKind::Field(
                    Box::new(base),
                    qualified(module, self.lowercase("the name of a field")?),
                )
            }
        } else {
            ExpressionKind::Field(Box::new(base), self.field_path()?)
        };
        Ok(self.expression_since(start, kind))
    }

    /// The `.%(i)` or `.%(i; j)` after `base`.
    fn user_index(&mut self, base: Expression, module: Option<Path>) -> Parsed<ExpressionKind> {
        let operator = self.take_name();
        let (opener, start) = (self.next, self.here());
        let closer = closer_of(opener).ok_or_else(|| self.expected("`(`, `[` or `{`"))?;
        let mut indices = self.within(|parser| {
            if parser.at(closer) {
                return Err(parser.expected("an index"));
            }
            parser.elements(closer, Self::expression)
        })?;
        let (several, index) = match indices.len() {
            1 => ("", indices.remove(0)),
            _ => (
                ";..",
                self.expression_since(start, ExpressionKind::Array(indices)),
            ),
        };
        let [opener, closer] =
            [opener, closer].map(|bracket| bracket.spelling().unwrap_or_default());
        let symbol = Symbol::intern(&format!("{}{opener}{several}{closer}", operator.symbol));
        let name = Name {
            symbol,
            span: self.since(operator.span),
        };
        Ok(call(
            module.map_or(name.into(), |module| qualified(module, name)),
            vec![base, index],
        ))
    }

    fn atom(&mut self) -> Parsed<Expression> {
        let start = self.here();
        let next = self.next;
        let kind = match next {
            Kind::Lowercase => ExpressionKind::Variable(self.take_name().into()),
            Kind::Integer | Kind::Float | Kind::Char | Kind::String => {
                ExpressionKind::Constant(self.constant()?)
            }
            Kind::Backquote => ExpressionKind::Variant(self.tag()?.symbol, None),
            Kind::Bang | Kind::PrefixOperator => {
                call(self.take_name().into(), vec![deep(|| self.atom())?])
            }
            _ if let Some(path) = self.constructor_path()? => self.constructor_or_member(path)?,
            Kind::LeftParen if let Some(name) = self.operator_name() => {
                ExpressionKind::Variable(name.into())
            }
            Kind::LeftParen | Kind::Begin => return self.grouped(),
            _ => self.collection()?,
        };
        Ok(self.expression_since(start, kind))
    }

    /// `M.C`, `M.x` or `M.(e)`, whose capitalised names have been read.
    fn constructor_or_member(&mut self, path: Path) -> Parsed<ExpressionKind> {
        let is_module = path.name.last().as_str().starts_with(char::is_uppercase);
        if !is_module || !self.eat(Kind::Dot) {
            return Ok(ExpressionKind::Construct(path, None));
        }
        let next = self.next;
        Ok(match next {
            Kind::LeftParen if let Some(name) = self.operator_name() => {
                ExpressionKind::Variable(qualified(path, name))
            }
            Kind::LeftParen | Kind::LeftBracket | Kind::LeftArray | Kind::LeftBrace => {
                let module = ModuleExpression {
                    span: path.span,
                    kind: ModuleExpressionKind::Path(path),
                };
                ExpressionKind::LetOpen(Box::new(module), Box::new(self.atom()?))
            }
            _ => ExpressionKind::Variable(qualified(path, self.value_name()?)),
        })
    }

    fn grouped(&mut self) -> Parsed<Expression> {
        let start = self.here();
        let mut inside = match (self.next, self.ahead(1)) {
            (Kind::Begin, _) => self.enclosed(Kind::End, Self::block),
            (_, Kind::Module) => self.enclosed(Kind::RightParen, Self::packed_module),
            _ => self.enclosed(Kind::RightParen, |parser| {
                Ok(constrained(parser.sequence()?, parser.type_constraint()?))
            }),
        }?;
        inside.span = self.since(start);
        Ok(inside)
    }

    /// What stands between `begin` and `end`.
    fn block(&mut self) -> Parsed<Expression> {
        let attributes = self.keyword_attributes()?;
        if self.at(Kind::End) {
            let span = self.here();
            return Ok(Expression {
                kind: ExpressionKind::Construct(implied("()", span), None),
                span,
            });
        }
        Ok(attributed(self.sequence()?, attributes))
    }

    fn packed_module(&mut self) -> Parsed<Expression> {
        let start = self.advance();
        self.keyword_attributes()?;
        let module = self.module_expression()?;
        let packed = self.expression_since(start, ExpressionKind::Pack(Box::new(module)));
        Ok(constrained(
            packed,
            self.after(Kind::Colon, Self::package_type)?
                .map(TypeConstraint::Type),
        ))
    }

    fn collection(&mut self) -> Parsed<ExpressionKind> {
        match self.next {
            Kind::LeftBracket => self
                .within(|parser| parser.elements(Kind::RightBracket, Self::expression))
                .map(ExpressionKind::List),
            Kind::LeftArray => self
                .within(|parser| parser.elements(Kind::RightArray, Self::expression))
                .map(ExpressionKind::Array),
            Kind::LeftBrace => self.within(Self::record),
            _ => Err(self.expected("an expression")),
        }
    }

    fn record(&mut self) -> Parsed<ExpressionKind> {
        let mut base = None;
        if !self.at_field() {
            base = Some(Box::new(self.simple_expression()?));
            self.expect(Kind::With)?;
        }
        if self.at(Kind::RightBrace) {
            return Err(self.expected("the name of a field"));
        }
        let fields = self.elements(Kind::RightBrace, |parser| {
            let field = parser.field_path()?;
            let constraint = parser.type_constraint()?;
            let value = parser
                .after(Kind::Equal, Self::expression)?
                .unwrap_or_else(|| variable(punned(&field).into()));
            Ok((field, constrained(value, constraint)))
        })?;
        Ok(ExpressionKind::Record { fields, base })
    }

    /// Whether a record starts with a field, and not with `base with`.
    fn at_field(&self) -> bool {
        let mut distance = 0;
        while (self.ahead(distance), self.ahead(distance + 1)) == (Kind::Uppercase, Kind::Dot) {
            distance += 2;
        }
        match self.ahead(distance) {
            Kind::Lowercase => !matches!(
                self.ahead(distance + 1),
                Kind::With | Kind::Dot | Kind::DotOperator | Kind::Hash | Kind::HashOperator
            ),
            kind => !starts_simple_expression(kind),
        }
    }
}

/// Turns the reading of a place, as `access` built it, into `place <- value`.
pub(super) fn assignment(mut place: Expression, value: Expression) -> Expression {
    let span = place.span.to(value.span);
    let kind = match mem::replace(&mut place.kind, ExpressionKind::Unreachable) {
        ExpressionKind::Field(record, field) => {
            ExpressionKind::SetField(record, field, Box::new(value))
        }
        ExpressionKind::Apply(mut getter, mut arguments) => {
            if let ExpressionKind::Variable(Path {
                name: LongName::Simple(name) | LongName::Dot(_, name),
                ..
            }) = &mut getter.kind
            {
                *name = if *name == "get" {
                    Symbol::intern("set")
                } else {
                    Symbol::intern(&format!("{name}<-"))
                };
            }
            arguments.push((ArgumentLabel::None, value));
            ExpressionKind::Apply(getter, arguments)
        }
        _ => unreachable!("a place is a field or an element"),
    };
    Expression { kind, span }
}

pub(super) fn starts_simple_expression(kind: Kind) -> bool {
    use Kind::*;
    matches!(
        kind,
        Lowercase
            | Uppercase
            | Integer
            | Float
            | Char
            | String
            | True
            | False
            | Backquote
            | Bang
            | PrefixOperator
            | Begin
            | LeftParen
            | LeftBracket
            | LeftArray
            | LeftBrace
    )
}
