//! Bounds inside a struct: `members`.
//!
//! The tag of a pointer that is derived from an array member says which member that is, and has the low bits of the
//! address at which it starts. So the policy keeps no record of objects, and costs nothing when they come and go.

use std::rc::Rc;

use indexmap::IndexSet;
use tagc_interpreter::policy::{
    BinaryOp, ControlPoint, ControlPoints, Field, FieldId, HostEvent, Names, Policy, Site, Stop, UnaryOp, Verdict,
};

use crate::Combinable;
use crate::together::Habits;
use tagc_grammar::wording::count;

/// The tag of a value that no member bounds.
const FREE: u32 = 0;
/// Set by a cast at the very start of the struct, after which the pointer may as well be meant for all of it.
const RECAST: u32 = 1;

/// A member, in bytes.
#[derive(Clone, Copy)]
struct Shape {
    offset: i64,
    size: i64,
    record_size: i64,
}

impl Shape {
    fn of(field: Field<'_>) -> Self {
        Self { offset: field.offset as i64, size: field.size as i64, record_size: field.record_size as i64 }
    }

    /// Whether `size` bytes lie inside the member, if they begin `at` bytes after its start.
    fn holds(self, at: i64, size: u64) -> bool {
        at >= 0 && at <= self.size && size <= (self.size - at) as u64
    }
}

/// A member that bounds pointers.
struct Array {
    shape: Shape,
    /// Such as "the member `name` of `struct user`".
    words: String,
    site: Site,
}

/// A tag has, from the top: the number of an array counted from 1, the low bits of its address, and `RECAST`.
#[derive(Clone)]
pub struct Members {
    /// By field: its shape, and its number if it bounds pointers.
    fields: Rc<[(Shape, u32)]>,
    arrays: Rc<[Array]>,
    address_bits: u32,
    address: u64,
    size: u64,
}

impl Members {
    pub fn new(names: Names<'_>) -> Self {
        let fields = || names.fields().map(|id| names.field(id));
        // Each source file has fields of its own for the structs of a header.
        let key = |field: Field<'_>| {
            (field.record.to_owned(), field.name.to_owned(), field.offset, field.size, field.record_size)
        };
        let mut known = IndexSet::new();
        let bounding = fields().filter(|field| field.is_array && !field.is_last && field.size > 0);
        let array = |field: Field<'_>| Array {
            shape: Shape::of(field),
            words: format!("the member `{}` of `{}`", field.name, field.record),
            site: field.site,
        };
        let arrays: Rc<[_]> = bounding.filter(|&field| known.insert(key(field))).map(array).collect();
        let address_bits = (arrays.len() as u32 | 1).leading_zeros().max(2) - 1;
        let number = |field: Field<'_>| {
            let index = known.get_index_of(&key(field)).filter(|_| field.record_size < 1 << (address_bits - 1));
            index.map_or(0, |index| index as u32 + 1)
        };
        let fields = fields().map(|field| (Shape::of(field), number(field))).collect();
        Self { fields, arrays, address_bits, address: 0, size: 0 }
    }

    /// The member that bounds a pointer, and how far after its start the address of this rule lies.
    #[inline]
    fn bounds(&self, pointer: u32) -> Option<(&Array, i64)> {
        let array = self.arrays.get(((pointer >> 1 >> self.address_bits) as usize).checked_sub(1)?)?;
        let spare = 64 - self.address_bits;
        Some((array, (self.address.wrapping_sub((pointer >> 1).into()) << spare) as i64 >> spare))
    }

    #[inline]
    fn check(&self, pointer: u32, verb: &str) -> Verdict<()> {
        let Some((array @ Array { shape, .. }, at)) = self.bounds(pointer) else { return Ok(()) };
        let whole_struct =
            || at == -shape.offset && self.size == shape.record_size as u64 && (at < 0 || pointer & RECAST != 0);
        if shape.holds(at, self.size) || whole_struct() { Ok(()) } else { Err(self.refusal(array, at, verb)) }
    }

    #[cold]
    fn refusal(&self, Array { shape, words, site }: &Array, at: i64, verb: &str) -> Stop {
        let bytes = |distance: i64| count(distance as u64, "byte");
        let place = match at - shape.size {
            _ if at < 0 => format!("{} before the start of {words}", bytes(-at)),
            0 => format!("just past the end of {words}"),
            past @ 1.. => format!("{} past the end of {words}", bytes(past)),
            short => format!("which overruns {words} by {}", count(self.size - short.unsigned_abs(), "byte")),
        };
        Stop::new(format!("out-of-bounds {verb} of {}, {place}", count(self.size, "byte")))
            .note_at(*site, format!("the pointer was derived from this member ({})", bytes(shape.size)))
    }
}

impl Policy for Members {
    type Value = u32;
    type Location = ();
    type Pc = ();

    fn name(&self) -> &str {
        "members"
    }

    fn idle(&self) -> ControlPoints {
        use ControlPoint::*;
        ControlPoints::all_but(&[FieldT, CastT, PICastT, UnopT, BinopT, CoalesceT, LoadT, StoreT, HostT])
    }

    fn harmless(&self) -> ControlPoints {
        ControlPoints::all_but(&[ControlPoint::LoadT, ControlPoint::StoreT])
    }

    #[inline]
    fn operands(&mut self, address: u64, size: u64) {
        (self.address, self.size) = (address, size);
    }

    #[inline]
    fn field_t(&mut self, (): (), field: FieldId, mut pointer: u32) -> Verdict<u32> {
        let (inner, number) = self.fields[field.index()];
        if let Some((&Array { shape: outer, .. }, at)) = self.bounds(pointer)
            && !outer.holds(at, inner.size as u64)
        {
            let start = at.saturating_sub(inner.offset);
            // Only a struct that has the array's own struct in it can be its container.
            if start > -outer.offset || start.saturating_add(inner.record_size) < outer.record_size - outer.offset {
                return Ok(pointer);
            }
            pointer = FREE;
        }
        let low = self.address as u32 & ((1 << self.address_bits) - 1);
        Ok(if number == 0 { pointer } else { (number << self.address_bits | low) << 1 })
    }

    /// `container_of` goes back to the start of the struct, or of one around it, and casts.
    #[inline]
    fn cast_t(&mut self, (): (), value: u32) -> Verdict<u32> {
        Ok(match self.bounds(value) {
            Some((array, at)) if at > -array.shape.offset => value,
            Some((_, 0)) => value | RECAST,
            _ => FREE,
        })
    }

    #[inline]
    fn pi_cast_t(&mut self, (): (), _: u32) -> Verdict<u32> {
        Ok(FREE)
    }

    #[inline]
    fn unop_t(&mut self, (): (), _: UnaryOp, _: u32) -> Verdict<u32> {
        Ok(FREE)
    }

    #[inline]
    fn binop_t(&mut self, (): (), op: BinaryOp, left: u32, _: u32) -> Verdict<u32> {
        Ok(if matches!(op, BinaryOp::Offset { .. }) { left } else { FREE })
    }

    fn coalesce_t(&mut self, (): (), _: &[u32]) -> Verdict<u32> {
        Ok(FREE)
    }

    #[inline]
    fn load_t(&mut self, (): (), pointer: u32, value: u32, _: &[()]) -> Verdict<u32> {
        self.check(pointer, "read").map(|()| value)
    }

    #[inline]
    fn store_t(&mut self, (): (), pointer: u32, _: &[u32], new: u32, _: &mut [()]) -> Verdict<u32> {
        self.check(pointer, "write").map(|()| new)
    }

    fn host_t(&mut self, (): (), _: &HostEvent<'_>, _: &[Vec<u32>]) -> Verdict<u32> {
        Ok(FREE)
    }

    fn show_value(&self, tag: u32) -> String {
        self.bounds(tag).map_or_else(|| "no member".to_owned(), |(array, _)| array.words.clone())
    }

    fn show_location(&self, (): ()) -> String {
        "-".to_owned()
    }

    fn show_pc(&self, (): ()) -> String {
        "-".to_owned()
    }
}

impl Combinable for Members {
    fn quiet(&self) -> ControlPoints {
        ControlPoints::all_but(&[ControlPoint::FieldT])
    }

    fn habits(&self) -> Habits {
        Habits { operands: true, plain_pointers: !0, ..Habits::default() }
    }
}
