//! The lexer, parser and syntax tree of lfc's ML.

pub mod ast;
pub mod dump;
mod lexer;
mod parser;
mod token;

pub use parser::{parse_signature, parse_structure};
