//! The paper's propositions, as seeded properties of generated well-typed terms.

mod compiler;
mod generate;
mod prover;
mod section_2;
mod section_3;
mod section_4;
mod section_5;
mod section_6;
mod syntax;

use std::fmt;

use lfc_source::{Diagnostic, SourceMap};

use crate::{Comparison, Judgement, Notation, Step, Substitutions, System, TranslationOptions};
use generate::generate;

const SEEDS: u64 = 120;
const STEPS: usize = 200_000;

/// Runs `property` on one generated judgement for each seed.
fn for_all(system: System, mut property: impl FnMut(&Judgement)) {
    (0..SEEDS).for_each(|seed| property(&generate(system, seed)));
}

fn try_parse(text: &str) -> Result<Judgement, Diagnostic> {
    let mut sources = SourceMap::new();
    let file = sources.add("test", text.as_bytes().to_vec());
    Judgement::parse(&sources, file, None)
}

fn parse(text: &str) -> Judgement {
    try_parse(text).unwrap_or_else(|error| panic!("{}, in\n{text}", error.message))
}

fn translate(judgement: &Judgement, target: System) -> Judgement {
    judgement
        .translate(target, TranslationOptions::default())
        .unwrap()
}

fn steps(judgement: &Judgement, substitutions: Substitutions) -> Vec<Step> {
    judgement.steps(substitutions, usize::MAX).unwrap()
}

fn normal_form(judgement: &Judgement) -> Judgement {
    let normalised = judgement.normalise(STEPS);
    assert_eq!(normalised.limit, None, "{judgement:?}");
    normalised.result
}

/// Going through the text also holds the term to the grammar of its system.
#[track_caller]
fn assert_typed(judgement: &Judgement) {
    assert!(judgement.sequent.is_some());
    if let Err(error) = parse(&judgement.to_text(Notation::Unicode)).check() {
        panic!("{}, in {judgement:?}", error.message);
    }
}

#[track_caller]
fn assert_same(left: &Judgement, right: &Judgement) {
    assert!(
        left.term.is_renaming_of(&right.term),
        "{left:?} is not {right:?}"
    );
}

#[track_caller]
fn assert_equal(left: &Judgement, right: &Judgement) -> Comparison {
    let comparison = left.compare(right, STEPS).unwrap();
    assert!(
        comparison.is_equal(),
        "{comparison:?}: {left:?} and {right:?}"
    );
    comparison
}

/// Checks subject reduction along random paths, and that they meet every one of `rules`.
#[track_caller]
fn assert_subject_reduction(system: System, substitutions: Substitutions, rules: &[&str]) {
    let mut random = fastrand::Rng::with_seed(0);
    let mut unseen = rules.to_vec();
    for_all(system, |judgement| {
        assert_typed(judgement);
        let mut current = judgement.clone();
        for _ in 0..6 {
            let mut choices = steps(&current, substitutions);
            choices
                .iter()
                .for_each(|step| assert!(rules.contains(&step.rule), "{}", step.rule));
            choices.retain(|step| step.result.term.size() < 400);
            let novel = choices.iter().position(|step| unseen.contains(&step.rule));
            let Some(index) = novel.or_else(|| random.choice(0..choices.len())) else {
                break;
            };
            let step = choices.swap_remove(index);
            unseen.retain(|rule| *rule != step.rule);
            assert_typed(&step.result);
            current = step.result;
        }
    });
    assert!(unseen.is_empty(), "no term of {system} used {unseen:?}");
}

impl fmt::Debug for Judgement {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "\n{}", self.to_text(Notation::Unicode))
    }
}
