//! The cases of `match`, `try` and `function`.
//!
//! All patterns are checked first, so that the type matched is settled before any body is. The
//! value matched is instantiated one level in, and the cases' own types live a level further.

use std::rc::Rc;

use lfc_source::{Span, deep};
use ml_syntax::ast::{self, PatternKind as Written};

use super::pattern::{BinderKind, Binders};
use super::{Checked, Checker, Expected, fail};
use crate::exhaustiveness::{self, Clause};
use crate::tree::{
    Case, Expression, ExpressionKind, Handlers, Ident, Match, Pattern, PatternKind, Type,
};
use crate::types::path::Path;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Construct {
    Match,
    Try,
    Function,
}

/// The left of one case. `p | exception q` has two patterns.
#[derive(Default)]
struct Head {
    value: Option<Pattern>,
    exception: Option<Pattern>,
    effect: Option<(Pattern, Ident)>,
    binders: Binders,
    equations: Vec<(Path, Type)>,
}

#[derive(Default)]
pub(super) struct Cases {
    pub values: Vec<Case>,
    pub handlers: Handlers,
    pub exhaustive: bool,
}

fn flatten<'w>(pattern: &'w ast::Pattern, alternatives: &mut Vec<&'w ast::Pattern>) {
    match &pattern.kind {
        Written::Or(inner) => inner
            .iter()
            .for_each(|each| deep(|| flatten(each, alternatives))),
        _ => alternatives.push(pattern),
    }
}

fn either(mut alternatives: Vec<Pattern>, span: Span) -> Option<Pattern> {
    if alternatives.len() < 2 {
        return alternatives.pop();
    }
    Some(Pattern {
        ty: alternatives[0].ty,
        kind: PatternKind::Or(alternatives),
        span,
    })
}

fn clause(case: &Case) -> Clause<'_> {
    Clause {
        pattern: &case.pattern,
        is_guarded: case.guard.is_some(),
        is_refutation: matches!(case.body.kind, ExpressionKind::Unreachable),
    }
}

impl Checker<'_> {
    /// An expression about to be matched, and its type, generalised as that of a `let` is.
    pub(super) fn scrutinee(
        &mut self,
        check: impl FnOnce(&mut Self) -> Checked<Expression>,
    ) -> Checked<(Expression, Expected)> {
        let scrutinee = self.deeper(check)?;
        self.restrict(&scrutinee, scrutinee.ty);
        self.store.generalize(scrutinee.ty);
        let matched = Expected::new(scrutinee.ty, scrutinee.span, "the value that is matched");
        Ok((scrutinee, matched))
    }

    pub(super) fn match_expression(
        &mut self,
        scrutinee: &ast::Expression,
        cases: &[ast::Case],
        span: Span,
        expected: Expected,
    ) -> Checked<ExpressionKind> {
        let (scrutinee, matched) = self.scrutinee(|this| this.infer(scrutinee))?;
        let Cases {
            values,
            handlers,
            exhaustive,
        } = self.cases(Construct::Match, cases, matched, span, expected)?;
        Ok(ExpressionKind::Match(Box::new(Match {
            scrutinee,
            cases: values,
            exhaustive,
            handlers,
        })))
    }

    pub(super) fn cases(
        &mut self,
        construct: Construct,
        written: &[ast::Case],
        matched: Expected,
        span: Span,
        mut result: Expected,
    ) -> Checked<Cases> {
        let outer = self.store.level;
        self.store.level += 1;
        let matched = matched.part(self.store.instantiate(matched.ty));
        self.store.level += 1;
        let heads = written
            .iter()
            .map(|case| self.case_head(construct, &case.pattern, matched, result.ty))
            .collect::<Checked<Vec<_>>>()?;
        if heads.iter().any(|head| head.binders.has_variants) {
            self.close_variants(
                &heads
                    .iter()
                    .filter_map(|head| head.value.as_ref())
                    .collect::<Vec<_>>(),
            )?;
            self.close_variants(
                &heads
                    .iter()
                    .filter_map(|head| head.exception.as_ref())
                    .collect::<Vec<_>>(),
            )?;
            for (pattern, _) in heads.iter().filter_map(|head| head.effect.as_ref()) {
                self.close_variants(&[pattern, &super::pattern::any(pattern.ty, span)])?;
            }
        }
        for head in &heads {
            self.pin_packages(&head.binders, outer);
        }
        for head in &heads {
            self.generalize_binders(&head.binders, outer);
        }

        let mut cases = Cases::default();
        for (head, case) in heads.into_iter().zip(written) {
            let was_unknown = self.is_unknown(result.ty);
            let (guard, body) = self.scoped(|this| {
                this.store.assume(&head.equations);
                this.bind_all(&head.binders);
                this.case_body(case, result)
            })?;
            if was_unknown {
                result = Expected::new(result.ty, case.body.span, "this earlier case");
            }
            let with = |pattern| Case {
                pattern,
                guard: guard.clone(),
                body: body.clone(),
            };
            cases.values.extend(head.value.map(with));
            cases.handlers.exceptions.extend(head.exception.map(with));
            cases.handlers.effects.extend(
                head.effect
                    .map(|(pattern, continuation)| (with(pattern), continuation)),
            );
        }
        if construct != Construct::Try {
            if cases.values.is_empty() {
                return fail(span, "this `match` has no case for a value");
            }
            cases.exhaustive = self.coverage(
                &cases.values.iter().map(clause).collect::<Vec<_>>(),
                matched.ty,
                span,
                false,
            )?;
        }
        if !cases.handlers.exceptions.is_empty() {
            self.coverage(
                &cases
                    .handlers
                    .exceptions
                    .iter()
                    .map(clause)
                    .collect::<Vec<_>>(),
                self.builtins.exn,
                span,
                true,
            )?;
        }
        self.store.level = outer;
        Ok(cases)
    }

    fn case_body(
        &mut self,
        case: &ast::Case,
        result: Expected,
    ) -> Checked<(Option<Rc<Expression>>, Rc<Expression>)> {
        let guard = case
            .guard
            .as_ref()
            .map(|guard| {
                self.expression(
                    guard,
                    Expected::new(self.builtins.bool, Span::NONE, "`when`"),
                )
            })
            .transpose()?;
        let body = match case.body.kind {
            ast::ExpressionKind::Unreachable => Expression {
                kind: ExpressionKind::Unreachable,
                ty: result.ty,
                span: case.body.span,
            },
            _ => self.expression(&case.body, result)?,
        };
        Ok((guard.map(Rc::new), Rc::new(body)))
    }

    fn case_head(
        &mut self,
        construct: Construct,
        written: &ast::Pattern,
        matched: Expected,
        result: Type,
    ) -> Checked<Head> {
        let (names, equations) = (self.context.scope.mark(), self.store.equation_count());
        let mut head = Head::default();
        let binders = &mut head.binders;
        let raised = Expected::new(self.builtins.exn, Span::NONE, "being a handler");
        let mut alternatives = Vec::new();
        if construct == Construct::Match {
            flatten(written, &mut alternatives);
        }
        match &written.kind {
            Written::Effect(effect, continuation) if construct != Construct::Function => {
                head.effect = Some(self.effect_head(effect, continuation, result, binders)?)
            }
            _ if construct == Construct::Try => {
                head.exception = Some(self.pattern(written, raised, binders)?)
            }
            Written::Exception(inner) if construct == Construct::Match => {
                head.exception = Some(self.pattern(inner, raised, binders)?)
            }
            _ if alternatives
                .iter()
                .any(|each| matches!(each.kind, Written::Exception(_))) =>
            {
                let (mut values, mut exceptions) = (Vec::new(), Vec::new());
                self.alternatives(alternatives.into_iter(), binders, |this, each, binders| {
                    match &each.kind {
                        Written::Exception(inner) => {
                            exceptions.push(this.pattern(inner, raised, binders)?)
                        }
                        _ => values.push(this.pattern(each, matched, binders)?),
                    }
                    Ok(())
                })?;
                (head.value, head.exception) = (
                    either(values, written.span),
                    either(exceptions, written.span),
                );
            }
            _ => head.value = Some(self.pattern(written, matched, binders)?),
        }
        head.equations = self.store.take_equations(equations);
        self.context.scope.truncate(names);
        Ok(head)
    }

    /// `effect p, k`: for some type `a`, `p : a eff` and `k : (a, result) continuation`.
    fn effect_head(
        &mut self,
        effect: &ast::Pattern,
        continuation: &ast::Pattern,
        result: Type,
        binders: &mut Binders,
    ) -> Checked<(Pattern, Ident)> {
        self.require_library("Lfc_effect")?;
        let answer = self
            .store
            .local_type("%eff".into(), self.store.level, effect.span);
        let answer = self.store.named(answer, &[]);
        let performed = self.store.named(self.builtins.effect, &[answer]);
        let pattern = self.pattern(
            effect,
            Expected::new(performed, Span::NONE, "`effect`"),
            binders,
        )?;
        let ty = self
            .store
            .named(self.builtins.continuation, &[answer, result]);
        match continuation.kind {
            Written::Variable(name) => {
                Ok((pattern, self.binder(name, ty, BinderKind::Value, binders)?))
            }
            Written::Any => Ok((pattern, self.store.paths.ident("_".into(), 0))),
            _ => fail(
                continuation.span,
                "a continuation can only be bound to a name or to `_`",
            ),
        }
    }

    /// Whether the one pattern of a `let` or a parameter cannot fail; warns if it can.
    pub(super) fn is_irrefutable(&mut self, pattern: &Pattern, span: Span) -> Checked<bool> {
        if matches!(pattern.kind, PatternKind::Any | PatternKind::Variable(_)) {
            return Ok(true);
        }
        self.coverage(
            &[Clause {
                pattern,
                is_guarded: false,
                is_refutation: false,
            }],
            pattern.ty,
            span,
            false,
        )
    }

    fn coverage(
        &mut self,
        clauses: &[Clause],
        ty: Type,
        span: Span,
        is_handler: bool,
    ) -> Checked<bool> {
        let problem = exhaustiveness::Match {
            ty,
            span,
            clauses,
            is_handler,
        };
        Ok(problem.check(&mut self.store, self.context.enabled, self.warnings)?)
    }
}
