//! The tests of the whole product. They are one binary, so that they are linked once.

mod command_line;
mod confinement;
mod constness;
mod csmith;
mod difftest;
mod effects;
mod engines;
mod expressions;
mod flow_reports;
mod lambda;
mod limits;
mod manual;
mod oracle;
mod own_policies;
mod policy_properties;
mod programs;
mod qualifiers;
mod real_programs;
mod reports;
mod safespeak;
mod saved_files;
mod support;
mod teaching;
mod terminal;
mod torture;
mod user_pointers;
