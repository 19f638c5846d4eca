//! Abstract machines and sequent calculus, and their encodings in section 5.

use super::*;
use crate::System::*;

const SYSTEMS: [(System, &[&str], System); 6] = [
    (KrivineByName, &["push", "β", "capture", "restore"], Lkt),
    (
        KrivineByValue,
        &["argument", "function", "β", "capture", "restore"],
        Lfoc,
    ),
    (LambdaMuByName, &["β", "μ function", "renaming"], Lkt),
    (
        LambdaMuByValue,
        &["β", "μ function", "μ argument", "renaming"],
        Lfoc,
    ),
    (LambdaBarMu, &["β", "control μ"], Lkt),
    (LambdaBarMuQ, &["β", "control μ", "control μ̃"], Lfoc),
];

#[test]
fn reduction_preserves_typing() {
    for (system, rules, _) in SYSTEMS {
        assert_subject_reduction(system, Substitutions::Implicit, rules);
    }
}

#[test]
fn encodings_preserve_typing_and_respect_reduction() {
    for (system, _, target) in SYSTEMS {
        for_all(system, |source| {
            let encoded = translate(source, target);
            assert_typed(&encoded);
            let first_steps = steps(source, Substitutions::Implicit).into_iter().take(2);
            for reduct in first_steps
                .map(|step| step.result)
                .chain([normal_form(source)])
            {
                assert_equal(&encoded, &translate(&reduct, target));
            }
        });
    }
}

#[test]
fn the_two_orders_of_evaluation_differ() {
    let command = "<(\\x. y) (mu b. <z | a>) | a>";
    for (system, target, result) in [
        (LambdaMuByName, Lkt, "⟨y | a⟩"),
        (LambdaMuByValue, Lfoc, "⟨z | a⟩"),
    ] {
        let source = parse(&format!("system {system} {command}"));
        assert_eq!(normal_form(&source).term_text(Notation::Unicode), result);
        assert_eq!(
            normal_form(&translate(&source, target)).term_text(Notation::Unicode),
            result
        );
    }
}
