//! Colour for a line of any dump. The languages are alike enough to share one tokeniser.

const KEYWORDS: &[&str] = &[
    "let",
    "rec",
    "and",
    "in",
    "fun",
    "function",
    "match",
    "with",
    "when",
    "try",
    "if",
    "then",
    "else",
    "for",
    "while",
    "type",
    "module",
    "val",
    "exception",
    "external",
    "struct",
    "sig",
    "functor",
    "open",
    "include",
    "apply",
    "case",
    "switch",
    "call",
    "jump",
    "return",
];

/// `text` with the terminal's escapes for colour, if `colour`.
pub fn paint(colour: bool, text: &str) -> String {
    if !colour {
        return text.to_owned();
    }
    let mut line = String::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let (length, style) = token(first, rest);
        line += &painted(!style.is_empty(), style, &rest[..length]);
        rest = &rest[length..];
    }
    line
}

pub fn painted(colour: bool, style: &str, text: &str) -> String {
    if colour {
        format!("\x1b[{style}m{text}\x1b[0m")
    } else {
        text.to_owned()
    }
}

/// The length and style of the token that starts `text`.
fn token(first: char, text: &str) -> (usize, &'static str) {
    let run = |part: fn(char) -> bool| text.find(|next| !part(next)).unwrap_or(text.len());
    match first {
        '"' => {
            let mut escaped = false;
            let closer = text[1..].find(|next| {
                let closes = next == '"' && !escaped;
                escaped = next == '\\' && !escaped;
                closes
            });
            (closer.map_or(text.len(), |offset| offset + 2), "32")
        }
        'μ' | 'λ' | '\u{303}' | '•' | '◇' | '¬' | '⊗' | '⊕' => (first.len_utf8(), "35"),
        '⟨' | '⟩' | '|' => (first.len_utf8(), "1;34"),
        '0'..='9' => (
            run(|next| next.is_ascii_alphanumeric() || next == '.'),
            "33",
        ),
        _ if first.is_alphabetic() || first == '_' => {
            let length = run(|next| next.is_alphanumeric() || next == '_' || next == '\'');
            let style = match &text[..length] {
                word if KEYWORDS.contains(&word) => "35",
                _ if first.is_uppercase() => "36",
                _ => "",
            };
            (length, style)
        }
        _ => (first.len_utf8(), ""),
    }
}
