//! What a tag rule is told besides the tags.

use tagc_grammar::core::{FunctionId, Label};
use tagc_grammar::span::Span;

use crate::host::{Arg, Channel, Param};

/// A place in the user's own source. While the C library runs, it is the call that entered the library.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Site(pub(crate) Span);

impl Site {
    #[doc(hidden)]
    pub fn from_span(span: Span) -> Self {
        Self(span)
    }

    #[doc(hidden)]
    #[inline]
    pub fn span(self) -> Span {
        self.0
    }
}

/// The tags of a new object.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Fresh<V, L> {
    /// On the object's address.
    pub pointer: V,
    /// On what each byte holds.
    pub value: V,
    /// On each byte as a place.
    pub location: L,
}

/// A private variable: a scalar local or parameter whose address is never taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Variable {
    /// The function that it belongs to.
    pub function: FunctionId,
    /// Its number among that function's private variables. Parameters come first.
    pub index: usize,
}

/// A local that lives in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Local {
    /// The function that it belongs to.
    pub function: FunctionId,
    /// Its number among that function's objects.
    pub index: usize,
    /// Its size in bytes.
    pub size: u64,
}

/// A request for a heap object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Allocation {
    /// The innermost function of the user's that is running, if any is.
    pub function: Option<FunctionId>,
    /// Its call of `malloc`, `strdup` or the like.
    pub site: Site,
    /// The size in bytes.
    pub size: u64,
    /// The function of the C library that asks the machine, such as `malloc` or `calloc`. MallocT is always told.
    pub allocator: Option<FunctionId>,
}

/// What lies at the address that `free` was given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Freed<V> {
    /// The pointer is null, and `free` does nothing.
    Null,
    /// The start of a live heap object, which MallocT gave this pointer tag.
    Object(V),
    /// Anything else. If the policy lets it through, it is a fault.
    Invalid,
}

/// A choice between ways to go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Branch {
    /// Where the ways meet again in this activation. `None` if they do not before it returns.
    pub join: Option<Label>,
    /// The condition.
    pub site: Site,
}

/// A function call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Call {
    /// The function that makes the call.
    pub caller: FunctionId,
    /// `None` if the pointer is not a function's. If the policy lets that through, it is a fault.
    pub callee: Option<FunctionId>,
    /// The call.
    pub site: Site,
}

/// One argument of a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Argument {
    /// The function that is called.
    pub function: FunctionId,
    /// Counted from 0. It goes past the named parameters in a call with `...`.
    pub index: usize,
    /// Whether it is a pointer.
    pub is_pointer: bool,
    /// The call.
    pub site: Site,
}

/// A call out of the machine: input, output, the clock, the program's exit, or a pure function such as `sqrt`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct HostEvent<'a> {
    /// The primitive, such as `write` or `exit`.
    pub name: &'a str,
    /// What it communicates with.
    pub channel: Channel,
    /// If it works on an open file: a number for that file, the same each time that the run opens it. A file that is
    /// opened empty, or emptied by opening it, gets a new one.
    pub file: Option<u64>,
    /// Whether its inputs leave the program through the channel.
    pub sends: bool,
    /// Whether its result comes from the channel.
    pub receives: bool,
    /// The user's call that led here.
    pub site: Site,
    /// At `exit`, for a policy that [wants](super::Policy::wants_unreachable) them: the heap objects that no chain of
    /// addresses leads to from a global or a live local. Those that another of them leads to come last.
    pub unreachable: &'a [Allocation],
    pub(crate) args: &'a [Arg],
    pub(crate) params: &'a [Param],
    /// For the first two arguments, which alone can be strings: see [`Self::text_tags`].
    pub(crate) texts: [(usize, usize); 2],
}

impl HostEvent<'_> {
    /// Of the `inputs` of a string argument, those on its characters: not the pointer's, nor the terminator's.
    #[doc(hidden)]
    pub fn text_tags<'t, T>(&self, index: usize, inputs: &'t [Vec<T>]) -> &'t [T] {
        let tags = self.texts.get(index).zip(inputs.get(index));
        tags.and_then(|(&(start, end), tags)| tags.get(start..end)).unwrap_or_default()
    }

    /// The bytes of an argument that is a string or a buffer, such as a file's name.
    pub fn data(&self, index: usize) -> Option<&[u8]> {
        match self.args.get(index)? {
            Arg::Data(bytes) => Some(bytes),
            Arg::Number(_) => None,
        }
    }

    /// Whether an argument is a string or a buffer, so that the first of its tags is that of the pointer to it.
    pub fn is_buffer(&self, index: usize) -> bool {
        self.params.get(index).is_some_and(|param| *param != Param::Number)
    }

    /// An argument that is an integer.
    pub fn number(&self, index: usize) -> Option<i64> {
        match self.args.get(index)? {
            Arg::Number(bits) => Some(*bits as i64),
            Arg::Data(_) => None,
        }
    }
}
