//! A compiler for a small Scheme, on the public API of `lfoc-driver`. `docs/back-end.md` explains it.

mod expand;
mod read;
mod translate;

use std::path::Path;
use std::process::ExitCode;
use std::{env, fs};

use lfoc_driver::lfoc::Program;
use lfoc_driver::lfoc::print::{Notation, text};
use lfoc_driver::{Compiler, Error, Options, evaluate};

const USAGE: &str = "usage: scheme eval FILE | scheme lfoc FILE | scheme build FILE OUT [TARGET]";

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let mut options = Options::default();
    if let ["build", _, _, target] = arguments[..] {
        match target.parse() {
            Ok(target) => options.target = target,
            Err(message) => {
                eprintln!("{message}");
                return ExitCode::from(2);
            }
        }
    }
    let mut compiler = Compiler::new(options);
    ExitCode::from(run(&mut compiler, &arguments).unwrap_or_else(|error| {
        eprint!("{}", error.render(&compiler.sources, false));
        if matches!(error, Error::Usage(_)) {
            2
        } else {
            1
        }
    }))
}

fn run(compiler: &mut Compiler<'_>, arguments: &[&str]) -> Result<u8, Error> {
    match *arguments {
        ["eval", file] => return evaluate(&front_end(compiler, file)?, &[file.into()]),
        ["lfoc", file] => print!("{}", text(&front_end(compiler, file)?, Notation::Unicode)),
        ["build", file, output] | ["build", file, output, _] => {
            let program = front_end(compiler, file)?;
            compiler.executable(program, Path::new(output))?;
        }
        _ => return Err(Error::Usage(USAGE.to_owned())),
    }
    Ok(0)
}

fn front_end(compiler: &mut Compiler<'_>, file: &str) -> Result<Program, Error> {
    let source = fs::read_to_string(file)
        .map_err(|error| Error::Usage(format!("cannot read {file}: {error}")))?;
    let runtime = compiler.parse("runtime.lfoc", include_str!("runtime.lfoc"))?;
    let mut bodies = Vec::new();
    for (name, text) in [
        ("library.scm", include_str!("library.scm")),
        (file, &source),
    ] {
        let file = compiler.sources.add(name, text.as_bytes().to_vec());
        bodies.push(read::read(file, text)?);
    }
    let program = translate::translate(runtime, &expand::program(&bodies[0], &bodies[1])?)?;
    compiler.check(&program)?;
    Ok(program)
}
