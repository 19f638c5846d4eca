//! Holds a parsed term to the grammar of its system, ties each name to its binder and expands the
//! abbreviations. Whether a name is a variable or a covariable follows from where it stands.

use lfc_source::{Diagnostic, Symbol, deep};
use rustc_hash::{FxHashMap, FxHashSet};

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
    let term = resolver.settle_kinds(term);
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
    text: Symbol,
    stamp: u64,
    /// Unknown, for a name that a substitution binds, until its first use.
    kind: Option<Kind>,
    /// The slot that has the same kind and records it, as in a union-find.
    like: usize,
}

impl Resolver {
    fn term(&mut self, term: &Term, sort: Sort) -> Parsed<Term> {
        let system = self.system;
        let smaller = included(system, sort);
        match term.view() {
            (Form::Substitute, _) if system.has_explicit_substitutions() => {
                return self.substitution(term, &|this, body| this.term(body, sort));
            }
            (Form::Instantiate, _) => {
                return self
                    .substitution(term, &|this, body| this.term(body, sort))?
                    .without_suspensions();
            }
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
        let error = Diagnostic::error(
            term.span(),
            format!("this is not {} of `{}`", sort.noun(), self.system),
        );
        let has_it = |system: &System| {
            Sort::ALL
                .iter()
                .any(|&sort| production(*system, sort, term.label()).is_some())
        };
        let others: Vec<&str> = System::ALL
            .into_iter()
            .filter(has_it)
            .map(System::name)
            .collect();
        if has_it(&self.system) || others.is_empty() {
            return error.with_note(format!(
                "`lfc calc systems {}` shows the grammar",
                self.system
            ));
        }
        error.with_note(format!(
            "to use it, start with `system NAME` for one of: {}",
            others.join(", ")
        ))
    }

    fn declare(&mut self, text: Symbol, stamp: u64, kind: Option<Kind>) -> usize {
        let index = self.slots.len();
        self.scopes.push(text, index);
        self.slots.push(Slot {
            text,
            stamp,
            kind,
            like: index,
        });
        index
    }

    /// The slot of the binder in scope, or else of a free name.
    fn slot(&mut self, term: &Term, text: Symbol) -> Parsed<usize> {
        if text == "_" {
            return Err(Diagnostic::error(
                term.span(),
                "`_` stands for a name that is not used",
            ));
        }
        Ok(self
            .scopes
            .get(text)
            .copied()
            .unwrap_or_else(|| self.declare(text, 0, None)))
    }

    fn kind(&mut self, slot: usize) -> &mut Option<Kind> {
        let root = self.root(slot);
        &mut self.slots[root].kind
    }

    fn root(&mut self, mut slot: usize) -> usize {
        while self.slots[slot].like != slot {
            self.slots[slot].like = self.slots[self.slots[slot].like].like;
            slot = self.slots[slot].like;
        }
        slot
    }

    /// A name whose kind is not known yet counts as a variable until `settle_kinds`.
    fn name(&mut self, slot: usize) -> Name {
        let Slot { text, stamp, .. } = self.slots[slot];
        Name {
            text,
            stamp,
            kind: self.kind(slot).unwrap_or(Kind::Variable),
        }
    }

    fn settle_kinds(&mut self, term: Term) -> Term {
        if self
            .slots
            .iter()
            .enumerate()
            .all(|(index, slot)| slot.like == index)
        {
            return term;
        }
        let names = (0..self.slots.len()).map(|slot| self.name(slot));
        let names: FxHashMap<_, _> = names.map(|name| ((name.text, name.stamp), name)).collect();
        term.rewrite(&|term| {
            let name = term.as_name()?;
            Some(Term::located(
                Form::Name(*names.get(&(name.text, name.stamp))?),
                [],
                term.span(),
            ))
        })
    }

    fn occurrence(&mut self, term: &Term, text: Symbol, kind: Kind) -> Parsed<Term> {
        let slot = self.slot(term, text)?;
        if *self.kind(slot).get_or_insert(kind) != kind {
            let message = format!(
                "`{text}` is a {}, but stands here as a {}",
                kind.opposite().noun(),
                kind.noun()
            );
            return Err(Diagnostic::error(term.span(), message));
        }
        Ok(Term::located(Form::Name(self.name(slot)), [], term.span()))
    }

    fn substitution(
        &mut self,
        term: &Term,
        resolve_body: &dyn Fn(&mut Self, &Term) -> Parsed<Term>,
    ) -> Parsed<Term> {
        let [names, body] = &term.children()[0].arms()[0];
        let (mut slots, mut seen) = (Vec::new(), FxHashSet::default());
        for (written, name) in names
            .children()
            .iter()
            .filter_map(|term| Some((term, term.as_name()?)))
        {
            if !seen.insert(name.text) {
                return Err(bound_twice(written, name.text));
            }
            slots.push(self.declare(name.text, name.refreshed().stamp, None));
        }
        let body = deep(|| resolve_body(self, body))?;
        slots
            .iter()
            .for_each(|&slot| self.scopes.pop(self.slots[slot].text));
        let mut bindings = Vec::new();
        for (slot, replacement) in slots.into_iter().zip(&term.children()[1..]) {
            let replacement = deep(|| self.replacement(replacement, slot))?;
            bindings.push((self.name(slot), replacement));
        }
        Ok(Term::located(
            Form::Substitute,
            body.suspend(&bindings).children(),
            term.span(),
        ))
    }

    /// If the name that it replaces is not used, the replacement tells that name's kind.
    fn replacement(&mut self, term: &Term, slot: usize) -> Parsed<Term> {
        match (*self.kind(slot), term.label()) {
            (None, Form::Name(name)) if name.kind == Kind::Variable => {
                let other = self.slot(term, name.text)?;
                let root = self.root(slot);
                self.slots[root].like = self.root(other);
                Ok(Term::located(Form::Name(self.name(other)), [], term.span()))
            }
            (None, Form::Substitute) if self.system.has_explicit_substitutions() => {
                self.substitution(term, &|this, body| this.replacement(body, slot))
            }
            _ => {
                let apparent = apparent_sort(self.system, term)
                    .kind()
                    .unwrap_or(Kind::Variable);
                let kind = *self.kind(slot).get_or_insert(apparent);
                self.term(term, replacement_sort(self.system, kind))
            }
        }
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
