//! `#pragma` and `_Pragma`. Pragmas that do not change a program's meaning are ignored.

use super::Run;
use super::lexer::lex;
use super::token::{Kind, Symbol, Token};
use crate::diagnostic::{Diagnostic, Result};
use crate::source::SourceMap;
use crate::span::Span;

/// The state of `#pragma pack`.
#[derive(Default)]
pub(super) struct Packing {
    current: Option<u32>,
    /// Each saved limit, with the name that it was pushed under.
    saved: Vec<(Option<Symbol>, Option<u32>)>,
}

impl Run<'_> {
    pub(super) fn pragma(&mut self, line: &[Token], span: Span) -> Result<()> {
        let [name, rest @ ..] = line else { return Ok(()) };
        let operands = match rest {
            [Token { kind: Kind::OpenParen, .. }, inner @ .., Token { kind: Kind::CloseParen, .. }] => Some(inner),
            _ => None,
        };
        let understood = match self.spellings.bytes(name.text) {
            b"once" => {
                self.once.insert(self.frame.file.id);
                Some(())
            }
            b"pack" => operands.and_then(|operands| self.pack(operands)),
            b"push_macro" => self.quoted_name(operands).map(|name| {
                self.pushed_macros.entry(name).or_default().push(self.macros.get(name).cloned());
            }),
            b"pop_macro" => self.quoted_name(operands).map(|name| {
                if let Some(saved) = self.pushed_macros.get_mut(&name).and_then(Vec::pop) {
                    *self.macros.slot(name) = saved;
                }
            }),
            b"GCC" if rest.first().is_some_and(|word| self.is(word, "error")) => {
                return Err(Diagnostic::error(span, format!("#pragma {}", self.spellings.join(line))));
            }
            _ => Some(()),
        };
        if understood.is_none() {
            let message = format!("this `#pragma {}` is malformed, and is ignored", self.spellings.text(name.text));
            self.warnings.push(Diagnostic::warning(span, message));
        }
        Ok(())
    }

    /// Obeys `_Pragma("...")`, whose first token has been read.
    pub(super) fn pragma_operator(&mut self, operator: Token) -> Result<()> {
        let mut expect = |kind: Kind| match self.next_expanded()? {
            token if token.kind == kind => Ok(token),
            _ => Err(Diagnostic::error(operator.span, "expected a string in parentheses after `_Pragma`")),
        };
        let (_, string, _) = (expect(Kind::OpenParen)?, expect(Kind::String)?, expect(Kind::CloseParen)?);
        let mut quoted = self.spellings.bytes(string.text).iter().copied().skip_while(|&byte| byte != b'"').peekable();
        let mut text = Vec::new();
        quoted.next();
        while let Some(byte) = quoted.next() {
            text.push(quoted.next_if(|next| byte == b'\\' && matches!(next, b'"' | b'\\')).unwrap_or(byte));
        }
        text.pop();

        let mut scratch = SourceMap::new();
        let id = scratch.add("_Pragma", text, false)?;
        let mut line =
            lex(scratch.file(id), self.spellings).map_err(|error| Diagnostic::error(operator.span, &error.message))?;
        line.pop();
        self.pragma(&line, operator.span)
    }

    fn quoted_name(&mut self, operands: Option<&[Token]>) -> Option<Symbol> {
        let [string] = operands? else { return None };
        let name = self.unquoted(string)?.to_vec();
        Some(self.spellings.intern(&name))
    }

    /// `pack()`, `pack(N)`, `pack(push [, name] [, N])` or `pack(pop [, name])`.
    fn pack(&mut self, operands: &[Token]) -> Option<()> {
        let action = operands.first().filter(|first| first.is_identifier());
        let name = operands.iter().skip(1).find(|token| token.is_identifier()).map(|token| token.text);
        let limit = match operands.iter().find(|token| token.kind == Kind::Number) {
            Some(number) => {
                Some(self.spellings.text(number.text).parse().ok().filter(|n| [0, 1, 2, 4, 8, 16].contains(n))?)
            }
            None => None,
        };
        let Packing { current, saved } = &mut self.packing;
        *current = match action.map(|action| self.spellings.bytes(action.text)) {
            None => limit,
            Some(b"push") => {
                saved.push((name, *current));
                limit.or(*current)
            }
            Some(b"pop") => {
                let index = saved.iter().rposition(|(label, _)| name.is_none() || *label == name)?;
                saved.drain(index..).next()?.1
            }
            Some(_) => return None,
        };
        self.output.packing.push((self.output.tokens.len(), current.filter(|&limit| limit > 0)));
        Some(())
    }
}
