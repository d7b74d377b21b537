//! `tagc run`.

use std::path::PathBuf;

use clap::Args;

use super::options::RunOptions;
use super::output::{self, Destination};
use crate::report::terminal;

pub(super) const STATUSES: &str = "\
Exit status:
  the program's own when it exits (134 after abort), or
  85  rejected: it does not compile or link, or the config is wrong
  86  failstop: a policy stopped it
  87  fault: it did what the machine cannot do
  88  limit: it ran out of steps or of stack";

#[derive(Args)]
pub(super) struct Command {
    /// Write the outcome to FILE as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    #[command(flatten)]
    options: RunOptions,
}

impl Command {
    pub fn execute(&self) -> u8 {
        let destination = match self.report.as_deref().map(Destination::open).transpose() {
            Ok(destination) => destination,
            Err(message) => return output::wrong_call(message),
        };
        let report = match self.options.compile() {
            Ok(program) => {
                output::warn(program.warnings());
                let report = self.options.run(&program).start();
                // The process is about to end, and a large program takes a while to take apart.
                std::mem::forget(program);
                report
            }
            Err(rejected) => rejected,
        };
        output::tell(&terminal::report(&report, output::colour()));
        match destination.map(|destination| destination.write(&report.to_json())) {
            Some(Err(message)) => output::wrong_call(message),
            _ => report.status(),
        }
    }
}
