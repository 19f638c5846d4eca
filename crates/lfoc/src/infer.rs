//! The formulas that the text format gives to binders with no annotation: those of the parts of
//! the value that they take apart, or else `any`.

use crate::formula::{Formula, FormulaKind, Formulas};

/// For the `α` of `α•`.
pub fn accepted(formulas: &Formulas, whole: Formula) -> Formula {
    match formulas.kind(whole) {
        FormulaKind::Not(accepted) => *accepted,
        _ => Formula::ANY,
    }
}

/// For one of the `count` binders of `(x₁, …, xₙ)`.
pub fn component(formulas: &Formulas, whole: Formula, index: usize, count: usize) -> Formula {
    match formulas.kind(whole) {
        FormulaKind::Tensor(components) if components.len() == count => components[index],
        _ => Formula::ANY,
    }
}
