//! The four syntactic classes of L_foc (Curien and Munch-Maccagnoni, section 4):
//!
//! ```text
//! c ::= ⟨v | e⟩
//! v ::= V◇ | μα.c
//! V ::= x | (V, V) | inl(V) | inr(V) | e•
//! e ::= α | μ̃x.c | μ̃α•.c | μ̃(x₁, x₂).c | μ̃[inl(x₁).c₁ | inr(x₂).c₂]
//! ```
//!
//! extended with n-ary tensors and sums, literals, primitives and recursion. Terms live in the
//! arenas of a [`Program`] and form a tree: each id is used once, and each binder is unique.
//! Binders carry their formulas, so every term's formula can be read off it.

use cranelift_entity::{PrimaryMap, entity_impl};
use lfc_source::{Span, Symbol, deep};

use crate::formula::{Components, Formula, Shape};
use crate::primitive::Primitive;
use crate::tables::{Covariable, Literal, Tables, Variable};

/// A command whose one free name is the covariable `exit : int`, which ends the process.
#[derive(Clone, Debug)]
pub struct Program {
    pub tables: Tables,
    pub exit: Covariable,
    pub entry: CommandId,
    pub commands: PrimaryMap<CommandId, Command>,
    /// Where each command comes from.
    pub spans: PrimaryMap<CommandId, Span>,
    pub expressions: PrimaryMap<ExpressionId, Expression>,
    pub values: PrimaryMap<ValueId, Value>,
    pub contexts: PrimaryMap<ContextId, Context>,
}

#[derive(Clone, PartialEq, Debug)]
pub enum Command {
    /// `⟨v | e⟩`
    Cut(ExpressionId, ContextId),
    /// `rec x₁ = e₁• and … in c`: functions that may call each other.
    RecursiveValues(Vec<(Variable, ContextId)>, CommandId),
    /// `rec α₁ = e₁ and … in c`: loops.
    RecursiveContexts(Vec<(Covariable, ContextId)>, CommandId),
    /// Never run, on the front end's word.
    Unreachable,
}

#[derive(Clone, PartialEq, Debug)]
pub enum Expression {
    /// `V◇`
    Value(ValueId),
    /// `μα.c`
    Mu(Covariable, CommandId),
    Primitive(Primitive, Vec<ValueId>),
}

#[derive(Clone, PartialEq, Debug)]
pub enum Value {
    Variable(Variable),
    Literal(Literal),
    /// `(V₁, …, Vₙ)`, whose formula is the tensor of theirs.
    Tuple(Vec<ValueId>),
    /// `inl(V)` and every other constructor whose fields are immutable; the rest need `Construct`.
    Inject(Shape, Vec<ValueId>),
    /// `e•`: a function, or a captured continuation.
    Reify(ContextId),
    /// The same word at another formula. Both formulas are uniform.
    Cast(ValueId, Formula),
}

#[derive(Clone, PartialEq, Debug)]
pub enum Context {
    Covariable(Covariable),
    /// `μ̃x.c`
    Bind(Variable, CommandId),
    /// `μ̃α•.c`
    Release(Covariable, CommandId),
    /// `μ̃(x₁, …, α•, …).c`
    Unpack(Vec<Binder>, CommandId),
    /// `μ̃[inl(x₁).c₁ | inr(x₂).c₂]` for the sum `formula`. An alternative has at most one arm, and
    /// one with none goes to the default, which may be absent only if no alternative needs it.
    Case {
        formula: Formula,
        arms: Vec<Arm>,
        default: Option<CommandId>,
    },
    /// A case on an `int`, with distinct keys.
    Switch {
        arms: Vec<(i64, CommandId)>,
        default: CommandId,
    },
    /// `μ̃α•.⟨V◇ | α⟩`: calls the function that it is cut against with `V`. A function of formula
    /// `any` is taken to be the negation of the formula of `V`.
    Call(ValueId),
    /// Curried application to one or more uniform values, of a function `¬(A₁ ⊗ … ⊗ Aₙ ⊗ ¬B ⊗ ¬E)`
    /// whose `n ≥ 1` is known only at run time. With too few values the result is a function of
    /// the rest; with too many, the function's result is applied to them. The formulas of `result`
    /// and `handler`, like `Aᵢ`, `B` and `E`, are uniform, and those under a negation are not tensors.
    Apply {
        arguments: Vec<ValueId>,
        result: ContextId,
        handler: ContextId,
    },
}

/// One component of `μ̃(…)`. The paper's `α•` here abbreviates a variable that is released at once.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Binder {
    Variable(Variable),
    Covariable(Covariable),
}

#[derive(Clone, PartialEq, Debug)]
pub struct Arm {
    pub alternative: u32,
    /// The fields that the arm names, by increasing index. A mutable one is read on entry.
    pub fields: Vec<(u32, Variable)>,
    pub body: CommandId,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CommandId(u32);
entity_impl!(CommandId, "command");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ExpressionId(u32);
entity_impl!(ExpressionId, "expression");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ValueId(u32);
entity_impl!(ValueId, "value");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ContextId(u32);
entity_impl!(ContextId, "context");

impl Default for Program {
    /// A program whose entry is yet to be set.
    fn default() -> Program {
        let mut tables = Tables::default();
        let exit = tables.covariable(Symbol::intern("exit"), Formula::INT);
        Program::with_tables(tables, exit)
    }
}

impl Program {
    pub fn with_tables(tables: Tables, exit: Covariable) -> Program {
        let mut commands = PrimaryMap::new();
        let mut spans = PrimaryMap::new();
        let entry = commands.push(Command::Unreachable);
        spans.push(Span::NONE);
        Program {
            tables,
            exit,
            entry,
            commands,
            spans,
            expressions: PrimaryMap::new(),
            values: PrimaryMap::new(),
            contexts: PrimaryMap::new(),
        }
    }

    pub fn command(&mut self, command: Command, span: Span) -> CommandId {
        self.spans.push(span);
        self.commands.push(command)
    }

    pub fn expression(&mut self, expression: Expression) -> ExpressionId {
        self.expressions.push(expression)
    }

    pub fn value(&mut self, value: Value) -> ValueId {
        self.values.push(value)
    }

    pub fn context(&mut self, context: Context) -> ContextId {
        self.contexts.push(context)
    }

    /// `⟨v | e⟩`
    pub fn cut(&mut self, expression: Expression, context: Context, span: Span) -> CommandId {
        let cut = Command::Cut(self.expression(expression), self.context(context));
        self.command(cut, span)
    }

    /// `⟨V◇ | e⟩`
    pub fn cut_value(&mut self, value: Value, context: Context, span: Span) -> CommandId {
        let value = self.value(value);
        self.cut(Expression::Value(value), context, span)
    }

    /// The formula that an expression claims; its commands are not checked.
    pub fn expression_formula(&mut self, expression: ExpressionId) -> Formula {
        match self.expressions[expression] {
            Expression::Value(value) => self.value_formula(value),
            Expression::Mu(covariable, _) => self.tables.covariables[covariable].formula,
            Expression::Primitive(primitive, _) => primitive.result(&self.tables),
        }
    }

    pub fn value_formula(&mut self, value: ValueId) -> Formula {
        match &self.values[value] {
            Value::Variable(variable) => self.tables.variables[*variable].formula,
            Value::Literal(literal) => literal.formula(),
            Value::Tuple(components) => {
                let components = components.clone();
                let formulas: Components = deep(|| {
                    components
                        .iter()
                        .map(|&part| self.value_formula(part))
                        .collect()
                });
                self.tables.formulas.tensor(&formulas)
            }
            Value::Inject(shape, _) => shape.formula,
            &Value::Reify(context) => {
                let accepted = deep(|| self.context_formula(context));
                self.tables.formulas.not(accepted)
            }
            Value::Cast(_, formula) => *formula,
        }
    }

    /// The formula that a context accepts. That of `Apply` is `any`.
    pub fn context_formula(&mut self, context: ContextId) -> Formula {
        let tables = &mut self.tables;
        match &self.contexts[context] {
            Context::Covariable(covariable) => tables.covariables[*covariable].formula,
            Context::Bind(variable, _) => tables.variables[*variable].formula,
            Context::Release(covariable, _) => Binder::Covariable(*covariable).formula(tables),
            Context::Unpack(binders, _) => {
                let formulas: Components = binders
                    .iter()
                    .map(|binder| binder.formula(tables))
                    .collect();
                tables.formulas.tensor(&formulas)
            }
            Context::Case { formula, .. } => *formula,
            Context::Switch { .. } => Formula::INT,
            &Context::Call(argument) => {
                let domain = self.value_formula(argument);
                self.tables.formulas.not(domain)
            }
            Context::Apply { .. } => Formula::ANY,
        }
    }
}

impl Binder {
    pub fn formula(self, tables: &mut Tables) -> Formula {
        match self {
            Binder::Variable(variable) => tables.variables[variable].formula,
            Binder::Covariable(covariable) => {
                tables.formulas.not(tables.covariables[covariable].formula)
            }
        }
    }
}
