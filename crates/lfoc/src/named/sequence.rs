//! Builds a chain of nodes from the top down.

use cranelift_entity::packed_option::ReservedValue;
use lfc_source::Span;

use super::{Atoms, Continuation, Function, Node, NodeId, Program};
use crate::primitive::Primitive;
use crate::tables::Variable;

/// Bindings whose last `rest` is still open.
#[derive(Default)]
pub struct Sequence {
    ends: Option<(NodeId, NodeId)>,
}

impl Sequence {
    pub fn is_empty(&self) -> bool {
        self.ends.is_none()
    }

    pub fn bind(
        &mut self,
        program: &mut Program,
        variable: Variable,
        primitive: Primitive,
        operands: Atoms,
        span: Span,
    ) {
        let node = program.add(
            Node::Let {
                variable,
                primitive,
                operands,
                rest: NodeId::reserved_value(),
            },
            span,
        );
        self.append(program, node);
    }

    pub fn define_functions(&mut self, program: &mut Program, group: Vec<Function>, span: Span) {
        let node = program.add(
            Node::Functions {
                group,
                rest: NodeId::reserved_value(),
            },
            span,
        );
        self.append(program, node);
    }

    pub fn define_continuations(
        &mut self,
        program: &mut Program,
        group: Vec<Continuation>,
        span: Span,
    ) {
        let node = program.add(
            Node::Continuations {
                group,
                rest: NodeId::reserved_value(),
            },
            span,
        );
        self.append(program, node);
    }

    /// Adds a node that already exists; its `rest` will be overwritten.
    pub fn append(&mut self, program: &mut Program, node: NodeId) {
        let Some((first, last)) = self.ends else {
            self.ends = Some((node, node));
            return;
        };
        if let Some(rest) = program.nodes[last].rest_mut() {
            *rest = node;
        }
        self.ends = Some((first, node));
    }

    /// Puts `tail` after the bindings, and gives the whole.
    pub fn finish(mut self, program: &mut Program, tail: NodeId) -> NodeId {
        self.append(program, tail);
        self.ends.map_or(tail, |(first, _)| first)
    }

    pub fn finish_with(self, program: &mut Program, tail: Node, span: Span) -> NodeId {
        let tail = program.add(tail, span);
        self.finish(program, tail)
    }
}
