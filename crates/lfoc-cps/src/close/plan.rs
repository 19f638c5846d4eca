//! Decides where each name's value is kept, and how each λ reaches its free names.
//!
//! Bindings are taken from the outside in. A name that is neither constant nor global is added to
//! the free names of the scopes between each use and its binder, stopping at one that has it. So a
//! group's free names are complete when its turn comes, and the work is the size of the answer.

use std::collections::BTreeSet;

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use lfoc::named::{Atom, Node};
use lfoc::{Covariable, Primitive, Variable};
use rustc_hash::FxHashSet;

use super::Source;
use super::layout::{Slot, slots};
use super::module::{Arity, Module, Routine};
use super::statics::{self, Lifetime};
use super::units::{Binding, Position, ScopeId, Units};
use crate::ir::{Class, GlobalId, Local, Operand, Static};
use crate::tree::{Lambda, Name, lambdas};

/// How many arguments of each kind both targets pass in registers.
const WORD_REGISTERS: usize = 6;
const FLOAT_REGISTERS: usize = 8;
/// A recursive function saves each lifted name around its calls, where it would save one closure.
const LIFTED_INTO_RECURSION: usize = 2;

#[derive(Default)]
pub struct Plan {
    pub places: SecondaryMap<Name, Place>,
    pub entries: SecondaryMap<Name, Entry>,
    pub environments: PrimaryMap<EnvironmentId, Environment>,
    /// Those of the functions that are values.
    pub arities: BTreeSet<Arity>,
    /// The handler that is installed beneath the top level. It has no free names.
    pub bottom_handler: Option<Covariable>,
}

#[derive(Clone, Copy, Default)]
pub enum Place {
    /// A local of the unit that binds it, and captured or passed to others.
    #[default]
    Local,
    Constant(Operand),
    Global(GlobalId),
    /// The closure of a continuation, built at each call that needs it.
    OnDemand,
}

/// What a λ takes after its own parameters.
#[derive(Clone, Copy, Default)]
pub enum Entry {
    /// Nothing: it is a block, or it is closed and never a value.
    #[default]
    Bare,
    /// Each of its free names.
    Lifted(EnvironmentId),
    /// A closure of its group: the value of this name.
    Closure(EnvironmentId, Name),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct EnvironmentId(u32);
entity_impl!(EnvironmentId);

/// The free names of a group. Every closure of the group holds them all, in the same slots, so
/// that any one serves for a call of any member.
pub struct Environment {
    pub names: Vec<Name>,
    pub slots: Vec<Slot>,
    /// The first name is the continuation next out.
    pub has_parent: bool,
}

pub fn make(source: &Source, units: &Units, module: &mut Module) -> Plan {
    let mut planner = Planner {
        source,
        units,
        module,
        free: SecondaryMap::new(),
        is_free: FxHashSet::default(),
        plan: Plan::default(),
    };
    let exit = source.program.exit.into();
    if planner.is_value(exit) {
        planner.make_constant(exit, Routine::Exit);
    }
    for binding in &units.bindings {
        match &source.program.nodes[binding.node] {
            Node::Let {
                variable,
                primitive,
                operands,
                ..
            } => planner.plan_let(binding, *variable, *primitive, operands),
            node => planner.plan_group(binding, &lambdas(node).collect::<Vec<_>>()),
        }
    }
    planner.plan
}

/// What a closure says of the λ inside it.
pub fn arity(source: &Source, name: Name) -> Arity {
    match (name, source.lambda(name)) {
        (Name::Variable(function), Some(lambda)) if !lambda.continuations.is_empty() => {
            let is_heap = source.classes.is_heap(Some(function));
            Arity::new(lambda.parameters.len(), is_heap)
        }
        _ => Arity::NONE,
    }
}

struct Planner<'a> {
    source: &'a Source<'a>,
    units: &'a Units,
    module: &'a mut Module,
    /// In the order of their binders, outermost first.
    free: SecondaryMap<ScopeId, Vec<Name>>,
    is_free: FxHashSet<(ScopeId, Name)>,
    plan: Plan,
}

impl Planner<'_> {
    fn plan_let(&mut self, binding: &Binding, name: Variable, made: Primitive, operands: &[Atom]) {
        let tables = &self.source.program.tables;
        let constant = |&atom: &Atom| match atom.variable() {
            None => statics::literal(tables, atom),
            Some(variable) => self
                .plan
                .constant(self.source.outline.resolve(variable.into())),
        };
        let operands: Vec<Option<Operand>> = operands.iter().map(constant).collect();
        let lifetime = Lifetime {
            is_once: self.source.once.contains(binding.node),
            is_permanent: self.is_permanent(name.into()),
        };
        match statics::object(tables, made, &operands, lifetime) {
            Some(object) => {
                self.plan.places[name.into()] = Place::Constant(self.module.constant(object));
            }
            None => self.plan_value(name.into(), binding.position, lifetime.is_once),
        }
    }

    /// Places a name that gets its value at run time.
    fn plan_value(&mut self, name: Name, binder: Position, is_once: bool) {
        if is_once && self.deserves_global(name, binder) {
            let global = self.module.globals.push(Local {
                name: name.symbol(&self.source.program.tables),
                class: self.source.class(name),
            });
            self.plan.places[name] = Place::Global(global);
        } else {
            self.require(name, name, binder.scope);
        }
    }

    /// A global is never collected, so a temporary stays out of one unless the top level is so
    /// long that passing all its names from piece to piece would take quadratic code.
    fn deserves_global(&self, name: Name, binder: Position) -> bool {
        let Units { scopes, uses, .. } = self.units;
        let is_harmless = self.is_permanent(name) || self.source.class(name) != Class::Value;
        let mut positions = uses[name].iter().map(|user| user.position);
        positions.any(|Position { scope, unit }| {
            unit != binder.unit
                && (is_harmless || (self.units.is_main_cut && !scopes[scope].is_in_function))
        })
    }

    fn is_permanent(&self, name: Name) -> bool {
        let Name::Variable(variable) = name else {
            return false;
        };
        let mut uses = self.units.uses[name].iter();
        self.source.program.tables.variables[variable].is_toplevel
            || uses.any(|user| self.units.scopes[user.position.scope].is_permanent)
    }

    fn is_value(&self, name: Name) -> bool {
        self.units.uses[name].iter().any(|user| user.is_value)
    }

    /// Makes `needed` free wherever `used` is used, up to a scope that binds it or has it.
    fn require(&mut self, used: Name, needed: Name, binder: ScopeId) {
        for user in &self.units.uses[used] {
            let mut scope = user.position.scope;
            while scope != binder
                && let Some(parent) = self.units.scopes[scope].parent
                && self.is_free.insert((scope, needed))
            {
                self.free[scope].push(needed);
                scope = parent;
            }
        }
    }

    fn plan_group(&mut self, binding: &Binding, members: &[Lambda]) {
        let scope = binding.inner_scope;
        if scope != binding.position.scope {
            let values: Vec<Name> = (members.iter().map(|member| member.name))
                .filter(|&name| self.is_value(name))
                .collect();
            let arities = values.iter().map(|&name| arity(self.source, name));
            self.plan.arities.extend(arities);
            if self.free[scope].is_empty() {
                self.plan_closed(&values);
                let handler = self
                    .units
                    .outermost_handler
                    .filter(|&label| members[0].name == label.into());
                self.plan.bottom_handler = self.plan.bottom_handler.or(handler);
            } else if values.is_empty() && self.is_worth_lifting(binding, members) {
                self.plan_lifted(binding, members);
            } else if let [only] = members
                && self.can_wait(only.name, binding)
            {
                self.plan_on_demand(binding, *only);
            } else {
                self.plan_shared(binding, members, values);
            }
        }
        for member in members {
            let unit = self.units.of[member.name];
            let is_once = self.source.once.contains(member.body);
            let arguments = match member.name {
                Name::Variable(_) => self.source.passed(*member),
                Name::Covariable(_) => member.binders().collect(),
            };
            for name in arguments {
                self.plan_value(name, Position { scope, unit }, is_once);
            }
        }
    }

    fn plan_closed(&mut self, values: &[Name]) {
        for &name in values {
            self.make_constant(name, Routine::Body(name));
            self.plan.entries[name] = Entry::Closure(self.environment(Vec::new(), false), name);
        }
    }

    fn make_constant(&mut self, name: Name, routine: Routine) {
        let code = self.module.code(routine, arity(self.source, name), false);
        self.plan.places[name] = Place::Constant(self.module.constant(Static::Closure(code)));
    }

    fn is_worth_lifting(&self, binding: &Binding, members: &[Lambda]) -> bool {
        let free = &self.free[binding.inner_scope];
        let fits = |member: &Lambda| {
            let mut names = self.source.passed(*member);
            names.extend(free);
            let is_float = |name: &&Name| self.source.class(**name) == Class::Float;
            let floats = names.iter().filter(is_float).count();
            floats <= FLOAT_REGISTERS && names.len() - floats <= WORD_REGISTERS
        };
        let is_recursive = self.source.outline.recursive.contains(binding.node);
        is_label(members[0].name)
            || free.len() == 1
            || ((!is_recursive || free.len() <= LIFTED_INTO_RECURSION) && members.iter().all(fits))
    }

    fn plan_lifted(&mut self, binding: &Binding, members: &[Lambda]) {
        let names = self.free[binding.inner_scope].clone();
        for member in members {
            for &name in &names {
                self.require(member.name, name, binding.position.scope);
            }
        }
        if self.units.of[members[0].name] == Some(members[0].name) {
            let environment = self.environment(names, is_label(members[0].name));
            for member in members {
                self.plan.entries[member.name] = Entry::Lifted(environment);
            }
        }
    }

    /// Whether a continuation's closure is wanted only in the unit that binds it. Then the paths
    /// that make no heap call need not allocate it.
    fn can_wait(&self, name: Name, binding: &Binding) -> bool {
        let mut uses = self.units.uses[name].iter();
        is_label(name)
            && uses.all(|user| !user.is_value || user.position.unit == binding.position.unit)
    }

    fn plan_on_demand(&mut self, binding: &Binding, label: Lambda) {
        self.plan_lifted(binding, &[label]);
        self.plan.places[label.name] = Place::OnDemand;
        if let Entry::Lifted(environment) = self.plan.entries[label.name]
            && self.units.uses[label.name].iter().all(|user| user.is_value)
        {
            self.plan.entries[label.name] = Entry::Closure(environment, label.name);
        }
    }

    /// One closure for each member that is a value, or for the first if none is.
    fn plan_shared(&mut self, binding: &Binding, members: &[Lambda], mut carriers: Vec<Name>) {
        if carriers.is_empty() {
            carriers.push(members[0].name);
        }
        let outer_count = self.free[binding.inner_scope].len();
        let is_once = self.source.once.contains(binding.node) && !is_label(carriers[0]);
        for &carrier in &carriers {
            self.plan_value(carrier, binding.position, is_once);
        }
        let first = carriers[0];
        let mut names = Vec::new();
        let carrier_of = |planner: &Self, name| if planner.is_value(name) { name } else { first };
        if let Place::Local = self.plan.places[first] {
            for member in members {
                if carrier_of(self, member.name) != member.name {
                    self.require(member.name, first, binding.position.scope);
                }
            }
        }
        let free = &self.free[binding.inner_scope];
        names.extend(&free[..outer_count]);
        let environment = self.environment(names, is_label(first));
        // With one carrier, the closure that a member receives is that carrier.
        if carriers.len() > 1 {
            let shared = &mut self.plan.environments[environment];
            shared
                .names
                .extend(&self.free[binding.inner_scope][outer_count..]);
            shared.slots = slots(shared.names.iter().map(|&name| self.source.class(name)));
        }
        for member in members {
            let carrier = carrier_of(self, member.name);
            self.plan.entries[member.name] = Entry::Closure(environment, carrier);
        }
    }

    fn environment(&mut self, mut names: Vec<Name>, is_frame: bool) -> EnvironmentId {
        let rank = |&index: &usize| match names[index] {
            Name::Covariable(name) => 1 + u8::from(!self.units.handlers.contains(name)),
            Name::Variable(_) => 0,
        };
        let parent = (0..names.len()).max_by_key(rank);
        let parent = parent.filter(|index| is_frame && rank(index) > 0);
        if let Some(parent) = parent {
            names[..=parent].rotate_right(1);
        }
        self.plan.environments.push(Environment {
            slots: slots(names.iter().map(|&name| self.source.class(name))),
            names,
            has_parent: parent.is_some(),
        })
    }
}

fn is_label(name: Name) -> bool {
    matches!(name, Name::Covariable(_))
}

impl Plan {
    pub fn constant(&self, name: Name) -> Option<Operand> {
        match self.places[name] {
            Place::Constant(operand) => Some(operand),
            _ => None,
        }
    }
}
