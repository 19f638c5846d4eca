//! Format strings, parsed into directives.
//!
//! `Format`'s `@` indications take no argument and `Printf` prints them as they are, so they are
//! plain text here.

mod parse;

pub(crate) use parse::parse;

/// A string literal of a format type. Its value at run time is `source`.
#[derive(Debug)]
pub struct Format {
    pub source: Vec<u8>,
    pub directives: Vec<Directive>,
}

#[derive(Debug, PartialEq)]
pub enum Directive {
    /// Text to print, with `%%` and `%@` decoded and `%,` removed.
    Text(Vec<u8>),
    Conversion(Conversion),
    /// `%!`
    Flush,
    /// `%a`
    Printer,
    /// `%t`
    Action,
    /// `%r`, or `%_r` if `skipped`.
    Reader {
        skipped: bool,
    },
    /// `%( … %)` if `substitute`, and otherwise `%{ … %}`.
    Nested {
        directives: Vec<Directive>,
        substitute: bool,
        skipped: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Conversion {
    /// A sum of 1 for `-`, 2 for `0`, 4 for `+`, 8 for a space and 16 for `#`.
    pub flags: u8,
    /// The flag `_`, which only `Scanf` understands.
    pub skipped: bool,
    pub width: Size,
    pub precision: Size,
    /// `d` in `%5Ld`; `[` for a set of characters.
    pub letter: u8,
    pub operand: Operand,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    Absent,
    Fixed(i64),
    /// `*`: an `int` argument before the operand.
    Argument,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Int,
    Int32,
    Int64,
    NativeInt,
    Float,
    Char,
    String,
    Bool,
}
