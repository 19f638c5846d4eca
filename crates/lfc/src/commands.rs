//! The commands that compile a program. Each gives the exit status of `lfc`.

use std::ffi::OsString;
use std::fs::File;
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use lfoc::print::Notation;
use lfoc_driver::{Compiler, Error, Options, output};

use crate::arguments::{Build, Check, Colour, Emit, Eval, Input, Opt, Run};
use crate::monitor::Monitor;
use crate::process::{print, uninterrupted};
use crate::protect::protect_sources;
use crate::{pipeline, report};

pub fn build(arguments: Build, colour: Colour) -> Result<u8, Error> {
    let Build { input, emit, .. } = arguments;
    let mut options = arguments.code.added_to(arguments.optimiser.options());
    options.target = arguments.target.unwrap_or(options.target);
    let suffix = match emit {
        Emit::Exe => "",
        Emit::Obj => ".o",
        Emit::Lfoc => ".lfoc",
    };
    let path = arguments
        .output
        .unwrap_or_else(|| default_output(&input.file, suffix));
    if emit == Emit::Exe && path == Path::new("-") {
        return Err(Error::Usage(
            "an executable cannot go to standard output; name a file after -o".into(),
        ));
    }
    let mut monitor = Monitor::new(arguments.inspection, colour)?;
    compile(&input, options, &mut monitor, |compiler, program| {
        protect_sources(&path, emit == Emit::Lfoc, &input, compiler)?;
        match emit {
            Emit::Lfoc => write(
                &path,
                lfoc::print::text(&compiler.optimise(program)?, Notation::Unicode).as_bytes(),
            ),
            Emit::Obj => write(&path, &compiler.object(program)?),
            Emit::Exe => {
                let object = compiler.object(program)?;
                uninterrupted(|| compiler.link(&object, &path))
            }
        }
    })
    .map(|outcome| outcome.err().unwrap_or(0))
}

pub fn run(arguments: Run, colour: Colour) -> Result<u8, Error> {
    let options = arguments.code.added_to(arguments.optimiser.options());
    let mut monitor = Monitor::new(arguments.inspection, colour)?;
    let built = compile(&arguments.input, options, &mut monitor, unnamed_executable)?;
    built.map_or_else(Ok, |executable| {
        Err(become_program(
            &executable,
            &arguments.input.file,
            &arguments.arguments,
        ))
    })
}

/// The open file outlives its folder, so nothing is left however the program ends.
pub fn unnamed_executable(
    compiler: &mut Compiler<'_>,
    program: lfoc::Program,
) -> Result<File, Error> {
    let object = compiler.object(program)?;
    uninterrupted(|| {
        let folder = tempfile::tempdir().map_err(cannot_run)?;
        let path = folder.path().join("program");
        compiler.link(&object, &path)?;
        File::open(path).map_err(cannot_run)
    })
}

/// Replaces this process by `executable`, and returns only if that fails.
pub fn become_program(executable: &File, name: &Path, arguments: &[OsString]) -> Error {
    let mut command = Command::new(format!("/proc/self/fd/{}", executable.as_raw_fd()));
    cannot_run(command.arg0(name).args(arguments).exec())
}

fn cannot_run(error: std::io::Error) -> Error {
    Error::System(format!(
        "cannot run a program from {} (set TMPDIR to change that): {error}",
        std::env::temp_dir().display()
    ))
}

pub fn check(arguments: Check, colour: Colour) -> Result<u8, Error> {
    let mut monitor = Monitor::new(arguments.inspection, colour)?;
    Ok(compile(
        &arguments.input,
        Options::default(),
        &mut monitor,
        |_, _| Ok(()),
    )?
    .err()
    .unwrap_or(0))
}

pub fn eval(mut arguments: Eval, colour: Colour) -> Result<u8, Error> {
    let level = *arguments.optimiser.level.get_or_insert(0);
    let mut monitor = Monitor::new(arguments.inspection, colour)?;
    let compiled = compile(
        &arguments.input,
        arguments.optimiser.options(),
        &mut monitor,
        |compiler, program| {
            let program = if level == 0 {
                program
            } else {
                compiler.optimise(program)?
            };
            Ok((program, std::mem::take(&mut compiler.sources)))
        },
    )?;
    arguments.arguments.insert(0, arguments.input.file.into());
    compiled.map_or_else(Ok, |(program, sources)| {
        let status = lfoc_driver::evaluate(&program, &arguments.arguments);
        Ok(status.unwrap_or_else(|error| report(&error, &sources, colour)))
    })
}

pub fn opt(arguments: Opt, colour: Colour) -> Result<u8, Error> {
    let mut options = Options::default();
    options.passes = arguments.passes;
    let path = arguments.output.unwrap_or("-".into());
    let notation = if arguments.ascii {
        Notation::Ascii
    } else {
        Notation::Unicode
    };
    let mut monitor = Monitor::new(arguments.inspection, colour)?;
    compile(
        &arguments.input,
        options,
        &mut monitor,
        |compiler, program| {
            protect_sources(&path, true, &arguments.input, compiler)?;
            write(
                &path,
                lfoc::print::text(&compiler.optimise(program)?, notation).as_bytes(),
            )
        },
    )
    .map(|outcome| outcome.err().unwrap_or(0))
}

pub fn passes() -> Result<u8, Error> {
    let stages = pipeline::stages();
    let width = stages
        .iter()
        .map(|stage| stage.name.len())
        .max()
        .unwrap_or(0);
    for stage in stages {
        let level = stage
            .level
            .map_or(String::new(), |level| format!("-O{level}"));
        print(format!("{:width$}  {level:3}  {}\n", stage.name, stage.summary).as_bytes())?;
    }
    Ok(0)
}

/// Reads the program and hands it to `rest`. If either fails, shows why and gives the exit status.
pub fn compile<T>(
    input: &Input,
    mut options: Options,
    monitor: &mut Monitor,
    rest: impl FnOnce(&mut Compiler<'_>, lfoc::Program) -> Result<T, Error>,
) -> Result<Result<T, u8>, Error> {
    let colour = monitor.colour;
    options.verify = monitor.verify;
    options.validate()?;
    let mut compiler = Compiler::new(options);
    compiler.observe(monitor);
    let mut warnings = Vec::new();
    let program = pipeline::read(&mut compiler, input, &mut warnings);
    // An error hides the warnings, which are often only its echo.
    if program.is_ok() {
        for warning in warnings {
            crate::process::print_error(&warning.render(&compiler.sources, colour.on_stderr()));
        }
    }
    let outcome = program.and_then(|program| rest(&mut compiler, program));
    let outcome = outcome.map_err(|error| report(&error, &compiler.sources, colour));
    monitor.conclude(outcome.is_ok());
    Ok(outcome)
}

/// Writes the file at `path`, or standard output if that is `-`.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    if path == Path::new("-") {
        print(bytes)
    } else {
        uninterrupted(|| output::write(path, bytes))
    }
}

/// The stem of `source` and then `suffix`, in the current folder.
pub fn default_output(source: &Path, suffix: &str) -> PathBuf {
    let mut name = source.file_stem().unwrap_or_default().to_owned();
    name.push(suffix);
    Path::new(".").join(name)
}
