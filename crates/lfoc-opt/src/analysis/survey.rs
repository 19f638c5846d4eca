//! Where each name is bound and used, and which node lies within which.
//!
//! A survey describes the program as it was: a pass plans from it, then edits.

use std::ops::Range;

use cranelift_entity::{EntitySet, SecondaryMap};
use lfoc::named::{Atom, Atoms, Call, Continuation, Function, Node, NodeId, Program};
use lfoc::{Covariable, Primitive, Variable};
use smallvec::SmallVec;

pub type Nodes = SmallVec<[NodeId; 2]>;

#[derive(Default)]
pub struct Survey {
    /// Each node before its children.
    pub order: Vec<NodeId>,
    pub functions: Vec<Variable>,
    /// In order, and once for each mention.
    pub uses: SecondaryMap<Variable, Nodes>,
    pub covariable_uses: SecondaryMap<Covariable, Nodes>,
    pub covariables: SecondaryMap<Covariable, Binding>,
    /// Functions that are used other than by a direct call.
    pub escaping: EntitySet<Variable>,
    /// Covariables that are free in a function.
    pub captured: EntitySet<Covariable>,
    binders: SecondaryMap<Variable, Option<NodeId>>,
    members: SecondaryMap<Variable, Option<usize>>,
    places: SecondaryMap<NodeId, Place>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Binding {
    #[default]
    Exit,
    /// One of a function's continuations.
    Formal(Variable, usize),
    /// A member of a group.
    Defined(NodeId, usize),
}

#[derive(Clone, Copy, Default)]
struct Place {
    first: u32,
    end: u32,
    parent: Option<NodeId>,
    owner: Option<Variable>,
    block: Option<Covariable>,
}

impl Survey {
    pub fn of(program: &Program) -> Survey {
        let mut survey = Survey {
            order: program.preorder(program.entry),
            ..Survey::default()
        };
        survey.places.resize(program.nodes.len());
        for position in 0..survey.order.len() {
            let id = survey.order[position];
            survey.places[id].first = position as u32;
            survey.places[id].end = position as u32 + 1;
            survey.note_binders(program, id);
            survey.note_uses(program, id);
        }
        for &id in survey.order.iter().rev() {
            if let Place {
                parent: Some(parent),
                end,
                ..
            } = survey.places[id]
            {
                survey.places[parent].end = survey.places[parent].end.max(end);
            }
        }
        survey
    }

    fn note_binders(&mut self, program: &Program, id: NodeId) {
        let below = Place {
            parent: Some(id),
            ..self.places[id]
        };
        program.nodes[id].for_each_child(|child| self.places[child] = below);
        match &program.nodes[id] {
            Node::Let { variable, .. } => self.binders[*variable] = Some(id),
            Node::Functions { group, .. } => {
                for (index, function) in group.iter().enumerate() {
                    self.functions.push(function.name);
                    self.binders[function.name] = Some(id);
                    self.members[function.name] = Some(index);
                    self.places[function.body] = Place {
                        owner: Some(function.name),
                        block: None,
                        ..below
                    };
                    for &parameter in &function.parameters {
                        self.binders[parameter] = Some(function.body);
                    }
                    for (index, &formal) in function.continuations.iter().enumerate() {
                        self.covariables[formal] = Binding::Formal(function.name, index);
                    }
                }
            }
            Node::Continuations { group, .. } => {
                for (index, continuation) in group.iter().enumerate() {
                    self.covariables[continuation.name] = Binding::Defined(id, index);
                    self.places[continuation.body].block = Some(continuation.name);
                    for &parameter in &continuation.parameters {
                        self.binders[parameter] = Some(continuation.body);
                    }
                }
            }
            _ => {}
        }
    }

    fn note_uses(&mut self, program: &Program, id: NodeId) {
        let node = &program.nodes[id];
        let is_direct = matches!(node, Node::Call(call) if !call.is_curried);
        for (index, atom) in node.atoms().enumerate() {
            if let Atom::Variable(variable) = atom {
                self.uses[variable].push(id);
                if self.is_function(variable) && !(is_direct && index == 0) {
                    self.escaping.insert(variable);
                }
            }
        }
        for &covariable in node.covariables() {
            self.covariable_uses[covariable].push(id);
            if covariable != program.exit && self.covariable_owner(covariable) != self.owner(id) {
                self.captured.insert(covariable);
            }
        }
    }

    /// The innermost function around a node.
    pub fn owner(&self, node: NodeId) -> Option<Variable> {
        self.places[node].owner
    }

    pub fn covariable_owner(&self, covariable: Covariable) -> Option<Variable> {
        match self.covariables[covariable] {
            Binding::Exit => None,
            Binding::Formal(function, _) => Some(function),
            Binding::Defined(node, _) => self.owner(node),
        }
    }

    /// The innermost continuation whose body holds a node, within the node's function.
    pub fn block(&self, node: NodeId) -> Option<Covariable> {
        self.places[node].block
    }

    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        self.places[node].parent
    }

    /// The positions, in `order`, of the tree under a node.
    pub fn extent(&self, node: NodeId) -> Range<usize> {
        self.places[node].first as usize..self.places[node].end as usize
    }

    pub fn position(&self, node: NodeId) -> usize {
        self.places[node].first as usize
    }

    pub fn tree(&self, root: NodeId) -> &[NodeId] {
        &self.order[self.extent(root)]
    }

    pub fn contains(&self, root: NodeId, node: NodeId) -> bool {
        self.extent(root).contains(&self.position(node))
    }

    /// Those of some nodes, which are in order, that lie under `root`.
    pub fn within<'n>(&self, root: NodeId, nodes: &'n [NodeId]) -> &'n [NodeId] {
        let extent = self.extent(root);
        let before = |limit: usize| nodes.partition_point(|&node| self.position(node) < limit);
        &nodes[before(extent.start)..before(extent.end)]
    }

    /// The node that defines a variable; for a parameter, the body.
    pub fn binder(&self, variable: Variable) -> Option<NodeId> {
        self.binders[variable]
    }

    /// Whether an atom may be used in the bodies of a group.
    pub fn is_in_scope(&self, atom: Atom, group: NodeId) -> bool {
        atom.variable().is_none_or(|variable| {
            self.binders[variable].is_some_and(|binder| self.contains(binder, group))
        })
    }

    pub fn is_function(&self, variable: Variable) -> bool {
        self.members[variable].is_some()
    }

    pub fn function<'p>(&self, program: &'p Program, name: Variable) -> Option<&'p Function> {
        match &program.nodes[self.binders[name]?] {
            Node::Functions { group, .. } => group
                .get(self.members[name]?)
                .filter(|member| member.name == name),
            _ => None,
        }
    }

    pub fn function_mut<'p>(
        &self,
        program: &'p mut Program,
        name: Variable,
    ) -> Option<&'p mut Function> {
        match &mut program.nodes[self.binders[name]?] {
            Node::Functions { group, .. } => group
                .get_mut(self.members[name]?)
                .filter(|member| member.name == name),
            _ => None,
        }
    }

    /// Adds a function to the group of another.
    pub fn add_beside(&self, program: &mut Program, name: Variable, function: Function) {
        if let Some(Node::Functions { group, .. }) =
            self.binders[name].map(|binder| &mut program.nodes[binder])
        {
            group.push(function);
        }
    }

    pub fn continuation<'p>(
        &self,
        program: &'p Program,
        name: Covariable,
    ) -> Option<&'p Continuation> {
        let Binding::Defined(node, index) = self.covariables[name] else {
            return None;
        };
        match &program.nodes[node] {
            Node::Continuations { group, .. } => group.get(index),
            _ => None,
        }
    }

    /// Whether a continuation belongs to a group that jumps to itself.
    pub fn is_loop(&self, program: &Program, name: Covariable) -> bool {
        let Binding::Defined(node, _) = self.covariables[name] else {
            return false;
        };
        let Node::Continuations { group, .. } = &program.nodes[node] else {
            return false;
        };
        group.len() > 1
            || group.iter().any(|only| {
                !self
                    .within(only.body, &self.covariable_uses[name])
                    .is_empty()
            })
    }

    pub fn definition<'p>(
        &self,
        program: &'p Program,
        atom: Atom,
    ) -> Option<(Primitive, &'p Atoms)> {
        match &program.nodes[self.binders[atom.variable()?]?] {
            Node::Let {
                variable,
                primitive,
                operands,
                ..
            } if atom == Atom::Variable(*variable) => Some((*primitive, operands)),
            _ => None,
        }
    }

    /// The function that a call is known to enter, with the arguments that it takes.
    pub fn callee(&self, call: &Call) -> Option<Variable> {
        call.callee
            .variable()
            .filter(|&callee| !call.is_curried && self.is_function(callee))
    }

    /// The direct calls of a function.
    pub fn calls<'a>(
        &'a self,
        program: &'a Program,
        name: Variable,
    ) -> impl Iterator<Item = (NodeId, &'a Call)> {
        let uses = &self.uses[name];
        let distinct = uses
            .iter()
            .enumerate()
            .filter(|&(index, user)| index == 0 || uses[index - 1] != *user);
        distinct.filter_map(move |(_, &user)| match &program.nodes[user] {
            Node::Call(call) if self.callee(call) == Some(name) => Some((user, call)),
            _ => None,
        })
    }

    /// Whether a call stands in this function and passes on its continuations.
    pub fn is_tail_call(&self, site: NodeId, call: &Call, caller: &Function) -> bool {
        self.owner(site) == Some(caller.name) && call.continuations == caller.continuations
    }
}
