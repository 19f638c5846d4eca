//! Builds and runs every program under `tests/` and `examples/`, in every mode. A test is named
//! `MODE::PATH`, so `cargo test --test cases -- O0::conformance/core` runs one folder in one mode.
//!
//! | beside `NAME.ml` or `NAME.lfoc` | holds |
//! | --- | --- |
//! | `NAME.out` | the exact standard output |
//! | `NAME.exit` | the exit status, if it is not 0 |
//! | `NAME.in`, `NAME.args` | the standard input, and the arguments |
//! | `NAME.reject` | the line at which lfc must refuse the program |
//! | `NAME.err` | lines that must each be found in what lfc and the program write to standard error |
//! | `NAME.skip` | lines `MODE: reason`, for the modes in which the program makes no sense or is too slow |
//!
//! A source with neither `.out`, `.exit` nor `.reject` must be a module beside a `main.ml`.

mod support;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Output};

use libtest_mimic::{Arguments, Failed, Trial};
use similar::TextDiff;

use support::{AARCH64, AARCH64_TOOLS, LFC, finish, installed, project};

#[derive(Clone, Copy, PartialEq)]
enum Route {
    Native,
    /// Through `--emit lfoc`.
    Text,
    Qemu,
    Machine,
}

type Environment = &'static [(&'static str, &'static str)];

struct Mode {
    name: &'static str,
    route: Route,
    flags: &'static [&'static str],
    /// The executable is run once under each.
    environments: &'static [Environment],
}

const PLAIN: &[Environment] = &[&[]];
const ALSO_SMALL_NURSERY: &[Environment] = &[&[], &[("LFC_NURSERY", "4k")]];

#[rustfmt::skip]
const MODES: &[Mode] = &[
    Mode { name: "O2", route: Route::Native, flags: &["--verify"], environments: ALSO_SMALL_NURSERY },
    Mode { name: "O1", route: Route::Native, flags: &["-O1", "-g"], environments: PLAIN },
    Mode { name: "O0", route: Route::Native, flags: &["-O0", "--verify"], environments: ALSO_SMALL_NURSERY },
    Mode { name: "heap", route: Route::Native, flags: &["--heap-continuations"], environments: ALSO_SMALL_NURSERY },
    Mode { name: "aarch64", route: Route::Qemu, flags: &["--target", AARCH64], environments: PLAIN },
    Mode { name: "lfoc", route: Route::Text, flags: &[], environments: PLAIN },
    Mode { name: "eval", route: Route::Machine, flags: &[], environments: PLAIN },
];

fn main() -> ExitCode {
    let has_qemu = installed(AARCH64_TOOLS);
    let mut trials = Vec::new();
    let mut all = sources(&project("examples"));
    all.retain(|source| source.with_extension("out").exists());
    all.extend(sources(&project("tests")));
    for source in all {
        let name = source
            .strip_prefix(project("tests"))
            .or(source.strip_prefix(project("")))
            .unwrap()
            .with_extension("");
        let case = Case { source };
        if case.is_helper_module() {
            continue;
        }
        if case.has("reject") {
            trials.push(Trial::test(
                format!("reject::{}", name.display()),
                move || case.is_refused(),
            ));
            continue;
        }
        if name.starts_with("bench") {
            trials.push(Trial::test(format!("O2::{}", name.display()), move || {
                case.runs(&Mode {
                    environments: PLAIN,
                    ..MODES[0]
                })
            }));
            continue;
        }
        for mode in MODES.iter().filter(|mode| !case.skips(mode)) {
            let case = case.clone();
            let trial = Trial::test(format!("{}::{}", mode.name, name.display()), move || {
                case.runs(mode)
            });
            trials.push(trial.with_ignored_flag(mode.route == Route::Qemu && !has_qemu));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn sources(folder: &Path) -> Vec<PathBuf> {
    let mut entries: Vec<_> = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    entries.sort();
    let is_source = |path: &PathBuf| {
        path.extension()
            .is_some_and(|extension| extension == "ml" || extension == "lfoc")
    };
    entries
        .into_iter()
        .flat_map(|path| {
            if path.is_dir() {
                sources(&path)
            } else {
                vec![path]
            }
        })
        .filter(is_source)
        .collect()
}

#[derive(Clone)]
struct Case {
    source: PathBuf,
}

impl Case {
    fn runs(&self, mode: &Mode) -> Result<(), Failed> {
        if !self.has_expectation() {
            return Err("there is no .out, .exit or .reject beside it".into());
        }
        let scratch = tempfile::tempdir()?;
        let executable = scratch.path().join("program");
        let messages = self.build(mode, &executable)?;
        for &environment in mode.environments {
            let mut command = Command::new(match mode.route {
                Route::Machine => Path::new(LFC),
                Route::Qemu => Path::new("qemu-aarch64"),
                Route::Native | Route::Text => &executable,
            });
            match mode.route {
                Route::Machine => command.arg("eval").arg(&self.source).arg("--"),
                Route::Qemu => command.arg(&executable),
                Route::Native | Route::Text => &mut command,
            };
            command.args(shlex::split(&self.text("args")).ok_or("the .args file is malformed")?);
            let ran = finish(
                command
                    .current_dir(&scratch)
                    .envs(environment.iter().copied()),
                &self.beside("in"),
            );
            self.judge(&ran, &messages)
                .map_err(|fault| format!("with the environment {environment:?}: {fault}"))?;
        }
        Ok(())
    }

    /// Makes the executable, if the mode has one, and gives the compiler's warnings.
    fn build(&self, mode: &Mode, executable: &Path) -> Result<String, Failed> {
        let build = |source: &Path, flags: &[&str], output: &Path| {
            let built = finish(
                Command::new(LFC)
                    .arg("build")
                    .arg(source)
                    .args(flags)
                    .arg("-o")
                    .arg(output),
                b"",
            );
            let messages = String::from_utf8_lossy(&built.stderr).into_owned();
            if built.status.success() {
                Ok(messages)
            } else {
                Err(format!("the build ended with {}\n{messages}", built.status))
            }
        };
        Ok(match mode.route {
            Route::Machine => String::new(),
            Route::Native | Route::Qemu => build(&self.source, mode.flags, executable)?,
            Route::Text => {
                let text = executable.with_extension("lfoc");
                build(&self.source, &["--emit", "lfoc"], &text)?
                    + &build(&text, mode.flags, executable)?
            }
        })
    }

    fn judge(&self, ran: &Output, build_messages: &str) -> Result<(), String> {
        let errors = String::from_utf8_lossy(&ran.stderr);
        let status = if self.has("exit") {
            self.text("exit").trim().parse().unwrap()
        } else {
            0
        };
        if ran.status.code() != Some(status) {
            return Err(format!(
                "wanted status {status}, but it ended with {}\n{errors}",
                ran.status
            ));
        }
        if ran.stdout != self.beside("out") {
            let (expected, actual) = (
                self.text("out"),
                String::from_utf8_lossy(&ran.stdout).into_owned(),
            );
            let difference = TextDiff::from_lines(&expected, &actual)
                .unified_diff()
                .header("expected", "actual")
                .to_string();
            return Err(format!("wrong output\n{difference:.4000}"));
        }
        self.finds_messages(&format!("{build_messages}{errors}"))
    }

    fn is_refused(&self) -> Result<(), Failed> {
        let scratch = tempfile::tempdir()?;
        let built = finish(
            Command::new(LFC)
                .arg("build")
                .arg(&self.source)
                .current_dir(&scratch),
            b"",
        );
        let messages = String::from_utf8_lossy(&built.stderr);
        let place = format!("{}:{}:", self.source.display(), self.text("reject").trim());
        if built.status.code() != Some(1) || !messages.starts_with(&place) {
            return Err(format!(
                "wanted status 1 and an error at {place}\nbut it ended with {}\n{messages}",
                built.status
            )
            .into());
        }
        if fs::read_dir(&scratch)?.next().is_some() {
            return Err("the failed build left a file".into());
        }
        Ok(self.finds_messages(&messages)?)
    }

    fn finds_messages(&self, messages: &str) -> Result<(), String> {
        match self
            .text("err")
            .lines()
            .find(|line| !messages.contains(line))
        {
            Some(missing) => Err(format!("standard error lacks `{missing}`\n{messages}")),
            None => Ok(()),
        }
    }

    fn has_expectation(&self) -> bool {
        ["out", "exit", "reject"]
            .iter()
            .any(|extension| self.has(extension))
    }

    fn is_helper_module(&self) -> bool {
        let main = self.source.with_file_name("main.ml");
        !self.has_expectation() && main != self.source && main.exists()
    }

    fn skips(&self, mode: &Mode) -> bool {
        self.text("skip").lines().any(|line| {
            line.split_once(':')
                .is_some_and(|(name, _)| name == mode.name)
        })
    }

    fn has(&self, extension: &str) -> bool {
        self.source.with_extension(extension).exists()
    }

    fn beside(&self, extension: &str) -> Vec<u8> {
        fs::read(self.source.with_extension(extension)).unwrap_or_default()
    }

    fn text(&self, extension: &str) -> String {
        String::from_utf8_lossy(&self.beside(extension)).into_owned()
    }
}
