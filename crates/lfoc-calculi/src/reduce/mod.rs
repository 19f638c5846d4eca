//! Reduction: the rules of each system, and the strategies that apply them.

mod lambda;
mod proof_tree;
mod sequent;
mod strategy;

pub(crate) use strategy::Reducer;
pub use strategy::{Limit, NormalForms, Normalised, Step, Substitutions};

use crate::System;
use crate::term::Term;

/// The name of a rule, and what it makes of a redex.
pub(crate) type Contraction = (&'static str, Term);

/// Every way to reduce `term` at its root. There is more than one only at LK's critical pairs.
pub(crate) fn contractions(
    system: System,
    substitutions: Substitutions,
    term: &Term,
) -> Vec<Contraction> {
    let single = match system {
        System::KrivineByName | System::KrivineByValue => lambda::machine(system, term),
        System::LambdaMuByName | System::LambdaMuByValue => lambda::lambda_mu(system, term),
        System::Nj => lambda::nj(term),
        System::LkTree => return proof_tree::cut_elimination(term),
        _ => return sequent::contractions(system, substitutions, term),
    };
    single.into_iter().collect()
}
