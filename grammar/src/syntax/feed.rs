//! Turns preprocessed tokens into the grammar's terminals.
//!
//! Whether a name is a type depends on reductions that the parser makes only after it has seen that name. So a name
//! is two terminals: `Name`, which lets those reductions happen, and then `IsType` or `IsValue`, which is decided
//! when the parser asks for it (Jourdan and Pottier, "A Simple, Possibly Correct LR Parser for C11").

use std::ops::Range;

use super::context::Context;
use super::terminal::{Terminal, Word};
use crate::diagnostic::Result;
use crate::preprocess::lexer::stray;
use crate::preprocess::token::Kind;

pub(super) struct Feed<'c, 'a> {
    cx: &'c Context<'a>,
    /// The indices of the tokens still to read.
    rest: Range<usize>,
    /// The last terminal given.
    previous: Option<Terminal>,
    start: Terminal,
}

impl<'c, 'a> Feed<'c, 'a> {
    pub fn new(cx: &'c Context<'a>, start: Terminal, tokens: Range<usize>) -> Self {
        Self { cx, rest: tokens, previous: None, start }
    }

    fn read(&mut self) -> Result<Option<(usize, Terminal, usize)>> {
        let after = self.rest.start;
        match self.previous {
            None => return Ok(Some((after, self.start, after))),
            Some(Terminal::Name) => {
                let class = if self.cx.is_type(after - 1) { Terminal::IsType } else { Terminal::IsValue };
                return Ok(Some((after - 1, class, after)));
            }
            Some(_) => {}
        }
        let mut attributes = Vec::new();
        while let Some(index) = self.rest.next() {
            let token = &self.cx.tokens[index];
            let terminal = match (token.kind, self.cx.word(index)) {
                (_, Some(Word::Extension)) => continue,
                (_, Some(Word::Attribute)) => {
                    self.rest.start = self.cx.gnu_attributes(index..self.rest.end, &mut attributes)?;
                    if self.cx.attribute_as_qualifier(index).is_none()
                        || !self.previous.is_some_and(|previous| self.cx.takes_qualifier(previous, self.rest.clone()))
                    {
                        continue;
                    }
                    self.cx.leave_attributes(after..index, attributes);
                    return Ok(Some((index, Terminal::UserQualifier, self.rest.start)));
                }
                (Kind::OpenBracket, _) if self.cx.kind(index + 1) == Kind::OpenBracket => {
                    self.rest.start = self.cx.standard_attributes(index..self.rest.end, &mut attributes)?;
                    continue;
                }
                (_, Some(Word::Keyword(Terminal::Atomic))) if self.cx.kind(index + 1) == Kind::OpenParen => {
                    Terminal::AtomicOf
                }
                (_, Some(Word::Keyword(keyword))) => keyword,
                (_, Some(Word::Contextual(keyword))) if self.is_keyword_here(keyword, index) => keyword,
                (Kind::Identifier | Kind::Painted, _) => match self.cx.spellings.bytes(token.text) {
                    [b'$', _, ..] => Terminal::UserQualifier,
                    _ => Terminal::Name,
                },
                (Kind::Stray, _) => return Err(stray(token, self.cx.spellings)),
                (kind, _) => Terminal::Token(kind),
            };
            self.cx.leave_attributes(after..index, attributes);
            return Ok(Some((index, terminal, index + 1)));
        }
        Ok(None)
    }

    /// A contextual keyword is a name where the program has declared it, is declaring it, or can mean nothing else.
    fn is_keyword_here(&self, keyword: Terminal, index: usize) -> bool {
        let cx = self.cx;
        if cx.is_declared(index) || matches!(self.previous, Some(Terminal::Token(Kind::Dot | Kind::Arrow))) {
            return false;
        }
        let is_call = cx.kind(index + 1) == Kind::OpenParen;
        let follows_type = matches!(self.previous, Some(Terminal::Basic(_) | Terminal::IsType | Terminal::IsValue));
        match keyword {
            Terminal::Asm if is_call => cx.kind(index + 2) == Kind::String,
            Terminal::Asm => {
                matches!(
                    cx.word(index + 1),
                    Some(Word::Keyword(Terminal::Volatile | Terminal::Inline | Terminal::Goto))
                )
            }
            Terminal::Storage(_) => cx.tokens[index + 1].is_identifier(),
            Terminal::Alignas if is_call && follows_type => {
                // `int alignas(8) x;` or `int alignas(int n);`. The search is short, to keep parsing linear.
                let close = cx.closing(index + 1..cx.tokens.len().min(index + 200));
                close.is_none_or(|close| !matches!(cx.kind(close + 1), Kind::Semicolon | Kind::Comma | Kind::OpenBrace))
            }
            Terminal::Alignof => is_call && !follows_type,
            _ => is_call && !follows_type && self.previous != Some(Terminal::Token(Kind::Star)),
        }
    }
}

impl Iterator for Feed<'_, '_> {
    type Item = Result<(usize, Terminal, usize)>;

    fn next(&mut self) -> Option<Self::Item> {
        let item = self.read().transpose()?;
        if let Ok((_, terminal, _)) = item {
            self.previous = Some(terminal);
        }
        Some(item)
    }
}
