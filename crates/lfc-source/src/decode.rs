//! Undoes the encodings in which editors save text.

use std::borrow::Cow;

/// Drops a byte-order mark and turns UTF-16 into UTF-8. All other bytes stay as they are.
pub(crate) fn decode(bytes: Cow<'static, [u8]>) -> Cow<'static, [u8]> {
    match &*bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => rest.to_vec().into(),
        [0xFF, 0xFE, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        // A program starts with an ASCII character, so a zero beside it shows unmarked UTF-16.
        [1..=0x7F, 0, ..] if bytes.len().is_multiple_of(2) => {
            from_utf16(&bytes, u16::from_le_bytes)
        }
        [0, 1..=0x7F, ..] if bytes.len().is_multiple_of(2) => {
            from_utf16(&bytes, u16::from_be_bytes)
        }
        _ => bytes,
    }
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Cow<'static, [u8]> {
    let units: Vec<u16> = bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect();
    String::from_utf16_lossy(&units).into_bytes().into()
}
