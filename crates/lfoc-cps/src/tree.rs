//! Functions and continuations seen alike, as NJ sees them: both are λ-abstractions.

use cranelift_entity::EntityRef;
use lfc_source::Symbol;
use lfoc::named::{Atom, Node, NodeId};
use lfoc::{Covariable, Tables, Variable};

/// A variable of NJ: `x` or `k_α`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Name {
    Variable(Variable),
    Covariable(Covariable),
}

impl Name {
    pub fn symbol(self, tables: &Tables) -> Symbol {
        match self {
            Name::Variable(variable) => tables.variables[variable].name,
            Name::Covariable(covariable) => tables.covariables[covariable].name,
        }
    }
}

impl EntityRef for Name {
    fn new(index: usize) -> Name {
        if index.is_multiple_of(2) {
            Name::Variable(Variable::new(index / 2))
        } else {
            Name::Covariable(Covariable::new(index / 2))
        }
    }

    fn index(self) -> usize {
        match self {
            Name::Variable(variable) => 2 * variable.index(),
            Name::Covariable(covariable) => 2 * covariable.index() + 1,
        }
    }
}

impl From<Variable> for Name {
    fn from(variable: Variable) -> Name {
        Name::Variable(variable)
    }
}

impl From<Covariable> for Name {
    fn from(covariable: Covariable) -> Name {
        Name::Covariable(covariable)
    }
}

/// One member of a group of functions or of continuations.
#[derive(Clone, Copy)]
pub struct Lambda<'a> {
    pub name: Name,
    pub parameters: &'a [Variable],
    pub continuations: &'a [Covariable],
    pub body: NodeId,
}

impl Lambda<'_> {
    pub fn binders(&self) -> impl Iterator<Item = Name> {
        let parameters = self.parameters.iter().map(|&parameter| parameter.into());
        parameters.chain(self.continuations.iter().map(|&name| name.into()))
    }
}

/// The member of a group at `index`, if the node is a group and has so many.
pub fn lambda(node: &Node, index: usize) -> Option<Lambda<'_>> {
    match node {
        Node::Functions { group, .. } => group.get(index).map(|function| Lambda {
            name: function.name.into(),
            parameters: &function.parameters,
            continuations: &function.continuations,
            body: function.body,
        }),
        Node::Continuations { group, .. } => group.get(index).map(|label| Lambda {
            name: label.name.into(),
            parameters: &label.parameters,
            continuations: &[],
            body: label.body,
        }),
        _ => None,
    }
}

pub fn lambdas(node: &Node) -> impl Iterator<Item = Lambda<'_>> {
    (0..).map_while(|index| lambda(node, index))
}

/// What follows a binding.
pub fn rest(node: &Node) -> Option<NodeId> {
    match node {
        Node::Let { rest, .. }
        | Node::Functions { rest, .. }
        | Node::Continuations { rest, .. } => Some(*rest),
        _ => None,
    }
}

/// The names that this node itself uses.
pub fn used_names(node: &Node) -> impl Iterator<Item = Name> + '_ {
    let variables = node.variables().map(Name::from);
    variables.chain(node.covariables().iter().map(|&name| name.into()))
}

/// Replaces the names that this node itself uses, each by one of its own sort.
pub fn rename_uses(node: &mut Node, mut replacement: impl FnMut(Name) -> Option<Name>) {
    for atom in node.atoms_mut() {
        if let Atom::Variable(variable) = atom
            && let Some(Name::Variable(new)) = replacement((*variable).into())
        {
            *variable = new;
        }
    }
    for covariable in node.covariables_mut() {
        if let Some(Name::Covariable(new)) = replacement((*covariable).into()) {
            *covariable = new;
        }
    }
}
