//! Counterpatterns and L_synth.

use super::*;
use crate::System::*;
use crate::pattern::{leaves, orthogonal, select};
use crate::term::{Form, Term};

#[test]
fn reduction_preserves_typing() {
    for system in [Counterpatterns, Synth] {
        assert_subject_reduction(system, Substitutions::Implicit, &["μ̃+", "control μ"]);
    }
}

#[test]
fn patterns_correspond_one_to_one_to_leaves() {
    let mut widest = 0;
    for_all(Counterpatterns, |judgement| {
        for term in judgement.term.subtrees() {
            let (Form::MuTilde, [counterpattern, tree]) = term.view() else {
                continue;
            };
            let select =
                |pattern: &Term| std::ptr::from_ref(select(tree, counterpattern, pattern).unwrap());
            let mut selected: Vec<_> = orthogonal(counterpattern).iter().map(select).collect();
            let mut leaves: Vec<_> = leaves(tree).into_iter().map(std::ptr::from_ref).collect();
            selected.sort();
            leaves.sort();
            assert_eq!(selected, leaves, "{judgement:?}");
            widest = widest.max(leaves.len());
        }
    });
    assert!(widest >= 4);
}

#[test]
fn l_synth_is_complete() {
    for system in [Lfoc, Lk] {
        for seed in 0..SEEDS {
            let source = translate(&generate::generate_to_depth(system, seed, 2), Lfoc);
            assert_typed(&translate(&source, Counterpatterns));
            let synthetic = translate(&source, Synth);
            assert_typed(&synthetic);
            let back = translate(&synthetic, Lfoc);
            assert_typed(&back);
            // The sequent changes only if it has hypotheses that are not atoms.
            if back.sequent_text(Notation::Unicode) == source.sequent_text(Notation::Unicode) {
                assert_equal(&back, &source);
            }
        }
    }
}

/// The footnote to the completeness proposition, up to η.
#[test]
fn a_synthetic_step_is_an_equality_of_l_foc() {
    for_all(Synth, |judgement| {
        for step in steps(judgement, Substitutions::Implicit)
            .into_iter()
            .take(2)
        {
            assert_equal(&translate(judgement, Lfoc), &translate(&step.result, Lfoc));
        }
    });
}

#[test]
fn records_forget_the_order_of_decomposition() {
    let context = |tree: &str| {
        let leaves = "let c13 = <(x1, x3) | a>; let c14 = <(x1, x4) | b>; let c23 = <(x2, x3) | c>; let c24 = <(x2, x4) | d>;";
        parse(&format!(
            "system counterpatterns {leaves} mu~ ([x1, x2], [x3, x4]). {tree}"
        ))
    };
    let first = context("[x1 => [x3 => c13 | x4 => c14] | x2 => [x3 => c23 | x4 => c24]]");
    let second = context("[x3 => [x1 => c13 | x2 => c23] | x4 => [x1 => c14 | x2 => c24]]");
    assert!(!first.term.is_renaming_of(&second.term));
    assert_same(&translate(&first, Synth), &translate(&second, Synth));
    assert_eq!(
        assert_equal(&translate(&first, Lfoc), &translate(&second, Lfoc)),
        Comparison::ReductionAndEta
    );
}
