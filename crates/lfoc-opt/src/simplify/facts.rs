//! What is known on the path from the root to the current node.

use lfoc::named::Atom;
use lfoc::{Formula, Primitive, Tables, Variable};
use rustc_hash::FxHashMap;

use crate::analysis::memory::{self, PART_COUNT, Parts};

#[derive(Default)]
pub struct Facts {
    known: FxHashMap<Subject, Fact>,
    /// What each addition replaced.
    trail: Vec<(Subject, Option<Fact>)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Subject {
    Tag(Variable),
    /// The signed order of two integers.
    Order(Atom, Atom),
    /// The outcome of any other comparison.
    Test(Primitive, Atom, Atom),
    /// The result of a primitive in one state of the memory that it depends on.
    Result(Primitive, [Option<Atom>; 2], u32),
}

#[derive(Clone, Copy)]
pub enum Fact {
    Tag(Discriminant),
    /// The signs that the difference may have: see `comparisons`.
    Order(u8),
    Is(Atom),
}

/// What a case looks at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Discriminant {
    Immediate(i64),
    Block(u32),
}

impl Facts {
    pub fn get(&self, subject: Subject) -> Option<Fact> {
        self.known.get(&subject).copied()
    }

    pub fn atom(&self, subject: Subject) -> Option<Atom> {
        match self.get(subject)? {
            Fact::Is(atom) => Some(atom),
            _ => None,
        }
    }

    pub fn add(&mut self, subject: Subject, fact: Fact) {
        self.trail.push((subject, self.known.insert(subject, fact)));
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        for (subject, earlier) in self.trail.drain(mark..).rev() {
            match earlier {
                Some(fact) => self.known.insert(subject, fact),
                None => self.known.remove(&subject),
            };
        }
    }
}

/// A version for each part of the memory.
#[derive(Clone, Copy, Default)]
pub struct Memory([u32; PART_COUNT]);

impl Memory {
    /// The key under which a primitive's result may be reused, if it may.
    pub fn subject(
        &self,
        tables: &Tables,
        primitive: Primitive,
        operands: &[Atom],
        result: Formula,
    ) -> Option<Subject> {
        let version =
            self.0[memory::read_by(tables, primitive, result).filter(|_| operands.len() <= 2)?];
        Some(Subject::Result(
            primitive,
            [operands.first().copied(), operands.get(1).copied()],
            version,
        ))
    }

    pub fn write(&mut self, parts: Parts, version: u32) {
        (0..PART_COUNT)
            .filter(|part| parts >> part & 1 == 1)
            .for_each(|part| self.0[part] = version);
    }

    pub fn written_since(&self, earlier: &Memory) -> Parts {
        (0..PART_COUNT)
            .filter(|&part| self.0[part] != earlier.0[part])
            .fold(0, |parts, part| parts | 1 << part)
    }
}
