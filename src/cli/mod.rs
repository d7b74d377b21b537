//! The command line.

mod calculus;
mod check;
pub mod database;
mod debug;
mod difftest;
mod examples;
mod flags;
mod json;
mod manual;
mod options;
mod output;
mod policies;
mod rules;
mod run;
mod trace;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

pub use debug::debug_silently;

/// Runs unmodified C programs under a tag-based reference monitor.
#[derive(Parser)]
#[command(name = "tagc", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a C program under a policy
    #[command(after_help = run::STATUSES)]
    Run(Box<run::Command>),
    /// Run a program and show each rule that fires, as lines or as a page
    #[command(after_help = run::STATUSES)]
    Trace(Box<trace::Command>),
    /// Step through a program, forwards and backwards
    Debug(Box<debug::Command>),
    /// List the rules of the semantics, or show one
    Rules(rules::Command),
    /// Analyse C files without running them
    #[command(subcommand, after_help = check::STATUSES)]
    Check(Box<check::Checker>),
    /// Run or check a program in one of the papers' small languages
    #[command(subcommand)]
    Calculus(Box<calculus::Calculus>),
    /// Test a checker or an engine on generated programs
    #[command(subcommand, after_help = difftest::STATUSES, subcommand_value_name = "SUBJECT", subcommand_help_heading = "Subjects")]
    Difftest(Box<difftest::Command>),
    /// List the built-in policies, or start one of your own
    Policies(policies::Command),
    /// Print a script that completes tagc's commands in a shell
    Completions {
        /// The shell that will read it
        shell: clap_complete::Shell,
    },
    /// Print the manual page, or write one for each command into DIR
    Manual {
        /// Such as ~/.local/share/man/man1
        #[arg(value_name = "DIR")]
        folder: Option<PathBuf>,
    },
}

fn described() -> clap::Command {
    examples::add(Cli::command())
}

/// Does what the process's arguments say.
pub fn main() -> ExitCode {
    let mut args: Vec<_> = std::env::args_os().collect();
    if args.get(1).is_some_and(|name| ["run", "trace", "debug", "check"].iter().any(|compiles| name == compiles)) {
        let (kept, warnings) = flags::translate(args.split_off(2));
        args.extend(kept);
        output::warn(warnings.into_iter().map(|message| crate::Note { message, position: None }));
    }
    let parsed = described().try_get_matches_from(args).and_then(|matches| Cli::from_arg_matches(&matches));
    ExitCode::from(match parsed.unwrap_or_else(|error| error.exit()).command {
        Command::Completions { shell } => manual::completions(described(), shell),
        Command::Manual { folder } => manual::pages(described(), folder.as_deref()),
        Command::Run(command) => command.execute(),
        Command::Trace(command) => command.execute(),
        Command::Debug(command) => command.execute(),
        Command::Rules(command) => command.execute(),
        Command::Check(checker) => checker.execute(),
        Command::Calculus(calculus) => calculus.execute(),
        Command::Difftest(command) => command.execute(),
        Command::Policies(command) => command.execute(),
    })
}
