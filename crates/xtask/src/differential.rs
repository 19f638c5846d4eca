//! `cargo xtask differential`: runs random programs in every mode, and shrinks those that differ.

use std::fs;
use std::path::PathBuf;

use ml_differential::{Batch, Dialect, Firings, Mode, Tools, Verdict};

use crate::Result;
use crate::project::{self, Lfc};

#[derive(clap::Args)]
pub struct Arguments {
    /// How many programs to run
    #[arg(long, default_value_t = 10_000)]
    programs: u64,
    /// The seed of the first program; the others count on from it
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Of so many programs, the first is built alone and the others share an executable
    #[arg(long, default_value_t = 100, value_parser = clap::value_parser!(u64).range(1..))]
    batch: u64,
    /// The modes to compare: ocamlopt, eval, O0, O2, nursery, heap, aarch64 [default: all]
    #[arg(long, value_delimiter = ',', value_parser = parse_mode)]
    modes: Vec<Mode>,
    /// Use aarch64 for one batch in this many
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u64).range(1..))]
    aarch64_every: u64,
    /// Stop after this many differences
    #[arg(long, value_name = "N", default_value_t = 1)]
    differences: u64,
    /// Report how often each rule of the optimiser fired
    #[arg(long)]
    rules: bool,
    /// Keep a batch that differs as it is
    #[arg(long)]
    no_shrink: bool,
    /// Print the batches instead of running them
    #[arg(long)]
    print: bool,
    /// The native compiler of OCaml 5.3
    #[arg(long, value_name = "PATH", default_value = "ocamlopt")]
    ocamlopt: PathBuf,
    #[command(flatten)]
    lfc: Lfc,
}

fn parse_mode(name: &str) -> std::result::Result<Mode, &'static str> {
    Mode::ALL
        .into_iter()
        .find(|mode| mode.name() == name)
        .ok_or("no such mode")
}

pub fn run(arguments: Arguments) -> Result {
    let end = arguments.seed + arguments.programs;
    let batches = (arguments.seed..end)
        .step_by(arguments.batch as usize)
        .flat_map(|first| {
            let (index, stop) = (first / arguments.batch, end.min(first + arguments.batch));
            // Alone in its executable, a program has the library and the prelude specialised to it.
            [first..first + 1, first + 1..stop]
                .into_iter()
                .filter(|seeds| !seeds.is_empty())
                .map(move |seeds| {
                    (
                        index,
                        seeds.clone(),
                        Batch::generate(Dialect::in_turn(index), seeds),
                    )
                })
        });
    if arguments.print {
        batches.for_each(|(_, _, batch)| print!("{batch}"));
        return Ok(());
    }
    let tools = Tools {
        lfc: arguments.lfc.path()?,
        ocamlopt: arguments.ocamlopt,
    };
    let chosen = if arguments.modes.is_empty() {
        Mode::ALL.to_vec()
    } else {
        arguments.modes
    };
    let mut agreed = vec![0; chosen.len()];
    let mut firings = Firings::new();
    let (mut too_slow, mut differences) = (0, 0);
    for (index, seeds, batch) in batches {
        let (first, count) = (seeds.start, seeds.end - seeds.start);
        let is_used = |mode: &Mode| {
            mode.can_run(batch.dialect)
                && (*mode != Mode::Aarch64 || index % arguments.aarch64_every == 0)
        };
        let modes: Vec<Mode> = chosen.iter().copied().filter(is_used).collect();
        match tools.compare(&batch, &modes)? {
            Verdict::Same(fired) => {
                let used = chosen
                    .iter()
                    .zip(&mut agreed)
                    .filter(|(mode, _)| is_used(mode));
                used.for_each(|(_, total)| *total += count);
                for (rule, count) in fired {
                    *firings.entry(rule).or_default() += count;
                }
            }
            Verdict::TooSlow => too_slow += count,
            Verdict::Different(difference) => {
                println!("{seeds:?}: {difference}");
                let file = project::findings()?.join(format!("batch_{first}.ml"));
                fs::write(&file, batch.to_string())?;
                if !arguments.no_shrink {
                    fs::write(&file, tools.reduce(batch, &difference).to_string())?;
                }
                println!("  kept as {}", file.display());
                differences += 1;
                if differences == arguments.differences {
                    break;
                }
            }
        }
        if seeds.end % 1000 < count {
            println!("reached seed {}", seeds.end);
        }
    }
    if arguments.rules {
        for ((pass, rule), count) in firings {
            println!("{pass}: {rule} {count}");
        }
    }
    let counts: Vec<String> = chosen
        .iter()
        .zip(agreed)
        .map(|(mode, count)| format!("{} {count}", mode.name()))
        .collect();
    println!(
        "programs that agreed: {}; {too_slow} ran out of time",
        counts.join(", ")
    );
    if differences == 0 {
        Ok(())
    } else {
        Err(format!("{differences} batches differ").into())
    }
}
