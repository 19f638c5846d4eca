//! Patterns. From loosest to tightest: `as`, `|`, `,`, `::`, constructor application.

use lfc_source::{Span, deep};

use super::names::punned;
use super::{Parsed, Parser, error};
use crate::ast::{Constant, Name, Path, Pattern, PatternKind, Type};
use crate::lexer::number::negate;
use crate::token::Kind;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Alias,
    Or,
    Tuple,
    Cons,
}

impl Parser<'_> {
    pub(super) fn pattern(&mut self) -> Parsed<Pattern> {
        self.pattern_from(Level::Alias)
    }

    /// A pattern with no operator looser than `loosest`.
    fn pattern_from(&mut self, loosest: Level) -> Parsed<Pattern> {
        let start = self.here();
        let mut left = self.applied_pattern()?;
        loop {
            let kind = match self.next {
                Kind::As if loosest <= Level::Alias => {
                    self.advance();
                    PatternKind::Alias(Box::new(left), self.value_name()?)
                }
                Kind::Bar if loosest <= Level::Or => PatternKind::Or(self.following(
                    left,
                    Kind::Bar,
                    |parser| parser.pattern_from(Level::Tuple),
                )?),
                Kind::Comma if loosest <= Level::Tuple => PatternKind::Tuple(self.following(
                    left,
                    Kind::Comma,
                    |parser| parser.pattern_from(Level::Cons),
                )?),
                Kind::ColonColon => {
                    let constructor = self.take_name().into();
                    let tail = deep(|| self.pattern_from(Level::Cons))?;
                    construct(
                        constructor,
                        Some(self.pattern_since(start, PatternKind::Tuple(vec![left, tail]))),
                    )
                }
                Kind::Attribute => {
                    self.attributes()?;
                    continue;
                }
                _ => return Ok(left),
            };
            left = self.pattern_since(start, kind);
        }
    }

    fn applied_pattern(&mut self) -> Parsed<Pattern> {
        let start = self.here();
        let kind = match self.next {
            Kind::Exception => {
                self.advance();
                self.keyword_attributes()?;
                PatternKind::Exception(Box::new(deep(|| self.applied_pattern())?))
            }
            Kind::Effect if starts_simple_pattern(self.ahead(1)) => self.within(|parser| {
                let effect = parser.applied_pattern()?;
                parser.expect(Kind::Comma)?;
                Ok(PatternKind::Effect(
                    Box::new(effect),
                    Box::new(parser.simple_pattern()?),
                ))
            })?,
            Kind::Lazy => {
                self.advance();
                self.keyword_attributes()?;
                PatternKind::Lazy(Box::new(self.simple_pattern()?))
            }
            Kind::Backquote => PatternKind::Variant(
                self.tag()?.symbol,
                self.constructor_argument()?.map(Box::new),
            ),
            _ => match self.constructor_path()? {
                None => return self.simple_pattern(),
                Some(module) if self.at(Kind::Dot) => self.opened_pattern(module)?,
                Some(constructor) if self.at(Kind::LeftParen) && self.ahead(1) == Kind::Type => {
                    let existentials = self.parenthesised_type_names()?;
                    PatternKind::Construct {
                        constructor,
                        existentials,
                        argument: Some(Box::new(self.simple_pattern()?)),
                    }
                }
                Some(constructor) => construct(constructor, self.constructor_argument()?),
            },
        };
        Ok(self.pattern_since(start, kind))
    }

    fn constructor_argument(&mut self) -> Parsed<Option<Pattern>> {
        if starts_simple_pattern(self.next) || matches!(self.next, Kind::Lazy | Kind::Exception) {
            return deep(|| self.applied_pattern()).map(Some);
        }
        Ok(None)
    }

    /// `(type a b)`
    pub(super) fn parenthesised_type_names(&mut self) -> Parsed<Vec<Name>> {
        self.enclosed(Kind::RightParen, |parser| {
            parser.expect(Kind::Type)?;
            parser.abstract_type_names()
        })
    }

    pub(super) fn simple_pattern(&mut self) -> Parsed<Pattern> {
        let start = self.here();
        let next = self.next;
        let kind = match next {
            Kind::Lowercase => PatternKind::Variable(self.take_name()),
            Kind::Underscore => {
                self.advance();
                PatternKind::Any
            }
            Kind::Integer | Kind::Float | Kind::Char | Kind::String | Kind::Minus | Kind::Plus => {
                self.constant_pattern()?
            }
            Kind::Backquote => PatternKind::Variant(self.tag()?.symbol, None),
            Kind::Hash => {
                self.advance();
                PatternKind::VariantType(self.type_path()?)
            }
            _ if let Some(path) = self.constructor_path()? => {
                if self.at(Kind::Dot) {
                    self.opened_pattern(path)?
                } else {
                    construct(path, None)
                }
            }
            Kind::LeftParen if let Some(name) = self.operator_name() => PatternKind::Variable(name),
            Kind::LeftParen => {
                let mut inside = self.enclosed(Kind::RightParen, Self::parenthesised_pattern)?;
                inside.span = self.since(start);
                return Ok(inside);
            }
            Kind::LeftBracket => PatternKind::List(
                self.within(|parser| parser.elements(Kind::RightBracket, Self::pattern))?,
            ),
            Kind::LeftArray => PatternKind::Array(
                self.within(|parser| parser.elements(Kind::RightArray, Self::pattern))?,
            ),
            Kind::LeftBrace => self.enclosed(Kind::RightBrace, Self::record_pattern)?,
            _ => return Err(self.expected("a pattern")),
        };
        Ok(self.pattern_since(start, kind))
    }

    fn opened_pattern(&mut self, module: Path) -> Parsed<PatternKind> {
        self.advance();
        if !matches!(
            self.next,
            Kind::LeftParen | Kind::LeftBracket | Kind::LeftArray | Kind::LeftBrace
        ) {
            return Err(self.expected("a constructor"));
        }
        Ok(PatternKind::Open(module, Box::new(self.simple_pattern()?)))
    }

    fn constant_pattern(&mut self) -> Parsed<PatternKind> {
        let start = self.here();
        let first = self.signed_constant()?;
        match (first, self.after(Kind::DotDot, Self::signed_constant)?) {
            (only, None) => Ok(PatternKind::Constant(only)),
            (Constant::Char(first), Some(Constant::Char(last))) => {
                Ok(PatternKind::CharRange(first, last))
            }
            _ => Err(error(
                self.since(start),
                "only characters can form a range in a pattern",
            )),
        }
    }

    fn signed_constant(&mut self) -> Parsed<Constant> {
        let negative = self.eat(Kind::Minus);
        if (negative || self.eat(Kind::Plus)) && !matches!(self.next, Kind::Integer | Kind::Float) {
            return Err(self.expected("a number"));
        }
        let constant = self.constant()?;
        Ok(negate(&constant).filter(|_| negative).unwrap_or(constant))
    }

    /// `p`, `p : t`, `module M` or `module M : S`
    fn parenthesised_pattern(&mut self) -> Parsed<Pattern> {
        let start = self.here();
        if !self.eat(Kind::Module) {
            return self.annotated_pattern();
        }
        self.keyword_attributes()?;
        let name = self.module_name()?;
        let unpack = self.pattern_since(start, PatternKind::Unpack(name));
        Ok(constrained(
            unpack,
            self.after(Kind::Colon, Self::package_type)?,
        ))
    }

    /// `p` or `p : t`
    pub(super) fn annotated_pattern(&mut self) -> Parsed<Pattern> {
        let pattern = self.pattern()?;
        Ok(constrained(
            pattern,
            self.after(Kind::Colon, Self::core_type)?,
        ))
    }

    fn record_pattern(&mut self) -> Parsed<PatternKind> {
        let mut fields = Vec::new();
        loop {
            let field = self.field_path()?;
            let annotation = self.after(Kind::Colon, Self::core_type)?;
            let pattern = self
                .after(Kind::Equal, Self::pattern)?
                .unwrap_or_else(|| variable_pattern(punned(&field)));
            fields.push((field, constrained(pattern, annotation)));
            if !self.eat(Kind::Semicolon) || self.at(Kind::RightBrace) {
                return Ok(PatternKind::Record {
                    fields,
                    open: false,
                });
            }
            if self.eat(Kind::Underscore) {
                self.eat(Kind::Semicolon);
                return Ok(PatternKind::Record { fields, open: true });
            }
        }
    }

    fn pattern_since(&self, start: Span, kind: PatternKind) -> Pattern {
        Pattern {
            kind,
            span: self.since(start),
        }
    }
}

pub(super) fn starts_simple_pattern(kind: Kind) -> bool {
    use Kind::*;
    matches!(
        kind,
        Lowercase
            | Uppercase
            | Underscore
            | Integer
            | Float
            | Char
            | String
            | Minus
            | Plus
            | True
            | False
            | Backquote
            | Hash
            | LeftParen
            | LeftBracket
            | LeftArray
            | LeftBrace
    )
}

pub(super) fn variable_pattern(name: Name) -> Pattern {
    Pattern {
        kind: PatternKind::Variable(name),
        span: name.span,
    }
}

pub(super) fn constrained(pattern: Pattern, annotation: Option<Type>) -> Pattern {
    let Some(annotation) = annotation else {
        return pattern;
    };
    let span = Span {
        start: pattern.span.start.min(annotation.span.start),
        end: pattern.span.end.max(annotation.span.end),
        ..pattern.span
    };
    Pattern {
        kind: PatternKind::Constraint(Box::new(pattern), Box::new(annotation)),
        span,
    }
}

fn construct(constructor: Path, argument: Option<Pattern>) -> PatternKind {
    PatternKind::Construct {
        constructor,
        existentials: Vec::new(),
        argument: argument.map(Box::new),
    }
}
