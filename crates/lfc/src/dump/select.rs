//! Cuts a listing down to the user's code, or to one function.

use lfc_source::{Listing, SourceMap, Span};

/// Leaves out the library's definitions, and the library's lines in code that belongs to no definition.
pub fn user_code(listing: &mut Listing, sources: &SourceMap) {
    let has_places = |listing: &Listing| {
        listing
            .sections
            .iter()
            .flat_map(|section| &section.lines)
            .any(|line| !line.origin.is_none())
    };
    if !has_places(listing) {
        return;
    }
    listing.sections.retain_mut(|section| {
        if !section.origin.is_none() {
            return is_users(section.origin, sources);
        }
        // A line from nowhere goes with the one before it; those at the start, with the section.
        let (mut keeps, mut any) = (true, false);
        section.lines.retain(|line| {
            if !line.origin.is_none() {
                keeps = is_users(line.origin, sources);
                any |= keeps;
            }
            keeps
        });
        any
    });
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
