//! What identifiers mean during lowering, and definitions that are lowered on demand.
//!
//! Identifiers are unique, so one table would do but for functors: each application gives the
//! identifiers of the body new meanings, in a frame of its own.

use std::rc::Rc;

use lfc_source::Symbol;
use lfoc::named::Atom;
use ml_types::tree::{Bindings, Extension, External, Ident, Namespace, Reference, Type};
use rustc_hash::FxHashMap;

use crate::builder::{Datum, Statement, StatementKind};
use crate::modules::ModuleValue;
use crate::{Lowerer, Site};

#[derive(Clone)]
pub(crate) enum Meaning<'t> {
    /// A value, or the slot of an extension constructor.
    Value(Datum),
    External(&'t External),
    /// A recursive function that is not yet made. `stub` calls whatever `cell` holds.
    Forward {
        cell: Datum,
        stub: Datum,
    },
    Module(Rc<ModuleValue<'t>>),
    /// Whatever the identifier means once its definition has been lowered.
    Deferred(DeferredId, Ident),
}

#[derive(Clone, Copy)]
pub(crate) struct FrameId(usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
pub(crate) struct DeferredId(usize);

/// A definition that can wait until it is used.
#[derive(Clone, Copy)]
pub(crate) enum Definition<'t> {
    Values(&'t Bindings),
    Extension(&'t Extension, i64),
    /// A recursive module that cannot be made in advance; its statements go to the group's place.
    Module(Ident, &'t ml_types::tree::Module, DeferredId),
}

struct Frame<'t> {
    parent: Option<FrameId>,
    meanings: FxHashMap<Ident, Meaning<'t>>,
}

struct Deferred<'t> {
    /// Taken when its lowering starts.
    definition: Option<Definition<'t>>,
    site: Site,
    statements: Vec<Statement>,
}

#[derive(Default)]
pub(crate) struct Scopes<'t> {
    frames: Vec<Frame<'t>>,
    deferred: Vec<Deferred<'t>>,
    /// The library's units by name.
    pub(crate) library: FxHashMap<&'static str, Rc<ModuleValue<'t>>>,
}

impl Scopes<'_> {
    pub(crate) fn new_frame(&mut self, parent: Option<FrameId>) -> FrameId {
        let meanings = FxHashMap::default();
        self.frames.push(Frame { parent, meanings });
        FrameId(self.frames.len() - 1)
    }

    pub(crate) fn take_statements(&mut self, id: DeferredId) -> Vec<Statement> {
        std::mem::take(&mut self.deferred[id.0].statements)
    }
}

impl<'t> Lowerer<'t> {
    pub(crate) fn define(&mut self, ident: Ident, meaning: Meaning<'t>) {
        let frame = &mut self.scopes.frames[self.site.frame.0];
        frame.meanings.insert(ident, meaning);
    }

    /// Binds a value, boxing it once for all its uses and lending it the identifier's name.
    pub(crate) fn define_value(&mut self, ident: Ident, datum: Datum) {
        let datum = self.boxed(datum);
        self.lend_name(datum, self.program.name(ident));
        self.define(ident, Meaning::Value(datum));
    }

    /// Names an intermediate value, for the reader of dumps.
    pub(crate) fn lend_name(&mut self, datum: Datum, name: Symbol) {
        if let Atom::Variable(variable) = datum.atom()
            && self.out.tables.variables[variable].name == self.temporary
        {
            self.out.tables.variables[variable].name = name;
        }
    }

    /// Lets the value of a top-level definition be held in a global.
    pub(crate) fn mark_toplevel(&mut self, datum: Datum) {
        if let Atom::Variable(variable) = datum.atom() {
            self.out.tables.variables[variable].is_toplevel |= self.site.is_toplevel;
        }
    }

    pub(crate) fn meaning(&mut self, ident: Ident) -> Meaning<'t> {
        let found = self.look_up(ident).cloned();
        found.unwrap_or_else(|| self.missing(self.program.name(ident)))
    }

    pub(crate) fn is_defined(&self, ident: Ident) -> bool {
        self.look_up(ident).is_some()
    }

    fn look_up(&self, ident: Ident) -> Option<&Meaning<'t>> {
        let frame = |id: FrameId| &self.scopes.frames[id.0];
        std::iter::successors(Some(frame(self.site.frame)), |inner| {
            inner.parent.map(frame)
        })
        .find_map(|frame| frame.meanings.get(&ident))
    }

    /// Follows a path. A deferred definition at its end is not yet lowered.
    pub(crate) fn resolve(&mut self, reference: &Reference, namespace: Namespace) -> Meaning<'t> {
        let mut meaning = self.meaning(reference.root);
        for (index, &field) in reference.fields.iter().enumerate() {
            let is_last = index + 1 == reference.fields.len();
            let namespace = if is_last {
                namespace
            } else {
                Namespace::Module
            };
            let module = self.module_of(meaning);
            meaning = self.component(&module, namespace, field);
        }
        meaning
    }

    /// The value of a name, of type `ty` at this use if that is known.
    pub(crate) fn datum_of(&mut self, meaning: Meaning<'t>, ty: Option<Type>) -> Datum {
        match self.force(meaning) {
            Meaning::Value(datum) | Meaning::Forward { stub: datum, .. } => datum,
            Meaning::External(external) => self.external_as_value(external, ty),
            Meaning::Module(_) | Meaning::Deferred(..) => Datum::UNIT,
        }
    }

    pub(crate) fn library_meaning(&mut self, unit: &str, name: &str) -> Meaning<'t> {
        match self.scopes.library.get(unit).cloned() {
            Some(module) => self.component(&module, Namespace::Value, name.into()),
            None => self.missing(unit.into()),
        }
    }

    pub(crate) fn missing(&mut self, name: Symbol) -> Meaning<'t> {
        self.refuse(format!("`{name}` has no definition that can be used here"));
        Meaning::Value(Datum::UNIT)
    }

    /// Keeps a place in the block for `definition`, or with none, for [`Lowerer::insert_at`].
    pub(crate) fn defer(&mut self, definition: Option<Definition<'t>>) -> DeferredId {
        let id = DeferredId(self.scopes.deferred.len());
        self.scopes.deferred.push(Deferred {
            definition,
            site: self.site,
            statements: Vec::new(),
        });
        self.emit(StatementKind::Deferred(id));
        id
    }

    /// Runs `build` at a place kept earlier, after what is already there.
    pub(crate) fn insert_at<R>(&mut self, id: DeferredId, build: impl FnOnce(&mut Self) -> R) -> R {
        let site = self.scopes.deferred[id.0].site;
        let (result, statements) = self.at(site, |this| this.aside(build));
        self.scopes.deferred[id.0].statements.extend(statements);
        result
    }

    /// Lowers the definition of a deferred name, if this is its first use.
    pub(crate) fn force(&mut self, mut meaning: Meaning<'t>) -> Meaning<'t> {
        while let Meaning::Deferred(id, ident) = meaning {
            match self.scopes.deferred[id.0].definition.take() {
                Some(Definition::Values(bindings)) => {
                    self.insert_at(id, |this| this.structure_bindings(bindings));
                }
                Some(Definition::Extension(extension, number)) => self.insert_at(id, |this| {
                    this.define_extension(extension, Datum::int(number));
                }),
                Some(Definition::Module(ident, module, place)) => {
                    self.insert_at(place, |this| this.define_module(ident, module));
                }
                None => {}
            }
            let site = self.scopes.deferred[id.0].site;
            meaning = self.at(site, |this| this.meaning(ident));
            if matches!(meaning, Meaning::Deferred(again, _) if again == id) {
                self.refuse(format!(
                    "the recursive module `{}` is needed to define itself: one module of the \
                     cycle must have only functions and lazy values in its signature",
                    self.program.name(ident)
                ));
                return Meaning::Value(Datum::UNIT);
            }
        }
        meaning
    }
}
