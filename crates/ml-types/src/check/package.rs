//! First-class modules.

use lfc_source::Span;
use ml_syntax::ast;

use super::with_constraint::{Constraint, Refinement, segments};
use super::{Checked, Checker, Expected, fail};
use crate::tree::{ExpressionKind, Type};
use crate::types::Head;
use crate::types::declaration::{ModuleType, Space};

impl Checker<'_> {
    /// `(module S with type t = u)`
    pub(super) fn package_type(
        &mut self,
        name: &ast::Path,
        constraints: &[(ast::Path, ast::Type)],
    ) -> Checked<Type> {
        let path = self.find(Space::ModuleType, name)?;
        let mut fields = Vec::new();
        for (field, ty) in constraints {
            let names = segments(field)?;
            if fields.iter().any(|(other, _)| *other == names) {
                return fail(
                    field.span,
                    format!("the type `{}` is constrained twice", field.name),
                );
            }
            fields.push((names, self.type_expression(ty)?));
        }
        let ty = self.store.package(path, fields);
        self.package_signature(ty, name.span)?;
        Ok(ty)
    }

    /// The module type that a package type stands for, if `ty` is one.
    fn package_signature(&mut self, ty: Type, span: Span) -> Checked<Option<ModuleType>> {
        let Head::Package(path, fields) = self.store.head(ty) else {
            return Ok(None);
        };
        let mut module_type = ModuleType::Named(path);
        for (names, ty) in self
            .store
            .package_fields(fields)
            .iter()
            .zip(self.store.children(ty).to_vec())
        {
            module_type = self
                .constrain(
                    &module_type,
                    names,
                    &Constraint {
                        refinement: Refinement::Packaged(ty),
                        destructive: false,
                        span,
                    },
                )?
                .0;
        }
        Ok(Some(module_type))
    }

    /// Whether one package type's signature implies another's, and is packed in the same way.
    pub(super) fn is_package_subtype(
        &mut self,
        lower: Type,
        upper: Type,
        span: Span,
    ) -> Checked<bool> {
        let types = [lower, upper].map(|ty| self.store.expand(ty));
        let (Some(lower), Some(upper)) = (
            self.package_signature(types[0], span)?,
            self.package_signature(types[1], span)?,
        ) else {
            return Ok(false);
        };
        let [actual, wanted] = [lower, upper.clone()].map(|each| self.store.anonymous_module(each));
        Ok(self.store.variables_from(&types, 0).is_empty()
            && self.store.include_module(actual, &upper).is_ok()
            && self.store.shape(actual, &self.builtins) == self.store.shape(wanted, &self.builtins))
    }

    /// The type of the module in a value of type `ty`.
    pub(super) fn unpacked_type(&mut self, ty: Type, span: Span) -> Checked<ModuleType> {
        let ty = self.store.expand(ty);
        match self.package_signature(ty, span)? {
            Some(module_type) if self.store.variables_from(&[ty], 0).is_empty() => Ok(module_type),
            Some(_) => fail(
                span,
                format!(
                    "the type of this packed module, `{}`, has variables; name them with `(type a)`",
                    self.show(ty)
                ),
            ),
            None => self.not_a_package(ty, span),
        }
    }

    fn not_a_package<T>(&mut self, ty: Type, span: Span) -> Checked<T> {
        if self.is_unknown(ty) {
            return fail(
                span,
                "the signature of this packed module cannot be inferred; write it, as in `(module M : S)`",
            );
        }
        fail(
            span,
            format!(
                "this is used as a packed module, but the type here is `{}`",
                self.show(ty)
            ),
        )
    }

    pub(super) fn pack(
        &mut self,
        written: &ast::ModuleExpression,
        span: Span,
        expected: Expected,
    ) -> Checked<ExpressionKind> {
        let ty = self.store.expand(expected.ty);
        let Head::Package(path, fields) = self.store.head(ty) else {
            return self.not_a_package(ty, span);
        };
        self.deeper(|this| {
            let scope = this.store.level;
            let module = this.in_expression(|this| this.module(written))?;
            let own = this.path_for(&module, scope);
            for (names, wanted) in this
                .store
                .package_fields(fields)
                .iter()
                .zip(this.store.children(ty).to_vec())
            {
                let mut field = own;
                for (index, &name) in names.iter().enumerate() {
                    field = this.store.paths.dot(
                        field,
                        if index + 1 == names.len() {
                            Space::Type
                        } else {
                            Space::Module
                        },
                        name,
                    );
                }
                if this.store.entry(field).is_some() {
                    let found = this.store.named(field, &[]);
                    this.require(
                        &format!("in this module the type `{}` is", names[names.len() - 1]),
                        span,
                        found,
                        expected.part(wanted),
                    )?;
                }
            }
            this.include(
                own,
                &ModuleType::Named(path),
                written.span,
                "this module does not match its signature",
            )?;
            let packed = this.store.anonymous_module(ModuleType::Named(path));
            Ok(ExpressionKind::Pack(
                Box::new(module.tree),
                this.store.shape(packed, &this.builtins),
            ))
        })
    }
}
