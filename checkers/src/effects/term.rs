//! Dependent types and effects (Extrapol, section 3.1), kept in a normal form.
//!
//! A term describes a string by where it comes from, or a number. A pointer has the term of the string that it points to.

use std::fmt::{self, Write};
use std::sync::Arc;

/// The constructors that the checker gives a meaning to. Any other is only carried along.
pub mod names {
    pub const CONCAT: &str = "Concat";
    pub const PART: &str = "Part";
    pub const ELEMENT: &str = "Element";
    pub const CUT: &str = "Cut";
    pub const OVERLAY: &str = "Overlay";
    pub const COPY: &str = "Copy";
    pub const COMPUTED: &str = "Computed";
    pub const DIGITS: &str = "Digits";
    pub const FORMAT: &str = "Format";
    pub const FILL: &str = "Fill";
    pub const POINTER: &str = "Pointer";
    pub const INSIDE: &str = "Inside";
    pub const STREAM: &str = "Stream";
    pub const TEMPORARY: &str = "Temporary file";

    pub const PROGRAM: &str = "Program";
    pub const ERROR: &str = "Error";
    pub const COMMAND_LINE: &str = "Command line";
    pub const ENVIRONMENT: &str = "Environment";
    pub const FROM_STREAM: &str = "From stream";
    pub const FILE_SYSTEM: &str = "File system";

    pub const OPENING: &str = "Opening file";
    pub const EXAMINING: &str = "Examining file";
    pub const LISTING: &str = "Listing folder";
    pub const CREATING_FOLDER: &str = "Creating folder";
    pub const CHANGING_FILE: &str = "Changing file";
    pub const REMOVING: &str = "Removing file";
    pub const RENAMING: &str = "Renaming file";
    pub const ENTERING: &str = "Entering folder";
    pub const EXECUTE: &str = "Execute";
    pub const LOADING: &str = "Loading library";
    pub const READING_ENVIRONMENT: &str = "Reading environment";
    pub const CHANGING_ENVIRONMENT: &str = "Changing environment";
    pub const CHECKING_DATE: &str = "Checking date";
    pub const READING_STREAM: &str = "Reading stream";
    pub const WRITING_STREAM: &str = "Writing on stream";
    pub const UNKNOWN: &str = "Unknown";

    pub const CALL: &str = "Call";
    pub const KEEP: &str = "Keep";
    pub const STORE: &str = "Store";
    pub const MOVE: &str = "Move";
    pub const ASSIGN: &str = "Assign";
}
use names::*;

/// A term with more nodes than this keeps only its origins.
const LARGEST: usize = 200;
/// A `"Part"` of more constants than this is said to come from the program.
const MOST_QUOTED: usize = 4;
/// The length of the longest `"Digits"`.
pub(super) const MOST_DIGITS: usize = 24;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Term {
    /// No value.
    Bottom,
    Number(i64),
    Text(Arc<[u8]>),
    /// What the function is given at this position.
    Argument(usize),
    /// Only in a model: the arguments for `...`.
    Rest,
    /// Only in a model: the value of a variable of the library.
    Variable(Arc<str>),
    Made(Arc<str>, Arc<[Term]>),
    /// Two or more, sorted, none of them `Top`, `Bottom` or `Either`.
    Either(Arc<[Term]>),
    /// Anything.
    Top,
}

impl Term {
    pub fn text(bytes: &[u8]) -> Self {
        Self::Text(bytes.into())
    }

    /// A constructor with its operands as they are.
    pub fn plain(name: &str, operands: impl IntoIterator<Item = Self>) -> Self {
        Self::Made(name.into(), operands.into_iter().collect())
    }

    /// The constructor and its operands. The name is empty for any other term.
    pub fn parts(&self) -> (&str, &[Self]) {
        match self {
            Self::Made(name, operands) => (name, operands),
            _ => ("", &[]),
        }
    }

    pub fn alternatives(&self) -> &[Self] {
        match self {
            Self::Either(all) => all,
            Self::Bottom => &[],
            one => std::slice::from_ref(one),
        }
    }

    pub(super) fn children(&self) -> &[Self] {
        match self {
            Self::Made(_, children) | Self::Either(children) => children,
            _ => &[],
        }
    }

    pub(super) fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.children().iter().any(|child| child.any(test))
    }

    pub(super) fn is_dependent(&self) -> bool {
        self.any(&|term| matches!(term, Self::Argument(_)))
    }

    pub(super) fn is_empty_text(&self) -> bool {
        matches!(self, Self::Text(bytes) if bytes.is_empty())
    }

    /// Whether it stands for any bytes from one source, so that a part of it is the same term.
    pub(super) fn is_source(&self) -> bool {
        matches!(self.parts().0, PROGRAM | ERROR | COMMAND_LINE | ENVIRONMENT | FROM_STREAM | FILE_SYSTEM)
    }

    fn size(&self) -> usize {
        1 + self.children().iter().map(Self::size).sum::<usize>()
    }

    fn longest(&self) -> Option<usize> {
        match (self, self.parts().0) {
            (Self::Text(bytes), _) => Some(bytes.len()),
            (Self::Either(all), _) => all.iter().try_fold(0, |most, term| Some(term.longest()?.max(most))),
            (_, CONCAT) => self.children().iter().map(Self::longest).sum(),
            (_, DIGITS) => Some(MOST_DIGITS),
            _ => None,
        }
    }

    fn is_shorter_than(&self, size: &Self) -> bool {
        let fits = |length| size.alternatives().iter().all(|size| matches!(*size, Self::Number(n) if length < n));
        *size != Self::Bottom && self.longest().is_some_and(|length| fits(length as i64))
    }

    pub fn either(terms: impl IntoIterator<Item = Self>) -> Self {
        Self::union(terms).bounded()
    }

    fn union(terms: impl IntoIterator<Item = Self>) -> Self {
        let mut all = Vec::new();
        for term in terms {
            if term == Self::Top {
                return term;
            }
            all.extend_from_slice(term.alternatives());
        }
        all.sort();
        all.dedup();
        if all.len() > 1 { Self::Either(all.into()) } else { all.pop().unwrap_or(Self::Bottom) }
    }

    fn bounded(self) -> Self {
        if self.size() <= LARGEST {
            return self;
        }
        Some(self.part()).filter(|part| part.size() <= LARGEST).unwrap_or(Self::Top)
    }

    /// The same but for the empty string, unless that is all.
    pub(super) fn without_empty(&self) -> Self {
        let Self::Either(all) = self else { return self.clone() };
        Self::union(all.iter().filter(|term| !term.is_empty_text()).cloned())
    }

    /// A string made of bytes of this one.
    pub(super) fn part(&self) -> Self {
        if *self == Self::Bottom {
            return Self::Bottom;
        }
        let mut leaves = Vec::new();
        self.gather(&mut leaves);
        let mut leaves = Self::union(leaves);
        let (quoted, others): (Vec<_>, Vec<_>) =
            leaves.alternatives().iter().cloned().partition(|leaf| matches!(leaf, Self::Text(_)));
        if quoted.len() > MOST_QUOTED {
            leaves = Self::union(others.into_iter().chain([Self::plain(PROGRAM, [])]));
        }
        match leaves {
            Self::Bottom => Self::text(b""),
            leaf if leaf == Self::Top || leaf.is_source() => leaf,
            leaves => Self::plain(PART, [leaves]),
        }
    }

    fn gather(&self, leaves: &mut Vec<Self>) {
        match (self, self.parts()) {
            (Self::Either(_), _) | (_, (CONCAT | PART | COPY | OVERLAY, _)) => {
                let count = if self.parts().0 == OVERLAY { 2 } else { usize::MAX };
                self.children().iter().take(count).for_each(|child| child.gather(leaves));
            }
            (_, (CUT, [whole, _])) => whole.gather(leaves),
            (Self::Number(_), _) | (_, (DIGITS | COMPUTED, _)) => {
                leaves.push(Self::plain(PROGRAM, []));
                self.children().iter().for_each(|child| child.gather(leaves));
            }
            _ if self.is_empty_text() => {}
            _ => leaves.push(self.clone()),
        }
    }

    /// A constructor applied to operands in normal form.
    pub(super) fn made(name: &str, operands: Vec<Self>) -> Self {
        let each = |term: &Self, rule: &dyn Fn(&Self) -> Self| Self::either(term.alternatives().iter().map(rule));
        match (name, &*operands) {
            (CONCAT, _) => Self::concat(&operands),
            (PART, [whole]) => whole.part(),
            (COMPUTED, _) => Self::plain(name, operands).part(),
            (COPY, [same]) => same.clone(),
            (CUT, [whole, size]) => each(whole, &|whole| whole.cut(size)),
            (OVERLAY, [_, new, size]) if new.is_shorter_than(size) => new.clone(),
            (OVERLAY, [_, new, size]) if !new.is_dependent() && !size.is_dependent() => {
                Self::plain(name, operands).part()
            }
            (INSIDE, [Self::Text(wanted), Self::Number(index), whole]) => each(whole, &|whole| match whole.parts() {
                (name, inner) if name.as_bytes() == &**wanted => {
                    usize::try_from(*index).ok().and_then(|index| inner.get(index)).cloned().unwrap_or(Self::Top)
                }
                _ if whole.is_dependent() => Self::plain(name, [&operands[..2], std::slice::from_ref(whole)].concat()),
                _ => Self::Top,
            }),
            (TEMPORARY, [template]) => each(template, &|template| match template.parts().0 {
                TEMPORARY => template.clone(),
                _ => Self::plain(name, [template.clone()]),
            }),
            (READING_STREAM | WRITING_STREAM | FROM_STREAM, [stream, rest @ ..]) => {
                Self::plain(name, [&[each(stream, &Self::stream_name)], rest].concat())
            }
            (STREAM, [name]) => Self::plain(STREAM, [each(name, &Self::stream_name).without_empty()]),
            (ENVIRONMENT, _) => Self::plain(name, operands.iter().map(Self::without_empty)).bounded(),
            _ => Self::plain(name, operands).bounded(),
        }
    }

    /// What a stream or a descriptor leads to.
    fn stream_name(&self) -> Self {
        match (self, self.parts()) {
            (_, (STREAM, [name])) => name.clone(),
            (Self::Number(descriptor @ 0..=2), _) => {
                Self::plain(["stdin", "stdout", "stderr"][*descriptor as usize], [])
            }
            (Self::Number(..0), _) => Self::Bottom,
            (Self::Number(_), _) => Self::Top,
            _ => self.clone(),
        }
    }

    fn concat(operands: &[Self]) -> Self {
        let mut pieces: Vec<Self> = Vec::new();
        for operand in operands {
            let inner = if operand.parts().0 == CONCAT { operand.children() } else { std::slice::from_ref(operand) };
            for piece in inner.iter().filter(|piece| !piece.is_empty_text()) {
                match (pieces.last_mut(), piece) {
                    (Some(Self::Text(before)), Self::Text(after)) if before.len() < 1 << 16 => {
                        *before = [&**before, after].concat().into();
                    }
                    (Some(Self::Top), Self::Top | Self::Bottom) => {}
                    // A null pointer, which `printf` spells out.
                    (_, Self::Bottom) => pieces.push(Self::Top),
                    _ => pieces.push(piece.clone()),
                }
            }
        }
        match pieces.len() {
            0 | 1 => pieces.pop().unwrap_or_else(|| Self::text(b"")),
            _ => Self::plain(CONCAT, pieces).bounded(),
        }
    }

    /// What is left of it in a buffer of this size.
    fn cut(&self, size: &Self) -> Self {
        match (self, size, self.parts()) {
            _ if self.is_empty_text() || self.is_shorter_than(size) => self.clone(),
            (Self::Top, ..) | (_, _, (PART, _)) => self.clone(),
            _ if self.is_source() => self.clone(),
            (Self::Text(bytes), &Self::Number(size @ 1..), _) => Self::text(&bytes[..size as usize - 1]),
            (_, _, (CUT, [whole, _])) => Self::plain(CUT, [whole.clone(), Self::Top]),
            (_, Self::Number(1..) | Self::Argument(_), _) => Self::plain(CUT, [self.clone(), size.clone()]),
            _ => Self::plain(CUT, [self.clone(), Self::Top]),
        }
    }

    /// In the notation of the paper's reports, in a function with these parameters.
    pub fn show<'t>(&'t self, parameters: &'t [String]) -> impl fmt::Display + 't {
        fmt::from_fn(move |f| match self {
            Self::Top => f.write_str("Top"),
            Self::Bottom => f.write_str("Bottom"),
            Self::Number(number) => write!(f, "Const {number}"),
            Self::Text(bytes) => write!(f, "Const {}", quoted(bytes)),
            Self::Rest => f.write_str("Identifier \"...\""),
            Self::Variable(name) => write!(f, "Identifier {}", quoted(name.as_bytes())),
            Self::Argument(index) => match parameters.get(*index) {
                Some(name) => write!(f, "Identifier {}", quoted(name.as_bytes())),
                None => f.write_str("Top"),
            },
            Self::Made(..) | Self::Either(_) => {
                let name = if let Self::Made(name, _) = self { name } else { "Either" };
                let operands: Vec<_> = self.children().iter().map(|child| child.show(parameters).to_string()).collect();
                write!(f, "{}({})", quoted(name.as_bytes()), operands.join(", "))
            }
        })
    }
}

/// Whether a character may be shown as it is: it steers no terminal, and reorders or hides no text.
pub(super) fn is_harmless(character: char) -> bool {
    let invisible = matches!(character, '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{2069}');
    !character.is_control() && !invisible && character != '\u{feff}'
}

/// In quotes, with escapes for whatever is not plain text. The model's parser reads the same bytes back.
pub fn quoted(bytes: &[u8]) -> String {
    let mut text = String::from('"');
    let escape = |text: &mut String, bytes: &[u8]| {
        bytes.iter().for_each(|byte| write!(text, "\\x{byte:02x}").expect("a string takes any text"));
    };
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '"' | '\\' => text.extend(['\\', character]),
                '\n' => text.push_str("\\n"),
                '\t' => text.push_str("\\t"),
                _ if is_harmless(character) => text.push(character),
                _ => escape(&mut text, character.encode_utf8(&mut [0; 4]).as_bytes()),
            }
        }
        escape(&mut text, chunk.invalid());
    }
    text + "\""
}
