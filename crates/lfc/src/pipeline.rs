//! The front of the pipeline, from a file to L_foc. `lfoc_driver::pipeline` takes it from there.

use std::fs;
use std::path::Path;

use lfc_source::{Diagnostic, Listing};
use lfoc_calculi::Judgement;
use lfoc_driver::runner::{Product, Stage};
use lfoc_driver::{Compiler, Error};

use crate::arguments::Input;

const PARSE: Stage = Stage::new("parse", "ast", "read the source into a syntax tree");
const TYPE: Stage = Stage::new(
    "type",
    "typed",
    "infer types, load modules and check matches",
);
const LOWER: Stage = Stage::new("lower", "lfoc", "encode the program in L_foc, by value");

/// Every stage of the compiler, in order.
pub fn stages() -> Vec<Stage> {
    [PARSE, TYPE, LOWER]
        .into_iter()
        .chain(lfoc_driver::pipeline::stages())
        .collect()
}

/// The well-typed L_foc program that `input` stands for.
pub fn read(
    compiler: &mut Compiler<'_>,
    input: &Input,
    warnings: &mut Vec<Diagnostic>,
) -> Result<lfoc::Program, Error> {
    let main = compiler
        .sources
        .add(input.file.to_string_lossy(), contents(input)?);
    let stage = Stage {
        language: LOWER.language,
        ..PARSE
    };
    let is_lfoc = has_extension(&input.file, "lfoc");
    // `lfc prove` writes `system lfoc`, which invites that extension too.
    if has_extension(&input.file, "calc")
        || (is_lfoc && compiler.sources.file(main).bytes().starts_with(b"system "))
    {
        return compiler.run(stage, |sources| {
            Ok(Judgement::parse(sources, main, None)?.to_program()?)
        });
    }
    if is_lfoc {
        return compiler.run(stage, |sources| {
            lfoc_driver::pipeline::parse_and_check(sources, main)
        });
    }
    let beside = input.file.parent().unwrap_or(Path::new("")).to_owned();
    let folders = [&[beside], &input.include[..]].concat();

    let Syntax(tree) = compiler.run(PARSE, |sources| {
        Ok(Syntax(ml_syntax::parse_structure(sources, main)?))
    })?;
    let Typed(typed) = compiler.run(TYPE, |sources| {
        Ok(Typed(ml_types::check(
            sources, main, &tree, &folders, warnings,
        )?))
    })?;
    let traces_raises = compiler.options().debug_info;
    compiler.run(LOWER, |sources| {
        Ok(ml_lower::lower(&typed, sources, traces_raises, warnings)?)
    })
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension()
        .is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

fn contents(input: &Input) -> Result<Vec<u8>, Error> {
    /// Far more than a build could hold in memory, and within the 32 bits of a span.
    const LARGEST: u64 = 1 << 30;
    let name = input.file.display();
    if let Some(missing) = input.include.iter().find(|folder| !folder.is_dir()) {
        return Err(Error::Usage(format!(
            "-I {}: there is no such folder",
            missing.display()
        )));
    }
    if has_extension(&input.file, "mli") {
        return Err(Error::Usage(format!(
            "{name} is an interface; name the .ml file, and it is checked against this one"
        )));
    }
    if fs::metadata(&input.file).is_ok_and(|file| file.len() > LARGEST) {
        return Err(Error::System(format!(
            "{name} passes lfc's limit of 1 GiB for a source file"
        )));
    }
    fs::read(&input.file).map_err(|error| Error::Usage(format!("cannot read {name}: {error}")))
}

struct Syntax(ml_syntax::ast::Structure);

impl Product for Syntax {
    fn listing(&self) -> Listing {
        let mut listing = Listing::new();
        ml_syntax::dump::structure(&self.0, &mut listing);
        listing
    }
}

struct Typed(ml_types::Program);

impl Product for Typed {
    fn listing(&self) -> Listing {
        self.0.dump()
    }
}
