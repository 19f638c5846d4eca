//! A term of one system, with the sequent that it claims to prove.

use crate::formula::Formula;
use crate::grammar::Sort;
use crate::system::System;
use crate::term::{Kind, Name, Term};

/// A term of one of the paper's systems and, if one was given, its sequent.
#[derive(Clone)]
pub struct Judgement {
    pub(crate) system: System,
    pub(crate) sort: Sort,
    pub(crate) term: Term,
    pub(crate) sequent: Option<Sequent>,
}

#[derive(Clone, Default)]
pub(crate) struct Sequent {
    /// Γ and Δ: the kind of a name tells its side.
    pub declarations: Vec<(Name, Formula)>,
    /// The formula of the term itself, which a command lacks.
    pub active: Option<Formula>,
}

impl Sequent {
    pub fn map_formulas(&self, change: impl Fn(&Formula) -> Formula) -> Sequent {
        let declarations = self.declarations.iter();
        Sequent {
            declarations: declarations
                .map(|(name, formula)| (*name, change(formula)))
                .collect(),
            active: self.active.as_ref().map(change),
        }
    }
}

impl Judgement {
    pub fn system(&self) -> System {
        self.system
    }

    pub(crate) fn with_term(&self, term: Term) -> Judgement {
        Judgement {
            term,
            ..self.clone()
        }
    }

    pub(crate) fn declared_names(&self) -> impl Iterator<Item = Name> {
        self.sequent
            .iter()
            .flat_map(|sequent| &sequent.declarations)
            .map(|(name, _)| *name)
    }

    /// The declared names, then the free ones.
    pub(crate) fn names(&self) -> Vec<Name> {
        self.declared_names()
            .chain(self.term.free_names())
            .collect()
    }

    /// A free name that reads like `text` and that the judgement does not use.
    pub(crate) fn unused_name(&self, text: &str, kind: Kind) -> Name {
        let (names, mut text) = (self.names(), text.to_owned());
        while names.iter().any(|name| name.text == text.as_str()) {
            text.push('\'');
        }
        Name::free(&text, kind)
    }

    pub(crate) fn rename_free(&mut self, old: Name, new: Name) {
        self.term = self.term.substitute(&[(old, new.term())]);
        for (name, _) in self
            .sequent
            .iter_mut()
            .flat_map(|sequent| &mut sequent.declarations)
        {
            if *name == old {
                *name = new;
            }
        }
    }
}
