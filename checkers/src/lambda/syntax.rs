//! Terms and their standard types.

use std::fmt;
use std::rc::Rc;

use tagc_grammar::span::Span;

use crate::qualifiers::lattice::Qualifier;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Int,
    Ref(Rc<Type>),
    Function(Rc<Type>, Rc<Type>),
}

#[derive(Clone, Debug)]
pub struct Term {
    pub kind: TermKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TermKind {
    Int(i64),
    Variable(String),
    Function(String, Type, Box<Term>),
    Apply(Box<Term>, Box<Term>),
    /// `a; b` binds the empty name.
    Let(String, Box<Term>, Box<Term>),
    Restrict(String, Box<Term>, Box<Term>),
    Ref(Box<Term>),
    Deref(Box<Term>),
    Assign(Box<Term>, Box<Term>),
    /// The value must be at most the qualifier, and then has it.
    Annot(Box<Term>, Qualifier),
    Check(Box<Term>, Qualifier),
    Cast(Type, Box<Term>),
    /// The first way is taken unless the condition is 0.
    If(Box<Term>, Box<Term>, Box<Term>),
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int => f.write_str("int"),
            Self::Ref(content) => write!(f, "ref({content})"),
            Self::Function(from, to) if matches!(**from, Self::Function(..)) => write!(f, "({from}) -> {to}"),
            Self::Function(from, to) => write!(f, "{from} -> {to}"),
        }
    }
}

/// The latest binding of a name.
pub(super) fn lookup<'e, T>(environment: &'e [(&str, T)], name: &str) -> Option<&'e T> {
    environment.iter().rev().find(|binding| binding.0 == name).map(|binding| &binding.1)
}
