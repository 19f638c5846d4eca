//! Finds the text that an argument of `lfc calc` or `lfc prove` stands for.

use std::ffi::OsStr;
use std::fs;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use lfc_source::{FileId, SourceMap};
use lfoc_driver::Error;

/// Far more than the largest term that is accepted, and within the 32 bits of a span.
const LARGEST: u64 = 1 << 28;

/// A file, standard input or the term itself.
pub fn term(sources: &mut SourceMap, argument: Option<&OsStr>) -> Result<FileId, Error> {
    match argument {
        None if io::stdin().is_terminal() => Err(Error::Usage(
            "give a term or a file, or - to type a term here".into(),
        )),
        None => text(sources, "-".as_ref()),
        Some(path) if path != "-" && (Path::new(path).exists() || looks_like_a_path(path)) => {
            read(sources, &path.to_string_lossy(), fs::File::open(path))
        }
        Some(argument) => text(sources, argument),
    }
}

/// The argument itself, or standard input if it is `-`.
pub fn text(sources: &mut SourceMap, argument: &OsStr) -> Result<FileId, Error> {
    if argument == "-" {
        return read(sources, "<stdin>", Ok(io::stdin()));
    }
    Ok(sources.add("<argument>", argument.as_encoded_bytes().to_vec()))
}

/// No term has a `.` or a `/` without a binder or a bracket.
fn looks_like_a_path(argument: &OsStr) -> bool {
    let text = argument.to_string_lossy();
    let is_plain = |next: char| next.is_ascii_alphanumeric() || "._-/".contains(next);
    text.ends_with(".calc") || (text.contains(['.', '/']) && text.chars().all(is_plain))
}

fn read(
    sources: &mut SourceMap,
    name: &str,
    stream: io::Result<impl Read>,
) -> Result<FileId, Error> {
    let mut bytes = Vec::new();
    let length = stream
        .and_then(|stream| stream.take(LARGEST + 1).read_to_end(&mut bytes))
        .map_err(|error| Error::Usage(format!("cannot read {name}: {error}")))?;
    if length as u64 > LARGEST {
        return Err(Error::System(format!(
            "{name} passes lfc's limit of 256 MiB for a term"
        )));
    }
    Ok(sources.add(name, bytes))
}
