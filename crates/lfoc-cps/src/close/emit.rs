//! Writes the code of a unit: its bindings and its cases. Jumps and calls are in [`super::calls`].

use lfc_source::{Span, Symbol};
use lfoc::named::{Atom, Case, Node, NodeId};
use lfoc::{Covariable, Primitive, Variable};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Source;
use super::builder::Builder;
use super::layout::Slot;
use super::module::{Module, Routine};
use super::plan::{self, Entry, EnvironmentId, Place, Plan};
use super::statics;
use super::units::{Unit, Units};
use crate::ir::{
    BlockId, Callee, Class, Function, Local, Operand, Operands, Operation, Terminator,
};
use crate::outline::Owner;
use crate::tree::{Lambda, Name, lambdas};

/// How many loaded values are remembered along a path.
const RECENT_LIMIT: usize = 24;

type Recent = SmallVec<[(Name, Operand); 4]>;

pub struct Emitter<'a> {
    pub source: &'a Source<'a>,
    pub units: &'a Units,
    pub plan: &'a Plan,
    pub module: &'a mut Module,
    pub builder: Builder,
    pub unit: Unit,
    pub owner: Owner,
    /// The block that stands for each continuation here, and for the unit's own λ if it loops.
    pub blocks: FxHashMap<Name, BlockId>,
    /// Values loaded or built on the way to the current block since the last label.
    pub recent: Recent,
    values: FxHashMap<Name, Operand>,
    /// What a function reads from its closure each time that it needs it.
    captured: FxHashMap<Name, (Operand, Slot)>,
    pending: Vec<(NodeId, BlockId, Recent)>,
}

pub fn write_unit(
    source: &Source,
    units: &Units,
    plan: &Plan,
    module: &mut Module,
    unit: Unit,
) -> Function {
    let start = unit.and_then(|name| source.lambda(name));
    let body = start.map_or(source.program.entry, |lambda| lambda.body);
    let owner = source.outline.owners[body];
    let mut emitter = Emitter {
        source,
        units,
        plan,
        module,
        builder: builder_for(source, owner, body),
        unit,
        owner,
        blocks: FxHashMap::default(),
        recent: Recent::new(),
        values: FxHashMap::default(),
        captured: FxHashMap::default(),
        pending: Vec::new(),
    };
    if let Some(lambda) = start {
        emitter.begin(lambda);
    }
    emitter.write(body);
    while let Some((node, block, recent)) = emitter.pending.pop() {
        emitter.builder.current = block;
        emitter.recent = recent;
        emitter.write(node);
    }
    emitter.builder.finish()
}

pub fn write_stub(source: &Source, plan: &Plan, module: &mut Module, name: Covariable) -> Function {
    let body = source.lambda(name.into()).map(|label| label.body);
    let body = body.unwrap_or(source.program.entry);
    let mut builder = builder_for(source, source.outline.owners[body], body);
    let mut arguments = builder.parameters(BlockId::ENTRY, &source.accepted(name));
    let closure = builder.parameter(BlockId::ENTRY);
    if let Entry::Lifted(environment) = plan.entries[name.into()] {
        let slots = plan.environments[environment].slots.iter();
        arguments.extend(slots.map(|&slot| builder.captured(closure, slot)));
    }
    let callee = Callee::Direct(module.function(Routine::Body(name.into())));
    builder.end(Terminator::TailCall { callee, arguments });
    builder.finish()
}

/// Every unit of a function bears its name.
fn builder_for(source: &Source, owner: Owner, body: NodeId) -> Builder {
    let function = owner.and_then(|name| source.lambda(name.into()));
    let results = match function.map(|function| function.continuations) {
        Some(&[result, ..]) if !source.classes.is_heap(owner) => source.accepted(result),
        _ => Vec::new(),
    };
    let info = owner.map(|name| source.program.tables.variables[name]);
    let name = info.map_or_else(|| Symbol::intern("main"), |info| info.name);
    let mut builder = Builder::new(name, results);
    builder.function.span = info.map_or(Span::NONE, |info| info.span);
    builder.function.is_library = info.is_some_and(|info| info.is_library);
    builder.span = source.program.spans[body];
    builder
}

impl Emitter<'_> {
    /// Receives the arguments of the λ that starts the unit.
    fn begin(&mut self, lambda: Lambda) {
        let names = self.source.passed(lambda);
        let mut arguments = self.receive(BlockId::ENTRY, &names);
        match self.plan.entries[lambda.name] {
            Entry::Bare => {}
            Entry::Lifted(environment) => {
                let free = &self.plan.environments[environment].names;
                let values = self.receive(BlockId::ENTRY, free);
                self.values.extend(free.iter().copied().zip(values));
            }
            Entry::Closure(environment, carrier) => {
                self.open(
                    environment,
                    carrier,
                    matches!(lambda.name, Name::Covariable(_)),
                );
            }
        }
        let mut uses = self.units.uses[lambda.name].iter();
        if uses.any(|user| !user.is_value && user.position.unit == self.unit) {
            let head = self.builder.block();
            self.builder.end(Terminator::Jump(head, arguments));
            self.builder.current = head;
            self.blocks.insert(lambda.name, head);
            arguments = self.receive(head, &names);
        }
        self.define_all(&names, arguments);
    }

    /// A continuation reads all of its closure at once, so that the closure dies.
    fn open(&mut self, environment: EnvironmentId, carrier: Name, is_frame: bool) {
        let environment = &self.plan.environments[environment];
        let closure = self.builder.parameter(BlockId::ENTRY);
        for (&name, &slot) in environment.names.iter().zip(&environment.slots) {
            if is_frame {
                let value = self.builder.captured(closure, slot);
                self.values.insert(name, value);
            } else {
                self.captured.insert(name, (closure, slot));
            }
        }
        // A member that is not a value always receives the closure of its carrier.
        if self.plan.constant(carrier).is_none() {
            self.values.insert(carrier, closure);
        }
    }

    fn receive(&mut self, block: BlockId, names: &[Name]) -> Operands {
        let parameter = |&name| {
            let local = self.local(name);
            self.builder.named_parameter(block, local)
        };
        names.iter().map(parameter).collect()
    }

    fn local(&self, name: Name) -> Local {
        Local {
            name: name.symbol(&self.source.program.tables),
            class: self.source.class(name),
        }
    }

    /// The block of a label of this unit. Its body is written later.
    pub fn label_block(&mut self, label: Lambda) -> BlockId {
        if let Some(&block) = self.blocks.get(&label.name) {
            return block;
        }
        let block = self.builder.block();
        self.builder.set_cold(block, false);
        self.blocks.insert(label.name, block);
        let names: Vec<Name> = label.binders().collect();
        let parameters = self.receive(block, &names);
        let outer = std::mem::replace(&mut self.builder.current, block);
        self.define_all(&names, parameters);
        self.builder.current = outer;
        self.pending.push((label.body, block, Recent::new()));
        block
    }

    fn write(&mut self, mut id: NodeId) {
        loop {
            self.builder.span = self.source.program.spans[id];
            id = match &self.source.program.nodes[id] {
                Node::Let {
                    variable,
                    primitive,
                    operands,
                    rest,
                } => {
                    self.write_let(*variable, *primitive, operands);
                    *rest
                }
                node @ (Node::Functions { rest, .. } | Node::Continuations { rest, .. }) => {
                    self.write_closures(node);
                    *rest
                }
                Node::Jump { target, arguments } => {
                    let arguments = self.operands(arguments);
                    return self.jump(*target, arguments);
                }
                Node::Call(call) => return self.call(id, call),
                Node::Case(case) => return self.write_case(case),
                Node::Unreachable => return self.builder.end(Terminator::Unreachable),
            };
        }
    }

    fn write_let(&mut self, variable: Variable, primitive: Primitive, atoms: &[Atom]) {
        let name = Name::from(variable);
        let Some(object) = self.plan.constant(name) else {
            let operands = self.operands(atoms);
            let operation = Operation::Primitive(primitive);
            let value = self.builder.named(self.local(name), operation, &operands);
            return self.define(name, value);
        };
        if let Primitive::Construct(shape) = primitive {
            for (index, &atom) in (0..).zip(atoms) {
                if let value @ Operand::Local(_) = self.operand(atom) {
                    let set = Primitive::SetField(shape, index);
                    self.builder.primitive(Class::Int, set, &[object, value]);
                }
            }
        }
    }

    fn write_closures(&mut self, group: &Node) {
        let mut environment = None;
        let mut carriers = Vec::new();
        for member in lambdas(group) {
            if let Entry::Closure(id, carrier) = self.plan.entries[member.name]
                && let Place::Local | Place::Global(_) = self.plan.places[carrier]
                && carrier == member.name
            {
                environment = Some(&self.plan.environments[id]);
                carriers.push(carrier);
            }
        }
        let Some(environment) = environment else {
            return;
        };
        let outline = &self.source.outline;
        let is_sibling = |name| outline.group(name) == outline.group(carriers[0]);
        let value = |&name: &Name| {
            if is_sibling(name) {
                Operand::int(0)
            } else {
                self.value(name)
            }
        };
        let values: Operands = environment.names.iter().map(value).collect();
        let captured = self.builder.arrange(&environment.slots, &values);
        let mut closures = Operands::new();
        for &carrier in &carriers {
            let arity = plan::arity(self.source, carrier);
            let code = (self.module).code(Routine::Body(carrier), arity, environment.has_parent);
            closures.push(self.builder.closure(code, &captured));
        }
        self.define_all(&carriers, closures.clone());
        for (&name, slot) in environment.names.iter().zip(&environment.slots) {
            if is_sibling(name) {
                let sibling = self.value(name);
                for &closure in &closures {
                    let set = Operation::SetCaptured(slot.index);
                    self.builder.emit(Class::Int, set, &[closure, sibling]);
                }
            }
        }
    }

    fn write_case(&mut self, case: &Case) {
        let scrutinee = self.operand(case.scrutinee);
        let mut arm = |body| {
            let block = self.builder.block();
            self.pending.push((body, block, self.recent.clone()));
            block
        };
        let arms = (case.arms.iter().map(|&(key, body)| (key, arm(body)))).collect();
        let default = case.default.map(arm);
        self.builder.end(Terminator::Case {
            scrutinee,
            formula: case.formula,
            arms,
            default,
        });
    }

    fn define(&mut self, name: Name, value: Operand) {
        self.values.insert(name, value);
        if let Place::Global(global) = self.plan.places[name] {
            let set = Operation::SetGlobal(global);
            self.builder.emit(Class::Int, set, &[value]);
        }
    }

    fn define_all(&mut self, names: &[Name], values: Operands) {
        for (&name, value) in names.iter().zip(values) {
            self.define(name, value);
        }
    }

    pub fn operands(&mut self, atoms: &[Atom]) -> Operands {
        atoms.iter().map(|&atom| self.operand(atom)).collect()
    }

    pub fn operand(&mut self, atom: Atom) -> Operand {
        match atom.variable() {
            Some(variable) => self.value(variable.into()),
            None => statics::literal(&self.source.program.tables, atom).unwrap_or(Operand::int(0)),
        }
    }

    /// The value of a variable, or the closure of a covariable.
    pub fn value(&mut self, name: Name) -> Operand {
        let name = self.source.outline.resolve(name);
        let recent = || self.recent.iter().find(|entry| entry.0 == name);
        if let Some(&value) = (self.values.get(&name)).or_else(|| recent().map(|entry| &entry.1)) {
            return value;
        }
        let value = match (self.plan.places[name], self.plan.entries[name]) {
            (Place::Constant(operand), _) => return operand,
            (Place::Global(global), _) => {
                (self.builder).named(self.local(name), Operation::GetGlobal(global), &[])
            }
            (Place::OnDemand, Entry::Closure(environment, _)) => {
                self.frame(name, Routine::Body(name), environment)
            }
            (Place::OnDemand, Entry::Lifted(environment)) if let Name::Covariable(label) = name => {
                self.frame(name, Routine::Stub(label), environment)
            }
            _ => {
                let (closure, slot) = self.captured[&name];
                self.builder.captured(closure, slot)
            }
        };
        if self.recent.len() == RECENT_LIMIT {
            self.recent.remove(0);
        }
        self.recent.push((name, value));
        value
    }

    fn frame(&mut self, name: Name, routine: Routine, environment: EnvironmentId) -> Operand {
        let values = self.free_values(environment);
        let environment = &self.plan.environments[environment];
        let captured = self.builder.arrange(&environment.slots, &values);
        let arity = plan::arity(self.source, name);
        let code = self.module.code(routine, arity, environment.has_parent);
        self.builder.closure(code, &captured)
    }

    pub fn free_values(&mut self, environment: EnvironmentId) -> Operands {
        let names = self.plan.environments[environment].names.iter();
        names.map(|&name| self.value(name)).collect()
    }
}
