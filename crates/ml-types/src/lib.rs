//! Type inference, modules and exhaustiveness for lfc's ML.
