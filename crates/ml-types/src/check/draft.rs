//! The constructors and fields of a declaration, from their written types to their `Data`.

use std::rc::Rc;

use lfc_source::{Span, Symbol};
use ml_syntax::ast::{self, ConstructorArguments, Name};
use rustc_hash::FxHashSet;

use super::type_declaration::refuse_repeats;
use super::{Checked, Checker, fail};
use crate::tree::{Data, DataKind, FieldLayout, Type};
use crate::types::Store;
use crate::types::declaration::ConstructorDeclaration;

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

impl Checker<'_> {
    pub(super) fn refuse_unbound_in(&mut self, draft: &Draft, parameters: &[Type]) -> Checked<()> {
        if draft.generalized {
            return Ok(());
        }
        self.refuse_unbound(&draft.fields, parameters, &draft.universals, draft.span)
    }

    /// Requires the variables of `types` to be those of `parameters`, or among `others`.
    pub(super) fn refuse_unbound(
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

    pub(super) fn draft_fields(
        &mut self,
        fields: &[ast::FieldDeclaration],
        draft: &mut Draft,
    ) -> Checked<()> {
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
        draft.layouts.push(FieldLayout {
            name,
            mutable,
            class: self.store.class(ty, &self.builtins),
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
}

impl Draft {
    pub fn new(name: Name, result: Type, span: Span) -> Draft {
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
