//! System LKQ (Figure 1 of the paper), with the rules of this crate's extensions.
//!
//! Binders carry their formulas, so each term's formula is read off it from the leaves up, and two
//! formulas meet only at a cut, at an operand and at a recursive definition. There they must be
//! compatible: equal up to `any`.

mod contexts;
mod values;

use cranelift_entity::{EntityRef, SecondaryMap};
use lfc_source::{Diagnostic, Span, deep};
use rustc_hash::FxHashSet;

use crate::formula::{Formula, Formulas};
use crate::print::describe;
use crate::tables::{Covariable, Variable};
use crate::term::{Binder, Command, CommandId, Context, Program};
use crate::walk::Part;

/// Checks `entry : (⊢ exit : int)`, and that the program is a tree with unique binders.
///
/// # Errors
/// The first fault, at the nearest command that has a span, with the name of the rule it breaks.
pub fn check(program: &Program) -> Result<(), Diagnostic> {
    let mut checker = Checker {
        program,
        formulas: program.tables.formulas.clone(),
        variables: SecondaryMap::new(),
        covariables: SecondaryMap::new(),
        trail: Vec::new(),
        visited: Default::default(),
        storable: FxHashSet::default(),
        span: Span::NONE,
    };
    checker.bind(Binder::Covariable(program.exit))?;
    if program.tables.covariables[program.exit].formula != Formula::INT {
        return checker.fail("program", "`exit` must accept an `int`");
    }
    checker.command(program.entry)
}

type Checked<T = ()> = Result<T, Diagnostic>;

#[derive(Clone, Copy, Default, PartialEq)]
enum Binding {
    #[default]
    NotYet,
    InScope,
    Ended,
}

struct Checker<'a> {
    program: &'a Program,
    /// The program's formulas, and those of its compound terms.
    formulas: Formulas,
    variables: SecondaryMap<Variable, Binding>,
    covariables: SecondaryMap<Covariable, Binding>,
    /// Γ and Δ, in order of binding.
    trail: Vec<Binder>,
    /// For each of the four classes, the ids met so far.
    visited: [Vec<bool>; 4],
    /// The formulas whose blocks are known to fit a header.
    storable: FxHashSet<Formula>,
    span: Span,
}

impl Checker<'_> {
    fn command(&mut self, command: CommandId) -> Checked {
        self.visit(Part::Command(command))?;
        let outer_span = self.span;
        if !self.program.spans[command].is_none() {
            self.span = self.program.spans[command];
        }
        deep(|| self.command_rule(command))?;
        self.span = outer_span;
        Ok(())
    }

    fn command_rule(&mut self, command: CommandId) -> Checked {
        let program = self.program;
        let tables = &program.tables;
        match &program.commands[command] {
            //  Γ ⊢ v : P | Δ    Γ | e : P ⊢ Δ
            //  ──────────────────────────────
            //       ⟨v | e⟩ : (Γ ⊢ Δ)
            Command::Cut(expression, context) => {
                let given = self.expression(*expression)?;
                let accepted = self.context_formula(*context)?;
                if let Context::Apply { .. } = program.contexts[*context] {
                    self.applicable(given)?;
                }
                if !self.formulas.compatible(given, accepted) {
                    let (given, accepted) = (self.show(given), self.show(accepted));
                    let message =
                        format!("the expression gives {given} but the context accepts {accepted}");
                    return self.fail("cut", message);
                }
                self.context_commands(*context)
            }
            //  Γ, x : ¬P | e : P ⊢ Δ    c : (Γ, x : ¬P ⊢ Δ)
            //  ────────────────────────────────────────────
            //         rec x = e• in c : (Γ ⊢ Δ)
            Command::RecursiveValues(group, rest) => {
                let names = group.iter().map(|each| Binder::Variable(each.0));
                self.within(names, |checker| {
                    for &(variable, context) in group {
                        let accepted = checker.context(context)?;
                        let given = checker.formulas.not(accepted);
                        let info = &tables.variables[variable];
                        let what = || format!("the definition of `{}`", info.name);
                        checker.expect("rec", what, given, info.formula)?;
                    }
                    checker.command(*rest)
                })
            }
            //  Γ | e : P ⊢ α : P, Δ    c : (Γ ⊢ α : P, Δ)
            //  ──────────────────────────────────────────
            //          rec α = e in c : (Γ ⊢ Δ)
            Command::RecursiveContexts(group, rest) => {
                let names = group.iter().map(|each| Binder::Covariable(each.0));
                self.within(names, |checker| {
                    for &(covariable, context) in group {
                        let accepted = checker.context(context)?;
                        let info = &tables.covariables[covariable];
                        if !checker.formulas.compatible_contexts(accepted, info.formula) {
                            let (accepted, declared) =
                                (checker.show(accepted), checker.show(info.formula));
                            let name = info.name;
                            let message = format!(
                                "`{name}` accepts {declared} but its definition accepts {accepted}"
                            );
                            return checker.fail("rec", message);
                        }
                    }
                    checker.command(*rest)
                })
            }
            Command::Unreachable => Ok(()),
        }
    }

    /// Checks a premise with more names in Γ and Δ.
    fn within(
        &mut self,
        binders: impl IntoIterator<Item = Binder>,
        premise: impl FnOnce(&mut Self) -> Checked,
    ) -> Checked {
        let mark = self.trail.len();
        binders
            .into_iter()
            .try_for_each(|binder| self.bind(binder))?;
        premise(self)?;
        while self.trail.len() > mark
            && let Some(binder) = self.trail.pop()
        {
            *self.binding(binder) = Binding::Ended;
        }
        Ok(())
    }

    fn bind(&mut self, binder: Binder) -> Checked {
        if std::mem::replace(self.binding(binder), Binding::InScope) != Binding::NotYet {
            return self.fail(
                "unique binders",
                format!("{} is bound twice", self.name(binder)),
            );
        }
        self.trail.push(binder);
        match binder {
            Binder::Variable(variable) => {
                self.stored(self.program.tables.variables[variable].formula)
            }
            Binder::Covariable(_) => Ok(()),
        }
    }

    /// `Γ, x : P ⊢ x : P ; Δ` and `Γ | α : P ⊢ α : P, Δ`.
    fn axiom(&mut self, binder: Binder) -> Checked {
        match *self.binding(binder) {
            Binding::InScope => Ok(()),
            _ => self.fail("axiom", format!("{} is not in scope", self.name(binder))),
        }
    }

    fn binding(&mut self, binder: Binder) -> &mut Binding {
        match binder {
            Binder::Variable(variable) => &mut self.variables[variable],
            Binder::Covariable(covariable) => &mut self.covariables[covariable],
        }
    }

    fn visit(&mut self, part: Part) -> Checked {
        let (class, index) = match part {
            Part::Command(id) => (0, id.index()),
            Part::Expression(id) => (1, id.index()),
            Part::Value(id) => (2, id.index()),
            Part::Context(id) => (3, id.index()),
        };
        let visited = &mut self.visited[class];
        if visited.len() <= index {
            visited.resize(index + 1, false);
        }
        if std::mem::replace(&mut visited[index], true) {
            return self.fail("tree", format!("{part:?} is used in two places"));
        }
        Ok(())
    }

    fn expect(
        &self,
        rule: &str,
        what: impl FnOnce() -> String,
        given: Formula,
        wanted: Formula,
    ) -> Checked {
        if self.formulas.compatible(given, wanted) {
            return Ok(());
        }
        let (given, wanted) = (self.show(given), self.show(wanted));
        self.fail(
            rule,
            format!("{} is {given} where {wanted} is wanted", what()),
        )
    }

    fn name(&self, binder: Binder) -> String {
        let tables = &self.program.tables;
        match binder {
            Binder::Variable(id) => format!("the variable `{}` ({id})", tables.variables[id].name),
            Binder::Covariable(id) => {
                format!("the covariable `{}` ({id})", tables.covariables[id].name)
            }
        }
    }

    fn show(&self, formula: Formula) -> String {
        format!("`{}`", describe(&self.formulas, formula))
    }

    fn fail<T>(&self, rule: &str, message: impl AsRef<str>) -> Checked<T> {
        let message = format!("{} (LKQ rule: {rule})", message.as_ref());
        Err(Diagnostic::error(self.span, message))
    }
}
