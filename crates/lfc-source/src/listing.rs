//! The dump of one stage: lines of text that remember their function and their place in the source.
//!
//! Every printer fills a [`Listing`] with the whole program. Leaving out the library, choosing one
//! function, colouring and comparing are done once, by whoever shows it.

use std::fmt;

use crate::Span;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Listing {
    pub sections: Vec<Section>,
}

/// The lines of one function, or of one other top-level definition.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Section {
    /// The name in the source, such as `fib` or `List.map`; empty for code outside any function.
    pub name: String,
    /// Where it is defined. With [`Span::NONE`], the origins of its lines tell whose code it is.
    pub origin: Span,
    pub lines: Vec<Line>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    /// Indented, and without a newline.
    pub text: String,
    /// What it was made from, or [`Span::NONE`].
    pub origin: Span,
}

impl Listing {
    pub fn new() -> Listing {
        Listing::default()
    }

    /// Starts a section, which receives the lines that follow.
    pub fn section(&mut self, name: impl Into<String>, origin: Span) {
        self.sections.push(Section {
            name: name.into(),
            origin,
            lines: Vec::new(),
        });
    }

    /// Adds a line, `depth` levels in. Indentation is capped, so that deep terms print in linear space.
    pub fn line(&mut self, depth: usize, origin: Span, text: impl fmt::Display) {
        const DEEPEST: usize = 40;
        let line = Line {
            text: format!("{:1$}{text}", "", 2 * depth.min(DEEPEST)),
            origin,
        };
        match self.sections.last_mut() {
            Some(section) => section.lines.push(line),
            None => self.sections.push(Section {
                lines: vec![line],
                ..Section::default()
            }),
        }
    }
}

impl fmt::Display for Listing {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.sections
            .iter()
            .flat_map(|section| &section.lines)
            .try_for_each(|line| writeln!(formatter, "{}", line.text))
    }
}
