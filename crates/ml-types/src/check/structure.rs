//! Structures.
//!
//! Each item that defines a type raises the level for good, so that no earlier unknown type can
//! come to mention it.

use lfc_source::Span;
use ml_syntax::ast::{self, StructureItemKind as Written, TypeKind};

use super::items::Items;
use super::pattern::BinderKind;
use super::{Checked, Checker, fail};
use crate::tree::{Extension, External, Ident, Item};
use crate::types::declaration::{Entry, ModuleType, Value, ValueKind};

impl Checker<'_> {
    pub(super) fn structure(
        &mut self,
        written: &[ast::StructureItem],
    ) -> Checked<(Vec<Item>, ModuleType)> {
        let (mut typed, mut items) = (Vec::with_capacity(written.len()), Items::default());
        let enabled = self.context.enabled;
        self.scoped(|this| {
            written
                .iter()
                .try_for_each(|item| this.structure_item(item, &mut typed, &mut items))
        })?;
        self.context.enabled = enabled;
        Ok((typed, self.finish_items(items)?))
    }

    fn structure_item(
        &mut self,
        written: &ast::StructureItem,
        typed: &mut Vec<Item>,
        items: &mut Items,
    ) -> Checked<()> {
        let span = written.span;
        if !matches!(
            written.kind,
            Written::Expression(_) | Written::Let(_) | Written::External(_)
        ) {
            self.store.level += 1;
        }
        match &written.kind {
            Written::Expression(expression) => {
                typed.push(Item::Expression(self.with_new_variables(|this| {
                    this.deeper(|this| this.infer(expression))
                })?))
            }
            Written::Let(bindings) => {
                let (bindings, binders) = self
                    .with_new_variables(|this| this.bindings(bindings, "in a top-level `let`"))?;
                for binder in binders.list {
                    if let BinderKind::Value = binder.kind {
                        self.export(items, binder.ident, false, span)?;
                    } else {
                        return fail(
                            binder.name.span,
                            "a top-level `let` cannot bind a module or an inline record",
                        );
                    }
                }
                typed.push(Item::Let(bindings));
            }
            Written::External(description) => {
                let external = self.external(description)?;
                self.add_item(items, external.ident, span)?;
                typed.push(Item::External(external));
            }
            Written::Type(group) => {
                let idents = self.add_types(group, items)?;
                self.identify_with_recursive_module(&idents);
            }
            Written::TypeExtension(extension) => {
                let extensions = self.type_extension(extension)?;
                typed.extend(self.add_extensions(extensions, items, span)?);
            }
            Written::Exception(constructor) => {
                let exception = self.exception(constructor)?;
                typed.extend(self.add_extensions(vec![exception], items, span)?);
            }
            Written::Module(binding) => {
                let (ident, module) = self.with_attributes(&binding.attributes, |this| {
                    this.module_binding(binding.name, &binding.module)
                })?;
                if binding.name.is_some() {
                    self.add_item(items, ident, span)?;
                    typed.push(Item::Module(ident, module));
                } else {
                    typed.push(Item::Open(ident, module));
                }
            }
            Written::RecursiveModules(group) => {
                let modules = self.recursive_modules(group)?;
                for (module, binding) in modules
                    .iter()
                    .zip(group)
                    .filter(|(_, binding)| binding.name.is_some())
                {
                    self.export(items, module.ident, false, binding.span)?;
                }
                typed.push(Item::RecursiveModules(modules));
            }
            Written::ModuleType(name, definition) => {
                let ident = self.module_type_definition(*name, definition.as_ref())?;
                self.add_item(items, ident, span)?;
            }
            Written::Open(module) => {
                if let Some((ident, module)) = self.open_module(module)? {
                    items.hide(ident, span);
                    typed.push(Item::Open(ident, module));
                }
            }
            Written::Include(module) => {
                let module = self.unnamed(|this| this.module(module))?;
                let included = self.include_items(items, &module.ty, span)?;
                let components = included
                    .iter()
                    .filter_map(|item| Some((item.entry.space().at_run_time()?, item.ident)));
                typed.push(Item::Include(module.tree, components.collect()));
            }
            Written::Attribute(attribute) if !self.context.is_library => {
                self.context.enabled = self.context.enabled.with(std::slice::from_ref(attribute))
            }
            Written::Attribute(_) => {}
        }
        self.within_limit(span)
    }

    pub(super) fn add_types(
        &mut self,
        group: &ast::TypeDeclarations,
        items: &mut Items,
    ) -> Checked<Vec<Ident>> {
        let idents = self.type_declarations(&group.declarations, group.recursive)?;
        for (&ident, declaration) in idents.iter().zip(&group.declarations) {
            self.export(items, ident, false, declaration.span)?;
        }
        // Of two constructors or fields of one name in a group, OCaml prefers the first.
        idents
            .iter()
            .rev()
            .for_each(|&ident| self.bind_ident(ident));
        Ok(idents)
    }

    pub(super) fn add_extensions(
        &mut self,
        extensions: Vec<Extension>,
        items: &mut Items,
        span: Span,
    ) -> Checked<Vec<Item>> {
        extensions
            .into_iter()
            .map(|extension| {
                self.add_item(items, extension.ident, span)
                    .map(|()| Item::Extension(extension))
            })
            .collect()
    }

    /// Defines a `val` or an `external`, and returns its type.
    pub(super) fn value_description(
        &mut self,
        written: &ast::ValueDescription,
    ) -> Checked<(Ident, crate::tree::Type)> {
        let ty = self.scheme(&written.declared_type)?;
        let kind = match primitive_name(written) {
            Some(name)
                if !name.starts_with('%')
                    && !matches!(
                        without_quantifier(&written.declared_type).kind,
                        TypeKind::Arrow(..)
                    ) =>
            {
                return fail(written.declared_type.span, "an external must be a function");
            }
            Some(name) => ValueKind::Primitive(name.into()),
            None => ValueKind::Ordinary,
        };
        let ident = self.store.paths.ident(written.name.symbol, 0);
        self.store.paths.define(
            ident,
            Entry::Value(Value {
                ty,
                kind,
                span: written.span,
            }),
        );
        Ok((ident, ty))
    }

    fn external(&mut self, written: &ast::ValueDescription) -> Checked<External> {
        let (ident, mut result) = self.value_description(written)?;
        let mut parameters = Vec::new();
        let mut rest = without_quantifier(&written.declared_type);
        while let TypeKind::Arrow(_, _, next) = &rest.kind
            && let Some((_, parameter, next_type)) = self.store.as_arrow(result)
        {
            parameters.push(parameter);
            (rest, result) = (next, next_type);
        }
        let primitive = primitive_name(written).unwrap_or_default().to_string();
        Ok(External {
            ident,
            primitive,
            parameters,
            result,
            span: written.span,
        })
    }
}

/// Of two names, the second is the one for native code.
fn primitive_name(written: &ast::ValueDescription) -> Option<&str> {
    let native = written
        .primitives
        .get(1)
        .filter(|name| !matches!(name.as_str(), "" | "noalloc" | "float"));
    native.or(written.primitives.first()).map(String::as_str)
}

fn without_quantifier(written: &ast::Type) -> &ast::Type {
    match &written.kind {
        TypeKind::Polymorphic(_, body) => body,
        _ => written,
    }
}
