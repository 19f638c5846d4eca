//! The left rules: `Γ | e : P ⊢ Δ`.

use lfc_source::deep;
use rustc_hash::FxHashSet;

use super::{Checked, Checker};
use crate::formula::{Components, Formula, FormulaKind, Shape};
use crate::term::{Arm, Binder, CommandId, Context, ContextId};
use crate::walk::Part;

impl Checker<'_> {
    pub(super) fn context(&mut self, context: ContextId) -> Checked<Formula> {
        let formula = self.context_formula(context)?;
        self.context_commands(context)?;
        Ok(formula)
    }

    /// The conclusion of a context's rule. It comes before the premises about commands, so that
    /// the first fault in the text is the one reported.
    pub(super) fn context_formula(&mut self, context: ContextId) -> Checked<Formula> {
        self.visit(Part::Context(context))?;
        let program = self.program;
        Ok(match &program.contexts[context] {
            Context::Covariable(covariable) => {
                self.axiom(Binder::Covariable(*covariable))?;
                program.tables.covariables[*covariable].formula
            }
            Context::Bind(variable, _) => self.binder_formula(Binder::Variable(*variable)),
            Context::Release(covariable, _) => self.binder_formula(Binder::Covariable(*covariable)),
            Context::Unpack(binders, _) => {
                let components: Components = binders
                    .iter()
                    .map(|&each| self.binder_formula(each))
                    .collect();
                self.formulas.tensor(&components)
            }
            Context::Case { formula, .. } => *formula,
            Context::Switch { .. } => Formula::INT,
            //      Γ ⊢ V : P ; Δ
            //  ─────────────────────
            //  Γ | call V : ¬P ⊢ Δ
            Context::Call(argument) => {
                let domain = deep(|| self.value(*argument))?;
                self.formulas.not(domain)
            }
            Context::Apply {
                arguments,
                result,
                handler,
            } => {
                if arguments.is_empty() {
                    return self.fail("apply", "there must be at least one argument");
                }
                for &argument in arguments {
                    let formula = self.stored_value(argument)?;
                    self.uniform("apply", formula)?;
                }
                for continuation in [*result, *handler] {
                    let accepted = deep(|| self.context(continuation))?;
                    self.uniform("apply", accepted)?;
                    self.stored(accepted)?;
                }
                Formula::ANY
            }
        })
    }

    pub(super) fn context_commands(&mut self, context: ContextId) -> Checked {
        match &self.program.contexts[context] {
            //  c : (Γ, x : P ⊢ Δ)
            //  ──────────────────
            //  Γ | μ̃x.c : P ⊢ Δ
            Context::Bind(variable, body) => self.premise([Binder::Variable(*variable)], *body),
            //  c : (Γ ⊢ α : P, Δ)
            //  ───────────────────
            //  Γ | μ̃α•.c : ¬P ⊢ Δ
            Context::Release(covariable, body) => {
                self.premise([Binder::Covariable(*covariable)], *body)
            }
            //    c : (Γ, x₁ : P₁, …, xₙ : Pₙ ⊢ Δ)
            //  ──────────────────────────────────────
            //  Γ | μ̃(x₁, …, xₙ).c : P₁ ⊗ … ⊗ Pₙ ⊢ Δ
            Context::Unpack(binders, body) => self.premise(binders.iter().copied(), *body),
            Context::Case {
                formula,
                arms,
                default,
            } => self.case(*formula, arms, *default),
            Context::Switch { arms, default } => {
                let mut keys = FxHashSet::default();
                for &(key, body) in arms {
                    self.fits_int("switch", key)?;
                    if !keys.insert(key) {
                        return self.fail("switch", format!("{key} has two arms"));
                    }
                    self.command(body)?;
                }
                self.command(*default)
            }
            Context::Covariable(_) | Context::Call(_) | Context::Apply { .. } => Ok(()),
        }
    }

    //  c₁ : (Γ, x₁ : P₁ ⊢ Δ)    c₂ : (Γ, x₂ : P₂ ⊢ Δ)
    //  ──────────────────────────────────────────────
    //   Γ | μ̃[inl(x₁).c₁ | inr(x₂).c₂] : P₁ ⊕ P₂ ⊢ Δ
    fn case(&mut self, formula: Formula, arms: &[Arm], default: Option<CommandId>) -> Checked {
        const RULE: &str = "⊕ left";
        let tables = &self.program.tables;
        let Some(sum) = tables.formulas.sum(formula) else {
            return self.fail(RULE, format!("{} is not a sum", self.show(formula)));
        };
        let mut covered = FxHashSet::default();
        for arm in arms {
            self.shape(RULE, Shape::new(formula, arm.alternative))?;
            let alternative = &sum.alternatives[arm.alternative as usize];
            let name = alternative.name;
            if !covered.insert(arm.alternative as usize) {
                return self.fail(RULE, format!("`{name}` has two arms"));
            }
            if !arm
                .fields
                .is_sorted_by(|earlier, later| earlier.0 < later.0)
            {
                return self.fail(
                    RULE,
                    format!("the fields of `{name}` are not named in order"),
                );
            }
            for &(index, variable) in &arm.fields {
                let Some(field) = alternative.fields.get(index as usize) else {
                    return self.fail(RULE, format!("`{name}` has no field {index}"));
                };
                let what = || format!("field {index} of `{name}`");
                self.expect(
                    RULE,
                    what,
                    field.formula,
                    tables.variables[variable].formula,
                )?;
            }
        }
        if default.is_none()
            && let Some(missing) =
                (0..sum.alternatives.len()).find(|index| !covered.contains(index))
        {
            return self.fail(
                RULE,
                format!("`{}` has no arm", sum.alternatives[missing].name),
            );
        }
        for arm in arms {
            self.premise(
                arm.fields.iter().map(|field| Binder::Variable(field.1)),
                arm.body,
            )?;
        }
        default.map_or(Ok(()), |body| self.command(body))
    }

    /// Checks that what is known of a function allows it to be applied.
    pub(super) fn applicable(&self, function: Formula) -> Checked {
        let formulas = &self.formulas;
        let is_applicable = match *formulas.kind(function) {
            FormulaKind::Not(domain) => {
                let signature = formulas.signature(domain);
                let is_word =
                    |&formula: &Formula| formula.is_uniform() && !formulas.is_tensor(formula);
                !signature.parameters.is_empty()
                    && signature
                        .parameters
                        .iter()
                        .all(|formula| formula.is_uniform())
                    && signature.continuations.len() == 2
                    && signature.continuations.iter().all(is_word)
            }
            _ => function == Formula::ANY,
        };
        if is_applicable {
            return Ok(());
        }
        let function = self.show(function);
        self.fail(
            "apply",
            format!("{function} is not a function of uniform words with two continuations"),
        )
    }

    fn premise(&mut self, binders: impl IntoIterator<Item = Binder>, body: CommandId) -> Checked {
        self.within(binders, |checker| checker.command(body))
    }

    fn binder_formula(&mut self, binder: Binder) -> Formula {
        let tables = &self.program.tables;
        match binder {
            Binder::Variable(variable) => tables.variables[variable].formula,
            Binder::Covariable(covariable) => {
                self.formulas.not(tables.covariables[covariable].formula)
            }
        }
    }
}
