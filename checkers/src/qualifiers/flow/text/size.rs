//! Sizes and indexes, as far as they show whether a write reaches a terminator.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;
use tagc_grammar::arith;
use tagc_grammar::scalar::{BinaryOp, Bits, Scalar};
use tagc_grammar::typed::{Conversion, Expr, ExprKind, LocalId};

use super::super::Flow;
use super::super::expressions::constant;
use super::library::plain_name;

/// A constant, or some unknown number plus a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Size {
    /// Equal for expressions that are written alike.
    pub unknown: Option<u64>,
    pub plus: i64,
    /// Whether the unknown number may be a string's length. A distance is not: in `last - first + 1`, the 1 counts
    /// the last character.
    pub may_be_length: bool,
}

impl Size {
    pub fn of(plus: i64) -> Self {
        Self { unknown: None, plus, may_be_length: false }
    }

    pub fn named(name: impl Hash) -> Self {
        Self { unknown: Some(FxBuildHasher.hash_one(name)), plus: 0, may_be_length: true }
    }

    pub fn result(function: &str, arguments: &[Self]) -> Self {
        Self::named((function, arguments))
    }

    pub fn known(self) -> Option<i64> {
        self.unknown.is_none().then_some(self.plus)
    }

    pub fn plus(self, other: Self) -> Self {
        let unknown = self.unknown.into_iter().chain(other.unknown).reduce(u64::wrapping_add);
        Self {
            unknown,
            plus: self.plus.wrapping_add(other.plus),
            may_be_length: self.may_be_length || other.may_be_length,
        }
    }

    pub fn times(self, other: Self) -> Self {
        match (self.known(), other.known()) {
            (Some(left), Some(right)) => Self::of(left.wrapping_mul(right)),
            (Some(1), _) => other,
            (_, Some(1)) => self,
            _ => Self::named((self, other)),
        }
    }

    /// `None` if that depends on unknown numbers.
    pub fn is_below(self, other: Self) -> Option<bool> {
        (self.unknown == other.unknown).then_some(self.plus < other.plus)
    }

    /// Whether it has the form `length + 1`, which takes in the terminator.
    pub fn counts_terminator(self) -> bool {
        self.may_be_length && self.plus > 0
    }
}

impl Flow<'_> {
    /// A local stands for what was last assigned to it, on whichever path that was.
    pub(super) fn size(&self, expr: &Expr) -> Size {
        if let Some(number) = constant(self.types(), expr) {
            return Size::of(number);
        }
        match &expr.kind {
            ExprKind::Convert { conversion: Conversion::Load | Conversion::Scalar, operand, .. } => self.size(operand),
            ExprKind::Local(id) => self.size_in(*id),
            ExprKind::Assign(_, value) => self.size(value),
            ExprKind::Binary(BinaryOp::Add, left, right) => self.size(left).plus(self.size(right)),
            ExprKind::Binary(BinaryOp::Mul, left, right) => self.size(left).times(self.size(right)),
            ExprKind::Binary(BinaryOp::Sub, left, right) | ExprKind::PointerDifference { left, right, .. } => {
                let (left, right) = (self.size(left), self.size(right));
                match right.known() {
                    Some(number) => left.plus(Size::of(number.wrapping_neg())),
                    // What is left of a string from some place on is a length too.
                    None => {
                        Size { may_be_length: matches!(expr.kind, ExprKind::Binary(..)), ..Size::named((left, right)) }
                    }
                }
            }
            ExprKind::Object(id) => Size::named((self.frame().function.unit, id)),
            ExprKind::Member(record, member) => Size::named((self.size(record), member)),
            ExprKind::Deref(pointer) => Size::named(self.size(pointer)),
            ExprKind::Call(callee, arguments) => {
                let callee = self.declarations.program.callee(self.frame().function.unit, callee);
                let name = callee.map_or("", |callee| plain_name(self.declarations.name(callee)));
                Size::result(name, &arguments.iter().map(|argument| self.size(argument)).collect::<Vec<_>>())
            }
            ExprKind::Binary(op @ (BinaryOp::Div | BinaryOp::Shl | BinaryOp::Shr), left, right) => {
                let (left, right) = (self.size(left), self.size(right));
                let bits = |size: Size| size.known().and_then(|number| Bits::try_from(number).ok());
                let folded = bits(left).zip(bits(right)).and_then(|(a, b)| arith::binary(*op, Scalar::I64, a, b));
                folded.map_or_else(|| Size::named((op, left, right)), |bits| Size::of(bits as i64))
            }
            ExprKind::Convert { conversion: Conversion::ArrayDecay, operand, .. } => self.size(operand),
            _ => Size::named(std::ptr::from_ref(expr)),
        }
    }

    fn size_in(&self, id: LocalId) -> Size {
        let key = (self.depth(), id);
        let known =
            self.text.as_ref().and_then(|text| text.sizes.get(&key)).filter(|_| !self.frame().body[id].address_taken);
        known.copied().unwrap_or_else(|| Size::named(key))
    }
}
