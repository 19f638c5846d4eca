//! Differential testing of lfc.
//!
//! [`Batch::generate`] makes well-typed, terminating programs that print what they compute, from
//! the rules in `grammar/`. [`Tools::compare`] runs them in each [`Mode`], and [`shrink`] reduces a
//! batch on which two modes differ. [`mutate`] damages a source text, for the front end's sake.

mod batch;
mod data;
mod dialect;
mod expression;
mod generate;
mod mode;
pub mod mutate;
mod process;
mod rule;
mod shrink;
mod types;

pub use batch::Batch;
pub use dialect::Dialect;
pub use mode::{Difference, Firings, Mode, Tools, Verdict};
pub use process::Outcome;
pub use shrink::shrink;
