//! Which constructs each system has, and the sorts of their parts.

use crate::system::System::{self, *};
use crate::term::{Form, Kind, Term};

/// The syntactic categories.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
    Command,
    Expression,
    Value,
    Context,
    Covalue,
}

use Sort::*;

/// The sorts of the children of `form`, if `system` has it in `sort`. A binder has the sort of its
/// bodies. Substitutions, which keep the sort of their body, are not listed.
pub(crate) fn production(system: System, sort: Sort, form: Form) -> Option<&'static [Sort]> {
    use Form::*;
    Some(match (system, sort, form) {
        (Nj, Command, _) => return None,
        (Llp, Command, Cut) => &[Value, Context],
        (_, Command, Cut) => &[Expression, Context],

        // M ::= x | λx.M | M M | C(M) | E*      E ::= [] | M·E      e ::= [] | V·e | M⊙e
        (KrivineByName | LambdaMuByName | LambdaBarMu | Nj, Expression, Name(_))
        | (KrivineByValue | LambdaMuByValue | LambdaBarMuQ, Value, Name(_)) => &[],
        (KrivineByName | LambdaMuByName | LambdaBarMu | Nj, Expression, Lambda)
        | (KrivineByValue | LambdaMuByValue | LambdaBarMuQ, Value, Lambda)
        | (KrivineByName | KrivineByValue, Expression, Control) => &[Expression],
        (
            KrivineByName | KrivineByValue | LambdaMuByName | LambdaMuByValue | Nj,
            Expression,
            Apply,
        ) => &[Expression, Expression],
        (KrivineByName, Expression, Reify) | (KrivineByValue, Value, Reify) => &[Context],
        (KrivineByName | LambdaBarMu, Context, Push) | (KrivineByValue, Context, Await) => {
            &[Expression, Context]
        }
        (KrivineByValue | LambdaBarMuQ, Context, Push) => &[Value, Context],

        // v ::= x | μα.c | e• | (v,v) | inl(v) | inr(v)
        (LkTree | Lk | Lkt, Expression, Name(_)) => &[],
        (LkTree | Lk, Expression, Bullet) => &[Context],
        (LkTree | Lk | Nj, Expression, Pair) | (Nj, Expression, Case) => &[Expression, Expression],
        (LkTree | Lk | Nj, Expression, Inl | Inr) | (Nj, Expression, Scope) => &[Expression],

        // V ::= x | (V,V) | inl(V) | inr(V) | e•
        (Lfoc | Llp | Counterpatterns | Synth, Value, Name(_)) => &[],
        (Lfoc | Llp | Counterpatterns | Synth, Value, Pair) => &[Value, Value],
        (Lfoc | Llp | Counterpatterns | Synth, Value, Inl | Inr) | (Llp, Context, Diamond) => {
            &[Value]
        }
        (Lfoc | Llp | Counterpatterns | Synth, Value, Bullet) => &[Context],

        // E ::= α | [E,E] | fst(E) | snd(E) | v•
        (Lkt, Covalue, Name(_)) => &[],
        (Lkt, Covalue, Copair) => &[Covalue, Covalue],
        (Lkt, Covalue, Fst | Snd) => &[Covalue],
        (Lkt, Covalue, Bullet) => &[Expression],

        // The kit: α, μα.c and μ̃x.c.
        (Lkt | Llp | Nj, Context, Name(_))
        | (KrivineByName | KrivineByValue | Llp | Nj, _, Mu)
        | (
            KrivineByName | KrivineByValue | LambdaMuByName | LambdaMuByValue | LambdaBarMu | Nj,
            _,
            MuTilde,
        ) => {
            return None;
        }
        (_, Context, Name(_)) => &[],
        (_, Expression, Mu) | (_, Context, MuTilde) => &[Command],
        _ => return None,
    })
}

/// The sort that `system` includes in `sort` by the coercion `◇`.
pub(crate) fn included(system: System, sort: Sort) -> Option<Sort> {
    match (system, sort) {
        (
            KrivineByValue | LambdaMuByValue | LambdaBarMuQ | Lfoc | Counterpatterns | Synth,
            Expression,
        ) => Some(Value),
        (Lkt, Context) => Some(Covalue),
        _ => None,
    }
}

/// The sort of the terms that may replace a name.
pub(crate) fn replacement_sort(system: System, kind: Kind) -> Sort {
    match (system, kind) {
        (Llp, Kind::Variable) => Value,
        (_, Kind::Variable) => included(system, Expression).unwrap_or(Expression),
        (_, Kind::Covariable) => included(system, Context).unwrap_or(Context),
    }
}

/// Whether a term of the right side of the cut may replace a name: always, except where the system
/// asks for a value or a covalue.
pub(crate) fn is_substitutable(system: System, kind: Kind, term: &Term) -> bool {
    production(
        system,
        replacement_sort(system, kind),
        under_suspensions(term).label(),
    )
    .is_some()
}

/// The sort that a term has by its look, when no sequent tells. A name counts as a variable.
pub(crate) fn apparent_sort(system: System, term: &Term) -> Sort {
    match (system, under_suspensions(term).label()) {
        (_, Form::Cut | Form::Copairing) => Command,
        (_, Form::MuTilde | Form::Push | Form::Await | Form::BlackDiamond)
        | (Llp, Form::Diamond)
        | (Lkt, Form::Diamond | Form::Pair | Form::Copair | Form::Fst | Form::Snd | Form::Bullet) => {
            Context
        }
        (_, Form::Name(name)) if name.kind == Kind::Covariable => Context,
        (Llp, _) => Value,
        _ => Expression,
    }
}

fn under_suspensions(mut term: &Term) -> &Term {
    while let (Form::Substitute | Form::Instantiate, [scope, ..]) = term.view() {
        term = &scope.children()[1];
    }
    term
}

impl Sort {
    pub const ALL: [Sort; 5] = [Command, Expression, Value, Context, Covalue];

    /// The kind of the names that stand in this sort.
    pub fn kind(self) -> Option<Kind> {
        match self {
            Command => None,
            Expression | Value => Some(Kind::Variable),
            Context | Covalue => Some(Kind::Covariable),
        }
    }

    pub fn noun(self) -> &'static str {
        match self {
            Command => "a command",
            Expression => "an expression",
            Value => "a value",
            Context => "a context",
            Covalue => "a covalue",
        }
    }
}
