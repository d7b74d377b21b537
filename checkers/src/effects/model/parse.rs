//! Reads a model, in the notation of the paper's chapter 4 or in that of its reports.

use std::ops::Range;
use std::sync::Arc;

use logos::Logos;
use tagc_grammar::diagnostic::{Diagnostic, Result};
use tagc_grammar::source::SourceFile;
use tagc_grammar::suggest;

use super::{Entry, Model};
use crate::effects::term::names::*;
use crate::effects::term::{Term, quoted};

const DEEPEST: usize = 256;

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(source = [u8])]
enum Token {
    #[regex(b"[A-Za-z_\x80-\xff]")]
    Word,
    #[regex(b"-?[0-9]+")]
    Number,
    #[token(b"\"")]
    Text,
    #[token(b"...")]
    Dots,
    #[regex(b"[$:,(){}\\[\\]/]")]
    Mark,
    #[regex(b"[ \t\n\x0c]")]
    Space,
    #[token(b"//")]
    LineComment,
    #[token(b"/*")]
    Comment,
    End,
}

/// The lexer finds where each token starts, and loops find where the long ones end: its own would recurse.
fn tokens(file: &SourceFile) -> Result<Vec<(Token, Range<usize>)>> {
    let (mut lexer, mut tokens) = (Token::lexer(file.text()), Vec::new());
    while let Some(token) = lexer.next() {
        let error = |message| Diagnostic::error(file.span(lexer.span()), message);
        let token = token.map_err(|()| error("this character has no place in a model"))?;
        let rest = lexer.remainder();
        let length = match token {
            Token::Word => {
                let continues = |byte: &&u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..);
                rest.iter().take_while(continues).count()
            }
            Token::LineComment => rest.iter().take_while(|&&byte| byte != b'\n').count(),
            Token::Comment => {
                2 + rest.windows(2).position(|pair| pair == b"*/").ok_or_else(|| error("this comment never ends"))?
            }
            Token::Text => 1 + closing_quote(rest).ok_or_else(|| error("this string does not end on its line"))?,
            _ => 0,
        };
        lexer.bump(length);
        if !matches!(token, Token::Space | Token::LineComment | Token::Comment) {
            tokens.push((token, lexer.span()));
        }
    }
    let end = tokens.last().map_or(0, |(_, range)| range.end);
    tokens.push((Token::End, end..end));
    Ok(tokens)
}

fn closing_quote(text: &[u8]) -> Option<usize> {
    let mut at = 0;
    loop {
        match text.get(at)? {
            b'"' => return Some(at),
            b'\n' => return None,
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}

pub(super) fn model(file: &SourceFile) -> Result<Model> {
    let mut parser = Parser { file, tokens: tokens(file)?, at: 0, model: Model::default(), uses: Vec::new() };
    while parser.peek(0).0 != Token::End {
        parser.declaration()?;
    }
    Ok(parser.model)
}

struct Parser<'f> {
    file: &'f SourceFile,
    tokens: Vec<(Token, Range<usize>)>,
    at: usize,
    model: Model,
    /// The identifiers in the terms of this declaration, each with its token.
    uses: Vec<(Arc<str>, usize)>,
}

/// What the identifiers of one function stand for.
type Scope = rustc_hash::FxHashMap<Arc<str>, Term>;

impl<'f> Parser<'f> {
    fn peek(&self, ahead: usize) -> (Token, &'f [u8]) {
        let (token, range) = &self.tokens[(self.at + ahead).min(self.tokens.len() - 1)];
        (*token, &self.file.text()[range.clone()])
    }

    fn error(&self, at: usize, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(self.file.span(self.tokens[at].1.clone()), message)
    }

    fn expected<T>(&self, what: &str) -> Result<T> {
        let ending = if self.peek(0).0 == Token::End { ", but the model ends here" } else { "" };
        Err(self.error(self.at, format!("expected {what}{ending}")))
    }

    /// Keywords may be written in either case.
    fn eat(&mut self, spelling: &str) -> bool {
        let found = self.peek(0).1.eq_ignore_ascii_case(spelling.as_bytes());
        self.at += usize::from(found);
        found
    }

    fn require(&mut self, spelling: &str) -> Result<()> {
        if self.eat(spelling) { Ok(()) } else { self.expected(&format!("`{spelling}`")) }
    }

    /// A word, or any name in quotes.
    fn name(&mut self, what: &str) -> Result<Arc<str>> {
        match self.peek(0) {
            (Token::Text, _) => Ok(String::from_utf8_lossy(&self.string()?).into()),
            (Token::Word | Token::Dots, word) => {
                self.at += 1;
                Ok(String::from_utf8_lossy(word).into())
            }
            _ => self.expected(what),
        }
    }

    fn string(&mut self) -> Result<Vec<u8>> {
        let spelling = self.peek(0).1;
        let (mut rest, mut bytes) = (&spelling[1..spelling.len() - 1], Vec::new());
        let digit = |byte: &u8| char::from(*byte).to_digit(16);
        while !rest.is_empty() {
            let (byte, length) = match rest {
                [b'\\', b'n', ..] => (b'\n', 2),
                [b'\\', b't', ..] => (b'\t', 2),
                [b'\\', byte @ (b'"' | b'\\'), ..] => (*byte, 2),
                [b'\\', b'x', high, low, ..] if let (Some(high), Some(low)) = (digit(high), digit(low)) => {
                    ((high * 16 + low) as u8, 4)
                }
                [b'\\', ..] => return Err(self.error(self.at, r#"the escapes are `\\`, `\"`, `\n`, `\t` and `\xHH`"#)),
                _ => (rest[0], 1),
            };
            bytes.push(byte);
            rest = &rest[length..];
        }
        self.at += 1;
        Ok(bytes)
    }

    fn declaration(&mut self) -> Result<()> {
        let mut prefix = |word| matches!(self.peek(1).0, Token::Word | Token::Text) && self.eat(word);
        let (is_static, is_announced) = (prefix("static"), prefix("function"));
        let mut names = vec![self.name("the name of a function or a variable")?];
        while self.eat(",") {
            names.push(self.name("a name")?);
        }
        self.require(":")?;
        if is_announced || self.eat("function") {
            let entry = Arc::new(self.function()?);
            // No other file can call a static function.
            let names = names.iter().filter(|_| !is_static);
            self.model.functions.extend(names.map(|name| (name.to_string(), Arc::clone(&entry))));
        } else {
            let term = self.term(0)?;
            self.check_uses(&Scope::default())?;
            self.model.variables.extend(names.iter().map(|name| (name.to_string(), term.clone())));
        }
        Ok(())
    }

    fn function(&mut self) -> Result<Entry> {
        let mut entry = Entry { named: 0, outputs: Vec::new(), effects: Vec::new(), result: Term::Top };
        let (mut scope, mut has_result) = (Scope::default(), false);
        while !self.eat("end") {
            let start = self.at;
            if self.eat("effect") {
                self.require(":")?;
                entry.effects.push(match self.term(0)? {
                    effect @ Term::Made(..) => effect,
                    Term::Top => Term::plain(UNKNOWN, []),
                    _ => return Err(self.error(start + 2, "an effect is a constructor, such as `\"Execute\"($\"x\")`")),
                });
            } else if self.eat("return") {
                if std::mem::replace(&mut has_result, true) {
                    return Err(self.error(start, "this function has a `return` already"));
                }
                self.require(":")?;
                entry.result = self.term(0)?;
            } else {
                self.parameter(&mut entry, &mut scope)?;
            }
        }
        self.check_uses(&scope)?;
        let outputs = entry.outputs.iter_mut().map(|(_, term)| term);
        for term in outputs.chain(&mut entry.effects).chain([&mut entry.result]) {
            *term = resolve(term, &scope);
        }
        Ok(entry)
    }

    fn parameter(&mut self, entry: &mut Entry, scope: &mut Scope) -> Result<()> {
        let is_input = self.eat("in") || self.eat("input");
        let is_output = match is_input {
            true => self.eat("/") && (self.eat("output") || self.require("out").map(|()| true)?),
            false => self.eat("out") || self.eat("output") || self.eat("inout"),
        };
        if !is_input && !is_output {
            return self.expected("`in`, `out`, `inout`, `effect`, `return` or `end`");
        }
        if self.peek(1).1 != b":" {
            self.eat("arg");
        }
        let (start, name) = (self.at, self.name("the name of a parameter")?);
        if scope.contains_key("...") {
            return Err(self.error(start, "`...` must be the last parameter"));
        }
        let argument = if &*name == "..." { Term::Rest } else { Term::Argument(entry.named) };
        entry.named += usize::from(argument != Term::Rest);
        self.bind(scope, name, argument.clone(), start)?;
        self.require(":")?;
        let (start, known) = (self.at, self.uses.len());
        let term = self.term(0)?;
        if is_output {
            entry.outputs.push((argument, term));
            return Ok(());
        }
        self.uses.truncate(known);
        self.pattern(scope, &term, argument, start)
    }

    /// Each identifier in the pattern of an input stands for that part of the argument.
    fn pattern(&self, scope: &mut Scope, pattern: &Term, whole: Term, at: usize) -> Result<()> {
        match pattern {
            Term::Variable(name) if scope.get(name) == Some(&whole) => Ok(()),
            Term::Variable(name) => self.bind(scope, Arc::clone(name), whole, at),
            Term::Made(name, operands) => operands.iter().zip(0..).try_for_each(|(operand, index)| {
                let inner = match &**name {
                    POINTER => Term::plain(ELEMENT, [whole.clone()]),
                    _ => Term::plain(INSIDE, [Term::text(name.as_bytes()), Term::Number(index), whole.clone()]),
                };
                self.pattern(scope, operand, inner, at)
            }),
            _ => Ok(()),
        }
    }

    fn bind(&self, scope: &mut Scope, name: Arc<str>, term: Term, at: usize) -> Result<()> {
        match scope.insert(Arc::clone(&name), term) {
            Some(_) => Err(self.error(at, format!("`{name}` is bound twice"))),
            None => Ok(()),
        }
    }

    fn check_uses(&mut self, scope: &Scope) -> Result<()> {
        let is_known = |name: &str| scope.contains_key(name) || self.model.variables.contains_key(name);
        if let Some((name, at)) = self.uses.iter().find(|(name, _)| !is_known(name)) {
            let error = self.error(*at, format!("`{name}` is neither a parameter nor a variable declared above"));
            return Err(match suggest::closest(name, scope.keys().map(|name| &**name)) {
                Some(other) => error.note(format!("did you mean `{other}`?")),
                None => error,
            });
        }
        self.uses.clear();
        Ok(())
    }

    fn term(&mut self, depth: usize) -> Result<Term> {
        let start = self.at;
        if depth > DEEPEST {
            return Err(self.error(start, format!("terms may nest at most {DEEPEST} deep")));
        }
        match self.peek(0) {
            (Token::Word | Token::Text, _) if self.peek(1).1 == b"(" => self.constructor(depth),
            _ if self.eat("{") => self.require("}").map(|()| Term::Top),
            _ if self.eat("[") => self.require("]").map(|()| Term::Bottom),
            (_, b"Top") if self.eat("Top") => Ok(Term::Top),
            (_, b"Bottom") if self.eat("Bottom") => Ok(Term::Bottom),
            (_, b"Const") if self.eat("Const") => self.constant(),
            (Token::Text | Token::Number, _) => self.constant(),
            (Token::Word, word) | (_, word @ b"$") => {
                self.at += usize::from(matches!(word, b"$" | b"Identifier"));
                let (at, name) = (self.at, self.name("an identifier")?);
                self.uses.push((Arc::clone(&name), at));
                Ok(Term::Variable(name))
            }
            _ => self.expected("a type, such as `[]`, `{}`, `$\"name\"` or `\"Constructor\"(...)`"),
        }
    }

    fn constant(&mut self) -> Result<Term> {
        match self.peek(0) {
            (Token::Text, _) => {
                // To C, a string ends at its first NUL.
                Ok(Term::text(self.string()?.split(|&byte| byte == 0).next().unwrap_or_default()))
            }
            (Token::Number, digits) => {
                let number = String::from_utf8_lossy(digits).parse();
                let number = number.map_err(|_| self.error(self.at, "this number does not fit in 64 bits"))?;
                self.at += 1;
                Ok(Term::Number(number))
            }
            _ => self.expected("a string or a number"),
        }
    }

    fn constructor(&mut self, depth: usize) -> Result<Term> {
        let (start, name) = (self.at, self.name("a constructor")?);
        self.require("(")?;
        let mut operands = Vec::new();
        while !self.eat(")") {
            if !operands.is_empty() && !self.eat(",") {
                return self.expected("`,` or `)`");
            }
            operands.push(self.term(depth + 1)?);
        }
        let (least, most) = match &*name {
            "" => return Err(self.error(start, "a constructor needs a name")),
            "Either" => return Ok(Term::Either(operands.into())),
            PART | ELEMENT | COPY | FILL | POINTER | KEEP => (1, 1),
            CUT | STORE | MOVE | ASSIGN | OPENING | RENAMING => (2, 2),
            OVERLAY | INSIDE => (3, 3),
            EXAMINING | LISTING | CREATING_FOLDER | CHANGING_FILE | REMOVING | ENTERING | EXECUTE | LOADING
            | READING_ENVIRONMENT | FORMAT | CALL => (1, usize::MAX),
            _ => (0, usize::MAX),
        };
        if !(least..=most).contains(&operands.len()) {
            let (bound, plural) = (if least < most { "at least " } else { "" }, if least == 1 { "" } else { "s" });
            return Err(self.error(start, format!("{} takes {bound}{least} operand{plural}", quoted(name.as_bytes()))));
        }
        Ok(Term::Made(name, operands.into()))
    }
}

fn resolve(term: &Term, scope: &Scope) -> Term {
    let children = || term.children().iter().map(|child| resolve(child, scope)).collect();
    match term {
        Term::Variable(name) => scope.get(name).unwrap_or(term).clone(),
        Term::Made(name, _) => Term::Made(Arc::clone(name), children()),
        Term::Either(_) => Term::Either(children()),
        _ => term.clone(),
    }
}
