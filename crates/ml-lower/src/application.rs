//! Applications. Arguments are evaluated from right to left, and then the function.

use lfoc::term::{CommandId, Context};
use lfoc::{Covariable, Formula, Primitive};
use ml_types::tree::{Expression, ExpressionKind, External, Namespace, Reference, Unit};

use crate::Lowerer;
use crate::builder::{Datum, StatementKind};
use crate::control::Connective;
use crate::limits::ARITY;
use crate::primitive::{Control, ControlOperand};
use crate::scope::Meaning;

/// What is left to do of an application. It depends on where the result goes.
pub(crate) enum Outcome<'t> {
    Value(Datum),
    Call(Datum, Vec<Datum>),
    Connective(Connective<'t>),
    Control(Control, Vec<ControlOperand<'t>>),
}

/// `head a₁ … aₙ`, with `@@`, `|>` and brackets removed.
pub(crate) struct Spine<'t> {
    pub(crate) head: &'t Expression,
    /// The meaning of the head, if it is a name.
    pub(crate) meaning: Option<Meaning<'t>>,
    pub(crate) arguments: Vec<&'t Expression>,
}

impl<'t> Lowerer<'t> {
    pub(crate) fn application(&mut self, expression: &'t Expression) -> Outcome<'t> {
        if let ExpressionKind::Apply(head, arguments) = &expression.kind
            && arguments.iter().any(Option::is_none)
        {
            return Outcome::Value(self.labelled_partial_application(head, arguments));
        }
        if let Some(connective) = self.connective(expression) {
            return Outcome::Connective(connective);
        }
        let spine = self.spine(expression);
        if let Some(expansion) = self.expand_printf(&spine) {
            return expansion;
        }
        let meaning = spine.meaning.map(|meaning| self.force(meaning));
        if let Some(Meaning::External(external)) = meaning
            && (1..=spine.arguments.len()).contains(&external.parameters.len())
        {
            return self.apply_external(external, spine.head.ty, &spine.arguments);
        }
        let arguments = self.values(spine.arguments);
        let callee = match meaning {
            Some(Meaning::Forward { cell, .. }) => self.read_cell(cell, Formula::ANY),
            _ => self.value(spine.head),
        };
        if self.exceptions.are_traced && self.only_raises(spine.head) {
            // A tail call would leave no frame to tell where the exception came from.
            self.call(callee, &arguments, Formula::ANY);
            return Outcome::Value(self.operation(Primitive::Opaque, &[Datum::UNIT]));
        }
        Outcome::Call(callee, arguments)
    }

    /// Whether `head` is the library's `failwith` or `invalid_arg`.
    fn only_raises(&self, head: &Expression) -> bool {
        let ExpressionKind::Variable(Reference { root, fields }) = &head.kind else {
            return false;
        };
        let is_stdlib =
            |unit: &Unit| unit.ident == *root && unit.is_library && unit.name == "Stdlib";
        matches!(fields[..], [name] if name == "failwith" || name == "invalid_arg")
            && self.program.units.iter().any(is_stdlib)
    }

    fn spine(&mut self, expression: &'t Expression) -> Spine<'t> {
        let mut head = expression;
        let mut backward = Vec::new();
        while let ExpressionKind::Apply(function, arguments) = &head.kind
            && arguments.iter().all(Option::is_some)
        {
            let primitive = self.external_named(function).map(|each| &*each.primitive);
            match (primitive, &arguments[..]) {
                (Some("%apply"), [Some(function), Some(argument)])
                | (Some("%revapply"), [Some(argument), Some(function)]) => {
                    backward.push(argument);
                    head = function;
                }
                _ => {
                    backward.extend(arguments.iter().flatten().rev());
                    head = function;
                }
            }
        }
        backward.reverse();
        let meaning = match &head.kind {
            ExpressionKind::Variable(reference) => Some(self.resolve(reference, Namespace::Value)),
            _ => None,
        };
        Spine {
            head,
            meaning,
            arguments: backward,
        }
    }

    /// The external that an expression names, if it does.
    pub(crate) fn external_named(&mut self, expression: &Expression) -> Option<&'t External> {
        let ExpressionKind::Variable(reference) = &expression.kind else {
            return None;
        };
        match self.resolve(reference, Namespace::Value) {
            Meaning::External(external) => Some(external),
            _ => None,
        }
    }

    /// `f a _ c` is `let g = f a in fun b -> g b c`, with one `fun` for each gap.
    /// As in OCaml, optional arguments alone are not passed ahead of a gap.
    fn labelled_partial_application(
        &mut self,
        head: &'t Expression,
        arguments: &'t [Option<Expression>],
    ) -> Datum {
        let backward = arguments.iter().rev();
        let mut given: Vec<Option<Datum>> = backward
            .map(|argument| argument.as_ref().map(|argument| self.value(argument)))
            .collect();
        given.reverse();
        let callee = self.value(head);
        let types = std::iter::successors(Some(head.ty), |&ty| Some(self.program.arrow(ty)?.1));
        let optional: Vec<bool> = types
            .take(given.len())
            .map(|ty| self.program.takes_optional(ty))
            .collect();
        let outcome = self.fill_gaps(callee, &given, &optional);
        self.outcome_value(outcome, Formula::ANY)
    }

    fn fill_gaps(
        &mut self,
        callee: Datum,
        arguments: &[Option<Datum>],
        optional: &[bool],
    ) -> Outcome<'t> {
        let leading: Vec<Datum> = arguments.iter().map_while(|&argument| argument).collect();
        let Some(later) = arguments.get(leading.len() + 1..) else {
            return Outcome::Call(callee, leading);
        };
        let waits = optional.iter().take_while(|&&each| each).count() >= leading.len();
        let passed = if waits { 0 } else { leading.len() };
        let callee = self.call(callee, &leading[..passed], Formula::ANY);
        Outcome::Value(self.closure(1, |this, parameters, result| {
            let arguments = [
                &arguments[passed..leading.len()],
                &[Some(parameters[0])],
                later,
            ]
            .concat();
            let outcome = this.fill_gaps(
                callee,
                &arguments,
                optional.get(passed..).unwrap_or_default(),
            );
            this.outcome_tail(outcome, result)
        }))
    }

    /// A call whose result is a `formula`. With no argument it is the callee itself.
    pub(crate) fn call(
        &mut self,
        mut callee: Datum,
        arguments: &[Datum],
        formula: Formula,
    ) -> Datum {
        let mut groups = arguments.chunks(ARITY).peekable();
        while let Some(group) = groups.next() {
            let is_last = groups.peek().is_none();
            let result = self.temporary(if is_last { formula } else { Formula::ANY });
            let statement = StatementKind::Apply {
                result,
                callee: self.coerce(callee, Formula::ANY),
                arguments: self.words(group),
                handler: self.site.handler,
            };
            self.emit(statement);
            callee = self.datum(result);
        }
        callee
    }

    /// `⟨f | μ̃β•.⟨(V₁, …, Vₙ, α•, η•) | β⟩⟩`, curried.
    pub(crate) fn tail_call(
        &mut self,
        callee: Datum,
        arguments: &[Datum],
        result: Covariable,
    ) -> CommandId {
        let (first, last) = arguments.split_at(arguments.len().saturating_sub(1) / ARITY * ARITY);
        let callee = self.call(callee, first, Formula::ANY);
        let (callee, last) = (self.coerce(callee, Formula::ANY), self.words(last));
        self.apply_command(callee, last, Context::Covariable(result), self.site.handler)
    }

    pub(crate) fn library_value(&mut self, unit: &str, name: &str) -> Datum {
        let meaning = self.library_meaning(unit, name);
        self.datum_of(meaning, None)
    }

    pub(crate) fn call_library(&mut self, unit: &str, name: &str, arguments: &[Datum]) -> Datum {
        let callee = self.library_value(unit, name);
        self.call(callee, arguments, Formula::ANY)
    }
}
