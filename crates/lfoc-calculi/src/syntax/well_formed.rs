//! The side conditions that a table of productions cannot state.

use lfc_source::{Diagnostic, deep};
use rustc_hash::FxHashMap;

use super::parser::Parsed;
use super::{Notation, Printer};
use crate::System;
use crate::pattern::{branches, count_orthogonal, leaves, orthogonal, select};
use crate::term::{Form, Term};

/// Checks that `μ̃q.C` has one command for each pattern orthogonal to `q`. A record comes back with
/// its fields in the order of those patterns, so that the order in which they were written is lost.
pub(super) fn check_branches(system: System, binder: &Term) -> Parsed<Term> {
    let (counterpattern, body) = (&binder.children()[0], &binder.children()[1]);
    let error = |message: String| Diagnostic::error(binder.span(), message);
    let is_record = body.label() == Form::Fields;
    let expected = count_orthogonal(counterpattern);
    let found = if is_record {
        body.arms().len()
    } else {
        leaves(body).len()
    };
    if found != expected {
        return Err(error(format!(
            "expected one command for each pattern orthogonal to the counterpattern: {expected}, not {found}"
        )));
    }
    let fields: FxHashMap<&Term, &Term> = body
        .arms()
        .iter()
        .filter(|_| is_record)
        .map(|[p, c]| (p, c))
        .collect();
    let mut record = Vec::new();
    for pattern in orthogonal(counterpattern) {
        let command = if is_record {
            fields.get(&pattern).copied()
        } else {
            select(body, counterpattern, &pattern)
        };
        let Some(command) = command else {
            let pattern = Printer::new(system, Notation::Unicode).term(&pattern);
            return Err(error(format!("no command answers the pattern `{pattern}`")));
        };
        record.extend([pattern, command.clone()]);
    }
    let binder = match system {
        System::Synth => binder.with_child(1, Term::new(Form::Fields, record)),
        _ => binder.clone(),
    };
    for [pattern, command] in branches(&binder).iter().filter(|_| expected > 1) {
        let mut elsewhere = counterpattern
            .free_names()
            .into_iter()
            .filter(|&name| !pattern.mentions(name));
        if let Some(name) = elsewhere.find(|&name| command.mentions(name)) {
            let message = format!("`{}` is bound only in another branch", name.text);
            return Err(Diagnostic::error(command.span(), message));
        }
    }
    Ok(binder)
}

/// Checks that a term of LK's atomic syntax is in the syntax of proof trees:
///
/// ```text
/// c ::= ⟨x | α⟩ | ⟨v | α⟩ | ⟨x | e⟩ | ⟨μα.c | μ̃x.c⟩            α fresh for v, x fresh for e
/// v ::= (μ̃x.c)• | (μα.c, μα.c) | inl(μα.c) | inr(μα.c)
/// e ::= μ̃α•.c | μ̃(x₁,x₂).c | μ̃[inl(x₁).c₁ | inr(x₂).c₂]
/// ```
pub(super) fn check_proof_tree(term: &Term) -> Parsed<()> {
    let error = |place: &Term, message: &str| Err(Diagnostic::error(place.span(), message));
    let activation = |term: &Term, binder: Form, shape: &str| match term.as_binding(binder) {
        Some((_, body)) => check_proof_tree(body),
        None => error(
            term,
            &format!("in `lk-tree`, this must have the form `{shape}`"),
        ),
    };
    deep(|| match term.view() {
        (Form::Cut, [left, right]) => match (left.as_name(), right.as_name()) {
            (Some(_), Some(_)) => Ok(()),
            (Some(name), None) | (None, Some(name)) => {
                let introduction = if left.as_name().is_some() {
                    right
                } else {
                    left
                };
                if introduction.mentions(name) {
                    return error(
                        term,
                        &format!(
                            "`{}` must be fresh for the other side: `lk-tree` writes a contraction as a cut with an axiom",
                            name.text
                        ),
                    );
                }
                check_proof_tree(introduction)
            }
            (None, None) => {
                activation(left, Form::Mu, "μα.c")?;
                activation(right, Form::MuTilde, "μ̃x.c")
            }
        },
        (Form::Bullet, [context]) => activation(context, Form::MuTilde, "μ̃x.c"),
        (Form::Pair | Form::Inl | Form::Inr, parts) => parts
            .iter()
            .try_for_each(|part| activation(part, Form::Mu, "μα.c")),
        (Form::MuTilde, [pattern, ..]) if pattern.as_name().is_none() => term
            .arms()
            .iter()
            .try_for_each(|[_, body]| check_proof_tree(body)),
        _ => error(
            term,
            "in `lk-tree`, this must be a command or the introduction of a connective",
        ),
    })
}
