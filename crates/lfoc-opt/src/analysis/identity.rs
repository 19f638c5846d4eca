//! Whether a program could tell a block from an equal one.
//!
//! The η-rules for ⊗ and ⊕ replace a rebuilt block by the original. OCaml allows that, but
//! `ocamlopt` does not do it, and a program that prints `a == b` would show the difference.

use cranelift_entity::EntitySet;
use lfoc::named::{Atom, Node, Program};
use lfoc::primitive::{Effect, Operand};
use lfoc::{Primitive, Variable};

/// The library's own tests of identity only save work, except where it marks one with `%opaque`. A
/// test against a constant or a mutable block, such as an exception's constructor, cannot see sharing.
pub fn is_observed(program: &Program) -> bool {
    let mut objects: EntitySet<Variable> = EntitySet::new();
    program.preorder(program.entry).into_iter().any(|node| {
        let Node::Let {
            variable,
            primitive,
            operands,
            ..
        } = &program.nodes[node]
        else {
            return false;
        };
        if primitive.effect(&program.tables) == Effect::Creates {
            objects.insert(*variable);
        }
        let may_be_immutable_block = |atom: &Atom| {
            atom.variable()
                .is_some_and(|operand| !objects.contains(operand))
        };
        let is_own_test = matches!(primitive, Primitive::Compare(Operand::Any, _))
            && !program.tables.variables[*variable].is_library;
        (is_own_test || *primitive == Primitive::Opaque)
            && operands.iter().all(may_be_immutable_block)
    })
}
