//! The rows of a match, and the choice of those that one test sorts together.

use std::collections::VecDeque;
use std::mem::discriminant;

use ml_types::tree::{Constant, Expression, Pattern, PatternKind, Reference, variant_hash};
use rustc_hash::FxHashSet;

use super::{Clause, Subject, patterns};

/// What is left to do before a clause is chosen.
#[derive(Clone)]
pub(super) struct Row<'t> {
    pub(super) clause: usize,
    /// The next one is last. No pattern is a wildcard, a variable or an alias.
    pub(super) tests: Vec<(Subject, &'t Pattern)>,
    pub(super) bound: Vec<(&'t Pattern, Subject)>,
    pub(super) guard: Option<&'t Expression>,
    /// The size of the clause's pattern, and of its guard if that can be copied.
    pub(super) size: usize,
    is_copyable: bool,
}

pub(super) type Rows<'t> = VecDeque<Row<'t>>;

/// The outcome that a pattern asks of the examination of its subject.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Head<'t> {
    Tuple,
    Lazy,
    Alternative(usize),
    Extension(&'t Reference),
    /// An inclusive range of integers or characters.
    Range(i64, i64),
    /// The hash of a polymorphic variant's tag, and whether it has an argument.
    Variant(i64, bool),
    Length(usize),
    /// The bits of a float.
    Float(u64),
    Wide(i64),
    String(&'t [u8]),
}

/// Rows that are sorted by one examination of `subject`.
pub(super) struct Segment<'t> {
    pub(super) subject: Subject,
    /// The pattern that the first row has for the subject.
    pub(super) example: &'t Pattern,
    /// Each with its head and the position of that test, if it looks at the subject.
    pub(super) rows: Vec<(Row<'t>, Option<(Head<'t>, usize)>)>,
}

impl<'t> Row<'t> {
    pub(super) fn new(index: usize, clause: &Clause<'t>, subject: Subject) -> Row<'t> {
        let guard_size = clause.guard.map_or(Some(0), patterns::copyable_size);
        let mut row = Row {
            clause: index,
            tests: Vec::new(),
            bound: Vec::new(),
            guard: clause.guard,
            size: patterns::nodes(clause.pattern).count() + guard_size.unwrap_or(0),
            is_copyable: guard_size.is_some(),
        };
        row.insert_tests(0, [(subject, clause.pattern)]);
        row
    }

    /// Adds tests, given from left to right, at `position`.
    pub(super) fn insert_tests(
        &mut self,
        position: usize,
        tests: impl IntoIterator<Item = (Subject, &'t Pattern)>,
    ) {
        let mut refutable = Vec::new();
        for (subject, mut pattern) in tests {
            while let PatternKind::Alias(inner, _) = &pattern.kind {
                self.bound.push((pattern, subject.clone()));
                pattern = inner;
            }
            match pattern.kind {
                PatternKind::Any => {}
                PatternKind::Variable(_) | PatternKind::Unpack(..) => {
                    self.bound.push((pattern, subject));
                }
                _ => refutable.push((subject, pattern)),
            }
        }
        self.tests
            .splice(position..position, refutable.into_iter().rev());
    }

    /// Whether the next test is an or-pattern that there was no fuel to expand.
    pub(super) fn must_stand_alone(&self) -> bool {
        matches!(self.tests.last(), Some((_, pattern)) if matches!(pattern.kind, PatternKind::Or(_)))
    }

    fn always_matches(&self) -> bool {
        self.tests.is_empty() && self.guard.is_none()
    }

    /// The fuel that one more copy takes, given how many of its tests the copies do not share.
    fn copy_cost(&self, own_tests: usize) -> usize {
        if !self.is_copyable {
            usize::MAX
        } else if self.tests.len() == own_tests && self.guard.is_none() {
            0
        } else {
            self.size
        }
    }
}

/// Expands the or-patterns that the first row meets next, as far as the fuel goes.
pub(super) fn expand_first(rows: &mut Rows, fuel: &mut usize) {
    while let Some(first) = rows.front()
        && first.must_stand_alone()
        && expand(rows, first.tests.len() - 1, fuel)
    {}
}

/// Replaces the first row by one for each side of the or-pattern at `position`, if fuel allows.
fn expand(rows: &mut Rows, position: usize, fuel: &mut usize) -> bool {
    let sides = patterns::children(rows[0].tests[position].1);
    let cost = rows[0].copy_cost(1).saturating_mul(sides.len() - 1);
    if !spend(fuel, cost) {
        return false;
    }
    if let Some(mut row) = rows.pop_front() {
        let (subject, _) = row.tests.remove(position);
        for side in sides.iter().rev() {
            let mut copy = row.clone();
            copy.insert_tests(position, [(subject.clone(), side)]);
            rows.push_front(copy);
        }
    }
    true
}

fn spend(fuel: &mut usize, cost: usize) -> bool {
    fuel.checked_sub(cost).map(|left| *fuel = left).is_some()
}

/// Takes the first row, whose next test is no or-pattern, and as many more as fuel allows.
pub(super) fn take_segment<'t>(rows: &mut Rows<'t>, fuel: &mut usize) -> Segment<'t> {
    let (subject, example) = rows[0].tests[rows[0].tests.len() - 1].clone();
    let first_head = head(example);
    let is_product = is_product(example);
    let mut taken = Vec::new();
    let mut heads = FxHashSet::default();
    // The cost of copying, to a new branch, the rows so far that go to several.
    let mut shared_cost = 0usize;
    while let Some(row) = rows.front() {
        let position = row.tests.iter().rposition(|(tested, _)| *tested == subject);
        let own = match position.map(|position| (position, row.tests[position].1)) {
            Some((position, pattern)) if matches!(pattern.kind, PatternKind::Or(_)) => {
                if expand(rows, position, fuel) {
                    continue;
                }
                break;
            }
            Some((position, pattern)) => Some((head(pattern), position)),
            None => None,
        };
        if let Some((own, position)) = own
            && !can_share_switch((own, row.tests[position].1), (first_head, example))
        {
            break;
        }
        let is_range = matches!(own, Some((Head::Range(low, high), _)) if low < high);
        let is_shared = !is_product && (own.is_none() || is_range);
        let own_cost = if is_shared {
            row.copy_cost(own.iter().count())
        } else {
            0
        };
        let new_branches = match own {
            Some((head, _)) if !heads.contains(&head) => 1 + usize::from(is_range),
            _ => 0,
        };
        let cost = own_cost
            .saturating_mul(heads.len())
            .saturating_add(shared_cost.saturating_mul(new_branches));
        if !spend(fuel, cost) {
            break;
        }
        shared_cost = shared_cost.saturating_add(own_cost);
        heads.extend(own.map(|(head, _)| head));
        let is_last = row.always_matches();
        taken.extend(rows.pop_front().map(|row| (row, own)));
        if is_last {
            rows.clear();
        }
    }
    Segment {
        subject,
        example,
        rows: taken,
    }
}

/// Two extension constructors may be one under two names, so each is tested apart. With GADTs,
/// two patterns for one subject may even be of different types.
fn can_share_switch((own, pattern): (Head, &Pattern), (first, example): (Head, &Pattern)) -> bool {
    match (&pattern.kind, &example.kind) {
        _ if matches!(first, Head::Extension(_)) => own == first,
        (PatternKind::Tuple(these), PatternKind::Tuple(those)) => these.len() == those.len(),
        (PatternKind::Construct(this, _), PatternKind::Construct(that, _)) => {
            !matches!(own, Head::Extension(_)) && this.data.index == that.data.index
        }
        _ => discriminant(&own) == discriminant(&first),
    }
}

/// Whether examining a value for this pattern has only one outcome.
pub(super) fn is_product(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Tuple(_) | PatternKind::Lazy(_) => true,
        PatternKind::Construct(constructor, _) => {
            constructor.extension.is_none() && constructor.data.alternatives.len() == 1
        }
        _ => false,
    }
}

fn head(pattern: &Pattern) -> Head<'_> {
    match &pattern.kind {
        PatternKind::Construct(constructor, _) => match &constructor.extension {
            Some(reference) => Head::Extension(reference),
            None => Head::Alternative(constructor.index),
        },
        PatternKind::Constant(constant) => match *constant {
            Constant::Int(number) => Head::Range(number, number),
            Constant::Char(byte) => Head::Range(byte.into(), byte.into()),
            Constant::Int32(number) => Head::Wide(number.into()),
            Constant::Int64(number) | Constant::NativeInt(number) => Head::Wide(number),
            // Adding zero gives the two zeros, which are equal, the same bits.
            Constant::Float(number) => Head::Float((number + 0.0).to_bits()),
            Constant::String(ref bytes) => Head::String(bytes),
        },
        PatternKind::CharRange(low, high) => Head::Range((*low).into(), (*high).into()),
        PatternKind::Variant(tag, argument) => {
            Head::Variant(variant_hash(*tag), argument.is_some())
        }
        PatternKind::Array(elements) => Head::Length(elements.len()),
        PatternKind::Lazy(_) => Head::Lazy,
        _ => Head::Tuple,
    }
}
