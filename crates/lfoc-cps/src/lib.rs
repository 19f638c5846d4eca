//! From L_foc to first-order code, in three stages:
//!
//! 1. [`translate`] is the NJ translation, Figure 3 of Curien and Munch-Maccagnoni (*The duality of
//!    computation under focus*, 2010).
//! 2. [`classify`] decides which continuations are labels, which are native returns, and which
//!    must be closures in the heap.
//! 3. [`close`] makes closures explicit, and yields the [`ir`] that a code generator compiles.
//!
//! [`select`] then optimises that code in one way that the calculus cannot say.

mod classify;
mod close;
mod graph;
pub mod ir;
pub mod nj;
mod outline;
mod select;
mod tree;

pub use classify::{Classified, classify};
pub use close::close;
pub use nj::translate;
pub use select::select;
