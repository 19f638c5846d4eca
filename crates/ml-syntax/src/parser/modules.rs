//! Module expressions and module types.

use lfc_source::{Span, deep};

use super::declarations::bare_declaration;
use super::expressions::constrained;
use super::names::punned;
use super::{Parsed, Parser};
use crate::ast::{
    FunctorParameter, ModuleExpression, ModuleExpressionKind, ModuleType, ModuleTypeKind,
    TypeConstraint, WithConstraint,
};
use crate::token::Kind;

impl Parser<'_> {
    pub(super) fn module_expression(&mut self) -> Parsed<ModuleExpression> {
        let start = self.here();
        let mut module = match self.next {
            Kind::Functor => self.within(|parser| {
                let parameters = parser.functor_head()?;
                Ok(functor(start, parameters, parser.module_expression()?))
            })?,
            Kind::Struct => {
                let items = self.enclosed(Kind::End, |parser| {
                    parser.attributes().and_then(|_| parser.structure())
                })?;
                self.module_since(start, ModuleExpressionKind::Structure(items))
            }
            Kind::LeftParen => self.parenthesised_module()?,
            Kind::Uppercase => {
                let path = self.module_path()?;
                self.module_since(start, ModuleExpressionKind::Path(path))
            }
            _ => return Err(self.expected("a module")),
        };
        loop {
            self.attributes()?;
            if !self.at(Kind::LeftParen) {
                return Ok(module);
            }
            let argument = if self.eat_unit() {
                None
            } else {
                Some(Box::new(self.parenthesised_module()?))
            };
            module = self.module_since(
                start,
                ModuleExpressionKind::Apply(Box::new(module), argument),
            );
        }
    }

    fn parenthesised_module(&mut self) -> Parsed<ModuleExpression> {
        let start = self.here();
        let mut inside = self.enclosed(Kind::RightParen, |parser| {
            if parser.eat(Kind::Val) {
                return parser.unpacked(start);
            }
            let module = parser.module_expression()?;
            Ok(ascribed(
                module,
                parser.after(Kind::Colon, Self::module_type)?,
            ))
        })?;
        inside.span = self.since(start);
        Ok(inside)
    }

    /// The `e : S :> T` of `(val e : S :> T)`.
    fn unpacked(&mut self, start: Span) -> Parsed<ModuleExpression> {
        self.attributes()?;
        let value = self.expression()?;
        let from = self.after(Kind::Colon, Self::package_type)?;
        let constraint = match self.after(Kind::ColonGreater, Self::package_type)? {
            Some(to) => Some(TypeConstraint::Coercion { from, to }),
            None => from.map(TypeConstraint::Type),
        };
        Ok(self.module_since(
            start,
            ModuleExpressionKind::Unpack(Box::new(constrained(value, constraint))),
        ))
    }

    /// The `(X : S) : T = M` after a module's name.
    pub(super) fn module_binding_body(&mut self) -> Parsed<ModuleExpression> {
        let start = self.here();
        let parameters = self.functor_parameters()?;
        let module_type = self.after(Kind::Colon, Self::module_type)?;
        self.expect(Kind::Equal)?;
        Ok(functor(
            start,
            parameters,
            ascribed(self.module_expression()?, module_type),
        ))
    }

    /// The `(X : S) : T` after a module's name in a signature.
    pub(super) fn module_declaration_body(&mut self) -> Parsed<ModuleType> {
        let start = self.here();
        let parameters = self.functor_parameters()?;
        self.expect(Kind::Colon)?;
        Ok(functor_type(start, parameters, self.module_type()?))
    }

    /// One or more parameters, and the arrow.
    fn functor_head(&mut self) -> Parsed<Vec<FunctorParameter>> {
        self.attributes()?;
        if !self.at(Kind::LeftParen) {
            return Err(self.expected("a parameter such as `(X : S)`"));
        }
        let parameters = self.functor_parameters()?;
        self.expect(Kind::Arrow)?;
        Ok(parameters)
    }

    fn functor_parameters(&mut self) -> Parsed<Vec<FunctorParameter>> {
        let mut parameters = Vec::new();
        while self.at(Kind::LeftParen) {
            parameters.push(if self.eat_unit() {
                FunctorParameter::Unit
            } else {
                self.enclosed(Kind::RightParen, |parser| {
                    let name = parser.module_name()?;
                    parser.expect(Kind::Colon)?;
                    Ok(FunctorParameter::Named(
                        name,
                        Box::new(parser.module_type()?),
                    ))
                })?
            });
        }
        Ok(parameters)
    }

    fn eat_unit(&mut self) -> bool {
        self.ahead(1) == Kind::RightParen && self.eat(Kind::LeftParen) && self.eat(Kind::RightParen)
    }

    pub(super) fn module_type(&mut self) -> Parsed<ModuleType> {
        deep(|| self.module_type_with(true))
    }

    /// A module type that reaches over `with` constraints and attributes only if it is `greedy`.
    fn module_type_with(&mut self, greedy: bool) -> Parsed<ModuleType> {
        let start = self.here();
        let mut left = self.simple_module_type()?;
        loop {
            let kind = if self.eat(Kind::Arrow) {
                ModuleTypeKind::Functor(
                    FunctorParameter::Named(None, Box::new(left)),
                    Box::new(self.module_type()?),
                )
            } else if greedy && self.eat(Kind::With) {
                ModuleTypeKind::With(Box::new(left), self.with_constraints()?)
            } else if self.attributes()?.is_empty() {
                return Ok(left);
            } else {
                continue;
            };
            left = ModuleType {
                kind,
                span: self.since(start),
            };
        }
    }

    fn simple_module_type(&mut self) -> Parsed<ModuleType> {
        let start = self.here();
        let kind = match self.next {
            Kind::Sig => ModuleTypeKind::Signature(self.enclosed(Kind::End, |parser| {
                parser.attributes().and_then(|_| parser.signature())
            })?),
            Kind::Functor => return self.within(|parser| parser.rest_of_functor_type(start)),
            Kind::LeftParen
                if self.ahead(1) == Kind::RightParen || self.ahead(2) == Kind::Colon =>
            {
                return self.rest_of_functor_type(start);
            }
            Kind::LeftParen => return self.enclosed(Kind::RightParen, Self::module_type),
            Kind::Module => self.within(|parser| {
                parser.expect(Kind::Type)?;
                parser.expect(Kind::Of)?;
                parser.attributes()?;
                Ok(ModuleTypeKind::TypeOf(Box::new(
                    parser.module_expression()?,
                )))
            })?,
            Kind::Uppercase | Kind::Lowercase => ModuleTypeKind::Path(self.module_type_path()?),
            _ => return Err(self.expected("a module type")),
        };
        Ok(ModuleType {
            kind,
            span: self.since(start),
        })
    }

    fn rest_of_functor_type(&mut self, start: Span) -> Parsed<ModuleType> {
        let parameters = self.functor_head()?;
        Ok(functor_type(start, parameters, self.module_type()?))
    }

    fn with_constraints(&mut self) -> Parsed<Vec<WithConstraint>> {
        let mut constraints = vec![self.with_constraint()?];
        // Any other `and` starts the next of several recursive modules.
        while matches!(self.ahead(1), Kind::Type | Kind::Module) && self.eat(Kind::And) {
            constraints.push(self.with_constraint()?);
        }
        Ok(constraints)
    }

    fn with_constraint(&mut self) -> Parsed<WithConstraint> {
        let start = self.here();
        if self.eat(Kind::Type) {
            let parameters = self.type_parameters()?;
            let path = self.type_path()?;
            let destructive = self.equation_sign()?;
            let mut declaration = Box::new(bare_declaration(
                punned(&path),
                parameters,
                Vec::new(),
                start,
            ));
            declaration.private = !destructive && self.eat(Kind::Private);
            declaration.manifest = Some(self.core_type()?);
            declaration.constraints = self.type_equations()?;
            declaration.span = self.since(start);
            return Ok(WithConstraint::Type {
                path,
                declaration,
                destructive,
            });
        }
        if !self.eat(Kind::Module) {
            return Err(self.expected("`type` or `module`"));
        }
        Ok(if self.eat(Kind::Type) {
            let path = self.module_type_path()?;
            let destructive = self.equation_sign()?;
            WithConstraint::ModuleType {
                path,
                destructive,
                target: deep(|| self.module_type_with(false))?,
            }
        } else {
            let path = self.module_path()?;
            let destructive = self.equation_sign()?;
            WithConstraint::Module {
                path,
                destructive,
                target: self.applied_module_path()?,
            }
        })
    }

    /// Takes `=` or `:=`, and tells whether it was `:=`.
    fn equation_sign(&mut self) -> Parsed<bool> {
        if self.eat(Kind::ColonEqual) {
            Ok(true)
        } else {
            self.expect(Kind::Equal).map(|()| false)
        }
    }

    fn module_since(&self, start: Span, kind: ModuleExpressionKind) -> ModuleExpression {
        ModuleExpression {
            kind,
            span: self.since(start),
        }
    }
}

fn ascribed(module: ModuleExpression, module_type: Option<ModuleType>) -> ModuleExpression {
    match module_type {
        Some(module_type) => ModuleExpression {
            span: module.span,
            kind: ModuleExpressionKind::Constraint(Box::new(module), Box::new(module_type)),
        },
        None => module,
    }
}

fn functor(
    start: Span,
    parameters: Vec<FunctorParameter>,
    body: ModuleExpression,
) -> ModuleExpression {
    parameters
        .into_iter()
        .rfold(body, |body, parameter| ModuleExpression {
            span: start.to(body.span),
            kind: ModuleExpressionKind::Functor(parameter, Box::new(body)),
        })
}

fn functor_type(start: Span, parameters: Vec<FunctorParameter>, result: ModuleType) -> ModuleType {
    parameters
        .into_iter()
        .rfold(result, |result, parameter| ModuleType {
            span: start.to(result.span),
            kind: ModuleTypeKind::Functor(parameter, Box::new(result)),
        })
}
