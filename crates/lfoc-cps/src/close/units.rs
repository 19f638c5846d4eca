//! Divides the code into *units*, each of which becomes one first-order function.
//!
//! A unit starts at a function's body, at a continuation that is a closure, at a cut, or at a label
//! that several units jump to. Every other label is a block in the one unit that jumps to it.

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap, entity_impl};
use lfoc::Covariable;
use lfoc::named::{Atom, Node, NodeId};

use super::cuts::Cuts;
use super::{Source, bottom};
use crate::classify::Site;
use crate::outline::{Owner, Role};
use crate::tree::{Name, lambdas, rest};

/// A unit by the λ that starts it; `None` for the start of the program.
pub type Unit = Option<Name>;

pub struct Units {
    pub scopes: PrimaryMap<ScopeId, Scope>,
    /// The `let`s and the groups, each after those around it.
    pub bindings: Vec<Binding>,
    pub uses: SecondaryMap<Name, Vec<Use>>,
    /// The unit of each λ's body.
    pub of: SecondaryMap<Name, Unit>,
    /// The covariables that serve as handlers.
    pub handlers: EntitySet<Covariable>,
    pub is_main_cut: bool,
    pub outermost_handler: Option<Covariable>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ScopeId(u32);
entity_impl!(ScopeId);

/// The bodies of a group whose free names must be known, or the whole program.
pub struct Scope {
    pub parent: Option<ScopeId>,
    pub is_in_function: bool,
    /// It lies within a top-level function, which keeps its free names alive to the end anyway.
    pub is_permanent: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Position {
    pub scope: ScopeId,
    pub unit: Unit,
}

pub struct Binding {
    pub node: NodeId,
    pub position: Position,
    /// That of a group's bodies. Labels have none of their own in a function that is one unit.
    pub inner_scope: ScopeId,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Use {
    pub position: Position,
    /// If not, it is a jump or a direct call.
    pub is_value: bool,
}

pub fn divide(source: &Source, cuts: &Cuts) -> Units {
    let mut scopes = PrimaryMap::new();
    let scope = scopes.push(Scope {
        parent: None,
        is_in_function: false,
        is_permanent: false,
    });
    let start = Position { scope, unit: None };
    let outermost_handler = bottom::outermost_handler(source);
    let mut division = Division {
        source,
        starts: Starts::new(source, cuts.labels.iter().chain(outermost_handler)),
        tasks: vec![Task::Visit(source.program.entry, start)],
        units: Units {
            scopes,
            bindings: Vec::new(),
            uses: SecondaryMap::new(),
            of: SecondaryMap::new(),
            handlers: EntitySet::new(),
            is_main_cut: cuts.in_main,
            outermost_handler,
        },
    };
    while let Some(task) = division.tasks.pop() {
        match task {
            Task::Visit(id, position) => division.visit(id, position),
            Task::PlaceLabels(id, scope) => division.place_labels(id, scope),
        }
    }
    division.units
}

/// The labels that start a unit wherever they are jumped to from.
#[derive(Default)]
struct Starts {
    labels: EntitySet<Name>,
    /// The nodes that bind one, or have one below them in the same function.
    above: EntitySet<NodeId>,
}

impl Starts {
    fn new(source: &Source, chosen: impl Iterator<Item = Covariable>) -> Starts {
        let mut starts = Starts::default();
        for label in chosen {
            starts.labels.insert(label.into());
        }
        for &id in source.outline.order.iter().rev() {
            let node = &source.program.nodes[id];
            for &covariable in node.covariables() {
                let role = source.outline.role(covariable, source.outline.owners[id]);
                if role != Role::Released && covariable_use(source, id, role).0 {
                    starts.labels.insert(covariable.into());
                }
            }
            let mut is_above = lambdas(node).any(|label| starts.labels.contains(label.name));
            match node {
                Node::Functions { rest, .. } => is_above = starts.above.contains(*rest),
                _ => node.for_each_child(|child| is_above |= starts.above.contains(child)),
            }
            if is_above {
                starts.above.insert(id);
            }
        }
        starts
    }
}

/// Whether a node needs a covariable as a closure, and whether as a place to jump to.
fn covariable_use(source: &Source, id: NodeId, role: Role) -> (bool, bool) {
    match (role, &source.program.nodes[id], source.classes.site(id)) {
        (Role::Released | Role::Captured(_), ..) | (_, Node::Call(_), Site::Heap) => (true, false),
        (_, Node::Call(_), Site::Mixed) => (true, true),
        _ => (false, true),
    }
}

enum Task {
    Visit(NodeId, Position),
    /// After the group's rest, when the jumps to it from outside are known.
    PlaceLabels(NodeId, ScopeId),
}

struct Division<'a> {
    source: &'a Source<'a>,
    starts: Starts,
    tasks: Vec<Task>,
    units: Units,
}

impl Division<'_> {
    fn visit(&mut self, id: NodeId, position: Position) {
        let Source {
            program, outline, ..
        } = self.source;
        let (node, owner) = (&program.nodes[id], outline.owners[id]);
        let mut atoms = node.atoms();
        if let Node::Call(call) = node
            && let Some(callee) = self.source.direct_callee(id, call)
        {
            atoms.next();
            self.record(callee.into(), position, false);
        }
        for variable in atoms.filter_map(Atom::variable) {
            self.record(variable.into(), position, true);
        }
        for &covariable in node.covariables() {
            let role = outline.role(covariable, owner);
            let (as_closure, as_target) = covariable_use(self.source, id, role);
            if as_closure {
                self.record(covariable.into(), position, true);
            }
            if as_target {
                self.record(covariable.into(), position, false);
            }
        }
        if let [result, handler] = *node.covariables()
            && result != handler
        {
            self.units.handlers.insert(handler);
        }
        match rest(node) {
            Some(rest) => {
                self.bind(id, position, owner);
                self.tasks.push(Task::Visit(rest, position));
            }
            None => node.for_each_child(|arm| self.tasks.push(Task::Visit(arm, position))),
        }
    }

    fn record(&mut self, name: Name, position: Position, is_value: bool) {
        let uses = &mut self.units.uses[self.source.outline.resolve(name)];
        let new = Use { position, is_value };
        if uses.last() != Some(&new) {
            uses.push(new);
        }
    }

    fn bind(&mut self, id: NodeId, position: Position, owner: Owner) {
        let Source {
            program, outline, ..
        } = self.source;
        let node = &program.nodes[id];
        if lambdas(node).any(|member| outline.is_alias(member.name)) {
            return;
        }
        let outer = &self.units.scopes[position.scope];
        let mut inner = Scope {
            parent: Some(position.scope),
            ..*outer
        };
        let mut inner_scope = position.scope;
        match node {
            Node::Functions { group, .. } => {
                let variables = &program.tables.variables;
                inner.is_in_function = true;
                inner.is_permanent |=
                    owner.is_none() && group.iter().any(|one| variables[one.name].is_toplevel);
                inner_scope = self.units.scopes.push(inner);
                for function in lambdas(node) {
                    self.enter(
                        function.name,
                        function.body,
                        inner_scope,
                        Some(function.name),
                    );
                }
            }
            Node::Continuations { .. } => {
                let function = owner.and_then(|function| self.source.lambda(function.into()));
                let start = function.map_or(program.entry, |function| function.body);
                if self.starts.above.contains(start) {
                    inner_scope = self.units.scopes.push(inner);
                }
                self.tasks.push(Task::PlaceLabels(id, inner_scope));
            }
            _ => {}
        }
        self.units.bindings.push(Binding {
            node: id,
            position,
            inner_scope,
        });
    }

    fn place_labels(&mut self, id: NodeId, scope: ScopeId) {
        let node = &self.source.program.nodes[id];
        let is_loop = self.source.outline.recursive.contains(id);
        // A unit that starts within a loop may jump back to its head.
        let must_start = lambdas(node).any(|label| {
            self.starts.labels.contains(label.name)
                || (is_loop && self.starts.above.contains(label.body))
        });
        let mut sources = lambdas(node)
            .flat_map(|label| &self.units.uses[label.name])
            .map(|jump| jump.position.unit);
        let first = sources.next();
        let host = first.filter(|&first| !must_start && sources.all(|unit| unit == first));
        drop(sources);
        for label in lambdas(node) {
            self.enter(
                label.name,
                label.body,
                scope,
                host.unwrap_or(Some(label.name)),
            );
        }
    }

    fn enter(&mut self, name: Name, body: NodeId, scope: ScopeId, unit: Unit) {
        self.units.of[name] = unit;
        self.tasks.push(Task::Visit(body, Position { scope, unit }));
    }
}
