//! One tree of terms for every system. `grammar` says which constructs each system has.
//!
//! Patterns are terms too, so one matcher serves every logical rule and one checker types both.

use std::sync::atomic::{AtomicU64, Ordering};

use lfc_source::Symbol;

use crate::tree::{Label, Tree};

pub(crate) type Term = Tree<Form>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Form {
    Name(Name),
    /// `⟨v | e⟩`
    Cut,
    /// `e•`, and LKT's `v•`
    Bullet,
    /// `(V, V)`
    Pair,
    Inl,
    Inr,
    /// `[E, E]` in LKT, and the counterpattern `[q, q]`
    Copair,
    Fst,
    Snd,
    /// `V◇`: LLP's dereliction. Elsewhere the coercion that it writes is left implicit.
    Diamond,
    /// `M N`
    Apply,
    /// `M · E`
    Push,
    /// `M ⊙ e`
    Await,
    /// Felleisen's `C(M)`
    Control,
    /// `E*`
    Reify,
    /// NJ's `case M […]`: the scrutinee, then a `Scope`.
    Case,
    /// `t[V/x, e/α]`: a `Scope` that binds a `List` of names in `t`, then what replaces them.
    Substitute,
    List,
    /// `[q₁ ↦ C₁ | q₂ ↦ C₂]`. The counterpatterns repeat parts of the enclosing binder's.
    Copairing,
    /// L_synth's `{p ↦ c, …}`. The patterns use the names of the enclosing binder.
    Fields,

    // The children of a binder alternate: a pattern, then the body in which it binds its names.
    Mu,
    MuTilde,
    Lambda,
    Scope,

    // Abbreviations, which `syntax::resolve` expands.
    /// `V♦`
    BlackDiamond,
    /// `t{V/x}`, laid out like `Substitute`
    Instantiate,
}

impl Form {
    pub fn is_binder(self) -> bool {
        matches!(self, Form::Mu | Form::MuTilde | Form::Lambda | Form::Scope)
    }
}

/// The side of the turnstile on which a name is declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Variable,
    Covariable,
}

impl Kind {
    pub fn opposite(self) -> Kind {
        match self {
            Kind::Variable => Kind::Covariable,
            Kind::Covariable => Kind::Variable,
        }
    }

    pub fn noun(self) -> &'static str {
        match self {
            Kind::Variable => "variable",
            Kind::Covariable => "covariable",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Name {
    pub text: Symbol,
    /// Zero for the free names of a judgement. It never reaches the output.
    pub stamp: u64,
    pub kind: Kind,
}

impl Name {
    pub fn free(text: &str, kind: Kind) -> Name {
        Name {
            text: text.into(),
            stamp: 0,
            kind,
        }
    }

    /// The empty stack `[]` of Krivine's machine: a covariable that nothing binds.
    pub fn empty_stack() -> Name {
        Name::free("[]", Kind::Covariable)
    }

    /// A name that reads the same and differs from every other.
    pub fn refreshed(self) -> Name {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        Name {
            stamp: NEXT.fetch_add(1, Ordering::Relaxed),
            ..self
        }
    }

    pub fn term(self) -> Term {
        Term::new(Form::Name(self), [])
    }
}

impl Label for Form {
    /// The free names, if they are few. Substitution skips the subterms that it cannot change.
    type Summary = Option<Vec<Name>>;

    fn summarise(self, children: &[Term]) -> Option<Vec<Name>> {
        const FEW: usize = 16;
        if let Form::Name(name) = self {
            return Some(vec![name]);
        }
        let mut free = Vec::new();
        let mut add = |term: &Term, bound: &[Name]| {
            for name in term.summary().as_ref()? {
                if !bound.contains(name) && !free.contains(name) {
                    free.push(*name);
                }
            }
            (free.len() <= FEW).then_some(())
        };
        if self.is_binder() {
            for [pattern, body] in children.as_chunks().0 {
                add(body, pattern.summary().as_ref()?)?;
            }
        } else {
            children.iter().try_for_each(|child| add(child, &[]))?;
        }
        Some(free)
    }
}

impl Term {
    pub fn as_name(&self) -> Option<Name> {
        match self.label() {
            Form::Name(name) => Some(name),
            _ => None,
        }
    }

    /// The children two by two: each pattern with its body.
    pub fn arms(&self) -> &[[Term; 2]] {
        self.children().as_chunks().0
    }

    /// The bound name and the body, if this is `binder` applied to a single name.
    pub fn as_binding(&self, binder: Form) -> Option<(Name, &Term)> {
        match self.view() {
            (form, [pattern, body]) if form == binder => Some((pattern.as_name()?, body)),
            _ => None,
        }
    }
}

pub(crate) fn fresh_variable(text: &str) -> Term {
    Name::free(text, Kind::Variable).refreshed().term()
}

pub(crate) fn fresh_covariable(text: &str) -> Term {
    Name::free(text, Kind::Covariable).refreshed().term()
}

pub(crate) fn unary(form: Form, child: &Term) -> Term {
    Term::new(form, [child.clone()])
}

pub(crate) fn binary(form: Form, first: &Term, second: &Term) -> Term {
    Term::new(form, [first.clone(), second.clone()])
}

pub(crate) fn cut(expression: &Term, context: &Term) -> Term {
    binary(Form::Cut, expression, context)
}

pub(crate) fn mu(pattern: &Term, body: &Term) -> Term {
    binary(Form::Mu, pattern, body)
}

pub(crate) fn mu_tilde(pattern: &Term, body: &Term) -> Term {
    binary(Form::MuTilde, pattern, body)
}

pub(crate) fn bullet(term: &Term) -> Term {
    unary(Form::Bullet, term)
}

pub(crate) fn pair(first: &Term, second: &Term) -> Term {
    binary(Form::Pair, first, second)
}

/// `μ̃[inl(x₁).c₁ | inr(x₂).c₂]`
pub(crate) fn cases([x1, c1]: [&Term; 2], [x2, c2]: [&Term; 2]) -> Term {
    Term::new(
        Form::MuTilde,
        [
            unary(Form::Inl, x1),
            c1.clone(),
            unary(Form::Inr, x2),
            c2.clone(),
        ],
    )
}

/// `V♦ = μ̃α•.⟨V | α⟩`
pub(crate) fn black_diamond(value: &Term) -> Term {
    let alpha = fresh_covariable("a");
    mu_tilde(&bullet(&alpha), &cut(value, &alpha))
}
