//! The focalised sequent calculus L_foc: terms, checker, text format and reference machine.
