//! The *named* form of L_foc, on which the optimiser and the CPS translation work.
//!
//! It is the fragment of the calculus in which every compound value is bound to a variable and
//! every compound context to a covariable, so that rules look names up and never copy a term:
//!
//! ```text
//! Let            ⟨p(a, …) | μ̃x.c⟩
//! Functions      rec f = (μ̃(x, …, α•, …).c)• and … in c
//! Continuations  rec α = μ̃(x, …).c and … in c          ⟨μα.c | μ̃(x, …).c⟩ if not recursive
//! Jump           ⟨(a, …) | α⟩
//! Call           ⟨f | μ̃β•.⟨(a, …, α•, …) | β⟩⟩
//! Case           ⟨a | μ̃[… | …]⟩
//! ```
//!
//! `α•` and `μ̃α•.c` are η-expanded: a captured continuation is a function with no continuations
//! that jumps to a covariable bound outside it, and a released one is a continuation that calls a
//! function with none. So a covariable is first-class just where it is free in a function.
//!
//! Casts are left out. A uniform atom may stand wherever a uniform formula is wanted (in dead code
//! it may even be an integer that is called), but raw and uniform values never mix.

mod from_term;
mod sequence;
mod to_term;

use cranelift_entity::{PrimaryMap, entity_impl};
use lfc_source::Span;
use smallvec::SmallVec;

use crate::formula::{Components, Formula, Shape};
use crate::primitive::Primitive;
use crate::tables::{Covariable, Literal, Tables, Variable};

pub use from_term::from_term;
pub use sequence::Sequence;
pub use to_term::to_term;

/// The nodes that can be reached from `entry` form a tree with unique binders. The others, and
/// the binders that they mention, are garbage.
#[derive(Clone, Debug)]
pub struct Program {
    pub tables: Tables,
    /// Takes the process's status, an `int`.
    pub exit: Covariable,
    pub entry: NodeId,
    pub nodes: PrimaryMap<NodeId, Node>,
    pub spans: PrimaryMap<NodeId, Span>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(u32);
entity_impl!(NodeId, "node");

#[derive(Clone, Default, Debug)]
pub enum Node {
    Let {
        variable: Variable,
        primitive: Primitive,
        operands: Atoms,
        rest: NodeId,
    },
    /// The names are in scope in all the bodies.
    Functions {
        group: Vec<Function>,
        rest: NodeId,
    },
    /// The names are in scope in all the bodies.
    Continuations {
        group: Vec<Continuation>,
        rest: NodeId,
    },
    /// One argument for each component of the target's formula.
    Jump {
        target: Covariable,
        arguments: Atoms,
    },
    Call(Call),
    Case(Case),
    #[default]
    Unreachable,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Atom {
    Variable(Variable),
    Literal(Literal),
    /// A shape with no fields.
    Constant(Shape),
}

pub type Atoms = SmallVec<[Atom; 2]>;
pub type Covariables = SmallVec<[Covariable; 2]>;

#[derive(Clone, Debug)]
pub struct Function {
    pub name: Variable,
    pub parameters: Vec<Variable>,
    /// At most two: for the result, then for exceptions.
    pub continuations: Covariables,
    pub body: NodeId,
}

#[derive(Clone, Debug)]
pub struct Continuation {
    pub name: Covariable,
    /// One for each component of the name's formula.
    pub parameters: Vec<Variable>,
    pub body: NodeId,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub callee: Atom,
    pub arguments: Atoms,
    pub continuations: Covariables,
    /// If so, this is `Context::Apply`: there are two continuations, and the callee's arity is
    /// looked up. If not, the arguments and continuations match the callee's exactly.
    pub is_curried: bool,
}

/// Arms bind nothing: they read fields with `Primitive::Field`.
#[derive(Clone, Debug)]
pub struct Case {
    pub scrutinee: Atom,
    /// `int`, or a sum.
    pub formula: Formula,
    /// The keys are distinct: numbers for an `int`, indices of alternatives for a sum.
    pub arms: Vec<(i64, NodeId)>,
    /// With none, the arms cover every value that can arrive.
    pub default: Option<NodeId>,
}

impl Atom {
    pub const UNIT: Atom = Atom::Constant(Shape::UNIT);

    pub fn int(number: i64) -> Atom {
        Atom::Literal(Literal::Int(number))
    }

    pub fn bool(truth: bool) -> Atom {
        Atom::Constant(if truth { Shape::TRUE } else { Shape::FALSE })
    }

    pub fn variable(self) -> Option<Variable> {
        match self {
            Atom::Variable(variable) => Some(variable),
            _ => None,
        }
    }

    pub fn formula(self, tables: &Tables) -> Formula {
        match self {
            Atom::Variable(variable) => tables.variables[variable].formula,
            Atom::Literal(literal) => literal.formula(),
            Atom::Constant(shape) => shape.formula,
        }
    }
}

impl From<Variable> for Atom {
    fn from(variable: Variable) -> Atom {
        Atom::Variable(variable)
    }
}

impl Node {
    /// An empty group: it holds the place of a binding that has gone, until the next clearing.
    pub fn nothing_before(rest: NodeId) -> Node {
        Node::Continuations {
            group: Vec::new(),
            rest,
        }
    }

    /// The nodes directly below, in the order of the text: bodies first, then the rest.
    pub fn for_each_child(&self, mut visit: impl FnMut(NodeId)) {
        match self {
            Node::Let { rest, .. } => visit(*rest),
            Node::Functions { group, rest } => group
                .iter()
                .map(|function| function.body)
                .chain([*rest])
                .for_each(visit),
            Node::Continuations { group, rest } => group
                .iter()
                .map(|label| label.body)
                .chain([*rest])
                .for_each(visit),
            Node::Case(case) => case
                .arms
                .iter()
                .map(|arm| arm.1)
                .chain(case.default)
                .for_each(visit),
            Node::Jump { .. } | Node::Call(_) | Node::Unreachable => {}
        }
    }

    pub fn for_each_child_mut(&mut self, mut visit: impl FnMut(&mut NodeId)) {
        match self {
            Node::Let { rest, .. } => visit(rest),
            Node::Functions { group, rest } => group
                .iter_mut()
                .map(|function| &mut function.body)
                .chain([rest])
                .for_each(visit),
            Node::Continuations { group, rest } => group
                .iter_mut()
                .map(|label| &mut label.body)
                .chain([rest])
                .for_each(visit),
            Node::Case(case) => case
                .arms
                .iter_mut()
                .map(|arm| &mut arm.1)
                .chain(&mut case.default)
                .for_each(visit),
            Node::Jump { .. } | Node::Call(_) | Node::Unreachable => {}
        }
    }

    /// What follows a binding.
    pub fn rest_mut(&mut self) -> Option<&mut NodeId> {
        match self {
            Node::Let { rest, .. }
            | Node::Functions { rest, .. }
            | Node::Continuations { rest, .. } => Some(rest),
            _ => None,
        }
    }

    /// The atoms that this node itself uses, a callee first.
    pub fn atoms(&self) -> impl Iterator<Item = Atom> + '_ {
        let (first, others): (Option<Atom>, &[Atom]) = match self {
            Node::Let { operands, .. } => (None, operands),
            Node::Jump { arguments, .. } => (None, arguments),
            Node::Call(call) => (Some(call.callee), &call.arguments),
            Node::Case(case) => (Some(case.scrutinee), &[]),
            Node::Functions { .. } | Node::Continuations { .. } | Node::Unreachable => (None, &[]),
        };
        first.into_iter().chain(others.iter().copied())
    }

    pub fn atoms_mut(&mut self) -> impl Iterator<Item = &mut Atom> {
        let (first, others): (Option<&mut Atom>, &mut [Atom]) = match self {
            Node::Let { operands, .. } => (None, operands),
            Node::Jump { arguments, .. } => (None, arguments),
            Node::Call(call) => (Some(&mut call.callee), &mut call.arguments),
            Node::Case(case) => (Some(&mut case.scrutinee), &mut []),
            Node::Functions { .. } | Node::Continuations { .. } | Node::Unreachable => {
                (None, &mut [])
            }
        };
        first.into_iter().chain(others)
    }

    /// The variables among this node's atoms.
    pub fn variables(&self) -> impl Iterator<Item = Variable> + '_ {
        self.atoms().filter_map(Atom::variable)
    }

    pub fn covariables_mut(&mut self) -> &mut [Covariable] {
        match self {
            Node::Jump { target, .. } => std::slice::from_mut(target),
            Node::Call(call) => &mut call.continuations,
            _ => &mut [],
        }
    }

    /// The covariables that this node itself uses.
    pub fn covariables(&self) -> &[Covariable] {
        match self {
            Node::Jump { target, .. } => std::slice::from_ref(target),
            Node::Call(call) => &call.continuations,
            _ => &[],
        }
    }
}

impl Program {
    pub fn add(&mut self, node: Node, span: Span) -> NodeId {
        self.spans.push(span);
        self.nodes.push(node)
    }

    /// The nodes of the tree under `root`, each before its children.
    pub fn preorder(&self, root: NodeId) -> Vec<NodeId> {
        let mut order = Vec::new();
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            order.push(node);
            let first_child = pending.len();
            self.nodes[node].for_each_child(|child| pending.push(child));
            pending[first_child..].reverse();
        }
        order
    }

    /// The number of nodes in use.
    pub fn size(&self) -> usize {
        self.preorder(self.entry).len()
    }

    pub fn formula(&self, variable: Variable) -> Formula {
        self.tables.variables[variable].formula
    }

    /// A fresh variable like this one.
    pub fn twin(&mut self, variable: Variable) -> Variable {
        self.tables.variables.push(self.tables.variables[variable])
    }

    /// Lets a variable that takes another's place be kept for as long.
    pub fn inherit_lifetime(&mut self, heir: Variable, replaced: Variable) {
        let variables = &mut self.tables.variables;
        variables[heir].is_toplevel |= variables[replaced].is_toplevel;
    }

    pub fn twin_covariable(&mut self, covariable: Covariable) -> Covariable {
        self.tables
            .covariables
            .push(self.tables.covariables[covariable])
    }

    /// The block that holds values of these formulas: a tensor that records only which are raw.
    pub fn tuple_shape(&mut self, components: impl IntoIterator<Item = Formula>) -> Shape {
        let held: Components = components
            .into_iter()
            .map(Formula::representation)
            .collect();
        Shape::new(self.tables.formulas.tensor(&held), 0)
    }

    /// The formulas of the values that a covariable takes.
    pub fn accepted(&self, covariable: Covariable) -> Components {
        self.tables
            .formulas
            .components(self.tables.covariables[covariable].formula)
    }
}
