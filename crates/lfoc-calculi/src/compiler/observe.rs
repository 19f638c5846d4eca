//! Closes a command so that running it shows something.
//!
//! Atoms are strings. A free covariable `α` prints `⟨V | α⟩` and exits, with `_•` for each negation
//! in `V`. A free variable `x` is a sample of its formula: its own name for an atom, `inl` of a
//! sample for a sum, samples `x_1`, `x_2`, … for the factors of a tensor, and for a negation a
//! continuation that prints like a covariable. What came through the duality is printed as LKT writes it.

use lfc_source::{Diagnostic, Span, deep};
use lfoc::tables::{CType, External, ExternalId};
use lfoc::term::{Arm, Binder, CommandId, Context, Expression, Value};
use lfoc::{Literal, Primitive, Program, Shape, Variable};

use super::Exporter;
use crate::Derivation;
use crate::formula::{Connective, Formula};

pub(super) fn program(derivation: &Derivation, is_mirrored: bool) -> Result<Program, Diagnostic> {
    // Samples and reports walk whole formulas, which sharing can make exponentially large.
    for negated in &derivation.folded {
        negated.clone().within_size_limit()?;
    }
    let mut exporter = Exporter::new(derivation, Some(lfoc::Formula::BYTES));
    let (binders, mut command) = exporter.open_command(derivation);
    let mut declare = |symbol: &str, parameters: &[CType], result| {
        let external = External {
            symbol: symbol.into(),
            parameters: parameters.to_vec(),
            result,
            is_pure: false,
        };
        exporter.program.tables.externals.push(external)
    };
    let write = declare(
        "lfc_channel_write",
        &[CType::Int, CType::Bytes, CType::Int, CType::Int],
        CType::Int,
    );
    let flush = declare("lfc_flush_all", &[CType::Unit], CType::Unit);
    let mut observer = Observer {
        exporter,
        is_mirrored,
        folded: &derivation.folded,
        write,
        flush,
    };
    let declarations = derivation
        .conclusion
        .sequent
        .iter()
        .flat_map(|sequent| &sequent.declarations);
    for (binder, (name, formula)) in binders.into_iter().zip(declarations) {
        command = match binder {
            Binder::Variable(x) => {
                let sample = observer.sample(formula, name.text.as_str(), &mut None);
                observer
                    .program()
                    .cut_value(sample, Context::Bind(x, command), Span::NONE)
            }
            Binder::Covariable(alpha) => {
                let report = observer.report(formula, name.text.as_str());
                observer
                    .program()
                    .cut(Expression::Mu(alpha, command), report, Span::NONE)
            }
        };
    }
    observer.program().entry = command;
    Ok(observer.exporter.program)
}

struct Observer<'d> {
    exporter: Exporter<'d>,
    is_mirrored: bool,
    folded: &'d [Formula],
    write: ExternalId,
    flush: ExternalId,
}

impl<'d> Observer<'d> {
    /// `factors` counts the leaves so far, once a tensor has been met.
    fn sample(&mut self, formula: &'d Formula, name: &str, factors: &mut Option<usize>) -> Value {
        let part = |observer: &mut Self, formula, factors: &mut Option<usize>| {
            let value = deep(|| observer.sample(formula, name, factors));
            observer.program().value(value)
        };
        match formula.view() {
            (Connective::And, [a, b]) => {
                factors.get_or_insert(0);
                Value::Tuple(vec![part(self, a, factors), part(self, b, factors)])
            }
            (Connective::Or, [a, _]) => Value::Inject(
                Shape::new(self.exporter.formula(formula), 0),
                vec![part(self, a, factors)],
            ),
            (connective, operands) => {
                *factors = factors.map(|count| count + 1);
                let name = factors.map_or(name.to_owned(), |number| format!("{name}_{number}"));
                let negated = match connective {
                    Connective::Not => &operands[0],
                    Connective::Folded(index) => &self.folded[index],
                    _ => return self.string(&name),
                };
                let report = self.report(negated, &name);
                self.exporter.reify(report, formula)
            }
        }
    }

    /// `μ̃x.` print `⟨x | name⟩` and exit.
    fn report(&mut self, formula: &'d Formula, name: &str) -> Context {
        let exit = Context::Covariable(self.program().exit);
        let exit = self.program().cut_value(int(0), exit, Span::NONE);
        let flushed = self.call(self.flush, vec![unit()], exit);
        let [before, after] = if self.is_mirrored {
            [format!("⟨{name} | "), "⟩\n".to_owned()]
        } else {
            ["⟨".to_owned(), format!(" | {name}⟩\n")]
        };
        let end = self.print(&after, flushed);
        let x = self.variable(formula);
        let shown = self.show(x, formula, end);
        Context::Bind(x, self.print(&before, shown))
    }

    /// Prints `x`, then goes on with `rest`.
    fn show(&mut self, x: Variable, formula: &'d Formula, rest: CommandId) -> CommandId {
        let ([open, close], injections) = if self.is_mirrored {
            (["[", "]"], ["fst(", "snd("])
        } else {
            (["(", ")"], ["inl(", "inr("])
        };
        deep(|| match formula.view() {
            (Connective::And, [a, b]) => {
                let (x1, x2) = (self.variable(a), self.variable(b));
                let mut command = self.print(close, rest);
                for (part, formula, before) in [(x2, b, ", "), (x1, a, open)] {
                    command = self.show(part, formula, command);
                    command = self.print(before, command);
                }
                let unpack =
                    Context::Unpack(vec![Binder::Variable(x1), Binder::Variable(x2)], command);
                self.program()
                    .cut_value(Value::Variable(x), unpack, Span::NONE)
            }
            (Connective::Or, summands) => {
                let join = self
                    .program()
                    .tables
                    .covariable("shown".into(), lfoc::Formula::UNIT);
                let mut arms = Vec::new();
                for ((alternative, summand), before) in (0..).zip(summands).zip(injections) {
                    let jump =
                        self.program()
                            .cut_value(unit(), Context::Covariable(join), Span::NONE);
                    let part = self.variable(summand);
                    let shown = self.show(part, summand, jump);
                    arms.push(Arm {
                        alternative,
                        fields: vec![(0, part)],
                        body: self.print(before, shown),
                    });
                }
                let case = Context::Case {
                    formula: self.exporter.formula(formula),
                    arms,
                    default: None,
                };
                let case = self
                    .program()
                    .cut_value(Value::Variable(x), case, Span::NONE);
                let rest = self.print(")", rest);
                self.sequence(Expression::Mu(join, case), lfoc::Formula::UNIT, rest)
            }
            (Connective::Not | Connective::Folded(_), _) => self.print("_•", rest),
            _ => {
                let length = self
                    .program()
                    .tables
                    .variable("length".into(), lfoc::Formula::INT);
                let write = self.call(
                    self.write,
                    vec![
                        STANDARD_OUTPUT,
                        Value::Variable(x),
                        int(0),
                        Value::Variable(length),
                    ],
                    rest,
                );
                let measure = Expression::Primitive(
                    Primitive::BytesLength,
                    vec![self.program().value(Value::Variable(x))],
                );
                self.program()
                    .cut(measure, Context::Bind(length, write), Span::NONE)
            }
        })
    }

    fn print(&mut self, text: &str, rest: CommandId) -> CommandId {
        let arguments = vec![
            STANDARD_OUTPUT,
            self.string(text),
            int(0),
            int(text.len() as i64),
        ];
        self.call(self.write, arguments, rest)
    }

    fn call(&mut self, function: ExternalId, arguments: Vec<Value>, rest: CommandId) -> CommandId {
        let program = self.program();
        let result = program.tables.externals[function].result.formula();
        let arguments = arguments
            .into_iter()
            .map(|argument| program.value(argument))
            .collect();
        self.sequence(
            Expression::Primitive(Primitive::External(function), arguments),
            result,
            rest,
        )
    }

    fn sequence(
        &mut self,
        effect: Expression,
        result: lfoc::Formula,
        rest: CommandId,
    ) -> CommandId {
        let ignored = self.program().tables.variable("_".into(), result);
        self.program()
            .cut(effect, Context::Bind(ignored, rest), Span::NONE)
    }

    fn variable(&mut self, formula: &'d Formula) -> Variable {
        let formula = self.exporter.formula(formula);
        self.program().tables.variable("x".into(), formula)
    }

    fn string(&mut self, text: &str) -> Value {
        Value::Literal(Literal::Bytes(
            self.program().tables.strings.push(text.as_bytes().into()),
        ))
    }

    fn program(&mut self) -> &mut Program {
        &mut self.exporter.program
    }
}

const STANDARD_OUTPUT: Value = int(1);

const fn int(number: i64) -> Value {
    Value::Literal(Literal::Int(number))
}

fn unit() -> Value {
    Value::Inject(Shape::UNIT, Vec::new())
}
