//! The proof search against truth tables.

use fastrand::Rng;

use super::*;
use crate::{Verdict, prove};

/// A formula's text, and its truth under each valuation of `atoms` atoms.
fn formula(random: &mut Rng, atoms: usize, connectives: usize) -> (String, Vec<bool>) {
    if connectives == 0 {
        let atom = random.usize(0..atoms);
        return (
            format!("p{atom}"),
            (0..1 << atoms)
                .map(|valuation| valuation >> atom & 1 == 1)
                .collect(),
        );
    }
    let (symbol, table): (&str, fn(bool, bool) -> bool) = match random.u32(0..6) {
        0 => {
            let (text, truth) = formula(random, atoms, connectives - 1);
            return (
                format!("~{text}"),
                truth.iter().map(|value| !value).collect(),
            );
        }
        1 => ("/\\", |a, b| a && b),
        2 | 3 => ("\\/", |a, b| a || b),
        _ => ("->", |a, b| !a || b),
    };
    let on_the_left = random.usize(0..connectives);
    let (left, right) = (
        formula(random, atoms, on_the_left),
        formula(random, atoms, connectives - 1 - on_the_left),
    );
    (
        format!("({} {symbol} {})", left.0, right.0),
        left.1
            .into_iter()
            .zip(right.1)
            .map(|(a, b)| table(a, b))
            .collect(),
    )
}

fn decide(text: &str) -> Verdict {
    let mut sources = SourceMap::new();
    let file = sources.add("goal", text.as_bytes().to_vec());
    prove(&sources, file).unwrap()
}

#[test]
fn the_prover_agrees_with_truth_tables() {
    // Proved, refuted, and proved without a cut.
    let mut counts = [0; 3];
    for seed in 0..1000 {
        let mut random = Rng::with_seed(seed);
        let atoms = random.usize(1..=if seed % 10 == 0 { 10 } else { 4 });
        let [left, right] = [random.usize(0..3), random.usize(0..3)].map(|count| {
            let any_formula = |_| {
                let connectives = random.usize(0..=40 / count);
                formula(&mut random, atoms, connectives)
            };
            (0..count)
                .map(any_formula)
                .collect::<(Vec<String>, Vec<Vec<bool>>)>()
        });
        let holds = |valuation: usize| {
            left.1.iter().any(|truth| !truth[valuation])
                || right.1.iter().any(|truth| truth[valuation])
        };
        let text = format!("{} |- {}", left.0.join(", "), right.0.join(", "));
        match decide(&text) {
            Verdict::Proved(proof) => {
                assert!((0..1 << atoms).all(holds), "{text}");
                assert_typed(&proof);
                assert_eq!(proof.check_with_compiler(), Ok(()), "{text}");
                counts[0] += 1;
                counts[2] += usize::from(steps(&proof, Substitutions::Explicit).is_empty());
            }
            Verdict::Refuted(countermodel) => {
                let bit = |(atom, truth): &(lfc_source::Symbol, bool)| {
                    usize::from(*truth) << atom.as_str()[1..].parse::<usize>().unwrap()
                };
                assert!(!holds(countermodel.iter().map(bit).sum()), "{text}");
                counts[1] += 1;
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 200), "{counts:?}");
    assert!(counts[2] * 100 >= counts[0] * 99, "{counts:?}");
}

#[test]
fn sums_that_do_not_matter_do_not_multiply_the_proof() {
    let idle: Vec<String> = (0..30)
        .map(|index| format!("p{index} \\/ q{index}"))
        .collect();
    let Verdict::Proved(proof) = decide(&format!("A \\/ B, {} |- B \\/ A", idle.join(", "))) else {
        panic!("disjunction commutes");
    };
    assert!(proof.term.size() < 20, "{proof:?}");
}

#[test]
fn excluded_middles_share_their_subproofs() {
    let proof_of = |count: usize| {
        let middles: Vec<String> = (0..count)
            .map(|index| format!("(p{index} \\/ ~p{index})"))
            .collect();
        match decide(&middles.join(" /\\ ")) {
            Verdict::Proved(proof) => proof,
            Verdict::Refuted(_) => panic!("excluded middle holds"),
        }
    };
    assert!(steps(&proof_of(3), Substitutions::Explicit).is_empty());
    let large = proof_of(10);
    assert!(large.term.size() < 64 << 10, "{}", large.term.size());
    assert_eq!(large.check_with_compiler(), Ok(()));
}
