//! The qualifier calculus: a generator of terms, and their translation to C.

mod generate;
mod translate;

pub use generate::generate;
pub use translate::{Translation, translate};
