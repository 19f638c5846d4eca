//! The type of a format: `(arguments, channel, printed, readers, after_readers, result) format6`.

use lfc_source::{Diagnostic, Span};
use ml_syntax::ast::ArgumentLabel;

use super::{Checked, Checker, Expected};
use crate::format::{self, Directive, Format, Operand, Size};
use crate::tree::{ExpressionKind, Type};

/// The first and the fourth parameter of `format6`, built from the last directive backwards.
#[derive(Clone, Copy)]
struct Demands {
    arguments: Type,
    readers: Type,
}

/// The types that `%a` prints and `%r` reads. A `%( … %)` goes over its own twice: for the format
/// that it takes, and for that format's arguments.
#[derive(Default)]
struct Values {
    types: Vec<Type>,
    next: usize,
}

impl Checker<'_> {
    pub(super) fn format(
        &mut self,
        source: &[u8],
        span: Span,
        expected: Expected,
    ) -> Checked<ExpressionKind> {
        let directives = format::parse(source)
            .map_err(|reason| Diagnostic::error(span, format!("invalid format: {reason}")))?;
        self.require_library("Lfc_convert")?;
        let found = self.format_type(&directives, &mut Values::default());
        self.require("this format has type", span, found, expected)?;
        Ok(ExpressionKind::Format(Box::new(Format {
            source: source.to_vec(),
            directives,
        })))
    }

    fn format_type(&mut self, directives: &[Directive], values: &mut Values) -> Type {
        let [channel, printed, arguments, readers] = [(); 4].map(|()| self.store.variable());
        let first = self.demands(
            directives,
            [channel, printed],
            Demands { arguments, readers },
            values,
        );
        self.store.named(
            self.builtins.format6,
            &[
                first.arguments,
                channel,
                printed,
                first.readers,
                readers,
                arguments,
            ],
        )
    }

    fn arrows(&mut self, parameters: &[Type], result: Type) -> Type {
        parameters.iter().rfold(result, |result, &parameter| {
            self.store.arrow(ArgumentLabel::None, parameter, result)
        })
    }

    fn next_value(&mut self, values: &mut Values) -> Type {
        if values.next == values.types.len() {
            values.types.push(self.store.variable());
        }
        values.next += 1;
        values.types[values.next - 1]
    }

    fn demands(
        &mut self,
        directives: &[Directive],
        output: [Type; 2],
        mut rest: Demands,
        values: &mut Values,
    ) -> Demands {
        let [channel, printed] = output;
        for directive in directives.iter().rev() {
            let taken = match directive {
                _ if self.store.is_exhausted() => break,
                Directive::Text(_) | Directive::Flush => Vec::new(),
                Directive::Conversion(conversion) => {
                    let stars = [conversion.width, conversion.precision]
                        .into_iter()
                        .filter(|&size| size == Size::Argument);
                    stars
                        .map(|_| self.builtins.int)
                        .chain((!conversion.skipped).then(|| self.operand_type(conversion.operand)))
                        .collect()
                }
                Directive::Printer => {
                    let value = self.next_value(values);
                    vec![self.arrows(&[channel, value], printed), value]
                }
                Directive::Action => vec![self.arrows(&[channel], printed)],
                Directive::Reader { skipped } => {
                    let value = self.next_value(values);
                    let reader = self.arrows(&[channel], value);
                    rest.readers = self.arrows(&[reader], rest.readers);
                    if *skipped { Vec::new() } else { vec![value] }
                }
                Directive::Nested {
                    directives,
                    substitute,
                    skipped,
                } => {
                    let start = values.next;
                    let nested = self.format_type(directives, values);
                    if *substitute {
                        values.next = start;
                        rest = self.demands(directives, output, rest, values);
                    }
                    if *skipped { Vec::new() } else { vec![nested] }
                }
            };
            rest.arguments = self.arrows(&taken, rest.arguments);
        }
        rest
    }

    fn operand_type(&self, operand: Operand) -> Type {
        let types = &self.builtins;
        match operand {
            Operand::Int => types.int,
            Operand::Int32 => types.int32,
            Operand::Int64 => types.int64,
            Operand::NativeInt => types.nativeint,
            Operand::Float => types.float,
            Operand::Char => types.char,
            Operand::String => types.string,
            Operand::Bool => types.bool,
        }
    }
}
