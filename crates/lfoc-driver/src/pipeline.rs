//! The back of the pipeline, from L_foc to an executable.

use std::path::Path;

use lfc_source::{Diagnostic, FileId, Listing, SourceMap};
use lfoc::{Program, named};
use lfoc_opt::Pass;

use crate::runner::{Product, Stage};
use crate::{Compiler, Error, output};

const NAME: Stage = Stage::new("name", "lfoc", "give every intermediate value and context a name");
const LINK: Stage = Stage::new("link", "", "link with the runtime, through the system's C compiler");

/// The stages that follow a front end's, in order.
pub fn stages() -> impl Iterator<Item = Stage> {
    let optimiser = lfoc_opt::passes().iter().map(stage_of);
    [NAME].into_iter().chain(optimiser).chain([LINK])
}

pub fn parse_and_check(sources: &SourceMap, file: FileId) -> Result<Program, Error> {
    let _ = (sources, file);
    Err(Error::System("this build cannot read L_foc".into()))
}

impl Compiler<'_> {
    pub(crate) fn named_and_optimised(&mut self, program: Program) -> Result<named::Program, Error> {
        let passes = self.options.chosen_passes()?;
        let mut program = self.run(NAME, |_| Ok(named::from_term(program)))?;
        for pass in passes {
            program = self.run_counting(stage_of(pass), |_| {
                let mut rules = lfoc_opt::Rules::default();
                (pass.run)(&mut program, &mut rules);
                Ok((program, rules.counts().collect()))
            })?;
        }
        Ok(program)
    }

    pub(crate) fn machine_code(&mut self, program: named::Program) -> Result<Vec<u8>, Error> {
        let _ = (program, self.wants_dump(LINK));
        Err(Error::System("this build has no code generator".into()))
    }

    /// Links an [`object`](Self::object) with the runtime. The file at `path` is replaced whole or not at all.
    pub fn link(&mut self, object: &[u8], path: &Path) -> Result<(), Error> {
        let _ = object;
        self.run(LINK, |_| output::replace(path, |_| Err(Error::System("this build has no linker".into()))))
    }
}

fn stage_of(pass: &Pass) -> Stage {
    Stage { level: Some(pass.level), ..Stage::new(pass.name, NAME.language, pass.summary) }
}

impl Product for () {
    fn listing(&self) -> Listing {
        Listing::new()
    }
}

impl Product for Program {
    fn listing(&self) -> Listing {
        lfoc::print::listing(self)
    }

    fn verify(&self) -> Result<(), Diagnostic> {
        lfoc::check(self)
    }
}

impl Product for named::Program {
    fn listing(&self) -> Listing {
        named::to_term(self).listing()
    }

    fn size(&self) -> Option<usize> {
        Some(named::Program::size(self))
    }

    fn verify(&self) -> Result<(), Diagnostic> {
        named::to_term(self).verify()
    }
}
