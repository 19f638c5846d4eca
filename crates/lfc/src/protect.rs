//! Keeps `-o` from overwriting a source file.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use lfoc_driver::{Compiler, Error};

use crate::arguments::Input;
use crate::pipeline::has_extension;

/// Refuses an `output` that is a folder, one of this program's inputs, or another program's source.
pub fn protect_sources(
    output: &Path,
    writes_lfoc: bool,
    input: &Input,
    compiler: &Compiler<'_>,
) -> Result<(), Error> {
    let Ok(existing) = fs::metadata(output) else {
        return Ok(());
    };
    let refuse = |why: &str| {
        Err(Error::Usage(format!(
            "the output {} {why}; choose another with -o",
            output.display()
        )))
    };
    if existing.is_dir() {
        return refuse("is a folder");
    }
    let is_output = |path: &Path| {
        fs::metadata(path)
            .is_ok_and(|other| (other.dev(), other.ino()) == (existing.dev(), existing.ino()))
    };
    let is_input = is_output(&input.file)
        || compiler
            .sources
            .files()
            .any(|(_, file)| is_output(file.name().as_ref()))
        || compiler
            .options()
            .link_files
            .iter()
            .any(|file| is_output(file));
    let is_source = ["ml", "mli", "calc", "c", "h"]
        .iter()
        .any(|extension| has_extension(output, extension))
        || (has_extension(output, "lfoc") && !writes_lfoc);
    if existing.is_file() && (is_input || is_source) {
        return refuse("would overwrite a source file");
    }
    Ok(())
}
