//! Subtyping, for coercions `(e :> t)`: wider variants, and what private abbreviations stand for.

use lfc_source::deep;

use super::row::{Presence, Row};
use super::unify::{Mismatch, Unified, Unifier};
use super::{Head, Store};
use crate::tree::Type;

impl Store {
    pub fn subtype(&mut self, lower: Type, upper: Type) -> Unified {
        let mut subtyping = Subtyping {
            memory: Unifier::new(self, None),
            equal: Vec::new(),
        };
        subtyping.relate(lower, upper)?;
        let equal = subtyping.equal;
        equal
            .into_iter()
            .try_for_each(|(left, right)| self.unify(left, right))
    }
}

struct Subtyping<'a> {
    memory: Unifier<'a>,
    /// Pairs that must be equal. They wait, so that they do not bias the other pairs.
    equal: Vec<(Type, Type)>,
}

impl Subtyping<'_> {
    fn relate(&mut self, lower: Type, upper: Type) -> Unified {
        let (lower, upper) = (self.memory.expand(lower), self.memory.expand(upper));
        if lower == upper || self.memory.has_seen(lower, upper) {
            return Ok(());
        }
        deep(|| self.relate_expanded(lower, upper))
    }

    fn relate_expanded(&mut self, lower: Type, upper: Type) -> Unified {
        let store = &mut *self.memory.store;
        let (below, above) = (
            store.children(lower).to_vec(),
            store.children(upper).to_vec(),
        );
        match (store.head(lower), store.head(upper)) {
            (Head::Arrow(a), Head::Arrow(b)) if a == b => {
                self.relate(above[0], below[0])?;
                self.relate(below[1], above[1])
            }
            (Head::Tuple, Head::Tuple) if below.len() == above.len() => below
                .into_iter()
                .zip(above)
                .try_for_each(|(a, b)| self.relate(a, b)),
            (Head::Named(a), Head::Named(b)) if a == b => {
                let declaration = store.declaration(a);
                for ((a, b), variance) in below.into_iter().zip(above).zip(&declaration.variance) {
                    match (variance.positive, variance.negative) {
                        (true, true) => self.equal.push((a, b)),
                        (true, false) => self.relate(a, b)?,
                        (false, true) => self.relate(b, a)?,
                        (false, false) => {}
                    }
                }
                Ok(())
            }
            (Head::Named(_), head)
                if head != Head::Variable
                    && let Some(revealed) = store.expand_once(lower, true) =>
            {
                self.relate(revealed, upper)
            }
            (Head::Variant(_) | Head::Variable, Head::Variant(_)) => self.relate_rows(lower, upper),
            (Head::Package(a, fewer), Head::Package(b, more)) if store.is_same_package(a, b) => {
                // Forgetting constraints keeps the representation.
                let (known, wanted) = (store.package_fields(fewer), store.package_fields(more));
                for (name, ty) in wanted.iter().zip(above) {
                    let index = known.iter().position(|other| other == name);
                    self.equal
                        .push((below[index.ok_or(Mismatch::Clash(lower, upper))?], ty));
                }
                Ok(())
            }
            _ => {
                self.equal.push((lower, upper));
                Ok(())
            }
        }
    }

    fn relate_rows(&mut self, lower: Type, upper: Type) -> Unified {
        let store = &mut *self.memory.store;
        let Some(above) = store.row(upper) else {
            return Ok(());
        };
        let below = store.row(lower);
        let has_tag = |name| {
            above
                .tag(name)
                .is_some_and(|tag| tag.presence == Presence::Present)
        };
        match below {
            Some(below)
                if below.closed
                    && (!below.is_flexible() || below.tags.iter().all(|tag| has_tag(tag.name))) =>
            {
                if above.is_flexible() && !below.tags.iter().all(|tag| has_tag(tag.name)) {
                    let mut tags = below.tags;
                    tags.iter_mut()
                        .for_each(|tag| tag.presence = Presence::Present);
                    let at_least = store.variant(
                        &Row {
                            tags,
                            closed: false,
                            fixed: None,
                        },
                        store.level,
                    );
                    self.equal.push((at_least, upper));
                    return Ok(());
                }
                if below.fixed.is_some() && below.fixed == above.fixed {
                    self.equal.push((lower, upper));
                    return Ok(());
                }
                for tag in &below.tags {
                    let wider = above
                        .tag(tag.name)
                        .filter(|wider| has_tag(tag.name) && wider.constant == tag.constant);
                    let wider = wider.ok_or(Mismatch::Tag(tag.name))?;
                    if let (Some(&a), Some(&b)) = (tag.arguments.first(), wider.arguments.first()) {
                        self.relate(a, b)?;
                    }
                }
            }
            _ if above.is_exact() => {
                // The value's own type is not settled: let it have any of the target's tags.
                let mut at_most = above;
                let mut arguments = Vec::new();
                for tag in &mut at_most.tags {
                    tag.presence = Presence::Possible;
                    let known = below
                        .as_ref()
                        .and_then(|row| row.tag(tag.name)?.arguments.first());
                    if let (Some(&known), Some(argument)) = (known, tag.arguments.first_mut()) {
                        arguments.push((known, std::mem::replace(argument, known)));
                    }
                }
                let at_most = store.variant(&at_most, store.level);
                self.equal.push((lower, at_most));
                return arguments
                    .into_iter()
                    .try_for_each(|(a, b)| self.relate(a, b));
            }
            _ => self.equal.push((lower, upper)),
        }
        Ok(())
    }
}
