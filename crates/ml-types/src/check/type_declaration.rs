//! `type … and …`

use std::rc::Rc;

use lfc_source::{Span, Symbol};
use ml_syntax::ast::{self, ConstructorArguments, Name, TypeDefinition};
use rustc_hash::FxHashSet;

use super::{Checked, Checker, fail};
use crate::tree::{Class, Data, DataKind, FieldLayout, Ident, Type};
use crate::types::declaration::{
    ConstructorDeclaration, Definition, Entry, Space, TypeDeclaration, Variance,
};
use crate::types::path::Path;
use crate::types::{Head, Store};

/// A constructor or a record whose types are read, before its `Data` exists.
pub(super) struct Draft {
    name: Symbol,
    layouts: Vec<FieldLayout>,
    fields: Vec<Type>,
    universals: Vec<Type>,
    result: Type,
    generalized: bool,
    span: Span,
}

fn claimed_variance(parameter: &ast::TypeParameter) -> Variance {
    Variance {
        positive: parameter.variance != ast::Variance::Contravariant,
        negative: parameter.variance != ast::Variance::Covariant,
        injective: parameter.injective,
    }
}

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

    pub(super) fn refuse_unbound_in(&mut self, draft: &Draft, parameters: &[Type]) -> Checked<()> {
        if draft.generalized {
            return Ok(());
        }
        self.refuse_unbound(&draft.fields, parameters, &draft.universals, draft.span)
    }

    /// Requires the variables of `types` to be those of `parameters`, or among `others`.
    fn refuse_unbound(
        &mut self,
        types: &[Type],
        parameters: &[Type],
        others: &[Type],
        span: Span,
    ) -> Checked<()> {
        let level = self.store.level;
        let mut bound: FxHashSet<_> = self
            .store
            .variables_from(parameters, level)
            .into_iter()
            .collect();
        bound.extend(others.iter().map(|&ty| self.store.resolve(ty)));
        let Some(free) = self
            .store
            .variables_from(types, level)
            .into_iter()
            .find(|ty| !bound.contains(ty))
        else {
            return Ok(());
        };
        let named = self
            .context
            .variables
            .named
            .iter()
            .filter(|(_, (ty, _))| self.store.resolve(*ty) == free);
        match named.map(|(&name, &(_, span))| (span, name)).min() {
            Some((span, name)) => fail(
                span,
                format!("the type variable `'{name}` is not a parameter of this declaration"),
            ),
            None => fail(
                span,
                format!(
                    "this declaration leaves a type variable unbound, in `{}`",
                    self.show(free)
                ),
            ),
        }
    }

    /// Reads a constructor of the type `own`.
    pub(super) fn draft_constructor(
        &mut self,
        written: &ast::ConstructorDeclaration,
        own: Type,
    ) -> Checked<Draft> {
        let mut draft = Draft::new(written.name, own, written.span);
        let Some(result) = &written.result else {
            self.draft_arguments(&written.arguments, &mut draft)?;
            return Ok(draft);
        };
        let outer = std::mem::take(&mut self.context.variables.named);
        self.draft_arguments(&written.arguments, &mut draft)?;
        draft.result = self.type_expression(result)?;
        draft.generalized = true;
        let used = std::mem::replace(&mut self.context.variables.named, outer);
        let unlisted = used.iter().filter(|(name, _)| {
            !written
                .variables
                .iter()
                .any(|listed| listed.symbol == **name)
        });
        if !written.variables.is_empty()
            && let Some((span, name)) = unlisted.map(|(&name, &(_, span))| (span, name)).min()
        {
            return fail(
                span,
                format!(
                    "the type variable `'{name}` is not among those that this constructor quantifies"
                ),
            );
        }
        if self.store.head(draft.result) != self.store.head(own) {
            let (expanded, wanted) = (
                self.store.expand(draft.result),
                self.store.expanded_head(own),
            );
            if self.store.head(expanded) != wanted {
                return fail(
                    result.span,
                    format!(
                        "this constructor's result must be an instance of `{}`",
                        self.show(own)
                    ),
                );
            }
            draft.result = expanded;
        }
        Ok(draft)
    }

    fn draft_arguments(
        &mut self,
        written: &ConstructorArguments,
        draft: &mut Draft,
    ) -> Checked<()> {
        match written {
            ConstructorArguments::Record(fields) => self.draft_fields(fields, draft),
            ConstructorArguments::Tuple(types) => types
                .iter()
                .try_for_each(|ty| self.draft_field(None, false, ty, draft)),
        }
    }

    fn draft_fields(&mut self, fields: &[ast::FieldDeclaration], draft: &mut Draft) -> Checked<()> {
        refuse_repeats(fields.iter().map(|field| field.name), "field")?;
        fields.iter().try_for_each(|field| {
            self.draft_field(
                Some(field.name.symbol),
                field.mutable,
                &field.declared_type,
                draft,
            )
        })
    }

    fn draft_field(
        &mut self,
        name: Option<Symbol>,
        mutable: bool,
        written: &ast::Type,
        draft: &mut Draft,
    ) -> Checked<()> {
        let ty = match &written.kind {
            ast::TypeKind::Polymorphic(names, body) => {
                let (ty, universals) = self.quantified(names, body)?;
                draft.universals.extend(universals);
                ty
            }
            _ => self.type_expression(written)?,
        };
        let is_float = self.store.class(ty, &self.builtins) == Class::Float;
        draft.layouts.push(FieldLayout {
            name,
            mutable,
            is_float,
        });
        draft.fields.push(ty);
        Ok(())
    }

    pub(super) fn finish_data(
        &mut self,
        name: Symbol,
        kind: DataKind,
        mut drafts: Vec<Draft>,
        private: bool,
    ) -> (Rc<Data>, Rc<[Rc<ConstructorDeclaration>]>) {
        let is_generalised = drafts.iter().any(|draft| draft.generalized);
        let alternatives = drafts
            .iter_mut()
            .map(|draft| (draft.name, std::mem::take(&mut draft.layouts)));
        let data = self
            .store
            .add_data(name, kind, is_generalised, alternatives.collect());
        let constructors = drafts.into_iter().enumerate().map(|(index, draft)| {
            let mut existentials = Vec::new();
            if draft.generalized {
                let in_result = self.store.variables_from(&[draft.result], 0);
                existentials = self.store.variables_from(&draft.fields, 0);
                existentials.retain(|ty| !in_result.contains(ty) && !draft.universals.contains(ty));
            }
            let Draft {
                fields,
                universals,
                result,
                generalized,
                span,
                ..
            } = draft;
            Rc::new(ConstructorDeclaration {
                data: data.clone(),
                index,
                fields,
                result,
                existentials,
                universals,
                generalized,
                private,
                span,
            })
        });
        let constructors = constructors.collect();
        (data, constructors)
    }

    /// Finds the least variances that the definitions allow, and checks those that are written.
    pub(super) fn settle_variances(
        &mut self,
        written: &[ast::TypeDeclaration],
        idents: &[Ident],
        declarations: &mut [TypeDeclaration],
    ) -> Checked<()> {
        let is_opaque = |declaration: &TypeDeclaration| {
            declaration.manifest.is_none()
                && !matches!(declaration.definition, Definition::Data(..))
        };
        for ((written, &ident), declaration) in written.iter().zip(idents).zip(&mut *declarations) {
            let is_extensible = matches!(declaration.definition, Definition::Extensible);
            let floor = |parameter| match claimed_variance(parameter) {
                claimed if is_opaque(declaration) => Variance {
                    injective: claimed.injective || is_extensible,
                    ..claimed
                },
                claimed if declaration.private => Variance {
                    injective: false,
                    ..claimed
                },
                _ => Variance::default(),
            };
            declaration.variance = written.parameters.iter().map(floor).collect();
            self.define_type(ident, declaration.clone());
        }
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (&ident, declaration) in idents.iter().zip(&mut *declarations) {
                if declaration.parameters.is_empty() || is_opaque(declaration) {
                    continue;
                }
                let found = self.store.infer_variance(declaration);
                let joined: Vec<_> = found
                    .into_iter()
                    .zip(&declaration.variance)
                    .map(|(new, &old)| new.join(old))
                    .collect();
                if joined != declaration.variance {
                    declaration.variance = joined;
                    self.define_type(ident, declaration.clone());
                    has_changed = true;
                }
            }
        }
        for (written, declaration) in written.iter().zip(declarations) {
            for (parameter, found) in written.parameters.iter().zip(&declaration.variance) {
                if !found.satisfies(claimed_variance(parameter)) {
                    return fail(
                        written.span,
                        format!(
                            "the definition does not give `'{}` the variance or injectivity that is written for it",
                            parameter.name.map_or("_", Symbol::as_str)
                        ),
                    );
                }
            }
            declaration
                .constructors()
                .iter()
                .try_for_each(|constructor| self.refuse_undeducible(constructor))?;
            if declaration.constrained
                && let Some(manifest) = declaration.manifest
                && !self.store.determines(&declaration.parameters, &[manifest])
            {
                return fail(
                    written.span,
                    "a type variable of this definition cannot be deduced from its parameters",
                );
            }
        }
        Ok(())
    }

    pub(super) fn refuse_undeducible(
        &mut self,
        constructor: &ConstructorDeclaration,
    ) -> Checked<()> {
        let arguments = self.store.children(constructor.result).to_vec();
        if arguments
            .iter()
            .all(|&ty| self.store.head(ty) == Head::Variable)
            || self.store.determines(&arguments, &constructor.fields)
        {
            return Ok(());
        }
        fail(
            constructor.span,
            "a type variable of this definition cannot be deduced from its result type",
        )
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

impl Draft {
    fn new(name: Name, result: Type, span: Span) -> Draft {
        Draft {
            name: name.symbol,
            layouts: Vec::new(),
            fields: Vec::new(),
            universals: Vec::new(),
            result,
            generalized: false,
            span,
        }
    }
}

pub(super) fn generalize_constructor(store: &mut Store, constructor: &ConstructorDeclaration) {
    store.generalize(constructor.result);
    constructor
        .fields
        .iter()
        .for_each(|&field| store.generalize_scheme(field));
}
