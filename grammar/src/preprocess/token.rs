//! Preprocessing tokens (C17 6.4) and the table of their spellings.

use std::borrow::Cow;
use std::rc::Rc;

use logos::Logos;
use rustc_hash::FxHashMap;

use super::lexer::{block_comment, identifier, line_comment, number, quoted, unusual};
use crate::span::Span;
use crate::syntax::ast::BinaryOp;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    pub starts_line: bool,
    /// White space comes before it.
    pub spaced: bool,
    pub text: Symbol,
    pub span: Span,
}

/// Operators of one precedence share a kind, which keeps the parser's tables small.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(source = [u8])]
pub(crate) enum Kind {
    #[regex(b"[A-Za-z_$][A-Za-z0-9_$]*", identifier)]
    #[regex(br"(?-u:[\\\x80-\xFF])", unusual)]
    Identifier,
    #[regex(br"\.?[0-9]", number)]
    Number,
    #[regex(b"(L|u|U|u8)?'", |lexer| quoted(lexer, b'\'', Kind::Char))]
    Char,
    #[regex(b"(L|u|U|u8)?\"", |lexer| quoted(lexer, b'"', Kind::String))]
    String,

    #[token(b"(")]
    OpenParen,
    #[token(b")")]
    CloseParen,
    #[token(b"[")]
    #[token(b"<:")]
    OpenBracket,
    #[token(b"]")]
    #[token(b":>")]
    CloseBracket,
    #[token(b"{")]
    #[token(b"<%")]
    OpenBrace,
    #[token(b"}")]
    #[token(b"%>")]
    CloseBrace,
    #[token(b"#")]
    #[token(b"%:")]
    Hash,
    #[token(b"##")]
    #[token(b"%:%:")]
    HashHash,
    #[token(b".")]
    Dot,
    #[token(b"...")]
    Ellipsis,
    #[token(b"->")]
    Arrow,
    #[token(b",")]
    Comma,
    #[token(b";")]
    Semicolon,
    #[token(b":")]
    Colon,
    #[token(b"?")]
    Question,
    #[token(b"++")]
    Increment,
    #[token(b"--")]
    Decrement,
    #[token(b"~")]
    Tilde,
    #[token(b"!")]
    Bang,
    #[token(b"*")]
    Star,
    #[token(b"/", |_| BinaryOp::Div)]
    #[token(b"%", |_| BinaryOp::Rem)]
    Division(BinaryOp),
    #[token(b"+")]
    Plus,
    #[token(b"-")]
    Minus,
    #[token(b"<<", |_| BinaryOp::Shl)]
    #[token(b">>", |_| BinaryOp::Shr)]
    Shift(BinaryOp),
    #[token(b"<", |_| BinaryOp::Lt)]
    #[token(b">", |_| BinaryOp::Gt)]
    #[token(b"<=", |_| BinaryOp::Le)]
    #[token(b">=", |_| BinaryOp::Ge)]
    Relation(BinaryOp),
    #[token(b"==", |_| BinaryOp::Eq)]
    #[token(b"!=", |_| BinaryOp::Ne)]
    Equality(BinaryOp),
    #[token(b"&")]
    Ampersand,
    #[token(b"^")]
    Caret,
    #[token(b"|")]
    Bar,
    #[token(b"&&")]
    AndAnd,
    #[token(b"||")]
    OrOr,
    #[token(b"=")]
    Assign,
    #[token(b"*=", |_| BinaryOp::Mul)]
    #[token(b"/=", |_| BinaryOp::Div)]
    #[token(b"%=", |_| BinaryOp::Rem)]
    #[token(b"+=", |_| BinaryOp::Add)]
    #[token(b"-=", |_| BinaryOp::Sub)]
    #[token(b"<<=", |_| BinaryOp::Shl)]
    #[token(b">>=", |_| BinaryOp::Shr)]
    #[token(b"&=", |_| BinaryOp::BitAnd)]
    #[token(b"^=", |_| BinaryOp::BitXor)]
    #[token(b"|=", |_| BinaryOp::BitOr)]
    CompoundAssign(BinaryOp),

    /// White space or a comment. Like the next two, it never leaves the lexer.
    #[regex(br"[ \t\x0B\x0C]+")]
    #[token(b"//", line_comment)]
    #[token(b"/*", block_comment)]
    Space,
    #[token(b"\n")]
    Newline,
    UnclosedComment,

    /// An identifier that named a macro during that macro's own expansion, and so is never expanded (6.10.3.4).
    Painted,
    /// A character that starts no token, or a quote that is not closed. It is an error only if it reaches the parser.
    Stray,
    /// The end of a file, of a directive or of a macro's argument.
    End,
}

impl Kind {
    /// The precedence of an infix operator, and its operation if it always evaluates and uses both operands.
    pub fn infix(self) -> Option<(u8, Option<BinaryOp>)> {
        Some(match self {
            Self::Comma => (0, None),
            Self::Question => (1, None),
            Self::OrOr => (2, None),
            Self::AndAnd => (3, None),
            Self::Bar => (4, Some(BinaryOp::BitOr)),
            Self::Caret => (5, Some(BinaryOp::BitXor)),
            Self::Ampersand => (6, Some(BinaryOp::BitAnd)),
            Self::Equality(op) => (7, Some(op)),
            Self::Relation(op) => (8, Some(op)),
            Self::Shift(op) => (9, Some(op)),
            Self::Plus => (10, Some(BinaryOp::Add)),
            Self::Minus => (10, Some(BinaryOp::Sub)),
            Self::Star => (11, Some(BinaryOp::Mul)),
            Self::Division(op) => (11, Some(op)),
            _ => return None,
        })
    }
}

impl Token {
    pub fn is_identifier(&self) -> bool {
        matches!(self.kind, Kind::Identifier | Kind::Painted)
    }

    pub fn end(span: Span) -> Self {
        Self { kind: Kind::End, starts_line: true, spaced: false, text: Symbol::default(), span }
    }
}

/// An index into [`Spellings`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Symbol(u32);

/// Holds each distinct spelling once.
pub(crate) struct Spellings {
    /// The first 256 are the single bytes, which most tokens are; they need no hashing.
    texts: Vec<Rc<[u8]>>,
    symbols: FxHashMap<Rc<[u8]>, Symbol>,
}

impl Spellings {
    pub fn new() -> Self {
        Self { texts: (0..=u8::MAX).map(|byte| Rc::from([byte])).collect(), symbols: FxHashMap::default() }
    }

    pub fn intern(&mut self, text: &[u8]) -> Symbol {
        if let [byte] = *text {
            return Symbol(byte.into());
        }
        if let Some(&symbol) = self.symbols.get(text) {
            return symbol;
        }
        let (symbol, text) = (Symbol(self.texts.len() as u32), Rc::<[u8]>::from(text));
        self.texts.push(text.clone());
        self.symbols.insert(text, symbol);
        symbol
    }

    pub fn bytes(&self, symbol: Symbol) -> &[u8] {
        &self.texts[symbol.0 as usize]
    }

    pub fn text(&self, symbol: Symbol) -> Cow<'_, str> {
        String::from_utf8_lossy(self.bytes(symbol))
    }

    /// The tokens as text, with one space wherever they had any.
    pub fn join(&self, tokens: &[Token]) -> String {
        let mut text = String::new();
        for token in tokens {
            if token.spaced && !text.is_empty() {
                text.push(' ');
            }
            text += &self.text(token.text);
        }
        text
    }
}

/// A map whose keys are symbols, as a vector.
#[derive(Clone)]
pub(crate) struct SymbolMap<T>(Vec<Option<T>>);

impl<T> Default for SymbolMap<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> SymbolMap<T> {
    pub fn get(&self, symbol: Symbol) -> Option<&T> {
        self.0.get(symbol.0 as usize)?.as_ref()
    }

    pub fn slot(&mut self, symbol: Symbol) -> &mut Option<T> {
        let index = symbol.0 as usize;
        if index >= self.0.len() {
            self.0.resize_with(index + 1, || None);
        }
        &mut self.0[index]
    }
}
