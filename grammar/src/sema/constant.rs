//! Constant expressions (C17 6.6), with what GCC also folds: floats, addresses and, in initialisers, `const` objects.

use super::Checker;
use crate::arith;
use crate::diagnostic::Result;
use crate::scalar::{BinaryOp, Bits, Scalar, UnaryOp};
use crate::span::Span;
use crate::syntax::ast;
use crate::typed::{Conversion, Expr, ExprKind, Local, LocalId, LocalKind, ObjectState, Stride, Symbol, Unit};
use crate::types::{BitField, Types};

/// The value of an expression, if it has an integer type and is constant.
///
/// It recurses as deep as the expression is.
pub fn integer_constant(types: &Types, expr: &Expr) -> Option<Bits> {
    Evaluator::new(types, &[], None).number(expr).ok().filter(|_| types.is_integer(expr.ty))
}

/// A number, or an address that only the linker will know.
#[derive(Clone, Copy)]
pub(super) struct Constant {
    pub base: Option<Symbol>,
    /// With a base, the offset from it.
    pub bits: Bits,
}

impl From<Bits> for Constant {
    fn from(bits: Bits) -> Self {
        Self { base: None, bits }
    }
}

/// The error is the position of the part that is not constant.
pub(super) type Folded<T> = std::result::Result<T, Span>;

pub(super) struct Evaluator<'a> {
    types: &'a Types,
    locals: &'a [Local],
    /// Present in a static initialiser, which may look at the objects defined so far.
    unit: Option<&'a Unit>,
    /// What the expression has put in hidden locals.
    held: Vec<(LocalId, Constant)>,
}

impl<'a> Evaluator<'a> {
    pub fn new(types: &'a Types, locals: &'a [Local], unit: Option<&'a Unit>) -> Self {
        Self { types, locals, unit, held: Vec::new() }
    }

    fn scalar(&self, expr: &Expr) -> Folded<Scalar> {
        self.types.scalar(expr.ty).ok_or(expr.span)
    }

    pub fn number(&mut self, expr: &Expr) -> Folded<Bits> {
        let value = self.value(expr)?;
        if value.base.is_none() { Ok(value.bits) } else { Err(expr.span) }
    }

    pub fn truth(&mut self, expr: &Expr) -> Folded<bool> {
        match self.value(expr)? {
            Constant { base: None, bits } => Ok(arith::is_true(self.scalar(expr)?, bits)),
            Constant { base: Some(base), .. } => self.is_never_null(base).then_some(true).ok_or(expr.span),
        }
    }

    fn is_never_null(&self, base: Symbol) -> bool {
        self.unit.is_some_and(|unit| match base {
            Symbol::Function(id) => !unit[id].entity.weak,
            Symbol::Object(id) => !unit[id].entity.weak,
            Symbol::String(_) => true,
        })
    }

    pub fn value(&mut self, expr: &Expr) -> Folded<Constant> {
        let truth = |holds: bool| Constant::from(Bits::from(holds));
        match &expr.kind {
            ExprKind::Const(bits) => Ok((*bits).into()),
            ExprKind::Convert { conversion, operand, .. } => self.conversion(*conversion, operand, expr),
            ExprKind::AddressOf(place) => self.address(place),
            ExprKind::Unary(UnaryOp::Not, operand) => self.truth(operand).map(|holds| truth(!holds)),
            ExprKind::Unary(op, operand) => Ok(arith::unary(*op, self.scalar(operand)?, self.number(operand)?).into()),
            ExprKind::Binary(op, left, right) => self.binary(*op, left, right, expr.span),
            &ExprKind::PointerOffset { ref left, ref right, subtract, stride: Stride::Fixed(stride) } => {
                let (pointer, index) = if self.types.is_pointer(left.ty) { (left, right) } else { (right, left) };
                let scale = if subtract { -(stride as i64) } else { stride as i64 };
                self.binary(BinaryOp::Offset { scale }, pointer, index, expr.span)
            }
            ExprKind::PointerDifference { left, right, stride: Stride::Fixed(stride) } => {
                self.binary(BinaryOp::Difference { scale: *stride as i64 }, left, right, expr.span)
            }
            ExprKind::And(left, right) => Ok(truth(self.truth(left)? && self.truth(right)?)),
            ExprKind::Or(left, right) => Ok(truth(self.truth(left)? || self.truth(right)?)),
            ExprKind::Conditional { condition, then, otherwise } => {
                let branch = if self.truth(condition)? { then } else { otherwise };
                self.value(branch)
            }
            ExprKind::Comma(first, second) => self.value(first).and_then(|_| self.value(second)),
            ExprKind::Assign(target, value) => self.hold(target, value),
            _ => Err(expr.span),
        }
    }

    /// An assignment is constant if it is one that the expansion of a builtin made.
    fn hold(&mut self, target: &Expr, value: &Expr) -> Folded<Constant> {
        let ExprKind::Local(id) = target.kind else { return Err(target.span) };
        self.locals.get(id.index()).filter(|local| local.kind == LocalKind::Hidden).ok_or(target.span)?;
        let value = self.value(value)?;
        self.held.push((id, value));
        Ok(value)
    }

    fn conversion(&mut self, conversion: Conversion, operand: &Expr, whole: &Expr) -> Folded<Constant> {
        match conversion {
            Conversion::Load => self.load(operand),
            Conversion::ArrayDecay | Conversion::FunctionDecay => self.address(operand),
            Conversion::ToBool => self.truth(operand).map(|holds| Bits::from(holds).into()),
            Conversion::ToVoid => self.value(operand).map(|_| 0.into()),
            Conversion::Scalar => match (self.value(operand)?, self.scalar(whole)?) {
                (Constant { base: None, bits }, to) => Ok(arith::cast(self.scalar(operand)?, to, bits).into()),
                (address, to) if to.size() == 8 && !to.is_float() => Ok(address),
                _ => Err(whole.span),
            },
            Conversion::ToUnion(_) => Err(whole.span),
        }
    }

    fn binary(&mut self, op: BinaryOp, left: &Expr, right: &Expr, span: Span) -> Folded<Constant> {
        let (a, b, scalar) = (self.value(left)?, self.value(right)?, self.scalar(left)?);
        let base = match (op, a.base, b.base) {
            (_, None, None) => None,
            (BinaryOp::Add | BinaryOp::Sub | BinaryOp::Offset { .. }, base, None) | (BinaryOp::Add, None, base) => base,
            (BinaryOp::Sub | BinaryOp::Difference { .. }, x, y) if x == y => None,
            (_, x, y) if x == y && op.is_comparison() => None,
            (BinaryOp::Eq | BinaryOp::Ne, x, y) if self.are_distinct(a, b) && x != y => {
                return Ok(Bits::from(op == BinaryOp::Ne).into());
            }
            _ => return Err(span),
        };
        Ok(Constant { base, bits: arith::binary(op, scalar, a.bits, b.bits).ok_or(span)? })
    }

    /// Whether two addresses with different bases are sure to differ.
    fn are_distinct(&self, a: Constant, b: Constant) -> bool {
        match (a.base, b.base) {
            (Some(base), None) => b.bits == 0 && self.is_never_null(base),
            (None, Some(base)) => a.bits == 0 && self.is_never_null(base),
            (x, y) => a.bits == 0 && b.bits == 0 && x.into_iter().chain(y).all(|base| self.is_never_null(base)),
        }
    }

    pub fn address(&mut self, place: &Expr) -> Folded<Constant> {
        let base = match &place.kind {
            ExprKind::Object(id) => Symbol::Object(*id),
            ExprKind::Function(id) => Symbol::Function(*id),
            ExprKind::String(id) => Symbol::String(*id),
            ExprKind::Deref(pointer) => return self.value(pointer),
            ExprKind::Member(record, field) => {
                let Constant { base, bits } = self.address(record)?;
                let bits = Scalar::Pointer.wrap(bits.wrapping_add(self.types.field(*field).offset.into()));
                return Ok(Constant { base, bits });
            }
            _ => return Err(place.span),
        };
        Ok(Constant { base: Some(base), bits: 0 })
    }

    /// The symbol and offset of `size` bytes whose contents are settled: in a literal or a defined `const` object.
    pub fn readable(&mut self, place: &Expr, size: u64) -> Folded<(Symbol, u64)> {
        let unit = self.unit.ok_or(place.span)?;
        let Constant { base, bits } = self.address(place)?;
        let (base, offset) = (base.ok_or(place.span)?, bits as u64);
        let extent = match base {
            Symbol::String(id) => Some(unit[id].bytes.len() as u64),
            Symbol::Object(id) => {
                let (object, qualifiers) = (&unit[id], self.types.qualifiers(unit[id].entity.ty));
                let fixed = (qualifiers.is_const && !qualifiers.is_volatile) || object.entity.name.as_str().is_empty();
                (fixed && object.state == ObjectState::Defined).then_some(object.size)
            }
            Symbol::Function(_) => None,
        };
        if Some(offset.saturating_add(size)) <= extent { Ok((base, offset)) } else { Err(place.span) }
    }

    #[inline(never)]
    fn load(&mut self, place: &Expr) -> Folded<Constant> {
        if let ExprKind::Local(id) = place.kind {
            return self.held.iter().rfind(|held| held.0 == id).map(|held| held.1).ok_or(place.span);
        }
        let (unit, scalar) = (self.unit.ok_or(place.span)?, self.scalar(place)?);
        let field = if let ExprKind::Member(_, field) = place.kind { self.types.field(field).bits } else { None };
        let size = field.map_or(scalar.size(), |bits| bits.bytes().into());
        let (base, offset) = self.readable(place, size as u64)?;
        let mut bytes = [0; 16];
        for (at, run) in super::image::runs_within(unit, base, offset, size as u64) {
            bytes[at as usize..][..run.len()].copy_from_slice(run);
        }
        match super::image::relocations_within(unit, base, offset, size as u64) {
            [] => {}
            [whole] if whole.offset == offset && size == 8 && field.is_none() && !scalar.is_float() => {
                return Ok(Constant { base: Some(whole.target), bits: (whole.addend as u64).into() });
            }
            _ => return Err(place.span),
        }
        let bits = Bits::from_le_bytes(bytes);
        Ok(Constant::from(match field {
            Some(BitField { shift, width }) => arith::unary(UnaryOp::Extract { shift, width }, scalar, bits),
            None => scalar.wrap(bits),
        }))
    }
}

impl Checker {
    fn evaluator(&self) -> Evaluator<'_> {
        Evaluator::new(&self.types, &self.function.body.locals, None)
    }

    /// The bits of a constant number.
    pub(super) fn fold(&self, value: &Expr) -> Option<Bits> {
        self.evaluator().number(value).ok()
    }

    /// The value of a constant integer. An `unsigned __int128` that is too large for this gives the largest.
    pub(super) fn fold_integer(&self, value: &Expr) -> Option<i128> {
        let (kind, bits) = (self.types.int_kind(value.ty)?, self.fold(value)?);
        Some(if kind.is_signed() { bits as i128 } else { bits.try_into().unwrap_or(i128::MAX) })
    }

    /// The value of an integer constant expression. `what` names it in the error.
    pub(super) fn integer(&mut self, written: &ast::Expr, what: &str) -> Result<i128> {
        let value = self.integer_value(written, what)?;
        match self.fold_integer(&value) {
            Some(value) => Ok(value),
            None => bail!(value.span, "{what} must be a constant"),
        }
    }

    /// Like [`Self::integer`], for a value that may need all 128 bits.
    pub(super) fn integer_bits(&mut self, written: &ast::Expr, what: &str) -> Result<Bits> {
        let value = self.integer_value(written, what)?;
        match self.fold(&value) {
            Some(bits) => Ok(bits),
            None => bail!(value.span, "{what} must be a constant"),
        }
    }
}
