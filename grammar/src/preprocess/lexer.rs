//! From a file's text to preprocessing tokens: translation phases 2 and 3.

use std::borrow::Cow;

use logos::{Lexer, Logos};

use super::token::{Kind, Spellings, Token};
use crate::diagnostic::{Diagnostic, Result};
use crate::source;
use crate::source::SourceFile;

/// The tokens of a file. The last one, and no other, is [`Kind::End`].
pub(super) fn lex(file: &SourceFile, spellings: &mut Spellings) -> Result<Vec<Token>> {
    let (text, splices) = remove_splices(file.text());
    let mut splices = splices.into_iter().peekable();
    let mut removed = 0;
    let mut original = |offset: usize| {
        while let Some(splice) = splices.next_if(|splice| splice.offset <= offset) {
            removed += splice.length;
        }
        offset + removed
    };

    let mut tokens = Vec::with_capacity(text.len() / 6);
    let (mut starts_line, mut spaced) = (true, false);
    let mut lexer = Kind::lexer(&text);
    while let Some(kind) = lexer.next() {
        match kind.unwrap_or(Kind::Stray) {
            Kind::Space => spaced = true,
            Kind::Newline => (starts_line, spaced) = (true, true),
            Kind::UnclosedComment => {
                let start = original(lexer.span().start);
                return Err(Diagnostic::error(file.span(start..start + 2), "this comment is never closed by `*/`"));
            }
            kind => {
                let span = file.span(original(lexer.span().start)..original(lexer.span().end - 1) + 1);
                let text = match lexer.slice() {
                    name if kind == Kind::Identifier && name.contains(&b'\\') => spellings.intern(&in_utf8(name)),
                    text => spellings.intern(text),
                };
                tokens.push(Token { kind, starts_line, spaced, text, span });
                (starts_line, spaced) = (false, false);
            }
        }
    }
    let end = file.text().trim_ascii_end().len();
    tokens.push(Token::end(file.span(end..end)));
    Ok(tokens)
}

/// The kind of `text`, if it is exactly one token.
pub(super) fn single_token(text: &[u8]) -> Option<Kind> {
    let mut lexer = Kind::lexer(text);
    let kind = lexer.next()?.ok()?;
    (lexer.remainder().is_empty() && !matches!(kind, Kind::Space | Kind::UnclosedComment)).then_some(kind)
}

/// A backslash and line end, `length` bytes in all, that stood before `offset` of the spliced text.
struct Splice {
    offset: usize,
    length: usize,
}

fn remove_splices(text: &[u8]) -> (Cow<'_, [u8]>, Vec<Splice>) {
    let (mut spliced, mut splices, mut copied) = (Vec::new(), Vec::new(), 0);
    for backslash in memchr::memchr_iter(b'\\', text) {
        // As in GCC, blanks that nobody can see do not spoil a splice.
        let blanks = text[backslash + 1..].iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
        if text.get(backslash + 1 + blanks) == Some(&b'\n') {
            spliced.extend_from_slice(&text[copied..backslash]);
            splices.push(Splice { offset: spliced.len(), length: blanks + 2 });
            copied = backslash + blanks + 2;
        }
    }
    if splices.is_empty() {
        return (Cow::Borrowed(text), splices);
    }
    spliced.extend_from_slice(&text[copied..]);
    (Cow::Owned(spliced), splices)
}

pub(super) fn line_comment(lexer: &mut Lexer<Kind>) {
    let rest = lexer.remainder();
    lexer.bump(memchr::memchr(b'\n', rest).unwrap_or(rest.len()));
}

pub(super) fn block_comment(lexer: &mut Lexer<Kind>) -> Kind {
    let rest = lexer.remainder();
    let Some(slash) = memchr::memchr_iter(b'/', rest).find(|&slash| rest[..slash].ends_with(b"*")) else {
        return Kind::UnclosedComment;
    };
    lexer.bump(slash + 1);
    Kind::Space
}

/// Reads the rest of a string or character constant.
pub(super) fn quoted(lexer: &mut Lexer<Kind>, quote: u8, kind: Kind) -> Kind {
    let rest = lexer.remainder();
    let (mut length, mut escaped) = (0, false);
    for &byte in rest.iter().take_while(|&&byte| byte != b'\n') {
        length += 1;
        if byte == quote && !escaped {
            lexer.bump(length);
            return kind;
        }
        escaped = byte == b'\\' && !escaped;
    }
    lexer.bump(length);
    Kind::Stray
}

/// Reads the rest of a preprocessing number (6.4.8), with C23's digit separators.
pub(super) fn number(lexer: &mut Lexer<Kind>) {
    loop {
        match *lexer.remainder() {
            [b'e' | b'E' | b'p' | b'P', b'+' | b'-', ..] => lexer.bump(2),
            [b'\'', next, ..] if next.is_ascii_alphanumeric() => lexer.bump(1),
            [next, ..] if next.is_ascii_alphanumeric() || matches!(next, b'.' | b'_') => lexer.bump(1),
            _ => return,
        }
    }
}

/// Reads on through the letters of an identifier that are not ASCII.
pub(super) fn identifier(lexer: &mut Lexer<Kind>) {
    while let Some((_, length)) = first_character(lexer.remainder()).filter(|&(c, _)| is_in_identifier(c)) {
        lexer.bump(length);
    }
}

/// Reads a token that starts with a backslash or outside ASCII.
pub(super) fn unusual(lexer: &mut Lexer<Kind>) -> Kind {
    match first_character(&lexer.source()[lexer.span().start..]) {
        Some((c, length)) if is_in_identifier(c) => {
            lexer.bump(length - 1);
            identifier(lexer);
            Kind::Identifier
        }
        Some((_, length)) if lexer.slice() != b"\\" => {
            lexer.bump(length - 1);
            Kind::Stray
        }
        _ => Kind::Stray,
    }
}

/// The character that starts `text`, in UTF-8 or as `\u` or `\U`, and its length in bytes.
pub(crate) fn first_character(text: &[u8]) -> Option<(char, usize)> {
    let digits = match *text {
        [b'\\', b'u', ..] => 4,
        [b'\\', b'U', ..] => 8,
        [byte @ 0..0x80, ..] => return Some((byte.into(), 1)),
        _ => {
            let c = text[..text.len().min(4)].utf8_chunks().next()?.valid().chars().next()?;
            return Some((c, c.len_utf8()));
        }
    };
    let mut hex = text.get(2..2 + digits)?.iter();
    let code = hex.try_fold(0, |code, &digit| Some(code << 4 | char::from(digit).to_digit(16)?))?;
    Some((char::from_u32(code)?, 2 + digits))
}

/// Annex D allows invisible characters too, but in practice those are pasted by mistake.
fn is_in_identifier(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '$' | '\u{B7}' | '\u{300}'..='\u{167F}' | '\u{10000}'..='\u{EFFFD}')
}

/// Spells an identifier without `\u`, so that both spellings of it are one name.
fn in_utf8(mut name: &[u8]) -> Vec<u8> {
    let mut text = String::new();
    while let Some((c, length)) = first_character(name) {
        text.push(c);
        name = &name[length..];
    }
    text.into_bytes()
}

/// Explains a [`Kind::Stray`] token.
pub(crate) fn stray(token: &Token, spellings: &Spellings) -> Diagnostic {
    let text = spellings.bytes(token.text);
    let error = |message: String| Diagnostic::error(token.span, message);
    if let Some(&quote) = text.iter().find(|byte| matches!(byte, b'"' | b'\'')) {
        let what = if quote == b'"' { "string" } else { "character constant" };
        return error(format!("this {what} has no closing `{}` on its line", char::from(quote)));
    }
    source::stray(token.span, first_character(text).map(|(c, _)| c).ok_or(text.first().copied().unwrap_or(0)))
}
