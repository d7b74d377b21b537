//! The built-in policies. Internal to `tagc`.

mod none;
mod provenance;

pub use none::NoPolicy;
pub use provenance::{Colour, Provenance};
