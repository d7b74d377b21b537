//! The small language of Foster's and Li's papers: a lambda calculus with references, qualifiers, casts and `restrict`.
//!
//! These passes recurse over a term, so call them inside [`tagc_grammar::stack::with_room`].

mod evaluate;
mod infer;
mod parse;
mod syntax;
mod types;

pub use evaluate::{Stop, Stuck, evaluate};
pub use infer::{Inferred, infer};
pub use parse::parse;
pub use syntax::{Term, TermKind, Type};
pub use types::type_of;
