//! Formulas, ordered by how much they say of a uniform value.

use lfoc::formula::{ArrayKind, FormulaKind, Formulas};
use lfoc::named::Program;
use lfoc::{Formula, Variable};

/// Gives a variable a formula that is known to hold of it, if that says more than its own.
pub fn sharpen(program: &mut Program, variable: Variable, formula: Formula) {
    let own = &mut program.tables.variables[variable].formula;
    let says_more = match (
        program.tables.formulas.kind(*own),
        program.tables.formulas.kind(formula),
    ) {
        (FormulaKind::Any, _) => formula.is_uniform(),
        (FormulaKind::Array(ArrayKind::Generic), FormulaKind::Array(_))
        | (FormulaKind::Array(ArrayKind::Word), FormulaKind::Array(ArrayKind::Int)) => true,
        _ => false,
    };
    if says_more {
        *own = formula;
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
