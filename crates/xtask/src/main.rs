//! Developer commands, run as `cargo xtask COMMAND`. Each has a file with its `Arguments` and its `run`.

mod bench;
mod cost;
mod differential;
mod dist;
mod fuzz;
mod project;
mod scale;
mod stdlib_coverage;
mod terms;
mod try_install;

use std::process::ExitCode;

use clap::Parser;

type Error = Box<dyn std::error::Error + Send + Sync>;
type Result<T = ()> = std::result::Result<T, Error>;

/// Developer commands of lfc.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Command {
    /// Time the benchmark programs beside OCaml and Chez Scheme
    Bench(bench::Arguments),
    /// Run random programs in every mode and with OCaml, and shrink those that differ
    Differential(differential::Arguments),
    /// Check damaged programs, to find crashes or disagreements with OCaml's type checker
    Fuzz(fuzz::Arguments),
    /// Compare the library's interfaces with OCaml's
    StdlibCoverage(stdlib_coverage::Arguments),
    /// Make the release archive: the compiler, its man page, shell completions and licences
    Dist(dist::Arguments),
    /// Measure how the time and memory of a build grow with the program
    Scale(scale::Arguments),
    /// Compare the optimiser and native code with the reference machine, on random L_foc terms
    Terms(terms::Arguments),
    /// Install the last commit by path, by git and from the archive, and try each
    TryInstall(try_install::Arguments),
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Bench(arguments) => bench::run(arguments),
        Command::Differential(arguments) => differential::run(arguments),
        Command::Fuzz(arguments) => fuzz::run(arguments),
        Command::StdlibCoverage(arguments) => stdlib_coverage::run(arguments),
        Command::Dist(arguments) => dist::run(arguments),
        Command::Scale(arguments) => scale::run(arguments),
        Command::Terms(arguments) => terms::run(arguments),
        Command::TryInstall(arguments) => try_install::run(arguments),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("xtask: {error}");
            ExitCode::FAILURE
        }
    }
}
