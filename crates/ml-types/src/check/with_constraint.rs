//! `S with type t = u`, `with module` and `with module type`, and their `:=` forms.

use std::rc::Rc;

use lfc_source::{Span, Symbol, deep};
use ml_syntax::ast::{self, LongName, WithConstraint};

use super::{Checked, Checker, fail};
use crate::tree::{Ident, Type};
use crate::types::declaration::{Entry, ModuleType, Space, TypeDeclaration};
use crate::types::path::Path;
use crate::types::substitution::Substitution;

/// What an item is to be.
pub(super) enum Refinement<'w> {
    Type(&'w ast::TypeDeclaration),
    /// A constraint of a package type.
    Packaged(Type),
    Module(Path),
    ModuleType(ModuleType),
}

pub(super) struct Constraint<'w> {
    pub refinement: Refinement<'w>,
    pub destructive: bool,
    pub span: Span,
}

impl Refinement<'_> {
    fn space(&self) -> Space {
        match self {
            Refinement::Type(_) | Refinement::Packaged(_) => Space::Type,
            Refinement::Module(_) => Space::Module,
            Refinement::ModuleType(_) => Space::ModuleType,
        }
    }
}

/// `M.N.t` as its three names.
pub(super) fn segments(path: &ast::Path) -> Checked<Vec<Symbol>> {
    let (mut names, mut rest) = (Vec::new(), &path.name);
    while let LongName::Dot(module, name) = rest {
        names.push(*name);
        rest = module;
    }
    let LongName::Simple(first) = rest else {
        return fail(
            path.span,
            "a constraint cannot name a functor's application",
        );
    };
    names.push(*first);
    names.reverse();
    Ok(names)
}

impl Checker<'_> {
    pub(super) fn with_constraint(
        &mut self,
        base: &ModuleType,
        written: &WithConstraint,
        span: Span,
    ) -> Checked<ModuleType> {
        let (path, refinement, &destructive) = match written {
            WithConstraint::Type {
                path,
                declaration,
                destructive,
            } => (path, Refinement::Type(declaration), destructive),
            WithConstraint::Module {
                path,
                target,
                destructive,
            } => (
                path,
                Refinement::Module(self.find(Space::Module, target)?),
                destructive,
            ),
            WithConstraint::ModuleType {
                path,
                target,
                destructive,
            } => (
                path,
                Refinement::ModuleType(self.module_type(target)?),
                destructive,
            ),
        };
        Ok(self
            .constrain(
                base,
                &segments(path)?,
                &Constraint {
                    refinement,
                    destructive,
                    span,
                },
            )?
            .0)
    }

    /// `base` with the item at `names` refined, and that item's new definition.
    pub(super) fn constrain(
        &mut self,
        base: &ModuleType,
        names: &[Symbol],
        constraint: &Constraint,
    ) -> Checked<(ModuleType, Entry)> {
        let span = constraint.span;
        let ModuleType::Signature(signature) = self.store.unfold_alias(base) else {
            return fail(span, "only a signature can be constrained");
        };
        let mut items = self.store.enter(&signature);
        let space = if names.len() > 1 {
            Space::Module
        } else {
            constraint.refinement.space()
        };
        let Some(position) = items
            .iter()
            .position(|item| item.name == names[0] && item.entry.space() == space)
        else {
            return fail(
                span,
                format!(
                    "the constrained signature has no {} `{}`",
                    space.noun(),
                    names[0]
                ),
            );
        };
        let ident = items[position].ident;
        let definition = match items[position].entry.clone() {
            Entry::Module(inner) if names.len() > 1 => {
                let (refined, definition) =
                    deep(|| self.constrain(&inner, &names[1..], constraint))?;
                if !matches!(inner, ModuleType::Alias(_)) || constraint.destructive {
                    items[position].entry = Entry::Module(refined);
                }
                definition
            }
            old => {
                items[position].entry = self.refine_item(ident, &old, constraint)?;
                items[position].entry.clone()
            }
        };
        if !constraint.destructive {
            return Ok((ModuleType::signature(items), definition));
        }
        let mut path = ident;
        for (index, &name) in names.iter().enumerate().skip(1) {
            path = self.store.paths.dot(
                path,
                if index + 1 == names.len() {
                    definition.space()
                } else {
                    Space::Module
                },
                name,
            );
        }
        if names.len() == 1 {
            items.remove(position);
        }
        let mut substitution = Substitution::default();
        if let Refinement::Module(target) = constraint.refinement {
            substitution.paths.insert(path, target);
        } else {
            substitution.definitions.insert(path, definition.clone());
        }
        let items = substitution.bound_items(&mut self.store, &items);
        if substitution.stuck.is_some() {
            return fail(
                span,
                "this module type is used for first-class modules, so only a name can replace it",
            );
        }
        Ok((ModuleType::signature(items), definition))
    }

    /// The new definition of `ident`, which must be an instance of the `old` one.
    fn refine_item(
        &mut self,
        ident: Ident,
        old: &Entry,
        constraint: &Constraint,
    ) -> Checked<Entry> {
        const SUMMARY: &str = "this constraint does not fit the signature";
        let (span, name) = (constraint.span, self.store.paths.name(ident));
        match (&constraint.refinement, old) {
            (Refinement::Module(target), Entry::Module(old)) => {
                self.include(*target, old, span, SUMMARY)?;
                Ok(Entry::Module(self.store.type_at(*target)))
            }
            (Refinement::ModuleType(new), Entry::ModuleType(old)) => {
                if old
                    .as_ref()
                    .is_some_and(|old| !self.store.are_equivalent_module_types(old, new))
                {
                    return fail(
                        span,
                        format!("{SUMMARY}: the module type `{name}` is defined differently"),
                    );
                }
                Ok(Entry::ModuleType(Some(new.clone())))
            }
            (Refinement::Packaged(ty), Entry::Type(old)) => {
                if !old.parameters.is_empty() || old.manifest.is_some() && !old.private {
                    return fail(
                        span,
                        format!(
                            "the type `{name}` must be abstract and without parameters to be constrained in a package type"
                        ),
                    );
                }
                let new = TypeDeclaration {
                    manifest: Some(*ty),
                    private: old.private && !old.is_abstract(),
                    ..TypeDeclaration::clone(old)
                };
                self.refine_type(ident, old, new, span)
            }
            (Refinement::Type(written), Entry::Type(old)) => {
                let mut new = [self.type_declaration(written, ident)?];
                self.settle_variances(std::slice::from_ref(written), &[ident], &mut new)?;
                let [mut new] = new;
                if new.parameters.len() == old.parameters.len() && !old.is_abstract() {
                    new.definition = old.definition.clone();
                    new.private |= old.private;
                }
                self.refine_type(ident, old, new, span)
            }
            _ => fail(span, SUMMARY),
        }
    }

    fn refine_type(
        &mut self,
        ident: Ident,
        old: &TypeDeclaration,
        new: TypeDeclaration,
        span: Span,
    ) -> Checked<Entry> {
        let entry = Entry::Type(Rc::new(new.clone()));
        self.store.paths.define(ident, entry.clone());
        self.check_reexport(
            ident,
            &TypeDeclaration {
                span,
                ..new.clone()
            },
        )?;
        match self.store.include_type(ident, &new, old) {
            Ok(()) => Ok(entry),
            Err(reason) => fail(
                span,
                format!(
                    "this constraint does not fit the signature: the type `{}` {reason}",
                    self.store.paths.name(ident)
                ),
            ),
        }
    }
}
