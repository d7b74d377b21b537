//! Small constructors for core expressions and statements.

use crate::arith;
use crate::core::{Expr, Op, Stmt, StmtKind, Type};
use crate::scalar::{BinaryOp, Bits, Scalar, UnaryOp};
use crate::span::Span;

pub(crate) fn node<const N: usize>(op: Op, operands: [Expr; N], ty: Type, span: Span) -> Expr {
    Expr { op, operands: Box::new(operands), ty, span }
}

pub(super) fn constant(bits: Bits, ty: Type, span: Span) -> Expr {
    node(Op::Const(bits), [], ty, span)
}

pub(super) fn nothing(span: Span) -> Expr {
    constant(0, Type::Void, span)
}

pub(super) fn binary(op: BinaryOp, left: Expr, right: Expr, ty: Type, span: Span) -> Expr {
    node(Op::Binary(op), [left, right], ty, span)
}

pub(super) fn load(address: Expr, ty: Type, span: Span) -> Expr {
    node(Op::Load, [address], ty, span)
}

pub(super) fn store(address: Expr, value: Expr, span: Span) -> Expr {
    let ty = value.ty;
    node(Op::Store, [address, value], ty, span)
}

pub(crate) fn comma(first: Expr, second: Expr) -> Expr {
    let (ty, span) = (second.ty, second.span);
    node(Op::Comma, [first, second], ty, span)
}

/// `address`, so many bytes on.
pub(super) fn displaced(address: Expr, bytes: u64) -> Expr {
    let span = address.span;
    match bytes {
        0 => address,
        _ => binary(
            BinaryOp::Offset { scale: 1 },
            address,
            constant(bytes.into(), Type::SIZE, span),
            Type::POINTER,
            span,
        ),
    }
}

/// Constants are converted here, but for addresses other than null, which the policy must see.
pub(super) fn cast(value: Expr, to: Scalar, span: Span) -> Expr {
    match value.op {
        _ if value.scalar() == to => value,
        Op::Const(bits) if to != Scalar::Pointer || bits == 0 => {
            constant(arith::cast(value.scalar(), to, bits), Type::Scalar(to), span)
        }
        _ => node(Op::Cast, [value], Type::Scalar(to), span),
    }
}

/// 0 or 1, of type `ty`.
pub(super) fn truth(value: Expr, ty: Scalar) -> Expr {
    let span = value.span;
    match value.op {
        Op::Binary(op) if op.is_comparison() => Expr { ty: Type::Scalar(ty), ..value },
        Op::Unary(UnaryOp::Not) => Expr { ty: Type::Scalar(ty), ..value },
        Op::Const(bits) => constant(arith::is_true(value.scalar(), bits).into(), Type::Scalar(ty), span),
        _ => {
            let zero = constant(0, value.ty, span);
            binary(BinaryOp::Ne, value, zero, Type::Scalar(ty), span)
        }
    }
}

pub(super) fn evaluate(expr: Expr) -> Stmt {
    Stmt { span: expr.span, kind: StmtKind::Expr(expr) }
}

pub(super) fn sequence(mut stmts: Vec<Stmt>, span: Span) -> Stmt {
    if stmts.len() == 1 { stmts.remove(0) } else { Stmt { kind: StmtKind::Seq(stmts), span } }
}

pub(crate) fn block(stmts: Vec<Stmt>, span: Span) -> Expr {
    node(Op::Block(Box::new(sequence(stmts, span))), [], Type::Void, span)
}

/// Whether evaluating `expr` may change what another expression gives.
pub(super) fn has_effects(expr: &Expr) -> bool {
    expr.may_have(&|op| matches!(op, Op::Assign(_) | Op::Store | Op::Call | Op::Primitive(_) | Op::Block(_)))
}

/// The value of an expression that is made of constants alone.
pub(crate) fn folded(expr: &Expr) -> Option<Bits> {
    match (&expr.op, &*expr.operands) {
        (Op::Const(bits), _) => Some(*bits),
        (Op::Unary(op), [operand]) => Some(arith::unary(*op, operand.scalar(), folded(operand)?)),
        (Op::Binary(op), [left, right]) => arith::binary(*op, left.scalar(), folded(left)?, folded(right)?),
        (Op::Cast, [operand]) => Some(arith::cast(operand.scalar(), expr.scalar(), folded(operand)?)),
        (Op::Choose(_), [test, then, otherwise]) => match folded(test) {
            Some(bits) => folded(if bits != 0 { then } else { otherwise }),
            None => folded(then).filter(|&bits| folded(otherwise) == Some(bits)),
        },
        _ => None,
    }
}
