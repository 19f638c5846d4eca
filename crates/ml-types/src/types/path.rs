//! Paths such as `M.t` and `F(X).t`, and the table of what they stand for.
//!
//! Identifiers are unique, so one table serves the whole program. The entry of `M.t` is made on
//! first use, by replacing the identifiers of `M`'s signature with paths through `M`.

use std::rc::Rc;

use lfc_source::{Span, Symbol, deep};
use ml_syntax::ast::ArgumentLabel;
use rustc_hash::FxHashMap;

use super::declaration::{
    Component, Entry, ModuleType, Signature, Space, TypeDeclaration, Value, ValueKind,
};
use super::substitution::Substitution;
use super::{Head, Level, Store};
use crate::tree::{Ident, Reference, Type};

/// Paths are interned, and an identifier is the path that consists of it alone.
pub type Path = Ident;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum PathKind {
    Root(Symbol),
    Dot(Path, Space, Symbol),
    Apply(Path, Path),
}

struct PathInfo {
    kind: PathKind,
    /// The lowest level at which the path may be mentioned.
    scope: Level,
    /// False for what goes through a functor's parameter or an application.
    aliasable: bool,
    entry: Option<Entry>,
}

#[derive(Default)]
pub struct Paths {
    infos: Vec<PathInfo>,
    interned: FxHashMap<PathKind, Path>,
    /// For each module looked into, its signature and the paths of that signature's identifiers.
    prefixes: FxHashMap<Path, (Rc<Signature>, Substitution)>,
}

/// Chains of abbreviations and aliases end, except through faulty recursive modules.
const LONGEST_CHAIN: usize = 1_000_000;

impl Paths {
    pub(super) fn len(&self) -> usize {
        self.infos.len()
    }

    fn info(&self, path: Path) -> &PathInfo {
        &self.infos[path.as_u32() as usize]
    }

    fn push(&mut self, kind: PathKind, scope: Level, aliasable: bool) -> Path {
        self.infos.push(PathInfo {
            kind,
            scope,
            aliasable,
            entry: None,
        });
        Path::from_u32(self.infos.len() as u32 - 1)
    }

    pub fn kind(&self, path: Path) -> PathKind {
        self.info(path).kind
    }

    pub fn scope(&self, path: Path) -> Level {
        self.info(path).scope
    }

    pub fn is_aliasable(&self, path: Path) -> bool {
        self.info(path).aliasable
    }

    /// The last name of the path.
    pub fn name(&self, mut path: Path) -> Symbol {
        loop {
            match self.kind(path) {
                PathKind::Root(name) | PathKind::Dot(_, _, name) => return name,
                PathKind::Apply(functor, _) => path = functor,
            }
        }
    }

    pub fn ident(&mut self, name: Symbol, scope: Level) -> Ident {
        self.push(PathKind::Root(name), scope, true)
    }

    /// The identifier of a module that stands for others: a parameter, or a recursive module.
    pub fn parameter(&mut self, name: Symbol, scope: Level) -> Ident {
        self.push(PathKind::Root(name), scope, false)
    }

    /// A new identifier like `ident`.
    pub fn rename(&mut self, ident: Ident) -> Ident {
        let &PathInfo {
            kind,
            scope,
            aliasable,
            ..
        } = self.info(ident);
        self.push(kind, scope, aliasable)
    }

    pub fn dot(&mut self, module: Path, space: Space, name: Symbol) -> Path {
        self.intern(
            PathKind::Dot(module, space, name),
            self.scope(module),
            self.is_aliasable(module),
        )
    }

    pub fn apply(&mut self, functor: Path, argument: Path) -> Path {
        let scope = self.scope(functor).max(self.scope(argument));
        self.intern(PathKind::Apply(functor, argument), scope, false)
    }

    fn intern(&mut self, kind: PathKind, scope: Level, aliasable: bool) -> Path {
        if let Some(&path) = self.interned.get(&kind) {
            return path;
        }
        let path = self.push(kind, scope, aliasable);
        self.interned.insert(kind, path);
        path
    }

    pub fn define(&mut self, ident: Ident, entry: Entry) {
        self.infos[ident.as_u32() as usize].entry = Some(entry);
    }

    /// Forgets what was derived from `first` and later identifiers, whose entries have changed.
    pub fn forget_since(&mut self, first: Ident) {
        for index in first.as_u32()..self.infos.len() as u32 {
            self.prefixes.remove(&Path::from_u32(index));
            let info = &mut self.infos[index as usize];
            if !matches!(info.kind, PathKind::Root(_)) {
                info.entry = None;
            }
        }
    }

    pub fn display(&self, path: Path) -> String {
        deep(|| match self.kind(path) {
            PathKind::Root(name) => name.to_string(),
            PathKind::Dot(module, _, name) => match self.kind(module) {
                PathKind::Root(root) if root == "Stdlib" || root == "_" => name.to_string(),
                _ => self.display(module) + "." + name.as_str(),
            },
            PathKind::Apply(functor, argument) => {
                format!("{}({})", self.display(functor), self.display(argument))
            }
        })
    }
}

impl Store {
    pub fn entry(&mut self, path: Path) -> Option<Entry> {
        if let Some(entry) = &self.paths.info(path).entry {
            return Some(entry.clone());
        }
        let entry = deep(|| self.derive_entry(path))?;
        self.paths.define(path, entry.clone());
        Some(entry)
    }

    fn derive_entry(&mut self, path: Path) -> Option<Entry> {
        match self.paths.kind(path) {
            PathKind::Root(_) => None,
            PathKind::Dot(module, space, name) => {
                let canonical = self.canonical_module(module);
                if canonical != module {
                    let original = self.paths.dot(canonical, space, name);
                    let entry = self.entry(original)?;
                    return Some(match entry {
                        Entry::Module(_) => Entry::Module(ModuleType::Alias(original)),
                        _ => self.strengthen_entry(&entry, original, true),
                    });
                }
                self.signature_of(module)?;
                let (signature, mut prefix) = self.paths.prefixes.remove(&module)?;
                let entry = signature
                    .find(space, name)
                    .map(|(item, _)| prefix.entry(self, &item.entry));
                self.paths.prefixes.insert(module, (signature, prefix));
                entry
            }
            PathKind::Apply(functor, argument) => {
                let ModuleType::Functor(functor) = self.structure_of(functor)? else {
                    return None;
                };
                let (parameter, _) = functor.parameter.as_ref()?;
                let result =
                    Substitution::of(*parameter, argument).module_type(self, &functor.result);
                Some(Entry::Module(result))
            }
        }
    }

    pub fn declaration(&mut self, path: Path) -> Rc<TypeDeclaration> {
        match self.entry(path) {
            Some(Entry::Type(declaration)) => declaration,
            _ => Rc::new(TypeDeclaration::opaque(Vec::new(), Span::NONE)),
        }
    }

    pub fn module_type_of(&mut self, path: Path) -> Option<ModuleType> {
        match self.entry(path)? {
            Entry::Module(module_type) => Some(module_type),
            _ => None,
        }
    }

    /// The same module, named without aliases.
    pub fn canonical_module(&mut self, mut path: Path) -> Path {
        for _ in 0..LONGEST_CHAIN {
            if let PathKind::Apply(functor, argument) = self.paths.kind(path) {
                let (functor, argument) = deep(|| {
                    (
                        self.canonical_module(functor),
                        self.canonical_module(argument),
                    )
                });
                path = self.paths.apply(functor, argument);
            }
            match self.module_type_of(path) {
                Some(ModuleType::Alias(target)) => path = target,
                _ => break,
            }
        }
        path
    }

    /// The type of a module as a signature, a functor type or an abstract module type.
    pub fn structure_of(&mut self, path: Path) -> Option<ModuleType> {
        let path = self.canonical_module(path);
        let module_type = self.module_type_of(path)?;
        Some(self.unfold(&module_type))
    }

    /// Replaces the name of a module type with its definition.
    pub fn unfold(&mut self, module_type: &ModuleType) -> ModuleType {
        let mut current = module_type.clone();
        for _ in 0..LONGEST_CHAIN {
            let ModuleType::Named(path) = current else {
                break;
            };
            match self.entry(path) {
                Some(Entry::ModuleType(Some(definition))) => current = definition,
                _ => break,
            }
        }
        current
    }

    /// Like `unfold`, and looks through an alias too.
    pub fn unfold_alias(&mut self, module_type: &ModuleType) -> ModuleType {
        if let ModuleType::Alias(path) = *module_type
            && let Some(target) = self.structure_of(path)
        {
            let path = self.canonical_module(path);
            return self.strengthen(&target, path, true);
        }
        self.unfold(module_type)
    }

    /// The type of the module at `path`, which says that its types are those of `path`.
    pub fn type_at(&mut self, path: Path) -> ModuleType {
        let declared = self
            .structure_of(path)
            .unwrap_or_else(|| ModuleType::signature(Vec::new()));
        let path = self.canonical_module(path);
        self.strengthen(&declared, path, true)
    }

    /// Whether a new module of this one's type would have types of its own.
    pub fn makes_types(&mut self, module: Path) -> bool {
        if self.canonical_module(module) != module || self.is_exhausted() {
            return false;
        }
        deep(|| match self.structure_of(module) {
            Some(ModuleType::Signature(signature)) => {
                signature.items.iter().any(|item| match &item.entry {
                    Entry::Type(declaration) => {
                        declaration.manifest.is_none()
                            || declaration.private && declaration.is_abstract()
                    }
                    Entry::ModuleType(definition) => definition.is_none(),
                    Entry::Module(_) => {
                        let inner = self.paths.dot(module, Space::Module, item.name);
                        self.makes_types(inner)
                    }
                    _ => false,
                })
            }
            Some(ModuleType::Functor(functor)) => {
                let result = self.anonymous_module(functor.result.clone());
                self.makes_types(result)
            }
            _ => true,
        })
    }

    /// The signature of a module, unless it is a functor or abstract.
    pub fn signature_of(&mut self, module: Path) -> Option<Rc<Signature>> {
        if let Some((signature, _)) = self.paths.prefixes.get(&module) {
            return Some(signature.clone());
        }
        let ModuleType::Signature(signature) = self.structure_of(module)? else {
            return None;
        };
        let prefix = Substitution::prefixing(self, &signature, module);
        self.paths
            .prefixes
            .insert(module, (signature.clone(), prefix));
        Some(signature)
    }

    /// A new module of this type, through which to look inside it.
    pub fn anonymous_module(&mut self, module_type: ModuleType) -> Ident {
        let ident = self.paths.parameter(Symbol::intern("_"), 0);
        self.paths.define(ident, Entry::Module(module_type));
        ident
    }

    /// A new abstract type that may not be mentioned below the level `scope`.
    pub fn local_type(&mut self, name: Symbol, scope: Level, span: Span) -> Ident {
        let ident = self.paths.ident(name, scope);
        let declaration = TypeDeclaration {
            local: true,
            ..TypeDeclaration::opaque(Vec::new(), span)
        };
        self.paths.define(ident, Entry::Type(Rc::new(declaration)));
        ident
    }

    /// Adds to the type of the module at `path` that its abstract types are those of `path`.
    pub fn strengthen(
        &mut self,
        module_type: &ModuleType,
        path: Path,
        aliases: bool,
    ) -> ModuleType {
        if self.is_exhausted() {
            return module_type.clone();
        }
        deep(|| match self.unfold(module_type) {
            ModuleType::Signature(signature) => {
                self.extra_work += signature.items.len();
                let items = signature.items.iter().map(|item| {
                    let space = item.entry.space();
                    if !space.is_static() {
                        return item.clone();
                    }
                    let inner = self.paths.dot(path, space, item.name);
                    Component {
                        entry: self.strengthen_entry(&item.entry, inner, aliases),
                        ..*item
                    }
                });
                ModuleType::signature(items.collect())
            }
            ModuleType::Functor(functor) if let Some((parameter, _)) = functor.parameter => {
                let applied = self.paths.apply(path, parameter);
                let result = self.strengthen(&functor.result, applied, false);
                ModuleType::functor(functor.parameter.clone(), result)
            }
            other => other,
        })
    }

    fn strengthen_entry(&mut self, entry: &Entry, path: Path, aliases: bool) -> Entry {
        match entry {
            Entry::Type(declaration)
                if declaration.manifest.is_none()
                    || declaration.private && declaration.is_abstract() =>
            {
                Entry::Type(Rc::new(TypeDeclaration {
                    manifest: Some(self.named(path, &declaration.parameters)),
                    private: declaration.private && !declaration.is_abstract(),
                    ..TypeDeclaration::clone(declaration)
                }))
            }
            Entry::Module(ModuleType::Alias(_)) => entry.clone(),
            Entry::Module(_) if aliases && self.paths.is_aliasable(path) => {
                Entry::Module(ModuleType::Alias(path))
            }
            Entry::Module(inner) => Entry::Module(self.strengthen(inner, path, false)),
            // The definition stays, so that unrolling a recursive module reaches into it.
            Entry::ModuleType(Some(_)) if !aliases => entry.clone(),
            Entry::ModuleType(_) => Entry::ModuleType(Some(ModuleType::Named(path))),
            _ => entry.clone(),
        }
    }

    /// Replaces an abbreviation at the head of `ty` with its definition, once.
    pub fn expand_once(&mut self, ty: Type, through_private: bool) -> Option<Type> {
        let Head::Named(path) = self.head(ty) else {
            return None;
        };
        if self.is_exhausted() {
            return None;
        }
        let declaration = self.declaration(path);
        let manifest = declaration.manifest?;
        let is_private = declaration.private && declaration.is_abstract();
        let is_row = is_private
            && self.is_flexible(self.head(manifest))
            && self.head(manifest) != Head::Variable;
        if is_private && !is_row && !through_private {
            return None;
        }
        let expansion = self.apply_abbreviation(&declaration, manifest, ty)?;
        if is_row {
            self.fix_row(expansion, path);
        }
        Some(expansion)
    }

    /// Expands abbreviations and local equations until the head is neither.
    pub fn expand(&mut self, ty: Type) -> Type {
        self.expand_with(ty, false)
    }

    pub(super) fn expand_with(&mut self, ty: Type, through_private: bool) -> Type {
        let mut ty = self.compress(ty);
        for _ in 0..LONGEST_CHAIN {
            let Head::Named(path) = self.head(ty) else {
                return ty;
            };
            let equation = self.equations.get(&path).copied();
            match equation.or_else(|| self.expand_once(ty, through_private)) {
                Some(next) => ty = self.resolve(next),
                None => return ty,
            }
        }
        self.extra_work += self.work_limit();
        ty
    }

    /// The first declaration with a definition that is met in expanding `ty`.
    pub fn concrete_declaration(&mut self, mut ty: Type) -> Option<(Path, Rc<TypeDeclaration>)> {
        for _ in 0..LONGEST_CHAIN {
            let Head::Named(path) = self.head(ty) else {
                break;
            };
            let declaration = self.declaration(path);
            if !declaration.is_abstract() {
                return Some((path, declaration));
            }
            let equation = self.equations.get(&path).copied();
            ty = equation.or_else(|| self.expand_once(ty, false))?;
        }
        None
    }

    /// The head of `ty` once expanded.
    pub fn expanded_head(&mut self, ty: Type) -> Head {
        let ty = self.expand(ty);
        self.head(ty)
    }

    /// The label, the parameter and the result of a function type.
    pub fn as_arrow(&mut self, ty: Type) -> Option<(ArgumentLabel, Type, Type)> {
        let ty = self.expand(ty);
        match (self.head(ty), self.children(ty)) {
            (Head::Arrow(label), &[parameter, result]) => Some((label, parameter, result)),
            _ => None,
        }
    }

    /// The path as lowering follows it. A path through an application has no such form.
    pub fn reference(&self, mut path: Path) -> Option<Reference> {
        let mut fields = Vec::new();
        loop {
            match self.paths.kind(path) {
                PathKind::Root(_) => break,
                PathKind::Dot(module, _, name) => {
                    fields.push(name);
                    path = module;
                }
                PathKind::Apply(..) => return None,
            }
        }
        fields.reverse();
        Some(Reference { root: path, fields })
    }

    /// The primitive that a reference to a value names, if it names one.
    pub fn primitive(&mut self, reference: &Reference) -> Option<Symbol> {
        let mut path = reference.root;
        for (index, &name) in reference.fields.iter().enumerate() {
            let is_last = index + 1 == reference.fields.len();
            path = self.paths.dot(
                path,
                if is_last { Space::Value } else { Space::Module },
                name,
            );
        }
        match self.entry(path)? {
            Entry::Value(Value {
                kind: ValueKind::Primitive(name),
                ..
            }) => Some(name),
            _ => None,
        }
    }
}
