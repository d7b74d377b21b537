//! The typing rules of unary, binary, conditional and assignment operators (C17 6.5.3 to 6.5.16).

use super::Checker;
use super::build::{after, and, choose, int, node, or};
use super::convert::{Purpose, cut, whole_object};
use crate::diagnostic::{Diagnostic, Result};
use crate::scalar::{BinaryOp, UnaryOp};
use crate::span::Span;
use crate::syntax::ast;
use crate::typed::{Expr, ExprKind, Stride, Update};
use crate::types::TypeId;

fn machine_op(op: ast::BinaryOp) -> BinaryOp {
    match op {
        ast::BinaryOp::Mul => BinaryOp::Mul,
        ast::BinaryOp::Div => BinaryOp::Div,
        ast::BinaryOp::Rem => BinaryOp::Rem,
        ast::BinaryOp::Add => BinaryOp::Add,
        ast::BinaryOp::Sub => BinaryOp::Sub,
        ast::BinaryOp::Shl => BinaryOp::Shl,
        ast::BinaryOp::Shr => BinaryOp::Shr,
        ast::BinaryOp::Lt => BinaryOp::Lt,
        ast::BinaryOp::Gt => BinaryOp::Gt,
        ast::BinaryOp::Le => BinaryOp::Le,
        ast::BinaryOp::Ge => BinaryOp::Ge,
        ast::BinaryOp::Eq => BinaryOp::Eq,
        ast::BinaryOp::Ne => BinaryOp::Ne,
        ast::BinaryOp::BitAnd => BinaryOp::And,
        ast::BinaryOp::BitXor => BinaryOp::Xor,
        ast::BinaryOp::BitOr => BinaryOp::Or,
    }
}

fn is_shift(op: BinaryOp) -> bool {
    matches!(op, BinaryOp::Shl | BinaryOp::Shr)
}

impl Checker {
    pub(super) fn unary(&mut self, op: ast::UnaryOp, operand: &ast::Expr, span: Span) -> Result<Expr> {
        use ast::UnaryOp as Op;
        let operand = self.expr(operand)?;
        match op {
            Op::AddressOf => self.address_of(operand, span),
            Op::Deref => self.rvalue(operand).and_then(|pointer| self.deref(pointer, span)),
            Op::PreIncrement => self.update(BinaryOp::Add, operand, int(1, span), false, span),
            Op::PreDecrement => self.update(BinaryOp::Sub, operand, int(1, span), false, span),
            Op::PostIncrement => self.update(BinaryOp::Add, operand, int(1, span), true, span),
            Op::PostDecrement => self.update(BinaryOp::Sub, operand, int(1, span), true, span),
            Op::Plus => self.arithmetic_unary(None, operand, span),
            Op::Minus => self.arithmetic_unary(Some(UnaryOp::Negate), operand, span),
            Op::BitNot => self.arithmetic_unary(Some(UnaryOp::Complement), operand, span),
            Op::Not => self.arithmetic_unary(Some(UnaryOp::Not), operand, span),
            Op::Real | Op::Imag => bail!(span, "`_Complex` types are not supported"),
        }
    }

    /// An `op` of `None` is `+`.
    pub(super) fn arithmetic_unary(&mut self, op: Option<UnaryOp>, operand: Expr, span: Span) -> Result<Expr> {
        let value = self.rvalue(operand)?;
        let allowed = match op {
            Some(UnaryOp::Not) => self.types.is_scalar(value.ty),
            Some(UnaryOp::Complement) => self.types.is_integer(value.ty),
            _ => self.types.is_arithmetic(value.ty),
        };
        if !allowed {
            let op = op.map_or("+".to_owned(), |op| op.to_string());
            bail!(span, "`{op}` cannot be applied to {}", self.show(value.ty));
        }
        let (ty, width) = (self.promoted_type(&value), self.odd_width(&value));
        Ok(match op {
            None => Expr { span, ..self.convert(value, ty) },
            Some(UnaryOp::Not) => node(ExprKind::Unary(UnaryOp::Not, Box::new(value)), TypeId::INT, span),
            Some(op) => cut(node(ExprKind::Unary(op, Box::new(self.convert(value, ty))), ty, span), width),
        })
    }

    fn address_of(&mut self, operand: Expr, span: Span) -> Result<Expr> {
        let whole = whole_object(&operand);
        if !whole.is_place() {
            bail!(span, "`&` needs an object or a function, and this is only a value");
        }
        if self.bit_width(&operand).is_some() {
            bail!(span, "a bit-field has no address");
        }
        if matches!(whole.kind, ExprKind::Local(local) if self.function.registers.contains(&local)) {
            bail!(span, "a `register` variable has no address");
        }
        Ok(Expr { span, ..self.address(operand) })
    }

    pub(super) fn logical(
        &mut self,
        op: ast::LogicalOp,
        left: &ast::Expr,
        right: &ast::Expr,
        span: Span,
    ) -> Result<Expr> {
        let (left, right) = (self.condition(left)?, self.condition(right)?);
        Ok(if op == ast::LogicalOp::And { and(left, right, span) } else { or(left, right, span) })
    }

    pub(super) fn written_binary(
        &mut self,
        op: ast::BinaryOp,
        left: &ast::Expr,
        right: &ast::Expr,
        span: Span,
    ) -> Result<Expr> {
        let (left, right) = (self.value(left)?, self.value(right)?);
        self.binary(machine_op(op), left, right, span)
    }

    /// Whether both operands are numbers of a kind that the operator takes.
    fn takes_numbers(&self, op: BinaryOp, left: TypeId, right: TypeId) -> bool {
        let takes_floats =
            op.is_comparison() || matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Div);
        [left, right].into_iter().all(|ty| self.types.is_integer(ty) || (takes_floats && self.types.is_float(ty)))
    }

    fn bad_operands(&self, op: BinaryOp, left: TypeId, right: TypeId, span: Span) -> Diagnostic {
        Diagnostic::error(span, format!("`{op}` cannot be applied to {} and {}", self.show(left), self.show(right)))
    }

    /// Applies one of C's binary operators to two values.
    #[inline(never)]
    pub(super) fn binary(&mut self, op: BinaryOp, left: Expr, right: Expr, span: Span) -> Result<Expr> {
        if self.takes_numbers(op, left.ty, right.ty) {
            return Ok(self.arithmetic(op, left, right, span));
        }
        let usable = [left.ty, right.ty].into_iter().all(|ty| self.types.is_pointer(ty) || self.types.is_integer(ty));
        match (op, self.types.is_pointer(left.ty), self.types.is_pointer(right.ty)) {
            _ if !usable => Err(self.bad_operands(op, left.ty, right.ty, span)),
            (BinaryOp::Add, true, false) | (BinaryOp::Add, false, true) => {
                self.pointer_offset(left, right, false, span)
            }
            (BinaryOp::Sub, true, false) => self.pointer_offset(left, right, true, span),
            (BinaryOp::Sub, true, true) => self.pointer_difference(left, right, span),
            _ if op.is_comparison() => Ok(self.pointer_comparison(op, left, right, span)),
            _ => Err(self.bad_operands(op, left.ty, right.ty, span)),
        }
    }

    /// Applies an operator to two numbers that it is known to take.
    pub(super) fn arithmetic(&self, op: BinaryOp, left: Expr, right: Expr, span: Span) -> Expr {
        let (ty, width, left, right) = if is_shift(op) {
            (self.promoted_type(&left), self.odd_width(&left), self.promote(left), self.promote(right))
        } else {
            let (ty, width) = self.common_type(&left, &right);
            (ty, width, cut(self.convert(left, ty), width), cut(self.convert(right, ty), width))
        };
        let kind = ExprKind::Binary(op, Box::new(left), Box::new(right));
        if op.is_comparison() { node(kind, TypeId::INT, span) } else { cut(node(kind, ty, span), width) }
    }

    pub(super) fn pointer_offset(&mut self, left: Expr, right: Expr, subtract: bool, span: Span) -> Result<Expr> {
        let ty = self.types.plain(if self.types.is_pointer(left.ty) { left.ty } else { right.ty });
        let stride = self.stride(ty, span)?;
        Ok(node(ExprKind::PointerOffset { left: Box::new(left), right: Box::new(right), subtract, stride }, ty, span))
    }

    fn same_target(&self, left: TypeId, right: TypeId) -> bool {
        let targets = self.types.pointee(left).zip(self.types.pointee(right));
        targets.is_some_and(|(left, right)| self.types.compatible_unqualified(left, right))
    }

    fn points_to_void(&self, ty: TypeId) -> bool {
        self.types.pointee(ty).is_some_and(|target| self.types.is_void(target))
    }

    fn pointer_difference(&mut self, left: Expr, right: Expr, span: Span) -> Result<Expr> {
        if !self.same_target(left.ty, right.ty) {
            return Err(self.bad_operands(BinaryOp::Sub, left.ty, right.ty, span));
        }
        let stride = self.stride(left.ty, span)?;
        if matches!(stride, Stride::Fixed(0)) {
            bail!(span, "pointers to objects of size zero cannot be subtracted");
        }
        Ok(node(
            ExprKind::PointerDifference { left: Box::new(left), right: Box::new(right), stride },
            TypeId::LONG,
            span,
        ))
    }

    fn pointer_comparison(&mut self, op: BinaryOp, left: Expr, right: Expr, span: Span) -> Expr {
        let both = self.types.is_pointer(left.ty) && self.types.is_pointer(right.ty);
        let usual = if both {
            self.points_to_void(left.ty) || self.points_to_void(right.ty) || self.same_target(left.ty, right.ty)
        } else {
            self.is_null(if self.types.is_pointer(left.ty) { &right } else { &left })
        };
        if !usual {
            self.warn(
                span,
                format!("this compares {} with {} without a cast", self.show(left.ty), self.show(right.ty)),
            );
        }
        let ty = if self.types.is_pointer(left.ty) { left.ty } else { right.ty };
        let (left, right) = if both { (left, right) } else { (self.convert(left, ty), self.convert(right, ty)) };
        node(ExprKind::Binary(op, Box::new(left), Box::new(right)), TypeId::INT, span)
    }

    pub(super) fn conditional(
        &mut self,
        condition: &ast::Expr,
        then: Option<&ast::Expr>,
        otherwise: &ast::Expr,
        span: Span,
    ) -> Result<Expr> {
        let mut effects = Vec::new();
        let condition = self.condition(condition)?;
        let (condition, then) = match then {
            Some(then) => (condition, self.value(then)?),
            None => {
                let held = self.hold(self.promote(condition), &mut effects);
                (effects.pop().unwrap_or_else(|| held.clone()), held)
            }
        };
        let otherwise = self.value(otherwise)?;
        let ty = self.conditional_type(&then, &otherwise, span)?;
        let choice = choose(condition, self.convert(then, ty), self.convert(otherwise, ty), span);
        Ok(Expr { ty, ..choice })
    }

    #[inline(never)]
    fn conditional_type(&mut self, then: &Expr, otherwise: &Expr, span: Span) -> Result<TypeId> {
        let (a, b, types) = (self.types.plain(then.ty), self.types.plain(otherwise.ty), &self.types);
        let doubtful = match (types.pointee(a), types.pointee(b)) {
            _ if types.is_arithmetic(a) && types.is_arithmetic(b) => return Ok(self.common_type(then, otherwise).0),
            _ if a == b => return Ok(a),
            _ if a == TypeId::VOID || b == TypeId::VOID => return Ok(TypeId::VOID),
            (Some(_), _) if self.is_null(otherwise) => return Ok(a),
            (_, Some(_)) if self.is_null(then) => return Ok(b),
            (Some(x), Some(y)) if types.is_void(x) || types.is_void(y) || types.compatible_unqualified(x, y) => {
                let mut qualifiers = types.qualifiers(x).clone();
                qualifiers.add(types.qualifiers(y));
                let target =
                    if types.is_void(x) || types.is_void(y) { TypeId::VOID } else { self.types.composite(x, y) };
                let target = self.types.qualified(target, &qualifiers);
                return Ok(self.types.pointer_to(target));
            }
            (Some(_), Some(_)) => TypeId::VOID_POINTER,
            (Some(_), None) if types.is_integer(b) => a,
            (None, Some(_)) if types.is_integer(a) => b,
            _ => bail!(span, "the branches of `?:` have the incompatible types {} and {}", self.show(a), self.show(b)),
        };
        self.warn(span, format!("the branches of `?:` have the different types {} and {}", self.show(a), self.show(b)));
        Ok(doubtful)
    }

    pub(super) fn written_assignment(
        &mut self,
        op: Option<ast::BinaryOp>,
        target: &ast::Expr,
        value: &ast::Expr,
        span: Span,
    ) -> Result<Expr> {
        let (target, value) = (self.expr(target)?, self.value(value)?);
        match op {
            None => self.assign(target, value, span),
            Some(op) => self.update(machine_op(op), target, value, false, span),
        }
    }

    fn require_modifiable(&self, target: &Expr) -> Result<()> {
        let (ty, span) = (target.ty, target.span);
        if !whole_object(target).is_place() || self.types.is_function(ty) {
            bail!(span, "this is not an object, so it cannot be assigned to");
        }
        if self.types.is_array(ty) {
            bail!(span, "an array cannot be assigned to");
        }
        if self.types.has_const(ty) {
            let why = if self.types.qualifiers(ty).is_const { "" } else { ", which has a `const` member" };
            bail!(span, "this cannot be assigned to: it has the read-only type {}{why}", self.show(ty));
        }
        self.require_object_type(ty, span)
    }

    #[inline(never)]
    pub(super) fn assign(&mut self, target: Expr, value: Expr, span: Span) -> Result<Expr> {
        self.require_modifiable(&target)?;
        let ty = self.types.plain(target.ty);
        let value = self.convert_as_assigned(value, ty, Purpose::Assignment)?;
        Ok(node(ExprKind::Assign(Box::new(target), Box::new(value)), ty, span))
    }

    /// A compound assignment, `++` or `--`.
    #[inline(never)]
    pub(super) fn update(
        &mut self,
        op: BinaryOp,
        target: Expr,
        value: Expr,
        postfix: bool,
        span: Span,
    ) -> Result<Expr> {
        self.require_modifiable(&target)?;
        let ty = self.types.plain(target.ty);
        let additive = matches!(op, BinaryOp::Add | BinaryOp::Sub);
        let (computation, value, stride) = if additive && self.types.is_pointer(ty) && self.types.is_integer(value.ty) {
            (ty, value, Some(self.stride(ty, span)?))
        } else if additive && self.types.is_pointer(value.ty) && self.bit_width(&target).is_none() {
            return self.update_by_pointer(op, target, value, span);
        } else if !self.takes_numbers(op, ty, value.ty) {
            return Err(self.bad_operands(op, ty, value.ty, span));
        } else if is_shift(op) {
            (self.promoted_type(&target), self.promote(value), None)
        } else {
            let (computation, width) = self.common_type(&target, &value);
            (computation, cut(self.convert(value, computation), width), None)
        };
        Ok(node(ExprKind::Update(Box::new(Update { target, op, value, computation, stride, postfix })), ty, span))
    }

    /// `n += p` and `p -= q`, whose results have the wrong kind of type. GCC only warns about that.
    fn update_by_pointer(&mut self, op: BinaryOp, target: Expr, value: Expr, span: Span) -> Result<Expr> {
        let mut effects = Vec::new();
        let address = self.address(target);
        let address = self.hold(address, &mut effects);
        let place = self.deref(address, span)?;
        let old = self.rvalue(place.clone())?;
        let new = self.binary(op, old, value, span)?;
        Ok(after(effects, self.assign(place, new, span)?))
    }
}
