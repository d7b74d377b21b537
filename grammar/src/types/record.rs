//! Structs, unions and enums: the types that are told apart by their declaration and not by their shape.

use rustc_hash::FxHashMap;

use super::{FieldSpec, IntKind, RecordKind, RecordSpec, TypeId, TypeKind, Types};
use crate::span::Span;
use crate::syntax::ast::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RecordId(u32);

impl RecordId {
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EnumId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FieldRef {
    pub record: RecordId,
    /// Into [`Record::fields`].
    pub index: u32,
}

#[derive(Debug)]
pub struct Record {
    pub kind: RecordKind,
    pub tag: Option<Name>,
    /// The first typedef of a record without a tag, by which messages call it.
    pub typedef_name: Option<Name>,
    pub span: Span,
    pub complete: bool,
    /// Bit-fields without a name are only padding, and are left out.
    pub fields: Vec<Field>,
    /// For each member's name, the field that is it or the anonymous field that contains it.
    pub members: FxHashMap<Name, u32>,
    pub size: u64,
    pub align: u64,
    /// Whether some member, at any depth, is `const`.
    pub has_const: bool,
    /// It has the attribute `transparent_union`.
    pub transparent: bool,
}

#[derive(Clone, Debug)]
pub struct Field {
    /// `None` for an anonymous struct or union.
    pub name: Option<Name>,
    pub ty: TypeId,
    pub span: Span,
    /// In bytes; for a bit-field, that of the byte which holds its lowest bit.
    pub offset: u64,
    pub bits: Option<BitField>,
    pub align: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BitField {
    /// The number of bits below the field in its first byte: 0 to 7.
    pub shift: u8,
    /// At least 1, and `shift + width` is at most 128.
    pub width: u8,
}

impl BitField {
    /// How many bytes the field touches.
    pub const fn bytes(self) -> u8 {
        (self.shift + self.width).div_ceil(8)
    }
}

#[derive(Debug)]
pub struct Enum {
    pub tag: Option<Name>,
    pub span: Span,
    /// `None` until the closing brace.
    pub underlying: Option<IntKind>,
}

impl Types {
    /// A new, incomplete struct or union.
    pub fn declare_record(&mut self, kind: RecordKind, tag: Option<Name>, span: Span) -> RecordId {
        self.records.push(Record {
            kind,
            tag,
            typedef_name: None,
            span,
            complete: false,
            fields: Vec::new(),
            members: FxHashMap::default(),
            size: 0,
            align: 1,
            has_const: false,
            transparent: false,
        });
        RecordId(self.records.len() as u32 - 1)
    }

    pub fn declare_enum(&mut self, tag: Option<Name>, span: Span) -> EnumId {
        self.enums.push(Enum { tag, span, underlying: None });
        EnumId(self.enums.len() as u32 - 1)
    }

    pub fn record(&self, id: RecordId) -> &Record {
        &self.records[id.index()]
    }

    pub fn record_mut(&mut self, id: RecordId) -> &mut Record {
        &mut self.records[id.index()]
    }

    pub fn records(&self) -> impl Iterator<Item = (RecordId, &Record)> {
        (0..).map(RecordId).zip(&self.records)
    }

    pub fn field(&self, field: FieldRef) -> &Field {
        &self.record(field.record).fields[field.index as usize]
    }

    pub fn enumeration(&self, id: EnumId) -> &Enum {
        &self.enums[id.0 as usize]
    }

    pub fn enumeration_mut(&mut self, id: EnumId) -> &mut Enum {
        &mut self.enums[id.0 as usize]
    }

    /// The fields that lead to a member: more than one if it lies in an anonymous struct or union.
    pub fn find_member(&self, mut record: RecordId, name: &str) -> Option<Vec<FieldRef>> {
        let mut path = Vec::new();
        loop {
            let step = FieldRef { record, index: *self.record(record).members.get(name)? };
            path.push(step);
            let field = self.field(step);
            if field.name.is_some() {
                return Some(path);
            }
            record = self.record_id(field.ty)?;
        }
    }

    /// Whether the type is `const` or has a `const` member, so that it cannot be assigned to.
    pub fn has_const(&self, ty: TypeId) -> bool {
        self.qualifiers(ty).is_const
            || self.record_id(self.innermost_element(ty)).is_some_and(|id| self.record(id).has_const)
    }

    /// The members are those of the System V ABI, for programs that look at their size.
    pub(super) fn define_va_list_tag(&mut self) -> TypeId {
        let id = self.declare_record(RecordKind::Struct, Some("__va_list_tag".into()), Span::default());
        let fields = [
            ("gp_offset", TypeId::UINT),
            ("fp_offset", TypeId::UINT),
            ("overflow_arg_area", TypeId::VOID_POINTER),
            ("reg_save_area", TypeId::VOID_POINTER),
        ]
        .map(|(name, ty)| FieldSpec {
            name: Some(name.into()),
            ty,
            span: Span::default(),
            width: None,
            align: None,
            packed: false,
        });
        self.define_record(id, RecordSpec { fields: fields.into(), ..RecordSpec::default() })
            .expect("four small members with distinct names");
        self.intern(TypeKind::Record(id))
    }
}
