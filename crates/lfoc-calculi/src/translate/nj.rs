//! Into NJ: Figure 3 to the letter, and the translation from LLP through which it factors.

use lfc_source::deep;

use super::llp::{
    continuation, continuation_pattern, continuations_on_the_left, with_room_for_continuations,
};
use crate::formula::{Connective, Formula};
use crate::grammar::Sort;
use crate::pattern::unnest;
use crate::term::{Form, Term, binary, black_diamond, bullet, cut, fresh_variable};
use crate::{Judgement, System};

pub(super) fn from_lfoc(source: &Judgement) -> Judgement {
    let source = with_room_for_continuations(source);
    match source.sort {
        Sort::Expression => judgement(&source, expression(&source.term)),
        _ => judgement(&source, figure_3(&source.term)),
    }
}

pub(super) fn from_llp(source: &Judgement) -> Judgement {
    judgement(source, llp(&source.term))
}

/// The inverse of the translation from LLP, followed by the embedding of LLP in L_foc. It is defined
/// on the terms in continuation-passing style: applications and cases of values are commands.
pub(crate) fn direct_style(term: &Term) -> Option<(Sort, Term)> {
    fn command(term: &Term) -> Option<Term> {
        deep(|| match term.view() {
            (Form::Apply, [f, argument]) => {
                Some(cut(&value(f)?, &black_diamond(&value(argument)?)))
            }
            (Form::Case, [scrutinee, arms]) => Some(cut(&value(scrutinee)?, &context(arms)?)),
            _ => None,
        })
    }
    fn context(binder: &Term) -> Option<Term> {
        let mut arms = Vec::new();
        for [pattern, body] in binder.arms() {
            arms.extend(unnest(Form::MuTilde, pattern, &command(body)?));
        }
        Some(Term::new(Form::MuTilde, arms))
    }
    fn value(term: &Term) -> Option<Term> {
        match term.label() {
            Form::Lambda => Some(bullet(&context(term)?)),
            Form::Apply | Form::Case => None,
            _ => term.try_map_children(|part| value(part).ok_or(())).ok(),
        }
    }
    match term.label() {
        Form::Apply | Form::Case => Some((Sort::Command, command(term)?)),
        _ => Some((Sort::Value, value(term)?)),
    }
}

fn figure_3(term: &Term) -> Term {
    deep(|| match term.view() {
        // ⟨v | e⟩ ↦ v e
        (Form::Cut, [v, e]) => binary(Form::Apply, &expression(v), &figure_3(e)),
        // x ↦ x        α ↦ k_α
        (Form::Name(name), _) => continuation(name).term(),
        // e• ↦ e
        (Form::Bullet, [e]) => figure_3(e),
        (Form::Mu | Form::MuTilde, _) => abstraction(term, figure_3),
        _ => term.map_children(figure_3),
    })
}

/// V◇ ↦ λk.k V
fn expression(term: &Term) -> Term {
    if term.label() == Form::Mu {
        figure_3(term)
    } else {
        returning(&figure_3(term))
    }
}

fn llp(term: &Term) -> Term {
    deep(|| match term.view() {
        // ⟨V | e⟩ ↦ e V
        (Form::Cut, [value, e]) => binary(Form::Apply, &llp(e), &llp(value)),
        // e• ↦ e
        (Form::Bullet, [e]) => llp(e),
        // V◇ ↦ λk.k V
        (Form::Diamond, [value]) => returning(&llp(value)),
        (Form::MuTilde, _) => abstraction(term, llp),
        _ => term.map_children(llp),
    })
}

fn returning(value: &Term) -> Term {
    let k = fresh_variable("k");
    binary(Form::Lambda, &k, &binary(Form::Apply, &k, value))
}

/// ```text
/// μα.c and μ̃α•.c ↦ λk_α.c        μ̃x.c ↦ λx.c        μ̃(x₁,x₂).c ↦ λ(x₁,x₂).c
/// μ̃[inl(x₁).c₁ | inr(x₂).c₂] ↦ λz.case z [inl(x₁) ↦ c₁ | inr(x₂) ↦ c₂]
/// ```
fn abstraction(binder: &Term, translate: fn(&Term) -> Term) -> Term {
    let arms = binder
        .arms()
        .iter()
        .flat_map(|[pattern, body]| [continuation_pattern(pattern), translate(body)]);
    let arms: Vec<Term> = arms.collect();
    if binder.arms().len() == 1 {
        return Term::new(Form::Lambda, arms);
    }
    let z = fresh_variable("z");
    binary(
        Form::Lambda,
        &z,
        &binary(Form::Case, &z, &Term::new(Form::Scope, arms)),
    )
}

/// A command has the formula `R`, a value `P`, a context `P → R`, an expression `(P → R) → R`.
fn judgement(source: &Judgement, term: Term) -> Judgement {
    let negation = |formula: &Formula| match formula.view() {
        (Connective::Not, [negated]) => {
            Some(negated.joined(Connective::Implies, &Formula::result()))
        }
        _ => None,
    };
    let sequent = source.sequent.as_ref().map(|sequent| {
        let mut sequent = continuations_on_the_left(sequent);
        sequent.active = Some(match (source.sort, sequent.active) {
            (_, None) => Formula::result(),
            (Sort::Value, Some(formula)) => formula,
            (Sort::Expression, Some(formula)) => formula.negated().negated(),
            (_, Some(formula)) => formula.negated(),
        });
        sequent.map_formulas(|formula| formula.rewrite(&negation))
    });
    Judgement {
        system: System::Nj,
        sort: Sort::Expression,
        term,
        sequent,
    }
}
