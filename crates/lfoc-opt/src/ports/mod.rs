//! How values flow through parameters and results.
//!
//! A *slot* is a parameter of a continuation or of a function, or one result of the functions
//! that tail-call each other. It is named by a variable; a result gets a fresh one. A pass decides
//! how each slot is to be passed, and [`Ports::rewrite`] changes senders and receivers to match.

mod rewrite;

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use lfoc::named::{Atom, Call, Node, NodeId, Program};
use lfoc::{Covariable, Variable};
use petgraph::unionfind::UnionFind;
use smallvec::SmallVec;

use crate::analysis::precision;
use crate::analysis::survey::{Binding, Survey};
use crate::edit::Edit;

pub use rewrite::{Form, Passing};

/// Slots that are passed together.
pub struct Port {
    pub receiver: Receiver,
    pub slots: Vec<Variable>,
    /// Code that is not in view uses it too, through a wrapper if it changes.
    pub is_exported: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Receiver {
    Function(Variable),
    Continuation(Covariable),
    Callers,
}

#[derive(Default)]
pub struct Ports {
    pub survey: Survey,
    pub ports: Vec<Port>,
    /// What is passed to each slot.
    pub sources: SecondaryMap<Variable, SmallVec<[Atom; 2]>>,
    /// The slots that each variable is passed to.
    pub targets: SecondaryMap<Variable, SmallVec<[Variable; 2]>>,
    /// Slots that are also given values that are not in view.
    pub open: EntitySet<Variable>,
    /// Variables that are called, or passed to something other than a slot.
    pub leaked: EntitySet<Variable>,
    slot_ports: SecondaryMap<Variable, Option<usize>>,
    function_ports: SecondaryMap<Variable, Option<usize>>,
    covariable_ports: SecondaryMap<Covariable, Option<usize>>,
}

impl Ports {
    pub fn of(program: &mut Program) -> Ports {
        let survey = Survey::of(program);
        let mut ports = Ports::default();
        let (fixed, classes) = classes(program, &survey);
        let mut class_ports: SecondaryMap<Covariable, Option<usize>> = SecondaryMap::new();
        for &name in &survey.functions {
            let Some(function) = survey
                .function(program, name)
                .filter(|_| has_port(program, &survey, name))
                .cloned()
            else {
                continue;
            };
            let is_exported = survey.escaping.contains(name);
            ports.function_ports[name] =
                Some(ports.add(Receiver::Function(name), function.parameters, is_exported));
            let Some(&result) = function.continuations.first() else {
                continue;
            };
            let class = Covariable::new(classes.find(result.index()));
            if !fixed.contains(class) {
                let port = *class_ports[class].get_or_insert_with(|| {
                    ports.add(Receiver::Callers, program.parameters_like(result), false)
                });
                ports.covariable_ports[result] = Some(port);
                ports.ports[port].is_exported |= is_exported;
                for (&slot, formula) in ports.ports[port].slots.iter().zip(program.accepted(result))
                {
                    program.tables.variables[slot].formula =
                        precision::either(&program.tables.formulas, program.formula(slot), formula);
                }
            }
        }
        for &node in &survey.order {
            match &program.nodes[node] {
                Node::Continuations { group, .. } => {
                    for member in group.iter().filter(|member| !fixed.contains(member.name)) {
                        ports.covariable_ports[member.name] = Some(ports.add(
                            Receiver::Continuation(member.name),
                            member.parameters.clone(),
                            false,
                        ));
                    }
                }
                Node::Jump { target, arguments } => {
                    ports.pass(arguments, ports.covariable_ports[*target])
                }
                Node::Call(call) => ports.note_call(program, &survey, call),
                _ => {}
            }
        }
        for port in ports.ports.iter().filter(|port| port.is_exported) {
            let marked = if port.receiver == Receiver::Callers {
                &mut ports.leaked
            } else {
                &mut ports.open
            };
            marked.extend(port.slots.iter().copied());
        }
        Ports { survey, ..ports }
    }

    pub fn slots(&self) -> impl DoubleEndedIterator<Item = Variable> + '_ {
        self.ports
            .iter()
            .flat_map(|port| port.slots.iter().copied())
    }

    pub fn port(&self, slot: Variable) -> Option<&Port> {
        self.slot_ports[slot].map(|port| &self.ports[port])
    }

    /// The slots in which a call's results come back.
    pub fn results(&self, program: &Program, call: &Call) -> &[Variable] {
        self.result_port(program, &self.survey, call)
            .map_or(&[], |port| &self.ports[port].slots)
    }

    /// The group that defines a port's receiver.
    pub fn group(&self, port: &Port) -> Option<NodeId> {
        match port.receiver {
            Receiver::Function(name) => self.survey.binder(name),
            Receiver::Continuation(name) => match self.survey.covariables[name] {
                Binding::Defined(node, _) => Some(node),
                _ => None,
            },
            Receiver::Callers => None,
        }
    }

    fn add(&mut self, receiver: Receiver, slots: Vec<Variable>, is_exported: bool) -> usize {
        slots
            .iter()
            .for_each(|&slot| self.slot_ports[slot] = Some(self.ports.len()));
        self.ports.push(Port {
            receiver,
            slots,
            is_exported,
        });
        self.ports.len() - 1
    }

    fn pass(&mut self, values: &[Atom], port: Option<usize>) {
        let Some(port) = port else {
            return self
                .leaked
                .extend(values.iter().filter_map(|value| value.variable()));
        };
        for (&value, &slot) in values.iter().zip(&self.ports[port].slots) {
            self.sources[slot].push(value);
            if let Atom::Variable(variable) = value {
                self.targets[variable].push(slot);
            }
        }
    }

    fn note_call(&mut self, program: &Program, survey: &Survey, call: &Call) {
        let callee = survey.callee(call);
        self.leaked.extend(call.callee.variable());
        self.pass(
            &call.arguments,
            callee.and_then(|callee| self.function_ports[callee]),
        );
        let Some(&result) = call.continuations.first() else {
            return;
        };
        let (from, to) = (
            self.result_port(program, survey, call),
            self.covariable_ports[result],
        );
        match (from, to) {
            _ if from == to => {}
            (Some(from), _) => self.pass(&crate::edit::atoms(&self.ports[from].slots), to),
            (None, _) => self.open.extend(
                to.iter()
                    .flat_map(|&to| self.ports[to].slots.iter().copied()),
            ),
        }
    }

    fn result_port(&self, program: &Program, survey: &Survey, call: &Call) -> Option<usize> {
        self.covariable_ports[*survey
            .function(program, survey.callee(call)?)?
            .continuations
            .first()?]
    }
}

/// A wrapper would enlarge a closure, so a function that escapes keeps its convention unless it is
/// defined at the top level and has direct calls as well.
fn has_port(program: &Program, survey: &Survey, name: Variable) -> bool {
    let Some(function) = survey.function(program, name) else {
        return false;
    };
    let is_top_level = survey
        .binder(name)
        .is_some_and(|binder| survey.owner(binder).is_none());
    (!survey.escaping.contains(name)
        || is_top_level && survey.calls(program, name).next().is_some())
        && survey
            .calls(program, name)
            .all(|(_, call)| program.fits(call, function))
}

/// Joins the results of functions that tail-call each other, which keeps those calls tail calls.
/// Also gives the continuations, and the classes of results, that must stay as they are.
fn classes(program: &Program, survey: &Survey) -> (EntitySet<Covariable>, UnionFind<usize>) {
    let mut classes = UnionFind::new(program.tables.covariables.len());
    let mut fixed: Vec<Covariable> = survey.captured.iter().chain([program.exit]).collect();
    for function in survey
        .functions
        .iter()
        .filter_map(|&name| survey.function(program, name))
    {
        fixed.extend(
            function
                .continuations
                .iter()
                .skip(has_port(program, survey, function.name).into()),
        );
    }
    for &node in &survey.order {
        let Node::Call(call) = &program.nodes[node] else {
            continue;
        };
        let Some((&result, handlers)) = call.continuations.split_first() else {
            continue;
        };
        fixed.extend(handlers);
        if matches!(survey.covariables[result], Binding::Formal(..)) {
            let callee = survey
                .callee(call)
                .and_then(|callee| survey.function(program, callee));
            match callee
                .and_then(|callee| callee.continuations.first())
                .filter(|&&other| program.held_alike(result, other))
            {
                Some(other) => _ = classes.union(result.index(), other.index()),
                None => fixed.push(result),
            }
        }
    }
    let mut fixed_classes = EntitySet::new();
    fixed_classes.extend(
        fixed
            .into_iter()
            .map(|covariable| Covariable::new(classes.find(covariable.index()))),
    );
    (fixed_classes, classes)
}
