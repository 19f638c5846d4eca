//! Optimisation passes from L_foc to L_foc.
