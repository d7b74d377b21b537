//! Syntax errors in plain words.

use super::context::{Context, ParseError};
use super::terminal::{Terminal, Word};
use crate::diagnostic::Diagnostic;
use crate::preprocess::token::{Kind, Token};
use crate::span::Span;

/// Standard types that people forget to include a header for.
const HEADERS_OF_TYPES: &[(&str, &str)] = &[
    ("stddef.h", "size_t ptrdiff_t wchar_t"),
    ("stdint.h", "int8_t int16_t int32_t int64_t uint8_t uint16_t uint32_t uint64_t intptr_t uintptr_t"),
    ("stdio.h", "FILE"),
    ("stdarg.h", "va_list"),
    ("setjmp.h", "jmp_buf"),
    ("time.h", "time_t clock_t"),
    ("sys/types.h", "ssize_t off_t"),
];

impl Context<'_> {
    /// `end` is the position at which the parser's input ended.
    pub fn explain(&self, error: ParseError, end: usize) -> Diagnostic {
        match error {
            ParseError::User { error } => error,
            ParseError::UnrecognizedToken { token: (at, Terminal::IsValue, _), .. } => self.unknown_type(at),
            ParseError::UnrecognizedToken { token: (at, Terminal::IsType, _), .. } => {
                let message = format!("expected a value, but {} names a type", self.describe(at));
                Diagnostic::error(self.tokens[at].span, message)
            }
            ParseError::UnrecognizedToken { token: (at, _, _), expected } => self.unexpected(at, &expected),
            ParseError::UnrecognizedEof { expected, .. } => self.unexpected(end, &expected),
            ParseError::ExtraToken { token: (at, _, _) } | ParseError::InvalidToken { location: at } => {
                self.unexpected(at, &[])
            }
        }
    }

    /// Explains a declarator that is followed by the token `at` and is not the head of a function.
    pub fn unfinished_declaration(&self, at: usize) -> Diagnostic {
        match self.mistaken_for_value(at) {
            Some(name) => self.unknown_type(name),
            None if self.kind(at) == Kind::OpenBrace => self.expected(at, "`=`, `;` or a list of parameters"),
            None => self.missing(at, "`;`"),
        }
    }

    /// `expected` holds the grammar's names of the terminals that could have stood at `at`.
    fn unexpected(&self, at: usize, expected: &[String]) -> Diagnostic {
        if let Some(name) = self.mistaken_for_value(at) {
            return self.unknown_type(name);
        }
        let expected: Vec<_> = expected.iter().map(|terminal| terminal.trim_matches('"')).collect();
        let may_be = |terminal: &str| expected.contains(&terminal);
        let closer = [";", ")", "]", "}", ":"].into_iter().find(|closer| may_be(closer));
        if self.kind(at) == Kind::End && may_be("}") {
            let error = self.missing(at, "`}`");
            return match self.unclosed_brace() {
                Some(open) => error.note_at(self.tokens[open].span, "this `{` is never closed"),
                None => error,
            };
        }
        match closer {
            _ if may_be("if") => self.expected(at, "a statement"),
            Some(";") if may_be("Number") && self.kind(at) == Kind::CloseBrace => self.missing(at, "`;`"),
            _ if may_be("Number") => self.expected(at, "an expression"),
            _ if may_be("_Static_assert") => self.expected(at, "a declaration"),
            Some(";") if may_be("Name") && !self.starts_line(at) => self.expected(at, "a name"),
            Some(")") if may_be("Name") && self.kind(at - 1) == Kind::OpenParen => {
                self.expected(at, "a parameter or `)`")
            }
            Some(closer) if closer != ";" && may_be(",") && !may_be("Name") && !self.ends_statement(at) => {
                self.expected(at, &format!("`,` or `{closer}`"))
            }
            Some(closer) => self.missing(at, &format!("`{closer}`")),
            None if may_be("BasicType") => self.expected(at, "a type"),
            None if may_be("Name") => self.expected(at, "a name"),
            None if may_be("(") && may_be("const") => self.expected(at, "`(`"),
            None if may_be("String") => self.expected(at, "a string"),
            None if may_be(",") => self.missing(at, "`,`"),
            None if (1..=4).contains(&expected.len()) => self.expected(at, &format!("`{}`", expected.join("` or `"))),
            None => Diagnostic::error(self.tokens[at].span, format!("unexpected {}", self.describe(at))),
        }
    }

    fn expected(&self, at: usize, what: &str) -> Diagnostic {
        Diagnostic::error(self.tokens[at].span, format!("expected {what}, found {}", self.describe(at)))
    }

    /// Points just after the token before `at`, where the missing one belongs.
    fn missing(&self, at: usize, what: &str) -> Diagnostic {
        let end = self.tokens[at.saturating_sub(1)].span.end;
        Diagnostic::error(Span { start: end, end }, format!("expected {what} before {}", self.describe(at)))
    }

    fn describe(&self, at: usize) -> String {
        match self.kind(at) {
            Kind::End => "the end of the file".into(),
            Kind::String => "a string".into(),
            _ => format!("`{}`", self.spellings.text(self.tokens[at].text)),
        }
    }

    fn starts_line(&self, at: usize) -> bool {
        let line = |index: usize| self.sources.location(self.tokens[index].span).map(|place| (place.file, place.line));
        at == 0 || line(at - 1) != line(at)
    }

    fn ends_statement(&self, at: usize) -> bool {
        matches!(self.kind(at), Kind::Semicolon | Kind::OpenBrace | Kind::CloseBrace | Kind::End)
    }

    fn unclosed_brace(&self) -> Option<usize> {
        let mut open = Vec::new();
        for (index, token) in self.tokens.iter().enumerate() {
            match token.kind {
                Kind::OpenBrace => open.push(index),
                Kind::CloseBrace => drop(open.pop()),
                _ => {}
            }
        }
        open.pop()
    }

    /// The position of an undeclared name that would explain an error at `at`, had it been a type.
    fn mistaken_for_value(&self, at: usize) -> Option<usize> {
        let is_keyword = |index: usize| matches!(self.word(index), Some(Word::Keyword(_)));
        let is_qualifier =
            |index: usize| matches!(self.word(index), Some(Word::Keyword(Terminal::Const | Terminal::Volatile)));
        let is_name = |index: usize| self.tokens[index].is_identifier() && !is_keyword(index);
        // Implicit `int` may just have declared it.
        let is_unknown = |index: usize| {
            is_name(index) && !self.is_type(index) && self.binding(index).is_none_or(|found| found.position == index)
        };
        let may_start_type = |index: usize| {
            let Some(before) = index.checked_sub(1) else { return true };
            is_qualifier(before)
                || matches!(self.word(before), Some(Word::Keyword(Terminal::Storage(_) | Terminal::Inline)))
                || matches!(self.kind(before), Kind::Semicolon | Kind::OpenBrace | Kind::CloseBrace | Kind::OpenParen)
        };
        let previous = at.checked_sub(1)?;
        let name = if self.kind(previous) == Kind::CloseParen {
            // `(T) x`, but not `f(a) x`
            let is_cast = previous >= 3 && self.kind(previous - 2) == Kind::OpenParen && !is_name(previous - 3);
            let starts_operand = is_name(at) || self.kind(at) == Kind::Number;
            (is_cast && starts_operand && !self.starts_line(at)).then(|| previous - 1)?
        } else if self.kind(previous) == Kind::Star {
            // `(T *)`
            (0..previous)
                .rfind(|&index| self.kind(index) != Kind::Star)
                .filter(|_| self.kind(at) == Kind::CloseParen)?
        } else {
            // `T x`, `T *x` or `T const x`
            (is_name(at) || is_qualifier(at) || self.kind(at) == Kind::Star).then_some(previous)?
        };
        (is_unknown(name) && may_start_type(name)).then_some(name)
    }

    fn unknown_type(&self, at: usize) -> Diagnostic {
        let token = &self.tokens[at];
        let name = self.spellings.text(token.text);
        if self.binding(at).is_some_and(|binding| binding.position != at) {
            return Diagnostic::error(token.span, format!("expected a type, but `{name}` does not name one here"));
        }
        let error = Diagnostic::error(token.span, format!("unknown type name `{name}`"));
        let is_tagged = |pair: &[Token]| {
            pair[1].text == token.text && matches!(self.spellings.bytes(pair[0].text), b"struct" | b"union" | b"enum")
        };
        if let Some(pair) = self.tokens[..at].windows(2).find(|pair| is_tagged(pair)) {
            return error.note(format!("write `{} {name}`", self.spellings.text(pair[0].text)));
        }
        match HEADERS_OF_TYPES.iter().find(|(_, types)| types.split(' ').any(|known| known == name)) {
            Some((header, _)) => error.note(format!("add `#include <{header}>`")),
            None => error,
        }
    }
}
