//! Installs the last commit in each way that the manual offers, deletes the sources and the build
//! folder, and builds a program for both targets with each installed compiler.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::Result;
use crate::project::{cargo, output, root};

#[derive(clap::Args)]
pub struct Arguments {
    /// Install unoptimised compilers, which build sooner
    #[arg(long)]
    debug: bool,
}

pub fn run(arguments: Arguments) -> Result {
    let scratch = tempfile::tempdir()?;
    let place = |name: &str| scratch.path().join(name);
    let (checkout, target) = (place("checkout"), place("target"));
    let cargo_in_checkout = || {
        let mut command = cargo();
        command
            .current_dir(&checkout)
            .env("CARGO_TARGET_DIR", &target);
        command
    };
    let install = |prefix: &str, source: &[&str]| {
        let mut command = cargo_in_checkout();
        command
            .args(["install", "--quiet", "--locked", "--root"])
            .arg(place(prefix));
        output(
            command
                .args(source)
                .args(arguments.debug.then_some("--debug")),
        )
    };

    output(
        Command::new("git")
            .args(["clone", "--quiet"])
            .arg(root())
            .arg(&checkout),
    )?;
    install("path", &["--path", "crates/lfc"])?;
    install(
        "git",
        &["--git", &format!("file://{}", checkout.display()), "lfc"],
    )?;
    let archive = crate::dist::archive(&place("path/bin/lfc"), &place("dist"))?;
    fs::create_dir(place("archive"))?;
    output(
        Command::new("tar")
            .args(["--strip-components=1", "-xf"])
            .arg(archive)
            .current_dir(place("archive")),
    )?;
    for folder in [&checkout, &target] {
        fs::remove_dir_all(folder)?;
    }

    for prefix in ["path", "git", "archive"] {
        builds_programs(&place(prefix))?;
        println!("{prefix}: builds programs for both targets");
    }
    Ok(())
}

fn builds_programs(prefix: &Path) -> Result {
    fs::write(
        prefix.join("sum.ml"),
        "let () = Printf.printf \"%d\" (List.fold_left (+) 0 [20; 22])",
    )?;
    let lfc = |words: &[&str]| {
        output(
            Command::new(prefix.join("bin/lfc"))
                .args(words)
                .current_dir(prefix),
        )
    };
    lfc(&["build", "sum.ml", "--target", "aarch64-unknown-linux-gnu"])?;
    let printed = [
        lfc(&["run", "sum.ml"])?,
        output(Command::new("qemu-aarch64").arg(prefix.join("sum")))?,
    ];
    if printed != ["42", "42"] {
        return Err(format!(
            "the programs built by {} printed {printed:?}",
            prefix.display()
        )
        .into());
    }
    Ok(())
}
