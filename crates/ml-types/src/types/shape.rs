//! The run-time components of a module, for those that lowering cannot resolve statically.

use std::rc::Rc;

use lfc_source::deep;

use super::declaration::{Entry, ModuleType, Space};
use super::path::Path;
use super::predefined::Builtins;
use super::{Head, Store};
use crate::tree::{ComponentShape, Namespace, Shape, ValueShape};

impl Space {
    pub fn at_run_time(self) -> Option<Namespace> {
        match self {
            Space::Value => Some(Namespace::Value),
            Space::Module => Some(Namespace::Module),
            Space::Extension => Some(Namespace::Extension),
            _ => None,
        }
    }
}

impl Store {
    pub fn shape(&mut self, module: Path, builtins: &Builtins) -> Rc<Shape> {
        self.extra_work += 8;
        let shape = deep(|| match self.structure_of(module) {
            _ if self.is_exhausted() => Shape::Abstract,
            Some(ModuleType::Signature(signature)) => {
                let mut items: Vec<_> = signature.items.iter().collect();
                items.sort_by_key(|item| (item.entry.space().at_run_time(), item.name));
                let components = items.into_iter().filter_map(|item| {
                    let path = self.paths.dot(module, item.entry.space(), item.name);
                    Some((item.name, self.component_shape(path, builtins)?))
                });
                Shape::Structure(components.collect())
            }
            Some(ModuleType::Functor(functor)) => {
                let (argument, result) = match &functor.parameter {
                    Some((_, parameter)) => {
                        let argument = self.anonymous_module(parameter.clone());
                        (argument, self.paths.apply(module, argument))
                    }
                    None => (
                        self.anonymous_module(ModuleType::signature(Vec::new())),
                        self.anonymous_module(functor.result.clone()),
                    ),
                };
                Shape::Functor(self.shape(argument, builtins), self.shape(result, builtins))
            }
            _ => Shape::Abstract,
        });
        Rc::new(shape)
    }

    fn component_shape(&mut self, path: Path, builtins: &Builtins) -> Option<ComponentShape> {
        match self.entry(path)? {
            Entry::Value(value) => {
                let ty = self.expand(value.ty);
                Some(ComponentShape::Value(match self.head(ty) {
                    Head::Arrow(_) => ValueShape::Function,
                    Head::Named(path) if path == builtins.lazy => ValueShape::Lazy,
                    _ => ValueShape::Other,
                }))
            }
            Entry::Module(_) => Some(ComponentShape::Module(self.shape(path, builtins))),
            Entry::Extension(_) => Some(ComponentShape::Extension),
            Entry::Type(_) | Entry::ModuleType(_) => None,
        }
    }
}
