//! Directives: telling them apart, conditional inclusion, `#include` and `#line`.

use super::files::{HeaderName, end_of_group};
use super::token::{Kind, Token};
use super::{Frame, Run};
use crate::diagnostic::{Diagnostic, Result};
use crate::span::Span;
use crate::syntax::ast::BinaryOp;
use crate::syntax::literal;

const MAX_INCLUDE_DEPTH: usize = 200;

/// An `#if` whose `#endif` is still to come.
pub(super) struct Conditional {
    span: Span,
    /// One of its groups has been chosen.
    taken: bool,
    seen_else: bool,
}

impl Run<'_> {
    /// Obeys the directive whose `#` is the file's next token.
    pub(super) fn directive(&mut self) -> Result<()> {
        let file = self.frame.file.clone();
        let rest = &file.tokens[self.frame.position + 1..];
        let whole_line = &rest[..rest.iter().take_while(|token| !token.starts_line).count()];
        self.frame.position += 1 + whole_line.len();
        let [name, line @ ..] = whole_line else { return Ok(()) };
        match self.spellings.bytes(name.text) {
            b"define" => self.define(name, line),
            b"undef" => {
                let undefined = self.macro_name(name, line)?;
                *self.macros.slot(undefined.text) = None;
                Ok(())
            }
            b"if" | b"ifdef" | b"ifndef" => {
                self.frame.conditionals.push(Conditional { span: name.span, taken: false, seen_else: false });
                self.group(name, line)
            }
            b"elif" | b"elifdef" | b"elifndef" | b"else" => self.group(name, line),
            b"endif" => self.frame.conditionals.pop().map(drop).ok_or_else(|| self.without_if(name)),
            b"include" => self.include(name, line, false),
            b"include_next" => self.include(name, line, true),
            b"line" => {
                let operands = self.expand_all(line, name.span)?;
                self.line_marker(&operands, line.last().unwrap_or(name).span)
            }
            _ if name.kind == Kind::Number => self.line_marker(whole_line, line.last().unwrap_or(name).span),
            b"error" => Err(Diagnostic::error(name.span, format!("#{}", self.spellings.join(whole_line)))),
            b"warning" => {
                self.warnings.push(Diagnostic::warning(name.span, format!("#{}", self.spellings.join(whole_line))));
                Ok(())
            }
            b"pragma" => self.pragma(line, name.span),
            b"ident" | b"sccs" => Ok(()),
            _ => Err(Diagnostic::error(name.span, format!("unknown directive `#{}`", self.spellings.text(name.text)))),
        }
    }

    /// Enters or skips the group of lines that a conditional directive starts.
    fn group(&mut self, name: &Token, line: &[Token]) -> Result<()> {
        let is_else = self.is(name, "else");
        let Some(mut conditional) = self.frame.conditionals.pop() else { return Err(self.without_if(name)) };
        if conditional.seen_else {
            let message = format!("`#{}` comes after `#else`", self.spellings.text(name.text));
            return Err(Diagnostic::error(name.span, message).note_at(conditional.span, "the conditional starts here"));
        }
        let chosen = !conditional.taken
            && match self.spellings.bytes(name.text) {
                b"if" | b"elif" => self.condition(name, line)?,
                b"ifdef" | b"elifdef" => self.macros.get(self.macro_name(name, line)?.text).is_some(),
                b"ifndef" | b"elifndef" => self.macros.get(self.macro_name(name, line)?.text).is_none(),
                _ => true,
            };
        conditional.taken |= chosen;
        conditional.seen_else = is_else;
        self.frame.conditionals.push(conditional);
        if !chosen {
            let rest = &self.frame.file.tokens[self.frame.position..];
            self.frame.position += end_of_group(rest, self.spellings).unwrap_or(rest.len() - 1);
        }
        Ok(())
    }

    fn without_if(&self, name: &Token) -> Diagnostic {
        Diagnostic::error(name.span, format!("`#{}` has no `#if`", self.spellings.text(name.text)))
    }

    pub(super) fn check_conditionals_closed(&self) -> Result<()> {
        match self.frame.conditionals.last() {
            Some(open) => Err(Diagnostic::error(open.span, "this conditional has no `#endif`")),
            None => Ok(()),
        }
    }

    fn include(&mut self, directive: &Token, line: &[Token], next: bool) -> Result<()> {
        let header = self.header_name(line, next, directive.span)?;
        let Some((file, origin)) = self.files.find(&header, &self.frame.origin, self.sources, self.spellings)? else {
            let error = Diagnostic::error(header.span, format!("cannot find the header `{}`", header.name));
            return Err(match header.quoted {
                true => error.note("if it is in another folder, name that folder with `-I`"),
                false => error.note("it is not among tagc's own headers; name its folder with `-I`"),
            });
        };
        if self.once.contains(&file.id) || file.guard.is_some_and(|guard| self.macros.get(guard).is_some()) {
            return Ok(());
        }
        if self.includers.len() == MAX_INCLUDE_DEPTH {
            let message = format!("`#include` is nested more than {MAX_INCLUDE_DEPTH} deep");
            return Err(Diagnostic::error(header.span, message).note("does a header include itself without a guard?"));
        }
        // Finding even an empty file takes about as long as reading a hundred tokens.
        self.charge(file.tokens.len() + 100, header.span)?;
        self.includers.push(std::mem::replace(&mut self.frame, Frame::new(file, origin)));
        Ok(())
    }

    /// Moves an error out of one of tagc's own headers, to the `#include` that led there.
    pub(super) fn at_users_include(&self, error: Diagnostic) -> Diagnostic {
        let includes = self.includers.iter().rev().filter_map(|frame| frame.file.tokens[..frame.position].split_last());
        let mut lines =
            includes.map(|(last, before)| match before.iter().rposition(|token| token.kind == Kind::Hash) {
                Some(hash) => self.sources.join(before[hash].span, last.span),
                None => last.span,
            });
        match lines.find(|&line| !self.sources.is_library(line)).filter(|_| self.sources.is_library(error.span)) {
            Some(line) => Diagnostic::error(line, error.message.trim_start_matches("#error ")),
            None => error,
        }
    }

    /// Reads `"name"`, `<name>`, or macros that expand to one of them.
    pub(super) fn header_name(&mut self, tokens: &[Token], next: bool, at: Span) -> Result<HeaderName> {
        const OPEN: Kind = Kind::Relation(BinaryOp::Lt);
        const CLOSE: Kind = Kind::Relation(BinaryOp::Gt);
        let span = tokens.iter().map(|token| token.span).reduce(|a, b| self.sources.join(a, b)).unwrap_or(at);
        let is_literal = tokens.first().is_some_and(|first| matches!(first.kind, Kind::String | OPEN));
        let tokens = if is_literal { tokens.to_vec() } else { self.expand_all(tokens, span)? };
        match &tokens[..] {
            [string, ..] if let Some(name) = self.unquoted(string) => {
                Ok(HeaderName { name: String::from_utf8_lossy(name).into_owned(), quoted: true, next, span })
            }
            [Token { kind: OPEN, .. }, rest @ ..] if let Some(close) = rest.iter().position(|t| t.kind == CLOSE) => {
                Ok(HeaderName { name: self.spellings.join(&rest[..close]), quoted: false, next, span })
            }
            _ => Err(Diagnostic::error(span, "expected a header's name, as `\"file.h\"` or `<file.h>`")),
        }
    }

    /// What stands between the quotes of a string without a prefix.
    pub(super) fn unquoted(&self, token: &Token) -> Option<&[u8]> {
        self.spellings.bytes(token.text).strip_prefix(b"\"")?.strip_suffix(b"\"").filter(|_| token.kind == Kind::String)
    }

    /// `#line 12 "file.c"`, or `# 12 "file.c" flags` in a preprocessed file. `last` is the directive's last token.
    fn line_marker(&mut self, operands: &[Token], last: Span) -> Result<()> {
        let Some(number) = operands.first().and_then(|number| self.spellings.text(number.text).parse().ok()) else {
            return Err(Diagnostic::error(operands.first().map_or(last, |token| token.span), "expected a line number"));
        };
        let name = match operands.get(1) {
            None => None,
            Some(name) if name.kind == Kind::String => {
                let name = literal::string(std::slice::from_ref(name), self.spellings, self.warnings)?;
                Some(name.to_string_lossy().as_str().into())
            }
            Some(other) => return Err(Diagnostic::error(other.span, "expected a file's name in quotes")),
        };
        self.sources.mark_next_line(self.frame.file.id, last.end, number, name);
        Ok(())
    }
}
