//! The formulas of every system.

use lfc_source::Symbol;

use crate::tree::{Label, Tree};

pub(crate) type Formula = Tree<Connective>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Connective {
    Atom(Symbol),
    Not,
    /// Written `∧` in LK, `×` in NJ and `⊗` elsewhere.
    And,
    /// Written `∨` in LK, `+` in NJ and `⊕` elsewhere.
    Or,
    Implies,
    Par,
    With,
    /// A negation that may contain itself, by its place in `Derivation::folded`.
    Folded(usize),
}

impl Label for Connective {
    type Summary = ();

    fn summarise(self, _children: &[Formula]) {}
}

impl Formula {
    pub fn atom(name: &str) -> Formula {
        Formula::new(Connective::Atom(name.into()), [])
    }

    /// The paper's fixed formula of final results.
    pub fn result() -> Formula {
        Formula::atom("R")
    }

    pub fn negated(&self) -> Formula {
        Formula::new(Connective::Not, [self.clone()])
    }

    pub fn joined(&self, connective: Connective, other: &Formula) -> Formula {
        Formula::new(connective, [self.clone(), other.clone()])
    }

    /// `P →ᵛ Q = ¬(P ⊗ ¬Q)`
    pub fn implies_by_value(&self, conclusion: &Formula) -> Formula {
        self.joined(Connective::And, &conclusion.negated())
            .negated()
    }

    /// `M →ⁿ N = ¬M ⅋ N`
    pub fn implies_by_name(&self, conclusion: &Formula) -> Formula {
        self.negated().joined(Connective::Par, conclusion)
    }
}
