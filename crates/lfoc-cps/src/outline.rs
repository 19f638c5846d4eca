//! Where each name is bound, and which function each node belongs to.

use cranelift_entity::{EntitySet, SecondaryMap};
use lfoc::named::{Atom, Call, Node, NodeId, Program};
use lfoc::{Covariable, Formula, Variable};

use crate::nj::forwarded;
use crate::tree::{Lambda, Name, lambda, lambdas, rest, used_names};

/// A function by its name, or `None` for the code outside every function.
pub type Owner = Option<Variable>;

pub struct Outline {
    /// The nodes in use, each before its children.
    pub order: Vec<NodeId>,
    pub owners: SecondaryMap<NodeId, Owner>,
    /// The groups that mention their own members.
    pub recursive: EntitySet<NodeId>,
    /// For a function or a label, its group and its place there.
    definitions: SecondaryMap<Name, Option<(NodeId, u32)>>,
    /// For a function's own continuation, the function and which of the two it is.
    parameters: SecondaryMap<Covariable, Option<(Variable, u8)>>,
    /// For a λ that only passes its arguments on, the name that it is η-equal to.
    aliases: SecondaryMap<Name, Option<Name>>,
}

/// What a covariable is to the code of one function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Exit,
    /// Its own continuation: 0 for the result, 1 for exceptions.
    Own(u8),
    Label,
    /// A closure that came as a value.
    Released,
    /// It belongs to an enclosing function, which is named.
    Captured(Owner),
}

impl Outline {
    pub fn new(program: &Program) -> Outline {
        let mut outline = Outline {
            order: program.preorder(program.entry),
            owners: SecondaryMap::new(),
            recursive: EntitySet::new(),
            definitions: SecondaryMap::new(),
            parameters: SecondaryMap::new(),
            aliases: SecondaryMap::new(),
        };
        let mut is_reached = EntitySet::new();
        for position in 0..outline.order.len() {
            let id = outline.order[position];
            let node = &program.nodes[id];
            is_reached.insert(id);
            let owner = outline.owners[id];
            node.for_each_child(|child| outline.owners[child] = owner);
            for (index, lambda) in lambdas(node).enumerate() {
                outline.define(lambda, id, index as u32);
            }
            if let Some((name, target)) = forwarded(program, node)
                && target != Name::from(program.exit)
                && !matches!((name, target), (Name::Covariable(_), Name::Covariable(_)))
            {
                outline.aliases[name] = Some(outline.resolve(target));
            }
            for name in used_names(node) {
                // A group's bodies come before its rest.
                if let Some(group) = outline.group(name)
                    && rest(&program.nodes[group]).is_some_and(|rest| !is_reached.contains(rest))
                {
                    outline.recursive.insert(group);
                }
            }
        }
        outline
    }

    fn define(&mut self, lambda: Lambda, group: NodeId, index: u32) {
        self.definitions[lambda.name] = Some((group, index));
        if let Name::Variable(function) = lambda.name {
            self.owners[lambda.body] = Some(function);
            for (position, &continuation) in lambda.continuations.iter().enumerate() {
                self.parameters[continuation] = Some((function, position as u8));
            }
        }
    }

    /// The node that binds a function or a label.
    pub fn group(&self, name: Name) -> Option<NodeId> {
        self.definitions[name].map(|(group, _)| group)
    }

    pub fn lambda<'a>(&self, program: &'a Program, name: Name) -> Option<Lambda<'a>> {
        let (group, index) = self.definitions[name]?;
        lambda(&program.nodes[group], index as usize)
    }

    /// The name whose closure stands for this one.
    pub fn resolve(&self, name: Name) -> Name {
        self.aliases[name].unwrap_or(name)
    }

    pub fn is_alias(&self, name: Name) -> bool {
        self.aliases[name].is_some()
    }

    pub fn role(&self, covariable: Covariable, user: Owner) -> Role {
        let (owner, role) = match (self.parameters[covariable], self.group(covariable.into())) {
            (Some((function, position)), _) => (Some(function), Role::Own(position)),
            (None, Some(_)) if self.is_alias(covariable.into()) => return Role::Released,
            (None, Some(group)) => (self.owners[group], Role::Label),
            (None, None) => return Role::Exit,
        };
        if owner == user {
            role
        } else {
            Role::Captured(owner)
        }
    }

    /// The function that a call names, if its arguments and continuations fit it exactly.
    pub fn known_callee(&self, program: &Program, call: &Call) -> Option<Variable> {
        let name = call.callee.variable()?;
        let callee = self.lambda(program, name.into())?;
        let held = |atom: &Atom| atom.formula(&program.tables).representation();
        let expected = |&parameter: &Variable| program.formula(parameter).representation();
        let accepted = |covariable| {
            let formulas = program.accepted(covariable).into_iter();
            formulas.map(Formula::representation)
        };
        let mut continuations = call.continuations.iter().zip(callee.continuations);
        let fits = (call.arguments.iter().map(held)).eq(callee.parameters.iter().map(expected))
            && call.continuations.len() == callee.continuations.len()
            && continuations.all(|(&given, &own)| accepted(given).eq(accepted(own)));
        (fits && !self.is_alias(name.into())).then_some(name)
    }

    /// Every call, with its node.
    pub fn calls<'a>(&'a self, program: &'a Program) -> impl Iterator<Item = (NodeId, &'a Call)> {
        self.order
            .iter()
            .filter_map(|&id| match &program.nodes[id] {
                Node::Call(call) => Some((id, call)),
                _ => None,
            })
    }

    /// Every function.
    pub fn functions<'a>(
        &'a self,
        program: &'a Program,
    ) -> impl Iterator<Item = &'a lfoc::named::Function> {
        self.order.iter().flat_map(|&id| match &program.nodes[id] {
            Node::Functions { group, .. } => group.as_slice(),
            _ => &[],
        })
    }
}

/// Whether a continuation takes one uniform word, which is what a native `raise` carries.
pub fn takes_one_word(program: &Program, covariable: Covariable) -> bool {
    matches!(*program.accepted(covariable), [only] if only.is_uniform())
}
