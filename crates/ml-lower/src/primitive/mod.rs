//! `external`s: the `%` primitives that `ml-stdlib/PRIMITIVES.md` lists, and C functions.

mod collections;
mod comparison;
mod control;
mod foreign;
mod location;
mod numbers;

use lfoc::formula::ArrayKind;
use lfoc::primitive::{IntegerOperation, Operand, Relation};
use lfoc::{Formula, Primitive};
use ml_types::tree::{Class, Expression, External, Type};

use crate::Lowerer;
use crate::application::Outcome;
use crate::builder::Datum;
pub(crate) use control::{Control, ControlOperand};
pub(crate) use foreign::Foreign;

/// One saturated use of an external.
struct Use<'t> {
    external: &'t External,
    /// The instance of the external's type, where it is known.
    ty: Option<Type>,
    /// The formula of the result.
    result: Formula,
}

impl<'t> Lowerer<'t> {
    /// Applies an external to at least as many arguments as it has parameters.
    pub(crate) fn apply_external(
        &mut self,
        external: &'t External,
        ty: Type,
        arguments: &[&'t Expression],
    ) -> Outcome<'t> {
        let (own, extra) = arguments.split_at(external.parameters.len());
        let extra = self.values(extra.iter().copied());
        let outcome = match Control::named(&external.primitive, own.len()) {
            Some(control) => Outcome::Control(control, self.control_operands(control, own)),
            None => {
                let operands = self.values(own.iter().copied());
                self.external_outcome(external, Some(ty), &operands)
            }
        };
        if extra.is_empty() {
            return outcome;
        }
        Outcome::Call(self.outcome_value(outcome, Formula::ANY), extra)
    }

    /// The η-expansion of an external.
    pub(crate) fn external_as_value(&mut self, external: &'t External, ty: Option<Type>) -> Datum {
        if external.parameters.is_empty() {
            let outcome = self.external_outcome(external, ty, &[]);
            return self.outcome_value(outcome, Formula::ANY);
        }
        let arity = external.parameters.len();
        let parameters: Vec<Formula> = (0..arity)
            .map(|index| self.instance_formula(self.parameter_type(ty, index)))
            .collect();
        let result = self.instance_formula(self.result_type(ty, arity));
        self.closure_of(&parameters, result, |this, operands, result| {
            let outcome = this.external_outcome(external, ty, operands);
            this.outcome_tail(outcome, result)
        })
    }

    /// Refuses a declaration that lfc cannot implement, even if it is never used.
    pub(crate) fn validate_external(&mut self, external: &'t External) {
        self.block(|this| {
            this.external_as_value(external, None);
            this.unreachable()
        });
    }

    fn external_outcome(
        &mut self,
        external: &'t External,
        ty: Option<Type>,
        operands: &[Datum],
    ) -> Outcome<'t> {
        let result = self.instance_formula(self.result_type(ty, operands.len()));
        let at = Use {
            external,
            ty,
            result,
        };
        if let Some(control) = Control::named(&external.primitive, operands.len()) {
            let operands = operands.iter().copied().map(ControlOperand::Value);
            return Outcome::Control(control, operands.collect());
        }
        let Some(name) = external.primitive.strip_prefix('%') else {
            return Outcome::Value(self.call_c(external, operands));
        };
        if let ("apply", &[callee, argument]) | ("revapply", &[argument, callee]) = (name, operands)
        {
            return Outcome::Call(callee, vec![argument]);
        }
        let datum = self
            .number_primitive(name, operands)
            .or_else(|| self.comparison_primitive(name, &at, operands))
            .or_else(|| self.general_primitive(name, &at, operands))
            .or_else(|| self.array_primitive(name, &at, operands))
            .or_else(|| self.bytes_primitive(name, operands))
            .or_else(|| self.location_primitive(name, operands));
        Outcome::Value(datum.unwrap_or_else(|| {
            let count = operands.len();
            self.refuse(format!(
                "there is no primitive `%{name}` of {count} arguments"
            ));
            Datum::UNIT
        }))
    }

    fn general_primitive(&mut self, name: &str, at: &Use, operands: &[Datum]) -> Option<Datum> {
        Some(match (name, operands) {
            ("identity", &[value]) => value,
            ("ignore", [_]) => Datum::UNIT,
            ("opaque", [_]) => self.operation_as(Primitive::Opaque, operands, at.result),
            ("raise" | "raise_notrace" | "reraise", &[exception]) => {
                let jump = self.raise(exception);
                self.stop(jump)
            }
            ("boolnot", &[truth]) => self.compare_ints(Relation::Equal, truth, Datum::int(0)),
            ("sequand" | "sequor", [_, _]) => {
                let operation = match name {
                    "sequand" => IntegerOperation::And,
                    _ => IntegerOperation::Or,
                };
                let bit = self.operation(Primitive::Int(operation), operands);
                self.compare_ints(Relation::NotEqual, bit, Datum::int(0))
            }
            ("eq" | "noteq", [_, _]) => {
                let relation = match name {
                    "eq" => Relation::Equal,
                    _ => Relation::NotEqual,
                };
                let operand = match self.parameter_class(at, 0) {
                    Class::Int => Operand::Int,
                    _ => Operand::Any,
                };
                self.operation(Primitive::Compare(operand, relation), operands)
            }
            ("field0", &[cell]) if self.parameter_class(at, 0) != Class::Tuple => {
                self.read_cell(cell, at.result)
            }
            ("field0" | "field1", [_]) => {
                let field = Primitive::Field(self.tuple_shape(2), (name == "field1").into());
                self.operation_as(field, operands, at.result)
            }
            ("makemutable", &[contents]) => self.new_cell(contents),
            ("setfield0", &[cell, contents]) => self.write_cell(cell, contents),
            ("incr" | "decr", &[cell]) => {
                let step = Datum::int(if name == "incr" { 1 } else { -1 });
                let old = self.read_cell(cell, Formula::INT);
                let new = self.operation(Primitive::Int(IntegerOperation::Add), &[old, step]);
                self.write_cell(cell, new)
            }
            ("seeded_hash", [_, _, _, _]) => self.operation(Primitive::Hash, operands),
            ("obj_is_int", [_]) => self.operation(Primitive::IsImmediate, operands),
            ("obj_tag", [_]) => self.operation(Primitive::BlockTag, operands),
            ("obj_size", [_]) => self.operation(Primitive::BlockSize, operands),
            ("obj_field", [_, _]) => self.operation(Primitive::BlockField, operands),
            ("gc_collect", [_]) => self.operation(Primitive::Collect, operands),
            _ => return None,
        })
    }

    fn instance_formula(&mut self, ty: Option<Type>) -> Formula {
        ty.map_or(Formula::ANY, |ty| self.formula(ty))
    }

    /// The type of a function's result after `count` arguments.
    fn result_type(&self, function: Option<Type>, count: usize) -> Option<Type> {
        (0..count).try_fold(function?, |ty, _| Some(self.program.arrow(ty)?.1))
    }

    fn parameter_type(&self, function: Option<Type>, index: usize) -> Option<Type> {
        Some(self.program.arrow(self.result_type(function, index)?)?.0)
    }

    /// A signature may hide what the declaration says, and an instance may say more.
    fn parameter_class(&self, at: &Use, index: usize) -> Class {
        match self
            .parameter_type(at.ty, index)
            .map(|ty| self.program.class(ty))
        {
            Some(Class::Unknown) | None => self.program.class(at.external.parameters[index]),
            Some(class) => class,
        }
    }

    fn parameter_array_kind(&self, at: &Use, index: usize) -> ArrayKind {
        match self
            .parameter_type(at.ty, index)
            .map(|ty| self.array_kind(ty))
        {
            Some(ArrayKind::Generic) | None => self.array_kind(at.external.parameters[index]),
            Some(kind) => kind,
        }
    }
}
