//! Text to S-expressions.

use lfoc_driver::{Diagnostic, FileId, Span, Symbol};

#[derive(Clone)]
pub struct Datum {
    pub form: Form,
    pub span: Span,
}

#[derive(Clone)]
pub enum Form {
    Boolean(bool),
    Integer(i64),
    String(String),
    Symbol(Symbol),
    List(Vec<Datum>),
}

/// The later stages recurse over the nesting.
const DEEPEST: usize = 200;

pub fn read(file: FileId, text: &str) -> Result<Vec<Datum>, Diagnostic> {
    let mut reader = Reader {
        file,
        text,
        position: 0,
    };
    let mut data = Vec::new();
    while !reader.skip_blanks().is_empty() {
        data.push(reader.datum(0)?);
    }
    Ok(data)
}

struct Reader<'a> {
    file: FileId,
    text: &'a str,
    position: usize,
}

impl<'a> Reader<'a> {
    fn datum(&mut self, depth: usize) -> Result<Datum, Diagnostic> {
        let first = self.skip_blanks().chars().next();
        let start = self.position;
        let span = Span::new(self.file, start, start + 1);
        let fault = |message| Err(Diagnostic::error(span, message));
        self.position += usize::from(matches!(first, Some('(' | '\'' | '"')));
        let form = match first {
            _ if depth > DEEPEST => return fault("this is nested too deeply"),
            None | Some(')') => return fault("expected an expression"),
            Some('(') => {
                let mut items = Vec::new();
                while !self.skip_blanks().starts_with(')') {
                    if self.position == self.text.len() {
                        return fault("this parenthesis is never closed");
                    }
                    items.push(self.datum(depth + 1)?);
                }
                self.position += 1;
                Form::List(items)
            }
            Some('\'') => Form::List(vec![
                Datum {
                    form: Form::Symbol("quote".into()),
                    span,
                },
                self.datum(depth + 1)?,
            ]),
            Some('"') => {
                let contents = self.until(|c| c == '"');
                if self.position == self.text.len() {
                    return fault("this string is never closed");
                }
                self.position += 1;
                Form::String(contents.replace("\\n", "\n"))
            }
            Some(_) => match self.until(|c| c.is_whitespace() || "()\";".contains(c)) {
                "#t" => Form::Boolean(true),
                "#f" => Form::Boolean(false),
                word => word
                    .parse()
                    .map_or_else(|_| Form::Symbol(word.into()), Form::Integer),
            },
        };
        Ok(Datum {
            form,
            span: Span::new(self.file, start, self.position),
        })
    }

    /// Gives the rest of the text.
    fn skip_blanks(&mut self) -> &'a str {
        self.until(|c| !c.is_whitespace());
        while self.text[self.position..].starts_with(';') {
            self.until(|c| c == '\n');
            self.until(|c| !c.is_whitespace());
        }
        &self.text[self.position..]
    }

    fn until(&mut self, stops: impl Fn(char) -> bool) -> &'a str {
        let rest = &self.text[self.position..];
        let length = rest.find(stops).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }
}
