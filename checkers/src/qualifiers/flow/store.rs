//! Abstract locations, and what they hold at one point of the program.

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};

use crate::qualifiers::lattice::{Qualifier, Set};

/// The number of an abstract object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct BaseId(pub u32);

/// A place in an abstract object, or with a `stride` any of `count` places that far apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Location {
    pub base: BaseId,
    pub offset: i64,
    pub stride: u32,
    pub count: u32,
}

/// A `count` for places that go on in both directions.
pub(super) const ENDLESS: u32 = u32::MAX;

/// A pointer with more targets than this in one object may point to any place that is in step with them.
const MOST_OFFSETS: usize = 4;

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Location {
    /// Where a pointer leads once it is no longer followed. It stands for all other targets, and holds nothing.
    pub const LOST: Self = Self { base: BaseId(0), offset: 0, stride: 1, count: ENDLESS };

    pub fn start(base: BaseId) -> Self {
        Self { base, offset: 0, stride: 0, count: 1 }
    }

    pub fn moved(self, bytes: i64) -> Self {
        let offset = self.offset.wrapping_add(bytes);
        Self { offset: if self.count == ENDLESS { offset.rem_euclid(self.stride.into()) } else { offset }, ..self }
    }

    /// Any of `count` elements of this size that start here.
    pub fn indexed(self, size: u64, count: u32) -> Self {
        let stride = u32::try_from(gcd(self.stride.into(), size)).unwrap_or(1);
        match stride {
            0 => self,
            _ => Self { stride, count: if self.stride == 0 { count.max(1) } else { ENDLESS }, ..self }.moved(0),
        }
    }

    fn range(self) -> (i64, i64) {
        let length = i64::from(self.stride).saturating_mul(i64::from(self.count) - 1);
        if self.count == ENDLESS { (i64::MIN, i64::MAX) } else { (self.offset, self.offset.saturating_add(length)) }
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.lies_in(other, 1)
    }

    /// Whether this may be within the `size` bytes at `other`.
    pub fn lies_in(self, other: Self, size: u64) -> bool {
        let ((low, high), (other_low, other_high)) = (self.range(), other.range());
        let step = gcd(self.stride.into(), other.stride.into()) as i64;
        let in_step = step == 0 || (self.offset.wrapping_sub(other.offset).rem_euclid(step) as u64) < size;
        self.base == other.base && in_step && other_low <= high && low <= other_high.saturating_add(size as i64 - 1)
    }

    /// Given that they overlap, whether every place of `other` is one of these.
    pub fn covers(self, other: Self) -> bool {
        let ((low, high), (other_low, other_high)) = (self.range(), other.range());
        other.stride.is_multiple_of(self.stride) && low <= other_low && other_high <= high
    }

    /// The same place, seen from `to` as this is from `from`.
    pub fn rebased(self, from: i64, to: Self) -> Self {
        let moved = to.moved(self.offset.wrapping_sub(from));
        if self.stride == 0 { moved } else { moved.indexed(self.stride.into(), self.count) }
    }
}

/// A struct has a state of its own, apart from that of the scalar at its start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Facet {
    Scalar,
    Record,
    /// Whether a buffer holds a terminator.
    Text,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct State {
    pub qualifier: Qualifier,
    /// The innermost running call during which it was set.
    pub depth: usize,
    /// How it came about. It plays no part in comparisons.
    pub history: usize,
}

impl PartialEq for State {
    fn eq(&self, other: &Self) -> bool {
        (self.qualifier, self.depth) == (other.qualifier, other.depth)
    }
}

impl Eq for State {}

impl Hash for State {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.qualifier, self.depth).hash(hasher);
    }
}

/// A value, or what a place holds. The value of a struct has the places that it is read from as its targets.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Content {
    /// It may be in any of them. With none of some order, it passes every check of that order.
    pub states: Vec<State>,
    /// Where it may point to. Sorted.
    pub targets: Vec<Location>,
}

impl Content {
    pub fn pointing(targets: impl IntoIterator<Item = Location>) -> Self {
        let mut content = Self::default();
        targets.into_iter().for_each(|target| _ = content.add_target(target));
        content
    }

    pub fn is_empty(&self) -> bool {
        self.states.is_empty() && self.targets.is_empty()
    }

    pub fn qualifiers(&self) -> Set {
        self.states.iter().map(|state| state.qualifier).collect()
    }

    /// Gives whether that changed anything.
    pub fn add(&mut self, other: &Self) -> bool {
        let mut changed = false;
        for state in &other.states {
            match self.states.iter_mut().find(|known| known.qualifier == state.qualifier) {
                Some(known) => known.depth = known.depth.max(state.depth),
                None => {
                    self.states.push(*state);
                    changed = true;
                }
            }
        }
        other.targets.iter().fold(changed, |changed, &target| self.add_target(target) | changed)
    }

    fn add_target(&mut self, mut target: Location) -> bool {
        let includes = |a: Location, b: Location| a.base == b.base && a.overlaps(b) && a.covers(b);
        if self.targets.iter().any(|&known| known == Location::LOST || includes(known, target)) {
            return false;
        }
        if target.base == Location::LOST.base {
            self.targets = vec![Location::LOST];
            return true;
        }
        let siblings: Vec<_> = self.targets.iter().filter(|known| known.base == target.base).collect();
        if siblings.len() >= MOST_OFFSETS {
            let step =
                |step, known: &&Location| gcd(gcd(step, known.stride.into()), known.offset.abs_diff(target.offset));
            target = target.indexed(siblings.iter().fold(0, step), ENDLESS);
        }
        self.targets.retain(|known| !includes(target, *known));
        self.targets.insert(self.targets.partition_point(|known| *known < target), target);
        true
    }

    /// Replaces each target in `base` by what `new` gives for it.
    pub fn redirect(&mut self, base: BaseId, new: &impl Fn(Location) -> Vec<Location>) {
        if self.targets.iter().any(|target| target.base == base) {
            let targets = self.targets.iter().flat_map(|&it| if it.base == base { new(it) } else { vec![it] });
            self.targets = Self::pointing(targets).targets;
        }
    }
}

pub(super) type Key = (Location, Facet);

/// A place without an entry holds what it held at the start.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Store {
    /// Whether any run gets here. The default store is that of no run.
    pub reached: bool,
    /// Whether code has been skipped that may have changed the states with which things are declared.
    pub uncertain: bool,
    pub entries: BTreeMap<Key, Content>,
}

impl Store {
    pub fn of_base(&self, base: BaseId) -> impl Iterator<Item = (&Key, &Content)> {
        let first = (Location { base, offset: i64::MIN, stride: 0, count: 0 }, Facet::Scalar);
        self.entries.range(first..).take_while(move |(key, _)| key.0.base == base)
    }

    pub fn overlapping(&self, (location, facet): Key) -> impl Iterator<Item = (&Key, &Content)> {
        self.of_base(location.base).filter(move |(key, _)| key.1 == facet && key.0.overlaps(location))
    }

    /// Removes the entries of an object, and gives them.
    pub fn take_base(&mut self, base: BaseId) -> Vec<(Key, Content)> {
        let keys: Vec<_> = self.of_base(base).map(|(key, _)| *key).collect();
        keys.iter().filter_map(|key| self.entries.remove_entry(key)).collect()
    }

    pub fn points_to(&self, base: BaseId) -> bool {
        self.entries.values().flat_map(|content| &content.targets).any(|target| target.base == base)
    }

    /// Makes the object `old` part of the object `new`.
    pub fn rename(&mut self, old: BaseId, new: BaseId) {
        for ((location, facet), content) in self.take_base(old) {
            self.entries.entry((Location { base: new, ..location }, facet)).or_default().add(&content);
        }
        let renamed = |target| vec![Location { base: new, ..target }];
        self.entries.values_mut().for_each(|content| content.redirect(old, &renamed));
    }
}
