//! `tagc debug`: the prompt.

use std::io::{self, BufRead, IsTerminal};
use std::path::PathBuf;

use clap::Args;
use rustyline::error::ReadlineError;
use rustyline::{Context, Editor, completion, highlight, hint, history, validate};

use super::output;
use crate::report::terminal::printable;
use crate::teach::debugger::{COMMANDS, Debugger, PAUSE};
use crate::teach::timeline::Timeline;

const PROMPT: &str = "(tagc) ";

#[derive(Args)]
#[group(skip)]
pub(super) struct Command {
    /// Give the program this file as its standard input
    #[arg(long, value_name = "FILE", help_heading = "Debugging")]
    input: Option<PathBuf>,
    /// Step through the C library too
    #[arg(long, help_heading = "Debugging")]
    library: bool,
    #[command(flatten)]
    run: super::run::Command,
}

impl Command {
    /// Exits with 0 whatever came of the program, unless it was rejected.
    pub fn execute(&self) -> u8 {
        self.run.conduct(|options, program| {
            let read = |path: &PathBuf| {
                std::fs::read(path).map_err(|error| format!("cannot read `{}`: {}", path.display(), error.kind()))
            };
            let input = self.input.as_ref().map(read).transpose().map_err(output::wrong_call)?;
            // Commands from a pipe are not the program's to read.
            let input = input.or_else(|| (!io::stdin().is_terminal()).then(Vec::new));
            let mut timeline =
                match Timeline::new(&input.into_iter().fold(options.run(program), crate::Run::capture), true) {
                    Ok(timeline) => timeline,
                    Err(rejected) => return Ok(rejected),
                };
            timeline.shows_library = self.library;
            timeline.echo = Some(output::echo);
            let (mut debugger, greeting) = Debugger::new(timeline);
            output::print(&greeting);
            // Without the handler Ctrl-C ends tagc, which is no reason not to start.
            let _ = ctrlc::set_handler(|| PAUSE.store(true, std::sync::atomic::Ordering::Relaxed));
            if io::stdin().is_terminal() {
                converse(&mut debugger)
            } else {
                obey_pipe(&mut debugger)
            }
            Err(debugger.timeline.report().map_or(0, |report| self.run.save(&report, 0)))
        })
    }
}

/// For fuzzing: gives the debugger each line, and prints nothing.
pub fn debug_silently(program: &crate::Program, lines: &str) {
    let Ok(timeline) = Timeline::new(&crate::Run::new(program).capture(""), true) else { return };
    let (mut debugger, _) = Debugger::new(timeline);
    lines.lines().map_while(|line| debugger.execute(line)).for_each(drop);
}

/// `false` after `quit`.
fn obey(debugger: &mut Debugger<'_>, line: &str) -> bool {
    let Some(answer) = debugger.execute(line) else { return false };
    output::print(&answer.unwrap_or_else(|message| format!("error: {}\n", printable(&message))));
    true
}

/// Each command is echoed, so that the output reads as a conversation.
fn obey_pipe(debugger: &mut Debugger<'_>) {
    for line in io::stdin().lock().split(b'\n').map_while(Result::ok) {
        let line = String::from_utf8_lossy(&line);
        let line = line.trim_start_matches('\u{feff}').trim();
        if !line.is_empty() && !line.starts_with('#') {
            output::print(&format!("{PROMPT}{}\n", printable(line)));
            if !obey(debugger, line) {
                return;
            }
        }
    }
}

fn converse(debugger: &mut Debugger<'_>) {
    let config =
        rustyline::Config::builder().auto_add_history(true).completion_type(rustyline::CompletionType::List).build();
    let Ok(mut editor) = Editor::<Words, history::DefaultHistory>::with_config(config) else {
        return obey_pipe(debugger);
    };
    loop {
        editor.set_helper(Some(Words(debugger.vocabulary())));
        match editor.readline(PROMPT) {
            Ok(line) if obey(debugger, &line) => {}
            Err(ReadlineError::Interrupted) => {}
            _ => return,
        }
    }
}

/// Completes a command, and after it one of these.
struct Words(Vec<String>);

impl completion::Completer for Words {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<String>)> {
        let start = line[..cursor].trim_end_matches(|c: char| c.is_alphanumeric() || c == '_' || c == '-').len();
        let commands = COMMANDS.iter().map(|command| command.0.to_owned()).collect::<Vec<_>>();
        let known = if line[..start].trim().is_empty() { &commands } else { &self.0 };
        Ok((start, known.iter().filter(|word| word.starts_with(&line[start..cursor])).cloned().collect()))
    }
}

impl hint::Hinter for Words {
    type Hint = String;
}

impl highlight::Highlighter for Words {}
impl validate::Validator for Words {}
impl rustyline::Helper for Words {}
