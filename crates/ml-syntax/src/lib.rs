//! The lexer, parser and syntax tree of lfc's ML.

pub mod ast;
