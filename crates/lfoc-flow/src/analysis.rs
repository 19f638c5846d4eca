//! The constraints that each node puts on the flow of closures.

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use lfoc::formula::Tag;
use lfoc::named::{Atom, Call, Function, Node, NodeId, Program};
use lfoc::tables::CType;
use lfoc::{Covariable, Primitive, Shape, Variable};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::solver::{Set, Solver, Token};
use crate::{Application, Flow};

pub fn run(program: &Program, order: &[NodeId], budget: usize) -> Option<Flow> {
    let mut solver = Solver::new();
    let mut analysis = Analysis {
        program,
        foreign: solver.set(),
        solver,
        objects: PrimaryMap::new(),
        variables: SecondaryMap::new(),
        arguments: SecondaryMap::new(),
        midway: FxHashMap::default(),
        applications: Vec::new(),
    };
    for &id in order {
        analysis.constrain(id);
    }
    while let Some((watcher, token)) = analysis.solver.next_notice(budget) {
        analysis.react(watcher, token);
    }
    (analysis.solver.steps < budget).then(|| Flow {
        higher_order: analysis.higher_order(),
        applications: analysis.applications,
    })
}

/// A set for each of several values, except those from which no closure can be reached.
type Sets = SmallVec<[Option<Set>; 2]>;

/// What a token stands for.
enum Object<'a> {
    /// A function that holds so many of its arguments. With one more, it is the next token.
    Function(&'a Function, usize),
    /// An array has no tag, and all its elements count as one field.
    Block {
        tag: Option<Tag>,
        fields: Sets,
        writable: Sets,
    },
}

#[derive(Clone, Copy)]
enum Watcher {
    /// A call, from this argument on.
    Call(NodeId, u32),
    Read(Place, Set),
    Write(Place, Set),
    /// Adds an immutable block to its variable's set, now that it holds something.
    Fill(Token, Set),
}

#[derive(Clone, Copy)]
enum Place {
    Field(Shape, u32),
    Anywhere,
}

struct Analysis<'a> {
    program: &'a Program,
    solver: Solver<Watcher>,
    objects: PrimaryMap<Token, Object<'a>>,
    variables: SecondaryMap<Variable, Option<Set>>,
    /// The values that each covariable takes.
    arguments: SecondaryMap<Covariable, Sets>,
    /// The functions that a curried call has in hand after so many arguments.
    midway: FxHashMap<(NodeId, usize), Set>,
    /// What C has been given.
    foreign: Set,
    applications: Vec<Application>,
}

impl<'a> Analysis<'a> {
    fn constrain(&mut self, id: NodeId) {
        match &self.program.nodes[id] {
            Node::Let {
                variable,
                primitive,
                operands,
                ..
            } => self.constrain_primitive(*variable, *primitive, operands),
            Node::Functions { group, .. } => {
                group.iter().for_each(|function| self.define(function))
            }
            Node::Continuations { group, .. } => {
                for label in group {
                    self.arguments[label.name] = label
                        .parameters
                        .iter()
                        .map(|&parameter| self.bind(parameter))
                        .collect();
                }
            }
            Node::Jump { target, arguments } => {
                for (index, &argument) in arguments.iter().enumerate() {
                    self.include(self.set_of(argument), self.argument(*target, index));
                }
            }
            Node::Call(call) => self.watch(call.callee, Watcher::Call(id, 0)),
            Node::Case(_) | Node::Unreachable => {}
        }
    }

    fn define(&mut self, function: &'a Function) {
        let token = self.objects.push(Object::Function(function, 0));
        for held in 1..function.parameters.len() {
            self.objects.push(Object::Function(function, held));
        }
        self.create(function.name, token);
        for &parameter in &function.parameters {
            self.bind(parameter);
        }
        let formulas = &self.program.tables.formulas;
        for &continuation in &function.continuations {
            let accepted = self.program.accepted(continuation).into_iter();
            self.arguments[continuation] = accepted
                .map(|formula| formulas.may_be_pointer(formula).then(|| self.solver.set()))
                .collect();
        }
    }

    fn constrain_primitive(&mut self, result: Variable, primitive: Primitive, operands: &[Atom]) {
        use Primitive as P;
        let tables = &self.program.tables;
        match primitive {
            P::Construct(shape) => self.construct(result, shape, operands, false),
            P::Reserve(shape) => self.construct(result, shape, operands, true),
            P::ArrayOf(kind) | P::ArrayMake(kind)
                if tables.formulas.may_be_pointer(kind.element()) =>
            {
                let elements = Some(self.solver.set());
                for &element in operands {
                    self.include(self.set_of(element), elements);
                }
                let fields = Sets::from_slice(&[elements]);
                let token = self.objects.push(Object::Block {
                    tag: None,
                    writable: fields.clone(),
                    fields,
                });
                self.create(result, token);
            }
            P::Field(shape, index) => self.read(operands[0], Place::Field(shape, index), result),
            P::ArrayGet(_) | P::BlockField => self.read(operands[0], Place::Anywhere, result),
            P::SetField(shape, index) | P::Initialise(shape, index) => {
                self.write(operands[0], Place::Field(shape, index), operands[1])
            }
            P::ArraySet(_) => self.write(operands[0], Place::Anywhere, operands[2]),
            P::ArrayFill(_) => self.write(operands[0], Place::Anywhere, operands[3]),
            P::ArrayBlit(_) => {
                let elements = self.solver.set();
                self.watch(operands[0], Watcher::Read(Place::Anywhere, elements));
                self.watch(operands[2], Watcher::Write(Place::Anywhere, elements));
            }
            P::ArraySub(_) | P::Opaque => self.variables[result] = self.set_of(operands[0]),
            P::External(id) => {
                for &operand in operands {
                    self.include(self.set_of(operand), Some(self.foreign));
                }
                if tables.externals[id].result == CType::Word
                    && let Some(set) = self.bind(result)
                {
                    self.solver.include(self.foreign, set);
                    self.solver.watch(set, Watcher::Read(Place::Anywhere, set));
                }
            }
            _ => {}
        }
    }

    fn construct(&mut self, result: Variable, shape: Shape, operands: &[Atom], is_reserved: bool) {
        let formulas = &self.program.tables.formulas;
        let (mut fields, mut writable) = (Sets::new(), Sets::new());
        for (field, &operand) in formulas.fields(shape).zip(operands) {
            let is_cell =
                (is_reserved || field.is_mutable) && formulas.may_be_pointer(field.formula);
            let cell = is_cell.then(|| self.solver.set());
            self.include(self.set_of(operand), cell);
            fields.push(cell.or(self.set_of(operand)));
            writable.push(cell);
        }
        if fields.iter().all(Option::is_none) {
            return;
        }
        let token = self.objects.next_key();
        if writable.iter().any(Option::is_some) {
            self.create(result, token);
        } else if let Some(set) = self.bind(result) {
            for &field in fields.iter().flatten() {
                self.solver.watch(field, Watcher::Fill(token, set));
            }
        }
        self.objects.push(Object::Block {
            tag: Some(formulas.tag(shape)),
            fields,
            writable,
        });
    }

    fn react(&mut self, watcher: Watcher, token: Token) {
        match (watcher, &self.objects[token]) {
            (Watcher::Fill(block, set), _) => self.solver.add(set, block),
            (Watcher::Call(id, start), &Object::Function(callee, held)) => {
                if let Node::Call(call) = &self.program.nodes[id] {
                    let (start, wanted) = (start as usize, callee.parameters.len() - held);
                    let given = call.arguments.len() - start;
                    self.apply(
                        Application {
                            call: id,
                            start,
                            callee: callee.name,
                            held,
                            wanted,
                            given,
                        },
                        call,
                        callee,
                        token,
                    );
                }
            }
            (Watcher::Read(place, set), Object::Block { tag, fields, .. }) => {
                for field in selected(self.program, place, *tag, fields) {
                    self.solver.include(field, set);
                }
            }
            (Watcher::Write(place, set), Object::Block { tag, writable, .. }) => {
                for field in selected(self.program, place, *tag, writable) {
                    self.solver.include(set, field);
                }
            }
            _ => {}
        }
    }

    fn apply(&mut self, application: Application, call: &Call, callee: &Function, token: Token) {
        let Application {
            start,
            held,
            wanted,
            given,
            ..
        } = application;
        if call.continuations.len() != callee.continuations.len()
            || (given != wanted && (!call.is_curried || wanted == 0))
        {
            return;
        }
        self.applications.push(application);
        for (&argument, &parameter) in call.arguments[start..]
            .iter()
            .zip(&callee.parameters[held..])
        {
            self.include(self.set_of(argument), self.variables[parameter]);
        }
        if given < wanted {
            if let Some(result) = self.argument(call.continuations[0], 0) {
                self.solver
                    .add(result, Token::from_u32(token.as_u32() + given as u32));
            }
            return;
        }
        for (position, (&own, &passed)) in callee
            .continuations
            .iter()
            .zip(&call.continuations)
            .enumerate()
        {
            for index in 0..self.arguments[own].len() {
                let receiver = if position == 0 && given > wanted {
                    Some(self.midway(application.call, start + wanted))
                } else {
                    self.argument(passed, index)
                };
                self.include(self.argument(own, index), receiver);
            }
        }
    }

    fn midway(&mut self, call: NodeId, start: usize) -> Set {
        *self.midway.entry((call, start)).or_insert_with(|| {
            let set = self.solver.set();
            self.solver.watch(set, Watcher::Call(call, start as u32));
            set
        })
    }

    fn higher_order(&self) -> EntitySet<Variable> {
        let is_filled = |&parameter: &Variable| {
            self.variables[parameter].is_some_and(|set| !self.solver.is_empty(set))
        };
        let mut functions = EntitySet::new();
        for object in self.objects.values() {
            if let Object::Function(function, 0) = object
                && function.parameters.iter().any(is_filled)
            {
                functions.insert(function.name);
            }
        }
        functions
    }

    fn bind(&mut self, variable: Variable) -> Option<Set> {
        let may_be_pointer = self
            .program
            .tables
            .formulas
            .may_be_pointer(self.program.formula(variable));
        self.variables[variable] = may_be_pointer.then(|| self.solver.set());
        self.variables[variable]
    }

    fn create(&mut self, variable: Variable, token: Token) {
        if let Some(set) = self.bind(variable) {
            self.solver.add(set, token);
        }
    }

    fn read(&mut self, block: Atom, place: Place, result: Variable) {
        if let Some(blocks) = self.set_of(block)
            && let Some(set) = self.bind(result)
        {
            self.solver.watch(blocks, Watcher::Read(place, set));
        }
    }

    fn write(&mut self, block: Atom, place: Place, value: Atom) {
        if let Some(set) = self.set_of(value) {
            self.watch(block, Watcher::Write(place, set));
        }
    }

    fn watch(&mut self, atom: Atom, watcher: Watcher) {
        if let Some(set) = self.set_of(atom) {
            self.solver.watch(set, watcher);
        }
    }

    fn include(&mut self, subset: Option<Set>, superset: Option<Set>) {
        if let (Some(subset), Some(superset)) = (subset, superset) {
            self.solver.include(subset, superset);
        }
    }

    fn set_of(&self, atom: Atom) -> Option<Set> {
        self.variables[atom.variable()?]
    }

    fn argument(&self, covariable: Covariable, index: usize) -> Option<Set> {
        *self.arguments[covariable].get(index)?
    }
}

/// The fields of a block that an access may touch. Where a sum has several kinds of block, a case
/// has told them apart.
fn selected<'a>(
    program: &Program,
    place: Place,
    tag: Option<Tag>,
    fields: &'a Sets,
) -> impl Iterator<Item = Set> + use<'a> {
    let formulas = &program.tables.formulas;
    let fields = match (place, tag) {
        (Place::Field(shape, index), Some(tag)) => {
            let is_other = formulas.tag(shape) != tag
                && formulas
                    .sum(shape.formula)
                    .is_some_and(|sum| sum.block_count() > 1);
            fields
                .get(index as usize..=index as usize)
                .filter(|_| !is_other)
                .unwrap_or_default()
        }
        _ => fields,
    };
    fields.iter().flatten().copied()
}
