//! Patterns of constructors and records: where existential types and equations come from.

use std::rc::Rc;

use lfc_source::{Span, deep};
use ml_syntax::ast::{self, Name, PatternKind as Written};

use super::constructor::arity_error;
use super::pattern::{BinderKind, Binders, any};
use super::{Checked, Checker, Expected, fail};
use crate::tree::{Pattern, PatternKind, Type};
use crate::types::Head;
use crate::types::declaration::{Resolved, Space, TypeDeclaration};

/// A constructor with an inline record, at one use.
struct InlineRecord<'a> {
    constructor: Rc<Resolved>,
    fields: &'a [Type],
    /// The type that a name for the record gets.
    identity: Type,
    matched: Expected,
}

impl Checker<'_> {
    pub(super) fn constructor_pattern(
        &mut self,
        name: &ast::Path,
        type_names: &[Name],
        mut argument: Option<&ast::Pattern>,
        span: Span,
        expected: Expected,
        binders: &mut Binders,
    ) -> Checked<Pattern> {
        let found = self.choose_constructor(name, expected)?;
        let declaration = found.declaration.clone();
        let mut instance = self
            .store
            .instantiate_constructor(&declaration, &declaration.fields);
        if let Some(place) = binders.no_existentials
            && !instance.existentials.is_empty()
        {
            return fail(
                span,
                format!(
                    "the constructor `{}` has existential types, which are not allowed {place}",
                    name.name
                ),
            );
        }
        let scope = self.store.level;
        for (index, &variable) in instance.existentials.iter().enumerate() {
            let suffix = if index == 0 {
                String::new()
            } else {
                index.to_string()
            };
            self.store.make_abstract(
                variable,
                format!("${}{suffix}", name.name.last()).as_str().into(),
                scope,
                span,
            );
        }
        if !instance.existentials.is_empty() {
            binders.packages.push(instance.result);
        }
        if declaration.generalized && binders.no_existentials.is_none() {
            // Equations may refine the type's arguments, but must not make it this type.
            let count = self.store.children(instance.result).len();
            let arguments = self.store.variables(count);
            let any_instance = self
                .store
                .make(self.store.head(instance.result), &arguments);
            self.expect_pattern(span, any_instance, expected)?;
            let refined = self
                .store
                .unify_refining(instance.result, expected.ty, scope);
            refined.map_err(|mismatch| {
                self.mismatch(
                    "this pattern has type",
                    span,
                    instance.result,
                    expected,
                    mismatch,
                )
            })?;
        } else {
            self.expect_pattern(span, instance.result, expected)?;
        }
        let arity = instance.fields.len();
        if let Some(Written::Constraint(inner, annotation)) =
            argument.map(|argument| &argument.kind)
            && arity > 0
            && !declaration.has_named_fields()
            && (arity > 1 || !type_names.is_empty())
        {
            self.annotate_arguments(type_names, annotation, &mut instance.fields, binders)?;
            argument = Some(inner);
        } else if let Some(first) = type_names.first() {
            return fail(
                first.span,
                "existential types can be named only with an annotation on the constructor's argument",
            );
        }
        let fields = match argument.map(|argument| (argument, &argument.kind)) {
            Some((argument, _)) if declaration.has_named_fields() => {
                let identity = self
                    .store
                    .tuple(&[&[instance.result], &instance.record_arguments[..]].concat());
                let record = InlineRecord {
                    constructor: Rc::new(found),
                    fields: &instance.fields,
                    identity,
                    matched: expected,
                };
                let mut pattern = self.inline_record_pattern(argument, &record, binders)?;
                pattern.span = span;
                return Ok(pattern);
            }
            Some((argument, Written::Any)) => instance
                .fields
                .iter()
                .map(|&ty| any(ty, argument.span))
                .collect(),
            _ => {
                let arguments = match argument {
                    Some(ast::Pattern {
                        kind: Written::Tuple(components),
                        ..
                    }) if arity > 1 => &components[..],
                    _ => argument.map_or(&[][..], std::slice::from_ref),
                };
                if arguments.len() != arity {
                    return arity_error(
                        name,
                        if declaration.has_named_fields() {
                            1
                        } else {
                            arity
                        },
                        arguments.len(),
                        span,
                    );
                }
                let fields = arguments
                    .iter()
                    .zip(instance.fields)
                    .map(|(each, ty)| self.pattern(each, expected.part(ty), binders));
                fields.collect::<Checked<_>>()?
            }
        };
        Ok(Pattern {
            kind: PatternKind::Construct(found.constructor, fields),
            ty: expected.ty,
            span,
        })
    }

    /// `C (type a b) (… : annotation)`. Each name must turn out to be a type that `C` introduces.
    fn annotate_arguments(
        &mut self,
        names: &[Name],
        annotation: &ast::Type,
        fields: &mut [Type],
        binders: &mut Binders,
    ) -> Checked<()> {
        let variables = self.store.variables(names.len());
        for (name, &variable) in names.iter().zip(&variables) {
            let ident = self.store.paths.ident(name.symbol, self.store.level);
            self.define_type(
                ident,
                TypeDeclaration {
                    manifest: Some(variable),
                    ..TypeDeclaration::opaque(Vec::new(), name.span)
                },
            );
            self.context.scope.bind(Space::Type, name.symbol, ident);
            binders.types.push((name.symbol, ident));
        }
        let declared = self.type_expression(annotation)?;
        let whole = if let [only] = *fields {
            only
        } else {
            self.store.tuple(fields)
        };
        self.expect_pattern(annotation.span, declared, whole.into())?;
        if let [only] = fields {
            *only = declared;
        }
        let mut seen = Vec::new();
        for (name, variable) in names.iter().zip(variables) {
            match self.store.head(variable) {
                Head::Named(path)
                    if self.store.declaration(path).local
                        && self.store.paths.scope(path) == self.store.level
                        && !seen.contains(&path) =>
                {
                    seen.push(path)
                }
                _ => {
                    return fail(
                        name.span,
                        format!(
                            "`{}` must name a type that this constructor introduces, but it is `{}`",
                            name.symbol,
                            self.show(variable)
                        ),
                    );
                }
            }
        }
        Ok(())
    }

    /// The argument of a constructor with an inline record, as a pattern for the whole value.
    fn inline_record_pattern(
        &mut self,
        written: &ast::Pattern,
        record: &InlineRecord,
        binders: &mut Binders,
    ) -> Checked<Pattern> {
        let (span, ty) = (written.span, record.matched.ty);
        let whole = |fields| PatternKind::Construct(record.constructor.constructor.clone(), fields);
        let anything = || whole(record.fields.iter().map(|&ty| any(ty, span)).collect());
        let bind = |this: &mut Self, name: Name, binders: &mut Binders| {
            this.binder(
                name,
                record.identity,
                BinderKind::InlineRecord(record.constructor.clone()),
                binders,
            )
        };
        let kind = deep(|| {
            Ok(match &written.kind {
                Written::Any => anything(),
                Written::Variable(name) => PatternKind::Alias(
                    Box::new(Pattern {
                        kind: anything(),
                        ty,
                        span,
                    }),
                    bind(self, *name, binders)?,
                ),
                Written::Alias(inner, name) => PatternKind::Alias(
                    Box::new(self.inline_record_pattern(inner, record, binders)?),
                    bind(self, *name, binders)?,
                ),
                Written::Record { fields, .. } => whole(self.field_patterns(
                    &record.constructor,
                    record.fields,
                    fields,
                    span,
                    record.matched,
                    binders,
                )?),
                Written::Or(alternatives) => PatternKind::Or(self.alternatives(
                    alternatives.iter(),
                    binders,
                    |this, each, binders| this.inline_record_pattern(each, record, binders),
                )?),
                _ => {
                    return fail(
                        span,
                        "this constructor has an inline record, so a record pattern or a name is expected",
                    );
                }
            })
        })?;
        Ok(Pattern { kind, ty, span })
    }

    pub(super) fn record_pattern(
        &mut self,
        fields: &[(ast::Path, ast::Pattern)],
        span: Span,
        expected: Expected,
        binders: &mut Binders,
    ) -> Checked<PatternKind> {
        let names: Vec<_> = fields.iter().map(|(name, _)| name).collect();
        let record = self.choose_record(&names, false, expected.ty)?;
        let instance = self
            .store
            .instantiate_constructor(&record.declaration, &record.declaration.fields);
        self.expect_pattern(span, instance.result, expected)?;
        let fields =
            self.field_patterns(&record, &instance.fields, fields, span, expected, binders)?;
        Ok(PatternKind::Construct(record.constructor, fields))
    }

    /// A pattern for every field, checked in the order of the declaration.
    fn field_patterns(
        &mut self,
        record: &Resolved,
        types: &[Type],
        written: &[(ast::Path, ast::Pattern)],
        span: Span,
        expected: Expected,
        binders: &mut Binders,
    ) -> Checked<Vec<Pattern>> {
        let written = self.arrange_fields(record, written)?;
        written
            .into_iter()
            .zip(types)
            .map(|(written, &scheme)| {
                let ty = self.store.instantiate(scheme);
                match written {
                    Some(written) => self.pattern(written, expected.part(ty), binders),
                    None => Ok(any(ty, span)),
                }
            })
            .collect()
    }
}
