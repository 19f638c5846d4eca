//! Tests of the `lfc` command, as a user calls it. Each works in a [`Folder`] of its own.

mod calculi;
mod command_line;
mod debugging;
mod dumps;
mod explore;
mod externals;
mod installation;
mod lfoc_files;
mod nothing_lost;
mod runtime;
mod saved_files;
mod scale;
#[path = "../support/mod.rs"]
mod support;
mod warnings;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use support::{LFC, finish};

const HELLO: &str = "let () = print_endline \"hello\"\n";

/// A working folder, and a second one that serves as `TMPDIR`.
struct Folder {
    work: TempDir,
    temporary: TempDir,
}

/// How a command ended.
#[derive(Debug)]
struct Ran {
    /// `None` after a signal.
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder {
            work: TempDir::new().unwrap(),
            temporary: TempDir::new().unwrap(),
        };
        files
            .iter()
            .for_each(|(name, text)| folder.write(name, text));
        folder
    }

    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.work.path().join(name)
    }

    fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// The names in the working folder and in `TMPDIR`, sorted.
    fn files(&self) -> Vec<String> {
        let entries = [&self.work, &self.temporary]
            .into_iter()
            .flat_map(|folder| fs::read_dir(folder).unwrap());
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command
            .current_dir(&self.work)
            .env("TMPDIR", self.temporary.path());
        command
    }

    /// Runs `lfc` with `words`, which are split and unquoted as by a shell.
    fn lfc(&self, words: &str) -> Ran {
        Ran::of(self.command(LFC).args(shlex::split(words).unwrap()))
    }

    /// Runs a program that has been built here.
    fn run(&self, name: &str) -> Ran {
        Ran::of(&mut self.command(self.path(name)))
    }
}

impl Ran {
    fn of(command: &mut Command) -> Ran {
        let output = finish(command, b"");
        let [stdout, stderr] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Ran {
            status: output.status.code(),
            stdout,
            stderr,
        }
    }

    /// The standard output of a command that must have succeeded.
    #[track_caller]
    fn succeeds(self) -> String {
        assert_eq!(self.status, Some(0), "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    /// Asserts that the command ended with `status` and wrote `message` to standard error.
    #[track_caller]
    fn fails(self, status: i32, message: &str) {
        assert!(
            self.status == Some(status) && self.stderr.contains(message),
            "wanted status {status} and `{message}`: {self:#?}"
        );
    }
}
