//! The right rules: `Γ ⊢ v : P | Δ` and `Γ ⊢ V : P ; Δ`.

use lfc_source::deep;

use super::{Checked, Checker};
use crate::arithmetic::wrap_int;
use crate::formula::{Components, Formula, RAW_FIELD_LIMIT, Shape};
use crate::primitive::{Operand, Primitive, Relation};
use crate::spelling;
use crate::tables::Literal;
use crate::term::{Binder, Expression, ExpressionId, Value, ValueId};
use crate::walk::Part;

impl Checker<'_> {
    pub(super) fn expression(&mut self, expression: ExpressionId) -> Checked<Formula> {
        self.visit(Part::Expression(expression))?;
        let program = self.program;
        match &program.expressions[expression] {
            //  Γ ⊢ V : P ; Δ
            //  ──────────────
            //  Γ ⊢ V◇ : P | Δ
            Expression::Value(value) => self.value(*value),
            //  c : (Γ ⊢ α : P, Δ)
            //  ──────────────────
            //   Γ ⊢ μα.c : P | Δ
            Expression::Mu(covariable, body) => {
                self.within([Binder::Covariable(*covariable)], |checker| {
                    checker.command(*body)
                })?;
                Ok(program.tables.covariables[*covariable].formula)
            }
            Expression::Primitive(primitive, operands) => {
                self.primitive(*primitive)?;
                let name = || match *primitive {
                    Primitive::External(id) => {
                        format!("`${}`", program.tables.externals[id].symbol)
                    }
                    _ => format!("`%{}`", spelling::primitive(*primitive)),
                };
                let wanted = primitive.operands(&program.tables, operands.len());
                self.operands("primitive", name, operands, &wanted)?;
                Ok(primitive.result(&program.tables))
            }
        }
    }

    fn primitive(&mut self, primitive: Primitive) -> Checked {
        let name = spelling::primitive(primitive);
        if let Primitive::Compare(operand, relation) = primitive {
            let exists = match relation {
                Relation::Equal | Relation::NotEqual => true,
                Relation::Below => matches!(operand, Operand::Int | Operand::Int64),
                _ => operand != Operand::Any,
            };
            if !exists {
                return self.fail("primitive", format!("there is no comparison `%{name}`"));
            }
        }
        let Some((shape, index)) = primitive.shape() else {
            return Ok(());
        };
        self.shape("primitive", shape)?;
        let (index, whole) = (index.unwrap_or(0) as usize, shape.formula);
        if index >= self.formulas.field_count(shape) {
            let message = format!(
                "`%{name}` needs field {index}, which this {} lacks",
                self.show(whole)
            );
            return self.fail("primitive", message);
        }
        if matches!(primitive, Primitive::SetField(..))
            && !self.formulas.field(shape, index).is_mutable
        {
            return self.fail(
                "primitive",
                format!("field {index} of {} is not mutable", self.show(whole)),
            );
        }
        Ok(())
    }

    fn operands(
        &mut self,
        rule: &str,
        name: impl Fn() -> String,
        operands: &[ValueId],
        wanted: &[Formula],
    ) -> Checked {
        if operands.len() != wanted.len() {
            let (given, wanted) = (operands.len(), wanted.len());
            let noun = if wanted == 1 { "operand" } else { "operands" };
            return self.fail(
                rule,
                format!("{} takes {wanted} {noun}, not {given}", name()),
            );
        }
        for (position, (&operand, &wanted)) in (1..).zip(operands.iter().zip(wanted)) {
            let given = self.stored_value(operand)?;
            self.expect(
                rule,
                || format!("operand {position} of {}", name()),
                given,
                wanted,
            )?;
        }
        Ok(())
    }

    pub(super) fn value(&mut self, value: ValueId) -> Checked<Formula> {
        self.visit(Part::Value(value))?;
        let program = self.program;
        match &program.values[value] {
            Value::Variable(variable) => {
                self.axiom(Binder::Variable(*variable))?;
                Ok(program.tables.variables[*variable].formula)
            }
            Value::Literal(literal) => {
                if let Literal::Int(number) = literal {
                    self.fits_int("literal", *number)?;
                }
                Ok(literal.formula())
            }
            //  Γ ⊢ V₁ : P₁ ; Δ  …  Γ ⊢ Vₙ : Pₙ ; Δ
            //  ───────────────────────────────────
            //  Γ ⊢ (V₁, …, Vₙ) : P₁ ⊗ … ⊗ Pₙ ; Δ
            Value::Tuple(components) => {
                let formulas = components.iter().map(|&part| self.stored_value(part));
                let formulas = formulas.collect::<Checked<Components>>()?;
                Ok(self.formulas.tensor(&formulas))
            }
            //       Γ ⊢ V : P₁ ; Δ
            //  ────────────────────────
            //  Γ ⊢ inl(V) : P₁ ⊕ P₂ ; Δ
            Value::Inject(shape, fields) => {
                self.shape("⊕ right", *shape)?;
                let Some(sum) = program.tables.formulas.sum(shape.formula) else {
                    return self.fail(
                        "⊕ right",
                        format!("{} is not a sum", self.show(shape.formula)),
                    );
                };
                let name = || format!("`{}`", sum.alternatives[shape.alternative as usize].name);
                if self.formulas.has_mutable_field(*shape) {
                    let message =
                        format!("{} has a mutable field, so it is built by `%new`", name());
                    return self.fail("⊕ right", message);
                }
                let wanted: Components = self
                    .formulas
                    .fields(*shape)
                    .map(|field| field.formula)
                    .collect();
                self.operands("⊕ right", name, fields, &wanted)?;
                Ok(shape.formula)
            }
            //   Γ | e : P ⊢ Δ
            //  ───────────────
            //  Γ ⊢ e• : ¬P ; Δ
            Value::Reify(context) => {
                let accepted = deep(|| self.context(*context))?;
                Ok(self.formulas.not(accepted))
            }
            Value::Cast(inner, target) => {
                let given = self.stored_value(*inner)?;
                self.uniform("cast", given)?;
                self.uniform("cast", *target)?;
                Ok(*target)
            }
        }
    }

    /// A value that is held in one word, as opposed to a tuple that may be passed flat.
    pub(super) fn stored_value(&mut self, value: ValueId) -> Checked<Formula> {
        let formula = deep(|| self.value(value))?;
        self.stored(formula)?;
        Ok(formula)
    }

    /// Checks that a header can describe the blocks of a formula.
    pub(super) fn stored(&mut self, formula: Formula) -> Checked {
        if !self.storable.insert(formula) {
            return Ok(());
        }
        let count = self
            .formulas
            .sum(formula)
            .map_or(1, |sum| sum.alternatives.len());
        let shapes = (0..count as u32).map(|alternative| Shape::new(formula, alternative));
        let mut late_fields =
            shapes.flat_map(|shape| self.formulas.fields(shape).skip(RAW_FIELD_LIMIT));
        if late_fields.any(|field| !field.formula.is_uniform()) {
            let block = self.show(formula);
            return self.fail(
                "layout",
                format!("{block} has a raw field after its first {RAW_FIELD_LIMIT}"),
            );
        }
        Ok(())
    }

    pub(super) fn shape(&mut self, rule: &str, shape: Shape) -> Checked {
        let count = match self.formulas.sum(shape.formula) {
            Some(sum) => sum.alternatives.len(),
            None => usize::from(self.formulas.is_tensor(shape.formula)),
        };
        if shape.alternative as usize >= count {
            let whole = self.show(shape.formula);
            return self.fail(
                rule,
                format!("{whole} has no alternative {}", shape.alternative),
            );
        }
        self.stored(shape.formula)
    }

    pub(super) fn uniform(&self, rule: &str, formula: Formula) -> Checked {
        if formula.is_uniform() {
            return Ok(());
        }
        self.fail(
            rule,
            format!("{} is raw, and must be boxed here", self.show(formula)),
        )
    }

    pub(super) fn fits_int(&self, rule: &str, number: i64) -> Checked {
        if wrap_int(number) == number {
            return Ok(());
        }
        self.fail(
            rule,
            format!("{number} does not fit the 63 bits of an `int`"),
        )
    }
}
