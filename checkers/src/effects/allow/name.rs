//! What is known of a file's name, a command or a variable's name: its text, and where its bytes come from.

use super::{Entry, Pattern};
use crate::effects::term::Term;
use crate::effects::term::names::*;

/// Of a term that stands for more names than this, only the origins are kept.
const MOST_NAMES: usize = 512;

/// A set of the places that bytes come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Origins(pub u32);

impl Origins {
    pub const NONE: Self = Self(0);
    /// Constants, and whatever is computed.
    pub const PROGRAM: Self = Self(1);
    pub const ARGV: Self = Self(2);
    pub const ENV: Self = Self(4);
    /// Standard input, files and folders. They are one, since a program can make any stream lead anywhere.
    pub const INPUT: Self = Self(8);
    pub const CLOCK: Self = Self(16);
    pub const ANY: Self = Self(31);

    /// As a config and a report spell them.
    pub const WORDS: [&str; 5] = ["program", "argv", "env", "input", "clock"];

    pub fn named(word: &str) -> Option<Self> {
        Self::WORDS.iter().position(|it| *it == word).map(|bit| Self(1 << bit))
    }

    pub fn words(self) -> impl Iterator<Item = &'static str> {
        (0..).zip(Self::WORDS).filter(move |(bit, _)| self.0 >> bit & 1 != 0).map(|(_, word)| word)
    }

    #[inline]
    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn includes(self, other: Self) -> bool {
        self.with(other) == self
    }

    fn of(term: &Term) -> Self {
        let all = |terms: &[Term]| terms.iter().map(Self::of).fold(Self::NONE, Self::with);
        match (term, term.parts()) {
            _ if term.is_empty_text() => Self::NONE,
            (Term::Bottom, _) => Self::NONE,
            (Term::Text(_), _) | (_, (PROGRAM | ERROR, _)) => Self::PROGRAM,
            (Term::Either(_), _) | (_, (CONCAT | PART, _)) => all(term.children()),
            (_, (CUT, [whole, _])) => Self::of(whole),
            (_, (DIGITS, from)) => all(from).with(Self::PROGRAM),
            (_, (TEMPORARY, template)) => all(template).with(Self::PROGRAM).with(Self::CLOCK),
            (_, (COMMAND_LINE, _)) => Self::ARGV,
            (_, (ENVIRONMENT, _)) => Self::ENV,
            (_, (FROM_STREAM | FILE_SYSTEM, _)) => Self::INPUT,
            _ => Self::ANY,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Piece {
    Byte(u8),
    /// One or more letters, digits and minus signs.
    Word,
    /// Any bytes, or none.
    Any,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Name {
    pub(super) pieces: Vec<Piece>,
    pub origins: Origins,
}

impl Name {
    pub fn new(bytes: &[u8], origins: Origins) -> Self {
        Self { pieces: bytes.iter().copied().map(Piece::Byte).collect(), origins }
    }

    pub fn unknown() -> Self {
        Self { pieces: vec![Piece::Any], origins: Origins::ANY }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    /// The names that a closed term stands for.
    pub(super) fn all_of(term: &Term) -> Vec<Self> {
        let vague = |piece| vec![Self { pieces: vec![piece], origins: Origins::of(term) }];
        match (term, term.parts()) {
            (Term::Bottom, _) | (_, (TEMPORARY, [])) => Vec::new(),
            (Term::Text(bytes), _) => vec![Self::new(bytes, Origins::of(term))],
            (Term::Either(all), _) => all.iter().flat_map(Self::all_of).collect(),
            (_, (DIGITS, _)) => vague(Piece::Word),
            (_, (CONCAT, pieces)) => {
                let extend = |starts: Vec<Self>, piece| {
                    let ends = Self::all_of(piece);
                    let all = starts.iter().flat_map(|start| ends.iter().map(|end| start.followed_by(end)));
                    (starts.len() * ends.len() <= MOST_NAMES).then(|| all.collect())
                };
                pieces.iter().try_fold(vec![Self::new(b"", Origins::NONE)], extend).unwrap_or_else(|| vague(Piece::Any))
            }
            (_, (CUT, [whole, Term::Number(size @ 1..)])) => {
                Self::all_of(whole).into_iter().map(|name| name.cut(*size as usize - 1)).collect()
            }
            (_, (TEMPORARY, [template])) => {
                let named = |mut name: Self| {
                    match name.pieces.strip_suffix(&[Piece::Byte(b'X'); 6]) {
                        Some(start) => name.pieces = [start, &[Piece::Word]].concat(),
                        None => name.pieces = vec![Piece::Any],
                    }
                    Self { origins: Origins::of(term), ..name }
                };
                Self::all_of(template).into_iter().filter(|name| !name.is_empty()).map(named).collect()
            }
            _ => vague(Piece::Any),
        }
    }

    fn followed_by(&self, end: &Self) -> Self {
        Self { pieces: [&*self.pieces, &end.pieces].concat(), origins: self.origins.with(end.origins) }
    }

    /// Its first `length` bytes, if it has more.
    fn cut(mut self, length: usize) -> Self {
        let known = self.pieces.iter().take_while(|piece| matches!(piece, Piece::Byte(_))).count();
        let is_known = known == self.pieces.len() || known >= length;
        self.pieces.truncate(known.min(length));
        self.pieces.extend((!is_known).then_some(Piece::Any));
        self
    }

    /// Lower for a name that stands for more.
    pub(super) fn breadth(&self) -> impl Ord + use<> {
        let known = self.pieces.iter().filter(|piece| matches!(piece, Piece::Byte(_))).count();
        (!self.pieces.contains(&Piece::Any), known, self.origins.0.count_zeros())
    }

    /// The narrowest entry that allows it.
    pub fn entry(&self) -> Entry {
        let text = self.pieces.iter().any(|piece| matches!(piece, Piece::Byte(_))).then(|| Pattern::of(&self.pieces));
        match (self.pieces.contains(&Piece::Any), text) {
            (false, _) => Entry::Pattern(Pattern::of(&self.pieces)),
            (true, None) if self.origins == Origins::ANY => Entry::Everything,
            (true, text) => Entry::From { origins: self.origins, text },
        }
    }
}
