//! Source files, spans, interned names and diagnostics, shared by every stage that reports to the user.

mod decode;
mod diagnostic;
mod listing;
mod render;
mod source_map;
mod suggest;
mod symbol;

pub use diagnostic::{Diagnostic, Label, Severity};
pub use listing::{Line, Listing, Section};
pub use source_map::{FileId, Location, SourceFile, SourceMap, Span};
pub use suggest::nearest_name;
pub use symbol::Symbol;

/// Runs `work`, first moving to a new stack segment if this one is nearly full.
///
/// Inputs nest 100,000 deep, so every recursion over a tree goes through here.
#[inline]
pub fn deep<R>(work: impl FnOnce() -> R) -> R {
    const RED_ZONE: usize = 512 * 1024;
    const SEGMENT: usize = 16 * 1024 * 1024;
    stacker::maybe_grow(RED_ZONE, SEGMENT, work)
}
