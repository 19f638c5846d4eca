//! Pattern matching, compiled to decision trees with shared arms.
//!
//! A [`Row`] is the list of tests that a clause has yet to pass. The first test of the first row
//! chooses the value to examine; each row goes to the branch that it asks for, or to all if it
//! does not care. That copying can be exponential, so a match has *fuel* in proportion to its
//! size. When the fuel runs out the rows are cut in two, and the first part falls back on the
//! second, which may repeat a test but copies nothing.
//!
//! A clause reached from one leaf is lowered there; from several, it becomes a label.

mod patterns;
mod rows;
mod switch;

use std::rc::Rc;

use lfc_source::deep;
use lfoc::term::{Command, CommandId};
use lfoc::{Covariable, Variable};
use ml_types::tree::{Case, Expression, Ident, Pattern, PatternKind};
use rustc_hash::FxHashMap;

use crate::Lowerer;
use crate::builder::{Datum, StatementKind};
pub(crate) use patterns::binders;
use rows::{Row, Rows};

/// The fuel of a match is `FUEL_PER_NODE` times the size of its patterns, plus `BASE_FUEL`.
const FUEL_PER_NODE: usize = 4;
const BASE_FUEL: usize = 200;

/// A value being matched.
#[derive(Clone, PartialEq)]
pub(crate) enum Subject {
    Whole(Datum),
    /// A tuple that is built only if a pattern names it.
    Parts(Rc<[Datum]>),
}

impl From<Datum> for Subject {
    fn from(datum: Datum) -> Subject {
        Subject::Whole(datum)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Clause<'t> {
    pattern: &'t Pattern,
    guard: Option<&'t Expression>,
}

impl<'t> From<&'t Case> for Clause<'t> {
    fn from(case: &'t Case) -> Clause<'t> {
        Clause {
            pattern: &case.pattern,
            guard: case.guard.as_deref(),
        }
    }
}

impl Clause<'_> {
    /// Whether a guard or a suspension could change the subject while it is being matched, so
    /// that even exhaustive clauses may all fail.
    pub(crate) fn may_change_subject(clauses: &[Clause]) -> bool {
        let some_pattern = |test| clauses.iter().any(|each| patterns::any(each.pattern, test));
        some_pattern(patterns::reads_mutable)
            && (clauses.iter().any(|clause| clause.guard.is_some())
                || some_pattern(|pattern| matches!(pattern.kind, PatternKind::Lazy(_))))
    }
}

/// Each binder of a pattern, with its value.
type Bound<'t> = Vec<(&'t Pattern, Datum)>;

/// Where the tree has chosen a clause. The command is filled in once all leaves are known.
struct Leaf<'t> {
    command: CommandId,
    bound: Bound<'t>,
}

/// The state of one match.
struct Tree<'t> {
    leaves: Vec<Vec<Leaf<'t>>>,
    fuel: usize,
    /// Whether a pattern's type may hold only once a GADT's constructor has been tested.
    has_equations: bool,
}

impl<'t> Lowerer<'t> {
    /// Runs `body(i)` for the first clause `i` that matches, with its variables bound. With no
    /// `failure`, one always does.
    pub(crate) fn dispatch(
        &mut self,
        subject: Subject,
        clauses: &[Clause<'t>],
        failure: Option<Covariable>,
        mut body: impl FnMut(&mut Self, usize) -> CommandId,
    ) -> CommandId {
        let (root, leaves) = self.decision_tree(subject, clauses, failure);
        for (index, mut leaves) in leaves.into_iter().enumerate() {
            let mut arm = |this: &mut Self, bound: Bound<'t>| {
                for (binder, datum) in bound {
                    this.bind_binder(binder, datum);
                }
                body(this, index)
            };
            if leaves.len() > 1 {
                let (label, variables, bound) = self.join_leaves(clauses[index].pattern, leaves);
                self.define_label(label, &variables, |this| arm(this, bound));
            } else if let Some(Leaf { command, bound }) = leaves.pop() {
                let body = self.block(|this| arm(this, bound));
                self.fill_leaf(command, body);
            }
        }
        root
    }

    /// Goes on, with the values of its binders, if `pattern` matches.
    pub(crate) fn match_or_fail(
        &mut self,
        pattern: &'t Pattern,
        subject: Subject,
        failure: Option<Covariable>,
    ) -> Bound<'t> {
        let guard = None;
        let (root, leaves) = self.decision_tree(subject, &[Clause { pattern, guard }], failure);
        let leaves = leaves.into_iter().flatten().collect();
        let (label, variables, bound) = self.join_leaves(pattern, leaves);
        self.emit(StatementKind::Join(label, root, variables));
        bound
    }

    pub(crate) fn whole(&mut self, subject: &Subject) -> Datum {
        match subject {
            Subject::Whole(datum) => *datum,
            Subject::Parts(parts) => self.tuple(parts),
        }
    }

    fn decision_tree(
        &mut self,
        subject: Subject,
        clauses: &[Clause<'t>],
        failure: Option<Covariable>,
    ) -> (CommandId, Vec<Vec<Leaf<'t>>>) {
        let row = |(index, clause)| Row::new(index, clause, subject.clone());
        let rows: Rows = clauses.iter().enumerate().map(row).collect();
        let size: usize = rows.iter().map(|row| row.size).sum();
        self.count_phrases(size);
        let mut tree = Tree {
            leaves: clauses.iter().map(|_| Vec::new()).collect(),
            fuel: BASE_FUEL + FUEL_PER_NODE * size,
            has_equations: clauses
                .iter()
                .any(|clause| patterns::any(clause.pattern, patterns::is_generalised)),
        };
        let root = self.block(|this| this.decide(&mut tree, rows, failure));
        (root, tree.leaves)
    }

    fn decide(
        &mut self,
        tree: &mut Tree<'t>,
        mut rows: Rows<'t>,
        failure: Option<Covariable>,
    ) -> CommandId {
        rows::expand_first(&mut rows, &mut tree.fuel);
        let Some(first) = rows.front().filter(|_| self.error.is_none()) else {
            return self.fail(failure);
        };
        if first.tests.is_empty() {
            return self.accept_first(tree, rows, failure);
        }
        if first.must_stand_alone() {
            return self.match_first_alone(tree, rows, failure);
        }
        let segment = rows::take_segment(&mut rows, &mut tree.fuel);
        let failure = self.fall_back(tree, rows, failure);
        deep(|| self.switch(tree, segment, failure))
    }

    fn fail(&mut self, failure: Option<Covariable>) -> CommandId {
        match failure {
            Some(label) => self.jump(label, &[]),
            None => self.unreachable(),
        }
    }

    /// A label that tries `rows` and then fails.
    fn fall_back(
        &mut self,
        tree: &mut Tree<'t>,
        rows: Rows<'t>,
        failure: Option<Covariable>,
    ) -> Option<Covariable> {
        if rows.is_empty() {
            return failure;
        }
        Some(self.label("next", |this| this.decide(tree, rows, failure)))
    }

    /// The first row has passed its tests; its guard remains.
    fn accept_first(
        &mut self,
        tree: &mut Tree<'t>,
        mut rows: Rows<'t>,
        failure: Option<Covariable>,
    ) -> CommandId {
        let Some(row) = rows.pop_front() else {
            return self.fail(failure);
        };
        let bound = row.bound.iter();
        let bound: Bound = bound
            .map(|(binder, subject)| (*binder, self.whole(subject)))
            .collect();
        let command = self.unreachable();
        let Some(guard) = row.guard else {
            // A block copies no command, so the leaf keeps its identity.
            tree.leaves[row.clause].push(Leaf { command, bound });
            return command;
        };
        for &(binder, datum) in &bound {
            self.bind_binder(binder, datum);
        }
        tree.leaves[row.clause].push(Leaf { command, bound });
        // Once its guard has failed, the other sides of an or-pattern are not tried.
        while rows.front().is_some_and(|next| next.clause == row.clause) {
            rows.pop_front();
        }
        self.condition(guard, |_| command, |this| this.decide(tree, rows, failure))
    }

    /// Runs the tests of the first row one after another, so that nothing of it is copied.
    fn match_first_alone(
        &mut self,
        tree: &mut Tree<'t>,
        mut rows: Rows<'t>,
        failure: Option<Covariable>,
    ) -> CommandId {
        let Some(mut row) = rows.pop_front() else {
            return self.fail(failure);
        };
        // The later sides of its or-pattern are tried if its tests fail, but not if its guard does.
        let sides = rows
            .iter()
            .take_while(|next| next.clause == row.clause)
            .count();
        let later = rows.split_off(sides);
        let after_clause = self.fall_back(tree, later, failure);
        let after_row = self.fall_back(tree, rows, after_clause);
        while let Some((subject, pattern)) = row.tests.pop() {
            let bound = self.match_or_fail(pattern, subject, after_row).into_iter();
            row.bound
                .extend(bound.map(|(binder, datum)| (binder, datum.into())));
        }
        self.accept_first(tree, Rows::from([row]), after_clause)
    }

    /// Makes every leaf jump to one label, and returns it with its parameters.
    fn join_leaves(
        &mut self,
        pattern: &'t Pattern,
        leaves: Vec<Leaf<'t>>,
    ) -> (Covariable, Vec<Variable>, Bound<'t>) {
        let binders = binders(pattern);
        let mut variables = Vec::new();
        let mut bound = Bound::new();
        for &(_, binder) in &binders {
            let formula = self.formula(binder.ty);
            let variable = self.temporary(formula);
            variables.push(variable);
            bound.push((binder, self.datum(variable)));
        }
        let label = self.covariable_for("arm", &variables);
        for leaf in leaves {
            let named = |(binder, datum)| Some((patterns::bound_ident(binder)?, datum));
            let values: FxHashMap<Ident, Datum> =
                leaf.bound.into_iter().filter_map(named).collect();
            let value = |(ident, _): &(Ident, _)| values.get(ident).copied().unwrap_or(Datum::UNIT);
            let arguments: Vec<Datum> = binders.iter().map(value).collect();
            let jump = self.block(|this| this.jump(label, &arguments));
            self.fill_leaf(leaf.command, jump);
        }
        (label, variables, bound)
    }

    fn fill_leaf(&mut self, leaf: CommandId, body: CommandId) {
        let command = std::mem::replace(&mut self.out.commands[body], Command::Unreachable);
        self.out.commands[leaf] = command;
        self.out.spans[leaf] = self.out.spans[body];
    }
}
