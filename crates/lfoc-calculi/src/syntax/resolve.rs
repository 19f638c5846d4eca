//! Holds a parsed term to the grammar of its system, ties each name to its binder and expands the
//! abbreviations. Whether a name is a variable or a covariable follows from where it stands.

use lfc_source::{Diagnostic, Symbol, deep};
use rustc_hash::FxHashSet;

use super::parser::Parsed;
use super::well_formed::{check_branches, check_proof_tree};
use crate::binding::Scopes;
use crate::grammar::{Sort, apparent_sort, included, production, replacement_sort};
use crate::pattern::unnest;
use crate::term::{Form, Kind, Name, Term, black_diamond};
use crate::{Judgement, System};

pub(super) fn resolve(parsed: Judgement) -> Parsed<Judgement> {
    let mut resolver = Resolver {
        system: parsed.system,
        scopes: Scopes::default(),
        slots: Vec::new(),
    };
    for name in parsed.declared_names() {
        resolver.declare(name.text, 0, Some(name.kind));
    }
    let term = resolver.term(&parsed.term, parsed.sort)?;
    if parsed.system == System::LkTree {
        check_proof_tree(&term)?;
    }
    Ok(parsed.with_term(term))
}

struct Resolver {
    system: System,
    scopes: Scopes<Symbol, usize>,
    slots: Vec<Slot>,
}

struct Slot {
    stamp: u64,
    /// Unknown, for a name that a substitution binds, until its first use.
    kind: Option<Kind>,
}

impl Resolver {
    fn term(&mut self, term: &Term, sort: Sort) -> Parsed<Term> {
        let system = self.system;
        let smaller = included(system, sort);
        match term.view() {
            (Form::Substitute, _) if system.has_explicit_substitutions() => {
                return self.substitution(term, sort);
            }
            (Form::Instantiate, _) => return self.substitution(term, sort)?.without_suspensions(),
            (Form::Diamond, [inner])
                if system != System::Llp && (smaller.is_some() || sort == Sort::Value) =>
            {
                return deep(|| self.term(inner, smaller.unwrap_or(sort)));
            }
            (Form::BlackDiamond, [value]) if system == System::Lfoc && sort == Sort::Context => {
                let expanded = black_diamond(&deep(|| self.term(value, Sort::Value))?);
                return Ok(Term::located(
                    expanded.label(),
                    expanded.children(),
                    term.span(),
                ));
            }
            _ => {}
        }
        let sorts = production(system, sort, term.label())
            .or_else(|| production(system, smaller?, term.label()))
            .ok_or_else(|| self.misplaced(term, sort))?;
        if let (Some(name), Some(kind)) = (term.as_name(), sort.kind()) {
            let is_stack = name == Name::empty_stack();
            if is_stack != (system.is_machine() && kind == Kind::Covariable) {
                return Err(self.misplaced(term, sort));
            }
            return self.occurrence(term, name.text, kind);
        }
        if term.label().is_binder() {
            return self.binder(term, sorts[0]);
        }
        let mut children = Vec::new();
        for (child, &sort) in term.children().iter().zip(sorts) {
            children.push(deep(|| self.term(child, sort))?);
        }
        Ok(term.with_children(children))
    }

    fn misplaced(&self, term: &Term, sort: Sort) -> Diagnostic {
        Diagnostic::error(
            term.span(),
            format!("this is not {} of `{}`", sort.noun(), self.system),
        )
    }

    fn declare(&mut self, text: Symbol, stamp: u64, kind: Option<Kind>) -> usize {
        self.scopes.push(text, self.slots.len());
        self.slots.push(Slot { stamp, kind });
        self.slots.len() - 1
    }

    fn occurrence(&mut self, term: &Term, text: Symbol, kind: Kind) -> Parsed<Term> {
        if text == "_" {
            return Err(Diagnostic::error(
                term.span(),
                "`_` stands for a name that is not used",
            ));
        }
        let index = match self.scopes.get(text) {
            Some(&index) => index,
            None => self.declare(text, 0, None),
        };
        let slot = &mut self.slots[index];
        if *slot.kind.get_or_insert(kind) != kind {
            let message = format!(
                "`{text}` is a {}, but stands here as a {}",
                kind.opposite().noun(),
                kind.noun()
            );
            return Err(Diagnostic::error(term.span(), message));
        }
        Ok(Term::located(
            Form::Name(Name {
                text,
                stamp: slot.stamp,
                kind,
            }),
            [],
            term.span(),
        ))
    }

    fn substitution(&mut self, term: &Term, sort: Sort) -> Parsed<Term> {
        let (names, body) = {
            let scope = term.children()[0].children();
            (scope[0].children(), &scope[1])
        };
        let (mut bound, mut seen) = (Vec::new(), FxHashSet::default());
        for (written, name) in names
            .iter()
            .filter_map(|term| Some((term, term.as_name()?)))
        {
            if !seen.insert(name.text) {
                return Err(bound_twice(written, name.text));
            }
            let name = name.refreshed();
            bound.push((name, self.declare(name.text, name.stamp, None)));
        }
        let body = deep(|| self.term(body, sort))?;
        bound
            .iter()
            .for_each(|(name, _)| self.scopes.pop(name.text));
        let mut bindings = Vec::new();
        for ((name, slot), replacement) in bound.into_iter().zip(&term.children()[1..]) {
            let kind = self.slots[slot]
                .kind
                .unwrap_or_else(|| self.apparent_kind(replacement));
            let replacement = deep(|| self.term(replacement, replacement_sort(self.system, kind)))?;
            bindings.push((Name { kind, ..name }, replacement));
        }
        Ok(Term::located(
            Form::Substitute,
            body.suspend(&bindings).children(),
            term.span(),
        ))
    }

    fn apparent_kind(&self, term: &Term) -> Kind {
        let declared = term
            .as_name()
            .and_then(|name| self.slots[*self.scopes.get(name.text)?].kind);
        declared
            .or(apparent_sort(self.system, term).kind())
            .unwrap_or(Kind::Variable)
    }

    fn binder(&mut self, term: &Term, body_sort: Sort) -> Parsed<Term> {
        let form = term.label();
        let kind = if form == Form::Mu {
            Kind::Covariable
        } else {
            Kind::Variable
        };
        self.check_alternatives(term)?;
        let mut children = Vec::new();
        for [pattern, body] in term.arms() {
            let mut bound = Vec::new();
            let is_case = term.arms().len() == 2;
            let pattern = if is_case {
                pattern.try_map_children(|inner| self.pattern(inner, form, kind, &mut bound))?
            } else {
                self.pattern(pattern, form, kind, &mut bound)?
            };
            check_linear(&pattern, self.system.is_strongly_focalised())?;
            let body = deep(|| self.body(body, body_sort, form))?;
            bound.iter().for_each(|name| self.scopes.pop(name.text));
            if self.system.is_strongly_focalised() || self.system == System::Nj {
                children.extend([pattern, body]);
            } else {
                children.extend(unnest(form, &pattern, &body));
            }
        }
        let resolved = term.with_children(children);
        if form == Form::MuTilde && self.system.is_strongly_focalised() {
            return check_branches(self.system, &resolved);
        }
        Ok(resolved)
    }

    /// A binder has one pattern, or the two alternatives of a sum.
    fn check_alternatives(&self, binder: &Term) -> Parsed<()> {
        let found: Vec<Form> = binder
            .arms()
            .iter()
            .map(|[pattern, _]| pattern.label())
            .collect();
        let (expected, shape) = match (self.system, binder.label()) {
            (_, Form::Scope) => ([Form::Inl, Form::Inr], "[inl(x) ↦ M | inr(y) ↦ N]"),
            _ if found.len() == 1 => return Ok(()),
            (System::Lkt, Form::Mu) => ([Form::Fst, Form::Snd], "μ[fst(α).c | snd(β).d]"),
            (System::LkTree | System::Lk | System::Lfoc | System::Llp, Form::MuTilde) => {
                ([Form::Inl, Form::Inr], "μ̃[inl(x).c | inr(y).d]")
            }
            (system, _) => {
                return Err(Diagnostic::error(
                    binder.span(),
                    format!("in `{system}`, this binder has a single pattern"),
                ));
            }
        };
        if found != expected {
            return Err(Diagnostic::error(
                binder.span(),
                format!("expected the two alternatives `{shape}`"),
            ));
        }
        Ok(())
    }

    fn pattern(
        &mut self,
        pattern: &Term,
        binder: Form,
        kind: Kind,
        bound: &mut Vec<Name>,
    ) -> Parsed<Term> {
        use System::*;
        match (self.system, binder, pattern.view()) {
            (_, _, (Form::Name(name), _)) if name.kind == Kind::Variable => {
                // The sides of a counterpattern `[q, q]` may share a name.
                let shared = self
                    .scopes
                    .get(name.text)
                    .map(|&slot| self.slots[slot].stamp)
                    .filter(|&stamp| {
                        name.text != "_" && bound.first().is_some_and(|first| stamp >= first.stamp)
                    });
                let name = Name {
                    stamp: shared.unwrap_or(name.refreshed().stamp),
                    kind,
                    ..name
                };
                if shared.is_some() {
                    return self.occurrence(pattern, name.text, kind);
                }
                self.declare(name.text, name.stamp, Some(kind));
                bound.push(name);
                Ok(Term::located(Form::Name(name), [], pattern.span()))
            }
            (
                LkTree | Lk | Lfoc | Counterpatterns | Synth,
                Form::MuTilde,
                (Form::Bullet, [inner]),
            )
            | (Lkt, Form::Mu, (Form::Bullet, [inner]))
                if inner.as_name().is_some() =>
            {
                pattern
                    .try_map_children(|inner| self.pattern(inner, binder, kind.opposite(), bound))
            }
            (
                LkTree | Lk | Lfoc | Llp | Counterpatterns | Synth,
                Form::MuTilde,
                (Form::Pair, _),
            )
            | (Counterpatterns | Synth, Form::MuTilde, (Form::Copair, _))
            | (Lkt, Form::Mu, (Form::Copair, _))
            | (Nj, Form::Lambda, (Form::Pair, _)) => {
                pattern.try_map_children(|part| self.pattern(part, binder, kind, bound))
            }
            _ => Err(Diagnostic::error(
                pattern.span(),
                format!("in `{}`, this binder cannot have this pattern", self.system),
            )),
        }
    }

    /// The body of a binder, which in section 6 is a tree of copairings or a record of fields.
    fn body(&mut self, body: &Term, sort: Sort, binder: Form) -> Parsed<Term> {
        let inner_binder = match (self.system, binder, body.label()) {
            (System::Counterpatterns, Form::MuTilde, Form::Copairing) if body.arms().len() == 2 => {
                binder
            }
            (System::Synth, Form::MuTilde, Form::Fields) => Form::Fields,
            _ => return self.term(body, sort),
        };
        let mut children = Vec::new();
        for [label, command] in body.arms() {
            children.push(self.label(label, Kind::Variable)?);
            children.push(deep(|| self.body(command, sort, inner_binder))?);
        }
        Ok(body.with_children(children))
    }

    /// A pattern or counterpattern that repeats names of the enclosing binder.
    fn label(&mut self, label: &Term, kind: Kind) -> Parsed<Term> {
        match label.label() {
            Form::Name(name) => self.occurrence(label, name.text, kind),
            Form::Bullet => label.try_map_children(|inner| self.label(inner, kind.opposite())),
            Form::Pair | Form::Copair | Form::Inl | Form::Inr => {
                label.try_map_children(|part| self.label(part, kind))
            }
            _ => Err(Diagnostic::error(label.span(), "this is not a pattern")),
        }
    }
}

/// No name occurs twice, except on the two sides of a counterpattern `[q, q]`. Returns the names.
fn check_linear(pattern: &Term, is_counterpattern: bool) -> Parsed<FxHashSet<Name>> {
    let mut names: FxHashSet<Name> = pattern.as_name().into_iter().collect();
    for part in pattern.children() {
        let mut others = deep(|| check_linear(part, is_counterpattern))?;
        if others.len() > names.len() {
            std::mem::swap(&mut names, &mut others);
        }
        let repeated = names.intersection(&others).map(|name| name.text).min();
        if let Some(text) =
            repeated.filter(|_| !is_counterpattern || pattern.label() != Form::Copair)
        {
            return Err(bound_twice(pattern, text));
        }
        names.extend(others);
    }
    Ok(names)
}

fn bound_twice(place: &Term, text: Symbol) -> Diagnostic {
    Diagnostic::error(place.span(), format!("`{text}` is bound twice"))
}
