//! SafeSpeak, the language of Millon's thesis: its evaluator, its type inference, and a translation to C.
//!
//! The evaluator shares nothing with the engines of Tagged C, so that each can witness for the other. These passes
//! recurse over a program, so call them inside [`tagc_grammar::stack::with_room`].

mod evaluate;
mod infer;
mod lexer;
mod memory;
mod operators;
mod parse;
mod rule;
mod scope;
pub mod syntax;
mod translate;
mod types;
mod unify;
mod value;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, reason = "generated code")]
    grammar,
    "/safespeak/grammar.rs"
);

pub use evaluate::{Applied, Stop, evaluate};
pub use infer::{Rules, infer};
pub use memory::Memory;
pub use parse::parse;
pub use rule::Rule;
pub use translate::translate;
pub use types::{Type, TypeId, Typing};
pub use value::{Address, Error, Failure, Path, Selector, Value};
