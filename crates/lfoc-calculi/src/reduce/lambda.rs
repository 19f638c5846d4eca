//! The rules of the systems that have application: Krivine's machines, λμ and NJ.

use super::Contraction;
use crate::System;
use crate::grammar::is_substitutable;
use crate::pattern::matches;
use crate::term::{Form, Kind, Name, Term, binary, cut, unary};

pub(super) fn machine(system: System, state: &Term) -> Option<Contraction> {
    let (Form::Cut, [term, stack]) = state.view() else {
        return None;
    };
    let push = |top: &Term, rest: &Term| binary(Form::Push, top, rest);
    Some(match (term.view(), stack.view()) {
        // ⟨M N | E⟩ → ⟨M | N·E⟩
        ((Form::Apply, [m, n]), _) if system == System::KrivineByName => {
            ("push", cut(m, &push(n, stack)))
        }
        // ⟨M N | e⟩ → ⟨N | M⊙e⟩
        ((Form::Apply, [m, n]), _) => ("argument", cut(n, &binary(Form::Await, m, stack))),
        // ⟨C(M) | E⟩ → ⟨M | E*·[]⟩
        ((Form::Control, [m]), _) => (
            "capture",
            cut(
                m,
                &push(&unary(Form::Reify, stack), &Name::empty_stack().term()),
            ),
        ),
        // ⟨V | M⊙e⟩ → ⟨M | V·e⟩
        (_, (Form::Await, [m, rest])) => ("function", cut(m, &push(term, rest))),
        // ⟨λx.M | N·E⟩ → ⟨M{N/x} | E⟩
        ((Form::Lambda, _), (Form::Push, [n, rest])) => ("β", cut(&instantiate(term, n)?, rest)),
        // ⟨E* | N·E'⟩ → ⟨N | E⟩
        ((Form::Reify, [captured]), (Form::Push, [n, _])) => ("restore", cut(n, captured)),
        _ => return None,
    })
}

/// Parigot's rules. Call-by-value evaluates the argument first, as section 5's encoding does.
pub(super) fn lambda_mu(system: System, term: &Term) -> Option<Contraction> {
    match term.view() {
        // ⟨μα.c | β⟩ → c{β/α}
        (Form::Cut, [m, beta]) if m.label() == Form::Mu => {
            Some(("renaming", instantiate(m, beta)?))
        }
        (Form::Apply, [m, n]) if is_substitutable(system, Kind::Variable, n) => match m.label() {
            // (λx.M) N → M{N/x}
            Form::Lambda => Some(("β", instantiate(m, n)?)),
            // (μα.c) N → μβ.c{⟨M N | β⟩/⟨M | α⟩}
            _ => Some(("μ function", absorb(m, Form::Push, n)?)),
        },
        // M (μα.c) → μβ.c{⟨M N | β⟩/⟨N | α⟩}
        (Form::Apply, [m, n]) => Some(("μ argument", absorb(n, Form::Await, m)?)),
        _ => None,
    }
}

/// Structural substitution: puts the stack `operand·β` or `operand⊙β` for α, then reads each
/// command that received it back as an application.
fn absorb(abstraction: &Term, frame: Form, operand: &Term) -> Option<Term> {
    let (alpha, body) = abstraction.as_binding(Form::Mu)?;
    let beta = alpha.refreshed().term();
    let body = body
        .substitute(&[(alpha, binary(frame, operand, &beta))])
        .rewrite(&|command| {
            let (Form::Cut, [term, stack]) = command.view() else {
                return None;
            };
            match stack.view() {
                (Form::Push, [argument, rest]) => {
                    Some(cut(&binary(Form::Apply, term, argument), rest))
                }
                (Form::Await, [function, rest]) => {
                    Some(cut(&binary(Form::Apply, function, term), rest))
                }
                _ => None,
            }
        });
    Some(binary(Form::Mu, &beta, &body))
}

pub(super) fn nj(term: &Term) -> Option<Contraction> {
    match term.view() {
        // (λx.M) N → M{N/x}        (λ(x₁,x₂).M) (N₁,N₂) → M{N₁/x₁, N₂/x₂}
        (Form::Apply, [m, n]) if m.label() == Form::Lambda => Some(("β", instantiate(m, n)?)),
        // case inl(N) [inl(x₁) ↦ M₁ | inr(x₂) ↦ M₂] → M₁{N/x₁}
        (Form::Case, [scrutinee, arms]) => Some(("case", instantiate(arms, scrutinee)?)),
        _ => None,
    }
}

/// The body of the arm of `binder` that matches `argument`, with its names replaced.
pub(super) fn instantiate(binder: &Term, argument: &Term) -> Option<Term> {
    binder.arms().iter().find_map(|[pattern, body]| {
        let mut bindings = Vec::new();
        matches(pattern, argument, &mut bindings).then(|| body.substitute(&bindings))
    })
}
