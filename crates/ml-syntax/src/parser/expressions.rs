//! Sequences, operators and application.

use lfc_source::{Span, deep};

use super::attributes::attributed;
use super::names::implied;
use super::operands::{Operand, starts_simple_expression};
use super::{Parsed, Parser};
use crate::ast::{ArgumentLabel, Constant, Expression, ExpressionKind, Path, TypeConstraint};
use crate::lexer::number::negate;
use crate::token::Kind;

/// How tightly an operator binds, from loosest to tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Assignment,
    Tuple,
    Or,
    And,
    Comparison,
    Concatenation,
    Attribute,
    Cons,
    Sum,
    Product,
    Power,
    Sign,
}

/// The level of an operator, and the loosest level allowed in its right operand.
fn levels(operator: Kind) -> Option<(Level, Level)> {
    use Kind::*;
    Some(match operator {
        ColonEqual => (Level::Assignment, Level::Assignment),
        Comma => (Level::Tuple, Level::Or),
        Or | BarBar => (Level::Or, Level::Or),
        Ampersand | AndAnd => (Level::And, Level::And),
        ComparisonOperator | Equal | Less | Greater => (Level::Comparison, Level::Concatenation),
        ConcatenationOperator => (Level::Concatenation, Level::Concatenation),
        Attribute => (Level::Attribute, Level::Attribute),
        ColonColon => (Level::Cons, Level::Cons),
        SumOperator | Plus | PlusDot | PlusEqual | Minus | MinusDot => (Level::Sum, Level::Product),
        ProductOperator | Star | Percent => (Level::Product, Level::Power),
        PowerOperator => (Level::Power, Level::Power),
        _ => return None,
    })
}

impl Parser<'_> {
    /// `a; b; c`, perhaps with a last `;`.
    pub(super) fn sequence(&mut self) -> Parsed<Expression> {
        let first = self.expression()?;
        if self.at(Kind::Semicolon) {
            self.rest_of_sequence(first)
        } else {
            Ok(first)
        }
    }

    fn rest_of_sequence(&mut self, first: Expression) -> Parsed<Expression> {
        let mut steps = vec![first];
        while self.eat(Kind::Semicolon) && starts_expression(self.next) {
            steps.push(self.expression()?);
        }
        if steps.len() == 1 {
            return Ok(steps.remove(0));
        }
        let span = steps[0].span.to(steps[steps.len() - 1].span);
        Ok(Expression {
            kind: ExpressionKind::Sequence(steps),
            span,
        })
    }

    /// An expression that a `;` ends, unless a `let`, `match` or `fun` at its right takes it.
    pub(super) fn expression(&mut self) -> Parsed<Expression> {
        self.expression_from(Level::Assignment)
    }

    fn expression_from(&mut self, loosest: Level) -> Parsed<Expression> {
        use Kind::*;
        let mut left = match self.next {
            Let | LetOperator | Fun | Function | Match | Try | If | While | For | Assert | Lazy => {
                self.keyword_expression()
            }
            Minus | MinusDot | Plus | PlusDot => self.signed(),
            _ => self.application(),
        }?;
        while let Some((level, right)) = levels(self.next)
            && level >= loosest
        {
            left = deep(|| self.infix(left, right))?;
        }
        Ok(left)
    }

    fn infix(&mut self, left: Expression, right: Level) -> Parsed<Expression> {
        let start = left.span;
        let kind = match self.next {
            Kind::Attribute => return Ok(attributed(left, self.attributes()?)),
            Kind::Comma => ExpressionKind::Tuple(
                self.following(left, Kind::Comma, |parser| parser.expression_from(right))?,
            ),
            kind => {
                let operator = self.take_name().into();
                let operands = vec![left, self.expression_from(right)?];
                if kind == Kind::ColonColon {
                    let pair = self.expression_since(start, ExpressionKind::Tuple(operands));
                    ExpressionKind::Construct(operator, Some(Box::new(pair)))
                } else {
                    call(operator, operands)
                }
            }
        };
        Ok(self.expression_since(start, kind))
    }

    fn signed(&mut self) -> Parsed<Expression> {
        let sign = self.next;
        let start = self.advance();
        let operand = deep(|| self.expression_from(Level::Sign))?;
        let literal = match (sign, &operand.kind) {
            (Kind::Minus, ExpressionKind::Constant(constant))
            | (Kind::MinusDot, ExpressionKind::Constant(constant @ Constant::Float(_))) => {
                negate(constant)
            }
            (Kind::Plus, ExpressionKind::Constant(constant))
            | (Kind::PlusDot, ExpressionKind::Constant(constant @ Constant::Float(_))) => {
                negate(constant).map(|_| constant.clone())
            }
            _ => None,
        };
        let kind = match literal {
            Some(constant) => ExpressionKind::Constant(constant),
            None => call(
                implied(&format!("~{}", sign.spelling().unwrap_or_default()), start),
                vec![operand],
            ),
        };
        Ok(self.expression_since(start, kind))
    }

    /// An application of a function or constructor, an assignment with `<-`, or a simple expression.
    fn application(&mut self) -> Parsed<Expression> {
        let (head, role) = self.operand()?;
        let assigns = role == Operand::Place && self.at(Kind::LeftArrow);
        if assigns || starts_argument(self.next) {
            self.apply(head, role)
        } else {
            Ok(head)
        }
    }

    fn apply(&mut self, mut head: Expression, role: Operand) -> Parsed<Expression> {
        if self.eat(Kind::LeftArrow) {
            let value = deep(|| self.expression())?;
            return Ok(super::operands::assignment(head, value));
        }
        if let ExpressionKind::Construct(_, argument) | ExpressionKind::Variant(_, argument) =
            &mut head.kind
            && role == Operand::Constructor
            && starts_simple_expression(self.next)
        {
            *argument = Some(Box::new(self.simple_expression()?));
            head.span = self.since(head.span);
            if starts_argument(self.next) {
                let error = self.expected("the end of the constructor's argument");
                return Err(Box::new(error.with_note(
                    "a constructor takes one argument: write `C (a, b)` or `C (f x)`",
                )));
            }
            return Ok(head);
        }
        let mut arguments = Vec::new();
        while starts_argument(self.next) {
            arguments.push(self.argument()?);
        }
        Ok(self.expression_since(head.span, ExpressionKind::Apply(Box::new(head), arguments)))
    }

    fn argument(&mut self) -> Parsed<(ArgumentLabel, Expression)> {
        let label = match self.next {
            Kind::Label => ArgumentLabel::Labelled(self.take_label()),
            Kind::OptionalLabel => ArgumentLabel::Optional(self.take_label()),
            Kind::Tilde | Kind::Question => return self.punned_argument(),
            _ => ArgumentLabel::None,
        };
        Ok((label, self.simple_expression()?))
    }

    /// `~x`, `?x` or `~(x : t)`
    fn punned_argument(&mut self) -> Parsed<(ArgumentLabel, Expression)> {
        let optional = self.at(Kind::Question);
        self.advance();
        let (name, constraint) = if !optional && self.at(Kind::LeftParen) {
            self.enclosed(Kind::RightParen, |parser| {
                Ok((
                    parser.lowercase("the name of a label")?,
                    parser.type_constraint()?,
                ))
            })?
        } else {
            (self.lowercase("the name of a label")?, None)
        };
        let label = if optional {
            ArgumentLabel::Optional
        } else {
            ArgumentLabel::Labelled
        };
        Ok((
            label(name.symbol),
            constrained(variable(name.into()), constraint),
        ))
    }

    pub(super) fn expression_since(&self, start: Span, kind: ExpressionKind) -> Expression {
        Expression {
            kind,
            span: self.since(start),
        }
    }
}

pub(super) fn starts_expression(kind: Kind) -> bool {
    use Kind::*;
    starts_simple_expression(kind)
        || matches!(
            kind,
            Let | LetOperator
                | Fun
                | Function
                | Match
                | Try
                | If
                | While
                | For
                | Assert
                | Lazy
                | Minus
                | MinusDot
                | Plus
                | PlusDot
        )
}

fn starts_argument(kind: Kind) -> bool {
    starts_simple_expression(kind)
        || matches!(
            kind,
            Kind::Label | Kind::OptionalLabel | Kind::Tilde | Kind::Question
        )
}

pub(super) fn variable(path: Path) -> Expression {
    Expression {
        span: path.span,
        kind: ExpressionKind::Variable(path),
    }
}

pub(super) fn call(function: Path, arguments: Vec<Expression>) -> ExpressionKind {
    let arguments = arguments
        .into_iter()
        .map(|argument| (ArgumentLabel::None, argument));
    ExpressionKind::Apply(Box::new(variable(function)), arguments.collect())
}

pub(super) fn constrained(
    expression: Expression,
    constraint: Option<TypeConstraint>,
) -> Expression {
    match constraint {
        Some(constraint) => Expression {
            span: expression.span,
            kind: ExpressionKind::Constraint(Box::new(expression), Box::new(constraint)),
        },
        None => expression,
    }
}
