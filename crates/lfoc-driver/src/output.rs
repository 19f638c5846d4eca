//! Output files that appear whole or not at all.

use std::path::Path;
use std::{fs, io};

use crate::Error;

/// Replaces the file at `path` by `bytes`.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    replace(path, |draft| {
        fs::write(draft, bytes).map_err(|error| cannot_write(path, &error))
    })
}

/// Has `make` create a draft in a private folder beside `path`, then renames it to `path`.
pub(crate) fn replace(
    path: &Path,
    make: impl FnOnce(&Path) -> Result<(), Error>,
) -> Result<(), Error> {
    let failed = |error| cannot_write(path, &error);
    // Renaming would remove a device or a pipe, or the link to a standard stream.
    let is_stream = fs::metadata(path).is_ok_and(|existing| !existing.is_file())
        || path.starts_with("/dev/fd")
        || path.parent() == Some("/dev".as_ref());
    let folder = match std::path::absolute(path).map_err(failed)?.parent() {
        Some(parent) if !is_stream => parent.to_owned(),
        _ => std::env::temp_dir(),
    };
    // `tempfile` would put the private folder's name in this error.
    fs::metadata(&folder).map_err(failed)?;
    let private = tempfile::Builder::new()
        .prefix(".lfc-")
        .tempdir_in(folder)
        .map_err(|error| failed(error.kind().into()))?;
    let draft = private.path().join("out");
    make(&draft)?;
    if is_stream {
        fs::read(&draft).and_then(|bytes| fs::write(path, bytes))
    } else {
        fs::rename(&draft, path)
    }
    .map_err(failed)
}

fn cannot_write(path: &Path, error: &io::Error) -> Error {
    Error::System(format!("cannot write {}: {error}", path.display()))
}
