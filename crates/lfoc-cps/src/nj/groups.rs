//! Drops the λs that nothing uses, and splits each `let rec` into its strongly connected parts, so
//! that a closure holds no more than it needs.

use cranelift_entity::SecondaryMap;
use lfc_source::deep;
use lfoc::named::{Node, NodeId, Program};

use crate::graph::components;
use crate::tree::{Name, lambdas, rest, used_names};

pub fn separate(program: &mut Program) {
    let entry = program.entry;
    let mut separation = Separation {
        program,
        places: SecondaryMap::new(),
        open: Vec::new(),
    };
    separation.visit(entry);
}

struct Separation<'a> {
    program: &'a mut Program,
    /// A member's group, as an index of `open`, and its place in the group.
    places: SecondaryMap<Name, Option<(u32, u32)>>,
    /// The groups in scope.
    open: Vec<Group>,
}

struct Group {
    /// The members that each body mentions; last, those that the rest mentions.
    mentions: Vec<Vec<u32>>,
    /// Which of those is being read.
    current: usize,
    is_used: Vec<bool>,
    unread: Vec<u32>,
}

impl Separation<'_> {
    fn visit(&mut self, id: NodeId) {
        let node = &self.program.nodes[id];
        for name in used_names(node) {
            if let Some((group, member)) = self.places[name] {
                let group = &mut self.open[group as usize];
                group.mentions[group.current].push(member);
                if !std::mem::replace(&mut group.is_used[member as usize], true) {
                    group.unread.push(member);
                }
            }
        }
        match *node {
            Node::Functions { rest, .. } | Node::Continuations { rest, .. } => {
                deep(|| self.visit_group(id, rest));
            }
            _ => {
                let mut children = Vec::new();
                node.for_each_child(|child| children.push(child));
                deep(|| children.into_iter().for_each(|child| self.visit(child)));
            }
        }
    }

    fn visit_group(&mut self, id: NodeId, rest: NodeId) {
        let depth = self.open.len();
        let mut bodies = Vec::new();
        for lambda in lambdas(&self.program.nodes[id]) {
            self.places[lambda.name] = Some((depth as u32, bodies.len() as u32));
            bodies.push(lambda.body);
        }
        let count = bodies.len();
        self.open.push(Group {
            mentions: vec![Vec::new(); count + 1],
            current: count,
            is_used: vec![false; count],
            unread: Vec::new(),
        });
        self.visit(rest);
        while let Some(member) = self.open[depth].unread.pop() {
            self.open[depth].current = member as usize;
            self.visit(bodies[member as usize]);
        }
        let mentions = self.open.swap_remove(depth).mentions;
        let parts = components(&mentions, mentions[count].iter().copied());
        if !matches!(&*parts, [only] if only.len() == count) {
            self.rebuild(id, parts);
        }
    }

    /// Puts one group for each part in the place of the old one, the first outermost.
    fn rebuild(&mut self, id: NodeId, parts: Vec<Vec<u32>>) {
        let old = std::mem::take(&mut self.program.nodes[id]);
        let Some(mut inner) = rest(&old) else { return };
        for mut part in parts.into_iter().rev() {
            part.sort_unstable();
            let indices = part.iter().map(|&index| index as usize);
            let node = match &old {
                Node::Functions { group, .. } => Node::Functions {
                    group: indices.map(|index| group[index].clone()).collect(),
                    rest: inner,
                },
                Node::Continuations { group, .. } => Node::Continuations {
                    group: indices.map(|index| group[index].clone()).collect(),
                    rest: inner,
                },
                _ => return,
            };
            inner = self.program.add(node, self.program.spans[id]);
        }
        self.program.nodes[id] = std::mem::take(&mut self.program.nodes[inner]);
        self.program.spans[id] = self.program.spans[inner];
    }
}
