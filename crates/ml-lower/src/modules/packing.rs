//! First-class modules. A packed structure is the tuple of its signature's components, and a
//! packed functor is a function between packed modules.

use std::rc::Rc;

use lfc_source::deep;
use ml_types::tree::{ComponentShape, Module, Namespace, Shape};

use super::{Components, ModuleValue};
use crate::builder::Datum;
use crate::scope::Meaning;
use crate::{Lowerer, Site};

pub(super) fn namespace(component: &ComponentShape) -> Namespace {
    match component {
        ComponentShape::Value(_) => Namespace::Value,
        ComponentShape::Module(_) => Namespace::Module,
        ComponentShape::Extension => Namespace::Extension,
    }
}

impl<'t> Lowerer<'t> {
    pub(crate) fn pack_expression(&mut self, module: &'t Module, shape: &'t Shape) -> Datum {
        let site = Site {
            is_toplevel: false,
            ..self.site
        };
        self.at(site, |this| {
            let module = this.module(module);
            this.pack(&module, shape)
        })
    }

    pub(super) fn pack(&mut self, module: &ModuleValue<'t>, shape: &'t Shape) -> Datum {
        match (shape, module) {
            _ if !self.may_continue() => Datum::UNIT,
            (Shape::Structure(components), _) if components.is_empty() => Datum::UNIT,
            (Shape::Structure(components), _) => {
                let mut fields = Vec::new();
                for (name, component) in components {
                    let meaning = self.component(module, namespace(component), *name);
                    fields.push(match component {
                        ComponentShape::Module(inner) => {
                            let module = self.module_of(meaning);
                            deep(|| self.pack(&module, inner))
                        }
                        _ => self.datum_of(meaning, None),
                    });
                }
                self.tuple(&fields)
            }
            (Shape::Functor(parameter, body), _) => self.closure(1, |this, packed, result| {
                let argument = this.unpack(packed[0], parameter);
                let applied = this.apply_functor(module, argument);
                let applied = this.pack(&applied, body);
                this.jump(result, &[applied])
            }),
            (Shape::Abstract, ModuleValue::Packed(packed, Shape::Abstract)) => *packed,
            (Shape::Abstract, _) => {
                self.refuse_abstract_package();
                Datum::UNIT
            }
        }
    }

    pub(crate) fn unpack(&mut self, packed: Datum, shape: &'t Shape) -> Rc<ModuleValue<'t>> {
        let Shape::Structure(components) = shape else {
            return Rc::new(ModuleValue::Packed(packed, shape));
        };
        let mut meanings = Components::default();
        let tuple = self.tuple_shape(components.len());
        for ((name, component), index) in components.iter().zip(0..) {
            if !self.may_continue() {
                break;
            }
            let field = self.operation(lfoc::Primitive::Field(tuple, index), &[packed]);
            self.lend_name(field, *name);
            self.mark_toplevel(field);
            let meaning = match component {
                ComponentShape::Module(inner) => {
                    Meaning::Module(deep(|| self.unpack(field, inner)))
                }
                _ => Meaning::Value(field),
            };
            meanings.insert((namespace(component), *name), meaning);
        }
        Rc::new(ModuleValue::Structure(meanings))
    }

    pub(super) fn refuse_abstract_package(&mut self) {
        self.refuse("first-class modules of an abstract module type are not supported");
    }
}
