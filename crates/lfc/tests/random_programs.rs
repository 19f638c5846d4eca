//! A short, seeded run of what `cargo xtask differential` and `cargo xtask fuzz` do at length.

pub mod support;

use std::fs;

use fastrand::Rng;
use ml_differential::{Batch, Dialect, Mode, Tools, Verdict, mutate};

fn tools() -> Tools {
    Tools {
        lfc: support::LFC.into(),
        ocamlopt: "ocamlopt".into(),
    }
}

fn agree(dialect: Dialect, first_seed: u64, modes: &[Mode]) {
    let batch = Batch::generate(dialect, first_seed..first_seed + 12);
    match tools().compare(&batch, modes).unwrap() {
        Verdict::Same => {}
        Verdict::TooSlow => panic!("{} ran out of time", modes[0].name()),
        Verdict::Different(difference) => {
            panic!("{difference}\n{}", tools().reduce(batch, &difference))
        }
    }
}

const ON_THIS_MACHINE: &[Mode] = &[
    Mode::Eval,
    Mode::Unoptimised,
    Mode::Optimised,
    Mode::SmallNursery,
    Mode::HeapContinuations,
];

#[test]
fn plain_programs_agree_in_every_mode() {
    agree(Dialect::Plain, 0, ON_THIS_MACHINE);
    agree(Dialect::Plain, 100, ON_THIS_MACHINE);
}

#[test]
fn programs_with_effects_agree_in_every_mode() {
    agree(Dialect::Effects, 200, ON_THIS_MACHINE);
}

#[test]
fn programs_with_continuations_agree_in_every_mode() {
    agree(Dialect::Control, 300, ON_THIS_MACHINE);
}

#[test]
fn programs_agree_across_architectures() {
    if support::installed(support::AARCH64_TOOLS) {
        agree(
            Dialect::EffectsAndControl,
            400,
            &[Mode::Optimised, Mode::Aarch64],
        );
    }
}

#[test]
fn damaged_programs_are_accepted_or_refused() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("damaged.ml");
    for seed in 0..40 {
        let source = Batch::generate(Dialect::Effects, seed..seed + 1).to_string();
        fs::write(
            &file,
            mutate::damage(&source, &source, &mut Rng::with_seed(seed)),
        )
        .unwrap();
        let outcome = tools().check(&file).unwrap();
        assert!(outcome.is_orderly(), "seed {seed}: {outcome:?}");
    }
}
