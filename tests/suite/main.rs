//! The tests of the whole product. They are one binary, so that they are linked once.

mod csmith;
mod expressions;
mod flow_reports;
mod policy_properties;
mod programs;
mod real_programs;
mod support;
mod torture;
