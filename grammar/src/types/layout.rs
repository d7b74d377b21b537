//! Where the members of a struct or union lie, following GCC on x86-64.

use rustc_hash::FxHashMap;

use super::{BitField, Field, MAX_SIZE, RecordId, RecordKind, TypeId, Types};
use crate::diagnostic::{Diagnostic, Result};
use crate::span::Span;
use crate::syntax::ast::Name;

#[derive(Debug, Default)]
pub struct RecordSpec {
    pub fields: Vec<FieldSpec>,
    pub packed: bool,
    pub align: Option<u64>,
    /// The limit that `#pragma pack` sets on the alignment of members.
    pub pack: Option<u64>,
}

#[derive(Debug)]
pub struct FieldSpec {
    pub name: Option<Name>,
    /// Complete, or a flexible array.
    pub ty: TypeId,
    pub span: Span,
    pub width: Option<u8>,
    /// From `aligned` or `_Alignas`.
    pub align: Option<u64>,
    pub packed: bool,
}

/// Where one member goes, in bits.
struct Placement {
    start: u128,
    length: u128,
    /// What it asks of the record, in bytes.
    align: u64,
}

fn round_up(bits: u128, align: u64) -> u128 {
    bits.next_multiple_of(u128::from(align) * 8)
}

impl Types {
    /// Lays out the members and completes the record.
    pub fn define_record(&mut self, id: RecordId, spec: RecordSpec) -> Result<()> {
        let is_union = self.record(id).kind == RecordKind::Union;
        let mut fields = Vec::with_capacity(spec.fields.len());
        let (mut end, mut align) = (0, spec.align.unwrap_or(1));
        for field in &spec.fields {
            let place = self.place(field, &spec, if is_union { 0 } else { end });
            end = end.max(place.start + place.length);
            if field.name.is_none() && field.width.is_some() {
                continue;
            }
            let bits = field.width.map(|width| BitField { shift: (place.start % 8) as u8, width });
            if bits.is_some_and(|bits| bits.bytes() > 16) {
                return Err(Diagnostic::error(field.span, "a bit-field that spans 17 bytes is not supported"));
            }
            align = align.max(place.align);
            let (name, offset) = (field.name.clone(), (place.start / 8) as u64);
            fields.push(Field { name, ty: field.ty, span: field.span, offset, bits, align: place.align });
        }
        let size = round_up(end, align) / 8;
        if size > MAX_SIZE.into() {
            return Err(Diagnostic::error(self.record(id).span, format!("`{}` is too large", self.record_name(id))));
        }
        let members = self.index_members(&fields)?;
        let has_const = fields.iter().any(|field| self.has_const(field.ty));
        let record = self.record_mut(id);
        (record.fields, record.members, record.has_const) = (fields, members, has_const);
        (record.size, record.align, record.complete) = (size as u64, align, true);
        Ok(())
    }

    fn place(&self, field: &FieldSpec, record: &RecordSpec, from: u128) -> Placement {
        let size = u128::from(self.size(field.ty).unwrap_or(0)) * 8;
        let natural = self.align(field.ty);
        let packed = field.packed || record.packed;
        let limit = record.pack.unwrap_or(u64::MAX);
        let asked = field.align.unwrap_or(1);
        let align = if packed { asked } else { natural.max(asked) }.min(limit);
        match field.width.map(u128::from) {
            None => Placement { start: round_up(from, align), length: size, align },
            // No kind of packing affects a field of width zero.
            Some(0) => Placement { start: round_up(from, natural.max(asked)), length: 0, align: 1 },
            Some(width) => {
                let mut start = field.align.map_or(from, |asked| round_up(from, asked.min(limit)));
                let unit = u128::from(natural) * 8;
                let straddles = (start % unit + width).div_ceil(unit) > size / unit;
                if straddles && !packed && record.pack.is_none() {
                    start = round_up(start, natural);
                }
                // Under the pragma, even a packed bit-field aligns its record.
                let align = if record.pack.is_some() { natural.max(asked).min(limit) } else { align };
                Placement { start, length: width, align }
            }
        }
    }

    fn index_members(&self, fields: &[Field]) -> Result<FxHashMap<Name, u32>> {
        let mut members = FxHashMap::default();
        for (index, field) in (0..).zip(fields) {
            let anonymous = self.record_id(field.ty).filter(|_| field.name.is_none());
            let inner = anonymous.into_iter().flat_map(|id| self.record(id).members.keys());
            for name in field.name.iter().chain(inner) {
                if let Some(earlier) = members.insert(name.clone(), index) {
                    return Err(Diagnostic::error(field.span, format!("there is already a member named `{name}`"))
                        .note_at(fields[earlier as usize].span, "the first one is here"));
                }
            }
        }
        Ok(members)
    }
}
