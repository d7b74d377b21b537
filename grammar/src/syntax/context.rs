//! What the grammar's actions and the feed of terminals share while one unit is parsed.
//!
//! A position is the index of a token, and a node covers the tokens `start..end`.

use std::cell::{Cell, RefCell};
use std::ops::Range;

use super::ast::{Attribute, Expr, Ident, Item, MAX_DEPTH, Name};
use super::feed::Feed;
use super::grammar::StartParser;
use super::scope::{Binding, Scopes};
use super::terminal::{Terminal, Word};
use crate::diagnostic::{Diagnostic, Result};
use crate::preprocess::token::{Kind, Spellings, SymbolMap, Token};
use crate::source::SourceMap;
use crate::span::Span;

/// The arguments of attributes are parsed on their own, so they have limits of their own.
const MAX_ATTRIBUTE_DEPTH: u32 = 100;
const MAX_ATTRIBUTE_NESTING: u32 = 4;

pub(super) type ParseError = lalrpop_util::ParseError<usize, Terminal, Diagnostic>;

/// The result of an action that can fail.
pub(super) type Action<T> = std::result::Result<T, ParseError>;

pub(super) enum Parsed {
    Unit(Vec<Item>),
    Expression(Box<Expr>),
}

pub(super) fn unbox<T>(list: impl IntoIterator<Item = Box<T>>) -> Vec<T> {
    list.into_iter().map(|item| *item).collect()
}

pub(super) struct Context<'a> {
    /// The last one is [`Kind::End`].
    pub tokens: &'a [Token],
    pub packing: &'a [(usize, Option<u32>)],
    pub spellings: &'a Spellings,
    pub sources: &'a SourceMap,
    pub words: &'a SymbolMap<Word>,
    pub names: RefCell<&'a mut SymbolMap<Name>>,
    pub warnings: RefCell<&'a mut Vec<Diagnostic>>,
    pub scopes: RefCell<Scopes>,
    /// Attributes with the tokens that they were read from, in order.
    pub unclaimed: RefCell<Vec<(Range<usize>, Vec<Attribute>)>>,
    /// The start and the depth of each finished node that has no parent yet, in order.
    pub depths: RefCell<Vec<(usize, u32)>>,
    pub attribute_nesting: Cell<u32>,
}

impl Context<'_> {
    pub fn parse_unit(&self) -> Result<Vec<Item>> {
        match self.parse(Terminal::StartUnit, 0..self.tokens.len() - 1)? {
            Parsed::Unit(items) => Ok(items),
            Parsed::Expression(_) => unreachable!("the first terminal asked for a unit"),
        }
    }

    /// Parses an argument of an attribute, in the middle of the parse of the unit.
    pub fn parse_expression(&self, tokens: Range<usize>) -> Result<Expr> {
        let nesting = self.attribute_nesting.get();
        if nesting == MAX_ATTRIBUTE_NESTING {
            let message = format!("attributes are nested more than {MAX_ATTRIBUTE_NESTING} deep");
            return Err(Diagnostic::error(self.tokens[tokens.start].span, message));
        }
        self.attribute_nesting.set(nesting + 1);
        let (depths, unclaimed) = (self.depths.take(), self.unclaimed.take());
        let parsed = self.parse(Terminal::StartExpression, tokens);
        self.depths.replace(depths);
        self.unclaimed.replace(unclaimed);
        self.attribute_nesting.set(nesting);
        match parsed? {
            Parsed::Expression(expression) => Ok(*expression),
            Parsed::Unit(_) => unreachable!("the first terminal asked for an expression"),
        }
    }

    fn parse(&self, start: Terminal, tokens: Range<usize>) -> Result<Parsed> {
        let end = tokens.end;
        StartParser::new().parse(self, Feed::new(self, start, tokens)).map_err(|error| self.explain(error, end))
    }

    pub fn kind(&self, index: usize) -> Kind {
        self.tokens.get(index).map_or(Kind::End, |token| token.kind)
    }

    pub fn word(&self, index: usize) -> Option<Word> {
        self.words.get(self.tokens.get(index)?.text).copied()
    }

    pub fn span(&self, start: usize, end: usize) -> Span {
        let first = self.tokens[start].span;
        if end <= start + 1 { first } else { self.sources.join(first, self.tokens[end - 1].span) }
    }

    pub fn ident(&self, index: usize) -> Ident {
        let Token { text, span, .. } = self.tokens[index];
        let mut names = self.names.borrow_mut();
        Ident { name: names.slot(text).get_or_insert_with(|| Name::new(&self.spellings.text(text))).clone(), span }
    }

    pub fn binding(&self, index: usize) -> Option<Binding> {
        self.scopes.borrow().get(self.tokens[index].text)
    }

    pub fn is_declared(&self, index: usize) -> bool {
        self.binding(index).is_some()
    }

    pub fn is_type(&self, index: usize) -> bool {
        self.binding(index).map_or_else(|| matches!(self.word(index), Some(Word::Type(_))), |binding| binding.is_type)
    }

    pub fn declare(&self, position: usize, is_type: bool) {
        self.scopes.borrow_mut().declare(Binding { name: self.tokens[position].text, is_type, position });
    }

    pub fn close_scope(&self, start: usize) -> Vec<Binding> {
        self.scopes.borrow_mut().close(start)
    }

    /// Records a new node above those inside `start..end`, and gives its span.
    pub fn node(&self, start: usize, end: usize) -> Action<Span> {
        self.nodes(start, end, 1)
    }

    /// Records a chain of new nodes. Refusing a deep tree as it grows means that none ever has to be dropped.
    pub fn nodes(&self, start: usize, end: usize, levels: usize) -> Action<Span> {
        let mut depths = self.depths.borrow_mut();
        let mut deepest = 0;
        while let Some((_, depth)) = depths.pop_if(|(child, _)| *child >= start) {
            deepest = deepest.max(depth);
        }
        let limit = if self.attribute_nesting.get() == 0 { MAX_DEPTH } else { MAX_ATTRIBUTE_DEPTH };
        let depth = deepest as usize + levels;
        if depth > limit as usize {
            let error =
                Diagnostic::error(self.tokens[start].span, format!("the code is nested more than {limit} deep"));
            return Err(error.note("each operator of a long chain, and each `else if`, counts as a level").into());
        }
        depths.push((start, depth as u32));
        Ok(self.span(start, end))
    }
}
