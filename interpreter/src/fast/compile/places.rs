//! Loads and stores, with as much of the address as they can compute themselves.

use tagc_grammar::core::{Expr, Op, Type};
use tagc_grammar::scalar::{BinaryOp, Scalar};

use super::Compiler;
use super::operators::small_constant;
use crate::fast::bytecode::{At, Indexed, Instr, Reg, Two};
use crate::policy::ControlPoint::{AccessT, BinopT, CallerRetT, ExprJoinT, ExprSplitT, FieldT, JoinT, SplitT};

/// Without the register of its value.
enum Address {
    At(At),
    Indexed(Indexed),
}

type Forms = (fn(At) -> Instr, fn(Indexed) -> Instr);

impl Address {
    fn with(self, value: Reg, (at, indexed): Forms) -> Instr {
        match self {
            Self::At(address) => at(At { value, ..address }),
            Self::Indexed(address) => indexed(Indexed { value, ..address }),
        }
    }
}

impl<'p> Compiler<'p> {
    pub(super) fn load(&mut self, expr: &'p Expr, to: Reg) {
        use Instr::*;
        let pointer = &expr.operands[0];
        let forms: Option<Forms> = match expr.ty {
            Type::Scalar(Scalar::I8) => Some((LoadI8, IndexI8)),
            Type::Scalar(Scalar::U8) => Some((LoadU8, IndexU8)),
            Type::Scalar(Scalar::I16) => Some((LoadI16, IndexI16)),
            Type::Scalar(Scalar::U16) => Some((LoadU16, IndexU16)),
            Type::Scalar(Scalar::I32) => Some((LoadI32, IndexI32)),
            Type::Scalar(Scalar::U32 | Scalar::F32) => Some((LoadU32, IndexU32)),
            Type::Scalar(ty) if ty.size() == 8 => Some((Load64, Index64)),
            _ => None,
        };
        let instr = match forms {
            Some(forms) => self.address(pointer, Some(to), &[]).with(to, forms),
            None => AnyLoad(Two { to, from: self.value(pointer) }),
        };
        self.emit(instr, expr);
    }

    /// Gives the register of the stored value, which means nothing for a struct unless it is `used`.
    pub(super) fn store(&mut self, expr: &'p Expr, used: bool) -> Reg {
        use Instr::*;
        let (pointer, stored, later) = (&expr.operands[0], &expr.operands[1], &expr.operands[1..]);
        let forms: Option<Forms> = match (expr.ty, expr.ty.size()) {
            (Type::Scalar(_), 1) => Some((Store8, Put8)),
            (Type::Scalar(_), 2) => Some((Store16, Put16)),
            (Type::Scalar(_), 4) => Some((Store32, Put32)),
            (Type::Scalar(_), 8) => Some((Store64, Put64)),
            _ => None,
        };
        if let Some(forms) = forms {
            let (address, value) = (self.address(pointer, None, later), self.value(stored));
            self.emit(address.with(value, forms), expr);
            return value;
        }
        let address = self.operand(pointer, None, later);
        if let (Op::Load, Type::Aggregate(size), false) = (&stored.op, stored.ty, used || self.needs.checks) {
            let from = self.value(&stored.operands[0]);
            self.emit(CopyAggregate { to: address, from, size }, expr);
            // It is skipped, and only there to hold the load's position.
            self.emit(Move(Two { to: from, from }), stored);
            return from;
        }
        let value = self.value(stored);
        self.emit(AnyStore { address, value, keep: used }, expr);
        value
    }

    /// Evaluates the parts of an address. They outlast the evaluation of `later`.
    fn address(&mut self, pointer: &'p Expr, spare: Option<Reg>, later: &'p [Expr]) -> Address {
        let (pointer, offset) = self.without_fields(pointer, 0);
        if let (&Op::Binary(BinaryOp::Offset { scale }), [base, index]) = (&pointer.op, &*pointer.operands)
            && self.may_delay_offset(later)
        {
            if let Some(Ok(index)) = small_constant(index).map(i16::try_from)
                && let Ok(scale @ (..=-1 | 1..)) = i16::try_from(scale)
                && let Some(offset) = offset.checked_add(i32::from(index) * i32::from(scale))
            {
                let (base, offset) = self.without_fields(base, offset);
                return Address::At(At { value: 0, base: self.operand(base, spare, later), offset, scale, index });
            }
            if let Ok(scale) = i16::try_from(scale) {
                let (start, offset) = self.without_fields(base, offset);
                let base = self.operand(start, spare, &pointer.operands[1..]);
                let base = self.preserved(base, start, later);
                return Address::Indexed(Indexed {
                    value: 0,
                    base,
                    index: self.operand(index, None, later),
                    scale,
                    offset,
                });
            }
        }
        Address::At(At { value: 0, base: self.operand(pointer, spare, later), offset, scale: 0, index: 0 })
    }

    /// Whether BinopT may be asked after `later` is evaluated, not before. Either evaluating that asks nothing, or the
    /// rule cannot stop and sees the same PC tag.
    fn may_delay_offset(&self, later: &'p [Expr]) -> bool {
        let is_at_hand = |expr| match self.without_no_ops(expr).op {
            Op::Const(_) | Op::Temp(_) => true,
            Op::Private(_) => self.is_idle(AccessT),
            _ => false,
        };
        if !self.needs.checks && later.iter().all(is_at_hand) {
            return true;
        }
        let fixed_pc = [SplitT, JoinT, ExprSplitT, ExprJoinT, CallerRetT].into_iter().all(|point| self.is_idle(point));
        let branches = |op: &Op| matches!(op, Op::Call | Op::Primitive(_) | Op::Choose(_) | Op::Block(_));
        self.is_harmless(BinopT) && (fixed_pc || !later.iter().any(|expr| expr.may_have(&branches)))
    }

    /// Moves the offsets of members that the policy does not look at from the pointer into `offset`.
    fn without_fields(&self, mut pointer: &'p Expr, mut offset: i32) -> (&'p Expr, i32) {
        loop {
            pointer = self.without_no_ops(pointer);
            let Op::Field { offset: member, .. } = pointer.op else { return (pointer, offset) };
            match i32::try_from(member).ok().and_then(|member| member.checked_add(offset)) {
                Some(sum) if self.is_idle(FieldT) => (pointer, offset) = (&pointer.operands[0], sum),
                _ => return (pointer, offset),
            }
        }
    }
}
