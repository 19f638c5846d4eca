//! L_foc and LKQ.

use rustc_hash::FxHashMap;

use super::*;
use crate::System::*;
use crate::formula::{Connective, Formula};
use crate::grammar::Sort;
use crate::term::{
    Form, Kind, Name, Term, bullet, cases, cut, fresh_covariable, fresh_variable, mu, mu_tilde,
    pair, unary,
};

#[test]
fn lkq_is_complete_in_either_order() {
    for system in [LkTree, Lk] {
        for_all(system, |proof| {
            for left_to_right in [false, true] {
                let options = TranslationOptions {
                    left_to_right,
                    ..TranslationOptions::default()
                };
                let focalised = proof.translate(Lfoc, options).unwrap();
                assert_typed(&focalised);
                // The corollary: every provable sequent has a cut-free focalised proof.
                let cut_free = normal_form(&focalised);
                assert_typed(&cut_free);
                assert_is_cut_free(&cut_free);
            }
        });
    }
}

#[test]
fn reduction_preserves_typing() {
    let rules = [
        "control μ",
        "control μ̃",
        "logical ¬",
        "logical ⊗",
        "logical ⊕",
        "commutation",
    ];
    assert_subject_reduction(Lfoc, Substitutions::Explicit, &rules);
}

/// Any order of the rules of Figure 2, commutations included, ends, and at the same term.
#[test]
fn reduction_is_confluent() {
    let mut random = fastrand::Rng::with_seed(0);
    let mut forks = 0;
    for seed in 0..SEEDS {
        let start = generate::generate_to_depth(Lfoc, seed, 3);
        let mut current = start.clone();
        loop {
            let choices = current.steps(Substitutions::Explicit, 6).unwrap();
            forks += usize::from(choices.len() > 1);
            let Some(step) = random.choice(choices) else {
                break;
            };
            current = step.result;
        }
        assert_same(&current, &normal_form(&start));
    }
    assert!(forks > 500, "{forks}");
}

#[test]
fn normal_forms_exist_and_have_the_four_shapes() {
    for_all(Lfoc, |judgement| {
        assert_is_cut_free(&normal_form(judgement))
    });
}

fn assert_is_cut_free(judgement: &Judgement) {
    for term in judgement.term.subtrees() {
        if let (Form::Cut, [v, e]) = term.view() {
            let is_right_phase = v.label() != Form::Mu && e.as_name().is_some();
            let is_left_phase = v.as_name().is_some()
                && e.label() == Form::MuTilde
                && e.children()[0].as_name().is_none();
            assert!(is_right_phase || is_left_phase, "{judgement:?}");
        }
    }
}

/// The remark that `⟨μβ.c | e⟩` can be written `⟨e• | μ̃β•.c⟩`.
#[test]
fn mu_can_be_encoded() {
    for_all(Lfoc, |judgement| {
        let encoded = judgement.with_term(judgement.term.rewrite(&|term| {
            let (Form::Cut, [v, e]) = term.view() else {
                return None;
            };
            let (beta, body) = v.as_binding(Form::Mu)?;
            Some(cut(&bullet(e), &mu_tilde(&bullet(&beta.term()), body)))
        }));
        assert_same(&normal_form(&encoded), &normal_form(judgement));
    });
}

/// The patterns of the outermost connective of a declared formula, with the declarations that they bring.
fn one_level(formula: &Formula) -> Vec<(Term, Vec<(Name, Formula)>)> {
    let part = |text, kind, formula: &Formula| (Name::free(text, kind), formula.clone());
    match formula.view() {
        (Connective::Not, [a]) => vec![(
            bullet(&Name::free("b", Kind::Covariable).term()),
            vec![part("b", Kind::Covariable, a)],
        )],
        (Connective::And, [a, b]) => {
            let parts = vec![part("y", Kind::Variable, a), part("z", Kind::Variable, b)];
            vec![(pair(&parts[0].0.term(), &parts[1].0.term()), parts)]
        }
        (_, summands) => {
            let inject = |(form, summand)| {
                (
                    unary(form, &Name::free("y", Kind::Variable).term()),
                    vec![part("y", Kind::Variable, summand)],
                )
            };
            [Form::Inl, Form::Inr]
                .into_iter()
                .zip(summands)
                .map(inject)
                .collect()
        }
    }
}

/// The lemma that ends the section.
#[test]
fn a_variable_can_be_replaced_by_a_pattern() {
    let mut count = 0;
    for_all(Lfoc, |judgement| {
        let sequent = judgement.sequent.as_ref().unwrap();
        for (index, (x, formula)) in sequent
            .declarations
            .iter()
            .enumerate()
            .filter(|(_, (x, _))| x.kind == Kind::Variable)
        {
            for (pattern, parts) in one_level(formula) {
                let mut replaced = judgement.with_term(judgement.term.substitute(&[(*x, pattern)]));
                replaced
                    .sequent
                    .as_mut()
                    .unwrap()
                    .declarations
                    .splice(index..=index, parts);
                assert_typed(&replaced);
                count += 1;
            }
        }
    });
    assert!(count > 50, "{count}");
}

/// Applies the five η-rules as expansions, at every expression and context.
#[test]
fn eta_expansion_gives_an_equal_term() {
    let mut needed_eta = 0;
    for_all(Lfoc, |judgement| {
        let derivation = judgement.check_as_named().unwrap();
        let formulas: FxHashMap<_, _> = derivation
            .inferences
            .iter()
            .filter(|inference| inference.sort == Sort::Context)
            .map(|inference| (inference.term.address(), inference.formula.label()))
            .collect();
        fn expand(term: &Term, formulas: &FxHashMap<usize, Connective>) -> Term {
            let e = term.map_children(|part| expand(part, formulas));
            let (x, y, alpha) = (
                fresh_variable("x"),
                fresh_variable("y"),
                fresh_covariable("a"),
            );
            let forward = |pattern: Term| mu_tilde(&pattern, &cut(&pattern, &e));
            match (formulas.get(&term.address()), e.view()) {
                (Some(Connective::Not), _) => forward(bullet(&alpha)),
                (Some(Connective::And), _) => forward(pair(&x, &y)),
                (Some(Connective::Or), _) => cases(
                    [&x, &cut(&unary(Form::Inl, &x), &e)],
                    [&y, &cut(&unary(Form::Inr, &y), &e)],
                ),
                (Some(_), _) => forward(x),
                (None, (Form::Cut, [v, e])) => cut(&mu(&alpha, &cut(v, &alpha)), e),
                _ => e.clone(),
            }
        }
        let expanded = judgement.with_term(expand(&judgement.term, &formulas));
        assert_typed(&expanded);
        needed_eta += u64::from(assert_equal(judgement, &expanded) == Comparison::ReductionAndEta);
    });
    assert!(needed_eta > SEEDS / 4, "{needed_eta}");
}

/// LKQ is coherent: its equality does not identify all proofs.
#[test]
fn distinct_proofs_stay_distinct() {
    for (left, right) in [
        ("x", "y"),
        ("<inl(x) | a>", "<inr(x) | a>"),
        ("<x | a>", "<x | b>"),
        ("<p | mu~ (x, y). <(y, x) | a>>", "<p | a>"),
        (
            "<s | mu~ [inl(x). <inl(x) | a> | inr(y). <inl(y) | a>]>",
            "<s | a>",
        ),
        ("<(mu~ x. <y | b>)^ | a>", "<b^ | a>"),
        ("<(mu~ x. <f | y!>)^ | a>", "<f | a>"),
        ("<inl(x) | a>", "<s | a>"),
    ] {
        assert_eq!(
            parse(left).compare(&parse(right), STEPS),
            Ok(Comparison::Different),
            "{left} and {right}"
        );
    }
}
