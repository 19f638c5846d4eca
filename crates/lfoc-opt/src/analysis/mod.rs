//! What the passes need to know of a program.

pub mod capture;
pub mod census;
pub mod identity;
pub mod memory;
pub mod precision;
pub mod survey;
