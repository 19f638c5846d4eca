//! From the λ-calculi to sequent calculus style (section 2), and from there to LKQ and LKT (section 5).

use crate::formula::{Connective, Formula};
use crate::judgement::Sequent;
use crate::pattern::unnest;
use crate::term::{
    Form, Kind, Name, Term, binary, black_diamond, bullet, cut, fresh_covariable, fresh_variable,
    mu, mu_tilde, pair,
};
use crate::{Judgement, System};

/// Reads each construct of the machines off its operational rule.
pub(super) fn without_application(source: &Judgement, target: System) -> Judgement {
    let push = |top: &Term, rest: &Term| binary(Form::Push, top, rest);
    // M ⊙ e = μ̃x.⟨M | x·e⟩
    let awaiting = |function: &Term, rest: &Term| {
        let x = fresh_variable("x");
        mu_tilde(&x, &cut(function, &push(&x, rest)))
    };
    // E* = λx.μα.⟨x | E⟩
    let reified = |stack: &Term| {
        let x = fresh_variable("x");
        binary(
            Form::Lambda,
            &x,
            &mu(&fresh_covariable("_"), &cut(&x, stack)),
        )
    };
    let term = source.term.rewrite(&|term| {
        let alpha = fresh_covariable("a");
        Some(match term.view() {
            // M N = μα.⟨M | N·α⟩
            (Form::Apply, [m, n]) if target == System::LambdaBarMu => {
                mu(&alpha, &cut(m, &push(n, &alpha)))
            }
            // M N = μα.⟨N | μ̃x.⟨M | x·α⟩⟩
            (Form::Apply, [m, n]) => mu(&alpha, &cut(n, &awaiting(m, &alpha))),
            // C(M) = μα.⟨M | α*·[]⟩
            (Form::Control, [m]) => mu(
                &alpha,
                &cut(m, &push(&reified(&alpha), &Name::empty_stack().term())),
            ),
            // case M [p ↦ N | …] = μα.⟨M | μ̃[p.⟨N | α⟩ | …]⟩
            (Form::Case, [m, arms]) => {
                let arms = arms.map_bodies(|body| cut(body, &alpha));
                mu(&alpha, &cut(m, &Term::new(Form::MuTilde, arms.children())))
            }
            (Form::Await, [m, rest]) => awaiting(m, rest),
            (Form::Reify, [stack]) => reified(stack),
            _ => return None,
        })
    });
    let mut result = Judgement {
        system: target,
        ..source.with_term(term)
    };
    result.rename_free(
        Name::empty_stack(),
        result.unused_name("top", Kind::Covariable),
    );
    result
}

pub(super) fn by_value(source: &Judgement) -> Judgement {
    let term = source.term.rewrite(&|term| match term.view() {
        // λx.v = (μ̃(x, α•).⟨v | α⟩)•
        (Form::Lambda, [x, body]) => {
            let alpha = fresh_covariable("a");
            let arm = unnest(Form::MuTilde, &pair(x, &bullet(&alpha)), &cut(body, &alpha));
            Some(bullet(&Term::new(Form::MuTilde, arm)))
        }
        // V·e = (V, e•)♦
        (Form::Push, [value, rest]) => Some(black_diamond(&pair(value, &bullet(rest)))),
        _ => None,
    });
    Judgement {
        system: System::Lfoc,
        sort: source.sort,
        term,
        sequent: encode(source, Formula::implies_by_value),
    }
}

pub(super) fn by_name(source: &Judgement) -> Judgement {
    let term = source.term.rewrite(&|term| match term.view() {
        // λx.v = μ[x•, α].⟨v | α⟩
        (Form::Lambda, [x, body]) => {
            let alpha = fresh_covariable("a");
            let pattern = binary(Form::Copair, &bullet(x), &alpha);
            Some(Term::new(
                Form::Mu,
                unnest(Form::Mu, &pattern, &cut(body, &alpha)),
            ))
        }
        // v·E = [v•, E]
        (Form::Push, [argument, rest]) => Some(binary(Form::Copair, &bullet(argument), rest)),
        _ => None,
    });
    Judgement {
        system: System::Lkt,
        sort: source.sort,
        term,
        sequent: encode(source, Formula::implies_by_name),
    }
}

fn encode(source: &Judgement, implication: fn(&Formula, &Formula) -> Formula) -> Option<Sequent> {
    let rule = |formula: &Formula| match formula.view() {
        (Connective::Implies, [premise, conclusion]) => Some(implication(premise, conclusion)),
        _ => None,
    };
    Some(
        source
            .sequent
            .as_ref()?
            .map_formulas(|formula| formula.rewrite(&rule)),
    )
}
