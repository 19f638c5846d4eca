//! The names in scope: a stack of bindings, each linked to the one that it shadows.

use lfc_source::Symbol;
use rustc_hash::FxHashMap;

use crate::types::declaration::{Entry, Signature, Space};
use crate::types::path::Path;

/// The item that brings a name. The path of a module's member is made only if the name is used.
#[derive(Clone, Copy)]
pub(super) enum Owner {
    Path(Path),
    Member(Path, Space, Symbol),
}

#[derive(Clone, Copy)]
pub(super) struct Binding {
    key: (Space, Symbol),
    pub owner: Owner,
    /// For a constructor or a field, its position in its type.
    pub position: usize,
    shadowed: Option<u32>,
}

#[derive(Default)]
pub(super) struct Scope {
    bindings: Vec<Binding>,
    latest: FxHashMap<(Space, Symbol), u32>,
}

impl Scope {
    pub fn mark(&self) -> usize {
        self.bindings.len()
    }

    pub fn truncate(&mut self, mark: usize) {
        for binding in self.bindings.drain(mark..).rev() {
            match binding.shadowed {
                Some(index) => self.latest.insert(binding.key, index),
                None => self.latest.remove(&binding.key),
            };
        }
    }

    pub fn bind(&mut self, space: Space, name: Symbol, path: Path) {
        self.push((space, name), Owner::Path(path), 0);
    }

    /// Binds an item's name, and its constructors or fields.
    pub fn bind_item(&mut self, name: Symbol, path: Path, entry: &Entry) {
        entry.for_each_name(name, |space, name, position| {
            self.push((space, name), Owner::Path(path), position)
        });
    }

    pub fn open(&mut self, module: Path, signature: &Signature) {
        for item in &signature.items {
            let owner = Owner::Member(module, item.entry.space(), item.name);
            item.entry
                .for_each_name(item.name, |space, name, position| {
                    self.push((space, name), owner, position)
                });
        }
    }

    fn push(&mut self, key: (Space, Symbol), owner: Owner, position: usize) {
        let shadowed = self.latest.insert(key, self.bindings.len() as u32);
        self.bindings.push(Binding {
            key,
            owner,
            position,
            shadowed,
        });
    }

    pub fn find(&self, space: Space, name: Symbol) -> Option<Binding> {
        self.latest
            .get(&(space, name))
            .map(|&index| self.bindings[index as usize])
    }

    pub fn shadowed_by(&self, binding: Binding) -> Option<Binding> {
        binding.shadowed.map(|index| self.bindings[index as usize])
    }

    pub fn names(&self, space: Space) -> impl Iterator<Item = &'static str> {
        self.latest
            .keys()
            .filter(move |key| key.0 == space)
            .map(|key| key.1.as_str())
    }
}
