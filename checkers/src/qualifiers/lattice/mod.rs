//! The qualifiers of a check, and their partial orders.

mod parse;

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};
use std::sync::LazyLock;

use tagc_grammar::diagnostic::Result;
use tagc_grammar::source::{SourceFile, SourceMap};

/// A qualifier's number in its [`Lattice`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Qualifier(u8);

/// A set of qualifiers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Set(u64);

impl Set {
    pub const EMPTY: Self = Self(0);
    pub const ALL: Self = Self(u64::MAX);

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn contains(self, qualifier: Qualifier) -> bool {
        self.0 >> qualifier.0 & 1 != 0
    }

    pub fn first(self) -> Option<Qualifier> {
        (!self.is_empty()).then(|| Qualifier(self.0.trailing_zeros() as u8))
    }

    pub fn iter(mut self) -> impl Iterator<Item = Qualifier> {
        std::iter::from_fn(move || self.first().inspect(|_| self.0 &= self.0 - 1))
    }
}

impl From<Qualifier> for Set {
    fn from(qualifier: Qualifier) -> Self {
        Self(1 << qualifier.0)
    }
}

impl FromIterator<Qualifier> for Set {
    fn from_iter<I: IntoIterator<Item = Qualifier>>(qualifiers: I) -> Self {
        qualifiers.into_iter().fold(Self::EMPTY, |set, qualifier| set | qualifier.into())
    }
}

impl BitOr for Set {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Set {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl BitAnd for Set {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for Set {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

#[derive(Clone, Debug)]
struct Entry {
    /// As written: with its `$`, unless it is one of C's own.
    name: String,
    /// The qualifiers of its partial order.
    order: Set,
    /// Those that are at most this one.
    below: Set,
}

/// Any number of independent partial orders.
#[derive(Clone, Debug, Default)]
pub struct Lattice {
    entries: Vec<Entry>,
    /// The orders whose qualifiers hold for the whole run.
    pub flow_insensitive: Set,
    /// Those whose qualifiers are states. The rest are not propagated.
    pub flow_sensitive: Set,
    /// `sign = pos` or `eq`: a declaration gives its data this qualifier.
    pub positive: Set,
    /// `sign = neg` or `eq`: a declaration admits only data that has at most this qualifier.
    pub negative: Set,
    /// `level = ref`: written on a type, it qualifies the pointers to that type.
    pub on_references: Set,
    /// Those of them that, on the outermost type, qualify the value and not its address, as in `$user long`.
    pub(crate) on_addresses: Set,
}

impl Lattice {
    pub const BUILT_IN_TEXT: &str = include_str!("../default.lattice");

    /// Taint, locks and the states of streams.
    pub fn built_in() -> &'static Self {
        static LATTICE: LazyLock<Lattice> = LazyLock::new(|| Lattice::embedded(Lattice::BUILT_IN_TEXT));
        &LATTICE
    }

    /// From text that is part of tagc, and so has no errors.
    pub fn embedded(text: &'static str) -> Self {
        let mut sources = SourceMap::new();
        let file = sources.add("lattice", text.as_bytes(), true);
        file.and_then(|file| Self::parse(sources.file(file))).expect("a built-in lattice is well formed")
    }

    /// Reads a file of `partial order { ... }` blocks.
    pub fn parse(file: &SourceFile) -> Result<Self> {
        parse::lattice(file)
    }

    /// `name` is without its `$`.
    pub fn find(&self, name: &str) -> Option<Qualifier> {
        self.names().position(|known| known == name).map(|index| Qualifier(index as u8))
    }

    /// Each without its `$`.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|entry| entry.name.strip_prefix('$').unwrap_or(&entry.name))
    }

    /// As it is written in C.
    pub fn name(&self, qualifier: Qualifier) -> &str {
        &self.entry(qualifier).name
    }

    /// For messages: the names in backquotes.
    pub fn show(&self, set: Set) -> String {
        set.iter().map(|qualifier| format!("`{}`", self.name(qualifier))).collect::<Vec<_>>().join(" or ")
    }

    /// All the qualifiers of the orders to which these belong.
    pub fn orders(&self, set: Set) -> Set {
        set.iter().fold(Set::EMPTY, |all, qualifier| all | self.entry(qualifier).order)
    }

    /// The qualifiers that data must lack in order to be at most each of `bounds`.
    pub fn forbidden_by(&self, bounds: Set) -> Set {
        bounds.iter().map(|bound| self.entry(bound)).fold(Set::EMPTY, |all, bound| all | (bound.order - bound.below))
    }

    /// For a message: those of `bounds` that `offender` exceeds.
    pub fn exceeded(&self, bounds: Set, offender: Qualifier) -> Set {
        bounds.iter().filter(|&bound| self.forbidden_by(bound.into()).contains(offender)).collect()
    }

    /// Whether nothing lies below it.
    pub fn is_minimal(&self, qualifier: Qualifier) -> bool {
        self.entry(qualifier).below == qualifier.into()
    }

    /// What `$x_unchecked` becomes when the pointer has been found not to be null: `$x`.
    pub fn checked(&self, qualifier: Qualifier) -> Option<Qualifier> {
        self.find(self.name(qualifier).strip_prefix('$')?.strip_suffix("_unchecked")?)
    }

    fn entry(&self, qualifier: Qualifier) -> &Entry {
        &self.entries[usize::from(qualifier.0)]
    }
}
