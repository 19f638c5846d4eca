//! Formulas and constructors as text, and the declarations that they rest on.

use lfc_source::{Span, Symbol, deep};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Notation;
use crate::formula::{Formula, FormulaKind, Formulas, Shape};
use crate::spelling::{self, BASE_FORMULAS, Name};

/// A longer formula gets a name: written out, one that shares its parts can be exponential.
const LONGEST_FORMULA: usize = 100;

/// One formula, for a message.
pub fn describe(formulas: &Formulas, formula: Formula) -> String {
    let mut names = FormulaNames::new(Notation::Unicode);
    names.elides = true;
    names.text(formulas, formula)
}

/// How tightly a formula's text holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Tightness {
    Plus,
    Tensor,
    Atomic,
}

pub(super) struct FormulaNames {
    notation: Notation,
    /// Whether a long formula is cut short, not named.
    elides: bool,
    texts: FxHashMap<Formula, (String, Tightness)>,
    taken: FxHashMap<Symbol, u32>,
    abbreviations: Vec<(Formula, String)>,
    /// The named sums and the atoms, in order of mention.
    declared: Vec<Formula>,
    /// Where each formula is first mentioned.
    origins: FxHashMap<Formula, Span>,
    constructors: FxHashMap<Shape, Name>,
    /// The constructor names that no two sums share, and those that some do.
    seen_constructors: FxHashSet<Name>,
    shared_constructors: FxHashSet<Name>,
}

impl FormulaNames {
    pub fn new(notation: Notation) -> FormulaNames {
        let predefined = (0..).map(Formula::from_u32).zip(BASE_FORMULAS);
        let taken = BASE_FORMULAS.into_iter().chain(["boxed", "array"]);
        FormulaNames {
            notation,
            elides: false,
            texts: predefined
                .map(|(formula, name)| (formula, (name.to_owned(), Tightness::Atomic)))
                .collect(),
            taken: taken.map(|name| (Symbol::intern(name), 1)).collect(),
            abbreviations: Vec::new(),
            declared: Vec::new(),
            origins: FxHashMap::default(),
            constructors: FxHashMap::default(),
            seen_constructors: ["false", "true", "unit"]
                .map(Name::plain)
                .into_iter()
                .collect(),
            // `call(` and `apply(` start contexts.
            shared_constructors: ["inl", "inr", "call", "apply"]
                .map(Name::plain)
                .into_iter()
                .collect(),
        }
    }

    /// Notes that the program uses a formula, and so all that it is made of.
    pub fn mention(&mut self, formulas: &Formulas, formula: Formula, origin: Span) {
        if self.origins.contains_key(&formula) {
            return;
        }
        let mut pending = vec![formula];
        while let Some(formula) = pending.pop() {
            if [Formula::BOOL, Formula::UNIT].contains(&formula)
                || self.origins.contains_key(&formula)
            {
                continue;
            }
            self.origins.insert(formula, origin);
            match formulas.kind(formula) {
                FormulaKind::Tensor(components) => pending.extend(components.iter().rev()),
                FormulaKind::Not(accepted) => pending.push(*accepted),
                FormulaKind::Atom(_) => self.declared.push(formula),
                _ => {}
            }
            if let Some(sum) = formulas.sum(formula) {
                let fields = sum.alternatives.iter().flat_map(|each| &each.fields);
                pending.extend(fields.rev().map(|field| field.formula));
                if sum.name.is_some() {
                    self.declared.push(formula);
                    self.name_constructors(formulas, formula);
                }
            }
        }
    }

    fn name_constructors(&mut self, formulas: &Formulas, formula: Formula) {
        // `_` stands for the default arm.
        let mut taken = FxHashMap::from_iter([(Symbol::intern("_"), 1)]);
        let alternatives = formulas.sum(formula).into_iter();
        for (index, alternative) in (0..).zip(alternatives.flat_map(|sum| &sum.alternatives)) {
            let name = fresh(&mut taken, alternative.name);
            self.constructors.insert(Shape::new(formula, index), name);
            if !self.seen_constructors.insert(name) {
                self.shared_constructors.insert(name);
            }
        }
    }

    pub fn constructor(&self, formulas: &Formulas, shape: Shape) -> Name {
        self.constructors.get(&shape).copied().unwrap_or_else(|| {
            let sum = formulas.sum(shape.formula);
            let alternative = sum.and_then(|sum| sum.alternatives.get(shape.alternative as usize));
            Name::plain(alternative.map_or("?".into(), |alternative| alternative.name))
        })
    }

    /// Whether the name alone tells which sum a constructor belongs to.
    pub fn is_unique(&self, constructor: Name) -> bool {
        !self.shared_constructors.contains(&constructor)
    }

    pub fn text(&mut self, formulas: &Formulas, formula: Formula) -> String {
        self.operand(formulas, formula, Tightness::Plus)
    }

    fn operand(&mut self, formulas: &Formulas, formula: Formula, needed: Tightness) -> String {
        if !self.texts.contains_key(&formula) {
            let mut spelt = deep(|| self.spell(formulas, formula));
            if spelt.0.chars().count() > LONGEST_FORMULA && !self.is_named(formulas, formula) {
                spelt = (self.abbreviate(formula, spelt.0), Tightness::Atomic);
            }
            self.texts.insert(formula, spelt);
        }
        match &self.texts[&formula] {
            (text, tightness) if *tightness < needed => format!("({text})"),
            (text, _) => text.clone(),
        }
    }

    fn is_named(&self, formulas: &Formulas, formula: Formula) -> bool {
        matches!(formulas.kind(formula), FormulaKind::Atom(_))
            || formulas.sum(formula).is_some_and(|sum| sum.name.is_some())
    }

    fn abbreviate(&mut self, formula: Formula, text: String) -> String {
        if self.elides {
            return text
                .chars()
                .take(LONGEST_FORMULA / 2)
                .chain(['…'])
                .collect();
        }
        let name = fresh(&mut self.taken, Symbol::intern("F"));
        self.abbreviations
            .push((formula, format!("formula {name} = {text}")));
        name.to_string()
    }

    fn spell(&mut self, formulas: &Formulas, formula: Formula) -> (String, Tightness) {
        let symbols = self.notation.symbols();
        let atomic = match formulas.kind(formula) {
            FormulaKind::Boxed(scalar) => format!("boxed[{}]", spelling::scalar(*scalar)),
            FormulaKind::Array(kind) => format!("array[{}]", spelling::array_kind(*kind)),
            FormulaKind::Atom(name) => fresh(&mut self.taken, *name).to_string(),
            FormulaKind::Not(accepted) => {
                symbols.not.to_owned() + &self.operand(formulas, *accepted, Tightness::Atomic)
            }
            FormulaKind::Tensor(components) => {
                let operand = |&part| self.operand(formulas, part, Tightness::Atomic);
                let parts: Vec<String> = components.iter().map(operand).collect();
                match &parts[..] {
                    [] => "()".to_owned(),
                    [only] => format!("({only} {})", symbols.tensor),
                    _ => {
                        return (
                            parts.join(&format!(" {} ", symbols.tensor)),
                            Tightness::Tensor,
                        );
                    }
                }
            }
            _ => match formulas.sum(formula).and_then(|sum| sum.name) {
                Some(name) => fresh(&mut self.taken, name).to_string(),
                None => {
                    let side = |index| formulas.field(Shape::new(formula, index), 0).formula;
                    let left = self.operand(formulas, side(0), Tightness::Tensor);
                    let right = self.operand(formulas, side(1), Tightness::Plus);
                    return (format!("{left} {} {right}", symbols.plus), Tightness::Plus);
                }
            },
        };
        (atomic, Tightness::Atomic)
    }

    /// Gives the plainest names to the sums that were mentioned first.
    pub fn name_declared(&mut self, formulas: &Formulas) {
        for formula in self.declared.clone() {
            self.text(formulas, formula);
        }
    }

    /// The declarations, each with the place of its first mention.
    pub fn declarations(&mut self, formulas: &Formulas) -> Vec<(String, Span)> {
        let mut lines = Vec::new();
        for formula in self.declared.clone() {
            lines.push((formula, self.declaration(formulas, formula)));
        }
        let origin = |formula| self.origins.get(formula).copied().unwrap_or_default();
        let all = self.abbreviations.iter().chain(&lines);
        all.map(|(formula, line)| (line.clone(), origin(formula)))
            .collect()
    }

    fn declaration(&mut self, formulas: &Formulas, formula: Formula) -> String {
        let name = self.text(formulas, formula);
        let Some(sum) = formulas.sum(formula) else {
            return format!("atom {name}");
        };
        let mut alternatives = Vec::new();
        for (index, alternative) in (0..).zip(&sum.alternatives) {
            let constructor = self.constructor(formulas, Shape::new(formula, index));
            let fields = alternative.fields.iter().map(|field| {
                let mark = if field.is_mutable { "@mutable " } else { "" };
                format!("{mark}{}", self.text(formulas, field.formula))
            });
            alternatives.push(match fields.collect::<Vec<_>>().join(", ") {
                fields if fields.is_empty() => constructor.to_string(),
                fields => format!("{constructor}({fields})"),
            });
        }
        format!("type {name} = [{}]", alternatives.join(" | "))
    }
}

/// `base`, then `base#2`, and so on.
pub(super) fn fresh(taken: &mut FxHashMap<Symbol, u32>, base: Symbol) -> Name {
    let count = taken.entry(base).or_default();
    *count += 1;
    let suffix = if *count == 1 { 0 } else { *count };
    Name { base, suffix }
}
