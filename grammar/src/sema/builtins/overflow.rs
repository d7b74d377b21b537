//! `__builtin_add_overflow` and its kin: compute exactly, cut to the result's type, and tell whether that lost anything.

use super::Call;
use crate::diagnostic::Result;
use crate::scalar::BinaryOp;
use crate::sema::Checker;
use crate::sema::build::{after, and, int, or};
use crate::sema::convert::{Purpose, cut};
use crate::typed::Expr;
use crate::types::{IntKind, TypeId};

/// The operator of `add` or `uaddl`, and the type that a name like the latter fixes.
fn parse(stem: &str) -> Option<(BinaryOp, Option<TypeId>)> {
    let operators = [("add", BinaryOp::Add), ("sub", BinaryOp::Sub), ("mul", BinaryOp::Mul)];
    let (op, (sign, length)) = operators.into_iter().find_map(|(word, op)| Some((op, stem.split_once(word)?)))?;
    let kind = match length {
        "" => IntKind::Int,
        "l" => IntKind::Long,
        "ll" => IntKind::LongLong,
        _ => return None,
    };
    match (sign, length) {
        ("", "") => Some((op, None)),
        ("s", _) => Some((op, Some(TypeId::int(kind)))),
        ("u", _) => Some((op, Some(TypeId::int(kind.unsigned())))),
        _ => None,
    }
}

impl Checker {
    pub(super) fn overflow(&mut self, name: &str, call: Call) -> Result<Option<Expr>> {
        let Some((op, fixed)) = name.split('_').next().and_then(parse) else { return Ok(None) };
        let (mut effects, span) = (Vec::new(), call.span);
        let [a, b, third] = call.exactly()?;
        let mut operand = |written, index| {
            let value = self.integer_value(written, "an operand of checked arithmetic")?;
            let ty = fixed.unwrap_or(value.ty);
            let value = self.convert_as_assigned(value, ty, Purpose::Argument(index))?;
            Ok(self.hold(value, &mut effects))
        };
        let (a, b) = (operand(a, 0)?, operand(b, 1)?);
        let third = self.value(third)?;
        let (ty, width, place) = if name.ends_with("_p") {
            let (ty, width) = (third.ty, self.bit_width(&third));
            effects.extend(self.fold(&third).is_none().then_some(third));
            (ty, width, None)
        } else {
            let pointer = if self.types.is_pointer(third.ty) { self.hold(third, &mut effects) } else { third };
            let place = self.deref(pointer, span)?;
            (place.ty, None, Some(place))
        };
        if !self.types.is_integer(ty) || self.types.is_bool(ty) {
            bail!(span, "the result of `{}` must be an integer, not {}", call.name, self.show(ty));
        }

        let (x, y) = (self.convert(a.clone(), TypeId::UINT128), self.convert(b.clone(), TypeId::UINT128));
        let low = self.hold(self.arithmetic(op, x, y, span), &mut effects);
        let result = cut(self.convert(low.clone(), ty), width);
        let widened = self.convert(self.convert(result.clone(), TypeId::INT128), TypeId::UINT128);
        let mut lost = self.arithmetic(BinaryOp::Ne, widened, low.clone(), span);
        // With at most 64 bits each, the low 128 bits of the exact result decide.
        if [a.ty, b.ty, ty].into_iter().any(|ty| self.types.size(ty) == Some(16)) {
            lost = or(lost, self.high_part_differs(op, &a, &b, &low, &result), span);
        }
        if let Some(place) = place {
            effects.push(self.assign(place, result, span)?);
        }
        Ok(Some(after(effects, self.convert(lost, TypeId::BOOL))))
    }

    /// Whether the exact result, above its `low` 128 bits, is something other than the sign of `result`.
    fn high_part_differs(&self, op: BinaryOp, a: &Expr, b: &Expr, low: &Expr, result: &Expr) -> Expr {
        use BinaryOp::{Add, Div, Lt, Mul, Ne, Sub};
        let span = low.span;
        let apply = |op, left, right| self.arithmetic(op, left, right, span);
        let negative = |x: &Expr| apply(Lt, x.clone(), int(0, span));
        let wide = |x: &Expr| self.convert(x.clone(), TypeId::UINT128);
        let signs = apply(op, negative(a), negative(b));
        match op {
            Add => apply(Ne, apply(Sub, signs, apply(Lt, low.clone(), wide(a))), negative(result)),
            Sub => apply(Ne, apply(Add, signs, apply(Lt, wide(a), wide(b))), negative(result)),
            _ => {
                let magnitude =
                    |x: &Expr| apply(Mul, wide(x), apply(Sub, int(1, span), apply(Mul, int(2, span), negative(x))));
                let quotient = apply(Div, apply(Mul, magnitude(a), magnitude(b)), magnitude(a));
                let wrong_sign = apply(Ne, apply(Ne, negative(a), negative(b)), negative(result));
                and(and(a.clone(), b.clone(), span), or(apply(Ne, quotient, magnitude(b)), wrong_sign, span), span)
            }
        }
    }
}
