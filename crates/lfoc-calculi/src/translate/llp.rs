//! From LKQ to LLP, and its right inverse.

use lfc_source::deep;

use crate::formula::Formula;
use crate::grammar::Sort;
use crate::judgement::Sequent;
use crate::term::{
    Form, Kind, Name, Term, black_diamond, bullet, cut, fresh_variable, mu_tilde, unary,
};
use crate::{Judgement, System};

pub(super) fn from_lfoc(source: &Judgement, optimised: bool) -> Judgement {
    let source = with_room_for_continuations(source);
    let translator = Translator { optimised };
    let mut sequent = source.sequent.as_ref().map(continuations_on_the_left);
    let (sort, term) = match source.sort {
        Sort::Expression => {
            sequent
                .iter_mut()
                .for_each(|sequent| sequent.active = sequent.active.as_ref().map(Formula::negated));
            (Sort::Context, translator.expression(&source.term))
        }
        sort => (sort, translator.term(&source.term)),
    };
    Judgement {
        system: System::Llp,
        sort,
        term,
        sequent,
    }
}

/// Sends `V◇` to `V♦`.
pub(super) fn to_lfoc(source: &Judgement) -> Judgement {
    let term = source.term.rewrite(&|term| match term.view() {
        (Form::Diamond, [value]) => Some(black_diamond(value)),
        _ => None,
    });
    Judgement {
        system: System::Lfoc,
        ..source.with_term(term)
    }
}

/// `k_α`. A variable stays as it is.
pub(super) fn continuation(name: Name) -> Name {
    match name.kind {
        Kind::Variable => name,
        Kind::Covariable => Name {
            text: format!("k_{}", name.text).as_str().into(),
            kind: Kind::Variable,
            ..name
        },
    }
}

/// Renames each free `α` for which the judgement already has a variable `k_α`.
pub(super) fn with_room_for_continuations(source: &Judgement) -> Judgement {
    let mut result = source.clone();
    loop {
        let names = result.names();
        let is_taken =
            |name: &&Name| name.kind == Kind::Covariable && names.contains(&continuation(**name));
        let Some(&alpha) = names.iter().find(is_taken) else {
            return result;
        };
        result.rename_free(
            alpha,
            result.unused_name(&format!("{}'", alpha.text), Kind::Covariable),
        );
    }
}

/// Turns every `α : P` on the right into `k_α : ¬P` on the left.
pub(super) fn continuations_on_the_left(sequent: &Sequent) -> Sequent {
    let declare = |(name, formula): &(Name, Formula)| match name.kind {
        Kind::Variable => (*name, formula.clone()),
        Kind::Covariable => (continuation(*name), formula.negated()),
    };
    Sequent {
        declarations: sequent.declarations.iter().map(declare).collect(),
        active: sequent.active.clone(),
    }
}

/// The pattern `α` or `α•` becomes `k_α`; the others bind only variables.
pub(super) fn continuation_pattern(pattern: &Term) -> Term {
    match pattern.view() {
        (Form::Name(name), _) => continuation(name).term(),
        (Form::Bullet, [alpha]) => continuation_pattern(alpha),
        _ => pattern.clone(),
    }
}

struct Translator {
    optimised: bool,
}

impl Translator {
    /// V ↦ V◇, where a value stands as an expression.
    fn expression(&self, expression: &Term) -> Term {
        let translated = self.term(expression);
        if expression.label() == Form::Mu {
            translated
        } else {
            unary(Form::Diamond, &translated)
        }
    }

    fn term(&self, term: &Term) -> Term {
        deep(|| match term.view() {
            // ⟨V | e⟩ ↦ ⟨V | e⟩
            (Form::Cut, [v, e]) if self.optimised && v.label() != Form::Mu => {
                cut(&self.term(v), &self.term(e))
            }
            // ⟨v | e⟩ ↦ ⟨e• | v⟩
            (Form::Cut, [v, e]) => cut(&bullet(&self.term(e)), &self.expression(v)),
            // α ↦ μ̃x.⟨k_α | x◇⟩
            (Form::Name(alpha), _) if alpha.kind == Kind::Covariable => {
                let x = fresh_variable("x");
                mu_tilde(
                    &x,
                    &cut(&continuation(alpha).term(), &unary(Form::Diamond, &x)),
                )
            }
            (Form::Mu | Form::MuTilde, _) => {
                match as_black_diamond(term).filter(|_| self.optimised) {
                    // V♦ ↦ V◇
                    Some(value) => unary(Form::Diamond, &self.term(value)),
                    // μα.c and μ̃α•.c ↦ μ̃k_α.c
                    None => {
                        let arms = term.arms().iter().flat_map(|[pattern, body]| {
                            [continuation_pattern(pattern), self.term(body)]
                        });
                        Term::new(Form::MuTilde, arms.collect::<Vec<_>>())
                    }
                }
            }
            _ => term.map_children(|part| self.term(part)),
        })
    }
}

fn as_black_diamond(context: &Term) -> Option<&Term> {
    let [pattern, body] = context.children() else {
        return None;
    };
    let ((Form::Bullet, [alpha]), [value, target]) = (pattern.view(), body.children()) else {
        return None;
    };
    (target == alpha && value.label() != Form::Mu && !value.mentions(alpha.as_name()?))
        .then_some(value)
}
