//! Embeds `ml/*.ml` and `ml/*.mli` as a table sorted by module name.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=ml");
    let folder = variable("CARGO_MANIFEST_DIR").join("ml");
    let mut units = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == "ml") {
            units.push((module_name(&path), path));
        }
    }
    units.sort();

    let mut table = String::from("&[\n");
    for (name, implementation) in units {
        let stem = implementation.file_stem().unwrap_or_default();
        let interface = implementation.with_extension("mli");
        let interface = match interface.exists() {
            true => format!("Some(include_str!({interface:?}))"),
            false => "None".to_owned(),
        };
        writeln!(
            table,
            "Unit {{ name: {name:?}, file_stem: {stem:?}, \
             implementation: include_str!({implementation:?}), interface: {interface} }},"
        )
        .map_err(io::Error::other)?;
    }
    table.push(']');
    fs::write(variable("OUT_DIR").join("units.rs"), table)
}

fn variable(name: &str) -> PathBuf {
    env::var_os(name).expect("Cargo sets this variable").into()
}

fn module_name(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    stem[..1].to_ascii_uppercase() + &stem[1..]
}
