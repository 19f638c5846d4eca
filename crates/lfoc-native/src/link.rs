//! From an object to an executable, through the system's C compiler.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{fmt, fs, io};

use crate::Target;

#[derive(Clone, Debug, Default)]
pub struct LinkOptions {
    pub target: Target,
    /// Uses no shared library. An executable for another machine never does.
    pub is_static: bool,
    /// C sources, objects and archives.
    pub files: Vec<PathBuf>,
    /// As for `-l`.
    pub libraries: Vec<String>,
}

#[derive(Debug)]
pub enum LinkError {
    MissingLinker(Target),
    /// What the linker said.
    Failed(String),
    Io(io::Error),
}

/// Writes the executable to `output`, which a failure may leave incomplete.
pub fn link(object: &[u8], options: &LinkOptions, output: &Path) -> Result<(), LinkError> {
    let target = options.target;
    let folder = tempfile::Builder::new().prefix("lfc-link").tempdir()?;
    let (program, runtime) = (
        folder.path().join("program.o"),
        folder.path().join("runtime.o"),
    );
    fs::write(&program, object)?;
    match lfc_runtime::object(target.architecture()) {
        Some(bytes) => fs::write(&runtime, bytes)?,
        None => compile_runtime(target, folder.path())?,
    }

    let mut command = compiler(target);
    command.env("TMPDIR", folder.path());
    command.args([
        "-O2",
        "-no-pie",
        "-Wl,--gc-sections,--as-needed,-z,noseparate-code",
    ]);
    if options.files.is_empty() && options.libraries.is_empty() {
        command.arg("-fno-use-linker-plugin");
    }
    if options.is_static || target != Target::HOST {
        command.arg("-static");
    }
    command
        .arg("-o")
        .arg(operand(output))
        .arg(operand(&program))
        .arg(operand(&runtime));
    command.args(options.files.iter().map(|file| operand(file)));
    command.args(
        options
            .libraries
            .iter()
            .map(|library| format!("-l{library}")),
    );
    run(command.arg("-lm"), target)
}

/// For a target whose compiler was installed after lfc was built.
fn compile_runtime(target: Target, folder: &Path) -> Result<(), LinkError> {
    let mut command = compiler(target);
    command
        .current_dir(folder)
        .args(lfc_runtime::FLAGS)
        .args(["-o", "runtime.o"]);
    for (name, text) in lfc_runtime::SOURCES {
        fs::write(folder.join(name), text)?;
        if lfc_runtime::is_compiled(name, target.architecture()) {
            command.arg(name);
        }
    }
    run(&mut command, target)
}

fn compiler_name(target: Target) -> String {
    if target == Target::HOST {
        "cc".to_owned()
    } else {
        format!("{}-linux-gnu-gcc", target.architecture())
    }
}

fn compiler(target: Target) -> Command {
    let mut command = Command::new(compiler_name(target));
    command.stdin(Stdio::null());
    command
}

/// A path that cannot be taken for a flag, or for a file of flags.
fn operand(path: &Path) -> OsString {
    Path::new(".").join(path).into_os_string()
}

fn run(command: &mut Command, target: Target) -> Result<(), LinkError> {
    match command.output() {
        Ok(output) if output.status.success() => Ok(()),
        Ok(output) => Err(LinkError::Failed(
            String::from_utf8_lossy(&output.stderr)
                .trim_end()
                .to_owned(),
        )),
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            Err(LinkError::MissingLinker(target))
        }
        Err(error) => Err(error.into()),
    }
}

impl From<io::Error> for LinkError {
    fn from(error: io::Error) -> LinkError {
        LinkError::Io(error)
    }
}

impl fmt::Display for LinkError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            LinkError::MissingLinker(target) => {
                let package = match target {
                    _ if *target == Target::HOST => "gcc",
                    Target::X86_64 => "gcc-x86-64-linux-gnu",
                    Target::Aarch64 => "gcc-aarch64-linux-gnu",
                };
                let compiler = compiler_name(*target);
                write!(
                    formatter,
                    "cannot link for {target}: `{compiler}` is not on the PATH; "
                )?;
                write!(
                    formatter,
                    "on Debian and Ubuntu, install the package {package}"
                )
            }
            LinkError::Failed(message) => write!(formatter, "linking failed:\n{message}"),
            LinkError::Io(error) => write!(formatter, "cannot link: {error}"),
        }
    }
}

impl std::error::Error for LinkError {}
