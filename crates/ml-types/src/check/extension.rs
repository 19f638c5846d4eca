//! Exceptions, and the constructors added to other extensible types.

use std::rc::Rc;

use ml_syntax::ast::{self, ExtensionConstructor};

use super::draft::generalize_constructor;
use super::{Checked, Checker, fail};
use crate::tree::{DataKind, Extension, ExtensionDefinition, Type};
use crate::types::Head;
use crate::types::declaration::{ConstructorDeclaration, Definition, Entry, Space};
use crate::types::path::Path;

impl Checker<'_> {
    pub(super) fn exception(&mut self, written: &ExtensionConstructor) -> Checked<Extension> {
        self.extension(written, None, &[], false)
    }

    pub(super) fn type_extension(
        &mut self,
        written: &ast::TypeExtension,
    ) -> Checked<Vec<Extension>> {
        let path = self.find(Space::Type, &written.path)?;
        let declaration = self.store.declaration(path);
        let (name, span) = (&written.path.name, written.path.span);
        if !matches!(declaration.definition, Definition::Extensible) {
            return fail(span, format!("the type `{name}` is not extensible"));
        }
        if declaration.parameters.len() != written.parameters.len() {
            return fail(
                span,
                format!(
                    "the type `{name}` has {}",
                    super::type_expression::count(declaration.parameters.len(), "parameter")
                ),
            );
        }
        let declares =
            |each: &ExtensionConstructor| matches!(each, ExtensionConstructor::Declare(_));
        if declaration.private
            && !self.context.place.in_signature
            && written.constructors.iter().any(declares)
        {
            return fail(
                span,
                format!("the type `{name}` is private, so it cannot be extended"),
            );
        }
        written
            .constructors
            .iter()
            .map(|each| self.extension(each, Some(path), &written.parameters, written.private))
            .collect()
    }

    /// Defines a constructor of the type `extended`, or else of `exn`.
    fn extension(
        &mut self,
        written: &ExtensionConstructor,
        extended: Option<Path>,
        parameters: &[ast::TypeParameter],
        private: bool,
    ) -> Checked<Extension> {
        let (name, declaration, definition) = self.with_new_variables(|this| {
            this.deeper(|this| {
                let parameters = this.type_parameters(parameters)?;
                let own = match extended {
                    Some(path) => {
                        let declared = this.store.declaration(path).parameters.clone();
                        let declared = this.store.instantiate_all(&declared);
                        for (&own, declared) in parameters.iter().zip(declared) {
                            this.expect(lfc_source::Span::NONE, own, declared.into())?;
                        }
                        this.store.named(path, &parameters)
                    }
                    None => this.builtins.exn,
                };
                this.read_extension(written, own, &parameters, private)
            })
        })?;
        generalize_constructor(&mut self.store, &declaration);
        self.refuse_undeducible(&declaration)?;
        if let Head::Named(path) = self.store.head(declaration.result) {
            let promised = self.store.declaration(path);
            let found = self.store.constructor_variance(&declaration);
            let keeps = |(found, promised): (
                &crate::types::declaration::Variance,
                &crate::types::declaration::Variance,
            )| {
                (promised.positive || !found.positive) && (promised.negative || !found.negative)
            };
            if !found.iter().zip(&promised.variance).all(keeps) {
                return fail(
                    declaration.span,
                    "this constructor breaks the variance that its type declares",
                );
            }
        }
        let ident = self.store.paths.ident(name.symbol, self.store.level);
        self.store
            .paths
            .define(ident, Entry::Extension(declaration));
        Ok(Extension { ident, definition })
    }

    fn read_extension(
        &mut self,
        written: &ExtensionConstructor,
        own: Type,
        parameters: &[Type],
        private: bool,
    ) -> Checked<(ast::Name, Rc<ConstructorDeclaration>, ExtensionDefinition)> {
        match written {
            ExtensionConstructor::Declare(written) => {
                let draft = self.draft_constructor(written, own)?;
                self.refuse_unbound_in(&draft, parameters)?;
                let (data, constructors) = self.finish_data(
                    written.name.symbol,
                    DataKind::Extension,
                    vec![draft],
                    private,
                );
                let definition =
                    ExtensionDefinition::New(self.context.place.qualify(written.name.symbol), data);
                Ok((written.name, constructors[0].clone(), definition))
            }
            ExtensionConstructor::Rebind(name, path) => {
                let found =
                    self.find_member(Space::Constructor, &path.name, path.span, |_, _| true)?;
                let Some(reference) = found.constructor.extension else {
                    return fail(
                        path.span,
                        format!(
                            "the constructor `{}` does not belong to an extensible type",
                            path.name
                        ),
                    );
                };
                if found.declaration.private && !private {
                    return fail(
                        path.span,
                        format!("the constructor `{}` is private", path.name),
                    );
                }
                let result = self.store.instantiate(found.declaration.result);
                self.require("this constructor has type", path.span, result, own.into())?;
                let declaration = ConstructorDeclaration {
                    private,
                    span: name.span,
                    ..ConstructorDeclaration::clone(&found.declaration)
                };
                Ok((
                    *name,
                    Rc::new(declaration),
                    ExtensionDefinition::Rebind(reference),
                ))
            }
        }
    }
}
