//! Abbreviations must expand to finite graphs: a cycle passes through a polymorphic variant, and
//! comes back with the same arguments.

use lfc_source::deep;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Checked, Checker, fail};
use crate::tree::Type;
use crate::types::path::Path;
use crate::types::{Head, Level, Store};

impl Checker<'_> {
    /// Refuses a cycle that passes through no variant. Types whose scope is below `scope` have none.
    pub(super) fn refuse_infinite_types(&mut self, paths: &[Path], scope: Level) -> Checked<()> {
        let mut search = Search {
            store: &mut self.store,
            scope,
            is_finished: FxHashMap::default(),
            finite: FxHashSet::default(),
        };
        if let Some(&path) = paths.iter().find(|&&path| !search.has_finite_body(path)) {
            let span = self.store.declaration(path).span;
            self.within_limit(span)?;
            let name = self.store.paths.display(path);
            return fail(span, format!("the type abbreviation `{name}` is cyclic"));
        }
        Ok(())
    }

    /// Checks the types `paths`. Those whose scope is below `scope` are known to be well founded.
    pub(super) fn refuse_cyclic_types(&mut self, paths: &[Path], scope: Level) -> Checked<()> {
        self.refuse_infinite_types(paths, scope)?;
        let group: FxHashSet<_> = paths.iter().copied().collect();
        for &path in paths {
            let declaration = self.store.declaration(path);
            if let Some(manifest) = declaration
                .manifest
                .filter(|_| !declaration.parameters.is_empty())
                && let Some(found) = self.irregular_use(
                    path,
                    &declaration.parameters,
                    manifest,
                    &group,
                    &mut Vec::new(),
                )
            {
                let name = self.store.paths.display(path);
                return fail(
                    declaration.span,
                    format!(
                        "the recursive abbreviation `{name}` is used as `{}`: its arguments must be its parameters",
                        self.show(found)
                    ),
                );
            }
        }
        Ok(())
    }

    fn irregular_use(
        &mut self,
        own: Path,
        parameters: &[Type],
        body: Type,
        group: &FxHashSet<Path>,
        expanding: &mut Vec<Path>,
    ) -> Option<Type> {
        for ty in self.store.nodes_from(&[body], 0) {
            match self.store.head(ty) {
                Head::Named(path) if path == own => {
                    let with_arguments = [parameters, self.store.children(ty)].concat();
                    if !self
                        .store
                        .are_equivalent(&with_arguments, &[parameters, parameters].concat())
                    {
                        return Some(ty);
                    }
                }
                Head::Named(path)
                    if group.contains(&path)
                        && !expanding.contains(&path)
                        && let Some(expansion) = self.store.expand_once(ty, true) =>
                {
                    expanding.push(path);
                    let found =
                        deep(|| self.irregular_use(own, parameters, expansion, group, expanding));
                    expanding.pop();
                    if found.is_some() {
                        return found;
                    }
                }
                _ => {}
            }
        }
        None
    }
}

struct Search<'a> {
    store: &'a mut Store,
    scope: Level,
    /// False for the abbreviations being visited, and for those found cyclic.
    is_finished: FxHashMap<Path, bool>,
    finite: FxHashSet<Type>,
}

impl Search<'_> {
    fn has_finite_body(&mut self, path: Path) -> bool {
        if self.store.paths.scope(path) < self.scope {
            return true;
        }
        if let Some(&is_finished) = self.is_finished.get(&path) {
            return is_finished;
        }
        self.is_finished.insert(path, false);
        let is_finite = !self.store.is_exhausted()
            && self
                .store
                .declaration(path)
                .manifest
                .is_none_or(|manifest| self.is_finite(manifest));
        self.is_finished.insert(path, is_finite);
        is_finite
    }

    fn is_finite(&mut self, ty: Type) -> bool {
        let ty = self.store.resolve(ty);
        let node = self.store.node(ty);
        if matches!(node.head, Head::Variant(_)) || self.finite.contains(&ty) {
            return true;
        }
        let is_finite = deep(|| {
            if let Head::Named(path) = node.head
                && !self.has_finite_body(path)
            {
                return false;
            }
            // The abbreviation may put its arguments under a variant.
            node.children()
                .all(|position| self.is_finite(self.store.child_at(position)))
                || self
                    .store
                    .expand_once(ty, false)
                    .is_some_and(|expansion| self.is_finite(expansion))
        });
        if is_finite {
            self.finite.insert(ty);
        }
        is_finite
    }
}
