//! Attributes. A payload is skipped by matching its brackets.

use lfc_source::Symbol;

use super::{Parsed, Parser};
use crate::ast::{Attribute, Constant, Expression, ExpressionKind, Name};
use crate::token::Kind;

impl Parser<'_> {
    /// Any number of `[@…]`.
    pub(super) fn attributes(&mut self) -> Parsed<Vec<Attribute>> {
        self.more_attributes(Kind::Attribute, Vec::new())
    }

    /// The `[@…]` after a keyword, where `%extension` could also stand.
    pub(super) fn keyword_attributes(&mut self) -> Parsed<Vec<Attribute>> {
        if self.at(Kind::Percent) {
            return Err(self.unsupported("extension nodes, which need a preprocessor,"));
        }
        self.attributes()
    }

    /// Any number of `[@@…]`, added to those that stood after the keyword.
    pub(super) fn item_attributes(&mut self, earlier: Vec<Attribute>) -> Parsed<Vec<Attribute>> {
        self.more_attributes(Kind::ItemAttribute, earlier)
    }

    pub(super) fn skip_item_attributes(&mut self) -> Parsed<()> {
        self.item_attributes(Vec::new()).map(drop)
    }

    fn more_attributes(
        &mut self,
        opener: Kind,
        mut attributes: Vec<Attribute>,
    ) -> Parsed<Vec<Attribute>> {
        while self.at(opener) {
            attributes.push(self.attribute()?);
        }
        Ok(attributes)
    }

    pub(super) fn attribute(&mut self) -> Parsed<Attribute> {
        self.enclosed(Kind::RightBracket, |parser| {
            let name = parser.attribute_name()?;
            let payload = match (parser.next, parser.ahead(1)) {
                (
                    Kind::Lowercase | Kind::Uppercase | Kind::True | Kind::False,
                    Kind::RightBracket,
                ) => Some(parser.take_name().symbol.to_string()),
                (Kind::String, Kind::RightBracket)
                    if let Constant::String(bytes) = parser.constant()? =>
                {
                    Some(String::from_utf8_lossy(&bytes).into_owned())
                }
                _ => None,
            };
            parser.skip_payload();
            Ok(Attribute { name, payload })
        })
    }

    /// `a.b.c`, without any leading `ocaml.`, which changes nothing.
    fn attribute_name(&mut self) -> Parsed<Name> {
        let start = self.here();
        let words = self.separated(Kind::Dot, |parser| {
            let word = if parser.next.is_keyword() {
                parser.take_name()
            } else {
                parser.either_case("the name of an attribute")?
            };
            Ok(word.symbol.as_str())
        })?;
        let text = words.join(".");
        Ok(Name {
            symbol: Symbol::intern(text.strip_prefix("ocaml.").unwrap_or(&text)),
            span: self.since(start),
        })
    }

    fn skip_payload(&mut self) {
        use Kind::*;
        let mut depth = 0_usize;
        loop {
            match self.next {
                EndOfFile | Invalid => return,
                RightBracket if depth == 0 => return,
                RightBracket => depth -= 1,
                Extension if self.text(self.here()) != b"[%" => {}
                LeftBracket | BracketLess | BracketGreater | Attribute | ItemAttribute
                | FloatingAttribute | Extension => depth += 1,
                _ => {}
            }
            self.advance();
        }
    }
}

/// Wraps `expression` in those of `attributes` that mean something on an expression.
pub(super) fn attributed(expression: Expression, mut attributes: Vec<Attribute>) -> Expression {
    attributes.retain(|attribute| {
        matches!(
            attribute.name.symbol.as_str(),
            "warning" | "tailcall" | "inline"
        )
    });
    if attributes.is_empty() {
        return expression;
    }
    Expression {
        span: expression.span,
        kind: ExpressionKind::Attributed(Box::new(expression), attributes),
    }
}
