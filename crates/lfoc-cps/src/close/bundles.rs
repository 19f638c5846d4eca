//! Keeps down the number of variables that are live at once.
//!
//! Each closure, continuation and call site lists what is live there, so `n` variables that all stay
//! live would take `n²` code. In such a program the variables in scope are counted off into *levels*.
//! Each level starts by storing those of the last in an immutable *bundle*, from which distant uses
//! read them. Bundles are linked like a Fenwick tree, so that any is a few loads from any later one.

use cranelift_entity::{EntitySet, SecondaryMap};
use lfc_source::{Span, Symbol, deep};
use lfoc::formula::{ArrayKind, Scalar};
use lfoc::named::{Atom, Atoms, Node, NodeId, Program, Sequence};
use lfoc::{Formula, Primitive, Variable};
use rustc_hash::FxHashMap;

use crate::outline::Outline;
use crate::tree::lambdas;

const VARIABLES_PER_LEVEL: u32 = 32;
/// Bundles are made if the live ranges, in variables bound, add up to more than this for each node.
const TOLERATED_PER_NODE: usize = 50;
const TOLERATED: usize = 200_000;
/// A bundle starts with the one before it and the one at [`skip`].
const LINKS: usize = 2;

/// Says whether the program has changed. What is bound in code that runs `once` is left to be global.
pub fn bundle(program: &mut Program, outline: &Outline, once: &EntitySet<NodeId>) -> bool {
    if live_ranges(program, outline, once) <= TOLERATED + TOLERATED_PER_NODE * outline.order.len() {
        return false;
    }
    let entry = program.entry;
    let mut bundler = Bundler {
        program,
        outline,
        once,
        level_of: SecondaryMap::new(),
        levels: Vec::new(),
    };
    bundler.program.entry = bundler.enter_level(entry);
    true
}

/// Calls `visit` with each child of a node, and the variables that the node binds for it if it opens a scope.
fn for_each_scope(
    node: &Node,
    once: &EntitySet<NodeId>,
    mut visit: impl FnMut(NodeId, Option<&[Variable]>),
) {
    let mut members = lambdas(node);
    node.for_each_child(|child| match (node, members.next()) {
        _ if once.contains(child) => visit(child, None),
        (Node::Let { variable, .. }, _) => visit(child, Some(&[*variable])),
        (_, member) => visit(child, member.map(|member| member.parameters)),
    });
}

fn live_ranges(program: &Program, outline: &Outline, once: &EntitySet<NodeId>) -> usize {
    let mut depths: SecondaryMap<NodeId, u32> = SecondaryMap::new();
    // The greatest depth at which each variable has been seen.
    let mut reached: SecondaryMap<Variable, Option<u32>> = SecondaryMap::new();
    let mut total = 0;
    for &id in &outline.order {
        let (node, depth) = (&program.nodes[id], depths[id]);
        for variable in node.variables() {
            if let Some(reached) = &mut reached[variable]
                && *reached < depth
            {
                total += (depth - std::mem::replace(reached, depth)) as usize;
            }
        }
        for_each_scope(node, once, |child, bound| {
            let bound = bound.unwrap_or_default();
            depths[child] = depth + bound.len() as u32;
            bound
                .iter()
                .for_each(|&variable| reached[variable] = Some(depths[child]));
        });
    }
    total
}

fn skip(level: usize) -> usize {
    level & (level - 1)
}

struct Bundler<'a> {
    program: &'a mut Program,
    outline: &'a Outline,
    once: &'a EntitySet<NodeId>,
    level_of: SecondaryMap<Variable, Option<usize>>,
    /// Those around the current node.
    levels: Vec<Level>,
}

struct Level {
    bundle: Variable,
    is_needed: bool,
    contents: Vec<Variable>,
    indices: FxHashMap<Variable, usize>,
    /// The earlier bundles that the level's first bindings fetch.
    fetched: FxHashMap<usize, Variable>,
    first_bindings: Sequence,
}

impl Bundler<'_> {
    fn enter_level(&mut self, id: NodeId) -> NodeId {
        let (span, index) = (self.program.spans[id], self.levels.len());
        let bundle = self.fresh();
        self.levels.push(Level {
            bundle,
            is_needed: false,
            contents: Vec::new(),
            indices: FxHashMap::default(),
            fetched: FxHashMap::default(),
            first_bindings: Sequence::default(),
        });
        let body = self.visit(id, 0);
        let links = (index > 0 && self.levels[index].is_needed).then(|| {
            [index - 1, skip(index)].map(|level| {
                if level == 0 {
                    Atom::int(0)
                } else {
                    self.fetch(level, span).into()
                }
            })
        });
        let Level {
            contents,
            mut first_bindings,
            ..
        } = self.levels.swap_remove(index);
        if let Some(links) = links {
            let mut elements = Atoms::from_slice(&links);
            for variable in contents {
                elements.push(
                    match self.scalar(variable) {
                        Some(scalar) => self.compute(
                            &mut first_bindings,
                            Primitive::Box(scalar),
                            &[variable.into()],
                            span,
                        ),
                        None => variable,
                    }
                    .into(),
                );
            }
            first_bindings.bind(
                self.program,
                bundle,
                Primitive::ArrayOf(ArrayKind::Word),
                elements,
                span,
            );
        }
        first_bindings.finish(self.program, body)
    }

    /// `count` variables of the current level are in scope. The node keeps its id.
    fn visit(&mut self, id: NodeId, count: u32) -> NodeId {
        if count >= VARIABLES_PER_LEVEL {
            return self.enter_level(id);
        }
        let mut node = std::mem::take(&mut self.program.nodes[id]);
        let (mut loads, span) = (Sequence::default(), self.program.spans[id]);
        for atom in node.atoms_mut() {
            if let Atom::Variable(variable) = atom
                && let Some(level) = self.level_of[*variable]
                && level + 2 < self.levels.len()
            {
                *variable = self.load(&mut loads, *variable, level + 1, span);
            }
        }
        let mut counts = Vec::new();
        for_each_scope(&node, self.once, |_, bound| {
            for &variable in bound.unwrap_or_default() {
                self.level_of[variable] = Some(self.levels.len() - 1);
            }
            // What a level fetches is live from its start, so a chain of bare labels must end it too.
            counts.push(count + bound.map_or(0, |bound| bound.len().max(1) as u32));
        });
        // The class of a forwarder rests on the form of its body.
        let forwarder = lambdas(&node)
            .find(|member| self.outline.is_alias(member.name))
            .map(|member| member.body);
        let mut counts = counts.into_iter();
        node.for_each_child_mut(|child| {
            let count = counts.next().unwrap_or(count);
            if Some(*child) != forwarder {
                *child = deep(|| self.visit(*child, count));
            }
        });
        self.program.nodes[id] = node;
        loads.finish(self.program, id)
    }

    fn load(
        &mut self,
        loads: &mut Sequence,
        variable: Variable,
        holder: usize,
        span: Span,
    ) -> Variable {
        let Level {
            contents, indices, ..
        } = &mut self.levels[holder];
        let index = *indices.entry(variable).or_insert_with(|| {
            contents.push(variable);
            LINKS + contents.len() - 1
        });
        let mut operands =
            Atoms::from_slice(&[self.fetch(holder, span).into(), Atom::int(index as i64)]);
        let mut last = Primitive::ArrayGet(ArrayKind::Word);
        if let Some(scalar) = self.scalar(variable) {
            operands = Atoms::from_slice(&[self.compute(loads, last, &operands, span).into()]);
            last = Primitive::Unbox(scalar);
        }
        let copy = self.program.twin(variable);
        loads.bind(self.program, copy, last, operands, span);
        copy
    }

    /// The bundle of an earlier level.
    fn fetch(&mut self, wanted: usize, span: Span) -> Variable {
        let current = self.levels.len() - 1;
        let mut level = current - 1;
        self.levels[level].is_needed = true;
        let mut bundle = self.levels[level].bundle;
        let mut bindings = std::mem::take(&mut self.levels[current].first_bindings);
        while level > wanted {
            let link = skip(level) >= wanted;
            level = if link { skip(level) } else { level - 1 };
            bundle = match self.levels[current].fetched.get(&level) {
                Some(&known) => known,
                None => self.compute(
                    &mut bindings,
                    Primitive::ArrayGet(ArrayKind::Word),
                    &[bundle.into(), Atom::int(link.into())],
                    span,
                ),
            };
            self.levels[current].fetched.insert(level, bundle);
        }
        self.levels[current].first_bindings = bindings;
        bundle
    }

    fn compute(
        &mut self,
        bindings: &mut Sequence,
        primitive: Primitive,
        operands: &[Atom],
        span: Span,
    ) -> Variable {
        let result = self.fresh();
        bindings.bind(self.program, result, primitive, operands.into(), span);
        result
    }

    fn fresh(&mut self) -> Variable {
        self.program
            .tables
            .variable(Symbol::intern("bundle"), Formula::ANY)
    }

    fn scalar(&self, variable: Variable) -> Option<Scalar> {
        [Scalar::Float, Scalar::Int64]
            .into_iter()
            .find(|scalar| scalar.raw() == self.program.formula(variable))
    }
}
