//! Cut elimination on LK's proof trees (section 3). The paper gives the rules for negation and for
//! going up left; the others are their evident companions.
//!
//! A cut with an axiom is how this syntax writes a contraction. It stays unless it contracts nothing.

use super::Contraction;
use crate::term::{Form, Name, Term, binary, cut, fresh_covariable, fresh_variable, mu, mu_tilde};

pub(super) fn cut_elimination(term: &Term) -> Vec<Contraction> {
    let Some([left, right]) = Premise::both(term) else {
        return Vec::new();
    };
    for (axiom, other) in [(&left, &right), (&right, &left)] {
        if let Some(name) = axiom.contracted_name() {
            let is_needed = other.body.mentions(name) && other.body.mentions(other.name);
            let renamed = || ("axiom", other.body.substitute(&[(other.name, name.term())]));
            return (!is_needed).then(renamed).into_iter().collect();
        }
    }
    if let (Some(v), Some(e)) = (left.introduction(), right.introduction()) {
        return logical(v, e).into_iter().collect();
    }
    left.commute(&right)
        .into_iter()
        .chain(right.commute(&left))
        .collect()
}

/// ```text
/// ⟨μα.⟨(μ̃x.c)• | α⟩ | μ̃y.⟨y | μ̃β•.d⟩⟩ → ⟨μβ.d | μ̃x.c⟩
/// ⟨μα.⟨(v₁,v₂) | α⟩ | μ̃y.⟨y | μ̃(x₁,x₂).d⟩⟩ → ⟨v₂ | μ̃x₂.⟨v₁ | μ̃x₁.d⟩⟩
/// ⟨μα.⟨inl(v) | α⟩ | μ̃y.⟨y | μ̃[inl(x₁).d₁ | inr(x₂).d₂]⟩⟩ → ⟨v | μ̃x₁.d₁⟩
/// ```
fn logical(expression: &Term, context: &Term) -> Option<Contraction> {
    let [pattern, body] = context
        .open()
        .into_iter()
        .find(|[pattern, _]| pattern.label() == expression.label())?;
    let parts = expression.children().iter().zip(pattern.children());
    Some(match expression.label() {
        Form::Bullet => (
            "logical ¬",
            parts.fold(body, |body, (e, beta)| cut(&mu(beta, &body), e)),
        ),
        form => {
            let rule = if form == Form::Pair {
                "logical ∧"
            } else {
                "logical ∨"
            };
            (
                rule,
                parts.fold(body, |body, (v, x)| cut(v, &mu_tilde(x, &body))),
            )
        }
    })
}

/// One side of `⟨μα.c | μ̃x.d⟩`.
struct Premise<'t> {
    binder: &'t Term,
    name: Name,
    body: &'t Term,
    /// 0 for the left, 1 for the right.
    side: usize,
}

const BINDERS: [Form; 2] = [Form::Mu, Form::MuTilde];

/// The cut that has `this` on `side`.
fn cut_with(side: usize, this: &Term, other: &Term) -> Term {
    if side == 0 {
        cut(this, other)
    } else {
        cut(other, this)
    }
}

impl<'t> Premise<'t> {
    fn both(term: &'t Term) -> Option<[Premise<'t>; 2]> {
        let (Form::Cut, sides) = term.view() else {
            return None;
        };
        let premise = |side: usize| {
            let (name, body) = sides[side].as_binding(BINDERS[side])?;
            Some(Premise {
                binder: &sides[side],
                name,
                body,
                side,
            })
        };
        Some([premise(0)?, premise(1)?])
    }

    /// What faces the bound name, if the body is `⟨_ | α⟩` or `⟨x | _⟩`.
    fn facing(&self) -> Option<&'t Term> {
        let sides = self.body.children();
        (sides[1 - self.side].as_name() == Some(self.name)).then_some(&sides[self.side])
    }

    /// `y`, if this is `μα.⟨y | α⟩`; `β`, if this is `μ̃x.⟨x | β⟩`.
    fn contracted_name(&self) -> Option<Name> {
        self.facing()?.as_name()
    }

    /// The last rule of the body, if it introduces the cut formula.
    fn introduction(&self) -> Option<&'t Term> {
        self.facing().filter(|term| term.as_name().is_none())
    }

    /// Moves the cut up into this premise, past its last rule.
    fn commute(&self, other: &Premise) -> Option<Contraction> {
        let rule = |names: [&'static str; 2]| names[self.side];
        let cut_body = |body: &Term| {
            cut_with(
                self.side,
                &binary(BINDERS[self.side], &self.name.term(), body),
                other.binder,
            )
        };
        if self.facing().is_some() {
            return None;
        }
        if let Some(inner) = Premise::both(self.body) {
            let (axiom, name) = inner
                .iter()
                .find_map(|axiom| Some((axiom, axiom.contracted_name()?)))?;
            let rest = &inner[1 - axiom.side];
            // ⟨μα.⟨μα'.c | μ̃x'.⟨x' | α⟩⟩ | μ̃x.d⟩ → ⟨μα.⟨μα'.c | μ̃x.d⟩ | μ̃x.d⟩
            if name == self.name {
                let copied = cut_body(&cut_with(self.side, rest.binder, other.binder));
                return Some((
                    rule(["duplication, up left", "duplication, up right"]),
                    copied,
                ));
            }
            // ⟨μα.⟨μβ.⟨y | β⟩ | μ̃y'.c⟩ | μ̃x.d⟩ → ⟨μβ.⟨y | β⟩ | μ̃y'.⟨μα.c | μ̃x.d⟩⟩, and its mirror image
            let moved = cut_with(axiom.side, axiom.binder, &rest.binder.map_bodies(cut_body));
            return Some((
                rule(["contraction, up left", "contraction, up right"]),
                moved,
            ));
        }
        let sides = self.body.children();
        let Some(side) = sides.iter().position(|side| side.as_name().is_none()) else {
            // ⟨μα.⟨y | β⟩ | μ̃x.d⟩ → ⟨y | β⟩
            return Some((
                rule(["erasing, up left", "erasing, up right"]),
                self.body.clone(),
            ));
        };
        // ⟨μα.⟨(μ̃y.c)• | β⟩ | μ̃x.d⟩ → ⟨μβ'.⟨(μ̃y.⟨μα.c | μ̃x.d⟩)• | β'⟩ | μ̃y.⟨y | β⟩⟩
        // The contraction is there because d may mention β.
        let (introduction, principal) = (&sides[side], &sides[1 - side]);
        let moved = match side {
            0 => introduction.map_children(|premise| premise.map_bodies(cut_body)),
            _ => introduction.map_bodies(cut_body),
        };
        let copy = principal.as_name()?.refreshed().term();
        let link = [fresh_variable("y"), fresh_covariable("b")][side].clone();
        let contraction = cut_with(
            side,
            &binary(BINDERS[side], &copy, &cut_with(side, &moved, &copy)),
            &binary(BINDERS[1 - side], &link, &cut_with(side, &link, principal)),
        );
        Some((
            rule(["commutation, up left", "commutation, up right"]),
            contraction,
        ))
    }
}
