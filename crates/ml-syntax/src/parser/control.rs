//! Expressions that start with a keyword. Most reach as far to the right as they can.

use lfc_source::Span;

use super::attributes::attributed;
use super::{Parsed, Parser};
use crate::ast::{
    Case, Expression, ExpressionKind, ForLoop, Function, FunctionBody, TypeConstraint,
};
use crate::token::Kind;

impl Parser<'_> {
    pub(super) fn keyword_expression(&mut self) -> Parsed<Expression> {
        let start = self.here();
        let rest: fn(&mut Self) -> Parsed<ExpressionKind> = match self.next {
            Kind::Let => return self.let_expression(),
            Kind::LetOperator => return self.let_operator(),
            Kind::Fun => Self::rest_of_fun,
            Kind::Function => Self::rest_of_function,
            Kind::Match => |parser| parser.rest_of_match(ExpressionKind::Match),
            Kind::Try => |parser| parser.rest_of_match(ExpressionKind::Try),
            Kind::If => Self::rest_of_if,
            Kind::While => Self::rest_of_while,
            Kind::For => Self::rest_of_for,
            Kind::Assert => |parser| {
                Ok(ExpressionKind::Assert(Box::new(
                    parser.simple_expression()?,
                )))
            },
            _ => |parser| Ok(ExpressionKind::Lazy(Box::new(parser.simple_expression()?))),
        };
        let (attributes, mut kind) =
            self.within(|parser| Ok((parser.keyword_attributes()?, rest(parser)?)))?;
        if let ExpressionKind::Function(function) = &mut kind
            && let (true, FunctionBody::Cases(_, span)) =
                (function.parameters.is_empty(), &mut function.body)
        {
            *span = self.since(start);
        }
        Ok(attributed(self.expression_since(start, kind), attributes))
    }

    fn rest_of_fun(&mut self) -> Parsed<ExpressionKind> {
        let parameters = self.parameters()?;
        if parameters.is_empty() {
            return Err(self.expected("a pattern"));
        }
        let result = self
            .after(Kind::Colon, Self::applied_type)?
            .map(TypeConstraint::Type);
        self.expect(Kind::Arrow)?;
        let body = self.function_body()?;
        Ok(ExpressionKind::Function(Box::new(Function {
            parameters,
            result,
            body,
        })))
    }

    fn rest_of_function(&mut self) -> Parsed<ExpressionKind> {
        let body = FunctionBody::Cases(self.cases()?, Span::NONE);
        Ok(ExpressionKind::Function(Box::new(Function {
            parameters: Vec::new(),
            result: None,
            body,
        })))
    }

    /// What follows a function's parameters. A bare `function` there adds to its arity.
    pub(super) fn function_body(&mut self) -> Parsed<FunctionBody> {
        if !self.at(Kind::Function) || matches!(self.ahead(1), Kind::Attribute | Kind::Percent) {
            return self.sequence().map(FunctionBody::Expression);
        }
        let start = self.here();
        let cases = self.within(Self::cases)?;
        Ok(FunctionBody::Cases(cases, self.since(start)))
    }

    fn rest_of_match(
        &mut self,
        build: fn(Box<Expression>, Vec<Case>) -> ExpressionKind,
    ) -> Parsed<ExpressionKind> {
        let subject = self.sequence()?;
        self.expect(Kind::With)?;
        Ok(build(Box::new(subject), self.cases()?))
    }

    fn cases(&mut self) -> Parsed<Vec<Case>> {
        self.eat(Kind::Bar);
        self.separated(Kind::Bar, |parser| {
            let pattern = parser.pattern()?;
            let guard = parser.after(Kind::When, Self::sequence)?;
            parser.expect(Kind::Arrow)?;
            let body = if guard.is_none() && parser.at(Kind::Dot) {
                Expression {
                    kind: ExpressionKind::Unreachable,
                    span: parser.advance(),
                }
            } else {
                parser.sequence()?
            };
            Ok(Case {
                pattern,
                guard,
                body,
            })
        })
    }

    fn rest_of_if(&mut self) -> Parsed<ExpressionKind> {
        let condition = Box::new(self.sequence()?);
        self.expect(Kind::Then)?;
        let consequent = Box::new(self.expression()?);
        let alternative = self.after(Kind::Else, Self::expression)?.map(Box::new);
        Ok(ExpressionKind::If(condition, consequent, alternative))
    }

    fn rest_of_while(&mut self) -> Parsed<ExpressionKind> {
        let condition = Box::new(self.sequence()?);
        Ok(ExpressionKind::While(
            condition,
            Box::new(self.loop_body()?),
        ))
    }

    fn rest_of_for(&mut self) -> Parsed<ExpressionKind> {
        let index = if self.eat(Kind::Underscore) {
            None
        } else {
            Some(self.value_name()?)
        };
        self.expect(Kind::Equal)?;
        let first = self.sequence()?;
        let downward = self.eat(Kind::Downto);
        if !downward && !self.eat(Kind::To) {
            return Err(self.expected("`to` or `downto`"));
        }
        let last = self.sequence()?;
        let body = self.loop_body()?;
        Ok(ExpressionKind::For(Box::new(ForLoop {
            index,
            first,
            last,
            downward,
            body,
        })))
    }

    fn loop_body(&mut self) -> Parsed<Expression> {
        self.expect(Kind::Do)?;
        let body = self.sequence()?;
        self.expect(Kind::Done)?;
        Ok(body)
    }
}
