//! Why a compilation stopped.

use std::fmt;

use lfc_source::{Diagnostic, SourceMap, Span, nearest_name};

/// Why a compilation stopped.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The program is faulty.
    Program(Box<Diagnostic>),
    /// The options are wrong, or name a file that is not there.
    Usage(String),
    /// Something outside the compiler failed, such as the linker or the disk.
    System(String),
    /// A fault of the compiler: a pass panicked, or produced an ill-typed term.
    Internal {
        /// The stage that was running.
        pass: &'static str,
        /// What went wrong.
        message: String,
    },
}

impl Error {
    /// The text to show the user, with source excerpts, ending in a newline.
    pub fn render(&self, sources: &SourceMap, colour: bool) -> String {
        match self {
            Error::Program(diagnostic) => diagnostic.render(sources, colour),
            _ => Diagnostic::error(Span::NONE, self.to_string()).render(sources, colour),
        }
    }

    /// The error for a `name` that is none of `known`, each of which is `what`.
    #[doc(hidden)]
    pub fn unknown_pass<'a>(what: &str, name: &str, known: impl Iterator<Item = &'a str>) -> Error {
        let advice = match nearest_name(name, known) {
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None => "`lfc passes` lists them".to_owned(),
        };
        Error::Usage(format!("`{name}` is not {what}; {advice}"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Program(diagnostic) => formatter.write_str(&diagnostic.message),
            Error::Usage(message) | Error::System(message) => formatter.write_str(message),
            Error::Internal { pass, message } => write!(
                formatter,
                "internal error in the pass `{pass}`: {}\n\
                 This is a fault of lfc {}, not of your program. Please report it, with the program and the command.",
                message.trim_end(),
                env!("CARGO_PKG_VERSION")
            ),
        }
    }
}

impl std::error::Error for Error {}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Error {
        Error::Program(Box::new(diagnostic))
    }
}
