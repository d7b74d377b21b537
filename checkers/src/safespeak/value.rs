//! Values, paths and errors: figures 4.7 and 6.1 of the thesis.

use std::fmt::{self, Display, Formatter, Write};

use super::syntax::{ExprId, Name, VariableId};

/// `{}` prints it for people. `{:#}` leaves out where pointers lead, as the translation to C must.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Int(i32),
    Float(f32),
    Unit,
    Reference(Path),
    /// Sorted by label.
    Struct(Vec<(Name, Value)>),
    Array(Vec<Value>),
    Function(ExprId),
}

/// A variable, or a part of one. It need not exist: that shows when the path is followed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Path {
    /// `None` for `null`.
    pub root: Option<Address>,
    pub selectors: Vec<Selector>,
    /// User space controls it.
    pub tainted: bool,
}

/// One life of a variable.
#[derive(Clone, Debug, PartialEq)]
pub struct Address {
    pub variable: VariableId,
    pub(super) name: Name,
    /// How many calls were under way. It is 0 for a global.
    pub(super) frame: usize,
    pub(super) slot: usize,
    /// No two lives have the same.
    pub(super) birth: u64,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Selector {
    Field(Name),
    Index(i64),
}

/// Why evaluation ends early. The first five are the thesis's errors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    Array,
    Ptr,
    Div,
    Field,
    Taint,
    /// No rule applies.
    Stuck,
    Limit,
}

#[derive(Clone, Debug)]
pub struct Failure {
    pub error: Error,
    pub reason: String,
    /// The path that could not be followed, if that is what failed.
    pub path: Option<Path>,
}

impl Error {
    pub(super) fn because(self, reason: impl Into<String>) -> Box<Failure> {
        Box::new(Failure { error: self, reason: reason.into(), path: None })
    }
}

impl Value {
    /// The fields or elements.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        let (fields, items): (&[_], &[_]) = match self {
            Self::Struct(fields) => (fields, &[]),
            Self::Array(items) => (&[], items),
            _ => (&[], &[]),
        };
        fields.iter().map(|field| &field.1).chain(items)
    }

    /// What a copy of it costs, beyond that of a number.
    pub(super) fn weight(&self) -> u64 {
        match self {
            Self::Reference(path) => path.selectors.len() as u64,
            _ => self.parts().map(|part| 1 + part.weight()).sum(),
        }
    }

    /// Hands each pointer in it over to user space.
    pub(super) fn taint(&mut self) {
        match self {
            Self::Reference(path) => path.tainted = true,
            Self::Struct(fields) => fields.iter_mut().for_each(|field| field.1.taint()),
            Self::Array(items) => items.iter_mut().for_each(Self::taint),
            _ => {}
        }
    }

    pub(super) fn kind(&self) -> &'static str {
        match self {
            Self::Int(_) => "an integer",
            Self::Float(_) => "a float",
            Self::Unit => "`()`",
            Self::Reference(_) => "a pointer",
            Self::Struct(_) => "a struct",
            Self::Array(_) => "an array",
            Self::Function(_) => "a function",
        }
    }
}

impl Path {
    pub fn is_null(&self) -> bool {
        self.root.is_none() && self.selectors.is_empty()
    }
}

impl Display for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(number) => write!(f, "{number}"),
            Self::Float(number) => f.write_str(&six_digits(*number)),
            Self::Unit => f.write_str("()"),
            Self::Function(_) => f.write_str("<fun>"),
            Self::Reference(path) if f.alternate() => f.write_str(if path.is_null() { "null" } else { "<pointer>" }),
            Self::Reference(path) => {
                let (before, after) = if path.tainted { ("taint(", ")") } else { ("", "") };
                write!(f, "{before}{}{path}{after}", if path.is_null() { "" } else { "&" })
            }
            Self::Struct(fields) => {
                for (index, (label, value)) in fields.iter().enumerate() {
                    write!(f, "{}{label}: ", if index == 0 { "{" } else { "; " })?;
                    value.fmt(f)?;
                }
                f.write_char('}')
            }
            Self::Array(items) => {
                for (index, item) in items.iter().enumerate() {
                    f.write_str(if index == 0 { "[" } else { "; " })?;
                    item.fmt(f)?;
                }
                f.write_char(']')
            }
        }
    }
}

/// As C's `%g` prints it.
fn six_digits(number: f32) -> String {
    let scientific = format!("{number:.5e}");
    let parts = scientific.split_once('e').and_then(|(digits, power)| Some((digits, power.parse::<i32>().ok()?)));
    let trimmed = |digits: &str| match digits.contains('.') {
        true => digits.trim_end_matches('0').trim_end_matches('.').to_owned(),
        false => digits.to_owned(),
    };
    match parts {
        None => scientific.to_lowercase(),
        Some((_, power @ -4..6)) => trimmed(&format!("{number:.*}", (5 - power) as usize)),
        Some((digits, power)) => format!("{}e{power:+03}", trimmed(digits)),
    }
}

/// A local is written with the number of its frame, as in `(2, x).next[0]`.
impl Display for Path {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.root {
            None => f.write_str("null")?,
            Some(Address { name, frame: 0, .. }) => f.write_str(name)?,
            Some(Address { name, frame, .. }) => write!(f, "({frame}, {name})")?,
        }
        self.selectors.iter().try_for_each(|selector| match selector {
            Selector::Field(label) => write!(f, ".{label}"),
            Selector::Index(index) => write!(f, "[{index}]"),
        })
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let prefix = match self.error {
            Error::Array => "array error: ",
            Error::Ptr => "ptr error: ",
            Error::Div => "div error: ",
            Error::Field => "field error: ",
            Error::Taint => "taint error: ",
            Error::Stuck => "no rule applies: ",
            Error::Limit => "",
        };
        write!(f, "{prefix}{}", self.reason)
    }
}
