//! From names as they are written to paths, constructors and fields.

use std::rc::Rc;

use lfc_source::{Diagnostic, Span, Symbol, deep};
use ml_syntax::ast::{self, LongName};

use super::scope::Owner;
use super::{Checked, Checker, fail, unsupported};
use crate::tree::Reference;
use crate::types::declaration::{Entry, ModuleType, Resolved, Signature, Space};
use crate::types::path::Path;

impl Checker<'_> {
    fn owner_path(&mut self, owner: Owner) -> Path {
        match owner {
            Owner::Path(path) => path,
            Owner::Member(module, space, name) => self.store.paths.dot(module, space, name),
        }
    }

    pub(super) fn find(&mut self, space: Space, path: &ast::Path) -> Checked<Path> {
        self.find_name(space, &path.name, path.span)
    }

    fn find_name(&mut self, space: Space, name: &LongName, span: Span) -> Checked<Path> {
        match name {
            LongName::Simple(symbol) => {
                if let Some(binding) = self.context.scope.find(space, *symbol) {
                    return Ok(self.owner_path(binding.owner));
                }
                if space == Space::Module
                    && let Some(unit) = self.find_unit(*symbol, span)?
                {
                    return Ok(unit);
                }
                Err(self.unbound(space, name, None, span))
            }
            LongName::Dot(module, symbol) => {
                let (module, signature) = deep(|| self.find_structure(module, span))?;
                if signature.find(space, *symbol).is_some() {
                    return Ok(self.store.paths.dot(module, space, *symbol));
                }
                if space == Space::Module
                    && self
                        .library_name(module)
                        .is_some_and(|unit| unit == "Stdlib")
                    && let Some(unit) = self.public_library_unit(*symbol, span)?
                {
                    return Ok(unit);
                }
                Err(self.unbound(space, name, Some(module), span))
            }
            LongName::Apply(functor, argument) if space == Space::Module => deep(|| {
                let functor = self.find_name(space, functor, span)?;
                let argument = self.find_name(space, argument, span)?;
                match self.store.structure_of(functor) {
                    Some(ModuleType::Functor(ref found))
                        if let Some((_, parameter)) = &found.parameter =>
                    {
                        self.include(
                            argument,
                            parameter,
                            span,
                            "this argument does not fit the functor",
                        )?;
                        let applied = self.store.paths.apply(functor, argument);
                        if let Some(result) = self.store.module_type_of(applied) {
                            self.refuse_cyclic_result(&result, span)?;
                        }
                        Ok(applied)
                    }
                    _ => fail(
                        span,
                        format!(
                            "`{}` is not a functor that takes a module",
                            self.store.paths.display(functor)
                        ),
                    ),
                }
            }),
            LongName::Apply(..) => fail(span, format!("`{name}` is not a {}", space.noun())),
        }
    }

    /// A module that has components.
    pub(super) fn find_structure(
        &mut self,
        name: &LongName,
        span: Span,
    ) -> Checked<(Path, Rc<Signature>)> {
        let module = self.find_name(Space::Module, name, span)?;
        match self.store.signature_of(module) {
            Some(signature) => Ok((module, signature)),
            None => self.not_a_structure(module, span),
        }
    }

    pub(super) fn not_a_structure<T>(&mut self, module: Path, span: Span) -> Checked<T> {
        self.within_limit(span)?;
        let kind = match self.store.structure_of(module) {
            Some(ModuleType::Functor(_)) => "is a functor",
            _ => "has an abstract module type",
        };
        fail(
            span,
            format!(
                "the module `{}` {kind}, so it has no components",
                self.store.paths.display(module)
            ),
        )
    }

    pub(super) fn open(&mut self, module: Path, span: Span) -> Checked<()> {
        match self.store.signature_of(module) {
            Some(signature) => self.context.scope.open(module, &signature),
            None => self.not_a_structure(module, span)?,
        }
        Ok(())
    }

    pub(super) fn open_path(&mut self, path: &ast::Path) -> Checked<()> {
        let module = self.find(Space::Module, path)?;
        self.open(module, path.span)
    }

    pub(super) fn reference(&self, path: Path, span: Span) -> Checked<Reference> {
        match self.store.reference(path) {
            Some(reference) => Ok(reference),
            None => fail(
                span,
                "a path through a functor's application can name only types",
            ),
        }
    }

    /// The latest constructor or record with this name that `prefers` accepts, or else the latest.
    pub(super) fn find_member(
        &mut self,
        space: Space,
        name: &LongName,
        span: Span,
        mut prefers: impl FnMut(&mut Self, &Resolved) -> bool,
    ) -> Checked<Resolved> {
        let mut latest = None;
        let mut consider = |this: &mut Self, owner, position| {
            let position = if space == Space::Field { 0 } else { position };
            let found = this.resolve_member(owner, position)?;
            latest.get_or_insert_with(|| found.clone());
            prefers(this, &found).then_some(found)
        };
        let mut within = None;
        if let LongName::Dot(module, symbol) = name {
            let (module, signature) = self.find_structure(module, span)?;
            within = Some(module);
            let owner = |item: &crate::types::declaration::Component| {
                Owner::Member(module, item.entry.space(), item.name)
            };
            if let Some((item, position)) = signature.find(space, *symbol) {
                if let Some(found) = consider(self, owner(item), position) {
                    return Ok(found);
                }
                for item in signature.items.iter().rev() {
                    let mut position = None;
                    item.entry
                        .for_each_name(item.name, |own_space, own, index| {
                            if (own_space, own) == (space, *symbol) {
                                position = Some(index);
                            }
                        });
                    if let Some(found) =
                        position.and_then(|position| consider(self, owner(item), position))
                    {
                        return Ok(found);
                    }
                }
            }
        } else {
            let mut next = self.context.scope.find(space, name.last());
            while let Some(binding) = next {
                if let Some(found) = consider(self, binding.owner, binding.position) {
                    return Ok(found);
                }
                next = self.context.scope.shadowed_by(binding);
            }
        }
        latest.ok_or_else(|| self.unbound(space, name, within, span))
    }

    pub(super) fn resolve_member(&mut self, owner: Owner, position: usize) -> Option<Resolved> {
        let path = self.owner_path(owner);
        match self.store.entry(path)? {
            Entry::Type(declaration) => {
                Some(declaration.constructors().get(position)?.clone().into())
            }
            Entry::Extension(declaration) => {
                let mut resolved = Resolved::from(declaration);
                resolved.constructor.extension = Some(self.store.reference(path)?);
                Some(resolved)
            }
            _ => None,
        }
    }

    fn unbound(
        &mut self,
        space: Space,
        name: &LongName,
        within: Option<Path>,
        span: Span,
    ) -> Box<Diagnostic> {
        if let Err(limit) = self.within_limit(span) {
            return limit;
        }
        let last = name.last();
        let unit = match within {
            Some(module) => self.library_name(module),
            None => Some(Symbol::intern("Stdlib")),
        };
        if let Some(refusal) =
            unit.and_then(|unit| unsupported::refusal(unit.as_str(), space, last.as_str()))
        {
            return Box::new(Diagnostic::error(span, refusal));
        }
        let mut known: Vec<&str> = Vec::new();
        match within.and_then(|module| self.store.signature_of(module)) {
            Some(signature) => {
                for item in &signature.items {
                    item.entry.for_each_name(item.name, |own, name, _| {
                        known.extend((own == space).then_some(name.as_str()))
                    });
                }
            }
            None => known.extend(self.context.scope.names(space)),
        }
        let mut error = Diagnostic::error(span, format!("unbound {} `{name}`", space.noun()));
        if let Some(successor) =
            unit.and_then(|unit| unsupported::successor(unit.as_str(), last.as_str()))
        {
            return Box::new(error.with_note(format!("OCaml 5 removed it; use `{successor}`")));
        }
        if space != Space::Module && within.is_none() {
            // Each of these modules is known to be open by one of its values.
            for (unit, witness) in [("Unix", "gettimeofday"), ("Obj", "magic")] {
                if let Some(Owner::Member(module, ..)) = self
                    .context
                    .scope
                    .find(Space::Value, witness.into())
                    .map(|found| found.owner)
                    && self.library_name(module).is_some_and(|name| name == unit)
                {
                    error
                        .notes
                        .extend(unsupported::refusal(unit, space, last.as_str()));
                }
            }
        }
        if space == Space::Module && within.is_none() {
            known.extend(ml_stdlib::module_names().filter(|name| !name.starts_with("Lfc_")));
            let file = super::units::file_stem(last);
            error = error.with_note(format!(
                "there is no `{file}.ml` beside the main file or in a folder given with -I, and lfc reads no opam package"
            ));
        }
        Box::new(error.with_suggestion(last.as_str(), known))
    }
}
