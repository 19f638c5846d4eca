//! Names, operators used as names, and paths.

use lfc_source::{Span, Symbol};

use super::{Parsed, Parser, error};
use crate::ast::{LongName, Name, Path};
use crate::token::Kind;

/// Paths are plain boxes that every later stage recurses over, so their length is limited.
const LONGEST_PATH: usize = 200;

impl Parser<'_> {
    /// Takes the next token as a name.
    pub(super) fn take_name(&mut self) -> Name {
        let span = self.advance();
        let text = match self.text(span) {
            [b'\\', b'#', raw @ ..] => raw,
            text => text,
        };
        Name {
            symbol: self.intern(text),
            span,
        }
    }

    /// Takes `~name:` or `?name:`.
    pub(super) fn take_label(&mut self) -> Symbol {
        let span = self.advance();
        let text = self.text(span);
        self.intern(&text[1..text.len() - 1])
    }

    pub(super) fn lowercase(&mut self, what: &str) -> Parsed<Name> {
        if self.at(Kind::Lowercase) {
            Ok(self.take_name())
        } else {
            Err(self.expected(what))
        }
    }

    pub(super) fn uppercase(&mut self, what: &str) -> Parsed<Name> {
        if self.at(Kind::Uppercase) {
            Ok(self.take_name())
        } else {
            Err(self.expected(what))
        }
    }

    pub(super) fn either_case(&mut self, what: &str) -> Parsed<Name> {
        if self.at(Kind::Uppercase) {
            Ok(self.take_name())
        } else {
            self.lowercase(what)
        }
    }

    /// A module's name, or `_`.
    pub(super) fn module_name(&mut self) -> Parsed<Option<Name>> {
        if self.eat(Kind::Underscore) {
            return Ok(None);
        }
        self.uppercase("a capitalised module name").map(Some)
    }

    /// A polymorphic variant's tag, with its backquote.
    pub(super) fn tag(&mut self) -> Parsed<Name> {
        let start = self.here();
        self.expect(Kind::Backquote)?;
        let symbol = self.either_case("the name of a tag")?.symbol;
        Ok(Name {
            symbol,
            span: self.since(start),
        })
    }

    /// `x` or `( + )`
    pub(super) fn value_name(&mut self) -> Parsed<Name> {
        match self.operator_name() {
            Some(name) => Ok(name),
            None => self.lowercase("the name of a value"),
        }
    }

    /// Takes `( + )`, `( let* )` or `( .%[]<- )`, if one is next.
    pub(super) fn operator_name(&mut self) -> Option<Name> {
        use Kind::*;
        if !self.at(LeftParen) {
            return None;
        }
        let length = match self.ahead(1) {
            DotOperator => {
                let closer = closer_of(self.ahead(2))?;
                let end = if (self.ahead(3), self.ahead(4)) == (Semicolon, DotDot) {
                    5
                } else {
                    3
                };
                if self.ahead(end) != closer {
                    return None;
                }
                end + usize::from(self.ahead(end + 1) == LeftArrow)
            }
            PrefixOperator
            | ComparisonOperator
            | ConcatenationOperator
            | SumOperator
            | ProductOperator
            | PowerOperator
            | HashOperator
            | LetOperator
            | AndOperator
            | Bang
            | Plus
            | PlusDot
            | PlusEqual
            | Minus
            | MinusDot
            | Star
            | Percent
            | Equal
            | Less
            | Greater
            | Or
            | BarBar
            | Ampersand
            | AndAnd
            | ColonEqual => 1,
            _ => return None,
        };
        (self.ahead(length + 1) == RightParen).then(|| self.take_joined(length + 2, 1))
    }

    /// Takes `C`, `true`, `false`, `()`, `[]` or `(::)`, if one is next.
    pub(super) fn constructor_name(&mut self) -> Option<Name> {
        use Kind::*;
        match (self.next, self.ahead(1)) {
            (Uppercase | True | False, _) => Some(self.take_name()),
            (LeftParen, RightParen) | (LeftBracket, RightBracket) => Some(self.take_joined(2, 0)),
            (LeftParen, ColonColon) if self.ahead(2) == RightParen => Some(self.take_joined(3, 1)),
            _ => None,
        }
    }

    /// Takes `count` tokens as one name, which leaves out `margin` of them at each end.
    fn take_joined(&mut self, count: usize, margin: usize) -> Name {
        let start = self.here();
        let mut text = String::new();
        for index in 0..count {
            let span = self.advance();
            if (margin..count - margin).contains(&index) {
                text += &String::from_utf8_lossy(self.text(span));
            }
        }
        Name {
            symbol: Symbol::intern(&text),
            span: self.since(start),
        }
    }

    /// `M.N.P`. It stops before a dot that no capitalised name follows.
    pub(super) fn module_path(&mut self) -> Parsed<Path> {
        let first = self.position;
        let mut path = Path::from(self.uppercase("a capitalised module name")?);
        while self.at(Kind::Dot) && self.ahead(1) == Kind::Uppercase {
            self.limit_path(first)?;
            self.advance();
            path = qualified(path, self.take_name());
        }
        Ok(path)
    }

    /// As `module_path`, with applications: `F(M).N`.
    pub(super) fn applied_module_path(&mut self) -> Parsed<Path> {
        self.applied_path_from(self.position)
    }

    fn applied_path_from(&mut self, first: usize) -> Parsed<Path> {
        let mut path = Path::from(self.uppercase("a capitalised module name")?);
        while self.ahead(1) == Kind::Uppercase && matches!(self.next, Kind::Dot | Kind::LeftParen) {
            self.limit_path(first)?;
            path = if self.eat(Kind::Dot) {
                qualified(path, self.take_name())
            } else {
                let argument =
                    self.enclosed(Kind::RightParen, |parser| parser.applied_path_from(first))?;
                let name = LongName::Apply(Box::new(path.name), Box::new(argument.name));
                Path {
                    name,
                    span: self.since(path.span),
                }
            };
        }
        Ok(path)
    }

    fn limit_path(&self, first: usize) -> Parsed<()> {
        if self.position - first < 2 * LONGEST_PATH {
            return Ok(());
        }
        Err(error(
            self.here(),
            format!("this path passes lfc's limit of {LONGEST_PATH} components"),
        ))
    }

    /// `x` or `M.x`
    pub(super) fn field_path(&mut self) -> Parsed<Path> {
        self.lowercase_path(Self::module_path, "the name of a field")
    }

    /// `t` or `F(M).t`
    pub(super) fn type_path(&mut self) -> Parsed<Path> {
        self.lowercase_path(Self::applied_module_path, "the name of a type")
    }

    fn lowercase_path(
        &mut self,
        module_path: fn(&mut Self) -> Parsed<Path>,
        what: &str,
    ) -> Parsed<Path> {
        if !self.at(Kind::Uppercase) || !matches!(self.ahead(1), Kind::Dot | Kind::LeftParen) {
            return self.lowercase(what).map(Path::from);
        }
        let module = module_path(self)?;
        self.expect(Kind::Dot)?;
        Ok(qualified(module, self.lowercase(what)?))
    }

    /// `S`, `s` or `F(M).S`
    pub(super) fn module_type_path(&mut self) -> Parsed<Path> {
        const WHAT: &str = "the name of a module type";
        if !self.at(Kind::Uppercase) {
            return self.lowercase(WHAT).map(Path::from);
        }
        let path = self.applied_module_path()?;
        if matches!(path.name, LongName::Apply(..)) || self.at(Kind::Dot) {
            self.expect(Kind::Dot)?;
            return Ok(qualified(path, self.lowercase(WHAT)?));
        }
        Ok(path)
    }

    /// Takes a constructor that may be qualified, or the `M` of `M.(…)`, if one is next.
    pub(super) fn constructor_path(&mut self) -> Parsed<Option<Path>> {
        if !self.at(Kind::Uppercase) {
            return Ok(self.constructor_name().map(Path::from));
        }
        let path = self.module_path()?;
        if self.at(Kind::Dot)
            && [1, 2, 3].map(|distance| self.ahead(distance))
                == [Kind::LeftParen, Kind::ColonColon, Kind::RightParen]
        {
            self.advance();
            return Ok(Some(qualified(path, self.take_joined(3, 1))));
        }
        Ok(Some(path))
    }
}

pub(super) fn qualified(module: Path, name: Name) -> Path {
    Path {
        span: module.span.to(name.span),
        name: LongName::Dot(Box::new(module.name), name.symbol),
    }
}

/// The path of a name that the syntax implies.
pub(super) fn implied(text: &str, span: Span) -> Path {
    Path {
        name: LongName::Simple(Symbol::intern(text)),
        span,
    }
}

/// The variable that a punned field `M.x` stands for.
pub(super) fn punned(field: &Path) -> Name {
    Name {
        symbol: field.name.last(),
        span: field.span,
    }
}

pub(super) fn closer_of(opener: Kind) -> Option<Kind> {
    match opener {
        Kind::LeftParen => Some(Kind::RightParen),
        Kind::LeftBracket => Some(Kind::RightBracket),
        Kind::LeftBrace => Some(Kind::RightBrace),
        _ => None,
    }
}
