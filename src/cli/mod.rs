//! The command line.

mod calculus;
mod check;
mod debug;
mod difftest;
mod options;
mod output;
mod policies;
mod rules;
mod run;
mod trace;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Runs unmodified C programs under a tag-based reference monitor.
#[derive(Parser)]
#[command(name = "tagc", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  tagc run prog.c                      Run under the memory-safety policy pvi
  tagc run -I include a.c b.c -- x y   Link two files, and pass two arguments
  tagc run --policy none prog.c        Run without checks
  tagc trace --html trace.html prog.c  Write a page that shows every step
  tagc rules StoreT --policy pvi       Show what a policy does at a store";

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
}

/// Does what the process's arguments say.
pub fn main() -> ExitCode {
    ExitCode::from(match Cli::parse().command {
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
