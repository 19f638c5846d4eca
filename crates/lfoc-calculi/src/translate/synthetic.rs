//! Section 6: from L_foc to counterpatterns to L_synth (the proof that it is complete), and back.

use lfc_source::{Diagnostic, deep};
use rustc_hash::FxHashMap;

use super::Translated;
use crate::binding::Scopes;
use crate::formula::{Connective, Formula};
use crate::grammar::Sort;
use crate::pattern::{branches, counterpattern_of, matches, try_orthogonal, unnest};
use crate::term::{
    Form, Kind, Name, Term, binary, cases, cut, fresh_variable, mu_tilde, pair, unary,
};
use crate::tree::{LARGEST, too_large};
use crate::{Judgement, System};

/// Takes every variable apart where it is bound, down to atoms and negations. It needs the formulas,
/// so the term must be well typed.
pub(super) fn strongly_focalise(source: &Judgement) -> Translated {
    let typed = with_atomic_hypotheses(source.check_as_named()?.conclusion);
    let typed = typed.with_term(typed.term.renamed_apart());
    let inferences = typed.check_as_named()?.inferences.into_iter();
    let mut expander = Expander {
        formulas: inferences.flat_map(|inference| inference.bound).collect(),
        values: Scopes::default(),
        size: 0,
    };
    Ok(Judgement {
        system: System::Counterpatterns,
        ..typed.with_term(expander.term(&typed.term)?)
    })
}

/// The target's sequents have only atoms on the left. The paper turns the other hypotheses into
/// counterpatterns `C : (q₁:P₁, … ⊢ Δ)`; here they are bound, as in `Ξ | μ̃(q₁, …).C : P₁ ⊗ … ⊢ Δ`.
fn with_atomic_hypotheses(typed: Judgement) -> Judgement {
    let mut sequent = typed.sequent.clone().unwrap_or_default();
    let is_compound =
        |(name, formula): &mut (Name, Formula)| name.kind == Kind::Variable && formula.size() > 1;
    let compound = sequent.declarations.extract_if(.., is_compound);
    let mut inputs: Vec<(Term, Formula)> = compound
        .map(|(name, formula)| (name.term(), formula))
        .collect();
    if inputs.is_empty() {
        return typed;
    }
    let command = match (typed.sort.kind(), sequent.active.take()) {
        (Some(Kind::Variable), Some(formula)) => {
            let alpha = typed.unused_name("a", Kind::Covariable);
            sequent.declarations.push((alpha, formula));
            cut(&typed.term, &alpha.term())
        }
        (_, Some(formula)) => {
            let z = fresh_variable("z");
            inputs.push((z.clone(), formula));
            cut(&z, &typed.term)
        }
        (_, None) => typed.term.clone(),
    };
    let nest = |(rest, rest_formula): (Term, Formula), (x, formula): (Term, Formula)| {
        (
            pair(&x, &rest),
            formula.joined(Connective::And, &rest_formula),
        )
    };
    let Some((pattern, formula)) = inputs.into_iter().rev().reduce(nest) else {
        return typed;
    };
    sequent.active = Some(formula);
    let term = Term::new(Form::MuTilde, unnest(Form::MuTilde, &pattern, &command));
    Judgement {
        sort: Sort::Context,
        term,
        sequent: Some(sequent),
        ..typed
    }
}

struct Expander {
    formulas: FxHashMap<Name, Formula>,
    /// What each bound name has become in the current branch: the substitutions of section 4's lemma.
    values: Scopes<Name, Term>,
    size: usize,
}

impl Expander {
    fn term(&mut self, term: &Term) -> Result<Term, Diagnostic> {
        let replacement = term
            .as_name()
            .and_then(|name| self.values.get(name))
            .cloned();
        self.grow(replacement.as_ref().map_or(1, Term::size), term)?;
        match replacement {
            Some(value) => Ok(value),
            None if term.label() == Form::MuTilde => self.context(term),
            None => term.try_map_children(|part| self.term(part)),
        }
    }

    fn context(&mut self, context: &Term) -> Result<Term, Diagnostic> {
        let formula_of = |[pattern, _]: &[Term; 2]| self.formula_of(pattern);
        let formula = context
            .arms()
            .iter()
            .map(formula_of)
            .reduce(|left, right| left.joined(Connective::Or, &right));
        let counterpattern = counterpattern_of(
            &formula
                .unwrap_or_else(Formula::result)
                .within_size_limit()?,
        );
        let mut leaves = FxHashMap::default();
        for value in try_orthogonal(&counterpattern)? {
            self.grow(counterpattern.size(), context)?;
            for [pattern, body] in context.arms() {
                let mut bindings = Vec::new();
                if matches(pattern, &value, &mut bindings) {
                    bindings
                        .iter()
                        .for_each(|(name, part)| self.values.push(*name, part.clone()));
                    leaves.insert(value.clone(), deep(|| self.term(body))?);
                    bindings.iter().for_each(|(name, _)| self.values.pop(*name));
                }
            }
        }
        Ok(mu_tilde(
            &counterpattern,
            &copairings(&counterpattern, &leaves),
        ))
    }

    /// The formula that a pattern matches; for an injection, that of its summand.
    fn formula_of(&self, pattern: &Term) -> Formula {
        let formula = |name: Name| self.formulas[&name].clone();
        match (pattern.label(), &pattern.free_names()[..]) {
            (Form::Bullet, &[alpha]) => formula(alpha).negated(),
            (_, &[x1, x2]) => formula(x1).joined(Connective::And, &formula(x2)),
            (_, names) => formula(names[0]),
        }
    }

    fn grow(&mut self, nodes: usize, place: &Term) -> Result<(), Diagnostic> {
        self.size = self.size.saturating_add(nodes);
        if self.size > LARGEST {
            Err(too_large(place.span()))
        } else {
            Ok(())
        }
    }
}

/// The tree that takes the sums of a counterpattern apart from left to right, with a leaf for each pattern.
fn copairings(counterpattern: &Term, leaves: &FxHashMap<Term, Term>) -> Term {
    match split_first_sum(counterpattern) {
        None => leaves[counterpattern].clone(),
        Some([(q1, left), (q2, right)]) => deep(|| {
            Term::new(
                Form::Copairing,
                [
                    q1,
                    copairings(&left, leaves),
                    q2,
                    copairings(&right, leaves),
                ],
            )
        }),
    }
}

/// For each side `qᵢ` of the leftmost `[q₁, q₂]`: `qᵢ`, and the whole with that sum resolved to it.
fn split_first_sum(term: &Term) -> Option<[(Term, Term); 2]> {
    if let (Form::Copair, [q1, q2]) = term.view() {
        return Some([
            (q1.clone(), unary(Form::Inl, q1)),
            (q2.clone(), unary(Form::Inr, q2)),
        ]);
    }
    term.children()
        .iter()
        .enumerate()
        .find_map(|(index, part)| {
            let sides = deep(|| split_first_sum(part))?;
            Some(sides.map(|(side, resolved)| (side, term.with_child(index, resolved))))
        })
}

/// Forgets the order of the copairings.
pub(super) fn to_records(source: &Judgement) -> Judgement {
    let record = |context: &Term| Term::new(Form::Fields, branches(context).concat());
    Judgement {
        system: System::Synth,
        ..map_contexts(source, |context| context.with_child(1, record(context)))
    }
}

pub(super) fn to_copairings(source: &Judgement) -> Judgement {
    let tree = |context: &Term| {
        let leaves = branches(context)
            .into_iter()
            .map(|[pattern, command]| (pattern, command))
            .collect();
        context.with_child(1, copairings(&context.children()[0], &leaves))
    };
    Judgement {
        system: System::Counterpatterns,
        ..map_contexts(source, tree)
    }
}

/// Spells each counterpattern out as nested binders, in the order of its copairings.
pub(super) fn to_lfoc(source: &Judgement) -> Judgement {
    let spell_out = |context: &Term| {
        let (z, [counterpattern, tree]) = (fresh_variable("z"), &context.arms()[0]);
        if counterpattern.as_name().is_some() {
            return context.clone();
        }
        // The command is ⟨z | e⟩ with z fresh for e.
        take_apart(vec![(z, counterpattern.clone())], Vec::new(), tree).children()[1].clone()
    };
    Judgement {
        system: System::Lfoc,
        ..map_contexts(source, spell_out)
    }
}

/// Matches each variable of `pending` against its counterpattern. Those of sums wait in `sums`
/// until `tree` asks for them.
fn take_apart(mut pending: Vec<(Term, Term)>, mut sums: Vec<(Term, Term)>, tree: &Term) -> Term {
    let name_for = |part: &Term, pending: &mut Vec<(Term, Term)>| {
        if part.as_name().is_some() {
            return part.clone();
        }
        let y = fresh_variable("y");
        pending.push((y.clone(), part.clone()));
        y
    };
    while let Some((x, counterpattern)) = pending.pop() {
        let pattern = match counterpattern.label() {
            Form::Copair => {
                sums.push((x, counterpattern));
                continue;
            }
            Form::Pair => counterpattern.map_children(|part| name_for(part, &mut pending)),
            _ => counterpattern,
        };
        return cut(
            &x,
            &mu_tilde(&pattern, &deep(|| take_apart(pending, sums, tree))),
        );
    }
    let (Form::Copairing, [q1, c1, q2, c2]) = tree.view() else {
        return tree.clone();
    };
    let copair = binary(Form::Copair, q1, q2);
    let index = sums
        .iter()
        .position(|(_, sum)| *sum == copair)
        .expect("a copairing names a sum of its counterpattern");
    let (x, _) = sums.swap_remove(index);
    let [(x1, d1), (x2, d2)] = [(q1, c1), (q2, c2)].map(|(q, c)| {
        let mut pending = Vec::new();
        (
            name_for(q, &mut pending),
            deep(|| take_apart(pending, sums.clone(), c)),
        )
    });
    cut(&x, &cases([&x1, &d1], [&x2, &d2]))
}

fn map_contexts(source: &Judgement, change: impl Fn(&Term) -> Term) -> Judgement {
    source.with_term(
        source
            .term
            .rewrite(&|term| (term.label() == Form::MuTilde).then(|| change(term))),
    )
}
