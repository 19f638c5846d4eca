//! The duality between LKQ and LKT. Names and atoms keep their spelling and change sides.

use crate::formula::{Connective, Formula};
use crate::grammar::Sort;
use crate::term::{Form, Name, Term, cut};
use crate::{Judgement, System};

pub(super) fn mirror(source: &Judgement) -> Judgement {
    let flip = |name: Name| Name {
        kind: name.kind.opposite(),
        ..name
    };
    let term = source.term.rewrite(&|term| match term.view() {
        (Form::Name(name), _) => Some(flip(name).term()),
        (Form::Cut, [left, right]) => Some(cut(right, left)),
        (form, parts) => {
            let duals = [
                (Form::Mu, Form::MuTilde),
                (Form::Pair, Form::Copair),
                (Form::Inl, Form::Fst),
                (Form::Inr, Form::Snd),
            ];
            Some(Term::located(exchange(form, &duals), parts, term.span()))
        }
    });
    let mut sequent = source
        .sequent
        .as_ref()
        .map(|sequent| sequent.map_formulas(de_morgan));
    for (name, _) in sequent
        .iter_mut()
        .flat_map(|sequent| &mut sequent.declarations)
    {
        *name = flip(*name);
    }
    Judgement {
        system: exchange(source.system, &[(System::Lfoc, System::Lkt)]),
        sort: exchange(
            source.sort,
            &[
                (Sort::Expression, Sort::Context),
                (Sort::Value, Sort::Covalue),
            ],
        ),
        term,
        sequent,
    }
}

fn de_morgan(formula: &Formula) -> Formula {
    let duals = [
        (Connective::And, Connective::Par),
        (Connective::Or, Connective::With),
    ];
    formula.rewrite(&|formula| {
        Some(Formula::new(
            exchange(formula.label(), &duals),
            formula.children(),
        ))
    })
}

fn exchange<T: Copy + PartialEq>(item: T, pairs: &[(T, T)]) -> T {
    let mut both_ways = pairs.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
    both_ways
        .find(|&(from, _)| from == item)
        .map_or(item, |(_, to)| to)
}
