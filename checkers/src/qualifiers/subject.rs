//! How messages name the things that have qualifiers.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Subject<'n> {
    Variable(&'n str),
    Member(&'n str),
    /// Of this function, counted from 0. The name is empty for a call through a pointer.
    Argument(&'n str, usize),
    /// Those behind `...`.
    Rest(&'n str),
    Result(&'n str),
    Other(&'static str),
}

impl fmt::Display for Subject<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let function = |name: &str| if name.is_empty() { "the function".to_owned() } else { format!("`{name}`") };
        match *self {
            Self::Variable("") | Self::Member("") => f.write_str("an unnamed object"),
            Self::Variable(name) => write!(f, "`{name}`"),
            Self::Member(name) => write!(f, "the member `{name}`"),
            Self::Argument(name, index) => write!(f, "argument {} of {}", index + 1, function(name)),
            Self::Rest(name) => write!(f, "the variable arguments of {}", function(name)),
            Self::Result(name) => write!(f, "the result of {}", function(name)),
            Self::Other(text) => f.write_str(text),
        }
    }
}
