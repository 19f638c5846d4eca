//! Types, declarations and module types, with the operations that need no names in scope.
//!
//! Types form a graph in one [`Store`]. Each node has a *level*, as in Rémy's algorithm: a
//! variable's is the depth of the outermost `let` that can see it, and any other node's is at
//! least that of its children and the scope of its path. Generalising visits only the nodes above
//! the current level, instantiating copies only the generic ones, and a local type escapes exactly
//! when a variable of a lower level would be bound to it.
//!
//! A polymorphic variant that can still change is a constrained variable (Garrigue, *Simple type
//! inference for structural polymorphism*, 2002). Every cycle passes through a variant.

mod class;
pub mod declaration;
mod equation;
pub mod inclusion;
pub mod level;
pub mod path;
pub mod predefined;
pub mod print;
pub mod row;
mod shape;
pub mod substitution;
mod subtype;
pub mod unify;
mod variance;

use std::ops::Range;
use std::rc::Rc;

use lfc_source::Symbol;
use ml_syntax::ast::ArgumentLabel;
use rustc_hash::FxHashMap;

use crate::tree::{Data, Type};
use path::{Path, Paths};
use row::RowShape;

pub type Level = u32;

/// The level of quantified variables and of the nodes that contain them.
pub const GENERIC: Level = Level::MAX;

/// The most nodes and paths that a program may need, beyond those for each byte of its source.
/// Types can double at each `let`.
pub const WORK_LIMIT: usize = 3_000_000;
pub const WORK_PER_BYTE: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Head {
    Variable,
    /// A quantified variable while a type is compared with its scheme: equal only to itself.
    Rigid,
    Link(Type),
    /// The parameter of an optional arrow is an `option`.
    Arrow(ArgumentLabel),
    Tuple,
    Named(Path),
    /// A module type, and an index in `Store::package_fields`.
    Package(Path, u32),
    /// An index in `Store::rows`.
    Variant(u32),
}

#[derive(Clone, Copy)]
pub struct Node {
    pub head: Head,
    pub level: Level,
    first_child: u32,
    child_count: u32,
}

impl Node {
    /// Positions for [`Store::child_at`], which do not borrow the store.
    pub fn children(self) -> Range<u32> {
        self.first_child..self.first_child + self.child_count
    }
}

/// Scratch space for the traversal whose number is in `visit`, and the copy numbered `copy`.
#[derive(Clone, Copy)]
struct Marks {
    visit: u32,
    copy: u32,
    image: Type,
}

/// A state to which [`Store::roll_back`] returns.
pub struct Snapshot {
    trail: usize,
    equations: usize,
}

#[derive(Default)]
pub struct Store {
    /// The level of new variables.
    pub level: Level,
    pub paths: Paths,
    pub data: Vec<Rc<Data>>,
    nodes: Vec<Node>,
    marks: Vec<Marks>,
    pool: Vec<Type>,
    rows: Vec<RowShape>,
    /// The names of the types that each package constrains, sorted.
    package_fields: Vec<Rc<[Vec<Symbol>]>>,
    /// What the GADT patterns around this point say of abstract types, and in which order.
    equations: FxHashMap<Path, Type>,
    equation_order: Vec<Path>,
    trail: Vec<(Type, Node)>,
    open_snapshots: usize,
    epoch: u32,
    extra_work: usize,
    /// The length of the files that have been read.
    pub source_bytes: usize,
    nested_constraints: usize,
    /// While functors are matched with a signature just where they are written: how many are
    /// nested, and the level of their bodies. Nothing else has seen their weak variables.
    pub unseen_functors: Option<(usize, Level)>,
    /// The first tag met with each hash, and whether some other tag shares one.
    tags_by_hash: FxHashMap<i64, Symbol>,
    has_colliding_tags: bool,
}

impl Store {
    /// Past the limit operations give up with harmless answers, and the checker reports it.
    pub fn is_exhausted(&self) -> bool {
        self.nodes.len() + self.pool.len() / 8 + 2 * self.paths.len() + self.extra_work
            > self.work_limit()
    }

    fn work_limit(&self) -> usize {
        WORK_LIMIT + WORK_PER_BYTE * self.source_bytes
    }

    pub fn resolve(&self, mut ty: Type) -> Type {
        while let Head::Link(next) = self.nodes[ty.as_u32() as usize].head {
            ty = next;
        }
        ty
    }

    /// Like `resolve`, and shortens the chain of links for the next time.
    fn compress(&mut self, mut ty: Type) -> Type {
        let end = self.resolve(ty);
        while let Head::Link(next) = self.nodes[ty.as_u32() as usize].head
            && next != end
        {
            self.link(ty, end);
            ty = next;
        }
        end
    }

    pub fn node(&self, ty: Type) -> Node {
        self.nodes[self.resolve(ty).as_u32() as usize]
    }

    pub fn head(&self, ty: Type) -> Head {
        self.node(ty).head
    }

    pub fn child_at(&self, position: u32) -> Type {
        self.pool[position as usize]
    }

    pub fn children(&self, ty: Type) -> &[Type] {
        let range = self.node(ty).children();
        &self.pool[range.start as usize..range.end as usize]
    }

    pub fn variable(&mut self) -> Type {
        self.variable_at(self.level)
    }

    pub fn variable_at(&mut self, level: Level) -> Type {
        self.make_at(Head::Variable, &[], level)
    }

    pub fn variables(&mut self, count: usize) -> Vec<Type> {
        (0..count).map(|_| self.variable()).collect()
    }

    pub fn named(&mut self, path: Path, arguments: &[Type]) -> Type {
        self.make(Head::Named(path), arguments)
    }

    pub fn arrow(&mut self, label: ArgumentLabel, parameter: Type, result: Type) -> Type {
        self.make(Head::Arrow(label), &[parameter, result])
    }

    pub fn tuple(&mut self, components: &[Type]) -> Type {
        self.make(Head::Tuple, components)
    }

    pub fn package(&mut self, path: Path, mut fields: Vec<(Vec<Symbol>, Type)>) -> Type {
        fields.sort();
        let (names, types): (Vec<_>, Vec<_>) = fields.into_iter().unzip();
        self.package_fields.push(names.into());
        self.make(
            Head::Package(path, self.package_fields.len() as u32 - 1),
            &types,
        )
    }

    pub fn package_fields(&self, index: u32) -> Rc<[Vec<Symbol>]> {
        self.package_fields[index as usize].clone()
    }

    pub fn make(&mut self, head: Head, children: &[Type]) -> Type {
        self.make_at(head, children, 0)
    }

    /// A node of at least this level.
    fn make_at(&mut self, head: Head, children: &[Type], level: Level) -> Type {
        let node = self.new_node(head, children, level);
        let ty = Type::from_u32(self.nodes.len() as u32);
        self.nodes.push(node);
        self.marks.push(Marks {
            visit: 0,
            copy: 0,
            image: ty,
        });
        ty
    }

    fn new_node(&mut self, head: Head, children: &[Type], level: Level) -> Node {
        let first_child = self.pool.len() as u32;
        let mut level = level.max(self.scope_of(head));
        for &child in children {
            let child = self.resolve(child);
            level = level.max(self.node(child).level);
            self.pool.push(child);
        }
        Node {
            head,
            level,
            first_child,
            child_count: children.len() as u32,
        }
    }

    fn path_of(&self, head: Head) -> Option<Path> {
        match head {
            Head::Named(path) | Head::Package(path, _) => Some(path),
            Head::Variant(row) => self.rows[row as usize].fixed,
            _ => None,
        }
    }

    fn scope_of(&self, head: Head) -> Level {
        self.path_of(head).map_or(0, |path| self.paths.scope(path))
    }

    /// Whether unification can still change this node.
    pub fn is_flexible(&self, head: Head) -> bool {
        match head {
            Head::Variable => true,
            Head::Variant(row) => self.rows[row as usize].is_flexible,
            _ => false,
        }
    }

    fn set(&mut self, ty: Type, node: Node) {
        let old = std::mem::replace(&mut self.nodes[ty.as_u32() as usize], node);
        if self.open_snapshots > 0 {
            self.trail.push((ty, old));
        }
    }

    pub fn set_level(&mut self, ty: Type, level: Level) {
        self.set(
            ty,
            Node {
                level,
                ..self.nodes[ty.as_u32() as usize]
            },
        );
    }

    fn link(&mut self, from: Type, to: Type) {
        self.set(
            from,
            Node {
                head: Head::Link(to),
                ..self.nodes[from.as_u32() as usize]
            },
        );
    }

    fn next_epoch(&mut self) -> u32 {
        self.epoch += 1;
        self.epoch
    }

    /// Whether the traversal numbered `epoch` meets this resolved type for the first time.
    fn first_visit(&mut self, ty: Type, epoch: u32) -> bool {
        std::mem::replace(&mut self.marks[ty.as_u32() as usize].visit, epoch) != epoch
    }

    /// The distinct nodes of `roots` whose level is at least `level`, parents first.
    pub fn nodes_from(&mut self, roots: &[Type], level: Level) -> Vec<Type> {
        let epoch = self.next_epoch();
        let mut found = Vec::new();
        let mut pending: Vec<Type> = roots.iter().rev().copied().collect();
        while let Some(ty) = pending.pop() {
            let ty = self.resolve(ty);
            if self.node(ty).level >= level && self.first_visit(ty, epoch) {
                found.push(ty);
                pending.extend(self.children(ty).iter().rev());
            }
        }
        found
    }

    /// The variables and flexible variants of `roots` whose level is at least `level`.
    pub fn variables_from(&mut self, roots: &[Type], level: Level) -> Vec<Type> {
        let mut nodes = self.nodes_from(roots, level);
        nodes.retain(|&ty| self.is_flexible(self.head(ty)));
        nodes
    }

    pub fn snapshot(&mut self) -> Snapshot {
        self.open_snapshots += 1;
        Snapshot {
            trail: self.trail.len(),
            equations: self.equation_count(),
        }
    }

    pub fn roll_back(&mut self, snapshot: Snapshot) {
        for (ty, node) in self.trail.drain(snapshot.trail..).rev() {
            self.nodes[ty.as_u32() as usize] = node;
        }
        self.take_equations(snapshot.equations);
        self.open_snapshots -= 1;
    }
}
