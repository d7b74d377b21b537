//! Text files as people save them: byte order marks, UTF-16 and the three kinds of line end.

use std::borrow::Cow;

/// Gives a file's text in UTF-8 with `\n` line ends. Bytes that are not UTF-8 are kept as they are.
pub fn decode(bytes: Cow<'_, [u8]>) -> Cow<'_, [u8]> {
    let text = match *bytes {
        [0xEF, 0xBB, 0xBF, ref rest @ ..] => Cow::Owned(rest.to_vec()),
        [0xFF, 0xFE, ref rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, ref rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        // Without a mark, two ASCII characters give UTF-16 away.
        [1..=127, 0, 1..=127, 0, ..] => from_utf16(&bytes, u16::from_le_bytes),
        [0, 1..=127, 0, 1..=127, ..] => from_utf16(&bytes, u16::from_be_bytes),
        _ => bytes,
    };
    if text.contains(&b'\r') { Cow::Owned(with_unix_line_ends(&text)) } else { text }
}

/// The text with [`legacy`] characters for the bytes that are not UTF-8, and with spaces for form feeds.
pub(super) fn as_utf8(bytes: &[u8]) -> String {
    let chunks = bytes.utf8_chunks();
    let chars = chunks.flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().copied().map(legacy)));
    chars.map(|c| if c == '\x0c' { ' ' } else { c }).collect()
}

/// What a byte is in Windows-1252.
pub(super) fn legacy(byte: u8) -> char {
    const OWN: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    byte.checked_sub(0x80).and_then(|index| OWN.chars().nth(index.into())).unwrap_or(byte.into())
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Cow<'static, [u8]> {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    let text: String = char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect();
    Cow::Owned(text.into_bytes())
}

fn with_unix_line_ends(text: &[u8]) -> Vec<u8> {
    let mut result = Vec::with_capacity(text.len());
    for (index, &byte) in text.iter().enumerate() {
        match byte {
            b'\r' if text.get(index + 1) == Some(&b'\n') => {}
            b'\r' => result.push(b'\n'),
            _ => result.push(byte),
        }
    }
    result
}
