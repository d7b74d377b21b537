//! Picks the instruction for an operator and its types.

use tagc_grammar::core::{Expr, Op, Type};
use tagc_grammar::scalar::{BinaryOp, Scalar, UnaryOp};

use super::Compiler;
use crate::fast::bytecode::{Instr, Reg, Relation, Three, Two, Wrap, width};
use crate::policy::ControlPoint::{CastT, FieldT, IPCastT, PICastT};

/// An integer or pointer constant that an instruction can hold.
pub(super) fn small_constant(expr: &Expr) -> Option<i32> {
    match (&expr.op, expr.ty) {
        (&Op::Const(bits), Type::Scalar(ty)) if !ty.is_float() && ty.size() <= 8 => i32::try_from(bits as i64).ok(),
        _ => None,
    }
}

/// Whether a register that holds a `from` already holds it converted to `to`.
fn keeps_bits(from: Scalar, to: Scalar) -> bool {
    let integers = !from.is_float() && !to.is_float() && from.size() <= 8 && to.size() <= 8;
    integers && (to.size() == 8 || from == to || from.size() < to.size() && (to.is_signed() || !from.is_signed()))
}

impl<'p> Compiler<'p> {
    /// Skips the operators that change neither bits nor tag.
    pub(super) fn without_no_ops(&self, mut expr: &'p Expr) -> &'p Expr {
        loop {
            expr = match (&expr.op, &*expr.operands) {
                (Op::Field { offset: 0, .. }, [record]) if self.is_idle(FieldT) => record,
                (Op::Cast, [operand]) if keeps_bits(operand.scalar(), expr.scalar()) && self.cast_is_idle(expr) => {
                    operand
                }
                _ => return expr,
            };
        }
    }

    fn cast_is_idle(&self, cast: &Expr) -> bool {
        self.is_idle(match (cast.operands[0].scalar(), cast.scalar()) {
            (Scalar::Pointer, Scalar::Int { .. }) => PICastT,
            (Scalar::Int { .. }, Scalar::Pointer) => IPCastT,
            _ => CastT,
        })
    }

    /// A unary operator, a cast or a field.
    pub(super) fn unary(&mut self, expr: &'p Expr, to: Reg) {
        use Scalar::{F32, F64, Int, Pointer};
        let operand = &expr.operands[0];
        let two = Two { to, from: self.operand(operand, Some(to), &[]) };
        let (from, ty) = (operand.scalar(), expr.scalar());
        let narrow = width(operand.ty) == 1 && width(expr.ty) == 1;
        let instr = match expr.op {
            Op::Field { field, offset } => match i32::try_from(offset) {
                Ok(offset) => Instr::Field { to, from: two.from, offset, id: field },
                Err(_) => Instr::AnyField(two),
            },
            Op::Unary(UnaryOp::Negate) if from == F64 => Instr::NegateD(two),
            Op::Unary(op) if narrow && !from.is_float() => match op {
                UnaryOp::Negate => Instr::Negate(two, Wrap::to(ty)),
                UnaryOp::Complement => Instr::Complement(two, Wrap::to(ty)),
                UnaryOp::Not => Instr::Not(two),
                UnaryOp::Extract { shift, width } => Instr::Extract { two, shift, width, signed: from.is_signed() },
                _ => Instr::AnyUnary(two),
            },
            Op::Unary(_) => Instr::AnyUnary(two),
            _ if !narrow => Instr::AnyCast(two),
            _ => match (from, ty) {
                (Pointer, Int { .. }) => Instr::PointerToInteger(two, Wrap::to(ty)),
                (Int { .. }, Scalar::I32) => Instr::CastI(two),
                (Int { .. }, Scalar::U32) => Instr::CastU(two),
                (Int { .. }, Scalar::U8) => Instr::CastByte(two),
                (Int { .. }, Int { .. }) | (Pointer, Pointer) => Instr::Cast(two, Wrap::to(ty)),
                (Int { .. }, F64) if from != Scalar::U64 => Instr::CastSToD(two),
                (F64, Scalar::I32 | Scalar::I64) => Instr::CastDToS(two, Wrap::to(ty)),
                (F32, F64) => Instr::CastFToD(two),
                (F64, F32) => Instr::CastDToF(two),
                _ => Instr::AnyCast(two),
            },
        };
        self.emit(instr, expr);
    }

    pub(super) fn binary(&mut self, expr: &'p Expr, op: BinaryOp, to: Reg) {
        let (first, second) = (&expr.operands[0], &expr.operands[1]);
        let (ty, narrow) = (first.scalar(), width(first.ty) == 1 && width(second.ty) == 1);
        let left = self.operand(first, Some(to), &expr.operands[1..]);
        let constant = small_constant(second).filter(|_| narrow);
        let instr = constant.and_then(|right| with_constant(op, ty, Three { to, left, right })).unwrap_or_else(|| {
            let three = Three { to, left, right: self.value(second) };
            narrow.then(|| with_register(op, ty, three)).flatten().unwrap_or(Instr::AnyBinary(three))
        });
        self.emit(instr, expr);
    }
}

/// The one of three instructions for `int`, `unsigned` and 64 bits that suits `ty`.
fn by_width<R>(ty: Scalar, three: R, [int, unsigned, long]: [fn(R) -> Instr; 3]) -> Option<Instr> {
    match ty {
        Scalar::I32 => Some(int(three)),
        Scalar::U32 => Some(unsigned(three)),
        Scalar::I64 | Scalar::U64 | Scalar::Pointer => Some(long(three)),
        _ => None,
    }
}

fn count_mask(ty: Scalar) -> u8 {
    if ty.size() > 4 { 63 } else { 31 }
}

fn with_constant(op: BinaryOp, ty: Scalar, three: Three<i32>) -> Option<Instr> {
    use Instr::*;
    let count = Three { right: three.right & i32::from(count_mask(ty)), ..three };
    match op {
        BinaryOp::Add => by_width(ty, three, [AddIK, AddUK, AddLK]),
        BinaryOp::Sub => by_width(ty, three, [SubIK, SubUK, SubLK]),
        BinaryOp::Mul => by_width(ty, three, [MulIK, MulUK, MulLK]),
        BinaryOp::Shl => by_width(ty, three, [ShlIK, ShlUK, ShlLK]),
        BinaryOp::Shr => Some(if ty.is_signed() { ShrSK(count) } else { ShrNK(count) }),
        BinaryOp::And => Some(AndK(three)),
        BinaryOp::Or => Some(OrK(three)),
        BinaryOp::Xor => Some(XorK(three)),
        BinaryOp::Offset { scale } => Some(OffsetK(three, scale.try_into().ok()?)),
        _ => Relation::of(op).map(|is| if ty.is_signed() { CompareSK(three, is) } else { CompareNK(three, is) }),
    }
}

fn with_register(op: BinaryOp, ty: Scalar, three: Three) -> Option<Instr> {
    use BinaryOp::{Add, Div, Mul, Rem, Shl, Shr, Sub};
    use Instr::*;
    use Scalar::{F32, F64};
    let signed = ty.is_signed();
    Some(match (op, ty) {
        (Add, F64) => AddD(three),
        (Sub, F64) => SubD(three),
        (Mul, F64) => MulD(three),
        (Div, F64) => DivD(three),
        (Add, F32) => AddF(three),
        (Sub, F32) => SubF(three),
        (Mul, F32) => MulF(three),
        (Div, F32) => DivF(three),
        (_, F64) => CompareD(three, Relation::of(op)?),
        (_, F32) => CompareF(three, Relation::of(op)?),
        (Add, _) => by_width(ty, three, [AddI, AddU, AddL])?,
        (Sub, _) => by_width(ty, three, [SubI, SubU, SubL])?,
        (Mul, _) => by_width(ty, three, [MulI, MulU, MulL])?,
        (Shl, _) => by_width(ty, three, [ShlI, ShlU, ShlL])?,
        (Div, _) if signed => DivS(three, Wrap::to(ty)),
        (Div, _) => DivN(three),
        (Rem, _) if signed => RemS(three),
        (Rem, _) => RemN(three),
        (Shr, _) if signed => ShrS(three, count_mask(ty)),
        (Shr, _) => ShrN(three, count_mask(ty)),
        (BinaryOp::And, _) => And(three),
        (BinaryOp::Or, _) => Or(three),
        (BinaryOp::Xor, _) => Xor(three),
        (BinaryOp::Offset { scale }, _) => Offset(three, scale.try_into().ok()?),
        (BinaryOp::Difference { scale: scale @ 1.. }, _) => Difference(three, scale.try_into().ok()?),
        (BinaryOp::Insert { shift, width }, _) => Insert { three, shift, width, wrap: Wrap::to(ty) },
        _ if signed => CompareS(three, Relation::of(op)?),
        _ => CompareN(three, Relation::of(op)?),
    })
}
