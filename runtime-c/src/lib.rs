//! The C runtime that lfc links into every program.
