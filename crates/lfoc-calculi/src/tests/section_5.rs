//! LKT, NJ and LLP.

use super::*;
use crate::System::*;
use crate::grammar::Sort;
use crate::reduce::contractions;

const UNOPTIMISED: TranslationOptions = TranslationOptions {
    left_to_right: false,
    unoptimised: true,
};

#[test]
fn reduction_preserves_typing() {
    let explicit = Substitutions::Explicit;
    assert_subject_reduction(
        Lkt,
        explicit,
        &[
            "control μ",
            "control μ̃",
            "logical ¬",
            "logical ⅋",
            "logical &",
            "commutation",
        ],
    );
    assert_subject_reduction(
        Llp,
        explicit,
        &[
            "control μ̃",
            "logical ¬",
            "logical ⊗",
            "logical ⊕",
            "commutation",
        ],
    );
    assert_subject_reduction(Nj, explicit, &["β", "case"]);
}

#[test]
fn duality_is_an_involution_that_commutes_with_reduction() {
    for_all(Lfoc, |judgement| {
        let dual = translate(judgement, Lkt);
        assert_typed(&dual);
        assert_same(&translate(&dual, Lfoc), judgement);
        let canonical = |step: Step| translate(&step.result, Lkt).term.canonical();
        let [mirrored, direct] = [judgement, &dual].map(|side| {
            steps(side, Substitutions::Explicit)
                .into_iter()
                .map(canonical)
                .collect::<Vec<_>>()
        });
        assert!(
            mirrored.len() == direct.len() && mirrored.iter().all(|term| direct.contains(term)),
            "{judgement:?}"
        );
    });
}

#[test]
fn translations_preserve_typing() {
    for_all(Lfoc, |judgement| {
        assert_typed(&translate(judgement, Nj));
        assert_typed(&translate(judgement, Llp));
        assert_typed(&judgement.translate(Llp, UNOPTIMISED).unwrap());
    });
    for_all(Llp, |judgement| {
        [Lfoc, Nj]
            .into_iter()
            .for_each(|target| assert_typed(&translate(judgement, target)))
    });
    for_all(Nj, |judgement| assert_typed(&translate(judgement, Lfoc)));
}

/// Each redex of the term on its own, with its reduct. The translations are compositional, so what
/// holds of these holds in every context.
fn redexes(judgement: &Judgement) -> Vec<[Judgement; 2]> {
    let command = |term| Judgement {
        system: judgement.system,
        sort: Sort::Command,
        term,
        sequent: None,
    };
    let contract = |term: &crate::term::Term| {
        let (_, reduct) = contractions(judgement.system, Substitutions::Implicit, term).pop()?;
        Some([command(term.clone()), command(reduct)])
    };
    judgement
        .term
        .legible([])
        .subtrees()
        .filter_map(contract)
        .collect()
}

#[test]
fn translations_into_nj_simulate_reduction() {
    let mut count = 0;
    for system in [Lfoc, Llp] {
        for_all(system, |judgement| {
            for [redex, reduct] in redexes(judgement) {
                let next = |term: &Judgement| {
                    Some(
                        term.steps(Substitutions::Implicit, 1)
                            .unwrap()
                            .pop()?
                            .result,
                    )
                };
                let mut path = std::iter::successors(Some(translate(&redex, Nj)), next)
                    .skip(1)
                    .take(3);
                let target = translate(&reduct, Nj);
                assert!(
                    path.any(|reached| reached.term.is_renaming_of(&target.term)),
                    "{redex:?}"
                );
                count += 1;
            }
        });
    }
    assert!(count > 300, "{count}");
}

/// Up to η, since putting `e•` for `k_α` in the translation of `α` gives `μ̃x.⟨e• | x◇⟩`.
#[test]
fn the_translation_into_llp_simulates_reduction() {
    for_all(Lfoc, |judgement| {
        for pair in redexes(judgement) {
            let [redex, reduct] = pair.map(|side| side.translate(Llp, UNOPTIMISED).unwrap());
            assert!(!contractions(Llp, Substitutions::Implicit, &redex.term).is_empty());
            assert_equal(&redex, &reduct);
        }
    });
}

#[test]
fn figure_3_factors_through_llp() {
    let mut needed_eta = 0;
    for_all(Lfoc, |judgement| {
        for options in [UNOPTIMISED, TranslationOptions::default()] {
            let factored = translate(&judgement.translate(Llp, options).unwrap(), Nj);
            needed_eta += usize::from(
                assert_equal(&translate(judgement, Nj), &factored) == Comparison::ReductionAndEta,
            );
        }
    });
    assert!(needed_eta > 0);
}

#[test]
fn llp_is_a_retract_of_lkq() {
    for_all(Llp, |judgement| {
        let embedded = translate(judgement, Lfoc);
        assert_same(&translate(&embedded, Llp), judgement);
        assert_equal(&embedded.translate(Llp, UNOPTIMISED).unwrap(), judgement);
    });
}

/// Through LKT, the duality and Figure 3, `A → B` becomes Lafont, Reus and Streicher's `R^A × B`.
#[test]
fn call_by_name_gives_the_lrs_translation() {
    let cps = translate(
        &parse("system lambda-mu-cbn f x : (f : A -> B, x : A |- B)"),
        Nj,
    );
    assert_typed(&cps);
    assert_eq!(
        cps.sequent_text(Notation::Unicode).unwrap(),
        "k_f : ((A → R) × B) → R, k_x : A → R ⊢ B → R"
    );
    assert_equal(&cps, &parse("system nj \\a. k_f (k_x, a)"));
}

#[test]
fn a_continuation_does_not_take_the_name_of_a_variable() {
    let cps = translate(&parse("<k_a | a> : (k_a : X |- a : X)"), Nj);
    assert_typed(&cps);
    assert_same(&normal_form(&cps), &parse("system nj k_a' k_a"));
}
