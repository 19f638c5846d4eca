//! What matching a GADT constructor teaches: equations on abstract types, valid in one case.
//!
//! An error here means that the case is impossible, and exhaustiveness relies on that. So types
//! that a signature might be hiding the equality of are never reported as different.

use lfc_source::{Span, Symbol, deep};
use rustc_hash::FxHashSet;

use super::declaration::{Definition, TypeDeclaration};
use super::path::{Path, PathKind};
use super::row::Presence;
use super::unify::{Mismatch, Unified, Unifier};
use super::{Head, Level, Store};
use crate::tree::{DataKind, Type};

impl Store {
    /// Unifies the result of a constructor with the type matched, adding equations as needed.
    pub fn unify_refining(&mut self, result: Type, matched: Type, scope: Level) -> Unified {
        Unifier::new(self, Some(scope)).unify(result, matched)
    }

    pub fn equation_count(&self) -> usize {
        self.equation_order.len()
    }

    /// Removes and returns the equations after the first `count`.
    pub fn take_equations(&mut self, count: usize) -> Vec<(Path, Type)> {
        let paths = self.equation_order.drain(count..);
        paths
            .filter_map(|path| self.equations.remove_entry(&path))
            .collect()
    }

    pub fn assume(&mut self, equations: &[(Path, Type)]) {
        for &(path, ty) in equations {
            self.equations.insert(path, ty);
            self.equation_order.push(path);
        }
    }

    /// Whether `path` is known to be a new type: predefined, or defined in a structure still open.
    fn is_distinct(&self, path: Path, declaration: &TypeDeclaration) -> bool {
        matches!(self.paths.kind(path), PathKind::Root(_))
            && !declaration.local
            && declaration.manifest.is_none()
    }

    /// The path of `ty`, if an equation may be given for it.
    fn refinable(&mut self, ty: Type) -> Option<Path> {
        let Head::Named(path) = self.head(ty) else {
            return None;
        };
        let declaration = self.declaration(path);
        let is_opaque = declaration.is_abstract()
            && declaration.manifest.is_none()
            && declaration.parameters.is_empty();
        (is_opaque && !self.is_distinct(path, &declaration)).then_some(path)
    }

    /// Makes a new variable of a constructor's instance an existential type, or an unknown row.
    pub fn make_abstract(&mut self, variable: Type, name: Symbol, scope: Level, span: Span) {
        let path = self.local_type(name, scope, span);
        if self.head(variable) == Head::Variable {
            let existential = self.named(path, &[]);
            self.link(self.resolve(variable), existential);
        } else {
            self.fix_row(variable, path);
        }
    }

    /// Replaces the variables of `ty` with existential types.
    fn reify(&mut self, ty: Type, scope: Level) -> Unified {
        for variable in self.variables_from(&[ty], 0) {
            let name = format!("${}", self.equation_count());
            let path = self.local_type(name.as_str().into(), scope, Span::NONE);
            if self.head(variable) == Head::Variable {
                let existential = self.named(path, &[]);
                self.bind(variable, existential)?;
            } else if self.node(variable).level < scope {
                return Err(Mismatch::Escape(Some(path)));
            } else {
                self.fix_row(variable, path);
            }
        }
        Ok(())
    }

    /// Whether `path` occurs in `ty`, through equations and abbreviations.
    fn mentions(&mut self, ty: Type, path: Path) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            if !seen.insert(self.resolve(ty)) {
                continue;
            }
            let ty = self.expand(ty);
            match self.head(ty) {
                Head::Named(found) if found == path => return true,
                Head::Variant(_) => {}
                _ => pending.extend(self.children(ty)),
            }
        }
        false
    }
}

impl Unifier<'_> {
    /// Handles the expanded pairs that ordinary unification would get wrong.
    pub(super) fn refine(&mut self, left: Type, right: Type, scope: Level) -> Option<Unified> {
        let heads = (self.store.head(left), self.store.head(right));
        if let (Head::Named(a), Head::Named(b)) = heads
            && a == b
        {
            return Some(self.refine_arguments(a, left, right, scope));
        }
        let equation = match (self.store.refinable(left), self.store.refinable(right)) {
            (Some(a), Some(b)) if self.store.paths.scope(a) > self.store.paths.scope(b) => {
                Some((a, right))
            }
            (_, Some(b)) => Some((b, left)),
            (Some(a), None) => Some((a, right)),
            (None, None) => None,
        };
        if let Some((path, ty)) = equation {
            let reified = self.store.reify(ty, scope);
            // A recursive equation could hold, but nothing is learnt from it.
            if reified.is_ok() && !self.store.mentions(ty, path) {
                self.store.assume(&[(path, ty)]);
            }
            return Some(reified);
        }
        let is_uncertain =
            |head| matches!(head, Head::Package(..)) || self.store.path_of(head).is_some();
        let both_packages = matches!(heads, (Head::Package(a, _), Head::Package(b, _)) if a == b);
        if both_packages || !is_uncertain(heads.0) && !is_uncertain(heads.1) {
            return None;
        }
        if !may_be_equal(self, left, right) {
            return Some(Err(Mismatch::Clash(left, right)));
        }
        Some(
            self.store
                .reify(left, scope)
                .and_then(|()| self.store.reify(right, scope)),
        )
    }

    /// Equal applications of a type have equal arguments only where it is injective.
    fn refine_arguments(&mut self, path: Path, left: Type, right: Type, scope: Level) -> Unified {
        let declaration = self.store.declaration(path);
        let pairs = self
            .store
            .node(left)
            .children()
            .zip(self.store.node(right).children());
        for ((a, b), variance) in pairs.zip(&declaration.variance) {
            let (a, b) = (self.store.child_at(a), self.store.child_at(b));
            if variance.injective || self.store.is_distinct(path, &declaration) {
                self.unify(a, b)?;
            } else {
                self.store.reify(a, scope)?;
                self.store.reify(b, scope)?;
            }
        }
        Ok(())
    }
}

fn may_be_equal(unifier: &mut Unifier, left: Type, right: Type) -> bool {
    Comparison {
        store: unifier.store,
        fuel: 1000,
    }
    .may_be_equal(left, right)
}

struct Comparison<'a> {
    store: &'a mut Store,
    /// Without fuel the answer is "perhaps".
    fuel: u32,
}

impl Comparison<'_> {
    fn may_be_equal(&mut self, left: Type, right: Type) -> bool {
        let (left, right) = (
            self.store.expand_with(left, true),
            self.store.expand_with(right, true),
        );
        if left == right || self.fuel == 0 {
            return true;
        }
        self.fuel -= 1;
        deep(|| match (self.store.head(left), self.store.head(right)) {
            (Head::Variable | Head::Rigid, _) | (_, Head::Variable | Head::Rigid) => true,
            (Head::Named(a), Head::Named(b)) if a == b => {
                let declaration = self.store.declaration(a);
                self.children_may_be_equal(left, right, |index| {
                    declaration
                        .variance
                        .get(index)
                        .is_some_and(|variance| variance.injective)
                })
            }
            (a, b) if self.is_unknown(a) || self.is_unknown(b) => true,
            (Head::Named(a), Head::Named(b)) => self.may_be_reexports(a, b),
            (Head::Package(..), Head::Package(..)) => true,
            (Head::Variant(_), Head::Variant(_)) => {
                self.allows(left, right) && self.allows(right, left)
            }
            (a, b) => a == b && self.children_may_be_equal(left, right, |_| true),
        })
    }

    fn children_may_be_equal(
        &mut self,
        left: Type,
        right: Type,
        matters: impl Fn(usize) -> bool,
    ) -> bool {
        let (left, right) = (
            self.store.children(left).to_vec(),
            self.store.children(right).to_vec(),
        );
        left.len() == right.len()
            && (0..left.len())
                .all(|index| !matters(index) || self.may_be_equal(left[index], right[index]))
    }

    fn is_unknown(&mut self, head: Head) -> bool {
        let Head::Named(path) = head else {
            return false;
        };
        let declaration = self.store.declaration(path);
        declaration.is_abstract() && !self.store.is_distinct(path, &declaration)
    }

    /// Two definitions with the same constructors may be one type behind a signature.
    fn may_be_reexports(&mut self, left: Path, right: Path) -> bool {
        let (a, b) = (self.store.declaration(left), self.store.declaration(right));
        if self.store.is_distinct(left, &a) && self.store.is_distinct(right, &b) {
            return false;
        }
        match (&a.definition, &b.definition) {
            (Definition::Extensible, Definition::Extensible) => true,
            (Definition::Data(a, _), Definition::Data(b, _)) => {
                a.kind == b.kind
                    && a.alternatives.len() == b.alternatives.len()
                    && a.alternatives.iter().zip(&b.alternatives).all(|(x, y)| {
                        (a.kind == DataKind::Record || x.name == y.name)
                            && x.fields
                                .iter()
                                .map(|field| field.name)
                                .eq(y.fields.iter().map(|field| field.name))
                    })
            }
            _ => false,
        }
    }

    /// Whether the variant `upper` may have every tag that `lower` has.
    fn allows(&mut self, upper: Type, lower: Type) -> bool {
        let (Some(upper), Some(lower)) = (self.store.row(upper), self.store.row(lower)) else {
            return true;
        };
        let mut present = lower
            .tags
            .iter()
            .filter(|tag| tag.presence == Presence::Present);
        present.all(|tag| !upper.closed || upper.tag(tag.name).is_some())
    }
}
