//! `let` and `let rec`: where types are generalised.

use lfc_source::{Diagnostic, Span, deep};
use ml_syntax::ast::{
    self, ArgumentLabel, BindingAnnotation, ExpressionKind as Written, FunctionBody, Name,
    TypeConstraint,
};

use super::function::inline_request;
use super::pattern::{BinderKind, Binders};
use super::{Checked, Checker, Expected, fail};
use crate::tree::{
    Binding, Bindings, Expression, ExpressionKind, Inline, Pattern, PatternKind, Type,
};
use crate::types::print::Printer;

/// The left of one binding.
struct Head {
    pattern: Pattern,
    /// What the value must have. For a polymorphic annotation, this is an instance of `scheme`.
    expected: Expected,
    scheme: Option<Type>,
}

/// Whether the pattern may bring types into scope, or needs the value's type, as a `match` does.
fn needs_value_first(pattern: &ast::Pattern) -> bool {
    use ast::PatternKind as Kind;
    deep(|| match &pattern.kind {
        Kind::Construct { .. } | Kind::List(_) | Kind::Unpack(_) => true,
        Kind::Constraint(inner, _) if matches!(inner.kind, Kind::Unpack(_)) => false,
        Kind::Alias(inner, _)
        | Kind::Constraint(inner, _)
        | Kind::Lazy(inner)
        | Kind::Open(_, inner)
        | Kind::Variant(_, Some(inner)) => needs_value_first(inner),
        Kind::Tuple(parts) | Kind::Array(parts) | Kind::Or(parts) => {
            parts.iter().any(needs_value_first)
        }
        Kind::Record { fields, .. } => fields.iter().any(|(_, field)| needs_value_first(field)),
        _ => false,
    })
}

/// Tells how to mend a definition that fails for want of a name that it binds itself.
fn suggest_rec(mut error: Box<Diagnostic>, binders: &Binders) -> Box<Diagnostic> {
    for name in binders.list.iter().map(|binder| binder.name) {
        if error.labels.is_empty() && error.message == format!("unbound value `{}`", name.symbol) {
            *error = error.with_label(name.span, "if this is recursive, it needs `let rec`");
        }
    }
    error
}

/// Whether this is `(type a)` or `(module M : S)`.
fn binds_types(parameter: &ast::Parameter) -> bool {
    match parameter {
        ast::Parameter::Type(_) => true,
        ast::Parameter::Value { pattern, .. } => {
            matches!(&pattern.kind, ast::PatternKind::Constraint(inner, _) if matches!(inner.kind, ast::PatternKind::Unpack(_)))
        }
    }
}

impl Checker<'_> {
    pub(super) fn let_expression(
        &mut self,
        written: &ast::Bindings,
        body: &ast::Expression,
        span: Span,
        expected: Expected,
    ) -> Checked<ExpressionKind> {
        let outer = self.store.level;
        let kind = self.scoped(|this| {
            let bindings = match &written.bindings[..] {
                [only] if !written.recursive && needs_value_first(&only.pattern) => this
                    .with_attributes(&only.attributes, |this| this.matching_binding(only, span))?,
                _ => {
                    let (bindings, binders) =
                        this.bindings(written, "in `let … and …` or `let rec`")?;
                    if binders
                        .list
                        .iter()
                        .any(|binder| matches!(binder.kind, BinderKind::Module))
                    {
                        this.store.level += 1;
                    }
                    bindings
                }
            };
            Ok(ExpressionKind::Let(
                bindings,
                Box::new(this.expression(body, expected)?),
            ))
        });
        self.store.level = outer;
        kind
    }

    /// A `let` that is checked as a `match` of one case. It leaves the level at that of the case.
    fn matching_binding(&mut self, written: &ast::Binding, span: Span) -> Checked<Bindings> {
        let outer = self.store.level;
        let (value, matched) = self.scrutinee(|this| {
            let unknown = this.store.variable().into();
            match written.annotation.as_deref() {
                Some(BindingAnnotation::Constraint(constraint)) => {
                    this.constrained(constraint, written.value.span, unknown, |this, expected| {
                        this.argument(&written.value, expected)
                    })
                }
                _ => this.expression(&written.value, unknown),
            }
        })?;
        self.store.level += 1;
        let matched = matched.part(self.store.instantiate(matched.ty));
        self.store.level += 1;
        let (pattern, exhaustive) =
            self.sole_pattern(&written.pattern, matched, outer, written.pattern.span)?;
        Ok(Bindings {
            recursive: false,
            bindings: vec![Binding {
                pattern,
                value,
                exhaustive,
                span,
            }],
        })
    }

    /// Checks the bindings and brings their names into scope. Existentials are not allowed at `place`.
    pub(super) fn bindings(
        &mut self,
        written: &ast::Bindings,
        place: &'static str,
    ) -> Checked<(Bindings, Binders)> {
        let mut binders = Binders::default();
        binders.no_existentials = Some(place);
        let (heads, values) = self.locally(|this| {
            let heads = written
                .bindings
                .iter()
                .map(|each| this.binding_head(each, written.recursive, &mut binders))
                .collect::<Checked<Vec<_>>>()?;
            if written.recursive {
                this.bind_all(&binders);
            }
            let values = written.bindings.iter().zip(&heads).map(|(each, head)| {
                this.with_attributes(&each.attributes, |this| this.binding_value(each, head))
            });
            let values = values
                .collect::<Checked<Vec<_>>>()
                .map_err(|error| suggest_rec(error, &binders))?;
            Checked::Ok((heads, values))
        })?;
        let mut bindings = Vec::with_capacity(heads.len());
        for (head, value) in heads.iter().zip(&values) {
            self.restrict(value, head.expected.ty);
        }
        for ((head, value), each) in heads.into_iter().zip(values).zip(&written.bindings) {
            let span = head.pattern.span;
            let exhaustive = self.with_attributes(&each.attributes, |this| {
                this.deeper(|this| this.is_irrefutable(&head.pattern, span))
            })?;
            if let Some(scheme) = head.scheme {
                self.require_general(head.expected.ty, scheme, each.value.span)?;
            }
            bindings.push(Binding {
                pattern: head.pattern,
                value,
                exhaustive,
                span,
            });
        }
        for binder in &binders.list {
            self.store.generalize_scheme(binder.ty);
        }
        if written.recursive {
            self.check_recursive_values(&bindings)?;
            self.order_tail_mod_cons(&written.bindings, &mut bindings);
        }
        self.bind_all(&binders);
        Ok((
            Bindings {
                recursive: written.recursive,
                bindings,
            },
            binders,
        ))
    }

    fn binding_head(
        &mut self,
        written: &ast::Binding,
        recursive: bool,
        binders: &mut Binders,
    ) -> Checked<Head> {
        let annotation =
            |ty, written: &ast::Type| Expected::new(ty, written.span, "this annotation");
        let (declared, is_scheme) = match written.annotation.as_deref() {
            None => (
                Expected::new(self.store.variable(), written.pattern.span, "this pattern"),
                false,
            ),
            Some(BindingAnnotation::Constraint(
                TypeConstraint::Type(ty) | TypeConstraint::Coercion { to: ty, .. },
            )) => (annotation(self.type_expression(ty)?, ty), false),
            Some(BindingAnnotation::Polymorphic(names, ty)) => {
                (annotation(self.quantified(names, ty)?.0, ty), true)
            }
            Some(BindingAnnotation::LocallyAbstract(names, ty)) => (
                annotation(self.locally_abstract_scheme(names, ty)?, ty),
                true,
            ),
        };
        let pattern = self.pattern(&written.pattern, declared, binders)?;
        if std::mem::take(&mut binders.has_variants) {
            self.close_variants(&[&pattern])?;
        }
        if recursive && !matches!(pattern.kind, PatternKind::Variable(_)) {
            return fail(pattern.span, "`let rec` can bind only names");
        }
        if recursive && written.annotation.is_none() {
            let outline = self.outline(&written.value);
            self.expect_pattern(pattern.span, declared.ty, outline.into())?;
        }
        let expected = match pattern.kind {
            PatternKind::Variable(_) if written.annotation.is_none() => {
                Expected::new(declared.ty, Span::NONE, "")
            }
            _ => declared,
        };
        let instance = if is_scheme {
            self.deeper(|this| this.store.instantiate(declared.ty))
        } else {
            declared.ty
        };
        Ok(Head {
            pattern,
            expected: expected.part(instance),
            scheme: is_scheme.then_some(declared.ty),
        })
    }

    /// `type a b. t` as the scheme `'a 'b. t`.
    fn locally_abstract_scheme(&mut self, names: &[Name], written: &ast::Type) -> Checked<Type> {
        let level = self.store.level;
        let ((), ty) = self.deeper(|this| {
            this.with_local_types(names, |this| {
                let inner = std::mem::replace(&mut this.store.level, level);
                let ty = this.type_expression(written);
                this.store.level = inner;
                Ok(((), ty?))
            })
        })?;
        self.store.generalize(ty);
        Ok(ty)
    }

    fn binding_value(&mut self, written: &ast::Binding, head: &Head) -> Checked<Expression> {
        let (value, expected) = (&written.value, head.expected);
        let mut typed = match written.annotation.as_deref() {
            None => self.expression(value, expected)?,
            Some(BindingAnnotation::Constraint(TypeConstraint::Type(_))) => {
                self.argument(value, expected)?
            }
            Some(BindingAnnotation::Constraint(coercion)) => {
                self.constrained(coercion, value.span, expected, |this, expected| {
                    this.argument(value, expected)
                })?
            }
            Some(BindingAnnotation::Polymorphic(..)) => {
                self.deeper(|this| this.expression(value, expected))?
            }
            Some(BindingAnnotation::LocallyAbstract(names, annotation)) => self.deeper(|this| {
                let (typed, ty) = this.with_local_types(names, |this| {
                    let ty = this.type_expression(annotation)?;
                    Ok((this.argument(value, expected.part(ty))?, ty))
                })?;
                this.expect(value.span, ty, expected).map(|()| typed)
            })?,
        };
        if let ExpressionKind::Function(function) = &mut typed.kind
            && function.inline == Inline::Default
        {
            function.inline = inline_request(&written.attributes);
        }
        Ok(typed)
    }

    /// Requires `ty`, once generalised, to have all the instances of `scheme`.
    pub(super) fn require_general(&mut self, ty: Type, scheme: Type, span: Span) -> Checked<()> {
        // The variables that the scheme leaves free are one level in, and must not be quantified.
        let holds = self.deeper(|this| {
            this.store.generalize(ty);
            this.store.is_more_general(ty, scheme)
        });
        if holds {
            return Ok(());
        }
        self.within_limit(span)?;
        let [found, wanted] = [ty, scheme].map(|ty| Printer::for_schemes(&self.store).print(ty));
        fail(
            span,
            format!("this definition has type `{found}`, which is less general than `{wanted}`"),
        )
    }

    /// What the syntax of a recursive definition shows of its type, labels above all.
    fn outline(&mut self, written: &ast::Expression) -> Type {
        deep(|| match &written.kind {
            Written::Let(_, inner)
            | Written::Try(inner, _)
            | Written::If(_, inner, _)
            | Written::Attributed(inner, _) => self.outline(inner),
            Written::Match(_, cases) => self.outline(&cases[0].body),
            Written::Sequence(steps) => self.outline(&steps[steps.len() - 1]),
            Written::Constraint(_, constraint) if let TypeConstraint::Type(ty) = &**constraint => {
                self.outline_type(ty)
            }
            Written::Function(function) if function.parameters.iter().any(binds_types) => {
                // Annotations may name those types, which are not yet in scope.
                let labels = function.parameters.iter().map_while(|each| match *each {
                    ast::Parameter::Value { label, .. } => Some(label),
                    ast::Parameter::Type(_) => None,
                });
                let mut ty = self.store.variable();
                for label in labels.collect::<Vec<_>>().into_iter().rev() {
                    let parameter = self.unknown_parameter(label);
                    ty = self.store.arrow(label, parameter, ty);
                }
                ty
            }
            Written::Function(function) => {
                let mut ty = match (&function.result, &function.body) {
                    (Some(TypeConstraint::Type(ty)), _) => self.outline_type(ty),
                    (Some(_), _) => self.store.variable(),
                    (None, FunctionBody::Expression(body)) => self.outline(body),
                    (None, FunctionBody::Cases(cases, _)) => {
                        let (parameter, result) =
                            (self.store.variable(), self.outline(&cases[0].body));
                        self.store.arrow(ArgumentLabel::None, parameter, result)
                    }
                };
                for parameter in function.parameters.iter().rev() {
                    ty = match *parameter {
                        ast::Parameter::Value {
                            label,
                            ref default,
                            ref pattern,
                            ..
                        } => {
                            let parameter = self.unknown_parameter(label);
                            if let ast::PatternKind::Constraint(_, written) = &pattern.kind {
                                let mut declared = self.outline_type(written);
                                if default.is_some() {
                                    declared = self.option_of(declared);
                                }
                                // A mismatch is reported when the parameter itself is checked.
                                let _ = self.store.unify(parameter, declared);
                            }
                            self.store.arrow(label, parameter, ty)
                        }
                        ast::Parameter::Type(_) => self.store.variable(),
                    };
                }
                ty
            }
            _ => self.store.variable(),
        })
    }
}
