//! Closing the variant types of a match that has no catch-all for them (Garrigue, *Typing deep
//! pattern-matching in presence of polymorphic variants*, 2004).

use lfc_source::{Symbol, deep};

use super::{Checked, Checker};
use crate::tree::{DataKind, Pattern, PatternKind, Type};
use crate::types::row::Presence;

/// A row of the matrix, with its first column last. `None` matches anything.
#[derive(Clone)]
struct Line<'p> {
    columns: Vec<Option<&'p Pattern>>,
    /// Whether the row counts towards covering its case.
    covers: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Key {
    Only,
    Constructor(usize),
    Tag(Symbol),
    /// An array's length.
    Length(usize),
    /// A constant or an extension constructor, of which there are always more.
    Other(usize),
}

/// The most rows looked at for one match. Past it, the remaining types are closed as they stand.
const BUDGET: usize = 2_000_000;

/// The rows by the head of their first column, and those that match any head.
type Split<'p> = (
    std::collections::BTreeMap<Key, (&'p Pattern, Vec<Line<'p>>)>,
    Vec<Line<'p>>,
);

fn split(mut pending: Vec<Line<'_>>) -> Split<'_> {
    let (mut groups, mut default): Split = Default::default();
    while let Some(mut line) = pending.pop() {
        let Some(Some(pattern)) = line.columns.pop() else {
            default.push(line);
            continue;
        };
        let key = match &pattern.kind {
            PatternKind::Any | PatternKind::Variable(_) | PatternKind::Unpack(..) => {
                default.push(line);
                continue;
            }
            PatternKind::Alias(..) | PatternKind::Or(_) => {
                for inner in pattern.parts() {
                    pending.push(Line {
                        columns: [&line.columns[..], &[Some(inner)]].concat(),
                        ..line
                    });
                }
                continue;
            }
            PatternKind::Tuple(_) | PatternKind::Lazy(_) => Key::Only,
            PatternKind::Construct(constructor, _)
                if constructor.data.kind == DataKind::Extension =>
            {
                Key::Other(constructor.data.index)
            }
            PatternKind::Construct(constructor, _) => Key::Constructor(constructor.index),
            PatternKind::Variant(tag, _) => Key::Tag(*tag),
            PatternKind::Array(elements) => Key::Length(elements.len()),
            PatternKind::Constant(_) | PatternKind::CharRange(..) => Key::Other(usize::MAX),
        };
        line.columns.extend(pattern.parts().iter().rev().map(Some));
        groups
            .entry(key)
            .or_insert((pattern, Vec::new()))
            .1
            .push(line);
    }
    (groups, default)
}

impl Checker<'_> {
    /// Settles the variant types of `patterns`, the cases of one match.
    pub(super) fn close_variants(&mut self, patterns: &[&Pattern]) -> Checked<()> {
        let lines = patterns.iter().map(|&pattern| Line {
            columns: vec![Some(pattern)],
            covers: true,
        });
        self.press(lines.collect(), true, &mut { BUDGET });
        let mut pending = patterns.to_vec();
        while let Some(pattern) = pending.pop() {
            if let PatternKind::Variant(..) = pattern.kind {
                self.settle_tags(pattern.ty);
            }
            pending.extend(pattern.parts());
        }
        patterns
            .first()
            .map_or(Ok(()), |pattern| self.within_limit(pattern.span))
    }

    /// Whether the rows cover every value. If `closing`, variants are closed to make it so.
    fn press(&mut self, lines: Vec<Line>, closing: bool, budget: &mut usize) -> bool {
        *budget = budget.saturating_sub(lines.len());
        match lines.first() {
            Some(line) if line.columns.is_empty() => return lines.iter().any(|line| line.covers),
            Some(_) if *budget > 0 => {}
            _ => return false,
        }
        let (groups, default) = split(lines);
        let Some((&key, &(head, _))) = groups.first_key_value() else {
            return deep(|| self.press(default, closing, budget));
        };
        let expanded = self.store.expand(head.ty);
        let row = self.store.row(expanded);
        let (is_full, can_be_full) = match (&head.kind, key, &row) {
            (PatternKind::Construct(constructor, _), Key::Constructor(_), _) => {
                (groups.len() == constructor.data.alternatives.len(), false)
            }
            (_, Key::Tag(_), Some(row)) => {
                let is_named =
                    |tag: &crate::types::row::Tag| groups.contains_key(&Key::Tag(tag.name));
                let once_closed = row.is_flexible()
                    && row
                        .tags
                        .iter()
                        .all(|tag| tag.presence == Presence::Possible || is_named(tag));
                (row.closed && row.tags.iter().all(is_named), once_closed)
            }
            _ => (key == Key::Only, false),
        };
        if !is_full && !can_be_full && !closing {
            return deep(|| self.press(default, false, budget));
        }
        let mut covers = true;
        for (pattern, mut lines) in groups.into_values() {
            lines
                .iter_mut()
                .for_each(|line| line.covers &= is_full || can_be_full);
            for line in &default {
                let mut line = line.clone();
                line.columns.extend(pattern.parts().iter().map(|_| None));
                lines.push(line);
            }
            covers &= deep(|| self.press(lines, closing, budget));
        }
        if closing
            && !is_full
            && row.is_some_and(|row| row.is_flexible())
            && !deep(|| self.press(default, false, budget))
        {
            self.close_row(head.ty);
        }
        covers
    }

    fn close_row(&mut self, ty: Type) {
        let ty = self.store.expand(ty);
        if let Some(mut row) = self.store.row(ty).filter(|row| row.is_flexible()) {
            row.closed = true;
            row.tags.retain(|tag| tag.presence != Presence::Possible);
            self.store.update_row(ty, &row);
        }
    }

    /// A matched tag is required of a type that stays open, and merely allowed by a closed one.
    fn settle_tags(&mut self, ty: Type) {
        let ty = self.store.expand(ty);
        if self.store.has_matched_tag(ty)
            && let Some(mut row) = self.store.row(ty)
        {
            let presence = if row.closed {
                Presence::Possible
            } else {
                Presence::Present
            };
            row.tags
                .iter_mut()
                .filter(|tag| tag.presence == Presence::Matched)
                .for_each(|tag| tag.presence = presence);
            self.store.update_row(ty, &row);
        }
    }
}
