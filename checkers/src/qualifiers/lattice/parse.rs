//! Reads partial-order files, in the format of figure 5.2 of Foster's thesis.

use logos::Logos;
use tagc_grammar::diagnostic::{Diagnostic, Result};
use tagc_grammar::source::SourceFile;
use tagc_grammar::span::Span;
use tagc_grammar::suggest;

use super::{Entry, Lattice, Qualifier, Set};

#[derive(Logos, Clone, Copy, PartialEq)]
#[logos(source = [u8], skip br"[ \t\r\n\f]+|(#|//)[^\n]*|/\*([^*]|\*+[^*/])*\*+/")]
enum Kind {
    #[regex(br"\$?[A-Za-z_][A-Za-z0-9_]*(-[A-Za-z]+)*")]
    Word,
    #[regex(br#""[^"\n]*""#)]
    Text,
    #[regex(br"[\[\]{}<=,;]")]
    Mark,
    End,
}

#[derive(Clone, Copy)]
struct Token<'f> {
    kind: Kind,
    text: &'f str,
    span: Span,
}

struct Parser<'f> {
    /// Reversed. The first stands for the end of the file, and stays.
    tokens: Vec<Token<'f>>,
    lattice: Lattice,
    /// Where each qualifier is declared.
    spans: Vec<Span>,
}

pub(super) fn lattice(file: &SourceFile) -> Result<Lattice> {
    let (bytes, mut tokens) = (file.text(), Vec::new());
    for (kind, range) in Kind::lexer(bytes).spanned() {
        let span = file.span(range.clone());
        let kind = kind.map_err(|()| file.stray(range.start))?;
        tokens.push(Token { kind, text: std::str::from_utf8(&bytes[range]).unwrap_or(""), span });
    }
    let end = bytes.trim_ascii_end().len();
    tokens.push(Token { kind: Kind::End, text: "", span: file.span(end..end) });
    tokens.reverse();
    let mut parser = Parser { tokens, lattice: Lattice::default(), spans: Vec::new() };
    parser.order()?;
    while parser.peek().kind != Kind::End {
        parser.order()?;
    }
    Ok(parser.lattice)
}

impl<'f> Parser<'f> {
    fn peek(&self) -> Token<'f> {
        self.tokens[self.tokens.len() - 1]
    }

    fn next(&mut self) -> Token<'f> {
        let token = self.peek();
        self.tokens.truncate((self.tokens.len() - 1).max(1));
        token
    }

    fn accept(&mut self, text: &str) -> bool {
        self.peek().text == text && self.next().text == text
    }

    fn unexpected(&self, expected: &str) -> Diagnostic {
        let Token { kind, text, span } = self.peek();
        let found = if kind == Kind::End { "the end of the file".to_owned() } else { format!("`{text}`") };
        Diagnostic::error(span, format!("expected {expected}, found {found}"))
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.accept(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    fn one_of(&mut self, what: &str, words: &[&str]) -> Result<&'f str> {
        let Token { kind, text, span } = self.peek();
        let choices = words.iter().map(|word| format!("`{word}`")).collect::<Vec<_>>().join(", ");
        match kind {
            Kind::Word if words.contains(&text) => Ok(self.next().text),
            Kind::Word => {
                Err(Diagnostic::error(span, format!("unknown {what} `{text}`")).note(format!("there are {choices}")))
            }
            _ => Err(self.unexpected(&format!("one of {choices}"))),
        }
    }

    /// An optional list in brackets.
    fn options(&mut self, mut option: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        if self.accept("[") {
            while !self.accept("]") {
                option(self)?;
                self.accept(",");
            }
        }
        Ok(())
    }

    fn order(&mut self) -> Result<()> {
        self.expect("partial")?;
        self.expect("order")?;
        let mut kind = None;
        self.options(|this| {
            let span = this.peek().span;
            let new = this.one_of("option", &["flow-insensitive", "flow-sensitive", "nonprop"])?;
            match kind.replace(new) {
                Some(old) if old != new => {
                    Err(Diagnostic::error(span, format!("an order cannot be both `{old}` and `{new}`")))
                }
                _ => Ok(()),
            }
        })?;
        self.expect("{")?;
        let (mut members, mut relations) = (Set::EMPTY, Vec::new());
        while !self.accept("}") {
            let name = self.name()?;
            if self.accept("<") {
                relations.push((name, self.name()?));
            } else {
                members |= self.declaration(name)?.into();
            }
            self.accept(";");
        }
        members.iter().for_each(|member| self.lattice.entries[usize::from(member.0)].order = members);
        match kind {
            Some("flow-sensitive") => self.lattice.flow_sensitive |= members,
            Some("nonprop") => {}
            _ => self.lattice.flow_insensitive |= members,
        }
        relations.into_iter().try_for_each(|(lower, upper)| self.relate(members, lower, upper))
    }

    fn name(&mut self) -> Result<Token<'f>> {
        let Token { kind, text, .. } = self.peek();
        let is_name = text.starts_with('$') && !text.contains('-') || ["const", "volatile", "restrict"].contains(&text);
        if kind == Kind::Word && is_name {
            Ok(self.next())
        } else {
            Err(self.unexpected("a qualifier such as `$tainted`"))
        }
    }

    fn find(&self, name: Token<'_>) -> Option<Qualifier> {
        self.lattice.find(name.text.trim_start_matches('$'))
    }

    fn declaration(&mut self, name: Token<'f>) -> Result<Qualifier> {
        if let Some(earlier) = self.find(name) {
            return Err(Diagnostic::error(name.span, format!("`{}` is declared twice", name.text))
                .note_at(self.spans[usize::from(earlier.0)], "the first declaration is here"));
        }
        if self.spans.len() == u64::BITS as usize {
            return Err(Diagnostic::error(name.span, "a lattice can have at most 64 qualifiers"));
        }
        let qualifier = Qualifier(self.spans.len() as u8);
        let (mut sign, mut level) = ("eq", "value");
        self.options(|this| {
            let option = this.one_of("option", &["sign", "level", "color"])?;
            this.expect("=")?;
            match option {
                "sign" => sign = this.one_of("sign", &["pos", "neg", "eq"])?,
                "level" => level = this.one_of("level", &["value", "ref"])?,
                _ if this.peek().kind == Kind::Text => _ = this.next(),
                _ => return Err(this.unexpected("a colour in quotes")),
            }
            Ok(())
        })?;
        let (lattice, only) = (&mut self.lattice, |holds| if holds { qualifier.into() } else { Set::EMPTY });
        lattice.positive |= only(sign != "neg");
        lattice.negative |= only(sign != "pos");
        lattice.on_references |= only(level == "ref");
        lattice.entries.push(Entry { name: name.text.to_owned(), order: Set::EMPTY, below: qualifier.into() });
        self.spans.push(name.span);
        Ok(qualifier)
    }

    /// Adds `lower < upper`, and keeps the order transitive.
    fn relate(&mut self, members: Set, lower: Token<'_>, upper: Token<'_>) -> Result<()> {
        let member = |name: Token<'_>| {
            self.find(name).filter(|&found| members.contains(found)).ok_or_else(|| {
                let error =
                    Diagnostic::error(name.span, format!("`{}` is not declared in this partial order", name.text));
                match suggest::closest(name.text, members.iter().map(|member| self.lattice.name(member))) {
                    Some(other) => error.note(format!("did you mean `{other}`?")),
                    None => error,
                }
            })
        };
        let (below, top) = (self.lattice.entry(member(lower)?).below, member(upper)?);
        if below.contains(top) {
            let span = Span { start: lower.span.start, end: upper.span.end };
            let message = format!("this makes a cycle: `{}` is already at most `{}`", upper.text, lower.text);
            return Err(Diagnostic::error(span, message));
        }
        self.lattice
            .entries
            .iter_mut()
            .filter(|entry| entry.below.contains(top))
            .for_each(|entry| entry.below |= below);
        Ok(())
    }
}
