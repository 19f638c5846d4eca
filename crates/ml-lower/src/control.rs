//! Conditions, loops, and handlers of exceptions and effects.

use lfoc::primitive::{IntegerOperation, Operand, Relation};
use lfoc::term::{Command, CommandId};
use lfoc::{Covariable, Formula, Primitive, Variable};
use ml_types::tree::{Expression, ExpressionKind, ForLoop, Handlers, Match};

use crate::builder::{Datum, binding_context};
use crate::matching::{Clause, Subject};
use crate::scope::Meaning;
use crate::{Lowerer, Site};

#[derive(Clone, Copy)]
pub(crate) enum Connective<'t> {
    And(&'t Expression, &'t Expression),
    Or(&'t Expression, &'t Expression),
    Not(&'t Expression),
}

impl<'t> Lowerer<'t> {
    /// Runs `yes` or `no`. No boolean is made for `&&`, `||` and `not`.
    pub(crate) fn condition(
        &mut self,
        condition: &'t Expression,
        yes: impl FnOnce(&mut Self) -> CommandId,
        no: impl FnOnce(&mut Self) -> CommandId,
    ) -> CommandId {
        let condition = self.prefix(condition);
        if self.connective(condition).is_none() {
            let truth = self.value(condition);
            return self.branch(truth, yes, no);
        }
        let (yes, no) = (self.label("then", yes), self.label("else", no));
        self.jump_on(condition, yes, no)
    }

    fn jump_on(&mut self, condition: &'t Expression, yes: Covariable, no: Covariable) -> CommandId {
        let condition = self.prefix(condition);
        self.spanning(condition.span, |this| match this.connective(condition) {
            Some(Connective::And(left, right)) => {
                let next = this.label("and", |this| this.jump_on(right, yes, no));
                this.jump_on(left, next, no)
            }
            Some(Connective::Or(left, right)) => {
                let next = this.label("or", |this| this.jump_on(right, yes, no));
                this.jump_on(left, yes, next)
            }
            Some(Connective::Not(operand)) => this.jump_on(operand, no, yes),
            None => {
                let truth = this.value(condition);
                this.branch(truth, |this| this.jump(yes, &[]), |this| this.jump(no, &[]))
            }
        })
    }

    pub(crate) fn connective(&mut self, expression: &'t Expression) -> Option<Connective<'t>> {
        let ExpressionKind::Apply(head, arguments) = &expression.kind else {
            return None;
        };
        match (&*self.external_named(head)?.primitive, &arguments[..]) {
            ("%sequand", [Some(left), Some(right)]) => Some(Connective::And(left, right)),
            ("%sequor", [Some(left), Some(right)]) => Some(Connective::Or(left, right)),
            ("%boolnot", [Some(operand)]) => Some(Connective::Not(operand)),
            _ => None,
        }
    }

    /// The right operand of `&&` and `||` is in tail position.
    pub(crate) fn connective_tail(
        &mut self,
        connective: Connective<'t>,
        result: Covariable,
    ) -> CommandId {
        let answer = |truth| move |this: &mut Self| this.jump(result, &[Datum::bool(truth)]);
        match connective {
            Connective::And(left, right) => {
                self.condition(left, |this| this.tail(right, result), answer(false))
            }
            Connective::Or(left, right) => {
                self.condition(left, answer(true), |this| this.tail(right, result))
            }
            Connective::Not(operand) => self.condition(operand, answer(false), answer(true)),
        }
    }

    pub(crate) fn assertion(&mut self, condition: &'t Expression) -> Datum {
        let span = self.span;
        let truth = self.value(condition);
        if truth == Datum::bool(false) {
            let failure = self.raise_located("Assert_failure", span);
            return self.stop(failure);
        }
        self.check(truth, true, |this| {
            this.raise_located("Assert_failure", span)
        });
        Datum::UNIT
    }

    /// `rec loop = μ̃().if c then (body; ⟨() | loop⟩) else ⟨() | α⟩ in ⟨() | loop⟩`
    pub(crate) fn while_loop(
        &mut self,
        condition: &'t Expression,
        body: &'t Expression,
        result: Covariable,
    ) -> CommandId {
        self.repeat(&[], &[], |this, again| {
            let turn = |this: &mut Self| {
                this.value(body);
                this.jump(again, &[])
            };
            this.condition(condition, turn, |this| this.jump(result, &[Datum::UNIT]))
        })
    }

    /// The index is compared before it is stepped, so that it never overflows.
    pub(crate) fn for_loop(&mut self, for_loop: &'t ForLoop, result: Covariable) -> CommandId {
        let (first, last) = (self.value(&for_loop.first), self.value(&for_loop.last));
        let (step, reaches, precedes) = if for_loop.downward {
            (-1, Relation::GreaterOrEqual, Relation::Greater)
        } else {
            (1, Relation::LessOrEqual, Relation::Less)
        };
        let done = |this: &mut Self| this.jump(result, &[Datum::UNIT]);
        let is_entered = self.compare_ints(reaches, first, last);
        self.check(is_entered, true, done);
        let variable = self.temporary(Formula::INT);
        let index = self.datum(variable);
        self.define_value(for_loop.index, index);
        self.repeat(&[variable], &[first], |this, again| {
            this.value(&for_loop.body);
            let goes_on = this.compare_ints(precedes, index, last);
            this.check(goes_on, true, done);
            let add = Primitive::Int(IntegerOperation::Add);
            let next = this.operation(add, &[index, Datum::int(step)]);
            this.jump(again, &[next])
        })
    }

    pub(crate) fn compare_ints(&mut self, relation: Relation, left: Datum, right: Datum) -> Datum {
        self.operation(Primitive::Compare(Operand::Int, relation), &[left, right])
    }

    /// `rec α = μ̃(parameters).body in ⟨(arguments) | α⟩`
    fn repeat(
        &mut self,
        parameters: &[Variable],
        arguments: &[Datum],
        body: impl FnOnce(&mut Self, Covariable) -> CommandId,
    ) -> CommandId {
        let again = self.covariable_for("loop", parameters);
        let body = self.block(|this| body(this, again));
        let context = self.out.context(binding_context(parameters, body));
        let entry = self.jump(again, arguments);
        let command = Command::RecursiveContexts(vec![(again, context)], entry);
        self.out.command(command, self.span)
    }

    /// `⟨μη.□ | μ̃x.body⟩`. The body raises to the current handler.
    pub(crate) fn handler(
        &mut self,
        body: impl FnOnce(&mut Self, Datum) -> CommandId,
    ) -> Covariable {
        let exception = self.temporary(Formula::ANY);
        let label = self.covariable("handler", &[Formula::ANY]);
        self.define_label(label, &[exception], |this| {
            body(this, this.datum(exception))
        });
        label
    }

    /// The site of code that `handlers` guard.
    fn guarded_site(&mut self, handlers: &'t Handlers, result: Covariable) -> Site {
        let handler = self.handler(|this, exception| this.catch(exception, handlers, result));
        Site {
            handler,
            ..self.site
        }
    }

    fn catch(&mut self, exception: Datum, handlers: &'t Handlers, result: Covariable) -> CommandId {
        let reraise = self.label("reraise", |this| this.jump(this.site.handler, &[exception]));
        let depth = self.exceptions.caught.len();
        if self.exceptions.are_traced {
            self.exceptions.caught.push(exception);
        }
        let clauses: Vec<_> = handlers.exceptions.iter().map(Clause::from).collect();
        let command = self.dispatch(exception.into(), &clauses, Some(reraise), |this, index| {
            this.tail(&handlers.exceptions[index].body, result)
        });
        self.exceptions.caught.truncate(depth);
        command
    }

    /// `⟦try M with cases⟧ = μα.⟨μη.⟨⟦M⟧ | α⟩ | μ̃x.cases⟩`
    pub(crate) fn try_expression(
        &mut self,
        body: &'t Expression,
        handlers: &'t Handlers,
        result: Covariable,
    ) -> CommandId {
        if !handlers.effects.is_empty() {
            let returned = self.closure(1, |this, value, result| this.jump(result, value));
            return self.handle_effects(body, returned, handlers, result);
        }
        let site = self.guarded_site(handlers, result);
        self.at(site, |this| this.tail(body, result))
    }

    pub(crate) fn match_expression(
        &mut self,
        matching: &'t Match,
        result: Covariable,
    ) -> CommandId {
        let Match {
            scrutinee,
            handlers,
            ..
        } = matching;
        if !handlers.effects.is_empty() {
            let returned = self.closure(1, |this, value, result| {
                this.value_cases(value[0].into(), matching, result)
            });
            return self.handle_effects(scrutinee, returned, handlers, result);
        }
        let subject = if !handlers.exceptions.is_empty() {
            let site = self.guarded_site(handlers, result);
            self.at(site, |this| this.subject(scrutinee))
        } else if let ExpressionKind::Tuple(components) = &scrutinee.kind {
            // Here alone OCaml evaluates a tuple from left to right.
            Subject::Parts(components.iter().map(|each| self.value(each)).collect())
        } else {
            self.value(scrutinee).into()
        };
        self.value_cases(subject, matching, result)
    }

    fn value_cases(
        &mut self,
        subject: Subject,
        matching: &'t Match,
        result: Covariable,
    ) -> CommandId {
        let clauses: Vec<_> = matching.cases.iter().map(Clause::from).collect();
        let may_fail = !matching.exhaustive || Clause::may_change_subject(&clauses);
        let failure = self.match_failure(may_fail.then_some(self.span));
        self.dispatch(subject, &clauses, failure, |this, index| {
            this.tail(&matching.cases[index].body, result)
        })
    }

    /// Calls `Lfc_effect.handle` with a function for the body and one for each kind of case.
    fn handle_effects(
        &mut self,
        body: &'t Expression,
        returned: Datum,
        handlers: &'t Handlers,
        result: Covariable,
    ) -> CommandId {
        let body = self.closure(1, |this, _, result| this.tail(body, result));
        let raised = self.closure(1, |this, exception, result| {
            this.catch(exception[0], handlers, result)
        });
        let performed = self.closure(3, |this, arguments, result| {
            let forward = this.label("forward", |this| {
                let forward = this.library_value("Lfc_effect", "forward");
                this.tail_call(forward, arguments, result)
            });
            let mut clauses = Vec::new();
            for (case, continuation) in &handlers.effects {
                this.define(*continuation, Meaning::Value(arguments[1]));
                clauses.push(Clause::from(case));
            }
            this.dispatch(
                arguments[0].into(),
                &clauses,
                Some(forward),
                |this, index| this.tail(&handlers.effects[index].0.body, result),
            )
        });
        let handle = self.library_value("Lfc_effect", "handle");
        self.tail_call(handle, &[body, returned, raised, performed], result)
    }
}
