//! Tokens. Every symbol has a Unicode and an ASCII spelling.

use lfc_source::{Diagnostic, FileId, Span, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Word(Symbol),
    Mu,
    MuTilde,
    Lambda,
    OpenAngle,
    CloseAngle,
    OpenParenthesis,
    CloseParenthesis,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Bar,
    Comma,
    Dot,
    Colon,
    Semicolon,
    Slash,
    Equals,
    MapsTo,
    Turnstile,
    Bullet,
    Diamond,
    BlackDiamond,
    Star,
    Push,
    Await,
    Not,
    And,
    Or,
    Arrow,
    Equivalence,
    Par,
    With,
    End,
}

/// A spelling comes before those that it starts with.
const SPELLINGS: &[(Token, &[&str])] = &[
    (Token::MuTilde, &["μ\u{303}", "µ\u{303}", "μ~", "mu~"]),
    (Token::Mu, &["μ", "µ"]),
    (Token::Equivalence, &["↔", "⇔", "<->"]),
    (Token::MapsTo, &["↦", "|->", "=>"]),
    (Token::Turnstile, &["⊢", "|-"]),
    (Token::Arrow, &["→", "⟶", "⇒", "⊃", "->"]),
    (Token::And, &["∧", "⊗", "×", "/\\"]),
    (Token::Or, &["∨", "⊕", "+", "\\/"]),
    (Token::Not, &["¬⁺", "¬⁻", "¬", "~"]),
    (Token::Par, &["⅋"]),
    (Token::With, &["&"]),
    (Token::Lambda, &["λ", "\\"]),
    (Token::Push, &["·", "⋅", "::"]),
    (Token::Await, &["⊙", "@"]),
    (Token::Bullet, &["•", "^"]),
    (Token::Diamond, &["◇", "◊", "⋄", "?"]),
    (Token::BlackDiamond, &["♦", "◆", "!"]),
    (Token::Star, &["*"]),
    (Token::OpenAngle, &["⟨", "<"]),
    (Token::CloseAngle, &["⟩", ">"]),
    (Token::OpenParenthesis, &["("]),
    (Token::CloseParenthesis, &[")"]),
    (Token::OpenBracket, &["["]),
    (Token::CloseBracket, &["]"]),
    (Token::OpenBrace, &["{"]),
    (Token::CloseBrace, &["}"]),
    (Token::Bar, &["|"]),
    (Token::Comma, &[","]),
    (Token::Dot, &["."]),
    (Token::Colon, &[":"]),
    (Token::Semicolon, &[";"]),
    (Token::Slash, &["/"]),
    (Token::Equals, &["="]),
];

/// The tokens of `text`, the last of which is [`Token::End`].
pub(super) fn tokens(text: &str, file: FileId) -> Result<Vec<(Token, Span)>, Diagnostic> {
    let mut tokens: Vec<(Token, Span)> = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        if first == '#' || rest.starts_with("//") {
            rest = rest.trim_start_matches(|next| next != '\n').trim_start();
            continue;
        }
        let names_system = matches!(tokens[..], [(Token::Word(word), _)] if word == "system");
        let Some((token, length)) = symbol(rest).or_else(|| word(rest, names_system)) else {
            let span = Span::new(file, start, start + first.len_utf8());
            let message = format!("unexpected character `{}`", first.escape_debug());
            return Err(Diagnostic::error(span, message));
        };
        tokens.push((token, Span::new(file, start, start + length)));
        rest = rest[length..].trim_start();
    }
    let end = tokens.last().map_or(0, |(_, span)| span.end as usize);
    tokens.push((Token::End, Span::new(file, end, end)));
    Ok(tokens)
}

fn symbol(text: &str) -> Option<(Token, usize)> {
    SPELLINGS.iter().find_map(|(token, spellings)| {
        let spelling = spellings
            .iter()
            .find(|spelling| text.starts_with(**spelling))?;
        Some((*token, spelling.len()))
    })
}

fn word(text: &str, with_hyphens: bool) -> Option<(Token, usize)> {
    if !text.starts_with(|first: char| first.is_alphabetic() || first == '_') {
        return None;
    }
    let continues = |next: char| {
        (next.is_alphanumeric() && !"λμµ".contains(next))
            || "_'′".contains(next)
            || (with_hyphens && next == '-')
    };
    let word = &text[..text.len() - text.trim_start_matches(continues).len()];
    let token = match word {
        "mu" => Token::Mu,
        "par" => Token::Par,
        _ => Token::Word(word.into()),
    };
    Some((token, word.len()))
}

impl Token {
    /// How an error message calls it.
    pub(super) fn describe(self) -> String {
        match (self, SPELLINGS.iter().find(|(token, _)| *token == self)) {
            (Token::Word(word), _) => format!("`{word}`"),
            (_, Some((_, [only]))) => format!("`{only}`"),
            (_, Some((_, [unicode, .., ascii]))) => format!("`{unicode}` (`{ascii}`)"),
            _ => "the end of the input".to_owned(),
        }
    }
}
