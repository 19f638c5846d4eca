//! Commands and contexts, with the sugar that keeps chains flat.

use lfc_source::Span;

use super::Printer;
use crate::formula::{Formula, Shape};
use crate::infer;
use crate::tables::Variable;
use crate::term::{
    Arm, Binder, Command, CommandId, Context, ContextId, Expression, ExpressionId, Value,
};
use crate::walk::branches;

/// An arm of a wider alternative numbers the fields that it names, if it skips most of them.
const WIDEST_LISTED_ALTERNATIVE: usize = 8;

/// Whether a part is large enough, beside the others, to be written last and unindented.
fn dominates(size: u32, others: u32) -> bool {
    size > 2 * others + 3
}

impl Printer<'_> {
    /// Writes a command, each link of a chain on its own line.
    pub(super) fn command(&mut self, first: CommandId) {
        self.scoped(|printer| {
            let mut command = first;
            while let Some(rest) = printer.link(command) {
                printer.end_line();
                command = rest;
            }
        });
    }

    /// The command after a binder: on the same line if it is simple, or else below and indented.
    pub(super) fn body(&mut self, body: CommandId) {
        if self.survey.command_sizes[body] == 1 {
            self.write(" ");
            return self.command(body);
        }
        self.end_line();
        self.depth += 1;
        self.command(body);
        self.depth -= 1;
    }

    /// Writes a command up to the rest of its chain, if it has one.
    fn link(&mut self, command: CommandId) -> Option<CommandId> {
        let program = self.program;
        let span = program.spans[command];
        self.locate(span);
        match &program.commands[command] {
            Command::Cut(expression, context) => self.cut(*expression, *context, span),
            Command::RecursiveValues(group, rest) => {
                let names: Vec<String> = group
                    .iter()
                    .map(|each| self.declare_variable(each.0))
                    .collect();
                for (index, (&(variable, context), name)) in group.iter().zip(names).enumerate() {
                    self.section(variable, span, |printer| {
                        printer.write(if index == 0 { "rec " } else { "and " });
                        printer.write(name);
                        printer.function(variable, context);
                        if index + 1 == group.len() {
                            printer.close_definition(printer.survey.context_sizes[context]);
                        }
                    });
                }
                Some(*rest)
            }
            Command::RecursiveContexts(group, rest) => {
                let names: Vec<String> = group
                    .iter()
                    .map(|each| self.declare_covariable(each.0))
                    .collect();
                for (index, (&(covariable, context), name)) in group.iter().zip(names).enumerate() {
                    self.write(if index == 0 {
                        "rec label "
                    } else {
                        "and label "
                    });
                    self.write(name);
                    self.label(self.accepted(covariable), context);
                    if index + 1 == group.len() {
                        self.close_definition(self.survey.context_sizes[context]);
                    }
                    self.end_line();
                }
                Some(*rest)
            }
            Command::Unreachable => {
                self.write("unreachable");
                None
            }
        }
    }

    fn cut(
        &mut self,
        expression: ExpressionId,
        context: ContextId,
        span: Span,
    ) -> Option<CommandId> {
        let program = self.program;
        let context_size = self.survey.context_sizes[context];
        if let Expression::Mu(covariable, body) = program.expressions[expression]
            && context_size > 0
            && dominates(self.survey.command_sizes[body], context_size)
        {
            let name = self.declare_covariable(covariable);
            self.write(format!("let label {name}"));
            self.label(self.accepted(covariable), context);
            self.close_definition(context_size);
            return Some(body);
        }
        let formula = self.typed.expression_formula(expression);
        match program.contexts[context] {
            Context::Bind(variable, rest) => {
                self.definition(variable, expression, formula, span);
                return Some(rest);
            }
            Context::Release(_, rest) | Context::Unpack(_, rest) => {
                self.write("let ");
                self.pattern(context, formula, false);
                self.defined_as(expression, Formula::ANY);
                return Some(rest);
            }
            Context::Case { .. } | Context::Switch { .. } => {
                let mut all = branches(&program.contexts[context]);
                let size = |index: &usize| self.survey.command_sizes[all[*index].1];
                if let Some(largest) = (0..all.len()).max_by_key(size)
                    && dominates(size(&largest), context_size - size(&largest))
                {
                    let last = all.remove(largest);
                    self.write("case ");
                    self.expression(expression, Formula::ANY);
                    self.write(" of");
                    self.case_annotation(context, formula);
                    self.write(" ");
                    self.arms(context, &all);
                    self.write(" else ");
                    self.arm_pattern(context, last.0);
                    return Some(last.1);
                }
            }
            _ => {}
        }
        self.write(self.symbols.open);
        self.expression(expression, Formula::ANY);
        self.write(" | ");
        self.context(context, formula);
        self.write(self.symbols.close);
        None
    }

    /// `let x = v in`, or `let f(x, α•) = c in`.
    fn definition(
        &mut self,
        variable: Variable,
        expression: ExpressionId,
        formula: Formula,
        span: Span,
    ) {
        let program = self.program;
        let info = &program.tables.variables[variable];
        if let Expression::Value(value) = program.expressions[expression]
            && let Value::Reify(context) = program.values[value]
            && self.binder_body(context).is_some()
        {
            return self.section(variable, span, |printer| {
                let name = printer.declare_variable(variable);
                printer.write(format!("let {name}"));
                printer.function(variable, context);
                printer.close_definition(printer.survey.context_sizes[context]);
            });
        }
        // The formula of a `μ` reads best on the variable, from which the parser takes it.
        let is_mu = matches!(program.expressions[expression], Expression::Mu(..));
        let inferred = if is_mu && formula == info.formula {
            Formula::ANY
        } else {
            formula
        };
        self.write("let ");
        self.binder(Binder::Variable(variable), inferred);
        self.defined_as(expression, info.formula);
    }

    fn defined_as(&mut self, expression: ExpressionId, inferred: Formula) {
        self.write(" = ");
        self.expression(expression, inferred);
        if self.line_depth > self.depth {
            self.end_line();
        }
        self.write(if self.line.is_empty() { "in" } else { " in" });
    }

    /// Writes the lines of a definition, in a section of their own if it is an outermost one.
    fn section(&mut self, variable: Variable, span: Span, write: impl FnOnce(&mut Self)) {
        let info = &self.program.tables.variables[variable];
        let origin = if info.span.is_none() { span } else { info.span };
        let is_outermost = !std::mem::replace(&mut self.is_in_section, true);
        if is_outermost {
            self.listing.section(info.name.as_str(), origin);
        }
        self.locate(origin);
        write(self);
        self.end_line();
        if is_outermost {
            self.is_in_section = false;
            self.listing.section("", Span::NONE);
        }
    }

    fn close_definition(&mut self, size: u32) {
        if size > 1 {
            self.end_line();
        }
        self.write(if self.line.is_empty() { "in" } else { " in" });
    }

    /// What follows the name of a variable that is bound to `context•`.
    fn function(&mut self, variable: Variable, context: ContextId) {
        let formula = self.program.tables.variables[variable].formula;
        let accepted = self.typed.context_formula(context);
        let inferred = self.typed.tables.formulas.not(accepted);
        if !self.abstraction(context, formula, inferred) {
            self.annotation(formula, Formula::ANY);
            self.write(" = ");
            self.reified(context);
        }
    }

    /// What follows the name of a covariable that is bound to `context`.
    fn label(&mut self, formula: Formula, context: ContextId) {
        let inferred = self.typed.context_formula(context);
        if !self.abstraction(context, formula, inferred) {
            self.annotation(formula, Formula::ANY);
            self.write(" = ");
            self.context(context, formula);
        }
    }

    /// `(x, α•) as P = c`, if the context is a binder.
    fn abstraction(&mut self, context: ContextId, formula: Formula, inferred: Formula) -> bool {
        let Some(body) = self.binder_body(context) else {
            return false;
        };
        self.scoped(|printer| {
            printer.pattern(context, Formula::ANY, true);
            if formula != inferred {
                printer.formula(" as ", formula);
            }
            printer.write(" =");
            printer.body(body);
        });
        true
    }

    fn binder_body(&self, context: ContextId) -> Option<CommandId> {
        match self.program.contexts[context] {
            Context::Bind(_, body) | Context::Release(_, body) | Context::Unpack(_, body) => {
                Some(body)
            }
            _ => None,
        }
    }

    /// The binders of a context, for a value of the formula `whole`.
    fn pattern(&mut self, context: ContextId, whole: Formula, is_parenthesised: bool) {
        let only = match &self.program.contexts[context] {
            Context::Bind(variable, _) => Binder::Variable(*variable),
            Context::Release(covariable, _) => Binder::Covariable(*covariable),
            Context::Unpack(binders, _) => {
                self.write("(");
                self.separated(binders.iter().enumerate(), |printer, (index, &binder)| {
                    let formulas = &printer.typed.tables.formulas;
                    printer.binder(
                        binder,
                        infer::component(formulas, whole, index, binders.len()),
                    );
                });
                return self.write(if binders.len() == 1 { ",)" } else { ")" });
            }
            _ => return,
        };
        self.write(if is_parenthesised { "(" } else { "" });
        self.binder(only, whole);
        self.write(if is_parenthesised { ")" } else { "" });
    }

    /// `inferred` is the formula of the expression that the context is cut against, or `any`.
    pub(super) fn context(&mut self, context: ContextId, inferred: Formula) {
        let program = self.program;
        let term = &program.contexts[context];
        self.scoped(|printer| match term {
            Context::Covariable(covariable) => {
                let base = program.tables.covariables[*covariable].name;
                printer.write(printer.covariables.name(*covariable, base));
            }
            Context::Bind(_, body) | Context::Release(_, body) | Context::Unpack(_, body) => {
                let symbols = printer.symbols;
                let is_tuple = matches!(term, Context::Unpack(..));
                printer.write(if is_tuple {
                    symbols.mu_tilde
                } else {
                    symbols.mu_tilde_name
                });
                printer.pattern(context, inferred, false);
                printer.write(".");
                printer.body(*body);
            }
            Context::Case { .. } | Context::Switch { .. } => {
                printer.write(printer.symbols.mu_tilde);
                if printer.case_annotation(context, inferred) {
                    printer.write(" ");
                }
                printer.arms(context, &branches(term));
            }
            Context::Call(argument) => {
                printer.write("call");
                match program.values[*argument] {
                    Value::Tuple(_) => printer.value(*argument),
                    _ => printer.arguments(&[*argument]),
                }
            }
            Context::Apply {
                arguments,
                result,
                handler,
            } => {
                printer.write("apply(");
                printer.separated(arguments.iter().copied(), Self::value);
                printer.write("; ");
                printer.separated([*result, *handler], |printer, each| {
                    printer.context(each, Formula::ANY)
                });
                printer.write(")");
            }
        });
    }

    /// Writes the formula of a case, unless the value that it examines or its patterns tell it.
    fn case_annotation(&mut self, context: ContextId, inferred: Formula) -> bool {
        let formulas = &self.typed.tables.formulas;
        let (formula, is_told) = match &self.program.contexts[context] {
            Context::Case { formula, arms, .. } => {
                let names = &self.survey.formulas;
                let is_unique = |arm: &Arm| {
                    names.is_unique(
                        names.constructor(formulas, Shape::new(*formula, arm.alternative)),
                    )
                };
                let is_told = !arms.is_empty() && arms.iter().all(is_unique);
                (*formula, is_told && formulas.sum(inferred).is_none())
            }
            Context::Switch { arms, .. } => (Formula::INT, !arms.is_empty()),
            _ => return false,
        };
        let is_needed = formula != inferred && !is_told;
        if is_needed {
            self.formula(": ", formula);
        }
        is_needed
    }

    fn arms(&mut self, context: ContextId, arms: &[(Option<usize>, CommandId)]) {
        let size: u32 = arms
            .iter()
            .map(|arm| self.survey.command_sizes[arm.1])
            .sum();
        let is_short = size <= 2 && size as usize == arms.len();
        self.write("[");
        for (index, &(position, body)) in arms.iter().enumerate() {
            if !is_short {
                self.end_line();
                self.write("| ");
            } else if index > 0 {
                self.write(" | ");
            }
            self.scoped(|printer| {
                printer.arm_pattern(context, position);
                printer.body(body);
            });
        }
        if !is_short {
            self.end_line();
        }
        self.write("]");
    }

    fn arm_pattern(&mut self, context: ContextId, position: Option<usize>) {
        match (&self.program.contexts[context], position) {
            (Context::Switch { arms, .. }, Some(position)) => {
                self.write(arms[position].0.to_string())
            }
            (Context::Case { formula, arms, .. }, Some(position)) => {
                self.constructor_pattern(*formula, &arms[position]);
            }
            _ => self.write("_"),
        }
        self.write(".");
    }

    fn constructor_pattern(&mut self, formula: Formula, arm: &Arm) {
        let formulas = &self.program.tables.formulas;
        let shape = Shape::new(formula, arm.alternative);
        self.write(
            self.survey
                .formulas
                .constructor(formulas, shape)
                .to_string(),
        );
        if arm.fields.is_empty() {
            return;
        }
        let alternative = formulas
            .sum(formula)
            .and_then(|sum| sum.alternatives.get(arm.alternative as usize));
        let fields = alternative.map_or(&[][..], |alternative| &alternative.fields);
        let bind = |printer: &mut Self, &(index, variable): &(u32, Variable)| {
            // A bare `_` would skip the field.
            let name = printer.declare_variable(variable);
            printer.write(if name == "_" { "`_`" } else { &name });
            let inferred = fields
                .get(index as usize)
                .map_or(Formula::ANY, |field| field.formula);
            printer.annotation(printer.program.tables.variables[variable].formula, inferred);
        };
        self.write("(");
        if fields.len() > WIDEST_LISTED_ALTERNATIVE.max(2 * arm.fields.len()) {
            self.separated(&arm.fields, |printer, field| {
                printer.write(format!("{} = ", field.0));
                bind(printer, field);
            });
        } else {
            let mut named = arm.fields.iter().peekable();
            self.separated(0..fields.len() as u32, |printer, index| {
                match named.next_if(|field| field.0 == index) {
                    Some(field) => bind(printer, field),
                    None => printer.write("_"),
                }
            });
        }
        self.write(")");
    }
}
