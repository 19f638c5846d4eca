//! Polymorphic variant types: bounds on a set of tags, which unification tightens.

use std::rc::Rc;

use lfc_source::Symbol;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::path::Path;
use super::unify::{Mismatch, Unified, Unifier};
use super::{Head, Level, Node, Store};
use crate::tree::{Type, variant_hash};

#[derive(Clone)]
pub struct Row {
    /// Sorted by name.
    pub tags: Vec<Tag>,
    /// No other tag is allowed.
    pub closed: bool,
    /// The identity of a row that is unknown but not free to change: a private or quantified one.
    pub fixed: Option<Path>,
}

#[derive(Clone)]
pub struct Tag {
    pub name: Symbol,
    pub presence: Presence,
    /// Used without an argument.
    pub constant: bool,
    /// The types of its argument, which need agree only once the tag is present.
    pub arguments: SmallVec<[Type; 1]>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Presence {
    Possible,
    /// Possible, and named by a pattern of the match being checked: it may not be dropped.
    Matched,
    Present,
}

/// A row without the arguments of its tags, which are the children of its node.
#[derive(Clone)]
pub(super) struct RowShape {
    tags: Rc<[(Symbol, Presence, bool, u32)]>,
    closed: bool,
    pub fixed: Option<Path>,
    pub is_flexible: bool,
}

impl Row {
    /// `[> tag]`, or what a pattern knows.
    pub fn single(name: Symbol, presence: Presence, argument: Option<Type>) -> Row {
        let tag = Tag {
            name,
            presence,
            constant: argument.is_none(),
            arguments: argument.into_iter().collect(),
        };
        Row {
            tags: vec![tag],
            closed: false,
            fixed: None,
        }
    }

    pub fn tag(&self, name: Symbol) -> Option<&Tag> {
        let index = self.tags.binary_search_by_key(&name, |tag| tag.name).ok()?;
        Some(&self.tags[index])
    }

    pub fn is_exact(&self) -> bool {
        self.closed
            && self
                .tags
                .iter()
                .all(|tag| tag.presence == Presence::Present)
    }

    pub fn is_flexible(&self) -> bool {
        self.fixed.is_none() && !self.is_exact()
    }
}

impl Store {
    /// The row of `ty`, if it is a variant type as it stands.
    pub fn row(&self, ty: Type) -> Option<Row> {
        let Head::Variant(index) = self.head(ty) else {
            return None;
        };
        let shape = &self.rows[index as usize];
        let mut children = self.children(ty).iter().copied();
        let tags = shape
            .tags
            .iter()
            .map(|&(name, presence, constant, count)| Tag {
                name,
                presence,
                constant,
                arguments: children.by_ref().take(count as usize).collect(),
            });
        Some(Row {
            tags: tags.collect(),
            closed: shape.closed,
            fixed: shape.fixed,
        })
    }

    pub fn has_matched_tag(&self, ty: Type) -> bool {
        matches!(self.head(ty), Head::Variant(index) if self.rows[index as usize].tags.iter().any(|tag| tag.1 == Presence::Matched))
    }

    /// Called for each tag that is written.
    pub fn note_tag(&mut self, tag: Symbol) {
        self.has_colliding_tags |=
            *self.tags_by_hash.entry(variant_hash(tag)).or_insert(tag) != tag;
    }

    /// A variant type; `level` is that of its variable, if it is flexible.
    pub fn variant(&mut self, row: &Row, level: Level) -> Type {
        let (head, children) = self.encode_row(row);
        self.make_at(head, &children, if row.is_flexible() { level } else { 0 })
    }

    /// Replaces the row of a flexible variant with one that has no new argument.
    pub fn update_row(&mut self, ty: Type, row: &Row) {
        let ty = self.resolve(ty);
        let (head, children) = self.encode_row(row);
        let node = self.new_node(head, &children, self.node(ty).level);
        self.set(ty, node);
    }

    fn encode_row(&mut self, row: &Row) -> (Head, Vec<Type>) {
        self.extra_work += row.tags.len() / 8;
        let tags = row.tags.iter().map(|tag| {
            (
                tag.name,
                tag.presence,
                tag.constant,
                tag.arguments.len() as u32,
            )
        });
        self.rows.push(RowShape {
            tags: tags.collect(),
            closed: row.closed,
            fixed: row.fixed,
            is_flexible: row.is_flexible(),
        });
        let children = row
            .tags
            .iter()
            .flat_map(|tag| &tag.arguments)
            .copied()
            .collect();
        (Head::Variant(self.rows.len() as u32 - 1), children)
    }

    pub(super) fn fixed_head(&mut self, row: u32, identity: Path) -> Head {
        let shape = self.rows[row as usize].clone();
        self.rows.push(RowShape {
            fixed: Some(identity),
            is_flexible: false,
            ..shape
        });
        Head::Variant(self.rows.len() as u32 - 1)
    }

    pub(super) fn fix_row(&mut self, ty: Type, identity: Path) {
        let ty = self.resolve(ty);
        let node = self.node(ty);
        if let Head::Variant(row) = node.head {
            let head = self.fixed_head(row, identity);
            self.set(ty, Node { head, ..node });
        }
    }
}

impl Unifier<'_> {
    /// Unifies two variants; `written` are the same types before expansion.
    pub(super) fn unify_rows(&mut self, types: [Type; 2], written: [Type; 2]) -> Unified {
        let clash = Mismatch::Clash(written[0], written[1]);
        let [Some(left), Some(right)] = types.map(|ty| self.store.row(ty)) else {
            return Err(clash);
        };
        let flexible = [left.is_flexible(), right.is_flexible()];
        let mut pairs = Vec::new();
        let tags = merge_tags(&left, &right, &mut pairs)?;
        if self.store.has_colliding_tags
            && let Some((first, second)) = colliding_tags(&tags)
        {
            return Err(Mismatch::SameHash(first, second));
        }
        let closed = left.closed || right.closed;
        if flexible == [false, false] && left.fixed != right.fixed
            || !flexible[0] && closed != left.closed
            || !flexible[1] && closed != right.closed
            || closed && tags.is_empty() && !left.tags.is_empty() && !right.tags.is_empty()
        {
            return Err(clash);
        }
        let levels = types.map(|ty| self.store.node(ty).level);
        if flexible == [true, true] {
            let level = levels[0].min(levels[1]);
            let merged = self.store.variant(
                &Row {
                    tags,
                    closed,
                    fixed: None,
                },
                level,
            );
            for ty in types {
                self.store.link(ty, merged);
            }
            self.store.lower(merged, level)?;
        } else if let Some(side) = flexible.iter().position(|&is_flexible| is_flexible) {
            // The name reads better in messages, but one with arguments might close a cycle.
            let name = written[1 - side];
            let target = if self.store.children(name).is_empty() {
                name
            } else {
                types[1 - side]
            };
            self.store.lower(target, levels[side])?;
            self.store.link(types[side], target);
        }
        pairs.into_iter().try_for_each(|(a, b)| self.unify(a, b))
    }
}

/// Two tags that would be the same at run time.
fn colliding_tags(tags: &[Tag]) -> Option<(Symbol, Symbol)> {
    let mut seen = FxHashMap::default();
    tags.iter()
        .find_map(|tag| Some((seen.insert(variant_hash(tag.name), tag.name)?, tag.name)))
}

/// The tags that both rows allow. Arguments that must be equal are added to `pairs`.
fn merge_tags(
    left: &Row,
    right: &Row,
    pairs: &mut Vec<(Type, Type)>,
) -> Result<Vec<Tag>, Mismatch> {
    let flexible = [left.is_flexible(), right.is_flexible()];
    let rows = [left, right];
    let mut rest = [&left.tags[..], &right.tags[..]];
    let mut merged = Vec::with_capacity(left.tags.len().max(right.tags.len()));
    loop {
        let side = match (rest[0].first(), rest[1].first()) {
            (None, None) => return Ok(merged),
            (Some(a), Some(b)) if a.name == b.name => {
                merged.push(merge_tag([a, b], flexible, pairs).ok_or(Mismatch::Tag(a.name))?);
                rest = rest.map(|tags| &tags[1..]);
                continue;
            }
            (Some(a), Some(b)) => usize::from(b.name < a.name),
            (a, _) => usize::from(a.is_none()),
        };
        let tag = &rest[side][0];
        rest[side] = &rest[side][1..];
        if !rows[1 - side].closed && flexible[1 - side] {
            merged.push(tag.clone());
        } else if tag.presence != Presence::Possible || !flexible[side] {
            return Err(Mismatch::Tag(tag.name));
        }
    }
}

fn merge_tag(tags: [&Tag; 2], flexible: [bool; 2], pairs: &mut Vec<(Type, Type)>) -> Option<Tag> {
    let [left, right] = tags;
    let mut merged = Tag {
        name: left.name,
        presence: left.presence.max(right.presence),
        constant: left.constant || right.constant,
        arguments: left.arguments.clone(),
    };
    merged.arguments.extend(
        right
            .arguments
            .iter()
            .copied()
            .filter(|ty| !left.arguments.contains(ty)),
    );
    for (tag, flexible) in tags.into_iter().zip(flexible) {
        let changes = (tag.presence == Presence::Present) != (merged.presence == Presence::Present)
            || tag.constant != merged.constant
            || tag.arguments.is_empty() != merged.arguments.is_empty();
        if changes && !flexible {
            return None;
        }
    }
    if merged.presence != Presence::Possible && merged.constant && !merged.arguments.is_empty() {
        return None;
    }
    if merged.presence == Presence::Possible && flexible == [true, true] {
        return Some(merged);
    }
    if merged.presence == Presence::Possible && left.arguments.len() == right.arguments.len() {
        pairs.extend(
            left.arguments
                .iter()
                .copied()
                .zip(right.arguments.iter().copied()),
        );
    } else if let Some((&first, others)) = merged.arguments.split_first() {
        pairs.extend(others.iter().map(|&other| (first, other)));
    }
    merged.arguments.truncate(1);
    Some(merged)
}
