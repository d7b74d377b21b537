//! Macro replacement (C17 6.10.3).
//!
//! A macro's expansion is pushed back in front of the input and read again. The macro stays busy until a token
//! beyond that expansion is read.

use std::ops::Range;
use std::rc::Rc;

use super::Run;
use super::definition::{Form, Macro, Part, PartKind};
use super::lexer::single_token;
use super::token::{Kind, Token};
use crate::diagnostic::{Diagnostic, Result};
use crate::span::Span;

/// How deep invocations may nest inside the arguments of others.
const MAX_NESTING: usize = 1_000;
/// The most tokens that one invocation in a file may lead to, counting every round of replacement.
const MAX_EXPANSION: usize = 10_000_000;

#[derive(Default)]
pub(super) struct Expansions {
    /// Tokens to read before the file's, the next one last.
    pending: Vec<Token>,
    /// The busy macros, each with the length of `pending` below its expansion.
    busy: Vec<(Rc<Macro>, usize)>,
    /// A macro with space before it expanded to nothing, so the next token inherits that space.
    owes_space: bool,
    nesting: usize,
    /// Counted against [`MAX_EXPANSION`].
    size: usize,
}

impl Drop for Expansions {
    /// Units share the predefined macros, so a unit that fails must leave none of them busy.
    fn drop(&mut self) {
        for (definition, _) in &self.busy {
            definition.busy.set(false);
        }
    }
}

#[derive(Default)]
struct Invocation {
    span: Span,
    /// The tokens of all the arguments.
    tokens: Vec<Token>,
    arguments: Vec<Argument>,
    variadic: bool,
    /// There are no variable arguments, not even an empty one.
    omits_variadic: bool,
}

#[derive(Default)]
struct Argument {
    written: Range<usize>,
    /// Computed on first use.
    expanded: Option<Vec<Token>>,
}

impl Run<'_> {
    /// The next token, not expanded.
    pub(super) fn next_raw(&mut self) -> Result<Token> {
        let Expansions { pending, busy, .. } = &mut self.expansions;
        while let Some((definition, _)) = busy.pop_if(|(_, below)| *below >= pending.len()) {
            definition.busy.set(false);
        }
        let mut token = match pending.pop() {
            Some(token) => token,
            None => {
                self.expansions.size = 0;
                self.next_in_file()?
            }
        };
        token.spaced |= std::mem::take(&mut self.expansions.owes_space);
        if token.kind == Kind::Identifier && self.macros.get(token.text).is_some_and(|found| found.busy.get()) {
            token.kind = Kind::Painted;
        }
        Ok(token)
    }

    /// The next token that is not the start of a macro invocation.
    pub(super) fn next_expanded(&mut self) -> Result<Token> {
        loop {
            let token = self.next_raw()?;
            let definition = match self.macros.get(token.text) {
                Some(definition) if token.kind == Kind::Identifier => definition.clone(),
                _ => return Ok(token),
            };
            let mut invocation = match definition.form {
                Form::Dynamic(dynamic) => return self.dynamic_value(dynamic, token),
                Form::Object => Invocation { span: token.span, ..Invocation::default() },
                Form::Function { .. } if !self.at_open_paren() => return Ok(token),
                Form::Function { parameters, variadic } => self.invocation(&token, parameters, variadic)?,
            };
            let mut result = Vec::with_capacity(definition.body.len());
            self.substitute(&definition.body, &mut invocation, &mut result)?;
            match result.first_mut() {
                Some(first) => first.spaced = token.spaced,
                None => self.expansions.owes_space = token.spaced,
            }
            definition.busy.set(true);
            self.expansions.busy.push((definition, self.expansions.pending.len()));
            self.expansions.pending.extend(result.iter().rev());
        }
    }

    /// Makes `tokens` the next input, followed by a [`Kind::End`] at `end`.
    pub(super) fn push_input(&mut self, tokens: &[Token], end: Span) {
        self.expansions.pending.push(Token::end(end));
        self.expansions.pending.extend(tokens.iter().rev());
    }

    /// Expands `tokens` as if nothing came after them.
    pub(super) fn expand_all(&mut self, tokens: &[Token], span: Span) -> Result<Vec<Token>> {
        self.push_input(tokens, span);
        self.nested(span, |run| {
            let mut result = Vec::with_capacity(tokens.len());
            loop {
                match run.next_expanded()? {
                    Token { kind: Kind::End, .. } => return Ok(result),
                    token => result.push(token),
                }
            }
        })
    }

    /// Runs a part of expansion that may recurse.
    pub(super) fn nested<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.expansions.nesting == MAX_NESTING {
            return Err(Diagnostic::error(span, format!("macro invocations are nested more than {MAX_NESTING} deep")));
        }
        self.expansions.nesting += 1;
        let result = work(self);
        self.expansions.nesting -= 1;
        result
    }

    fn at_open_paren(&self) -> bool {
        let next = self.expansions.pending.last().unwrap_or(&self.frame.file.tokens[self.frame.position]);
        next.kind == Kind::OpenParen
    }

    /// Reads the parenthesised arguments after `name`.
    fn invocation(&mut self, name: &Token, parameters: usize, variadic: bool) -> Result<Invocation> {
        self.next_raw()?;
        let (mut tokens, mut arguments) = (Vec::new(), Vec::with_capacity(parameters));
        let (mut start, mut depth) = (0, 0_usize);
        let close = loop {
            let token = self.next_raw()?;
            match token.kind {
                Kind::End => {
                    let message =
                        format!("the arguments of the macro `{}` have no `)`", self.spellings.text(name.text));
                    return Err(Diagnostic::error(name.span, message));
                }
                Kind::CloseParen if depth == 0 => break token,
                Kind::Comma if depth == 0 && !(variadic && arguments.len() + 1 == parameters) => {
                    arguments.push(Argument { written: start..tokens.len(), expanded: None });
                    start = tokens.len();
                    continue;
                }
                Kind::OpenParen => depth += 1,
                Kind::CloseParen => depth -= 1,
                _ => {}
            }
            tokens.push(token);
        };
        let span = self.sources.join(name.span, close.span);
        self.grow(tokens.len(), span)?;

        // `f()` has one empty argument, unless `f` has no named parameter to take it.
        let named = parameters - usize::from(variadic);
        if named > 0 || !tokens.is_empty() || !arguments.is_empty() {
            arguments.push(Argument { written: start..tokens.len(), expanded: None });
        }
        let omits_variadic = variadic && arguments.len() == named;
        if omits_variadic {
            arguments.push(Argument::default());
        }
        if arguments.len() != parameters {
            let (name, given) = (self.spellings.text(name.text), arguments.len());
            let (at_least, plural) = (if variadic { "at least " } else { "" }, if named == 1 { "" } else { "s" });
            let message = format!("the macro `{name}` takes {at_least}{named} argument{plural}, but is given {given}");
            return Err(Diagnostic::error(span, message));
        }
        Ok(Invocation { span, tokens, arguments, variadic, omits_variadic })
    }

    fn substitute(&mut self, body: &[Part], call: &mut Invocation, result: &mut Vec<Token>) -> Result<()> {
        // Where the left operand of `##` starts. It may be empty.
        let mut left = result.len();
        let mut owes_space = false;
        for (index, part) in body.iter().enumerate() {
            let start = result.len();
            let is_operand = part.stringified || part.pasted || body.get(index + 1).is_some_and(|next| next.pasted);
            match &part.kind {
                PartKind::Token(token) => result.push(Token { span: call.span, ..*token }),
                PartKind::Parameter(parameter) if is_operand => {
                    result.extend_from_slice(&call.tokens[call.arguments[*parameter].written.clone()]);
                }
                PartKind::Parameter(parameter) => result.extend_from_slice(self.expanded_argument(call, *parameter)?),
                PartKind::Optional(parts) => {
                    if !self.expanded_argument(call, call.arguments.len() - 1)?.is_empty() {
                        self.substitute(parts, call, result)?;
                    }
                }
            }
            self.grow(result.len() - start + 1, call.span)?;
            if part.stringified {
                let string = self.stringify(&result.split_off(start), call.span)?;
                result.push(string);
            }

            if !part.pasted {
                left = start;
                owes_space |= part.spaced;
            } else if call.is_variadic(part) && start > left && result[start - 1].kind == Kind::Comma {
                // GNU's `, ## __VA_ARGS__` pastes nothing, and drops the comma where there are no such arguments.
                if call.omits_variadic {
                    result.pop();
                }
                continue;
            } else if start > left && result.len() > start {
                let right = result.remove(start);
                result[start - 1] = self.paste(&result[start - 1], &right, call.span)?;
                continue;
            }
            if let Some(first) = result.get_mut(start) {
                first.spaced = std::mem::take(&mut owes_space);
            }
        }
        Ok(())
    }

    fn expanded_argument<'c>(&mut self, call: &'c mut Invocation, index: usize) -> Result<&'c [Token]> {
        let Argument { written, expanded } = &mut call.arguments[index];
        let written = &call.tokens[written.clone()];
        Ok(match expanded {
            Some(tokens) => tokens,
            None if written.iter().all(|token| self.macros.get(token.text).is_none()) => written,
            None => expanded.insert(self.expand_all(written, call.span)?),
        })
    }

    fn stringify(&mut self, tokens: &[Token], span: Span) -> Result<Token> {
        self.grow(tokens.iter().map(|token| self.spellings.bytes(token.text).len()).sum(), span)?;
        let mut text = vec![b'"'];
        for (index, token) in tokens.iter().enumerate() {
            if token.spaced && index > 0 {
                text.push(b' ');
            }
            for &byte in self.spellings.bytes(token.text) {
                if byte == b'"' || byte == b'\\' && matches!(token.kind, Kind::String | Kind::Char) {
                    text.push(b'\\');
                }
                text.push(byte);
            }
        }
        text.push(b'"');
        if single_token(&text) != Some(Kind::String) {
            return Err(Diagnostic::error(span, "`#` does not give a valid string here, because of a stray `\\`"));
        }
        Ok(self.make_token(Kind::String, &text, span))
    }

    fn paste(&mut self, left: &Token, right: &Token, span: Span) -> Result<Token> {
        let text = [self.spellings.bytes(left.text), self.spellings.bytes(right.text)].concat();
        self.grow(text.len(), span)?;
        let Some(kind) = single_token(&text) else {
            let (left, right) = (self.spellings.text(left.text), self.spellings.text(right.text));
            return Err(Diagnostic::error(span, format!("pasting `{left}` and `{right}` does not give one token")));
        };
        Ok(Token { spaced: left.spaced, ..self.make_token(kind, &text, span) })
    }

    /// Counts tokens, or the bytes of new ones, against the limits on expansion.
    pub(super) fn grow(&mut self, amount: usize, span: Span) -> Result<()> {
        self.expansions.size += amount;
        if self.expansions.size > MAX_EXPANSION {
            return Err(Diagnostic::error(span, format!("this macro expands to more than {MAX_EXPANSION} tokens")));
        }
        self.charge(amount, span)
    }
}

impl Invocation {
    fn is_variadic(&self, part: &Part) -> bool {
        self.variadic && matches!(part.kind, PartKind::Parameter(index) if index + 1 == self.arguments.len())
    }
}
