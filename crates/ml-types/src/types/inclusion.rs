//! Whether a module has a given module type.
//!
//! The module is always named by a path. The expected signature's own types are replaced with
//! that path's, and then each of its items is compared with the component of the same name.

use lfc_source::{Span, deep};

use super::declaration::{
    ConstructorDeclaration, Definition, Entry, FunctorType, ModuleType, Signature, TypeDeclaration,
    Value, ValueKind, Variance,
};
use super::path::Path;
use super::print::Printer;
use super::row::Presence;
use super::substitution::Substitution;
use super::{Head, Store};
use crate::tree::{DataKind, Type};

/// Why a module does not fit.
pub struct Misfit {
    pub reason: String,
    /// The submodules that lead to the faulty item, innermost first.
    pub within: Vec<lfc_source::Symbol>,
    pub actual: Span,
    pub expected: Span,
}

type Fit = Result<(), Misfit>;

fn misfit(reason: impl Into<String>) -> Misfit {
    Misfit {
        reason: reason.into(),
        within: Vec::new(),
        actual: Span::NONE,
        expected: Span::NONE,
    }
}

fn span_of(entry: &Entry) -> Span {
    match entry {
        Entry::Value(value) => value.span,
        Entry::Type(declaration) => declaration.span,
        Entry::Extension(constructor) => constructor.span,
        Entry::Module(_) | Entry::ModuleType(_) => Span::NONE,
    }
}

impl Store {
    pub fn include_module(&mut self, module: Path, expected: &ModuleType) -> Fit {
        if self.is_exhausted() {
            return Err(misfit("the module types are too large"));
        }
        self.extra_work += 1;
        if let (Some(ModuleType::Named(a)), ModuleType::Named(b)) =
            (self.module_type_of(module), expected)
            && self.canonical_module_type(a) == self.canonical_module_type(*b)
        {
            return Ok(());
        }
        deep(
            || match (self.structure_of(module), self.unfold(expected)) {
                (_, ModuleType::Alias(target)) => {
                    if self.canonical_module(module) == self.canonical_module(target) {
                        return Ok(());
                    }
                    Err(misfit(format!(
                        "it must be an alias of `{}`",
                        self.paths.display(target)
                    )))
                }
                (Some(ModuleType::Signature(_)), ModuleType::Signature(signature)) => {
                    self.include_signature(module, &signature)
                }
                (Some(ModuleType::Functor(actual)), ModuleType::Functor(expected)) => {
                    self.include_functor(module, &actual, &expected)
                }
                (Some(ModuleType::Named(a)), ModuleType::Named(b)) if a == b => Ok(()),
                (_, ModuleType::Named(path)) => Err(misfit(format!(
                    "it must have the abstract module type `{}`",
                    self.paths.display(path)
                ))),
                (_, ModuleType::Functor(_)) => Err(misfit("a functor is required")),
                (_, ModuleType::Signature(_)) => Err(misfit("a structure is required")),
            },
        )
    }

    pub fn are_equivalent_module_types(&mut self, left: &ModuleType, right: &ModuleType) -> bool {
        [(left, right), (right, left)]
            .into_iter()
            .all(|(actual, expected)| {
                let module = self.anonymous_module(actual.clone());
                self.include_module(module, expected).is_ok()
            })
    }

    fn include_functor(
        &mut self,
        functor: Path,
        actual: &FunctorType,
        expected: &FunctorType,
    ) -> Fit {
        // Other weak variables may not come to mention the types of one application.
        let unseen = self.unseen_functors.take().filter(|&(count, _)| count > 0);
        let scope = unseen.map_or(self.level + 1, |(_, level)| level);
        let within = unseen.map(|(count, level)| (count - 1, level));
        match (&actual.parameter, &expected.parameter) {
            (None, None) => {
                self.level += 1;
                self.unseen_functors = within;
                let result = self.paths.parameter("_".into(), scope);
                self.paths
                    .define(result, Entry::Module(actual.result.clone()));
                let fit = self.include_module(result, &expected.result);
                self.level -= 1;
                fit
            }
            (Some((_, needed)), Some((ident, offered))) => {
                self.level += 1;
                let argument = self.paths.parameter(self.paths.name(*ident), scope);
                self.paths.define(argument, Entry::Module(offered.clone()));
                let fit = self
                    .include_module(argument, needed)
                    .map_err(|inner| Misfit {
                        reason: format!(
                            "the functor asks too much of its parameter: {}",
                            inner.reason
                        ),
                        ..inner
                    });
                let fit = fit.and_then(|()| {
                    let result =
                        Substitution::of(*ident, argument).module_type(self, &expected.result);
                    let applied = self.paths.apply(functor, argument);
                    self.unseen_functors = within;
                    self.include_module(applied, &result)
                });
                self.level -= 1;
                fit
            }
            _ => Err(misfit("one functor takes `()` and the other a module")),
        }
    }

    fn include_signature(&mut self, module: Path, expected: &Signature) -> Fit {
        let mut prefix = Substitution::prefixing(self, expected, module);
        let mut pairs = Vec::with_capacity(expected.items.len());
        for item in &expected.items {
            let space = item.entry.space();
            let path = self.paths.dot(module, space, item.name);
            let Some(actual) = self.entry(path) else {
                let reason = format!(
                    "the {} `{}` is required but not provided",
                    space.noun(),
                    item.name
                );
                return Err(Misfit {
                    expected: span_of(&item.entry),
                    ..misfit(reason)
                });
            };
            pairs.push((item, path, actual));
        }
        for (item, path, actual) in pairs {
            let wanted = prefix.entry(self, &item.entry);
            let outcome = match (&actual, &wanted) {
                (Entry::Module(_), Entry::Module(wanted)) => {
                    self.include_module(path, wanted).map_err(|mut inner| {
                        inner.within.push(item.name);
                        inner
                    })?;
                    Ok(())
                }
                (Entry::Value(actual), Entry::Value(wanted)) => self.include_value(actual, wanted),
                (Entry::Type(actual), Entry::Type(wanted)) => {
                    self.include_type(path, actual, wanted)
                }
                (Entry::Extension(actual), Entry::Extension(wanted)) => {
                    if self.is_same_constructor(actual, wanted)
                        && (wanted.private || !actual.private)
                    {
                        Ok(())
                    } else {
                        Err("is declared differently".to_string())
                    }
                }
                (_, Entry::ModuleType(Some(wanted)))
                    if !self.are_equivalent_module_types(&ModuleType::Named(path), wanted) =>
                {
                    Err("is defined differently".to_string())
                }
                _ => Ok(()),
            };
            outcome.map_err(|reason| Misfit {
                actual: span_of(&actual),
                expected: span_of(&wanted),
                ..misfit(format!(
                    "the {} `{}` {reason}",
                    wanted.space().noun(),
                    item.name
                ))
            })?;
        }
        Ok(())
    }

    fn include_value(&mut self, actual: &Value, wanted: &Value) -> Result<(), String> {
        if !self.is_more_general(actual.ty, wanted.ty) {
            let [actual, wanted] =
                [actual.ty, wanted.ty].map(|ty| Printer::for_schemes(self).print(ty));
            return Err(format!("has type `{actual}`, but `{wanted}` is required"));
        }
        match (&actual.kind, &wanted.kind) {
            (ValueKind::Primitive(a), ValueKind::Primitive(b)) if a == b => Ok(()),
            (_, ValueKind::Primitive(name)) => Err(format!("must be the external \"{name}\"")),
            _ => Ok(()),
        }
    }

    /// Whether the type at `path`, declared as `actual`, may be declared as `wanted`.
    pub fn include_type(
        &mut self,
        path: Path,
        actual: &TypeDeclaration,
        wanted: &TypeDeclaration,
    ) -> Result<(), String> {
        if actual.parameters.len() != wanted.parameters.len() {
            return Err(format!(
                "has {} parameters, but {} are required",
                actual.parameters.len(),
                wanted.parameters.len()
            ));
        }
        if (actual.constrained || wanted.constrained)
            && !self.are_equivalent(&actual.parameters, &wanted.parameters)
        {
            return Err("has other constraints on its parameters".into());
        }
        if let Some(manifest) = wanted.manifest {
            let own = self.named(path, &wanted.parameters);
            let hidden = wanted.private && wanted.is_abstract();
            if !self.has_manifest(own, &wanted.parameters, manifest, hidden) {
                let own = self.expand(own);
                let mut printer = Printer::new(self);
                return Err(format!(
                    "is `{}`, but must be `{}`",
                    printer.print(own),
                    printer.print(manifest)
                ));
            }
        }
        self.include_definition(actual, wanted)?;
        let is_promised = wanted.is_abstract() && wanted.manifest.is_none()
            || wanted.private
            || matches!(wanted.definition, Definition::Extensible);
        let keeps = |(&actual, &claimed): (&Variance, &Variance)| match wanted.definition {
            // Constructors are checked against the variance that they see, so it cannot be hidden.
            Definition::Extensible if wanted.manifest.is_none() && !wanted.private => {
                (actual.positive, actual.negative) == (claimed.positive, claimed.negative)
            }
            // A manifest's injectivity follows from the equation, which is checked above.
            _ => actual.satisfies(Variance {
                injective: claimed.injective && wanted.manifest.is_none(),
                ..claimed
            }),
        };
        if is_promised && !actual.variance.iter().zip(&wanted.variance).all(keeps) {
            return Err("does not have the required variance or injectivity".into());
        }
        Ok(())
    }

    /// Whether `own` is `manifest`; if that is `hidden`, it may be a private abbreviation of it.
    fn has_manifest(
        &mut self,
        mut own: Type,
        parameters: &[Type],
        manifest: Type,
        hidden: bool,
    ) -> bool {
        let with_parameters = |ty: Type| [parameters, &[ty]].concat();
        if hidden
            && matches!(self.head(manifest), Head::Variant(_))
            && self.is_flexible(self.head(manifest))
        {
            own = self.expand(own);
            let is_bounded = self
                .row(own)
                .is_some_and(|row| row.tags.iter().all(|tag| tag.presence != Presence::Matched));
            let (general, specific) = (
                self.tuple(&with_parameters(manifest)),
                self.tuple(&with_parameters(own)),
            );
            return is_bounded && self.is_more_general(general, specific);
        }
        while !self.are_equivalent(&with_parameters(own), &with_parameters(manifest)) {
            own = self.expand(own);
            match self.expand_once(own, true) {
                Some(revealed) if hidden => own = revealed,
                _ => return false,
            }
        }
        true
    }

    /// Whether `wanted` repeats the constructors or the fields of `actual`, if it has any.
    pub fn include_definition(
        &mut self,
        actual: &TypeDeclaration,
        wanted: &TypeDeclaration,
    ) -> Result<(), String> {
        match (&actual.definition, &wanted.definition) {
            (_, Definition::Abstract) => return Ok(()),
            (Definition::Extensible, Definition::Extensible) => {}
            (Definition::Data(a, actual), Definition::Data(b, wanted)) if a.kind == b.kind => {
                if actual.len() != wanted.len() {
                    return Err(format!(
                        "has {} constructors, but {} are required",
                        actual.len(),
                        wanted.len()
                    ));
                }
                for (actual, wanted) in actual.iter().zip(wanted.iter()) {
                    if !self.is_same_constructor(actual, wanted) {
                        return Err(match a.kind {
                            DataKind::Record => "has other fields".into(),
                            _ => format!(
                                "differs at the constructor `{}`",
                                wanted.alternative().name
                            ),
                        });
                    }
                }
            }
            _ => return Err("is another kind of type".into()),
        }
        if actual.private && !wanted.private {
            return Err("is private".into());
        }
        Ok(())
    }

    fn is_same_constructor(
        &mut self,
        left: &ConstructorDeclaration,
        right: &ConstructorDeclaration,
    ) -> bool {
        let (a, b) = (left.alternative(), right.alternative());
        let is_extension = left.data.kind == DataKind::Extension;
        let same_layout = (left.data.kind != DataKind::Variant || a.name == b.name)
            && a.fields.len() == b.fields.len()
            && a.fields
                .iter()
                .zip(&b.fields)
                .all(|(a, b)| a.name == b.name && a.mutable == b.mutable)
            && (is_extension || left.generalized == right.generalized)
            && left.existentials.len() == right.existentials.len();
        let [left, right] = [left, right].map(|constructor| {
            // The results of a type's constructors are that type, which is compared elsewhere.
            let result = if is_extension {
                std::slice::from_ref(&constructor.result)
            } else {
                self.children(constructor.result)
            }
            .to_vec();
            [&result[..], &constructor.existentials, &constructor.fields].concat()
        });
        same_layout && self.are_equivalent(&left, &right)
    }
}
