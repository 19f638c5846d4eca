//! Which functions each call may enter: an inclusion-based analysis of the whole program (0CFA),
//! with one abstract block for each place of allocation.
//!
//! It is cubic at worst, so it has a budget in proportion to the program. Past that, any call of an
//! unknown function is taken to enter any function that is used as a value.

use cranelift_entity::{EntitySet, SecondaryMap};
use lfoc::named::{Atom, Call, Node, NodeId, Program};
use lfoc::tables::CType;
use lfoc::{Covariable, Primitive, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

use super::solver::{Set, Solver};
use crate::outline::Outline;
use crate::tree::Name;

const BASE_BUDGET: usize = 3_000_000;
const BUDGET_PER_NODE: usize = 50;

#[derive(Default)]
pub struct Flow {
    /// The calls that may enter each function.
    pub callers: SecondaryMap<Variable, Vec<NodeId>>,
    /// Calls that may also enter any of `escaping`. There are none if the budget sufficed.
    pub unknown_calls: Vec<NodeId>,
    pub escaping: EntitySet<Variable>,
    /// The functions with a parameter that may lead to a closure.
    pub higher_order: EntitySet<Variable>,
}

impl Flow {
    pub fn new(program: &Program, outline: &Outline) -> Flow {
        let mut solver = Solver::new();
        let mut analysis = Analysis {
            program,
            outline,
            foreign: solver.set(),
            solver,
            sets: FxHashMap::default(),
            inert: EntitySet::new(),
            entered: FxHashSet::default(),
            flow: Flow::default(),
        };
        for &id in &outline.order {
            analysis.constrain(id);
        }
        let budget = BASE_BUDGET + BUDGET_PER_NODE * outline.order.len();
        while let Some((watcher, token)) = analysis.solver.next_notice(budget) {
            analysis.react(watcher, token);
        }
        if analysis.solver.steps >= budget {
            return Flow::coarse(program, outline);
        }
        for function in outline.functions(program) {
            let sets = &analysis.sets;
            let mut received = (function.parameters.iter())
                .filter_map(|&parameter| sets.get(&Holder::Variable(parameter)));
            if received.any(|&set| !analysis.solver.is_empty(set)) {
                analysis.flow.higher_order.insert(function.name);
            }
        }
        analysis.flow
    }

    fn coarse(program: &Program, outline: &Outline) -> Flow {
        let mut flow = Flow::default();
        for &id in &outline.order {
            let node = &program.nodes[id];
            let mut is_direct = false;
            if let Node::Call(call) = node
                && !call.continuations.is_empty()
            {
                match outline.known_callee(program, call) {
                    Some(callee) => {
                        flow.callers[callee].push(id);
                        is_direct = true;
                    }
                    None => flow.unknown_calls.push(id),
                }
            }
            let values = node.atoms().skip(usize::from(is_direct));
            for variable in values.filter_map(Atom::variable) {
                flow.escaping.insert(variable);
            }
        }
        flow
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Token {
    /// A function that has been given so many of its arguments.
    Function(Variable, u32),
    /// A block or an array by the variable first bound to it, and how many fields it has. All the
    /// elements of an array count as one.
    Block(Variable, u32),
}

/// What may hold a token.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Variable(Variable),
    /// One of the values that a covariable takes.
    Argument(Covariable, u32),
    Field(Variable, u32),
    /// The function that a curried call has in hand after so many arguments.
    Midway(NodeId, u32),
}

#[derive(Clone, Copy)]
enum Watcher {
    /// A call, from this argument on.
    Call(NodeId, u32),
    /// With no index, any field.
    Read(Option<u32>, Set),
    Write(Option<u32>, Set),
}

struct Analysis<'a> {
    program: &'a Program,
    outline: &'a Outline,
    solver: Solver<Token, Watcher>,
    sets: FxHashMap<Holder, Set>,
    /// What C has been given.
    foreign: Set,
    /// Variables from which no closure can be reached.
    inert: EntitySet<Variable>,
    entered: FxHashSet<(NodeId, Variable)>,
    flow: Flow,
}

impl Analysis<'_> {
    fn constrain(&mut self, id: NodeId) {
        let program = self.program;
        match &program.nodes[id] {
            Node::Let {
                variable,
                primitive,
                operands,
                ..
            } => self.constrain_primitive(*variable, *primitive, operands),
            Node::Functions { group, .. } => {
                for function in group {
                    let set = self.set(Holder::Variable(function.name));
                    self.solver.add(set, Token::Function(function.name, 0));
                }
            }
            Node::Continuations { group, .. } => {
                for label in group {
                    for (index, &parameter) in (0..).zip(&label.parameters) {
                        if let Some(to) = self.atom_set(parameter.into()) {
                            let from = self.set(Holder::Argument(label.name, index));
                            self.solver.include(from, to);
                        }
                    }
                }
            }
            Node::Jump { target, arguments } => {
                for (index, &argument) in (0..).zip(arguments) {
                    self.pass(argument, Holder::Argument(*target, index));
                }
            }
            Node::Call(call) => self.watch(call.callee, Watcher::Call(id, 0)),
            Node::Case(_) | Node::Unreachable => {}
        }
    }

    fn constrain_primitive(&mut self, result: Variable, primitive: Primitive, operands: &[Atom]) {
        use Primitive as P;
        let tables = &self.program.tables;
        match primitive {
            P::Construct(shape)
                if !tables.formulas.has_mutable_field(shape)
                    && operands.iter().all(|&field| self.is_inert(field)) =>
            {
                self.inert.insert(result);
            }
            P::Construct(_) | P::Reserve(_) => {
                self.allocate(result, operands.len() as u32);
                for (index, &field) in (0..).zip(operands) {
                    self.pass(field, Holder::Field(result, index));
                }
            }
            P::ArrayOf(kind) | P::ArrayMake(kind)
                if tables.formulas.may_be_pointer(kind.element()) =>
            {
                self.allocate(result, 1);
                for &element in operands {
                    self.pass(element, Holder::Field(result, 0));
                }
            }
            P::Field(_, index) => self.read(operands[0], Some(index), result),
            P::ArrayGet(_) | P::BlockField => self.read(operands[0], None, result),
            P::SetField(_, index) | P::Initialise(_, index) => {
                self.write(operands[0], Some(index), operands[1]);
            }
            P::ArraySet(_) => self.write(operands[0], None, operands[2]),
            P::ArrayFill(_) => self.write(operands[0], None, operands[3]),
            P::ArrayBlit(_) => {
                let elements = self.solver.set();
                self.watch(operands[0], Watcher::Read(None, elements));
                self.watch(operands[2], Watcher::Write(None, elements));
            }
            P::ArraySub(_) | P::Opaque => self.pass(operands[0], Holder::Variable(result)),
            P::External(id) => {
                for &operand in operands {
                    if let Some(set) = self.atom_set(operand) {
                        self.solver.include(set, self.foreign);
                    }
                }
                if tables.externals[id].result == CType::Word {
                    let set = self.set(Holder::Variable(result));
                    self.solver.include(self.foreign, set);
                    self.solver.watch(set, Watcher::Read(None, set));
                }
            }
            _ => {
                self.inert.insert(result);
            }
        }
    }

    fn react(&mut self, watcher: Watcher, token: Token) {
        match (watcher, token) {
            (Watcher::Call(id, start), Token::Function(callee, held)) => {
                if let Node::Call(call) = &self.program.nodes[id] {
                    self.apply(id, call, start as usize, callee, held as usize);
                }
            }
            (Watcher::Read(index, set) | Watcher::Write(index, set), Token::Block(block, size)) => {
                let fields = match index {
                    _ if size == 1 => 0..1,
                    Some(index) => index..size.min(index + 1),
                    None => 0..size,
                };
                for index in fields {
                    let field = self.set(Holder::Field(block, index));
                    match watcher {
                        Watcher::Read(..) => self.solver.include(field, set),
                        _ => self.solver.include(set, field),
                    }
                }
            }
            _ => {}
        }
    }

    /// Gives a call's arguments from `start` on to a function that already has `held` of its own.
    fn apply(&mut self, id: NodeId, call: &Call, start: usize, name: Variable, held: usize) {
        let Some(callee) = self.outline.lambda(self.program, Name::Variable(name)) else {
            return;
        };
        let (arguments, parameters) = (&call.arguments[start..], &callee.parameters[held..]);
        if call.continuations.len() != callee.continuations.len()
            || (arguments.len() != parameters.len() && (!call.is_curried || parameters.is_empty()))
        {
            return;
        }
        for (&argument, &parameter) in arguments.iter().zip(parameters) {
            self.pass(argument, Holder::Variable(parameter));
        }
        if arguments.len() < parameters.len() {
            let result = self.set(Holder::Argument(call.continuations[0], 0));
            let held = (held + arguments.len()) as u32;
            return self.solver.add(result, Token::Function(name, held));
        }
        if !call.continuations.is_empty() && self.entered.insert((id, name)) {
            self.flow.callers[name].push(id);
        }
        let pairs = callee.continuations.iter().zip(&call.continuations);
        for (position, (&own, &given)) in pairs.enumerate() {
            for index in 0..self.program.accepted(own).len() as u32 {
                let from = self.set(Holder::Argument(own, index));
                let to = if position == 0 && arguments.len() > parameters.len() {
                    self.midway(id, (start + parameters.len()) as u32)
                } else {
                    self.set(Holder::Argument(given, index))
                };
                self.solver.include(from, to);
            }
        }
    }

    fn midway(&mut self, call: NodeId, start: u32) -> Set {
        let is_new = !self.sets.contains_key(&Holder::Midway(call, start));
        let set = self.set(Holder::Midway(call, start));
        if is_new {
            self.solver.watch(set, Watcher::Call(call, start));
        }
        set
    }

    fn allocate(&mut self, block: Variable, size: u32) {
        let set = self.set(Holder::Variable(block));
        self.solver.add(set, Token::Block(block, size));
    }

    fn read(&mut self, block: Atom, index: Option<u32>, result: Variable) {
        if let Some(set) = self.atom_set(result.into()) {
            self.watch(block, Watcher::Read(index, set));
        }
    }

    fn write(&mut self, block: Atom, index: Option<u32>, value: Atom) {
        if let Some(set) = self.atom_set(value) {
            self.watch(block, Watcher::Write(index, set));
        }
    }

    fn watch(&mut self, atom: Atom, watcher: Watcher) {
        if let Some(set) = self.atom_set(atom) {
            self.solver.watch(set, watcher);
        }
    }

    fn pass(&mut self, atom: Atom, holder: Holder) {
        if let Some(from) = self.atom_set(atom) {
            let to = self.set(holder);
            self.solver.include(from, to);
        }
    }

    fn is_inert(&self, atom: Atom) -> bool {
        let formulas = &self.program.tables.formulas;
        atom.variable().is_none_or(|variable| {
            self.inert.contains(variable)
                || !formulas.may_be_pointer(self.program.formula(variable))
        })
    }

    fn atom_set(&mut self, atom: Atom) -> Option<Set> {
        let variable = atom.variable().filter(|_| !self.is_inert(atom))?;
        Some(self.set(Holder::Variable(variable)))
    }

    fn set(&mut self, holder: Holder) -> Set {
        *self.sets.entry(holder).or_insert_with(|| self.solver.set())
    }
}
