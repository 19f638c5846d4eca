//! The clauses and the sides of or-patterns that some value reaches, all found in one walk.

use std::ptr;

use lfc_source::deep;
use rustc_hash::FxHashSet;

use super::Clause;
use super::matrix::{Columns, Matrix, Row};
use crate::tree::{Pattern, PatternKind};
use crate::types::Store;

pub struct Usage {
    clauses: Vec<bool>,
    sides: FxHashSet<*const Pattern>,
    pub has_equations: bool,
}

/// `None` if the fuel runs out.
pub fn of(store: &mut Store, clauses: &[Clause]) -> Option<Usage> {
    let mut matrix = Matrix::new(clauses.iter().map(|clause| clause.pattern));
    let mut rows = Vec::new();
    for (index, clause) in clauses.iter().enumerate() {
        let columns = matrix.push(Some(clause.pattern), Columns::default());
        rows.push(Row::new(columns, index));
    }
    let usage = Usage {
        clauses: vec![false; clauses.len()],
        sides: FxHashSet::default(),
        has_equations: matrix.has_equations,
    };
    let mut walk = Walk {
        store,
        matrix,
        clauses,
        usage,
    };
    walk.visit(rows);
    (!walk.matrix.is_out_of_fuel()).then_some(walk.usage)
}

impl Usage {
    pub fn reaches_clause(&self, index: usize) -> bool {
        self.clauses[index]
    }

    /// The outermost unused sides within a pattern that is used.
    pub fn unused_sides<'p>(&self, pattern: &'p Pattern) -> Vec<&'p Pattern> {
        let mut unused = Vec::new();
        let mut pending = vec![(pattern, false)];
        while let Some((pattern, is_side)) = pending.pop() {
            if is_side && !self.sides.contains(&ptr::from_ref(pattern)) {
                unused.push(pattern);
                continue;
            }
            // The sides that `#t` stands for are not written, and have its place.
            let has_sides = matches!(pattern.kind, PatternKind::Or(_));
            pending.extend(
                pattern
                    .children()
                    .iter()
                    .rev()
                    .map(|part| (part, has_sides && part.span != pattern.span)),
            );
        }
        unused
    }
}

struct Walk<'a, 'p> {
    store: &'a mut Store,
    matrix: Matrix<'p>,
    clauses: &'a [Clause<'p>],
    usage: Usage,
}

impl Walk<'_, '_> {
    fn visit(&mut self, mut rows: Vec<Row>) {
        let takes_all =
            |row: &Row| row.columns.tests == 0 && !self.clauses[row.clause as usize].is_guarded;
        if let Some(last) = rows.iter().position(takes_all) {
            rows.truncate(last + 1);
        }
        while rows.pop_if(|row| !row.is_sought).is_some() {}
        if self.matrix.is_out_of_fuel() {
            return;
        }
        if rows.iter().all(|row| row.columns.tests == 0) {
            return rows.into_iter().for_each(|row| self.mark(row));
        }
        let mut split = self.matrix.split(&rows);
        drop(rows);
        let is_complete = split.is_complete(self.store, None);
        if !is_complete {
            // A value that reaches one of these rows still does with a head that no row names.
            deep(|| self.visit(split.default_rows()));
            for (_, row) in &mut split.wildcards {
                row.is_sought = false;
            }
        }
        for group in &split.groups {
            let mut wildcards = &split.wildcards[..];
            if !is_complete && let Some(&(last, ..)) = group.members.last() {
                wildcards = &wildcards[..wildcards.partition_point(|&(at, _)| at < last)];
            }
            if self.matrix.is_out_of_fuel() {
                return;
            }
            let arity = group.example().children().len();
            let rows = self.matrix.specialise(&group.members, wildcards, arity);
            deep(|| self.visit(rows));
        }
    }

    fn mark(&mut self, row: Row) {
        self.usage.clauses[row.clause as usize] = true;
        let mut side = row.side;
        while side != 0 {
            self.matrix.spend(1);
            let (pattern, earlier) = self.matrix.sides[side as usize - 1];
            self.usage.sides.insert(pattern);
            side = earlier;
        }
    }
}
