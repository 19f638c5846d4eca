//! Gathering the items of a structure or a signature into a module type.

use lfc_source::{Span, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Checked, Checker, fail};
use crate::tree::Ident;
use crate::types::declaration::{Component, Entry, ModuleType, Signature, Space, TypeDeclaration};
use crate::types::print::Printer;
use crate::types::substitution::Substitution;
use crate::types::{GENERIC, Store};

#[derive(Default)]
pub(super) struct Items {
    /// A shadowed item leaves a gap.
    list: Vec<Option<Component>>,
    /// Each name's place in `list`, and whether an `include` brought it.
    places: FxHashMap<(Space, Symbol), (usize, bool)>,
    /// What is in scope for later items but is not exported, so the result cannot mention it.
    hidden: FxHashMap<Ident, Span>,
}

impl Items {
    pub fn hide(&mut self, ident: Ident, span: Span) {
        self.hidden.insert(ident, span);
    }
}

impl Store {
    /// The items of `signature` under new identifiers, which are defined and so can be looked into.
    pub fn enter(&mut self, signature: &Signature) -> Vec<Component> {
        let mut renaming = Substitution::default();
        for item in &signature.items {
            renaming
                .paths
                .insert(item.ident, self.paths.ident(item.name, self.level));
        }
        let items = renaming.bound_items(self, &signature.items);
        for item in &items {
            self.paths.define(item.ident, item.entry.clone());
        }
        items
    }
}

impl Checker<'_> {
    /// Brings into scope an identifier that is defined.
    pub(super) fn bind_ident(&mut self, ident: Ident) {
        if let Some(entry) = self.store.entry(ident) {
            self.context
                .scope
                .bind_item(self.store.paths.name(ident), ident, &entry);
        }
    }

    /// Brings a defined identifier into scope, and exports it.
    pub(super) fn add_item(&mut self, items: &mut Items, ident: Ident, span: Span) -> Checked<()> {
        self.bind_ident(ident);
        self.export(items, ident, false, span)
    }

    /// Only values, and what an `include` brought, may be shadowed.
    pub(super) fn export(
        &mut self,
        items: &mut Items,
        ident: Ident,
        is_included: bool,
        span: Span,
    ) -> Checked<()> {
        let Some(entry) = self.store.entry(ident) else {
            return Ok(());
        };
        let (space, name) = (entry.space(), self.store.paths.name(ident));
        if let Some((place, was_included)) = items
            .places
            .insert((space, name), (items.list.len(), is_included))
        {
            if space != Space::Value && !was_included {
                return fail(
                    span,
                    format!(
                        "the {} `{name}` is already defined; such names must be unique in a structure or a signature",
                        space.noun()
                    ),
                );
            }
            if let Some(shadowed) = items.list[place].take()
                && space.is_static()
            {
                items.hide(shadowed.ident, span);
            }
        }
        items.list.push(Some(Component { ident, name, entry }));
        Ok(())
    }

    /// Adds the items of `included`, and returns them.
    pub(super) fn include_items(
        &mut self,
        items: &mut Items,
        included: &ModuleType,
        span: Span,
    ) -> Checked<Vec<Component>> {
        let ModuleType::Signature(signature) = self.store.unfold_alias(included) else {
            return fail(
                span,
                "only a structure or a signature can be included, not a functor or an abstract module type",
            );
        };
        let entered = self.store.enter(&signature);
        for item in &entered {
            if let Entry::Type(declaration) = &item.entry {
                let hidden = TypeDeclaration {
                    local: true,
                    ..TypeDeclaration::clone(declaration)
                };
                self.define_type(item.ident, hidden);
            }
            self.bind_ident(item.ident);
            self.export(items, item.ident, true, span)?;
        }
        Ok(entered)
    }

    pub(super) fn finish_items(&mut self, items: Items) -> Checked<ModuleType> {
        let list: Vec<_> = items.list.into_iter().flatten().collect();
        if items.hidden.is_empty() {
            return Ok(ModuleType::signature(list));
        }
        let mut removal = Substitution::default();
        removal.eliminated = items.hidden.keys().copied().collect();
        let list = removal.bound_items(&mut self.store, &list);
        let Some(stuck) = removal.stuck else {
            return Ok(ModuleType::signature(list));
        };
        let place = self
            .store
            .reference(stuck)
            .and_then(|reference| items.hidden.get(&reference.root));
        let name = Printer::new(&self.store).path(stuck);
        fail(
            place
                .or(items.hidden.values().min())
                .copied()
                .unwrap_or_default(),
            format!(
                "`{name}` cannot be named from outside because of this, but an exported item depends on it"
            ),
        )
    }

    /// A file without an interface must leave no type undetermined.
    pub(super) fn refuse_weak_variables(&mut self, module_type: &ModuleType) -> Checked<()> {
        let mut pending = vec![module_type];
        let (mut values, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(module_type) = pending.pop() {
            match module_type {
                ModuleType::Functor(functor) => pending.push(&functor.result),
                ModuleType::Signature(signature) if seen.insert(std::rc::Rc::as_ptr(signature)) => {
                    for item in &signature.items {
                        match &item.entry {
                            Entry::Value(value) => values.push((item.name, value)),
                            Entry::Module(inner) => pending.push(inner),
                            _ => {}
                        }
                    }
                }
                _ => {}
            }
        }
        let has_weak = |store: &mut Store, types: &[_]| {
            store
                .variables_from(types, 1)
                .into_iter()
                .any(|ty| store.node(ty).level != GENERIC)
        };
        if has_weak(
            &mut self.store,
            &values.iter().map(|(_, value)| value.ty).collect::<Vec<_>>(),
        ) && let Some((name, value)) = values
            .into_iter()
            .find(|(_, value)| has_weak(&mut self.store, &[value.ty]))
        {
            let shown = Printer::for_schemes(&self.store).print(value.ty);
            return fail(
                value.span,
                format!(
                    "the type of `{name}`, `{shown}`, has variables that cannot be generalised; use it, or give it an annotation"
                ),
            );
        }
        Ok(())
    }
}
