//! The free names of each context that the machine puts aside.

use cranelift_entity::{EntityRef, SecondaryMap};
use lfc_source::deep;

use crate::term::{Binder, Command, Context, ContextId, Expression, Program, Value};
use crate::walk::Part;

pub(super) struct Captures {
    /// Variables have the first registers, and covariables the rest.
    variable_count: usize,
    covariable_count: usize,
    free: SecondaryMap<ContextId, Vec<u32>>,
    arities: SecondaryMap<ContextId, u32>,
}

impl Captures {
    pub fn new(program: &Program) -> Captures {
        let captures = Captures {
            variable_count: program.tables.variables.len(),
            covariable_count: program.tables.covariables.len(),
            free: SecondaryMap::new(),
            arities: SecondaryMap::new(),
        };
        let mut analysis = Analysis {
            program,
            reach: vec![0; captures.register_count()],
            captures,
            open: Vec::new(),
        };
        analysis.visit(Part::Command(program.entry));
        analysis.captures
    }

    pub fn register_count(&self) -> usize {
        self.variable_count + self.covariable_count
    }

    pub fn register(&self, binder: Binder) -> usize {
        match binder {
            Binder::Variable(variable) => variable.index(),
            Binder::Covariable(covariable) => self.variable_count + covariable.index(),
        }
    }

    pub fn is_covariable(&self, register: u32) -> bool {
        register as usize >= self.variable_count
    }

    pub fn of(&self, context: ContextId) -> &[u32] {
        &self.free[context]
    }

    /// How many values the context takes before its two continuations; 0 if it is no function.
    pub fn arity(&self, context: ContextId) -> usize {
        self.arities[context] as usize
    }
}

struct Analysis<'a> {
    program: &'a Program,
    captures: Captures,
    /// The closed contexts around the current part, outermost first.
    open: Vec<ContextId>,
    /// For each register, how many of `open` are outside its binder or have captured it already.
    reach: Vec<usize>,
}

impl Analysis<'_> {
    fn visit(&mut self, part: Part) {
        let program = self.program;
        program.for_each_binder(part, |binder| {
            self.reach[self.captures.register(binder)] = self.open.len();
        });
        let mut closes_contexts = true;
        match part {
            Part::Command(command) => {
                if let Command::Cut(expression, _) = program.commands[command] {
                    closes_contexts = matches!(program.expressions[expression], Expression::Mu(..));
                }
            }
            Part::Value(value) => {
                if let Value::Variable(variable) = program.values[value] {
                    self.mention(Binder::Variable(variable));
                }
            }
            Part::Context(context) => {
                if let Context::Covariable(covariable) = program.contexts[context] {
                    self.mention(Binder::Covariable(covariable));
                }
            }
            Part::Expression(_) => {}
        }
        deep(|| {
            program.for_each_child(part, |child| match child {
                Part::Context(context) if closes_contexts => self.close(context),
                _ => self.visit(child),
            });
        });
    }

    fn close(&mut self, context: ContextId) {
        self.open.push(context);
        self.visit(Part::Context(context));
        self.open.pop();
        for &register in self.captures.of(context) {
            self.reach[register as usize] = self.open.len();
        }
        let tables = &self.program.tables;
        let width = |formula| tables.formulas.components(formula).len();
        let width = match &self.program.contexts[context] {
            Context::Unpack(binders, _) => binders.len(),
            Context::Bind(variable, _) => width(tables.variables[*variable].formula),
            Context::Covariable(covariable) => width(tables.covariables[*covariable].formula),
            _ => 0,
        };
        self.captures.arities[context] = width.saturating_sub(2) as u32;
    }

    fn mention(&mut self, binder: Binder) {
        let register = self.captures.register(binder);
        for &context in self.open.iter().skip(self.reach[register]) {
            self.captures.free[context].push(register as u32);
        }
        self.reach[register] = self.open.len();
    }
}
