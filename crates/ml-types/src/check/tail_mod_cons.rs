//! `[@tail_mod_cons]` changes the order of evaluation: in `f x :: map f rest`, the recursive call
//! comes last. Making that call take no stack is left to the optimiser.

use std::rc::Rc;

use lfc_source::deep;
use ml_syntax::ast;

use super::Checker;
use super::application::{let_in, use_of};
use crate::tree::{Binding, Expression, ExpressionKind as Kind, Ident, PatternKind};

impl Checker<'_> {
    /// Reorders the functions of a recursive group that carry the attribute.
    pub(super) fn order_tail_mod_cons(
        &mut self,
        written: &[ast::Binding],
        bindings: &mut [Binding],
    ) {
        let (mut names, mut bodies) = (Vec::new(), Vec::new());
        for (written, binding) in written.iter().zip(bindings) {
            if written
                .attributes
                .iter()
                .any(|each| each.name.symbol == "tail_mod_cons")
                && let PatternKind::Variable(name) = binding.pattern.kind
                && let Kind::Function(function) = &mut binding.value.kind
            {
                names.push(name);
                bodies.push(&mut function.body);
            }
        }
        for body in bodies {
            self.call_last(body, &names);
        }
    }

    /// Whether `expression` ends, under constructors, in a call of one of `names`. If so, the other
    /// fields of those constructors are now evaluated before it.
    fn call_last(&mut self, expression: &mut Expression, names: &[Ident]) -> bool {
        let parts: Vec<&mut Expression> = match &mut expression.kind {
            Kind::Apply(callee, _) => {
                return matches!(&callee.kind, Kind::Variable(name) if names.contains(&name.root));
            }
            Kind::Construct(_, fields) | Kind::Tuple(fields) => {
                let calls: Vec<bool> = fields
                    .iter_mut()
                    .map(|field| deep(|| self.call_last(field, names)))
                    .collect();
                let has_call = calls.contains(&true);
                if has_call {
                    self.bind_other_fields(expression, &calls);
                }
                return has_call;
            }
            Kind::Let(_, body)
            | Kind::LetModule(_, _, body)
            | Kind::LetExtension(_, body)
            | Kind::Variant(_, Some(body)) => vec![body],
            Kind::Sequence(steps) => steps.last_mut().into_iter().collect(),
            Kind::If(_, yes, no) => [&mut **yes].into_iter().chain(no.as_deref_mut()).collect(),
            Kind::Match(matching) => {
                let cases = matching
                    .cases
                    .iter_mut()
                    .chain(&mut matching.handlers.exceptions);
                cases
                    .filter_map(|case| Rc::get_mut(&mut case.body))
                    .collect()
            }
            _ => Vec::new(),
        };
        let mut has_call = false;
        for part in parts {
            has_call |= deep(|| self.call_last(part, names));
        }
        has_call
    }

    /// `C (a, call, b)` becomes `let y = b in let x = a in C (x, call, y)`.
    fn bind_other_fields(&mut self, block: &mut Expression, calls: &[bool]) {
        let (Kind::Construct(_, fields) | Kind::Tuple(fields)) = &mut block.kind else {
            return;
        };
        let mut bound = Vec::new();
        for (field, _) in fields
            .iter_mut()
            .zip(calls)
            .filter(|(_, is_call)| !**is_call)
        {
            let name = self.store.paths.ident("field".into(), 0);
            bound.push((
                name,
                std::mem::replace(field, use_of(name, field.ty, field.span)),
            ));
        }
        for (name, value) in bound {
            let inner = std::mem::replace(block, use_of(name, block.ty, block.span));
            *block = let_in(name, value, inner);
        }
    }
}
