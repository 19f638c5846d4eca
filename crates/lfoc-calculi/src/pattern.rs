//! Patterns and counterpatterns (section 6), and the nested patterns that abbreviate in section 4.

use lfc_source::{Diagnostic, FileId, SourceMap, deep};

use crate::binding::Bindings;
use crate::formula::{Connective, Formula};
use crate::grammar::Sort;
use crate::syntax::{Printer, parse_formula};
use crate::term::{
    Form, Term, binary, bullet, cut, fresh_covariable, fresh_variable, mu_tilde, pair, unary,
};
use crate::tree::{LARGEST, too_large};
use crate::{Notation, System};

/// The counterpattern of the positive formula in `file`, then each pattern orthogonal to it with the
/// sequent `Ξ(p, P) ⊢ Δ(p, P)` that it brings.
pub fn describe_patterns(
    sources: &SourceMap,
    file: FileId,
    notation: Notation,
) -> Result<String, Diagnostic> {
    let formula = parse_formula(sources, file)?;
    let unnamed = counterpattern_of(&formula);
    let counterpattern = mu_tilde(&unnamed, &unnamed).legible([]).children()[0].clone();
    let mut printer = Printer::new(System::Synth, notation);
    let mut text = format!("counterpattern {}\n", printer.term(&counterpattern));
    for pattern in try_orthogonal(&counterpattern)? {
        let (mut pending, mut declarations) = (vec![(&pattern, &formula)], Vec::new());
        while let Some((part, formula)) = pending.pop() {
            let operands = &formula.children()[usize::from(part.label() == Form::Inr)..];
            declarations.extend(part.as_name().map(|name| (name, formula.clone())));
            pending.extend(part.children().iter().zip(operands).rev());
        }
        let sequent = printer.sequent(&declarations, Sort::Command, None, None);
        text += &format!("pattern {} with {sequent}\n", printer.term(&pattern));
    }
    Ok(text)
}

/// Matches `term` against `pattern`, adding what each name receives to `bindings`.
pub(crate) fn matches(pattern: &Term, term: &Term, bindings: &mut Bindings) -> bool {
    if let Some(name) = pattern.as_name() {
        bindings.push((name, term.clone()));
        return true;
    }
    let mut parts = pattern.children().iter().zip(term.children());
    pattern.label() == term.label()
        && parts.all(|(pattern, term)| deep(|| matches(pattern, term, bindings)))
}

/// The patterns that a binder accepts, each with the body that it leads to.
pub(crate) fn branches(binder: &Term) -> Vec<[Term; 2]> {
    match binder.children() {
        [_, body] if body.label() == Form::Fields => body.arms().to_vec(),
        [counterpattern, body] if body.label() == Form::Copairing => {
            let branch = |pattern: Term| {
                let leaf = select(body, counterpattern, &pattern)?.clone();
                Some([pattern, leaf])
            };
            orthogonal(counterpattern)
                .into_iter()
                .filter_map(branch)
                .collect()
        }
        _ => binder.arms().to_vec(),
    }
}

/// The patterns `p` with `q ⊥ p`. The caller bounds their number with [`count_orthogonal`].
///
/// ```text
///                       q₁ ⊥ p₁   q₂ ⊥ p₂          q₁ ⊥ p₁               q₂ ⊥ p₂
/// ─────   ───────     ─────────────────────   ─────────────────    ─────────────────
/// x ⊥ x   α• ⊥ α•      (q₁,q₂) ⊥ (p₁,p₂)      [q₁,q₂] ⊥ inl(p₁)    [q₁,q₂] ⊥ inr(p₂)
/// ```
pub(crate) fn orthogonal(counterpattern: &Term) -> Vec<Term> {
    deep(|| match counterpattern.view() {
        (Form::Pair, [first, second]) => {
            let seconds = orthogonal(second);
            let pairs = |first: Term| seconds.iter().map(move |second| pair(&first, second));
            orthogonal(first).into_iter().flat_map(pairs).collect()
        }
        (Form::Copair, [left, right]) => {
            let inject = |form, side| orthogonal(side).into_iter().map(move |p| unary(form, &p));
            inject(Form::Inl, left)
                .chain(inject(Form::Inr, right))
                .collect()
        }
        _ => vec![counterpattern.clone()],
    })
}

pub(crate) fn count_orthogonal(counterpattern: &Term) -> usize {
    deep(|| match counterpattern.view() {
        (Form::Pair, [a, b]) => count_orthogonal(a).saturating_mul(count_orthogonal(b)),
        (Form::Copair, [a, b]) => count_orthogonal(a).saturating_add(count_orthogonal(b)),
        _ => 1,
    })
}

/// [`orthogonal`], unless the patterns are too many to list.
pub(crate) fn try_orthogonal(counterpattern: &Term) -> Result<Vec<Term>, Diagnostic> {
    if count_orthogonal(counterpattern).saturating_mul(counterpattern.size()) > LARGEST {
        return Err(too_large(counterpattern.span()));
    }
    Ok(orthogonal(counterpattern))
}

/// The normal form of `C[p/q]`, if it is a simple command.
///
/// ```text
/// C[(p₁,p₂)/(q₁,q₂), σ] → C[p₁/q₁, p₂/q₂, σ]        C[x/x, σ] → C[σ]        C[α•/α•, σ] → C[σ]
/// [q₁ ↦ C₁ | q₂ ↦ C₂][inl(p₁)/[q₁,q₂], σ] → C₁[p₁/q₁, σ]        and likewise for inr
/// ```
pub(crate) fn select<'t>(
    mut command: &'t Term,
    counterpattern: &Term,
    pattern: &Term,
) -> Option<&'t Term> {
    let mut items = vec![(counterpattern, pattern)];
    let mut choices = Vec::new();
    loop {
        while let Some((q, p)) = items.pop() {
            match q.label() {
                Form::Pair => items.extend(q.children().iter().zip(p.children())),
                Form::Copair => choices.push((q, p)),
                _ => {}
            }
        }
        let (Form::Copairing, [q1, c1, q2, c2]) = command.view() else {
            return choices.is_empty().then_some(command);
        };
        let copair = binary(Form::Copair, q1, q2);
        let (q, p) = choices.swap_remove(choices.iter().position(|(q, _)| **q == copair)?);
        let side = usize::from(p.label() == Form::Inr);
        command = [c1, c2][side];
        items.push((&q.children()[side], &p.children()[0]));
    }
}

/// The simple commands `c ∈ C`.
pub(crate) fn leaves(command: &Term) -> Vec<&Term> {
    let (mut pending, mut found) = (vec![command], Vec::new());
    while let Some(command) = pending.pop() {
        match command.view() {
            (Form::Copairing, [_, left, _, right]) => pending.extend([right, left]),
            _ => found.push(command),
        }
    }
    found
}

/// The counterpattern that describes the tree of a positive formula, with fresh names.
pub(crate) fn counterpattern_of(formula: &Formula) -> Term {
    deep(|| match formula.view() {
        (Connective::And, [a, b]) => pair(&counterpattern_of(a), &counterpattern_of(b)),
        (Connective::Or, [a, b]) => {
            binary(Form::Copair, &counterpattern_of(a), &counterpattern_of(b))
        }
        (Connective::Not, _) => bullet(&fresh_covariable("a")),
        _ => fresh_variable("x"),
    })
}

/// Expands a nested pattern under `μ̃`, or under LKT's `μ`, taking the second component apart first:
/// `μ̃(α₁•,α₂•).c = μ̃(x₁,x₂).⟨x₂ | μ̃α₂•.⟨x₁ | μ̃α₁•.c⟩⟩`.
pub(crate) fn unnest(binder: Form, pattern: &Term, body: &Term) -> [Term; 2] {
    let mut body = body.clone();
    if pattern.label() == Form::Bullet {
        return [pattern.clone(), body];
    }
    let flat = pattern.map_children(|part| {
        if part.as_name().is_some() {
            return part.clone();
        }
        let inner = Term::new(binder, unnest(binder, part, &body));
        let name = if binder == Form::Mu {
            fresh_covariable("b")
        } else {
            fresh_variable("y")
        };
        body = if binder == Form::Mu {
            cut(&inner, &name)
        } else {
            cut(&name, &inner)
        };
        name
    });
    [flat, body]
}
