//! The built-in policies. Internal to `tagc`.

mod engines;
mod none;
mod provenance;
mod together;

pub use engines::{MOST_POLICIES, run_fast, run_step};
pub use none::NoPolicy;
pub use provenance::{Colour, Provenance};
pub use together::{Combinable, Member, Tags, Together, Word};
