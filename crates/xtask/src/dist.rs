//! The release archive, laid out like `/usr/local`.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Result;
use crate::project::{Lfc, output, root};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    lfc: Lfc,
    /// Where to put the archive [default: target/dist]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

const GENERATED: [(&str, &[&str]); 4] = [
    ("share/man/man1/lfc.1", &["man"]),
    (
        "share/bash-completion/completions/lfc",
        &["completions", "bash"],
    ),
    ("share/zsh/site-functions/_lfc", &["completions", "zsh"]),
    (
        "share/fish/vendor_completions.d/lfc.fish",
        &["completions", "fish"],
    ),
];

/// Makes the archive and prints its path.
pub fn run(arguments: Arguments) -> Result {
    let folder = arguments.out.unwrap_or_else(|| root().join("target/dist"));
    println!("{}", archive(&arguments.lfc.path()?, &folder)?.display());
    Ok(())
}

/// Makes an archive in `folder` around the compiler `lfc`.
pub fn archive(lfc: &Path, folder: &Path) -> Result<PathBuf> {
    let name = format!("lfc-{}-{ARCH}-{OS}", env!("CARGO_PKG_VERSION"));
    let staging = tempfile::tempdir()?;
    let place = |file: &str| -> Result<PathBuf> {
        let path = staging.path().join(&name).join(file);
        fs::create_dir_all(path.parent().unwrap_or(&path))?;
        Ok(path)
    };

    fs::copy(lfc, place("bin/lfc")?)?;
    for (file, words) in GENERATED {
        fs::write(place(file)?, output(Command::new(lfc).args(words))?)?;
    }
    for file in ["README.md", "LICENSE-MIT", "LICENSE-APACHE"] {
        fs::copy(root().join(file), place(&format!("share/doc/lfc/{file}"))?)?;
    }
    output(
        Command::new("cp")
            .arg("-R")
            .args(["docs", "examples"].map(|folder| root().join(folder)))
            .arg(place("share/doc/lfc")?),
    )?;

    fs::create_dir_all(folder)?;
    let archive = std::path::absolute(folder)?.join(format!("{name}.tar.gz"));
    let options = [
        "--sort=name",
        "--owner=0",
        "--group=0",
        "--numeric-owner",
        "-czf",
    ];
    output(
        Command::new("tar")
            .args(options)
            .arg(&archive)
            .arg(&name)
            .current_dir(&staging),
    )?;
    Ok(archive)
}
