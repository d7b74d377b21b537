//! Generated programs, for comparing engines, policies and checkers. Internal to `tagc`.

pub mod generator;
pub mod oracle;
pub mod random;
