//! `#define`: checking a macro's definition and preparing its body for substitution.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Run;
use super::builtin::Dynamic;
use super::token::{Kind, Symbol, Token};
use crate::diagnostic::{Diagnostic, Result};
use crate::span::Span;

pub(super) struct Macro {
    pub form: Form,
    pub body: Vec<Part>,
    /// Its expansion is being read, so its name is not replaced.
    pub busy: Cell<bool>,
    /// The definition as written, from the name on.
    written: Vec<Token>,
}

#[derive(Clone, Copy)]
pub(super) enum Form {
    Object,
    /// The variable arguments, if any, count as the last parameter.
    Function {
        parameters: usize,
        variadic: bool,
    },
    Dynamic(Dynamic),
}

pub(super) struct Part {
    pub kind: PartKind,
    pub spaced: bool,
    /// `#` comes before it.
    pub stringified: bool,
    /// `##` joins it to the part before.
    pub pasted: bool,
}

pub(super) enum PartKind {
    Token(Token),
    Parameter(usize),
    /// `__VA_OPT__(...)`
    Optional(Vec<Part>),
}

impl Macro {
    pub fn dynamic(dynamic: Dynamic) -> Self {
        Self { form: Form::Dynamic(dynamic), body: Vec::new(), busy: Cell::new(false), written: Vec::new() }
    }

    /// Whether a redefinition is harmless (6.10.3p2). Spacing counts only where it makes a macro object-like.
    fn is_same_as(&self, other: &Self) -> bool {
        std::mem::discriminant(&self.form) == std::mem::discriminant(&other.form)
            && self.written.iter().map(|token| token.text).eq(other.written.iter().map(|token| token.text))
    }
}

#[derive(Default)]
struct Parameters {
    indices: FxHashMap<Symbol, usize>,
    variadic: bool,
}

impl Run<'_> {
    pub(super) fn define(&mut self, directive: &Token, line: &[Token]) -> Result<()> {
        let name = self.macro_name(directive, line)?;
        if self.is(&name, "defined") {
            return Err(Diagnostic::error(name.span, "`defined` cannot be the name of a macro"));
        }
        // The kernel's headers define these two away for a compiler, which would hide every user pointer from us.
        let kept = [("__user", "__TAGC__user"), ("__force", "__TAGC__force")];
        let kept = kept.into_iter().find(|(annotation, _)| self.is(&name, annotation)).map(|(_, meaning)| meaning);
        let (form, body) = match &line[1..] {
            body if let Some(meaning) = kept.filter(|_| body.first().is_none_or(|it| self.is(it, "BTF_TYPE_TAG"))) => {
                let meaning = Token { text: self.spellings.intern(meaning.as_bytes()), ..name };
                (Form::Object, self.parts(&[meaning], None, false)?)
            }
            [open, rest @ ..] if open.kind == Kind::OpenParen && !open.spaced => {
                let (parameters, body) = self.parameters(open, rest)?;
                let form = Form::Function { parameters: parameters.indices.len(), variadic: parameters.variadic };
                (form, self.parts(body, Some(&parameters), false)?)
            }
            body => (Form::Object, self.parts(body, None, false)?),
        };
        let new = Rc::new(Macro { form, body, busy: Cell::new(false), written: line.to_vec() });
        if let Some(old) = self.macros.slot(name.text).replace(new.clone())
            && !old.is_same_as(&new)
            && kept.is_none()
            && !self.sources.is_library(name.span)
        {
            let message = format!("the macro `{}` is redefined", self.spellings.text(name.text));
            let warning = Diagnostic::warning(name.span, message);
            self.warnings.push(match old.written.first() {
                Some(earlier) => warning.note_at(earlier.span, "the earlier definition is here"),
                None => warning,
            });
        }
        Ok(())
    }

    /// The name that must start `line`.
    pub(super) fn macro_name(&self, directive: &Token, line: &[Token]) -> Result<Token> {
        line.first().copied().filter(Token::is_identifier).ok_or_else(|| {
            let message = format!("expected a macro's name after `#{}`", self.spellings.text(directive.text));
            Diagnostic::error(line.first().unwrap_or(directive).span, message)
        })
    }

    /// Reads the parameters that follow `open`, and gives what is left of the line.
    fn parameters<'t>(&mut self, open: &Token, line: &'t [Token]) -> Result<(Parameters, &'t [Token])> {
        let Some(close) = line.iter().position(|token| token.kind == Kind::CloseParen) else {
            return Err(Diagnostic::error(open.span, "this list of macro parameters has no `)`"));
        };
        let mut parameters = Parameters::default();
        for written in line[..close].split(|token| token.kind == Kind::Comma).filter(|_| close > 0) {
            let span = written.first().unwrap_or(open).span;
            if parameters.variadic {
                return Err(Diagnostic::error(span, "`...` must be a macro's last parameter"));
            }
            parameters.variadic = written.last().is_some_and(|token| token.kind == Kind::Ellipsis);
            let name = match &written[..written.len() - usize::from(parameters.variadic)] {
                [name] if name.is_identifier() => name.text,
                [] if parameters.variadic => self.spellings.intern(b"__VA_ARGS__"),
                _ => return Err(Diagnostic::error(span, "expected the names of macro parameters, with `,` between")),
            };
            if parameters.indices.insert(name, parameters.indices.len()).is_some() {
                let message = format!("the macro has two parameters named `{}`", self.spellings.text(name));
                return Err(Diagnostic::error(span, message));
            }
        }
        Ok((parameters, &line[close + 1..]))
    }

    fn parts(&self, mut body: &[Token], parameters: Option<&Parameters>, in_optional: bool) -> Result<Vec<Part>> {
        let misplaced = |span: Span| Diagnostic::error(span, "`##` needs a token on each side");
        let mut parts = Vec::with_capacity(body.len());
        let mut paste: Option<Span> = None;
        while let Some(first) = body.split_off_first() {
            if first.kind == Kind::HashHash {
                if parts.is_empty() {
                    return Err(misplaced(first.span));
                }
                paste = Some(first.span);
                continue;
            }
            let stringified = first.kind == Kind::Hash && parameters.is_some();
            let token = if stringified { body.split_off_first().unwrap_or(first) } else { first };
            let kind = match parameters {
                Some(parameters) if let Some(&index) = parameters.indices.get(&token.text) => {
                    PartKind::Parameter(index)
                }
                Some(Parameters { variadic: true, .. }) if self.is(token, "__VA_OPT__") => {
                    if in_optional {
                        return Err(Diagnostic::error(token.span, "`__VA_OPT__` cannot be nested"));
                    }
                    let inner = take_parenthesised(&mut body)
                        .ok_or_else(|| Diagnostic::error(token.span, "expected `(...)` after `__VA_OPT__`"))?;
                    PartKind::Optional(self.parts(inner, parameters, true)?)
                }
                _ if stringified => return Err(Diagnostic::error(first.span, "expected a macro parameter after `#`")),
                _ => PartKind::Token(*token),
            };
            parts.push(Part { kind, spaced: first.spaced, stringified, pasted: paste.take().is_some() });
        }
        paste.map_or(Ok(parts), |span| Err(misplaced(span)))
    }
}

/// Takes `(`, balanced tokens and `)` off the front of `tokens`, and gives what was inside.
fn take_parenthesised<'t>(tokens: &mut &'t [Token]) -> Option<&'t [Token]> {
    tokens.first().filter(|token| token.kind == Kind::OpenParen)?;
    let mut depth = 0_usize;
    let close = tokens.iter().position(|token| {
        match token.kind {
            Kind::OpenParen => depth += 1,
            Kind::CloseParen => depth -= 1,
            _ => {}
        }
        depth == 0
    })?;
    let inner = &tokens[1..close];
    *tokens = &tokens[close + 1..];
    Some(inner)
}
