//! Prints terms, formulas and sequents so that the parser reads them back.

use lfc_source::deep;

use super::Notation;
use crate::formula::{Connective, Formula};
use crate::grammar::Sort;
use crate::term::{Form, Kind, Name, Term};
use crate::{Judgement, System};

impl Judgement {
    /// The text of a file that holds this judgement.
    pub fn to_text(&self, notation: Notation) -> String {
        let mut printer = Printer::new(self.system, notation);
        printer.breaks_lines = true;
        let mut text = format!(
            "system {}\n{}",
            self.system,
            printer.term(&self.term.legible(self.declared_names()))
        );
        if let Some(sequent) = self.sequent_text(notation) {
            text += &format!("\n  : ({sequent})");
        }
        text + "\n"
    }

    /// The term alone, on one line.
    pub fn term_text(&self, notation: Notation) -> String {
        Printer::new(self.system, notation).term(&self.term.legible(self.declared_names()))
    }

    /// The sequent alone, if there is one.
    pub fn sequent_text(&self, notation: Notation) -> Option<String> {
        let sequent = self.sequent.as_ref()?;
        let mut printer = Printer::new(self.system, notation);
        Some(printer.sequent(
            &sequent.declarations,
            self.sort,
            None,
            sequent.active.as_ref(),
        ))
    }
}

/// Prints names by their text: terms must be [`Term::legible`].
pub(crate) struct Printer {
    system: System,
    notation: Notation,
    breaks_lines: bool,
    depth: usize,
    text: String,
}

/// How tightly a term holds together, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Stack,
    Binder,
    Application,
    Atom,
}

impl Printer {
    pub fn new(system: System, notation: Notation) -> Printer {
        Printer {
            system,
            notation,
            breaks_lines: false,
            depth: 0,
            text: String::new(),
        }
    }

    pub fn term(&mut self, term: &Term) -> String {
        self.write_term(term, Level::Stack);
        std::mem::take(&mut self.text)
    }

    pub fn formula(&mut self, formula: &Formula) -> String {
        self.write_formula(formula);
        std::mem::take(&mut self.text)
    }

    /// `Γ ⊢ Δ` and its variants. With a term, it is one of the paper's typing judgements.
    pub fn sequent(
        &mut self,
        declarations: &[(Name, Formula)],
        sort: Sort,
        term: Option<&Term>,
        active: Option<&Formula>,
    ) -> String {
        let subject = term.map(|term| self.term(term) + " : ").unwrap_or_default();
        let active = active
            .map(|formula| format!("{subject}{}", self.formula(formula)))
            .unwrap_or_default();
        let [left, right] = [Kind::Variable, Kind::Covariable].map(|kind| {
            let side = declarations.iter().filter(|(name, _)| name.kind == kind);
            let declare = |(name, formula): &(Name, Formula)| {
                format!("{} : {}", self.term(&name.term()), self.formula(formula))
            };
            side.map(declare).collect::<Vec<_>>().join(", ")
        });
        let [turnstile, bar] = ["⊢", "|"].map(|symbol| self.notation.spell(symbol));
        let mut parts: Vec<&str> = match sort {
            Sort::Command => vec![&left, &turnstile, &right],
            Sort::Expression if self.system == System::Nj => vec![&left, &turnstile, &active],
            Sort::Expression => vec![&left, &turnstile, &active, &bar, &right],
            Sort::Value => vec![&left, &turnstile, &active, ";", &right],
            Sort::Context => vec![&left, &bar, &active, &turnstile, &right],
            Sort::Covalue => vec![&left, ";", &active, &turnstile, &right],
        };
        parts.retain(|part| !part.is_empty());
        match (sort, term) {
            (Sort::Command, Some(_)) => format!("{subject}({})", parts.join(" ")),
            _ => parts.join(" "),
        }
    }

    fn write(&mut self, symbols: &str) {
        self.text += &self.notation.spell(symbols);
    }

    /// Writes `template`, with the next of `parts` for each `_`.
    fn fill(&mut self, template: &str, parts: &[Term], levels: &[Level]) {
        for (index, piece) in template.split('_').enumerate() {
            self.write(piece);
            if let Some(part) = parts.get(index) {
                self.write_term(part, levels.get(index).copied().unwrap_or(Level::Stack));
            }
        }
    }

    fn write_term(&mut self, term: &Term, at_least: Level) {
        let level = match term.label() {
            Form::Push | Form::Await => Level::Stack,
            Form::Mu | Form::MuTilde | Form::Lambda | Form::Case => Level::Binder,
            Form::Apply => Level::Application,
            _ => Level::Atom,
        };
        self.write(if level < at_least { "(" } else { "" });
        deep(|| self.write_form(term));
        self.write(if level < at_least { ")" } else { "" });
    }

    fn write_form(&mut self, term: &Term) {
        let (form, parts) = term.view();
        let space = if self.notation == Notation::Latex {
            r"\,"
        } else {
            " "
        };
        match form {
            Form::Name(name) => self.text += &self.notation.name(name.text.as_str()),
            Form::Cut => self.fill("⟨_ | _⟩", parts, &[]),
            Form::Pair => self.fill("(_, _)", parts, &[]),
            Form::Copair => self.fill("[_, _]", parts, &[]),
            Form::Bullet => self.fill("_•", parts, &[Level::Atom]),
            Form::Diamond => self.fill("_◇", parts, &[Level::Atom]),
            Form::BlackDiamond => self.fill("_♦", parts, &[Level::Atom]),
            Form::Reify => self.fill("_*", parts, &[Level::Atom]),
            Form::Apply => self.fill(
                &format!("_{space}_"),
                parts,
                &[Level::Application, Level::Atom],
            ),
            Form::Push => self.fill("_ · _", parts, &[Level::Application]),
            Form::Await => self.fill("_ ⊙ _", parts, &[Level::Application]),
            Form::Inl => self.write_call("inl", parts),
            Form::Inr => self.write_call("inr", parts),
            Form::Fst => self.write_call("fst", parts),
            Form::Snd => self.write_call("snd", parts),
            Form::Control => self.write_call("C", parts),
            Form::Case => {
                self.text += &self.notation.name("case");
                self.fill(&format!("{space}_{space}_"), parts, &[Level::Atom]);
            }
            Form::Scope | Form::Copairing => self.write_arms(term, ["[", " ↦ ", "]"]),
            Form::Fields => self.write_arms(term, ["{", " ↦ ", "}"]),
            Form::List => self.fill(&vec!["_"; parts.len()].join(", "), parts, &[]),
            Form::Mu => self.write_binder("μ", term),
            Form::MuTilde => self.write_binder("μ̃", term),
            Form::Lambda => self.write_binder("λ", term),
            Form::Substitute | Form::Instantiate => self.write_suspension(term),
        }
    }

    fn write_call(&mut self, constructor: &str, argument: &[Term]) {
        self.text += &self.notation.name(constructor);
        self.fill("(_)", argument, &[]);
    }

    fn write_suspension(&mut self, term: &Term) {
        let Some((body, bindings)) = term.as_suspension() else {
            return;
        };
        self.write_term(body, Level::Atom);
        for (index, (name, replacement)) in bindings.into_iter().enumerate() {
            self.fill(
                if index == 0 { "[_/_" } else { ", _/_" },
                &[replacement, name.term()],
                &[Level::Application],
            );
        }
        self.write("]");
    }

    fn write_binder(&mut self, symbol: &str, binder: &Term) {
        self.write(symbol);
        let [pattern, body] = binder.children() else {
            return self.write_arms(binder, ["[", ".", "]"]);
        };
        self.write_term(pattern, Level::Atom);
        self.write(".");
        if body.label() != Form::Fields && body.label() != Form::Copairing {
            self.break_before(body, "");
        }
        self.write_term(body, Level::Binder);
    }

    fn write_arms(&mut self, term: &Term, [open, arrow, close]: [&str; 3]) {
        self.write(open);
        self.depth += 1;
        for (index, arm) in term.arms().iter().enumerate() {
            self.break_before(term, if index == 0 { "" } else { " " });
            self.write(if index == 0 { "" } else { "| " });
            self.depth += 1;
            self.fill(&format!("_{arrow}_"), arm, &[]);
            self.depth -= 1;
        }
        self.depth -= 1;
        self.write(close);
    }

    /// Starts a line if `term` is large. Indentation is capped, so deep terms print in linear space.
    fn break_before(&mut self, term: &Term, otherwise: &str) {
        const FITS_ON_A_LINE: usize = 28;
        const DEEPEST: usize = 20;
        if self.breaks_lines && term.size() > FITS_ON_A_LINE {
            self.text += "\n";
            self.text += &"  ".repeat(1 + self.depth.min(DEEPEST));
        } else {
            self.text += otherwise;
        }
    }

    fn write_formula(&mut self, formula: &Formula) {
        let symbol = match (formula.label(), self.system) {
            (Connective::Atom(name), _) => return self.text += &self.notation.name(name.as_str()),
            (Connective::Folded(_), _) => return self.write("¬…"),
            (Connective::Not, _) => "¬",
            (Connective::And, System::Lk | System::LkTree) => " ∧ ",
            (Connective::Or, System::Lk | System::LkTree) => " ∨ ",
            (Connective::And, System::Nj) => " × ",
            (Connective::Or, System::Nj) => " + ",
            (Connective::And, _) => " ⊗ ",
            (Connective::Or, _) => " ⊕ ",
            (Connective::Implies, _) => " → ",
            (Connective::Par, _) => " ⅋ ",
            (Connective::With, _) => " & ",
        };
        for (index, operand) in formula.children().iter().enumerate() {
            let is_last = index + 1 == formula.children().len();
            let is_bare =
                operand.children().len() < 2 || (is_last && operand.label() == formula.label());
            self.write(if is_last { symbol } else { "" });
            self.write(if is_bare { "" } else { "(" });
            deep(|| self.write_formula(operand));
            self.write(if is_bare { "" } else { ")" });
        }
    }
}
