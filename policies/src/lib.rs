//! The built-in policies. Internal to `tagc`.

pub mod compartments;
pub mod config;
mod engines;
mod library;
mod none;
mod provenance;
mod qualifiers;
pub mod sif;
mod together;

pub use engines::{MOST_POLICIES, run_fast, run_step};
pub use none::NoPolicy;
pub use provenance::{Colour, Provenance};
pub use qualifiers::Qualifiers;
pub use together::{Combinable, Member, Tags, Together, Word};
