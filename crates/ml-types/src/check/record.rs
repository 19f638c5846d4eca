//! Records and inline records: building them, and reading and writing their fields.

use std::rc::Rc;

use lfc_source::{Diagnostic, Span};
use ml_syntax::ast::{self, ExpressionKind as Written, LongName};
use rustc_hash::FxHashMap;

use super::{Checked, Checker, Expected, fail};
use crate::tree::{DataKind, Expression, ExpressionKind, Field, Type};
use crate::types::declaration::{Definition, Entry, Resolved, Space, ValueKind};
use crate::types::level::Instance;
use crate::types::{GENERIC, Head};

type Fields = [(ast::Path, ast::Expression)];

/// An expression that is a record. For an inline one, `inline` is its constructor and identity.
struct Subject {
    expression: Expression,
    inline: Option<(Rc<Resolved>, Type)>,
}

impl Checker<'_> {
    /// The record of the type `known`, or else the latest that has these fields (and no other, if
    /// they are `complete`).
    pub(super) fn choose_record(
        &mut self,
        names: &[&ast::Path],
        complete: bool,
        known: Type,
    ) -> Checked<Resolved> {
        let qualified = names
            .iter()
            .find(|name| matches!(name.name, LongName::Dot(..)));
        let declaration = self
            .store
            .concrete_declaration(known)
            .map(|(_, declaration)| declaration);
        let record = match declaration
            .as_ref()
            .map(|declaration| &declaration.definition)
        {
            Some(Definition::Data(data, records)) if data.kind == DataKind::Record => {
                Some(&records[0])
            }
            _ => None,
        };
        match (record, qualified) {
            (Some(record), None) => Ok(record.clone().into()),
            (Some(record), Some(name)) => {
                let wanted = self.store.expanded_head(record.result);
                self.find_member(Space::Field, &name.name, name.span, |this, found| {
                    this.store.expanded_head(found.declaration.result) == wanted
                })
            }
            (None, _) => {
                let name = qualified.unwrap_or(&names[0]);
                let has_all = |found: &Resolved| {
                    names.len() == 1
                        || names.len() > 64
                        || names
                            .iter()
                            .all(|name| found.declaration.field_index(name.name.last()).is_some())
                };
                let is_exact =
                    |found: &Resolved| !complete || found.declaration.fields.len() == names.len();
                let found = self.find_member(Space::Field, &name.name, name.span, |_, found| {
                    is_exact(found) && has_all(found)
                })?;
                if has_all(&found) {
                    return Ok(found);
                }
                self.find_member(Space::Field, &name.name, name.span, |_, found| {
                    has_all(found)
                })
            }
        }
    }

    fn no_such_field<T>(&mut self, record: &Resolved, name: &ast::Path) -> Checked<T> {
        let alternative = record.declaration.alternative();
        let owner = match record.declaration.data.kind {
            DataKind::Record => format!("the type `{}`", self.show(record.declaration.result)),
            _ => format!("the constructor `{}`", alternative.name),
        };
        let error = Diagnostic::error(name.span, format!("{owner} has no field `{}`", name.name));
        let known = alternative
            .fields
            .iter()
            .filter_map(|field| Some(field.name?.as_str()));
        Err(Box::new(
            error.with_suggestion(name.name.last().as_str(), known),
        ))
    }

    /// What is written for each field, in the order of the declaration.
    pub(super) fn arrange_fields<'w, T>(
        &mut self,
        record: &Resolved,
        written: &'w [(ast::Path, T)],
    ) -> Checked<Vec<Option<&'w T>>> {
        let layouts = &record.declaration.alternative().fields;
        let positions: FxHashMap<_, _> = layouts
            .iter()
            .enumerate()
            .map(|(index, field)| (field.name, index))
            .collect();
        let mut arranged = vec![None; layouts.len()];
        for (name, value) in written {
            let Some(&index) = positions.get(&Some(name.name.last())) else {
                return self.no_such_field(record, name);
            };
            if arranged[index].replace(value).is_some() {
                return fail(
                    name.span,
                    format!("the field `{}` appears twice", name.name),
                );
            }
        }
        Ok(arranged)
    }

    fn subject(&mut self, written: &ast::Expression) -> Checked<Subject> {
        if let Written::Variable(name) = &written.kind
            && let path = self.find(Space::Value, name)?
            && let Some(Entry::Value(value)) = self.store.entry(path)
            && let ValueKind::InlineRecord(constructor) = value.kind
        {
            let identity = self.store.instantiate(value.ty);
            let expression = Expression {
                kind: ExpressionKind::Variable(path.into()),
                ty: self.store.children(identity)[0],
                span: written.span,
            };
            return Ok(Subject {
                expression,
                inline: Some((constructor, identity)),
            });
        }
        Ok(Subject {
            expression: self.infer(written)?,
            inline: None,
        })
    }

    /// The types of `fields` in this record value.
    fn instance_for(
        &mut self,
        subject: &Subject,
        record: &Resolved,
        fields: &[Type],
        origin: Span,
    ) -> Checked<Instance> {
        let instance = self
            .store
            .instantiate_constructor(&record.declaration, fields);
        let (found, expected) = match &subject.inline {
            Some((constructor, identity)) if constructor.is_same(record) => {
                let own = self.store.children(*identity)[1..].to_vec();
                (
                    self.store.tuple(&own),
                    self.store.tuple(&instance.record_arguments),
                )
            }
            None if record.declaration.data.kind == DataKind::Record => {
                (subject.expression.ty, instance.result)
            }
            _ => {
                return fail(
                    subject.expression.span,
                    format!(
                        "this is not the record of `{}`",
                        record.declaration.alternative().name
                    ),
                );
            }
        };
        self.expect(
            subject.expression.span,
            found,
            Expected::new(expected, origin, "this field"),
        )?;
        Ok(instance)
    }

    /// The record, the field and its type, which is a scheme if the field is polymorphic.
    fn access(
        &mut self,
        written: &ast::Expression,
        name: &ast::Path,
    ) -> Checked<(Box<Expression>, Resolved, Field, Type)> {
        let subject = self.subject(written)?;
        let record = match &subject.inline {
            Some((constructor, _)) => Resolved::clone(constructor),
            None => self.choose_record(&[name], false, subject.expression.ty)?,
        };
        let Some(index) = record.declaration.field_index(name.name.last()) else {
            return self.no_such_field(&record, name);
        };
        let instance = self.instance_for(
            &subject,
            &record,
            &record.declaration.fields[index..=index],
            name.span,
        )?;
        let field = Field {
            data: record.constructor.data.clone(),
            alternative: record.constructor.index,
            index,
        };
        Ok((
            Box::new(subject.expression),
            record,
            field,
            instance.fields[0],
        ))
    }

    pub(super) fn field(
        &mut self,
        written: &ast::Expression,
        name: &ast::Path,
    ) -> Checked<(ExpressionKind, Type)> {
        let (record, _, field, scheme) = self.access(written, name)?;
        Ok((
            ExpressionKind::Field(record, field),
            self.store.instantiate(scheme),
        ))
    }

    pub(super) fn set_field(
        &mut self,
        written: &ast::Expression,
        name: &ast::Path,
        value: &ast::Expression,
        span: Span,
    ) -> Checked<ExpressionKind> {
        let (subject, record, field, scheme) = self.access(written, name)?;
        let value = self.field_value(value, Expected::new(scheme, name.span, "this field"))?;
        if !field.layout().mutable {
            return fail(span, format!("the field `{}` is not mutable", name.name));
        }
        if record.declaration.private {
            return fail(
                span,
                format!(
                    "the field `{}` belongs to a private type, so it cannot be assigned",
                    name.name
                ),
            );
        }
        Ok(ExpressionKind::SetField(subject, field, Box::new(value)))
    }

    fn field_value(
        &mut self,
        written: &ast::Expression,
        expected: Expected,
    ) -> Checked<Expression> {
        if self.store.node(expected.ty).level != GENERIC {
            return self.argument(written, expected);
        }
        let (value, ty) = self.deeper(|this| {
            let ty = this.store.instantiate(expected.ty);
            this.argument(written, expected.part(ty))
                .map(|value| (value, ty))
        })?;
        self.restrict(&value, ty);
        self.store.generalize(ty);
        self.require_general(ty, expected.ty, written.span)?;
        Ok(value)
    }

    pub(super) fn record(
        &mut self,
        fields: &Fields,
        base: Option<&ast::Expression>,
        span: Span,
        expected: Expected,
    ) -> Checked<Expression> {
        let base = base.map(|base| self.subject(base)).transpose()?;
        let known = match &base {
            Some(base) if !matches!(self.store.expanded_head(expected.ty), Head::Named(_)) => {
                base.expression.ty
            }
            _ => expected.ty,
        };
        let names: Vec<_> = fields.iter().map(|(name, _)| name).collect();
        let record = self.choose_record(&names, base.is_none(), known)?;
        if record.declaration.private {
            return fail(
                span,
                format!(
                    "the type `{}` is private, so its values cannot be built here",
                    self.show(record.declaration.result)
                ),
            );
        }
        self.build_record(&record, fields, base, span, expected)
    }

    /// `C { … }`, `C { r with … }` or `C r`.
    pub(super) fn inline_record(
        &mut self,
        constructor: &Resolved,
        argument: &ast::Expression,
        span: Span,
        expected: Expected,
    ) -> Checked<Expression> {
        match &argument.kind {
            Written::Record { fields, base } => {
                let base = base.as_ref().map(|base| self.subject(base)).transpose()?;
                self.build_record(constructor, fields, base, span, expected)
            }
            Written::Variable(_) => {
                let mut subject = self.subject(argument)?;
                let instance = self.instance_for(&subject, constructor, &[], span)?;
                self.expect(span, instance.result, expected)?;
                subject.expression.ty = instance.result;
                Ok(subject.expression)
            }
            _ => fail(
                argument.span,
                "this constructor has an inline record, so `{ … }` is expected",
            ),
        }
    }

    fn build_record(
        &mut self,
        record: &Resolved,
        written: &Fields,
        base: Option<Subject>,
        span: Span,
        expected: Expected,
    ) -> Checked<Expression> {
        let declaration = &record.declaration;
        let arranged = self.arrange_fields(record, written)?;
        let instance = self
            .store
            .instantiate_constructor(declaration, &declaration.fields);
        self.expect(span, instance.result, expected)?;
        let mut fields = Vec::with_capacity(arranged.len());
        for (value, &ty) in arranged.into_iter().zip(&instance.fields) {
            let expected = Expected::new(ty, Span::NONE, "the field's declaration");
            fields.push(
                value
                    .map(|value| self.field_value(value, expected))
                    .transpose()?,
            );
        }
        let constructor = record.constructor.clone();
        let kind = if let Some(base) = base {
            let old = self.instance_for(&base, record, &declaration.fields, written[0].0.span)?;
            for ((field, &old), &new) in fields.iter().zip(&old.fields).zip(&instance.fields) {
                if field.is_none() {
                    let (old, new) = (self.store.instantiate(old), self.store.instantiate(new));
                    self.require(
                        "a field kept from this record has type",
                        base.expression.span,
                        old,
                        new.into(),
                    )?;
                }
            }
            ExpressionKind::Update(constructor, Box::new(base.expression), fields)
        } else {
            let missing = fields
                .iter()
                .zip(&declaration.alternative().fields)
                .filter(|(value, _)| value.is_none());
            let missing: Vec<_> = missing
                .filter_map(|(_, field)| Some(format!("`{}`", field.name?)))
                .collect();
            if !missing.is_empty() {
                return fail(
                    span,
                    format!("this record gives no value for {}", missing.join(", ")),
                );
            }
            ExpressionKind::Construct(constructor, fields.into_iter().flatten().collect())
        };
        Ok(Expression {
            kind,
            ty: instance.result,
            span,
        })
    }
}
