//! Functions: `⟦λx₁…xₙ.M⟧ = (μ̃(x₁, …, xₙ, α•, η•).⟨⟦M⟧ | α⟩)•`.

use lfc_source::Symbol;
use lfoc::tables::Inlining;
use lfoc::term::{Arm, Binder, CommandId, Context, ContextId, Expression, Value};
use lfoc::{Covariable, Formula, Variable};
use ml_types::tree::{self, Function, Inline, Parameter};

use crate::builder::{Datum, StatementKind};
use crate::limits::ARITY;
use crate::{Lowerer, Site};

/// Lowers a function's body, given its parameters and its return continuation.
type Body<'b, 't> = Box<dyn FnOnce(&mut Lowerer<'t>, &[Datum], Covariable) -> CommandId + 'b>;

/// The binders of a function whose body is yet to be lowered.
pub(crate) struct Header {
    pub(crate) name: Variable,
    parameters: Vec<Variable>,
    /// The formulas of the parameters past [`ARITY`], which inner functions take.
    later: Vec<Formula>,
    result: Covariable,
    handler: Covariable,
}

impl<'t> Lowerer<'t> {
    pub(crate) fn function(&mut self, function: &'t Function, name: Symbol) -> Datum {
        let header = self.function_header(function);
        let variable = header.name;
        let context = self.inside(name, |this| this.function_body(function, header));
        self.name_function(variable, context)
    }

    /// A function of `arity` uniform parameters that the source does not write.
    pub(crate) fn closure(
        &mut self,
        arity: usize,
        body: impl FnOnce(&mut Self, &[Datum], Covariable) -> CommandId,
    ) -> Datum {
        self.closure_of(&vec![Formula::ANY; arity], Formula::ANY, body)
    }

    pub(crate) fn closure_of(
        &mut self,
        parameters: &[Formula],
        result: Formula,
        body: impl FnOnce(&mut Self, &[Datum], Covariable) -> CommandId,
    ) -> Datum {
        let header = self.header(parameters, result);
        let variable = header.name;
        let context = self.abstraction(header, Vec::new(), Box::new(body));
        self.name_function(variable, context)
    }

    pub(crate) fn function_header(&mut self, function: &Function) -> Header {
        let formula = |parameter: &Parameter| match parameter.default {
            Some(_) => Formula::ANY,
            None => self.formula(parameter.pattern.ty),
        };
        let parameters: Vec<Formula> = function.parameters.iter().map(formula).collect();
        let result = self.formula(function.body.ty);
        let header = self.header(&parameters, result);
        self.out.tables.variables[header.name].inlining = match function.inline {
            Inline::Default => Inlining::Default,
            Inline::Always => Inlining::Always,
            Inline::Never => Inlining::Never,
        };
        header
    }

    pub(crate) fn function_body(&mut self, function: &'t Function, header: Header) -> ContextId {
        let body = |this: &mut Self, arguments: &[Datum], result| {
            this.enter_function(function, arguments, result)
        };
        self.abstraction(header, Vec::new(), Box::new(body))
    }

    /// Matches the parameters against all the arguments, and runs the body.
    pub(crate) fn enter_function(
        &mut self,
        function: &'t Function,
        arguments: &[Datum],
        result: Covariable,
    ) -> CommandId {
        for (parameter, &argument) in function.parameters.iter().zip(arguments) {
            let argument = match &parameter.default {
                Some(default) => self.or_default(argument, default),
                None => argument,
            };
            let failure = (!parameter.exhaustive).then_some(parameter.span);
            self.bind_pattern(&parameter.pattern, argument, failure);
        }
        self.tail(&function.body, result)
    }

    fn header(&mut self, parameters: &[Formula], result: Formula) -> Header {
        let (first, later) = parameters.split_at(parameters.len().min(ARITY));
        let result = if later.is_empty() {
            result
        } else {
            Formula::ANY
        };
        let result = self.covariable("return", &[result]);
        let accepted = [self.out.tables.covariables[result].formula, Formula::ANY];
        let formula = self.out.tables.formulas.function(first, &accepted);
        Header {
            name: self.temporary(formula),
            parameters: first.iter().map(|&each| self.temporary(each)).collect(),
            later: later.to_vec(),
            result,
            handler: self.covariable("raise", &[Formula::ANY]),
        }
    }

    /// `μ̃(x₁, …, xₙ, α•, η•).c`, within the functions that took `arguments`.
    fn abstraction(
        &mut self,
        header: Header,
        mut arguments: Vec<Datum>,
        body: Body<'_, 't>,
    ) -> ContextId {
        arguments.extend(header.parameters.iter().map(|&each| self.datum(each)));
        let site = Site {
            handler: header.handler,
            is_toplevel: false,
            ..self.site
        };
        let command = self.at(site, |this| {
            this.block(|this| {
                if header.later.is_empty() {
                    return body(this, &arguments, header.result);
                }
                let inner = this.header(&header.later, Formula::ANY);
                let name = inner.name;
                let context = this.abstraction(inner, arguments, body);
                let inner = this.name_function(name, context);
                this.jump(header.result, &[inner])
            })
        });
        let parameters = header.parameters.into_iter().map(Binder::Variable);
        let binders = parameters.chain([header.result, header.handler].map(Binder::Covariable));
        self.out
            .context(Context::Unpack(binders.collect(), command))
    }

    /// `⟨e• | μ̃f.□⟩`
    fn name_function(&mut self, name: Variable, context: ContextId) -> Datum {
        let function = self.out.value(Value::Reify(context));
        self.emit(StatementKind::Let(name, Expression::Value(function)));
        self.datum(name)
    }

    /// The contents of the option `argument`, or else `default`.
    fn or_default(&mut self, argument: Datum, default: &'t tree::Expression) -> Datum {
        let formula = self.formula(default.ty);
        let option = self.shape(&self.program.predefined.option, 0).formula;
        self.capture(formula, |this, join| {
            let given = this.temporary(formula);
            let none = Arm {
                alternative: 0,
                fields: Vec::new(),
                body: this.block(|this| this.tail(default, join)),
            };
            let some = Arm {
                alternative: 1,
                fields: vec![(0, given)],
                body: this.block(|this| this.jump(join, &[this.datum(given)])),
            };
            let case = Context::Case {
                formula: option,
                arms: vec![none, some],
                default: None,
            };
            let argument = this.coerce(argument, option);
            this.cut(argument, case)
        })
    }
}
