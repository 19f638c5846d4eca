//! The ways to run a program, all of which must agree.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use std::{fmt, fs, io};

use crate::batch::Batch;
use crate::dialect::Dialect;
use crate::process::{self, Outcome};
use crate::shrink::shrink;

const BUILD_LIMIT: Duration = Duration::from_secs(600);
const RUN_LIMIT: Duration = Duration::from_secs(60);
const CHECK_LIMIT: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    Ocaml,
    Eval,
    Unoptimised,
    Optimised,
    SmallNursery,
    HeapContinuations,
    Aarch64,
}

impl Mode {
    /// The most trusted comes first.
    pub const ALL: [Mode; 7] = [
        Mode::Ocaml,
        Mode::Eval,
        Mode::Unoptimised,
        Mode::Optimised,
        Mode::SmallNursery,
        Mode::HeapContinuations,
        Mode::Aarch64,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Mode::Ocaml => "ocamlopt",
            Mode::Eval => "eval",
            Mode::Unoptimised => "O0",
            Mode::Optimised => "O2",
            Mode::SmallNursery => "nursery",
            Mode::HeapContinuations => "heap",
            Mode::Aarch64 => "aarch64",
        }
    }

    pub fn can_run(self, dialect: Dialect) -> bool {
        self != Mode::Ocaml || !dialect.has_control
    }

    fn build_flags(self) -> &'static [&'static str] {
        match self {
            Mode::Ocaml | Mode::Eval => &[],
            Mode::Unoptimised => &["-O0"],
            Mode::Optimised | Mode::SmallNursery => &["--verify", "--timings"],
            Mode::HeapContinuations => &["--heap-continuations"],
            Mode::Aarch64 => &["--target", "aarch64-unknown-linux-gnu"],
        }
    }

    fn environment(self) -> &'static [(&'static str, &'static str)] {
        match self {
            Mode::SmallNursery => &[("LFC_NURSERY", "4k"), ("LFC_GC_VERIFY", "1")],
            Mode::HeapContinuations | Mode::Aarch64 => &[("LFC_NURSERY", "4k")],
            _ => &[],
        }
    }
}

/// The compilers to compare.
pub struct Tools {
    pub lfc: PathBuf,
    pub ocamlopt: PathBuf,
}

/// How often each rule of the optimiser fired, by pass and rule.
pub type Firings = BTreeMap<(String, String), u64>;

pub enum Verdict {
    Same(Firings),
    /// The first mode ran out of time, so nothing is known.
    TooSlow,
    Different(Box<Difference>),
}

/// A mode that failed, or that printed something else than the first mode did.
pub struct Difference {
    pub reference: Mode,
    pub mode: Mode,
    pub expected: String,
    pub found: Outcome,
}

impl Tools {
    /// Runs the batch in each of the modes that can run it.
    pub fn compare(&self, batch: &Batch, modes: &[Mode]) -> io::Result<Verdict> {
        let folder = tempfile::tempdir()?;
        fs::write(folder.path().join("batch.ml"), batch.to_string())?;
        let mut first: Option<(Mode, String)> = None;
        let mut firings = Firings::new();
        for &mode in modes.iter().filter(|mode| mode.can_run(batch.dialect)) {
            let found = self.run(folder.path(), mode, &mut firings)?;
            if first.is_none() && found.has_timed_out {
                return Ok(Verdict::TooSlow);
            }
            let (reference, expected) = first.get_or_insert_with(|| (mode, found.output.clone()));
            if found.status != Some(0) || found.output != *expected {
                let difference = Difference {
                    reference: *reference,
                    mode,
                    expected: expected.clone(),
                    found,
                };
                return Ok(Verdict::Different(Box::new(difference)));
            }
        }
        Ok(Verdict::Same(firings))
    }

    /// A small batch on which the same mode goes wrong in the same way.
    pub fn reduce(&self, batch: Batch, difference: &Difference) -> Batch {
        let both = [difference.reference, difference.mode];
        // A mode that fails outright needs nothing to be compared with.
        let modes = if difference.found.status == Some(0) {
            &both[..]
        } else {
            &both[1..]
        };
        let fails = |candidate: &Batch| {
            matches!(self.compare(candidate, modes), Ok(Verdict::Different(again))
                if again.mode == difference.mode && again.found.status == difference.found.status)
        };
        let suspect = difference
            .program()
            .map(|seed| Batch::generate(batch.dialect, seed..seed + 1));
        shrink(suspect.filter(fails).unwrap_or(batch), fails)
    }

    /// What `lfc check` says of a file.
    pub fn check(&self, file: &Path) -> io::Result<Outcome> {
        process::run(Command::new(&self.lfc).arg("check").arg(file), CHECK_LIMIT)
    }

    /// What OCaml's type checker says of a file.
    pub fn check_with_ocaml(&self, file: &Path) -> io::Result<Outcome> {
        let flags = [
            "-w",
            "-a",
            "-I",
            "+str",
            "-I",
            "+unix",
            "-stop-after",
            "lambda",
            "-c",
        ];
        process::run(
            Command::new(&self.ocamlopt).args(flags).arg(file),
            CHECK_LIMIT,
        )
    }

    fn run(&self, folder: &Path, mode: Mode, firings: &mut Firings) -> io::Result<Outcome> {
        if mode == Mode::Eval {
            return process::run(
                Command::new(&self.lfc)
                    .arg("eval")
                    .arg(folder.join("batch.ml")),
                BUILD_LIMIT,
            );
        }
        let executable = folder.join(format!("batch{}", mode.build_flags().concat()));
        if !executable.exists() {
            let (compiler, verb): (_, &[&str]) = match mode {
                Mode::Ocaml => (&self.ocamlopt, &["-w", "-a", "-Oclassic"]),
                _ => (&self.lfc, &["build"]),
            };
            let mut build = Command::new(compiler);
            build
                .args(verb)
                .args(mode.build_flags())
                .arg(folder.join("batch.ml"))
                .arg("-o")
                .arg(&executable);
            let built = process::run(&mut build, BUILD_LIMIT)?;
            if built.status != Some(0) {
                return Ok(built);
            }
            count_firings(&built.errors, firings);
        }
        let mut command = Command::new(if mode == Mode::Aarch64 {
            Path::new("qemu-aarch64")
        } else {
            &executable
        });
        if mode == Mode::Aarch64 {
            command.arg(&executable);
        }
        process::run(command.envs(mode.environment().iter().copied()), RUN_LIMIT)
    }
}

/// Reads the table of `--timings`, whose rows are `PASS TIME SIZE  RULE COUNT, RULE COUNT`.
fn count_firings(table: &str, firings: &mut Firings) {
    for row in table.lines() {
        let (Some((pass, _)), Some((_, rules))) = (row.split_once(' '), row.rsplit_once("  "))
        else {
            continue;
        };
        for (rule, count) in rules.split(", ").filter_map(|entry| entry.rsplit_once(' ')) {
            if let Ok(count) = count.parse::<u64>() {
                *firings
                    .entry((pass.to_owned(), rule.to_owned()))
                    .or_default() += count;
            }
        }
    }
}

impl Difference {
    /// The seed of the program that was running when the outputs parted.
    fn program(&self) -> Option<u64> {
        let common = self
            .expected
            .lines()
            .zip(self.found.output.lines())
            .take_while(|(a, b)| a == b);
        common
            .filter_map(|(line, _)| line.strip_prefix("program ")?.parse().ok())
            .last()
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mode = self.mode.name();
        match self.found.status {
            Some(0) => write!(
                f,
                "{mode} prints something else than {}",
                self.reference.name()
            )?,
            Some(status) => write!(f, "{mode} exits with {status}")?,
            None if self.found.has_timed_out => write!(f, "{mode} runs out of time")?,
            None => write!(f, "{mode} is killed by a signal")?,
        }
        if let Some(seed) = self.program() {
            write!(f, " in program {seed}")?;
        }
        self.found
            .errors
            .lines()
            .take_while(|line| !line.ends_with("rules fired"))
            .take(4)
            .try_for_each(|line| write!(f, "\n  {line:.200}"))
    }
}
