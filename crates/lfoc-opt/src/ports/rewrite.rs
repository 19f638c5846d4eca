//! Changes how slots are passed. A sender takes its value apart and the receiver builds it again;
//! the reduction rules then cancel each against the code around it.

use cranelift_entity::SecondaryMap;
use lfc_source::Span;
use lfoc::formula::Scalar;
use lfoc::named::{Atom, Atoms, Call, Function, Node, NodeId, Program, Sequence};
use lfoc::{Covariable, Formula, Primitive, Shape, Variable};

use super::Ports;
use crate::edit::{Edit, Renaming, atoms};

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Passing {
    #[default]
    Whole,
    /// The receiver uses this atom instead.
    Omitted(Atom),
    Parts(Form),
}

/// A value that is no more than its parts.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Box(Scalar),
    Block(Shape),
}

impl Form {
    pub fn reads(self, program: &Program) -> Vec<Primitive> {
        match self {
            Form::Box(scalar) => vec![Primitive::Unbox(scalar)],
            Form::Block(shape) => (0..program.tables.formulas.field_count(shape))
                .map(|index| Primitive::Field(shape, index as u32))
                .collect(),
        }
    }

    fn constructor(self) -> Primitive {
        match self {
            Form::Box(scalar) => Primitive::Box(scalar),
            Form::Block(shape) => Primitive::Construct(shape),
        }
    }
}

impl Ports {
    pub fn rewrite(&self, program: &mut Program, passing: &SecondaryMap<Variable, Passing>) {
        let changes = self
            .ports
            .iter()
            .map(|port| {
                port.slots
                    .iter()
                    .any(|&slot| passing[slot] != Passing::Whole)
            })
            .collect();
        let mut rewriter = Rewriter {
            ports: self,
            program,
            passing,
            changes,
            renaming: Renaming::default(),
            prefixes: Vec::new(),
        };
        let wrappers = rewriter.wrappers();
        for &node in &self.survey.order {
            rewriter.node(node, &wrappers);
        }
        for (node, before) in rewriter.prefixes {
            rewriter.program.prepend(node, before);
        }
        rewriter.renaming.apply(program);
    }
}

struct Rewriter<'a> {
    ports: &'a Ports,
    program: &'a mut Program,
    passing: &'a SecondaryMap<Variable, Passing>,
    changes: Vec<bool>,
    renaming: Renaming,
    /// Put in place last, since that moves nodes.
    prefixes: Vec<(NodeId, Sequence)>,
}

impl Rewriter<'_> {
    /// For each function that escapes and changes, one that keeps the old convention.
    fn wrappers(&mut self) -> SecondaryMap<Variable, Option<Variable>> {
        let (survey, mut wrappers) = (&self.ports.survey, SecondaryMap::new());
        for &name in survey
            .functions
            .iter()
            .filter(|&&name| survey.escaping.contains(name))
        {
            let Some(function) = survey.function(self.program, name).cloned() else {
                continue;
            };
            let result = function
                .continuations
                .first()
                .and_then(|&result| self.ports.covariable_ports[result]);
            if self
                .changed(self.ports.function_ports[name])
                .or(self.changed(result))
                .is_some()
            {
                let (parameters, continuations) = (
                    self.program.twins(&function.parameters),
                    self.program.twin_covariables(&function.continuations),
                );
                let body = self.program.call(
                    name,
                    atoms(&parameters),
                    continuations.clone(),
                    self.program.spans[function.body],
                );
                self.node(body, &SecondaryMap::new());
                let wrapper = self.program.twin_function(name);
                survey.add_beside(
                    self.program,
                    name,
                    Function {
                        name: wrapper,
                        parameters,
                        continuations,
                        body,
                    },
                );
                wrappers[name] = Some(wrapper);
            }
        }
        wrappers
    }

    fn node(&mut self, id: NodeId, wrappers: &SecondaryMap<Variable, Option<Variable>>) {
        let span = self.program.spans[id];
        let mut node = self.program.nodes[id].clone();
        let direct_callees = matches!(&node, Node::Call(call) if !call.is_curried).into();
        for atom in node.atoms_mut().skip(direct_callees) {
            *atom = atom
                .variable()
                .and_then(|variable| wrappers[variable])
                .map_or(*atom, Atom::from);
        }
        let mut before = Sequence::default();
        match &mut node {
            Node::Functions { group, .. } => group
                .iter_mut()
                .for_each(|function| self.function(function, span)),
            Node::Continuations { group, .. } => {
                for member in group {
                    if let Some(port) = self.changed(self.ports.covariable_ports[member.name]) {
                        member.body = self.enter(port, &mut member.parameters, member.body, span);
                        self.retype(member.name, port);
                    }
                }
            }
            Node::Jump { target, arguments } => self.send(
                self.ports.covariable_ports[*target],
                arguments,
                &mut before,
                span,
            ),
            Node::Call(call) => self.call(call, &mut before, span),
            _ => {}
        }
        self.program.nodes[id] = node;
        if !before.is_empty() {
            self.prefixes.push((id, before));
        }
    }

    fn function(&mut self, function: &mut Function, span: Span) {
        if let Some(port) = self.changed(self.ports.function_ports[function.name]) {
            function.body = self.enter(port, &mut function.parameters, function.body, span);
        }
        if let Some(&result) = function.continuations.first()
            && let Some(port) = self.ports.covariable_ports[result]
        {
            self.retype(result, port);
        }
    }

    fn call(&mut self, call: &mut Call, before: &mut Sequence, span: Span) {
        let (ports, survey) = (self.ports, &self.ports.survey);
        self.send(
            survey
                .callee(call)
                .and_then(|callee| ports.function_ports[callee]),
            &mut call.arguments,
            before,
            span,
        );
        let Some(&result) = call.continuations.first() else {
            return;
        };
        let (from, to) = (
            ports.result_port(self.program, survey, call),
            ports.covariable_ports[result],
        );
        let Some(port) = self
            .changed(from)
            .or(self.changed(to))
            .filter(|_| from != to)
        else {
            return;
        };
        let mut parameters = self.program.twins(&ports.ports[port].slots);
        let (mut arguments, mut sent) = (atoms(&parameters), Sequence::default());
        self.send(to, &mut arguments, &mut sent, span);
        let mut body = sent.finish_with(
            self.program,
            Node::Jump {
                target: result,
                arguments,
            },
            span,
        );
        if let Some(from) = self.changed(from) {
            body = self.enter(from, &mut parameters, body, span);
        }
        let adaptor = self.program.continuation(parameters, body);
        call.continuations[0] = adaptor.name;
        before.define_continuations(self.program, vec![adaptor], span);
    }

    fn send(&mut self, port: Option<usize>, values: &mut Atoms, before: &mut Sequence, span: Span) {
        let Some(port) = self.changed(port) else {
            return;
        };
        for (value, &slot) in std::mem::take(values)
            .into_iter()
            .zip(&self.ports.ports[port].slots)
        {
            match self.passing[slot] {
                Passing::Whole => values.push(value),
                Passing::Omitted(_) => {}
                Passing::Parts(form) => values.extend(
                    form.reads(self.program)
                        .into_iter()
                        .map(|read| self.program.compute(before, read, &[value], span)),
                ),
            }
        }
    }

    /// Changes a receiver's parameters, and gives the body that defines the old ones first.
    fn enter(
        &mut self,
        port: usize,
        parameters: &mut Vec<Variable>,
        body: NodeId,
        span: Span,
    ) -> NodeId {
        let mut before = Sequence::default();
        for (parameter, &slot) in std::mem::take(parameters)
            .into_iter()
            .zip(&self.ports.ports[port].slots)
        {
            match self.passing[slot] {
                Passing::Whole => parameters.push(parameter),
                Passing::Omitted(atom) => self.renaming.atoms[parameter] = Some(atom),
                Passing::Parts(form) => {
                    let first = parameters.len();
                    for formula in self.formulas(slot) {
                        let part = self.program.twin(parameter);
                        self.program.tables.variables[part].formula = formula;
                        parameters.push(part);
                    }
                    before.bind(
                        self.program,
                        parameter,
                        form.constructor(),
                        atoms(&parameters[first..]),
                        span,
                    );
                }
            }
        }
        before.finish(self.program, body)
    }

    fn retype(&mut self, covariable: Covariable, port: usize) {
        let port = &self.ports.ports[port];
        let formulas: Vec<Formula> = port
            .slots
            .iter()
            .flat_map(|&slot| self.formulas(slot))
            .collect();
        self.program.retype(covariable, &formulas);
    }

    /// What a slot is now passed as.
    fn formulas(&self, slot: Variable) -> Vec<Formula> {
        match self.passing[slot] {
            Passing::Whole => vec![self.program.formula(slot)],
            Passing::Omitted(_) => Vec::new(),
            Passing::Parts(form) => form
                .reads(self.program)
                .into_iter()
                .map(|read| read.result(&self.program.tables))
                .collect(),
        }
    }

    fn changed(&self, port: Option<usize>) -> Option<usize> {
        port.filter(|&port| self.changes[port])
    }
}
