//! `__FILE__`, `__LINE__` and their kin.

use lfc_source::Span;

use crate::Lowerer;
use crate::builder::Datum;

/// A place as OCaml reports it: columns count bytes from the start of the first line.
struct Place<'s> {
    file: &'s str,
    line: u32,
    start: u32,
    end: u32,
}

impl<'t> Lowerer<'t> {
    pub(super) fn location_primitive(&mut self, name: &str, operands: &[Datum]) -> Option<Datum> {
        let name = name.strip_prefix("loc_")?;
        let Place {
            file,
            line,
            start,
            end,
        } = self.locate(self.span);
        let location = match name {
            "LOC" => {
                let text = format!("File \"{file}\", line {line}, characters {start}-{end}");
                self.string(text.as_bytes())
            }
            "FILE" => self.string(file.as_bytes()),
            "LINE" => Datum::int(line.into()),
            "POS" => {
                let position = self.position(self.span);
                self.tuple(&position)
            }
            "MODULE" => self.string(self.path.first()?.as_str().as_bytes()),
            "FUNCTION" => {
                let mut names: Vec<&str> = self.path.iter().map(|name| name.as_str()).collect();
                names.dedup_by(|inner, outer| *inner == "(fun)" && inner == outer);
                self.string(names.join(".").as_bytes())
            }
            _ => return None,
        };
        match *operands {
            [] => Some(location),
            [value] => Some(self.tuple(&[location, value])),
            _ => None,
        }
    }

    /// The file, the line, and the first and last column.
    pub(crate) fn position(&mut self, span: Span) -> [Datum; 4] {
        let Place {
            file,
            line,
            start,
            end,
        } = self.locate(span);
        let [line, start, end] = [line, start, end].map(|number| Datum::int(number.into()));
        [self.string(file.as_bytes()), line, start, end]
    }

    fn locate(&self, span: Span) -> Place<'t> {
        if span.is_none() {
            return Place {
                file: "_none_",
                line: 0,
                start: 0,
                end: 0,
            };
        }
        let file = self.sources.file(span.file);
        let start = file.byte_column_of(span.start);
        Place {
            file: file.name(),
            line: file.line_of(span.start),
            start,
            end: start + (span.end - span.start),
        }
    }
}
