//! `__attribute__((...))` and `[[...]]`.
//!
//! GCC takes attributes in so many places that no LR grammar holds them. They are read before the parser sees them
//! and left between two tokens; the first specifier list, declarator or struct around that place claims them.

use std::ops::Range;

use super::ast::{Attribute, Expr, ExprKind};
use super::context::Context;
use crate::diagnostic::{Diagnostic, Result};
use crate::preprocess::token::Kind;

impl Context<'_> {
    /// Reads the `__attribute__((...))` that starts `tokens`, and gives the index after it.
    pub fn gnu_attributes(&self, tokens: Range<usize>, into: &mut Vec<Attribute>) -> Result<usize> {
        let list = self.doubly_enclosed(tokens.start + 1..tokens.end, Kind::OpenParen, Kind::CloseParen);
        let message = "expected `((` and a matching `))` after `__attribute__`";
        self.attribute_list(list.ok_or_else(|| Diagnostic::error(self.tokens[tokens.start].span, message))?, into)
    }

    /// Reads the `[[...]]` that starts `tokens`, and gives the index after it.
    pub fn standard_attributes(&self, tokens: Range<usize>, into: &mut Vec<Attribute>) -> Result<usize> {
        let list = self.doubly_enclosed(tokens.clone(), Kind::OpenBracket, Kind::CloseBracket);
        let unclosed =
            || Diagnostic::error(self.span(tokens.start, tokens.start + 2), "this `[[` has no matching `]]`");
        self.attribute_list(list.ok_or_else(unclosed)?, into)
    }

    /// Leaves attributes, which were read from these tokens, for a node to claim.
    pub fn leave_attributes(&self, tokens: Range<usize>, attributes: Vec<Attribute>) {
        if !attributes.is_empty() {
            self.unclaimed.borrow_mut().push((tokens, attributes));
        }
    }

    /// Takes the attributes that stand among, just before or just after the tokens `start..end`.
    pub fn claim_attributes(&self, start: usize, end: usize) -> Vec<Attribute> {
        let mut unclaimed = self.unclaimed.borrow_mut();
        let first = unclaimed.partition_point(|(tokens, _)| tokens.end < start);
        let count = unclaimed[first..].partition_point(|(tokens, _)| tokens.start <= end);
        unclaimed.drain(first..first + count).flat_map(|(_, attributes)| attributes).collect()
    }

    /// The index of the bracket that closes the one that starts `tokens`.
    pub fn closing(&self, mut tokens: Range<usize>) -> Option<usize> {
        let mut depth = 0;
        tokens.find(|&index| {
            depth += nesting(self.kind(index));
            depth == 0
        })
    }

    fn doubly_enclosed(&self, tokens: Range<usize>, open: Kind, close: Kind) -> Option<Range<usize>> {
        let start = tokens.start;
        let inner = self.closing(start + 1..tokens.end)?;
        let found = [start, start + 1, inner, inner + 1].map(|index| self.kind(index));
        (found == [open, open, close, close] && inner + 1 < tokens.end).then_some(start + 2..inner)
    }

    fn split_at_commas(&self, tokens: Range<usize>) -> Vec<Range<usize>> {
        let (mut pieces, mut start, mut depth) = (Vec::new(), tokens.start, 0);
        for index in tokens.clone() {
            depth += nesting(self.kind(index));
            if depth == 0 && self.kind(index) == Kind::Comma {
                pieces.push(start..index);
                start = index + 1;
            }
        }
        if !tokens.is_empty() {
            pieces.push(start..tokens.end);
        }
        pieces
    }

    fn attribute_list(&self, list: Range<usize>, into: &mut Vec<Attribute>) -> Result<usize> {
        for tokens in self.split_at_commas(list.clone()) {
            if !tokens.is_empty() {
                into.extend(self.attribute(tokens)?);
            }
        }
        Ok(list.end + 2)
    }

    /// `None` for an attribute of another compiler, whose arguments may be any tokens.
    fn attribute(&self, tokens: Range<usize>) -> Result<Option<Attribute>> {
        let span = self.span(tokens.start, tokens.end);
        let mut name = tokens.start;
        if self.kind(name + 1) == Kind::Colon && self.kind(name + 2) == Kind::Colon {
            if bare(self.ident(name).name.as_str()) != "gnu" {
                return Ok(None);
            }
            name += 3;
        }
        let has_arguments = self.kind(name + 1) == Kind::OpenParen;
        let last = if has_arguments { self.closing(name + 1..tokens.end) } else { Some(name) };
        if !self.tokens[name].is_identifier() || last != Some(tokens.end - 1) {
            return Err(Diagnostic::error(span, "expected an attribute: a name, with any arguments in parentheses"));
        }
        let arguments = if has_arguments { self.split_at_commas(name + 2..tokens.end - 1) } else { Vec::new() };
        let arguments = arguments.into_iter().map(|tokens| self.attribute_argument(tokens)).collect::<Result<_>>()?;
        Ok(Some(Attribute { name: bare(self.ident(name).name.as_str()).into(), arguments, span }))
    }

    fn attribute_argument(&self, tokens: Range<usize>) -> Result<Expr> {
        if tokens.len() == 1 && self.tokens[tokens.start].is_identifier() {
            let word = self.ident(tokens.start);
            return Ok(Expr { kind: ExprKind::Ident(word.name), span: word.span });
        }
        self.parse_expression(tokens)
    }
}

fn nesting(kind: Kind) -> isize {
    match kind {
        Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace => 1,
        Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace => -1,
        _ => 0,
    }
}

fn bare(name: &str) -> &str {
    name.strip_prefix("__").and_then(|name| name.strip_suffix("__")).unwrap_or(name)
}
