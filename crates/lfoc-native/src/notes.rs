//! What the translator says of the instructions that it makes. A note's index travels through
//! Cranelift as a source location, and comes out attached to the machine code.

use cranelift_codegen::ir::SourceLoc;
use lfc_source::Span;

#[derive(Default)]
pub struct Notes(Vec<(Span, Role)>);

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Plain,
    Call {
        callee: Callee,
        /// How many general registers hold arguments.
        arguments: u8,
        is_cold: bool,
    },
    /// A jump through a table of this length, within which the index surely lies.
    Table(u32),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Callee {
    Compiled,
    C,
    /// A stub that preserves every register.
    Stub,
    /// Such a stub that also ignores its caller's frame.
    Leaf,
    /// A stub that drops its caller's frame, and never returns.
    Raise,
}

impl Notes {
    pub fn add(&mut self, span: Span, role: Role) -> SourceLoc {
        if self.0.last() != Some(&(span, role)) {
            self.0.push((span, role));
        }
        SourceLoc::new(self.0.len() as u32 - 1)
    }

    pub fn span(&self, note: u32) -> Option<Span> {
        self.0
            .get(note as usize)
            .map(|note| note.0)
            .filter(|span| !span.is_none())
    }

    pub fn role(&self, note: u32) -> Role {
        self.0.get(note as usize).map_or(Role::Plain, |note| note.1)
    }
}
