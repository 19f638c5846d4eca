//! Moves an allocation or a read of an immutable field down to the branches that use it.
//!
//! Nothing enters a loop or a function, and only a box passes a call. A binding is copied to at
//! most a few arms, of which one runs.

use cranelift_entity::SecondaryMap;
use lfoc::named::{Atom, Node, NodeId, Program, Sequence};
use lfoc::primitive::Effect;
use lfoc::{Covariable, Primitive, Variable};

use crate::Rules;
use crate::analysis::census::Census;
use crate::analysis::survey::Survey;
use crate::edit::Edit;

const LONGEST_DESCENT: usize = 200;
const MOST_COPIES: usize = 6;
const MOST_USES: usize = 32;

/// A node that uses a variable, and the node of the surveyed tree just above which it now stands.
#[derive(Clone, Copy)]
struct Use {
    user: NodeId,
    anchor: NodeId,
}

pub fn sink(program: &mut Program, rules: &mut Rules) {
    let survey = Survey::of(program);
    let mut sinker = Sinker {
        program,
        survey: &survey,
        moved: SecondaryMap::new(),
        arrivals: SecondaryMap::new(),
    };
    // From the leaves up, so that a binding can follow those that use it.
    for &node in survey.order.iter().rev() {
        if sinker.binding(node).is_some() {
            rules.fire("sunk");
        }
    }
    let mut arrivals = sinker.arrivals;
    for &anchor in &survey.order {
        let mut before = Sequence::default();
        std::mem::take(&mut arrivals[anchor])
            .into_iter()
            .rev()
            .for_each(|binding| before.append(program, binding));
        program.prepend(anchor, before);
    }
    Census::of(program);
}

struct Sinker<'a> {
    program: &'a mut Program,
    survey: &'a Survey,
    /// Where the copies of each binding have gone.
    moved: SecondaryMap<NodeId, Vec<Use>>,
    /// The bindings to put above each node, the innermost first.
    arrivals: SecondaryMap<NodeId, Vec<NodeId>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Cargo {
    Box,
    Value,
    /// It is moved but never copied.
    Closure,
}

impl Sinker<'_> {
    fn binding(&mut self, id: NodeId) -> Option<()> {
        let (variable, cargo, rest) = self.cargo(id)?;
        let users = self.survey.within(rest, &self.survey.uses[variable]);
        if users.len() > MOST_USES {
            return None;
        }
        let now = |&user: &NodeId| {
            if self.moved[user].is_empty() {
                vec![Use { user, anchor: user }]
            } else {
                self.moved[user].clone()
            }
        };
        let uses: Vec<Use> = users.iter().flat_map(now).collect();
        let (mut places, mut fuel) = (Vec::new(), LONGEST_DESCENT);
        let is_avoided = self.descend(rest, uses, cargo, &mut fuel, &mut places);
        if !is_avoided
            || places.len()
                > if cargo == Cargo::Closure {
                    1
                } else {
                    MOST_COPIES
                }
        {
            return None;
        }
        let binding = std::mem::replace(&mut self.program.nodes[id], Node::nothing_before(rest));
        for (index, (anchor, uses)) in places.into_iter().enumerate() {
            let mut copy = binding.clone();
            if let Node::Let { variable: own, .. } = &mut copy
                && index > 0
            {
                *own = self.program.twin(variable);
                for Use { user, .. } in uses {
                    self.program.nodes[user]
                        .atoms_mut()
                        .filter(|atom| **atom == variable.into())
                        .for_each(|atom| *atom = Atom::from(*own));
                }
            }
            let user = self.program.add(copy, self.program.spans[id]);
            self.arrivals[anchor].push(user);
            self.moved[id].push(Use { user, anchor });
        }
        Some(())
    }

    fn cargo(&self, id: NodeId) -> Option<(Variable, Cargo, NodeId)> {
        match &self.program.nodes[id] {
            Node::Let {
                variable,
                primitive,
                rest,
                ..
            } => match primitive {
                Primitive::Box(_) => Some((*variable, Cargo::Box, *rest)),
                Primitive::Construct(_) => Some((*variable, Cargo::Value, *rest)),
                Primitive::Field(..) | Primitive::Unbox(_)
                    if primitive.effect(&self.program.tables) == Effect::Pure =>
                {
                    Some((*variable, Cargo::Value, *rest))
                }
                _ => None,
            },
            Node::Functions { group, rest }
                if group.len() == 1 && self.survey.owner(id).is_some() =>
            {
                Some((group[0].name, Cargo::Closure, *rest))
            }
            _ => None,
        }
    }

    /// Adds the lowest places under `node` that cover the uses. Says whether some path avoids them all.
    fn descend(
        &self,
        mut node: NodeId,
        uses: Vec<Use>,
        cargo: Cargo,
        fuel: &mut usize,
        places: &mut Vec<(NodeId, Vec<Use>)>,
    ) -> bool {
        let under = |root: NodeId| -> Vec<Use> {
            uses.iter()
                .copied()
                .filter(|each| self.survey.contains(root, each.anchor))
                .collect()
        };
        let holds_all = |root: NodeId| {
            uses.iter()
                .all(|each| self.survey.contains(root, each.anchor))
        };
        let mut is_avoided = false;
        while *fuel > 0 && uses.iter().all(|each| each.anchor != node) {
            *fuel -= 1;
            node = match &self.program.nodes[node] {
                Node::Let { rest, .. }
                | Node::Functions { rest, .. }
                | Node::Continuations { rest, .. }
                    if holds_all(*rest) =>
                {
                    *rest
                }
                Node::Continuations { group, .. } if matches!(&group[..], [only] if holds_all(only.body) && self.may_enter(only.name, cargo)) =>
                {
                    is_avoided = true;
                    group[0].body
                }
                case @ Node::Case(_) => {
                    let mut arms = Vec::new();
                    case.for_each_child(|arm| arms.push(arm));
                    *fuel = fuel.saturating_sub(arms.len() / 4);
                    for (arm, uses) in arms.into_iter().map(|arm| (arm, under(arm))) {
                        is_avoided |=
                            uses.is_empty() || self.descend(arm, uses, cargo, fuel, places);
                    }
                    return is_avoided;
                }
                _ => break,
            };
        }
        places.push((node, uses));
        is_avoided
    }

    /// Only a box is worth carrying into a join: other paths may lead there through calls.
    fn may_enter(&self, label: Covariable, cargo: Cargo) -> bool {
        cargo == Cargo::Box
            && !self.survey.is_loop(self.program, label)
            && !self.survey.captured.contains(label)
    }
}
