//! Requiring a type or a module type, and explaining a failure.

use lfc_source::{Diagnostic, Span};

use super::{Checked, Checker, Expected};
use crate::tree::Type;
use crate::types::Head;
use crate::types::declaration::ModuleType;
use crate::types::inclusion::Misfit;
use crate::types::path::Path;
use crate::types::print::Printer;
use crate::types::unify::Mismatch;

impl Checker<'_> {
    /// Requires the expression at `span`, of type `found`, to have the expected type.
    pub(super) fn expect(&mut self, span: Span, found: Type, expected: Expected) -> Checked<()> {
        self.require("this expression has type", span, found, expected)
    }

    pub(super) fn expect_pattern(
        &mut self,
        span: Span,
        found: Type,
        expected: Expected,
    ) -> Checked<()> {
        self.require("this pattern has type", span, found, expected)
    }

    pub(super) fn require(
        &mut self,
        subject: &str,
        span: Span,
        found: Type,
        expected: Expected,
    ) -> Checked<()> {
        self.store
            .unify(found, expected.ty)
            .map_err(|mismatch| self.mismatch(subject, span, found, expected, mismatch))?;
        self.within_limit(span)
    }

    pub(super) fn show(&self, ty: Type) -> String {
        Printer::new(&self.store).print(ty)
    }

    pub(super) fn mismatch(
        &mut self,
        subject: &str,
        span: Span,
        found: Type,
        expected: Expected,
        mismatch: Mismatch,
    ) -> Box<Diagnostic> {
        if let Err(limit) = self.within_limit(span) {
            return limit;
        }
        let expansions = [found, expected.ty].map(|ty| (ty, self.store.expand(ty)));
        let hint = self.hint(expansions[0].1, expansions[1].1);
        let mut printer = Printer::new(&self.store);
        let (found_text, expected_text) = (printer.print(found), printer.print(expected.ty));
        let mut error = Diagnostic::error(
            span,
            format!("{subject} `{found_text}`, but `{expected_text}` is expected"),
        );
        if !expected.origin.is_none() {
            error = error.with_label(
                expected.origin,
                format!("expected because of {}", expected.reason),
            );
        } else if !expected.reason.is_empty() {
            error = error.with_note(format!(
                "`{expected_text}` is expected because of {}",
                expected.reason
            ));
        }
        for (ty, expansion) in expansions {
            if self.store.resolve(ty) != expansion {
                error = error.with_note(format!(
                    "`{}` is `{}`",
                    printer.print(ty),
                    printer.print(expansion)
                ));
            }
        }
        let is_whole = |part| {
            [found, expected.ty]
                .iter()
                .any(|&ty| self.store.resolve(ty) == self.store.resolve(part))
        };
        let cause = match mismatch {
            Mismatch::Clash(left, _) if is_whole(left) => None,
            Mismatch::Clash(left, right) => Some(format!(
                "`{}` differs from `{}`",
                printer.print(left),
                printer.print(right)
            )),
            Mismatch::Occurs(variable, ty) => Some(format!(
                "`{}` would have to contain itself, as part of `{}`",
                printer.print(variable),
                printer.print(ty)
            )),
            Mismatch::Escape(Some(path)) => Some(format!(
                "the type `{}` would escape its scope",
                self.store.paths.display(path)
            )),
            Mismatch::Escape(None) => Some("a quantified variable would escape its scope".into()),
            Mismatch::SameHash(first, second) => Some(format!(
                "the tags `{first} and `{second} have the same hash; rename one"
            )),
            Mismatch::Tag(tag) => Some(format!("the two types disagree on the tag `{tag}")),
        };
        error
            .notes
            .extend(cause.into_iter().chain(hint.map(String::from)));
        Box::new(error)
    }

    /// Advice for the commonest slips, given both types expanded.
    fn hint(&self, found: Type, expected: Type) -> Option<&'static str> {
        let [int, float] = [self.builtins.int, self.builtins.float].map(|ty| self.store.head(ty));
        match (self.store.head(found), self.store.head(expected)) {
            pair if pair == (int, float) || pair == (float, int) => Some(
                "integers and floats have separate literals and operators (`1 + 2`, `1. +. 2.`); `float_of_int` and `int_of_float` convert",
            ),
            (Head::Arrow(_), Head::Named(_) | Head::Tuple) => {
                Some("this is a function: is an argument missing?")
            }
            _ => None,
        }
    }

    /// Requires the module at `module` to have the type `expected`.
    pub(super) fn include(
        &mut self,
        module: Path,
        expected: &ModuleType,
        span: Span,
        summary: &str,
    ) -> Checked<()> {
        let Err(Misfit {
            reason,
            within,
            actual,
            expected,
        }) = self.store.include_module(module, expected)
        else {
            return Ok(());
        };
        self.within_limit(span)?;
        let within: Vec<_> = within.iter().rev().map(|name| name.as_str()).collect();
        let within = if within.is_empty() {
            String::new()
        } else {
            format!("in `{}`, ", within.join("."))
        };
        let mut error = Diagnostic::error(span, format!("{summary}: {within}{reason}"));
        for (span, message) in [(expected, "required here"), (actual, "provided here")] {
            if !span.is_none() {
                error = error.with_label(span, message);
            }
        }
        Err(Box::new(error))
    }
}
