//! L_foc as a library: build a term, then check, optimise, evaluate or compile it.
//!
//! ```
//! use lfoc_driver::lfoc::term::{Context, Value};
//! use lfoc_driver::lfoc::{Literal, Program};
//! use lfoc_driver::{Compiler, Options, Span};
//!
//! // ⟨42 | exit⟩
//! let mut program = Program::default();
//! let exit = Context::Covariable(program.exit);
//! program.entry = program.cut_value(Value::Literal(Literal::Int(42)), exit, Span::NONE);
//!
//! let mut compiler = Compiler::new(Options::default());
//! compiler.check(&program)?;
//! let program = compiler.optimise(program)?;
//! assert_eq!(lfoc_driver::evaluate(&program, &["answer".into()])?, 42);
//!
//! let folder = tempfile::tempdir()?;
//! let executable = folder.path().join("answer");
//! compiler.executable(program, &executable)?;
//! assert_eq!(std::process::Command::new(&executable).status()?.code(), Some(42));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The items hidden from this documentation serve the `lfc` command, and may change.

#![warn(missing_docs)]

mod error;
mod options;
#[doc(hidden)]
pub mod output;
#[doc(hidden)]
pub mod pipeline;
#[doc(hidden)]
pub mod runner;
mod system;

use std::ffi::OsString;
use std::path::Path;

pub use lfc_source::{Diagnostic, FileId, SourceMap, Span, Symbol};
pub use lfoc;
use lfoc::Program;

pub use error::Error;
pub use options::{Options, Target};
use runner::{Observer, guarded};

/// Compiles programs under one set of options.
///
/// Only [`parse`](Self::parse) and [`check`](Self::check) accept an ill-typed program.
pub struct Compiler<'a> {
    /// The files that spans point into. Add a front end's own, for its errors and for debuggers.
    pub sources: SourceMap,
    options: Options,
    observer: Option<&'a mut dyn Observer>,
}

impl Compiler<'_> {
    /// A compiler with no source files yet.
    pub fn new(options: Options) -> Self {
        Compiler {
            sources: SourceMap::new(),
            options,
            observer: None,
        }
    }

    /// The options that it was made with.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Reads and checks the text of a `.lfoc` file; `name` is for messages.
    pub fn parse(&mut self, name: &str, text: impl Into<Vec<u8>>) -> Result<Program, Error> {
        let file = self.sources.add(name, text.into());
        guarded("parse", || pipeline::parse_and_check(&self.sources, file))
    }

    /// Checks `program` by the rules of LKQ. The error names the rule that it breaks.
    pub fn check(&self, program: &Program) -> Result<(), Error> {
        guarded("check", || Ok(lfoc::check(program)?))
    }

    /// Runs the passes that the options choose.
    pub fn optimise(&mut self, program: Program) -> Result<Program, Error> {
        let named = self.named_and_optimised(program)?;
        guarded("name", || Ok(lfoc::named::to_term(&named)))
    }

    /// Optimises `program` and compiles it to an ELF object, which [`link`](Self::link) completes.
    pub fn object(&mut self, program: Program) -> Result<Vec<u8>, Error> {
        let named = self.named_and_optimised(program)?;
        self.machine_code(named)
    }

    /// Optimises, compiles and links `program`. The file at `path` is replaced whole or not at all.
    pub fn executable(&mut self, program: Program, path: &Path) -> Result<(), Error> {
        let object = self.object(program)?;
        self.link(&object, path)
    }
}

/// Runs a well-typed `program` on the reference machine, with this process's standard streams and
/// files, and gives its exit status. `arguments` starts with the program's name.
pub fn evaluate(program: &Program, arguments: &[OsString]) -> Result<u8, Error> {
    guarded("eval", || Ok(system::evaluate(program, arguments)? as u8))
}
