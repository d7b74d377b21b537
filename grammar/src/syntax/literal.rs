//! The values of constants and string literals (C17 6.4.4 and 6.4.5).

use super::ast::{CharLiteral, Encoding, ExprKind, FloatLiteral, FloatSuffix, IntegerLiteral, StringLiteral};
use crate::diagnostic::{Diagnostic, Result};
use crate::preprocess::lexer::first_character;
use crate::preprocess::token::{Spellings, Token};

/// An [`ExprKind::Integer`] or an [`ExprKind::Float`].
pub(crate) fn number(token: &Token, spellings: &Spellings) -> Result<ExprKind> {
    let written = spellings.text(token.text);
    let mut text = written.to_ascii_lowercase();
    text.retain(|c| c != '\'');
    let (radix, body) = match text.split_at_checked(2) {
        Some(("0x", body)) => (16, body),
        Some(("0b", body)) => (2, body),
        _ => (10, &text[..]),
    };
    let after_digits = body.trim_start_matches(|c: char| c.is_digit(radix.max(10)));
    let digits = &body[..body.len() - after_digits.len()];
    let result = if radix != 2 && after_digits.starts_with(['.', if radix == 16 { 'p' } else { 'e' }]) {
        float(&text, radix, digits, after_digits).map(ExprKind::Float)
    } else if written.contains("lL") || written.contains("Ll") {
        Err("its suffix mixes `l` and `L`".into())
    } else {
        integer(digits, if radix == 10 && digits.starts_with('0') { 8 } else { radix }, after_digits)
            .map(ExprKind::Integer)
    };
    result.map_err(|why| Diagnostic::error(token.span, format!("`{written}` is not a valid number: {why}")))
}

fn integer(digits: &str, radix: u32, suffix: &str) -> std::result::Result<IntegerLiteral, String> {
    let (plain_suffix, imaginary) = without_imaginary(suffix);
    let (unsigned, longs) = match plain_suffix.as_str() {
        "" => (false, 0),
        "l" => (false, 1),
        "ll" => (false, 2),
        "u" => (true, 0),
        "ul" | "lu" => (true, 1),
        "ull" | "llu" => (true, 2),
        _ => return Err(format!("`{suffix}` is not a suffix of integers")),
    };
    match digits.chars().find(|digit| !digit.is_digit(radix)) {
        Some(digit) if radix == 8 => return Err(format!("a leading 0 makes it octal, which has no digit {digit}")),
        Some(digit) => return Err(format!("{digit} is not a binary digit")),
        None if digits.is_empty() => return Err("it has no digits".into()),
        None => {}
    }
    let value = u64::from_str_radix(digits, radix).map_err(|_| "it is too large for any integer type")?;
    Ok(IntegerLiteral { value, radix: radix as u8, unsigned, longs, imaginary })
}

/// `rest` is what follows `whole`, the digits before the point, in `text`.
fn float(text: &str, radix: u32, whole: &str, mut rest: &str) -> std::result::Result<FloatLiteral, String> {
    let mut has_digits = !whole.is_empty();
    if let Some(fraction) = rest.strip_prefix('.') {
        rest = fraction.trim_start_matches(|c: char| c.is_digit(radix));
        has_digits |= rest.len() < fraction.len();
    }
    if !has_digits {
        return Err("it has no digits".into());
    }
    if let Some(exponent) = rest.strip_prefix(if radix == 16 { 'p' } else { 'e' }) {
        let exponent = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        rest = exponent.trim_start_matches(|c: char| c.is_ascii_digit());
        if rest.len() == exponent.len() {
            return Err("its exponent has no digits".into());
        }
    } else if radix == 16 {
        return Err("a hexadecimal fraction needs an exponent, such as `p0`".into());
    }
    let (plain_suffix, imaginary) = without_imaginary(rest);
    let suffix = match plain_suffix.as_str() {
        "" | "d" | "f64" | "f32x" => FloatSuffix::Double,
        "f" | "f32" => FloatSuffix::Float,
        "l" | "w" | "f64x" => FloatSuffix::LongDouble,
        "q" | "f128" => FloatSuffix::Float128,
        "f16" | "df" | "dd" | "dl" => return Err(format!("the type of the suffix `{rest}` is not supported")),
        _ => return Err(format!("`{rest}` is not a suffix of floating constants")),
    };
    Ok(FloatLiteral { text: text[..text.len() - rest.len()].into(), suffix, imaginary })
}

fn without_imaginary(suffix: &str) -> (String, bool) {
    let plain = suffix.replacen(['i', 'j'], "", 1);
    let imaginary = plain.len() < suffix.len();
    (plain, imaginary)
}

pub(crate) fn character(token: &Token, spellings: &Spellings, warnings: &mut Vec<Diagnostic>) -> Result<CharLiteral> {
    let (encoding, text) = split_quoted(spellings.bytes(token.text));
    let mut units = Vec::new();
    decode(text, encoding, token, &mut units, warnings)?;
    if units.is_empty() {
        return Err(Diagnostic::error(token.span, "this character constant is empty"));
    }
    if units.len() > if encoding == Encoding::Plain { 4 } else { 1 } {
        let warning = Diagnostic::warning(token.span, "this character constant is too long for its type");
        warnings.push(warning.note("a string is written between double quotes"));
    }
    Ok(CharLiteral { units, encoding })
}

/// Concatenates adjacent string literals.
pub(crate) fn string(tokens: &[Token], spellings: &Spellings, warnings: &mut Vec<Diagnostic>) -> Result<StringLiteral> {
    let mut encoding = Encoding::Plain;
    for token in tokens {
        match split_quoted(spellings.bytes(token.text)).0 {
            Encoding::Plain => {}
            own if encoding == Encoding::Plain || encoding == own => encoding = own,
            _ => return Err(Diagnostic::error(token.span, "strings with different prefixes cannot be joined")),
        }
    }
    let mut units = Vec::new();
    for token in tokens {
        decode(split_quoted(spellings.bytes(token.text)).1, encoding, token, &mut units, warnings)?;
    }
    Ok(StringLiteral { units, encoding })
}

/// The encoding of a literal, and the text between its quotes.
fn split_quoted(literal: &[u8]) -> (Encoding, &[u8]) {
    match literal {
        [b'u', b'8', _, text @ .., _] => (Encoding::Utf8, text),
        [b'u', _, text @ .., _] => (Encoding::Utf16, text),
        [b'U', _, text @ .., _] => (Encoding::Utf32, text),
        [b'L', _, text @ .., _] => (Encoding::Wide, text),
        [_, text @ .., _] | text => (Encoding::Plain, text),
    }
}

fn decode(
    mut text: &[u8],
    encoding: Encoding,
    token: &Token,
    units: &mut Vec<u32>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<()> {
    let largest = match encoding {
        Encoding::Plain | Encoding::Utf8 => 0xFF,
        Encoding::Utf16 => 0xFFFF,
        Encoding::Utf32 | Encoding::Wide => u32::MAX,
    };
    let mut warn = |message: String| warnings.push(Diagnostic::warning(token.span, message));
    units.reserve(text.len());
    while let [first, rest @ ..] = text {
        let length = match (first, rest) {
            (b'\\', [b'u' | b'U', ..]) => {
                let message = "`\\u` needs 4, and `\\U` 8, hexadecimal digits that name a character";
                let (c, length) = first_character(text).ok_or_else(|| Diagnostic::error(token.span, message))?;
                encode(c, encoding, units);
                length
            }
            (b'\\', [escape @ (b'x' | b'0'..=b'7'), ..]) => {
                let (start, radix, most) = if *escape == b'x' { (2, 16, usize::MAX) } else { (1, 8, 3) };
                let digits = text[start..].iter().take(most).map_while(|&digit| char::from(digit).to_digit(radix));
                let (mut value, mut count, mut overflows) = (0, 0, false);
                for digit in digits {
                    let next = u64::from(value) * u64::from(radix) + u64::from(digit);
                    overflows |= next > largest.into();
                    (value, count) = (next as u32 & largest, count + 1);
                }
                if count == 0 {
                    return Err(Diagnostic::error(token.span, "`\\x` needs hexadecimal digits"));
                }
                if overflows {
                    warn("an escape sequence is too large for its character type".into());
                }
                units.push(value);
                start + count
            }
            (b'\\', [escape, ..]) => {
                units.push(u32::from(simple_escape(*escape).unwrap_or_else(|| {
                    warn(format!("unknown escape sequence `\\{}`", escape.escape_ascii()));
                    *escape
                })));
                2
            }
            _ if largest > 0xFF
                && let Some((c, length)) = first_character(text) =>
            {
                encode(c, encoding, units);
                length
            }
            // A narrow string keeps its bytes. In a wide one, a byte that is not UTF-8 counts as Latin-1.
            _ => {
                units.push((*first).into());
                1
            }
        };
        text = &text[length..];
    }
    Ok(())
}

fn simple_escape(letter: u8) -> Option<u8> {
    Some(match letter {
        b'a' => 0x07,
        b'b' => 0x08,
        b'e' | b'E' => 0x1B,
        b'f' => 0x0C,
        b'n' => b'\n',
        b'r' => b'\r',
        b't' => b'\t',
        b'v' => 0x0B,
        b'\\' | b'\'' | b'"' | b'?' => letter,
        _ => return None,
    })
}

fn encode(c: char, encoding: Encoding, units: &mut Vec<u32>) {
    match encoding {
        Encoding::Plain | Encoding::Utf8 => units.extend(c.encode_utf8(&mut [0; 4]).bytes().map(u32::from)),
        Encoding::Utf16 => units.extend(c.encode_utf16(&mut [0; 2]).iter().copied().map(u32::from)),
        Encoding::Utf32 | Encoding::Wide => units.push(c.into()),
    }
}
