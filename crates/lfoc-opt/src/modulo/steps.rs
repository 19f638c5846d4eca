//! Finds the calls of a function to itself whose result is only wrapped and returned.

use lfoc::named::{Atom, Call, Continuation, Function, Node, NodeId, Program};
use lfoc::primitive::{Effect, IntegerOperation};
use lfoc::{Covariable, Primitive, Shape, Variable};
use rustc_hash::FxHashMap;

const LONGEST_WRAPPING: usize = 12;

/// What is done to the result.
#[derive(Clone, Copy, PartialEq)]
pub enum Wrapping {
    /// It becomes this field of a new block.
    Field(Shape, u32),
    /// It is added to or multiplied by something.
    Arithmetic(IntegerOperation),
}

#[derive(Default)]
pub struct Steps {
    pub wrapped: Vec<(NodeId, Continuation, Wrapping)>,
    pub tail_calls: Vec<NodeId>,
    pub has_other_recursion: bool,
    pub has_other_tail_call: bool,
    /// For each read of an immutable field, the block.
    parents: FxHashMap<Variable, Atom>,
}

/// The nodes of a wrapping.
pub struct Chain {
    /// The first to use the result.
    pub innermost: NodeId,
    pub last: NodeId,
    pub value: Atom,
    wrapping: Wrapping,
}

impl Steps {
    pub fn of(program: &Program, function: &Function) -> Steps {
        let mut steps = Steps::default();
        let mut labels: FxHashMap<Covariable, &Continuation> = FxHashMap::default();
        let mut pending = vec![function.body];
        while let Some(id) = pending.pop() {
            match &program.nodes[id] {
                Node::Functions { rest, .. } => {
                    pending.push(*rest);
                    continue;
                }
                Node::Continuations { group, .. } => {
                    labels.extend(group.iter().map(|member| (member.name, member)))
                }
                Node::Let {
                    variable,
                    primitive: read @ Primitive::Field(..),
                    operands,
                    ..
                } if read.effect(&program.tables) == Effect::Pure => {
                    steps.parents.insert(*variable, operands[0]);
                }
                Node::Call(call) if call.is_curried || call.callee != function.name.into() => {
                    steps.has_other_tail_call |=
                        call.continuations.contains(&function.continuations[0]);
                }
                Node::Call(call) if call.continuations == function.continuations => {
                    steps.tail_calls.push(id)
                }
                Node::Call(call) => {
                    let label = labels
                        .get(&call.continuations[0])
                        .filter(|_| call.continuations[1..] == function.continuations[1..]);
                    match label.and_then(|&label| {
                        Some((label, Chain::of(program, label, function.continuations[0])?))
                    }) {
                        Some((label, chain)) => {
                            steps.wrapped.push((id, label.clone(), chain.wrapping))
                        }
                        None => steps.has_other_recursion = true,
                    }
                }
                _ => {}
            }
            program.nodes[id].for_each_child(|child| pending.push(child));
        }
        steps
    }

    /// Whether each wrapped call descends into an argument that no call enlarges.
    pub fn descend(&self, program: &Program, function: &Function) -> bool {
        let calls = |sites: &mut dyn Iterator<Item = NodeId>| -> Vec<&Call> {
            sites
                .filter_map(|site| {
                    if let Node::Call(call) = &program.nodes[site] {
                        Some(call)
                    } else {
                        None
                    }
                })
                .collect()
        };
        let wrapped = calls(&mut self.wrapped.iter().map(|step| step.0));
        let tail = calls(&mut self.tail_calls.iter().copied());
        let depth = |call: &Call, index: usize| {
            let mut ancestors = std::iter::successors(Some(call.arguments[index]), |atom| {
                self.parents.get(&atom.variable()?).copied()
            });
            ancestors.position(|atom| atom == function.parameters[index].into())
        };
        let shrinking: Vec<usize> = (0..function.parameters.len())
            .filter(|&index| {
                wrapped
                    .iter()
                    .chain(&tail)
                    .all(|call| depth(call, index).is_some())
            })
            .collect();
        wrapped
            .iter()
            .all(|call| shrinking.iter().any(|&index| depth(call, index) > Some(0)))
    }
}

impl Chain {
    /// Reads a continuation as pure bindings, each of which uses at most once the one value that
    /// depends on the result, and then a return of that value.
    pub fn of(program: &Program, label: &Continuation, result: Covariable) -> Option<Chain> {
        let &[parameter] = &label.parameters[..] else {
            return None;
        };
        let mut dependent = vec![Atom::from(parameter)];
        let mut first: Option<(NodeId, Wrapping)> = None;
        let mut id = label.body;
        for _ in 0..LONGEST_WRAPPING {
            let value = *dependent.last()?;
            match &program.nodes[id] {
                Node::Jump { target, arguments }
                    if *target == result && arguments[..] == [value] =>
                {
                    return first.map(|(innermost, wrapping)| Chain {
                        innermost,
                        last: id,
                        value,
                        wrapping,
                    });
                }
                Node::Let {
                    variable,
                    primitive,
                    operands,
                    rest,
                } if primitive.effect(&program.tables) == Effect::Pure => {
                    let mut uses = (0..)
                        .zip(operands)
                        .filter(|(_, operand)| dependent.contains(operand));
                    match (uses.next(), uses.next()) {
                        (None, _) => {}
                        (Some((index, &operand)), None) if operand == value => {
                            let wrapping = wrapping(*primitive, index)?;
                            match (first.get_or_insert((id, wrapping)).1, wrapping) {
                                (Wrapping::Field(..), Wrapping::Field(..)) => {}
                                (earlier, _) if earlier == wrapping => {}
                                _ => return None,
                            }
                            dependent.push((*variable).into());
                        }
                        _ => return None,
                    }
                    id = *rest;
                }
                _ => return None,
            }
        }
        None
    }
}

fn wrapping(primitive: Primitive, index: u32) -> Option<Wrapping> {
    use IntegerOperation::{Add, Multiply, Subtract};
    match primitive {
        Primitive::Construct(shape) => Some(Wrapping::Field(shape, index)),
        Primitive::Int(operation @ (Add | Multiply)) => Some(Wrapping::Arithmetic(operation)),
        Primitive::Int(Subtract) if index == 0 => Some(Wrapping::Arithmetic(Add)),
        _ => None,
    }
}
