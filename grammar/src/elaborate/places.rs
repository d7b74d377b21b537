//! Places (C's lvalues): reading, writing and updating them.

use super::build::{self, binary, comma, load, node, store};
use super::{Elaborator, Home};
use crate::core::{Expr, ObjectKind, Op, Type, VariableId};
use crate::diagnostic::{Diagnostic, Result};
use crate::scalar::{BinaryOp, Scalar, UnaryOp};
use crate::span::Span;
use crate::typed::{self, Conversion, ExprKind, LocalId, Symbol};
use crate::types::{BitField, TypeId};

#[derive(Clone)]
pub(super) enum Place {
    Variable(VariableId),
    Memory(Expr),
    /// The address of the first byte that has a bit of the field, and the type of all such bytes.
    Bits(Expr, Scalar, BitField),
}

impl Elaborator<'_, '_> {
    pub(super) fn local(&self, id: LocalId, span: Span) -> Place {
        match self.homes[id.index()] {
            Home::Variable(id) => Place::Variable(id),
            Home::Object(id) => Place::Memory(node(Op::Object(id), [], Type::POINTER, span)),
        }
    }

    /// The place at `address`, which may be a bit-field of the declared type `ty`.
    pub(super) fn place_at(&self, address: Expr, ty: TypeId, bits: Option<BitField>) -> Result<Place> {
        let Some(bits) = bits else { return Ok(Place::Memory(address)) };
        if bits.bytes() > 16 {
            return Err(Diagnostic::error(address.span, "a bit-field that spans more than 16 bytes is not supported"));
        }
        let signed = self.unit.types.scalar(ty).is_some_and(Scalar::is_signed);
        Ok(Place::Bits(address, Scalar::Int { bytes: bits.bytes(), signed }, bits))
    }

    pub(super) fn place(&mut self, expr: &typed::Expr) -> Result<Place> {
        let span = expr.span;
        let mut symbol = |symbol| self.linker.address(self.unit_index, symbol, span).map(Place::Memory);
        match &expr.kind {
            ExprKind::Local(id) => Ok(self.local(*id, span)),
            ExprKind::Object(id) => symbol(Symbol::Object(*id)),
            ExprKind::Function(id) => symbol(Symbol::Function(*id)),
            ExprKind::String(id) => symbol(Symbol::String(*id)),
            ExprKind::Deref(pointer) => self.value(pointer).map(Place::Memory),
            ExprKind::Member(record, member) => {
                let (record, declared) = (self.address(record)?, self.unit.types.field(*member));
                let op = Op::Field { field: self.linker.field(self.unit_index, *member), offset: declared.offset };
                self.place_at(node(op, [record], Type::POINTER, span), declared.ty, declared.bits)
            }
            ExprKind::CompoundLiteral(id, initializer) => {
                let home = self.homes[id.index()];
                let mut stmts = vec![home.begin(span)];
                self.scopes.add_unnamed(home);
                self.initialize(*id, initializer, span, &mut stmts)?;
                Ok(Place::Memory(comma(build::block(stmts, span), self.local(*id, span).address())))
            }
            _ => self.address_of_record(expr).map(Place::Memory),
        }
    }

    /// The address of a place, or of somewhere that holds a struct or union value.
    pub(super) fn address(&mut self, expr: &typed::Expr) -> Result<Expr> {
        self.place(expr).map(Place::address)
    }

    fn address_of_record(&mut self, expr: &typed::Expr) -> Result<Expr> {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Convert { conversion: Conversion::Load, operand, .. } => self.address(operand),
            ExprKind::Convert { conversion: Conversion::ToUnion(_), operand, .. } => self.spill(operand, expr),
            ExprKind::Conditional { condition, then, otherwise } => {
                self.choose(condition, Type::POINTER, span, |this| this.address(then), |this| this.address(otherwise))
            }
            ExprKind::Comma(first, second) => Ok(comma(self.effect(first)?, self.address(second)?)),
            ExprKind::VaArg(list) => self.next_argument(list, expr),
            ExprKind::Statements(block, Some(value)) => {
                let (begin, address) = self.scratch(expr.ty, span);
                let stmts = self
                    .statement_expression(block, |this| Ok(Some(store(address.clone(), this.value(value)?, span))))?;
                Ok(comma(comma(begin, stmts), address))
            }
            _ => self.spill(expr, expr),
        }
    }

    /// The address of a new object for `whole`, with `value` at its start.
    fn spill(&mut self, value: &typed::Expr, whole: &typed::Expr) -> Result<Expr> {
        let value = self.value(value)?;
        let (begin, address) = self.scratch(whole.ty, whole.span);
        Ok(comma(comma(begin, store(address.clone(), value, whole.span)), address))
    }

    /// An unnamed object that lives to the end of the block: an expression that begins it, and its address.
    pub(super) fn scratch(&mut self, ty: TypeId, span: Span) -> (Expr, Expr) {
        let types = &self.unit.types;
        self.scratch_bytes(types.size(ty).unwrap_or(0), types.align(ty), span)
    }

    pub(super) fn scratch_bytes(&mut self, size: u64, align: u64, span: Span) -> (Expr, Expr) {
        let id = self.object("", span, ObjectKind::Fixed, size, align);
        self.scopes.add_unnamed(Home::Object(id));
        (build::block(vec![Home::Object(id).begin(span)], span), node(Op::Object(id), [], Type::POINTER, span))
    }

    pub(super) fn fetch(&self, place: Place, ty: Type, span: Span) -> Expr {
        match place {
            Place::Variable(id) => self.read(id, span),
            // `*p` of a `void *`, or of a pointer to an incomplete type, reads nothing.
            Place::Memory(address) if ty == Type::Void => comma(address, build::nothing(span)),
            Place::Memory(address) => load(address, ty, span),
            Place::Bits(address, holder, bits) => extract(load(address, Type::Scalar(holder), span), bits, ty),
        }
    }

    /// Gives what the place then holds.
    pub(super) fn assign(&mut self, place: Place, value: Expr, span: Span) -> Expr {
        let ty = value.ty;
        match place {
            Place::Variable(id) if self.function.variables[id.index()].temporary => {
                node(Op::Bind(id), [value], ty, span)
            }
            Place::Variable(id) => node(Op::Assign(id), [value], ty, span),
            Place::Memory(address) => store(address, value, span),
            Place::Bits(..) => self.modify(place, value, span, |_, _, value| value),
        }
    }

    /// Evaluates the place and `operand`, and only then reads the place and writes `new(the place, operand)` to it.
    fn modify(
        &mut self,
        place: Place,
        operand: Expr,
        span: Span,
        new: impl FnOnce(&mut Self, Place, Expr) -> Expr,
    ) -> Expr {
        let (address, bit_field) = match place {
            Place::Variable(_) => {
                let value = new(self, place.clone(), operand);
                return self.assign(place, value, span);
            }
            Place::Memory(address) => (address, None),
            Place::Bits(address, holder, bits) => (address, Some((holder, bits))),
        };
        let (mut first, again) = self.keep(address);
        let mut operand = operand;
        if build::has_effects(&operand) {
            let (evaluated, kept) = self.keep(operand);
            (first, operand) = (comma(comma(first, evaluated), again.clone()), kept);
        }
        let Some((holder, bits)) = bit_field else {
            return store(first, new(self, Place::Memory(again), operand), span);
        };
        let value = new(self, Place::Bits(again.clone(), holder, bits), operand);
        let (ty, holder) = (value.ty, Type::Scalar(holder));
        let insert = BinaryOp::Insert { shift: bits.shift, width: bits.width };
        extract(store(first, binary(insert, load(again, holder, span), value, holder, span), span), bits, ty)
    }

    /// A compound assignment, `++` or `--`. Unless `used`, its value may be the wrong one.
    pub(super) fn update(&mut self, update: &typed::Update, used: bool, span: Span) -> Result<Expr> {
        let (place, operand) = (self.place(&update.target)?, self.value(&update.value)?);
        let (ty, computation) = (self.ty(update.target.ty, span)?, self.ty(update.computation, span)?);
        let stride = update.stride.as_ref().map(|stride| self.stride(stride)).transpose()?;
        let mut previous = None;
        let stored = self.modify(place, operand, span, |this, place, operand| {
            let mut old = this.fetch(place, ty, update.target.span);
            if update.postfix && used {
                let (evaluated, kept) = this.keep(old);
                (old, previous) = (evaluated, Some(kept));
            }
            match stride {
                Some(stride) => stride.offset(old, operand, update.op == BinaryOp::Sub, span),
                None => {
                    let result = binary(update.op, this.convert(old, update.computation), operand, computation, span);
                    this.convert(result, update.target.ty)
                }
            }
        });
        Ok(match previous {
            Some(previous) => comma(stored, previous),
            None => stored,
        })
    }
}

impl Place {
    pub(super) fn address(self) -> Expr {
        match self {
            Self::Memory(address) => address,
            Self::Variable(_) | Self::Bits(..) => unreachable!("the type checker gives these no address"),
        }
    }
}

fn extract(bytes: Expr, bits: BitField, ty: Type) -> Expr {
    let span = bytes.span;
    node(Op::Unary(UnaryOp::Extract { shift: bits.shift, width: bits.width }), [bytes], ty, span)
}
