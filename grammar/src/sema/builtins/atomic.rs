//! The `__sync_` and `__atomic_` builtins. A program has one thread, so they are ordinary reads and writes.

use super::Call;
use crate::diagnostic::Result;
use crate::scalar::{BinaryOp, UnaryOp};
use crate::sema::Checker;
use crate::sema::build::{after, choose, constant, int, nothing};
use crate::span::Span;
use crate::typed::Expr;
use crate::types::TypeId;

#[derive(Clone, Copy)]
enum Action {
    Fence,
    Load,
    Store,
    Clear,
    Exchange,
    /// `nand` is the operator `None`.
    Modify {
        op: Option<BinaryOp>,
        gives_old: bool,
    },
    /// The `__sync_` form, which is given the expected value.
    Swap {
        gives_old: bool,
    },
    /// The `__atomic_` form, which is given a pointer to it.
    CompareExchange,
}

/// What a builtin does, and how many arguments it needs for that. Any further ones are memory orders.
fn parse(name: &str) -> Option<(Action, usize)> {
    let name = name.strip_prefix("__sync_").or_else(|| name.strip_prefix("__atomic_"))?;
    Some(match name {
        "synchronize" | "thread_fence" | "signal_fence" => (Action::Fence, 0),
        "load_n" => (Action::Load, 1),
        "store_n" => (Action::Store, 2),
        "lock_release" => (Action::Clear, 1),
        "exchange_n" | "lock_test_and_set" => (Action::Exchange, 2),
        "val_compare_and_swap" => (Action::Swap { gives_old: true }, 3),
        "bool_compare_and_swap" => (Action::Swap { gives_old: false }, 3),
        "compare_exchange_n" => (Action::CompareExchange, 3),
        _ => {
            let before = name.strip_prefix("fetch_and_").or_else(|| name.strip_prefix("fetch_"));
            let op = match before.or_else(|| name.strip_suffix("_and_fetch")).or_else(|| name.strip_suffix("_fetch"))? {
                "add" => Some(BinaryOp::Add),
                "sub" => Some(BinaryOp::Sub),
                "and" => Some(BinaryOp::And),
                "or" => Some(BinaryOp::Or),
                "xor" => Some(BinaryOp::Xor),
                "nand" => None,
                _ => return None,
            };
            (Action::Modify { op, gives_old: before.is_some() }, 2)
        }
    })
}

impl Checker {
    pub(super) fn atomic(&mut self, call: Call) -> Result<Option<Expr>> {
        let Some((action, needed)) = parse(call.name) else { return Ok(None) };
        if call.arguments.len() < needed {
            bail!(call.span, "`{}` is given too few arguments", call.name);
        }
        let (mut effects, mut arguments) = (Vec::new(), Vec::new());
        for value in self.values(call.several()?)? {
            if !self.types.is_scalar(value.ty) {
                bail!(value.span, "`{}` cannot take {}", call.name, self.show(value.ty));
            }
            arguments.push(self.hold(value, &mut effects));
        }
        let result = match action {
            Action::Fence => nothing(call.span),
            _ => self.atomic_access(action, &arguments, &mut effects, call.span)?,
        };
        Ok(Some(after(effects, result)))
    }

    fn atomic_access(
        &mut self,
        action: Action,
        arguments: &[Expr],
        effects: &mut Vec<Expr>,
        span: Span,
    ) -> Result<Expr> {
        let place = self.deref(arguments[0].clone(), span)?;
        let ty = self.types.plain(place.ty);
        if !self.types.is_integer(ty) && !self.types.is_pointer(ty) {
            bail!(span, "an atomic operation needs an integer or a pointer, not {}", self.show(ty));
        }
        let store = |this: &mut Self, value: Expr| {
            let value = this.cast(value, ty, span)?;
            this.assign(place.clone(), value, span)
        };
        if let Action::Store | Action::Clear = action {
            let value = if matches!(action, Action::Store) { arguments[1].clone() } else { int(0, span) };
            return store(self, value).map(|stored| self.convert(stored, TypeId::VOID));
        }
        let old = self.rvalue(place.clone())?;
        let old = self.hold(old, effects);
        let verdict = |holds: bool| constant(TypeId::BOOL, holds.into(), span);
        match action {
            Action::Exchange => effects.push(store(self, arguments[1].clone())?),
            Action::Modify { op, gives_old } => {
                // Arithmetic on a pointer is not scaled here.
                let number = if self.types.is_pointer(ty) { TypeId::ULONG } else { ty };
                let (left, right) = (self.convert(old.clone(), number), self.cast(arguments[1].clone(), number, span)?);
                let mut new = self.arithmetic(op.unwrap_or(BinaryOp::And), left, right, span);
                if op.is_none() {
                    new = self.arithmetic_unary(Some(UnaryOp::Complement), new, span)?;
                }
                let stored = store(self, new)?;
                if !gives_old {
                    return Ok(stored);
                }
                effects.push(stored);
            }
            Action::Swap { gives_old } => {
                let expected = self.cast(arguments[1].clone(), ty, span)?;
                let same = self.binary(BinaryOp::Eq, old.clone(), expected, span)?;
                let stored = store(self, arguments[2].clone())?;
                let swapped = choose(same, after(vec![stored], verdict(true)), verdict(false), span);
                if !gives_old {
                    return Ok(swapped);
                }
                effects.push(swapped);
            }
            Action::CompareExchange => {
                let expected = self.deref(arguments[1].clone(), span)?;
                let wanted = self.rvalue(expected.clone())?;
                let same = self.binary(BinaryOp::Eq, old.clone(), wanted, span)?;
                let (stored, told) = (store(self, arguments[2].clone())?, self.assign(expected, old, span)?);
                return Ok(choose(same, after(vec![stored], verdict(true)), after(vec![told], verdict(false)), span));
            }
            Action::Load | Action::Fence | Action::Store | Action::Clear => {}
        }
        Ok(old)
    }
}
