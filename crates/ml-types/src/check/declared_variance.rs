//! The variance and injectivity of a declaration's parameters: what is written must hold.

use lfc_source::Symbol;
use ml_syntax::ast;

use super::{Checked, Checker, fail};
use crate::tree::Ident;
use crate::types::Head;
use crate::types::declaration::{ConstructorDeclaration, Definition, TypeDeclaration, Variance};

fn claimed_variance(parameter: &ast::TypeParameter) -> Variance {
    Variance {
        positive: parameter.variance != ast::Variance::Contravariant,
        negative: parameter.variance != ast::Variance::Covariant,
        injective: parameter.injective,
    }
}

impl Checker<'_> {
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
}
