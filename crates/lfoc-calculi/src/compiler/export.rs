//! Reads a derivation in LKQ as a term of the compiler, whose binders carry their formulas.

use std::slice;

use lfc_source::{Span, deep};
use lfoc::term::{Arm, Binder, CommandId, Context, Expression, Value, ValueId};
use lfoc::{Covariable, Literal, Program, Shape};
use rustc_hash::FxHashMap;

use crate::Derivation;
use crate::binding::Scopes;
use crate::check::Inference;
use crate::formula::{Connective, Formula};
use crate::term::{Form, Kind, Name};

pub(crate) struct Exporter<'d> {
    pub program: Program,
    /// What all atoms become, unless they stay themselves.
    atoms: Option<lfoc::Formula>,
    /// Those yet to be read, each conclusion before its premises.
    inferences: slice::Iter<'d, Inference<Formula>>,
    binders: Scopes<Name, Binder>,
    /// By address, since the formulas of a derivation share their parts.
    formulas: FxHashMap<usize, lfoc::Formula>,
}

impl<'d> Exporter<'d> {
    /// `⟨(μ̃(x, …, α•, …).c)• | μ̃_.⟨0 | exit⟩⟩` for `c : (x, … ⊢ α, …)`. `consume` may wrap the value.
    pub fn abstraction(
        derivation: &'d Derivation,
        consume: impl FnOnce(&mut Program, ValueId) -> Expression,
    ) -> Program {
        let mut exporter = Exporter::new(derivation, None);
        let (binders, body) = exporter.open_command(derivation);
        let mut program = exporter.program;
        let context = program.context(Context::Unpack(binders, body));
        let value = program.value(Value::Reify(context));
        let expression = consume(&mut program, value);
        let exit = program.cut_value(
            Value::Literal(Literal::Int(0)),
            Context::Covariable(program.exit),
            Span::NONE,
        );
        let ignored = program.tables.variable("_".into(), lfoc::Formula::ANY);
        program.entry = program.cut(expression, Context::Bind(ignored, exit), Span::NONE);
        program
    }

    pub fn new(derivation: &'d Derivation, atoms: Option<lfoc::Formula>) -> Exporter<'d> {
        Exporter {
            program: Program::default(),
            atoms,
            inferences: derivation.inferences.iter(),
            binders: Scopes::default(),
            formulas: FxHashMap::default(),
        }
    }

    /// The command, and a binder for each declaration of its sequent.
    pub fn open_command(&mut self, derivation: &'d Derivation) -> (Vec<Binder>, CommandId) {
        let declarations = derivation
            .conclusion
            .sequent
            .iter()
            .flat_map(|sequent| &sequent.declarations);
        (
            declarations
                .map(|declaration| self.bind(declaration))
                .collect(),
            self.premise().1,
        )
    }

    pub fn formula(&mut self, formula: &'d Formula) -> lfoc::Formula {
        if let Some(&known) = self.formulas.get(&formula.address()) {
            return known;
        }
        let operands: Vec<_> = formula
            .children()
            .iter()
            .map(|operand| deep(|| self.formula(operand)))
            .collect();
        let formulas = &mut self.program.tables.formulas;
        let exported = match formula.label() {
            Connective::Atom(name) => self.atoms.unwrap_or_else(|| formulas.atom(name)),
            Connective::Folded(_) => lfoc::Formula::ANY,
            Connective::Not => formulas.not(operands[0]),
            Connective::And => formulas.tensor(&operands),
            _ => formulas.plus(operands[0], operands[1]),
        };
        self.formulas.insert(formula.address(), exported);
        exported
    }

    /// The next command, and the binders of the names that it adds to its sequent.
    fn premise(&mut self) -> (Vec<Binder>, CommandId) {
        let inference = self.next();
        let binders = inference
            .bound
            .iter()
            .map(|declaration| self.bind(declaration))
            .collect();
        let (expression, context) = deep(|| (self.expression(), self.context()));
        inference
            .bound
            .iter()
            .for_each(|(name, _)| self.binders.pop(*name));
        (
            binders,
            self.program.cut(expression, context, inference.term.span()),
        )
    }

    fn expression(&mut self) -> Expression {
        if self.next().term.label() != Form::Mu {
            return Expression::Value(self.value());
        }
        let (binders, body) = self.premise();
        let Binder::Covariable(alpha) = binders[0] else {
            unreachable!("μ binds a covariable")
        };
        Expression::Mu(alpha, body)
    }

    fn value(&mut self) -> ValueId {
        let inference = self.next();
        let value = deep(|| match inference.term.label() {
            Form::Name(name) => match self.binders.get(name) {
                Some(&Binder::Variable(variable)) => Value::Variable(variable),
                _ => unreachable!("the checker found the variable"),
            },
            Form::Pair => Value::Tuple(vec![self.value(), self.value()]),
            Form::Bullet => {
                let context = self.context();
                self.reify(context, &inference.formula)
            }
            injection => {
                let shape = Shape::new(
                    self.formula(&inference.formula),
                    u32::from(injection == Form::Inr),
                );
                Value::Inject(shape, vec![self.value()])
            }
        });
        self.program.value(value)
    }

    /// `e•`, as a value of `negation`.
    pub fn reify(&mut self, context: Context, negation: &Formula) -> Value {
        let value = Value::Reify(self.program.context(context));
        match negation.label() {
            Connective::Folded(_) => Value::Cast(self.program.value(value), lfoc::Formula::ANY),
            _ => value,
        }
    }

    /// `μ̃α•.c`, as a context of `negation`.
    fn release(&mut self, alpha: Covariable, body: CommandId, negation: &Formula) -> Context {
        let context = Context::Release(alpha, body);
        if negation.label() == Connective::Not {
            return context;
        }
        let program = &mut self.program;
        let x = program.tables.variable("x".into(), lfoc::Formula::ANY);
        let unfolded = Binder::Covariable(alpha).formula(&mut program.tables);
        let cast = Value::Cast(program.value(Value::Variable(x)), unfolded);
        Context::Bind(x, program.cut_value(cast, context, Span::NONE))
    }

    fn context(&mut self) -> Context {
        let inference = self.next();
        if let Some(&Binder::Covariable(alpha)) = inference
            .term
            .as_name()
            .and_then(|name| self.binders.get(name))
        {
            return Context::Covariable(alpha);
        }
        let (binders, body) = self.premise();
        match (inference.term.children()[0].label(), &binders[..]) {
            (Form::Name(_), &[Binder::Variable(x)]) => Context::Bind(x, body),
            (Form::Bullet, &[Binder::Covariable(alpha)]) => {
                self.release(alpha, body, &inference.formula)
            }
            (Form::Pair, _) => Context::Unpack(binders, body),
            _ => {
                let arm = |(alternative, (binders, body)): (u32, (Vec<Binder>, CommandId))| {
                    let Binder::Variable(x) = binders[0] else {
                        unreachable!("an injection holds a variable")
                    };
                    Arm {
                        alternative,
                        fields: vec![(0, x)],
                        body,
                    }
                };
                let arms = (0..)
                    .zip([(binders, body), self.premise()])
                    .map(arm)
                    .collect();
                Context::Case {
                    formula: self.formula(&inference.formula),
                    arms,
                    default: None,
                }
            }
        }
    }

    fn bind(&mut self, (name, formula): &'d (Name, Formula)) -> Binder {
        let formula = self.formula(formula);
        let tables = &mut self.program.tables;
        let binder = match name.kind {
            Kind::Variable => Binder::Variable(tables.variable(name.text, formula)),
            Kind::Covariable => Binder::Covariable(tables.covariable(name.text, formula)),
        };
        self.binders.push(*name, binder);
        binder
    }

    fn next(&mut self) -> &'d Inference<Formula> {
        self.inferences
            .next()
            .expect("each subterm has its inference")
    }
}
