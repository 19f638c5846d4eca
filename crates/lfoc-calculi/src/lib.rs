//! The calculi of Curien and Munch-Maccagnoni's *The duality of computation under focus* (2010):
//! their syntax, typing, reduction and translations, and the focalised proof search.
//!
//! All systems share one tree of terms (`term`), with one treatment of binders (`binding`), one parser
//! and printer (`syntax`) and one checker (`check`). A system is its rows in `grammar` and its rules
//! in `reduce`. `compiler` converts to and from the compiler's own L_foc types.
//!
//! ```
//! use lfc_source::SourceMap;
//! use lfoc_calculi::{Judgement, Notation, System};
//!
//! let mut sources = SourceMap::new();
//! let file = sources.add("example", "<(x, y) | mu~ (u, v). <v | a>>".as_bytes());
//! let command = Judgement::parse(&sources, file, Some(System::Lfoc)).unwrap();
//! assert_eq!(command.normalise(100).result.term_text(Notation::Unicode), "⟨y | a⟩");
//! ```

mod binding;
mod check;
mod compiler;
mod equality;
mod formula;
mod grammar;
mod guide;
mod judgement;
mod pattern;
mod prove;
mod reduce;
mod syntax;
mod system;
mod term;
#[cfg(test)]
mod tests;
mod translate;
mod tree;

pub use check::Derivation;
pub use equality::Comparison;
pub use judgement::Judgement;
pub use pattern::describe_patterns;
pub use prove::{Verdict, prove};
pub use reduce::{Limit, NormalForms, Normalised, Step, Substitutions};
pub use syntax::Notation;
pub use system::System;
pub use translate::TranslationOptions;
