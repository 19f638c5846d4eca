//! Tail recursion modulo a constructor, a sum or a product.
//!
//! ```text
//! f(V, μ̃r.⟨Cons(y, r) | α⟩)   →   let c = reserve Cons(y, _) in init(last, c); ⟨(first, c, V) | loop⟩
//! f(V, μ̃r.⟨y + r | α⟩)        →   ⟨(y + total, V) | loop⟩
//! ```
//!
//! A continuation that is entered twice must see an unchanged list, so a function that may capture
//! is left alone. Endless recursion must still overflow the stack: a loop that is not known to
//! descend into finite data counts its turns, and after many goes on in the original function.
//! A small function grows to at most three times its size.

mod steps;

use lfc_source::Span;
use lfoc::named::{Atom, Atoms, Case, Continuation, Function, Node, NodeId, Program, Sequence};
use lfoc::primitive::IntegerOperation;
use lfoc::{Covariable, Formula, Primitive, Variable};
use smallvec::smallvec;

use crate::analysis::capture::Captures;
use crate::analysis::survey::Survey;
use crate::copy::{Copier, Unchanged};
use crate::edit::{Edit, atoms};
use crate::{Rules, simplify};
use steps::{Chain, Steps, Wrapping};

const LARGEST: usize = 160;
const MOST_TURNS: i64 = 1 << 22;

pub fn modulo(program: &mut Program, rules: &mut Rules) {
    let survey = Survey::of(program);
    let captures = Captures::of(program, &survey);
    let may_have_cycles = survey.order.iter().any(|&node| {
        matches!(
            program.nodes[node],
            Node::Let {
                primitive: Primitive::Reserve(_),
                ..
            }
        )
    });
    // Inner functions first, so that an outer one is copied as it finally is.
    for &name in survey.functions.iter().rev() {
        let Some(function) = survey
            .function(program, name)
            .filter(|function| is_candidate(program, &survey, function))
        else {
            continue;
        };
        let steps = Steps::of(program, function);
        let Some(wrapping) = common_wrapping(program, &steps).filter(|_| {
            !captures.by_function(name) && program.preorder(function.body).len() <= LARGEST
        }) else {
            continue;
        };
        let (is_finite, function) = (
            !may_have_cycles && steps.descend(program, function),
            function.clone(),
        );
        rules.fire(if matches!(wrapping, Wrapping::Field(..)) {
            "modulo constructor"
        } else {
            "accumulator"
        });
        let original = (!is_finite).then(|| renamed_copy(program, &function));
        let span = program.spans[function.body];
        let body = Builder {
            program,
            wrapping,
            span,
            original: original.as_ref().map(|original| original.name),
        }
        .body(&function);
        if let Some(function) = survey.function_mut(program, name) {
            function.body = body;
        }
        original
            .into_iter()
            .for_each(|original| survey.add_beside(program, name, original));
    }
    if rules.total() > 0 {
        simplify::tidy(program, rules);
    }
}

fn is_candidate(program: &Program, survey: &Survey, function: &Function) -> bool {
    let returns_a_word = |&result: &Covariable| matches!(program.accepted(result)[..], [formula] if formula.is_uniform());
    survey.extent(function.body).len() <= LARGEST
        && function.continuations.first().is_some_and(returns_a_word)
        && survey
            .calls(program, function.name)
            .any(|(site, _)| survey.owner(site) == Some(function.name))
        && survey
            .calls(program, function.name)
            .all(|(_, call)| program.fits(call, function))
}

fn common_wrapping(program: &Program, steps: &Steps) -> Option<Wrapping> {
    let wrapping = steps.wrapped.first()?.2;
    let applies = match wrapping {
        Wrapping::Field(shape, index) => {
            !steps.has_other_recursion
                && program
                    .tables
                    .formulas
                    .field(shape, index as usize)
                    .formula
                    .is_uniform()
        }
        // Its result would have to be added to the total, and so it would cease to be a tail call.
        Wrapping::Arithmetic(_) => !steps.has_other_tail_call,
    };
    (applies && steps.wrapped.iter().all(|step| step.2 == wrapping)).then_some(wrapping)
}

/// A copy that calls itself.
fn renamed_copy(program: &mut Program, function: &Function) -> Function {
    let copy = Function {
        name: program.twin_function(function.name),
        ..Copier::new(program, &Unchanged).function(function)
    };
    for node in program.preorder(copy.body) {
        if let Node::Call(call) = &mut program.nodes[node]
            && call.callee == function.name.into()
        {
            call.callee = copy.name.into();
        }
    }
    copy
}

struct Builder<'a> {
    program: &'a mut Program,
    wrapping: Wrapping,
    span: Span,
    /// Where the loop goes on once it has used up its turns.
    original: Option<Variable>,
}

/// What the loop carries besides the function's parameters.
#[derive(Clone, Copy)]
struct State {
    /// The total, or the first block.
    result: Atom,
    /// The block whose field is still to be set.
    last: Atom,
    turns: Atom,
}

impl State {
    fn before(self, arguments: &[Atom]) -> Atoms {
        [self.result, self.last, self.turns]
            .iter()
            .chain(arguments)
            .copied()
            .collect()
    }
}

impl Builder<'_> {
    fn body(mut self, function: &Function) -> NodeId {
        let header = self.header(function);
        let rest = match self.wrapping {
            Wrapping::Arithmetic(operation) => {
                let neutral = Atom::int((operation == IntegerOperation::Multiply).into());
                let state = State {
                    result: neutral,
                    last: Atom::UNIT,
                    turns: Atom::int(MOST_TURNS),
                };
                self.program.jump(
                    header.name,
                    state.before(&atoms(&function.parameters)),
                    self.span,
                )
            }
            Wrapping::Field(..) => {
                for (site, label, _) in Steps::of(self.program, function).wrapped {
                    self.step(site, &label, function.continuations[0], header.name, None);
                }
                function.body
            }
        };
        self.program.add(
            Node::Continuations {
                group: vec![header],
                rest,
            },
            self.span,
        )
    }

    /// The loop: a copy of the function, in which a return completes the result.
    fn header(&mut self, function: &Function) -> Continuation {
        let copy = Copier::new(self.program, &Unchanged).function(function);
        let result = if matches!(self.wrapping, Wrapping::Field(..)) {
            Formula::ANY
        } else {
            Formula::INT
        };
        let own = [result, Formula::ANY, Formula::INT].map(|formula| self.program.fresh(formula));
        let state = State {
            result: own[0].into(),
            last: own[1].into(),
            turns: own[2].into(),
        };
        let mut header = self
            .program
            .continuation([&own[..], &copy.parameters].concat(), copy.body);
        let steps = Steps::of(self.program, &copy);
        for (site, label, _) in steps.wrapped {
            self.step(
                site,
                &label,
                copy.continuations[0],
                header.name,
                Some(state),
            );
        }
        for site in steps.tail_calls {
            let arguments: Atoms = self.program.nodes[site].atoms().skip(1).collect();
            self.program.nodes[site] = Node::Jump {
                target: header.name,
                arguments: state.before(&arguments),
            };
        }
        if let Some(original) = self.original {
            let exhausted = self.program.call(
                original,
                atoms(&copy.parameters),
                copy.continuations.clone(),
                self.span,
            );
            let case = Case {
                scrutinee: state.turns,
                formula: Formula::INT,
                arms: vec![(0, exhausted)],
                default: Some(header.body),
            };
            header.body = self.program.add(Node::Case(case), self.span);
        }
        let exits = copy
            .continuations
            .iter()
            .zip(&function.continuations)
            .enumerate();
        let group = exits
            .map(|(index, (&inner, &outer))| self.exit(inner, outer, (index == 0).then_some(state)))
            .collect();
        header.body = self.program.add(
            Node::Continuations {
                group,
                rest: header.body,
            },
            self.span,
        );
        header
    }

    fn exit(
        &mut self,
        name: Covariable,
        target: Covariable,
        completed: Option<State>,
    ) -> Continuation {
        let parameters = self.program.parameters_like(name);
        let (mut before, mut arguments) = (Sequence::default(), atoms(&parameters));
        if let Some(state) = completed {
            arguments = smallvec![self.combine(&mut before, state, arguments[0])];
        }
        Continuation {
            name,
            parameters,
            body: before.finish_with(self.program, Node::Jump { target, arguments }, self.span),
        }
    }

    /// Puts a value where the recursive call's result belongs, and gives the whole result.
    fn combine(&mut self, before: &mut Sequence, state: State, value: Atom) -> Atom {
        match self.wrapping {
            Wrapping::Arithmetic(operation) => self.program.compute(
                before,
                Primitive::Int(operation),
                &[state.result, value],
                self.span,
            ),
            Wrapping::Field(shape, index) => {
                self.program.compute(
                    before,
                    Primitive::Initialise(shape, index),
                    &[state.last, value],
                    self.span,
                );
                state.result
            }
        }
    }

    /// Replaces a wrapped call by its wrapping and then a turn of the loop.
    fn step(
        &mut self,
        site: NodeId,
        label: &Continuation,
        result: Covariable,
        header: Covariable,
        state: Option<State>,
    ) {
        let mut label = Copier::new(self.program, &Unchanged).continuation(label);
        let Some(chain) = Chain::of(self.program, &label, result) else {
            return;
        };
        let mut before = Sequence::default();
        let mut next = State {
            result: chain.value,
            last: Atom::UNIT,
            turns: Atom::int(MOST_TURNS),
        };
        let mut hole = state.map_or(Atom::UNIT, |state| state.result);
        if let Wrapping::Field(shape, _) = self.wrapping
            && let Node::Let {
                variable,
                primitive,
                ..
            } = &mut self.program.nodes[chain.innermost]
        {
            (*primitive, next.last, hole) =
                (Primitive::Reserve(shape), (*variable).into(), Atom::UNIT);
            next.result = state.map_or(chain.value, |state| {
                self.combine(&mut before, state, chain.value)
            });
        }
        if let Some(state) = state {
            next.turns = self.program.compute(
                &mut before,
                Primitive::Int(IntegerOperation::Add),
                &[state.turns, Atom::int(-1)],
                self.span,
            );
        }
        let arguments: Atoms = self.program.nodes[site].atoms().skip(1).collect();
        self.program.nodes[chain.last] = Node::Jump {
            target: header,
            arguments: next.before(&arguments),
        };
        self.program.prepend(chain.last, before);
        label.name = self.program.label(&label.parameters);
        let rest = self.program.jump(label.name, smallvec![hole], self.span);
        self.program.nodes[site] = Node::Continuations {
            group: vec![label],
            rest,
        };
    }
}
