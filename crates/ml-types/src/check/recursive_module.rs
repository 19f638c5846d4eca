//! `module rec` (Leroy, *A proposal for recursive modules in Objective Caml*, 2003).
//!
//! The signatures are read three times: in outline, then against the outlines, then against
//! themselves. The bodies are checked against the result.

use lfc_source::{Span, deep};
use ml_syntax::ast::{
    self, FunctorParameter, ModuleExpressionKind, ModuleTypeKind, Name, SignatureItemKind,
    WithConstraint,
};

use super::items::Items;
use super::signature::name_or_blank;
use super::{Checked, Checker, fail};
use crate::tree::{Ident, RecursiveModule};
use crate::types::declaration::{Entry, ModuleType, Space, TypeDeclaration};
use crate::types::path::Path;
use crate::types::substitution::Substitution;

/// How often the definitions are unrolled, at most, to learn the equations between their types.
const UNROLLINGS: usize = 8;

impl Checker<'_> {
    /// Defines and binds the modules, with their declared types.
    pub(super) fn recursive_signatures(
        &mut self,
        written: &[(Option<Name>, &ast::ModuleType)],
    ) -> Checked<Vec<(Ident, ModuleType)>> {
        self.store.level += 1;
        let scope = self.store.level;
        let idents: Vec<_> = written
            .iter()
            .map(|&(name, _)| self.store.paths.parameter(name_or_blank(name), scope))
            .collect();
        let mut types = written
            .iter()
            .map(|(_, ty)| self.outline_module_type(ty))
            .collect::<Checked<Vec<_>>>()?;
        self.redefine(&idents, &types);
        idents.iter().for_each(|&ident| self.bind_ident(ident));
        for _ in 0..2 {
            types = written
                .iter()
                .map(|(_, ty)| self.module_type(ty))
                .collect::<Checked<_>>()?;
            self.redefine(&idents, &types);
            let mut paths = Vec::new();
            idents
                .iter()
                .for_each(|&ident| self.gather_types(ident, &mut paths));
            self.refuse_cyclic_types(&paths, scope)?;
        }
        // No definition vouches for these signatures: `module rec M : S = M` has any of them.
        for (&ident, (_, signature)) in idents.iter().zip(written) {
            let mut paths = Vec::new();
            self.gather_types(ident, &mut paths);
            for path in paths {
                let declaration = TypeDeclaration {
                    span: signature.span,
                    ..TypeDeclaration::clone(&self.store.declaration(path))
                };
                self.check_reexport(path, &declaration)?;
            }
            if self.has_alias_of(ident, &idents) {
                return fail(signature.span, "a recursive module cannot have an alias");
            }
        }
        self.has_recursive_modules = true;
        Ok(idents.into_iter().zip(types).collect())
    }

    fn redefine(&mut self, idents: &[Ident], types: &[ModuleType]) {
        self.store.paths.forget_since(idents[0]);
        for (&ident, ty) in idents.iter().zip(types) {
            self.store.paths.define(ident, Entry::Module(ty.clone()));
        }
    }

    fn has_alias_of(&mut self, module: Path, targets: &[Ident]) -> bool {
        let Some(signature) = self
            .store
            .signature_of(module)
            .filter(|_| !self.store.is_exhausted())
        else {
            return false;
        };
        let mut modules = signature
            .items
            .iter()
            .filter(|item| item.entry.space() == Space::Module);
        modules.any(|item| {
            let inner = self.store.paths.dot(module, Space::Module, item.name);
            match self.store.canonical_module(inner) {
                own if own == inner => deep(|| self.has_alias_of(inner, targets)),
                target => targets.contains(&target),
            }
        })
    }

    /// A functor's argument may close a cycle through a recursive module of its result.
    pub(super) fn refuse_cyclic_result(&mut self, result: &ModuleType, span: Span) -> Checked<()> {
        if !self.has_recursive_modules {
            return Ok(());
        }
        let (module, mut paths) = (self.store.anonymous_module(result.clone()), Vec::new());
        self.gather_types(module, &mut paths);
        self.refuse_infinite_types(&paths, 0).map_err(|mut error| {
            error.span = span;
            error
        })
    }

    fn gather_types(&mut self, module: Path, paths: &mut Vec<Path>) {
        if self.store.is_exhausted() || self.store.canonical_module(module) != module {
            return;
        }
        for item in self
            .store
            .signature_of(module)
            .iter()
            .flat_map(|signature| &signature.items)
        {
            match item.entry.space() {
                Space::Type => paths.push(self.store.paths.dot(module, Space::Type, item.name)),
                Space::Module => {
                    let inner = self.store.paths.dot(module, Space::Module, item.name);
                    deep(|| self.gather_types(inner, paths));
                }
                _ => {}
            }
        }
    }

    /// A module type with only its modules, its module types and its types, which are abstract.
    fn outline_module_type(&mut self, written: &ast::ModuleType) -> Checked<ModuleType> {
        deep(|| match &written.kind {
            ModuleTypeKind::Signature(signature) => {
                let mut items = Items::default();
                self.scoped(|this| {
                    signature
                        .iter()
                        .try_for_each(|item| this.outline_item(item, &mut items))
                })?;
                self.finish_items(items)
            }
            ModuleTypeKind::Functor(FunctorParameter::Unit, result) => {
                Ok(ModuleType::functor(None, self.outline_module_type(result)?))
            }
            ModuleTypeKind::Functor(FunctorParameter::Named(name, parameter), result) => self
                .scoped(|this| {
                    let parameter = this.outline_module_type(parameter)?;
                    let ident = this.define_item(*name, Entry::Module(parameter.clone()));
                    this.bind_ident(ident);
                    Ok(ModuleType::functor(
                        Some((ident, parameter)),
                        this.outline_module_type(result)?,
                    ))
                }),
            ModuleTypeKind::With(base, constraints) => {
                let base = self.outline_module_type(base)?;
                let mut on_module_types = constraints
                    .iter()
                    .filter(|each| matches!(each, WithConstraint::ModuleType { .. }));
                on_module_types.try_fold(base, |base, constraint| {
                    self.with_constraint(&base, constraint, written.span)
                })
            }
            _ => self.module_type(written),
        })
    }

    fn outline_item(&mut self, written: &ast::SignatureItem, items: &mut Items) -> Checked<()> {
        let mut add = |this: &mut Self, name: Option<Name>, entry| {
            let ident = this.define_item(name, entry);
            this.bind_ident(ident);
            this.export(items, ident, true, written.span)
        };
        match &written.kind {
            SignatureItemKind::Type(group) => group.declarations.iter().try_for_each(|each| {
                let outline = self.outline_declaration(each);
                add(self, Some(each.name), Entry::Type(outline.into()))
            }),
            SignatureItemKind::Module(declaration) => {
                let outline = self.outline_module_type(&declaration.module_type)?;
                add(self, declaration.name, Entry::Module(outline))
            }
            SignatureItemKind::RecursiveModules(group) => group.iter().try_for_each(|each| {
                let outline = self.outline_module_type(&each.module_type)?;
                add(self, each.name, Entry::Module(outline))
            }),
            SignatureItemKind::ModuleType(name, definition) => {
                let outline = definition
                    .as_ref()
                    .map(|definition| self.outline_module_type(definition))
                    .transpose()?;
                add(self, Some(*name), Entry::ModuleType(outline))
            }
            SignatureItemKind::ModuleTypeSubstitution(name, definition) => {
                let outline = self.outline_module_type(definition)?;
                add(self, Some(*name), Entry::ModuleType(Some(outline)))
            }
            SignatureItemKind::ModuleSubstitution(name, target) => {
                let target = self.find(Space::Module, target)?;
                self.context.scope.bind(Space::Module, name.symbol, target);
                Ok(())
            }
            SignatureItemKind::Open(name) => self.open_path(name),
            SignatureItemKind::Include(included) => {
                let outline = self.outline_module_type(included)?;
                self.include_items(items, &outline, written.span).map(drop)
            }
            _ => Ok(()),
        }
    }

    pub(super) fn recursive_modules(
        &mut self,
        written: &[ast::ModuleBinding],
    ) -> Checked<Vec<RecursiveModule>> {
        self.require_library("Lfc_lazy")?;
        let (mut signatures, mut bodies) = (Vec::new(), Vec::new());
        for binding in written {
            let ModuleExpressionKind::Constraint(body, signature) = &binding.module.kind else {
                return fail(binding.span, "a recursive module needs a signature");
            };
            signatures.push((binding.name, &**signature));
            bodies.push(&**body);
        }
        let declared = self.recursive_signatures(&signatures)?;
        let mut typed = Vec::new();
        for ((&(ident, _), body), binding) in declared.iter().zip(bodies).zip(written) {
            typed.push(self.nested(
                format!(".{}", self.store.paths.name(ident)),
                Some(ident),
                |this| this.with_attributes(&binding.attributes, |this| this.module(body)),
            )?);
        }

        // `unrolled` maps each module to its definition in terms of the previous unrolling.
        let mut unrolled = Substitution::default();
        let unroll =
            |this: &mut Self, unrolled: &mut Substitution, ident: Ident, actual: &ModuleType| {
                let mut ty = unrolled.module_type(&mut this.store, actual);
                if let Some(&previous) = unrolled.paths.get(&ident) {
                    ty = this.store.strengthen(&ty, previous, false);
                }
                let next = this.store.paths.rename(ident);
                this.store.paths.define(next, Entry::Module(ty));
                next
            };
        for _ in 0..declared.len().min(UNROLLINGS) {
            let next: Vec<_> = declared
                .iter()
                .zip(&typed)
                .map(|(&(ident, _), actual)| {
                    (ident, unroll(self, &mut unrolled, ident, &actual.ty))
                })
                .collect();
            unrolled.paths.extend(next);
        }
        let mut modules = Vec::new();
        for ((ident, signature), actual) in declared.into_iter().zip(typed) {
            let own = unroll(self, &mut unrolled, ident, &actual.ty);
            let signature = unrolled.module_type(&mut self.store, &signature);
            self.include(
                own,
                &signature,
                actual.tree.span,
                "this module does not match its signature",
            )?;
            modules.push(RecursiveModule {
                ident,
                shape: self.store.shape(ident, &self.builtins),
                module: actual.tree,
            });
        }
        Ok(modules)
    }

    /// Inside a recursive module `M`, a new type `t` is also the `M.t` of its signature.
    pub(super) fn identify_with_recursive_module(&mut self, idents: &[Ident]) {
        let Some(anchor) = self.context.place.anchor else {
            return;
        };
        for &ident in idents {
            let own = self.store.declaration(ident);
            let path = self
                .store
                .paths
                .dot(anchor, Space::Type, self.store.paths.name(ident));
            if own.manifest.is_none()
                && let Some(Entry::Type(declared)) = self.store.entry(path)
                && declared.parameters.len() == own.parameters.len()
            {
                let manifest = Some(self.store.named(path, &own.parameters));
                self.define_type(
                    ident,
                    TypeDeclaration {
                        manifest,
                        ..TypeDeclaration::clone(&own)
                    },
                );
            }
        }
    }
}
