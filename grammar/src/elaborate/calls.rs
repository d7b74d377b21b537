//! Calls, and the names that stand for primitives.

use super::Elaborator;
use super::build::{self, cast, comma};
use crate::core::{Expr, ObjectKind, Op, Primitive, Type};
use crate::diagnostic::{Diagnostic, Result};
use crate::scalar::Scalar::{self, Pointer};
use crate::span::Span;
use crate::typed::{self, Conversion, ExprKind};

const I32: Scalar = Scalar::I32;
const U64: Scalar = Scalar::U64;

/// A primitive with the types of its operands and result.
type Signature = (Primitive, &'static [Scalar], Type);

impl Elaborator<'_, '_> {
    pub(super) fn call(
        &mut self,
        callee: &typed::Expr,
        arguments: &[typed::Expr],
        ty: Type,
        span: Span,
    ) -> Result<Expr> {
        let name = match &callee.kind {
            ExprKind::Convert { conversion: Conversion::FunctionDecay, operand, .. } => match operand.kind {
                ExprKind::Function(id) if self.unit[id].body.is_none() => self.unit[id].entity.link_name.as_str(),
                _ => "",
            },
            _ => "",
        };
        let primitive = self.primitive_named(name, span);
        let host = name.strip_prefix("__host_").filter(|_| self.function.library);
        let mut operands = Vec::with_capacity(arguments.len() + 1);
        for operand in [callee].into_iter().filter(|_| primitive.is_none() && host.is_none()).chain(arguments) {
            operands.push(self.value(operand)?);
        }
        let op = match (primitive, host) {
            (Some(signature), _) => return apply(name, signature, operands, ty, span),
            (None, Some(name)) => Op::Primitive(Primitive::Host(self.linker.host_call(name))),
            (None, None) => Op::Call,
        };
        Ok(Expr { op, operands: operands.into(), ty, span })
    }

    fn primitive_named(&mut self, name: &str, span: Span) -> Option<Signature> {
        let library = self.function.library;
        Some(match name {
            // These two act on their caller's activation, so they cannot be functions.
            "alloca" if !self.linker.user_defines(name) => {
                (Primitive::Alloca(self.object("", span, ObjectKind::Alloca, 0, 16)), &[U64], Type::POINTER)
            }
            "setjmp" | "_setjmp" | "sigsetjmp" | "__sigsetjmp" if !self.linker.user_defines(name) => {
                (Primitive::SetJump(None), &[Pointer], Type::INT)
            }
            "__tagc_malloc" if library => (Primitive::Malloc, &[U64, U64], Type::POINTER),
            "__tagc_free" if library => (Primitive::Free, &[Pointer], Type::Void),
            "__tagc_measure" if library => (Primitive::Measure, &[Pointer], Type::SIZE),
            "__tagc_copy" if library => (Primitive::Copy, &[Pointer, Pointer, U64], Type::Void),
            "__tagc_fill" if library => (Primitive::Fill, &[Pointer, I32, U64], Type::Void),
            "__tagc_longjmp" if library => (Primitive::LongJump, &[U64, I32], Type::Void),
            "__tagc_exit" if library => (Primitive::Exit, &[I32], Type::Void),
            "__tagc_trap" if library => (Primitive::Trap, &[], Type::Void),
            _ => return None,
        })
    }
}

/// The program may have declared `name` with any type, so both operands and result are converted.
fn apply(
    name: &str,
    (primitive, parameters, result): Signature,
    mut operands: Vec<Expr>,
    ty: Type,
    span: Span,
) -> Result<Expr> {
    let fits = |ty: Type| matches!(ty, Type::Scalar(scalar) if !scalar.is_float());
    if operands.len() < parameters.len()
        || !operands.iter().all(|operand| fits(operand.ty))
        || !(fits(ty) || ty == Type::Void)
    {
        return Err(Diagnostic::error(span, format!("this call does not fit the type of the built-in `{name}`")));
    }
    let ignored = operands.split_off(parameters.len());
    let operands = operands.into_iter().zip(parameters).map(|(operand, &to)| cast(operand, to, span)).collect();
    let applied = Expr { op: Op::Primitive(primitive), operands, ty: result, span };
    let converted = match ty {
        Type::Scalar(to) => cast(applied, to, span),
        _ if result == Type::Void => applied,
        _ => comma(applied, build::nothing(span)),
    };
    Ok(ignored.into_iter().rfold(converted, |rest, operand| comma(operand, rest)))
}
