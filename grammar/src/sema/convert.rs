//! Conversions (C17 6.3): the implicit ones, those of assignment, and casts.

use super::Checker;
use super::build::{implicit, node};
use crate::diagnostic::Result;
use crate::scalar::UnaryOp;
use crate::span::Span;
use crate::syntax::ast::{self, RecordKind};
use crate::typed::{Conversion, Expr, ExprKind};
use crate::types::{FieldRef, IntKind, TypeId, TypeKind};

/// Why a value is converted as if by assignment.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Assignment,
    Initializer,
    Return,
    /// Counted from zero.
    Argument(usize),
}

impl Checker {
    pub(super) fn value(&mut self, written: &ast::Expr) -> Result<Expr> {
        let expr = self.expr(written)?;
        self.rvalue(expr)
    }

    /// A value of integer type. `what` names it in the error.
    pub(super) fn integer_value(&mut self, written: &ast::Expr, what: &str) -> Result<Expr> {
        let value = self.value(written)?;
        if !self.types.is_integer(value.ty) {
            bail!(value.span, "{what} must be an integer, not {}", self.show(value.ty));
        }
        Ok(value)
    }

    pub(super) fn condition(&mut self, written: &ast::Expr) -> Result<Expr> {
        let value = self.value(written)?;
        if !self.types.is_scalar(value.ty) {
            bail!(value.span, "a condition must be a number or a pointer, not {}", self.show(value.ty));
        }
        Ok(value)
    }

    /// Turns a place into a value: it is read, or it decays to a pointer.
    pub(super) fn rvalue(&mut self, expr: Expr) -> Result<Expr> {
        if !expr.is_place() {
            return Ok(expr);
        }
        let (conversion, ty) = match *self.types.kind(expr.ty) {
            TypeKind::Array(element, _) => {
                self.mark_address_taken(&expr);
                (Conversion::ArrayDecay, self.types.pointer_to(element))
            }
            TypeKind::Function(_) => (Conversion::FunctionDecay, self.types.pointer_to(expr.ty)),
            TypeKind::Void => return Ok(implicit(Conversion::ToVoid, self.address(expr), TypeId::VOID)),
            _ => {
                self.require_object_type(expr.ty, expr.span)?;
                (Conversion::Load, self.types.plain(expr.ty))
            }
        };
        Ok(implicit(conversion, expr, ty))
    }

    pub(super) fn address(&mut self, place: Expr) -> Expr {
        self.mark_address_taken(&place);
        let (ty, span) = (self.types.pointer_to(place.ty), place.span);
        node(ExprKind::AddressOf(Box::new(place)), ty, span)
    }

    fn mark_address_taken(&mut self, place: &Expr) {
        if let ExprKind::Local(local) | ExprKind::CompoundLiteral(local, _) = whole_object(place).kind {
            self.function.body[local].address_taken = true;
        }
    }

    /// Converts a scalar to a scalar type, or any value to `void` or to its own type.
    pub(super) fn convert(&self, value: Expr, ty: TypeId) -> Expr {
        let ty = self.types.plain(ty);
        if self.types.plain(value.ty) == ty { value } else { implicit(conversion_to(ty), value, ty) }
    }

    /// The width of a bit-field, or of a value that GCC gives the type of one.
    pub(super) fn bit_width(&self, mut expr: &Expr) -> Option<u8> {
        loop {
            expr = match &expr.kind {
                ExprKind::Member(_, field) => return self.types.field(*field).bits.map(|bits| bits.width),
                ExprKind::Unary(UnaryOp::Extract { width, .. }, _) => return Some(*width),
                ExprKind::Convert { conversion: Conversion::Load, operand: inner, .. }
                | ExprKind::Assign(inner, _)
                | ExprKind::Comma(_, inner) => inner,
                ExprKind::Update(update) => &update.target,
                _ => return None,
            }
        }
    }

    /// The type after the integer promotions, which for a bit-field go by its width.
    pub(super) fn promoted_type(&self, expr: &Expr) -> TypeId {
        match (self.types.int_kind(expr.ty), self.bit_width(expr)) {
            (None, _) => self.types.plain(expr.ty),
            (Some(_), Some(..32)) => TypeId::INT,
            (Some(kind), Some(32)) => TypeId::int(if kind.is_signed() { IntKind::Int } else { IntKind::UInt }),
            (Some(kind), _) => TypeId::int(kind.max(IntKind::Int)),
        }
    }

    pub(super) fn promote(&self, value: Expr) -> Expr {
        let ty = self.promoted_type(&value);
        self.convert(value, ty)
    }

    /// GCC computes with a bit-field that is wider than `int` in exactly its own width. This is that width.
    pub(super) fn odd_width(&self, expr: &Expr) -> Option<u8> {
        let width = self.bit_width(expr)?;
        (width > 32 && Some(u64::from(width)) < self.types.size(expr.ty).map(|size| size * 8)).then_some(width)
    }

    /// The type that the usual arithmetic conversions give, and its width if that is an odd one.
    pub(super) fn common_type(&self, left: &Expr, right: &Expr) -> (TypeId, Option<u8>) {
        let (a, b) = (self.promoted_type(left), self.promoted_type(right));
        let (m, n) = match (self.types.kind(a), self.types.kind(b)) {
            (&TypeKind::Int(m), &TypeKind::Int(n)) => (m, n),
            (TypeKind::Float(m), TypeKind::Float(n)) => return (if m >= n { a } else { b }, None),
            (TypeKind::Float(_), _) => return (a, None),
            _ => return (b, None),
        };
        let (odd_m, odd_n) = (self.odd_width(left), self.odd_width(right));
        match odd_m.unwrap_or(m.size() * 8).cmp(&odd_n.unwrap_or(n.size() * 8)) {
            std::cmp::Ordering::Greater => (a, odd_m),
            std::cmp::Ordering::Less => (b, odd_n),
            std::cmp::Ordering::Equal if m.is_signed() && n.is_signed() => (TypeId::int(m.max(n)), odd_m),
            std::cmp::Ordering::Equal => (TypeId::int(m.max(n).unsigned()), odd_m),
        }
    }

    /// Whether this is a null pointer constant: a constant 0, perhaps cast to `void *`.
    pub(super) fn is_null(&self, value: &Expr) -> bool {
        match &value.kind {
            _ if self.types.is_integer(value.ty) => self.fold_integer(value) == Some(0),
            _ if value.ty != TypeId::VOID_POINTER => false,
            ExprKind::Convert { conversion: Conversion::Scalar, operand, .. } => self.is_null(operand),
            kind => matches!(kind, ExprKind::Const(0)),
        }
    }

    /// Converts as simple assignment does (6.5.16.1).
    pub(super) fn convert_as_assigned(&mut self, value: Expr, ty: TypeId, purpose: Purpose) -> Result<Expr> {
        self.require_supported(ty, value.span)?;
        let (from, to, types) = (self.types.plain(value.ty), self.types.plain(ty), &self.types);
        let doubt = match (types.pointee(from), types.pointee(to)) {
            _ if from == to && from != TypeId::VOID => None,
            (Some(source), Some(target)) => self.pointer_doubt(source, target),
            (Some(_), None) if to == TypeId::BOOL => None,
            (Some(_), None) if types.is_integer(to) => Some("makes an integer from a pointer without a cast"),
            (None, Some(_)) if types.is_integer(from) => {
                (!self.is_null(&value)).then_some("makes a pointer from an integer without a cast")
            }
            _ if types.is_arithmetic(from) && types.is_arithmetic(to) => None,
            _ => match self.transparent_member(&value, to).filter(|_| matches!(purpose, Purpose::Argument(_))) {
                Some(field) => {
                    let member = self.convert(value, self.types.field(field).ty);
                    return Ok(implicit(Conversion::ToUnion(field), member, to));
                }
                None => bail!(value.span, "{} is not possible", self.describe(purpose, from, to)),
            },
        };
        if let Some(doubt) = doubt {
            self.warn(value.span, format!("{} {doubt}", self.describe(purpose, from, to)));
        }
        Ok(self.convert(value, to))
    }

    fn describe(&self, purpose: Purpose, from: TypeId, to: TypeId) -> String {
        let (from, to) = (self.show(from), self.show(to));
        match purpose {
            Purpose::Assignment => format!("assigning {from} to {to}"),
            Purpose::Initializer => format!("initialising {to} with {from}"),
            Purpose::Return => format!("returning {from} as {to}"),
            Purpose::Argument(index) => format!("passing {from} as argument {} of type {to}", index + 1),
        }
    }

    /// What is suspect about using a pointer to `source` as a pointer to `target`.
    fn pointer_doubt(&self, source: TypeId, target: TypeId) -> Option<&'static str> {
        let types = &self.types;
        let unsigned = |ty| types.int_kind(ty).map(IntKind::unsigned);
        let alike = types.is_void(source)
            || types.is_void(target)
            || unsigned(source).is_some_and(|kind| Some(kind) == unsigned(target))
            || types.compatible_unqualified(source, target);
        if !alike {
            return Some("mixes incompatible pointer types");
        }
        (types.qualifiers(source).is_const && !types.qualifiers(target).is_const).then_some("discards `const`")
    }

    /// The first member of a union whose type passes the test.
    fn union_member(&self, ty: TypeId, test: impl Fn(TypeId) -> bool) -> Option<FieldRef> {
        let id = self.types.record_id(ty).filter(|&id| self.types.record(id).kind == RecordKind::Union)?;
        let index = self.types.record(id).fields.iter().position(|field| field.bits.is_none() && test(field.ty))?;
        Some(FieldRef { record: id, index: index as u32 })
    }

    fn transparent_member(&self, value: &Expr, ty: TypeId) -> Option<FieldRef> {
        let is_pointer = self.types.is_pointer(value.ty) || self.is_null(value);
        self.union_member(ty, |member| self.types.compatible_unqualified(member, value.ty))
            .or_else(|| self.union_member(ty, |member| is_pointer && self.types.is_pointer(member)))
            .filter(|field| self.types.record(field.record).transparent)
    }

    /// A cast as written (6.5.4).
    pub(super) fn cast(&mut self, value: Expr, written: TypeId, span: Span) -> Result<Expr> {
        self.require_supported(written, span)?;
        let (from, to, types) = (self.types.plain(value.ty), self.types.plain(written), &self.types);
        let mixes_float_and_pointer = |a, b| types.is_float(a) && types.is_pointer(b);
        let scalars = types.is_scalar(from) && types.is_scalar(to);
        let conversion = if to == TypeId::VOID
            || (scalars && !mixes_float_and_pointer(from, to) && !mixes_float_and_pointer(to, from))
        {
            conversion_to(to)
        } else if from == to {
            return Ok(value);
        } else if let Some(field) = self.union_member(to, |member| types.compatible_unqualified(member, from)) {
            self.require_object_type(to, span)?;
            Conversion::ToUnion(field)
        } else {
            bail!(span, "{} cannot be cast to {}", self.show(from), self.show(to));
        };
        let user = self.types.qualifiers(written).user.clone();
        let ty = self.types.qualified(to, &crate::types::Qualifiers { user, ..Default::default() });
        Ok(node(ExprKind::Convert { conversion, written: true, operand: Box::new(value) }, ty, span))
    }
}

fn conversion_to(plain: TypeId) -> Conversion {
    match plain {
        TypeId::VOID => Conversion::ToVoid,
        TypeId::BOOL => Conversion::ToBool,
        _ => Conversion::Scalar,
    }
}

/// The expression of which this one is a member, or a member of a member.
pub(super) fn whole_object(mut expr: &Expr) -> &Expr {
    while let ExprKind::Member(record, _) = &expr.kind {
        expr = record;
    }
    expr
}

/// Cuts an integer to an odd width; see [`Checker::odd_width`].
pub(super) fn cut(value: Expr, width: Option<u8>) -> Expr {
    let Some(width) = width else { return value };
    let (ty, span) = (value.ty, value.span);
    node(ExprKind::Unary(UnaryOp::Extract { shift: 0, width }, Box::new(value)), ty, span)
}
