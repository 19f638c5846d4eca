//! `type … and …`

use std::rc::Rc;

use ml_syntax::ast::{self, Name, TypeDefinition};
use rustc_hash::FxHashSet;

use super::draft::{Draft, generalize_constructor};
use super::{Checked, Checker, fail};
use crate::tree::{DataKind, Ident, Type};
use crate::types::Head;
use crate::types::declaration::{Definition, Entry, Space, TypeDeclaration};
use crate::types::path::Path;

pub(super) fn refuse_repeats(names: impl IntoIterator<Item = Name>, noun: &str) -> Checked<()> {
    let mut seen = FxHashSet::default();
    match names.into_iter().find(|name| !seen.insert(name.symbol)) {
        Some(name) => fail(
            name.span,
            format!("the {noun} `{}` appears twice", name.symbol),
        ),
        None => Ok(()),
    }
}

impl Checker<'_> {
    /// Defines a group of types. Binding their names for what follows is left to the caller.
    pub(super) fn type_declarations(
        &mut self,
        written: &[ast::TypeDeclaration],
        recursive: bool,
    ) -> Checked<Vec<Ident>> {
        let idents: Vec<_> = written
            .iter()
            .map(|each| self.store.paths.ident(each.name.symbol, self.store.level))
            .collect();
        let mut declarations = self.scoped(|this| {
            for (each, &ident) in written.iter().zip(&idents) {
                let outline = this.outline_declaration(each);
                this.define_type(ident, outline);
                if recursive {
                    this.context
                        .scope
                        .bind(Space::Type, each.name.symbol, ident);
                }
            }
            written
                .iter()
                .zip(&idents)
                .map(|(each, &ident)| this.type_declaration(each, ident))
                .collect::<Checked<Vec<_>>>()
        })?;
        for (&ident, declaration) in idents.iter().zip(&declarations) {
            self.define_type(ident, declaration.clone());
        }
        self.refuse_cyclic_types(&idents, self.store.level)?;
        self.settle_variances(written, &idents, &mut declarations)?;
        for (&ident, declaration) in idents.iter().zip(&declarations) {
            self.check_reexport(ident, declaration)?;
        }
        if recursive
            && declarations
                .iter()
                .any(|declaration| declaration.constrained)
        {
            declarations
                .iter()
                .try_for_each(|declaration| self.check_constraints(declaration))?;
        }
        Ok(idents)
    }

    pub(super) fn define_type(&mut self, ident: Ident, declaration: TypeDeclaration) {
        self.store
            .paths
            .define(ident, Entry::Type(Rc::new(declaration)));
    }

    /// An abstract type with the parameters of `written`.
    pub(super) fn outline_declaration(
        &mut self,
        written: &ast::TypeDeclaration,
    ) -> TypeDeclaration {
        let parameters = written
            .parameters
            .iter()
            .map(|_| self.store.variable_at(crate::types::GENERIC));
        TypeDeclaration::opaque(parameters.collect(), written.span)
    }

    pub(super) fn type_parameters(&mut self, written: &[ast::TypeParameter]) -> Checked<Vec<Type>> {
        refuse_repeats(
            written.iter().filter_map(|each| {
                Some(Name {
                    symbol: each.name?,
                    span: each.span,
                })
            }),
            "type parameter",
        )?;
        written
            .iter()
            .map(|each| match each.name {
                Some(name) => self.named_variable(name, each.span),
                None => Ok(self.store.variable()),
            })
            .collect()
    }

    /// Reads the declaration of the type `path`. Its variances are not yet settled.
    pub(super) fn type_declaration(
        &mut self,
        written: &ast::TypeDeclaration,
        path: Path,
    ) -> Checked<TypeDeclaration> {
        let declaration = self
            .with_new_variables(|this| this.deeper(|this| this.read_declaration(written, path)))?;
        for &ty in declaration.parameters.iter().chain(&declaration.manifest) {
            self.store.generalize(ty);
        }
        declaration
            .constructors()
            .iter()
            .for_each(|constructor| generalize_constructor(&mut self.store, constructor));
        Ok(declaration)
    }

    fn read_declaration(
        &mut self,
        written: &ast::TypeDeclaration,
        path: Path,
    ) -> Checked<TypeDeclaration> {
        let parameters = self.type_parameters(&written.parameters)?;
        for (left, right) in &written.constraints {
            let (found, expected) = (self.type_expression(left)?, self.type_expression(right)?);
            self.require(
                "this constraint has the type",
                left.span,
                found,
                expected.into(),
            )?;
        }
        let manifest = written
            .manifest
            .as_ref()
            .map(|ty| self.type_expression(ty))
            .transpose()?;
        let own = self.store.named(path, &parameters);
        let (kind, drafts) = match &written.definition {
            TypeDefinition::Variant(constructors) => {
                refuse_repeats(constructors.iter().map(|each| each.name), "constructor")?;
                (
                    DataKind::Variant,
                    constructors
                        .iter()
                        .map(|each| self.draft_constructor(each, own))
                        .collect::<Checked<_>>()?,
                )
            }
            TypeDefinition::Record(fields) => {
                let mut draft = Draft::new(written.name, own, written.span);
                self.draft_fields(fields, &mut draft)?;
                (DataKind::Record, vec![draft])
            }
            _ => (DataKind::Variant, Vec::new()),
        };
        let is_abstract = matches!(written.definition, TypeDefinition::Abstract);
        match manifest {
            Some(row)
                if written.private
                    && is_abstract
                    && matches!(self.store.head(row), Head::Variant(_)) =>
            {
                let arguments = self.store.children(row).to_vec();
                self.refuse_unbound(&arguments, &parameters, &[row], written.span)?;
            }
            _ => self.refuse_unbound(manifest.as_slice(), &parameters, &[], written.span)?,
        }
        drafts
            .iter()
            .try_for_each(|draft| self.refuse_unbound_in(draft, &parameters))?;
        let definition = match written.definition {
            TypeDefinition::Abstract => Definition::Abstract,
            TypeDefinition::Extensible => Definition::Extensible,
            _ => {
                let (data, constructors) =
                    self.finish_data(written.name.symbol, kind, drafts, written.private);
                Definition::Data(data, constructors)
            }
        };
        let variables = self.store.variables_from(&parameters, 0);
        let constrained = variables.len() != parameters.len()
            || parameters
                .iter()
                .any(|&ty| self.store.head(ty) != Head::Variable);
        Ok(TypeDeclaration {
            constrained,
            manifest,
            private: written.private,
            definition,
            ..TypeDeclaration::opaque(parameters, written.span)
        })
    }

    /// In `type t = u = A | B`, the definition must repeat that of `u`.
    pub(super) fn check_reexport(
        &mut self,
        path: Path,
        declaration: &TypeDeclaration,
    ) -> Checked<()> {
        let Some(manifest) = declaration.manifest.filter(|_| !declaration.is_abstract()) else {
            return Ok(());
        };
        let arguments = self.store.children(manifest).to_vec();
        let outcome = match self.store.head(manifest) {
            Head::Named(original) => {
                let original = self.store.declaration(original);
                let (own, given) = (&declaration.parameters, &arguments);
                if own.len() == given.len()
                    && self
                        .store
                        .are_equivalent(&[&own[..], own].concat(), &[&own[..], given].concat())
                {
                    self.store.include_definition(&original, declaration)
                } else {
                    Err("has other parameters".into())
                }
            }
            _ => Err("is another kind of type".into()),
        };
        outcome.or_else(|reason| {
            fail(
                declaration.span,
                format!(
                    "the definition of `{}` does not repeat that of `{}`, which {reason}",
                    self.store.paths.name(path),
                    self.show(manifest)
                ),
            )
        })
    }

    /// Within their own group, the constraints of types were not yet known when they were applied.
    fn check_constraints(&mut self, declaration: &TypeDeclaration) -> Checked<()> {
        let mut roots: Vec<_> = declaration.manifest.into_iter().collect();
        for constructor in declaration.constructors() {
            roots.extend(constructor.fields.iter().chain([&constructor.result]));
        }
        for ty in self.store.nodes_from(&roots, 0) {
            if let Head::Named(path) = self.store.head(ty)
                && let used = self.store.declaration(path)
                && used.constrained
            {
                let arguments = self.store.children(ty).to_vec();
                let (general, specific) = (
                    self.store.tuple(&used.parameters),
                    self.store.tuple(&arguments),
                );
                if !self.store.is_more_general(general, specific) {
                    return fail(
                        declaration.span,
                        format!(
                            "`{}` does not satisfy the constraints of its type",
                            self.show(ty)
                        ),
                    );
                }
            }
        }
        Ok(())
    }
}
