//! The type of a format: `(arguments, channel, printed, readers, after_readers, result) format6`.

use lfc_source::{Diagnostic, Span, deep};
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
        let found = self.format_type(&directives);
        self.require("this format has type", span, found, expected)?;
        Ok(ExpressionKind::Format(Box::new(Format {
            source: source.to_vec(),
            directives,
        })))
    }

    fn format_type(&mut self, directives: &[Directive]) -> Type {
        let [channel, printed, arguments, readers] = [(); 4].map(|()| self.store.variable());
        let last = Demands { arguments, readers };
        let first = self.demands(directives, [channel, printed], last);
        self.format6(first, [channel, printed], last)
    }

    fn format6(&mut self, first: Demands, [channel, printed]: [Type; 2], last: Demands) -> Type {
        self.store.named(
            self.builtins.format6,
            &[
                first.arguments,
                channel,
                printed,
                first.readers,
                last.readers,
                last.arguments,
            ],
        )
    }

    fn arrows(&mut self, parameters: &[Type], result: Type) -> Type {
        parameters.iter().rfold(result, |result, &parameter| {
            self.store.arrow(ArgumentLabel::None, parameter, result)
        })
    }

    fn demands(
        &mut self,
        directives: &[Directive],
        output: [Type; 2],
        mut rest: Demands,
    ) -> Demands {
        let [channel, printed] = output;
        for directive in directives.iter().rev() {
            let taken = match directive {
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
                    let value = self.store.variable();
                    vec![self.arrows(&[channel, value], printed), value]
                }
                Directive::Action => vec![self.arrows(&[channel], printed)],
                Directive::Reader { skipped } => {
                    let value = self.store.variable();
                    let reader = self.arrows(&[channel], value);
                    rest.readers = self.arrows(&[reader], rest.readers);
                    if *skipped { Vec::new() } else { vec![value] }
                }
                Directive::Nested {
                    directives,
                    substitute,
                    skipped,
                } => {
                    let nested = if *substitute {
                        let last = rest;
                        rest = deep(|| self.demands(directives, output, last));
                        self.format6(rest, output, last)
                    } else {
                        deep(|| self.format_type(directives))
                    };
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
