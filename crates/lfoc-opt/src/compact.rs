//! Drops the garbage from a program's arenas, and numbers what is left in the order of the text.
//!
//! Passes edit in place, which scatters a tree over memory. Once it outgrows the caches, every
//! walk would wait for each node.

use cranelift_entity::packed_option::{PackedOption, ReservedValue};
use cranelift_entity::{EntityRef, PrimaryMap};
use lfoc::named::{Atom, Node, NodeId, Program};

/// A smaller program keeps its numbering, and so the names in its dumps from one pass to the next.
const SMALLEST_COMPACTED: usize = 50_000;

/// Compacts a program of `size` live nodes, if enough of it is garbage. Every id may change.
pub fn compact(program: &mut Program, size: usize) {
    if program.nodes.len() <= SMALLEST_COMPACTED.max(size + size / 4) {
        return;
    }
    let order = program.preorder(program.entry);
    let mut new_ids = vec![program.entry; program.nodes.len()];
    for (position, &old) in order.iter().enumerate() {
        new_ids[old.index()] = NodeId::new(position);
    }
    let mut variables = Renumbering::of(&program.tables.variables);
    let mut covariables = Renumbering::of(&program.tables.covariables);
    covariables.rename(&mut program.exit);

    let mut nodes = PrimaryMap::with_capacity(2 * order.len());
    for &old in &order {
        let mut node = std::mem::take(&mut program.nodes[old]);
        node.for_each_child_mut(|child| *child = new_ids[child.index()]);
        for atom in node.atoms_mut() {
            if let Atom::Variable(variable) = atom {
                variables.rename(variable);
            }
        }
        covariables.rename_all(node.covariables_mut());
        match &mut node {
            Node::Let { variable, .. } => variables.rename(variable),
            Node::Functions { group, .. } => {
                for function in group {
                    variables.rename(&mut function.name);
                    variables.rename_all(&mut function.parameters);
                    covariables.rename_all(&mut function.continuations);
                }
            }
            Node::Continuations { group, .. } => {
                for continuation in group {
                    covariables.rename(&mut continuation.name);
                    variables.rename_all(&mut continuation.parameters);
                }
            }
            _ => {}
        }
        nodes.push(node);
    }
    (program.tables.variables, program.tables.covariables) = (variables.new, covariables.new);
    program.spans = order.iter().map(|&old| program.spans[old]).collect();
    program.nodes = nodes;
    program.entry = new_ids[program.entry.index()];
}

/// Copies the entries of a table as their names are met.
struct Renumbering<'a, Name: EntityRef + ReservedValue, Info> {
    old: &'a PrimaryMap<Name, Info>,
    new: PrimaryMap<Name, Info>,
    names: Vec<PackedOption<Name>>,
}

impl<'a, Name: EntityRef + ReservedValue, Info: Copy> Renumbering<'a, Name, Info> {
    fn of(old: &'a PrimaryMap<Name, Info>) -> Self {
        Renumbering {
            old,
            new: PrimaryMap::new(),
            names: vec![None.into(); old.len()],
        }
    }

    fn rename(&mut self, name: &mut Name) {
        let known = &mut self.names[name.index()];
        *name = known
            .expand()
            .unwrap_or_else(|| self.new.push(self.old[*name]));
        *known = (*name).into();
    }

    fn rename_all(&mut self, names: &mut [Name]) {
        names.iter_mut().for_each(|name| self.rename(name));
    }
}
