//! Characters beyond ASCII: the letters that names may hold, and what to say about the others.

use lfc_source::Diagnostic;

use super::Lexer;

/// The letter of Latin-9 with which `bytes` starts, in UTF-8. Each takes two bytes.
pub(super) fn letter(bytes: &[u8]) -> Option<char> {
    let character = str::from_utf8(bytes.get(..2)?).ok()?.chars().next()?;
    matches!(character, 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='ÿ' | 'Œ' | 'œ' | 'Š' | 'š' | 'Ÿ' | 'Ž' | 'ž')
        .then_some(character)
}

/// The error for the character at which `lexer` stands.
pub(super) fn illegal_character(lexer: &mut Lexer<'_>) -> Box<Diagnostic> {
    let start = lexer.offset;
    let rest = lexer.rest();
    let decoded = rest
        .utf8_chunks()
        .next()
        .and_then(|chunk| chunk.valid().chars().next());
    lexer.offset += decoded.map_or(1, char::len_utf8);
    let character = decoded.unwrap_or_else(|| from_windows_1252(rest[0]));
    let pasted = |what: &str, plain: &str| {
        (
            format!(
                "{what} (U+{:04X}) cannot stand outside a string or comment",
                character as u32
            ),
            format!("word processors and web pages put these in; {plain}"),
        )
    };
    let (message, note) = match character {
        '“' | '”' | '„' | '″' | '«' | '»' => {
            pasted("a curly quote", "write a straight `\"`")
        }
        '‘' | '’' | '‚' | '′' | '´' => pasted("a curly quote", "write a straight `'`"),
        '\u{A0}' | '\u{2007}' | '\u{202F}' => pasted("a no-break space", "write a plain space"),
        '\u{2000}'..='\u{200A}' | '\u{3000}' => {
            pasted("a typographic space", "write a plain space")
        }
        '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}' => {
            pasted("an invisible character", "delete it")
        }
        '‐'..='―' | '−' => pasted("a typographic dash", "write a plain `-`"),
        '→' => pasted("an arrow", "write `->`"),
        '←' => pasted("an arrow", "write `<-`"),
        '…' => pasted("an ellipsis", "write plain dots"),
        '\u{300}'..='\u{36F}' => (
            "a combining accent cannot stand in a name".into(),
            "write the accented letter as one character (normal form C)".into(),
        ),
        _ if decoded.is_none() => (
            format!("the byte 0x{:02X} is not UTF-8", rest[0]),
            "other encodings are allowed only in strings and comments; save the file as UTF-8"
                .into(),
        ),
        _ if character.is_control() => (
            format!("illegal control character U+{:04X}", character as u32),
            "is this a text file?".into(),
        ),
        _ => (
            format!(
                "illegal character `{character}` (U+{:04X})",
                character as u32
            ),
            "it can stand only in a string or comment".into(),
        ),
    };
    Box::new(lexer.error(start, message).with_note(note))
}

/// Enough of the code page to recognise pasted punctuation in a file that is not UTF-8.
fn from_windows_1252(byte: u8) -> char {
    match byte {
        0x85 => '…',
        0x91 => '‘',
        0x92 => '’',
        0x93 => '“',
        0x94 => '”',
        0x96 => '–',
        0x97 => '—',
        _ => char::from(byte),
    }
}
