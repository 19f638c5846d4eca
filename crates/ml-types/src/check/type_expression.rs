//! Types as they are written.

use lfc_source::{Span, Symbol, deep};
use ml_syntax::ast::{self, ArgumentLabel, Name, RowBound, RowField, TypeKind};
use rustc_hash::FxHashMap;

use super::{Checked, Checker, fail};
use crate::tree::{Type, variant_hash};
use crate::types::declaration::Space;
use crate::types::path::Path;
use crate::types::row::{Presence, Row, Tag};
use crate::types::{Head, Level};

/// The variables `'a` of one declaration or one top-level phrase, each with its first use.
#[derive(Default)]
pub(super) struct TypeVariables {
    pub named: FxHashMap<Symbol, (Type, Span)>,
    level: Level,
}

impl Checker<'_> {
    /// Runs `work` with no named variable. Those that it meets belong one level in.
    pub(super) fn with_new_variables<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let variables = TypeVariables {
            level: self.store.level + 1,
            ..TypeVariables::default()
        };
        let outer = std::mem::replace(&mut self.context.variables, variables);
        let result = work(self);
        self.context.variables = outer;
        result
    }

    /// A type in which every variable is quantified.
    pub(super) fn scheme(&mut self, written: &ast::Type) -> Checked<Type> {
        let ty =
            self.with_new_variables(|this| this.deeper(|this| this.type_expression(written)))?;
        self.store.generalize(ty);
        Ok(ty)
    }

    pub(super) fn named_variable(&mut self, name: Symbol, span: Span) -> Checked<Type> {
        if name.as_str().starts_with('_') {
            return fail(
                span,
                format!("the type variable `'{name}` may not begin with an underscore"),
            );
        }
        let variables = &mut self.context.variables;
        Ok(variables
            .named
            .entry(name)
            .or_insert_with(|| (self.store.variable_at(variables.level), span))
            .0)
    }

    pub(super) fn option_of(&mut self, ty: Type) -> Type {
        self.store.named(self.builtins.option, &[ty])
    }

    pub(super) fn type_expressions(&mut self, written: &[ast::Type]) -> Checked<Vec<Type>> {
        written.iter().map(|ty| self.type_expression(ty)).collect()
    }

    pub(super) fn type_expression(&mut self, written: &ast::Type) -> Checked<Type> {
        let span = written.span;
        deep(|| match &written.kind {
            TypeKind::Any => Ok(self.store.variable()),
            TypeKind::Variable(name) => self.named_variable(*name, span),
            TypeKind::Arrow(label, parameter, result) => {
                let mut parameter = self.type_expression(parameter)?;
                if let ArgumentLabel::Optional(_) = label {
                    parameter = self.option_of(parameter);
                }
                let result = self.type_expression(result)?;
                Ok(self.store.arrow(*label, parameter, result))
            }
            TypeKind::Tuple(components) => {
                let components = self.type_expressions(components)?;
                Ok(self.store.tuple(&components))
            }
            TypeKind::Constructor(name, arguments) => {
                let path = self.find(Space::Type, name)?;
                self.applied_type(path, arguments, span)
            }
            TypeKind::Alias(inner, name) => {
                let variable = self.named_variable(name.symbol, name.span)?;
                let ty = match &inner.kind {
                    // The row is quantified if its name is.
                    TypeKind::Variant(fields, bound) => {
                        let level = self.store.node(variable).level.max(self.store.level);
                        self.variant_type(fields, bound, level)?
                    }
                    _ => self.type_expression(inner)?,
                };
                self.require("this alias names the type", span, ty, variable.into())?;
                Ok(ty)
            }
            TypeKind::Variant(fields, bound) => self.variant_type(fields, bound, self.store.level),
            TypeKind::Polymorphic(names, body) => Ok(self.quantified(names, body)?.0),
            TypeKind::Package(name, constraints) => self.package_type(name, constraints),
            TypeKind::Open(module, inner) => self.scoped(|this| {
                this.open_path(module)?;
                this.type_expression(inner)
            }),
        })
    }

    fn applied_type(&mut self, path: Path, written: &[ast::Type], span: Span) -> Checked<Type> {
        let declaration = self.store.declaration(path);
        let arity = declaration.parameters.len();
        let arguments = match written {
            [
                ast::Type {
                    kind: TypeKind::Any,
                    ..
                },
            ] if arity > 1 => self.store.variables(arity),
            _ => self.type_expressions(written)?,
        };
        if arguments.len() != arity {
            self.within_limit(span)?;
            let name = self.store.paths.display(path);
            return fail(
                span,
                format!(
                    "the type `{name}` takes {}, but is given {}",
                    count(arity, "argument"),
                    arguments.len()
                ),
            );
        }
        if declaration.constrained {
            let parameters = self.store.instantiate_all(&declaration.parameters);
            for (&argument, parameter) in arguments.iter().zip(parameters) {
                let expected =
                    super::Expected::new(parameter, declaration.span, "this type's constraint");
                self.require("this type has the argument", span, argument, expected)?;
            }
        }
        Ok(self.store.named(path, &arguments))
    }

    /// `'a 'b. body`, as a scheme in which only those variables are generic, and the variables.
    pub(super) fn quantified(
        &mut self,
        names: &[Name],
        body: &ast::Type,
    ) -> Checked<(Type, Vec<Type>)> {
        let level = self.store.level + 1;
        let variables: Vec<_> = names
            .iter()
            .map(|_| self.store.variable_at(level))
            .collect();
        let named = &mut self.context.variables.named;
        let shadowed: Vec<_> = names
            .iter()
            .zip(&variables)
            .map(|(name, &variable)| named.insert(name.symbol, (variable, name.span)))
            .collect();
        let ty = self.type_expression(body)?;
        for ((name, outer), variable) in names.iter().zip(shadowed).zip(variables).rev() {
            match outer {
                Some(outer) => self.context.variables.named.insert(name.symbol, outer),
                None => self.context.variables.named.remove(&name.symbol),
            };
            let node = self.store.node(variable);
            if node.level != level || !self.store.is_flexible(node.head) {
                return fail(
                    body.span,
                    format!(
                        "the variable `'{}` cannot be quantified: the type constrains it",
                        name.symbol
                    ),
                );
            }
        }
        let universals = self.store.variables_from(&[ty], level);
        self.store.generalize(ty);
        Ok((ty, universals))
    }

    fn variant_type(
        &mut self,
        fields: &[RowField],
        bound: &RowBound,
        level: Level,
    ) -> Checked<Type> {
        let mut written: Vec<(Tag, Span)> = Vec::new();
        for field in fields {
            match field {
                RowField::Tag {
                    name,
                    constant,
                    arguments,
                } => {
                    self.store.note_tag(name.symbol);
                    let arguments = self.type_expressions(arguments)?.into();
                    written.push((
                        Tag {
                            name: name.symbol,
                            presence: Presence::Present,
                            constant: *constant,
                            arguments,
                        },
                        name.span,
                    ));
                }
                RowField::Inherit(inherited) => {
                    let ty = self.type_expression(inherited)?;
                    written.extend(
                        self.exact_row(ty, inherited.span)?
                            .tags
                            .into_iter()
                            .map(|tag| (tag, inherited.span)),
                    );
                }
            }
        }
        written.sort_by_key(|(tag, _)| tag.name);
        let mut tags: Vec<Tag> = Vec::new();
        let mut hashes = FxHashMap::default();
        for (mut tag, span) in written {
            if let RowBound::AtMost(present) = bound
                && !present.iter().any(|name| name.symbol == tag.name)
            {
                tag.presence = Presence::Possible;
            } else if usize::from(tag.constant) + tag.arguments.len() > 1 {
                return fail(
                    span,
                    format!(
                        "the tag `{} is present, so it cannot have a conjunction of types",
                        tag.name
                    ),
                );
            }
            match tags.last() {
                Some(last) if last.name == tag.name => {
                    if last.constant != tag.constant || last.arguments.len() != tag.arguments.len()
                    {
                        return fail(
                            span,
                            format!("the tag `{} is given two different types", tag.name),
                        );
                    }
                    for (&found, &earlier) in tag.arguments.iter().zip(&last.arguments) {
                        self.require(
                            "this tag has an argument of type",
                            span,
                            found,
                            earlier.into(),
                        )?;
                    }
                }
                _ => {
                    if let Some(other) = hashes.insert(variant_hash(tag.name), tag.name) {
                        return fail(
                            span,
                            format!(
                                "the tags `{other} and `{} have the same hash; rename one",
                                tag.name
                            ),
                        );
                    }
                    tags.push(tag);
                }
            }
        }
        let row = Row {
            tags,
            closed: !matches!(bound, RowBound::Open),
            fixed: None,
        };
        if let RowBound::AtMost(present) = bound
            && let Some(name) = present.iter().find(|name| row.tag(name.symbol).is_none())
        {
            return fail(
                name.span,
                format!(
                    "the tag `{} is required but is not among those allowed",
                    name.symbol
                ),
            );
        }
        Ok(self.store.variant(&row, level))
    }

    /// The tags of a type that is included in another, or matched by `#t`.
    pub(super) fn exact_row(&mut self, ty: Type, span: Span) -> Checked<Row> {
        let expanded = self.store.expand(ty);
        match self.store.row(expanded) {
            Some(row) if row.is_exact() => Ok(row),
            _ => fail(
                span,
                format!(
                    "the type `{}` is not a polymorphic variant with a known set of tags",
                    self.show(ty)
                ),
            ),
        }
    }

    /// The outline of a written type: enough to choose labels, constructors and fields in a recursive call.
    pub(super) fn outline_type(&mut self, written: &ast::Type) -> Type {
        deep(|| match &written.kind {
            TypeKind::Arrow(label, _, result) => {
                let result = self.outline_type(result);
                let parameter = self.unknown_parameter(*label);
                self.store.arrow(*label, parameter, result)
            }
            TypeKind::Tuple(components) => {
                let components: Vec<_> = components
                    .iter()
                    .map(|each| self.outline_type(each))
                    .collect();
                self.store.tuple(&components)
            }
            TypeKind::Constructor(name, arguments)
                if let Ok(path) = self.find(Space::Type, name)
                    && let declaration = self.store.declaration(path)
                    && declaration.parameters.len() == arguments.len()
                    && !declaration.constrained =>
            {
                let arguments: Vec<_> = arguments
                    .iter()
                    .map(|each| self.outline_type(each))
                    .collect();
                self.store.named(path, &arguments)
            }
            _ => self.store.variable(),
        })
    }

    pub(super) fn unknown_parameter(&mut self, label: ArgumentLabel) -> Type {
        let variable = self.store.variable();
        match label {
            ArgumentLabel::Optional(_) => self.option_of(variable),
            _ => variable,
        }
    }

    pub(super) fn is_unknown(&mut self, ty: Type) -> bool {
        self.store.expanded_head(ty) == Head::Variable
    }
}

/// "1 argument", "2 arguments".
pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
