//! The tags of `compartments`, packed into words.

use super::layout::{CompartmentId, MOST_COMPARTMENTS};
use crate::Word;

/// On an object's bytes and on pointers to it: whose it is. The default is nobody's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Holder(u32);

/// Numbers the places in the program that make objects. It is only for the report: no verdict depends on it.
pub(super) type Origin = usize;

const SHARED: u32 = 1 << 31;
const ORIGIN_BITS: u32 = 21;
const _: () = assert!(MOST_COMPARTMENTS < (SHARED >> ORIGIN_BITS) as usize);

impl Holder {
    pub(super) const NOBODY: Self = Self(0);
    /// The bits that hold an owner, and how far they are above those of that owner's packed [`Rights`].
    pub(super) const OWNER: (u32, u32) = (!0 << ORIGIN_BITS, 1 << ORIGIN_BITS);
    /// Stands for any origin that has no number, or too high a one.
    pub(super) const UNKNOWN: Origin = (1 << ORIGIN_BITS) - 1;

    #[inline(always)]
    pub(super) fn owned(owner: CompartmentId, origin: Origin) -> Self {
        Self((owner as u32 + 1) << ORIGIN_BITS | origin.min(Self::UNKNOWN) as u32)
    }

    /// Each shared object has a colour of its own. `None` if there are not so many.
    pub(super) fn shared(colour: u32) -> Option<Self> {
        (colour < SHARED).then_some(Self(SHARED | colour))
    }

    #[inline(always)]
    pub(super) fn colour(self) -> Option<u32> {
        self.0.checked_sub(SHARED)
    }

    pub(super) fn owner(self) -> Option<CompartmentId> {
        ((self.0 >> ORIGIN_BITS) as usize).checked_sub(1).filter(|_| self.colour().is_none())
    }

    #[inline(always)]
    pub(super) fn is_owned_by(self, owner: CompartmentId) -> bool {
        self.0 >> ORIGIN_BITS == owner as u32 + 1
    }

    pub(super) fn origin(self) -> Origin {
        self.0 as usize & Self::UNKNOWN
    }

    /// The tag of a value made from two: that of the only one which has any.
    #[inline(always)]
    pub(super) fn with(self, other: Self) -> Self {
        if self.0.min(other.0) == 0 { Self(self.0 | other.0) } else { Self::NOBODY }
    }
}

/// The PC tag: whose rights the running code has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rights {
    pub(super) compartment: u16,
    /// What is allocated here is shared.
    pub(super) sharing: bool,
    /// `realloc` is running.
    pub(super) resizing: bool,
}

impl Rights {
    #[inline(always)]
    pub(super) fn compartment(self) -> CompartmentId {
        self.compartment.into()
    }
}

impl Word for Holder {
    fn pack(self) -> u32 {
        self.0
    }

    fn unpack(word: u32) -> Self {
        Self(word)
    }
}

impl Word for Rights {
    fn pack(self) -> u32 {
        u32::from(self.compartment) << ORIGIN_BITS | u32::from(self.sharing) << 1 | u32::from(self.resizing)
    }

    fn unpack(word: u32) -> Self {
        Self { compartment: (word >> ORIGIN_BITS) as u16, sharing: word & 2 != 0, resizing: word & 1 != 0 }
    }
}
