//! The ways to run a term that are compared with the reference machine.

use std::fs::{self, File};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::Command;
use std::time::{Duration, Instant};

use lfoc_driver::lfoc::machine::{self, Datum, Host, Limits};
use lfoc_driver::lfoc::print::{Notation, listing, text};
use lfoc_driver::lfoc::tables::External;
use lfoc_driver::lfoc::{self, Program};
use lfoc_driver::{Compiler, Options, SourceMap, Target};

use super::mutate::mutate;
use crate::Result;

#[derive(Clone, Copy, PartialEq, Debug, clap::ValueEnum)]
pub enum Route {
    /// Print and parse
    Text,
    /// Parse, check and run damaged copies of the text
    Damage,
    /// Optimise at -O1, checking after each pass, and run on the machine
    O1,
    /// The same at -O2
    O2,
    /// Compile at -O0
    NativeO0,
    /// Compile at -O1
    NativeO1,
    /// Compile at -O2
    Native,
    /// Compile with --heap-continuations, at -O0 or -O2 as the seed says
    Heap,
    /// Compile for aarch64 at -O0 or -O2, and run under qemu
    Aarch64,
}

#[derive(PartialEq, Debug)]
pub struct Behaviour {
    pub status: u8,
    pub output: Vec<u8>,
}

impl Route {
    /// How the term goes wrong by this route, if it has a meaning on the machine.
    pub fn fault(self, program: &Program, seed: u64) -> Option<String> {
        let expected = observe(program).ok()?;
        match catch_unwind(AssertUnwindSafe(|| self.follow(program, seed))) {
            Ok(Ok(seen)) => {
                (seen != expected).then(|| format!("expected {expected:?}, but got {seen:?}"))
            }
            Ok(Err(error)) => Some(error.to_string()),
            Err(_) => Some("a panic".to_owned()),
        }
    }

    fn follow(self, program: &Program, seed: u64) -> Result<Behaviour> {
        let notation = if seed.is_multiple_of(2) {
            Notation::Ascii
        } else {
            Notation::Unicode
        };
        let mut options = Options::default();
        options.verify = true;
        options.heap_continuations = self == Route::Heap;
        options.level = match self {
            Route::O1 | Route::NativeO1 => 1,
            Route::NativeO0 => 0,
            Route::Heap | Route::Aarch64 if seed.is_multiple_of(2) => 0,
            _ => 2,
        };
        if self == Route::Aarch64 {
            options.target = Target::Aarch64;
        }
        match self {
            Route::Text => Ok(observe(&reread(program, notation)?)?),
            Route::Damage => {
                damage(&text(program, notation), seed)?;
                Ok(observe(program)?)
            }
            Route::O1 | Route::O2 => Ok(observe(&reread(
                &Compiler::new(options).optimise(program.clone())?,
                notation,
            )?)?),
            Route::NativeO0 | Route::NativeO1 | Route::Native | Route::Heap | Route::Aarch64 => {
                execute(program, options)
            }
        }
    }
}

pub fn read(source: &[u8]) -> std::result::Result<Program, String> {
    let mut sources = SourceMap::new();
    let file = sources.add("term.lfoc", source.to_vec());
    let program =
        lfoc::parse(&sources, file).and_then(|program| lfoc::check(&program).map(|()| program));
    program.map_err(|error| error.render(&sources, false))
}

/// Prints and parses a term, and checks that nothing in it has changed.
fn reread(program: &Program, notation: Notation) -> Result<Program> {
    let printed = text(program, notation);
    let copy = read(printed.as_bytes())?;
    if text(&copy, notation) != printed || outline(&copy) != outline(program) {
        return Err("printing and parsing changed the term".into());
    }
    Ok(copy)
}

/// The number of parts, and the formula of each binder: what the printer might leave out unseen.
fn outline(program: &Program) -> (usize, Vec<String>) {
    let (parts, mut tables) = (program.preorder(), program.tables.clone());
    let mut formulas = Vec::new();
    for &part in &parts {
        program.for_each_binder(part, |binder| {
            let formula = binder.formula(&mut tables);
            formulas.push(lfoc::print::describe(&tables.formulas, formula));
        });
    }
    (parts.len(), formulas)
}

/// A damaged file that is still well typed may be stuck, but it prints and runs without a panic.
fn damage(source: &str, seed: u64) -> Result {
    let mut random = fastrand::Rng::with_seed(seed);
    for _ in 0..30 {
        if let Ok(program) = read(&mutate(source, &mut random)) {
            listing(&program);
            if observe(&program) != observe(&reread(&program, Notation::Ascii)?) {
                return Err("a damaged term changed its meaning when printed".into());
            }
        }
    }
    Ok(())
}

/// What the term does on the reference machine.
pub fn observe(program: &Program) -> std::result::Result<Behaviour, String> {
    let mut channel = Channel::default();
    let limits = Limits {
        steps: 50_000,
        heap_bytes: 1 << 26,
        ..Limits::default()
    };
    let status = machine::run(program, &mut channel, limits).map_err(|error| error.message)?;
    channel.written.truncate(channel.flushed);
    Ok(Behaviour {
        status: status as u8,
        output: channel.written,
    })
}

#[derive(Default)]
struct Channel {
    written: Vec<u8>,
    flushed: usize,
}

impl Host for Channel {
    fn provides(&self, function: &External) -> bool {
        ["lfc_channel_put", "lfc_flush_all"].contains(&function.symbol.as_str())
    }

    fn call(
        &mut self,
        _: &External,
        arguments: &[Datum<'_>],
    ) -> std::result::Result<Datum<'static>, String> {
        match *arguments {
            [Datum::Integer(1), Datum::Integer(byte)] => self.written.push(byte as u8),
            [] => self.flushed = self.written.len(),
            _ => return Err("only standard output can be written".to_owned()),
        }
        Ok(Datum::Integer(0))
    }
}

fn execute(program: &Program, options: Options) -> Result<Behaviour> {
    const PATIENCE: Duration = Duration::from_secs(10);
    let folder = tempfile::tempdir()?;
    let (executable, output) = (folder.path().join("term"), folder.path().join("output"));
    let mut command = Command::new(&executable);
    if options.target != Options::default().target {
        command = Command::new("qemu-aarch64");
        command.arg(&executable);
    }
    Compiler::new(options).executable(program.clone(), &executable)?;
    let mut child = command
        .env("LFC_NURSERY", "4k")
        .stdout(File::create(&output)?)
        .spawn()?;
    let start = Instant::now();
    while child.try_wait()?.is_none() && start.elapsed() < PATIENCE {
        std::thread::sleep(Duration::from_millis(2));
    }
    child.kill()?;
    let status = child.wait()?;
    let status = status
        .code()
        .ok_or_else(|| format!("the program ended by {status}"))?;
    Ok(Behaviour {
        status: status as u8,
        output: fs::read(output)?,
    })
}
