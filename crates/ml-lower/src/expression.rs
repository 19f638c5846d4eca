//! The three ways to lower an expression: for its value, to a covariable, and as a condition.

use lfc_source::FileId;
use lfoc::formula::Scalar;
use lfoc::term::CommandId;
use lfoc::{Covariable, Formula};
use ml_types::tree::{Constant, Expression, ExpressionKind as Kind, Namespace};

use crate::application::Outcome;
use crate::builder::Datum;
use crate::scope::Meaning;
use crate::{Lowerer, Site};

impl<'t> Lowerer<'t> {
    /// `⟨⟦M⟧ | μ̃x.□⟩`
    pub(crate) fn value(&mut self, expression: &'t Expression) -> Datum {
        if !self.may_continue() {
            return Datum::UNIT;
        }
        let expression = self.prefix(expression);
        self.spanning(expression.span, |this| this.value_of_kind(expression))
    }

    /// `⟨⟦M⟧ | α⟩`
    pub(crate) fn tail(&mut self, expression: &'t Expression, result: Covariable) -> CommandId {
        if !self.may_continue() {
            return self.unreachable();
        }
        let expression = self.prefix(expression);
        self.spanning(expression.span, |this| {
            this.tail_of_kind(expression, result)
        })
    }

    /// Evaluates from right to left, as the encoding and OCaml do.
    pub(crate) fn values(
        &mut self,
        expressions: impl IntoIterator<Item = &'t Expression, IntoIter: DoubleEndedIterator>,
    ) -> Vec<Datum> {
        let backward = expressions.into_iter().rev();
        let mut data: Vec<Datum> = backward.map(|each| self.value(each)).collect();
        data.reverse();
        data
    }

    /// Lowers the definitions and effects that lead up to an expression, and returns it.
    pub(crate) fn prefix(&mut self, mut expression: &'t Expression) -> &'t Expression {
        loop {
            let local = Site {
                is_toplevel: false,
                ..self.site
            };
            expression = match &expression.kind {
                Kind::Let(bindings, body) => {
                    self.bindings(bindings);
                    body
                }
                Kind::Sequence(steps) => {
                    let Some((last, effects)) = steps.split_last() else {
                        return expression;
                    };
                    for effect in effects {
                        self.value(effect);
                    }
                    last
                }
                Kind::LetModule(ident, module, body) => {
                    self.at(local, |this| {
                        let module = this.module(module);
                        this.define(*ident, Meaning::Module(module));
                    });
                    body
                }
                Kind::LetExtension(extension, body) => {
                    self.at(local, |this| this.extension(extension));
                    body
                }
                _ => return expression,
            };
        }
    }

    fn value_of_kind(&mut self, expression: &'t Expression) -> Datum {
        match &expression.kind {
            Kind::Variable(reference) => {
                let meaning = self.resolve(reference, Namespace::Value);
                self.datum_of(meaning, Some(expression.ty))
            }
            Kind::Constant(constant) => self.constant(constant, expression.span.file),
            Kind::Format(format) => self.string(&format.source),
            Kind::Function(function) => self.function(function, "(fun)".into()),
            Kind::Apply(..) => {
                let outcome = self.application(expression);
                let formula = self.formula(expression.ty);
                self.outcome_value(outcome, formula)
            }
            Kind::Tuple(components) => {
                let components = self.values(components);
                self.tuple(&components)
            }
            Kind::Construct(constructor, fields) => self.constructor(constructor, fields),
            Kind::Update(constructor, base, fields) => self.update(constructor, base, fields),
            Kind::Variant(tag, argument) => self.variant(*tag, argument.as_deref()),
            Kind::Field(record, field) => self.field(record, field, expression.ty),
            Kind::SetField(record, field, value) => self.set_field(record, field, value),
            Kind::Array(elements) => self.array(elements, expression.ty),
            Kind::List(elements) => self.list(elements),
            Kind::Lazy(suspended) => self.suspend(suspended),
            Kind::Pack(module, shape) => self.pack_expression(module, shape),
            Kind::Assert(condition) => self.assertion(condition),
            Kind::If(..)
            | Kind::Match(_)
            | Kind::Try(..)
            | Kind::While(..)
            | Kind::For(_)
            | Kind::Unreachable => {
                let formula = self.formula(expression.ty);
                self.capture(formula, |this, join| this.tail_of_kind(expression, join))
            }
            // `prefix` leaves only an empty sequence.
            Kind::Let(..) | Kind::Sequence(_) | Kind::LetModule(..) | Kind::LetExtension(..) => {
                Datum::UNIT
            }
        }
    }

    fn tail_of_kind(&mut self, expression: &'t Expression, result: Covariable) -> CommandId {
        match &expression.kind {
            Kind::Apply(..) => {
                let outcome = self.application(expression);
                self.outcome_tail(outcome, result)
            }
            Kind::If(condition, yes, no) => self.condition(
                condition,
                |this| this.tail(yes, result),
                |this| match no {
                    Some(no) => this.tail(no, result),
                    None => this.jump(result, &[Datum::UNIT]),
                },
            ),
            Kind::Match(matching) => self.match_expression(matching, result),
            Kind::Try(body, handlers) => self.try_expression(body, handlers, result),
            Kind::While(condition, body) => self.while_loop(condition, body, result),
            Kind::For(for_loop) => self.for_loop(for_loop, result),
            Kind::Unreachable => self.unreachable(),
            _ => {
                let datum = self.value_of_kind(expression);
                self.jump(result, &[datum])
            }
        }
    }

    pub(crate) fn outcome_value(&mut self, outcome: Outcome<'t>, formula: Formula) -> Datum {
        match outcome {
            Outcome::Value(datum) => datum,
            Outcome::Call(callee, arguments) => self.call(callee, &arguments, formula),
            _ => self.capture(formula, |this, join| this.outcome_tail(outcome, join)),
        }
    }

    pub(crate) fn outcome_tail(&mut self, outcome: Outcome<'t>, result: Covariable) -> CommandId {
        match outcome {
            Outcome::Value(datum) => self.jump(result, &[datum]),
            Outcome::Call(callee, arguments) => self.tail_call(callee, &arguments, result),
            Outcome::Connective(connective) => self.connective_tail(connective, result),
            Outcome::Control(control, operands) => self.control(control, &operands, result),
        }
    }

    fn constant(&mut self, constant: &'t Constant, file: FileId) -> Datum {
        match constant {
            Constant::Int(number) => Datum::int(*number),
            Constant::Char(byte) => Datum::int((*byte).into()),
            Constant::Int32(number) => Datum::wide(Scalar::Int32, (*number).into()),
            Constant::Int64(number) => Datum::wide(Scalar::Int64, *number),
            Constant::NativeInt(number) => Datum::wide(Scalar::Nativeint, *number),
            Constant::Float(number) => Datum::float(*number),
            Constant::String(bytes) => match self.literals.get(&(file, &**bytes)) {
                Some(&literal) => {
                    // Finding it took time in proportion to its length.
                    self.count_phrases(bytes.len() / crate::limits::BYTES_PER_PHRASE);
                    literal
                }
                None => {
                    let literal = self.string(bytes);
                    self.literals.insert((file, bytes), literal);
                    literal
                }
            },
        }
    }
}
