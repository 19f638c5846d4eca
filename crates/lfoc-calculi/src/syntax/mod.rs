//! Text in both directions. One parser reads the constructs of all systems; `resolve` then holds
//! the tree to one system's grammar and ties names to their binders.

mod formulas;
mod lexer;
mod notation;
mod parser;
mod print;
mod resolve;
mod well_formed;

pub(crate) use formulas::{parse_formula, parse_goal};
pub use notation::Notation;
pub(crate) use print::Printer;

use lfc_source::{Diagnostic, FileId, SourceMap};

use crate::{Judgement, System};

impl Judgement {
    /// Reads a file. Its system is `system` if given, else the one that it names, else L_foc.
    pub fn parse(
        sources: &SourceMap,
        file: FileId,
        system: Option<System>,
    ) -> Result<Judgement, Diagnostic> {
        resolve::resolve(parser::Parser::new(sources, file)?.judgement(system, System::Lfoc)?)
    }

    /// Reads a file in the system that it names, else in `default`.
    pub fn parse_or(
        sources: &SourceMap,
        file: FileId,
        default: System,
    ) -> Result<Judgement, Diagnostic> {
        resolve::resolve(parser::Parser::new(sources, file)?.judgement(None, default)?)
    }
}
