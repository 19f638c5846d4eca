//! Random well-typed terms. A term is built for a given formula; where no name in scope has the
//! formula that is needed, the sequent gains one.

use fastrand::Rng;

use super::translate;
use crate::formula::{Connective, Formula};
use crate::grammar::{Sort, is_substitutable, production};
use crate::judgement::Sequent;
use crate::term::{
    Form, Kind, Name, Term, binary, bullet, cut, fresh_variable, mu, mu_tilde, unary,
};
use crate::{Judgement, System};

pub(super) fn generate(system: System, seed: u64) -> Judgement {
    if matches!(
        system,
        System::Lkt | System::Counterpatterns | System::Synth
    ) {
        // Strong focalisation copies each branch for each pattern, so it starts from smaller terms.
        let depth = if system == System::Lkt { 4 } else { 2 };
        return translate(&generate_to_depth(System::Lfoc, seed, depth), system);
    }
    generate_to_depth(system, seed, 4)
}

pub(super) fn generate_to_depth(system: System, seed: u64, depth: u32) -> Judgement {
    let mut generator = Generator {
        system,
        random: Rng::with_seed(seed),
        free: Vec::new(),
        bound: Vec::new(),
        hidden: Vec::new(),
    };
    if system.is_machine() {
        generator
            .free
            .push((Name::empty_stack(), Formula::result()));
    }
    let formula = generator.formula(2);
    let (sort, term) = match (system, seed % 8) {
        (System::LkTree, _) => (Sort::Command, generator.proof_tree(depth)),
        (System::Nj, _) | (System::Lfoc | System::Lk, 0) => {
            (Sort::Expression, generator.expression(&formula, depth))
        }
        (System::Lfoc | System::Llp, 1) => (Sort::Value, generator.value(&formula, depth)),
        (System::Lfoc | System::Lk | System::Llp, 2) => {
            (Sort::Context, generator.context(&formula, depth))
        }
        _ => (Sort::Command, generator.command(depth)),
    };
    let active = (sort != Sort::Command).then_some(formula);
    Judgement {
        system,
        sort,
        term,
        sequent: Some(Sequent {
            declarations: generator.free,
            active,
        }),
    }
}

struct Generator {
    system: System,
    random: Rng,
    free: Vec<(Name, Formula)>,
    bound: Vec<(Name, Formula)>,
    /// The names that a proof tree must keep fresh.
    hidden: Vec<Name>,
}

impl Generator {
    fn formula(&mut self, depth: u32) -> Formula {
        let connectives: &[Connective] = match self.system {
            System::Nj => &[Connective::Implies, Connective::And, Connective::Or],
            system if system.is_implicative() => &[Connective::Implies],
            _ => &[Connective::Not, Connective::And, Connective::Or],
        };
        if depth == 0 || self.random.u32(0..4) == 0 {
            let atoms = if self.system.is_machine() {
                ["R"; 2]
            } else {
                ["X", "Y"]
            };
            return Formula::atom(atoms[self.random.usize(0..2)]);
        }
        match connectives[self.random.usize(0..connectives.len())] {
            Connective::Not => self.formula(depth - 1).negated(),
            connective => self
                .formula(depth - 1)
                .joined(connective, &self.formula(depth - 1)),
        }
    }

    /// Often the formula of a bound name, so that names get used.
    fn cut_formula(&mut self) -> Formula {
        match self.random.choice(0..self.bound.len()) {
            Some(index) if self.random.u32(0..3) > 0 => self.bound[index].1.clone(),
            _ => self.formula(2),
        }
    }

    fn has(&self, sort: Sort, form: Form) -> bool {
        production(self.system, sort, form).is_some()
    }

    fn command(&mut self, depth: u32) -> Term {
        let (formula, depth) = (self.cut_formula(), depth.saturating_sub(1));
        cut(
            &self.expression(&formula, depth),
            &self.context(&formula, depth),
        )
    }

    fn expression(&mut self, formula: &Formula, depth: u32) -> Term {
        let Some(lower) = depth.checked_sub(1) else {
            return self.value(formula, 0);
        };
        let implies = |a: &Formula, b: &Formula| a.joined(Connective::Implies, b);
        match self.random.u32(0..7) {
            0 | 1 if self.has(Sort::Expression, Form::Mu) => {
                let [alpha, body] =
                    self.under(Kind::Covariable, formula, |this| this.command(depth));
                mu(&alpha, &body)
            }
            0 if self.has(Sort::Expression, Form::Control) => {
                let result = Formula::result();
                unary(
                    Form::Control,
                    &self.value(&implies(&implies(formula, &result), &result), depth),
                )
            }
            0 if self.has(Sort::Expression, Form::Case) => {
                let sum = self.formula(1).joined(Connective::Or, &self.formula(1));
                let arms = self.cases(&sum, |this| this.expression(formula, lower));
                binary(
                    Form::Case,
                    &self.expression(&sum, lower),
                    &Term::new(Form::Scope, arms),
                )
            }
            2..=4 if self.has(Sort::Expression, Form::Apply) => {
                let argument = self.cut_formula();
                binary(
                    Form::Apply,
                    &self.expression(&implies(&argument, formula), lower),
                    &self.expression(&argument, lower),
                )
            }
            _ => self.value(formula, depth),
        }
    }

    /// What may replace a variable.
    fn operand(&mut self, formula: &Formula, depth: u32) -> Term {
        let term = self.expression(formula, depth);
        if is_substitutable(self.system, Kind::Variable, &term) {
            term
        } else {
            self.value(formula, depth)
        }
    }

    fn value(&mut self, formula: &Formula, depth: u32) -> Term {
        if let Some(x) = self.reuse(Kind::Variable, formula) {
            return x;
        }
        let lower = depth.saturating_sub(1);
        match formula.view() {
            (Connective::And, [a, b]) => {
                binary(Form::Pair, &self.operand(a, lower), &self.operand(b, lower))
            }
            (Connective::Or, [a, _]) if self.random.bool() => {
                unary(Form::Inl, &self.operand(a, lower))
            }
            (Connective::Or, [_, b]) => unary(Form::Inr, &self.operand(b, lower)),
            (Connective::Not, [a]) => bullet(&self.context(a, depth)),
            (Connective::Implies, [a, b]) => Term::new(
                Form::Lambda,
                self.under(Kind::Variable, a, |this| this.expression(b, lower)),
            ),
            _ => self.name(Kind::Variable, formula),
        }
    }

    fn context(&mut self, formula: &Formula, depth: u32) -> Term {
        if self.system.is_machine() {
            return self.stack(formula, depth);
        }
        if self.system == System::Llp && (depth == 0 || formula.label() == Connective::Not) {
            return match formula.view() {
                (Connective::Not, [a]) => {
                    unary(Form::Diamond, &self.value(a, depth.saturating_sub(1)))
                }
                _ => self.sink(formula),
            };
        }
        let is_covariable = self.system != System::Llp && self.random.u32(0..6) == 0;
        if depth == 0 || is_covariable || self.system.is_lambda_mu() {
            return self.name(Kind::Covariable, formula);
        }
        let binds_whole = self.has(Sort::Context, Form::MuTilde)
            && (formula.size() == 1 || self.random.u32(0..3) == 0);
        match formula.view() {
            _ if binds_whole => Term::new(
                Form::MuTilde,
                self.under(Kind::Variable, formula, |this| this.command(depth)),
            ),
            (Connective::Implies, [a, b]) => binary(
                Form::Push,
                &self.operand(a, depth - 1),
                &self.context(b, depth - 1),
            ),
            (Connective::Atom(_), _) => self.name(Kind::Covariable, formula),
            _ => self.left_rule(formula, |this| this.command(depth)),
        }
    }

    fn left_rule(&mut self, formula: &Formula, premise: impl Fn(&mut Self) -> Term) -> Term {
        match formula.view() {
            (Connective::Not, [a]) => {
                let [alpha, body] = self.under(Kind::Covariable, a, premise);
                mu_tilde(&bullet(&alpha), &body)
            }
            (Connective::And, [a, b]) => {
                let [x1, rest] = self.under(Kind::Variable, a, |this| {
                    Term::new(Form::List, this.under(Kind::Variable, b, premise))
                });
                mu_tilde(
                    &binary(Form::Pair, &x1, &rest.children()[0]),
                    &rest.children()[1],
                )
            }
            _ => Term::new(Form::MuTilde, self.cases(formula, premise)),
        }
    }

    fn cases(&mut self, sum: &Formula, body: impl Fn(&mut Self) -> Term) -> Vec<Term> {
        let arm = |(injection, summand): (Form, &Formula)| {
            let [x, body] = self.under(Kind::Variable, summand, &body);
            [unary(injection, &x), body]
        };
        [Form::Inl, Form::Inr]
            .into_iter()
            .zip(sum.children())
            .flat_map(arm)
            .collect()
    }

    /// LLP's `μ̃x.⟨k | x◇⟩`.
    fn sink(&mut self, formula: &Formula) -> Term {
        let (x, k) = (
            fresh_variable("x"),
            self.name(Kind::Variable, &formula.negated()),
        );
        mu_tilde(&x, &cut(&k, &unary(Form::Diamond, &x)))
    }

    /// A machine's only atom is `R`, which the empty stack accepts.
    fn stack(&mut self, formula: &Formula, depth: u32) -> Term {
        match formula.children() {
            [a, b] => binary(Form::Push, &self.operand(a, depth), &self.stack(b, depth)),
            _ => Name::empty_stack().term(),
        }
    }

    fn proof_tree(&mut self, depth: u32) -> Term {
        let premise = |this: &mut Self| this.proof_tree(depth - 1);
        let activation = |this: &mut Self, binder, kind, formula: &Formula| {
            Term::new(binder, this.under(kind, formula, premise))
        };
        let visible: Vec<_> = self
            .bound
            .iter()
            .filter(|(name, _)| !self.hidden.contains(name))
            .cloned()
            .collect();
        let recent = visible.len().saturating_sub(2)..visible.len();
        let principal = self
            .random
            .choice(recent)
            .map(|index| visible[index].clone());
        let Some((name, formula)) = principal.filter(|_| depth == 0 || self.random.u32(0..4) > 0)
        else {
            let formula = self.cut_formula();
            if depth == 0 {
                return cut(
                    &self.name(Kind::Variable, &formula),
                    &self.name(Kind::Covariable, &formula),
                );
            }
            return cut(
                &activation(self, Form::Mu, Kind::Covariable, &formula),
                &activation(self, Form::MuTilde, Kind::Variable, &formula),
            );
        };
        self.hidden.push(name);
        let other = match (name.kind, formula.view()) {
            _ if depth == 0 || formula.size() == 1 => self.name(name.kind.opposite(), &formula),
            (Kind::Variable, _) => self.left_rule(&formula, premise),
            (_, (Connective::Not, [a])) => {
                bullet(&activation(self, Form::MuTilde, Kind::Variable, a))
            }
            (_, (Connective::And, [a, b])) => binary(
                Form::Pair,
                &activation(self, Form::Mu, Kind::Covariable, a),
                &activation(self, Form::Mu, Kind::Covariable, b),
            ),
            (_, (_, summands)) => {
                let side = self.random.usize(0..2);
                unary(
                    [Form::Inl, Form::Inr][side],
                    &activation(self, Form::Mu, Kind::Covariable, &summands[side]),
                )
            }
        };
        self.hidden.pop();
        if name.kind == Kind::Variable {
            cut(&name.term(), &other)
        } else {
            cut(&other, &name.term())
        }
    }

    fn under(
        &mut self,
        kind: Kind,
        formula: &Formula,
        body: impl FnOnce(&mut Self) -> Term,
    ) -> [Term; 2] {
        // All binders of a kind read alike, so that a capture in the printer would show.
        let name = Name::free(if kind == Kind::Variable { "x" } else { "a" }, kind).refreshed();
        self.bound.push((name, formula.clone()));
        let body = body(self);
        self.bound.pop();
        [name.term(), body]
    }

    fn reuse(&mut self, kind: Kind, formula: &Formula) -> Option<Term> {
        let is_bound = self
            .bound
            .iter()
            .any(|(name, found)| name.kind == kind && found == formula);
        (self.random.u32(0..10) < if is_bound { 7 } else { 1 }).then(|| self.name(kind, formula))
    }

    fn name(&mut self, kind: Kind, formula: &Formula) -> Term {
        for names in [&self.bound, &self.free] {
            let fits = |(name, found): &&(Name, Formula)| {
                name.kind == kind && found == formula && !self.hidden.contains(name)
            };
            let candidates: Vec<_> = names.iter().filter(fits).collect();
            if let Some((name, _)) = self
                .random
                .choice(candidates)
                .filter(|_| self.random.u32(0..6) > 0)
            {
                return name.term();
            }
        }
        let name = Name::free(
            &format!(
                "{}{}",
                if kind == Kind::Variable { "x" } else { "a" },
                self.free.len()
            ),
            kind,
        );
        self.free.push((name, formula.clone()));
        name.term()
    }
}
