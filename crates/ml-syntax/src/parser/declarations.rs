//! Declarations of types, constructors, exceptions and values.

use lfc_source::Span;

use super::names::punned;
use super::{Parsed, Parser, error};
use crate::ast::{
    Attribute, Constant, ConstructorArguments, ConstructorDeclaration, ExtensionConstructor,
    FieldDeclaration, LongName, Name, Path, Type, TypeDeclaration, TypeDeclarations,
    TypeDefinition, TypeExtension, TypeParameter, ValueDescription, Variance,
};
use crate::token::Kind;

/// An item that starts with `type`.
pub(super) enum TypeItem {
    Declarations(TypeDeclarations),
    /// `type t := u`
    Substitutions(Vec<TypeDeclaration>),
    Extension(TypeExtension),
}

impl Parser<'_> {
    /// What follows the `type` at `start`.
    pub(super) fn type_item(&mut self, start: Span) -> Parsed<TypeItem> {
        let attributes = self.keyword_attributes()?;
        let recursive = !self.eat(Kind::Nonrec);
        let parameters = self.type_parameters()?;
        let path = self.type_path()?;
        if !matches!(path.name, LongName::Simple(_)) || self.at(Kind::PlusEqual) {
            return self
                .type_extension(path, parameters)
                .map(TypeItem::Extension);
        }

        let sign = if self.at(Kind::ColonEqual) {
            Kind::ColonEqual
        } else {
            Kind::Equal
        };
        let mut declarations = vec![self.type_declaration(
            bare_declaration(punned(&path), parameters, attributes, start),
            sign,
        )?];
        while self.at(Kind::And) {
            let start = self.advance();
            let attributes = self.attributes()?;
            let parameters = self.type_parameters()?;
            let name = self.lowercase("the name of a type")?;
            declarations.push(
                self.type_declaration(bare_declaration(name, parameters, attributes, start), sign)?,
            );
        }
        Ok(match sign {
            Kind::Equal => TypeItem::Declarations(TypeDeclarations {
                recursive,
                declarations,
            }),
            _ => TypeItem::Substitutions(declarations),
        })
    }

    fn type_extension(
        &mut self,
        path: Path,
        parameters: Vec<TypeParameter>,
    ) -> Parsed<TypeExtension> {
        self.expect(Kind::PlusEqual)?;
        let private = self.eat(Kind::Private);
        self.eat(Kind::Bar);
        let constructors =
            self.separated(Kind::Bar, |parser| parser.extension_constructor(true))?;
        self.skip_item_attributes()?;
        Ok(TypeExtension {
            path,
            parameters,
            constructors,
            private,
        })
    }

    pub(super) fn type_parameters(&mut self) -> Parsed<Vec<TypeParameter>> {
        match self.next {
            Kind::LeftParen => self.enclosed(Kind::RightParen, |parser| {
                parser.separated(Kind::Comma, Self::type_parameter)
            }),
            Kind::Quote
            | Kind::Underscore
            | Kind::Plus
            | Kind::Minus
            | Kind::Bang
            | Kind::SumOperator
            | Kind::PrefixOperator => Ok(vec![self.type_parameter()?]),
            _ => Ok(Vec::new()),
        }
    }

    fn type_parameter(&mut self) -> Parsed<TypeParameter> {
        let start = self.here();
        let mut marks = Vec::new();
        while matches!(
            self.next,
            Kind::Plus | Kind::Minus | Kind::Bang | Kind::SumOperator | Kind::PrefixOperator
        ) {
            let span = self.advance();
            marks.extend(self.text(span));
        }
        let variance = match &marks[..] {
            b"" | b"!" => Variance::Unmarked,
            b"+" | b"+!" | b"!+" => Variance::Covariant,
            b"-" | b"-!" | b"!-" => Variance::Contravariant,
            _ => {
                return Err(error(
                    self.since(start),
                    "a type parameter can be marked only with `+` or `-`, and `!`",
                ));
            }
        };
        let name = if self.eat(Kind::Underscore) {
            None
        } else {
            Some(self.type_variable()?.symbol)
        };
        Ok(TypeParameter {
            name,
            variance,
            injective: marks.contains(&b'!'),
            span: self.since(start),
        })
    }

    /// Completes a declaration whose name has been read; `sign` is `=` or `:=`.
    fn type_declaration(
        &mut self,
        mut declaration: TypeDeclaration,
        sign: Kind,
    ) -> Parsed<TypeDeclaration> {
        if sign == Kind::ColonEqual || self.at(sign) {
            self.expect(sign)?;
            declaration.private = self.eat(Kind::Private);
            let mut has_definition = self.at_type_definition();
            if !has_definition {
                declaration.manifest = Some(self.core_type()?);
                has_definition = !declaration.private && self.eat(Kind::Equal);
                declaration.private |= has_definition && self.eat(Kind::Private);
            }
            if has_definition {
                declaration.definition = self.type_definition()?;
            }
        }
        declaration.constraints = self.type_equations()?;
        declaration.attributes = self.item_attributes(declaration.attributes)?;
        declaration.span = self.since(declaration.span);
        Ok(declaration)
    }

    /// Any number of `constraint t = u`.
    pub(super) fn type_equations(&mut self) -> Parsed<Vec<(Type, Type)>> {
        let mut equations = Vec::new();
        while let Some(left) = self.after(Kind::Constraint, Self::core_type)? {
            self.expect(Kind::Equal)?;
            equations.push((left, self.core_type()?));
        }
        Ok(equations)
    }

    fn at_type_definition(&self) -> bool {
        use Kind::*;
        match (self.next, self.ahead(1)) {
            (Uppercase, next) => !matches!(next, Dot | LeftParen),
            (Bar | LeftBrace | DotDot | True | False, _)
            | (LeftParen, RightParen | ColonColon)
            | (LeftBracket, RightBracket) => true,
            _ => false,
        }
    }

    fn type_definition(&mut self) -> Parsed<TypeDefinition> {
        if self.eat(Kind::DotDot) {
            return Ok(TypeDefinition::Extensible);
        }
        if self.at(Kind::LeftBrace) {
            return self.field_declarations().map(TypeDefinition::Record);
        }
        if self.eat(Kind::Bar)
            && !self.at_type_definition()
            && !matches!(self.next, Kind::Lowercase | Kind::Uppercase)
        {
            return Ok(TypeDefinition::Variant(Vec::new()));
        }
        let constructors = self.separated(Kind::Bar, |parser| {
            let name = parser.declared_constructor()?;
            parser.constructor_declaration(name)
        })?;
        Ok(TypeDefinition::Variant(constructors))
    }

    fn field_declarations(&mut self) -> Parsed<Vec<FieldDeclaration>> {
        self.enclosed(Kind::RightBrace, |parser| {
            let mut fields = Vec::new();
            loop {
                let start = parser.here();
                let mutable = parser.eat(Kind::Mutable);
                let name = parser.lowercase("the name of a field")?;
                parser.expect(Kind::Colon)?;
                let declared_type = parser.polymorphic_type()?;
                fields.push(FieldDeclaration {
                    name,
                    mutable,
                    declared_type,
                    span: parser.since(start),
                });
                let continues = parser.eat(Kind::Semicolon);
                parser.attributes()?;
                if !continues || parser.at(Kind::RightBrace) {
                    return Ok(fields);
                }
            }
        })
    }

    fn declared_constructor(&mut self) -> Parsed<Name> {
        self.constructor_name()
            .ok_or_else(|| self.expected("a capitalised constructor name"))
    }

    fn constructor_declaration(&mut self, name: Name) -> Parsed<ConstructorDeclaration> {
        let mut variables = Vec::new();
        let mut arguments = ConstructorArguments::Tuple(Vec::new());
        let mut result = None;
        if self.eat(Kind::Of) {
            arguments = self.constructor_arguments()?;
        } else if self.eat(Kind::Colon) {
            variables = self.quantified_variables()?;
            arguments = self.constructor_arguments()?;
            result = match &mut arguments {
                ConstructorArguments::Tuple(types) if types.len() == 1 && !self.at(Kind::Arrow) => {
                    types.pop()
                }
                _ => {
                    self.expect(Kind::Arrow)?;
                    Some(self.applied_type()?)
                }
            };
        }
        let span = self.since(name.span);
        self.attributes()?;
        Ok(ConstructorDeclaration {
            name,
            variables,
            arguments,
            result,
            span,
        })
    }

    fn constructor_arguments(&mut self) -> Parsed<ConstructorArguments> {
        if self.at(Kind::LeftBrace) {
            return self.field_declarations().map(ConstructorArguments::Record);
        }
        self.separated(Kind::Star, Self::applied_type)
            .map(ConstructorArguments::Tuple)
    }

    pub(super) fn extension_constructor(
        &mut self,
        may_rebind: bool,
    ) -> Parsed<ExtensionConstructor> {
        let name = self.declared_constructor()?;
        if !may_rebind || !self.eat(Kind::Equal) {
            return self
                .constructor_declaration(name)
                .map(ExtensionConstructor::Declare);
        }
        let path = self
            .constructor_path()?
            .ok_or_else(|| self.expected("a capitalised constructor name"))?;
        self.attributes()?;
        Ok(ExtensionConstructor::Rebind(name, path))
    }

    /// What follows `exception`.
    pub(super) fn exception(&mut self, may_rebind: bool) -> Parsed<ExtensionConstructor> {
        self.keyword_attributes()?;
        let constructor = self.extension_constructor(may_rebind)?;
        self.skip_item_attributes()?;
        Ok(constructor)
    }

    /// What follows the `val` or `external` at `start`.
    pub(super) fn value_description(
        &mut self,
        start: Span,
        external: bool,
    ) -> Parsed<ValueDescription> {
        let attributes = self.keyword_attributes()?;
        let name = self.value_name()?;
        self.expect(Kind::Colon)?;
        let declared_type = self.polymorphic_type()?;
        let mut primitives = Vec::new();
        if external {
            self.expect(Kind::Equal)?;
            while self.at(Kind::String)
                && let Constant::String(bytes) = self.constant()?
            {
                primitives.push(String::from_utf8_lossy(&bytes).into_owned());
            }
            if primitives.is_empty() {
                return Err(self.expected("a string that names a C function"));
            }
        }
        let attributes = self.item_attributes(attributes)?;
        Ok(ValueDescription {
            name,
            declared_type,
            primitives,
            attributes,
            span: self.since(start),
        })
    }
}

/// The declaration of an abstract type.
pub(super) fn bare_declaration(
    name: Name,
    parameters: Vec<TypeParameter>,
    attributes: Vec<Attribute>,
    span: Span,
) -> TypeDeclaration {
    TypeDeclaration {
        name,
        parameters,
        manifest: None,
        definition: TypeDefinition::Abstract,
        private: false,
        constraints: Vec::new(),
        attributes,
        span,
    }
}
