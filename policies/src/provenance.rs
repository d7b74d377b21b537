//! Memory safety: `pvi` and `pnvi`.
//!
//! Each object gets a colour of its own, on its bytes and on the pointer to it. An access needs the two to match.

use std::fmt;

use tagc_interpreter::policy::{
    Allocation, BinaryOp, ControlPoint, ControlPoints, Freed, Fresh, GlobalId, HostEvent, Local, Policy, Stop, UnaryOp,
    Verdict,
};

use crate::together::Habits;
use crate::{Combinable, Word};

/// The identity of one object, or the lack of one.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Colour(u32);

impl Colour {
    const NONE: Self = Self(0);

    /// The colour of a value made from two: that of the only one which has any.
    #[inline(always)]
    fn with(self, other: Self) -> Self {
        if self.0.min(other.0) == 0 { Self(self.0 | other.0) } else { Self::NONE }
    }

    #[inline(always)]
    fn opens(self, locations: &[Self]) -> Verdict<()> {
        let mismatch = locations.iter().fold(0, |bits, location| bits | (location.0 ^ self.0));
        if mismatch == 0 && self != Self::NONE { Ok(()) } else { Err(self.refusal()) }
    }

    #[cold]
    fn refusal(self) -> Stop {
        if self != Self::NONE {
            return Stop::wrong_object();
        }
        Stop::wrong_object().note("the pointer has no colour: it is null, was never set, or was made from a number")
    }
}

impl Word for Colour {
    fn pack(self) -> u32 {
        self.0
    }

    fn unpack(word: u32) -> Self {
        Self(word)
    }
}

impl fmt::Debug for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Self::NONE { f.write_str("no colour") } else { write!(f, "colour {}", self.0) }
    }
}

/// Both policies: they differ only at the two casts.
#[derive(Clone, Debug)]
pub struct Provenance {
    via_integers: bool,
    /// The colour given out last. None is given out twice.
    last: u32,
}

impl Provenance {
    /// Provenance via integers: an integer keeps the colour of the pointer that it was cast from.
    pub const PVI: Self = Self { via_integers: true, last: 0 };
    /// Provenance not via integers: a pointer cast from an integer takes the colour of the object that it lands in.
    pub const PNVI: Self = Self { via_integers: false, last: 0 };

    #[inline]
    fn fresh(&mut self) -> Verdict<Fresh<Colour, Colour>> {
        let exhausted =
            || Stop::exhausted("the program has created more than 4,294,967,295 objects, and no colour is left");
        self.last = self.last.checked_add(1).ok_or_else(exhausted)?;
        Ok(Fresh { pointer: Colour(self.last), value: Colour::NONE, location: Colour(self.last) })
    }
}

impl Policy for Provenance {
    type Value = Colour;
    type Location = Colour;
    type Pc = ();

    fn name(&self) -> &str {
        if self.via_integers { "pvi" } else { "pnvi" }
    }

    fn idle(&self) -> ControlPoints {
        use ControlPoint::{
            BinopT, CoalesceT, FreeT, GlobalT, HostT, IPCastT, LoadT, LocalT, MallocT, PICastT, StoreT, UnopT,
        };
        let casts: &[_] = if self.via_integers { &[] } else { &[PICastT, IPCastT] };
        ControlPoints::all_but(&[GlobalT, LocalT, MallocT, FreeT, LoadT, StoreT, UnopT, BinopT, CoalesceT, HostT])
            .intersection(ControlPoints::all_but(casts))
    }

    fn harmless(&self) -> ControlPoints {
        use ControlPoint::{FreeT, GlobalT, LoadT, LocalT, MallocT, StoreT};
        ControlPoints::all_but(&[GlobalT, LocalT, MallocT, FreeT, LoadT, StoreT])
    }

    fn global_t(&mut self, _: GlobalId) -> Verdict<Fresh<Colour, Colour>> {
        self.fresh()
    }

    #[inline]
    fn local_t(&mut self, (): (), _: Local, _: Option<Colour>) -> Verdict<Fresh<Colour, Colour>> {
        self.fresh()
    }

    fn malloc_t(&mut self, (): (), _: Allocation, _: Colour) -> Verdict<Fresh<Colour, Colour>> {
        self.fresh()
    }

    /// Like DeallocT, by its default, this takes the colour off the memory.
    fn free_t(&mut self, (): (), pointer: Colour, target: Freed<Colour>) -> Verdict<Colour> {
        if target == Freed::Null || target == Freed::Object(pointer) {
            Ok(Colour::NONE)
        } else {
            Err(pointer.refusal())
        }
    }

    #[inline(always)]
    fn load_t(&mut self, (): (), pointer: Colour, value: Colour, locations: &[Colour]) -> Verdict<Colour> {
        pointer.opens(locations).map(|()| value)
    }

    #[inline(always)]
    fn store_t(
        &mut self,
        (): (),
        pointer: Colour,
        _: &[Colour],
        new: Colour,
        locations: &mut [Colour],
    ) -> Verdict<Colour> {
        pointer.opens(locations).map(|()| new)
    }

    #[inline(always)]
    fn unop_t(&mut self, (): (), op: UnaryOp, value: Colour) -> Verdict<Colour> {
        Ok(if op == UnaryOp::Not { Colour::NONE } else { value })
    }

    #[inline(always)]
    fn binop_t(&mut self, (): (), op: BinaryOp, left: Colour, right: Colour) -> Verdict<Colour> {
        Ok(match op {
            _ if op.is_comparison() => Colour::NONE,
            // An index does not rival its pointer, or no table could be keyed by addresses: `slots[(size_t)key % n]`.
            BinaryOp::Offset { .. } if left != Colour::NONE => left,
            // What the bytes held before is overwritten, not computed with.
            BinaryOp::Insert { .. } if right != Colour::NONE => right,
            _ => left.with(right),
        })
    }

    /// Bytes of two pointers make no pointer.
    fn coalesce_t(&mut self, (): (), values: &[Colour]) -> Verdict<Colour> {
        let mut colours = values.iter().copied().filter(|&colour| colour != Colour::NONE);
        Ok(colours.next().filter(|&first| colours.all(|colour| colour == first)).unwrap_or(Colour::NONE))
    }

    #[inline(always)]
    fn pi_cast_t(&mut self, (): (), pointer: Colour) -> Verdict<Colour> {
        Ok(if self.via_integers { pointer } else { Colour::NONE })
    }

    #[inline(always)]
    fn ip_cast_t(&mut self, (): (), value: Colour, location: Colour) -> Verdict<Colour> {
        Ok(if self.via_integers { value } else { location })
    }

    /// Nothing that comes from outside is a pointer.
    fn host_t(&mut self, (): (), _: &HostEvent<'_>, _: &[Vec<Colour>]) -> Verdict<Colour> {
        Ok(Colour::NONE)
    }

    fn provenance(&self, pointer: Colour) -> Option<u64> {
        (pointer != Colour::NONE).then_some(pointer.0.into())
    }

    fn show_pc(&self, (): ()) -> String {
        "-".to_owned()
    }
}

impl Combinable for Provenance {
    fn quiet(&self) -> ControlPoints {
        ControlPoints::of(&[ControlPoint::UnopT, ControlPoint::BinopT, ControlPoint::PICastT])
    }

    fn habits(&self) -> Habits {
        Habits { colours: true, plain_pointers: !0, ..Habits::default() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colours_run_out_and_are_not_used_again() {
        let mut policy = Provenance { via_integers: true, last: u32::MAX - 1 };
        assert_eq!(policy.fresh().unwrap().pointer, Colour(u32::MAX));
        assert!(policy.fresh().is_err());
        assert!(policy.fresh().is_err());
    }
}
