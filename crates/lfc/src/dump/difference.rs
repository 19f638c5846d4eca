//! The difference between two listings, function by function.

use std::collections::HashMap;

use lfc_source::{Line, Listing, Span};
use similar::{Algorithm, ChangeTag, capture_diff_slices};

use super::select::is_top_level;

/// The comparison takes time in proportion to the lines times the changes, so it goes by pieces.
const PIECE: usize = 4000;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Change {
    Kept,
    Removed,
    Added,
}

pub struct ChangedSection<'a> {
    pub name: &'a str,
    pub rows: Vec<(Change, &'a Line)>,
}

/// The sections of `after` in order, each against its namesake in `before`, then those that went.
pub fn compare<'a>(before: &'a Listing, after: &'a Listing) -> Vec<ChangedSection<'a>> {
    // Definitions cut the top level into pieces, differently after each pass, so it is compared as one.
    let top_level = |listing: &'a Listing| {
        listing
            .sections
            .iter()
            .filter(|section| is_top_level(section))
            .flat_map(|section| &section.lines)
    };
    let mut top_rows = rows(top_level(before), top_level(after))
        .into_iter()
        .peekable();

    let mut unmatched: Vec<_> = before
        .sections
        .iter()
        .filter(|section| !is_top_level(section))
        .map(Some)
        .collect();
    let mut namesakes: HashMap<(&str, Span), Vec<usize>> = HashMap::new();
    for (index, section) in unmatched
        .iter()
        .enumerate()
        .rev()
        .filter_map(|(index, section)| Some((index, (*section)?)))
    {
        namesakes
            .entry((&section.name, section.origin))
            .or_default()
            .push(index);
    }

    let mut sections = Vec::new();
    for section in &after.sections {
        let rows = if is_top_level(section) {
            let mut lines_left = section.lines.len();
            let mut belongs = |(change, _): &(Change, _)| {
                *change == Change::Removed
                    || lines_left
                        .checked_sub(1)
                        .map(|fewer| lines_left = fewer)
                        .is_some()
            };
            std::iter::from_fn(|| top_rows.next_if(&mut belongs)).collect()
        } else {
            let index = namesakes
                .get_mut(&(&section.name, section.origin))
                .and_then(Vec::pop);
            let old = index.and_then(|index| unmatched[index].take());
            rows(old.into_iter().flat_map(|old| &old.lines), &section.lines)
        };
        sections.push(ChangedSection {
            name: &section.name,
            rows,
        });
    }
    sections.extend(
        unmatched
            .into_iter()
            .flatten()
            .map(|section| ChangedSection {
                name: &section.name,
                rows: rows(&section.lines, []),
            }),
    );
    sections.push(ChangedSection {
        name: "",
        rows: top_rows.collect(),
    });
    sections.retain(|section| !section.rows.is_empty());
    sections
}

/// Indentation is ignored, since removing one binding can shift everything under it.
fn rows<'a>(
    old: impl IntoIterator<Item = &'a Line>,
    new: impl IntoIterator<Item = &'a Line>,
) -> Vec<(Change, &'a Line)> {
    let (old, new) = (Vec::from_iter(old), Vec::from_iter(new));
    let pieces = old.len().max(new.len()).div_ceil(PIECE);
    let mut rows = Vec::new();
    for piece in 0..pieces {
        let [old, new] = [&old, &new]
            .map(|lines| &lines[lines.len() * piece / pieces..lines.len() * (piece + 1) / pieces]);
        let [old_texts, new_texts] = [old, new].map(|lines| {
            lines
                .iter()
                .map(|line| line.text.trim_start())
                .collect::<Vec<_>>()
        });
        for operation in capture_diff_slices(Algorithm::Patience, &old_texts, &new_texts) {
            rows.extend(
                operation
                    .iter_changes(&old_texts, &new_texts)
                    .filter_map(|change| {
                        Some(match change.tag() {
                            ChangeTag::Equal => (Change::Kept, new[change.new_index()?]),
                            ChangeTag::Delete => (Change::Removed, old[change.old_index()?]),
                            ChangeTag::Insert => (Change::Added, new[change.new_index()?]),
                        })
                    }),
            );
        }
    }
    rows
}
