//! The Linux kernel's attributes `address_space(1)` and `force`. They qualify a type, so they become `$qualifiers`.

use std::ops::Range;

use super::context::Context;
use super::terminal::{Terminal, Word};
use crate::preprocess::token::Kind;
use crate::types::{FORCE, USER};

impl Context<'_> {
    /// The qualifier that the `__attribute__((...))` at `start` stands for, if any.
    pub fn attribute_as_qualifier(&self, start: usize) -> Option<&'static str> {
        let end = self.closing(start + 1..self.tokens.len())?;
        let text = |index: usize| self.spellings.bytes(self.tokens[index].text);
        let mut names = (start + 3..end).filter(|&index| index == start + 3 || self.kind(index - 1) == Kind::Comma);
        let is_user = |index| {
            matches!(text(index), b"address_space" | b"__address_space__")
                && matches!(text((index + 2).min(end)), b"1" | b"__user" | b"$user")
        };
        if names.clone().any(is_user) {
            return Some(USER);
        }
        names.any(|index| matches!(text(index), b"force" | b"__force__")).then_some(FORCE)
    }

    /// Whether a qualifier may stand between `previous` and `rest`. An attribute may stand in more places.
    pub fn takes_qualifier(&self, previous: Terminal, mut rest: Range<usize>) -> bool {
        while self.word(rest.start) == Some(Word::Attribute) {
            let Some(end) = self.closing(rest.start + 1..rest.end) else { return false };
            rest.start = end + 1;
        }
        if rest.is_empty() {
            return false;
        }
        let starts_type = match self.word(rest.start) {
            Some(Word::Keyword(keyword) | Word::Contextual(keyword)) => {
                use Terminal::{Basic, Const, Enum, Struct, Typeof, TypeofUnqual, Union, Volatile};
                matches!(keyword, Basic(_) | Const | Volatile | Struct | Union | Enum | Typeof | TypeofUnqual)
            }
            _ => self.tokens[rest.start].is_identifier() && self.is_type(rest.start),
        };
        match previous {
            Terminal::Struct | Terminal::Union | Terminal::Enum => false,
            Terminal::Token(Kind::Star)
            | Terminal::Basic(_)
            | Terminal::Const
            | Terminal::Volatile
            | Terminal::Restrict
            | Terminal::UserQualifier => true,
            Terminal::Token(Kind::OpenParen | Kind::Comma) => starts_type,
            _ => {
                let is_name = self.tokens[rest.start].is_identifier() && self.word(rest.start).is_none();
                starts_type || is_name || self.kind(rest.start) == Kind::Star
            }
        }
    }
}
