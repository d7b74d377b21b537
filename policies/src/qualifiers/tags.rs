//! The tags of the policy `qualifiers`, which are interned.

use rustc_hash::FxHashMap;
use tagc_checkers::qualifiers::lattice::Set;
use tagc_checkers::qualifiers::twin::RuleId;
use tagc_interpreter::policy::Site;

use crate::Word;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Tag(u32);

impl Tag {
    pub(super) const PLAIN: Self = Self(0);
}

impl Word for Tag {
    fn pack(self) -> u32 {
        self.0
    }

    fn unpack(word: u32) -> Self {
        Self(word)
    }
}

/// A rule that has been applied at a place in the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Applied {
    pub rule: RuleId,
    pub site: Site,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Meaning {
    pub qualifiers: Set,
    /// What gave it the latest of them.
    pub origin: Option<Applied>,
    /// Which of the library's objects it points to.
    pub handle: Option<usize>,
    /// The rules for what lies so many pointers behind it, in the order in which they apply.
    pub pending: Vec<(usize, Applied)>,
}

#[derive(Clone)]
pub(super) struct Tags {
    meanings: Vec<Meaning>,
    tags: FxHashMap<Meaning, Tag>,
}

impl Tags {
    pub fn new() -> Self {
        Self { meanings: vec![Meaning::default()], tags: FxHashMap::from_iter([(Meaning::default(), Tag::PLAIN)]) }
    }

    #[inline]
    pub fn meaning(&self, tag: Tag) -> &Meaning {
        &self.meanings[tag.0 as usize]
    }

    pub fn tag(&mut self, mut meaning: Meaning) -> Tag {
        meaning.origin = meaning.origin.filter(|_| !meaning.qualifiers.is_empty());
        *self.tags.entry(meaning).or_insert_with_key(|meaning| {
            self.meanings.push(meaning.clone());
            Tag(self.meanings.len() as u32 - 1)
        })
    }
}
