//! Patterns, and the names that they bind.

use std::rc::Rc;

use lfc_source::{Span, Symbol, deep};
use ml_syntax::ast::{self, Constant, Name, PatternKind as Written};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Checked, Checker, Expected, fail};
use crate::tree::{Constructor, Ident, Pattern, PatternKind, Type};
use crate::types::Level;
use crate::types::declaration::{Entry, Resolved, Space, Value, ValueKind};
use crate::types::row::{Presence, Row};

/// The names bound by a pattern, or by the patterns of one `let`.
#[derive(Default)]
pub(super) struct Binders {
    pub list: Vec<Binder>,
    /// The identifier of each name, which alternatives share, and its place in `list` if it is there.
    idents: FxHashMap<Symbol, (Ident, Option<usize>)>,
    /// The names given by `C (type a) …`.
    pub types: Vec<(Symbol, Ident)>,
    /// Where the pattern stands, if that place cannot introduce types.
    pub no_existentials: Option<&'static str>,
    pub has_variants: bool,
    /// The types of the values that hide existential types.
    pub packages: Vec<Type>,
    /// The patterns that carry an annotation.
    pub annotated: FxHashSet<Span>,
}

pub(super) struct Binder {
    pub name: Name,
    pub ident: Ident,
    pub ty: Type,
    pub kind: BinderKind,
}

pub(super) enum BinderKind {
    Value,
    InlineRecord(Rc<Resolved>),
    Module,
}

impl Binders {
    fn find(&self, name: Symbol) -> Option<&Binder> {
        Some(&self.list[self.idents.get(&name)?.1?])
    }

    fn split_off(&mut self, start: usize) -> Vec<Binder> {
        let taken = self.list.split_off(start);
        for binder in &taken {
            self.idents.insert(binder.name.symbol, (binder.ident, None));
        }
        taken
    }

    fn push(&mut self, binder: Binder) {
        self.idents
            .insert(binder.name.symbol, (binder.ident, Some(self.list.len())));
        self.list.push(binder);
    }
}

pub(super) fn any(ty: Type, span: Span) -> Pattern {
    Pattern {
        kind: PatternKind::Any,
        ty,
        span,
    }
}

impl Checker<'_> {
    pub(super) fn binder(
        &mut self,
        name: Name,
        ty: Type,
        kind: BinderKind,
        binders: &mut Binders,
    ) -> Checked<Ident> {
        let ident = match binders.idents.get(&name.symbol) {
            Some((_, Some(_))) => {
                return fail(name.span, format!("`{}` is bound twice here", name.symbol));
            }
            Some(&(ident, None)) => ident,
            None => self.store.paths.ident(name.symbol, self.store.level),
        };
        binders.push(Binder {
            name,
            ident,
            ty,
            kind,
        });
        Ok(ident)
    }

    /// Each instance of a polymorphic value may hide different types, so a pattern that opens it
    /// sees one instance only: its variables stay at `level`.
    pub(super) fn pin_packages(&mut self, binders: &Binders, level: Level) {
        for variable in self.store.variables_from(&binders.packages, level + 1) {
            self.store.set_level(variable, level);
        }
    }

    /// Quantifies the variables of the binders' types that are above `level`.
    pub(super) fn generalize_binders(&mut self, binders: &Binders, level: Level) {
        let inner = std::mem::replace(&mut self.store.level, level);
        binders
            .list
            .iter()
            .for_each(|binder| self.store.generalize(binder.ty));
        self.store.level = inner;
    }

    pub(super) fn bind_all(&mut self, binders: &Binders) {
        for &(name, ident) in &binders.types {
            self.context.scope.bind(Space::Type, name, ident);
        }
        for binder in &binders.list {
            let kind = match &binder.kind {
                BinderKind::Value => ValueKind::Ordinary,
                BinderKind::InlineRecord(constructor) => {
                    ValueKind::InlineRecord(constructor.clone())
                }
                BinderKind::Module => {
                    self.context
                        .scope
                        .bind(Space::Module, binder.name.symbol, binder.ident);
                    continue;
                }
            };
            self.bind_value(
                binder.ident,
                Value {
                    ty: binder.ty,
                    kind,
                    span: binder.name.span,
                },
            );
        }
    }

    pub(super) fn bind_value(&mut self, ident: Ident, value: Value) {
        self.store.paths.define(ident, Entry::Value(value));
        self.context
            .scope
            .bind(Space::Value, self.store.paths.name(ident), ident);
    }

    pub(super) fn constant_type(&self, constant: &Constant) -> Type {
        match constant {
            Constant::Int(_) => self.builtins.int,
            Constant::Int32(_) => self.builtins.int32,
            Constant::Int64(_) => self.builtins.int64,
            Constant::NativeInt(_) => self.builtins.nativeint,
            Constant::Float(_) => self.builtins.float,
            Constant::Char(_) => self.builtins.char,
            Constant::String(_) => self.builtins.string,
        }
    }

    /// Types that the pattern introduces get the current level as their scope.
    pub(super) fn pattern(
        &mut self,
        written: &ast::Pattern,
        expected: Expected,
        binders: &mut Binders,
    ) -> Checked<Pattern> {
        deep(|| self.pattern_here(written, expected, binders))
    }

    fn pattern_here(
        &mut self,
        written: &ast::Pattern,
        expected: Expected,
        binders: &mut Binders,
    ) -> Checked<Pattern> {
        let (span, ty) = (written.span, expected.ty);
        let kind = match &written.kind {
            Written::Any => PatternKind::Any,
            Written::Variable(name) => {
                PatternKind::Variable(self.binder(*name, ty, BinderKind::Value, binders)?)
            }
            Written::Alias(inner, name) => {
                let inner = self.pattern(inner, expected, binders)?;
                let own = self.alias_type(&inner, binders)?;
                PatternKind::Alias(
                    Box::new(inner),
                    self.binder(*name, own, BinderKind::Value, binders)?,
                )
            }
            Written::Constant(constant) => {
                self.expect_pattern(span, self.constant_type(constant), expected)?;
                PatternKind::Constant(constant.clone())
            }
            &Written::CharRange(first, last) => {
                self.expect_pattern(span, self.builtins.char, expected)?;
                PatternKind::CharRange(first.min(last), first.max(last))
            }
            Written::Tuple(components) => {
                let types = self.tuple_parts(components.len(), expected.ty, |this, found| {
                    this.expect_pattern(span, found, expected)
                })?;
                let components = components
                    .iter()
                    .zip(types)
                    .map(|(each, ty)| self.pattern(each, expected.part(ty), binders));
                PatternKind::Tuple(components.collect::<Checked<_>>()?)
            }
            Written::Construct {
                constructor,
                existentials,
                argument,
            } => {
                return self.constructor_pattern(
                    constructor,
                    existentials,
                    argument.as_deref(),
                    span,
                    expected,
                    binders,
                );
            }
            Written::Record { fields, .. } => {
                self.record_pattern(fields, span, expected, binders)?
            }
            Written::Variant(tag, argument) => {
                binders.has_variants = true;
                self.store.note_tag(*tag);
                let inner = argument.as_ref().map(|_| self.store.variable());
                let found = self.store.variant(
                    &Row::single(*tag, Presence::Matched, inner),
                    self.store.level,
                );
                self.expect_pattern(span, found, expected)?;
                let argument = argument
                    .as_ref()
                    .zip(inner)
                    .map(|(argument, inner)| self.pattern(argument, expected.part(inner), binders));
                PatternKind::Variant(*tag, argument.transpose()?.map(Box::new))
            }
            Written::Array(elements) => {
                let element = self.sole_argument(self.builtins.array, ty, |this, found| {
                    this.expect_pattern(span, found, expected)
                })?;
                let elements = elements
                    .iter()
                    .map(|each| self.pattern(each, expected.part(element), binders));
                PatternKind::Array(elements.collect::<Checked<_>>()?)
            }
            Written::List(elements) => return self.list_pattern(elements, span, expected, binders),
            Written::Or(alternatives) => PatternKind::Or(self.alternatives(
                alternatives.iter(),
                binders,
                |this, each, binders| this.pattern(each, expected, binders),
            )?),
            Written::Constraint(inner, annotation) => {
                let declared = self.type_expression(annotation)?;
                self.expect_pattern(span, declared, expected)?;
                binders.annotated.insert(inner.span);
                return self.pattern(
                    inner,
                    Expected::new(declared, annotation.span, "this annotation"),
                    binders,
                );
            }
            Written::VariantType(name) => {
                self.variant_type_pattern(name, span, expected, binders)?
            }
            Written::Lazy(inner) => {
                self.require_library("Lfc_lazy")?;
                let forced = self.sole_argument(self.builtins.lazy, ty, |this, found| {
                    this.expect_pattern(span, found, expected)
                })?;
                PatternKind::Lazy(Box::new(self.pattern(
                    inner,
                    expected.part(forced),
                    binders,
                )?))
            }
            Written::Unpack(None) => PatternKind::Any,
            Written::Unpack(Some(name)) => {
                let module_type = self.unpacked_type(ty, span)?;
                let ident = self.binder(*name, ty, BinderKind::Module, binders)?;
                self.store.paths.define(ident, Entry::Module(module_type));
                PatternKind::Unpack(ident, self.store.shape(ident, &self.builtins))
            }
            Written::Exception(_) => {
                return fail(
                    span,
                    "an `exception` pattern is allowed only as a whole case of a `match`",
                );
            }
            Written::Effect(..) => {
                return fail(
                    span,
                    "an `effect` pattern is allowed only as a whole case of a `match` or a `try`",
                );
            }
            Written::Open(module, inner) => {
                let mark = self.context.scope.mark();
                self.open_path(module)?;
                let inner = self.pattern(inner, expected, binders);
                self.context.scope.truncate(mark);
                return inner;
            }
        };
        Ok(Pattern { kind, ty, span })
    }

    /// The alternatives of an or-pattern, which bind the same names and teach no equation.
    pub(super) fn alternatives<'w, T>(
        &mut self,
        written: impl Iterator<Item = &'w ast::Pattern>,
        binders: &mut Binders,
        mut check: impl FnMut(&mut Self, &'w ast::Pattern, &mut Binders) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        let start = binders.list.len();
        let mut first: Option<Vec<Binder>> = None;
        let mut typed = Vec::new();
        for alternative in written {
            typed.push(self.scoped(|this| check(this, alternative, binders))?);
            let missing = |name| {
                fail(
                    alternative.span,
                    format!("`{name}` must be bound in every alternative of this pattern"),
                )
            };
            for wanted in first.iter().flatten() {
                let Some(found) = binders.find(wanted.name.symbol).map(|own| own.ty) else {
                    return missing(wanted.name.symbol);
                };
                let subject = format!("in this alternative `{}` has type", wanted.name.symbol);
                self.require(
                    &subject,
                    alternative.span,
                    found,
                    Expected::new(wanted.ty, wanted.name.span, "this binding"),
                )?;
            }
            let own = binders.split_off(start);
            let Some(first) = &first else {
                first = Some(own);
                continue;
            };
            for binder in &own {
                match first
                    .iter()
                    .find(|other| other.ident == binder.ident)
                    .map(|other| (&other.kind, &binder.kind))
                {
                    None => return missing(binder.name.symbol),
                    Some(
                        (BinderKind::Value, BinderKind::Value)
                        | (BinderKind::Module, BinderKind::Module),
                    ) => {}
                    Some((BinderKind::InlineRecord(a), BinderKind::InlineRecord(b)))
                        if a.is_same(b) => {}
                    Some(_) => {
                        return fail(
                            binder.name.span,
                            format!(
                                "`{}` stands for the records of different constructors",
                                binder.name.symbol
                            ),
                        );
                    }
                }
            }
        }
        first
            .into_iter()
            .flatten()
            .for_each(|binder| binders.push(binder));
        Ok(typed)
    }

    fn list_pattern(
        &mut self,
        elements: &[ast::Pattern],
        span: Span,
        expected: Expected,
        binders: &mut Binders,
    ) -> Checked<Pattern> {
        if !self.is_ordinary_list(expected.ty, span)? {
            return self.pattern(
                &super::constructor::spell_list_pattern(elements, span),
                expected,
                binders,
            );
        }
        let element = self.sole_argument(self.builtins.list, expected.ty, |this, found| {
            this.expect_pattern(span, found, expected)
        })?;
        let elements = elements
            .iter()
            .map(|each| self.pattern(each, expected.part(element), binders))
            .collect::<Checked<Vec<_>>>()?;
        let cell = |index, fields| Pattern {
            kind: PatternKind::Construct(
                Constructor {
                    data: self.predefined.list.clone(),
                    index,
                    extension: None,
                },
                fields,
            ),
            ty: expected.ty,
            span,
        };
        Ok(elements
            .into_iter()
            .rfold(cell(0, Vec::new()), |tail, head| cell(1, vec![head, tail])))
    }

    /// `#t`: any of the tags of `t`.
    fn variant_type_pattern(
        &mut self,
        name: &ast::Path,
        span: Span,
        expected: Expected,
        binders: &mut Binders,
    ) -> Checked<PatternKind> {
        let path = self.find(Space::Type, name)?;
        let parameters = self.store.declaration(path).parameters.clone();
        let arguments = self.store.instantiate_all(&parameters);
        let ty = self.store.named(path, &arguments);
        let mut row = self.exact_row(ty, span)?;
        row.closed = false;
        row.tags
            .iter_mut()
            .for_each(|tag| tag.presence = Presence::Matched);
        let found = self.store.variant(&row, self.store.level);
        self.expect_pattern(span, found, expected)?;
        binders.has_variants = true;
        let mut kinds: Vec<_> = row
            .tags
            .iter()
            .map(|tag| {
                PatternKind::Variant(
                    tag.name,
                    tag.arguments.first().map(|&ty| Box::new(any(ty, span))),
                )
            })
            .collect();
        match kinds.len() {
            0 => fail(span, format!("the type `{}` has no tags", name.name)),
            1 => Ok(kinds.remove(0)),
            _ => Ok(PatternKind::Or(
                kinds
                    .into_iter()
                    .map(|kind| Pattern {
                        kind,
                        ty: expected.ty,
                        span,
                    })
                    .collect(),
            )),
        }
    }

    /// The type of `x` in `pattern as x`: that of the value rebuilt from the pattern.
    fn alias_type(&mut self, pattern: &Pattern, binders: &Binders) -> Checked<Type> {
        if binders.annotated.contains(&pattern.span) {
            return Ok(pattern.ty);
        }
        deep(|| match &pattern.kind {
            PatternKind::Alias(inner, ident) => match binders.find(self.store.paths.name(*ident)) {
                Some(Binder {
                    ty,
                    kind: BinderKind::Value,
                    ..
                }) => Ok(*ty),
                _ => self.alias_type(inner, binders),
            },
            PatternKind::Tuple(components) => {
                let components = components
                    .iter()
                    .map(|each| self.alias_type(each, binders))
                    .collect::<Checked<Vec<_>>>()?;
                Ok(self.store.tuple(&components))
            }
            PatternKind::Variant(tag, argument) => {
                let argument = argument
                    .as_ref()
                    .map(|argument| self.alias_type(argument, binders))
                    .transpose()?;
                Ok(self.store.variant(
                    &Row::single(*tag, Presence::Present, argument),
                    self.store.level,
                ))
            }
            PatternKind::Or(alternatives) => {
                let ty = self.store.variable();
                for alternative in alternatives {
                    let own = self.alias_type(alternative, binders)?;
                    self.expect_pattern(alternative.span, own, ty.into())?;
                }
                Ok(ty)
            }
            PatternKind::Construct(constructor, fields) if constructor.extension.is_none() => {
                let declaration = self
                    .store
                    .concrete_declaration(pattern.ty)
                    .and_then(|(_, found)| found.constructors().get(constructor.index).cloned());
                let is_plain = |found: &Rc<crate::types::declaration::ConstructorDeclaration>| {
                    Rc::ptr_eq(&found.data, &constructor.data)
                        && !found.private
                        && found.existentials.is_empty()
                        && found.universals.is_empty()
                };
                let Some(declaration) = declaration.filter(is_plain) else {
                    return Ok(pattern.ty);
                };
                let instance = self
                    .store
                    .instantiate_constructor(&declaration, &declaration.fields);
                for ((field, layout), declared) in fields
                    .iter()
                    .zip(&declaration.alternative().fields)
                    .zip(instance.fields)
                {
                    let own = if layout.mutable {
                        field.ty
                    } else {
                        self.alias_type(field, binders)?
                    };
                    self.expect_pattern(field.span, own, declared.into())?;
                }
                Ok(instance.result)
            }
            _ => Ok(pattern.ty),
        })
    }
}
