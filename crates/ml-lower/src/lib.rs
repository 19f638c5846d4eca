//! Lowering of typed ML to L_foc.
