//! Modules, evaluated at compile time.
//!
//! A structure emits its definitions into the current block and leaves a table of their meanings.
//! A functor is a closure whose body is lowered anew at each application.

mod packing;
mod recursive;

use std::rc::Rc;

use lfc_source::{Symbol, deep};
use ml_types::tree::{
    Bindings, Ident, Item, Module, ModuleKind, Namespace, PatternKind, Shape, Unit,
};
use rustc_hash::FxHashMap;

use crate::builder::Datum;
use crate::matching::binders;
use crate::scope::{Definition, FrameId, Meaning};
use crate::{Lowerer, Site};

type Components<'t> = FxHashMap<(Namespace, Symbol), Meaning<'t>>;

pub(crate) enum ModuleValue<'t> {
    Structure(Components<'t>),
    Functor {
        parameter: Ident,
        body: &'t Module,
        frame: FrameId,
        is_library: bool,
    },
    /// A functor, or a module of an abstract type, that is known only at run time.
    Packed(Datum, &'t Shape),
}

impl Drop for ModuleValue<'_> {
    fn drop(&mut self) {
        if let ModuleValue::Structure(components) = self {
            deep(|| components.clear());
        }
    }
}

fn empty_module<'t>() -> Rc<ModuleValue<'t>> {
    Rc::new(ModuleValue::Structure(Components::default()))
}

impl<'t> Lowerer<'t> {
    pub(crate) fn unit(&mut self, unit: &'t Unit) {
        self.site.is_library = unit.is_library;
        let module = self.inside(unit.name, |this| this.structure(&unit.items));
        if unit.is_library {
            self.scopes
                .library
                .insert(unit.name.as_str(), module.clone());
            if unit.name == "Printf" {
                self.find_printers();
            }
        }
        self.define(unit.ident, Meaning::Module(module));
    }

    pub(crate) fn module(&mut self, module: &'t Module) -> Rc<ModuleValue<'t>> {
        if !self.may_continue() {
            return empty_module();
        }
        self.spanning(module.span, |this| match &module.kind {
            ModuleKind::Reference(reference) => {
                let meaning = this.resolve(reference, Namespace::Module);
                this.module_of(meaning)
            }
            ModuleKind::Structure(items) => this.structure(items),
            ModuleKind::Functor(parameter, body) => Rc::new(ModuleValue::Functor {
                parameter: *parameter,
                body,
                frame: this.site.frame,
                is_library: this.site.is_library,
            }),
            ModuleKind::Apply(functor, argument) => {
                let argument = this.module(argument);
                let functor = this.module(functor);
                this.apply_functor(&functor, argument)
            }
            ModuleKind::Unpack(expression, shape) => {
                let packed = this.value(expression);
                this.unpack(packed, shape)
            }
        })
    }

    pub(crate) fn define_module(&mut self, ident: Ident, module: &'t Module) {
        let module = self.inside(self.program.name(ident), |this| this.module(module));
        self.define(ident, Meaning::Module(module));
    }

    pub(crate) fn module_of(&mut self, meaning: Meaning<'t>) -> Rc<ModuleValue<'t>> {
        match self.force(meaning) {
            Meaning::Module(module) => module,
            _ => empty_module(),
        }
    }

    pub(crate) fn component(
        &mut self,
        module: &ModuleValue<'t>,
        namespace: Namespace,
        name: Symbol,
    ) -> Meaning<'t> {
        match module {
            ModuleValue::Structure(components) => components.get(&(namespace, name)).cloned(),
            _ => None,
        }
        .unwrap_or_else(|| self.missing(name))
    }

    fn apply_functor(
        &mut self,
        functor: &ModuleValue<'t>,
        argument: Rc<ModuleValue<'t>>,
    ) -> Rc<ModuleValue<'t>> {
        match *functor {
            ModuleValue::Functor {
                parameter,
                body,
                frame,
                is_library,
            } => {
                let site = Site {
                    frame: self.scopes.new_frame(Some(frame)),
                    is_library,
                    ..self.site
                };
                self.at(site, |this| {
                    this.define(parameter, Meaning::Module(argument));
                    this.expanding(|this| this.module(body))
                })
            }
            ModuleValue::Packed(function, Shape::Functor(parameter, result)) => {
                let argument = self.pack(&argument, parameter);
                let applied = self.call(function, &[argument], lfoc::Formula::ANY);
                self.unpack(applied, result)
            }
            _ => {
                self.refuse_abstract_package();
                empty_module()
            }
        }
    }

    fn structure(&mut self, items: &'t [Item]) -> Rc<ModuleValue<'t>> {
        let mut exported = Vec::new();
        for item in items {
            if self.may_continue() {
                self.item(item, &mut exported);
            }
        }
        let component =
            |(namespace, ident)| ((namespace, self.program.name(ident)), self.meaning(ident));
        Rc::new(ModuleValue::Structure(
            exported.into_iter().map(component).collect(),
        ))
    }

    fn item(&mut self, item: &'t Item, exported: &mut Vec<(Namespace, Ident)>) {
        match item {
            Item::Expression(expression) => {
                self.value(expression);
            }
            Item::Let(bindings) => {
                if !(self.site.is_library && self.defer_bindings(bindings)) {
                    self.structure_bindings(bindings);
                }
                for binding in &bindings.bindings {
                    let export = |(ident, binder): (_, &ml_types::tree::Pattern)| match binder.kind
                    {
                        PatternKind::Unpack(..) => (Namespace::Module, ident),
                        _ => (Namespace::Value, ident),
                    };
                    exported.extend(binders(&binding.pattern).into_iter().map(export));
                }
            }
            Item::External(external) => {
                if !self.site.is_library {
                    self.spanning(external.span, |this| this.validate_external(external));
                }
                self.define(external.ident, Meaning::External(external));
                exported.push((Namespace::Value, external.ident));
            }
            Item::Extension(extension) => {
                self.extension(extension);
                exported.push((Namespace::Extension, extension.ident));
            }
            Item::Module(ident, module) => {
                self.define_module(*ident, module);
                exported.push((Namespace::Module, *ident));
            }
            Item::RecursiveModules(group) => {
                self.recursive_modules(group);
                exported.extend(group.iter().map(|each| (Namespace::Module, each.ident)));
            }
            Item::Open(ident, module) => {
                let module = self.module(module);
                self.define(*ident, Meaning::Module(module));
            }
            Item::Include(module, components) => {
                let module = self.module(module);
                for &(namespace, ident) in components {
                    self.may_continue();
                    let meaning = self.component(&module, namespace, self.program.name(ident));
                    self.define(ident, meaning);
                }
                exported.extend(components);
            }
        }
    }

    /// A definition of the library that only binds names runs only if one of them is used.
    fn defer_bindings(&mut self, bindings: &'t Bindings) -> bool {
        let name = |binding: &ml_types::tree::Binding| match binding.pattern.kind {
            PatternKind::Variable(ident) => Some(ident),
            _ => None,
        };
        let Some(idents) = bindings
            .bindings
            .iter()
            .map(name)
            .collect::<Option<Vec<_>>>()
        else {
            return false;
        };
        let id = self.defer(Some(Definition::Values(bindings)));
        for ident in idents {
            self.define(ident, Meaning::Deferred(id, ident));
        }
        true
    }
}
