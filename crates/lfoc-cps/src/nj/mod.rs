//! The translation of LKQ into intuitionistic natural deduction: Figure 3 of the paper.
//!
//! ```text
//! ⟦⟨v | e⟩⟧ = ⟦v⟧ ⟦e⟧      ⟦V◇⟧ = λk. k ⟦V⟧      ⟦μα.c⟧ = ⟦μ̃α•.c⟧ = λk_α. ⟦c⟧
//! ⟦e•⟧ = ⟦e⟧               ⟦α⟧ = k_α             ⟦μ̃x.c⟧ = λx. ⟦c⟧
//! ⟦μ̃(x₁, x₂).c⟧ = λ(x₁, x₂). ⟦c⟧                 ⟦μ̃[inl(x₁).c₁ | inr(x₂).c₂]⟧ = λz. case z …
//! ```
//!
//! On the named form, once the administrative redex `(λk. k V) e` is contracted to `e V`, each
//! node becomes one construct of the λ-calculus:
//!
//! ```text
//! Let            let x = p(a, …) in M
//! Functions      let rec f = λ(x, …, k_α, …). M and … in N
//! Continuations  let rec k_α = λ(x, …). M and … in N
//! Jump           k_α (a, …)
//! Call           f (a, …, k_α, …)
//! Case           case a of … → M
//! ```
//!
//! So the λ-term is held in the same arena, with covariables read as the variables `k_α`. What
//! changes is that `e•` and `μ̃α•` vanish: a function with no continuation and a continuation are now
//! the same thing, and the forwarders between the two are redexes, which are contracted here.

mod forwarders;
mod groups;
mod print;

pub(crate) use forwarders::forwarded;
use lfoc::named;
pub(crate) use print::{atom_text, case_key_text, name_text, primitive_text};

/// A λ-term in continuation-passing style, whose one free variable is `k_exit`.
///
/// Every function and continuation in it is used, and every group is strongly connected.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) term: named::Program,
}

/// Figure 3, up to βη.
pub fn translate(mut program: named::Program) -> Program {
    forwarders::contract(&mut program);
    groups::separate(&mut program);
    Program { term: program }
}

impl Program {
    /// The term, to be read by the table above.
    pub fn term(&self) -> &named::Program {
        &self.term
    }
}
