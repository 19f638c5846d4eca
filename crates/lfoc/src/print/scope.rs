//! Names for binders: the source's, with a suffix only where one would hide another.

use cranelift_entity::{EntityRef, SecondaryMap};
use lfc_source::Symbol;
use rustc_hash::FxHashMap;

use crate::spelling::Name;

/// The variables in scope, or the covariables.
pub(super) struct Scope<Id: EntityRef> {
    /// For dumps: each binder's place among all those of its name. A pass changes few of these,
    /// whereas counting the binders in scope would rename all that follow a removed one.
    ranks: Option<SecondaryMap<Id, u32>>,
    names: SecondaryMap<Id, Option<Name>>,
    in_scope: FxHashMap<Symbol, u32>,
    trail: Vec<(Id, Symbol)>,
}

impl<Id: EntityRef> Scope<Id> {
    pub fn new(binders: impl Iterator<Item = (Id, Symbol)>, is_dump: bool) -> Scope<Id> {
        let ranks = is_dump.then(|| {
            let mut counts: FxHashMap<Symbol, u32> = FxHashMap::default();
            let mut ranks = SecondaryMap::new();
            for (id, name) in binders {
                let count = counts.entry(name).or_default();
                *count += 1;
                ranks[id] = *count;
            }
            ranks
        });
        Scope {
            ranks,
            names: SecondaryMap::new(),
            in_scope: FxHashMap::default(),
            trail: Vec::new(),
        }
    }

    pub fn bind(&mut self, id: Id, base: Symbol) -> Name {
        let count = self.in_scope.entry(base).or_default();
        *count += 1;
        let suffix = match &self.ranks {
            _ if *count == 1 => 0,
            Some(ranks) => ranks[id],
            None => *count,
        };
        let name = Name { base, suffix };
        self.names[id] = Some(name);
        self.trail.push((id, base));
        name
    }

    /// A name that is out of scope is marked with `?`, so that a faulty term can be read too.
    pub fn name(&self, id: Id, base: Symbol) -> String {
        match self.names[id] {
            Some(name) => name.to_string(),
            None => format!("?{}#{}", Name::plain(base), id.index()),
        }
    }

    pub fn has(&self, base: Symbol) -> bool {
        self.in_scope.get(&base).is_some_and(|&count| count > 0)
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Forgets what was bound since `mark`.
    pub fn leave(&mut self, mark: usize) {
        for (id, base) in self.trail.drain(mark..) {
            self.names[id] = None;
            self.in_scope.entry(base).and_modify(|count| *count -= 1);
        }
    }
}
