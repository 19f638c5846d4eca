//! The `lfc` command. `pipeline` lists the stages; `arguments` is the command line.

mod arguments;
mod calc;
mod commands;
mod dump;
mod explore;
mod manual;
mod memory;
mod monitor;
mod pipeline;
mod process;
mod progress;
mod protect;
mod prove;

use std::process::ExitCode;

use clap::Parser;
use lfc_source::SourceMap;
use lfoc_driver::Error;
use lfoc_driver::runner::guarded;

use arguments::{Arguments, Colour, Command};

fn main() -> ExitCode {
    process::prepare();
    memory::with_room(obey)
}

fn obey() -> ExitCode {
    let Arguments {
        command,
        color: colour,
    } = Arguments::parse();
    let outcome = guarded("lfc", || match command {
        Command::Build(arguments) => commands::build(arguments, colour),
        Command::Run(arguments) => commands::run(arguments, colour),
        Command::Check(arguments) => commands::check(arguments, colour),
        Command::Eval(arguments) => commands::eval(arguments, colour),
        Command::Opt(arguments) => commands::opt(arguments, colour),
        Command::Explore(arguments) => explore::run(arguments, colour),
        Command::Calc(arguments) => calc::run(arguments, colour),
        Command::Prove(arguments) => prove::run(arguments, colour),
        Command::Passes => commands::passes(),
        Command::Completions { shell } => manual::completions(shell),
        Command::Man => manual::man_page(),
    });
    ExitCode::from(outcome.unwrap_or_else(|error| report(&error, &SourceMap::new(), colour)))
}

/// Shows `error`, and gives the exit status that goes with it.
fn report(error: &Error, sources: &SourceMap, colour: Colour) -> u8 {
    process::print_error(&error.render(sources, colour.on_stderr()));
    match error {
        Error::Usage(_) => 2,
        Error::Internal { .. } => {
            process::print_error(&process::last_panic());
            70
        }
        _ => 1,
    }
}
