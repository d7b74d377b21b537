//! C's types, interned per translation unit, with the sizes that GCC gives them on x86-64.

mod compatible;
mod display;
mod layout;
mod record;
mod user;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use layout::{FieldSpec, RecordSpec};
pub use record::{BitField, Enum, EnumId, Field, FieldRef, Record, RecordId};
pub use user::{Control, FORCE, USER};

use crate::scalar::Scalar;
use crate::syntax::ast::Name;
pub use crate::syntax::ast::RecordKind;
use crate::typed::LocalId;

/// No type is larger, so the difference of two pointers into one object fits a `long`.
pub const MAX_SIZE: u64 = i64::MAX as u64;

/// A type with its qualifiers. Equal ids are identical types; see [`Types::compatible`] for C's looser notion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(u32);

impl TypeId {
    pub const BOOL: Self = Self::int(IntKind::Bool);
    pub const CHAR: Self = Self::int(IntKind::Char);
    pub const UCHAR: Self = Self::int(IntKind::UChar);
    pub const USHORT: Self = Self::int(IntKind::UShort);
    pub const INT: Self = Self::int(IntKind::Int);
    pub const UINT: Self = Self::int(IntKind::UInt);
    pub const LONG: Self = Self::int(IntKind::Long);
    pub const ULONG: Self = Self::int(IntKind::ULong);
    pub const INT128: Self = Self::int(IntKind::Int128);
    pub const UINT128: Self = Self::int(IntKind::UInt128);
    pub const FLOAT: Self = Self(14);
    pub const DOUBLE: Self = Self(15);
    pub const LONG_DOUBLE: Self = Self(16);
    pub const VOID: Self = Self(17);
    pub const VOID_POINTER: Self = Self(18);
    /// The 24-byte struct of which `va_list` is an array of one.
    pub const VA_LIST_TAG: Self = Self(19);
    pub const VA_LIST: Self = Self(20);

    pub const fn int(kind: IntKind) -> Self {
        Self(kind as u32)
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TypeKind {
    Void,
    Int(IntKind),
    Enum(EnumId),
    Float(FloatKind),
    Pointer(TypeId),
    /// An array is never qualified itself: its element is.
    Array(TypeId, Length),
    Function(Arc<Signature>),
    Record(RecordId),
    /// Declarations may mention such a type, but no expression in a typed tree has it.
    Unsupported {
        what: &'static str,
        size: u64,
        align: u64,
    },
}

/// In order of rank; but for the first two, each signed kind comes just before its unsigned twin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum IntKind {
    Bool,
    Char,
    SChar,
    UChar,
    Short,
    UShort,
    Int,
    UInt,
    Long,
    ULong,
    LongLong,
    ULongLong,
    Int128,
    UInt128,
}

impl IntKind {
    const ALL: [Self; 14] = {
        use IntKind::*;
        [Bool, Char, SChar, UChar, Short, UShort, Int, UInt, Long, ULong, LongLong, ULongLong, Int128, UInt128]
    };

    pub const fn size(self) -> u8 {
        [1, 1, 2, 4, 8, 8, 16][self as usize / 2]
    }

    pub const fn is_signed(self) -> bool {
        matches!(self, Self::Char) || (!matches!(self, Self::Bool) && (self as u8).is_multiple_of(2))
    }

    pub const fn unsigned(self) -> Self {
        match self {
            Self::Bool => self,
            Self::Char => Self::UChar,
            _ => Self::ALL[self as usize | 1],
        }
    }

    /// The kind of least rank that has this size in bytes.
    pub fn of_size(size: u64, signed: bool) -> Option<Self> {
        Self::ALL[2..].iter().copied().find(|kind| u64::from(kind.size()) == size && kind.is_signed() == signed)
    }

    pub const fn scalar(self) -> Scalar {
        Scalar::Int { bytes: self.size(), signed: self.is_signed() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum FloatKind {
    Float,
    Double,
    LongDouble,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Length {
    Fixed(u64),
    /// `[]`
    Unknown,
    /// Held by this hidden `unsigned long` local of the function in which the type is written.
    Variable(LocalId),
    /// `[*]`, or a variable length in a prototype.
    Star,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    pub result: TypeId,
    /// Arrays and functions have become pointers; qualifiers are as written. Empty without a prototype.
    pub parameters: Vec<TypeId>,
    /// The qualifiers before `...`, if there is one.
    pub variadic: Option<Qualifiers>,
    pub prototype: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Qualifiers {
    pub is_const: bool,
    pub is_volatile: bool,
    pub is_restrict: bool,
    pub is_atomic: bool,
    /// The `$qualifiers` without their `$`, sorted. They never affect compatibility.
    pub user: Vec<Name>,
}

impl Qualifiers {
    pub const CONST: Self =
        Self { is_const: true, is_volatile: false, is_restrict: false, is_atomic: false, user: Vec::new() };

    pub fn is_empty(&self) -> bool {
        self.standard() == 0 && self.user.is_empty()
    }

    /// The qualifiers that C itself has, as a set of bits.
    pub fn standard(&self) -> u8 {
        u8::from(self.is_const)
            | u8::from(self.is_volatile) << 1
            | u8::from(self.is_restrict) << 2
            | u8::from(self.is_atomic) << 3
    }

    pub fn add(&mut self, other: &Self) {
        self.is_const |= other.is_const;
        self.is_volatile |= other.is_volatile;
        self.is_restrict |= other.is_restrict;
        self.is_atomic |= other.is_atomic;
        self.user.extend_from_slice(&other.user);
        self.user.sort();
        self.user.dedup();
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Key {
    kind: TypeKind,
    qualifiers: Qualifiers,
    /// From an `aligned` attribute on a typedef.
    align: Option<u64>,
}

/// What is asked often is worked out once, so that no query walks down a long chain of types.
#[derive(Debug)]
struct Entry {
    key: Key,
    plain: TypeId,
    /// The type itself, or for an array its innermost element.
    element: TypeId,
    /// The size of an array.
    size: Option<u64>,
    variable_size: bool,
    variably_modified: bool,
    depth: u32,
}

#[derive(Debug)]
pub struct Types {
    entries: Vec<Entry>,
    ids: FxHashMap<Key, TypeId>,
    records: Vec<Record>,
    enums: Vec<Enum>,
}

impl Default for Types {
    fn default() -> Self {
        let mut types = Self { entries: Vec::new(), ids: FxHashMap::default(), records: Vec::new(), enums: Vec::new() };
        let floats = [FloatKind::Float, FloatKind::Double, FloatKind::LongDouble].map(TypeKind::Float);
        let others = [TypeKind::Void, TypeKind::Pointer(TypeId::VOID)];
        for kind in IntKind::ALL.map(TypeKind::Int).into_iter().chain(floats).chain(others) {
            types.intern(kind);
        }
        let tag = types.define_va_list_tag();
        types.intern(TypeKind::Array(tag, Length::Fixed(1)));
        types
    }
}

impl Types {
    /// The unqualified type of this kind. The caller has checked that an array's size is at most [`MAX_SIZE`].
    pub fn intern(&mut self, kind: TypeKind) -> TypeId {
        self.intern_key(Key { kind, qualifiers: Qualifiers::default(), align: None })
    }

    fn intern_key(&mut self, key: Key) -> TypeId {
        if let Some(&id) = self.ids.get(&key) {
            return id;
        }
        let plain = (!key.qualifiers.is_empty() || key.align.is_some()).then(|| self.intern(key.kind.clone()));
        let id = TypeId(self.entries.len() as u32);
        let mut entry = Entry {
            key: key.clone(),
            plain: plain.unwrap_or(id),
            element: id,
            size: None,
            variable_size: false,
            variably_modified: false,
            depth: 0,
        };
        match key.kind {
            TypeKind::Pointer(target) => {
                entry.variably_modified = self.is_variably_modified(target);
                entry.depth = self.depth(target) + 1;
            }
            TypeKind::Array(element, length) => {
                entry.element = self.innermost_element(element);
                entry.variable_size = matches!(length, Length::Variable(_) | Length::Star) || self.is_vla(element);
                entry.variably_modified = entry.variable_size || self.is_variably_modified(element);
                entry.depth = self.depth(element) + 1;
                if let Length::Fixed(length) = length {
                    entry.size = self.size(element).map(|size| size.saturating_mul(length));
                }
            }
            TypeKind::Function(ref signature) => {
                entry.variably_modified = self.is_variably_modified(signature.result);
                let parts = signature.parameters.iter().chain([&signature.result]);
                entry.depth = parts.map(|&part| self.depth(part)).max().unwrap_or(0) + 1;
            }
            _ => {}
        }
        self.entries.push(entry);
        self.ids.insert(key, id);
        id
    }

    pub fn pointer_to(&mut self, target: TypeId) -> TypeId {
        self.intern(TypeKind::Pointer(target))
    }

    pub fn function(&mut self, signature: Signature) -> TypeId {
        self.intern(TypeKind::Function(Arc::new(signature)))
    }

    /// Adds qualifiers. Those of an array go to its element.
    pub fn qualified(&mut self, ty: TypeId, qualifiers: &Qualifiers) -> TypeId {
        if qualifiers.is_empty() {
            return ty;
        }
        let mut key = self.entries[ty.index()].key.clone();
        match &mut key.kind {
            TypeKind::Array(element, _) => *element = self.qualified(*element, qualifiers),
            TypeKind::Function(_) => return ty,
            _ => key.qualifiers.add(qualifiers),
        }
        self.intern_key(key)
    }

    pub fn with_align(&mut self, ty: TypeId, align: u64) -> TypeId {
        self.intern_key(Key { align: Some(align), ..self.entries[ty.index()].key.clone() })
    }

    /// The type without its outermost qualifiers and alignment. An array keeps those of its element.
    pub fn plain(&self, ty: TypeId) -> TypeId {
        self.entries[ty.index()].plain
    }

    /// Like [`Self::plain`], but it also strips the element of an array.
    pub fn unqualified(&mut self, ty: TypeId) -> TypeId {
        match *self.kind(ty) {
            TypeKind::Array(element, length) => {
                let element = self.unqualified(element);
                self.intern(TypeKind::Array(element, length))
            }
            _ => self.plain(ty),
        }
    }

    pub fn kind(&self, ty: TypeId) -> &TypeKind {
        &self.entries[ty.index()].key.kind
    }

    /// The outermost qualifiers; for an array, those of its element.
    pub fn qualifiers(&self, ty: TypeId) -> &Qualifiers {
        &self.entries[self.innermost_element(ty).index()].key.qualifiers
    }

    pub fn innermost_element(&self, ty: TypeId) -> TypeId {
        self.entries[ty.index()].element
    }

    /// How many pointers, arrays and functions are nested in the type.
    pub fn depth(&self, ty: TypeId) -> u32 {
        self.entries[ty.index()].depth
    }

    /// The machine type of an arithmetic type or a pointer. `_Bool` is an unsigned byte.
    pub fn scalar(&self, ty: TypeId) -> Option<Scalar> {
        match self.kind(ty) {
            TypeKind::Float(FloatKind::Float) => Some(Scalar::F32),
            TypeKind::Float(FloatKind::Double) => Some(Scalar::F64),
            TypeKind::Float(FloatKind::LongDouble) => Some(Scalar::F80),
            TypeKind::Pointer(_) => Some(Scalar::Pointer),
            _ => self.int_kind(ty).map(IntKind::scalar),
        }
    }

    /// The size in bytes. `void`, functions, incomplete types and variable-length arrays have none.
    pub fn size(&self, ty: TypeId) -> Option<u64> {
        match *self.kind(ty) {
            TypeKind::Array(..) => self.entries[ty.index()].size,
            TypeKind::Record(id) => Some(self.record(id)).filter(|record| record.complete).map(|record| record.size),
            TypeKind::Unsupported { size, .. } => Some(size),
            _ => self.scalar(ty).map(|scalar| scalar.size() as u64),
        }
    }

    pub fn align(&self, mut ty: TypeId) -> u64 {
        loop {
            let key = &self.entries[ty.index()].key;
            match (key.align, &key.kind) {
                (Some(align), _) | (_, &TypeKind::Unsupported { align, .. }) => return align,
                (_, &TypeKind::Array(element, _)) => ty = element,
                (_, &TypeKind::Record(id)) => return self.record(id).align,
                _ => return self.size(ty).unwrap_or(1),
            }
        }
    }

    /// The kind of an integer type, or the one that underlies a complete enum.
    pub fn int_kind(&self, ty: TypeId) -> Option<IntKind> {
        match *self.kind(ty) {
            TypeKind::Int(kind) => Some(kind),
            TypeKind::Enum(id) => self.enumeration(id).underlying,
            _ => None,
        }
    }

    pub fn pointee(&self, ty: TypeId) -> Option<TypeId> {
        if let TypeKind::Pointer(target) = *self.kind(ty) { Some(target) } else { None }
    }

    pub fn array(&self, ty: TypeId) -> Option<(TypeId, Length)> {
        if let TypeKind::Array(element, length) = *self.kind(ty) { Some((element, length)) } else { None }
    }

    pub fn signature(&self, ty: TypeId) -> Option<&Arc<Signature>> {
        if let TypeKind::Function(signature) = self.kind(ty) { Some(signature) } else { None }
    }

    pub fn record_id(&self, ty: TypeId) -> Option<RecordId> {
        if let TypeKind::Record(id) = *self.kind(ty) { Some(id) } else { None }
    }

    pub fn is_void(&self, ty: TypeId) -> bool {
        self.plain(ty) == TypeId::VOID
    }

    pub fn is_bool(&self, ty: TypeId) -> bool {
        self.plain(ty) == TypeId::BOOL
    }

    pub fn is_integer(&self, ty: TypeId) -> bool {
        self.int_kind(ty).is_some()
    }

    pub fn is_float(&self, ty: TypeId) -> bool {
        matches!(self.kind(ty), TypeKind::Float(_))
    }

    pub fn is_arithmetic(&self, ty: TypeId) -> bool {
        self.is_integer(ty) || self.is_float(ty)
    }

    pub fn is_pointer(&self, ty: TypeId) -> bool {
        matches!(self.kind(ty), TypeKind::Pointer(_))
    }

    pub fn is_scalar(&self, ty: TypeId) -> bool {
        self.scalar(ty).is_some()
    }

    pub fn is_array(&self, ty: TypeId) -> bool {
        matches!(self.kind(ty), TypeKind::Array(..))
    }

    pub fn is_function(&self, ty: TypeId) -> bool {
        matches!(self.kind(ty), TypeKind::Function(_))
    }

    /// Whether this is an array whose size is known only at run time.
    pub fn is_vla(&self, ty: TypeId) -> bool {
        self.entries[ty.index()].variable_size
    }

    /// Whether a variable-length array is part of the type, perhaps behind a pointer.
    pub fn is_variably_modified(&self, ty: TypeId) -> bool {
        self.entries[ty.index()].variably_modified
    }

    /// Whether objects of the type have a size, be it known only at run time.
    pub fn is_complete(&self, ty: TypeId) -> bool {
        self.size(ty).is_some() || (self.is_vla(ty) && !matches!(self.array(ty), Some((_, Length::Unknown))))
    }
}
