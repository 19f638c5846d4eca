//! Finds the code that runs at most once: outside every function and every loop, and not after a
//! point that may be captured, since entering a continuation again runs what follows it again.

use cranelift_entity::{EntityRef, EntitySet};
use lfoc::named::{Node, NodeId, Program};
use smallvec::SmallVec;

use crate::classify::Classes;
use crate::graph::components;
use crate::outline::{Outline, Role};
use crate::tree::rest;

pub fn nodes(program: &Program, outline: &Outline, classes: &Classes) -> EntitySet<NodeId> {
    let mut successors = vec![SmallVec::<[u32; 2]>::new(); program.nodes.len()];
    let mut reentered = Vec::new();
    for &id in &outline.order {
        let (node, owner) = (&program.nodes[id], outline.owners[id]);
        let next = &mut successors[id.index()];
        for &covariable in node.covariables() {
            let Some(label) = outline.lambda(program, covariable.into()) else {
                continue;
            };
            let role = outline.role(covariable, owner);
            if role == Role::Captured(None) || (owner.is_none() && classes.may_capture(id)) {
                reentered.push(label.body.as_u32());
            }
            next.push(label.body.as_u32());
        }
        next.extend(rest(node).map(NodeId::as_u32));
        if let Node::Case(_) = node {
            node.for_each_child(|arm| next.push(arm.as_u32()));
        }
    }
    let mut once = EntitySet::new();
    for component in components(&successors, [program.entry.as_u32()]) {
        if let [only] = *component
            && !successors[only as usize].contains(&only)
        {
            once.insert(NodeId::from_u32(only));
        }
    }
    for id in components(&successors, reentered).into_iter().flatten() {
        once.remove(NodeId::from_u32(id));
    }
    once
}
