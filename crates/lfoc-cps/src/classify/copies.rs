//! Gives each use of a higher-order function its own copy, if the function is used both with
//! closures that capture and with closures that do not. Analysed again, the copies that receive
//! only the second kind are native, and so are their callers.

use cranelift_entity::{EntitySet, SecondaryMap};
use lfc_source::deep;
use lfoc::Variable;
use lfoc::named::{Node, NodeId, Program};
use rustc_hash::FxHashMap;

use super::callers::Callers;
use super::{Classes, Site};
use crate::outline::Outline;
use crate::tree::{Name, lambdas, rename_uses, used_names};

/// In nodes. Larger groups are not copied.
const LARGEST_GROUP: usize = 500;
/// The program may grow by this, and by its own size.
const BASE_BUDGET: usize = 20_000;

/// Says whether anything was copied.
pub fn separate_uses(
    program: &mut Program,
    outline: &Outline,
    classes: &Classes,
    callers: &Callers,
) -> bool {
    let shared = shared_groups(program, outline, classes, callers);
    let mut copier = Copier {
        program,
        users: SecondaryMap::new(),
        renaming: FxHashMap::default(),
    };
    for &id in &outline.order {
        copier.record_uses(id);
    }
    let full_budget = BASE_BUDGET + outline.order.len();
    let mut budget = full_budget;
    // Callers first, so that the calls in their copies are separated too.
    for &group in outline.order.iter().rev() {
        if shared.contains(group) {
            copier.separate(group, &mut budget);
        }
    }
    budget < full_budget
}

/// The groups whose convention depends on which closures they are given.
fn shared_groups(
    program: &Program,
    outline: &Outline,
    classes: &Classes,
    callers: &Callers,
) -> EntitySet<NodeId> {
    let mut pending: Vec<Variable> = (outline.calls(program))
        .filter(|&(id, _)| classes.site(id) == Site::Mixed)
        .filter_map(|(id, _)| outline.owners[id])
        .collect();
    let mut seen = EntitySet::new();
    let mut groups = EntitySet::new();
    while let Some(function) = pending.pop() {
        let Some(group) = outline.group(function.into()) else {
            continue;
        };
        if !seen.insert(function) {
            continue;
        }
        pending.extend(outline.owners[group]);
        if callers.higher_order.contains(function) {
            groups.insert(group);
            let calls = callers.of[function].iter();
            pending.extend(calls.filter_map(|&call| outline.owners[call]));
        }
    }
    groups
}

struct Copier<'a> {
    program: &'a mut Program,
    /// The nodes that use each name.
    users: SecondaryMap<Name, Vec<NodeId>>,
    renaming: FxHashMap<Name, Name>,
}

impl Copier<'_> {
    fn record_uses(&mut self, id: NodeId) {
        for name in used_names(&self.program.nodes[id]) {
            self.users[name].push(id);
        }
    }

    /// Binds a copy of the group just after it, for each user but the first.
    fn separate(&mut self, group: NodeId, budget: &mut usize) {
        let Some(inside) = self.small_bodies(group) else {
            return;
        };
        let mut users: Vec<NodeId> = lambdas(&self.program.nodes[group])
            .flat_map(|member| &self.users[member.name])
            .copied()
            .filter(|user| inside.binary_search(user).is_err())
            .collect();
        users.sort_unstable();
        users.dedup();
        let cost = inside.len() * users.len().saturating_sub(1);
        // The functions that this one calls need their share.
        if cost > *budget / 2 {
            return;
        }
        *budget -= cost;
        for &user in users.iter().skip(1) {
            self.renaming.clear();
            let mut copy = self.program.nodes[group].clone();
            self.freshen(&mut copy);
            if let Node::Functions { group, .. } = &mut copy {
                group
                    .iter_mut()
                    .for_each(|function| function.body = self.copy(function.body));
            }
            let copy = self.program.add(copy, self.program.spans[group]);
            if let Node::Functions { rest, .. } = &mut self.program.nodes[group] {
                *rest = copy;
            }
            self.rename(user);
        }
    }

    /// The nodes of a group's bodies, sorted, unless there are too many.
    fn small_bodies(&self, group: NodeId) -> Option<Vec<NodeId>> {
        let members = lambdas(&self.program.nodes[group]);
        let mut nodes: Vec<NodeId> = members.map(|member| member.body).collect();
        let mut next = 0;
        while let Some(&id) = nodes.get(next) {
            self.program.nodes[id].for_each_child(|child| nodes.push(child));
            next += 1;
            if nodes.len() > LARGEST_GROUP {
                return None;
            }
        }
        nodes.sort_unstable();
        Some(nodes)
    }

    fn copy(&mut self, id: NodeId) -> NodeId {
        let mut node = self.program.nodes[id].clone();
        self.freshen(&mut node);
        node.for_each_child_mut(|child| *child = deep(|| self.copy(*child)));
        let copy = self.program.add(node, self.program.spans[id]);
        self.rename(copy);
        self.record_uses(copy);
        copy
    }

    fn rename(&mut self, id: NodeId) {
        let renaming = &self.renaming;
        rename_uses(&mut self.program.nodes[id], |name| {
            renaming.get(&name).copied()
        });
    }

    /// Gives the node new binders.
    fn freshen(&mut self, node: &mut Node) {
        let (mut variables, mut covariables) = (Vec::new(), Vec::new());
        match node {
            Node::Let { variable, .. } => variables.push(variable),
            Node::Functions { group, .. } => {
                for function in group {
                    variables.push(&mut function.name);
                    variables.extend(&mut function.parameters);
                    covariables.extend(&mut function.continuations);
                }
            }
            Node::Continuations { group, .. } => {
                for label in group {
                    covariables.push(&mut label.name);
                    variables.extend(&mut label.parameters);
                }
            }
            _ => {}
        }
        for name in variables {
            let old = std::mem::replace(name, self.program.twin(*name));
            self.renaming.insert(old.into(), (*name).into());
        }
        for name in covariables {
            let old = std::mem::replace(name, self.program.twin_covariable(*name));
            self.renaming.insert(old.into(), (*name).into());
        }
    }
}
