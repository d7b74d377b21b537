//! The types and values of constants and string literals (C17 6.4.4 and 6.4.5).

use super::Checker;
use super::build::{constant, node};
use crate::arith;
use crate::diagnostic::Result;
use crate::scalar::{Bits, Scalar};
use crate::span::Span;
use crate::syntax::ast::{self, Encoding, FloatSuffix};
use crate::typed::{Expr, ExprKind, StringId, StringLiteral};
use crate::types::{IntKind, Length, Qualifiers, TypeId, TypeKind};

pub(super) fn integer(literal: &ast::IntegerLiteral, span: Span) -> Result<Expr> {
    use IntKind::{Int, Int128, Long, LongLong, UInt, ULong, ULongLong};
    if literal.imaginary {
        bail!(span, "`_Complex` types are not supported");
    }
    let value = Bits::from(literal.value);
    let allowed =
        |kind: IntKind| if literal.unsigned { !kind.is_signed() } else { kind.is_signed() || literal.radix != 10 };
    let kinds = [Int, UInt, Long, ULong, LongLong, ULongLong].into_iter().skip(2 * usize::from(literal.longs));
    let kind = kinds.filter(|&kind| allowed(kind)).find(|kind| kind.scalar().wrap(value) == value);
    Ok(constant(TypeId::int(kind.unwrap_or(Int128)), value, span))
}

pub(super) fn float(literal: &ast::FloatLiteral, span: Span) -> Result<Expr> {
    let (ty, scalar) = match literal.suffix {
        _ if literal.imaginary => bail!(span, "`_Complex` types are not supported"),
        FloatSuffix::Float => (TypeId::FLOAT, Scalar::F32),
        FloatSuffix::Double => (TypeId::DOUBLE, Scalar::F64),
        FloatSuffix::LongDouble => (TypeId::LONG_DOUBLE, Scalar::F80),
        FloatSuffix::Float128 => bail!(span, "`_Float128` types are not supported"),
    };
    match arith::parse_float(scalar, &literal.text) {
        Some(bits) => Ok(constant(ty, bits, span)),
        None => bail!(span, "this is not a valid floating constant"),
    }
}

pub(super) fn character(literal: &ast::CharLiteral, span: Span) -> Expr {
    let kind = match literal.encoding {
        Encoding::Plain => IntKind::Int,
        Encoding::Utf8 => IntKind::UChar,
        encoding => unit_kind(encoding),
    };
    constant(TypeId::int(kind), kind.scalar().wrap(literal.value() as Bits), span)
}

/// The type of a string literal's elements.
pub(super) fn unit_kind(encoding: Encoding) -> IntKind {
    match encoding {
        Encoding::Plain | Encoding::Utf8 => IntKind::Char,
        Encoding::Utf16 => IntKind::UShort,
        Encoding::Utf32 => IntKind::UInt,
        Encoding::Wide => IntKind::Int,
    }
}

/// The bytes of a string literal, with its terminator.
pub(super) fn string_bytes(literal: &ast::StringLiteral) -> Vec<u8> {
    let size = unit_kind(literal.encoding).size().into();
    literal.units.iter().chain(&[0]).flat_map(|unit| unit.to_le_bytes().into_iter().take(size)).collect()
}

impl Checker {
    pub(super) fn string(&mut self, literal: &ast::StringLiteral, span: Span) -> Expr {
        let element = TypeId::int(unit_kind(literal.encoding));
        let id = self.new_string(string_bytes(literal), element, literal.units.len() + 1, span);
        node(ExprKind::String(id), self.unit[id].ty, span)
    }

    /// `__func__`, which is empty outside a function.
    pub(super) fn function_name(&mut self, span: Span) -> Expr {
        let id = self.function.name.unwrap_or_else(|| {
            let name = self.function.id.map_or("", |id| self.unit[id].entity.name.as_str());
            let bytes = [name.as_bytes(), &[0]].concat();
            let (element, length) = (self.types.qualified(TypeId::CHAR, &Qualifiers::CONST), bytes.len());
            self.new_string(bytes, element, length, span)
        });
        self.function.name = Some(id);
        node(ExprKind::String(id), self.unit[id].ty, span)
    }

    fn new_string(&mut self, bytes: Vec<u8>, element: TypeId, length: usize, span: Span) -> StringId {
        let ty = self.types.intern(TypeKind::Array(element, Length::Fixed(length as u64)));
        self.unit.strings.push(StringLiteral { bytes, ty, span });
        StringId::new(self.unit.strings.len() - 1)
    }
}
