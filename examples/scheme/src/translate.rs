//! Scheme to L_foc, by the call-by-value encoding. Every value has the formula `value` of
//! `runtime.lfoc`, and every variable is a `cell`, which the optimiser removes where it can.

use lfoc_driver::lfoc::term::{
    Arm, Binder, Command, CommandId, Context, Expression, Value, ValueId,
};
use lfoc_driver::lfoc::{Covariable, Formula, Literal, Primitive, Program, Shape, Variable};
use lfoc_driver::{Diagnostic, Span, Symbol};

use crate::expand::{Kind, Term};
use crate::read::{Datum, Form};

/// `program` is the runtime, `rec functions in unreachable`. The term takes the place of its end.
pub fn translate(program: Program, term: &Term) -> Result<Program, Diagnostic> {
    let formulas = &program.tables.formulas;
    let sum = |name: &str| {
        formulas.all().find(|&each| {
            formulas
                .sum(each)
                .is_some_and(|sum| sum.name == Some(name.into()))
        })
    };
    let (value, cell) = sum("value")
        .zip(sum("cell"))
        .expect("the runtime declares both");
    let Command::RecursiveValues(group, end) = program.commands[program.entry].clone() else {
        unreachable!("the runtime is one group of functions");
    };
    let mut translator = Translator {
        program,
        value,
        cell: Shape::new(cell, 0),
        functions: group.iter().map(|each| each.0).collect(),
        scope: Vec::new(),
        span: Span::NONE,
    };
    let status = Context::Call(translator.program.value(Value::Literal(Literal::Int(0))));
    let halt = translator.cut(Value::Variable(translator.runtime("halt")), status);
    let result = translator.variable("result".into());
    let main = translator.bind(term, result, halt)?;
    translator.program.commands[end] = translator.program.commands[main].clone();
    Ok(translator.program)
}

struct Translator {
    program: Program,
    value: Formula,
    cell: Shape,
    /// Those of the runtime.
    functions: Vec<Variable>,
    /// The cell of each name, innermost last.
    scope: Vec<(Symbol, Variable)>,
    span: Span,
}

type Translated = Result<CommandId, Diagnostic>;

impl Translator {
    /// `⟨⟦term⟧ | k⟩`
    fn term(&mut self, term: &Term, k: Covariable) -> Translated {
        let (outer_span, outer_scope) = (
            std::mem::replace(&mut self.span, term.span),
            self.scope.len(),
        );
        let command = match &term.kind {
            Kind::Quote(datum) => {
                let constant = self.constant(datum);
                self.cut(constant, Context::Covariable(k))
            }
            Kind::Name(name) => {
                let cell = self.cell_of(*name)?;
                self.primitive(
                    Primitive::Field(self.cell, 0),
                    [cell],
                    Context::Covariable(k),
                )
            }
            Kind::Set(name, new) => {
                let (cell, x) = (self.cell_of(*name)?, self.variable(*name));
                let (done, rest) = (
                    self.program.tables.variable("_".into(), Formula::UNIT),
                    self.void(k),
                );
                let store = self.primitive(
                    Primitive::SetField(self.cell, 0),
                    [cell, x],
                    Context::Bind(done, rest),
                );
                self.bind(new, x, store)?
            }
            Kind::Cond(clauses, otherwise) => self.cond(clauses, otherwise.as_deref(), k)?,
            Kind::Lambda(parameters, others, body) => {
                let procedure = self.lambda(parameters, *others, body)?;
                self.cut(procedure, Context::Covariable(k))
            }
            Kind::Call(parts) => self.call(parts, k)?,
            Kind::Body(names, terms) => {
                let cells: Vec<Variable> = names.iter().map(|&name| self.declare(name)).collect();
                let mut command = match terms.last() {
                    Some(last) => self.term(last, k)?,
                    None => self.void(k),
                };
                for earlier in terms.iter().rev().skip(1) {
                    let ignored = self.variable("_".into());
                    command = self.bind(earlier, ignored, command)?;
                }
                let void = self.inject("Void", []);
                cells.into_iter().fold(command, |rest, cell| {
                    self.new_cell(cell, void.clone(), rest)
                })
            }
        };
        self.scope.truncate(outer_scope);
        self.span = outer_span;
        Ok(command)
    }

    /// `⟨μk.⟨⟦term⟧ | k⟩ | μ̃x.rest⟩`
    fn bind(&mut self, term: &Term, x: Variable, rest: CommandId) -> Translated {
        let k = self.program.tables.covariable("k".into(), self.value);
        let mu = Expression::Mu(k, self.term(term, k)?);
        Ok(self.program.cut(mu, Context::Bind(x, rest), term.span))
    }

    /// `⟨⟦test⟧ | μ̃x.⟨x | μ̃[False. later clauses | _. ⟨⟦consequence⟧ | k⟩]⟩⟩`
    fn cond(
        &mut self,
        clauses: &[(Term, Option<Term>)],
        otherwise: Option<&Term>,
        k: Covariable,
    ) -> Translated {
        let mut later = match otherwise {
            Some(term) => self.term(term, k)?,
            None => self.void(k),
        };
        for (test, consequence) in clauses.iter().rev() {
            let x = self.variable("test".into());
            let default = Some(match consequence {
                Some(term) => self.term(term, k)?,
                None => self.cut(Value::Variable(x), Context::Covariable(k)),
            });
            let arms = vec![Arm {
                alternative: self.shape("False").alternative,
                fields: Vec::new(),
                body: later,
            }];
            let case = self.cut(
                Value::Variable(x),
                Context::Case {
                    formula: self.value,
                    arms,
                    default,
                },
            );
            later = self.bind(test, x, case)?;
        }
        Ok(later)
    }

    /// `Procedure((μ̃(arguments, k•). … ⟨⟦body⟧ | k⟩)•)`, where `…` takes the list apart.
    fn lambda(
        &mut self,
        parameters: &[Symbol],
        others: Option<Symbol>,
        body: &Term,
    ) -> Result<Value, Diagnostic> {
        let cells: Vec<Variable> = parameters.iter().map(|&name| self.declare(name)).collect();
        let others = others.map(|name| self.declare(name));
        let k = self.program.tables.covariable("return".into(), self.value);
        let (body, mut list) = (self.term(body, k)?, self.variable("arguments".into()));
        let mut command = match others {
            Some(cell) => self.new_cell(cell, Value::Variable(list), body),
            None => self.expect(list, "Nil", Vec::new(), body),
        };
        for cell in cells.into_iter().rev() {
            let (first, rest) = (self.variable("argument".into()), list);
            list = self.variable("arguments".into());
            command = self.new_cell(cell, Value::Variable(first), command);
            command = self.expect(list, "Pair", vec![(0, first), (1, rest)], command);
        }
        let code = self.program.context(Context::Unpack(
            vec![Binder::Variable(list), Binder::Covariable(k)],
            command,
        ));
        Ok(self.inject("Procedure", [Value::Reify(code)]))
    }

    /// `⟨list | μ̃[constructor(fields). body | _. ⟨wrong_count | call(list)⟩]⟩`
    fn expect(
        &mut self,
        list: Variable,
        constructor: &str,
        fields: Vec<(u32, Variable)>,
        body: CommandId,
    ) -> CommandId {
        let argument = self.program.value(Value::Variable(list));
        let default = Some(self.cut(
            Value::Variable(self.runtime("wrong_count")),
            Context::Call(argument),
        ));
        let arms = vec![Arm {
            alternative: self.shape(constructor).alternative,
            fields,
            body,
        }];
        self.cut(
            Value::Variable(list),
            Context::Case {
                formula: self.value,
                arms,
                default,
            },
        )
    }

    /// Names the parts from left to right, then `⟨invoke | call(f, list of the others, k•)⟩`.
    /// The library writes `(%name x …)` for `⟨name | call(x, …, k•)⟩`, a function of the runtime.
    fn call(&mut self, parts: &[Term], k: Covariable) -> Translated {
        let direct = match parts[0].kind {
            Kind::Name(name) => name
                .as_str()
                .strip_prefix('%')
                .and_then(|name| self.runtime_function(name)),
            _ => None,
        };
        let parts = &parts[usize::from(direct.is_some())..];
        let names: Vec<Variable> = parts.iter().map(|_| self.variable("x".into())).collect();
        let mut arguments: Vec<Value> = names.iter().map(|&name| Value::Variable(name)).collect();
        if direct.is_none() {
            let list = self.list(arguments.split_off(1));
            arguments.push(list);
        }
        arguments.push(Value::Reify(self.program.context(Context::Covariable(k))));
        let tuple = Value::Tuple(self.values(arguments));
        let call = Context::Call(self.program.value(tuple));
        let call = self.cut(
            Value::Variable(direct.unwrap_or(self.runtime("invoke"))),
            call,
        );
        parts
            .iter()
            .zip(names)
            .try_rfold(call, |rest, (part, name)| self.bind(part, name, rest))
    }

    fn constant(&mut self, datum: &Datum) -> Value {
        let (constructor, text) = match &datum.form {
            Form::Boolean(truth) => return self.inject(if *truth { "True" } else { "False" }, []),
            Form::Integer(number) => {
                return self.inject("Integer", [Value::Literal(Literal::Int(*number))]);
            }
            Form::List(items) => {
                let items = items.iter().map(|item| self.constant(item)).collect();
                return self.list(items);
            }
            Form::String(text) => ("String", text.as_str()),
            Form::Symbol(name) => ("Symbol", name.as_str()),
        };
        let bytes = self.program.tables.strings.push(text.as_bytes().into());
        self.inject(constructor, [Value::Literal(Literal::Bytes(bytes))])
    }

    fn list(&mut self, items: Vec<Value>) -> Value {
        let empty = self.inject("Nil", []);
        items
            .into_iter()
            .rfold(empty, |rest, first| self.inject("Pair", [first, rest]))
    }

    fn void(&mut self, k: Covariable) -> CommandId {
        let void = self.inject("Void", []);
        self.cut(void, Context::Covariable(k))
    }

    /// `let cell = %new[Cell](contents) in rest`
    fn new_cell(&mut self, cell: Variable, contents: Value, rest: CommandId) -> CommandId {
        let new = Expression::Primitive(Primitive::Construct(self.cell), self.values([contents]));
        self.program.cut(new, Context::Bind(cell, rest), self.span)
    }

    fn primitive<const N: usize>(
        &mut self,
        primitive: Primitive,
        operands: [Variable; N],
        context: Context,
    ) -> CommandId {
        let operands = self.values(operands.map(Value::Variable));
        self.program.cut(
            Expression::Primitive(primitive, operands),
            context,
            self.span,
        )
    }

    fn cut(&mut self, value: Value, context: Context) -> CommandId {
        self.program.cut_value(value, context, self.span)
    }

    fn inject<const N: usize>(&mut self, constructor: &str, fields: [Value; N]) -> Value {
        Value::Inject(self.shape(constructor), self.values(fields))
    }

    fn values(&mut self, values: impl IntoIterator<Item = Value>) -> Vec<ValueId> {
        values
            .into_iter()
            .map(|value| self.program.value(value))
            .collect()
    }

    fn shape(&self, constructor: &str) -> Shape {
        let mut alternatives = self
            .program
            .tables
            .formulas
            .sum(self.value)
            .into_iter()
            .flat_map(|sum| &sum.alternatives);
        let index = alternatives.position(|alternative| alternative.name == constructor);
        Shape::new(self.value, index.expect("the runtime declares it") as u32)
    }

    fn variable(&mut self, name: Symbol) -> Variable {
        self.program.tables.variable(name, self.value)
    }

    fn declare(&mut self, name: Symbol) -> Variable {
        let cell = self.program.tables.variable(name, self.cell.formula);
        self.scope.push((name, cell));
        cell
    }

    fn cell_of(&self, name: Symbol) -> Result<Variable, Diagnostic> {
        let found = self
            .scope
            .iter()
            .rfind(|each| each.0 == name)
            .map(|each| each.1);
        found.ok_or_else(|| Diagnostic::error(self.span, format!("`{name}` is not defined")))
    }

    fn runtime_function(&self, name: &str) -> Option<Variable> {
        self.functions
            .iter()
            .copied()
            .find(|&function| self.program.tables.variables[function].name == name)
    }

    fn runtime(&self, name: &str) -> Variable {
        self.runtime_function(name).expect("the runtime defines it")
    }
}
