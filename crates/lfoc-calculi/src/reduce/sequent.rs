//! The rules of the systems in sequent calculus style. Figure 2 is the model:
//!
//! ```text
//! control       ⟨μα.c | e⟩ → c[e/α]               ⟨V | μ̃x.c⟩ → c[V/x]
//! logical       ⟨e• | μ̃α•.c⟩ → c[e/α]             ⟨(V₁,V₂) | μ̃(x₁,x₂).c⟩ → c[V₁/x₁, V₂/x₂]
//!               ⟨inl(V₁) | μ̃[inl(x₁).c₁ | inr(x₂).c₂]⟩ → c₁[V₁/x₁]        and likewise for inr
//! commutation   ⟨v | e⟩[σ] → ⟨v[σ] | e[σ]⟩        and so on
//! ```
//!
//! Each control or logical rule matches one side of a cut against a pattern of the other. LK lets
//! `μ̃x` take any expression, whence its critical pair; LKT lets `μα` take only covalues.

use super::lambda::instantiate;
use super::{Contraction, Substitutions};
use crate::System;
use crate::grammar::is_substitutable;
use crate::pattern::{branches, matches};
use crate::term::{Form, Kind, Name, Term, cut};

pub(super) fn contractions(
    system: System,
    substitutions: Substitutions,
    term: &Term,
) -> Vec<Contraction> {
    let (Form::Cut, [left, right]) = term.view() else {
        return commute(term).into_iter().collect();
    };
    let is_explicit =
        substitutions == Substitutions::Explicit && system.has_explicit_substitutions();
    let mut found = Vec::new();
    for (binder, form, kind, argument) in [
        (left, Form::Mu, Kind::Covariable, right),
        (right, Form::MuTilde, Kind::Variable, left),
    ] {
        if binder.label() != form || !is_substitutable(system, kind, argument) {
            continue;
        }
        for [pattern, body] in branches(binder) {
            let mut bindings = Vec::new();
            // In section 6 a variable of a pattern takes only a variable.
            let is_admissible = |(name, term): &(Name, Term)| {
                !system.is_strongly_focalised()
                    || name.kind == Kind::Covariable
                    || term.as_name().is_some()
            };
            if matches(&pattern, argument, &mut bindings) && bindings.iter().all(is_admissible) {
                let reduct = if is_explicit {
                    body.suspend(&bindings)
                } else {
                    body.substitute(&bindings)
                };
                found.push((rule_name(system, form, pattern.label()), reduct));
            }
        }
    }
    match (left.view(), right.view()) {
        // ⟨λx.M | V·e⟩ → ⟨M{V/x} | e⟩
        ((Form::Lambda, _), (Form::Push, [argument, rest])) => {
            found.extend(instantiate(left, argument).map(|body| ("β", cut(&body, rest))));
        }
        // ⟨e• | V◇⟩ → ⟨V | e⟩
        ((Form::Bullet, [context]), (Form::Diamond, [value])) => {
            found.push(("logical ¬", cut(value, context)))
        }
        _ => {}
    }
    found
}

fn rule_name(system: System, binder: Form, pattern: Form) -> &'static str {
    match (binder, pattern) {
        (Form::MuTilde, _) if system.is_strongly_focalised() => "μ̃+",
        (Form::Mu, Form::Name(_)) => "control μ",
        (_, Form::Name(_)) => "control μ̃",
        (_, Form::Bullet) => "logical ¬",
        (_, Form::Pair) if system == System::Lk => "logical ∧",
        (_, Form::Inl | Form::Inr) if system == System::Lk => "logical ∨",
        (_, Form::Pair) => "logical ⊗",
        (_, Form::Inl | Form::Inr) => "logical ⊕",
        (_, Form::Copair) => "logical ⅋",
        _ => "logical &",
    }
}

/// Moves a substitution one construct inwards. There is no rule for composing substitutions.
fn commute(term: &Term) -> Option<Contraction> {
    let (body, bindings) = term.as_suspension()?;
    let reduct = match body.label() {
        Form::Substitute => return None,
        Form::Name(name) => {
            let replacement = bindings.iter().find(|(bound, _)| *bound == name);
            replacement
                .map_or(body, |(_, replacement)| replacement)
                .clone()
        }
        form if form.is_binder() => body.map_bodies(|inner| inner.suspend(&bindings)),
        _ => body.map_children(|child| child.suspend(&bindings)),
    };
    Some(("commutation", reduct))
}
