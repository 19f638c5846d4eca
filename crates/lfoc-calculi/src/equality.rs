//! Equality up to renaming, reduction and η.
//!
//! Orienting section 4's η-rules as contractions does not decide the equality that they generate:
//! the paper's own isomorphism needs an expansion first. So two L_foc terms are compared by
//! expansion on demand. When one side takes a variable `x` apart, `x` is replaced on both sides by
//! each pattern in turn, which is the rule `e = μ̃p.⟨p | e⟩` applied to `e = μ̃x.c`. On well-typed
//! terms this ends, and decides the equality. Terms of NJ in continuation-passing style are compared
//! in the same way; the others only by contracting `λx.M x`.

use lfc_source::{Diagnostic, Span, deep};
use rustc_hash::FxHashSet;

use crate::grammar::Sort;
use crate::reduce::Reducer;
use crate::term::{Form, Kind, Name, Term, bullet, cut, fresh_covariable, fresh_variable, pair};
use crate::translate::direct_style;
use crate::{Judgement, Limit, System, TranslationOptions};

/// The finest equality that holds between two terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Renaming,
    /// They have a reduct in common.
    Reduction,
    ReductionAndEta,
    Different,
    Undecided(Limit),
}

impl Comparison {
    pub fn is_equal(self) -> bool {
        !matches!(self, Comparison::Different | Comparison::Undecided(_))
    }
}

impl Judgement {
    /// Compares the terms of two judgements of one system. Their sequents play no part.
    pub fn compare(&self, other: &Judgement, most_steps: usize) -> Result<Comparison, Diagnostic> {
        if let Some(context) = self.as_covariable_beside(other) {
            return context.compare(other, most_steps);
        }
        if let Some(context) = other.as_covariable_beside(self) {
            return self.compare(&context, most_steps);
        }
        if self.system != other.system || self.sort.kind() != other.sort.kind() {
            let describe = |side: &Judgement| format!("{} of `{}`", side.sort.noun(), side.system);
            let message = format!("cannot compare {} with {}", describe(self), describe(other));
            return Err(Diagnostic::error(Span::NONE, message));
        }
        if self.is_renaming_of(other) {
            return Ok(Comparison::Renaming);
        }
        let (left, left_limit) = self.results(most_steps);
        let (right, right_limit) = other.results(most_steps);
        let meet_after = |change: fn(&Term) -> Term| {
            let right: Vec<Term> = right.iter().map(|term| change(term).canonical()).collect();
            left.iter()
                .any(|term| right.contains(&change(term).canonical()))
        };
        let limit = left_limit.or(right_limit);
        if meet_after(Term::clone) || (limit.is_some() && self.meets(other, most_steps)) {
            return Ok(Comparison::Reduction);
        }
        let mut expander = Expander(Reducer::new(System::Lfoc, most_steps, 0));
        let with_eta = match self.system {
            System::Lfoc | System::Lkt | System::Llp | System::Counterpatterns | System::Synth => {
                let (left, right) = (self.in_lfoc()?, other.in_lfoc()?);
                expander.terms(left.sort, &left.term, &right.term)
            }
            System::Nj if meet_after(contract_eta) => Ok(true),
            System::Nj if limit.is_none() => {
                match (direct_style(&left[0]), direct_style(&right[0])) {
                    (Some((sort, left)), Some((other, right))) if sort == other => {
                        expander.terms(sort, &left, &right)
                    }
                    _ => Ok(false),
                }
            }
            _ => limit.map_or(Ok(false), Err),
        };
        Ok(match with_eta {
            Ok(true) => Comparison::ReductionAndEta,
            Ok(false) => Comparison::Different,
            Err(limit) => Comparison::Undecided(limit),
        })
    }

    /// A lone name is read as a variable, but beside a context it means the covariable.
    fn as_covariable_beside(&self, other: &Judgement) -> Option<Judgement> {
        let name = self
            .term
            .as_name()
            .filter(|name| name.kind == Kind::Variable)?;
        let has_covariables = self.system != System::Llp && !self.system.is_machine();
        (has_covariables && self.sequent.is_none() && other.sort.kind() == Some(Kind::Covariable))
            .then(|| Judgement {
                sort: other.sort,
                ..self.with_term(
                    Name {
                        kind: Kind::Covariable,
                        ..name
                    }
                    .term(),
                )
            })
    }

    /// Whether the terms differ only in their bound names.
    pub fn is_renaming_of(&self, other: &Judgement) -> bool {
        self.term.is_renaming_of(&other.term)
    }

    /// Looks for a common reduct, which terms without normal forms may still have.
    fn meets(&self, other: &Judgement, most_steps: usize) -> bool {
        let [left, right] = [self, other].map(|side| {
            let mut seen = FxHashSet::default();
            side.search(most_steps, &mut seen);
            seen
        });
        !left.is_disjoint(&right)
    }

    /// The normal forms that were found, or else the last reduct.
    fn results(&self, most_steps: usize) -> (Vec<Term>, Option<Limit>) {
        let normalised = self.normalise(most_steps);
        if self.system.is_confluent() {
            return (vec![normalised.result.term], normalised.limit);
        }
        let all = self.normal_forms(most_steps);
        let results = all.found.into_iter().chain([normalised.result]);
        (results.map(|result| result.term).collect(), all.limit)
    }

    fn in_lfoc(&self) -> Result<Judgement, Diagnostic> {
        let translated = self.translate(System::Lfoc, TranslationOptions::default())?;
        Ok(translated.with_term(translated.term.without_suspensions()?))
    }
}

/// `λx.M x → M`, and the same for the pattern `(x₁, x₂)`.
fn contract_eta(term: &Term) -> Term {
    term.rewrite(&|term| {
        let (Form::Lambda, [pattern, body]) = term.view() else {
            return None;
        };
        let (Form::Apply, [function, argument]) = body.view() else {
            return None;
        };
        let is_fresh = || {
            pattern
                .free_names()
                .into_iter()
                .all(|name| !function.mentions(name))
        };
        (argument == pattern && is_fresh()).then(|| function.clone())
    })
}

struct Expander(Reducer);

type Verdict = Result<bool, Limit>;

impl Expander {
    fn terms(&mut self, sort: Sort, left: &Term, right: &Term) -> Verdict {
        match sort {
            Sort::Command => self.commands(left, right),
            Sort::Context | Sort::Covalue => self.contexts(left, right),
            // v = μα.⟨v | α⟩
            Sort::Expression | Sort::Value => {
                let alpha = fresh_covariable("a");
                self.commands(&cut(left, &alpha), &cut(right, &alpha))
            }
        }
    }

    /// e = μ̃x.⟨x | e⟩
    fn contexts(&mut self, left: &Term, right: &Term) -> Verdict {
        let x = fresh_variable("x");
        self.commands(&cut(&x, left), &cut(&x, right))
    }

    fn commands(&mut self, left: &Term, right: &Term) -> Verdict {
        let (left, right) = (self.0.head(left.clone()), self.0.head(right.clone()));
        self.0.limit.map_or(Ok(()), Err)?;
        let ([v1, e1], [v2, e2]) = (&left.arms()[0], &right.arms()[0]);
        for (value, context) in [(v1, e1), (v2, e2)] {
            if let (Some(x), Form::MuTilde) = (value.as_name(), context.label()) {
                for [pattern, _] in context.open() {
                    if !self.split(x, &pattern, [&left, &right], Self::commands)? {
                        return Ok(false);
                    }
                }
                return Ok(true);
            }
        }
        if e1.as_name().is_some() {
            return Ok(e1 == e2 && self.values(v1, v2)?);
        }
        // A value meets a pattern of another shape, which only an ill-typed term allows.
        Ok(left.is_renaming_of(&right))
    }

    fn values(&mut self, left: &Term, right: &Term) -> Verdict {
        deep(|| match (left.view(), right.view()) {
            ((Form::Name(x), _), (Form::Name(y), _)) => Ok(x == y),
            ((Form::Name(x), _), (Form::Pair, _)) | ((Form::Pair, _), (Form::Name(x), _)) => {
                let pattern = pair(&fresh_variable("x"), &fresh_variable("x"));
                self.split(x, &pattern, [left, right], Self::values)
            }
            ((Form::Name(x), _), (Form::Bullet, _)) | ((Form::Bullet, _), (Form::Name(x), _)) => {
                self.split(
                    x,
                    &bullet(&fresh_covariable("a")),
                    [left, right],
                    Self::values,
                )
            }
            ((Form::Bullet, [e1]), (Form::Bullet, [e2])) => self.contexts(e1, e2),
            ((Form::Pair, [a1, b1]), (Form::Pair, [a2, b2])) => {
                Ok(self.values(a1, a2)? && self.values(b1, b2)?)
            }
            ((Form::Inl, [a]), (Form::Inl, [b])) | ((Form::Inr, [a]), (Form::Inr, [b])) => {
                self.values(a, b)
            }
            _ => Ok(false),
        })
    }

    fn split(
        &mut self,
        x: Name,
        pattern: &Term,
        sides: [&Term; 2],
        compare: fn(&mut Self, &Term, &Term) -> Verdict,
    ) -> Verdict {
        self.0.spend()?;
        let [left, right] = sides.map(|side| {
            side.substitute(&[(x, pattern.clone())])
                .within_size_limit()
                .map_err(|_| Limit::Size)
        });
        deep(|| compare(self, &left?, &right?))
    }
}
