//! `tagc check`: what all the checkers share.

mod constness;
mod effects;
pub(super) mod qualifiers;
mod strings;
mod user_pointers;

use std::path::PathBuf;

use clap::{Args, Subcommand};
use serde_json::Value;
use tagc_grammar::diagnostic::Result;
use tagc_grammar::link::Input;
use tagc_grammar::source::SourceMap;
use tagc_grammar::span::Span;
use tagc_grammar::stack;

use super::options::SourceOptions;
use super::output::{self, Destination};
use crate::compile::FrontEnd;
use crate::report::findings::{Checked, Findings};

pub(super) const STATUSES: &str = "\
Exit status:
  0   clean
  1   there are findings
  85  rejected: the files do not compile, or a lattice, prelude or model is wrong";

#[derive(Subcommand)]
pub(super) enum Checker {
    /// Infer type qualifiers: format strings, locks, the states of streams, or your own
    Qualifiers(qualifiers::Command),
    /// Find the pointer parameters and results that could be const
    Const(constness::Command),
    /// Find where kernel code goes through a pointer that user space controls
    UserPointers(user_pointers::Command),
    /// Find strings that may lack their terminator where one is needed
    Strings(strings::Command),
    /// Tell what a program may do to the system: its files, commands and environment
    Effects(effects::Command),
}

impl Checker {
    pub fn execute(&self) -> u8 {
        match self {
            Self::Qualifiers(command) => command.execute(),
            Self::Const(command) => command.execute(),
            Self::UserPointers(command) => command.execute(),
            Self::Strings(command) => command.execute(),
            Self::Effects(command) => command.execute(),
        }
    }
}

/// The files to check, and where the findings go.
#[derive(Args)]
#[command(after_help = STATUSES)]
struct CheckOptions {
    #[command(flatten)]
    sources: SourceOptions,
    /// Write the findings to FILE as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Write the findings to FILE as SARIF 2.1.0
    #[arg(long, value_name = "FILE")]
    sarif: Option<PathBuf>,
}

impl CheckOptions {
    /// Compiles the files, gives their typed units to `check`, and reports what it finds. Gives the exit status.
    fn execute(&self, check: impl FnOnce(&mut FrontEnd, &[Input]) -> Result<Checked>) -> u8 {
        let [report, sarif] =
            match [&self.report, &self.sarif].map(|path| path.as_deref().map(Destination::open).transpose()) {
                [Ok(report), Ok(sarif)] => [report, sarif],
                [Err(message), _] | [_, Err(message)] => return output::wrong_call(message),
            };
        let findings = self.find(check);
        output::print(findings.listing());
        output::tell(&findings.to_terminal(output::colour()));
        let report = report.map_or(Ok(()), |file| file.write(&findings.to_json()));
        let sarif = sarif.map_or(Ok(()), |file| file.write(&findings.to_sarif()));
        report.and(sarif).map_or_else(output::wrong_call, |()| findings.status())
    }

    fn find(&self, check: impl FnOnce(&mut FrontEnd, &[Input]) -> Result<Checked>) -> Findings {
        let sources = match self.sources.sources() {
            Ok(sources) => sources,
            Err(rejected) => return Findings::rejected(rejected),
        };
        let mut front = FrontEnd::new(&sources);
        let checked = stack::with_room(|| {
            let inputs = front.check_all(&sources)?;
            let checked = check(&mut front, &inputs);
            // The process is about to end, and a large program takes a while to take apart.
            std::mem::forget(inputs);
            checked
        });
        let note = |warning: &tagc_grammar::diagnostic::Diagnostic| {
            crate::Note::new(&front.sources, warning.span, warning.message.clone())
        };
        output::warn(front.warnings.iter().map(note));
        Findings::new(&front.sources, checked)
    }
}

/// Adds `file`, `line` and `column` to an object, if the span is in the user's files.
fn placed(mut json: Value, span: Span, sources: &SourceMap) -> Value {
    if let Some(at) = sources.location(span).filter(|_| !sources.is_library(span)) {
        (json["file"], json["line"], json["column"]) = (at.file.into(), at.line.into(), at.column.into());
    }
    json
}

/// Like [`placed`], for an entry that is left out if it has no place.
fn if_placed(json: Value, span: Span, sources: &SourceMap) -> Option<Value> {
    Some(placed(json, span, sources)).filter(|json| json.get("file").is_some())
}
