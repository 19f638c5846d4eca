//! `cargo xtask fuzz`: feeds damaged ML programs and `.lfoc` files to `lfc check`.
//!
//! It must accept or refuse each, in time. With `--ocamlopt` the damage is slight, and the two
//! compilers must also accept the same programs.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use fastrand::Rng;
use ml_differential::{Batch, Dialect, Tools, mutate};

use crate::project::{self, Lfc};
use crate::{Result, terms};

#[derive(clap::Args)]
pub struct Arguments {
    /// How long to run
    #[arg(long, default_value_t = 1800)]
    seconds: u64,
    /// The seed of the first input; the others count on from it
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Compare with this native compiler of OCaml 5.3 on which programs are well typed
    #[arg(long, value_name = "PATH")]
    ocamlopt: Option<PathBuf>,
    #[command(flatten)]
    lfc: Lfc,
}

pub fn run(arguments: Arguments) -> Result {
    let compares = arguments.ocamlopt.is_some();
    let tools = Tools {
        lfc: arguments.lfc.path()?,
        ocamlopt: arguments.ocamlopt.unwrap_or_default(),
    };
    let (mut programs, mut terms) = (Vec::new(), Vec::new());
    collect(&project::root().join("tests"), "ml", &mut programs)?;
    programs.retain(|source| !(compares && source.contains("Control")));
    for folder in ["tests", "crates", "examples"] {
        collect(&project::root().join(folder), "lfoc", &mut terms)?;
    }

    let scratch = tempfile::tempdir()?;
    let (mut accepted, mut refused, mut faults) = (0, 0, 0);
    let deadline = Instant::now() + Duration::from_secs(arguments.seconds);
    for seed in (arguments.seed..).take_while(|_| Instant::now() < deadline) {
        let mut random = Rng::with_seed(seed);
        let mut pick = |corpus: &[String]| corpus[random.usize(..corpus.len())].clone();
        let is_term = !compares && seed % 4 == 3;
        let source = match (is_term, seed % 8) {
            (true, 3) => terms::random_text(seed),
            (true, _) => pick(&terms),
            (false, 0) => Batch::generate(Dialect::PLAIN, seed..seed + 1).to_string(),
            (false, _) => pick(&programs),
        };
        let donor = pick(&programs);
        let (extension, input) = match (is_term, compares) {
            (true, _) => ("lfoc", terms::mutate(&source, &mut random)),
            (_, true) => (
                "ml",
                mutate::change_meaning(&source, &mut random).into_bytes(),
            ),
            (_, false) => ("ml", mutate::damage(&source, &donor, &mut random)),
        };
        let file = scratch.path().join("input").with_extension(extension);
        fs::write(&file, &input)?;
        let ours = tools.check(&file)?;
        let is_accepted = ours.status == Some(0);
        *(if is_accepted {
            &mut accepted
        } else {
            &mut refused
        }) += 1;
        let fault = if !ours.is_orderly() {
            format!("lfc fails (status {:?})\n{}", ours.status, ours.errors)
        } else if compares
            && let theirs = tools.check_with_ocaml(&file)?
            && (theirs.status == Some(0)) != is_accepted
        {
            let (who, errors) = if is_accepted {
                ("OCaml", theirs.errors)
            } else {
                ("lfc", ours.errors)
            };
            format!("only {who} refuses it\n{errors}")
        } else {
            continue;
        };
        faults += 1;
        let kept = project::findings()?.join(format!("input_{seed}.{extension}"));
        fs::write(&kept, input)?;
        println!("{}: {fault:.900}", kept.display());
    }
    println!(
        "{} inputs: {accepted} accepted, {refused} not; {faults} faults",
        accepted + refused
    );
    if faults == 0 {
        Ok(())
    } else {
        Err("fuzzing found faults".into())
    }
}

/// The text of every file below `folder` with this extension, in the order of their names.
fn collect(folder: &Path, extension: &str, corpus: &mut Vec<String>) -> Result {
    let mut paths = fs::read_dir(folder)?
        .map(|entry| Ok(entry?.path()))
        .collect::<Result<Vec<_>>>()?;
    paths.sort();
    for path in paths {
        if path.is_dir() {
            collect(&path, extension, corpus)?;
        } else if path.extension().is_some_and(|own| own == extension)
            && fs::metadata(&path)?.len() > 0
        {
            corpus.push(String::from_utf8_lossy(&fs::read(path)?).into_owned());
        }
    }
    Ok(())
}
