//! The builtins behind `<math.h>`'s constants and its classification and comparison macros.

use super::Call;
use crate::arith;
use crate::diagnostic::Result;
use crate::scalar::{BinaryOp, Bits, Scalar, UnaryOp};
use crate::sema::Checker;
use crate::sema::build::{after, and, choose, constant, int, or};
use crate::sema::convert::Purpose;
use crate::syntax::ast;
use crate::typed::Expr;
use crate::types::TypeId;

/// The landmarks of a floating format.
struct Format {
    scalar: Scalar,
    infinity: Bits,
    /// The bit that makes a NaN quiet. The payload lies below it.
    quiet: Bits,
    least_normal: Bits,
}

impl Format {
    fn of(ty: TypeId) -> Self {
        match ty {
            TypeId::FLOAT => Self { scalar: Scalar::F32, infinity: 0xff << 23, quiet: 1 << 22, least_normal: 1 << 23 },
            TypeId::DOUBLE => {
                Self { scalar: Scalar::F64, infinity: 0x7ff << 52, quiet: 1 << 51, least_normal: 1 << 52 }
            }
            _ => Self { scalar: Scalar::F80, infinity: 0xffff << 63, quiet: 1 << 62, least_normal: 3 << 63 },
        }
    }

    fn negate(&self, bits: Bits) -> Bits {
        arith::unary(UnaryOp::Negate, self.scalar, bits)
    }
}

/// The type of `name`, if it is `stem` with or without the suffix `f` or `l`.
fn version(name: &str, stem: &str) -> Option<TypeId> {
    match name.strip_prefix(stem)? {
        "" => Some(TypeId::DOUBLE),
        "f" => Some(TypeId::FLOAT),
        "l" => Some(TypeId::LONG_DOUBLE),
        _ => None,
    }
}

/// The payload of `nan("...")`, where the argument is a literal.
fn payload(call: Call) -> Option<Bits> {
    let [ast::Expr { kind: ast::ExprKind::String(string), .. }] = call.arguments else { return None };
    let text = string.to_string_lossy().to_lowercase();
    match text.strip_prefix("0x") {
        _ if text.is_empty() => Some(0),
        Some(digits) => Bits::from_str_radix(digits, 16).ok(),
        None => Bits::from_str_radix(&text, if text.starts_with('0') { 8 } else { 10 }).ok(),
    }
}

impl Checker {
    pub(super) fn float_builtin(&mut self, name: &str, call: Call) -> Result<Option<Expr>> {
        if let Some(ty) = version(name, "inf").or_else(|| version(name, "huge_val")) {
            call.exactly::<0>()?;
            return Ok(Some(constant(ty, Format::of(ty).infinity, call.span)));
        }
        if let Some(ty) = version(name, "nan").or_else(|| version(name, "nans")) {
            let Format { infinity, quiet, .. } = Format::of(ty);
            let fraction = payload(call).map(|payload| match payload & (quiet - 1) {
                payload if !name.starts_with("nans") => quiet | payload,
                0 => quiet >> 1,
                payload => payload,
            });
            return Ok(fraction.map(|fraction| constant(ty, infinity | fraction, call.span)));
        }
        let stem = ["isnan", "isinf", "finite", "signbit"].into_iter().find(|stem| version(name, stem).is_some());
        Ok(Some(match stem.unwrap_or(name) {
            "signbit" => self.signbit(call)?,
            "fpclassify" => self.fpclassify(call)?,
            test @ ("isnan" | "isinf" | "isinf_sign" | "finite" | "isfinite" | "isnormal") => {
                self.classify(test, call)?
            }
            test @ ("isgreater" | "isgreaterequal" | "isless" | "islessequal" | "islessgreater" | "isunordered") => {
                self.compare_floats(test, call)?
            }
            _ => return Ok(None),
        }))
    }

    fn float_argument(&mut self, written: &ast::Expr, call: Call) -> Result<Expr> {
        let value = self.value(written)?;
        if !self.types.is_float(value.ty) {
            bail!(value.span, "`{}` needs a floating value, not {}", call.name, self.show(value.ty));
        }
        Ok(value)
    }

    fn is_nan(&self, x: &Expr) -> Expr {
        self.arithmetic(BinaryOp::Ne, x.clone(), x.clone(), x.span)
    }

    fn compare_with(&self, x: &Expr, op: BinaryOp, bits: Bits) -> Expr {
        self.arithmetic(op, x.clone(), constant(self.types.plain(x.ty), bits, x.span), x.span)
    }

    /// Whether the magnitude of `x` is at least `bound`. A NaN's is not.
    fn reaches(&self, x: &Expr, bound: Bits) -> Expr {
        let negative = Format::of(self.types.plain(x.ty)).negate(bound);
        or(self.compare_with(x, BinaryOp::Ge, bound), self.compare_with(x, BinaryOp::Le, negative), x.span)
    }

    fn classify(&mut self, test: &str, call: Call) -> Result<Expr> {
        let (mut effects, span) = (Vec::new(), call.span);
        let x = self.float_argument(&call.exactly::<1>()?[0], call)?;
        let x = self.hold(x, &mut effects);
        let format = Format::of(self.types.plain(x.ty));
        let (top, bottom) = (format.infinity, format.negate(format.infinity));
        let finite =
            || and(self.compare_with(&x, BinaryOp::Lt, top), self.compare_with(&x, BinaryOp::Gt, bottom), span);
        let answer = match test {
            "isnan" => self.is_nan(&x),
            "isinf" | "isinf_sign" => {
                let (above, below) =
                    (self.compare_with(&x, BinaryOp::Eq, top), self.compare_with(&x, BinaryOp::Eq, bottom));
                self.arithmetic(if test == "isinf" { BinaryOp::Or } else { BinaryOp::Sub }, above, below, span)
            }
            "isnormal" => and(finite(), self.reaches(&x, format.least_normal), span),
            _ => finite(),
        };
        Ok(after(effects, answer))
    }

    fn fpclassify(&mut self, call: Call) -> Result<Expr> {
        let (mut effects, span) = (Vec::new(), call.span);
        let [nan, infinite, normal, subnormal, zero, x] = call.exactly()?;
        let x = self.float_argument(x, call)?;
        let x = self.hold(x, &mut effects);
        let format = Format::of(self.types.plain(x.ty));
        let classes = [
            (self.is_nan(&x), nan),
            (self.reaches(&x, format.infinity), infinite),
            (self.reaches(&x, format.least_normal), normal),
            (self.compare_with(&x, BinaryOp::Eq, 0), zero),
        ];
        let mut class = |written| self.integer(written, "a class of `fpclassify`").map(|class| int(class as i32, span));
        let mut answer = class(subnormal)?;
        for (test, written) in classes.into_iter().rev() {
            answer = choose(test, class(written)?, answer, span);
        }
        Ok(after(effects, answer))
    }

    fn signbit(&mut self, call: Call) -> Result<Expr> {
        let x = self.value(&call.exactly::<1>()?[0])?;
        let x = self.convert_as_assigned(x, TypeId::LONG_DOUBLE, Purpose::Argument(0))?;
        if let Some(bits) = self.fold(&x) {
            return Ok(int((bits >> 79) as i32, call.span));
        }
        let function = self.builtin_function("__tagc_signbit", call.span)?;
        self.call_function(function, vec![x], call.span)
    }

    /// The machine has no floating exceptions, so the quiet comparisons are the ordinary ones.
    fn compare_floats(&mut self, test: &str, call: Call) -> Result<Expr> {
        let (mut effects, span) = (Vec::new(), call.span);
        let [x, y] = call.exactly()?;
        let (x, y) = (self.value(x)?, self.value(y)?);
        if !self.types.is_arithmetic(x.ty) || !self.types.is_arithmetic(y.ty) {
            bail!(span, "`{}` needs two numbers, not {} and {}", call.name, self.show(x.ty), self.show(y.ty));
        }
        let (x, y) = (self.hold(x, &mut effects), self.hold(y, &mut effects));
        let compare = |op| self.arithmetic(op, x.clone(), y.clone(), span);
        let answer = match test {
            "isgreater" => compare(BinaryOp::Gt),
            "isgreaterequal" => compare(BinaryOp::Ge),
            "isless" => compare(BinaryOp::Lt),
            "islessequal" => compare(BinaryOp::Le),
            "islessgreater" => or(compare(BinaryOp::Lt), compare(BinaryOp::Gt), span),
            _ => or(self.is_nan(&x), self.is_nan(&y), span),
        };
        Ok(after(effects, answer))
    }
}
