//! Developer commands, run as `cargo xtask COMMAND`. Each has a file with its `Arguments` and its `run`.

mod dist;
mod project;
mod scale;
mod terms;
mod try_install;

use std::process::ExitCode;

use clap::Parser;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// Developer commands of lfc.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Command {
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
