//! Names contexts: a reified one becomes a function, and any other a continuation.

use lfc_source::deep;
use smallvec::smallvec;

use super::Namer;
use crate::formula::Formula;
use crate::named::{Atom, Atoms, Continuation, Covariables, Function, Node, NodeId, Sequence};
use crate::tables::{Covariable, Variable};
use crate::term::{Binder, Context, ContextId};

impl Namer {
    pub(super) fn function(&mut self, name: Variable, context: ContextId) -> Function {
        let domain = self.with_source_tables(|source| source.context_formula(context));
        let signature = self.target.tables.formulas.signature(domain);
        let mut entry = Sequence::default();
        match self.source.contexts[context].clone() {
            Context::Unpack(binders, body) => {
                let (plain, negated) = binders.split_at(signature.parameters.len());
                let parameters = self.parameters(&mut entry, plain);
                let mut continuation = |(&binder, accepted): (&Binder, Formula)| match binder {
                    Binder::Covariable(covariable) => covariable,
                    Binder::Variable(variable) => {
                        let covariable = self.fresh_covariable(accepted);
                        self.reify(&mut entry, covariable, variable);
                        covariable
                    }
                };
                let continuations = negated
                    .iter()
                    .zip(signature.continuations)
                    .map(&mut continuation)
                    .collect();
                Function {
                    name,
                    parameters,
                    continuations,
                    body: self.command(entry, body),
                }
            }
            Context::Bind(parameter, body) if !self.target.tables.formulas.is_tensor(domain) => {
                Function {
                    name,
                    parameters: vec![parameter],
                    continuations: smallvec![],
                    body: self.command(entry, body),
                }
            }
            _ => self.expanded_function(name, domain, |namer, entry, components| {
                namer.gather(entry, components, domain, context)
            }),
        }
    }

    /// A function of formula `¬domain` whose body takes all its components as values.
    fn expanded_function(
        &mut self,
        name: Variable,
        domain: Formula,
        body: impl FnOnce(&mut Namer, Sequence, Atoms) -> NodeId,
    ) -> Function {
        let signature = self.target.tables.formulas.signature(domain);
        let parameters: Vec<Variable> = signature
            .parameters
            .iter()
            .map(|&formula| self.fresh(formula))
            .collect();
        let continuations: Covariables = signature
            .continuations
            .iter()
            .map(|&formula| self.fresh_covariable(formula))
            .collect();
        let mut entry = Sequence::default();
        let mut components: Atoms = parameters
            .iter()
            .map(|&parameter| parameter.into())
            .collect();
        for &covariable in &continuations {
            let variable = self.fresh(Formula::ANY);
            self.reify(&mut entry, covariable, variable);
            components.push(variable.into());
        }
        Function {
            name,
            parameters,
            continuations,
            body: deep(|| body(self, entry, components)),
        }
    }

    /// `α• = (μ̃x.⟨x | α⟩)•`
    fn reify(&mut self, before: &mut Sequence, target: Covariable, name: Variable) {
        let domain = self.target.tables.covariables[target].formula;
        let function = self.expanded_function(name, domain, |namer, entry, arguments| {
            namer.end(entry, Node::Jump { target, arguments })
        });
        before.define_functions(&mut self.target, vec![function], self.span);
    }

    /// `⟨f | μ̃α•.c⟩ = ⟨μα.c | μ̃x.⟨f | μ̃β•.⟨x | β⟩⟩⟩`
    pub(super) fn release(&mut self, before: &mut Sequence, function: Atom, name: Covariable) {
        let domain = self.target.tables.covariables[name].formula;
        let (parameters, arguments) = self.fresh_components(domain);
        let body = deep(|| self.call_with_values(Sequence::default(), function, domain, arguments));
        before.define_continuations(
            &mut self.target,
            vec![Continuation {
                name,
                parameters,
                body,
            }],
            self.span,
        );
    }

    pub(super) fn released(
        &mut self,
        before: &mut Sequence,
        function: Atom,
        accepted: Formula,
    ) -> Covariable {
        let name = self.fresh_covariable(accepted);
        self.release(before, function, name);
        name
    }

    pub(super) fn continuation(&mut self, name: Covariable, context: ContextId) -> Continuation {
        let formula = self.target.tables.covariables[name].formula;
        let mut entry = Sequence::default();
        let (parameters, body) = match (
            self.source.contexts[context].clone(),
            self.takes_tensor(name),
        ) {
            (Context::Unpack(binders, body), true) => (
                self.parameters(&mut entry, &binders),
                self.command(entry, body),
            ),
            (Context::Bind(parameter, body), false) => (vec![parameter], self.command(entry, body)),
            _ => {
                let (parameters, components) = self.fresh_components(formula);
                (
                    parameters,
                    deep(|| self.gather(entry, components, formula, context)),
                )
            }
        };
        Continuation {
            name,
            parameters,
            body,
        }
    }

    /// A name for a context that is passed at `accepted`.
    pub(super) fn covariable(
        &mut self,
        before: &mut Sequence,
        context: ContextId,
        accepted: Formula,
    ) -> Covariable {
        let name = self.fresh_covariable(accepted);
        self.bind_covariable(before, name, context);
        self.renamed(name)
    }

    pub(super) fn bind_covariable(
        &mut self,
        before: &mut Sequence,
        name: Covariable,
        context: ContextId,
    ) {
        match self.source.contexts[context] {
            Context::Covariable(other) if self.takes_tensor(other) == self.takes_tensor(name) => {
                self.covariables[name] = Some(self.renamed(other));
            }
            _ => {
                let continuation = self.continuation(name, context);
                before.define_continuations(&mut self.target, vec![continuation], self.span);
            }
        }
    }

    fn parameters(&mut self, entry: &mut Sequence, binders: &[Binder]) -> Vec<Variable> {
        let mut parameter = |&binder: &Binder| {
            let variable = self.variable_for(binder);
            self.release_binder(entry, variable, binder);
            variable
        };
        binders.iter().map(&mut parameter).collect()
    }

    pub(super) fn variable_for(&mut self, binder: Binder) -> Variable {
        match binder {
            Binder::Variable(variable) => variable,
            Binder::Covariable(_) => self.fresh(Formula::ANY),
        }
    }

    pub(super) fn release_binder(
        &mut self,
        before: &mut Sequence,
        variable: Variable,
        binder: Binder,
    ) {
        if let Binder::Covariable(name) = binder {
            self.release(before, variable.into(), name);
        }
    }
}
