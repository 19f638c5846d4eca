//! Expands calls of `Printf` on literal formats into calls of `Lfc_convert`, so that most programs
//! neither interpret a format nor carry the interpreter.

use lfoc::Formula;
use ml_types::format::{Conversion, Directive, Operand, Size};
use ml_types::tree::ExpressionKind;
use rustc_hash::FxHashMap;

use crate::Lowerer;
use crate::application::{Outcome, Spine};
use crate::builder::Datum;
use crate::scope::{DeferredId, Meaning};

const ABSENT_PRECISION: i64 = i64::MIN >> 1;

#[derive(Clone, Copy, PartialEq)]
enum Printer {
    /// To the channel of this name in `Stdlib`.
    Standard(&'static str),
    Channel,
    Buffer,
    String,
    /// To a string, which goes to the first argument.
    Continuation,
}

impl Printer {
    /// How many arguments come before the format.
    fn format_position(self) -> usize {
        (!matches!(self, Printer::Standard(_) | Printer::String)).into()
    }
}

/// The definitions of `Printf` that are expanded, under whatever name they are reached.
#[derive(Default)]
pub(crate) struct Printers(FxHashMap<DeferredId, Printer>);

/// How many arguments a directive takes, if it is one that is expanded.
fn argument_count(directive: &Directive) -> Option<usize> {
    match directive {
        Directive::Text(_) | Directive::Flush => Some(0),
        Directive::Action => Some(1),
        Directive::Printer => Some(2),
        Directive::Conversion(conversion) => {
            let is_plain = match conversion.operand {
                _ if conversion.skipped || b"[nlLN".contains(&conversion.letter) => false,
                Operand::Char => {
                    conversion.width == Size::Absent && conversion.precision == Size::Absent
                }
                Operand::String | Operand::Bool => conversion.precision == Size::Absent,
                _ => true,
            };
            let sizes = [conversion.width, conversion.precision];
            is_plain.then(|| 1 + sizes.iter().filter(|&&size| size == Size::Argument).count())
        }
        Directive::Reader { .. } | Directive::Nested { .. } => None,
    }
}

impl<'t> Lowerer<'t> {
    pub(crate) fn find_printers(&mut self) {
        for (name, printer) in [
            ("printf", Printer::Standard("stdout")),
            ("eprintf", Printer::Standard("stderr")),
            ("fprintf", Printer::Channel),
            ("bprintf", Printer::Buffer),
            ("sprintf", Printer::String),
            ("ksprintf", Printer::Continuation),
        ] {
            if let Meaning::Deferred(id, _) = self.library_meaning("Printf", name) {
                self.printers.0.insert(id, printer);
            }
        }
    }

    /// Nothing is printed until the last argument arrives, so a partial application is a closure.
    pub(crate) fn expand_printf(&mut self, spine: &Spine<'t>) -> Option<Outcome<'t>> {
        let Some(Meaning::Deferred(id, _)) = spine.meaning else {
            return None;
        };
        let printer = *self.printers.0.get(&id)?;
        let position = printer.format_position();
        let ExpressionKind::Format(format) = &spine.arguments.get(position)?.kind else {
            return None;
        };
        let directives = &format.directives;
        let needed: usize = directives.iter().map(argument_count).sum::<Option<_>>()?;
        let mut given = self.values(spine.arguments[position + 1..].iter().copied());
        let target = match printer {
            Printer::Standard(channel) => self.library_value("Stdlib", channel),
            Printer::String => Datum::UNIT,
            _ => self.value(spine.arguments[0]),
        };
        if given.len() >= needed {
            return Some(self.print(printer, target, directives, &given));
        }
        let closure = self.closure(needed - given.len(), |this, missing, result| {
            given.extend(missing);
            let outcome = this.print(printer, target, directives, &given);
            this.outcome_tail(outcome, result)
        });
        Some(Outcome::Value(closure))
    }

    fn print(
        &mut self,
        printer: Printer,
        target: Datum,
        directives: &[Directive],
        arguments: &[Datum],
    ) -> Outcome<'t> {
        let is_string = matches!(printer, Printer::String | Printer::Continuation);
        let passed = if is_string { Datum::UNIT } else { target };
        let mut arguments = arguments.iter().copied();
        let mut next = || arguments.next().unwrap_or(Datum::UNIT);
        let mut pieces = Vec::new();
        for directive in directives {
            let piece = match directive {
                Directive::Text(text) => self.string(text),
                Directive::Conversion(conversion) => self.conversion(conversion, &mut next),
                Directive::Printer | Directive::Action => {
                    let (callee, mut operands) = (next(), vec![passed]);
                    if *directive == Directive::Printer {
                        operands.push(next());
                    }
                    let piece = self.call(callee, &operands, Formula::ANY);
                    if !is_string {
                        continue;
                    }
                    piece
                }
                Directive::Flush if !is_string && printer != Printer::Buffer => {
                    self.call_library("Stdlib", "flush", &[target]);
                    continue;
                }
                _ => continue,
            };
            if is_string {
                pieces.push(piece);
            } else if printer == Printer::Buffer {
                self.call_library("Buffer", "add_string", &[target, piece]);
            } else {
                self.call_library("Stdlib", "output_string", &[target, piece]);
            }
        }
        if !is_string {
            return Outcome::Value(Datum::UNIT);
        }
        let text = match (&pieces[..], directives) {
            (&[fresh], [Directive::Conversion(only)]) if only.operand == Operand::Int => fresh,
            _ => {
                let pieces = self.list_of(&pieces);
                let concat = self.library_value("Lfc_convert", "concat");
                self.call(concat, &[pieces], Formula::BYTES)
            }
        };
        match printer {
            Printer::Continuation => {
                Outcome::Call(target, [text].into_iter().chain(arguments).collect())
            }
            _ => Outcome::Value(text),
        }
    }

    fn conversion(&mut self, conversion: &Conversion, next: &mut impl FnMut() -> Datum) -> Datum {
        let mut size = |size, absent| match size {
            Size::Absent => Datum::int(absent),
            Size::Fixed(number) => Datum::int(number),
            Size::Argument => next(),
        };
        let width = size(conversion.width, 0);
        let precision = size(conversion.precision, ABSENT_PRECISION);
        let value = next();
        let flags = Datum::int(conversion.flags.into());
        let is_bare = conversion.flags == 0
            && conversion.width == Size::Absent
            && conversion.precision == Size::Absent;
        let number = [
            flags,
            width,
            precision,
            Datum::int(conversion.letter.into()),
            value,
        ];
        let (name, arguments): (_, &[Datum]) = match (conversion.operand, conversion.letter) {
            (Operand::String, b's') if is_bare => return value,
            (Operand::String, b's') => ("string", &[flags, width, value]),
            (Operand::String, _) => ("quoted_string", &[flags, width, value]),
            (Operand::Bool, _) => ("bool", &[flags, width, value]),
            (Operand::Char, b'c') => ("char", &[value]),
            (Operand::Char, _) => ("quoted_char", &[value]),
            (Operand::Int, b'd' | b'i') if is_bare => ("decimal", &[value]),
            (Operand::Int, _) => ("int", &number),
            (Operand::Int32, _) => ("int32", &number),
            (Operand::Int64, _) => ("int64", &number),
            (Operand::NativeInt, _) => ("nativeint", &number),
            (Operand::Float, b'F' | b'h' | b'H') => ("float", &number),
            (Operand::Float, _) => ("plain_float", &number),
        };
        let convert = self.library_value("Lfc_convert", name);
        self.call(convert, arguments, Formula::BYTES)
    }
}
