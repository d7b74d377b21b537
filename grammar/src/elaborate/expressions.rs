//! Values.

use super::Elaborator;
use super::build::{self, binary, cast, comma, constant, load, node, store, truth};
use crate::core::{Expr, Op, Type};
use crate::diagnostic::Result;
use crate::scalar::{BinaryOp, Scalar, UnaryOp};
use crate::span::Span;
use crate::typed::{self, Conversion, ExprKind};
use crate::types::TypeId;

const LONG: Type = Type::Scalar(Scalar::I64);

/// The size of what a pointer points to.
pub(super) enum Stride {
    Fixed(i64),
    Variable(Expr),
}

impl Elaborator<'_, '_> {
    /// An expression whose value is not used.
    pub(super) fn effect(&mut self, expr: &typed::Expr) -> Result<Expr> {
        let mut lowered = match &expr.kind {
            ExprKind::Convert { conversion: Conversion::ToVoid, operand, .. } => return self.effect(operand),
            ExprKind::Comma(first, second) => return Ok(comma(self.effect(first)?, self.effect(second)?)),
            ExprKind::Update(update) => self.update(update, false, expr.span)?,
            _ => self.value(expr)?,
        };
        // An assignment to a bit-field reads the field back only to have a value.
        if matches!(lowered.op, Op::Unary(UnaryOp::Extract { .. })) {
            lowered = lowered.operands.into_vec().remove(0);
        }
        Ok(lowered)
    }

    pub(super) fn condition(&mut self, expr: &typed::Expr) -> Result<Expr> {
        let value = self.value(expr)?;
        Ok(if value.scalar().is_float() { truth(value, Scalar::I32) } else { value })
    }

    /// This recurses as deep as the tree, so its arms are small and the work is done in other functions.
    pub(super) fn value(&mut self, expr: &typed::Expr) -> Result<Expr> {
        let (ty, span) = (self.ty(expr.ty, expr.span)?, expr.span);
        match &expr.kind {
            ExprKind::Const(bits) => Ok(constant(*bits, ty, span)),
            ExprKind::Convert { conversion, written, operand } => {
                self.conversion(expr, ty, *conversion, *written, operand)
            }
            ExprKind::AddressOf(place) => self.address(place),
            ExprKind::Unary(op, operand) => Ok(node(Op::Unary(*op), [self.value(operand)?], ty, span)),
            ExprKind::Binary(op, left, right) => Ok(binary(*op, self.value(left)?, self.value(right)?, ty, span)),
            ExprKind::PointerOffset { left, right, subtract, stride } => {
                self.offset(left, right, *subtract, stride, span)
            }
            ExprKind::PointerDifference { left, right, stride } => self.difference(left, right, stride, span),
            ExprKind::And(left, right) => {
                self.choose(left, ty, span, |this| this.boolean(right), |_| Ok(constant(0, ty, span)))
            }
            ExprKind::Or(left, right) => {
                self.choose(left, ty, span, |_| Ok(constant(1, ty, span)), |this| this.boolean(right))
            }
            ExprKind::Conditional { .. } | ExprKind::Statements(_, Some(_)) if matches!(ty, Type::Aggregate(_)) => {
                Ok(load(self.address(expr)?, ty, span))
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                self.choose(condition, ty, span, |this| this.value(then), |this| this.value(otherwise))
            }
            ExprKind::Comma(first, second) => Ok(comma(self.effect(first)?, self.value(second)?)),
            ExprKind::Assign(target, value) => {
                let (place, value) = (self.place(target)?, self.value(value)?);
                Ok(self.assign(place, value, span))
            }
            ExprKind::Update(update) => self.update(update, true, span),
            ExprKind::Call(function, arguments) => self.call(function, arguments, ty, span),
            ExprKind::Statements(block, value) => self.statements(block, value.as_deref(), ty, span),
            ExprKind::VaArg(list) => Ok(load(self.next_argument(list, expr)?, ty, span)),
            ExprKind::VaStart(_) | ExprKind::VaCopy(..) | ExprKind::VaEnd(_) => {
                Ok(comma(self.set_argument_list(expr)?, build::nothing(span)))
            }
            _ => self.read_place(expr, ty, span),
        }
    }

    fn read_place(&mut self, place: &typed::Expr, ty: Type, span: Span) -> Result<Expr> {
        let place = self.place(place)?;
        Ok(self.fetch(place, ty, span))
    }

    fn conversion(
        &mut self,
        expr: &typed::Expr,
        ty: Type,
        conversion: Conversion,
        written: bool,
        operand: &typed::Expr,
    ) -> Result<Expr> {
        let span = expr.span;
        Ok(match (conversion, ty) {
            (Conversion::Load, _) => self.read_place(operand, ty, span)?,
            (Conversion::ArrayDecay | Conversion::FunctionDecay, _) => self.address(operand)?,
            (Conversion::ToUnion(_), _) => load(self.address(expr)?, ty, span),
            (Conversion::ToBool, _) => truth(self.value(operand)?, Scalar::U8),
            (Conversion::Scalar, Type::Scalar(to)) if written && to == Scalar::Pointer => {
                self.pointer_cast(expr, operand)?
            }
            (Conversion::Scalar, Type::Scalar(to)) => cast(self.value(operand)?, to, span),
            (Conversion::Scalar, Type::Aggregate(_)) => self.value(operand)?,
            (Conversion::ToVoid, _) | (Conversion::Scalar, Type::Void) => match self.effect(operand)? {
                effect if effect.ty == Type::Void => effect,
                effect => comma(effect, build::nothing(span)),
            },
        })
    }

    /// A cast to a pointer that the source has.
    fn pointer_cast(&mut self, expr: &typed::Expr, operand: &typed::Expr) -> Result<Expr> {
        let (value, span) = (self.value(operand)?, expr.span);
        let is_constant = matches!(value.op, Op::Const(_));
        let pointer = match value.ty {
            Type::POINTER if !is_constant => node(Op::Cast, [value], Type::POINTER, span),
            _ => cast(value, Scalar::Pointer, span),
        };
        Ok(match self.unit.types.control_by_cast(expr.ty).filter(|_| !matches!(pointer.op, Op::Const(_))) {
            Some(control) => {
                node(Op::Field { field: self.linker.cast(control, span), offset: 0 }, [pointer], Type::POINTER, span)
            }
            None => pointer,
        })
    }

    /// Converts a scalar to the scalar type `to`.
    pub(super) fn convert(&self, value: Expr, to: TypeId) -> Expr {
        let (types, span) = (&self.unit.types, value.span);
        if types.is_bool(to) {
            return truth(value, Scalar::U8);
        }
        cast(value, types.scalar(to).expect("the type checker converts only to scalars"), span)
    }

    /// The right operand of `&&` or `||`, as 0 or 1.
    fn boolean(&mut self, expr: &typed::Expr) -> Result<Expr> {
        let value = self.value(expr)?;
        Ok(if matches!(expr.kind, ExprKind::And(..) | ExprKind::Or(..)) { value } else { truth(value, Scalar::I32) })
    }

    pub(super) fn choose(
        &mut self,
        condition: &typed::Expr,
        ty: Type,
        span: Span,
        then: impl FnOnce(&mut Self) -> Result<Expr>,
        otherwise: impl FnOnce(&mut Self) -> Result<Expr>,
    ) -> Result<Expr> {
        let condition = self.condition(condition)?;
        let (then, otherwise) = (self.way(&condition, true, then)?, self.way(&condition, false, otherwise)?);
        Ok(node(Op::Choose(self.label()), [condition, then, otherwise], ty, span))
    }

    /// Elaborates the way that a branch takes when `condition` is `taken`. If it never can be, the symbols that it
    /// uses need not exist, as with GCC: `if (sizeof(long) != 8) missing();`.
    pub(super) fn way<T>(
        &mut self,
        condition: &Expr,
        taken: bool,
        lower: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let (missing, labels) = (self.linker.missing_count(), self.scopes.labels_seen());
        let lowered = lower(self)?;
        let matters = self.linker.missing_count() > missing && self.scopes.labels_seen() == labels;
        if matters && build::folded(condition).is_some_and(|bits| (bits != 0) != taken) {
            self.linker.forget_missing(missing);
        }
        Ok(lowered)
    }

    fn statements(&mut self, block: &typed::Block, value: Option<&typed::Expr>, ty: Type, span: Span) -> Result<Expr> {
        let Some(value) = value.filter(|_| ty != Type::Void) else {
            return self.statement_expression(block, |this| value.map(|value| this.effect(value)).transpose());
        };
        let id = self.temporary(ty);
        let stmts =
            self.statement_expression(block, |this| Ok(Some(node(Op::Bind(id), [this.value(value)?], ty, span))))?;
        Ok(comma(stmts, self.read(id, span)))
    }

    pub(super) fn stride(&mut self, stride: &typed::Stride) -> Result<Stride> {
        Ok(match stride {
            typed::Stride::Fixed(size) => Stride::Fixed(*size as i64),
            typed::Stride::Variable(size) => Stride::Variable(cast(self.value(size)?, Scalar::I64, size.span)),
        })
    }

    fn offset(
        &mut self,
        left: &typed::Expr,
        right: &typed::Expr,
        subtract: bool,
        stride: &typed::Stride,
        span: Span,
    ) -> Result<Expr> {
        let (left, right, stride) = (self.value(left)?, self.value(right)?, self.stride(stride)?);
        if left.ty == Type::POINTER {
            return Ok(stride.offset(left, right, subtract, span));
        }
        let (evaluated, index) = self.keep(left);
        Ok(comma(evaluated, stride.offset(right, index, subtract, span)))
    }

    fn difference(
        &mut self,
        left: &typed::Expr,
        right: &typed::Expr,
        stride: &typed::Stride,
        span: Span,
    ) -> Result<Expr> {
        let (left, right) = (self.value(left)?, self.value(right)?);
        let elements = |scale| binary(BinaryOp::Difference { scale }, left, right, LONG, span);
        Ok(match self.stride(stride)? {
            Stride::Fixed(scale) => elements(scale),
            Stride::Variable(size) => binary(BinaryOp::Div, elements(1), size, LONG, span),
        })
    }

    /// A `va_list` starts with a pointer to the next argument. This steps over that argument and gives its address.
    pub(super) fn next_argument(&mut self, list: &typed::Expr, argument: &typed::Expr) -> Result<Expr> {
        let (span, slot) = (argument.span, self.ty(argument.ty, argument.span)?.size().next_multiple_of(8));
        let list = self.value(list)?;
        let (list, list_again) = self.keep(list);
        let (next, address) = self.keep(load(list_again, Type::POINTER, span));
        Ok(comma(store(list, build::displaced(next, slot), span), address))
    }

    fn set_argument_list(&mut self, expr: &typed::Expr) -> Result<Expr> {
        let span = expr.span;
        Ok(match (&expr.kind, self.function.varargs) {
            (ExprKind::VaStart(list), Some(id)) => {
                store(self.value(list)?, node(Op::Object(id), [], Type::POINTER, span), span)
            }
            (ExprKind::VaCopy(to, from), _) => {
                store(self.value(to)?, load(self.value(from)?, Type::POINTER, span), span)
            }
            (ExprKind::VaEnd(list), _) => self.value(list)?,
            _ => unreachable!("the type checker allows `va_start` only in a function with `...`"),
        })
    }
}

impl Stride {
    pub(super) fn offset(self, pointer: Expr, index: Expr, subtract: bool, span: Span) -> Expr {
        let (index, scale) = match self {
            Self::Fixed(size) if index.ty.size() <= 8 => (index, size),
            Self::Fixed(size) => (cast(index, Scalar::I64, span), size),
            Self::Variable(size) => (binary(BinaryOp::Mul, cast(index, Scalar::I64, span), size, LONG, span), 1),
        };
        binary(BinaryOp::Offset { scale: if subtract { -scale } else { scale } }, pointer, index, Type::POINTER, span)
    }
}
