//! From C text to a core program. Internal to `tagc`: nothing here is a stable interface.

pub mod diagnostic;

pub mod span;

pub mod arith;
pub mod core;
pub mod scalar;

mod elaborate;
mod joins;
pub mod link;
mod preprocess;
pub mod sema;
pub mod source;
pub mod stack;
pub mod suggest;
pub mod syntax;
pub mod typed;
pub mod types;
pub mod wording;
