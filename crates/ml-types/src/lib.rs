//! Type inference, modules and exhaustiveness for lfc's ML.

mod check;
mod dump;
mod exhaustiveness;
pub mod format;
pub mod tree;
mod types;
mod warnings;

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;

use lfc_source::{Diagnostic, FileId, Listing, SourceMap, Symbol};
use ml_syntax::ast;

use check::Checker;
use tree::{Class, Data, Ident, Predefined, Type, Unit};
use types::predefined::Builtins;
use types::print::Printer;
use types::{Head, Store};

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
    let mut checker = Checker::new(sources, directories, warnings);
    checker.main_unit(main, structure).map_err(|error| *error)?;
    Ok(Program {
        units: checker.units.finished,
        data: std::mem::take(&mut checker.store.data),
        predefined: checker.predefined,
        builtins: checker.builtins,
        store: RefCell::new(checker.store),
    })
}

/// A checked program.
pub struct Program {
    /// Each unit follows those that it refers to, and the main one is last.
    ///
    /// `Stdlib` and `Lfc_uncaught` are always there, `Lfc_lazy` if there is a `lazy` or a recursive
    /// module, `Lfc_convert` if there is a format, and `Lfc_effect` if there is an effect handler.
    pub units: Vec<Unit>,
    /// Every declaration of data that was read, in structures and in signatures.
    pub data: Vec<Rc<Data>>,
    pub predefined: Predefined,
    builtins: Builtins,
    /// Looking at a type may expand abbreviations, which adds nodes.
    store: RefCell<Store>,
}

impl Program {
    /// The name of an identifier in the source.
    pub fn name(&self, ident: Ident) -> Symbol {
        self.store.borrow().paths.name(ident)
    }

    pub fn class(&self, ty: Type) -> Class {
        self.store.borrow_mut().class(ty, &self.builtins)
    }

    /// Looks at the head and the children of `ty`, through abbreviations.
    fn inspect<T>(&self, ty: Type, look: impl FnOnce(Head, &[Type]) -> T) -> T {
        let ty = self.store.borrow_mut().representation(ty);
        let store = self.store.borrow();
        look(store.head(ty), store.children(ty))
    }

    /// The parameter and the result of a function type.
    pub fn arrow(&self, ty: Type) -> Option<(Type, Type)> {
        self.inspect(ty, |head, parts| {
            matches!(head, Head::Arrow(_)).then(|| (parts[0], parts[1]))
        })
    }

    /// Whether a function type's first parameter is optional.
    pub fn takes_optional(&self, ty: Type) -> bool {
        self.inspect(ty, |head, _| {
            matches!(head, Head::Arrow(ast::ArgumentLabel::Optional(_)))
        })
    }

    /// The element of an array type.
    pub fn element(&self, ty: Type) -> Option<Type> {
        self.inspect(ty, |head, parts| {
            (head == Head::Named(self.builtins.array)).then(|| parts[0])
        })
    }

    /// The components of a tuple type.
    pub fn components(&self, ty: Type) -> Option<Vec<Type>> {
        self.inspect(ty, |head, parts| {
            (head == Head::Tuple).then(|| parts.to_vec())
        })
    }

    /// Whether the type is `unit`, which a C function neither takes nor returns.
    pub fn is_unit(&self, ty: Type) -> bool {
        self.inspect(ty, |head, _| {
            head == self.store.borrow().head(self.builtins.unit)
        })
    }

    pub fn is_bool(&self, ty: Type) -> bool {
        self.inspect(ty, |head, _| {
            head == self.store.borrow().head(self.builtins.bool)
        })
    }

    fn print_type(&self, ty: Type) -> String {
        Printer::new(&self.store.borrow()).print(ty)
    }

    /// The typed tree as text.
    pub fn dump(&self) -> Listing {
        dump::listing(self)
    }
}
