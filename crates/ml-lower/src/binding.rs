//! `let`, and the binding of one pattern.

use lfc_source::{Span, deep};
use lfoc::{Covariable, Primitive};
use ml_types::tree::{Binding, Bindings, Expression, ExpressionKind, Pattern, PatternKind};

use crate::Lowerer;
use crate::builder::Datum;
use crate::layout::first_field;
use crate::matching::{Subject, binders};
use crate::scope::Meaning;

impl<'t> Lowerer<'t> {
    pub(crate) fn bindings(&mut self, bindings: &'t Bindings) {
        if bindings.recursive {
            return self.recursive_bindings(&bindings.bindings);
        }
        for binding in &bindings.bindings {
            self.spanning(binding.span, |this| this.binding(binding));
        }
    }

    /// The bindings of a structure.
    pub(crate) fn structure_bindings(&mut self, bindings: &'t Bindings) {
        self.bindings(bindings);
        for binding in &bindings.bindings {
            for (ident, _) in binders(&binding.pattern) {
                if let Meaning::Value(datum) = self.meaning(ident) {
                    self.mark_toplevel(datum);
                }
            }
        }
    }

    pub(crate) fn binding(&mut self, binding: &'t Binding) {
        let subject = match (&binding.pattern.kind, &binding.value.kind) {
            (PatternKind::Variable(ident), ExpressionKind::Function(function)) => {
                self.function(function, self.program.name(*ident)).into()
            }
            (PatternKind::Tuple(_), _) => self.subject(&binding.value),
            _ => self.value(&binding.value).into(),
        };
        let failure = (!binding.exhaustive).then_some(binding.span);
        self.bind_pattern(&binding.pattern, subject, failure);
    }

    /// Evaluates an expression that is about to be matched. A tuple is left unbuilt.
    pub(crate) fn subject(&mut self, expression: &'t Expression) -> Subject {
        let expression = self.prefix(expression);
        match &expression.kind {
            ExpressionKind::Tuple(components) => Subject::Parts(self.values(components).into()),
            _ => self.value(expression).into(),
        }
    }

    /// Binds the variables of `pattern` in the rest of the block. If it can fail, `failure` is
    /// the place that `Match_failure` reports.
    pub(crate) fn bind_pattern(
        &mut self,
        pattern: &'t Pattern,
        subject: impl Into<Subject>,
        failure: Option<Span>,
    ) {
        if needs_no_test(pattern) {
            return self.destructure(pattern, subject.into());
        }
        let failure = self.match_failure(failure);
        for (binder, datum) in self.match_or_fail(pattern, subject.into(), failure) {
            self.bind_binder(binder, datum);
        }
    }

    pub(crate) fn match_failure(&mut self, place: Option<Span>) -> Option<Covariable> {
        let place = place?;
        Some(self.label("no_match", |this| {
            this.raise_located("Match_failure", place)
        }))
    }

    /// Gives a value to the name that a variable, alias or `(module M)` pattern binds.
    pub(crate) fn bind_binder(&mut self, binder: &'t Pattern, datum: Datum) {
        match &binder.kind {
            PatternKind::Variable(ident) | PatternKind::Alias(_, ident) => {
                self.define_value(*ident, datum);
            }
            PatternKind::Unpack(ident, shape) => {
                let module = self.unpack(datum, shape);
                self.define(*ident, Meaning::Module(module));
            }
            _ => {}
        }
    }

    fn destructure(&mut self, pattern: &'t Pattern, subject: Subject) {
        if let (PatternKind::Tuple(patterns), Subject::Parts(parts)) = (&pattern.kind, &subject) {
            for (pattern, &part) in patterns.iter().zip(parts.iter()) {
                self.destructure(pattern, part.into());
            }
            return;
        }
        let whole = self.whole(&subject);
        self.bind_binder(pattern, whole);
        let (shape, first, fields) = match &pattern.kind {
            PatternKind::Alias(inner, _) => return deep(|| self.destructure(inner, whole.into())),
            PatternKind::Tuple(fields) => (self.tuple_shape(fields.len()), 0, fields),
            PatternKind::Construct(constructor, fields) => {
                let shape = self.shape(&constructor.data, constructor.index);
                (shape, first_field(&constructor.data), fields)
            }
            _ => return,
        };
        for (field, index) in fields.iter().zip(first..) {
            if !matches!(field.kind, PatternKind::Any) {
                let formula = self.formula(field.ty);
                let part = self.operation_as(Primitive::Field(shape, index), &[whole], formula);
                deep(|| self.destructure(field, part.into()));
            }
        }
    }
}

fn needs_no_test(pattern: &Pattern) -> bool {
    deep(|| match &pattern.kind {
        PatternKind::Any | PatternKind::Variable(_) | PatternKind::Unpack(..) => true,
        PatternKind::Alias(inner, _) => needs_no_test(inner),
        PatternKind::Tuple(fields) => fields.iter().all(needs_no_test),
        PatternKind::Construct(constructor, fields) => {
            constructor.data.alternatives.len() == 1
                && constructor.extension.is_none()
                && fields.iter().all(needs_no_test)
        }
        _ => false,
    })
}
