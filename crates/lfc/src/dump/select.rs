//! Cuts a listing down to the user's code, or to one function.

use lfc_source::{Line, Listing, Section, SourceMap, Span};

/// Stands for top-level code of the library that follows the user's.
const ELLIPSIS: &str = "… (library code)";

/// Keeps the definitions, and the phrases of the top level, that hold any of the user's code. Each
/// stays whole, with whatever of the library has been inlined in it.
pub fn user_code(listing: &mut Listing, sources: &SourceMap) {
    let lines = || listing.sections.iter().flat_map(|section| &section.lines);
    if lines().all(|line| line.origin.is_none()) {
        return;
    }
    // A phrase may enclose definitions, and so span sections.
    let mut phrases = vec![false];
    for line in lines() {
        if starts_phrase(line) {
            phrases.push(false);
        }
        *phrases.last_mut().expect("it is never empty") |= is_users(line.origin, sources);
    }
    keep_inlined_phrases(&mut phrases);

    let (mut phrase, mut was_kept) = (0, false);
    listing.sections.retain_mut(|section| {
        if !is_top_level(section) {
            phrase += section
                .lines
                .iter()
                .filter(|line| starts_phrase(line))
                .count();
            return is_users(section.origin, sources)
                || section
                    .lines
                    .iter()
                    .any(|line| is_users(line.origin, sources));
        }
        section.lines.retain_mut(|line| {
            phrase += usize::from(starts_phrase(line));
            let follows_kept = std::mem::replace(&mut was_kept, phrases[phrase]);
            if follows_kept && !phrases[phrase] {
                line.text = ELLIPSIS.to_owned();
            }
            follows_kept || phrases[phrase]
        });
        !section.lines.is_empty()
    });
}

/// Inlining leaves phrases of the library among the user's, which go on to use their results.
fn keep_inlined_phrases(phrases: &mut [bool]) {
    let last = phrases.iter().rposition(|&is_kept| is_kept).unwrap_or(0);
    let first = phrases.iter().position(|&is_kept| is_kept).unwrap_or(0);
    phrases[first..last].fill(true);
}

/// Whether a section is a piece of the code that belongs to no definition.
pub fn is_top_level(section: &Section) -> bool {
    section.name.is_empty() && section.origin.is_none()
}

/// Whether a line stands at the margin and does not go on with what is above it.
fn starts_phrase(line: &Line) -> bool {
    line.text != "in" && !line.text.starts_with([' ', '|', ']'])
}

/// Keeps the functions called `name`, with or without their module; the user's, if there are any.
pub fn function(listing: &mut Listing, name: &str, sources: &SourceMap) {
    listing.sections.retain(|section| {
        section
            .name
            .strip_suffix(name)
            .is_some_and(|module| module.is_empty() || module.ends_with('.'))
    });
    if listing
        .sections
        .iter()
        .any(|section| is_users(section.origin, sources))
    {
        listing
            .sections
            .retain(|section| section.origin.is_none() || is_users(section.origin, sources));
    }
}

pub fn is_users(span: Span, sources: &SourceMap) -> bool {
    !span.is_none() && !sources.file(span.file).name().starts_with('<')
}
