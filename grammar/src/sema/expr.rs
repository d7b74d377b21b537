//! Expressions (C17 6.5): the dispatch on their kind, and the primary and postfix ones.

use super::Checker;
use super::build::{after, constant, int, node};
use super::entities::Declared;
use super::literal;
use super::scope::{Meaning, suggest};
use crate::diagnostic::{Diagnostic, Result};
use crate::scalar::Bits;
use crate::span::Span;
use crate::syntax::ast::{self, BasicType, ExprKind as Written, Ident, Name, TypeSpecifierKind};
use crate::typed::{Expr, ExprKind, FunctionId, LABEL_BASE, Linkage, LocalKind};
use crate::types::{FieldRef, RecordId, TypeId};

impl Checker {
    /// Checks an expression, and leaves it a place if it is one.
    ///
    /// Each arm is a single call, since this frame is on the stack once for every level of nesting.
    pub(super) fn expr(&mut self, written: &ast::Expr) -> Result<Expr> {
        let span = written.span;
        match &written.kind {
            Written::Ident(name) => self.identifier(name, span),
            Written::Integer(literal) => literal::integer(literal, span),
            Written::Float(literal) => literal::float(literal, span),
            Written::Char(literal) => Ok(literal::character(literal, span)),
            Written::String(literal) => Ok(self.string(literal, span)),
            Written::Bool(value) => Ok(constant(TypeId::BOOL, Bits::from(*value), span)),
            Written::Nullptr => Ok(constant(TypeId::VOID_POINTER, 0, span)),
            Written::Unary(op, operand) => self.unary(*op, operand, span),
            Written::Binary(op, left, right) => self.written_binary(*op, left, right, span),
            Written::Logical(op, left, right) => self.logical(*op, left, right, span),
            Written::Assign(op, target, value) => self.written_assignment(*op, target, value, span),
            Written::Comma(first, second) => self.comma(first, second, span),
            Written::Conditional { condition, then, otherwise } => {
                self.conditional(condition, then.as_deref(), otherwise, span)
            }
            Written::Cast(ty, operand) => self.written_cast(ty, operand, span),
            Written::Call(callee, arguments) => self.written_call(callee, arguments, span),
            Written::Index(array, index) => self.index(array, index, span),
            Written::Member(record, name) => self.member_access(record, name, false, span),
            Written::Arrow(pointer, name) => self.member_access(pointer, name, true, span),
            Written::Sizeof(operand) => self.size_of(operand, span),
            Written::Alignof(operand) => self.align_of(operand, span),
            Written::CompoundLiteral(ty, list) => self.compound_literal(ty, list, span),
            Written::Generic(control, associations) => self.generic(control, associations),
            Written::Statements(block) => self.statement_expression(block, span),
            Written::LabelAddress(label) => self.label_address(label, span),
            Written::VaArg(list, ty) => self.va_arg(list, ty, span),
            Written::Offsetof(ty, path) => self.offset_of(ty, path, span),
            Written::TypesCompatible(a, b) => self.types_compatible(a, b, span),
        }
    }

    fn identifier(&mut self, name: &Name, span: Span) -> Result<Expr> {
        let (kind, ty) = match self.scopes.ordinary.get(name.as_str()).map(|binding| binding.meaning) {
            Some(Meaning::Local(id)) => (ExprKind::Local(id), self.function.body[id].ty),
            Some(Meaning::Object(id)) => (ExprKind::Object(id), self.unit[id].entity.ty),
            Some(Meaning::Function(id)) => return Ok(self.function_place(id, span)),
            Some(Meaning::Enumerator(value, ty)) => (ExprKind::Const(value), ty),
            Some(Meaning::Typedef(_)) => bail!(span, "`{name}` is a type, and a value is needed here"),
            None => return self.undeclared(name, span),
        };
        Ok(node(kind, ty, span))
    }

    pub(super) fn function_place(&self, id: FunctionId, span: Span) -> Expr {
        node(ExprKind::Function(id), self.unit[id].entity.ty, span)
    }

    fn undeclared(&mut self, name: &Name, span: Span) -> Result<Expr> {
        if matches!(name.as_str(), "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") {
            return Ok(self.function_name(span));
        }
        if name.as_str().starts_with("__builtin_") {
            return self.builtin_function(name.as_str(), span).map(|id| self.function_place(id, span));
        }
        let error = Diagnostic::error(span, format!("`{name}` is not declared"));
        Err(suggest(error, name.as_str(), self.scopes.ordinary.names()))
    }

    fn comma(&mut self, first: &ast::Expr, second: &ast::Expr, span: Span) -> Result<Expr> {
        let (first, second) = (Box::new(self.value(first)?), Box::new(self.value(second)?));
        let ty = self.types.plain(second.ty);
        Ok(node(ExprKind::Comma(first, second), ty, span))
    }

    fn written_cast(&mut self, ty: &ast::TypeName, operand: &ast::Expr, span: Span) -> Result<Expr> {
        let (ty, lengths) = self.type_name(ty)?;
        let value = self.value(operand)?;
        Ok(after(lengths, self.cast(value, ty, span)?))
    }

    fn index(&mut self, array: &ast::Expr, index: &ast::Expr, span: Span) -> Result<Expr> {
        let (left, right) = (self.value(array)?, self.value(index)?);
        let (pointer, index) = if self.types.is_pointer(right.ty) { (&right, &left) } else { (&left, &right) };
        if self.types.pointee(pointer.ty).is_none_or(|target| self.types.is_function(target)) {
            bail!(
                pointer.span,
                "only an array or a pointer to data can be indexed, and this is {}",
                self.show(pointer.ty)
            );
        }
        if !self.types.is_integer(index.ty) {
            bail!(index.span, "an index must be an integer, not {}", self.show(index.ty));
        }
        let element = self.pointer_offset(left, right, false, span)?;
        self.deref(element, span)
    }

    pub(super) fn deref(&self, pointer: Expr, span: Span) -> Result<Expr> {
        match self.types.pointee(pointer.ty) {
            Some(target) => Ok(node(ExprKind::Deref(Box::new(pointer)), target, span)),
            None => bail!(span, "only a pointer can be dereferenced, and this is {}", self.show(pointer.ty)),
        }
    }

    fn member_access(&mut self, operand: &ast::Expr, name: &Ident, arrow: bool, span: Span) -> Result<Expr> {
        let mut expr = self.expr(operand)?;
        if arrow {
            if self.types.record_id(expr.ty).is_some() {
                bail!(span, "{} is not a pointer: write `.` instead of `->`", self.show(expr.ty));
            }
            let pointer = self.rvalue(expr)?;
            expr = self.deref(pointer, operand.span)?;
        } else if self.types.pointee(expr.ty).is_some_and(|target| self.types.record_id(target).is_some()) {
            bail!(span, "{} is a pointer: write `->` instead of `.`", self.show(expr.ty));
        }
        for field in self.member_path(expr.ty, name)? {
            let qualifiers = self.types.qualifiers(expr.ty).clone();
            let ty = self.types.qualified(self.types.field(field).ty, &qualifiers);
            expr = node(ExprKind::Member(Box::new(expr), field), ty, span);
        }
        Ok(expr)
    }

    /// The fields that lead from a struct or union to its member of this name.
    pub(super) fn member_path(&self, ty: TypeId, Ident { name, span }: &Ident) -> Result<Vec<FieldRef>> {
        let Some(id) = self.types.record_id(ty) else {
            bail!(*span, "{} is not a struct or union, so it has no member `{name}`", self.show(ty));
        };
        self.types.find_member(id, name.as_str()).ok_or_else(|| self.no_member(id, name, *span))
    }

    fn no_member(&self, id: RecordId, name: &Name, span: Span) -> Diagnostic {
        let (record, owner) = (self.types.record(id), self.types.record_name(id));
        if !record.complete {
            return Diagnostic::error(span, format!("`{owner}` is incomplete here, so its members are not known"))
                .note_at(record.span, "it is declared here");
        }
        let error = Diagnostic::error(span, format!("`{owner}` has no member `{name}`"));
        suggest(error, name.as_str(), record.members.keys())
    }

    fn compound_literal(&mut self, ty: &ast::TypeName, list: &ast::InitializerList, span: Span) -> Result<Expr> {
        let (ty, lengths) = self.type_name(ty)?;
        let flat = self.braced_initializer(ty, list, span)?;
        let ty = flat.ty;
        if self.is_static_context() {
            let id = self.new_object(&Declared::plain(&Ident { name: Name::new(""), span }, ty), Linkage::None);
            self.define_object(id, ty, Some(flat), span)?;
            return Ok(node(ExprKind::Object(id), ty, span));
        }
        let local = self.new_local(None, LocalKind::CompoundLiteral, ty, span);
        self.function.block_locals.push(local);
        let literal = node(ExprKind::CompoundLiteral(local, self.automatic(flat, span)?), ty, span);
        if lengths.is_empty() {
            return Ok(literal);
        }
        let pointer = after(lengths, self.address(literal));
        self.deref(pointer, span)
    }

    /// Only the chosen association is checked: glibc's headers put unsupported types in the others.
    fn generic(&mut self, control: &ast::Expr, associations: &[ast::GenericAssociation]) -> Result<Expr> {
        let control = self.value(control)?;
        let (mut chosen, mut default) = (None, None);
        for ast::GenericAssociation { ty, value } in associations {
            let Some(name) = ty else {
                if default.replace(value).is_some() {
                    bail!(value.span, "this `_Generic` already has a `default`");
                }
                continue;
            };
            let (ty, _) = self.type_name(name)?;
            let matches = self.types.compatible(ty, self.types.plain(control.ty)) && !names_interchange_float(name);
            if matches && chosen.replace(value).is_some() {
                bail!(name.span, "this `_Generic` already has an association for {}", self.show(control.ty));
            }
        }
        match chosen.or(default) {
            Some(value) => self.expr(value),
            None => bail!(control.span, "this `_Generic` has no association for {}", self.show(control.ty)),
        }
    }

    fn label_address(&mut self, label: &Ident, span: Span) -> Result<Expr> {
        if self.function.id.is_none() {
            bail!(span, "a label can be named only in the body of a function");
        }
        let id = self.label(label);
        self.function.body[id].address_taken = true;
        let number = constant(TypeId::ULONG, Bits::from(LABEL_BASE) + id.index() as Bits, span);
        Ok(self.convert(number, TypeId::VOID_POINTER))
    }

    fn types_compatible(&mut self, a: &ast::TypeName, b: &ast::TypeName, span: Span) -> Result<Expr> {
        let ((a, _), (b, _)) = (self.type_name(a)?, self.type_name(b)?);
        Ok(int(self.types.compatible_unqualified(a, b).into(), span))
    }
}

/// `_Float32` and its kin are other names for the standard types here, but `_Generic` must tell them apart.
fn names_interchange_float(name: &ast::TypeName) -> bool {
    name.specifiers.types.iter().any(|specifier| {
        matches!(
            specifier.kind,
            TypeSpecifierKind::Basic(BasicType::Float32 | BasicType::Float64 | BasicType::Float64x)
        )
    })
}
