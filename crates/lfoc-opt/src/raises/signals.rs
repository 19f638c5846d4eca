//! A *signal* is an object that is only raised and tested for: an exception with no argument.

use lfoc::named::{Atom, Node, Program};
use lfoc::primitive::{Effect, Operand, Relation};
use lfoc::{Covariable, Primitive, Variable};
use rustc_hash::FxHashMap;

use crate::analysis::survey::{Binding, Survey};

/// A bit for each signal. A program's further signals count as other exceptions.
pub type Set = u64;

const IS_SAME: Primitive = Primitive::Compare(Operand::Any, Relation::Equal);
const LONGEST_FILTER: usize = 16;

pub struct Signals(FxHashMap<Variable, Set>);

/// How a handler begins.
#[derive(Default)]
pub struct Filter {
    pub caught: Set,
    /// The handler to which it passes on every other exception, if it does.
    pub outer: Option<Covariable>,
}

impl Signals {
    pub fn of(program: &Program, survey: &Survey) -> Signals {
        let is_test = |&user: &_| {
            matches!(
                program.nodes[user],
                Node::Let {
                    primitive: IS_SAME,
                    ..
                }
            )
        };
        let is_jump = |&user: &_| matches!(program.nodes[user], Node::Jump { .. });
        let signal = |&node: &_| match program.nodes[node] {
            Node::Let {
                variable,
                primitive: primitive @ Primitive::Construct(_),
                ..
            } => {
                let uses = &survey.uses[variable];
                let is_signal = primitive.effect(&program.tables) == Effect::Creates
                    && uses.iter().any(is_test)
                    && uses.iter().all(|user| is_test(user) || is_jump(user));
                is_signal.then_some(variable)
            }
            _ => None,
        };
        let bits = (0..Set::BITS).map(|index| 1 << index);
        Signals(survey.order.iter().filter_map(signal).zip(bits).collect())
    }

    /// The signal that an atom names, if any.
    pub fn named_by(&self, atom: Atom) -> Set {
        atom.variable()
            .and_then(|variable| self.0.get(&variable).copied())
            .unwrap_or(0)
    }

    pub fn filter(&self, program: &Program, survey: &Survey, handler: Covariable) -> Filter {
        let mut filter = Filter::default();
        let Some(label) = survey
            .continuation(program, handler)
            .filter(|label| label.parameters.len() == 1)
        else {
            return filter;
        };
        let (exception, mut node) = (Atom::from(label.parameters[0]), label.body);
        for _ in 0..LONGEST_FILTER {
            node = match &program.nodes[node] {
                Node::Continuations { rest, .. } => *rest,
                Node::Let {
                    variable,
                    primitive: IS_SAME,
                    operands,
                    rest,
                } if operands[0] == exception => {
                    let (Node::Case(case), signal @ 1..) =
                        (&program.nodes[*rest], self.named_by(operands[1]))
                    else {
                        break;
                    };
                    let differs = case
                        .arms
                        .iter()
                        .find(|arm| arm.0 == 0)
                        .map(|arm| arm.1)
                        .or(case.default);
                    let Some(next) = differs.filter(|_| case.scrutinee == (*variable).into())
                    else {
                        break;
                    };
                    filter.caught |= signal;
                    next
                }
                Node::Jump { target, arguments } if arguments[..] == [exception] => {
                    let is_inner = matches!(survey.covariables[*target], Binding::Defined(group, _) if survey.contains(label.body, group));
                    let is_captured =
                        survey.captured.contains(handler) || survey.captured.contains(*target);
                    filter.outer =
                        (!is_inner && !is_captured && *target != program.exit).then_some(*target);
                    break;
                }
                _ => break,
            };
        }
        filter
    }
}
