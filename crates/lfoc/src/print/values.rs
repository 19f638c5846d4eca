//! Expressions, values and binders.

use cranelift_entity::EntityRef;
use lfc_source::deep;

use super::Printer;
use crate::formula::{Formula, Shape};
use crate::primitive::Primitive;
use crate::spelling::{self, quoted};
use crate::tables::{Covariable, Inlining, Literal, StringId, Variable};
use crate::term::{Binder, Context, ContextId, Expression, ExpressionId, Value, ValueId};

/// A longer string is written once, however often it is used.
const LONGEST_REPEATED_STRING: usize = 60;

impl Printer<'_> {
    /// `inferred` is the formula that the parser gives to the `α` of `μα.c`.
    pub(super) fn expression(&mut self, expression: ExpressionId, inferred: Formula) {
        match &self.program.expressions[expression] {
            Expression::Value(value) => self.value(*value),
            Expression::Mu(covariable, body) => self.scoped(|printer| {
                printer.write(printer.symbols.mu);
                printer.bind_covariable(*covariable);
                printer.annotation(printer.accepted(*covariable), inferred);
                printer.write(".");
                printer.body(*body);
            }),
            Expression::Primitive(primitive, operands) => {
                self.primitive(*primitive);
                self.arguments(operands);
            }
        }
    }

    fn primitive(&mut self, primitive: Primitive) {
        if let Primitive::External(id) = primitive {
            return self.write(format!("${}", self.survey.external_names[&id]));
        }
        self.write("%");
        self.write(spelling::primitive(primitive));
        let Some((shape, index)) = primitive.shape() else {
            return;
        };
        self.write("[");
        if self.program.tables.formulas.sum(shape.formula).is_some() {
            self.constructor(shape, false);
        } else {
            self.formula("(", shape.formula);
            self.write(")");
        }
        if let Some(index) = index {
            self.write(format!(", {index}"));
        }
        self.write("]");
    }

    pub(super) fn value(&mut self, value: ValueId) {
        let program = self.program;
        match &program.values[value] {
            Value::Variable(variable) => {
                let base = program.tables.variables[*variable].name;
                self.write(self.variables.name(*variable, base));
            }
            Value::Literal(literal) => self.literal(*literal),
            Value::Tuple(components) if components.len() == 1 => {
                self.write("(");
                deep(|| self.value(components[0]));
                self.write(",)");
            }
            Value::Tuple(components) => self.arguments(components),
            Value::Inject(shape, fields) => {
                self.constructor(*shape, fields.is_empty());
                if !fields.is_empty() {
                    self.arguments(fields);
                }
            }
            Value::Reify(context) => self.reified(*context),
            Value::Cast(inner, formula) => {
                self.write("(");
                deep(|| self.value(*inner));
                self.formula(" as ", *formula);
                self.write(")");
            }
        }
    }

    pub(super) fn reified(&mut self, context: ContextId) {
        let is_name = matches!(self.program.contexts[context], Context::Covariable(_));
        self.write(if is_name { "" } else { "(" });
        self.context(context, Formula::ANY);
        self.write(if is_name { "" } else { ")" });
        self.write(self.symbols.bullet);
    }

    pub(super) fn arguments(&mut self, values: &[ValueId]) {
        self.write("(");
        deep(|| self.separated(values.iter().copied(), Self::value));
        self.write(")");
    }

    /// A constructor names its sum if another sum has one like it, or it could be read as a variable.
    fn constructor(&mut self, shape: Shape, stands_alone: bool) {
        let names = &self.survey.formulas;
        let name = names.constructor(&self.program.tables.formulas, shape);
        let is_clear = names.is_unique(name) && !(stands_alone && self.variables.has(name.base));
        self.write(name.to_string());
        if !is_clear {
            self.formula("[", shape.formula);
            self.write("]");
        }
    }

    fn literal(&mut self, literal: Literal) {
        match literal {
            Literal::Int(number) => self.write(number.to_string()),
            Literal::Int64(number) => self.write(format!("{number}L")),
            Literal::Float(bits) => self.write(match f64::from_bits(bits) {
                number if number.is_finite() => format!("{number:?}"),
                _ => format!("0f{bits:016x}"),
            }),
            Literal::Bytes(string) => self.string(string),
        }
    }

    fn string(&mut self, string: StringId) {
        let bytes = &self.program.tables.strings[string];
        if bytes.len() <= LONGEST_REPEATED_STRING || !self.strings.contains_key(&string) {
            self.write(quoted(bytes, '"'));
        }
        if self.survey.string_uses[string] > 1 {
            let next = 1 + if self.is_dump {
                string.index()
            } else {
                self.strings.len()
            };
            let number = *self.strings.entry(string).or_insert(next);
            self.write(format!("#{number}"));
        }
    }

    pub(super) fn accepted(&self, covariable: Covariable) -> Formula {
        self.program.tables.covariables[covariable].formula
    }

    /// Brings a variable into scope, and gives its name.
    pub(super) fn declare_variable(&mut self, variable: Variable) -> String {
        let info = &self.program.tables.variables[variable];
        let hints = [
            (info.is_library && !self.is_dump, "@library "),
            (info.is_toplevel && !self.is_dump, "@toplevel "),
            (info.inlining == Inlining::Always, "@inline "),
            (info.inlining == Inlining::Never, "@noinline "),
        ];
        let hints: String = hints
            .iter()
            .filter(|hint| hint.0)
            .map(|hint| hint.1)
            .collect();
        format!("{hints}{}", self.variables.bind(variable, info.name))
    }

    pub(super) fn declare_covariable(&mut self, covariable: Covariable) -> String {
        let base = self.program.tables.covariables[covariable].name;
        self.covariables.bind(covariable, base).to_string()
    }

    fn bind_covariable(&mut self, covariable: Covariable) {
        let name = self.declare_covariable(covariable);
        self.write(name);
    }

    /// `x: P` or `α•: P`, for a value whose formula the parser takes to be `inferred`.
    pub(super) fn binder(&mut self, binder: Binder, inferred: Formula) {
        match binder {
            Binder::Variable(variable) => {
                let name = self.declare_variable(variable);
                self.write(name);
                self.annotation(self.program.tables.variables[variable].formula, inferred);
            }
            Binder::Covariable(covariable) => {
                self.bind_covariable(covariable);
                self.write(self.symbols.bullet);
                let inferred = crate::infer::accepted(&self.typed.tables.formulas, inferred);
                self.annotation(self.accepted(covariable), inferred);
            }
        }
    }
}
