//! The files of one compilation, and positions in them.

use std::borrow::Cow;
use std::fmt;

use crate::decode::decode;

/// A file in a [`SourceMap`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(u32);

impl FileId {
    /// Files are numbered from zero in the order they were added.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The bytes `start..end` of a file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The span of something that no file contains, such as a predefined type.
    pub const NONE: Span = Span {
        file: FileId(u32::MAX),
        start: 0,
        end: 0,
    };

    pub fn new(file: FileId, start: usize, end: usize) -> Span {
        Span {
            file,
            start: start as u32,
            end: end as u32,
        }
    }

    /// From the start of `self` to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span {
            end: last.end.max(self.start),
            ..self
        }
    }

    pub fn is_none(self) -> bool {
        self.file == Span::NONE.file
    }
}

impl Default for Span {
    fn default() -> Span {
        Span::NONE
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}..{}", self.start, self.end)
    }
}

/// Where a span starts. It displays as `FILE:LINE:COL`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location<'a> {
    pub file_name: &'a str,
    /// Counted from 1.
    pub line: u32,
    /// Counted from 1, in characters; a tab is one character.
    pub column: u32,
}

impl fmt::Display for Location<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "{}:{}:{}",
            self.file_name, self.line, self.column
        )
    }
}

/// A file's name and contents. The contents are bytes, because strings and comments may hold any.
pub struct SourceFile {
    name: String,
    bytes: Cow<'static, [u8]>,
    line_starts: Vec<u32>,
}

impl SourceFile {
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The contents, without a byte-order mark, and as UTF-8 if the file was UTF-16.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The line, counted from 1, that holds the byte at `offset`.
    pub fn line_of(&self, offset: u32) -> u32 {
        self.line_starts.partition_point(|&start| start <= offset) as u32
    }

    /// The bytes between the start of the line and `offset`: the column in `Assert_failure`.
    pub fn byte_column_of(&self, offset: u32) -> u32 {
        offset - self.line_start(self.line_of(offset))
    }

    pub(crate) fn line_start(&self, line: u32) -> u32 {
        self.line_starts[line as usize - 1]
    }

    /// The bytes of a line, without its ending.
    pub(crate) fn line(&self, line: u32) -> &[u8] {
        let end = self
            .line_starts
            .get(line as usize)
            .map_or(self.bytes.len(), |&next| next as usize - 1);
        let bytes = &self.bytes[self.line_start(line) as usize..end];
        bytes.strip_suffix(b"\r").unwrap_or(bytes)
    }

    /// The contents as text, reading as Latin-1 any byte that is not UTF-8.
    pub fn text(&self) -> String {
        characters(&self.bytes).collect()
    }
}

/// Reads UTF-8 where it is valid and Latin-1 elsewhere.
pub(crate) fn characters(bytes: &[u8]) -> impl Iterator<Item = char> {
    bytes.utf8_chunks().flat_map(|chunk| {
        chunk
            .valid()
            .chars()
            .chain(chunk.invalid().iter().map(|&byte| char::from(byte)))
    })
}

/// Every file read so far.
#[derive(Default)]
pub struct SourceMap {
    files: Vec<SourceFile>,
}

impl SourceMap {
    pub fn new() -> SourceMap {
        SourceMap::default()
    }

    /// Adds a file as it was saved: a `Vec<u8>`, or a `&'static [u8]`, which is not copied.
    pub fn add(&mut self, name: impl Into<String>, bytes: impl Into<Cow<'static, [u8]>>) -> FileId {
        let bytes = decode(bytes.into());
        let mut line_starts = vec![0];
        let mut offset = 0;
        while offset < bytes.len() {
            offset += 1;
            if bytes[offset - 1] == b'\n' {
                line_starts.push(offset as u32);
            }
        }
        self.files.push(SourceFile {
            name: name.into(),
            bytes,
            line_starts,
        });
        FileId(self.files.len() as u32 - 1)
    }

    pub fn file(&self, file: FileId) -> &SourceFile {
        &self.files[file.index()]
    }

    pub fn files(&self) -> impl Iterator<Item = (FileId, &SourceFile)> {
        (0..).map(FileId).zip(&self.files)
    }

    /// Where `span` starts. Takes time in proportion to the column; see [`SourceFile::line_of`].
    pub fn locate(&self, span: Span) -> Location<'_> {
        let Some(file) = self.files.get(span.file.index()) else {
            return Location {
                file_name: "<built-in>",
                line: 1,
                column: 1,
            };
        };
        let offset = span.start.min(file.bytes.len() as u32);
        let line = file.line_of(offset);
        let before = &file.bytes[file.line_start(line) as usize..offset as usize];
        Location {
            file_name: &file.name,
            line,
            column: characters(before).count() as u32 + 1,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters() {
        let mut sources = SourceMap::new();
        let file = sources.add("a.ml", b"x\r\n\t\xc3\xa9\xe9y".to_vec());
        assert_eq!(
            sources.locate(Span::new(file, 7, 8)).to_string(),
            "a.ml:2:4"
        );
        assert_eq!(sources.file(file).byte_column_of(7), 4);
        assert_eq!(sources.file(file).line(1), b"x");
    }
}
