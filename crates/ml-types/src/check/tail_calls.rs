//! `(f [@tailcall]) x`. Every call in tail position is a tail call, so the attribute only asks for a
//! warning if this one stands elsewhere; `[@tailcall false]` asks for the opposite.

use std::collections::{BTreeMap, BTreeSet};

use lfc_source::{Diagnostic, Span};
use ml_syntax::ast::{self, ExpressionKind as Written};

use crate::tree::{Case, Expression, ExpressionKind, Handlers};

#[derive(Default)]
pub(super) struct TailCalls {
    /// By the span of the function that is called.
    marked: BTreeMap<Span, Mark>,
    /// The uses of `&&` and `||`, which pass their tail position on to the right operand.
    connectives: BTreeSet<Span>,
}

struct Mark {
    should_be_tail: bool,
    is_tail: bool,
}

impl TailCalls {
    /// Notes the call of `written`, which has been checked as `typed`.
    pub fn note_call(&mut self, written: &ast::Expression, typed: &Expression) {
        if let Written::Attributed(_, attributes) = &written.kind
            && let Some(attribute) = attributes.iter().find(|it| it.name.symbol == "tailcall")
        {
            let mark = Mark {
                should_be_tail: attribute.payload.as_deref() != Some("false"),
                is_tail: false,
            };
            self.marked.insert(typed.span, mark);
        }
    }

    pub fn note_connective(&mut self, operator: Span) {
        self.connectives.insert(operator);
    }

    /// Finds the marked calls that end the body of a function or of a `lazy`.
    pub fn note_body(&mut self, body: &Expression) {
        if self.marked.is_empty() {
            return;
        }
        let mut ends = vec![body];
        while let Some(end) = ends.pop() {
            match &end.kind {
                ExpressionKind::Apply(function, arguments) => {
                    if let Some(mark) = self.marked.get_mut(&function.span) {
                        mark.is_tail = true;
                    } else if self.connectives.contains(&function.span) {
                        ends.extend(arguments.last().into_iter().flatten());
                    }
                }
                ExpressionKind::Let(_, body)
                | ExpressionKind::LetModule(_, _, body)
                | ExpressionKind::LetExtension(_, body) => ends.push(body),
                ExpressionKind::Sequence(steps) => ends.extend(steps.last()),
                ExpressionKind::If(_, yes, no) => {
                    ends.push(yes);
                    ends.extend(no.as_deref());
                }
                ExpressionKind::Match(matching) => {
                    let cases = matching.cases.iter().chain(cases_of(&matching.handlers));
                    ends.extend(cases.map(|case| &*case.body));
                }
                ExpressionKind::Try(_, handlers) => {
                    ends.extend(cases_of(handlers).map(|case| &*case.body));
                }
                _ => {}
            }
        }
    }

    pub fn warnings(self) -> impl Iterator<Item = Diagnostic> {
        self.marked.into_iter().filter_map(|(span, mark)| {
            let message = match (mark.should_be_tail, mark.is_tail) {
                (true, false) => "this call is marked `[@tailcall]`, but is not a tail call",
                (false, true) => "this call is marked `[@tailcall false]`, but is a tail call",
                _ => return None,
            };
            Some(Diagnostic::warning(span, message))
        })
    }
}

fn cases_of(handlers: &Handlers) -> impl Iterator<Item = &Case> {
    let effects = handlers.effects.iter().map(|(case, _)| case);
    handlers.exceptions.iter().chain(effects)
}
