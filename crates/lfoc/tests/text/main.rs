//! The printer, the parser, the checker and the machine, driven through the text format.

mod errors;
mod machine;
mod printing;

use lfc_source::{Diagnostic, SourceMap};
use lfoc::Program;
use lfoc::machine::{Datum, Host, Limits};
use lfoc::tables::External;

const VERSION_1: &str = include_str!("../../../../tests/cases/lfoc/version_1.lfoc");

/// Reads and checks a file. A fault is `LINE:COL: message`.
fn read(text: &str) -> Result<Program, String> {
    read_then(text, Ok)
}

fn read_then<T>(
    text: &str,
    then: impl FnOnce(Program) -> Result<T, Diagnostic>,
) -> Result<T, String> {
    let mut sources = SourceMap::new();
    let file = sources.add("test.lfoc", text.as_bytes().to_vec());
    let checked =
        lfoc::parse(&sources, file).and_then(|program| lfoc::check(&program).map(|()| program));
    checked.and_then(then).map_err(|error| {
        let place = sources.locate(error.span);
        let notes: String = error.notes.iter().flat_map(|note| ["; ", note]).collect();
        format!("{}:{}: {}{notes}", place.line, place.column, error.message)
    })
}

/// The exit status and the output of a file.
fn run(text: &str, limits: Limits) -> Result<(i32, String), String> {
    let mut host = Recorder(Vec::new());
    let status = read_then(text, |program| {
        lfoc::machine::run(&program, &mut host, limits)
    })?;
    Ok((status, String::from_utf8(host.0).unwrap()))
}

struct Recorder(Vec<u8>);

impl Host for Recorder {
    fn provides(&self, function: &External) -> bool {
        function.symbol != "absent"
    }

    fn call(
        &mut self,
        function: &External,
        arguments: &[Datum<'_>],
    ) -> Result<Datum<'static>, String> {
        use Datum::{Bytes, Float, Integer};
        match (function.symbol.as_str(), arguments) {
            ("lfc_channel_put", &[_, Integer(byte)]) => self.0.push(byte as u8),
            ("lfc_channel_write", &[_, Bytes(bytes), Integer(start), Integer(length)]) => {
                self.0
                    .extend(&bytes.borrow()[start as usize..][..length as usize]);
            }
            ("pow", &[Float(base), Float(exponent)]) => return Ok(Float(base.powf(exponent))),
            ("ldexp", &[Float(number), Integer(shift)]) => {
                return Ok(Float(number * f64::from(1 << shift)));
            }
            _ => {}
        }
        Ok(Integer(1))
    }
}
