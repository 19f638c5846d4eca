//! Where the calculi meet the compiler: a term of any system becomes an `lfoc::Program`.

mod export;
mod observe;

pub(crate) use export::Exporter;
use lfc_source::Diagnostic;
use lfoc::Program;
use lfoc::term::Expression;

use crate::grammar::Sort;
use crate::term::{Kind, cut};
use crate::{Derivation, Judgement, System, TranslationOptions};

impl Judgement {
    /// Translates the term to L_foc and has the compiler's own LKQ checker confirm its sequent.
    pub fn check_with_compiler(&self) -> Result<(), Diagnostic> {
        lfoc::check(&Exporter::abstraction(
            &self.typed_command()?,
            |_, value| Expression::Value(value),
        ))
    }

    /// A whole program that runs the term until it meets a free name, and prints that command.
    ///
    /// A term with no sequent may be untyped, like `λx.x x`, if no value can meet a pattern of another shape.
    pub fn to_program(&self) -> Result<Program, Diagnostic> {
        let derivation = self.typed_command().or_else(|error| match self.sequent {
            None => self
                .as_command()?
                .check_with_recursive_formulas()
                .map_err(|_| error),
            Some(_) => Err(error),
        })?;
        observe::program(&derivation, self.system.is_by_name())
    }

    pub(crate) fn typed_command(&self) -> Result<Derivation, Diagnostic> {
        self.check_as_named()?
            .conclusion
            .as_command()?
            .check_as_named()
    }

    /// The term as a command of L_foc. Any other term is cut against a new name.
    fn as_command(&self) -> Result<Judgement, Diagnostic> {
        let mut judgement = self.translate(System::Lfoc, TranslationOptions::default())?;
        judgement.term = judgement.term.without_suspensions()?;
        let Some(kind) = judgement.sort.kind() else {
            return Ok(judgement);
        };
        let text = if self.sort.kind() == Some(Kind::Covariable) {
            "input"
        } else {
            "result"
        };
        let name = judgement.unused_name(text, kind.opposite());
        let term = match kind {
            Kind::Variable => cut(&judgement.term, &name.term()),
            Kind::Covariable => cut(&name.term(), &judgement.term),
        };
        if let Some(sequent) = &mut judgement.sequent {
            sequent
                .declarations
                .extend(sequent.active.take().map(|formula| (name, formula)));
        }
        Ok(Judgement {
            sort: Sort::Command,
            term,
            ..judgement
        })
    }
}
