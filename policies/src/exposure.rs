//! The provenance model of ISO/IEC TS 6010: `pnvi-ae-udi`.
//!
//! Objects have colours as under `pnvi`. But an integer leads only to an object whose address has been *exposed*, and
//! one that lies between two such objects leads to whichever the pointer is first used for.

use rustc_hash::FxBuildHasher;
use tagc_interpreter::policy::{
    Allocation, BinaryOp, ControlPoint, ControlPoints, Freed, Fresh, GlobalId, HostEvent, Local, Policy, Stop, UnaryOp,
    Verdict,
};

use crate::Combinable;
use crate::together::Habits;

/// On a number. Bytes that hold one may be read as a pointer, which the model treats like a cast.
const NUMBER: u32 = 0;
/// With this bit the rest of a tag is an index into `choices`, and without it a colour.
const CHOICE: u32 = 1 << 31;
/// On a pointer that was cast from an integer which led to no exposed object.
const EMPTY: u32 = u32::MAX;
/// Later pointers between two objects count as numbers, which reach either.
const MOST_CHOICES: usize = 1 << 22;

/// The objects that a pointer may belong to. They are the same once it is settled.
#[derive(Clone, Copy)]
struct Choice {
    ending: u32,
    starting: u32,
}

#[derive(Clone, Default)]
pub struct Exposure {
    /// The colour given out last.
    last: u32,
    /// A bit for each colour, in words of 64.
    exposed: im::HashMap<u32, u64, FxBuildHasher>,
    choices: im::Vector<Choice>,
    /// Of the `Offset` that is being asked about.
    index: i64,
}

impl Exposure {
    fn fresh(&mut self) -> Verdict<Fresh<u32, u32>> {
        if self.last == CHOICE - 1 {
            return Err(Stop::exhausted(
                "the program has created more than 2,147,483,647 objects, and no colour is left",
            ));
        }
        self.last += 1;
        Ok(Fresh { pointer: self.last, value: NUMBER, location: self.last })
    }

    fn is_exposed(&self, colour: u32) -> bool {
        self.exposed.get(&(colour / 64)).is_some_and(|bits| bits >> (colour % 64) & 1 != 0)
    }

    /// Both objects of a choice are exposed already.
    #[inline]
    fn expose(&mut self, tag: u32) {
        if tag != NUMBER && tag < CHOICE && !self.is_exposed(tag) {
            *self.exposed.entry(tag / 64).or_insert(0) |= 1 << (tag % 64);
        }
    }

    fn choice(&self, tag: u32) -> Option<Choice> {
        self.choices.get(tag.checked_sub(CHOICE)? as usize).copied()
    }

    /// Settles a pointer, and all its copies, on the object that `pick` names, if that is open to it. Gives its tag.
    fn settle(&mut self, pointer: u32, pick: impl FnOnce(Choice) -> u32) -> u32 {
        let Some(choice @ Choice { ending, starting }) = self.choice(pointer) else { return pointer };
        let colour = if ending == starting { ending } else { pick(choice) };
        if colour != ending && colour != starting {
            return pointer;
        }
        if ending != starting {
            self.choices.set((pointer - CHOICE) as usize, Choice { ending: colour, starting: colour });
        }
        colour
    }

    /// BinopT. A number has a colour only if it was read from the bytes of a pointer, so computing with it exposes.
    #[cold]
    #[inline(never)]
    fn combine(&mut self, op: BinaryOp, left: u32, right: u32) -> u32 {
        match op {
            BinaryOp::Offset { scale } => {
                self.expose(right);
                return match self.index.signum() * scale.signum() {
                    0 => left,
                    1 => self.settle(left, |choice| choice.starting),
                    _ => self.settle(left, |choice| choice.ending),
                };
            }
            BinaryOp::Eq | BinaryOp::Ne => {}
            // These are defined only within one object.
            BinaryOp::Lt | BinaryOp::Le | BinaryOp::Gt | BinaryOp::Ge | BinaryOp::Difference { .. } => {
                let right = self.settle(right, |_| left);
                self.settle(left, |_| right);
            }
            // What the bytes held before is overwritten, not computed with.
            BinaryOp::Insert { .. } => self.expose(right),
            _ => [left, right].into_iter().for_each(|tag| self.expose(tag)),
        }
        NUMBER
    }

    #[inline(always)]
    fn opens(&mut self, pointer: u32, locations: &[u32]) -> Verdict<()> {
        if pointer != NUMBER && locations.iter().all(|&location| location == pointer) {
            return Ok(());
        }
        self.opens_otherwise(pointer, locations)
    }

    #[cold]
    #[inline(never)]
    fn opens_otherwise(&mut self, pointer: u32, locations: &[u32]) -> Verdict<()> {
        let Some(&first) = locations.first() else { return Ok(()) };
        let colour = match pointer {
            NUMBER if self.is_exposed(first) => first,
            _ => self.settle(pointer, |_| first),
        };
        if colour != NUMBER && locations.iter().all(|&location| location == colour) {
            return Ok(());
        }
        Err(match pointer {
            NUMBER => {
                Stop::wrong_object().note("the pointer is null, was never set, or was read from the bytes of a number")
            }
            EMPTY => Stop::wrong_object()
                .note("the pointer was cast from an integer, and at that time no exposed object lay at its address")
                .note("an object is exposed when a pointer to it is cast to an integer"),
            _ => Stop::wrong_object(),
        })
    }
}

impl Policy for Exposure {
    type Value = u32;
    type Location = u32;
    type Pc = ();

    fn name(&self) -> &str {
        "pnvi-ae-udi"
    }

    fn idle(&self) -> ControlPoints {
        use ControlPoint::*;
        ControlPoints::all_but(&[
            GlobalT, LocalT, MallocT, FreeT, LoadT, StoreT, UnopT, BinopT, CoalesceT, PICastT, IPCastT, HostT,
        ])
    }

    #[inline]
    fn operands(&mut self, _: u64, second: u64) {
        self.index = second as i64;
    }

    fn global_t(&mut self, _: GlobalId) -> Verdict<Fresh<u32, u32>> {
        self.fresh()
    }

    fn local_t(&mut self, (): (), _: Local, _: Option<u32>) -> Verdict<Fresh<u32, u32>> {
        self.fresh()
    }

    fn malloc_t(&mut self, (): (), _: Allocation, _: u32) -> Verdict<Fresh<u32, u32>> {
        self.fresh()
    }

    fn free_t(&mut self, (): (), pointer: u32, target: Freed<u32>) -> Verdict<u32> {
        match target {
            Freed::Null => Ok(NUMBER),
            // An empty object has no byte by which a cast could find it.
            Freed::Object(colour) if pointer == EMPTY && self.is_exposed(colour) => Ok(NUMBER),
            Freed::Object(colour) => self.opens(pointer, &[colour]).map(|()| NUMBER),
            Freed::Invalid => Err(Stop::wrong_object()),
        }
    }

    #[inline(always)]
    fn load_t(&mut self, (): (), pointer: u32, value: u32, locations: &[u32]) -> Verdict<u32> {
        self.opens(pointer, locations).map(|()| value)
    }

    #[inline(always)]
    fn store_t(&mut self, (): (), pointer: u32, _: &[u32], new: u32, locations: &mut [u32]) -> Verdict<u32> {
        self.opens(pointer, locations).map(|()| new)
    }

    #[inline]
    fn unop_t(&mut self, (): (), op: UnaryOp, value: u32) -> Verdict<u32> {
        if op != UnaryOp::Not {
            self.expose(value);
        }
        Ok(NUMBER)
    }

    #[inline(always)]
    fn binop_t(&mut self, (): (), op: BinaryOp, left: u32, right: u32) -> Verdict<u32> {
        Ok(match op {
            BinaryOp::Offset { .. } if left & CHOICE | right == 0 => left,
            _ if op.is_comparison() && (left | right) & CHOICE == 0 || left | right == 0 => NUMBER,
            _ => self.combine(op, left, right),
        })
    }

    /// A pointer of which some bytes were written as numbers is a number.
    fn coalesce_t(&mut self, (): (), values: &[u32]) -> Verdict<u32> {
        values.iter().for_each(|&tag| self.expose(tag));
        Ok(NUMBER)
    }

    #[inline]
    fn pi_cast_t(&mut self, (): (), pointer: u32) -> Verdict<u32> {
        self.expose(pointer);
        Ok(NUMBER)
    }

    fn ip_cast_between_t(&mut self, (): (), value: u32, ending: u32, starting: u32) -> Verdict<u32> {
        self.expose(value);
        Ok(match (ending != starting && self.is_exposed(ending), self.is_exposed(starting)) {
            (false, false) => EMPTY,
            (false, true) => starting,
            (true, false) => ending,
            (true, true) if self.choices.len() == MOST_CHOICES => NUMBER,
            (true, true) => {
                self.choices.push_back(Choice { ending, starting });
                CHOICE + (self.choices.len() - 1) as u32
            }
        })
    }

    /// An address that is printed or written is exposed. The pointer to a buffer comes first, and is only used.
    fn host_t(&mut self, (): (), event: &HostEvent<'_>, inputs: &[Vec<u32>]) -> Verdict<u32> {
        for (index, tags) in inputs.iter().enumerate() {
            tags.iter().skip(event.is_buffer(index).into()).for_each(|&tag| self.expose(tag));
        }
        Ok(NUMBER)
    }

    fn provenance(&self, pointer: u32) -> Option<u64> {
        let colour = self.choice(pointer).map_or(pointer, |choice| choice.starting);
        (colour != NUMBER && colour != EMPTY).then_some(colour.into())
    }

    fn show_value(&self, tag: u32) -> String {
        match self.choice(tag) {
            Some(Choice { ending, starting }) if ending != starting => format!("colour {ending} or {starting}"),
            Some(settled) => self.show_value(settled.starting),
            None if tag == NUMBER => "no colour".to_owned(),
            None if tag == EMPTY => "no object".to_owned(),
            None => format!("colour {tag}{}", if self.is_exposed(tag) { " (exposed)" } else { "" }),
        }
    }

    fn show_location(&self, tag: u32) -> String {
        self.show_value(tag)
    }

    fn show_pc(&self, (): ()) -> String {
        "-".to_owned()
    }
}

impl Combinable for Exposure {
    fn quiet(&self) -> ControlPoints {
        ControlPoints::of(&[ControlPoint::UnopT, ControlPoint::BinopT, ControlPoint::PICastT])
    }

    fn habits(&self) -> Habits {
        Habits { operands: true, colours: true, plain_pointers: !CHOICE, ..Habits::default() }
    }
}
