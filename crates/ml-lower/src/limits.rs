//! The bounds on what lowering makes. `docs/limits.md` states them for users.

use lfc_source::Span;

use crate::Lowerer;

/// The most parameters of one function or arguments of one call; more are curried.
pub const ARITY: usize = 32;

/// The most functor applications in a program, each being evaluated at compile time.
pub const FUNCTOR_APPLICATIONS: usize = 100_000;

/// The most expressions, patterns and definitions that the applications of functors may lower, in all.
pub const FUNCTOR_EXPANSION: usize = 2_000_000;

/// The most expressions, patterns and definitions lowered in a program.
pub const PROGRAM_SIZE: usize = 10_000_000;

/// A string counts as one expression for each so many bytes.
pub const BYTES_PER_PHRASE: usize = 128;

/// The most constructors with arguments in one type: a block's tag has 15 bits.
pub const BLOCK_CONSTRUCTORS: usize = 1 << 15;

/// How much has been lowered.
#[derive(Default)]
pub(crate) struct Expansion {
    phrases: usize,
    phrases_in_functors: usize,
    applications: usize,
    /// The outermost functor application being evaluated.
    application: Option<Span>,
}

impl Lowerer<'_> {
    /// Counts a phrase, and tells whether lowering goes on.
    pub(crate) fn may_continue(&mut self) -> bool {
        self.count_phrases(1);
        self.error.is_none()
    }

    pub(crate) fn count_phrases(&mut self, count: usize) {
        self.expansion.phrases += count;
        if self.expansion.application.is_some() {
            self.expansion.phrases_in_functors += count;
        }
        if self.expansion.phrases_in_functors > FUNCTOR_EXPANSION {
            self.exceed("functor expansion", FUNCTOR_EXPANSION, "expressions");
        } else if self.expansion.phrases > PROGRAM_SIZE {
            self.exceed("program size", PROGRAM_SIZE, "expressions");
        }
    }

    /// Runs `work` as the application of a functor.
    pub(crate) fn expanding<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.expansion.application;
        self.expansion.application = outer.or(Some(self.span));
        self.expansion.applications += 1;
        if self.expansion.applications > FUNCTOR_APPLICATIONS {
            self.exceed("functor expansion", FUNCTOR_APPLICATIONS, "applications");
        }
        let result = work(self);
        self.expansion.application = outer;
        result
    }

    pub(crate) fn exceed(&mut self, name: &str, limit: usize, unit: &str) {
        let span = self.expansion.application.unwrap_or(self.span);
        self.spanning(span, |this| {
            this.refuse(format!(
                "this passes the limit on {name}, which is {limit} {unit}"
            ));
        });
    }
}
