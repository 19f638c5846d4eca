//! Small edits of a program, shared by the passes.

use std::sync::LazyLock;

use cranelift_entity::SecondaryMap;
use lfc_source::{Span, Symbol};
use lfoc::named::{
    Atom, Atoms, Call, Continuation, Covariables, Function, Node, NodeId, Program, Sequence,
};
use lfoc::tables::Inlining;
use lfoc::{Covariable, Formula, Literal, Primitive, Variable};

static VALUE: LazyLock<Symbol> = LazyLock::new(|| Symbol::intern("v"));
static CONTEXT: LazyLock<Symbol> = LazyLock::new(|| Symbol::intern("k"));

pub trait Edit {
    fn fresh(&mut self, formula: Formula) -> Variable;
    fn twins(&mut self, variables: &[Variable]) -> Vec<Variable>;
    fn twin_covariables(&mut self, covariables: &[Covariable]) -> Covariables;
    /// A name for a function made from this one, with no claim about what it takes.
    fn twin_function(&mut self, function: Variable) -> Variable;
    /// Fresh parameters for a continuation that stands in for this one.
    fn parameters_like(&mut self, covariable: Covariable) -> Vec<Variable>;
    /// A covariable that takes these parameters.
    fn label(&mut self, parameters: &[Variable]) -> Covariable;
    /// Makes a covariable take values of these formulas.
    fn retype(&mut self, covariable: Covariable, formulas: &[Formula]);
    fn continuation(&mut self, parameters: Vec<Variable>, body: NodeId) -> Continuation;
    /// Appends `let v = primitive(operands)`, and gives `v`.
    fn compute(
        &mut self,
        before: &mut Sequence,
        primitive: Primitive,
        operands: &[Atom],
        span: Span,
    ) -> Atom;
    fn jump(&mut self, target: Covariable, arguments: Atoms, span: Span) -> NodeId;
    fn call(
        &mut self,
        callee: Variable,
        arguments: Atoms,
        continuations: Covariables,
        span: Span,
    ) -> NodeId;
    /// Puts bindings above a node. Its id then names the first of them.
    fn prepend(&mut self, node: NodeId, before: Sequence);
    /// Moves a tree to the place of a node, which is dropped.
    fn replace(&mut self, node: NodeId, tree: NodeId);
    /// Whether two covariables take as many values, held in the same way.
    fn held_alike(&self, left: Covariable, right: Covariable) -> bool;
    /// Whether a call passes what a function takes.
    fn fits(&self, call: &Call, function: &Function) -> bool;
}

pub fn atoms(variables: &[Variable]) -> Atoms {
    variables.iter().map(|&variable| variable.into()).collect()
}

/// Stands for a value that nothing reads.
pub fn filler(formula: Formula) -> Atom {
    match formula {
        Formula::FLOAT => Atom::Literal(Literal::Float(0)),
        Formula::INT64 => Atom::Literal(Literal::Int64(0)),
        _ => Atom::UNIT,
    }
}

/// The atoms whose flag is set.
pub fn kept(atoms: &[Atom], flags: &[bool]) -> Atoms {
    atoms
        .iter()
        .zip(flags)
        .filter(|pair| *pair.1)
        .map(|pair| *pair.0)
        .collect()
}

/// A substitution to make throughout a program. A replacement may have one of its own.
#[derive(Default)]
pub struct Renaming {
    pub atoms: SecondaryMap<Variable, Option<Atom>>,
    pub covariables: SecondaryMap<Covariable, Option<Covariable>>,
}

impl Renaming {
    pub fn atom(&mut self, atom: Atom) -> Atom {
        let next = |atom: &Atom| self.atoms[atom.variable()?];
        let last = std::iter::successors(Some(atom), next)
            .last()
            .unwrap_or(atom);
        // Shortens the chain, which keeps a long one from being followed again and again.
        let mut link = atom;
        while let Some(variable) = link.variable().filter(|_| link != last) {
            link = self.atoms[variable].replace(last).unwrap_or(last);
        }
        last
    }

    fn covariable(&mut self, covariable: Covariable) -> Covariable {
        let last = std::iter::successors(Some(covariable), |&link| self.covariables[link])
            .last()
            .unwrap_or(covariable);
        let mut link = covariable;
        while link != last {
            link = self.covariables[link].replace(last).unwrap_or(last);
        }
        last
    }

    pub fn apply(mut self, program: &mut Program) {
        for id in program.preorder(program.entry) {
            let node = &mut program.nodes[id];
            node.atoms_mut().for_each(|atom| *atom = self.atom(*atom));
            for covariable in node.covariables_mut() {
                *covariable = self.covariable(*covariable);
            }
        }
    }
}

impl Edit for Program {
    fn twin_covariables(&mut self, covariables: &[Covariable]) -> Covariables {
        covariables
            .iter()
            .map(|&covariable| self.twin_covariable(covariable))
            .collect()
    }

    fn twin_function(&mut self, function: Variable) -> Variable {
        let twin = self.twin(function);
        self.tables.variables[twin].inlining = Inlining::Default;
        self.tables.variables[twin].formula = Formula::ANY;
        twin
    }

    fn fresh(&mut self, formula: Formula) -> Variable {
        self.tables.variable(*VALUE, formula)
    }

    fn twins(&mut self, variables: &[Variable]) -> Vec<Variable> {
        variables
            .iter()
            .map(|&variable| self.twin(variable))
            .collect()
    }

    fn parameters_like(&mut self, covariable: Covariable) -> Vec<Variable> {
        self.accepted(covariable)
            .into_iter()
            .map(|formula| self.fresh(formula))
            .collect()
    }

    fn label(&mut self, parameters: &[Variable]) -> Covariable {
        let formulas: Vec<Formula> = parameters
            .iter()
            .map(|&parameter| self.formula(parameter))
            .collect();
        let formula = self.tables.formulas.bundle(&formulas);
        self.tables.covariable(*CONTEXT, formula)
    }

    fn retype(&mut self, covariable: Covariable, formulas: &[Formula]) {
        self.tables.covariables[covariable].formula = self.tables.formulas.bundle(formulas);
    }

    fn continuation(&mut self, parameters: Vec<Variable>, body: NodeId) -> Continuation {
        Continuation {
            name: self.label(&parameters),
            parameters,
            body,
        }
    }

    fn compute(
        &mut self,
        before: &mut Sequence,
        primitive: Primitive,
        operands: &[Atom],
        span: Span,
    ) -> Atom {
        let variable = self.fresh(primitive.result(&self.tables));
        before.bind(self, variable, primitive, operands.into(), span);
        variable.into()
    }

    fn jump(&mut self, target: Covariable, arguments: Atoms, span: Span) -> NodeId {
        self.add(Node::Jump { target, arguments }, span)
    }

    fn call(
        &mut self,
        callee: Variable,
        arguments: Atoms,
        continuations: Covariables,
        span: Span,
    ) -> NodeId {
        self.add(
            Node::Call(Call {
                callee: callee.into(),
                arguments,
                continuations,
                is_curried: false,
            }),
            span,
        )
    }

    fn prepend(&mut self, node: NodeId, before: Sequence) {
        if !before.is_empty() {
            let moved = std::mem::take(&mut self.nodes[node]);
            let tree = before.finish_with(self, moved, self.spans[node]);
            self.replace(node, tree);
        }
    }

    fn replace(&mut self, node: NodeId, tree: NodeId) {
        self.nodes[node] = std::mem::take(&mut self.nodes[tree]);
        self.spans[node] = self.spans[tree];
    }

    fn held_alike(&self, left: Covariable, right: Covariable) -> bool {
        let held = |covariable| {
            self.accepted(covariable)
                .into_iter()
                .map(Formula::representation)
        };
        held(left).eq(held(right))
    }

    fn fits(&self, call: &Call, function: &Function) -> bool {
        let held = |atom: &Atom| atom.formula(&self.tables).representation();
        let mut continuations = call.continuations.iter().zip(&function.continuations);
        call.arguments
            .iter()
            .map(held)
            .eq(atoms(&function.parameters).iter().map(held))
            && call.continuations.len() == function.continuations.len()
            && continuations.all(|(&actual, &formal)| self.held_alike(actual, formal))
    }
}
