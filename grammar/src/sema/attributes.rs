//! The attributes that change what a program means. All others are accepted and ignored.

use super::Checker;
use super::scope::Meaning;
use crate::diagnostic::Result;
use crate::span::Span;
use crate::syntax::ast::{self, Ident, Name};
use crate::typed::FunctionId;
use crate::types::{IntKind, TypeId, TypeKind};

/// What a bare `aligned` asks for.
const BIGGEST_ALIGNMENT: u64 = 16;
const MAX_ALIGNMENT: i128 = 1 << 28;
const DEFAULT_PRIORITY: u32 = 65535;

#[derive(Clone, Default)]
pub(super) struct Attributes {
    pub align: Option<u64>,
    pub packed: bool,
    pub transparent_union: bool,
    pub mode: Option<Ident>,
    pub vector_size: Option<u64>,
    pub noreturn: bool,
    pub gnu_inline: bool,
    pub artificial: bool,
    pub weak: bool,
    pub alias: Option<Name>,
    pub constructor: Option<u32>,
    pub destructor: Option<u32>,
    pub cleanup: Option<FunctionId>,
}

impl Checker {
    /// Adds written attributes to those that are already known.
    pub(super) fn attributes(&mut self, written: &[ast::Attribute], mut all: Attributes) -> Result<Attributes> {
        for attribute in written {
            let argument = attribute.arguments.first();
            match (attribute.name.as_str(), argument.map(|argument| &argument.kind)) {
                ("aligned", _) => {
                    let align = argument.map_or(Ok(Some(BIGGEST_ALIGNMENT)), |argument| self.alignment(argument))?;
                    all.align = all.align.max(align);
                }
                ("packed", _) => all.packed = true,
                ("transparent_union", _) => all.transparent_union = true,
                ("noreturn" | "_Noreturn", _) => all.noreturn = true,
                ("gnu_inline", _) => all.gnu_inline = true,
                ("artificial", _) => all.artificial = true,
                ("weak", _) => all.weak = true,
                ("constructor", _) => all.constructor = Some(self.priority(argument)?),
                ("destructor", _) => all.destructor = Some(self.priority(argument)?),
                ("vector_size", _) => {
                    let size = argument.map(|argument| self.alignment(argument)).transpose()?.flatten();
                    all.vector_size = Some(size.unwrap_or(BIGGEST_ALIGNMENT));
                }
                ("mode", Some(ast::ExprKind::Ident(name))) => {
                    all.mode = Some(Ident { name: name.clone(), span: attribute.span });
                }
                ("alias", Some(ast::ExprKind::String(target))) => {
                    all.alias = Some(Name::new(&target.to_string_lossy()));
                }
                ("cleanup", Some(ast::ExprKind::Ident(name))) => {
                    match self.scopes.ordinary.get(name.as_str()).map(|binding| binding.meaning) {
                        Some(Meaning::Function(function)) => all.cleanup = Some(function),
                        _ => bail!(attribute.span, "`cleanup` needs a function, and `{name}` is not one"),
                    }
                }
                ("scalar_storage_order", Some(ast::ExprKind::String(order)))
                    if order.to_string_lossy() == "big-endian" =>
                {
                    bail!(attribute.span, "big-endian `scalar_storage_order` is not supported")
                }
                (name @ ("mode" | "alias" | "cleanup"), _) => {
                    bail!(attribute.span, "the attribute `{name}` has the wrong kind of argument")
                }
                (name @ ("weakref" | "ifunc"), _) => bail!(attribute.span, "the attribute `{name}` is not supported"),
                _ => {}
            }
        }
        Ok(all)
    }

    /// The value of an alignment. Zero asks for none.
    pub(super) fn alignment(&mut self, written: &ast::Expr) -> Result<Option<u64>> {
        match self.integer(written, "an alignment")? {
            0 => Ok(None),
            align @ 1..=MAX_ALIGNMENT if align.count_ones() == 1 => Ok(Some(align as u64)),
            align => bail!(written.span, "{align} is not a power of two between 1 and {MAX_ALIGNMENT}"),
        }
    }

    fn priority(&mut self, written: Option<&ast::Expr>) -> Result<u32> {
        let Some(written) = written else { return Ok(DEFAULT_PRIORITY) };
        match u16::try_from(self.integer(written, "a priority")?) {
            Ok(priority) => Ok(priority.into()),
            Err(_) => bail!(written.span, "a priority must be between 0 and {DEFAULT_PRIORITY}"),
        }
    }

    /// Applies `mode` and `vector_size`, which replace the type that the specifiers give.
    pub(super) fn resized(&mut self, ty: TypeId, attributes: &Attributes) -> Result<TypeId> {
        let resized = match (attributes.vector_size, &attributes.mode) {
            (Some(size), _) => self.unsupported_type("vector", size, size),
            (None, Some(mode)) => self.with_mode(ty, mode.name.as_str().trim_matches('_'), mode.span)?,
            (None, None) => return Ok(ty),
        };
        let qualifiers = self.types.qualifiers(ty).clone();
        Ok(self.types.qualified(resized, &qualifiers))
    }

    fn with_mode(&mut self, ty: TypeId, mode: &str, span: Span) -> Result<TypeId> {
        let size = match mode {
            "QI" | "byte" => 1,
            "HI" => 2,
            "SI" => 4,
            "DI" | "word" | "pointer" | "unwind_word" => 8,
            "TI" => 16,
            "SF" => return Ok(TypeId::FLOAT),
            "DF" => return Ok(TypeId::DOUBLE),
            "XF" => return Ok(TypeId::LONG_DOUBLE),
            "TF" => return Ok(self.unsupported_type("_Float128", 16, 16)),
            "SC" => return Ok(self.unsupported_type("_Complex", 8, 4)),
            "DC" => return Ok(self.unsupported_type("_Complex", 16, 8)),
            "XC" | "TC" => return Ok(self.unsupported_type("_Complex", 32, 16)),
            _ => bail!(span, "the mode `{mode}` is not supported"),
        };
        match self.types.int_kind(ty).and_then(|kind| IntKind::of_size(size, kind.is_signed())) {
            Some(kind) => Ok(TypeId::int(kind)),
            None if self.types.is_pointer(ty) && size == 8 => Ok(ty),
            None => bail!(span, "the mode `{mode}` cannot apply to {}", self.show(ty)),
        }
    }

    pub(super) fn unsupported_type(&mut self, what: &'static str, size: u64, align: u64) -> TypeId {
        self.types.intern(TypeKind::Unsupported { what, size, align })
    }

    /// Rejects a type that declarations may mention but that nothing can be computed with.
    pub(super) fn require_supported(&self, ty: TypeId, span: Span) -> Result<()> {
        if let TypeKind::Unsupported { what, .. } = self.types.kind(self.types.innermost_element(ty)) {
            bail!(span, "`{what}` types are not supported");
        }
        if self.types.qualifiers(ty).is_atomic {
            bail!(span, "`_Atomic` types are not supported");
        }
        Ok(())
    }
}
