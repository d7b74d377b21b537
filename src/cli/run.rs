//! `tagc run`.

use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::time::Duration;

use clap::Args;
use tagc_interpreter::machine::INTERRUPT;

use super::options::RunOptions;
use super::output::{self, Destination};
use crate::progress::Progress;
use crate::report::{INTERRUPTED, terminal};
use crate::{Program, Report};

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
        self.conduct(|options, program| {
            stop_on_interrupt();
            let mut run = options.run(program);
            run.progress = Progress::start();
            Ok(run.start())
        })
    }

    /// Compiles the program, has `run` run it, tells the user the report and saves it. Gives the exit status, which
    /// `run` may give itself in place of a report.
    pub fn conduct(&self, run: impl FnOnce(&RunOptions, &Program) -> Result<Report, u8>) -> u8 {
        if let Some(Err(message)) = self.report.as_deref().map(Destination::open) {
            return output::wrong_call(message);
        }
        let ran = self.options.compile().map(|program| {
            output::warn(program.warnings());
            let ran = run(&self.options, &program);
            // The process is about to end, and a large program takes a while to take apart.
            std::mem::forget(program);
            ran
        });
        match ran {
            Ok(Err(status)) => status,
            Ok(Ok(report)) | Err(report) => {
                output::tell(&terminal::report(&report, output::colour()));
                self.save(&report, report.status())
            }
        }
    }

    /// Writes the report if it was asked for. Gives `status`, unless that fails.
    pub fn save(&self, report: &Report, status: u8) -> u8 {
        let written = self.report.as_deref().map(|path| Destination::open(path)?.write(&report.to_json()));
        written.and_then(Result::err).map_or(status, output::wrong_call)
    }
}

/// Makes Ctrl-C end the run with a report of where it was.
pub(super) fn stop_on_interrupt() {
    // Without the handler Ctrl-C ends tagc at once, which is no reason not to start.
    let _ = ctrlc::set_handler(|| {
        INTERRUPT.store(true, Ordering::Relaxed);
        // A program that sleeps or waits for input takes no step, and has flushed its output.
        std::thread::sleep(Duration::from_secs(2));
        output::tell("interrupted while the program was waiting\n");
        std::process::exit(INTERRUPTED.into());
    });
}
