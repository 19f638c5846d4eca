//! The typing rules of every system. A construct has the same rule wherever it occurs, and the
//! grammar has already said where it may, so one checker serves them all.

mod derivation;
mod unify;

pub use derivation::Derivation;
pub(crate) use derivation::Inference;
use lfc_source::{Diagnostic, deep};
use unify::{Conflict, Open, Unifier};

use crate::binding::Scopes;
use crate::formula::{Connective, Formula};
use crate::grammar::{Sort, included, production, replacement_sort};
use crate::judgement::Sequent;
use crate::pattern::branches;
use crate::syntax::Printer;
use crate::term::{Form, Kind, Name, Term};
use crate::{Judgement, Notation, System};

type Checked<T> = Result<T, Diagnostic>;

impl Judgement {
    /// Checks the term against its sequent or, if it has none, finds the most general one.
    pub fn check(&self) -> Result<Derivation, Diagnostic> {
        self.with_term(self.term.legible(self.declared_names()))
            .check_as_named()
    }

    /// Like `check`, but the derivation keeps the bound names of the term.
    pub(crate) fn check_as_named(&self) -> Checked<Derivation> {
        self.derive(Unifier::default())
    }

    /// Lets a formula contain itself under a negation, which types every encoded λ-term.
    pub(crate) fn check_with_recursive_formulas(&self) -> Checked<Derivation> {
        self.derive(Unifier::recursive())
    }

    fn derive(&self, unifier: Unifier) -> Checked<Derivation> {
        let mut checker = Checker {
            system: self.system,
            unifier,
            scopes: Scopes::default(),
            inferences: Vec::new(),
            depth: 0,
            newly_bound: Vec::new(),
        };
        let (declarations, active) = checker.open_sequent(self);
        declarations
            .iter()
            .for_each(|&(name, formula)| checker.scopes.push(name, formula));
        checker.term(&self.term, self.sort, active)?;

        let Checker {
            mut unifier,
            inferences,
            ..
        } = checker;
        let mut sequent = Sequent::default();
        for (name, formula) in declarations {
            sequent
                .declarations
                .push((name, unifier.settle(formula).within_size_limit()?));
        }
        if self.sort != Sort::Command {
            sequent.active = Some(unifier.settle(active).within_size_limit()?);
        }
        let derivation = Derivation {
            conclusion: Judgement {
                sequent: Some(sequent),
                ..self.clone()
            },
            inferences: inferences
                .into_iter()
                .map(|inference| inference.map(|formula| unifier.settle(formula)))
                .collect(),
            folded: unifier.settle_folded(),
        };
        if self.system.is_strongly_focalised() {
            check_variables_are_atomic(&derivation)?;
        }
        Ok(derivation)
    }
}

/// Section 6 has only contexts `Ξ = x₁:X₁, …, xₙ:Xₙ` on the left.
fn check_variables_are_atomic(derivation: &Derivation) -> Checked<()> {
    let judgement = &derivation.conclusion;
    let free = judgement
        .sequent
        .iter()
        .flat_map(|sequent| &sequent.declarations)
        .map(|entry| (entry, &judgement.term));
    let bound = derivation
        .inferences
        .iter()
        .flat_map(|inference| inference.bound.iter().map(|entry| (entry, &inference.term)));
    for ((name, formula), place) in free.chain(bound) {
        if name.kind == Kind::Variable && formula.size() > 1 {
            let formula = describe(judgement.system, formula);
            let message = format!(
                "the variable `{}` has the formula {formula}, which is not atomic",
                name.text
            );
            return Err(Diagnostic::error(place.span(), message));
        }
    }
    Ok(())
}

fn describe(system: System, formula: &Formula) -> String {
    const READABLE: usize = 200;
    if formula.size() > READABLE {
        return format!("of {} nodes", formula.size());
    }
    format!(
        "`{}`",
        Printer::new(system, Notation::Unicode).formula(formula)
    )
}

struct Checker {
    system: System,
    unifier: Unifier,
    scopes: Scopes<Name, Open>,
    inferences: Vec<Inference<Open>>,
    depth: usize,
    /// The names that the next inference has and its conclusion lacks.
    newly_bound: Vec<(Name, Open)>,
}

impl Checker {
    fn open_sequent(&mut self, judgement: &Judgement) -> (Vec<(Name, Open)>, Open) {
        let Some(sequent) = &judgement.sequent else {
            let mut names = judgement.term.free_names();
            if self.system.is_machine() && !names.contains(&Name::empty_stack()) {
                names.push(Name::empty_stack());
            }
            return (
                names
                    .into_iter()
                    .map(|name| (name, self.unifier.unknown()))
                    .collect(),
                self.unifier.unknown(),
            );
        };
        let declarations = sequent
            .declarations
            .iter()
            .map(|(name, formula)| (*name, self.unifier.import(formula)))
            .collect();
        match &sequent.active {
            Some(formula) => (declarations, self.unifier.import(formula)),
            None => (declarations, self.unifier.unknown()),
        }
    }

    /// Derives that `term` has `formula`, which a command ignores.
    fn term(&mut self, term: &Term, sort: Sort, formula: Open) -> Checked<()> {
        let coerced = included(self.system, sort)
            .filter(|&smaller| production(self.system, smaller, term.label()).is_some());
        let rule = if coerced.is_some() {
            "◇"
        } else {
            rule_name(term)
        };
        let bound = std::mem::take(&mut self.newly_bound);
        self.inferences.push(Inference {
            rule,
            depth: self.depth,
            bound,
            term: term.clone(),
            sort,
            formula,
        });
        self.depth += 1;
        deep(|| match coerced {
            Some(smaller) => self.term(term, smaller, formula),
            None => self.premises(term, sort, formula),
        })?;
        self.depth -= 1;
        Ok(())
    }

    fn premises(&mut self, term: &Term, sort: Sort, formula: Open) -> Checked<()> {
        if let Some((body, bindings)) = term.as_suspension() {
            let mut bound = Vec::new();
            for (name, replacement) in bindings {
                let cut_formula = self.unifier.unknown();
                self.term(
                    &replacement,
                    replacement_sort(self.system, name.kind),
                    cut_formula,
                )?;
                bound.push((name, cut_formula));
            }
            return self.under(bound, body, sort, formula);
        }
        let Some(sorts) = production(self.system, sort, term.label()) else {
            return Err(Diagnostic::error(
                term.span(),
                format!("this is not {} of `{}`", sort.noun(), self.system),
            ));
        };
        let formulas = match term.view() {
            (Form::Name(name), _) => {
                let declared = self.declared(name, term)?;
                return self.agree(term, declared, formula);
            }
            (Form::Mu | Form::MuTilde, _) => {
                return self.branches(term, formula, Sort::Command, formula);
            }
            (Form::Lambda, _) => {
                let operands = self.operands(term, formula, Connective::Implies)?;
                return self.branches(term, operands[0], Sort::Expression, operands[1]);
            }
            (Form::Case, [scrutinee, arms]) => {
                let sum = self.unifier.unknown();
                self.term(scrutinee, Sort::Expression, sum)?;
                return self.branches(arms, sum, Sort::Expression, formula);
            }
            _ => self.formulas_of_parts(term, formula)?,
        };
        let mut parts = term.children().iter().zip(sorts).zip(formulas);
        parts.try_for_each(|((part, &sort), formula)| self.term(part, sort, formula))
    }

    /// The formulas that the children of a term or a pattern must have for it to have `formula`.
    fn formulas_of_parts(&mut self, term: &Term, formula: Open) -> Checked<Vec<Open>> {
        let implies =
            |checker: &mut Checker, a, b| checker.unifier.known(Connective::Implies, &[a, b]);
        Ok(match term.label() {
            Form::Bullet | Form::Diamond => self.operands(term, formula, Connective::Not)?,
            Form::Pair => self.operands(term, formula, Connective::And)?,
            Form::Copair => self.operands(term, formula, Connective::Par)?,
            Form::Push => self.operands(term, formula, Connective::Implies)?,
            Form::Inl => vec![self.operands(term, formula, Connective::Or)?[0]],
            Form::Inr => vec![self.operands(term, formula, Connective::Or)?[1]],
            Form::Fst => vec![self.operands(term, formula, Connective::With)?[0]],
            Form::Snd => vec![self.operands(term, formula, Connective::With)?[1]],
            // M N : B   if   M : A → B   and   N : A
            Form::Apply => {
                let argument = self.unifier.unknown();
                vec![implies(self, argument, formula), argument]
            }
            // M ⊙ e : A   if   M : A → B   and   e : B
            Form::Await => {
                let result = self.unifier.unknown();
                vec![implies(self, formula, result), result]
            }
            // C(M) : A   if   M : (A → R) → R
            Form::Control => {
                let result = self.declared(Name::empty_stack(), term)?;
                let continuation = implies(self, formula, result);
                vec![implies(self, continuation, result)]
            }
            // E* : A → R   if   E : A
            Form::Reify => {
                let (argument, result) = (
                    self.unifier.unknown(),
                    self.declared(Name::empty_stack(), term)?,
                );
                let continuation = implies(self, argument, result);
                self.agree(term, continuation, formula)?;
                vec![argument]
            }
            // ⟨v | e⟩   if   v : A   and   e : A
            _ => vec![self.unifier.unknown(); 2],
        })
    }

    /// Checks each body of a binder under the names that its pattern takes from `matched`.
    fn branches(&mut self, binder: &Term, matched: Open, sort: Sort, formula: Open) -> Checked<()> {
        for [pattern, body] in branches(binder) {
            let mut bound = Vec::new();
            self.pattern(&pattern, matched, &mut bound)
                .map_err(|error| {
                    let span = if error.span.is_none() {
                        binder.span()
                    } else {
                        error.span
                    };
                    Diagnostic {
                        span,
                        message: error
                            .message
                            .replacen(rule_name(&pattern), rule_name(binder), 1),
                        ..error
                    }
                })?;
            self.under(bound, &body, sort, formula)?;
        }
        Ok(())
    }

    /// Figure 4's `Γ(p, P)`.
    fn pattern(
        &mut self,
        pattern: &Term,
        formula: Open,
        bound: &mut Vec<(Name, Open)>,
    ) -> Checked<()> {
        if let Some(name) = pattern.as_name() {
            bound.push((name, formula));
            return Ok(());
        }
        let mut parts = pattern
            .children()
            .iter()
            .zip(self.formulas_of_parts(pattern, formula)?);
        parts.try_for_each(|(part, formula)| deep(|| self.pattern(part, formula, bound)))
    }

    fn under(
        &mut self,
        bound: Vec<(Name, Open)>,
        body: &Term,
        sort: Sort,
        formula: Open,
    ) -> Checked<()> {
        bound
            .iter()
            .for_each(|&(name, formula)| self.scopes.push(name, formula));
        self.newly_bound.clone_from(&bound);
        self.term(body, sort, formula)?;
        bound.iter().for_each(|&(name, _)| self.scopes.pop(name));
        Ok(())
    }

    fn declared(&self, name: Name, place: &Term) -> Checked<Open> {
        self.scopes.get(name).copied().ok_or_else(|| {
            violation(
                place,
                format!(
                    "the sequent does not declare the {} `{}`",
                    name.kind.noun(),
                    name.text
                ),
            )
        })
    }

    fn operands(
        &mut self,
        term: &Term,
        formula: Open,
        connective: Connective,
    ) -> Checked<Vec<Open>> {
        self.unifier.operands(formula, connective).ok_or_else(|| {
            let expected = describe(self.system, &self.unifier.settle(formula));
            violation(term, format!("this cannot have the formula {expected}"))
        })
    }

    fn agree(&mut self, term: &Term, found: Open, expected: Open) -> Checked<()> {
        self.unifier.unify(found, expected).map_err(|conflict| {
            let [found, expected] = [found, expected]
                .map(|formula| describe(self.system, &self.unifier.settle(formula)));
            let error = violation(
                term,
                format!("this has the formula {found}, but needs the formula {expected}"),
            );
            match conflict {
                Conflict::Clash => error,
                Conflict::Cycle => error.with_note("a formula would have to contain itself"),
            }
        })
    }
}

fn violation(term: &Term, message: String) -> Diagnostic {
    Diagnostic::error(
        term.span(),
        format!("rule ({}): {message}", rule_name(term)),
    )
}

/// The name of the rule that ends the derivation of `term`.
fn rule_name(term: &Term) -> &'static str {
    let pattern = term.children().first().map(Term::label);
    match (term.label(), pattern) {
        (Form::MuTilde, _)
            if matches!(term.children()[1].label(), Form::Fields | Form::Copairing) =>
        {
            "synthetic left"
        }
        (Form::Name(_), _) => "axiom",
        (Form::Mu, Some(Form::Name(_))) => "μ",
        (Form::MuTilde, Some(Form::Name(_))) => "μ̃",
        (Form::Mu, Some(Form::Bullet)) => "negation right",
        (Form::Mu, Some(Form::Copair)) => "par right",
        (Form::Mu, _) => "with right",
        (Form::MuTilde, Some(Form::Bullet)) => "negation left",
        (Form::MuTilde, Some(Form::Pair)) => "conjunction left",
        (Form::MuTilde, _) => "disjunction left",
        (Form::Bullet, _) => "•",
        (Form::Diamond, _) => "dereliction",
        (Form::Pair, _) => "conjunction right",
        (Form::Inl | Form::Inr, _) => "disjunction right",
        (Form::Copair, _) => "par left",
        (Form::Fst | Form::Snd, _) => "with left",
        (Form::Lambda, _) => "abstraction",
        (Form::Apply, _) => "application",
        (Form::Push, _) => "implication left",
        (Form::Await, _) => "⊙",
        (Form::Control, _) => "C",
        (Form::Reify, _) => "reification",
        (Form::Case | Form::Scope, _) => "case",
        (Form::Substitute, _) => "substitution",
        _ => "cut",
    }
}
