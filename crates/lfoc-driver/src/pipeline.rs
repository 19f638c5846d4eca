//! The back of the pipeline, from L_foc to an executable.

use std::path::Path;

use lfc_source::{Diagnostic, FileId, Listing, SourceMap};
use lfoc::{Program, named};
use lfoc_cps::{Classified, ir, nj};
use lfoc_opt::Pass;

use crate::runner::{Product, Stage};
use crate::{Compiler, Error, Options, Target, output};

const NAME: Stage = Stage::new(
    "name",
    "lfoc",
    "give every intermediate value and context a name",
);
const NJ: Stage = Stage::new(
    "nj",
    "nj",
    "translate to continuation-passing style, by Figure 3",
);
const CLASSIFY: Stage = Stage::new(
    "classify",
    "classes",
    "make each continuation a label, a native return or a heap closure",
);
const CLOSE: Stage = Stage::new("close", "ir", "convert closures, giving first-order code");
const SELECT: Stage = Stage {
    level: Some(2),
    ..Stage::new(
        "select",
        "ir",
        "replace short branches by conditional moves",
    )
};
const CLIF: Stage = Stage::new(
    "clif",
    "clif",
    "translate to Cranelift's IR, and have Cranelift compile it",
);
const ASM: Stage = Stage::new("asm", "s", "the machine code that Cranelift made");
const LINK: Stage = Stage::new("link", "", "link with the runtime and the C library");

/// The stages that follow a front end's, in order.
pub fn stages() -> impl Iterator<Item = Stage> {
    let optimiser = lfoc_opt::passes().iter().map(stage_of);
    [NAME]
        .into_iter()
        .chain(optimiser)
        .chain([NJ, CLASSIFY, CLOSE, SELECT, CLIF, ASM, LINK])
}

pub fn parse_and_check(sources: &SourceMap, file: FileId) -> Result<Program, Error> {
    let program = lfoc::parse(sources, file)?;
    lfoc::check(&program)?;
    Ok(program)
}

impl Compiler<'_> {
    pub(crate) fn named_and_optimised(
        &mut self,
        program: Program,
    ) -> Result<named::Program, Error> {
        let passes = chosen_passes(&self.options)?;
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
        let heap_continuations = self.options.heap_continuations;
        let options = lfoc_native::Options {
            target: self.options.target.native(),
            debug_info: self.options.debug_info,
            verify: self.options.verify,
            want_clif: self.wants_dump(CLIF),
            want_asm: self.wants_dump(ASM),
        };
        let program = self.run(NJ, |_| Ok(lfoc_cps::translate(program)))?;
        let program = self.run(CLASSIFY, |_| {
            Ok(lfoc_cps::classify(program, heap_continuations))
        })?;
        let mut program = self.run(CLOSE, |_| Ok(lfoc_cps::close(program)))?;
        let is_disabled = self.options.disabled.iter().any(|name| name == SELECT.name);
        if Some(self.options.level) >= SELECT.level && !is_disabled {
            program = self.run_counting(SELECT, |_| {
                let count = lfoc_cps::select(&mut program);
                Ok((
                    program,
                    Vec::from_iter((count > 0).then_some(("conditional move", count))),
                ))
            })?;
        }
        let object = self.run(CLIF, |sources| {
            Ok(lfoc_native::compile(&program, sources, &options)?)
        })?;
        self.run(ASM, |_| Ok(object.asm))?;
        Ok(object.bytes)
    }

    /// Links an [`object`](Self::object) with the runtime. The file at `path` is replaced whole or not at all.
    pub fn link(&mut self, object: &[u8], path: &Path) -> Result<(), Error> {
        let options = lfoc_native::LinkOptions {
            target: self.options.target.native(),
            is_static: self.options.static_link,
            files: self.options.link_files.clone(),
            libraries: self.options.libraries.clone(),
        };
        let link = |draft: &Path| {
            lfoc_native::link(object, &options, draft)
                .map_err(|error| Error::System(error.to_string()))
        };
        self.run(LINK, |_| output::replace(path, link))
    }
}

/// The passes of the optimiser that `options` ask for, in order.
pub(crate) fn chosen_passes(options: &Options) -> Result<Vec<&'static Pass>, Error> {
    let all = lfoc_opt::passes();
    let find = |name: &String| {
        let unknown = || {
            Error::unknown_pass(
                "a pass of the optimiser",
                name,
                all.iter().map(|pass| pass.name),
            )
        };
        all.iter()
            .find(|pass| pass.name == name)
            .ok_or_else(unknown)
    };
    let mut passes: Vec<&Pass> = match &options.passes {
        Some(names) => names.iter().map(find).collect::<Result<_, _>>()?,
        None => all
            .iter()
            .filter(|pass| pass.level <= options.level)
            .collect(),
    };
    for name in options.disabled.iter().filter(|&name| name != SELECT.name) {
        let disabled = find(name)?;
        passes.retain(|pass| pass.name != disabled.name);
    }
    Ok(passes)
}

fn stage_of(pass: &Pass) -> Stage {
    Stage {
        level: Some(pass.level),
        ..Stage::new(pass.name, NAME.language, pass.summary)
    }
}

impl Target {
    fn native(self) -> lfoc_native::Target {
        match self {
            Target::X86_64 => lfoc_native::Target::X86_64,
            Target::Aarch64 => lfoc_native::Target::Aarch64,
        }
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

impl Product for nj::Program {
    fn listing(&self) -> Listing {
        nj::Program::listing(self)
    }

    fn size(&self) -> Option<usize> {
        Some(self.term().size())
    }

    fn verify(&self) -> Result<(), Diagnostic> {
        self.term().verify()
    }
}

impl Product for Classified {
    fn listing(&self) -> Listing {
        Classified::listing(self)
    }
}

impl Product for ir::Program {
    fn listing(&self) -> Listing {
        ir::Program::listing(self)
    }
}

impl Product for lfoc_native::Object {
    fn listing(&self) -> Listing {
        self.clif.clone()
    }
}

impl Product for Listing {
    fn listing(&self) -> Listing {
        self.clone()
    }
}

impl Product for () {
    fn listing(&self) -> Listing {
        Listing::new()
    }
}
