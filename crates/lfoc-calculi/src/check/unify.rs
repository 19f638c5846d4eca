//! Formulas with unknowns. Binders carry no formulas, so the checker finds them by unification.

use lfc_source::{Symbol, deep};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::formula::{Connective, Formula};

/// A formula that may still be partly unknown.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Open(usize);

#[derive(Clone)]
enum Cell {
    Unknown,
    Same(Open),
    Known(Connective, Vec<Open>),
}

#[derive(Default)]
pub(super) struct Unifier {
    cells: Vec<Cell>,
    atoms: FxHashSet<Symbol>,
    invented: usize,
    settled: FxHashMap<Open, Formula>,
    /// Whether a formula may contain itself under a negation. Then every negation settles folded.
    is_recursive: bool,
    /// The operands of the negations that have been folded.
    folded: Vec<Open>,
}

pub(super) enum Conflict {
    Clash,
    /// A formula would have to contain itself.
    Cycle,
}

impl Unifier {
    pub fn recursive() -> Unifier {
        Unifier {
            is_recursive: true,
            ..Unifier::default()
        }
    }

    pub fn unknown(&mut self) -> Open {
        self.add(Cell::Unknown)
    }

    pub fn known(&mut self, connective: Connective, operands: &[Open]) -> Open {
        self.add(Cell::Known(connective, operands.to_vec()))
    }

    pub fn import(&mut self, formula: &Formula) -> Open {
        if let Connective::Atom(name) = formula.label() {
            self.atoms.insert(name);
        }
        let operands = formula
            .children()
            .iter()
            .map(|operand| deep(|| self.import(operand)))
            .collect();
        self.add(Cell::Known(formula.label(), operands))
    }

    /// The operands of `formula`, if its main connective is, or can be, `connective`.
    pub fn operands(&mut self, formula: Open, connective: Connective) -> Option<Vec<Open>> {
        let formula = self.root(formula);
        if let Cell::Known(found, operands) = &self.cells[formula.0] {
            return (*found == connective).then(|| operands.clone());
        }
        let arity = if connective == Connective::Not { 1 } else { 2 };
        let operands: Vec<Open> = (0..arity).map(|_| self.unknown()).collect();
        self.cells[formula.0] = Cell::Known(connective, operands.clone());
        Some(operands)
    }

    pub fn unify(&mut self, a: Open, b: Open) -> Result<(), Conflict> {
        let (a, b) = (self.root(a), self.root(b));
        match (self.cells[a.0].clone(), self.cells[b.0].clone()) {
            _ if a == b => return Ok(()),
            (Cell::Known(f, left), Cell::Known(g, right)) if f == g => {
                // Joining negations first is what ends the descent into a cycle.
                if self.folds(f) {
                    self.cells[a.0] = Cell::Same(b);
                }
                for (a, b) in left.into_iter().zip(right) {
                    deep(|| self.unify(a, b))?;
                }
            }
            (Cell::Known(..), Cell::Known(..)) => return Err(Conflict::Clash),
            (Cell::Known(..), _) => return self.unify(b, a),
            _ if self.occurs(a, b) => return Err(Conflict::Cycle),
            _ => {}
        }
        let (a, b) = (self.root(a), self.root(b));
        if a != b {
            self.cells[a.0] = Cell::Same(b);
        }
        Ok(())
    }

    /// The formula, with an invented atom for each unknown. No unification may follow.
    pub fn settle(&mut self, formula: Open) -> Formula {
        let formula = self.root(formula);
        if let Some(settled) = self.settled.get(&formula) {
            return settled.clone();
        }
        let settled = match self.cells[formula.0].clone() {
            Cell::Known(connective, operands) if self.folds(connective) => {
                self.folded.extend(operands);
                Formula::new(Connective::Folded(self.folded.len() - 1), [])
            }
            Cell::Known(connective, operands) => {
                let operands = operands
                    .into_iter()
                    .map(|operand| deep(|| self.settle(operand)));
                Formula::new(connective, operands.collect::<Vec<_>>())
            }
            _ => self.invent_atom(),
        };
        self.settled.insert(formula, settled.clone());
        settled
    }

    /// The operand of each folded negation, those that these contain included.
    pub fn settle_folded(&mut self) -> Vec<Formula> {
        let mut operands = Vec::new();
        while let Some(&operand) = self.folded.get(operands.len()) {
            operands.push(self.settle(operand));
        }
        operands
    }

    fn folds(&self, connective: Connective) -> bool {
        self.is_recursive && connective == Connective::Not
    }

    fn invent_atom(&mut self) -> Formula {
        const LETTERS: [&str; 6] = ["A", "B", "C", "D", "E", "F"];
        loop {
            let (round, letter) = (
                self.invented / LETTERS.len(),
                LETTERS[self.invented % LETTERS.len()],
            );
            self.invented += 1;
            let name = if round == 0 {
                letter.to_owned()
            } else {
                format!("{letter}{round}")
            };
            if self.atoms.insert(name.as_str().into()) {
                return Formula::atom(&name);
            }
        }
    }

    fn occurs(&mut self, unknown: Open, within: Open) -> bool {
        let (mut pending, mut seen) = (vec![within], FxHashSet::default());
        while let Some(next) = pending.pop() {
            let next = self.root(next);
            if let (true, Cell::Known(connective, operands)) =
                (seen.insert(next), &self.cells[next.0])
                && !self.folds(*connective)
            {
                pending.extend(operands);
            }
        }
        seen.contains(&unknown)
    }

    fn root(&mut self, mut formula: Open) -> Open {
        while let Cell::Same(parent) = self.cells[formula.0] {
            if let Cell::Same(grandparent) = self.cells[parent.0] {
                self.cells[formula.0] = Cell::Same(grandparent);
            }
            formula = parent;
        }
        formula
    }

    fn add(&mut self, cell: Cell) -> Open {
        self.cells.push(cell);
        Open(self.cells.len() - 1)
    }
}
