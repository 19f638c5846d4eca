//! Functions, locally abstract types and binding operators.

use lfc_source::{Span, deep};
use ml_syntax::ast::{self, ArgumentLabel as Label, Attribute, FunctionBody, Name};

use super::application::{let_in, plain_parameter, use_of};
use super::cases::{Cases, Construct};
use super::pattern::Binders;
use super::{Checked, Checker, Expected, fail};
use crate::tree::{Expression, ExpressionKind, Function, Inline, Match, Parameter, Pattern, Type};
use crate::types::Head;
use crate::types::declaration::Space;
use crate::types::path::Path;

pub(super) fn inline_request(attributes: &[Attribute]) -> Inline {
    match attributes
        .iter()
        .find(|each| matches!(each.name.symbol.as_str(), "inline" | "ocaml.inline"))
        .map(|each| each.payload.as_deref())
    {
        Some(None | Some("always")) => Inline::Always,
        Some(Some("never")) => Inline::Never,
        _ => Inline::Default,
    }
}

/// A function while it is checked, from its first parameter inwards.
struct Progress<'w> {
    written: &'w ast::Function,
    span: Span,
    whole: Expected,
    parameters: Vec<Parameter>,
    has_equations: bool,
}

impl Checker<'_> {
    pub(super) fn function(
        &mut self,
        written: &ast::Function,
        span: Span,
        expected: Expected,
    ) -> Checked<Expression> {
        let mut progress = Progress {
            written,
            span,
            whole: expected,
            parameters: Vec::new(),
            has_equations: false,
        };
        let mut body = self.function_from(0, expected, &mut progress)?;
        if progress.parameters.is_empty() {
            body.ty = expected.ty;
            return Ok(body);
        }
        // Patterns are matched only after the last argument, so no arrow may rest on their equations.
        if progress.has_equations {
            let mut ty = expected.ty;
            let labels = written.parameters.iter().filter_map(|each| match *each {
                ast::Parameter::Value { label, .. } => Some(label),
                ast::Parameter::Type(_) => None,
            });
            for label in labels.chain([Label::None]).take(progress.parameters.len()) {
                if self.is_unknown(ty) {
                    self.split_function(label, ty.into(), &progress)?;
                }
                let Some((_, _, result)) = self.store.as_arrow(ty) else {
                    return fail(
                        span,
                        format!(
                            "this function has {} parameters, but its type `{}` has fewer; separate them with `fun`",
                            progress.parameters.len(),
                            self.show(expected.ty)
                        ),
                    );
                };
                ty = result;
            }
        }
        self.context.tail_calls.note_body(&body);
        let function = Function {
            parameters: progress.parameters,
            body,
            inline: Inline::Default,
        };
        Ok(Expression {
            kind: ExpressionKind::Function(Box::new(function)),
            ty: expected.ty,
            span,
        })
    }

    /// Checks what follows the first `index` parameters, and returns the body.
    fn function_from(
        &mut self,
        index: usize,
        expected: Expected,
        progress: &mut Progress,
    ) -> Checked<Expression> {
        let written = progress.written;
        deep(|| match written.parameters.get(index) {
            Some(&ast::Parameter::Type(name)) => {
                let (body, ty) = self.with_local_types(&[name], |this| {
                    let ty = this.store.variable();
                    Ok((this.function_from(index + 1, ty.into(), progress)?, ty))
                })?;
                self.expect(progress.span, ty, expected)?;
                Ok(body)
            }
            Some(ast::Parameter::Value {
                label,
                default,
                pattern,
                span,
            }) => {
                let (mut ty, result) = self.split_function(*label, expected, progress)?;
                let default = match default {
                    Some(default) => {
                        ty = self.sole_argument(self.builtins.option, ty, |this, found| {
                            this.expect_pattern(*span, found, ty.into())
                        })?;
                        if let ast::PatternKind::Constraint(_, annotation) = &pattern.kind {
                            let declared = self.type_expression(annotation)?;
                            self.expect_pattern(pattern.span, declared, expected.part(ty))?;
                        }
                        Some(self.expression(
                            default,
                            Expected::new(ty, pattern.span, "this parameter"),
                        )?)
                    }
                    None => None,
                };
                self.locally(|this| {
                    let equations = this.store.equation_count();
                    let (pattern, exhaustive) =
                        this.sole_pattern(pattern, expected.part(ty), this.store.level - 1, *span)?;
                    progress.has_equations |= this.store.equation_count() > equations;
                    let span = if progress.parameters.is_empty() {
                        progress.span
                    } else {
                        span.to(progress.span)
                    };
                    progress.parameters.push(Parameter {
                        pattern,
                        default,
                        exhaustive,
                        span,
                    });
                    this.function_from(index + 1, expected.part(result), progress)
                })
            }
            None => match &written.result {
                Some(constraint) => {
                    let span = match &written.body {
                        FunctionBody::Expression(body) => body.span,
                        FunctionBody::Cases(_, span) => *span,
                    };
                    let mut own = None;
                    let mut body =
                        self.constrained(constraint, span, expected, |this, expected| {
                            let body = this.function_body(expected, true, progress)?;
                            own = Some(body.ty);
                            Ok(body)
                        })?;
                    body.ty = own.unwrap_or(body.ty);
                    Ok(body)
                }
                None => self.function_body(expected, false, progress),
            },
        })
    }

    fn function_body(
        &mut self,
        expected: Expected,
        is_annotated: bool,
        progress: &mut Progress,
    ) -> Checked<Expression> {
        let (cases, span) = match &progress.written.body {
            FunctionBody::Expression(body) if is_annotated => return self.argument(body, expected),
            FunctionBody::Expression(body) => return self.expression(body, expected),
            FunctionBody::Cases(cases, span) => (cases, *span),
        };
        let (ty, result) = self.split_function(Label::None, expected, progress)?;
        let Cases {
            values,
            handlers,
            exhaustive,
        } = self.cases(
            Construct::Function,
            cases,
            expected.part(ty),
            span,
            expected.part(result),
        )?;
        let argument = self.store.paths.ident("argument".into(), 0);
        progress
            .parameters
            .push(plain_parameter(argument, ty, span));
        let body = Match {
            scrutinee: use_of(argument, ty, span),
            cases: values,
            exhaustive,
            handlers,
        };
        Ok(Expression {
            kind: ExpressionKind::Match(Box::new(body)),
            ty: result,
            span,
        })
    }

    /// The parameter and the result that are expected of a function with this label.
    fn split_function(
        &mut self,
        label: Label,
        expected: Expected,
        progress: &Progress,
    ) -> Checked<(Type, Type)> {
        let head = match self.store.as_arrow(expected.ty) {
            Some((own, parameter, result)) if own == label => return Ok((parameter, result)),
            _ => self.store.expanded_head(expected.ty),
        };
        if !matches!(head, Head::Variable | Head::Arrow(_))
            && !progress.parameters.is_empty()
            && self.store.as_arrow(progress.whole.ty).is_some()
        {
            return fail(
                progress.span,
                format!(
                    "this function has too many parameters: `{}` is expected",
                    self.show(progress.whole.ty)
                ),
            );
        }
        let (parameter, result) = (self.unknown_parameter(label), self.store.variable());
        let arrow = self.store.arrow(label, parameter, result);
        self.require("this function has type", progress.span, arrow, expected)?;
        Ok((parameter, result))
    }

    /// A pattern that stands alone. Its names and equations stay in scope, and the variables of
    /// their types are generalised down to `outer`. Also says whether it cannot fail.
    pub(super) fn sole_pattern(
        &mut self,
        written: &ast::Pattern,
        matched: Expected,
        outer: crate::types::Level,
        span: Span,
    ) -> Checked<(Pattern, bool)> {
        let mut binders = Binders::default();
        let known = self.store.equation_count();
        let pattern = self.pattern(written, matched, &mut binders)?;
        let equations = self.store.take_equations(known);
        if binders.has_variants {
            self.close_variants(&[&pattern])?;
        }
        let exhaustive = self.is_irrefutable(&pattern, span)?;
        self.pin_packages(&binders, outer);
        self.generalize_binders(&binders, outer);
        self.store.assume(&equations);
        self.bind_all(&binders);
        Ok((pattern, exhaustive))
    }

    /// Runs `check` with new abstract types, which become variables in the type that it returns.
    pub(super) fn with_local_types<T>(
        &mut self,
        names: &[Name],
        check: impl FnOnce(&mut Self) -> Checked<(T, Type)>,
    ) -> Checked<(T, Type)> {
        let mut paths: Vec<Path> = Vec::new();
        let (checked, ty) = self.locally(|this| {
            for name in names {
                let path = this
                    .store
                    .local_type(name.symbol, this.store.level, name.span);
                this.context.scope.bind(Space::Type, name.symbol, path);
                paths.push(path);
            }
            check(this)
        })?;
        Ok((checked, self.store.abstract_over(&paths, ty)))
    }

    /// `let* p = a and* q = b in e` is `( let* ) (( and* ) a b) (fun (p, q) -> e)`, with the
    /// operands evaluated from left to right.
    pub(super) fn let_operator(
        &mut self,
        bindings: &[ast::OperatorBinding],
        body: &ast::Expression,
        span: Span,
        expected: Expected,
    ) -> Checked<Expression> {
        let [operand, mut bound, answer, result] = [(); 4].map(|()| self.store.variable());
        let mut pattern = bindings[0].pattern.clone();
        for binding in &bindings[1..] {
            pattern = ast::Pattern {
                span: pattern.span.to(binding.pattern.span),
                kind: ast::PatternKind::Tuple(vec![pattern, binding.pattern.clone()]),
            };
            let next = self.store.variable();
            bound = self.store.tuple(&[bound, next]);
        }
        let continuation = self.store.arrow(Label::None, bound, answer);
        let operator = self.operator(bindings[0].operator, [operand, continuation, result])?;
        self.expect(span, result, expected)?;
        let operand = self.operands(bindings, operand)?;
        let function = self.locally(|this| {
            let matched = Expected::new(bound, bindings[0].operator.span, "this operator");
            let (pattern, exhaustive) =
                this.sole_pattern(&pattern, matched, this.store.level - 1, pattern.span)?;
            let parameters = vec![Parameter {
                span: pattern.span,
                pattern,
                default: None,
                exhaustive,
            }];
            Checked::Ok(Function {
                parameters,
                body: this.expression(body, matched.part(answer))?,
                inline: Inline::Default,
            })
        })?;
        self.context.tail_calls.note_body(&function.body);
        let function = Expression {
            kind: ExpressionKind::Function(Box::new(function)),
            ty: continuation,
            span,
        };
        Ok(Expression {
            kind: ExpressionKind::Apply(operator, vec![Some(operand), Some(function)]),
            ty: result,
            span,
        })
    }

    /// The values of `bindings` joined by their `and` operators, of type `ty`.
    fn operands(&mut self, bindings: &[ast::OperatorBinding], ty: Type) -> Checked<Expression> {
        let [earlier @ .., last] = bindings else {
            unreachable!("a binding operator has an operand");
        };
        let expected = Expected::new(ty, last.operator.span, "this operator");
        if earlier.is_empty() {
            return self.expression(&last.value, expected);
        }
        let [left, right] = [(); 2].map(|()| self.store.variable());
        let operator = self.operator(last.operator, [left, right, ty])?;
        let first = deep(|| self.operands(earlier, left))?;
        let second = self.expression(&last.value, expected.part(right))?;
        let (name, span) = (self.store.paths.ident("left".into(), 0), last.operator.span);
        let joined =
            ExpressionKind::Apply(operator, vec![Some(use_of(name, left, span)), Some(second)]);
        Ok(let_in(
            name,
            first,
            Expression {
                kind: joined,
                ty,
                span,
            },
        ))
    }

    fn operator(
        &mut self,
        name: Name,
        [left, right, result]: [Type; 3],
    ) -> Checked<Box<Expression>> {
        let (kind, ty) = self.variable(&name.into())?;
        let rest = self.store.arrow(Label::None, right, result);
        let wanted = self.store.arrow(Label::None, left, rest);
        self.require("this operator has type", name.span, ty, wanted.into())?;
        Ok(Box::new(Expression {
            kind,
            ty,
            span: name.span,
        }))
    }
}
