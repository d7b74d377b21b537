//! `tagc calculus safespeak`.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use clap::{Args, Subcommand};
use serde_json::json;
use tagc_checkers::finding::Analysis;
use tagc_checkers::safespeak::syntax::Program;
use tagc_checkers::safespeak::{self, Applied, Error, Rule, Rules, Value};
use tagc_grammar::diagnostic::Result;
use tagc_grammar::source::SourceMap;
use tagc_grammar::span::Span;

use super::{Answer, answer};
use crate::report::findings::{Checked, Findings};
use crate::report::terminal::printable;
use crate::{Note, Outcome, Report};

/// A trace quotes so many characters of the program.
const LONGEST_QUOTE: usize = 40;

#[derive(Subcommand)]
pub(in crate::cli) enum Command {
    /// Evaluate a program, typed or not, and print the value of each phrase that is an expression
    Run {
        #[command(flatten)]
        input: Input,
        /// Print each rule as it is applied
        #[arg(long)]
        trace: bool,
        /// Stop after N steps
        #[arg(long, value_name = "N", default_value = "10000000")]
        max_steps: u64,
    },
    /// Infer a program's types, and print that of each global
    Check {
        #[command(flatten)]
        input: Input,
    },
}

#[derive(Args)]
pub(in crate::cli) struct Input {
    /// The program
    file: PathBuf,
    /// Only check the program, and print it as Tagged C
    #[arg(long)]
    emit_c: bool,
    /// Unsound: type `taint(e)` as `e`, with no user pointers
    #[arg(long)]
    taint_ignore: bool,
    /// Write the outcome to FILE as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

impl Command {
    pub fn execute(&self) -> u8 {
        let (Self::Run { input, .. } | Self::Check { input }) = self;
        answer(input.report.as_deref(), || match *self {
            Self::Run { trace, max_steps, .. } if !input.emit_c => Answer::Ran(input.run(trace, max_steps)),
            _ => Answer::Checked(input.check()),
        })
    }
}

impl Input {
    fn load(&self, sources: &mut SourceMap) -> Result<Program> {
        sources.load(&self.file).and_then(|file| safespeak::parse(sources.file(file)))
    }

    fn run(&self, trace: bool, steps: u64) -> Report {
        let mut sources = SourceMap::new();
        let program = match self.load(&mut sources) {
            Ok(program) => program,
            Err(error) => return Report::rejected(&sources, &error),
        };
        // A reader that has gone away is no error.
        let mut out = Some(BufWriter::new(io::stdout().lock()));
        let ended = safespeak::evaluate(&program, steps, &mut |step| {
            out.take_if(|out| tell(out, step, trace.then_some(&sources)).is_err());
        });
        let Err(stop) = ended else {
            return Report::of_term(Outcome::Exit, Note::new(&sources, Span::default(), String::new()));
        };
        let outcome = match stop.failure.error {
            Error::Array | Error::Ptr | Error::Taint => Outcome::Failstop,
            Error::Div | Error::Field | Error::Stuck => Outcome::Fault,
            Error::Limit => Outcome::Limit,
        };
        Report::of_term(outcome, Note::new(&sources, stop.span, stop.failure.to_string()))
    }

    fn check(&self) -> Findings {
        let mut sources = SourceMap::new();
        let rules = if self.taint_ignore { Rules::TaintIgnore } else { Rules::Qualified };
        let checked = self.load(&mut sources).map(|program| match safespeak::infer(&program, rules) {
            Err(finding) => Checked::new(Analysis { findings: vec![*finding], ..Analysis::default() }),
            Ok(typing) => {
                let globals = program.phrases.iter().filter_map(|phrase| phrase.global);
                let types: Vec<_> =
                    globals.map(|id| (&*program[id].name, typing.show(typing.of_variable(id)))).collect();
                let listing = match self.emit_c {
                    true => safespeak::translate(&program, &typing),
                    false => types.iter().map(|(name, ty)| format!("{name} : {ty}\n")).collect(),
                };
                let globals: Vec<_> = types.iter().map(|(name, ty)| json!({ "name": name, "type": ty })).collect();
                Checked::new(Analysis::default()).listing(listing).field("globals", globals)
            }
        });
        Findings::new(&sources, checked)
    }
}

/// Writes what the program prints at a step, after a line for the step if there are `traced` sources.
fn tell(out: &mut impl Write, step: &Applied<'_>, traced: Option<&SourceMap>) -> io::Result<()> {
    let value = step.result.map(|(_, value)| value);
    if let Some(sources) = traced {
        let place = sources.location(step.span).map(|at| format!("{}:{}", at.line, at.column)).unwrap_or_default();
        let start = sources.text(Span { end: step.span.end.min(step.span.start + LONGEST_QUOTE as u32), ..step.span });
        let line = start.lines().next().unwrap_or_default();
        let more = if line.len() < (step.span.end - step.span.start) as usize { " ..." } else { "" };
        write!(out, "{place:<7} {:<12} {}{more}", step.rule.name(), printable(line))?;
        match value {
            Some(Value::Reference(path)) if step.rule.gives_path() => writeln!(out, "  =>  {path}")?,
            Some(value) => writeln!(out, "  =>  {value}")?,
            None => writeln!(out)?,
        }
    }
    match value {
        Some(value) if step.rule == Rule::TopExpr && *value != Value::Unit => writeln!(out, "{value}"),
        _ => Ok(()),
    }
}
