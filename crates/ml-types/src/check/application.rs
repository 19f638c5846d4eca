//! Applications: matching arguments with parameters by label, and filling in optional ones.

use lfc_source::{Diagnostic, Span, Symbol, deep};
use ml_syntax::ast::{self, ArgumentLabel as Label, ExpressionKind as Written};

use super::{Checked, Checker, Expected, fail};
use crate::tree::{
    Binding, Bindings, Constructor, Expression, ExpressionKind, Function, Ident, Inline, Parameter,
    Pattern, PatternKind, Type,
};
use crate::types::declaration::{Entry, Space, Value, ValueKind};
use crate::warnings::Warning;

type Argument<'w> = (Label, &'w ast::Expression);

/// What an application does about one parameter.
enum Plan<'w> {
    Pass(&'w ast::Expression),
    /// `~x:e` for `?x`.
    Wrap(&'w ast::Expression),
    Default,
    Skip(Label),
}

fn name_of(label: Label) -> Option<Symbol> {
    match label {
        Label::None => None,
        Label::Labelled(name) | Label::Optional(name) => Some(name),
    }
}

fn is_optional(label: Label) -> bool {
    matches!(label, Label::Optional(_))
}

/// Whether the expected type would be of no help in checking this expression.
fn is_inferred(written: &ast::Expression) -> bool {
    deep(|| match &written.kind {
        Written::Variable(_)
        | Written::Apply(..)
        | Written::Field(..)
        | Written::Constraint(..) => true,
        Written::Sequence(steps) => steps.last().is_some_and(is_inferred),
        Written::LetOpen(_, inner) | Written::Attributed(inner, _) => is_inferred(inner),
        Written::If(_, yes, Some(no)) => is_inferred(yes) && is_inferred(no),
        _ => false,
    })
}

pub(super) fn use_of(ident: Ident, ty: Type, span: Span) -> Expression {
    Expression {
        kind: ExpressionKind::Variable(ident.into()),
        ty,
        span,
    }
}

pub(super) fn plain_parameter(ident: Ident, ty: Type, span: Span) -> Parameter {
    Parameter {
        pattern: Pattern {
            kind: PatternKind::Variable(ident),
            ty,
            span,
        },
        default: None,
        exhaustive: true,
        span,
    }
}

/// `let ident = value in body`
pub(super) fn let_in(ident: Ident, value: Expression, body: Expression) -> Expression {
    let (ty, span) = (body.ty, body.span);
    let pattern = Pattern {
        kind: PatternKind::Variable(ident),
        ty: value.ty,
        span,
    };
    let bindings = Bindings {
        recursive: false,
        bindings: vec![Binding {
            pattern,
            value,
            exhaustive: true,
            span,
        }],
    };
    Expression {
        kind: ExpressionKind::Let(bindings, Box::new(body)),
        ty,
        span,
    }
}

impl Checker<'_> {
    pub(super) fn application(
        &mut self,
        function: &ast::Expression,
        arguments: &[(Label, ast::Expression)],
    ) -> Checked<(ExpressionKind, Type)> {
        if let (Written::Variable(name), [(Label::None, left), (Label::None, right)]) =
            (&function.kind, arguments)
            && let path = self.find(Space::Value, name)?
            && let Some(Entry::Value(Value {
                kind: ValueKind::Primitive(primitive),
                ty,
                ..
            })) = self.store.entry(path)
            && let Some((_, _, rest)) = self.store.as_arrow(ty)
            && let Some((_, _, result)) = self.store.as_arrow(rest)
        {
            let is_generic = self.is_unknown(result);
            match primitive.as_str() {
                "%apply" if is_generic => return self.apply(left, vec![(Label::None, right)]),
                "%revapply" if is_generic && is_inferred(right) => {
                    return self.apply(right, vec![(Label::None, left)]);
                }
                "%sequand" | "%sequor" => self.context.tail_calls.note_connective(function.span),
                _ => {}
            }
        }
        self.apply(
            function,
            arguments
                .iter()
                .map(|(label, argument)| (*label, argument))
                .collect(),
        )
    }

    fn apply(
        &mut self,
        function: &ast::Expression,
        arguments: Vec<Argument>,
    ) -> Checked<(ExpressionKind, Type)> {
        let typed = self.infer(function)?;
        if self.context.enabled.has(Warning::WrongTailCall) {
            self.context.tail_calls.note_call(function, &typed);
        }
        let (plans, mut result) = self.plan(&typed, arguments)?;
        let mut arguments = Vec::with_capacity(plans.len());
        for &(ref plan, ty) in &plans {
            let expected = Expected::new(ty, function.span, "this function's type");
            arguments.push(match *plan {
                Plan::Pass(argument) => Some(self.argument(argument, expected)?),
                Plan::Wrap(argument) => {
                    let inner = self.sole_argument(self.builtins.option, ty, |this, found| {
                        this.expect(argument.span, found, expected)
                    })?;
                    let inner = self.argument(argument, expected.part(inner))?;
                    Some(self.option_value(Some(inner), ty, argument.span))
                }
                Plan::Default => Some(self.option_value(None, ty, function.span)),
                Plan::Skip(_) => None,
            });
        }
        for &(ref plan, ty) in plans.iter().rev() {
            if let Plan::Skip(label) = *plan {
                result = self.store.arrow(label, ty, result);
            }
        }
        Ok((ExpressionKind::Apply(Box::new(typed), arguments), result))
    }

    fn option_value(&self, contents: Option<Expression>, ty: Type, span: Span) -> Expression {
        let constructor = Constructor {
            data: self.predefined.option.clone(),
            index: contents.is_some().into(),
            extension: None,
        };
        Expression {
            kind: ExpressionKind::Construct(constructor, contents.into_iter().collect()),
            ty,
            span,
        }
    }

    /// The labels of a function type, and whether its result might yet turn out to be a function.
    fn labels(&mut self, mut ty: Type) -> (Vec<Label>, bool) {
        let mut labels = Vec::new();
        while let Some((label, _, result)) = self.store.as_arrow(ty) {
            labels.push(label);
            ty = result;
        }
        (labels, self.is_unknown(ty))
    }

    /// A plan and a type for each parameter up to the last argument, and the type that is left.
    fn plan<'w>(
        &mut self,
        function: &Expression,
        mut arguments: Vec<Argument<'w>>,
    ) -> Checked<(Vec<(Plan<'w>, Type)>, Type)> {
        let is_unlabelled = arguments.iter().all(|&(label, _)| label == Label::None);
        let count = arguments.len();
        // The next argument is the last, so that taking it costs nothing.
        arguments.reverse();
        let mut is_total = None;
        let mut plans = Vec::with_capacity(count);
        let mut ty = function.ty;
        while !arguments.is_empty()
            && let Some((label, parameter, result)) = self.store.as_arrow(ty)
        {
            // Labels may be left out of an application that gives all the arguments.
            let ignores_label = is_unlabelled
                && matches!(label, Label::Labelled(_))
                && *is_total.get_or_insert_with(|| {
                    let (labels, is_open) = self.labels(function.ty);
                    !is_open
                        && labels
                            .into_iter()
                            .filter(|&label| !is_optional(label))
                            .count()
                            == count
                });
            let position = arguments
                .iter()
                .rposition(|&(given, _)| ignores_label || name_of(given) == name_of(label));
            let plan = match position.map(|position| arguments.remove(position)) {
                Some((Label::Labelled(_), argument)) if is_optional(label) => Plan::Wrap(argument),
                Some((_, argument)) => Plan::Pass(argument),
                None if is_optional(label)
                    && arguments.iter().any(|&(given, _)| given == Label::None) =>
                {
                    Plan::Default
                }
                None => Plan::Skip(label),
            };
            plans.push((plan, parameter));
            ty = result;
        }
        for (label, argument) in arguments.into_iter().rev() {
            if !self.is_unknown(ty) {
                return self.misapplied(function, &plans, label, argument.span);
            }
            let (parameter, result) = (self.unknown_parameter(label), self.store.variable());
            let arrow = self.store.arrow(label, parameter, result);
            self.expect(function.span, ty, arrow.into())?;
            plans.push((Plan::Pass(argument), parameter));
            ty = result;
        }
        Ok((plans, ty))
    }

    fn misapplied<T>(
        &mut self,
        function: &Expression,
        plans: &[(Plan, Type)],
        label: Label,
        span: Span,
    ) -> Checked<T> {
        self.within_limit(span)?;
        let shown = self.show(function.ty);
        if plans.is_empty() {
            return fail(
                function.span,
                format!(
                    "this expression has type `{shown}`, which is not a function, so it cannot be applied"
                ),
            );
        }
        let error = if let Some(name) = name_of(label) {
            let known = self
                .labels(function.ty)
                .0
                .into_iter()
                .filter_map(name_of)
                .map(Symbol::as_str);
            Diagnostic::error(
                span,
                format!(
                    "the function has type `{shown}`, with no parameter left for the label `{name}`"
                ),
            )
            .with_suggestion(name.as_str(), known)
        } else if plans.iter().any(|(plan, _)| matches!(plan, Plan::Skip(_))) {
            Diagnostic::error(
                span,
                format!("the function has type `{shown}`, so this argument needs a label"),
            )
        } else {
            Diagnostic::error(
                function.span,
                format!("this function has type `{shown}`, and is given too many arguments"),
            )
            .with_label(span, "this one is not expected; is a `;` missing?")
        };
        Err(Box::new(error))
    }

    /// Like `expression`, but a function loses the optional parameters that are not expected of it.
    pub(super) fn argument(
        &mut self,
        written: &ast::Expression,
        expected: Expected,
    ) -> Checked<Expression> {
        let Some((Label::None, _, wanted_result)) = self
            .store
            .as_arrow(expected.ty)
            .filter(|_| is_inferred(written))
        else {
            return self.expression(written, expected);
        };
        let span = written.span;
        let function = self.infer(written)?;
        let (mut defaults, mut rest) = (Vec::new(), function.ty);
        while let Some((Label::Optional(_), parameter, result)) = self.store.as_arrow(rest) {
            defaults.push(Some(self.option_value(None, parameter, span)));
            rest = result;
        }
        let has_no_labels = |this: &mut Self, ty| matches!(this.labels(ty), (labels, false) if labels.iter().all(|&label| label == Label::None));
        let can_drop = !defaults.is_empty()
            && match self.store.as_arrow(rest) {
                Some((Label::None, _, result)) => {
                    has_no_labels(self, result) || has_no_labels(self, wanted_result)
                }
                Some(_) => false,
                None => self.is_unknown(rest) && has_no_labels(self, wanted_result),
            };
        if !can_drop {
            self.expect(span, function.ty, expected)?;
            return Ok(function);
        }
        self.expect(span, rest, expected)?;
        let Some((_, parameter, result)) = self.store.as_arrow(rest) else {
            return Ok(function);
        };
        let [callee, argument] =
            ["function", "argument"].map(|name| self.store.paths.ident(name.into(), 0));
        defaults.push(Some(use_of(argument, parameter, span)));
        let body = Expression {
            kind: ExpressionKind::Apply(Box::new(use_of(callee, function.ty, span)), defaults),
            ty: result,
            span,
        };
        let wrapper = Function {
            parameters: vec![plain_parameter(argument, parameter, span)],
            body,
            inline: Inline::Default,
        };
        Ok(let_in(
            callee,
            function,
            Expression {
                kind: ExpressionKind::Function(Box::new(wrapper)),
                ty: rest,
                span,
            },
        ))
    }
}
