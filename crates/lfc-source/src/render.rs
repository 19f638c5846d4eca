//! Diagnostics as text: `FILE:LINE:COL` and the message, then an excerpt for each span, then the notes.
//!
//! Excerpts are laid out here rather than by a library because sources need not be UTF-8, and a
//! generated line of a megabyte must be cut to a window around the span.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use crate::source_map::characters;
use crate::{Diagnostic, Severity, SourceMap, Span};

/// How many bytes of a line are shown on each side of a span's start.
const WINDOW: usize = 120;
const GUTTER: &str = "1;34";

impl Diagnostic {
    /// The text to show the user, ending in a newline.
    pub fn render(&self, sources: &SourceMap, colour: bool) -> String {
        let (title, style) = match self.severity {
            Severity::Error => ("error:", "1;31"),
            Severity::Warning => ("warning:", "1;33"),
        };
        let mut excerpts: Vec<(Span, &str)> = self
            .labels
            .iter()
            .map(|label| (label.span, label.message.as_str()))
            .collect();
        if !excerpts.iter().any(|&(span, _)| span == self.span) {
            excerpts.push((self.span, ""));
        }
        // A caller of the library may not have added the file that a span points into.
        excerpts.retain(|(span, _)| span.file.index() < sources.files().count());
        excerpts.sort_by_key(|&(span, _)| (span.file != self.span.file, span));
        let widest_line = excerpts
            .iter()
            .map(|&(span, _)| sources.locate(span).line)
            .max();
        let mut page = Page {
            text: String::new(),
            colour,
            margin: widest_line.unwrap_or(0).to_string().len(),
            shown: None,
        };

        if !self.span.is_none() {
            page.paint("1", &format!("{}: ", sources.locate(self.span)));
        }
        page.paint(style, title);
        page.text += " ";
        page.paint("1", &self.message);
        page.text += "\n";
        for (span, message) in excerpts {
            if span.file != self.span.file {
                page.gutter("", "-");
                let _ = writeln!(page.text, "in {}", sources.file(span.file).name());
            }
            let (mark, style) = if span == self.span {
                ("^", style)
            } else {
                ("-", GUTTER)
            };
            page.excerpt(sources, span, mark, style, message);
        }
        for note in &self.notes {
            page.gutter("", "=");
            let _ = writeln!(
                page.text,
                "{}",
                note.replace('\n', &format!("\n{:1$}", "", page.margin + 4))
            );
        }
        page.text
    }
}

struct Page {
    text: String,
    colour: bool,
    margin: usize,
    /// The part of a line shown last, so that two labels on one line share it.
    shown: Option<Span>,
}

impl Page {
    fn excerpt(&mut self, sources: &SourceMap, span: Span, mark: &str, style: &str, message: &str) {
        let file = sources.file(span.file);
        let number = sources.locate(span).line;
        let (line, line_start) = (file.line(number), file.line_start(number) as usize);
        let start = (span.start as usize - line_start).min(line.len());
        let boundary = |offset: usize| {
            (offset..line.len())
                .find(|&at| at == 0 || line[at] & 0xC0 != 0x80)
                .unwrap_or(line.len())
        };
        let (left, right) = (
            boundary(start.saturating_sub(WINDOW)).min(start),
            boundary(start + WINDOW),
        );
        let end = (span.end as usize)
            .saturating_sub(line_start)
            .clamp(start, right);
        let before = format!(
            "{}{}",
            if left > 0 { "…" } else { "" },
            printable(&line[left..start])
        );
        let window = Span::new(span.file, line_start + left, line_start + right);
        if self.shown.replace(window) != Some(window) {
            self.gutter(&number.to_string(), "|");
            let ellipsis = if right < line.len() { "…" } else { "" };
            let _ = writeln!(
                self.text,
                "{before}{}{ellipsis}",
                printable(&line[start..right])
            );
        }
        self.gutter("", "|");
        self.text += &" ".repeat(before.width());
        let underline = mark.repeat(printable(&line[start..end]).width().max(1));
        self.paint(style, format!("{underline} {message}").trim_end());
        self.text += "\n";
    }

    fn gutter(&mut self, number: &str, bar: &str) {
        self.paint(GUTTER, &format!(" {number:>0$} {bar} ", self.margin));
    }

    fn paint(&mut self, style: &str, text: &str) {
        if self.colour {
            let _ = write!(self.text, "\x1b[{style}m{text}\x1b[0m");
        } else {
            self.text += text;
        }
    }
}

/// Source text with nothing that would move the cursor or command the terminal.
fn printable(bytes: &[u8]) -> String {
    let mut text = String::new();
    for character in characters(bytes) {
        match character {
            '\t' => text += "    ",
            _ if character.is_control() => text.push(char::REPLACEMENT_CHARACTER),
            _ => text.push(character),
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn carets_line_up_after_tabs_and_wide_characters() {
        let mut sources = SourceMap::new();
        let file = sources.add("a.ml", "(\n\t\"日\" x\n".as_bytes());
        let diagnostic = Diagnostic::error(Span::new(file, 9, 10), "wrong")
            .with_label(Span::new(file, 0, 1), "opened here")
            .with_note("a note");
        let expected = "a.ml:2:6: error: wrong\n 1 | (\n   | - opened here\n 2 |     \"日\" x\n   |          ^\n   = a note\n";
        assert_eq!(diagnostic.render(&sources, false), expected);
    }

    #[test]
    fn a_span_in_a_file_that_is_not_there_has_no_excerpt() {
        let file = SourceMap::new().add("a.ml", "x".as_bytes());
        let text =
            Diagnostic::error(Span::new(file, 0, 1), "wrong").render(&SourceMap::new(), false);
        assert!(text.ends_with("error: wrong\n"), "{text}");
    }

    #[test]
    fn long_lines_are_cut() {
        let mut sources = SourceMap::new();
        let file = sources.add("a.ml", "é".repeat(100_000).into_bytes());
        let text =
            Diagnostic::error(Span::new(file, 5000, 90_000), "wrong").render(&sources, false);
        assert!(
            text.starts_with("a.ml:1:2501:") && text.len() < 600,
            "{text}"
        );
    }
}
