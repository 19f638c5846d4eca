//! Single steps, normal order, and the search through all reduction paths.

use std::collections::VecDeque;
use std::fmt;

use lfc_source::deep;
use rustc_hash::FxHashSet;

use super::{Contraction, contractions};
use crate::grammar::Sort;
use crate::term::{Form, Kind, Name, Term, cut};
use crate::tree::LARGEST;
use crate::{Judgement, System};

/// Whether a rule leaves `t[v/x]` for the commutation rules, in the systems that have them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Substitutions {
    Explicit,
    Implicit,
}

/// One reduction.
pub struct Step {
    pub rule: &'static str,
    pub result: Judgement,
}

/// Why a computation was given up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Steps(usize),
    Size,
}

impl fmt::Display for Limit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Limit::Steps(steps) => write!(formatter, "stopped at the step limit of {steps}"),
            Limit::Size => write!(formatter, "stopped at the size limit of {LARGEST} nodes"),
        }
    }
}

pub struct Normalised {
    /// The normal form, or the term at which `limit` was met.
    pub result: Judgement,
    pub limit: Option<Limit>,
}

pub struct NormalForms {
    pub found: Vec<Judgement>,
    /// If set, there may be others.
    pub limit: Option<Limit>,
}

impl Judgement {
    /// A machine runs an expression `M` from the state `⟨M | []⟩`. Any other term stays as it is.
    pub fn loaded(self) -> Judgement {
        if !self.system.is_machine() || self.sort.kind() != Some(Kind::Variable) {
            return self;
        }
        Judgement {
            sort: Sort::Command,
            term: cut(&self.term, &Name::empty_stack().term()),
            sequent: None,
            ..self
        }
    }

    /// Up to `most` of the one-step reducts, leftmost-outermost first.
    pub fn steps(&self, substitutions: Substitutions, most: usize) -> Result<Vec<Step>, Limit> {
        let reducts = reducts(self.system, substitutions, &self.term, most);
        if reducts.iter().any(|(_, term)| term.size() > LARGEST) {
            return Err(Limit::Size);
        }
        Ok(reducts
            .into_iter()
            .map(|(rule, term)| Step {
                rule,
                result: self.with_term(term),
            })
            .collect())
    }

    /// Reduces outermost redexes first, in at most `most_steps` steps. Substitutions take none.
    pub fn normalise(&self, most_steps: usize) -> Normalised {
        let Ok(term) = self.term.without_suspensions() else {
            return Normalised {
                result: self.clone(),
                limit: Some(Limit::Size),
            };
        };
        let mut reducer = Reducer::new(self.system, most_steps, term.size());
        let result = self.with_term(reducer.normalise(term, false));
        Normalised {
            result,
            limit: reducer.limit,
        }
    }

    /// The ends of all reduction paths, searched breadth first for at most `most_steps` steps.
    pub fn normal_forms(&self, most_steps: usize) -> NormalForms {
        self.search(most_steps, &mut FxHashSet::default())
    }

    /// Like `normal_forms`, and adds the canonical form of each term on the way to `seen`.
    pub(crate) fn search(&self, most_steps: usize, seen: &mut FxHashSet<Term>) -> NormalForms {
        let mut found = Vec::new();
        let Ok(start) = self.term.without_suspensions() else {
            return NormalForms {
                found,
                limit: Some(Limit::Size),
            };
        };
        seen.insert(start.canonical());
        let mut pending = VecDeque::from([start]);
        let (mut steps, mut size) = (0, 0usize);
        while let Some(term) = pending.pop_front() {
            let room = (most_steps - steps).min(LARGEST / term.size());
            let next = reducts(self.system, Substitutions::Implicit, &term, room + 1);
            if next.is_empty() {
                found.push(self.with_term(term));
            }
            let is_cut_short = next.len() > room;
            for (_, reduct) in next {
                (steps, size) = (steps + 1, size.saturating_add(reduct.size()));
                if steps > most_steps {
                    return NormalForms {
                        found,
                        limit: Some(Limit::Steps(most_steps)),
                    };
                }
                if size > LARGEST {
                    return NormalForms {
                        found,
                        limit: Some(Limit::Size),
                    };
                }
                if seen.insert(reduct.canonical()) {
                    pending.push_back(reduct);
                }
            }
            if is_cut_short {
                return NormalForms {
                    found,
                    limit: Some(Limit::Size),
                };
            }
        }
        NormalForms { found, limit: None }
    }
}

fn reducts(
    system: System,
    substitutions: Substitutions,
    term: &Term,
    most: usize,
) -> Vec<Contraction> {
    let mut found = contractions(system, substitutions, term);
    for (index, child) in term.children().iter().enumerate() {
        if found.len() >= most || system.is_machine() {
            break;
        }
        let inner = deep(|| reducts(system, substitutions, child, most - found.len()));
        found.extend(
            inner
                .into_iter()
                .map(|(rule, reduct)| (rule, term.with_child(index, reduct))),
        );
    }
    found.truncate(most);
    found
}

/// Reduces terms without explicit substitutions. Once a limit is met it leaves them as they are.
pub(crate) struct Reducer {
    system: System,
    most_steps: usize,
    steps: usize,
    /// The size of the whole term that is being reduced.
    size: usize,
    pub limit: Option<Limit>,
}

impl Reducer {
    pub fn new(system: System, most_steps: usize, size: usize) -> Reducer {
        Reducer {
            system,
            most_steps,
            steps: 0,
            size,
            limit: None,
        }
    }

    /// Reduces until the root is no redex, and no reduction of a function or scrutinee makes it one.
    pub fn head(&mut self, mut term: Term) -> Term {
        let mut operator_is_reduced = false;
        loop {
            if let Some(reduct) = self.contract(&term) {
                (term, operator_is_reduced) = (reduct, false);
            } else if has_operator(&term) && !operator_is_reduced {
                let operator = deep(|| self.head(term.children()[0].clone()));
                (term, operator_is_reduced) = (term.with_child(0, operator), true);
            } else {
                return term;
            }
        }
    }

    /// Counts a step, unless none is left.
    pub fn spend(&mut self) -> Result<(), Limit> {
        if self.steps == self.most_steps {
            self.limit.get_or_insert(Limit::Steps(self.most_steps));
        }
        self.limit.map_or(Ok(()), Err)?;
        self.steps += 1;
        Ok(())
    }

    fn normalise(&mut self, mut term: Term, mut head_is_reduced: bool) -> Term {
        loop {
            if !head_is_reduced {
                term = self.head(term);
            }
            if self.system.is_machine() || self.limit.is_some() {
                return term;
            }
            let mut is_operator = has_operator(&term);
            term = term.map_children(|child| {
                self.normalise(child.clone(), std::mem::take(&mut is_operator))
            });
            match self.contract(&term) {
                Some(reduct) => (term, head_is_reduced) = (reduct, false),
                None => return term,
            }
        }
    }

    fn contract(&mut self, term: &Term) -> Option<Term> {
        if self.limit.is_some() {
            return None;
        }
        let (_, reduct) = contractions(self.system, Substitutions::Implicit, term)
            .into_iter()
            .next()?;
        self.size = self
            .size
            .saturating_add(reduct.size())
            .saturating_sub(term.size());
        if self.size.max(reduct.size()) > LARGEST {
            self.limit = Some(Limit::Size);
        }
        self.spend().ok().map(|()| reduct)
    }
}

fn has_operator(term: &Term) -> bool {
    matches!(term.label(), Form::Apply | Form::Case)
}
