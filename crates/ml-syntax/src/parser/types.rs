//! Type expressions. From loosest to tightest: `as`, `->`, `*`, application.

use lfc_source::{Span, deep};

use super::names::qualified;
use super::{Parsed, Parser, error};
use crate::ast::{ArgumentLabel, Name, Path, RowBound, RowField, Type, TypeConstraint, TypeKind};
use crate::token::Kind;

impl Parser<'_> {
    pub(super) fn core_type(&mut self) -> Parsed<Type> {
        let result = self.alias_type()?;
        self.attributes()?;
        Ok(result)
    }

    /// `: t`, `:> t` or `: t :> u`, if one is next.
    pub(super) fn type_constraint(&mut self) -> Parsed<Option<TypeConstraint>> {
        let from = self.after(Kind::Colon, Self::core_type)?;
        Ok(match self.after(Kind::ColonGreater, Self::core_type)? {
            Some(to) => Some(TypeConstraint::Coercion { from, to }),
            None => from.map(TypeConstraint::Type),
        })
    }

    /// A type that may start with `'a 'b.`
    pub(super) fn polymorphic_type(&mut self) -> Parsed<Type> {
        let start = self.here();
        let variables = self.quantified_variables()?;
        let body = self.core_type()?;
        if variables.is_empty() {
            return Ok(body);
        }
        Ok(self.type_since(start, TypeKind::Polymorphic(variables, Box::new(body))))
    }

    /// Takes `'a 'b.`, if that is next.
    pub(super) fn quantified_variables(&mut self) -> Parsed<Vec<Name>> {
        let mut variables = Vec::new();
        if self.at(Kind::Quote) && matches!(self.ahead(2), Kind::Quote | Kind::Dot) {
            while self.at(Kind::Quote) {
                variables.push(self.type_variable()?);
            }
            self.expect(Kind::Dot)?;
        }
        Ok(variables)
    }

    /// The names in `type a b`, after the keyword.
    pub(super) fn abstract_type_names(&mut self) -> Parsed<Vec<Name>> {
        let mut names = vec![self.lowercase("the name of a type")?];
        while self.at(Kind::Lowercase) {
            names.push(self.take_name());
        }
        Ok(names)
    }

    pub(super) fn type_variable(&mut self) -> Parsed<Name> {
        let start = self.here();
        if !self.eat(Kind::Quote) {
            return Err(self.expected("a type variable such as `'a`"));
        }
        let symbol = self.either_case("the name of a type variable")?.symbol;
        Ok(Name {
            symbol,
            span: self.since(start),
        })
    }

    fn alias_type(&mut self) -> Parsed<Type> {
        let mut result = self.function_type()?;
        while let Some(variable) = self.after(Kind::As, Self::type_variable)? {
            result = self.type_since(result.span, TypeKind::Alias(Box::new(result), variable));
        }
        Ok(result)
    }

    fn function_type(&mut self) -> Parsed<Type> {
        let start = self.here();
        let label = self.arrow_label()?;
        let mut domain = self.applied_type()?;
        if self.at(Kind::Star) {
            let first = domain.span;
            let components = self.following(domain, Kind::Star, Self::applied_type)?;
            domain = self.type_since(first, TypeKind::Tuple(components));
        }
        if matches!(label, ArgumentLabel::None) && !self.at(Kind::Arrow) {
            return Ok(domain);
        }
        self.expect(Kind::Arrow)?;
        let codomain = deep(|| self.function_type())?;
        Ok(self.type_since(
            start,
            TypeKind::Arrow(label, Box::new(domain), Box::new(codomain)),
        ))
    }

    fn arrow_label(&mut self) -> Parsed<ArgumentLabel> {
        let label = match self.next {
            Kind::OptionalLabel => return Ok(ArgumentLabel::Optional(self.take_label())),
            Kind::Lowercase if self.ahead(1) == Kind::Colon => {
                ArgumentLabel::Labelled(self.take_name().symbol)
            }
            Kind::Question => {
                self.advance();
                ArgumentLabel::Optional(self.lowercase("the name of a label")?.symbol)
            }
            _ => return Ok(ArgumentLabel::None),
        };
        self.expect(Kind::Colon)?;
        Ok(label)
    }

    /// `int`, `int list array`, `(a, b) t`
    pub(super) fn applied_type(&mut self) -> Parsed<Type> {
        let start = self.here();
        let mut result = self.simple_type()?;
        while matches!(self.next, Kind::Lowercase | Kind::Uppercase) {
            let path = self.type_path()?;
            result = self.type_since(start, TypeKind::Constructor(path, vec![result]));
        }
        if self.at(Kind::Hash) {
            return Err(self
                .toplevel_text()
                .unwrap_or_else(|| self.unsupported("objects and their types")));
        }
        Ok(result)
    }

    fn simple_type(&mut self) -> Parsed<Type> {
        let start = self.here();
        let kind = match self.next {
            Kind::Quote => TypeKind::Variable(self.type_variable()?.symbol),
            Kind::Underscore => {
                self.advance();
                TypeKind::Any
            }
            Kind::Lowercase => TypeKind::Constructor(self.take_name().into(), Vec::new()),
            Kind::Uppercase if matches!(self.ahead(1), Kind::Dot | Kind::LeftParen) => {
                self.qualified_type()?
            }
            Kind::LeftParen => return self.parenthesised_type(),
            Kind::LeftBracket | Kind::BracketLess | Kind::BracketGreater => {
                let opener = self.next;
                self.enclosed(Kind::RightBracket, |parser| parser.row(opener))?
            }
            Kind::Less | Kind::Hash => return Err(self.unsupported("objects and their types")),
            Kind::ComparisonOperator if matches!(self.text(start), b"<>" | b"<..>") => {
                return Err(self.unsupported("objects and their types"));
            }
            _ => return Err(self.expected("a type")),
        };
        Ok(self.type_since(start, kind))
    }

    fn qualified_type(&mut self) -> Parsed<TypeKind> {
        let module = self.applied_module_path()?;
        self.expect(Kind::Dot)?;
        if matches!(
            self.next,
            Kind::LeftParen | Kind::LeftBracket | Kind::BracketLess | Kind::BracketGreater
        ) {
            return Ok(TypeKind::Open(module, Box::new(self.simple_type()?)));
        }
        let name = self.lowercase("the name of a type")?;
        Ok(TypeKind::Constructor(qualified(module, name), Vec::new()))
    }

    fn parenthesised_type(&mut self) -> Parsed<Type> {
        let start = self.here();
        let mut inside = self.enclosed(Kind::RightParen, |parser| {
            if parser.eat(Kind::Module) {
                parser.keyword_attributes()?;
                return Ok(vec![parser.package_type()?]);
            }
            parser.separated(Kind::Comma, Self::core_type)
        })?;
        if inside.len() == 1 {
            inside[0].span = self.since(start);
            return Ok(inside.remove(0));
        }
        let path = self.type_path()?;
        Ok(self.type_since(start, TypeKind::Constructor(path, inside)))
    }

    /// `S with type t = u and type v = w`
    pub(super) fn package_type(&mut self) -> Parsed<Type> {
        if self.at(Kind::LeftParen) {
            return self.enclosed(Kind::RightParen, Self::package_type);
        }
        let start = self.here();
        let path = self.module_type_path()?;
        let equations = self.after(Kind::With, |parser| {
            parser.separated(Kind::And, Self::package_equation)
        })?;
        self.attributes()?;
        Ok(self.type_since(
            start,
            TypeKind::Package(path, equations.unwrap_or_default()),
        ))
    }

    fn package_equation(&mut self) -> Parsed<(Path, Type)> {
        self.expect(Kind::Type)?;
        let path = self.type_path()?;
        self.expect(Kind::Equal)?;
        Ok((path, self.alias_type()?))
    }

    /// What stands between the brackets of a polymorphic variant type.
    fn row(&mut self, opener: Kind) -> Parsed<TypeKind> {
        if opener == Kind::BracketGreater && self.at(Kind::RightBracket) {
            return Ok(TypeKind::Variant(Vec::new(), RowBound::Open));
        }
        let leading_bar = self.eat(Kind::Bar);
        let fields = self.separated(Kind::Bar, Self::row_field)?;
        let bound = match (opener, &fields[..]) {
            (Kind::BracketGreater, _) => RowBound::Open,
            (Kind::BracketLess, _) => {
                let mut present = Vec::from_iter(self.after(Kind::Greater, Self::tag)?);
                while !present.is_empty() && self.at(Kind::Backquote) {
                    present.push(self.tag()?);
                }
                RowBound::AtMost(present)
            }
            (_, [RowField::Inherit(only)]) if !leading_bar => {
                let error = error(
                    only.span,
                    "brackets in a type make a polymorphic variant, which needs a tag or a `|`",
                );
                return Err(Box::new(
                    error.with_note("the type of lists is written `t list`"),
                ));
            }
            _ => RowBound::Exact,
        };
        Ok(TypeKind::Variant(fields, bound))
    }

    fn row_field(&mut self) -> Parsed<RowField> {
        if !self.at(Kind::Backquote) {
            return self.core_type().map(RowField::Inherit);
        }
        let name = self.tag()?;
        let (constant, arguments) = if self.eat(Kind::Of) {
            (
                self.eat(Kind::Ampersand),
                self.separated(Kind::Ampersand, Self::core_type)?,
            )
        } else {
            (true, Vec::new())
        };
        self.attributes()?;
        Ok(RowField::Tag {
            name,
            constant,
            arguments,
        })
    }

    fn type_since(&self, start: Span, kind: TypeKind) -> Type {
        Type {
            kind,
            span: self.since(start),
        }
    }
}
