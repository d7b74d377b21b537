//! Initialisers (C17 6.7.9): braces, designators and their omission, flattened to a list of stores.

mod ranges;
mod stores;

use std::ops::Range;

use rustc_hash::FxHashMap;

use self::ranges::Repeat;
use self::stores::Stores;
use super::convert::Purpose;
use super::{Checker, MAX_OBJECT_SIZE, literal};
use crate::diagnostic::Result;
use crate::span::Span;
use crate::syntax::ast::{self, Designator, RecordKind};
use crate::typed::{Expr, InitItem, InitValue, Initializer};
use crate::types::{BitField, FieldRef, Length, RecordId, TypeId, TypeKind};

pub(super) struct Flat {
    pub initializer: Initializer,
    /// The object's type, with the length that the initialiser gives an array that had none.
    pub ty: TypeId,
    /// More than the type's size if a flexible member has elements.
    pub size: u64,
}

/// The object or a part of it.
#[derive(Clone, Copy)]
struct Slot {
    ty: TypeId,
    offset: u64,
    bits: Option<BitField>,
    field: Option<FieldRef>,
}

/// An aggregate, and which of its parts is next.
struct Cursor {
    slot: Slot,
    index: u64,
}

#[derive(Default)]
struct Builder {
    stores: Stores,
    /// The member that each union, known by its offset, was last given.
    unions: FxHashMap<(u64, RecordId), u64>,
    /// The number of elements in the array that has no length, and the offset of its end.
    open_length: u64,
    open_end: u64,
}

impl Checker {
    pub(super) fn initializer(&mut self, ty: TypeId, written: &ast::Initializer, span: Span) -> Result<Flat> {
        match written {
            ast::Initializer::List(list) => self.braced_initializer(ty, list, span),
            // GNU C lets a compound literal stand for its braces.
            ast::Initializer::Expr(ast::Expr { kind: ast::ExprKind::CompoundLiteral(_, list), .. })
                if self.types.is_array(ty) =>
            {
                self.braced_initializer(ty, list, span)
            }
            ast::Initializer::Expr(value) => self.flatten(ty, span, |this, builder, slot| {
                if this.store_string(builder, slot, value)? {
                    return Ok(());
                }
                if this.types.is_array(ty) {
                    bail!(value.span, "the initialiser of {} must be in braces", this.show(ty));
                }
                let value = this.value(value)?;
                this.store(builder, slot, value)
            }),
        }
    }

    pub(super) fn braced_initializer(&mut self, ty: TypeId, list: &ast::InitializerList, span: Span) -> Result<Flat> {
        self.flatten(ty, span, |this, builder, slot| this.list(builder, slot, list))
    }

    /// The initialiser of an object that has no room for the elements of a flexible member.
    pub(super) fn automatic(&self, flat: Flat, span: Span) -> Result<Initializer> {
        if Some(flat.size) > self.types.size(flat.ty) {
            bail!(span, "a flexible array member can be initialised only in a static object");
        }
        Ok(flat.initializer)
    }

    fn flatten(
        &mut self,
        mut ty: TypeId,
        span: Span,
        fill: impl FnOnce(&mut Self, &mut Builder, Slot) -> Result<()>,
    ) -> Result<Flat> {
        if self.types.is_vla(ty) {
            bail!(span, "an array of variable length cannot have an initialiser");
        }
        let open_element = self.open_array(ty);
        self.require_object_type(open_element.unwrap_or(ty), span)?;
        let mut builder = Box::<Builder>::default();
        fill(self, &mut builder, Slot { ty, offset: 0, bits: None, field: None })?;
        if let Some(element) = open_element {
            ty = self.array_of(element, Length::Fixed(builder.open_length), span)?;
        }
        let size = self.types.size(ty).unwrap_or(0).max(builder.open_end);
        Ok(Flat { initializer: Initializer { items: builder.stores.finish() }, ty, size })
    }

    /// The element type of an array without a length.
    fn open_array(&self, ty: TypeId) -> Option<TypeId> {
        self.types.array(ty).filter(|&(_, length)| length == Length::Unknown).map(|(element, _)| element)
    }

    fn is_aggregate(&self, ty: TypeId) -> bool {
        matches!(self.types.kind(ty), TypeKind::Array(..) | TypeKind::Record(_))
    }

    /// The bits of the object that a slot covers.
    fn extent(&self, slot: Slot) -> Range<u64> {
        let start = slot.offset * 8 + slot.bits.map_or(0, |bits| bits.shift.into());
        let size = self.types.size(slot.ty).unwrap_or(MAX_OBJECT_SIZE);
        start..start + slot.bits.map_or(size * 8, |bits| bits.width.into())
    }

    /// How many parts a cursor visits. Outside an aggregate, braces hold the one value.
    fn part_count(&self, ty: TypeId) -> u64 {
        match *self.types.kind(ty) {
            TypeKind::Array(_, Length::Fixed(length)) => length,
            TypeKind::Array(..) => u64::MAX,
            TypeKind::Record(id) => self.types.record(id).fields.len() as u64,
            _ => 1,
        }
    }

    fn union_id(&self, ty: TypeId) -> Option<RecordId> {
        self.types.record_id(ty).filter(|&id| self.types.record(id).kind == RecordKind::Union)
    }

    fn advance(&self, cursor: &mut Cursor) {
        cursor.index = if self.union_id(cursor.slot.ty).is_some() { u64::MAX } else { cursor.index + 1 };
    }

    /// The part that a cursor is at, which is about to be initialised.
    fn enter(&self, builder: &mut Builder, &Cursor { slot, index }: &Cursor, span: Span) -> Result<Slot> {
        match *self.types.kind(slot.ty) {
            TypeKind::Array(element, length) => {
                let size = self.types.size(element).unwrap_or(0);
                if length == Length::Unknown {
                    builder.extend_open_array(slot.offset, index + 1, size, span)?;
                }
                Ok(Slot { ty: element, offset: slot.offset + index * size, ..slot })
            }
            TypeKind::Record(record) => {
                if self.union_id(slot.ty).is_some()
                    && builder.unions.insert((slot.offset, record), index).is_some_and(|earlier| earlier != index)
                {
                    builder.stores.clear(self.extent(slot));
                }
                let reference = FieldRef { record, index: index as u32 };
                let field = self.types.field(reference);
                Ok(Slot { ty: field.ty, offset: slot.offset + field.offset, bits: field.bits, field: Some(reference) })
            }
            _ => Ok(slot),
        }
    }

    fn list(&mut self, builder: &mut Builder, slot: Slot, list: &ast::InitializerList) -> Result<()> {
        builder.stores.clear(self.extent(slot));
        if let [ast::InitializerItem { designators, value: ast::Initializer::Expr(value) }] = &list.items[..]
            && designators.is_empty()
            && self.store_string(builder, slot, value)?
        {
            return Ok(());
        }
        // The first cursor is that of these braces. The others are of aggregates whose braces were left out.
        let mut path = vec![Cursor { slot, index: 0 }];
        for item in &list.items {
            let span = match &item.value {
                ast::Initializer::Expr(value) => value.span,
                ast::Initializer::List(list) => list.span,
            };
            let repeats = self.designate(builder, &mut path, &item.designators, span)?;
            if !self.find_room(&mut path) {
                self.warn(span, format!("{} has no room for this value, so it is dropped", self.show(slot.ty)));
                continue;
            }
            let mark = builder.stores.count();
            let mut part = self.enter(builder, &path[path.len() - 1], span)?;
            match &item.value {
                ast::Initializer::List(inner) => self.list(builder, part, inner)?,
                ast::Initializer::Expr(value) => part = self.store_elided(builder, &mut path, part, value)?,
            }
            if !repeats.is_empty() {
                self.repeat(&mut builder.stores, mark, self.extent(part), &repeats, span)?;
            }
            path.last_mut().into_iter().for_each(|cursor| self.advance(cursor));
        }
        Ok(())
    }

    /// Leaves the aggregates that are full, and tells whether the braces' own has a part left.
    fn find_room(&self, path: &mut Vec<Cursor>) -> bool {
        while let Some(cursor) = path.last().filter(|cursor| cursor.index >= self.part_count(cursor.slot.ty)) {
            if std::ptr::eq(cursor, &path[0]) {
                return false;
            }
            path.pop();
            path.last_mut().into_iter().for_each(|outer| self.advance(outer));
        }
        true
    }

    /// Moves the cursors to the part that designators name; for a range, to its last element.
    #[inline(never)]
    fn designate(
        &mut self,
        builder: &mut Builder,
        path: &mut Vec<Cursor>,
        designators: &[Designator],
        span: Span,
    ) -> Result<Vec<Repeat>> {
        let mut repeats = Vec::new();
        if designators.is_empty() {
            return Ok(repeats);
        }
        let mut slot = path[0].slot;
        path.clear();
        for designator in designators {
            let indices = match designator {
                Designator::Field(name) => {
                    self.member_path(slot.ty, name)?.iter().map(|step| step.index.into()).collect()
                }
                Designator::Index(index) => vec![self.designated_index(slot.ty, index)?.0],
                Designator::Range(first, last) => {
                    let ((low, stride), (high, _)) =
                        (self.designated_index(slot.ty, first)?, self.designated_index(slot.ty, last)?);
                    if low > high {
                        bail!(first.span, "this range of indices is empty");
                    }
                    repeats.push(Repeat { more: high - low, stride });
                    vec![high]
                }
            };
            for index in indices {
                let cursor = Cursor { slot, index };
                slot = self.enter(builder, &cursor, span)?;
                path.push(cursor);
            }
        }
        Ok(repeats)
    }

    /// An index into an array, and the size of its elements.
    fn designated_index(&mut self, ty: TypeId, written: &ast::Expr) -> Result<(u64, u64)> {
        let Some((element, _)) = self.types.array(ty) else {
            bail!(written.span, "{} is not an array, so its initialiser cannot have an index", self.show(ty));
        };
        let index = self.integer(written, "an index in an initialiser")?;
        match u64::try_from(index) {
            Ok(index) if index < self.part_count(ty) => Ok((index, self.types.size(element).unwrap_or(0))),
            _ => bail!(written.span, "the index {index} is outside {}", self.show(ty)),
        }
    }

    /// Stores a value in the first part of `slot` that can take it, and gives that part.
    #[inline(never)]
    fn store_elided(
        &mut self,
        builder: &mut Builder,
        path: &mut Vec<Cursor>,
        mut slot: Slot,
        written: &ast::Expr,
    ) -> Result<Slot> {
        // A string literal becomes an object of its own only if no array takes it.
        let is_string = matches!(written.kind, ast::ExprKind::String(_));
        let value = if is_string { None } else { Some(self.value(written)?) };
        let whole = value.as_ref().map(|value| self.types.plain(value.ty));
        while self.is_aggregate(slot.ty) && whole != Some(self.types.plain(slot.ty)) {
            if self.store_string(builder, slot, written)? {
                return Ok(slot);
            }
            if self.part_count(slot.ty) == 0 {
                self.warn(written.span, format!("{} has no room for this value, so it is dropped", self.show(slot.ty)));
                return Ok(slot);
            }
            let cursor = Cursor { slot, index: 0 };
            slot = self.enter(builder, &cursor, written.span)?;
            path.push(cursor);
        }
        let value = value.map_or_else(|| self.value(written), Ok)?;
        self.store(builder, slot, value).map(|()| slot)
    }

    fn store(&mut self, builder: &mut Builder, slot: Slot, value: Expr) -> Result<()> {
        let value = self.convert_as_assigned(value, slot.ty, Purpose::Initializer)?;
        builder.put(slot, self.extent(slot), InitValue::Expr(value));
        Ok(())
    }

    /// If the slot is an array of characters and the value a string literal, stores the one in the other.
    #[inline(never)]
    fn store_string(&mut self, builder: &mut Builder, mut slot: Slot, written: &ast::Expr) -> Result<bool> {
        let (ast::ExprKind::String(string), Some((element, length))) = (&written.kind, self.types.array(slot.ty))
        else {
            return Ok(false);
        };
        let Some(kind) = self.types.int_kind(element) else { return Ok(false) };
        let unit = literal::unit_kind(string.encoding);
        if kind.size() != unit.size() {
            if kind.size() == 8 {
                return Ok(false); // The string's address fits such an element.
            }
            let unit = self.show(TypeId::int(unit));
            bail!(written.span, "a string of {unit} cannot initialise {}", self.show(slot.ty));
        }
        let (mut bytes, units) = (literal::string_bytes(string), string.units.len() as u64);
        if let Length::Fixed(length) = length {
            if units > length {
                self.warn(written.span, format!("this string is too long for {}, so it is cut", self.show(slot.ty)));
            }
            bytes.truncate((length * u64::from(kind.size())) as usize);
        } else {
            builder.extend_open_array(slot.offset, units + 1, kind.size().into(), written.span)?;
            slot.ty = self.array_of(element, Length::Fixed(units + 1), written.span)?;
        }
        builder.put(slot, self.extent(slot), InitValue::Bytes(bytes, written.span));
        Ok(true)
    }
}

impl Builder {
    fn put(&mut self, Slot { ty, offset, bits, field }: Slot, extent: Range<u64>, value: InitValue) {
        self.stores.clear(extent.clone());
        self.stores.add(extent, InitItem { offset, bits, ty, field, value });
    }

    fn extend_open_array(&mut self, offset: u64, length: u64, element_size: u64, span: Span) -> Result<()> {
        let end = length.saturating_mul(element_size).saturating_add(offset);
        if end > MAX_OBJECT_SIZE {
            bail!(span, "this makes the object too large; the limit is {MAX_OBJECT_SIZE} bytes");
        }
        // A flexible member inside the elements of an open array must not count towards that array's length.
        if offset == 0 {
            self.open_length = self.open_length.max(length);
        }
        self.open_end = self.open_end.max(end);
        Ok(())
    }
}
