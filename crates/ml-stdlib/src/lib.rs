//! The standard library of lfc's ML, embedded as source.
