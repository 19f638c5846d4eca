//! Expressions: the forms that need no file of their own.

use lfc_source::{Diagnostic, Span, deep};
use ml_syntax::ast::{self, Constant, ExpressionKind as Written, TypeConstraint};

use super::cases::Construct;
use super::function::inline_request;
use super::{Checked, Checker, Expected, fail};
use crate::tree::{Expression, ExpressionKind, ForLoop, Inline, Type};
use crate::types::Head;
use crate::types::declaration::{Entry, Space, Value, ValueKind};
use crate::warnings::Warning;

impl Checker<'_> {
    pub(super) fn infer(&mut self, written: &ast::Expression) -> Checked<Expression> {
        let ty = self.store.variable();
        self.expression(written, ty.into())
    }

    pub(super) fn expression(
        &mut self,
        written: &ast::Expression,
        expected: Expected,
    ) -> Checked<Expression> {
        self.within_limit(written.span)?;
        deep(|| self.propagating(written, expected))
    }

    /// The forms that pass the expected type on to their parts.
    fn propagating(
        &mut self,
        written: &ast::Expression,
        expected: Expected,
    ) -> Checked<Expression> {
        let span = written.span;
        let kind = match &written.kind {
            Written::Constant(Constant::String(text))
                if self.store.expanded_head(expected.ty) == Head::Named(self.builtins.format6) =>
            {
                self.format(text, span, expected)?
            }
            Written::Let(bindings, body) => self.let_expression(bindings, body, span, expected)?,
            Written::Function(function) => return self.function(function, span, expected),
            Written::Match(scrutinee, cases) => {
                self.match_expression(scrutinee, cases, span, expected)?
            }
            Written::Try(body, cases) => {
                let typed = self.expression(body, expected)?;
                let cases = self.cases(
                    Construct::Try,
                    cases,
                    self.builtins.exn.into(),
                    span,
                    expected.or_because(body.span, "the body of `try`"),
                )?;
                ExpressionKind::Try(Box::new(typed), cases.handlers)
            }
            Written::Tuple(components) => {
                let types = self.tuple_parts(components.len(), expected.ty, |this, found| {
                    this.expect(span, found, expected)
                })?;
                ExpressionKind::Tuple(
                    components
                        .iter()
                        .zip(types)
                        .map(|(each, ty)| self.expression(each, expected.part(ty)))
                        .collect::<Checked<_>>()?,
                )
            }
            Written::Construct(name, argument) => {
                return self.construct(name, argument.as_deref(), span, expected);
            }
            Written::Variant(tag, argument) => {
                self.polymorphic_variant(*tag, argument.as_deref(), span, expected)?
            }
            Written::Record { fields, base } => {
                return self.record(fields, base.as_deref(), span, expected);
            }
            Written::Array(elements) => ExpressionKind::Array(self.elements(
                self.builtins.array,
                elements,
                span,
                expected,
            )?),
            Written::List(elements) => return self.list(elements, span, expected),
            Written::If(condition, yes, no) => {
                self.conditional(condition, yes, no.as_deref(), span, expected)?
            }
            Written::Sequence(steps) => {
                let last = steps.len() - 1;
                let steps = steps.iter().enumerate().map(|(index, step)| {
                    if index == last {
                        self.expression(step, expected)
                    } else {
                        self.statement(step)
                    }
                });
                ExpressionKind::Sequence(steps.collect::<Checked<_>>()?)
            }
            Written::LetModule(name, module, body) => {
                self.let_module(*name, module, body, expected)?
            }
            Written::LetOpen(module, body) => return self.let_open(module, body, span, expected),
            Written::LetException(constructor, body) => self.scoped(|this| {
                let exception = this.in_expression(|this| this.exception(constructor))?;
                this.bind_ident(exception.ident);
                Checked::Ok(ExpressionKind::LetExtension(
                    Box::new(exception),
                    Box::new(this.expression(body, expected)?),
                ))
            })?,
            Written::LetOperator(bindings, body) => {
                return self.let_operator(bindings, body, span, expected);
            }
            Written::Lazy(suspended) => {
                self.require_library("Lfc_lazy")?;
                let ty = self.sole_argument(self.builtins.lazy, expected.ty, |this, found| {
                    this.expect(span, found, expected)
                })?;
                let suspended = self.expression(suspended, expected.part(ty))?;
                self.context.tail_calls.note_body(&suspended);
                ExpressionKind::Lazy(Box::new(suspended))
            }
            Written::Pack(module) => self.pack(module, span, expected)?,
            Written::Attributed(inner, attributes) => {
                let mut inner =
                    self.with_attributes(attributes, |this| this.expression(inner, expected))?;
                if let ExpressionKind::Function(function) = &mut inner.kind
                    && function.inline == Inline::Default
                {
                    function.inline = inline_request(attributes);
                }
                return Ok(inner);
            }
            Written::Constraint(inner, constraint) => {
                return self.constrained(constraint, span, expected, |this, expected| {
                    this.argument(inner, expected)
                });
            }
            _ => {
                let (kind, ty) = self.synthesising(written)?;
                self.expect(span, ty, expected)?;
                return Ok(Expression { kind, ty, span });
            }
        };
        Ok(Expression {
            kind,
            ty: expected.ty,
            span,
        })
    }

    /// The forms whose type does not depend on what is expected.
    fn synthesising(&mut self, written: &ast::Expression) -> Checked<(ExpressionKind, Type)> {
        let (span, unit) = (written.span, self.builtins.unit);
        Ok(match &written.kind {
            Written::Variable(name) => self.variable(name)?,
            Written::Constant(constant) => (
                ExpressionKind::Constant(constant.clone()),
                self.constant_type(constant),
            ),
            Written::Apply(function, arguments) => self.application(function, arguments)?,
            Written::Field(record, name) => self.field(record, name)?,
            Written::SetField(record, name, value) => {
                (self.set_field(record, name, value, span)?, unit)
            }
            Written::While(condition, body) => {
                let condition = self.condition(condition, "`while`")?;
                let ty = if self.is_boolean(&condition, true) {
                    self.store.variable()
                } else {
                    unit
                };
                (
                    ExpressionKind::While(condition, Box::new(self.statement(body)?)),
                    ty,
                )
            }
            Written::For(written) => (self.for_loop(written)?, unit),
            Written::Assert(condition) => {
                let condition = self.condition(condition, "`assert`")?;
                let ty = if self.is_boolean(&condition, false) {
                    self.store.variable()
                } else {
                    unit
                };
                (ExpressionKind::Assert(condition), ty)
            }
            _ => return fail(span, "`.` is allowed only as the body of a case"),
        })
    }

    pub(super) fn variable(&mut self, name: &ast::Path) -> Checked<(ExpressionKind, Type)> {
        let path = self.find(Space::Value, name)?;
        match self.store.entry(path) {
            Some(Entry::Value(Value {
                ty,
                kind: ValueKind::Ordinary | ValueKind::Primitive(_),
                ..
            })) => Ok((
                ExpressionKind::Variable(self.reference(path, name.span)?),
                self.store.instantiate(ty),
            )),
            _ => {
                self.within_limit(name.span)?;
                fail(
                    name.span,
                    format!(
                        "`{}` is an inline record: it can only have its fields used, or be given back to its constructor",
                        name.name
                    ),
                )
            }
        }
    }

    /// Whether this is the literal `value`.
    pub(super) fn is_boolean(&self, expression: &Expression, value: bool) -> bool {
        matches!(&expression.kind, ExpressionKind::Construct(constructor, _) if constructor.index == usize::from(value))
    }

    fn condition(
        &mut self,
        written: &ast::Expression,
        keyword: &'static str,
    ) -> Checked<Box<Expression>> {
        self.expression(
            written,
            Expected::new(self.builtins.bool, Span::NONE, keyword),
        )
        .map(Box::new)
    }

    fn conditional(
        &mut self,
        condition: &ast::Expression,
        yes: &ast::Expression,
        no: Option<&ast::Expression>,
        span: Span,
        expected: Expected,
    ) -> Checked<ExpressionKind> {
        let condition = self.condition(condition, "`if`")?;
        let Some(no) = no else {
            let yes = self.expression(
                yes,
                Expected::new(self.builtins.unit, Span::NONE, "an `if` that has no `else`"),
            )?;
            self.expect(span, self.builtins.unit, expected)?;
            return Ok(ExpressionKind::If(condition, Box::new(yes), None));
        };
        let later = if self.is_unknown(expected.ty) {
            Expected::new(expected.ty, yes.span, "this branch")
        } else {
            expected
        };
        let yes = Box::new(self.expression(yes, expected)?);
        Ok(ExpressionKind::If(
            condition,
            yes,
            Some(Box::new(self.expression(no, later)?)),
        ))
    }

    fn for_loop(&mut self, written: &ast::ForLoop) -> Checked<ExpressionKind> {
        let bound = Expected::new(self.builtins.int, Span::NONE, "`for`");
        let (first, last) = (
            self.expression(&written.first, bound)?,
            self.expression(&written.last, bound)?,
        );
        let index = self
            .store
            .paths
            .ident(written.index.map_or("_".into(), |name| name.symbol), 0);
        let body = self.scoped(|this| {
            this.bind_value(
                index,
                Value {
                    ty: bound.ty,
                    kind: ValueKind::Ordinary,
                    span: Span::NONE,
                },
            );
            this.statement(&written.body)
        })?;
        Ok(ExpressionKind::For(Box::new(ForLoop {
            index,
            first,
            last,
            downward: written.downward,
            body,
        })))
    }

    /// An expression whose value is dropped.
    fn statement(&mut self, written: &ast::Expression) -> Checked<Expression> {
        let statement = self.infer(written)?;
        let ty = self.store.expand(statement.ty);
        let warning = match self.store.head(ty) {
            head if head == Head::Variable || head == self.store.head(self.builtins.unit) => None,
            Head::Arrow(_) if matches!(statement.kind, ExpressionKind::Apply(..)) => self
                .context
                .enabled
                .has(Warning::PartialApplication)
                .then(|| "this application is partial: is an argument missing?".to_string()),
            _ => self
                .context
                .enabled
                .has(Warning::NonUnitStatement)
                .then(|| {
                    format!(
                        "this value of type `{}` is dropped; a statement should have type `unit`",
                        self.show(statement.ty)
                    )
                }),
        };
        self.warnings
            .extend(warning.map(|message| Diagnostic::warning(written.span, message)));
        Ok(statement)
    }

    /// `(e : t)`, `(e :> t)` or `(e : s :> t)`, where `check` checks `e`.
    pub(super) fn constrained(
        &mut self,
        constraint: &TypeConstraint,
        span: Span,
        expected: Expected,
        check: impl FnOnce(&mut Self, Expected) -> Checked<Expression>,
    ) -> Checked<Expression> {
        let (mut inner, ty) = match constraint {
            TypeConstraint::Type(annotation) => {
                let ty = self.type_expression(annotation)?;
                (
                    check(self, Expected::new(ty, annotation.span, "this annotation"))?,
                    ty,
                )
            }
            TypeConstraint::Coercion { from, to } => {
                let source = match from {
                    Some(from) => {
                        Expected::new(self.type_expression(from)?, from.span, "this annotation")
                    }
                    None => self.store.variable().into(),
                };
                let ty = self.type_expression(to)?;
                let inner = check(self, source)?;
                let target = Expected::new(ty, to.span, "this coercion");
                let related = if self.is_package_subtype(source.ty, ty, span)? {
                    Ok(())
                } else {
                    self.store.subtype(source.ty, ty)
                };
                related.map_err(|mismatch| {
                    self.mismatch(
                        "this expression cannot be coerced: it has type",
                        span,
                        source.ty,
                        target,
                        mismatch,
                    )
                })?;
                (inner, ty)
            }
        };
        self.expect(span, ty, expected)?;
        inner.ty = ty;
        Ok(inner)
    }
}
