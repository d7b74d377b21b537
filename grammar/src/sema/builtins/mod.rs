//! GCC's builtin functions. Each becomes a constant, a plain expression, or a call into the C library.

mod atomic;
mod float;
mod library;
mod overflow;

pub(super) use library::never_returns;

use super::Checker;
use super::build::{after, constant, int, node, nothing};
use super::convert::Purpose;
use crate::diagnostic::Result;
use crate::scalar::{Bits, extend};
use crate::span::Span;
use crate::syntax::ast::{self, RecordKind};
use crate::typed::{Expr, ExprKind};
use crate::types::{TypeId, TypeKind};

/// A call of a builtin, as written.
#[derive(Clone, Copy)]
struct Call<'a> {
    name: &'a str,
    arguments: &'a [ast::Expr],
    span: Span,
}

impl<'a> Call<'a> {
    fn exactly<const N: usize>(self) -> Result<&'a [ast::Expr; N]> {
        match self.arguments.try_into() {
            Ok(arguments) => Ok(arguments),
            Err(_) => {
                let (name, given, plural) = (self.name, self.arguments.len(), if N == 1 { "" } else { "s" });
                bail!(self.span, "`{name}` takes {N} argument{plural}, but is given {given}")
            }
        }
    }

    /// The arguments of a builtin that has optional ones.
    fn several(self) -> Result<&'a [ast::Expr]> {
        const MOST: usize = 6;
        if self.arguments.len() > MOST {
            bail!(self.span, "`{}` is given too many arguments", self.name);
        }
        Ok(self.arguments)
    }

    fn first_and_rest(self) -> Result<(&'a ast::Expr, &'a [ast::Expr])> {
        match self.several()?.split_first() {
            Some(parts) => Ok(parts),
            None => bail!(self.span, "`{}` needs an argument", self.name),
        }
    }
}

impl Checker {
    /// Expands a call, unless it is an ordinary one.
    #[inline(never)]
    pub(super) fn builtin(&mut self, name: &str, arguments: &[ast::Expr], span: Span) -> Result<Option<Expr>> {
        let call = Call { name, arguments, span };
        let Some(short) = name.strip_prefix("__builtin_") else {
            return if name.starts_with("__sync_") || name.starts_with("__atomic_") {
                self.atomic(call)
            } else {
                Ok(None)
            };
        };
        let expansion = match short {
            "va_start" | "va_end" | "va_copy" => self.va_builtin(short, call),
            "choose_expr" => self.choose_expr(call),
            "constant_p" => self.constant_p(call),
            "classify_type" => self.classify_type(call),
            "expect" | "expect_with_probability" => self.first_argument(call, TypeId::LONG),
            "assume_aligned" | "extract_return_addr" => self.pointer_argument(call),
            "prefetch" | "__clear_cache" => self.values(call.several()?).map(|effects| after(effects, nothing(span))),
            "object_size" | "dynamic_object_size" => self.object_size(call),
            "strlen" => return Ok(literal_length(call)),
            _ if short.ends_with("_overflow") || short.ends_with("_overflow_p") => return self.overflow(short, call),
            _ => {
                return match bit_function(short) {
                    Some(function) => self.bit_builtin(function, call).map(Some),
                    None => self.float_builtin(short, call),
                };
            }
        };
        expansion.map(Some)
    }

    fn va_builtin(&mut self, short: &str, call: Call) -> Result<Expr> {
        let kind = match short {
            "va_end" => ExprKind::VaEnd(self.va_list(&call.exactly::<1>()?[0])?),
            "va_copy" => {
                let [to, from] = call.exactly()?;
                ExprKind::VaCopy(self.va_list(to)?, self.va_list(from)?)
            }
            _ if self.current_signature().is_none_or(|signature| signature.variadic.is_none()) => {
                bail!(call.span, "`va_start` is allowed only in a function with `...`")
            }
            _ => ExprKind::VaStart(self.va_list(call.first_and_rest()?.0)?),
        };
        Ok(node(kind, TypeId::VOID, call.span))
    }

    fn choose_expr(&mut self, call: Call) -> Result<Expr> {
        let [condition, then, otherwise] = call.exactly()?;
        let condition = self.integer(condition, "the condition of `__builtin_choose_expr`")?;
        self.expr(if condition != 0 { then } else { otherwise })
    }

    fn constant_p(&mut self, call: Call) -> Result<Expr> {
        let [written] = call.exactly()?;
        let value = self.value(written)?;
        let known = matches!(written.kind, ast::ExprKind::String(_)) || self.fold(&value).is_some();
        Ok(int(known.into(), call.span))
    }

    fn classify_type(&mut self, call: Call) -> Result<Expr> {
        let value = self.value(&call.exactly::<1>()?[0])?;
        let class = match *self.types.kind(value.ty) {
            TypeKind::Int(_) | TypeKind::Enum(_) => 1,
            TypeKind::Pointer(_) => 5,
            TypeKind::Float(_) => 8,
            TypeKind::Record(id) if self.types.record(id).kind == RecordKind::Struct => 12,
            TypeKind::Record(_) => 13,
            _ => 0,
        };
        Ok(int(class, call.span))
    }

    /// Gives the first argument as a `ty`. The others are hints, which are only evaluated.
    fn first_argument(&mut self, call: Call, ty: TypeId) -> Result<Expr> {
        let (first, hints) = call.first_and_rest()?;
        let value = self.value(first)?;
        let value = self.convert_as_assigned(value, ty, Purpose::Argument(0))?;
        let mut hints = self.values(hints)?;
        hints.retain(|hint| self.fold(hint).is_none());
        if hints.is_empty() {
            return Ok(value);
        }
        let mut effects = Vec::new();
        let value = self.hold(value, &mut effects);
        effects.append(&mut hints);
        Ok(after(effects, value))
    }

    fn pointer_argument(&mut self, call: Call) -> Result<Expr> {
        let target = self.types.qualified(TypeId::VOID, &crate::types::Qualifiers::CONST);
        let parameter = self.types.pointer_to(target);
        self.first_argument(call, parameter).map(|pointer| self.convert(pointer, TypeId::VOID_POINTER))
    }

    /// Always gives the answer that stands for "unknown", which GCC's manual allows.
    fn object_size(&mut self, call: Call) -> Result<Expr> {
        let [pointer, kind] = call.exactly()?;
        self.value(pointer)?;
        let wants_minimum = self.integer(kind, "the kind of size")? & 2 != 0;
        Ok(constant(TypeId::ULONG, if wants_minimum { 0 } else { u64::MAX.into() }, call.span))
    }

    fn bit_builtin(&mut self, function: BitFunction, call: Call) -> Result<Expr> {
        let (id, arguments) = (self.builtin_function(call.name, call.span)?, self.values(call.arguments)?);
        let result = self.call_function(id, arguments, call.span)?;
        if let ExprKind::Call(_, arguments) = &result.kind
            && let [argument] = &arguments[..]
            && let (Some(bits), Some(size)) = (self.fold(argument), self.types.size(argument.ty))
        {
            let width = size as u32 * 8;
            return Ok(constant(result.ty, function(extend(bits, width, false) as u64, width).into(), call.span));
        }
        Ok(result)
    }
}

/// From a value and its width in bits.
type BitFunction = fn(u64, u32) -> u64;

fn bit_function(name: &str) -> Option<BitFunction> {
    Some(match name {
        "clz" | "clzl" | "clzll" => |x, width| (x.leading_zeros() + width - 64).into(),
        "ctz" | "ctzl" | "ctzll" => |x, width| x.trailing_zeros().min(width).into(),
        "ffs" | "ffsl" | "ffsll" => |x, _| if x == 0 { 0 } else { (x.trailing_zeros() + 1).into() },
        "popcount" | "popcountl" | "popcountll" => |x, _| x.count_ones().into(),
        "parity" | "parityl" | "parityll" => |x, _| (x.count_ones() & 1).into(),
        "clrsb" | "clrsbl" | "clrsbll" => |x, width| {
            let top = x << (64 - width);
            (top.leading_zeros().max(top.leading_ones()).min(width) - 1).into()
        },
        "bswap16" | "bswap32" | "bswap64" => |x, width| x.swap_bytes() >> (64 - width),
        _ => return None,
    })
}

/// `__builtin_strlen` of a literal is a constant.
fn literal_length(call: Call) -> Option<Expr> {
    let [ast::Expr { kind: ast::ExprKind::String(string), .. }] = call.arguments else { return None };
    let length = super::literal::string_bytes(string).iter().position(|&byte| byte == 0)?;
    Some(constant(TypeId::ULONG, length as Bits, call.span))
}
