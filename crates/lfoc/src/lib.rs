//! L_foc, the focalised sequent calculus of Curien and Munch-Maccagnoni (*The duality of
//! computation under focus*, 2010), as a compiler's intermediate language.

pub mod arithmetic;
mod check;
pub mod formula;
mod infer;
pub mod machine;
pub mod named;
mod parse;
pub mod primitive;
pub mod print;
mod spelling;
pub mod tables;
pub mod term;
mod walk;

pub use check::check;
pub use formula::{Formula, Shape};
pub use parse::parse;
pub use primitive::Primitive;
pub use tables::{Covariable, Literal, Tables, Variable};
pub use term::Program;
