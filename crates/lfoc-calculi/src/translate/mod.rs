//! The paper's translations, and the routes that they make between systems.

mod focalise;
mod lambda;
mod llp;
mod mirror;
mod nj;
mod synthetic;

use std::collections::VecDeque;

use lfc_source::{Diagnostic, Span};

pub(crate) use nj::direct_style;

use crate::Judgement;
use crate::System::{self, *};

/// The choices that the paper leaves open.
#[derive(Clone, Copy, Debug, Default)]
pub struct TranslationOptions {
    /// From LK to LKQ, evaluate the first component of a pair first.
    pub left_to_right: bool,
    /// From LKQ to LLP, do not use the optimisations of `⟨V | e⟩` and `V♦`.
    pub unoptimised: bool,
}

type Translated = Result<Judgement, Diagnostic>;
type Translation = fn(&Judgement, TranslationOptions) -> Translated;

const TRANSLATIONS: &[(System, System, Translation)] = &[
    (KrivineByName, LambdaBarMu, |source, _| {
        Ok(lambda::without_application(source, LambdaBarMu))
    }),
    (LambdaMuByName, LambdaBarMu, |source, _| {
        Ok(lambda::without_application(source, LambdaBarMu))
    }),
    (KrivineByValue, LambdaBarMuQ, |source, _| {
        Ok(lambda::without_application(source, LambdaBarMuQ))
    }),
    (LambdaMuByValue, LambdaBarMuQ, |source, _| {
        Ok(lambda::without_application(source, LambdaBarMuQ))
    }),
    (LambdaBarMu, Lkt, |source, _| Ok(lambda::by_name(source))),
    (LambdaBarMuQ, Lfoc, |source, _| Ok(lambda::by_value(source))),
    (LkTree, Lk, |source, _| {
        Ok(Judgement {
            system: Lk,
            ..source.clone()
        })
    }),
    (Lk, Lfoc, |source, options| {
        Ok(focalise::focalise(source, options.left_to_right))
    }),
    (Lfoc, Lkt, |source, _| Ok(mirror::mirror(source))),
    (Lkt, Lfoc, |source, _| Ok(mirror::mirror(source))),
    (Lfoc, Nj, |source, _| Ok(nj::from_lfoc(source))),
    (Lfoc, Llp, |source, options| {
        Ok(llp::from_lfoc(source, !options.unoptimised))
    }),
    (Llp, Lfoc, |source, _| Ok(llp::to_lfoc(source))),
    (Llp, Nj, |source, _| Ok(nj::from_llp(source))),
    // NJ is a λ-calculus, so the call-by-value encoding leads back from it.
    (Nj, Lfoc, |source, options| {
        let encoded = lambda::by_value(&lambda::without_application(source, LambdaBarMuQ));
        Ok(focalise::focalise(&encoded, options.left_to_right))
    }),
    (Lfoc, Counterpatterns, |source, _| {
        synthetic::strongly_focalise(source)
    }),
    (Counterpatterns, Synth, |source, _| {
        Ok(synthetic::to_records(source))
    }),
    (Synth, Counterpatterns, |source, _| {
        Ok(synthetic::to_copairings(source))
    }),
    (Counterpatterns, Lfoc, |source, _| {
        Ok(synthetic::to_lfoc(source))
    }),
];

impl Judgement {
    /// Follows the shortest chain of translations to `target`. The sequent, if any, is translated too.
    pub fn translate(
        &self,
        target: System,
        options: TranslationOptions,
    ) -> Result<Judgement, Diagnostic> {
        let route = route(self.system, target).ok_or_else(|| {
            Diagnostic::error(
                Span::NONE,
                format!("no translation leads from `{}` to `{target}`", self.system),
            )
            .with_note(format!(
                "it can reach {}",
                reachable(self.system).join(", ")
            ))
        })?;
        let mut judgement = self.clone();
        for (source, target, translation) in route {
            // Only the duality has a rule for explicit substitutions.
            if !matches!((source, target), (Lfoc, Lkt) | (Lkt, Lfoc)) {
                judgement.term = judgement.term.without_suspensions()?;
            }
            judgement = translation(&judgement, options)?;
        }
        Ok(judgement)
    }
}

impl System {
    /// The systems that a single translation reaches from this one.
    pub(crate) fn targets(self) -> impl Iterator<Item = System> {
        TRANSLATIONS
            .iter()
            .filter(move |edge| edge.0 == self)
            .map(|edge| edge.1)
    }
}

fn reachable(source: System) -> Vec<&'static str> {
    let is_reached = |target: &System| *target != source && route(source, *target).is_some();
    System::ALL
        .into_iter()
        .filter(is_reached)
        .map(System::name)
        .collect()
}

fn route(source: System, target: System) -> Option<Vec<(System, System, Translation)>> {
    let mut pending = VecDeque::from([(source, Vec::new())]);
    let mut seen = vec![source];
    while let Some((system, route)) = pending.pop_front() {
        if system == target {
            return Some(route);
        }
        for &edge in TRANSLATIONS.iter().filter(|edge| edge.0 == system) {
            if !seen.contains(&edge.1) {
                seen.push(edge.1);
                pending.push_back((edge.1, [&route[..], &[edge]].concat()));
            }
        }
    }
    None
}
