//! What the passes need to know of a program.

pub mod census;
pub mod identity;
pub mod precision;
