//! Keeps a mutable block in variables if it is only read and written, within one function.
//!
//! ```text
//! let r = new(V) in rec β() = … set(r, W); ⟨() | β⟩ …   →   rec β(x) = … ⟨W | β⟩ …
//! ```
//!
//! A continuation that can be entered twice must see the same cell both times, so a cell that is
//! live across a capture stays in the heap. A continuation gains a parameter for each field that
//! may change before it; a budget in proportion to the program bounds their number.

use cranelift_entity::SecondaryMap;
use lfc_source::deep;
use lfoc::named::{Atom, Atoms, Node, NodeId, Program, Sequence};
use lfoc::{Covariable, Formula, Primitive, Shape, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::capture::Captures;
use crate::analysis::survey::{Binding, Survey};
use crate::edit::{Edit, atoms};
use crate::{Rules, simplify};

const WIDEST: usize = 12;
const BUDGET_PER_NODE: usize = 8;
const BASE_BUDGET: usize = 20_000;

/// One field of one cell.
type Register = (Variable, u32);

pub fn cells(program: &mut Program, rules: &mut Rules) {
    let survey = Survey::of(program);
    let mut planner = Planner {
        program,
        survey: &survey,
        captures: Captures::of(program, &survey),
        budget: BASE_BUDGET + BUDGET_PER_NODE * survey.order.len(),
    };
    let mut shapes = FxHashMap::default();
    let mut carried: SecondaryMap<Covariable, Vec<Register>> = SecondaryMap::new();
    for &node in &survey.order {
        if let Node::Let {
            variable,
            primitive: Primitive::Construct(shape),
            ..
        } = program.nodes[node]
            && let Some(needs) = planner.plan(node, variable, shape)
        {
            shapes.insert(variable, shape);
            needs
                .into_iter()
                .for_each(|(label, field)| carried[label].push((variable, field)));
        }
    }
    if !shapes.is_empty() {
        rules.add("cell in registers", shapes.len());
        let entry = program.entry;
        Rewriter {
            program,
            shapes,
            carried,
            contents: FxHashMap::default(),
            trail: Vec::new(),
            reads: SecondaryMap::new(),
        }
        .tree(entry);
        simplify::tidy(program, rules);
    }
}

struct Planner<'a> {
    program: &'a Program,
    survey: &'a Survey,
    captures: Captures,
    budget: usize,
}

impl Planner<'_> {
    /// The continuations that must take each field, if the block can leave the heap.
    fn plan(
        &mut self,
        binder: NodeId,
        cell: Variable,
        shape: Shape,
    ) -> Option<Vec<(Covariable, u32)>> {
        let (survey, formulas) = (self.survey, &self.program.tables.formulas);
        if formulas.field_count(shape) > WIDEST || !formulas.has_mutable_field(shape) {
            return None;
        }
        let mut accesses = vec![(Vec::new(), Vec::new()); formulas.field_count(shape)];
        for &user in &survey.uses[cell] {
            match &self.program.nodes[user] {
                _ if survey.owner(user) != survey.owner(binder) => return None,
                Node::Let {
                    primitive: Primitive::Field(used, index),
                    ..
                } if *used == shape => accesses[*index as usize].0.push(user),
                Node::Let {
                    primitive: Primitive::SetField(used, index),
                    operands,
                    ..
                } if *used == shape && operands[1] != cell.into() => {
                    accesses[*index as usize].1.push(user);
                }
                _ => return None,
            }
        }
        let mut needs = Vec::new();
        for (field, (reads, writes)) in (0..)
            .zip(accesses)
            .filter(|(_, (_, writes))| !writes.is_empty())
        {
            let live = self.live_blocks(binder, &reads)?;
            needs.extend(
                live.into_iter()
                    .filter(|&label| self.may_follow(label, &writes))
                    .map(|label| (label, field)),
            );
        }
        Some(needs)
    }

    /// The continuations from which a read can be reached. `None` if one of them may be captured.
    fn live_blocks(&mut self, binder: NodeId, reads: &[NodeId]) -> Option<Vec<Covariable>> {
        let survey = self.survey;
        let (mut live, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = reads.to_vec();
        while let Some(node) = pending.pop() {
            self.budget = self.budget.checked_sub(1)?;
            if matches!(&self.program.nodes[node], Node::Call(call) if self.captures.by_call(survey, call))
            {
                return None;
            }
            if let Some(label) = survey
                .block(node)
                .filter(|&label| Some(label) != survey.block(binder) && seen.insert(label))
            {
                if survey.captured.contains(label) {
                    return None;
                }
                live.push(label);
                pending.extend(&survey.covariable_uses[label]);
            }
        }
        Some(live)
    }

    /// Whether a write can run between a continuation's definition and its entry.
    fn may_follow(&self, label: Covariable, writes: &[NodeId]) -> bool {
        let Binding::Defined(node, _) = self.survey.covariables[label] else {
            return true;
        };
        let scope = match self.program.nodes[node] {
            Node::Continuations { rest, .. } if !self.survey.is_loop(self.program, label) => rest,
            _ => node,
        };
        !self.survey.within(scope, writes).is_empty()
    }
}

struct Rewriter<'a> {
    program: &'a mut Program,
    shapes: FxHashMap<Variable, Shape>,
    carried: SecondaryMap<Covariable, Vec<Register>>,
    contents: FxHashMap<Register, Atom>,
    /// What each write replaced.
    trail: Vec<(Register, Atom)>,
    reads: SecondaryMap<Variable, Option<Atom>>,
}

impl Rewriter<'_> {
    fn tree(&mut self, root: NodeId) {
        let mark = self.trail.len();
        let mut next = Some(root);
        while let Some(id) = next {
            next = deep(|| self.node(id));
        }
        self.undo(mark);
    }

    fn node(&mut self, id: NodeId) -> Option<NodeId> {
        let mut node = std::mem::take(&mut self.program.nodes[id]);
        for atom in node.atoms_mut() {
            *atom = atom
                .variable()
                .and_then(|variable| self.reads[variable])
                .unwrap_or(*atom);
        }
        let rest = node.rest_mut().copied();
        let mut adaptors = Sequence::default();
        match &mut node {
            Node::Let {
                variable,
                primitive,
                operands,
                rest,
            } => {
                if self.access(*variable, *primitive, operands) {
                    node = Node::nothing_before(*rest);
                }
            }
            Node::Continuations { group, .. } => {
                for continuation in group.iter() {
                    let mut accepted = self.program.accepted(continuation.name);
                    if !self.carried[continuation.name].is_empty() {
                        accepted.extend(
                            self.carried[continuation.name]
                                .iter()
                                .map(|&register| self.formula(register)),
                        );
                        self.program.retype(continuation.name, &accepted);
                    }
                }
                for continuation in group {
                    let mark = self.trail.len();
                    for register in self.carried[continuation.name].clone() {
                        let name = self.program.tables.variables[register.0].name;
                        let parameter = self.program.tables.variable(name, self.formula(register));
                        continuation.parameters.push(parameter);
                        self.write(register, parameter.into());
                    }
                    self.tree(continuation.body);
                    self.undo(mark);
                }
            }
            Node::Jump { target, arguments } => arguments.extend(self.contents_for(*target)),
            Node::Call(call) => call
                .continuations
                .iter_mut()
                .for_each(|target| self.adapt(id, target, &mut adaptors)),
            Node::Functions { group, .. } => {
                group.iter().for_each(|function| self.tree(function.body))
            }
            Node::Case(_) | Node::Unreachable => node.for_each_child(|arm| self.tree(arm)),
        }
        self.program.nodes[id] = node;
        self.program.prepend(id, adaptors);
        rest
    }

    /// Performs a primitive, if it concerns a cell.
    fn access(&mut self, variable: Variable, primitive: Primitive, operands: &[Atom]) -> bool {
        let cell = operands
            .first()
            .and_then(|block| block.variable())
            .filter(|block| self.shapes.contains_key(block));
        match (primitive, cell) {
            (Primitive::Construct(_), _) if self.shapes.contains_key(&variable) => {
                self.contents.extend(
                    (0..)
                        .zip(operands)
                        .map(|(field, &value)| ((variable, field), value)),
                );
            }
            (Primitive::Field(_, field), Some(cell)) => {
                self.reads[variable] = Some(self.contents[&(cell, field)])
            }
            (Primitive::SetField(_, field), Some(cell)) => {
                self.write((cell, field), operands[1]);
                self.reads[variable] = Some(Atom::UNIT);
            }
            _ => return false,
        }
        true
    }

    /// A callee knows nothing of the cells, so a continuation between the two adds them.
    fn adapt(&mut self, site: NodeId, target: &mut Covariable, adaptors: &mut Sequence) {
        let contents = self.contents_for(*target);
        if !contents.is_empty() {
            let span = self.program.spans[site];
            let mut parameters = self.program.parameters_like(*target);
            parameters.truncate(parameters.len() - contents.len());
            let body = self.program.jump(
                *target,
                atoms(&parameters).into_iter().chain(contents).collect(),
                span,
            );
            let adaptor = self.program.continuation(parameters, body);
            *target = adaptor.name;
            adaptors.define_continuations(self.program, vec![adaptor], span);
        }
    }

    fn contents_for(&self, label: Covariable) -> Atoms {
        self.carried[label]
            .iter()
            .map(|register| self.contents[register])
            .collect()
    }

    fn formula(&self, (cell, field): Register) -> Formula {
        self.program
            .tables
            .formulas
            .field(self.shapes[&cell], field as usize)
            .formula
    }

    fn write(&mut self, register: Register, value: Atom) {
        self.trail.extend(
            self.contents
                .insert(register, value)
                .map(|earlier| (register, earlier)),
        );
    }

    fn undo(&mut self, mark: usize) {
        self.contents.extend(self.trail.drain(mark..).rev());
    }
}
