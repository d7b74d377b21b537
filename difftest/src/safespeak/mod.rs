//! SafeSpeak: generated programs, the thesis's theorems as checks, and where its memory is not C's.

mod divergence;
mod generate;
mod theorems;

pub(crate) use divergence::{divergence_of_step, divergence_of_stop};
pub use generate::{Options, generate};
pub use theorems::{Breach, check_theorems};
