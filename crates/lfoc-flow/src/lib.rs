//! Which functions each call may enter: an inclusion-based analysis of the whole program (0CFA, after
//! Shivers, *Control-flow analysis of higher-order languages*, 1991).
//!
//! It follows closures through calls, partial applications, blocks and arrays, with one abstract
//! block for each place of allocation. An immutable block is followed only once something is found
//! in it, so most data costs nothing.

mod analysis;
mod solver;

use cranelift_entity::EntitySet;
use lfoc::Variable;
use lfoc::named::{NodeId, Program};

pub struct Flow {
    /// Every application that can happen, each once.
    pub applications: Vec<Application>,
    /// The functions with a parameter that may lead to a closure.
    pub higher_order: EntitySet<Variable>,
}

/// A call gives its arguments, from `start` on, to a function that already holds `held` of its own.
/// Both are 0 unless calls are curried.
#[derive(Clone, Copy)]
pub struct Application {
    pub call: NodeId,
    pub start: usize,
    pub callee: Variable,
    pub held: usize,
    /// How many arguments the function still needs.
    pub wanted: usize,
    /// How many the call has left. With fewer than are wanted, the function is not entered.
    pub given: usize,
}

/// The work that the analysis may do, whatever the program and for each of its nodes.
const BASE_BUDGET: usize = 1_000_000;
const BUDGET_PER_NODE: usize = 30;

/// `order` is the program's [`Program::preorder`]. The analysis is cubic at worst, so it gives up
/// past a budget in proportion to the program.
pub fn analyse(program: &Program, order: &[NodeId]) -> Option<Flow> {
    analysis::run(program, order, BASE_BUDGET + BUDGET_PER_NODE * order.len())
}
