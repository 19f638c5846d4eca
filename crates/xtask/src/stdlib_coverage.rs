//! `cargo xtask stdlib-coverage`: holds the library's interfaces against OCaml's.
//!
//! OCaml prints both, so that layout and comments do not matter. Each of its values must be here
//! with the same type, unless docs/library.md lists it as left out.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Result;
use crate::project::output;

/// Units that OCaml lacks, or of which only a part is promised.
const NOT_COMPARED: &[&str] = &["Control", "Obj", "Unix"];

/// Beginnings of the names that belong to features left out.
const LEFT_OUT: &[&str] = &[
    "Stdlib.do_domain_local_at_exit",
    "Stdlib.input_value",
    "Stdlib.output_value",
    "Format.make_synchronized_formatter",
    "Format.synchronized_formatter_of_out_channel",
    "In_channel.input_bigarray",
    "In_channel.really_input_bigarray",
    "Out_channel.output_bigarray",
    "Gc.Memprof.",
    "Gc.create_alarm",
    "Gc.delete_alarm",
    "Gc.eventlog_",
    "Gc.finalise",
];

#[derive(clap::Args)]
pub struct Arguments {
    /// The native compiler of OCaml 5.3
    #[arg(long, value_name = "PATH", default_value = "ocamlopt")]
    ocamlopt: PathBuf,
}

pub fn run(arguments: Arguments) -> Result {
    let library = PathBuf::from(output(Command::new(&arguments.ocamlopt).arg("-where"))?.trim());
    let scratch = tempfile::tempdir()?;
    let (mut present, mut left_out, mut faults) = (0, 0, 0);
    let is_compared = |name: &&str| !name.starts_with("Lfc_") && !NOT_COMPARED.contains(name);
    for unit in ml_stdlib::module_names()
        .filter(is_compared)
        .filter_map(ml_stdlib::source)
    {
        let file = format!("{}.mli", unit.file_stem);
        let folder = if unit.name == "Str" {
            library.join("str")
        } else {
            library.clone()
        };
        let values_of = |text: &str| {
            values(
                &arguments.ocamlopt,
                &scratch.path().join("unit.mli"),
                unit.name,
                text,
            )
        };
        let ours = values_of(
            &unit
                .interface
                .unwrap_or_default()
                .replace("Lfc_seq.", "Seq."),
        )?;
        for (name, wanted) in values_of(&fs::read_to_string(folder.join(file))?)? {
            match ours.get(&name) {
                Some(found) if *found == wanted => present += 1,
                None if LEFT_OUT.iter().any(|start| name.starts_with(start)) => left_out += 1,
                found => {
                    faults += 1;
                    println!(
                        "{name} : {wanted}\n  {}",
                        found.map_or("is missing".into(), |ty| format!("has type {ty}"))
                    );
                }
            }
        }
    }
    println!(
        "{present} values and exceptions match, {left_out} are left out, {faults} are missing or differ"
    );
    if faults == 0 {
        Ok(())
    } else {
        Err("the library differs from OCaml's".into())
    }
}

/// The type of each value and exception of an interface, by its full name.
fn values(
    ocamlopt: &Path,
    scratch: &Path,
    unit: &str,
    interface: &str,
) -> Result<BTreeMap<String, String>> {
    // The aliases of the other units, which Stdlib ends with, hold no values.
    let lines = interface
        .lines()
        .filter(|line| unit != "Stdlib" || !(line.starts_with("module ") && line.contains('=')));
    fs::write(scratch, lines.collect::<Vec<_>>().join("\n"))?;
    let printed = output(
        Command::new(ocamlopt)
            .args(["-i", "-w", "-a", "-alert", "-all"])
            .arg(scratch),
    )?;
    let words: Vec<&str> = printed.split_whitespace().collect();
    let starts_item = |word: &&str| {
        [
            "val",
            "external",
            "exception",
            "type",
            "module",
            "sig",
            "end",
        ]
        .contains(word)
    };

    let (mut found, mut path, mut module) = (BTreeMap::new(), vec![unit], unit);
    for (index, word) in words.iter().enumerate() {
        let rest = &words[index + 1..];
        let item = &rest[..rest.iter().position(starts_item).unwrap_or(rest.len())];
        match *word {
            "module" => module = if rest[0] == "type" { rest[1] } else { rest[0] },
            "sig" => path.push(module),
            "end" | "end)" => module = path.pop().unwrap_or(unit),
            "val" | "external" | "exception" => {
                let text = item.join(" ");
                let (name, ty) = text
                    .split_once(" : ")
                    .or(text.split_once(" of "))
                    .unwrap_or((&text, ""));
                found.insert(format!("{}.{name}", path.join(".")), normalise(ty));
            }
            _ => {}
        }
    }
    Ok(found)
}

/// Drops what only an `external` has, expands the names of number types, and numbers the type variables.
fn normalise(ty: &str) -> String {
    let ty = ty.split(" = \"").next().unwrap_or(ty);
    let ty =
        ["float", "int", "int32", "int64", "nativeint"]
            .iter()
            .fold(ty.to_owned(), |ty, number| {
                ty.replace(&format!("({number} [@unboxed])"), number)
                    .replace(&format!("({number} [@untagged])"), number)
            });
    let ty = ["Int32", "Int64", "Nativeint"].iter().fold(ty, |ty, unit| {
        ty.replace(&format!("{unit}.t"), &unit.to_lowercase())
    });
    let mut variables = Vec::new();
    let mut pieces = ty.split('\'');
    let mut result = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (name, rest) = piece.split_at(
            piece
                .find(|c: char| !c.is_alphanumeric() && c != '_')
                .unwrap_or(piece.len()),
        );
        if !variables.contains(&name) {
            variables.push(name);
        }
        result += &format!(
            "'t{}{rest}",
            variables.iter().take_while(|known| **known != name).count()
        );
    }
    result
}
