//! From L_foc to first-order code: the NJ translation, continuation classes and closure conversion.

pub mod ir;
