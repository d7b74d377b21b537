//! Generated programs, for comparing engines, policies and checkers. Internal to `tagc`.
//!
//! A [`subjects::Subject`] makes a program from a seed and judges it. A [`campaign::Campaign`] does that for many seeds.

pub mod campaign;
pub mod expressions;
pub mod flows;
pub mod generator;
pub mod lambda;
pub mod oracle;
pub mod outside;
pub mod random;
pub mod safespeak;
pub mod subjects;
pub mod tree;
pub mod trial;
pub mod workbench;
