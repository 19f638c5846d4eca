//! The reference machine: the rules of Figure 2, applied to the outermost command.
//!
//! A substitution is never carried out. Binders are unique, so it is an array with one register
//! for each, and a context that is put aside, by `μ` or by `•`, is closed over the registers that
//! it uses. Continuations thus live in the heap, and the machine has no stack.

mod captures;
mod external;
mod heap;
mod primitives;
mod structural;

use lfc_source::{Diagnostic, Span, deep};

use crate::formula::{Shape, Tag};
use crate::tables::{Covariable, Literal, Variable};
use crate::term::{
    Binder, Command, CommandId, Context, ContextId, Expression, Program, Value, ValueId,
};
use captures::Captures;
pub use external::{Datum, Host};
use heap::{Heap, Kind, Word};

/// Runs a checked program, and gives its exit status.
///
/// # Errors
/// If the program mentions a C function that `host` lacks, passes one of the `limits` with no way
/// to raise an exception, or does what has no meaning, such as reading outside an array.
pub fn run(program: &Program, host: &mut dyn Host, limits: Limits) -> Result<i32, Diagnostic> {
    external::refuse_missing(program, host)?;
    let captures = Captures::new(program);
    let mut machine = Machine {
        program,
        host,
        limits,
        registers: vec![Word::UNIT; captures.register_count()],
        captures: &captures,
        heap: Heap::default(),
        strings: vec![Word::UNIT; program.tables.strings.len()],
        stack_overflow: None,
        span: Span::NONE,
    };
    let Err(stop) = machine.run();
    match stop {
        Stop::Exit(status) => Ok(status as i32),
        Stop::Fault(message) => Err(Diagnostic::error(machine.span, message)),
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// How many calls may wait for their results before `Stack_overflow`.
    pub depth: u32,
    /// Of live data, in the machine's own layout.
    pub heap_bytes: usize,
    /// How many closed contexts may be entered.
    pub steps: u64,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            depth: 12_000_000,
            heap_bytes: 4 << 30,
            steps: u64::MAX,
        }
    }
}

enum Stop {
    Exit(i64),
    Fault(String),
}

type Step<T> = Result<T, Stop>;

#[cold]
fn stuck<T>(reason: &str) -> Step<T> {
    Err(Stop::Fault(format!("the machine is stuck: {reason}")))
}

/// Where a rule leads.
#[derive(Clone, Copy)]
enum Next {
    Command(CommandId),
    /// `⟨V◇ | e⟩` for a value and a closed context. No register is live.
    Deliver(Word, Word),
}

struct Machine<'a> {
    program: &'a Program,
    host: &'a mut dyn Host,
    limits: Limits,
    captures: &'a Captures,
    registers: Vec<Word>,
    heap: Heap,
    /// The literals that have been evaluated; the others are integers.
    strings: Vec<Word>,
    stack_overflow: Option<Word>,
    span: Span,
}

impl Machine<'_> {
    fn run(&mut self) -> Step<std::convert::Infallible> {
        let exit = self.heap.object(Kind::Exit, 0, &[Word::UNIT]);
        self.bind(Binder::Covariable(self.program.exit), exit);
        let mut next = Next::Command(self.program.entry);
        let mut steps = 0;
        loop {
            next = match next {
                Next::Command(command) => self.command(command)?,
                Next::Deliver(mut value, mut context) => {
                    steps += 1;
                    if steps > self.limits.steps {
                        return Err(Stop::Fault("the machine ran out of steps".to_owned()));
                    }
                    if self.heap.is_full() {
                        let fixed = self.strings.iter_mut().chain(&mut self.stack_overflow);
                        self.heap.collect(fixed.chain([&mut value, &mut context]));
                        self.make_room(self.heap.bytes())?;
                    }
                    self.deliver(value, context)?
                }
            };
        }
    }

    fn make_room(&self, bytes: usize) -> Step<()> {
        if bytes > self.limits.heap_bytes {
            return Err(Stop::Fault("the machine ran out of memory".to_owned()));
        }
        Ok(())
    }

    fn command(&mut self, command: CommandId) -> Step<Next> {
        let program = self.program;
        if !program.spans[command].is_none() {
            self.span = program.spans[command];
        }
        match &program.commands[command] {
            &Command::Cut(expression, context) => {
                let value = match &program.expressions[expression] {
                    // ⟨μα.c | e⟩ → c[e/α]
                    Expression::Mu(covariable, body) => {
                        let closed = self.close(context);
                        self.bind(Binder::Covariable(*covariable), closed);
                        return Ok(Next::Command(*body));
                    }
                    Expression::Value(value) => self.value(*value),
                    Expression::Primitive(primitive, operands) => {
                        let operands = self.values(operands);
                        self.primitive(*primitive, &operands)?
                    }
                };
                self.cut(value, context)
            }
            Command::RecursiveValues(group, rest) => {
                self.tie(
                    group
                        .iter()
                        .map(|&(name, context)| (Binder::Variable(name), context)),
                );
                Ok(Next::Command(*rest))
            }
            Command::RecursiveContexts(group, rest) => {
                self.tie(
                    group
                        .iter()
                        .map(|&(name, context)| (Binder::Covariable(name), context)),
                );
                Ok(Next::Command(*rest))
            }
            Command::Unreachable => stuck("it has come to `unreachable`"),
        }
    }

    /// `⟨V◇ | e⟩`, where the registers hold the substitution on `e`.
    fn cut(&mut self, value: Word, context: ContextId) -> Step<Next> {
        let program = self.program;
        Ok(match &program.contexts[context] {
            Context::Covariable(covariable) => Next::Deliver(value, self.covariable(*covariable)),
            // ⟨V◇ | μ̃x.c⟩ → c[V/x]
            Context::Bind(variable, body) => {
                self.bind(Binder::Variable(*variable), value);
                Next::Command(*body)
            }
            // ⟨(e•)◇ | μ̃α•.c⟩ → c[e/α]
            Context::Release(covariable, body) => {
                self.bind(Binder::Covariable(*covariable), value);
                Next::Command(*body)
            }
            // ⟨(V₁, V₂)◇ | μ̃(x₁, x₂).c⟩ → c[V₁/x₁, V₂/x₂]
            Context::Unpack(binders, body) => {
                for (index, &binder) in binders.iter().enumerate() {
                    self.bind(binder, self.heap.field(value, index)?);
                }
                if let [.., Binder::Covariable(result), Binder::Covariable(handler)] = binders[..]
                    && self.depth(self.covariable(result)) > self.limits.depth
                {
                    let Some(exception) = self.stack_overflow else {
                        return Err(Stop::Fault("stack overflow".to_owned()));
                    };
                    return Ok(Next::Deliver(exception, self.covariable(handler)));
                }
                Next::Command(*body)
            }
            // ⟨inl(V)◇ | μ̃[inl(x₁).c₁ | inr(x₂).c₂]⟩ → c₁[V/x₁]
            Context::Case {
                formula,
                arms,
                default,
            } => {
                let alternative = program
                    .tables
                    .formulas
                    .alternative_with_tag(*formula, self.heap.tag(value)?);
                match (
                    arms.iter().find(|arm| Some(arm.alternative) == alternative),
                    default,
                ) {
                    (Some(arm), _) => {
                        for &(index, variable) in &arm.fields {
                            self.bind(
                                Binder::Variable(variable),
                                self.heap.field(value, index as usize)?,
                            );
                        }
                        Next::Command(arm.body)
                    }
                    (None, Some(body)) if alternative.is_some() => Next::Command(*body),
                    (None, _) => return stuck("a case has met a value of another sum"),
                }
            }
            Context::Switch { arms, default } => {
                let key = value.to_int()?;
                Next::Command(
                    arms.iter()
                        .find(|arm| arm.0 == key)
                        .map_or(*default, |arm| arm.1),
                )
            }
            // ⟨(e•)◇ | μ̃α•.⟨V◇ | α⟩⟩ → ⟨V◇ | e⟩
            Context::Call(argument) => Next::Deliver(self.value(*argument), value),
            Context::Apply {
                arguments,
                result,
                handler,
            } => {
                let mut arguments = self.values(arguments);
                arguments.extend([self.close(*result), self.close(*handler)]);
                self.apply(value, arguments)?
            }
        })
    }

    fn deliver(&mut self, value: Word, closed: Word) -> Step<Next> {
        let (kind, tag, words) = self.heap.open(closed)?;
        match kind {
            Kind::Closure => {
                let context = ContextId::from_u32(tag);
                for (&register, &word) in self.captures.of(context).iter().zip(&words[1..]) {
                    self.registers[register as usize] = word;
                }
                self.cut(value, context)
            }
            Kind::Partial => {
                let arguments = self.heap.fields(value)?.into();
                self.apply(closed, arguments)
            }
            Kind::Surplus => self.apply(value, words[1..].into()),
            Kind::Exit => Err(Stop::Exit(value.to_int()?)),
            _ => stuck("what is called is not a function"),
        }
    }

    /// Curried application. `arguments` ends with the two continuations.
    fn apply(&mut self, mut function: Word, mut arguments: Words) -> Step<Next> {
        if let (Kind::Partial, _, [_, whole, earlier @ ..]) = self.heap.open(function)? {
            function = *whole;
            arguments.insert_from_slice(0, earlier);
        }
        let (kind, tag, _) = self.heap.open(function)?;
        let arity = if kind == Kind::Closure {
            self.captures.arity(ContextId::from_u32(tag))
        } else {
            0
        };
        let ([given @ .., result, handler], 1..) = (&arguments[..], arity) else {
            return stuck("what is applied is not a function with two continuations");
        };
        if given.len() < arity {
            let partial =
                self.heap
                    .object(Kind::Partial, 0, &[&[Word::UNIT, function], given].concat());
            return Ok(Next::Deliver(partial, *result));
        }
        if given.len() > arity {
            let depth = Word::int(i64::from(self.depth(*result)) + 1);
            let handler = *handler;
            let surplus =
                self.heap
                    .object(Kind::Surplus, 0, &[&[depth], &arguments[arity..]].concat());
            arguments.truncate(arity);
            arguments.extend([surplus, handler]);
        }
        Ok(Next::Deliver(self.heap.block(0, &arguments), function))
    }

    fn value(&mut self, value: ValueId) -> Word {
        let program = self.program;
        match &program.values[value] {
            Value::Variable(variable) => self.variable(*variable),
            Value::Literal(literal) => self.literal(*literal),
            Value::Tuple(components) => {
                let components = self.values(components);
                self.heap.block(0, &components)
            }
            Value::Inject(shape, fields) => {
                let fields = self.values(fields);
                self.construct(*shape, &fields)
            }
            Value::Reify(context) => self.close(*context),
            Value::Cast(inner, _) => deep(|| self.value(*inner)),
        }
    }

    fn values(&mut self, values: &[ValueId]) -> Words {
        let mut words = Words::new();
        for &value in values {
            words.push(match self.program.values[value] {
                Value::Tuple(_) | Value::Inject(..) => deep(|| self.value(value)),
                _ => self.value(value),
            });
        }
        words
    }

    fn literal(&mut self, literal: Literal) -> Word {
        match literal {
            Literal::Int(number) => Word::int(number),
            Literal::Int64(number) => self.heap.int64(number),
            Literal::Float(bits) => self.heap.float(f64::from_bits(bits)),
            Literal::Bytes(id) => {
                let string = &mut self.strings[id.as_u32() as usize];
                if string.is_int() {
                    *string = self.heap.bytes_of(self.program.tables.strings[id].to_vec());
                }
                *string
            }
        }
    }

    fn construct(&mut self, shape: Shape, fields: &[Word]) -> Word {
        let formulas = &self.program.tables.formulas;
        match formulas.tag(shape) {
            Tag::Immediate(number) => Word::int(number.into()),
            Tag::Block(tag) if formulas.is_float_record(shape) => {
                self.heap.object(Kind::Array, tag, fields)
            }
            Tag::Block(tag) => self.heap.block(tag, fields),
        }
    }

    /// `e[σ]`: a context with the values of its free names.
    fn close(&mut self, context: ContextId) -> Word {
        if let Context::Covariable(covariable) = self.program.contexts[context] {
            return self.covariable(covariable);
        }
        let closure = self.reserve(context);
        self.fill(closure, context);
        closure
    }

    fn tie(&mut self, group: impl Iterator<Item = (Binder, ContextId)> + Clone) {
        for (name, context) in group.clone() {
            let closure = self.reserve(context);
            self.bind(name, closure);
        }
        for (name, context) in group {
            self.fill(self.registers[self.captures.register(name)], context);
        }
    }

    fn reserve(&mut self, context: ContextId) -> Word {
        let size = 1 + self.captures.of(context).len();
        self.heap
            .filled(Kind::Closure, context.as_u32(), size, Word::UNIT)
    }

    /// A closure's first word is the length of the longest chain of covariables that it holds,
    /// which stands for the depth of a stack.
    fn fill(&mut self, closure: Word, context: ContextId) {
        let mut depth = 0;
        for (index, &register) in self.captures.of(context).iter().enumerate() {
            let word = self.registers[register as usize];
            if self.captures.is_covariable(register) {
                depth = depth.max(self.depth(word).saturating_add(1));
            }
            self.heap.initialise(closure, 1 + index, word);
        }
        self.heap.initialise(closure, 0, Word::int(depth.into()));
    }

    fn depth(&self, closed: Word) -> u32 {
        match self.heap.open(closed) {
            Ok((Kind::Closure | Kind::Surplus, _, [depth, ..])) => {
                depth.to_int().unwrap_or(0) as u32
            }
            _ => 0,
        }
    }

    fn bind(&mut self, binder: Binder, word: Word) {
        self.registers[self.captures.register(binder)] = word;
    }

    fn variable(&self, variable: Variable) -> Word {
        self.registers[self.captures.register(Binder::Variable(variable))]
    }

    fn covariable(&self, covariable: Covariable) -> Word {
        self.registers[self.captures.register(Binder::Covariable(covariable))]
    }
}

type Words = smallvec::SmallVec<[Word; 8]>;
