//! The control primitives, on which the libraries `Control` and `Effect` are built.
//!
//! ```text
//! ⟦callcc f⟧             = μα.⟨f α• | α⟩
//! ⟦with_continuations f⟧ = μα.⟨f α• η• | α⟩
//! ⟦throw k V⟧            = μα.⟨k | μ̃β•.⟨V | β⟩⟩
//! ⟦abandon f k h⟧        = μα.⟨k | μ̃β•.⟨h | μ̃η•.⟨f () | β⟩⟩⟩
//! ```

use lfoc::term::{CommandId, Context, Value};
use lfoc::{Covariable, Formula};
use ml_types::tree::{Expression, ExpressionKind, Function};

use crate::builder::Datum;
use crate::{Lowerer, Site};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Control {
    Callcc,
    WithContinuations,
    Throw,
    Abandon,
}

#[derive(Clone, Copy)]
pub(crate) enum ControlOperand<'t> {
    Value(Datum),
    /// A `fun` that is applied at once, and so needs no closure.
    Function(&'t Function),
}

impl Control {
    pub(super) fn named(name: &str, arity: usize) -> Option<Control> {
        match (name, arity) {
            ("%callcc", 1) => Some(Control::Callcc),
            ("%with_continuations", 1) => Some(Control::WithContinuations),
            ("%throw", 2) => Some(Control::Throw),
            ("%abandon", 3) => Some(Control::Abandon),
            _ => None,
        }
    }
}

impl<'t> Lowerer<'t> {
    pub(super) fn control_operands(
        &mut self,
        control: Control,
        arguments: &[&'t Expression],
    ) -> Vec<ControlOperand<'t>> {
        let others = self.values(arguments[1..].iter().copied());
        let arity = if control == Control::WithContinuations {
            2
        } else {
            1
        };
        let first = match &arguments[0].kind {
            ExpressionKind::Function(function)
                if control != Control::Throw && function.parameters.len() == arity =>
            {
                ControlOperand::Function(function)
            }
            _ => ControlOperand::Value(self.value(arguments[0])),
        };
        let others = others.into_iter().map(ControlOperand::Value);
        [first].into_iter().chain(others).collect()
    }

    pub(crate) fn control(
        &mut self,
        control: Control,
        operands: &[ControlOperand<'t>],
        result: Covariable,
    ) -> CommandId {
        let datum = |index: usize| match operands[index] {
            ControlOperand::Value(datum) => datum,
            ControlOperand::Function(_) => Datum::UNIT,
        };
        match control {
            Control::Callcc => {
                let continuation = self.reify(result);
                self.enter_operand(operands[0], &[continuation], result)
            }
            Control::WithContinuations => {
                let continuations = [self.reify(result), self.reify(self.site.handler)];
                self.enter_operand(operands[0], &continuations, result)
            }
            Control::Throw => self.release(datum(0), |this, target| this.jump(target, &[datum(1)])),
            Control::Abandon => self.release(datum(1), |this, result| {
                this.release(datum(2), |this, handler| {
                    let site = Site {
                        handler,
                        ..this.site
                    };
                    this.at(site, |this| {
                        this.enter_operand(operands[0], &[Datum::UNIT], result)
                    })
                })
            }),
        }
    }

    /// `α•`
    fn reify(&mut self, covariable: Covariable) -> Datum {
        let context = self.out.context(Context::Covariable(covariable));
        let tables = &mut self.out.tables;
        let formula = tables.formulas.not(tables.covariables[covariable].formula);
        self.bind_value(Value::Reify(context), formula)
    }

    /// `⟨k | μ̃β•.c⟩`
    fn release(
        &mut self,
        continuation: Datum,
        body: impl FnOnce(&mut Self, Covariable) -> CommandId,
    ) -> CommandId {
        let formula = self.out.tables.formulas.not(Formula::ANY);
        let continuation = self.coerce(continuation, formula);
        let released = self.covariable("resume", &[Formula::ANY]);
        let body = self.block(|this| body(this, released));
        self.cut(continuation, Context::Release(released, body))
    }

    fn enter_operand(
        &mut self,
        function: ControlOperand<'t>,
        arguments: &[Datum],
        result: Covariable,
    ) -> CommandId {
        match function {
            ControlOperand::Value(callee) => self.tail_call(callee, arguments, result),
            ControlOperand::Function(function) => self.enter_function(function, arguments, result),
        }
    }
}
