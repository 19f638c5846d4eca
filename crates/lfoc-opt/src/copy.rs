//! Copies code under fresh binders.

use lfc_source::deep;
use lfoc::named::{Atom, Continuation, Function, Node, NodeId, Program};
use lfoc::{Covariable, Variable};
use rustc_hash::FxHashMap;

/// What becomes of the names that the copied code does not bind.
pub trait FreeNames {
    fn atom(&self, variable: Variable) -> Atom;
    fn covariable(&self, covariable: Covariable) -> Covariable;
}

/// Leaves free names as they are.
pub struct Unchanged;

impl FreeNames for Unchanged {
    fn atom(&self, variable: Variable) -> Atom {
        Atom::Variable(variable)
    }

    fn covariable(&self, covariable: Covariable) -> Covariable {
        covariable
    }
}

pub struct Copier<'a, F> {
    program: &'a mut Program,
    free: &'a F,
    variables: FxHashMap<Variable, Variable>,
    covariables: FxHashMap<Covariable, Covariable>,
}

impl<'a, F: FreeNames> Copier<'a, F> {
    pub fn new(program: &'a mut Program, free: &'a F) -> Self {
        Copier {
            program,
            free,
            variables: FxHashMap::default(),
            covariables: FxHashMap::default(),
        }
    }

    /// The copy has the same name, and its recursive calls go to the original.
    pub fn function(&mut self, function: &Function) -> Function {
        let mut copy = function.clone();
        self.rebind_function(&mut copy);
        copy.body = self.tree(function.body);
        copy
    }

    pub fn continuation(&mut self, continuation: &Continuation) -> Continuation {
        let mut copy = continuation.clone();
        copy.parameters
            .iter_mut()
            .for_each(|parameter| self.rebind(parameter));
        copy.body = self.tree(continuation.body);
        copy
    }

    fn tree(&mut self, root: NodeId) -> NodeId {
        let mut node = self.program.nodes[root].clone();
        for atom in node.atoms_mut() {
            if let Atom::Variable(variable) = *atom {
                *atom = self
                    .variables
                    .get(&variable)
                    .map_or_else(|| self.free.atom(variable), |&fresh| fresh.into());
            }
        }
        for covariable in node.covariables_mut() {
            *covariable = self
                .covariables
                .get(covariable)
                .copied()
                .unwrap_or_else(|| self.free.covariable(*covariable));
        }
        match &mut node {
            Node::Let { variable, .. } => self.rebind(variable),
            Node::Functions { group, .. } => {
                for function in group {
                    self.rebind(&mut function.name);
                    self.rebind_function(function);
                }
            }
            Node::Continuations { group, .. } => {
                for continuation in group {
                    self.rebind_covariable(&mut continuation.name);
                    continuation
                        .parameters
                        .iter_mut()
                        .for_each(|parameter| self.rebind(parameter));
                }
            }
            _ => {}
        }
        deep(|| node.for_each_child_mut(|child| *child = self.tree(*child)));
        self.program.add(node, self.program.spans[root])
    }

    fn rebind_function(&mut self, function: &mut Function) {
        function
            .parameters
            .iter_mut()
            .for_each(|parameter| self.rebind(parameter));
        function
            .continuations
            .iter_mut()
            .for_each(|covariable| self.rebind_covariable(covariable));
    }

    fn rebind(&mut self, variable: &mut Variable) {
        let fresh = self.program.twin(*variable);
        self.variables
            .insert(std::mem::replace(variable, fresh), fresh);
    }

    fn rebind_covariable(&mut self, covariable: &mut Covariable) {
        let fresh = self.program.twin_covariable(*covariable);
        self.covariables
            .insert(std::mem::replace(covariable, fresh), fresh);
    }
}
