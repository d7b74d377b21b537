//! The control points by name, and sets of them.

use std::fmt;

macro_rules! control_points {
    ($($name:ident,)*) => {
        /// A place in the machine's rules where the policy is asked. [`Policy`](super::Policy) describes each.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum ControlPoint {
            $(#[doc = concat!("The tag rule ", stringify!($name), ".")] $name,)*
        }

        impl ControlPoint {
            /// Every control point.
            pub const ALL: &[Self] = &[$(Self::$name,)*];

            /// Its name in reports and in the semantics, such as `StoreT`.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$name => stringify!($name),)*
                }
            }
        }
    };
}

control_points! {
    ConstT, FunT, VarT, InitT, AccessT, AssignT, UnopT, BinopT, FieldT, CastT, PICastT, IPCastT,
    CoalesceT, LoadT, StoreT, GlobalT, LocalT, DeallocT, MallocT, FreeT,
    SplitT, JoinT, ExprSplitT, ExprJoinT, CallT, ArgT, CalleeRetT, CallerRetT, LongJumpT, HostT,
}

impl fmt::Display for ControlPoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A set of control points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ControlPoints(u64);

impl ControlPoints {
    /// The empty set.
    pub const NONE: Self = Self(0);

    /// Every control point but these.
    pub const fn all_but(mut points: &[ControlPoint]) -> Self {
        let mut set = u64::MAX;
        while let [first, rest @ ..] = points {
            set &= !(1 << *first as u32);
            points = rest;
        }
        Self(set)
    }

    /// Just these.
    pub const fn of(points: &[ControlPoint]) -> Self {
        Self(!Self::all_but(points).0)
    }

    /// Whether `point` is in the set.
    #[inline]
    pub const fn contains(self, point: ControlPoint) -> bool {
        self.0 >> point as u32 & 1 != 0
    }

    /// The control points that are in either set.
    #[inline]
    pub const fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// The control points that are in both sets.
    #[inline]
    pub const fn intersection(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}
