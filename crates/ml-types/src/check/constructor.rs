//! Building tuples, lists, arrays and variants, and choosing what a constructor's name stands for.

use lfc_source::{Diagnostic, Span, Symbol};
use ml_syntax::ast::{self, ExpressionKind as Written, LongName};

use super::type_expression::count;
use super::{Checked, Checker, Expected, fail};
use crate::tree::{DataKind, Expression, ExpressionKind, Type};
use crate::types::Head;
use crate::types::declaration::{Definition, Resolved, Space};
use crate::types::path::{Path, PathKind};
use crate::types::row::{Presence, Row};

pub(super) fn arity_error<T>(
    name: &ast::Path,
    arity: usize,
    given: usize,
    span: Span,
) -> Checked<T> {
    fail(
        span,
        format!(
            "the constructor `{}` takes {}, but is given {given}",
            name.name,
            count(arity, "argument")
        ),
    )
}

fn simple_path(name: &str, span: Span) -> ast::Path {
    ast::Path {
        name: LongName::Simple(name.into()),
        span,
    }
}

/// `[p; q]` as `p :: q :: []`, for a type that has its own constructors of these names.
pub(super) fn spell_list_pattern(elements: &[ast::Pattern], span: Span) -> ast::Pattern {
    let node = |kind| ast::Pattern { kind, span };
    let cell = |name, argument| {
        node(ast::PatternKind::Construct {
            constructor: simple_path(name, span),
            existentials: Vec::new(),
            argument,
        })
    };
    elements.iter().rfold(cell("[]", None), |tail, head| {
        cell(
            "::",
            Some(Box::new(node(ast::PatternKind::Tuple(vec![
                head.clone(),
                tail,
            ])))),
        )
    })
}

fn spell_list(elements: &[ast::Expression], span: Span) -> ast::Expression {
    let node = |kind| ast::Expression { kind, span };
    let cell = |name, argument| node(Written::Construct(simple_path(name, span), argument));
    elements.iter().rfold(cell("[]", None), |tail, head| {
        cell(
            "::",
            Some(Box::new(node(Written::Tuple(vec![head.clone(), tail])))),
        )
    })
}

impl Checker<'_> {
    /// The constructor of the expected type if that is known, and otherwise the latest in scope.
    pub(super) fn choose_constructor(
        &mut self,
        name: &ast::Path,
        expected: Expected,
    ) -> Checked<Resolved> {
        let Some((_, declaration)) = self.store.concrete_declaration(expected.ty) else {
            return self.find_member(Space::Constructor, &name.name, name.span, |_, _| true);
        };
        if let (Definition::Data(data, constructors), LongName::Simple(symbol)) =
            (&declaration.definition, &name.name)
            && data.kind == DataKind::Variant
        {
            // The binding in scope gives the position at once, in a type of any size.
            let guess = self
                .context
                .scope
                .find(Space::Constructor, *symbol)
                .and_then(|binding| constructors.get(binding.position));
            if let Some(found) = guess
                .into_iter()
                .chain(constructors.iter())
                .find(|each| each.alternative().name == *symbol)
            {
                return Ok(found.clone().into());
            }
            if self
                .context
                .scope
                .find(Space::Constructor, *symbol)
                .is_none()
            {
                let error = Diagnostic::error(
                    name.span,
                    format!(
                        "the expected type `{}` has no constructor `{symbol}`",
                        self.show(expected.ty)
                    ),
                );
                return Err(Box::new(error.with_suggestion(
                    symbol.as_str(),
                    data.alternatives.iter().map(|each| each.name.as_str()),
                )));
            }
        }
        let wanted = self.store.expanded_head(expected.ty);
        self.find_member(Space::Constructor, &name.name, name.span, |this, found| {
            this.store.expanded_head(found.declaration.result) == wanted
        })
        .or_else(|error| self.extension_beside_type(name, expected.ty).ok_or(error))
    }

    /// An extension constructor that is out of scope, in the module that defines its type.
    fn extension_beside_type(&mut self, name: &ast::Path, ty: Type) -> Option<Resolved> {
        let (path, _) = self.store.concrete_declaration(ty)?;
        let (PathKind::Dot(module, ..), LongName::Simple(symbol)) =
            (self.store.paths.kind(path), &name.name)
        else {
            return None;
        };
        let path = self.store.paths.dot(module, Space::Extension, *symbol);
        self.resolve_member(super::scope::Owner::Path(path), 0)
    }

    /// Whether `[…]` stands for the predefined lists here.
    pub(super) fn is_ordinary_list(&mut self, expected: Type, span: Span) -> Checked<bool> {
        let cons = self.choose_constructor(&simple_path("::", span), expected.into())?;
        Ok(self.store.expanded_head(cons.declaration.result) == Head::Named(self.builtins.list))
    }

    /// The components of the tuple type `ty`. `require` makes it one, unless it plainly is.
    pub(super) fn tuple_parts(
        &mut self,
        size: usize,
        ty: Type,
        require: impl FnOnce(&mut Self, Type) -> Checked<()>,
    ) -> Checked<Vec<Type>> {
        let ty = self.store.expand(ty);
        if self.store.head(ty) == Head::Tuple && self.store.children(ty).len() == size {
            return Ok(self.store.children(ty).to_vec());
        }
        let parts = self.store.variables(size);
        let found = self.store.tuple(&parts);
        require(self, found)?;
        Ok(parts)
    }

    /// The argument of `ty`, an instance of the type `path`. `require` makes it one, unless it plainly is.
    pub(super) fn sole_argument(
        &mut self,
        path: Path,
        ty: Type,
        require: impl FnOnce(&mut Self, Type) -> Checked<()>,
    ) -> Checked<Type> {
        let ty = self.store.expand(ty);
        if self.store.head(ty) == Head::Named(path) {
            return Ok(self.store.children(ty)[0]);
        }
        let argument = self.store.variable();
        let found = self.store.named(path, &[argument]);
        require(self, found)?;
        Ok(argument)
    }

    pub(super) fn construct(
        &mut self,
        name: &ast::Path,
        argument: Option<&ast::Expression>,
        span: Span,
        expected: Expected,
    ) -> Checked<Expression> {
        let found = self.choose_constructor(name, expected)?;
        let declaration = &found.declaration;
        if declaration.private {
            return fail(
                span,
                format!(
                    "the constructor `{}` is private: it can be matched but not applied",
                    name.name
                ),
            );
        }
        let arity = if declaration.has_named_fields() {
            1
        } else {
            declaration.fields.len()
        };
        let arguments = match argument {
            Some(ast::Expression {
                kind: Written::Tuple(components),
                ..
            }) if arity > 1 => &components[..],
            _ => argument.map_or(&[][..], std::slice::from_ref),
        };
        if arguments.len() != arity {
            return arity_error(name, arity, arguments.len(), span);
        }
        if declaration.has_named_fields() {
            return self.inline_record(&found, &arguments[0], span, expected);
        }
        let is_open = self.is_unknown(expected.ty);
        let instance = self
            .store
            .instantiate_constructor(declaration, &declaration.fields);
        self.expect(span, instance.result, expected)?;
        let mut fields = Vec::with_capacity(arity);
        for (argument, (ty, &declared)) in arguments
            .iter()
            .zip(instance.fields.into_iter().zip(&declaration.fields))
        {
            let is_inherited = !is_open && self.store.node(declared).level == crate::types::GENERIC;
            let expected = if is_inherited {
                expected.part(ty)
            } else {
                Expected::new(ty, name.span, "this constructor")
            };
            fields.push(self.argument(argument, expected)?);
        }
        Ok(Expression {
            kind: ExpressionKind::Construct(found.constructor, fields),
            ty: instance.result,
            span,
        })
    }

    pub(super) fn polymorphic_variant(
        &mut self,
        tag: Symbol,
        argument: Option<&ast::Expression>,
        span: Span,
        expected: Expected,
    ) -> Checked<ExpressionKind> {
        self.store.note_tag(tag);
        let expanded = self.store.expand(expected.ty);
        let known = self.store.row(expanded).and_then(|row| {
            row.tag(tag)
                .filter(|tag| tag.presence == Presence::Present)?
                .arguments
                .first()
                .copied()
        });
        let argument = match (argument, known) {
            (Some(argument), Some(ty)) => {
                return Ok(ExpressionKind::Variant(
                    tag,
                    Some(Box::new(self.argument(argument, expected.part(ty))?)),
                ));
            }
            (Some(argument), None) => Some(Box::new(self.infer(argument)?)),
            (None, _) => None,
        };
        let row = Row::single(
            tag,
            Presence::Present,
            argument.as_ref().map(|argument| argument.ty),
        );
        let found = self.store.variant(&row, self.store.level);
        self.expect(span, found, expected)?;
        Ok(ExpressionKind::Variant(tag, argument))
    }

    pub(super) fn list(
        &mut self,
        elements: &[ast::Expression],
        span: Span,
        expected: Expected,
    ) -> Checked<Expression> {
        if !self.is_ordinary_list(expected.ty, span)? {
            return self.expression(&spell_list(elements, span), expected);
        }
        let elements = self.elements(self.builtins.list, elements, span, expected)?;
        Ok(Expression {
            kind: ExpressionKind::List(elements),
            ty: expected.ty,
            span,
        })
    }

    /// The elements of a list or an array.
    pub(super) fn elements(
        &mut self,
        container: Path,
        written: &[ast::Expression],
        span: Span,
        expected: Expected,
    ) -> Checked<Vec<Expression>> {
        let ty = self.sole_argument(container, expected.ty, |this, found| {
            this.expect(span, found, expected)
        })?;
        let mut element = expected.part(ty);
        let mut elements = Vec::with_capacity(written.len());
        for each in written {
            let was_unknown = self.is_unknown(ty);
            elements.push(self.argument(each, element)?);
            element = if was_unknown {
                Expected::new(ty, each.span, "this element")
            } else {
                element.or_because(each.span, "this element")
            };
        }
        Ok(elements)
    }
}
