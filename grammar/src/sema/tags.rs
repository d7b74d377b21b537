//! Struct, union and enum specifiers (C17 6.7.2.1 to 6.7.2.3).

use super::Checker;
use super::attributes::Attributes;
use super::scope::{Meaning, redeclared};
use super::specifiers::Specified;
use crate::diagnostic::{Diagnostic, Result};
use crate::scalar::Bits;
use crate::span::Span;
use crate::syntax::ast::{self, Ident, RecordKind, TypeSpecifierKind};
use crate::types::{FieldSpec, IntKind, Length, RecordSpec, TypeId, TypeKind};

/// Each level indexes the names in all its anonymous members, which without a limit would take quadratic space.
const MAX_RECORD_NESTING: u32 = 256;

fn fits(kind: IntKind, value: i128) -> bool {
    kind.scalar().wrap(value as Bits) == value as Bits
}

impl Checker {
    /// Finds or declares a tag. A `kind` of `None` is an enum. With `here`, an outer scope's tag does not count.
    fn tag(&mut self, kind: Option<RecordKind>, tag: Option<&Ident>, here: bool, span: Span) -> Result<TypeId> {
        if let Some(tag) = tag {
            let (tags, name) = (&self.scopes.tags, tag.name.as_str());
            if let Some(earlier) = if here { tags.get_here(name) } else { tags.get(name) } {
                if self.types.record_id(earlier.meaning).map(|id| self.types.record(id).kind) != kind {
                    let problem = format!("is already the tag of {}", self.show(earlier.meaning));
                    return Err(redeclared(tag, &problem, earlier.span));
                }
                return Ok(earlier.meaning);
            }
        }
        let (name, span) = (tag.map(|tag| tag.name.clone()), tag.map_or(span, |tag| tag.span));
        let kind = match kind {
            Some(kind) => TypeKind::Record(self.types.declare_record(kind, name, span)),
            None => TypeKind::Enum(self.types.declare_enum(name, span)),
        };
        let ty = self.types.intern(kind);
        if let Some(tag) = tag {
            self.scopes.tags.bind(tag, ty);
        }
        Ok(ty)
    }

    /// Handles `struct s;`, which declares a new type even where an outer `s` is visible.
    pub(super) fn forward_declaration(&mut self, specifiers: &ast::Specifiers) -> Result<()> {
        if let [ast::TypeSpecifier { kind: TypeSpecifierKind::Record(record), .. }] = &specifiers.types[..]
            && record.members.is_none()
            && specifiers.qualifiers.is_empty()
        {
            self.tag(Some(record.kind), record.tag.as_ref(), true, record.span)?;
        }
        Ok(())
    }

    /// Called after the body has been read, so that a definition nested in itself is caught too.
    fn require_undefined(&self, ty: TypeId, earlier: Span, span: Span) -> Result<()> {
        if self.types.is_complete(ty) {
            let error = Diagnostic::error(span, format!("{} is defined twice", self.show(ty)));
            return Err(error.note_at(earlier, "the first definition is here"));
        }
        Ok(())
    }

    pub(super) fn record_specifier(&mut self, written: &ast::RecordSpecifier) -> Result<TypeId> {
        let ty = self.tag(Some(written.kind), written.tag.as_ref(), written.members.is_some(), written.span)?;
        let (Some(members), Some(id)) = (&written.members, self.types.record_id(ty)) else { return Ok(ty) };
        let mut fields = Vec::new();
        self.open_records += 1;
        if self.open_records > MAX_RECORD_NESTING {
            bail!(written.span, "structs and unions are nested more than {MAX_RECORD_NESTING} levels deep");
        }
        for member in members {
            self.member(member, &mut fields)?;
        }
        self.open_records -= 1;
        for (index, field) in fields.iter().enumerate() {
            let may_be_flexible = written.kind == RecordKind::Struct && index > 0 && index + 1 == fields.len();
            if !self.types.is_complete(field.ty) && !may_be_flexible {
                bail!(field.span, "an array without a length must be the last member of a struct, and not the first");
            }
        }
        let span = written.tag.as_ref().map_or(written.span, |tag| tag.span);
        let attributes = self.attributes(&written.attributes, Attributes::default())?;
        self.require_undefined(ty, self.types.record(id).span, span)?;
        let record = self.types.record_mut(id);
        (record.span, record.transparent) = (span, attributes.transparent_union);
        let pack = written.pack.filter(|&pack| pack > 0).map(u64::from);
        self.types
            .define_record(id, RecordSpec { fields, packed: attributes.packed, align: attributes.align, pack })?;
        Ok(ty)
    }

    fn member(&mut self, member: &ast::Member, fields: &mut Vec<FieldSpec>) -> Result<()> {
        let (specifiers, declarators, span) = match member {
            ast::Member::StaticAssert(assertion) => return self.static_assert(assertion),
            ast::Member::Fields { specifiers, declarators, span } => (specifiers, declarators, *span),
        };
        let specified = self.specifiers_without_storage(specifiers)?;
        for declarator in declarators {
            fields.push(self.field(&specified, declarator)?);
        }
        if declarators.is_empty() {
            match &specifiers.types[..] {
                [ast::TypeSpecifier { kind: TypeSpecifierKind::Record(record), .. }] if record.tag.is_none() => {
                    let Attributes { align, packed, .. } = specified.attributes;
                    fields.push(FieldSpec { name: None, ty: specified.ty, span, width: None, align, packed });
                }
                _ => self.warn(span, "this declares no member"),
            }
        }
        Ok(())
    }

    fn field(&mut self, specified: &Specified, written: &ast::MemberDeclarator) -> Result<FieldSpec> {
        let (ty, Attributes { align, packed, .. }) = self.declarator(specified, &written.declarator)?;
        let name = written.declarator.name.as_ref();
        let span = name.map_or(written.declarator.span, |name| name.span);
        if self.types.is_variably_modified(ty) {
            bail!(span, "a variable-length array in a struct or union is not supported");
        }
        if self.types.is_function(ty) {
            bail!(span, "a member cannot be a function, only a pointer to one");
        }
        if !self.types.is_complete(ty) && !matches!(self.types.array(ty), Some((_, Length::Unknown))) {
            bail!(span, "this member has the incomplete type {}", self.show(ty));
        }
        let width = written.width.as_ref().map(|width| self.bit_field_width(width, ty, name.is_some())).transpose()?;
        Ok(FieldSpec { name: name.map(|name| name.name.clone()), ty, span, width, align, packed })
    }

    fn bit_field_width(&mut self, written: &ast::Expr, ty: TypeId, named: bool) -> Result<u8> {
        let most = match self.types.int_kind(ty) {
            Some(IntKind::Bool) => 1,
            Some(kind) => i128::from(kind.size()) * 8,
            None => bail!(written.span, "a bit-field must have an integer type, not {}", self.show(ty)),
        };
        let (width, least) = (self.integer(written, "the width of a bit-field")?, i128::from(named));
        if !(least..=most).contains(&width) {
            bail!(
                written.span,
                "a bit-field of type {} must be {least} to {most} bits wide, not {width}",
                self.show(ty)
            );
        }
        Ok(width as u8)
    }

    pub(super) fn enum_specifier(&mut self, written: &ast::EnumSpecifier) -> Result<TypeId> {
        let ty = self.tag(None, written.tag.as_ref(), written.enumerators.is_some(), written.span)?;
        let (Some(enumerators), &TypeKind::Enum(id)) = (&written.enumerators, self.types.kind(ty)) else {
            return Ok(ty);
        };
        let (mut next, mut low, mut high) = (0, 0, 0);
        let mut large = Vec::new();
        for ast::Enumerator { name, value } in enumerators {
            let value = value.as_ref().map_or(Ok(next), |value| self.integer(value, "the value of an enumerator"))?;
            let kinds = [IntKind::Int, IntKind::UInt, IntKind::Long, IntKind::ULong];
            let Some(kind) = kinds.into_iter().find(|&kind| fits(kind, value)) else {
                bail!(name.span, "the value of `{}` does not fit in 64 bits", name.name);
            };
            self.bind(name, Meaning::Enumerator(value as Bits, TypeId::int(kind)))?;
            if kind != IntKind::Int {
                large.push((name, value));
            }
            (next, low, high) = (value + 1, low.min(value), high.max(value));
        }
        let attributes = self.attributes(&written.attributes, Attributes::default())?;
        let sizes = if attributes.packed { &[1, 2, 4, 8][..] } else { &[4, 8] };
        let mut kinds = sizes.iter().filter_map(|&size| IntKind::of_size(size, low < 0));
        let kind = kinds.find(|&kind| fits(kind, low) && fits(kind, high)).unwrap_or(IntKind::Long);
        let resized = self.resized(TypeId::int(kind), &attributes)?;
        let kind = self.types.int_kind(resized).unwrap_or(kind);
        let span = written.tag.as_ref().map_or(written.span, |tag| tag.span);
        self.require_undefined(ty, self.types.enumeration(id).span, span)?;
        let enumeration = self.types.enumeration_mut(id);
        (enumeration.span, enumeration.underlying) = (span, Some(kind));
        // GCC gives an enumerator that is no `int` the type of its enum.
        for (name, value) in large {
            self.scopes.ordinary.bind(name, Meaning::Enumerator(kind.scalar().wrap(value as Bits), ty));
        }
        Ok(ty)
    }
}
