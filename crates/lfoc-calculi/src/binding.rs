//! Free names, capture-avoiding substitution and renaming, for the terms of every system.

use lfc_source::{Diagnostic, Symbol, deep};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::term::{Form, Name, Term};

/// Names, each with the term that replaces it.
pub(crate) type Bindings = Vec<(Name, Term)>;

impl Term {
    /// The paper's implicit substitution `t{v/x, …}`.
    pub fn substitute(&self, bindings: &[(Name, Term)]) -> Term {
        let mut substitution = Substitution::default();
        for (name, replacement) in bindings {
            substitution.exposed.extend(replacement.free_names());
            substitution
                .replacements
                .push(*name, Some(replacement.clone()));
        }
        substitution.apply(self)
    }

    /// The explicit substitution `t[v/x, …]`.
    pub fn suspend(&self, bindings: &[(Name, Term)]) -> Term {
        let names: Vec<Term> = bindings.iter().map(|(name, _)| name.term()).collect();
        let mut children = vec![Term::new(
            Form::Scope,
            [Term::new(Form::List, names), self.clone()],
        )];
        children.extend(bindings.iter().map(|(_, term)| term.clone()));
        Term::new(Form::Substitute, children)
    }

    /// The inverse of [`Term::suspend`].
    pub fn as_suspension(&self) -> Option<(&Term, Bindings)> {
        let (Form::Substitute, [scope, replacements @ ..]) = self.view() else {
            return None;
        };
        let [names, body] = scope.arms().first()?;
        let names = names.children().iter().filter_map(Term::as_name);
        Some((body, names.zip(replacements.iter().cloned()).collect()))
    }

    /// Carries out every explicit substitution.
    pub fn without_suspensions(&self) -> Result<Term, Diagnostic> {
        let term = self.try_map_children(Term::without_suspensions)?;
        match term.as_suspension() {
            Some((body, bindings)) => body.substitute(&bindings).within_size_limit(),
            None => term.within_size_limit(),
        }
    }

    /// In the order of their first occurrences. For a pattern, these are the names that it binds.
    pub fn free_names(&self) -> Vec<Name> {
        fn collect(term: &Term, hidden: &mut Scopes<Name, ()>, found: &mut Vec<Name>) {
            if let Some(names) = term.summary() {
                for &name in names {
                    if hidden.get(name).is_none() {
                        hidden.push(name, ());
                        found.push(name);
                    }
                }
            } else if term.label().is_binder() {
                for [pattern, body] in term.arms() {
                    let bound = pattern.free_names();
                    bound.iter().for_each(|&name| hidden.push(name, ()));
                    deep(|| collect(body, hidden, found));
                    bound.iter().for_each(|&name| hidden.pop(name));
                }
            } else {
                for child in term.children() {
                    deep(|| collect(child, hidden, found));
                }
            }
        }
        if let Some(names) = self.summary() {
            return names.clone();
        }
        let mut found = Vec::new();
        collect(self, &mut Scopes::default(), &mut found);
        found
    }

    pub fn mentions(&self, name: Name) -> bool {
        self.free_names().contains(&name)
    }

    /// The arms of a binder with their names made fresh, so that any term can move under them.
    pub fn open(&self) -> Vec<[Term; 2]> {
        let open = |[pattern, body]: &[Term; 2]| {
            let fresh = |name: Name| (name, name.refreshed().term());
            let renaming: Bindings = pattern.free_names().into_iter().map(fresh).collect();
            [pattern.substitute(&renaming), body.substitute(&renaming)]
        };
        self.arms().iter().map(open).collect()
    }

    /// Changes the bodies of a binder, without capturing what `change` brings in.
    pub fn map_bodies(&self, mut change: impl FnMut(&Term) -> Term) -> Term {
        let arms = self.open().into_iter();
        let children = arms.flat_map(|[pattern, body]| [pattern, change(&body)]);
        self.with_children(children.collect::<Vec<_>>())
    }

    /// The same term with no two binders alike.
    pub fn renamed_apart(&self) -> Term {
        self.rename(&mut Scopes::default(), &mut Apart)
    }

    /// A representative that two terms share exactly when they differ only in bound names.
    pub fn canonical(&self) -> Term {
        self.rename(
            &mut Scopes::default(),
            &mut Levels {
                text: "".into(),
                depth: 0,
            },
        )
    }

    pub fn is_renaming_of(&self, other: &Term) -> bool {
        self.size() == other.size() && self.canonical() == other.canonical()
    }

    /// The same term with names that can be told apart by their text, and from those in `taken`.
    pub fn legible(&self, taken: impl IntoIterator<Item = Name>) -> Term {
        let names = taken.into_iter().chain(self.free_names());
        let mut legible = Legible {
            visible: names.map(|name| name.text).collect(),
            suffixes: Scopes::default(),
        };
        self.rename(&mut Scopes::default(), &mut legible)
    }

    fn rename(&self, scopes: &mut Scopes<Name, Name>, naming: &mut impl Naming) -> Term {
        if let Some(name) = self.as_name() {
            let name = scopes.get(name).copied().unwrap_or(name);
            return Term::located(Form::Name(name), [], self.span());
        }
        if !self.label().is_binder() {
            return self.map_children(|child| child.rename(scopes, naming));
        }
        let mut children = Vec::new();
        for arm in self.arms() {
            let bound = arm[0].free_names().into_iter();
            let renamed: Vec<_> = bound.map(|old| (old, naming.enter(old))).collect();
            renamed.iter().for_each(|&(old, new)| scopes.push(old, new));
            children.extend(arm.iter().map(|part| deep(|| part.rename(scopes, naming))));
            for (old, new) in renamed {
                scopes.pop(old);
                naming.leave(old, new);
            }
        }
        self.with_children(children)
    }
}

/// A map in which an entry hides the earlier ones with its key until it is popped.
pub(crate) struct Scopes<K, V>(FxHashMap<K, Vec<V>>);

impl<K, V> Default for Scopes<K, V> {
    fn default() -> Self {
        Scopes(FxHashMap::default())
    }
}

impl<K: Eq + std::hash::Hash, V> Scopes<K, V> {
    pub fn get(&self, key: K) -> Option<&V> {
        self.0.get(&key)?.last()
    }

    pub fn push(&mut self, key: K, value: V) {
        self.0.entry(key).or_default().push(value);
    }

    pub fn pop(&mut self, key: K) {
        self.take(key);
    }

    pub fn take(&mut self, key: K) -> Option<V> {
        self.0.get_mut(&key)?.pop()
    }
}

#[derive(Default)]
struct Substitution {
    /// `None` where a binder hides the name.
    replacements: Scopes<Name, Option<Term>>,
    /// The free names of the replacements, which binders must not capture.
    exposed: FxHashSet<Name>,
}

impl Substitution {
    fn replacement(&self, name: Name) -> Option<&Term> {
        self.replacements.get(name)?.as_ref()
    }

    fn apply(&mut self, term: &Term) -> Term {
        if let Some(free) = term.summary()
            && free.iter().all(|&name| self.replacement(name).is_none())
        {
            return term.clone();
        }
        if let Some(replacement) = term.as_name().and_then(|name| self.replacement(name)) {
            return replacement.clone();
        }
        if !term.label().is_binder() {
            return term.map_children(|child| self.apply(child));
        }
        let mut children = Vec::new();
        for arm in term.arms() {
            let bound = arm[0].free_names();
            for &name in &bound {
                let renamed = self
                    .exposed
                    .contains(&name)
                    .then(|| name.refreshed().term());
                self.replacements.push(name, renamed);
            }
            children.extend(arm.iter().map(|part| deep(|| self.apply(part))));
            bound.iter().for_each(|&name| self.replacements.pop(name));
        }
        term.with_children(children)
    }
}

/// A way to choose new bound names.
trait Naming {
    fn enter(&mut self, old: Name) -> Name;
    fn leave(&mut self, _old: Name, _new: Name) {}
}

struct Apart;

impl Naming for Apart {
    fn enter(&mut self, old: Name) -> Name {
        old.refreshed()
    }
}

/// De Bruijn levels.
struct Levels {
    text: Symbol,
    depth: u64,
}

impl Naming for Levels {
    fn enter(&mut self, old: Name) -> Name {
        self.depth += 1;
        Name {
            text: self.text,
            stamp: self.depth,
            ..old
        }
    }

    fn leave(&mut self, _old: Name, _new: Name) {
        self.depth -= 1;
    }
}

/// Keeps the text of a name unless it would hide another, and then numbers it.
struct Legible {
    visible: FxHashSet<Symbol>,
    /// For each text, the last number given to it in scope.
    suffixes: Scopes<Symbol, usize>,
}

impl Naming for Legible {
    fn enter(&mut self, old: Name) -> Name {
        let stem = old
            .text
            .as_str()
            .trim_end_matches(|last: char| last.is_ascii_digit());
        let mut suffix = self.suffixes.get(old.text).copied().unwrap_or(0);
        let mut text = old.text;
        while !self.visible.insert(text) {
            suffix += 1;
            text = Symbol::intern(&format!("{stem}{suffix}"));
        }
        self.suffixes.push(old.text, suffix);
        Name {
            text,
            stamp: 0,
            ..old
        }
    }

    fn leave(&mut self, old: Name, new: Name) {
        self.suffixes.pop(old.text);
        self.visible.remove(&new.text);
    }
}
