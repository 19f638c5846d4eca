//! Syntax errors: what was expected, where the open construct began, and the likely cause.

use lfc_source::{Diagnostic, Span};

use super::{Parser, error};
use crate::token::Kind;

const SYNTAX_ERROR: &str = "syntax error: ";

impl Parser<'_> {
    /// The error for a next token that is not `what`.
    pub(super) fn expected(&self, what: &str) -> Box<Diagnostic> {
        let text = String::from_utf8_lossy(self.text(self.here()));
        let wants_name =
            what.contains("name") || what.contains("pattern") || self.at_keyword_used_as_name();
        let found = match self.next {
            Kind::Invalid if let Some(error) = &self.lexical_error => return error.clone(),
            Kind::Object | Kind::New | Kind::BraceLess if !wants_name => {
                return self.unsupported("objects");
            }
            Kind::Class if !wants_name => return self.unsupported("classes"),
            Kind::Extension => {
                return self.unsupported("extension nodes, which need a preprocessor,");
            }
            Kind::Hash if let Some(error) = self.toplevel_text() => return error,
            Kind::EndOfFile => "the end of the file".to_owned(),
            Kind::String => "a string".to_owned(),
            Kind::Char => "a character".to_owned(),
            kind if kind.is_keyword() && wants_name => format!("the keyword `{text}`"),
            _ => format!("`{text:.40}`"),
        };
        let error = Diagnostic::error(
            self.here(),
            format!("{SYNTAX_ERROR}expected {what}, found {found}"),
        );
        Box::new(match self.likely_cause(what) {
            Some(cause) => error.with_note(cause),
            None => error,
        })
    }

    fn likely_cause(&self, expected: &str) -> Option<&'static str> {
        use Kind::*;
        let ends_item = expected == "a definition" || expected == "a declaration";
        Some(match (self.behind(1), self.next, self.text(self.here())) {
            _ if self.at_keyword_used_as_name() => {
                "a keyword cannot be a name; add a `_` or a `'` to it"
            }
            (previous, Else, _) if previous != Then && expected != "`then`" => {
                "a `;` ends an `if`; put a branch of several steps between `begin` and `end`"
            }
            (_, In, _) if expected == "a definition" => {
                "the `let` before it is a top-level definition; is an `in` or a `let () =` missing earlier?"
            }
            (_, Then, _) if expected != "an expression" => {
                "this `then` has no `if`; a further test is written `else if`"
            }
            (_, RightParen | RightBracket | RightArray | RightBrace | End | Done, _)
                if ends_item =>
            {
                "nothing is open for it to close"
            }
            (Lowercase, Bar, _) if ends_item && matches!(self.behind(2), Equal | Bar) => {
                "the name of a constructor starts with a capital letter"
            }
            (_, Uppercase, _) if expected == "the name of a type" => {
                "the name of a type starts with a small letter"
            }
            (_, Lowercase, _) if expected == "a module" => {
                "the name of a module starts with a capital letter"
            }
            (Lowercase, Lowercase, _) if expected == "`=`" && self.behind(2) == Uppercase => {
                "the name of a function starts with a small letter"
            }
            (_, Comma, _) if expected == "`}`" => "fields are separated by `;`",
            (_, Quote, _) if expected == "an expression" => {
                "single quotes hold one character; a string is written in double quotes"
            }
            (_, Dot, _) if self.ahead(1) == Integer => "a number starts with a digit, as in `0.5`",
            (_, LeftArrow, _) => "`<-` sets a field or an element; a reference is set with `:=`",
            (_, ProductOperator, b"//" | b"/*") => "comments are written `(* like this *)`",
            (_, ComparisonOperator, b"=>") => "the arrow is written `->`",
            _ => return None,
        })
    }

    /// Whether the next token is a keyword, followed by what never follows that keyword but may follow a name.
    fn at_keyword_used_as_name(&self) -> bool {
        use Kind::*;
        self.next.is_keyword()
            && !matches!(self.next, End | Done | True | False)
            && matches!(self.ahead(1), Equal | Arrow | Colon | Comma | RightParen)
    }

    /// The kind of the token `distance` before the next one.
    fn behind(&self, distance: usize) -> Kind {
        self.position
            .checked_sub(distance)
            .map_or(Kind::EndOfFile, |position| self.tokens[position].kind)
    }

    /// The error for `#use "file"` or a pasted `# ` prompt, if that is what this `#` starts.
    pub(super) fn toplevel_text(&self) -> Option<Box<Diagnostic>> {
        let hash = self.here();
        let before = &self.bytes[..hash.start as usize];
        let indentation = before
            .iter()
            .rev()
            .take_while(|byte| matches!(byte, b' ' | b'\t'))
            .count();
        if !matches!(
            before[..before.len() - indentation],
            [] | [.., b'\n'] | [.., b';', b';']
        ) {
            return None;
        }
        let name = self.tokens.get(self.position + 1)?.span;
        let error = if name.start == hash.end && self.ahead(1) != Kind::Invalid {
            let name = String::from_utf8_lossy(self.text(name));
            let advice = match &*name {
                "use" | "mod_use" => {
                    "put that file beside this one and `open` its module, which lfc finds by itself"
                }
                "load" | "require" | "directory" => {
                    "delete the line: Str and Unix need no loading, and `-I DIR` adds a folder of modules"
                }
                _ => "delete the line",
            };
            Diagnostic::error(
                hash,
                format!(
                    "`#{name:.40}` is a toplevel directive, which a compiled program cannot hold"
                ),
            )
            .with_note(advice)
        } else {
            Diagnostic::error(hash, "this `#` looks like the toplevel's prompt")
                .with_note("delete the prompts and the toplevel's answers; comments are written `(* like this *)`")
        };
        Some(Box::new(error))
    }

    pub(super) fn unsupported(&self, what: &str) -> Box<Diagnostic> {
        error(self.here(), format!("{what} are not supported by lfc"))
    }

    /// Shows the innermost construct that a syntax error leaves open.
    pub(super) fn point_back(&self, error: Box<Diagnostic>, opener: Span) -> Box<Diagnostic> {
        if !error.labels.is_empty() || !error.message.starts_with(SYNTAX_ERROR) {
            return error;
        }
        let text = String::from_utf8_lossy(self.text(opener));
        Box::new(error.with_label(opener, format!("this `{text}` is still open")))
    }

    /// As `point_back`, for the `let` at `opener`, which needs an `in`. If it stands at the margin it
    /// was probably meant as a definition, and the token before it is at fault.
    pub(super) fn point_back_to_let(
        &self,
        error: Box<Diagnostic>,
        opener: Span,
    ) -> Box<Diagnostic> {
        let lacks_in = error.labels.is_empty() && error.message.contains("expected `in`");
        let error = self.point_back(error, opener);
        if !lacks_in || !self.bytes[..opener.start as usize].ends_with(b"\n") {
            return error;
        }
        let earlier = &self.tokens[..self
            .tokens
            .partition_point(|token| token.span.start < opener.start)];
        let Some(before) = earlier.last() else {
            return error;
        };
        let text = String::from_utf8_lossy(self.text(before.span));
        Box::new(error.with_label(
            before.span,
            format!("after this `{text}`, a `let` is local and not a new definition"),
        ))
    }
}
