//! `sizeof`, `_Alignof` and `offsetof`, and sizes that are known only at run time.

use super::Checker;
use super::build::{after, constant, node};
use crate::diagnostic::Result;
use crate::scalar::BinaryOp;
use crate::span::Span;
use crate::syntax::ast::{self, Designator, TypeOrExpr};
use crate::typed::{Expr, ExprKind, LocalKind, Stride};
use crate::types::{Length, TypeId};

fn size(bytes: u64, span: Span) -> Expr {
    constant(TypeId::ULONG, bytes.into(), span)
}

fn combine(op: BinaryOp, left: Expr, right: Expr) -> Expr {
    let span = left.span;
    node(ExprKind::Binary(op, Box::new(left), Box::new(right)), TypeId::ULONG, span)
}

impl Checker {
    /// The size of a complete type, without side effects. As in GNU C, `void` and functions have the size 1.
    pub(super) fn size_expression(&mut self, ty: TypeId, span: Span) -> Expr {
        let Some((element, length)) = self.types.array(ty).filter(|_| self.types.is_vla(ty)) else {
            return size(self.types.size(ty).unwrap_or(1), span);
        };
        let length = match length {
            Length::Fixed(length) => size(length, span),
            Length::Variable(local) => self.load_hidden(local, span),
            // Only a prototype can ask for this, and it only needs to learn that the size is no constant.
            Length::Star | Length::Unknown => {
                let local = self.new_local(None, LocalKind::Hidden, TypeId::ULONG, span);
                self.load_hidden(local, span)
            }
        };
        combine(BinaryOp::Mul, length, self.size_expression(element, span))
    }

    fn require_size(&self, ty: TypeId, span: Span) -> Result<()> {
        if !self.types.is_complete(ty) && !self.types.is_void(ty) && !self.types.is_function(ty) {
            bail!(span, "the size of {} is not known here", self.show(ty));
        }
        Ok(())
    }

    /// How far a pointer of this type moves when 1 is added to it.
    pub(super) fn stride(&mut self, pointer: TypeId, span: Span) -> Result<Stride> {
        let target = self.types.pointee(pointer).expect("only a pointer has a stride");
        self.require_size(target, span)?;
        if self.types.is_vla(target) {
            return Ok(Stride::Variable(Box::new(self.size_expression(target, span))));
        }
        Ok(Stride::Fixed(self.types.size(target).unwrap_or(1)))
    }

    /// The type of the operand of `sizeof` or `typeof`, and what must run to give its variable arrays their lengths.
    pub(super) fn type_of_operand(&mut self, operand: &TypeOrExpr, keyword: &str) -> Result<(TypeId, Vec<Expr>)> {
        let expr = match operand {
            TypeOrExpr::Type(name) => return self.type_name(name),
            TypeOrExpr::Expr(written) => self.expr(written)?,
        };
        if expr.is_place() && self.bit_width(&expr).is_some() {
            bail!(expr.span, "`{keyword}` cannot be applied to a bit-field");
        }
        let ty = expr.ty;
        let effects = if self.types.is_variably_modified(ty) { self.effects_of(expr) } else { None };
        Ok((ty, effects.into_iter().collect()))
    }

    pub(super) fn size_of(&mut self, operand: &TypeOrExpr, span: Span) -> Result<Expr> {
        let (ty, effects) = self.type_of_operand(operand, "sizeof")?;
        self.require_size(ty, span)?;
        let size = self.size_expression(ty, span);
        Ok(if self.types.is_vla(ty) { after(effects, size) } else { size })
    }

    pub(super) fn align_of(&mut self, operand: &TypeOrExpr, span: Span) -> Result<Expr> {
        let align = match operand {
            TypeOrExpr::Type(name) => {
                let (ty, _) = self.type_name(name)?;
                self.require_size(ty, span)?;
                self.types.align(ty)
            }
            TypeOrExpr::Expr(written) => {
                let expr = self.expr(written)?;
                let natural = self.types.align(expr.ty);
                match expr.kind {
                    ExprKind::Local(id) => self.function.body[id].align,
                    ExprKind::Object(id) => self.unit[id].entity.align.max(natural),
                    ExprKind::Function(id) => self.unit[id].entity.align,
                    ExprKind::Member(_, field) => self.types.field(field).align,
                    _ => natural,
                }
            }
        };
        Ok(size(align, span))
    }

    pub(super) fn offset_of(&mut self, name: &ast::TypeName, path: &[Designator], span: Span) -> Result<Expr> {
        let (mut ty, _) = self.type_name(name)?;
        let (mut fixed, mut variable) = (0u64, Vec::new());
        for designator in path {
            match designator {
                Designator::Field(name) => {
                    for field in self.member_path(ty, name)? {
                        let field = self.types.field(field);
                        if field.bits.is_some() {
                            bail!(name.span, "`offsetof` cannot be applied to a bit-field");
                        }
                        (fixed, ty) = (fixed.wrapping_add(field.offset), field.ty);
                    }
                }
                Designator::Index(index) | Designator::Range(index, _) => {
                    let Some((element, _)) = self.types.array(ty) else {
                        bail!(index.span, "{} is not an array, so it cannot be indexed", self.show(ty));
                    };
                    let index = self.integer_value(index, "an index")?;
                    let stride = self.types.size(element).unwrap_or(0);
                    match self.fold_integer(&index) {
                        Some(index) => fixed = fixed.wrapping_add(stride.wrapping_mul(index as u64)),
                        None => variable.push(combine(
                            BinaryOp::Mul,
                            self.convert(index, TypeId::ULONG),
                            size(stride, span),
                        )),
                    }
                    ty = element;
                }
            }
        }
        Ok(variable.into_iter().fold(size(fixed, span), |sum, term| combine(BinaryOp::Add, sum, term)))
    }
}
