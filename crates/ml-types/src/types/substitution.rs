//! Substitution of paths in types and module types, and removal of identifiers that go out of scope.

use std::rc::Rc;

use lfc_source::deep;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::declaration::{
    Component, ConstructorDeclaration, Definition, Entry, ModuleType, Signature, TypeDeclaration,
    Value,
};
use super::path::{Path, PathKind};
use super::{GENERIC, Head, Store};
use crate::tree::{Ident, Type};

#[derive(Default)]
pub struct Substitution {
    pub paths: FxHashMap<Path, Path>,
    /// Types and module types to replace with their definitions, as `:=` asks.
    pub definitions: FxHashMap<Path, Entry>,
    /// Identifiers that the result must not mention. Paths through them are expanded.
    pub eliminated: FxHashSet<Ident>,
    /// A path that had to go and could not.
    pub stuck: Option<Path>,
    /// Under a functor's parameter, where forgetting an equation would not give a supertype.
    exact: bool,
    /// The types of the current item, whose sharing must be kept.
    images: FxHashMap<Type, Type>,
}

impl Substitution {
    pub fn of(from: Path, to: Path) -> Substitution {
        let mut substitution = Substitution::default();
        substitution.paths.insert(from, to);
        substitution
    }

    /// Maps the identifiers of `signature` to the components of `module`.
    pub fn prefixing(store: &mut Store, signature: &Signature, module: Path) -> Substitution {
        let items = signature
            .items
            .iter()
            .filter(|item| item.entry.space().is_static());
        let paths = items.map(|item| {
            (
                item.ident,
                store.paths.dot(module, item.entry.space(), item.name),
            )
        });
        Substitution {
            paths: paths.collect(),
            ..Substitution::default()
        }
    }

    pub fn path(&self, store: &mut Store, path: Path) -> Path {
        if let Some(&image) = self.paths.get(&path) {
            return image;
        }
        match store.paths.kind(path) {
            PathKind::Root(_) => path,
            PathKind::Dot(module, space, name) => match deep(|| self.path(store, module)) {
                same if same == module => path,
                module => store.paths.dot(module, space, name),
            },
            PathKind::Apply(functor, argument) => {
                let (functor, argument) =
                    deep(|| (self.path(store, functor), self.path(store, argument)));
                store.paths.apply(functor, argument)
            }
        }
    }

    fn must_go(&self, store: &Store, path: Path) -> bool {
        !self.eliminated.is_empty()
            && deep(|| match store.paths.kind(path) {
                PathKind::Root(_) => self.eliminated.contains(&path),
                PathKind::Dot(module, ..) => self.must_go(store, module),
                PathKind::Apply(functor, argument) => {
                    self.must_go(store, functor) || self.must_go(store, argument)
                }
            })
    }

    pub fn entry(&mut self, store: &mut Store, entry: &Entry) -> Entry {
        if self.images.capacity() > 256 {
            self.images = FxHashMap::default();
        }
        self.images.clear();
        match entry {
            Entry::Value(value) => Entry::Value(Value {
                ty: self.ty(store, value.ty),
                ..value.clone()
            }),
            Entry::Type(declaration) => Entry::Type(Rc::new(self.declaration(store, declaration))),
            Entry::Extension(constructor) => Entry::Extension(self.constructor(store, constructor)),
            Entry::Module(module_type) => Entry::Module(self.module_type(store, module_type)),
            Entry::ModuleType(None) => entry.clone(),
            Entry::ModuleType(Some(definition)) => {
                Entry::ModuleType(self.or_abstract(|this| this.exactly(store, definition)))
            }
        }
    }

    /// Drops a definition that mentions what must go, if that is allowed here.
    fn or_abstract<T>(&mut self, definition: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let earlier = self.stuck.take();
        let result = definition(self);
        let dropped = !self.exact && self.stuck.take().is_some();
        if dropped {
            self.images.clear();
        }
        self.stuck = earlier.or(self.stuck);
        (!dropped).then_some(result)
    }

    fn exactly(&mut self, store: &mut Store, module_type: &ModuleType) -> ModuleType {
        let outer = std::mem::replace(&mut self.exact, true);
        let result = self.module_type(store, module_type);
        self.exact = outer;
        result
    }

    fn declaration(&mut self, store: &mut Store, declaration: &TypeDeclaration) -> TypeDeclaration {
        let manifest = declaration
            .manifest
            .and_then(|manifest| self.or_abstract(|this| this.ty(store, manifest)));
        let definition = match &declaration.definition {
            Definition::Data(data, constructors) => {
                let constructors = self.or_abstract(|this| {
                    constructors
                        .iter()
                        .map(|constructor| this.constructor(store, constructor))
                        .collect()
                });
                constructors.map_or(Definition::Abstract, |constructors| {
                    Definition::Data(data.clone(), constructors)
                })
            }
            other => other.clone(),
        };
        TypeDeclaration {
            parameters: self.types(store, &declaration.parameters),
            private: declaration.private
                && (manifest.is_some() || !matches!(definition, Definition::Abstract)),
            manifest,
            definition,
            variance: declaration.variance.clone(),
            ..*declaration
        }
    }

    fn constructor(
        &mut self,
        store: &mut Store,
        constructor: &ConstructorDeclaration,
    ) -> Rc<ConstructorDeclaration> {
        Rc::new(ConstructorDeclaration {
            data: constructor.data.clone(),
            fields: self.types(store, &constructor.fields),
            result: self.ty(store, constructor.result),
            existentials: self.types(store, &constructor.existentials),
            universals: self.types(store, &constructor.universals),
            ..*constructor
        })
    }

    fn types(&mut self, store: &mut Store, types: &[Type]) -> Vec<Type> {
        types.iter().map(|&ty| self.ty(store, ty)).collect()
    }

    fn ty(&mut self, store: &mut Store, ty: Type) -> Type {
        let ty = store.resolve(ty);
        let node = store.node(ty);
        let is_shared = node.level != GENERIC && store.is_flexible(node.head);
        if node.head == Head::Variable || is_shared || store.is_exhausted() {
            return ty;
        }
        if let Some(&image) = self.images.get(&ty) {
            return image;
        }
        let image = deep(|| match node.head {
            // A private row may have more tags under its new name.
            Head::Variant(_)
                if let Some(identity) = store.path_of(node.head)
                    && matches!(store.paths.kind(identity), PathKind::Dot(..))
                    && self.path(store, identity) != identity
                    && store.declaration(identity).parameters.is_empty() =>
            {
                let named = store.named(identity, &[]);
                self.named(store, named, identity)
            }
            Head::Variant(row) => {
                let image = store.variable_at(GENERIC);
                self.images.insert(ty, image);
                let children = self.children(store, ty);
                let head = match store.path_of(node.head).map(|path| self.path(store, path)) {
                    Some(identity) => store.fixed_head(row, identity),
                    None => node.head,
                };
                let level = if store.is_flexible(head) { GENERIC } else { 0 };
                let node = store.new_node(head, &children, level);
                store.set(image, node);
                image
            }
            Head::Named(path) => self.named(store, ty, path),
            Head::Package(path, fields) => {
                let path = match self.module_type(store, &ModuleType::Named(path)) {
                    ModuleType::Named(path) => path,
                    _ => *self.stuck.insert(path),
                };
                self.rebuild(store, ty, Head::Package(path, fields))
            }
            head => self.rebuild(store, ty, head),
        });
        self.images.insert(ty, image);
        image
    }

    fn children(&mut self, store: &mut Store, ty: Type) -> SmallVec<[Type; 6]> {
        store
            .node(ty)
            .children()
            .map(|position| self.ty(store, store.child_at(position)))
            .collect()
    }

    fn rebuild(&mut self, store: &mut Store, ty: Type, head: Head) -> Type {
        let children = self.children(store, ty);
        if head == store.head(ty) && children[..] == *store.children(ty) {
            return ty;
        }
        store.make(head, &children)
    }

    fn named(&mut self, store: &mut Store, ty: Type, path: Path) -> Type {
        if let Some(Entry::Type(declaration)) = self.definitions.get(&path).cloned()
            && let Some(manifest) = declaration.manifest
            && let Some(expansion) = store.apply_abbreviation(&declaration, manifest, ty)
        {
            return self.ty(store, expansion);
        }
        let path = self.path(store, path);
        if !self.must_go(store, path) {
            return self.rebuild(store, ty, Head::Named(path));
        }
        let arguments = store.children(ty).to_vec();
        let applied = store.named(path, &arguments);
        match store.expand_once(applied, false) {
            Some(expansion) => self.ty(store, expansion),
            None => {
                self.stuck = Some(path);
                applied
            }
        }
    }

    pub fn module_type(&mut self, store: &mut Store, module_type: &ModuleType) -> ModuleType {
        if store.is_exhausted() {
            return ModuleType::signature(Vec::new());
        }
        store.extra_work += 1;
        deep(|| match module_type {
            ModuleType::Named(path) => {
                if let Some(Entry::ModuleType(Some(definition))) =
                    self.definitions.get(path).cloned()
                {
                    return self.module_type(store, &definition);
                }
                let path = self.path(store, *path);
                if self.must_go(store, path) {
                    match store.entry(path) {
                        Some(Entry::ModuleType(Some(definition))) => {
                            return self.module_type(store, &definition);
                        }
                        _ => self.stuck = Some(path),
                    }
                }
                ModuleType::Named(path)
            }
            ModuleType::Alias(path) => {
                let path = self.path(store, *path);
                if self.must_go(store, path) {
                    match store.module_type_of(path) {
                        Some(target) => return self.module_type(store, &target),
                        None => self.stuck = Some(path),
                    }
                }
                ModuleType::Alias(path)
            }
            ModuleType::Signature(signature) => {
                ModuleType::signature(self.items(store, &signature.items))
            }
            ModuleType::Functor(functor) => {
                let Some((ident, parameter)) = &functor.parameter else {
                    return ModuleType::functor(None, self.module_type(store, &functor.result));
                };
                let parameter = self.exactly(store, parameter);
                let renamed = store.paths.rename(*ident);
                store
                    .paths
                    .define(renamed, Entry::Module(parameter.clone()));
                let result = self.with_renamed(&[(*ident, renamed)], |this| {
                    this.module_type(store, &functor.result)
                });
                ModuleType::functor(Some((renamed, parameter)), result)
            }
        })
    }

    /// Substitutes in the items of a signature, which get new identifiers to avoid capture.
    pub fn items(&mut self, store: &mut Store, items: &[Component]) -> Vec<Component> {
        store.extra_work += items.len();
        let binders = items.iter().filter(|item| item.entry.space().is_static());
        let renaming: Vec<_> = binders
            .map(|item| (item.ident, store.paths.rename(item.ident)))
            .collect();
        self.with_renamed(&renaming, |this| this.bound_items(store, items))
    }

    /// Substitutes in items whose own identifiers are already in the domain, or are to stay.
    pub fn bound_items(&mut self, store: &mut Store, items: &[Component]) -> Vec<Component> {
        let items = items.iter().map(|item| Component {
            ident: self.paths.get(&item.ident).copied().unwrap_or(item.ident),
            name: item.name,
            entry: self.entry(store, &item.entry),
        });
        items.collect()
    }

    fn with_renamed<T>(
        &mut self,
        renaming: &[(Ident, Ident)],
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let shadowed: Vec<_> = renaming
            .iter()
            .map(|&(from, to)| (from, self.paths.insert(from, to)))
            .collect();
        let result = work(self);
        for (from, outer) in shadowed {
            match outer {
                Some(to) => self.paths.insert(from, to),
                None => self.paths.remove(&from),
            };
        }
        result
    }
}
