//! A short, seeded run of what `cargo xtask differential` and `cargo xtask fuzz` do at length.

pub mod support;

use std::fs;

use fastrand::Rng;
use ml_differential::{Batch, Dialect, Firings, Mode, Tools, Verdict, mutate};

fn tools() -> Tools {
    Tools {
        lfc: support::LFC.into(),
        ocamlopt: "ocamlopt".into(),
    }
}

fn agree(dialect: Dialect, first_seed: u64, modes: &[Mode]) -> Firings {
    let batch = Batch::generate(dialect, first_seed..first_seed + 24);
    match tools().compare(&batch, modes).unwrap() {
        Verdict::Same(firings) => firings,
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
fn programs_agree_in_every_mode_and_every_pass_fires() {
    let firings: Vec<Firings> = (0..8)
        .map(|index| agree(Dialect::in_turn(index), 100 * index, ON_THIS_MACHINE))
        .collect();
    for pass in lfoc_driver::pipeline::stages().filter(|stage| stage.level.is_some()) {
        let mut rules = firings.iter().flat_map(Firings::keys);
        assert!(
            rules.any(|(name, _)| name == pass.name),
            "`{}` never fires",
            pass.name
        );
    }
}

#[test]
fn programs_agree_across_architectures() {
    if support::installed(support::AARCH64_TOOLS) {
        agree(
            Dialect::in_turn(23),
            1000,
            &[Mode::Optimised, Mode::Aarch64],
        );
    }
}

#[test]
fn damaged_programs_are_accepted_or_refused() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("damaged.ml");
    for seed in 0..40 {
        let source = Batch::generate(Dialect::in_turn(seed), seed..seed + 1).to_string();
        fs::write(
            &file,
            mutate::damage(&source, &source, &mut Rng::with_seed(seed)),
        )
        .unwrap();
        let outcome = tools().check(&file).unwrap();
        assert!(outcome.is_orderly(), "seed {seed}: {outcome:?}");
    }
}
