//! Builds terms from front to back.
//!
//! A command such as `⟨v | μ̃x.c⟩` contains all that follows it. Lowering instead emits a
//! *statement*, a command with a hole for `c`, and [`Lowerer::block`] fills the holes at the end.
//! A long sequence therefore needs no recursion.

use lfc_source::{Span, Symbol, deep};
use lfoc::formula::{Components, Scalar};
use lfoc::named::Atom;
use lfoc::term::{Arm, Binder, Command, CommandId, Context, ContextId, Expression, Value, ValueId};
use lfoc::{Covariable, Formula, Literal, Primitive, Shape, Variable};

use crate::Lowerer;
use crate::scope::DeferredId;

/// The value of an ML expression that has been evaluated.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Datum {
    Word(Atom),
    /// A number that is boxed only if a word is asked for.
    Raw(Scalar, Atom),
}

impl Datum {
    pub(crate) const UNIT: Datum = Datum::Word(Atom::UNIT);

    pub(crate) fn int(number: i64) -> Datum {
        Datum::Word(Atom::int(number))
    }

    pub(crate) fn bool(truth: bool) -> Datum {
        Datum::Word(Atom::bool(truth))
    }

    pub(crate) fn float(number: f64) -> Datum {
        Datum::Raw(Scalar::Float, Atom::Literal(Literal::float(number)))
    }

    pub(crate) fn wide(scalar: Scalar, number: i64) -> Datum {
        Datum::Raw(scalar, Atom::Literal(Literal::Int64(number)))
    }

    pub(crate) fn atom(self) -> Atom {
        let (Datum::Word(atom) | Datum::Raw(_, atom)) = self;
        atom
    }
}

pub(crate) struct Statement {
    kind: StatementKind,
    span: Span,
}

/// `□` is the rest of the block.
pub(crate) enum StatementKind {
    /// `⟨v | μ̃x.□⟩`
    Let(Variable, Expression),
    /// An application whose result goes to `μ̃x.□`.
    Apply {
        result: Variable,
        callee: ValueId,
        arguments: Vec<ValueId>,
        handler: Covariable,
    },
    /// `rec x₁ = e₁• and … in □`
    Functions(Vec<(Variable, ContextId)>),
    /// `⟨μα.□ | e⟩`
    Label(Covariable, ContextId),
    /// `⟨μα.c | μ̃(x₁, …, xₙ).□⟩`
    Join(Covariable, CommandId, Vec<Variable>),
    /// Goes on if the condition is as expected.
    Check {
        condition: ValueId,
        expected: bool,
        failure: CommandId,
    },
    /// A command that never reaches `□`.
    Stop(CommandId),
    /// The place of a definition that is lowered only if it is used.
    Deferred(DeferredId),
}

impl Lowerer<'_> {
    /// The command that `build` returns, under the statements that it emits.
    pub(crate) fn block(&mut self, build: impl FnOnce(&mut Self) -> CommandId) -> CommandId {
        let start = self.statements.len();
        let mut rest = deep(|| build(self));
        let span = self.span;
        while self.statements.len() > start
            && let Some(statement) = self.statements.pop()
        {
            self.span = statement.span;
            rest = self.fill(statement.kind, rest);
        }
        self.span = span;
        rest
    }

    /// Sets aside the statements that `build` emits.
    pub(crate) fn aside<R>(&mut self, build: impl FnOnce(&mut Self) -> R) -> (R, Vec<Statement>) {
        let start = self.statements.len();
        let result = deep(|| build(self));
        (result, self.statements.split_off(start))
    }

    pub(crate) fn emit(&mut self, kind: StatementKind) {
        let span = self.span;
        self.statements.push(Statement { kind, span });
    }

    fn fill(&mut self, statement: StatementKind, rest: CommandId) -> CommandId {
        let span = self.span;
        match statement {
            StatementKind::Let(variable, expression) => {
                self.out
                    .cut(expression, Context::Bind(variable, rest), span)
            }
            StatementKind::Apply {
                result,
                callee,
                arguments,
                handler,
            } => self.apply_command(callee, arguments, Context::Bind(result, rest), handler),
            StatementKind::Functions(group) => self
                .out
                .command(Command::RecursiveValues(group, rest), span),
            StatementKind::Label(label, context) => {
                let mu = self.out.expression(Expression::Mu(label, rest));
                self.out.command(Command::Cut(mu, context), span)
            }
            StatementKind::Join(label, body, variables) => {
                let context = binding_context(&variables, rest);
                self.out.cut(Expression::Mu(label, body), context, span)
            }
            StatementKind::Check {
                condition,
                expected: true,
                failure,
            } => self.branch_on_value(condition, rest, failure),
            StatementKind::Check {
                condition, failure, ..
            } => self.branch_on_value(condition, failure, rest),
            StatementKind::Stop(command) => command,
            StatementKind::Deferred(id) => {
                let statements = self.scopes.take_statements(id);
                self.statements.extend(statements);
                rest
            }
        }
    }

    // Binders

    pub(crate) fn variable(&mut self, name: Symbol, formula: Formula) -> Variable {
        let variable = self.out.tables.variable(name, formula);
        let info = &mut self.out.tables.variables[variable];
        info.span = self.span;
        info.is_library = self.site.is_library;
        variable
    }

    pub(crate) fn temporary(&mut self, formula: Formula) -> Variable {
        self.variable(self.temporary, formula)
    }

    /// A covariable that takes one value of each formula.
    pub(crate) fn covariable(&mut self, name: &str, formulas: &[Formula]) -> Covariable {
        let formula = self.out.tables.formulas.bundle(formulas);
        self.out.tables.covariable(name.into(), formula)
    }

    /// A covariable that takes values for these variables.
    pub(crate) fn covariable_for(&mut self, name: &str, variables: &[Variable]) -> Covariable {
        let formula = |&variable: &Variable| self.out.tables.variables[variable].formula;
        let formulas: Components = variables.iter().map(formula).collect();
        self.covariable(name, &formulas)
    }

    /// Binds `label` to `μ̃(parameters).body` in the rest of the block.
    pub(crate) fn define_label(
        &mut self,
        label: Covariable,
        parameters: &[Variable],
        body: impl FnOnce(&mut Self) -> CommandId,
    ) {
        let body = self.block(body);
        let context = self.out.context(binding_context(parameters, body));
        self.emit(StatementKind::Label(label, context));
    }

    /// A label that takes nothing.
    pub(crate) fn label(
        &mut self,
        name: &str,
        body: impl FnOnce(&mut Self) -> CommandId,
    ) -> Covariable {
        let label = self.covariable(name, &[]);
        self.define_label(label, &[], body);
        label
    }

    /// `μα.c`, for a `c` that passes a value of `formula` to `α`.
    pub(crate) fn capture(
        &mut self,
        formula: Formula,
        body: impl FnOnce(&mut Self, Covariable) -> CommandId,
    ) -> Datum {
        let label = self.covariable("join", &[formula]);
        let body = self.block(|this| body(this, label));
        self.bind(Expression::Mu(label, body), formula)
    }

    // Values

    pub(crate) fn datum(&self, variable: Variable) -> Datum {
        match self.out.tables.variables[variable].formula {
            Formula::FLOAT => Datum::Raw(Scalar::Float, variable.into()),
            Formula::INT64 => Datum::Raw(Scalar::Int64, variable.into()),
            _ => Datum::Word(variable.into()),
        }
    }

    pub(crate) fn string(&mut self, bytes: &[u8]) -> Datum {
        self.count_phrases(bytes.len() / crate::limits::BYTES_PER_PHRASE);
        let id = self.out.tables.strings.push(bytes.into());
        Datum::Word(Atom::Literal(Literal::Bytes(id)))
    }

    /// The datum as a uniform word.
    pub(crate) fn boxed(&mut self, datum: Datum) -> Datum {
        match datum {
            Datum::Word(_) => datum,
            Datum::Raw(scalar, _) => self.operation(Primitive::Box(scalar), &[datum]),
        }
    }

    /// The datum as a raw number.
    pub(crate) fn unboxed(&mut self, datum: Datum, scalar: Scalar) -> Datum {
        match datum {
            Datum::Raw(held, atom) if held.raw() == scalar.raw() => Datum::Raw(scalar, atom),
            _ => {
                let raw = self.operation(Primitive::Unbox(scalar), &[datum]);
                Datum::Raw(scalar, raw.atom())
            }
        }
    }

    /// The datum as a value of `formula`: boxed, unboxed or cast as need be.
    pub(crate) fn coerce(&mut self, datum: Datum, formula: Formula) -> ValueId {
        let atom = match formula {
            Formula::FLOAT => self.unboxed(datum, Scalar::Float),
            Formula::INT64 => self.unboxed(datum, Scalar::Int64),
            _ => self.boxed(datum),
        }
        .atom();
        let value = self.out.value(match atom {
            Atom::Variable(variable) => Value::Variable(variable),
            Atom::Literal(literal) => Value::Literal(literal),
            Atom::Constant(shape) => Value::Inject(shape, Vec::new()),
        });
        let tables = &self.out.tables;
        if tables.formulas.compatible(atom.formula(tables), formula) {
            value
        } else {
            self.out.value(Value::Cast(value, formula))
        }
    }

    pub(crate) fn coerce_all(&mut self, data: &[Datum], formulas: &[Formula]) -> Vec<ValueId> {
        let pairs = data.iter().zip(formulas);
        pairs
            .map(|(&datum, &formula)| self.coerce(datum, formula))
            .collect()
    }

    pub(crate) fn words(&mut self, data: &[Datum]) -> Vec<ValueId> {
        data.iter()
            .map(|&datum| self.coerce(datum, Formula::ANY))
            .collect()
    }

    /// `⟨v | μ̃x.□⟩`
    pub(crate) fn bind(&mut self, expression: Expression, formula: Formula) -> Datum {
        let variable = self.temporary(formula);
        self.emit(StatementKind::Let(variable, expression));
        self.datum(variable)
    }

    pub(crate) fn bind_value(&mut self, value: Value, formula: Formula) -> Datum {
        let value = self.out.value(value);
        self.bind(Expression::Value(value), formula)
    }

    pub(crate) fn operation(&mut self, primitive: Primitive, operands: &[Datum]) -> Datum {
        self.operation_as(primitive, operands, Formula::ANY)
    }

    /// As [`Lowerer::operation`]; a result that the primitive calls `any` is known to be a `known`.
    pub(crate) fn operation_as(
        &mut self,
        primitive: Primitive,
        operands: &[Datum],
        known: Formula,
    ) -> Datum {
        let formulas = primitive.operands(&self.out.tables, operands.len());
        let operands = self.coerce_all(operands, &formulas);
        let formula = match primitive.result(&self.out.tables) {
            Formula::ANY => known,
            formula => formula,
        };
        self.bind(Expression::Primitive(primitive, operands), formula)
    }

    // Commands

    /// `⟨(V₁, …, Vₙ) | α⟩`
    pub(crate) fn jump(&mut self, label: Covariable, arguments: &[Datum]) -> CommandId {
        let tables = &self.out.tables;
        let formulas = tables
            .formulas
            .components(tables.covariables[label].formula);
        let values = self.coerce_all(arguments, &formulas);
        let value = match values[..] {
            [only] => only,
            _ => self.out.value(Value::Tuple(values)),
        };
        self.cut(value, Context::Covariable(label))
    }

    pub(crate) fn cut(&mut self, value: ValueId, context: Context) -> CommandId {
        self.out.cut(Expression::Value(value), context, self.span)
    }

    pub(crate) fn unreachable(&mut self) -> CommandId {
        self.out.command(Command::Unreachable, self.span)
    }

    /// Ends the block with `command`. The value stands for one that never comes.
    pub(crate) fn stop(&mut self, command: CommandId) -> Datum {
        self.emit(StatementKind::Stop(command));
        Datum::UNIT
    }

    pub(crate) fn apply_command(
        &mut self,
        callee: ValueId,
        arguments: Vec<ValueId>,
        result: Context,
        handler: Covariable,
    ) -> CommandId {
        let context = Context::Apply {
            arguments,
            result: self.out.context(result),
            handler: self.out.context(Context::Covariable(handler)),
        };
        self.cut(callee, context)
    }

    /// `⟨b | μ̃[false.no | true.yes]⟩`
    pub(crate) fn branch(
        &mut self,
        condition: Datum,
        yes: impl FnOnce(&mut Self) -> CommandId,
        no: impl FnOnce(&mut Self) -> CommandId,
    ) -> CommandId {
        let condition = self.coerce(condition, Formula::BOOL);
        let (yes, no) = (self.block(yes), self.block(no));
        self.branch_on_value(condition, yes, no)
    }

    fn branch_on_value(&mut self, condition: ValueId, yes: CommandId, no: CommandId) -> CommandId {
        let arm = |shape: Shape, body| Arm {
            alternative: shape.alternative,
            fields: Vec::new(),
            body,
        };
        let case = Context::Case {
            formula: Formula::BOOL,
            arms: vec![arm(Shape::FALSE, no), arm(Shape::TRUE, yes)],
            default: None,
        };
        self.cut(condition, case)
    }

    /// Goes on if `condition` is `expected`, and otherwise to `failure`.
    pub(crate) fn check(
        &mut self,
        condition: Datum,
        expected: bool,
        failure: impl FnOnce(&mut Self) -> CommandId,
    ) {
        let condition = self.coerce(condition, Formula::BOOL);
        let failure = self.block(failure);
        self.emit(StatementKind::Check {
            condition,
            expected,
            failure,
        });
    }
}

/// `μ̃x.c` or `μ̃(x₁, …, xₙ).c`
pub(crate) fn binding_context(variables: &[Variable], body: CommandId) -> Context {
    match *variables {
        [only] => Context::Bind(only, body),
        _ => Context::Unpack(
            variables.iter().copied().map(Binder::Variable).collect(),
            body,
        ),
    }
}
