//! `let` in all its forms, and the parameters of functions.

use lfc_source::{Span, deep};

use super::attributes::attributed;
use super::expressions::variable;
use super::patterns::{constrained, starts_simple_pattern, variable_pattern};
use super::{Parsed, Parser};
use crate::ast::{
    ArgumentLabel, Binding, BindingAnnotation, Bindings, Expression, ExpressionKind, Function,
    OperatorBinding, Parameter, Pattern, PatternKind, TypeConstraint,
};
use crate::token::Kind;

impl Parser<'_> {
    pub(super) fn let_expression(&mut self) -> Parsed<Expression> {
        let start = self.here();
        if matches!(self.ahead(1), Kind::Module | Kind::Exception | Kind::Open) {
            return self.within(|parser| parser.local_definition(start));
        }
        let bindings = self.bindings()?;
        self.let_body(start, bindings)
    }

    /// The `in e` after the bindings of the `let` at `start`.
    pub(super) fn let_body(&mut self, start: Span, bindings: Bindings) -> Parsed<Expression> {
        let body = deep(|| self.body()).map_err(|error| self.point_back_to_let(error, start))?;
        Ok(self.expression_since(start, ExpressionKind::Let(bindings, body)))
    }

    fn body(&mut self) -> Parsed<Box<Expression>> {
        self.expect(Kind::In)?;
        self.sequence().map(Box::new)
    }

    /// `let module`, `let exception` or `let open`, after the `let`.
    fn local_definition(&mut self, start: Span) -> Parsed<Expression> {
        let keyword = self.next;
        self.advance();
        if keyword == Kind::Open {
            self.eat(Kind::Bang);
        }
        let attributes = self.keyword_attributes()?;
        let kind = match keyword {
            Kind::Module => ExpressionKind::LetModule(
                self.module_name()?,
                Box::new(self.module_binding_body()?),
                self.body()?,
            ),
            Kind::Open => {
                ExpressionKind::LetOpen(Box::new(self.module_expression()?), self.body()?)
            }
            _ => ExpressionKind::LetException(
                Box::new(self.extension_constructor(false)?),
                self.body()?,
            ),
        };
        Ok(attributed(self.expression_since(start, kind), attributes))
    }

    /// `let rec … and …`
    pub(super) fn bindings(&mut self) -> Parsed<Bindings> {
        let mut result = Bindings {
            recursive: false,
            bindings: Vec::with_capacity(1),
        };
        while result.bindings.is_empty() || self.at(Kind::And) {
            let start = self.here();
            self.within(|parser| {
                let attributes = parser.keyword_attributes()?;
                result.recursive |= result.bindings.is_empty() && parser.eat(Kind::Rec);
                let pattern = parser.bound_pattern()?;
                let (annotation, value) = parser.bound_value(&pattern)?;
                let attributes = parser.item_attributes(attributes)?;
                result.bindings.push(Binding {
                    pattern,
                    annotation,
                    value,
                    attributes,
                    span: parser.since(start),
                });
                Ok(())
            })?;
        }
        Ok(result)
    }

    fn bound_pattern(&mut self) -> Parsed<Pattern> {
        if self.at(Kind::Exception) {
            return Err(self.expected("a pattern"));
        }
        self.pattern()
    }

    /// What follows `pattern` in a binding: parameters or an annotation, then `= e`.
    fn bound_value(
        &mut self,
        pattern: &Pattern,
    ) -> Parsed<(Option<Box<BindingAnnotation>>, Expression)> {
        let is_name =
            matches!(pattern.kind, PatternKind::Variable(name) if name.span == pattern.span);
        if is_name && starts_parameter(self.next) {
            return Ok((None, self.defined_function()?));
        }
        let annotation = if is_name {
            self.name_annotation()?
        } else {
            self.after(Kind::Colon, Self::core_type)?
                .map(|annotation| BindingAnnotation::Constraint(TypeConstraint::Type(annotation)))
        };
        let annotation = annotation.map(Box::new);
        self.expect(Kind::Equal)?;
        Ok((annotation, self.sequence()?))
    }

    fn name_annotation(&mut self) -> Parsed<Option<BindingAnnotation>> {
        Ok(match (self.next, self.ahead(1)) {
            (Kind::Colon, Kind::Type) => {
                self.advance();
                self.advance();
                let names = self.abstract_type_names()?;
                self.expect(Kind::Dot)?;
                Some(BindingAnnotation::LocallyAbstract(names, self.core_type()?))
            }
            (Kind::Colon, Kind::Quote) if matches!(self.ahead(3), Kind::Quote | Kind::Dot) => {
                self.advance();
                Some(BindingAnnotation::Polymorphic(
                    self.quantified_variables()?,
                    self.core_type()?,
                ))
            }
            _ => self.type_constraint()?.map(BindingAnnotation::Constraint),
        })
    }

    /// The `x y : t = e` of `let f x y : t = e`.
    fn defined_function(&mut self) -> Parsed<Expression> {
        let start = self.here();
        let parameters = self.parameters()?;
        let result = self.type_constraint()?;
        self.expect(Kind::Equal)?;
        let body = self.function_body()?;
        Ok(self.expression_since(
            start,
            ExpressionKind::Function(Box::new(Function {
                parameters,
                result,
                body,
            })),
        ))
    }

    pub(super) fn let_operator(&mut self) -> Parsed<Expression> {
        let start = self.here();
        let mut bindings = Vec::new();
        while bindings.is_empty() || self.at(Kind::AndOperator) {
            let operator = self.take_name();
            let (pattern, value) = deep(|| self.operator_binding())
                .map_err(|error| self.point_back(error, operator.span))?;
            bindings.push(OperatorBinding {
                operator,
                pattern,
                value,
            });
        }
        let body = deep(|| self.body()).map_err(|error| self.point_back_to_let(error, start))?;
        Ok(self.expression_since(start, ExpressionKind::LetOperator(bindings, body)))
    }

    fn operator_binding(&mut self) -> Parsed<(Pattern, Expression)> {
        let pattern = self.bound_pattern()?;
        if let PatternKind::Variable(name) = pattern.kind {
            if starts_parameter(self.next) {
                return Ok((pattern, self.defined_function()?));
            }
            if matches!(self.next, Kind::In | Kind::AndOperator) {
                return Ok((pattern, variable(name.into())));
            }
        }
        let pattern = constrained(pattern, self.after(Kind::Colon, Self::core_type)?);
        self.expect(Kind::Equal)?;
        Ok((pattern, self.sequence()?))
    }

    pub(super) fn parameters(&mut self) -> Parsed<Vec<Parameter>> {
        let mut parameters = Vec::new();
        while starts_parameter(self.next) {
            if self.at(Kind::LeftParen) && self.ahead(1) == Kind::Type {
                parameters.extend(
                    self.parenthesised_type_names()?
                        .into_iter()
                        .map(Parameter::Type),
                );
            } else {
                parameters.push(self.value_parameter()?);
            }
        }
        Ok(parameters)
    }

    fn value_parameter(&mut self) -> Parsed<Parameter> {
        let start = self.here();
        let (label, (pattern, default)) = match self.next {
            Kind::Label => (
                ArgumentLabel::Labelled(self.take_label()),
                (self.simple_pattern()?, None),
            ),
            Kind::OptionalLabel => (
                ArgumentLabel::Optional(self.take_label()),
                self.optional_pattern()?,
            ),
            Kind::Tilde | Kind::Question => return self.punned_parameter(),
            _ => (ArgumentLabel::None, (self.simple_pattern()?, None)),
        };
        Ok(Parameter::Value {
            label,
            default,
            pattern,
            span: self.since(start),
        })
    }

    /// What follows `?label:`: a name, `_`, or `(p : t = default)`.
    fn optional_pattern(&mut self) -> Parsed<(Pattern, Option<Box<Expression>>)> {
        match self.next {
            Kind::Lowercase | Kind::Underscore => Ok((self.simple_pattern()?, None)),
            Kind::LeftParen => self.enclosed(Kind::RightParen, |parser| {
                Ok((
                    parser.annotated_pattern()?,
                    parser.after(Kind::Equal, Self::sequence)?.map(Box::new),
                ))
            }),
            _ => Err(self.expected("a name or `(`")),
        }
    }

    /// `~x`, `~(x : t)`, `?x` or `?(x : t = default)`
    fn punned_parameter(&mut self) -> Parsed<Parameter> {
        const LABEL: &str = "the name of a label";
        let optional = self.at(Kind::Question);
        let start = self.advance();
        let (name, annotation, default) = if self.at(Kind::LeftParen) {
            self.enclosed(Kind::RightParen, |parser| {
                let name = parser.lowercase(LABEL)?;
                let annotation = parser.after(Kind::Colon, Self::core_type)?;
                let default = if optional {
                    parser.after(Kind::Equal, Self::sequence)?
                } else {
                    None
                };
                Ok((name, annotation, default.map(Box::new)))
            })?
        } else {
            (self.lowercase(LABEL)?, None, None)
        };
        let label = if optional {
            ArgumentLabel::Optional
        } else {
            ArgumentLabel::Labelled
        };
        let pattern = constrained(variable_pattern(name), annotation);
        Ok(Parameter::Value {
            label: label(name.symbol),
            default,
            pattern,
            span: self.since(start),
        })
    }
}

fn starts_parameter(kind: Kind) -> bool {
    starts_simple_pattern(kind)
        || matches!(
            kind,
            Kind::Label | Kind::OptionalLabel | Kind::Tilde | Kind::Question
        )
}
