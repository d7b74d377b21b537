//! The concrete syntax, which `docs/calculi.md` gives as a grammar.

use std::rc::Rc;

use logos::Logos;
use rustc_hash::FxHashSet;
use tagc_grammar::diagnostic::{Diagnostic, Result};
use tagc_grammar::source::SourceFile;
use tagc_grammar::span::Span;
use tagc_grammar::suggest;

use super::syntax::{Term, TermKind, Type};
use crate::qualifiers::lattice::{Lattice, Qualifier};

#[derive(Logos, Clone, Copy, PartialEq)]
#[logos(skip r"[ \t\r\n\f]+|(#|//)[^\n]*|/\*([^*]|\*+[^*/])*\*+/")]
enum Kind {
    #[regex(r"\$?[A-Za-z_][A-Za-z0-9_']*")]
    Word,
    #[regex(r"-?[0-9]+")]
    Number,
    #[regex(r":=|->|[(){}:;,.=*\\λ→]")]
    Mark,
    End,
}

const KEYWORDS: [&str; 11] = ["let", "restrict", "in", "fun", "ref", "int", "annot", "check", "if", "then", "else"];

/// How deep terms and types may nest.
const DEEPEST: usize = 10_000;

#[derive(Clone, Copy)]
struct Token<'f> {
    kind: Kind,
    text: &'f str,
    span: Span,
}

struct Parser<'f> {
    /// The last stands for the end of the file.
    tokens: Vec<Token<'f>>,
    casts: FxHashSet<usize>,
    next: usize,
    depth: usize,
    lattice: &'f Lattice,
}

pub fn parse(file: &SourceFile, lattice: &Lattice) -> Result<Term> {
    let text = std::str::from_utf8(file.text())
        .map_err(|error| Diagnostic::error(file.span(error.valid_up_to()..error.valid_up_to()), "this is not UTF-8"))?;
    let mut tokens = Vec::new();
    for (kind, range) in Kind::lexer(text).spanned() {
        let span = file.span(range.clone());
        let kind = kind.map_err(|()| file.stray(range.start))?;
        let text = match &text[range] {
            "λ" | "\\" => "fun",
            "→" => "->",
            other => other,
        };
        tokens.push(Token { kind, text, span });
    }
    tokens.push(Token { kind: Kind::End, text: "", span: file.span(text.trim_end().len()..text.trim_end().len()) });
    let mut parser = Parser { casts: casts(&tokens), tokens, next: 0, depth: 0, lattice };
    let term = parser.term()?;
    if parser.peek(0).kind == Kind::End { Ok(term) } else { Err(parser.unexpected("the end of the file")) }
}

/// Where parentheses open that hold nothing but the words of a type.
fn casts(tokens: &[Token<'_>]) -> FxHashSet<usize> {
    let (mut open, mut casts) = (Vec::new(), FxHashSet::default());
    for (index, token) in tokens.iter().enumerate() {
        match token.text {
            "(" => open.push(index),
            ")" => casts.extend(open.pop()),
            "ref" | "int" | "->" => {}
            _ => open.clear(),
        }
    }
    casts
}

impl<'f> Parser<'f> {
    fn peek(&self, ahead: usize) -> Token<'f> {
        self.tokens[(self.next + ahead).min(self.tokens.len() - 1)]
    }

    fn accept(&mut self, text: &str) -> bool {
        let found = self.peek(0).text == text;
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.accept(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    fn unexpected(&self, expected: &str) -> Diagnostic {
        let Token { kind, text, span } = self.peek(0);
        let found = if kind == Kind::End { "the end of the file".to_owned() } else { format!("`{text}`") };
        Diagnostic::error(span, format!("expected {expected}, found {found}"))
    }

    fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > DEEPEST {
            Err(Diagnostic::error(self.peek(0).span, "this is nested too deeply"))
        } else {
            Ok(())
        }
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let depth = self.depth;
        self.descend()?;
        let parsed = parse(self)?;
        self.depth = depth;
        Ok(parsed)
    }

    /// A term that reaches from `start` to the last token that was read.
    fn since(&self, start: Span, kind: TermKind) -> Term {
        Term { kind, span: Span { end: self.tokens[self.next - 1].span.end, ..start } }
    }

    fn is_name(&self) -> bool {
        self.peek(0).kind == Kind::Word && !KEYWORDS.contains(&self.peek(0).text)
    }

    fn name(&mut self) -> Result<String> {
        if !self.is_name() {
            return Err(self.unexpected("a name"));
        }
        self.next += 1;
        Ok(self.tokens[self.next - 1].text.to_owned())
    }

    fn term(&mut self) -> Result<Term> {
        self.nested(|this| {
            let (start, first) = (this.peek(0).span, this.step()?);
            if !this.accept(";") {
                return Ok(first);
            }
            let rest = this.term()?;
            Ok(this.since(start, TermKind::Let(String::new(), first.into(), rest.into())))
        })
    }

    fn step(&mut self) -> Result<Term> {
        let Token { text, span: start, .. } = self.peek(0);
        let kind = if self.accept("let") || self.accept("restrict") {
            let name = self.name()?;
            self.expect("=")?;
            let value = self.term()?;
            self.expect("in")?;
            let binder = if text == "let" { TermKind::Let } else { TermKind::Restrict };
            binder(name, value.into(), self.term()?.into())
        } else if self.accept("fun") {
            let name = self.name()?;
            self.expect(":")?;
            let ty = self.ty()?;
            self.expect(".")?;
            TermKind::Function(name, ty, self.term()?.into())
        } else if self.accept("if") {
            let condition = self.term()?;
            self.expect("then")?;
            let then = self.term()?;
            self.expect("else")?;
            TermKind::If(condition.into(), then.into(), self.nested(Self::step)?.into())
        } else {
            let target = self.nested(Self::application)?;
            if !self.accept(":=") {
                return Ok(target);
            }
            TermKind::Assign(target.into(), self.nested(Self::step)?.into())
        };
        Ok(self.since(start, kind))
    }

    fn application(&mut self) -> Result<Term> {
        let (start, mut function) = (self.peek(0).span, self.operand()?);
        let starts_operand = |text| ["(", "{", "*", "ref", "annot", "check"].contains(&text);
        while self.is_name() || self.peek(0).kind == Kind::Number || starts_operand(self.peek(0).text) {
            self.descend()?;
            let argument = self.operand()?;
            function = self.since(start, TermKind::Apply(function.into(), argument.into()));
        }
        Ok(function)
    }

    fn operand(&mut self) -> Result<Term> {
        let Token { kind, text, span: start } = self.peek(0);
        let kind = if self.is_name() {
            TermKind::Variable(self.name()?)
        } else if kind == Kind::Number {
            self.next += 1;
            TermKind::Int(text.parse().map_err(|_| Diagnostic::error(start, "this number does not fit in 64 bits"))?)
        } else if self.accept("ref") {
            TermKind::Ref(self.nested(Self::operand)?.into())
        } else if self.accept("*") {
            TermKind::Deref(self.nested(Self::operand)?.into())
        } else if self.accept("annot") || self.accept("check") {
            self.expect("(")?;
            let value = self.term()?;
            self.expect(",")?;
            let qualifier = self.qualifier()?;
            self.expect(")")?;
            if text == "annot" {
                TermKind::Annot(value.into(), qualifier)
            } else {
                TermKind::Check(value.into(), qualifier)
            }
        } else if self.is_cast() {
            let ty = self.simple_type()?;
            TermKind::Cast(ty, self.nested(Self::operand)?.into())
        } else if self.accept("(") || self.accept("{") {
            let inner = self.term()?;
            self.expect(if text == "(" { ")" } else { "}" })?;
            return Ok(inner);
        } else {
            return Err(self.unexpected("a term"));
        };
        Ok(self.since(start, kind))
    }

    fn is_cast(&self) -> bool {
        self.casts.contains(&self.next)
    }

    fn qualifier(&mut self) -> Result<Qualifier> {
        let (span, written) = (self.peek(0).span, self.name()?);
        let name = written.trim_start_matches('$');
        self.lattice.find(name).ok_or_else(|| {
            let error = Diagnostic::error(span, format!("the qualifier `{written}` is not declared"));
            match suggest::closest(name, self.lattice.names()) {
                Some(other) => error.note(format!("did you mean `{other}`?")),
                None => error,
            }
        })
    }

    fn ty(&mut self) -> Result<Type> {
        let from = self.nested(Self::simple_type)?;
        Ok(if self.accept("->") { Type::Function(Rc::new(from), Rc::new(self.nested(Self::ty)?)) } else { from })
    }

    fn simple_type(&mut self) -> Result<Type> {
        if self.accept("int") {
            Ok(Type::Int)
        } else if self.accept("ref") {
            Ok(Type::Ref(Rc::new(self.nested(Self::simple_type)?)))
        } else if self.accept("(") {
            let inner = self.ty()?;
            self.expect(")").map(|()| inner)
        } else {
            Err(self.unexpected("a type"))
        }
    }
}
