//! `tagc calculus`: the small languages of the papers.

mod lambda;
mod safespeak;

use std::path::Path;

use clap::Subcommand;
use tagc_grammar::stack;

use super::output::{self, Destination};
use crate::Report;
use crate::report::findings::Findings;
use crate::report::terminal;

#[derive(Subcommand)]
pub(super) enum Calculus {
    /// A lambda calculus with references, qualifiers, casts and restrict
    #[command(subcommand)]
    Lambda(lambda::Command),
    /// A small imperative language with kernel and user pointers
    #[command(subcommand)]
    Safespeak(safespeak::Command),
}

impl Calculus {
    pub fn execute(&self) -> u8 {
        match self {
            Self::Lambda(command) => command.execute(),
            Self::Safespeak(command) => command.execute(),
        }
    }
}

enum Answer {
    Ran(Report),
    Checked(Findings),
}

/// Tells the user what `work` answers, and saves that as `report`. Gives the exit status.
fn answer(report: Option<&Path>, work: impl FnOnce() -> Answer) -> u8 {
    let destination = match report.map(Destination::open).transpose() {
        Ok(destination) => destination,
        Err(message) => return output::wrong_call(message),
    };
    let (status, json) = match stack::with_room(work) {
        Answer::Ran(report) => {
            output::tell(&terminal::report(&report, output::colour()));
            (report.status(), report.to_json())
        }
        Answer::Checked(findings) => {
            output::print(findings.listing());
            output::tell(&findings.to_terminal(output::colour()));
            (findings.status(), findings.to_json())
        }
    };
    destination.map_or(Ok(()), |destination| destination.write(&json)).map_or_else(output::wrong_call, |()| status)
}
