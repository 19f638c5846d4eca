//! The other calculi of The duality of computation under focus, and a prover.
