//! Which values a match misses, and which of its cases no value reaches.
//!
//! Both questions split a matrix of patterns column by column (Maranget, *Warnings for pattern
//! matching*, 2007). A value that seems to be missed is sought again with its types, which rules
//! out those that a GADT or an empty type forbids (Garrigue and Le Normand, *GADTs and
//! exhaustiveness*, 2015). The problem is NP-hard, so each search has fuel in proportion to the
//! size of the match. One that runs out gives no warning, and the match keeps its failure.

mod example;
mod matrix;
mod search;
mod usage;

use lfc_source::{Diagnostic, Span, deep};

use crate::tree::{Pattern, PatternKind, Type};
use crate::types::Store;
use crate::warnings::{Warning, Warnings};
use search::Finding;

pub struct Match<'p> {
    /// The type of the value matched.
    pub ty: Type,
    pub span: Span,
    pub clauses: &'p [Clause<'p>],
    /// Exceptions and effects that no clause takes are passed on, so none is missed.
    pub is_handler: bool,
}

#[derive(Clone, Copy)]
pub struct Clause<'p> {
    pub pattern: &'p Pattern,
    pub is_guarded: bool,
    /// `p -> .`
    pub is_refutation: bool,
}

impl Match<'_> {
    /// Whether the unguarded clauses cover the type. A refutation that does not hold is an error.
    pub fn check(
        &self,
        store: &mut Store,
        enabled: Warnings,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<bool, Diagnostic> {
        if let [only] = self.clauses
            && !only.is_guarded
            && !only.is_refutation
            && is_irrefutable(only.pattern)
        {
            return Ok(true);
        }
        for (index, clause) in self.clauses.iter().enumerate() {
            if clause.is_refutation {
                self.refute(store, index)?;
            }
        }
        let is_exhaustive = !self.is_handler && self.is_exhaustive(store, enabled, warnings);
        if enabled != Warnings::NONE {
            self.warn_of_unused(store, enabled, warnings);
        }
        Ok(is_exhaustive)
    }

    /// Seeks a value that reaches the clause at `index`, or with none there, that passes them all.
    fn reaching(&self, store: &mut Store, index: usize) -> Finding {
        let target = self.clauses.get(index).map(|clause| clause.pattern);
        search::find(store, self.ty, &self.clauses[..index], target)
    }

    fn refute(&self, store: &mut Store, index: usize) -> Result<(), Diagnostic> {
        let span = self.clauses[index].pattern.span;
        let message = match self.reaching(store, index) {
            Finding::Nothing => return Ok(()),
            Finding::Value(example) => {
                format!("this case cannot be refuted: `{example}` would reach it")
            }
            Finding::OutOfFuel => "refuting this case passes the limit on match analysis".into(),
        };
        Err(Diagnostic::error(span, message))
    }

    fn is_exhaustive(
        &self,
        store: &mut Store,
        enabled: Warnings,
        warnings: &mut Vec<Diagnostic>,
    ) -> bool {
        let takes_all = |clause: &Clause| !clause.is_guarded && is_irrefutable(clause.pattern);
        if self.clauses.last().is_some_and(takes_all) {
            return true;
        }
        let finding = self.reaching(store, self.clauses.len());
        if let Finding::Value(example) = &finding
            && enabled.has(Warning::PartialMatch)
        {
            let message = format!("this match is not exhaustive: `{example}` is not matched");
            let mut warning = Diagnostic::warning(self.span, message);
            if self.clauses.iter().any(|clause| clause.is_guarded) {
                warning = warning.with_note("a case with a guard is not counted");
            }
            warnings.push(warning);
        }
        matches!(finding, Finding::Nothing)
    }

    fn warn_of_unused(&self, store: &mut Store, enabled: Warnings, warnings: &mut Vec<Diagnostic>) {
        let Some(usage) = usage::of(store, self.clauses) else {
            return;
        };
        let mut warn = |warning, pattern: &Pattern, message| {
            if enabled.has(warning) {
                warnings.push(Diagnostic::warning(pattern.span, message));
            }
        };
        for (index, clause) in self.clauses.iter().enumerate() {
            if clause.is_refutation {
                continue;
            }
            if !usage.reaches_clause(index) {
                let message = "this case is unused: those before it match all that it does";
                warn(Warning::RedundantCase, clause.pattern, message);
                continue;
            }
            for side in usage.unused_sides(clause.pattern) {
                let message = "this alternative is unused: earlier patterns match all that it does";
                warn(Warning::RedundantAlternative, side, message);
            }
            if index + 1 == self.clauses.len()
                && usage.has_equations
                && matches!(self.reaching(store, index), Finding::Nothing)
            {
                let message = "this case is unreachable at this type: its body can be `.`";
                warn(Warning::UnreachableCase, clause.pattern, message);
            }
        }
    }
}

/// The common case, which needs no matrix.
fn is_irrefutable(pattern: &Pattern) -> bool {
    let has_one_form = match &pattern.kind {
        PatternKind::Any | PatternKind::Variable(_) | PatternKind::Unpack(..) => return true,
        PatternKind::Alias(..) | PatternKind::Tuple(_) | PatternKind::Lazy(_) => true,
        PatternKind::Construct(constructor, _) => {
            constructor.extension.is_none() && constructor.data.alternatives.len() == 1
        }
        _ => false,
    };
    has_one_form && deep(|| pattern.children().iter().all(is_irrefutable))
}

impl Pattern {
    /// The patterns directly within this one.
    pub fn children(&self) -> &[Pattern] {
        match &self.kind {
            PatternKind::Alias(inner, _)
            | PatternKind::Lazy(inner)
            | PatternKind::Variant(_, Some(inner)) => std::slice::from_ref(inner),
            PatternKind::Tuple(parts)
            | PatternKind::Construct(_, parts)
            | PatternKind::Array(parts)
            | PatternKind::Or(parts) => parts,
            _ => &[],
        }
    }
}
