//! Section 4's focalised proof search, for propositional sequents.
//!
//! The left phase takes every hypothesis apart, until atoms are left. Read those atoms as true and
//! all others as false. If no conclusion is then true, that is a countermodel. Otherwise the right
//! phase focuses on a true conclusion and follows its true summands: every atom that it meets is an
//! axiom, and every `¬Q` starts a left phase on a false `Q`. Nothing is ever dropped from a sequent,
//! so no choice has to be undone.
//!
//! The search ends: taking a false `Q` apart yields, in each branch, a new atom or a true conclusion
//! smaller than `Q`, and the right phase always chooses the cheapest true conclusion.
//!
//! Every cut-free focalised proof of `(A₁ ⊕ ¬A₁) ⊗ … ⊗ (Aₙ ⊕ ¬Aₙ)` has `n!` branches. So the refutation
//! `e` of one `¬Q` is lent to the negations after it, as the conclusion `β : Q` of a cut `⟨μβ.c | e⟩`.
//! These cuts are eliminated again if the proof stays small.

use lfc_source::{Diagnostic, FileId, SourceMap, Symbol, deep};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::formula::{Connective, Formula};
use crate::grammar::Sort;
use crate::judgement::Sequent;
use crate::syntax::parse_goal;
use crate::term::{
    Form, Kind, Name, Term, bullet, cases, cut, fresh_covariable, fresh_variable, mu, mu_tilde,
    pair, unary,
};
use crate::{Judgement, Normalised, System};

pub enum Verdict {
    /// A command of L_foc with the sequent, cut-free unless it is large. `A → B` is read as `¬(A ⊗ ¬B)`.
    Proved(Judgement),
    /// A value for each atom, in alphabetical order, that makes the sequent false.
    Refuted(Vec<(Symbol, bool)>),
}

/// Decides the formula or sequent in `file`.
pub fn prove(sources: &SourceMap, file: FileId) -> Result<Verdict, Diagnostic> {
    let [hypotheses, conclusions] = parse_goal(sources, file)?;
    let mut declarations = name_all(hypotheses, "h", Kind::Variable);
    declarations.extend(name_all(conclusions, "goal", Kind::Covariable));

    let mut search = Search::default();
    let mut agenda = Agenda::default();
    for (name, formula) in &declarations {
        let index = search.intern(formula);
        match name.kind {
            Kind::Variable => agenda.unread.push((name.term(), index)),
            Kind::Covariable => search.conclusions.push((name.term(), index)),
        }
    }
    Ok(match search.left(agenda) {
        Ok(term) => {
            let sequent = Some(Sequent {
                declarations,
                active: None,
            });
            Verdict::Proved(cut_free_if_small(Judgement {
                system: System::Lfoc,
                sort: Sort::Command,
                term,
                sequent,
            }))
        }
        Err(countermodel) => Verdict::Refuted(countermodel),
    })
}

fn cut_free_if_small(proof: Judgement) -> Judgement {
    const SMALL: usize = 2_000;
    const FEW_STEPS: usize = 100;
    if proof.term.size() > SMALL {
        return proof;
    }
    let Normalised { result, limit } = proof.normalise(FEW_STEPS);
    if limit.is_none() && result.term.size() <= SMALL {
        result
    } else {
        proof
    }
}

fn name_all(formulas: Vec<Formula>, stem: &str, kind: Kind) -> Vec<(Name, Formula)> {
    let is_alone = formulas.len() == 1;
    let name = |number: usize| {
        Name::free(
            &if is_alone {
                stem.to_owned()
            } else {
                format!("{stem}{number}")
            },
            kind,
        )
    };
    (1..).map(name).zip(formulas).collect()
}

/// A subformula of the sequent, by its place in `Search::nodes`. Equal subformulas share one.
type Index = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Atom(Symbol),
    Not(Index),
    And(Index, Index),
    Or(Index, Index),
}

type Found = Result<Term, Vec<(Symbol, bool)>>;

/// The hypotheses that the left phase has yet to take apart. Sums branch, so they wait until last.
#[derive(Clone, Default)]
struct Agenda {
    unread: Vec<(Term, Index)>,
    sums: Vec<(Term, Index, Index)>,
}

/// The negations at which a right phase ends.
#[derive(Default)]
struct Negations {
    /// Each `β`, with `¬Q` and `Q`.
    order: Vec<(Term, Index, Index)>,
    values: FxHashMap<Index, Term>,
}

#[derive(Default)]
struct Search {
    /// Operands come before their formulas.
    nodes: Vec<Node>,
    sizes: Vec<usize>,
    indices: FxHashMap<Node, Index>,
    /// The variable or the `β•`, if any, that has each subformula on the current branch.
    hypotheses: Vec<Option<Term>>,
    conclusions: Vec<(Term, Index)>,
    /// The names that a finished subproof mentions. A rule that binds none of them is left out.
    used: FxHashSet<Term>,
}

impl Search {
    fn intern(&mut self, formula: &Formula) -> Index {
        let operands: Vec<Index> = formula
            .children()
            .iter()
            .map(|operand| deep(|| self.intern(operand)))
            .collect();
        let node = match formula.label() {
            Connective::Atom(name) => Node::Atom(name),
            Connective::Not => Node::Not(operands[0]),
            Connective::And => Node::And(operands[0], operands[1]),
            _ => Node::Or(operands[0], operands[1]),
        };
        *self.indices.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.sizes.push(formula.size());
            self.hypotheses.push(None);
            self.nodes.len() - 1
        })
    }

    fn left(&mut self, mut agenda: Agenda) -> Found {
        while let Some((x, formula)) = agenda.unread.pop() {
            if self.hypotheses[formula].is_none() {
                self.hypotheses[formula] = Some(x.clone());
                let found = deep(|| self.take_apart(x, formula, agenda));
                self.hypotheses[formula] = None;
                return found;
            }
        }
        // An axiom on a whole formula saves taking it apart.
        let axiom = |(alpha, formula): &(Term, Index)| {
            Some((self.hypotheses[*formula].clone()?, alpha.clone()))
        };
        if let Some((x, alpha)) = self.conclusions.iter().find_map(axiom) {
            return Ok(cut(&self.mention(x), &self.mention(alpha)));
        }
        agenda
            .sums
            .retain(|&(_, a, b)| self.hypotheses[a].is_none() && self.hypotheses[b].is_none());
        let Some((x, a, b)) = agenda.sums.pop() else {
            return self.right();
        };
        // ⟨x | μ̃[inl(x₁).c₁ | inr(x₂).c₂]⟩, unless one branch proves the sequent alone
        let (x1, x2) = (fresh_variable("x"), fresh_variable("x"));
        let c1 = self.assuming(&x1, a, agenda.clone())?;
        if !self.used.contains(&x1) {
            return Ok(c1);
        }
        let c2 = self.assuming(&x2, b, agenda)?;
        Ok(if self.used.contains(&x2) {
            cut(&self.mention(x), &cases([&x1, &c1], [&x2, &c2]))
        } else {
            c2
        })
    }

    fn assuming(&mut self, x: &Term, formula: Index, mut agenda: Agenda) -> Found {
        agenda.unread.push((x.clone(), formula));
        deep(|| self.left(agenda))
    }

    fn take_apart(&mut self, x: Term, formula: Index, mut agenda: Agenda) -> Found {
        let (pattern, rest) = match self.nodes[formula] {
            Node::Atom(_) => return self.left(agenda),
            Node::Or(a, b) => {
                agenda.sums.push((x, a, b));
                return self.left(agenda);
            }
            // ⟨x | μ̃(x₁,x₂).c⟩
            Node::And(a, b) => {
                let (x1, x2) = (fresh_variable("x"), fresh_variable("x"));
                agenda.unread.extend([(x2.clone(), b), (x1.clone(), a)]);
                (pair(&x1, &x2), self.left(agenda)?)
            }
            // ⟨x | μ̃α•.c⟩
            Node::Not(negated) => {
                let alpha = fresh_covariable("a");
                self.conclusions.push((alpha.clone(), negated));
                let rest = self.left(agenda)?;
                self.conclusions.pop();
                (bullet(&alpha), rest)
            }
        };
        let is_needed = pattern
            .children()
            .iter()
            .any(|name| self.used.contains(name));
        Ok(if is_needed {
            cut(&self.mention(x), &mu_tilde(&pattern, &rest))
        } else {
            rest
        })
    }

    /// ⟨V | α⟩
    fn right(&mut self) -> Found {
        let costs = self.costs();
        let candidates = self
            .conclusions
            .iter()
            .filter_map(|(alpha, formula)| Some((costs[*formula]?, alpha.clone(), *formula)));
        let Some((_, alpha, formula)) = candidates.min_by_key(|&(cost, ..)| cost) else {
            return Err(self.valuation());
        };
        let mut negations = Negations::default();
        let value = self.focus(formula, &costs, &mut negations);
        drop(costs);

        let mut lemmas = Vec::new();
        // A subproof that does not need its hypothesis proves the sequent alone.
        let mut shortcut = None;
        for (beta, negation, negated) in negations.order {
            let x = fresh_variable("x");
            let command = self.assuming(&x, negated, Agenda::default())?;
            if !self.used.contains(&x) {
                shortcut = Some(command);
                break;
            }
            self.hypotheses[negation] = Some(bullet(&beta));
            self.conclusions.push((beta.clone(), negated));
            lemmas.push((beta, negation, mu_tilde(&x, &command)));
        }

        let (mut shared, mut private) = (Vec::new(), FxHashMap::default());
        for (beta, negation, context) in lemmas.into_iter().rev() {
            self.hypotheses[negation] = None;
            self.conclusions.pop();
            if self.used.contains(&beta) {
                shared.push((beta, context));
            } else {
                private.insert(beta.as_name(), context);
            }
        }
        let command = shortcut.unwrap_or_else(|| {
            let command = self.mention(cut(&value, &alpha));
            command.rewrite(&|term| private.get(&term.as_name()).cloned())
        });
        Ok(shared.iter().fold(command, |command, (beta, context)| {
            cut(&mu(beta, &command), context)
        }))
    }

    /// For each true subformula, the total size of the negations that its value must refute.
    fn costs(&self) -> Vec<Option<usize>> {
        let mut costs: Vec<Option<usize>> = Vec::with_capacity(self.nodes.len());
        for (index, node) in self.nodes.iter().enumerate() {
            let is_held = self.hypotheses[index].is_some();
            let cost = match *node {
                Node::Atom(_) => is_held.then_some(0),
                Node::Not(negated) => costs[negated].is_none().then_some(self.sizes[index]),
                Node::And(a, b) => costs[a].zip(costs[b]).map(|(a, b)| a + b),
                Node::Or(a, b) => costs[a].into_iter().chain(costs[b]).min(),
            };
            costs.push(cost.map(|cost| if is_held { 0 } else { cost }));
        }
        costs
    }

    /// The cheapest value of a true formula, with a new `β•` for each negation that is yet to be refuted.
    fn focus(
        &mut self,
        formula: Index,
        costs: &[Option<usize>],
        negations: &mut Negations,
    ) -> Term {
        if let Some(value) = &self.hypotheses[formula] {
            return value.clone();
        }
        deep(|| match self.nodes[formula] {
            Node::And(a, b) => pair(
                &self.focus(a, costs, negations),
                &self.focus(b, costs, negations),
            ),
            Node::Or(a, _) if costs[a] == costs[formula] => {
                unary(Form::Inl, &self.focus(a, costs, negations))
            }
            Node::Or(_, b) => unary(Form::Inr, &self.focus(b, costs, negations)),
            Node::Not(negated) => {
                if let Some(value) = negations.values.get(&formula) {
                    return self.mention(value.clone());
                }
                let beta = fresh_covariable("b");
                negations.values.insert(formula, bullet(&beta));
                negations.order.push((beta.clone(), formula, negated));
                bullet(&beta)
            }
            Node::Atom(_) => unreachable!("a true atom is a hypothesis"),
        })
    }

    fn mention(&mut self, term: Term) -> Term {
        self.used.extend(
            term.subtrees()
                .filter(|part| part.as_name().is_some())
                .cloned(),
        );
        term
    }

    fn valuation(&self) -> Vec<(Symbol, bool)> {
        let atom = |(node, hypothesis): (&Node, &Option<Term>)| match node {
            Node::Atom(name) => Some((*name, hypothesis.is_some())),
            _ => None,
        };
        let mut valuation: Vec<_> = self
            .nodes
            .iter()
            .zip(&self.hypotheses)
            .filter_map(atom)
            .collect();
        valuation.sort();
        valuation
    }
}
