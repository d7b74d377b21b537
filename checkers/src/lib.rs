//! Static analyses of typed C. Internal to `tagc`: nothing here is a stable interface.
//!
//! The checkers recurse over the typed tree, so call them inside [`tagc_grammar::stack::with_room`].

mod classes;
pub mod constness;
pub mod effects;
pub mod finding;
mod format;
pub mod lambda;
pub mod program;
pub mod qualifiers;
pub mod safespeak;
pub mod strings;
pub mod user_pointers;
pub mod walk;
