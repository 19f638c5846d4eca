//! Type inference, modules and exhaustiveness for lfc's ML.

pub mod format;
pub mod tree;

use std::path::PathBuf;
use std::rc::Rc;

use lfc_source::{Diagnostic, FileId, SourceMap, Span, Symbol};
use ml_syntax::ast;

use tree::{Class, Data, Ident, Predefined, Type, Unit};

/// Checks the program whose main file is `main`, already parsed as `structure`.
///
/// Other units are read on demand from `directories`, in order, and then from the library.
/// Warnings are added to `warnings`, even if there is an error.
pub fn check(
    sources: &mut SourceMap,
    main: FileId,
    structure: &ast::Structure,
    directories: &[PathBuf],
    warnings: &mut Vec<Diagnostic>,
) -> Result<Program, Diagnostic> {
    let _ = (sources, main, structure, directories, warnings);
    Err(Diagnostic::error(
        Span::NONE,
        "this build has no type checker",
    ))
}

/// A checked program.
pub struct Program {
    /// Each unit follows those that it refers to, and the main one is last.
    ///
    /// `Stdlib` and `Lfc_uncaught` are always there, `Lfc_lazy` if there is a `lazy`,
    /// `Lfc_convert` if there is a format, and `Effect` if there is an effect handler.
    pub units: Vec<Unit>,
    /// Every declaration of data that was read, in structures and in signatures.
    pub data: Vec<Rc<Data>>,
    pub predefined: Predefined,
}

impl Program {
    /// The name of an identifier in the source.
    pub fn name(&self, _ident: Ident) -> Symbol {
        Symbol::intern("_")
    }

    pub fn class(&self, _ty: Type) -> Class {
        Class::Unknown
    }

    /// The parameter and the result of a function type.
    pub fn arrow(&self, _ty: Type) -> Option<(Type, Type)> {
        None
    }

    /// The element of an array type.
    pub fn element(&self, _ty: Type) -> Option<Type> {
        None
    }

    /// The components of a tuple type.
    pub fn components(&self, _ty: Type) -> Option<Vec<Type>> {
        None
    }

    /// Whether the type is `unit`, which a C function neither takes nor returns.
    pub fn is_unit(&self, _ty: Type) -> bool {
        false
    }

    pub fn is_bool(&self, _ty: Type) -> bool {
        false
    }

    /// The typed tree as text; the library's units only if `with_library`.
    pub fn dump(&self, _with_library: bool) -> String {
        String::new()
    }
}
