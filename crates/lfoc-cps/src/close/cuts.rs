//! Cuts very large functions into pieces, since register allocation is more than linear.
//!
//! A cut turns a command `c` into `⟨μα.⟨() | α⟩ | μ̃().c⟩`, where the label `α` will be a
//! first-order function of its own.

use cranelift_entity::{EntitySet, SecondaryMap};
use lfc_source::Symbol;
use lfoc::Covariable;
use lfoc::named::{Atoms, Continuation, Node, NodeId, Program};

use crate::tree::{lambdas, rest};

/// In nodes. A smaller function is left whole, since each cut costs a tail call.
const LARGEST_FUNCTION: usize = 3000;
const PIECE: usize = 600;

#[derive(Default)]
pub struct Cuts {
    pub labels: EntitySet<Covariable>,
    /// Whether any is outside every function.
    pub in_main: bool,
}

pub fn cut(program: &mut Program) -> Cuts {
    let mut cuts = Cuts::default();
    let mut bodies = vec![program.entry];
    while let Some(body) = bodies.pop() {
        let mut nodes = vec![body];
        let mut next = 0;
        while let Some(&id) = nodes.get(next) {
            next += 1;
            let node = &program.nodes[id];
            if let Node::Functions { .. } = node {
                bodies.extend(lambdas(node).map(|function| function.body));
                nodes.extend(rest(node));
            } else {
                node.for_each_child(|child| nodes.push(child));
            }
        }
        if nodes.len() > LARGEST_FUNCTION {
            cut_function(program, &nodes, &mut cuts);
            cuts.in_main |= body == program.entry;
        }
    }
    cuts
}

/// The nodes are those of one function, each before its children.
fn cut_function(program: &mut Program, nodes: &[NodeId], cuts: &mut Cuts) {
    let mut weights: SecondaryMap<NodeId, usize> = SecondaryMap::new();
    for &id in nodes.iter().rev() {
        let mut node = std::mem::take(&mut program.nodes[id]);
        let mut weight = 1;
        node.for_each_child_mut(|child| {
            // A case with many arms keeps only the small ones, once it has a piece's worth.
            if weights[*child] > PIECE || (weight > 2 * PIECE && weights[*child] > PIECE / 20) {
                *child = cut_before(program, *child, cuts);
            } else {
                weight += weights[*child];
            }
        });
        weights[id] = weight;
        program.nodes[id] = node;
    }
}

fn cut_before(program: &mut Program, body: NodeId, cuts: &mut Cuts) -> NodeId {
    let span = program.spans[body];
    let nothing = program.tables.formulas.tensor(&[]);
    let name = program.tables.covariable(Symbol::intern("piece"), nothing);
    cuts.labels.insert(name);
    let jump = Node::Jump {
        target: name,
        arguments: Atoms::new(),
    };
    let rest = program.add(jump, span);
    let group = vec![Continuation {
        name,
        parameters: Vec::new(),
        body,
    }];
    program.add(Node::Continuations { group, rest }, span)
}
