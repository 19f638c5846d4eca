//! Counts the uses of every name, from the leaves up.
//!
//! On the way it removes what is never used and splits each recursive group into its strongly
//! connected components, so that a name is marked recursive only if it is.

use cranelift_entity::{EntitySet, SecondaryMap};
use lfc_source::deep;
use lfoc::named::{Continuation, Function, Node, NodeId, Program};
use lfoc::primitive::Effect;
use lfoc::{Covariable, Variable};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Census {
    pub uses: SecondaryMap<Variable, u32>,
    pub covariable_uses: SecondaryMap<Covariable, u32>,
    pub recursive_functions: EntitySet<Variable>,
    pub recursive_continuations: EntitySet<Covariable>,
    /// The number of nodes in each function's body.
    pub sizes: SecondaryMap<Variable, u32>,
    /// The live nodes seen so far.
    pub size: u32,
    pub removed: usize,
    /// For each member of a group that is being counted: the group's depth, and its place in it.
    open_members: FxHashMap<Name, (usize, usize)>,
    open_groups: Vec<OpenGroup>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Name {
    Function(Variable),
    Continuation(Covariable),
}

#[derive(Default)]
struct OpenGroup {
    current: usize,
    /// From a member to one that its body mentions.
    mentions: Vec<(usize, usize)>,
}

/// What groups of functions and of continuations have in common.
trait Member: Sized {
    fn name(&self) -> Name;
    fn body(&mut self) -> &mut NodeId;
    fn node(group: Vec<Self>, rest: NodeId) -> Node;
}

impl Census {
    pub fn of(program: &mut Program) -> Census {
        let mut census = Census::default();
        program.entry = census.add(program, program.entry);
        census
    }

    /// Counts a tree that has not been counted yet, and gives what is left of it.
    pub fn add(&mut self, program: &mut Program, root: NodeId) -> NodeId {
        deep(|| {
            let mut bindings = Vec::new();
            let mut tree = root;
            while let Some(&mut rest) = program.nodes[tree].rest_mut() {
                bindings.push(tree);
                tree = rest;
            }
            self.last(program, tree);
            bindings
                .into_iter()
                .rev()
                .fold(tree, |rest, binding| self.binding(program, binding, rest))
        })
    }

    fn last(&mut self, program: &mut Program, node: NodeId) {
        self.count(&program.nodes[node]);
        if matches!(program.nodes[node], Node::Case(_)) {
            let mut case = std::mem::take(&mut program.nodes[node]);
            case.for_each_child_mut(|arm| *arm = self.add(program, *arm));
            program.nodes[node] = case;
        }
    }

    fn binding(&mut self, program: &mut Program, node: NodeId, counted_rest: NodeId) -> NodeId {
        match &mut program.nodes[node] {
            Node::Let {
                variable,
                primitive,
                rest,
                ..
            } => {
                if self.uses[*variable] == 0 && primitive.effect(&program.tables) < Effect::Writes {
                    self.removed += 1;
                    return counted_rest;
                }
                *rest = counted_rest;
                self.count(&program.nodes[node]);
                node
            }
            Node::Functions { group, .. } => {
                let group = std::mem::take(group);
                self.group(program, node, group, counted_rest)
            }
            Node::Continuations { group, .. } => {
                let group = std::mem::take(group);
                self.group(program, node, group, counted_rest)
            }
            _ => node,
        }
    }

    fn group<M: Member>(
        &mut self,
        program: &mut Program,
        node: NodeId,
        mut group: Vec<M>,
        rest: NodeId,
    ) -> NodeId {
        let [only] = &mut group[..] else {
            return self.mutual_group(program, node, group, rest);
        };
        let outside = self.uses_of(only.name());
        if outside == 0 {
            self.removed += 1;
            return rest;
        }
        self.body(program, only);
        if self.uses_of(only.name()) > outside {
            self.mark_recursive(only.name());
        }
        self.size += 1;
        program.nodes[node] = M::node(group, rest);
        node
    }

    fn mutual_group<M: Member>(
        &mut self,
        program: &mut Program,
        node: NodeId,
        mut group: Vec<M>,
        rest: NodeId,
    ) -> NodeId {
        let depth = self.open_groups.len();
        self.open_groups.push(OpenGroup::default());
        self.open_members.extend(
            group
                .iter()
                .enumerate()
                .map(|(index, member)| (member.name(), (depth, index))),
        );
        let mut is_live = vec![false; group.len()];
        let mut pending: Vec<usize> = (0..group.len())
            .filter(|&index| self.uses_of(group[index].name()) > 0)
            .collect();
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut is_live[index], true) {
                self.open_groups[depth].current = index;
                let first_mention = self.open_groups[depth].mentions.len();
                self.body(program, &mut group[index]);
                pending.extend(
                    self.open_groups[depth].mentions[first_mention..]
                        .iter()
                        .map(|mention| mention.1),
                );
            }
        }
        let mentions = self.open_groups.pop().unwrap_or_default().mentions;
        let mut graph = DiGraph::<(), ()>::default();
        for member in &group {
            self.open_members.remove(&member.name());
            graph.add_node(());
        }
        for &(from, to) in &mentions {
            graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
        }
        let mut members: Vec<Option<M>> = group
            .into_iter()
            .zip(is_live)
            .map(|(member, is_live)| is_live.then_some(member))
            .collect();
        self.removed += members.iter().filter(|member| member.is_none()).count();
        // A component comes after those that it mentions, so the last is the innermost.
        kosaraju_scc(&graph)
            .into_iter()
            .rev()
            .fold(rest, |rest, mut indices| {
                indices.sort_unstable();
                let component: Vec<M> = indices
                    .iter()
                    .filter_map(|index| members[index.index()].take())
                    .collect();
                if component.is_empty() {
                    return rest;
                }
                if component.len() > 1 || graph.contains_edge(indices[0], indices[0]) {
                    component
                        .iter()
                        .for_each(|member| self.mark_recursive(member.name()));
                }
                self.size += 1;
                program.add(M::node(component, rest), program.spans[node])
            })
    }

    fn body(&mut self, program: &mut Program, member: &mut impl Member) {
        let before = self.size;
        *member.body() = self.add(program, *member.body());
        if let Name::Function(name) = member.name() {
            self.sizes[name] = self.size - before;
        }
    }

    fn count(&mut self, node: &Node) {
        self.size += 1;
        for variable in node.variables() {
            self.uses[variable] += 1;
            self.mention(Name::Function(variable));
        }
        for &covariable in node.covariables() {
            self.covariable_uses[covariable] += 1;
            self.mention(Name::Continuation(covariable));
        }
    }

    fn mention(&mut self, name: Name) {
        if !self.open_groups.is_empty()
            && let Some(&(depth, index)) = self.open_members.get(&name)
        {
            let group = &mut self.open_groups[depth];
            group.mentions.push((group.current, index));
        }
    }

    fn uses_of(&self, name: Name) -> u32 {
        match name {
            Name::Function(variable) => self.uses[variable],
            Name::Continuation(covariable) => self.covariable_uses[covariable],
        }
    }

    fn mark_recursive(&mut self, name: Name) {
        match name {
            Name::Function(variable) => self.recursive_functions.insert(variable),
            Name::Continuation(covariable) => self.recursive_continuations.insert(covariable),
        };
    }
}

impl Member for Function {
    fn name(&self) -> Name {
        Name::Function(self.name)
    }

    fn body(&mut self) -> &mut NodeId {
        &mut self.body
    }

    fn node(group: Vec<Function>, rest: NodeId) -> Node {
        Node::Functions { group, rest }
    }
}

impl Member for Continuation {
    fn name(&self) -> Name {
        Name::Continuation(self.name)
    }

    fn body(&mut self) -> &mut NodeId {
        &mut self.body
    }

    fn node(group: Vec<Continuation>, rest: NodeId) -> Node {
        Node::Continuations { group, rest }
    }
}
