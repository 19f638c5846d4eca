//! Extension constructors, and the exceptions that lowered code raises by itself.
//!
//! Each evaluation of `exception E` makes a *slot*, `slot(number, name, _)`, whose mutable last
//! field gives it an identity. A constant constructor is its slot; one with arguments is a block
//! of tag 0 that holds the slot and then the arguments. So `compare` orders them as OCaml does.

use lfc_source::Span;
use lfoc::formula::Field;
use lfoc::primitive::IntegerOperation;
use lfoc::tables::CType;
use lfoc::term::CommandId;
use lfoc::{Formula, Primitive, Shape};
use ml_types::tree::{Extension, ExtensionDefinition, Namespace, Reference};
use rustc_hash::FxHashMap;

use crate::Lowerer;
use crate::builder::Datum;
use crate::layout::MUTABLE;
use crate::scope::{DeferredId, Definition, Meaning};

/// Slots made at run time are numbered from here, above those that are numbered now.
const FIRST_LOCAL_NUMBER: i64 = 1 << 24;

#[derive(Default)]
pub(crate) struct Exceptions {
    /// Where shared values go: just after the predefined exceptions.
    place: DeferredId,
    next_number: i64,
    counter: Option<Datum>,
    invalid_arguments: FxHashMap<&'static str, Datum>,
    /// Whether the runtime is told of each raise, so that it can say where an exception came from.
    pub(crate) are_traced: bool,
    /// What the enclosing handlers have caught: to raise one of these is only to pass it on.
    pub(crate) caught: Vec<Datum>,
}

impl<'t> Lowerer<'t> {
    pub(crate) fn predefined_exceptions(&mut self) {
        for (extension, position) in self.program.predefined.exceptions.iter().zip(1..) {
            self.defer_extension(extension, -position);
        }
        self.exceptions.place = self.defer(None);
        let parameters = vec![CType::Int, CType::Word];
        let register = self.c_function("lfc_register_exception", parameters, CType::Unit);
        for (name, which) in [("Stack_overflow", 0), ("Out_of_memory", 1)] {
            let slot = self.predefined_slot(name);
            self.operation(register, &[Datum::int(which), slot]);
        }
    }

    pub(crate) fn extension(&mut self, extension: &'t Extension) {
        if let ExtensionDefinition::Rebind(reference) = &extension.definition {
            let meaning = self.resolve(reference, Namespace::Extension);
            self.define(extension.ident, meaning);
        } else if self.site.is_toplevel {
            self.defer_extension(extension, self.exceptions.next_number);
            self.exceptions.next_number += 1;
        } else {
            let number = self.fresh_number();
            self.define_extension(extension, number);
        }
    }

    fn defer_extension(&mut self, extension: &'t Extension, number: i64) {
        let id = self.defer(Some(Definition::Extension(extension, number)));
        self.define(extension.ident, Meaning::Deferred(id, extension.ident));
    }

    pub(crate) fn define_extension(&mut self, extension: &Extension, number: Datum) {
        if let ExtensionDefinition::New(name, _) = &extension.definition {
            let fields = [number, self.string(name.as_bytes()), Datum::UNIT];
            let shape = Shape::new(self.extensible_formula(), 1);
            let slot = self.construct(shape, &fields);
            self.mark_toplevel(slot);
            self.define_value(extension.ident, slot);
        }
    }

    fn fresh_number(&mut self) -> Datum {
        let counter = self
            .exceptions
            .counter
            .unwrap_or_else(|| self.shared(|this| this.new_cell(Datum::int(FIRST_LOCAL_NUMBER))));
        self.exceptions.counter = Some(counter);
        let number = self.read_cell(counter, Formula::INT);
        let add = Primitive::Int(IntegerOperation::Add);
        let next = self.operation(add, &[number, Datum::int(1)]);
        self.write_cell(counter, next);
        number
    }

    /// A value made once, at the start of the program.
    fn shared(&mut self, build: impl FnOnce(&mut Self) -> Datum) -> Datum {
        self.spanning(Span::NONE, |this| {
            this.insert_at(this.exceptions.place, |this| {
                let datum = build(this);
                this.mark_toplevel(datum);
                datum
            })
        })
    }

    /// What all values of extensible types have in common: `applied(slot, …) | slot(…)`.
    pub(crate) fn extensible_formula(&mut self) -> Formula {
        let word = Field::immutable(Formula::ANY);
        let alternatives: [(_, &[_]); 2] = [("applied", &[word]), ("slot", &[word, word, MUTABLE])];
        self.own_sum("extensible", &alternatives)
    }

    pub(crate) fn slot(&mut self, constructor: &Reference) -> Datum {
        let meaning = self.resolve(constructor, Namespace::Extension);
        self.datum_of(meaning, None)
    }

    pub(crate) fn predefined_slot(&mut self, name: &str) -> Datum {
        let program = self.program;
        let mut exceptions = program.predefined.exceptions.iter();
        match exceptions.find(|extension| program.name(extension.ident) == name) {
            Some(extension) => self.slot(&extension.ident.into()),
            None => {
                self.missing(name.into());
                Datum::UNIT
            }
        }
    }

    /// `⟨V | η⟩`
    pub(crate) fn raise(&mut self, exception: Datum) -> CommandId {
        if !self.exceptions.caught.contains(&exception) {
            self.trace("lfc_note_raise", exception);
        }
        self.jump(self.site.handler, &[exception])
    }

    pub(crate) fn trace(&mut self, function: &str, exception: Datum) {
        if self.exceptions.are_traced {
            let note = self.c_function(function, vec![CType::Word], CType::Unit);
            self.operation(note, &[exception]);
        }
    }

    pub(crate) fn raise_invalid_argument(&mut self, message: &'static str) -> CommandId {
        let known = self.exceptions.invalid_arguments.get(message).copied();
        let exception = known.unwrap_or_else(|| {
            self.shared(|this| {
                let slot = this.predefined_slot("Invalid_argument");
                let message = this.string(message.as_bytes());
                this.tuple(&[slot, message])
            })
        });
        self.exceptions.invalid_arguments.insert(message, exception);
        self.raise(exception)
    }

    /// Raises `Match_failure`, `Assert_failure` or `Undefined_recursive_module`.
    pub(crate) fn raise_located(&mut self, name: &str, span: Span) -> CommandId {
        let [file, line, column, _] = self.position(span);
        let place = self.tuple(&[file, line, column]);
        let slot = self.predefined_slot(name);
        let exception = self.tuple(&[slot, place]);
        self.raise(exception)
    }
}
