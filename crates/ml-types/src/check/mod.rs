//! Inference: from the syntax tree to the typed tree.
//!
//! Expected types flow inwards, in the order that OCaml follows, because that order decides which
//! constructor or field a name stands for and where an error is reported.

mod application;
mod binding;
mod cases;
mod closing;
mod constructor;
mod declared_variance;
mod draft;
mod expansive;
mod expression;
mod extension;
mod format_type;
mod function;
mod items;
mod lookup;
mod mismatch;
mod module;
mod package;
mod pattern;
mod pattern_data;
mod record;
mod recursive_module;
mod recursive_value;
mod scope;
mod signature;
mod structure;
mod tail_calls;
mod tail_mod_cons;
mod type_declaration;
mod type_expression;
mod units;
mod unsupported;
mod well_founded;
mod with_constraint;

use std::path::PathBuf;

use lfc_source::{Diagnostic, SourceMap, Span};
use ml_syntax::ast::Attribute;

use crate::tree::{Predefined, Type};
use crate::types::declaration::Component;
use crate::types::predefined::{self, Builtins};
use crate::types::{Store, WORK_LIMIT, WORK_PER_BYTE};
use crate::warnings::Warnings;

/// The error is boxed to keep the frames of deep recursions small.
pub(crate) type Checked<T> = Result<T, Box<Diagnostic>>;

pub(crate) fn fail<T>(span: Span, message: impl Into<String>) -> Checked<T> {
    Err(Box::new(Diagnostic::error(span, message)))
}

pub(crate) struct Checker<'a> {
    pub store: Store,
    pub builtins: Builtins,
    pub predefined: Predefined,
    pub units: units::Units,
    /// What is in scope before `Stdlib` is opened.
    initial: Vec<Component>,
    sources: &'a mut SourceMap,
    directories: &'a [PathBuf],
    warnings: &'a mut Vec<Diagnostic>,
    context: Context,
    has_recursive_modules: bool,
}

/// What the checking of one unit keeps, and sets aside while another unit is read.
#[derive(Default)]
struct Context {
    scope: scope::Scope,
    is_library: bool,
    variables: type_expression::TypeVariables,
    enabled: Warnings,
    tail_calls: tail_calls::TailCalls,
    place: module::Place,
}

/// The type that a phrase must have, and why.
#[derive(Clone, Copy)]
struct Expected {
    ty: Type,
    origin: Span,
    /// Completes "expected because of …".
    reason: &'static str,
}

impl Expected {
    fn new(ty: Type, origin: Span, reason: &'static str) -> Expected {
        Expected { ty, origin, reason }
    }

    /// A part of this type, expected for the same reason.
    fn part(self, ty: Type) -> Expected {
        Expected { ty, ..self }
    }

    /// The same expectation, with a reason if it had none.
    fn or_because(self, origin: Span, reason: &'static str) -> Expected {
        if self.reason.is_empty() {
            Expected::new(self.ty, origin, reason)
        } else {
            self
        }
    }
}

impl From<Type> for Expected {
    fn from(ty: Type) -> Expected {
        Expected::new(ty, Span::NONE, "")
    }
}

impl<'a> Checker<'a> {
    pub fn new(
        sources: &'a mut SourceMap,
        directories: &'a [PathBuf],
        warnings: &'a mut Vec<Diagnostic>,
    ) -> Checker<'a> {
        let mut store = Store::default();
        let (builtins, predefined, initial) = predefined::declare(&mut store);
        Checker {
            store,
            builtins,
            predefined,
            units: Default::default(),
            initial,
            sources,
            directories,
            warnings,
            context: Context::default(),
            has_recursive_modules: false,
        }
    }

    /// Runs `work` one level in, where the variables that it makes can later be generalised.
    fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let level = self.store.level;
        self.store.level += 1;
        let result = work(self);
        self.store.level = level;
        result
    }

    /// Runs `work`, and then forgets the names and the equations that it added.
    fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (names, equations) = (self.context.scope.mark(), self.store.equation_count());
        let result = work(self);
        self.context.scope.truncate(names);
        self.store.take_equations(equations);
        result
    }

    /// Runs `work` where it can bind names and local types, neither of which outlives it.
    fn locally<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.scoped(|this| this.deeper(work))
    }

    fn with_attributes<T>(
        &mut self,
        attributes: &[Attribute],
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.context.enabled;
        self.context.enabled = outer.with(attributes);
        let result = work(self);
        self.context.enabled = outer;
        result
    }

    fn within_limit(&self, span: Span) -> Checked<()> {
        if self.store.is_exhausted() {
            return fail(
                span,
                format!(
                    "the types of this program pass lfc's limit of {WORK_LIMIT} type nodes, plus {WORK_PER_BYTE} for each byte of source"
                ),
            );
        }
        Ok(())
    }
}
