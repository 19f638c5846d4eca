//! What is known on the path from the root to the current node.

use lfoc::named::Atom;
use lfoc::primitive::{Effect, Operand};
use lfoc::{Primitive, Tables, Variable};
use rustc_hash::FxHashMap;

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

const FIELD_PARTS: usize = 6;
const ARRAYS: usize = FIELD_PARTS;
const BYTES: usize = FIELD_PARTS + 1;

/// A version for each part of the memory. Fields at different indices never overlap.
#[derive(Clone, Copy, Default)]
pub struct Memory {
    parts: [u32; FIELD_PARTS + 2],
    /// Pure results are not reused across a call either: it is cheaper to compute them again
    /// than to save them, and a closure must not grow.
    calls: u32,
}

impl Memory {
    /// The key under which a primitive's result may be reused, if it may.
    pub fn subject(
        &self,
        tables: &Tables,
        primitive: Primitive,
        operands: &[Atom],
    ) -> Option<Subject> {
        let version = match (primitive, primitive.effect(tables)) {
            // Two blocks are told apart by `==`, and a test is cheaper than its stored outcome.
            (
                Primitive::Construct(_)
                | Primitive::Box(_)
                | Primitive::Compare(..)
                | Primitive::IsImmediate,
                _,
            ) => return None,
            (_, Effect::Pure) => self.calls,
            (Primitive::Field(_, index), _) => self.parts[index as usize % FIELD_PARTS],
            (Primitive::ArrayGet(_), _) => self.parts[ARRAYS],
            (Primitive::BytesGet(_) | Primitive::Order(Operand::Bytes, _), _) => self.parts[BYTES],
            _ => return None,
        };
        (operands.len() <= 2).then(|| {
            Subject::Result(
                primitive,
                [operands.first().copied(), operands.get(1).copied()],
                version,
            )
        })
    }

    pub fn write(&mut self, primitive: Primitive, version: u32) {
        match primitive {
            Primitive::SetField(_, index) => self.parts[index as usize % FIELD_PARTS] = version,
            Primitive::ArraySet(_) => self.parts[ARRAYS] = version,
            Primitive::BytesSet(_) => self.parts[BYTES] = version,
            _ => self.call(version),
        }
    }

    /// Paths meet, and any of them may have written anything.
    pub fn join(&mut self, version: u32) {
        self.parts.fill(version);
    }

    pub fn call(&mut self, version: u32) {
        self.join(version);
        self.calls = version;
    }
}
