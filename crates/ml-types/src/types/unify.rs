//! Unification. It changes variables and flexible variants only, so other nodes can be shared.

use lfc_source::{Symbol, deep};
use rustc_hash::{FxHashMap, FxHashSet};

use super::declaration::{Entry, ModuleType};
use super::path::Path;
use super::{Head, Level, Store};
use crate::tree::Type;

/// Why two types differ.
#[derive(Clone, Copy)]
pub enum Mismatch {
    /// The innermost parts that do.
    Clash(Type, Type),
    Occurs(Type, Type),
    /// This type, or a quantified variable, would leave its scope.
    Escape(Option<Path>),
    /// One variant type has this tag, and the other does not allow it in this form.
    Tag(Symbol),
    /// These tags cannot be told apart at run time.
    SameHash(Symbol, Symbol),
}

pub type Unified = Result<(), Mismatch>;

/// Small problems are solved before remembering what was seen would pay.
const STEPS_WITHOUT_MEMORY: u32 = 48;

pub(super) struct Unifier<'a> {
    pub store: &'a mut Store,
    /// When matching a GADT constructor, the scope of the equations and types that it introduces.
    pub refining: Option<Level>,
    steps: u32,
    seen: FxHashSet<(Type, Type)>,
    /// Lets the expansions of a recursive abbreviation meet again.
    expansions: FxHashMap<(Path, Vec<Type>), Type>,
}

impl Store {
    pub fn unify(&mut self, left: Type, right: Type) -> Unified {
        Unifier::new(self, None).unify(left, right)
    }

    /// The same module type, named by the path that defines it.
    pub(super) fn canonical_module_type(&mut self, mut path: Path) -> Path {
        while !self.is_exhausted()
            && let Some(Entry::ModuleType(Some(ModuleType::Named(next)))) = self.entry(path)
        {
            self.extra_work += 1;
            path = next;
        }
        path
    }

    pub(super) fn is_same_package(&mut self, left: Path, right: Path) -> bool {
        self.canonical_module_type(left) == self.canonical_module_type(right)
            || self.are_equivalent_module_types(&ModuleType::Named(left), &ModuleType::Named(right))
    }
}

impl<'a> Unifier<'a> {
    pub fn new(store: &'a mut Store, refining: Option<Level>) -> Unifier<'a> {
        Unifier {
            store,
            refining,
            steps: 0,
            seen: FxHashSet::default(),
            expansions: FxHashMap::default(),
        }
    }

    pub fn unify(&mut self, left: Type, right: Type) -> Unified {
        let (left, right) = (self.store.compress(left), self.store.compress(right));
        if left == right {
            return Ok(());
        }
        match (self.store.head(left), self.store.head(right)) {
            (Head::Variable, _) => self.store.bind(left, right),
            (_, Head::Variable) => self.store.bind(right, left),
            (Head::Named(a), Head::Named(b)) if a == b && self.store.children(left).is_empty() => {
                Ok(())
            }
            _ => deep(|| self.unify_structures(left, right)),
        }
    }

    /// Whether this pair is already assumed to be related.
    pub fn has_seen(&mut self, left: Type, right: Type) -> bool {
        self.steps += 1;
        self.steps > STEPS_WITHOUT_MEMORY && !self.seen.insert((left, right))
    }

    pub fn expand(&mut self, ty: Type) -> Type {
        match self.store.head(ty) {
            Head::Named(path) if self.steps > STEPS_WITHOUT_MEMORY => {
                let arguments = self
                    .store
                    .children(ty)
                    .iter()
                    .map(|&child| self.store.resolve(child));
                let key = (path, arguments.collect());
                if let Some(&known) = self.expansions.get(&key) {
                    return self.store.expand(known);
                }
                let expansion = self.store.expand(ty);
                self.expansions.insert(key, expansion);
                expansion
            }
            _ => self.store.expand(ty),
        }
    }

    fn unify_structures(&mut self, written_left: Type, written_right: Type) -> Unified {
        let (left, right) = (self.expand(written_left), self.expand(written_right));
        if left == right || self.has_seen(left, right) {
            return Ok(());
        }
        let clash = Err(Mismatch::Clash(written_left, written_right));
        let heads = (self.store.head(left), self.store.head(right));
        match heads {
            (Head::Variable, _) => return self.store.bind(left, written_right),
            (_, Head::Variable) => return self.store.bind(right, written_left),
            _ => {}
        }
        if let Some(scope) = self.refining
            && let Some(outcome) = self.refine(left, right, scope)
        {
            return outcome;
        }
        let same_head = match heads {
            (Head::Variant(_), Head::Variant(_)) => {
                return self.unify_rows([left, right], [written_left, written_right]);
            }
            (Head::Package(a, a_fields), Head::Package(b, b_fields)) => {
                self.store.package_fields(a_fields) == self.store.package_fields(b_fields)
                    && self.store.is_same_package(a, b)
            }
            (Head::Rigid, _) => false,
            (a, b) => a == b,
        };
        let (left, right) = (
            self.store.node(left).children(),
            self.store.node(right).children(),
        );
        if !same_head || left.len() != right.len() {
            return clash;
        }
        left.zip(right)
            .try_for_each(|(a, b)| self.unify(self.store.child_at(a), self.store.child_at(b)))
    }
}
