//! LK, in its two syntaxes.

use super::*;
use crate::System::*;
use crate::term::{Form, Term};

#[test]
fn reduction_preserves_typing() {
    let rules = [
        "control μ",
        "control μ̃",
        "logical ¬",
        "logical ∧",
        "logical ∨",
        "commutation",
    ];
    assert_subject_reduction(Lk, Substitutions::Explicit, &rules);
}

#[test]
fn cut_elimination_preserves_proof_trees() {
    let rules = [
        "axiom",
        "logical ¬",
        "logical ∧",
        "logical ∨",
        "commutation, up left",
        "commutation, up right",
        "contraction, up left",
        "contraction, up right",
        "duplication, up left",
        "duplication, up right",
        "erasing, up left",
        "erasing, up right",
    ];
    assert_subject_reduction(LkTree, Substitutions::Implicit, &rules);
}

#[test]
fn the_cuts_left_in_a_normal_proof_tree_are_contractions() {
    let is_axiom = |side: &Term| {
        let [name, body] = &side.arms()[0];
        body.children().contains(name)
            && body.children().iter().all(|part| part.as_name().is_some())
    };
    for_all(LkTree, |proof| {
        let normal = normal_form(proof);
        assert_typed(&normal);
        for term in normal.term.subtrees() {
            if let (Form::Cut, [left, right]) = term.view() {
                assert!(
                    left.label() != Form::Mu || is_axiom(left) || is_axiom(right),
                    "{normal:?}"
                );
            }
        }
    });
}

/// The footnote that relates the two syntaxes.
#[test]
fn a_step_on_proof_trees_is_joinable_in_the_atomic_syntax() {
    let mut count = 0;
    for seed in 0..SEEDS {
        let proof = generate::generate_to_depth(LkTree, seed, 2);
        for step in steps(&proof, Substitutions::Implicit) {
            assert_equal(&translate(&proof, Lk), &translate(&step.result, Lk));
            count += 1;
        }
    }
    assert!(count > SEEDS / 2);
}
