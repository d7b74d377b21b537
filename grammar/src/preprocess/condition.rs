//! The expressions of `#if` and `#elif` (C17 6.10.1).

use super::Run;
use super::lexer::stray;
use super::token::{Kind, Spellings, Token};
use crate::diagnostic::{Diagnostic, Result};
use crate::span::Span;
use crate::syntax::ast::{BinaryOp, Encoding, ExprKind, MAX_DEPTH};
use crate::syntax::literal;

impl Run<'_> {
    pub(super) fn condition(&mut self, directive: &Token, line: &[Token]) -> Result<bool> {
        let end = line.last().unwrap_or(directive).span.end;
        self.push_input(line, Span { start: end, end });
        let mut tokens = Vec::with_capacity(line.len() + 1);
        while tokens.last().is_none_or(|last: &Token| last.kind != Kind::End) {
            let token = self.next_expanded()?;
            tokens.push(if self.is(&token, "defined") { self.defined(&token)? } else { token });
        }
        let mut evaluator = Evaluator { tokens: &tokens, spellings: self.spellings, warnings: self.warnings, depth: 0 };
        let value = evaluator.expression(0, true)?;
        evaluator.expect(Kind::End, "an operator")?;
        Ok(value.is_true())
    }

    /// Replaces `defined X` or `defined(X)` by its value.
    fn defined(&mut self, operator: &Token) -> Result<Token> {
        let first = self.next_raw()?;
        let parenthesised = first.kind == Kind::OpenParen;
        let name = if parenthesised { self.next_raw()? } else { first };
        if !name.is_identifier() || parenthesised && self.next_raw()?.kind != Kind::CloseParen {
            return Err(Diagnostic::error(operator.span, "expected `defined NAME` or `defined(NAME)`"));
        }
        let value = if self.macros.get(name.text).is_some() { b"1" } else { b"0" };
        Ok(self.make_token(Kind::Number, value, operator.span))
    }
}

/// An `intmax_t` or a `uintmax_t`.
#[derive(Clone, Copy)]
struct Value {
    bits: u64,
    unsigned: bool,
}

impl Value {
    fn truth(truth: bool) -> Self {
        Self { bits: truth.into(), unsigned: false }
    }

    fn is_true(self) -> bool {
        self.bits != 0
    }

    fn number(self) -> i128 {
        if self.unsigned { self.bits.into() } else { (self.bits as i64).into() }
    }

    /// `None` is a division by zero.
    fn apply(self, op: BinaryOp, right: Self) -> Option<Self> {
        let is_shift = matches!(op, BinaryOp::Shl | BinaryOp::Shr);
        let unsigned = self.unsigned || right.unsigned && !is_shift;
        let (a, b) = (Self { unsigned, ..self }.number(), Self { unsigned, ..right }.number());
        let shift_left = |count: i128| if count < 0 { a >> (-count).min(64) } else { a << count.min(64) };
        let number = match op {
            BinaryOp::Mul => a.wrapping_mul(b),
            BinaryOp::Div => a.checked_div(b)?,
            BinaryOp::Rem => a.checked_rem(b)?,
            BinaryOp::Add => a + b,
            BinaryOp::Sub => a - b,
            BinaryOp::Shl => shift_left(right.number()),
            BinaryOp::Shr => shift_left(-right.number()),
            BinaryOp::BitAnd => a & b,
            BinaryOp::BitXor => a ^ b,
            BinaryOp::BitOr => a | b,
            BinaryOp::Lt => return Some(Self::truth(a < b)),
            BinaryOp::Gt => return Some(Self::truth(a > b)),
            BinaryOp::Le => return Some(Self::truth(a <= b)),
            BinaryOp::Ge => return Some(Self::truth(a >= b)),
            BinaryOp::Eq => return Some(Self::truth(a == b)),
            BinaryOp::Ne => return Some(Self::truth(a != b)),
        };
        Some(Self { bits: number as u64, unsigned })
    }
}

/// Above that of every infix operator.
const PREFIX_PRECEDENCE: u8 = 12;

struct Evaluator<'a> {
    /// What is left to read. Its final [`Kind::End`] is only taken by the last step.
    tokens: &'a [Token],
    spellings: &'a Spellings,
    warnings: &'a mut Vec<Diagnostic>,
    depth: u32,
}

impl Evaluator<'_> {
    /// Reads operators of at least this precedence. An operand that is not `live` may divide by zero.
    fn expression(&mut self, lowest: u8, live: bool) -> Result<Value> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            let message = format!("the condition is nested more than {MAX_DEPTH} deep");
            return Err(Diagnostic::error(self.tokens[0].span, message));
        }
        let mut left = self.operand(live)?;
        while let Some((precedence, op)) = self.tokens[0].kind.infix().filter(|&(precedence, _)| precedence >= lowest) {
            let (operator, holds) = (self.advance(), left.is_true());
            left = match (operator.kind, op) {
                (_, Some(op)) => match left.apply(op, self.expression(precedence + 1, live)?) {
                    Some(value) => value,
                    None if live => return Err(Diagnostic::error(operator.span, "division by zero in `#if`")),
                    None => left,
                },
                (Kind::OrOr, _) => Value::truth(self.expression(precedence + 1, live && !holds)?.is_true() || holds),
                (Kind::AndAnd, _) => Value::truth(self.expression(precedence + 1, live && holds)?.is_true() && holds),
                (Kind::Question, _) => {
                    let then = self.expression(0, live && holds)?;
                    self.expect(Kind::Colon, "`:`")?;
                    let otherwise = self.expression(precedence, live && !holds)?;
                    Value { unsigned: then.unsigned || otherwise.unsigned, ..if holds { then } else { otherwise } }
                }
                _ => self.expression(precedence + 1, live)?,
            };
        }
        self.depth -= 1;
        Ok(left)
    }

    fn operand(&mut self, live: bool) -> Result<Value> {
        let token = self.tokens[0];
        let value = match token.kind {
            Kind::Plus | Kind::Minus | Kind::Tilde | Kind::Bang => {
                self.advance();
                let value = self.expression(PREFIX_PRECEDENCE, live)?;
                return Ok(match token.kind {
                    Kind::Minus => Value { bits: value.bits.wrapping_neg(), ..value },
                    Kind::Tilde => Value { bits: !value.bits, ..value },
                    Kind::Bang => Value::truth(!value.is_true()),
                    _ => value,
                });
            }
            Kind::OpenParen => {
                self.advance();
                let value = self.expression(0, live)?;
                return self.expect(Kind::CloseParen, "`)`").map(|()| value);
            }
            Kind::Number => match literal::number(&token, self.spellings)? {
                ExprKind::Integer(integer) if !integer.imaginary => {
                    Value { bits: integer.value, unsigned: integer.unsigned || integer.value > i64::MAX as u64 }
                }
                _ => return Err(Diagnostic::error(token.span, "a number in `#if` must be an integer")),
            },
            Kind::Char => {
                let literal = literal::character(&token, self.spellings, self.warnings)?;
                let unsigned = !matches!(literal.encoding, Encoding::Plain | Encoding::Wide);
                Value { bits: literal.value() as u64, unsigned }
            }
            Kind::Identifier | Kind::Painted if self.tokens[1].kind == Kind::OpenParen => {
                let message = format!("`{}` is not a function-like macro", self.spellings.text(token.text));
                return Err(Diagnostic::error(token.span, message));
            }
            Kind::Identifier | Kind::Painted => Value::truth(self.spellings.bytes(token.text) == b"true"),
            _ => return Err(self.expected("a value")),
        };
        self.advance();
        Ok(value)
    }

    fn advance(&mut self) -> Token {
        let token = self.tokens[0];
        self.tokens = &self.tokens[1..];
        token
    }

    fn expect(&mut self, kind: Kind, what: &str) -> Result<()> {
        if self.tokens[0].kind != kind {
            return Err(self.expected(what));
        }
        self.advance();
        Ok(())
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let token = &self.tokens[0];
        let found = match token.kind {
            Kind::Stray => return stray(token, self.spellings),
            Kind::End => "the end of the line".into(),
            _ => format!("`{}`", self.spellings.text(token.text)),
        };
        Diagnostic::error(token.span, format!("expected {what} in the condition, found {found}"))
    }
}
