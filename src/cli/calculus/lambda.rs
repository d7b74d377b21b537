//! `tagc calculus lambda`.

use std::borrow::Cow;
use std::path::PathBuf;

use clap::{Args, Subcommand};
use tagc_checkers::finding::Analysis;
use tagc_checkers::lambda::{self, Stop, Term, Type};
use tagc_checkers::qualifiers::Lattice;
use tagc_grammar::diagnostic::Result;
use tagc_grammar::source::SourceMap;

use super::{Answer, answer};
use crate::cli::check::qualifiers::Rules;
use crate::cli::output;
use crate::report::findings::{Checked, Findings};
use crate::{Note, Outcome, Report};

#[derive(Subcommand)]
pub(in crate::cli) enum Command {
    /// Evaluate a term, and print its value
    Run {
        #[command(flatten)]
        input: Input,
        /// Stop after N steps
        #[arg(long, value_name = "N", default_value = "10000000")]
        max_steps: u64,
    },
    /// Infer a term's qualifiers, and print its type
    Check {
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        rules: Rules,
    },
}

#[derive(Args)]
pub(in crate::cli) struct Input {
    /// The term
    file: PathBuf,
    /// Take the qualifiers from this partial-order file, in place of the built-in ones
    #[arg(long, value_name = "FILE")]
    lattice: Option<PathBuf>,
    /// Write the outcome to FILE as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

impl Command {
    pub fn execute(&self) -> u8 {
        let (Self::Run { input, .. } | Self::Check { input, .. }) = self;
        answer(input.report.as_deref(), || match self {
            Self::Run { max_steps, .. } => Answer::Ran(input.run(*max_steps)),
            Self::Check { rules, .. } => Answer::Checked(input.check(rules)),
        })
    }
}

impl Input {
    fn load(&self, sources: &mut SourceMap) -> Result<(Cow<'static, Lattice>, Term, Type)> {
        let lattice = crate::qualifiers::load_lattice(self.lattice.as_deref(), sources)?;
        let file = sources.load_text(&self.file)?;
        let term = lambda::parse(sources.file(file), &lattice)?;
        let ty = lambda::type_of(&term)?;
        Ok((lattice, term, ty))
    }

    fn run(&self, steps: u64) -> Report {
        let mut sources = SourceMap::new();
        match self.load(&mut sources).map(|(lattice, term, _)| lambda::evaluate(&term, &lattice, steps)) {
            Err(error) => Report::rejected(&sources, &error),
            Ok(Ok(value)) => {
                output::print(&format!("{value}\n"));
                Report::of_term(Outcome::Exit, Note { message: String::new(), position: None })
            }
            Ok(Err(stuck)) => {
                let outcome = match stuck.stop {
                    Stop::Failstop => Outcome::Failstop,
                    Stop::Fault => Outcome::Fault,
                    Stop::Limit => Outcome::Limit,
                };
                Report::of_term(outcome, Note::new(&sources, stuck.span, stuck.message))
            }
        }
    }

    fn check(&self, rules: &Rules) -> Findings {
        let mut sources = SourceMap::new();
        let checked = self.load(&mut sources).map(|(lattice, term, ty)| {
            let lambda::Inferred { findings, ty } =
                lambda::infer(&term, &ty, &lattice, rules.casts(), rules.is_covariant());
            Checked::new(Analysis { findings, ..Analysis::default() }).listing(format!("{ty}\n")).field("type", ty)
        });
        Findings::new(&sources, checked)
    }
}
