//! Conditions, and the expressions that branch.

use tagc_grammar::core::{Expr, Label, Op, Type};
use tagc_grammar::scalar::{BinaryOp, Scalar, UnaryOp};

use super::operators::small_constant;
use super::{Compiler, Target};
use crate::fast::bytecode::{Instr, Reg, Relation, Split, Test, Two, width};
use crate::policy::ControlPoint::{BinopT, CastT, ExprJoinT, ExprSplitT, SplitT, UnopT};

/// What the policy is told of a branch.
#[derive(Clone, Copy)]
pub(super) struct Fork {
    pub split: Split,
    pub join: Option<Label>,
}

impl<'p> Compiler<'p> {
    /// Whether a condition's tag goes nowhere, so that only its truth has to be computed.
    fn ignores_conditions(&self) -> bool {
        [SplitT, ExprSplitT, ExprJoinT].into_iter().all(|point| self.is_idle(point))
            && [UnopT, BinopT, CastT].into_iter().all(|point| self.is_harmless(point))
    }

    /// Jumps if the truth of `condition` is `truth`.
    pub(super) fn jump_if(&mut self, condition: &'p Expr, truth: bool, target: Target, fork: Fork) {
        let top = self.top;
        if !(self.ignores_conditions() && self.jump_by_shape(condition, truth, target, fork)) {
            let instr = self.comparison(condition, truth, target, fork.split).unwrap_or_else(|| {
                let mut value = self.value(condition);
                if width(condition.ty) > 1 {
                    let two = Two { to: self.scratch(Type::INT), from: value };
                    self.emit(Instr::WideTruth(two), condition);
                    value = two.to;
                }
                let (split, target) = (fork.split, target.0);
                if truth { Instr::IfNonZero { value, split, target } } else { Instr::IfZero { value, split, target } }
            });
            self.emit_noted(instr, condition.span, fork.join.map(Label::index), None);
        }
        self.top = top;
    }

    /// Takes apart a condition whose tag goes nowhere. `false` if it has no shape that helps.
    fn jump_by_shape(&mut self, condition: &'p Expr, truth: bool, target: Target, fork: Fork) -> bool {
        let is_integer = |expr: &Expr| matches!(expr.ty, Type::Scalar(Scalar::Int { .. }));
        match (&condition.op, &*condition.operands) {
            (&Op::Const(bits), _) if (bits != 0) == truth => self.jump(target, condition.span),
            (Op::Const(_), _) => {}
            (Op::Unary(UnaryOp::Not), [operand]) if !operand.scalar().is_float() => {
                self.jump_if(operand, !truth, target, fork)
            }
            (Op::Cast, [operand])
                if is_integer(condition) && is_integer(operand) && operand.ty.size() <= condition.ty.size() =>
            {
                self.jump_if(operand, truth, target, fork);
            }
            (&Op::Binary(op @ (BinaryOp::Ne | BinaryOp::Eq)), [left, Expr { op: Op::Const(0), .. }])
                if !left.scalar().is_float() =>
            {
                self.jump_if(left, truth == (op == BinaryOp::Ne), target, fork);
            }
            (Op::Binary(BinaryOp::And), [left, right]) if width(left.ty) == 1 => {
                let Some(mask) = small_constant(right) else { return false };
                let (value, target) = (self.value(left), target.0);
                self.emit(
                    if truth {
                        Instr::IfAnyBits { value, mask, target }
                    } else {
                        Instr::IfNoBits { value, mask, target }
                    },
                    condition,
                );
            }
            (Op::Comma, [first, second]) => {
                self.effect(first);
                self.jump_if(second, truth, target, fork);
            }
            (Op::Choose(_), [test, then, otherwise]) => {
                let (other, end) = (self.target(), self.target());
                let leads_to = |way: &Expr| match way.op {
                    Op::Const(bits) => Some(if (bits != 0) == truth { target } else { end }),
                    _ => None,
                };
                if let Some(to) = leads_to(otherwise) {
                    self.jump_if(test, false, to, fork);
                    self.jump_if(then, truth, target, fork);
                } else if let Some(to) = leads_to(then) {
                    self.jump_if(test, true, to, fork);
                    self.jump_if(otherwise, truth, target, fork);
                } else {
                    self.jump_if(test, false, other, fork);
                    self.jump_if(then, truth, target, fork);
                    self.jump(end, condition.span);
                    self.place(other);
                    self.jump_if(otherwise, truth, target, fork);
                }
                self.place(end);
            }
            _ => return false,
        }
        true
    }

    /// If `condition` is a comparison that a branch can make itself: evaluates its operands, and gives the branch.
    fn comparison(&mut self, condition: &'p Expr, truth: bool, target: Target, split: Split) -> Option<Instr> {
        use Instr::*;
        use Relation::{Eq, Ge, Gt, Le, Lt, Ne};
        let (&Op::Binary(op), [first, second]) = (&condition.op, &*condition.operands) else { return None };
        let (relation, ty, target) = (Relation::of(op)?, first.scalar(), target.0);
        if width(first.ty) > 1 || ty == Scalar::F32 {
            return None;
        }
        let left = self.operand(first, None, &condition.operands[1..]);
        let (when, signed) = (if truth { relation } else { relation.opposite() }, ty.is_signed());
        if let Some(right) = small_constant(second) {
            let test = Test { left, right, relation, split, target };
            return Some(match (when, signed) {
                (Eq, _) => IfEqK(test),
                (Ne, _) => IfNeK(test),
                (Lt, true) => IfLtSK(test),
                (Le, true) => IfLeSK(test),
                (Gt, true) => IfGtSK(test),
                (Ge, true) => IfGeSK(test),
                (Lt, false) => IfLtNK(test),
                (Le, false) => IfLeNK(test),
                (Gt, false) => IfGtNK(test),
                (Ge, false) => IfGeNK(test),
            });
        }
        let test = Test { left, right: self.value(second), relation, split, target };
        Some(match (when, signed) {
            _ if ty == Scalar::F64 && truth => IfD(test),
            _ if ty == Scalar::F64 => UnlessD(test),
            (Eq, _) => IfEq(test),
            (Ne, _) => IfNe(test),
            (Lt, true) => IfLtS(test),
            (Le, true) => IfLeS(test),
            (Gt, true) => IfGtS(test),
            (Ge, true) => IfGeS(test),
            (Lt, false) => IfLtN(test),
            (Le, false) => IfLeN(test),
            (Gt, false) => IfGtN(test),
            (Ge, false) => IfGeN(test),
        })
    }

    /// `&&`, `||` or `?:`, into a register or for its effects.
    pub(super) fn choose(&mut self, expr: &'p Expr, label: Label, to: Option<Reg>) {
        let [test, then, otherwise] = &*expr.operands else { unreachable!("a choice has three operands") };
        let to = to.or_else(|| (!self.is_idle(ExprJoinT)).then(|| self.scratch(expr.ty)));
        let way = |this: &mut Self, way| match to {
            Some(to) => this.value_into(way, to),
            None => this.effect(way),
        };
        let (other, end) = (self.target(), self.target());
        self.jump_if(test, false, other, Fork { split: Split::Expression, join: Some(label) });
        way(self, then);
        self.jump(end, expr.span);
        self.place(other);
        way(self, otherwise);
        self.place(end);
        if let Some(to) = to.filter(|_| !self.is_idle(ExprJoinT)) {
            self.emit(Instr::ChooseJoin(to, label), expr);
        }
    }
}
