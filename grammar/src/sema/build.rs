//! Small constructors of typed nodes, and the hidden locals that let one value be used twice.

use super::Checker;
use crate::scalar::Bits;
use crate::span::Span;
use crate::typed::{Conversion, Expr, ExprKind, LocalId, LocalKind, Stmt, StmtKind};
use crate::types::TypeId;

pub(super) fn node(kind: ExprKind, ty: TypeId, span: Span) -> Expr {
    Expr { kind, ty, span }
}

pub(super) fn constant(ty: TypeId, bits: Bits, span: Span) -> Expr {
    node(ExprKind::Const(bits), ty, span)
}

pub(super) fn int(value: i32, span: Span) -> Expr {
    constant(TypeId::INT, value as Bits, span)
}

pub(super) fn implicit(conversion: Conversion, operand: Expr, ty: TypeId) -> Expr {
    let span = operand.span;
    node(ExprKind::Convert { conversion, written: false, operand: Box::new(operand) }, ty, span)
}

/// A `void` value that does nothing.
pub(super) fn nothing(span: Span) -> Expr {
    implicit(Conversion::ToVoid, int(0, span), TypeId::VOID)
}

pub(super) fn statement(value: Expr) -> Stmt {
    Stmt { span: value.span, kind: StmtKind::Expr(value) }
}

/// `condition ? then : otherwise`, for branches of one type.
pub(super) fn choose(condition: Expr, then: Expr, otherwise: Expr, span: Span) -> Expr {
    let (condition, ty) = (Box::new(condition), then.ty);
    node(ExprKind::Conditional { condition, then: Box::new(then), otherwise: Box::new(otherwise) }, ty, span)
}

pub(super) fn and(left: Expr, right: Expr, span: Span) -> Expr {
    node(ExprKind::And(Box::new(left), Box::new(right)), TypeId::INT, span)
}

pub(super) fn or(left: Expr, right: Expr, span: Span) -> Expr {
    node(ExprKind::Or(Box::new(left), Box::new(right)), TypeId::INT, span)
}

/// Evaluates `effects` in order, and then gives `value`.
pub(super) fn after(effects: Vec<Expr>, value: Expr) -> Expr {
    let (ty, span) = (value.ty, value.span);
    effects.into_iter().rfold(value, |rest, first| node(ExprKind::Comma(Box::new(first), Box::new(rest)), ty, span))
}

impl Checker {
    /// A new hidden local, and the assignment of a scalar to it.
    pub(super) fn assign_hidden(&mut self, value: Expr) -> (LocalId, Expr) {
        let (ty, span) = (self.types.plain(value.ty), value.span);
        let local = self.new_local(None, LocalKind::Hidden, ty, span);
        let place = node(ExprKind::Local(local), ty, span);
        (local, node(ExprKind::Assign(Box::new(place), Box::new(value)), ty, span))
    }

    pub(super) fn load_hidden(&self, local: LocalId, span: Span) -> Expr {
        let ty = self.function.body[local].ty;
        implicit(Conversion::Load, node(ExprKind::Local(local), ty, span), ty)
    }

    /// Adds the evaluation of a scalar to `effects`, and gives an expression for it that may be cloned.
    pub(super) fn hold(&mut self, value: Expr, effects: &mut Vec<Expr>) -> Expr {
        if matches!(value.kind, ExprKind::Const(_)) {
            return value;
        }
        let span = value.span;
        if let Some(bits) = self.is_static_context().then(|| self.fold(&value)).flatten() {
            return constant(value.ty, bits, span);
        }
        let (local, assignment) = self.assign_hidden(value);
        effects.push(assignment);
        self.load_hidden(local, span)
    }

    /// A value with the side effects of an expression. If that is a place, it is not read.
    pub(super) fn effects_of(&mut self, expr: Expr) -> Option<Expr> {
        match expr.kind {
            ExprKind::Deref(pointer) => Some(*pointer),
            ExprKind::Member(record, _) => self.effects_of(*record),
            ExprKind::CompoundLiteral(..) => Some(self.address(expr)),
            _ if expr.is_place() => None,
            _ => Some(expr),
        }
    }
}
