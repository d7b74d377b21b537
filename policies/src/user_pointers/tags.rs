//! The tags of `user-pointers`, and where each user pointer came from.

use std::cell::RefCell;

use indexmap::IndexSet;
use tagc_interpreter::policy::{Site, Stop};

use crate::together::Word;

/// Where two values meet, the later kind wins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    #[default]
    Plain,
    /// Copied from user space: a user pointer if it is used as one.
    Fetched,
    /// A number that was made from a kernel pointer. Added to it, fetched data is an index.
    Address,
    /// A kernel pointer to something that is declared to hold a user pointer.
    Holder,
    User,
    /// What a copy function was given as its user pointer, and may go through.
    Checked,
}

const KINDS: [Kind; 6] = [Kind::Plain, Kind::Fetched, Kind::Address, Kind::Holder, Kind::User, Kind::Checked];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tag {
    pub(super) kind: Kind,
    /// Into [`Origins`].
    origin: u32,
}

impl Tag {
    pub(super) const PLAIN: Self = Self { kind: Kind::Plain, origin: 0 };
    pub(super) const ADDRESS: Self = Self { kind: Kind::Address, origin: 0 };

    /// With the same origin.
    pub(super) fn to(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    pub(super) fn is_users(self) -> bool {
        matches!(self.kind, Kind::User | Kind::Fetched)
    }

    /// The tag of a value that the source calls a user pointer, which is `declared` unless that is plain.
    pub(super) fn or(self, declared: Self) -> Self {
        if declared == Self::PLAIN || self.kind >= Kind::User { self } else { declared.to(Kind::User) }
    }

    pub(super) fn show(self) -> &'static str {
        ["kernel", "fetched", "kernel address", "holds user", "user", "checked"][self.kind as usize]
    }
}

impl Word for Tag {
    fn pack(self) -> u32 {
        self.origin << 3 | self.kind as u32
    }

    fn unpack(word: u32) -> Self {
        Self { kind: KINDS[(word & 7) as usize], origin: word >> 3 }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Origin {
    /// Of the thing with this name.
    Declaration(String),
    Result(String),
    Cast,
    AsUser,
    Copy,
}

/// It only grows, so all the copies of a policy can share it.
#[derive(Default)]
pub(super) struct Origins(RefCell<IndexSet<(Origin, Site)>>);

impl Origins {
    pub fn tag(&self, kind: Kind, origin: Origin, site: Site) -> Tag {
        Tag { kind, origin: self.0.borrow_mut().insert_full((origin, site)).0 as u32 }
    }

    /// `pointer` is the user's.
    #[cold]
    pub fn refusal(&self, pointer: Tag, how: &str, remedy: Option<&str>) -> Stop {
        let (origin, site) = self.0.borrow()[pointer.origin as usize].clone();
        let what = if origin == Origin::Copy { "a pointer that was copied from user space" } else { "a user pointer" };
        let history = match origin {
            Origin::Declaration(name) => format!("it comes from `{name}`, which is declared to be a user pointer"),
            Origin::Result(name) => format!("it comes from `{name}`, which is declared to return a user pointer"),
            Origin::Cast => "this cast made it a user pointer".to_owned(),
            Origin::AsUser => "`as_user` made it a user pointer here".to_owned(),
            Origin::Copy => "it was copied from user space here".to_owned(),
        };
        let stop = Stop::new(format!("{what} is {how}")).note_at(site, history);
        remedy
            .into_iter()
            .fold(stop, |stop, remedy| stop.note(format!("user space chooses this address: use {remedy}")))
    }
}
