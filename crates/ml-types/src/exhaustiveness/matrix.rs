//! Rows of patterns, and their splitting by the first column.

use lfc_source::{Symbol, deep};
use rustc_hash::FxHashMap;

use crate::tree::{Constant, Pattern, PatternKind, Reference, Type};
use crate::types::Store;

/// The fuel of a search is `FUEL_PER_NODE` times the size of the patterns, plus `BASE_FUEL`.
const FUEL_PER_NODE: usize = 16;
const BASE_FUEL: usize = 500_000;

/// The outermost test of a pattern.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Head<'p> {
    Tuple,
    Lazy,
    Alternative(usize),
    Extension(&'p Reference),
    Tag(Symbol),
    Length(usize),
    Char(u8),
    Integer(i64),
    /// The bits of a float.
    Float(u64),
    String(&'p [u8]),
}

/// The patterns that a row has yet to match: a list in the [`Matrix`], shared between rows.
#[derive(Clone, Copy, Default)]
pub struct Columns {
    first: u32,
    /// How many of them are not wildcards.
    pub tests: u32,
}

#[derive(Clone, Copy)]
pub struct Row {
    pub columns: Columns,
    pub clause: u32,
    /// The last side of an or-pattern that it took, counted from 1 in [`Matrix::sides`].
    pub side: u32,
    /// Whether there is anything to learn from a value that reaches it here.
    pub is_sought: bool,
}

/// The rows whose first pattern has one head, each with its position and that pattern.
pub struct Group<'p> {
    pub head: Head<'p>,
    pub members: Vec<(usize, Row, &'p Pattern)>,
}

/// Rows without their first column, sorted by what it held.
#[derive(Default)]
pub struct Split<'p> {
    pub groups: Vec<Group<'p>>,
    by_head: FxHashMap<Head<'p>, usize>,
    pub wildcards: Vec<(usize, Row)>,
    count: usize,
}

pub struct Matrix<'p> {
    /// A pattern that is no alias, or a wildcard, and the columns after it.
    cells: Vec<(Option<&'p Pattern>, Columns)>,
    /// A side of an or-pattern, and the one taken before it.
    pub sides: Vec<(&'p Pattern, u32)>,
    fuel: usize,
    /// Whether some pattern has a constructor of a GADT.
    pub has_equations: bool,
}

impl Row {
    pub fn new(columns: Columns, clause: usize) -> Row {
        Row {
            columns,
            clause: clause as u32,
            side: 0,
            is_sought: true,
        }
    }
}

impl<'p> Group<'p> {
    pub fn example(&self) -> &'p Pattern {
        self.members[0].2
    }
}

impl<'p> Matrix<'p> {
    pub fn new(patterns: impl Iterator<Item = &'p Pattern>) -> Matrix<'p> {
        let (mut size, mut has_equations) = (0, false);
        let mut pending: Vec<_> = patterns.collect();
        while let Some(pattern) = pending.pop() {
            size += 1;
            if let PatternKind::Construct(constructor, _) = &pattern.kind {
                has_equations |= constructor.data.is_generalised;
            }
            pending.extend(pattern.children());
        }
        Matrix {
            cells: vec![(None, Columns::default())],
            sides: Vec::new(),
            fuel: BASE_FUEL + FUEL_PER_NODE * size,
            has_equations,
        }
    }

    pub fn spend(&mut self, fuel: usize) {
        self.fuel = self.fuel.saturating_sub(fuel);
    }

    pub fn is_out_of_fuel(&self) -> bool {
        self.fuel == 0
    }

    pub fn push(&mut self, pattern: Option<&'p Pattern>, rest: Columns) -> Columns {
        self.spend(1);
        let test = pattern.and_then(test_of);
        self.cells.push((test, rest));
        Columns {
            first: self.cells.len() as u32 - 1,
            tests: rest.tests + u32::from(test.is_some()),
        }
    }

    /// Puts the first `arity` of `parts` in front, with wildcards for any that it lacks.
    pub fn push_parts(&mut self, parts: &'p [Pattern], arity: usize, rest: Columns) -> Columns {
        (0..arity).rfold(rest, |rest, index| self.push(parts.get(index), rest))
    }

    pub fn pop(&self, columns: Columns) -> Option<(Option<&'p Pattern>, Columns)> {
        (columns.first != 0).then(|| self.cells[columns.first as usize])
    }

    pub fn split(&mut self, rows: &[Row]) -> Split<'p> {
        let mut split = Split::default();
        for &row in rows {
            let (first, columns) = self.cells[row.columns.first as usize];
            self.sort_row(first, Row { columns, ..row }, &mut split);
        }
        split
    }

    fn sort_row(&mut self, first: Option<&'p Pattern>, row: Row, split: &mut Split<'p>) {
        self.spend(1);
        split.count += 1;
        let Some(pattern) = first else {
            return split.wildcards.push((split.count, row));
        };
        if let PatternKind::Or(sides) = &pattern.kind {
            for side in sides {
                self.sides.push((side, row.side));
                let row = Row {
                    side: self.sides.len() as u32,
                    ..row
                };
                deep(|| self.sort_row(test_of(side), row, split));
            }
            return;
        }
        for head in heads(pattern) {
            self.spend(1);
            let index = *split.by_head.entry(head).or_insert(split.groups.len());
            if index == split.groups.len() {
                let members = Vec::new();
                split.groups.push(Group { head, members });
            }
            let member = (split.count, row, pattern);
            split.groups[index].members.push(member);
        }
    }

    /// The rows, in order, that a value with this head can match, with its parts as new columns.
    pub fn specialise(
        &mut self,
        members: &[(usize, Row, &'p Pattern)],
        wildcards: &[(usize, Row)],
        arity: usize,
    ) -> Vec<Row> {
        let own = members.iter();
        let own = own.map(|&(position, row, pattern)| (position, row, pattern.children()));
        let shared = wildcards.iter();
        let mut rows: Vec<_> = own
            .chain(shared.map(|&(position, row)| (position, row, &[][..])))
            .collect();
        rows.sort_by_key(|&(position, ..)| position);
        self.spend(rows.len());
        let advance = |(_, row, parts): (usize, Row, &'p [Pattern])| Row {
            columns: self.push_parts(parts, arity, row.columns),
            ..row
        };
        rows.into_iter().map(advance).collect()
    }
}

impl<'p> Split<'p> {
    pub fn group(&self, head: Head<'p>) -> Option<&Group<'p>> {
        self.by_head.get(&head).map(|&index| &self.groups[index])
    }

    /// The rows that match a value whose head is in no group.
    pub fn default_rows(&self) -> Vec<Row> {
        self.wildcards.iter().map(|&(_, row)| row).collect()
    }

    /// Whether every value has the head of some group. `ty` is the column's, if it is known.
    pub fn is_complete(&self, store: &mut Store, ty: Option<Type>) -> bool {
        let Some(first) = self.groups.first() else {
            return false;
        };
        match (first.head, &first.example().kind) {
            (Head::Tuple | Head::Lazy, _) => true,
            (Head::Alternative(_), PatternKind::Construct(constructor, _)) => {
                self.groups.len() == constructor.data.alternatives.len()
            }
            (Head::Char(_), _) => self.groups.len() == 256,
            (Head::Tag(_), _) => {
                let has = |tag| self.group(Head::Tag(tag)).is_some();
                self.closed_row(store, ty)
                    .is_some_and(|row| row.tags.iter().all(|tag| has(tag.name)))
            }
            _ => false,
        }
    }

    /// The tags of a column of polymorphic variants, if there can be no others.
    pub fn closed_row(
        &self,
        store: &mut Store,
        ty: Option<Type>,
    ) -> Option<crate::types::row::Row> {
        let written = self.groups.first().map(|group| group.example().ty);
        written.into_iter().chain(ty).find_map(|ty| {
            let ty = store.representation(ty);
            store.row(ty).filter(|row| row.closed)
        })
    }
}

/// The pattern without its aliases, unless it is a wildcard.
fn test_of(mut pattern: &Pattern) -> Option<&Pattern> {
    loop {
        match &pattern.kind {
            PatternKind::Any | PatternKind::Variable(_) | PatternKind::Unpack(..) => return None,
            PatternKind::Alias(inner, _) => pattern = inner,
            _ => return Some(pattern),
        }
    }
}

/// The head of a test that is no or-pattern. A range of characters has one for each.
pub fn heads(pattern: &Pattern) -> impl Iterator<Item = Head<'_>> {
    let mut others = 0..0;
    let first = match &pattern.kind {
        PatternKind::Construct(constructor, _) => match &constructor.extension {
            Some(reference) => Head::Extension(reference),
            None => Head::Alternative(constructor.index),
        },
        PatternKind::Constant(constant) => match *constant {
            Constant::Int(number) | Constant::Int64(number) | Constant::NativeInt(number) => {
                Head::Integer(number)
            }
            Constant::Int32(number) => Head::Integer(number.into()),
            Constant::Char(byte) => Head::Char(byte),
            // Adding zero gives the two zeros, which are equal, the same bits.
            Constant::Float(number) => Head::Float((number + 0.0).to_bits()),
            Constant::String(ref bytes) => Head::String(bytes),
        },
        &PatternKind::CharRange(low, high) => {
            others = low..high;
            Head::Char(low)
        }
        PatternKind::Variant(tag, _) => Head::Tag(*tag),
        PatternKind::Array(elements) => Head::Length(elements.len()),
        PatternKind::Lazy(_) => Head::Lazy,
        _ => Head::Tuple,
    };
    std::iter::once(first).chain(others.map(|before| Head::Char(before + 1)))
}
