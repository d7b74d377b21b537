//! `tagc trace`.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;

use annotate_snippets::Level;
use clap::Args;
use serde_json::json;
use tagc_grammar::suggest;

use super::options::RunOptions;
use super::output::{self, Destination};
use crate::report::terminal::printable;
use crate::teach::step::Step;
use crate::teach::timeline::Timeline;
use crate::teach::{page, rules};
use crate::{Program, Report};

#[derive(Args)]
#[group(skip)]
pub(super) struct Command {
    /// Write a page to explore, and print no lines
    #[arg(long, value_name = "FILE", conflicts_with_all = ["json", "function", "rule", "control_points"], help_heading = "Tracing")]
    html: Option<PathBuf>,
    /// Print JSON Lines
    #[arg(long, visible_alias = "jsonl", help_heading = "Tracing")]
    json: bool,
    /// Only the steps in this function
    #[arg(long, value_name = "NAME", help_heading = "Tracing")]
    function: Vec<String>,
    /// Only the steps that use this step rule or control point
    #[arg(long, value_name = "NAME", value_parser = rules::known_name, help_heading = "Tracing")]
    rule: Vec<&'static str>,
    /// Only the steps that ask the policy
    #[arg(long, help_heading = "Tracing")]
    control_points: bool,
    /// Show the C library's steps too
    #[arg(long, help_heading = "Tracing")]
    library: bool,
    #[command(flatten)]
    run: super::run::Command,
}

impl Command {
    pub fn execute(&self) -> u8 {
        let page = match self.html.as_deref().map(Destination::open).transpose() {
            Ok(page) => page,
            Err(message) => return output::wrong_call(message),
        };
        self.run.conduct(|options: &RunOptions, program| {
            super::run::stop_on_interrupt();
            self.check_functions(program).map_err(output::wrong_call)?;
            let mut timeline = match Timeline::new(&options.run(program), page.is_some()) {
                Ok(timeline) => timeline,
                Err(rejected) => return Ok(rejected),
            };
            let is_wanted = |function: &&tagc_grammar::core::Function| self.function.contains(&function.name);
            timeline.shows_library =
                self.library || program.core.functions.iter().filter(is_wanted).any(|function| function.library);
            let Some(page) = &page else {
                // A reader that has seen enough is no failure.
                return self.print(timeline).map_err(|error| match error.kind() {
                    io::ErrorKind::BrokenPipe => 0,
                    kind => output::wrong_call(format!("cannot write the trace: {kind}")),
                });
            };
            timeline.echo = Some(output::echo);
            let (html, report) = page::build(timeline);
            page.write(&html).map_err(output::wrong_call)?;
            output::remark(
                Level::NOTE,
                format!("the trace is in `{}`", self.html.clone().unwrap_or_default().display()),
            );
            Ok(report)
        })
    }

    fn check_functions(&self, program: &Program) -> Result<(), String> {
        let names = || program.core.functions.iter().map(|function| function.name.as_str());
        let Some(unknown) = self.function.iter().find(|wanted| names().all(|name| name != *wanted)) else {
            return Ok(());
        };
        let hint =
            suggest::closest(unknown, names()).map(|other| format!("; did you mean `{other}`?")).unwrap_or_default();
        Err(format!("the program has no function `{unknown}`{hint}"))
    }

    fn wants(&self, program: &Program, step: &Step) -> bool {
        (self.function.is_empty() || self.function.contains(&program.core.function(step.function).name))
            && (self.rule.is_empty() || self.rule.iter().any(|name| step.uses(name)))
            && !(self.control_points && step.calls.is_empty())
    }

    /// The program's output takes its place among the steps.
    fn print(&self, mut timeline: Timeline<'_>) -> io::Result<Report> {
        let (program, mut out) = (timeline.program, BufWriter::new(io::stdout().lock()));
        let interactive = io::stdin().is_terminal();
        while let Some(step) = timeline.advance_described() {
            let Some(step) = step else {
                // The library may be about to wait for input, and whoever is to answer must see the prompt.
                if interactive {
                    self.print_output(&mut timeline, &mut out)?;
                    out.flush()?;
                }
                continue;
            };
            self.print_output(&mut timeline, &mut out)?;
            if self.wants(program, &step) {
                writeln!(out, "{}", if self.json { step.json(program).to_string() } else { step.line(program) })?;
            }
        }
        out.flush()?;
        Ok(timeline.report().expect("the run has ended"))
    }

    fn print_output(&self, timeline: &mut Timeline<'_>, out: &mut impl Write) -> io::Result<()> {
        for (stream, bytes) in ["stdout", "stderr"]
            .into_iter()
            .zip(std::mem::take(&mut timeline.unseen))
            .filter(|(_, bytes)| !bytes.is_empty())
        {
            let text = String::from_utf8_lossy(&bytes);
            if self.json {
                writeln!(out, "{}", json!({ "stream": stream, "text": text }))?;
            } else {
                text.lines().try_for_each(|line| writeln!(out, "{stream}> {}", printable(line)))?;
            }
        }
        Ok(())
    }
}
