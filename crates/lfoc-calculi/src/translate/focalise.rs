//! From LK to LKQ: the proof that LKQ is complete.

use crate::term::{Form, Term, cut, fresh_covariable, fresh_variable, mu, mu_tilde};
use crate::{Judgement, System};

/// Names the components that are not values. From right to left:
///
/// ```text
/// inl(v)   = μα.⟨v | μ̃x.⟨inl(x) | α⟩⟩
/// (v₁, v₂) = μα.⟨v₂ | μ̃x₂.⟨v₁ | μ̃x₁.⟨(x₁, x₂) | α⟩⟩⟩
/// ```
pub(super) fn focalise(source: &Judgement, left_to_right: bool) -> Judgement {
    let term = source.term.rewrite(&|term: &Term| {
        if !matches!(term.label(), Form::Pair | Form::Inl | Form::Inr) {
            return None;
        }
        let mut computations = Vec::new();
        let value = term.map_children(|component| {
            if component.label() != Form::Mu {
                return component.clone();
            }
            let x = fresh_variable("x");
            computations.push((component.clone(), x.clone()));
            x
        });
        if computations.is_empty() {
            return None;
        }
        if left_to_right {
            computations.reverse();
        }
        let alpha = fresh_covariable("a");
        let evaluate = |rest: Term, (v, x): &(Term, Term)| cut(v, &mu_tilde(x, &rest));
        Some(mu(
            &alpha,
            &computations.iter().fold(cut(&value, &alpha), evaluate),
        ))
    });
    Judgement {
        system: System::Lfoc,
        ..source.with_term(term)
    }
}
