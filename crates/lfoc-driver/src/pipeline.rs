//! The back of the pipeline, from L_foc to an executable.

use std::path::Path;

use lfc_source::{Diagnostic, FileId, Listing, SourceMap};
use lfoc::Program;

use crate::runner::{Product, Stage};
use crate::{Compiler, Error, output};

const NAME: Stage = Stage::new(
    "name",
    "lfoc",
    "give every intermediate value and context a name",
);
const LINK: Stage = Stage::new(
    "link",
    "",
    "link with the runtime, through the system's C compiler",
);

/// The stages that follow a front end's, in order.
pub fn stages() -> impl Iterator<Item = Stage> {
    [NAME, LINK].into_iter()
}

pub fn parse_and_check(sources: &SourceMap, file: FileId) -> Result<Program, Error> {
    let program = lfoc::parse(sources, file)?;
    lfoc::check(&program)?;
    Ok(program)
}

impl Compiler<'_> {
    pub(crate) fn named_and_optimised(&mut self, program: Program) -> Result<Program, Error> {
        self.run(NAME, |_| Ok(program))
    }

    pub(crate) fn machine_code(&mut self, program: Program) -> Result<Vec<u8>, Error> {
        let _ = (program, self.wants_dump(LINK));
        Err(Error::System("this build has no code generator".into()))
    }

    /// Links an [`object`](Self::object) with the runtime. The file at `path` is replaced whole or not at all.
    pub fn link(&mut self, object: &[u8], path: &Path) -> Result<(), Error> {
        let _ = object;
        self.run(LINK, |_| {
            output::replace(path, |_| {
                Err(Error::System("this build has no linker".into()))
            })
        })
    }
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
