//! The built-in policies. Internal to `tagc`.

pub mod compartments;
pub mod config;
pub mod effects;
mod engines;
mod exposure;
mod leaks;
mod library;
mod members;
mod none;
mod provenance;
mod qualifiers;
mod script;
pub mod sif;
mod together;
mod uninit;
mod user_pointers;

pub use engines::{MOST_POLICIES, run_fast, run_step};
pub use exposure::Exposure;
pub use leaks::Leaks;
pub use members::Members;
pub use none::NoPolicy;
pub use provenance::{Colour, Provenance};
pub use qualifiers::Qualifiers;
pub use script::Script;
pub use together::{Combinable, Member, Tags, Together, Word};
pub use uninit::Uninit;
pub use user_pointers::UserPointers;
