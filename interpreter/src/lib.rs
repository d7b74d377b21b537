//! The Tagged C machine. Internal to `tagc`, which re-exports the stable part.

pub mod fast;
pub mod host;
pub mod library;
pub mod machine;
pub mod policy;
pub mod step;
