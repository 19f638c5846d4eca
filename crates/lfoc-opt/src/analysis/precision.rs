//! Formulas, ordered by how much they say of a uniform value.

use lfoc::formula::{ArrayKind, FormulaKind, Formulas};
use lfoc::named::Program;
use lfoc::{Formula, Variable};

/// Gives a variable a formula that is known to hold of it, if that says more than its own.
pub fn sharpen(program: &mut Program, variable: Variable, formula: Formula) {
    program.tables.variables[variable].formula =
        sharper(&program.tables.formulas, program.formula(variable), formula);
}

/// Of two formulas that hold of a value, the second if it says more.
pub fn sharper(formulas: &Formulas, own: Formula, other: Formula) -> Formula {
    match (formulas.kind(own), formulas.kind(other)) {
        (FormulaKind::Any, _) if other.is_uniform() => other,
        (FormulaKind::Array(ArrayKind::Generic), FormulaKind::Array(_))
        | (FormulaKind::Array(ArrayKind::Word), FormulaKind::Array(ArrayKind::Int)) => other,
        _ => own,
    }
}

/// A formula that holds of the values of both.
pub fn either(formulas: &Formulas, left: Formula, right: Formula) -> Formula {
    match (formulas.kind(left), formulas.kind(right)) {
        _ if left == right => left,
        (
            FormulaKind::Array(ArrayKind::Int | ArrayKind::Word),
            FormulaKind::Array(ArrayKind::Int | ArrayKind::Word),
        ) => Formula::array(ArrayKind::Word),
        (FormulaKind::Array(_), FormulaKind::Array(_)) => Formula::array(ArrayKind::Generic),
        _ if formulas.is_immediate(left) && formulas.is_immediate(right) => Formula::INT,
        _ => Formula::ANY,
    }
}
