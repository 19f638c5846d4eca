//! `module rec`, evaluated in OCaml's order.
//!
//! A module with only functions and lazy values is *safe*: it is made in advance, of stubs that
//! raise `Undefined_recursive_module`. The others are evaluated next, each after those that it
//! mentions. Last, the safe ones are evaluated and their stubs redirected.

use std::rc::Rc;

use lfc_source::{Span, deep};
use lfoc::primitive::{Operand, Relation};
use lfoc::{Formula, Primitive};
use ml_types::tree::{ComponentShape, RecursiveModule, Shape, ValueShape};

use super::packing::namespace;
use super::{Components, ModuleValue};
use crate::Lowerer;
use crate::builder::Datum;
use crate::scope::{Definition, Meaning};

impl<'t> Lowerer<'t> {
    pub(super) fn recursive_modules(&mut self, group: &'t [RecursiveModule]) {
        let (safe, others): (Vec<_>, Vec<_>) = group.iter().partition(|each| is_safe(&each.shape));
        let mut stubs = Vec::new();
        for each in &safe {
            let mut cells = Vec::new();
            let module = self.spanning(each.module.span, |this| {
                this.stub_module(&each.shape, each.module.span, &mut cells)
            });
            self.define(each.ident, Meaning::Module(module));
            stubs.push(cells);
        }

        let place = self.defer(None);
        for each in &others {
            let id = self.defer(Some(Definition::Module(each.ident, &each.module, place)));
            self.define(each.ident, Meaning::Deferred(id, each.ident));
        }
        for each in others {
            let meaning = self.meaning(each.ident);
            self.force(meaning);
        }

        for (each, cells) in safe.into_iter().zip(stubs) {
            self.define_module(each.ident, &each.module);
            let meaning = self.meaning(each.ident);
            self.spanning(each.module.span, |this| {
                this.redirect(meaning, &each.shape, &mut cells.into_iter());
            });
        }
    }

    /// Each value gets a cell that holds a function: itself, or for a lazy value, what forces it.
    fn stub_module(
        &mut self,
        shape: &'t Shape,
        place: Span,
        cells: &mut Vec<(Datum, Datum)>,
    ) -> Rc<ModuleValue<'t>> {
        let mut meanings = Components::default();
        for (name, component) in components(shape) {
            let meaning = if let ComponentShape::Module(inner) = component {
                Meaning::Module(deep(|| self.stub_module(inner, place, cells)))
            } else {
                let undefined = self.closure(1, |this, _, _| {
                    this.raise_located("Undefined_recursive_module", place)
                });
                let cell = self.new_cell(undefined);
                self.mark_toplevel(cell);
                let stub = self.forwarder(cell);
                cells.push((cell, stub));
                match component {
                    ComponentShape::Value(ValueShape::Lazy) => {
                        Meaning::Value(self.call_library("Lfc_lazy", "make", &[stub]))
                    }
                    _ => Meaning::Forward { cell, stub },
                }
            };
            meanings.insert((namespace(component), *name), meaning);
        }
        Rc::new(ModuleValue::Structure(meanings))
    }

    fn redirect(
        &mut self,
        module: Meaning<'t>,
        shape: &'t Shape,
        cells: &mut impl Iterator<Item = (Datum, Datum)>,
    ) {
        let module = self.module_of(module);
        for (name, component) in components(shape) {
            let meaning = self.component(&module, namespace(component), *name);
            if let ComponentShape::Module(inner) = component {
                deep(|| self.redirect(meaning, inner, cells));
                continue;
            }
            let Some((cell, stub)) = cells.next() else {
                return;
            };
            let function = match (component, meaning) {
                (ComponentShape::Value(ValueShape::Lazy), meaning) => {
                    let suspension = self.datum_of(meaning, None);
                    self.closure(1, |this, _, result| {
                        let force = this.library_value("Lfc_lazy", "force");
                        this.tail_call(force, &[suspension], result)
                    })
                }
                (_, meaning) => self.datum_of(meaning, None),
            };
            // `let f = Self.f` stays undefined, and does not loop.
            let same = Primitive::Compare(Operand::Any, Relation::Equal);
            let is_stub = self.operation(same, &[function, stub]);
            self.capture(Formula::UNIT, |this, next| {
                let skip = |this: &mut Self| this.jump(next, &[Datum::UNIT]);
                this.branch(is_stub, skip, |this| {
                    this.write_cell(cell, function);
                    skip(this)
                })
            });
        }
    }
}

fn components(shape: &Shape) -> &[(lfc_source::Symbol, ComponentShape)] {
    match shape {
        Shape::Structure(components) => components,
        _ => &[],
    }
}

fn is_safe(shape: &Shape) -> bool {
    matches!(shape, Shape::Structure(_))
        && components(shape).iter().all(|(_, each)| match each {
            ComponentShape::Value(value) => *value != ValueShape::Other,
            ComponentShape::Module(inner) => deep(|| is_safe(inner)),
            ComponentShape::Extension => false,
        })
}
