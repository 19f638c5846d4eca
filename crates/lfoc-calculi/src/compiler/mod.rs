//! Where the calculi meet the compiler: a well-typed term of any system becomes an `lfoc::Program`.

mod export;
mod observe;

pub(crate) use export::Exporter;
use lfc_source::Diagnostic;
use lfoc::Program;

use crate::grammar::Sort;
use crate::term::{Kind, cut};
use crate::{Derivation, Judgement, System, TranslationOptions};

impl Judgement {
    /// Translates the term to L_foc and has the compiler's own LKQ checker confirm its sequent.
    pub fn check_with_compiler(&self) -> Result<(), Diagnostic> {
        lfoc::check(&Exporter::abstraction(
            &self.typed_command()?,
            |_, value| value,
        ))
    }

    /// A whole program that runs the term until it meets a free name, and prints that command.
    pub fn to_program(&self) -> Result<Program, Diagnostic> {
        Ok(observe::program(&self.typed_command()?))
    }

    /// The derivation of the term as a command of L_foc. Any other term is cut against a new name.
    pub(crate) fn typed_command(&self) -> Result<Derivation, Diagnostic> {
        let mut judgement = self
            .check_as_named()?
            .conclusion
            .translate(System::Lfoc, TranslationOptions::default())?;
        let mut term = judgement.term.without_suspensions()?;
        let mut sequent = judgement.sequent.clone().unwrap_or_default();
        if let (Some(kind), Some(formula)) = (judgement.sort.kind(), sequent.active.take()) {
            let name = judgement.unused_name(
                if kind == Kind::Variable {
                    "result"
                } else {
                    "input"
                },
                kind.opposite(),
            );
            term = if kind == Kind::Variable {
                cut(&term, &name.term())
            } else {
                cut(&name.term(), &term)
            };
            sequent.declarations.push((name, formula));
        }
        (judgement.sort, judgement.term, judgement.sequent) = (Sort::Command, term, Some(sequent));
        judgement.check_as_named()
    }
}
