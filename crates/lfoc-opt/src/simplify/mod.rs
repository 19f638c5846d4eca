//! The reduction and η rules of L_foc, constant folding and inlining, in one walk from the root.
//!
//! The walk rewrites nodes in place under a substitution. A function or continuation with one
//! use is not walked where it is defined: it waits, and its body moves to that use. So each node
//! is visited once, and a round takes linear time. Use counts are kept as upper bounds; what they
//! miss, the next round finds.

mod calls;
mod cases;
mod comparisons;
mod facts;
mod inlining;
mod jumps;
mod lets;
mod numbers;
mod objects;

use cranelift_entity::SecondaryMap;
use lfc_source::deep;
use lfoc::named::{Atom, Atoms, Node, NodeId, Program, Sequence};
use lfoc::{Covariable, Formula, Primitive, Variable};

use crate::Rules;
use crate::analysis::census::Census;
use crate::analysis::{identity, precision};
use crate::compact::compact;
use crate::copy::FreeNames;
use calls::KnownFunction;
use facts::{Facts, Memory};
use inlining::Budget;
use jumps::Label;

/// Real programs settle in three or four rounds. The limit keeps the pass linear on the others.
const MOST_ROUNDS: usize = 12;

/// The rules that never copy code.
pub fn reduce(program: &mut Program, rules: &mut Rules) {
    let size = simplify(program, rules, MOST_ROUNDS, |_| Budget::NONE);
    compact(program, size);
}

/// For a pass that holds on to variables, which the others may renumber.
pub fn reduce_keeping_names(program: &mut Program, rules: &mut Rules) {
    simplify(program, rules, MOST_ROUNDS, |_| Budget::NONE);
}

/// The same, and small functions and continuations are copied to their uses.
pub fn inline(program: &mut Program, rules: &mut Rules) {
    let size = simplify(program, rules, 3, Budget::for_program_of);
    compact(program, size);
}

/// Clears away the redexes that another pass has made.
pub fn tidy(program: &mut Program, rules: &mut Rules) {
    let size = simplify(program, rules, 1, |_| Budget::NONE);
    compact(program, size);
}

/// Gives the size of the result.
fn simplify(
    program: &mut Program,
    rules: &mut Rules,
    most_rounds: usize,
    budget: fn(u32) -> Budget,
) -> usize {
    let mut census = Census::of(program);
    let mut budget = budget(census.size);
    let may_share_blocks = !identity::is_observed(program);
    for _ in 0..most_rounds {
        rules.add("dead code", census.removed);
        let fired = rules.total();
        let entry = program.entry;
        let mut simplifier = Simplifier {
            program,
            rules,
            census,
            budget,
            may_share_blocks,
            substitution: Substitution::default(),
            definitions: SecondaryMap::new(),
            homes: SecondaryMap::new(),
            functions: Vec::new(),
            label_indices: SecondaryMap::new(),
            labels: Vec::new(),
            facts: Facts::default(),
            place: Place::default(),
            function_size: 0,
            last_id: 0,
        };
        let entry = simplifier.tree(entry);
        budget = simplifier.budget;
        program.entry = entry;
        census = Census::of(program);
        if rules.total() == fired && census.removed == 0 {
            break;
        }
    }
    rules.add("dead code", census.removed);
    census.size as usize
}

struct Simplifier<'a> {
    program: &'a mut Program,
    rules: &'a mut Rules,
    census: Census,
    budget: Budget,
    may_share_blocks: bool,
    substitution: Substitution,
    definitions: SecondaryMap<Variable, Definition>,
    homes: SecondaryMap<Variable, Home>,
    functions: Vec<KnownFunction>,
    label_indices: SecondaryMap<Covariable, Option<usize>>,
    labels: Vec<Label>,
    facts: Facts,
    place: Place,
    /// The nodes kept so far in the function that is being walked.
    function_size: u32,
    last_id: u32,
}

#[derive(Default)]
struct Substitution {
    atoms: SecondaryMap<Variable, Option<Atom>>,
    covariables: SecondaryMap<Covariable, Option<Covariable>>,
}

impl FreeNames for Substitution {
    fn atom(&self, variable: Variable) -> Atom {
        self.atoms[variable].unwrap_or(Atom::Variable(variable))
    }

    fn covariable(&self, covariable: Covariable) -> Covariable {
        self.covariables[covariable].unwrap_or(covariable)
    }
}

#[derive(Clone, Copy, Default)]
enum Definition {
    #[default]
    Unknown,
    /// A `Let` that has been walked.
    Let(NodeId),
    Function(usize),
}

/// Where a variable is bound.
#[derive(Clone, Copy, Default, PartialEq)]
struct Home {
    function: u32,
    /// A stretch of code with no branch or call in it.
    block: u32,
}

/// Where the walk stands.
#[derive(Clone, Copy, Default)]
struct Place {
    home: Home,
    /// The innermost function or loop.
    repeated: u32,
    memory: Memory,
    /// How many copied bodies enclose this one.
    inlining_depth: u32,
}

enum Step {
    /// The node is dealt with, and this tree, not yet walked, follows it.
    Next(NodeId),
    /// This tree, walked, takes the node's place.
    Done(NodeId),
}

impl Simplifier<'_> {
    fn tree(&mut self, root: NodeId) -> NodeId {
        let (place, mark) = (self.place, self.facts.mark());
        let mut before = Sequence::default();
        let mut node = root;
        let last = deep(|| {
            loop {
                match self.step(node, &mut before) {
                    Step::Next(next) => node = next,
                    Step::Done(last) => return last,
                }
            }
        });
        self.facts.forget_since(mark);
        self.place = place;
        before.finish(self.program, last)
    }

    fn step(&mut self, id: NodeId, before: &mut Sequence) -> Step {
        let mut node = std::mem::take(&mut self.program.nodes[id]);
        for atom in node.atoms_mut() {
            *atom = self.resolve(*atom);
        }
        for covariable in node.covariables_mut() {
            *covariable = self.substitution.covariable(*covariable);
        }
        match node {
            Node::Let {
                variable,
                primitive,
                operands,
                rest,
            } => {
                self.binding(before, id, variable, primitive, operands);
                Step::Next(rest)
            }
            Node::Functions { group, rest } => self.define_functions(id, group, rest),
            Node::Continuations { group, rest } => self.define_continuations(id, group, rest),
            Node::Jump { target, arguments } => self.jump(id, target, arguments),
            Node::Call(call) => self.call(id, call),
            Node::Case(case) => self.case(before, id, case),
            Node::Unreachable => Step::Done(id),
        }
    }

    fn keep(&mut self, id: NodeId, node: Node) -> NodeId {
        self.function_size += 1;
        self.program.nodes[id] = node;
        id
    }

    fn resolve(&self, atom: Atom) -> Atom {
        atom.variable()
            .map_or(atom, |variable| self.substitution.atom(variable))
    }

    /// `⟨V | μ̃x.c⟩ → c[V/x]`
    fn substitute(&mut self, variable: Variable, atom: Atom) {
        self.substitution.atoms[variable] = Some(atom);
        if let Atom::Variable(other) = atom {
            self.census.uses[other] =
                self.census.uses[other].saturating_add(self.census.uses[variable]);
            self.learn_formula(atom, self.program.formula(variable));
            self.program.inherit_lifetime(other, variable);
        }
    }

    /// `⟨(V₁, V₂) | μ̃(x₁, x₂).c⟩ → c[V₁/x₁, V₂/x₂]`, where the tuple itself is dropped.
    fn pass_arguments(&mut self, parameters: &[Variable], arguments: &[Atom]) {
        for (&parameter, &argument) in parameters.iter().zip(arguments) {
            self.substitute(parameter, argument);
            self.forget_use(argument);
        }
    }

    /// `⟨μα.c | β⟩ → c[β/α]`, where this use of `β` is dropped.
    fn substitute_covariable(&mut self, covariable: Covariable, other: Covariable) {
        self.substitution.covariables[covariable] = Some(other);
        let uses = &mut self.census.covariable_uses;
        uses[other] = uses[other]
            .saturating_add(uses[covariable])
            .saturating_sub(1);
    }

    fn forget_use(&mut self, atom: Atom) {
        if let Atom::Variable(variable) = atom {
            self.census.uses[variable] = self.census.uses[variable].saturating_sub(1);
        }
    }

    /// A use tells a variable's formula only if control must pass from its binder to that use:
    /// beyond a case, a type equation may hold that does not hold at the binder.
    fn learn_formula(&mut self, atom: Atom, formula: Formula) {
        if let Atom::Variable(variable) = atom
            && self.homes[variable] == self.place.home
        {
            precision::sharpen(self.program, variable, formula);
        }
    }

    fn definition(&self, atom: Atom) -> Option<(Primitive, &Atoms)> {
        let Definition::Let(node) = self.definitions[atom.variable()?] else {
            return None;
        };
        match &self.program.nodes[node] {
            Node::Let {
                primitive,
                operands,
                ..
            } => Some((*primitive, operands)),
            _ => None,
        }
    }

    fn formula(&self, atom: Atom) -> Formula {
        atom.formula(&self.program.tables)
    }

    fn new_id(&mut self) -> u32 {
        self.last_id += 1;
        self.last_id
    }

    fn enter_block(&mut self, parameters: &[Variable]) {
        self.place.home.block = self.new_id();
        for &parameter in parameters {
            self.homes[parameter] = self.place.home;
        }
    }

    /// Counts a tree made during the walk, which goes on with it.
    fn proceed_with(&mut self, tree: NodeId) -> Step {
        Step::Next(self.census.add(self.program, tree))
    }
}
