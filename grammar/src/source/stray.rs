//! Words for a character that has no place in code, above all one that a word processor put there.

use crate::diagnostic::Diagnostic;
use crate::span::Span;

/// The name of a character that looks like a plain one, and how to mend it.
pub(super) fn lookalike(c: char) -> Option<(&'static str, &'static str)> {
    Some(match c {
        '\u{2018}' | '\u{2019}' => ("curly quote", "write a straight `'` instead"),
        '\u{201C}'..='\u{201E}' => ("curly quote", "write a straight `\"` instead"),
        '\u{A0}' | '\u{2007}' | '\u{202F}' => ("no-break space", "write an ordinary space instead"),
        '\u{2000}'..='\u{200A}' | '\u{3000}' => ("typographic space", "write an ordinary space instead"),
        '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}' => ("invisible character", "delete it"),
        '\u{2010}'..='\u{2015}' | '\u{2212}' => ("typographic dash", "write `-` instead"),
        _ => return None,
    })
}

/// The error for a character, or for a byte that is not UTF-8.
pub(crate) fn stray(span: Span, found: Result<char, u8>) -> Diagnostic {
    let error = |what: String| Diagnostic::error(span, format!("stray {what} in the code"));
    match found {
        Ok(c) if let Some((name, cure)) = lookalike(c) => error(format!("{name} (U+{:04X})", u32::from(c))).note(cure),
        Ok(c) if c.is_ascii_graphic() => error(format!("`{c}`")),
        Ok(c) => error(format!("character U+{:04X}", u32::from(c))),
        Err(byte) if let Some((name, cure)) = lookalike(super::decode::legacy(byte)) => {
            error(format!("{name} (byte 0x{byte:02X})")).note(cure)
        }
        Err(byte) => error(format!("byte 0x{byte:02X}")).note("names must be written in UTF-8"),
    }
}
