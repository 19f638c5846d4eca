//! Tests the back end on random L_foc terms, most of which no ML program lowers to.
//!
//! The reference machine says what a term does. The term must do the same once it has been printed
//! and parsed, optimised, or compiled; and damaged copies of its text must not upset the parser.

mod control;
mod generate;
mod mutate;
mod operations;
mod routes;
mod shrink;
mod types;

use std::fs;
use std::ops::Range;
use std::path::PathBuf;

use lfoc_driver::lfoc::print::{Notation, text};

use crate::Result;
pub use generate::program as random_text;
pub use mutate::mutate;
use routes::{Route, observe, read};

#[derive(clap::Args)]
pub struct Arguments {
    /// The first seed
    #[arg(long, default_value_t = 0)]
    from: u64,
    /// How many terms to try
    #[arg(long, default_value_t = 200)]
    count: u64,
    /// What to compare with the reference machine [default: every route]
    #[arg(long, value_delimiter = ',')]
    routes: Vec<Route>,
    /// Print the terms instead of trying them
    #[arg(long)]
    print: bool,
    /// Where to write each faulty term, shrunk
    #[arg(long, value_name = "DIR", default_value = "target/terms")]
    faults: PathBuf,
}

pub fn run(arguments: Arguments) -> Result {
    let seeds = arguments.from..arguments.from + arguments.count;
    if arguments.print {
        seeds.for_each(|seed| println!("{}", generate::program(seed)));
        return Ok(());
    }
    let all = <Route as clap::ValueEnum>::value_variants();
    let routes = if arguments.routes.is_empty() {
        all
    } else {
        &arguments.routes
    };
    fs::create_dir_all(&arguments.faults)?;
    let mut fault_count = 0;
    let tally = compare(seeds, routes, |fault| {
        let path = arguments.faults.join(format!("{}.lfoc", fault.seed));
        println!("{}: {}", path.display(), fault.description);
        fault_count += 1;
        Ok(fs::write(path, fault.program)?)
    })?;
    println!(
        "{} terms compared, which wrote {} bytes; {fault_count} faults",
        tally.terms, tally.bytes
    );
    if fault_count == 0 {
        Ok(())
    } else {
        Err("some terms did not keep their meaning".into())
    }
}

struct Fault {
    seed: u64,
    description: String,
    program: String,
}

#[derive(Default)]
struct Tally {
    terms: usize,
    bytes: usize,
}

fn compare(
    seeds: Range<u64>,
    routes: &[Route],
    mut report: impl FnMut(Fault) -> Result,
) -> Result<Tally> {
    let mut tally = Tally::default();
    for seed in seeds {
        let source = generate::program(seed);
        let program = read(source.as_bytes())
            .map_err(|error| format!("seed {seed} is ill typed: {error}"))?;
        let expected = match observe(&program) {
            Ok(expected) => expected,
            // Continuations that are entered many times can make a term very slow.
            Err(error) if error.ends_with("out of steps") => continue,
            Err(error) => return Err(format!("seed {seed}: {error}").into()),
        };
        tally.terms += 1;
        tally.bytes += expected.output.len();
        if let Some(route) = routes
            .iter()
            .find(|route| route.fault(&program, seed).is_some())
        {
            let shrunk = shrink::shrink(program, |smaller| route.fault(smaller, seed).is_some());
            let description = format!(
                "{route:?}: {}",
                route.fault(&shrunk, seed).unwrap_or_default()
            );
            report(Fault {
                seed,
                description,
                program: text(&shrunk, Notation::Ascii),
            })?;
        }
    }
    Ok(tally)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn agree(seeds: Range<u64>, routes: &[Route]) {
        let wanted = seeds.clone().count() * 9 / 10;
        let tally = compare(seeds, routes, |fault| {
            panic!(
                "seed {}, {}\n{}",
                fault.seed, fault.description, fault.program
            )
        });
        let tally = tally.unwrap();
        assert!(
            tally.terms >= wanted && tally.bytes > 3 * tally.terms,
            "the terms do too little"
        );
    }

    #[test]
    fn terms_survive_the_text_format_and_the_optimiser() {
        agree(0..100, &[Route::Text, Route::O1, Route::O2]);
    }

    #[test]
    fn terms_run_natively_at_each_level_and_with_heap_continuations() {
        agree(
            200..215,
            &[Route::NativeO0, Route::NativeO1, Route::Native, Route::Heap],
        );
    }

    #[test]
    fn terms_run_on_aarch64() {
        let is_missing = |tool: &&str| {
            std::process::Command::new(tool)
                .arg("--version")
                .output()
                .is_err()
        };
        match ["aarch64-linux-gnu-gcc", "qemu-aarch64"]
            .into_iter()
            .find(is_missing)
        {
            Some(tool) if std::env::var("CI").as_deref() == Ok("true") => {
                panic!("{tool} is not installed")
            }
            Some(tool) => eprintln!("skipped: {tool} is not installed"),
            None => agree(215..225, &[Route::Aarch64]),
        }
    }

    #[test]
    fn damaged_files_are_refused_or_read_without_a_panic() {
        agree(100..130, &[Route::Damage]);
    }

    #[test]
    fn shrinking_keeps_only_what_the_fault_needs() {
        let program = read(generate::program(1).as_bytes()).unwrap();
        let writes = |program: &_| observe(program).is_ok_and(|seen| !seen.output.is_empty());
        let shrunk = shrink::shrink(program.clone(), writes);
        assert!(writes(&shrunk));
        assert!(4 * shrunk.preorder().len() < program.preorder().len());
    }
}
