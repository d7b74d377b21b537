//! `tagc difftest`: runs a campaign, and saves what it finds.

mod results;
mod subjects;

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use annotate_snippets::Level;
use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use tagc_difftest::campaign::{self, Campaign, Found, Summary};
use tagc_difftest::trial::{FailureKind, Setback, reason};
use tagc_grammar::source;

use super::output::{self, Destination};
use crate::report::INTERRUPTED;
use crate::report::terminal::printable;
use results::{Results, Saved};
pub(super) use subjects::Command;
use subjects::Plan;

pub(super) const STATUSES: &str = "\
Exit status:
  0    nothing was found
  1    there is an unsound case, a disagreement, an invalid program or a panic
  85   the file to replay cannot be read, or is invalid
  130  Ctrl-C came before anything was found";

const REJECTED: u8 = 85;

/// How often Ctrl-C has been pressed.
static INTERRUPTS: AtomicUsize = AtomicUsize::new(0);

#[derive(Args)]
#[command(after_help = STATUSES)]
pub(super) struct Options {
    /// Try the programs from seed A up to, and without, seed B
    #[arg(long, value_name = "A..B", default_value = "0..2000", value_parser = seeds)]
    seeds: Range<u64>,
    /// Use N threads [default: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Shrink and save the first N failures of each kind
    #[arg(long, value_name = "N", default_value = "3")]
    keep: u64,
    /// Save them in this folder
    #[arg(long, value_name = "DIR", default_value = "tagc-difftest")]
    out: PathBuf,
    /// Write the results to FILE as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Judge the program in FILE, and generate none
    #[arg(long, value_name = "FILE", conflicts_with_all = ["seeds", "jobs", "keep", "out"])]
    replay: Option<PathBuf>,
    /// Print the program of this seed, and judge none
    #[arg(long, value_name = "SEED", conflicts_with_all = ["seeds", "jobs", "keep", "out", "report", "replay"])]
    show: Option<u64>,
}

fn seeds(text: &str) -> Result<Range<u64>, String> {
    match text.split_once("..").map(|(first, end)| (first.parse(), end.parse())) {
        Some((Ok(first), Ok(end))) if first < end => Ok(first..end),
        Some((Ok(_), Ok(_))) => Err("there is no seed in that range; its end is not part of it".to_owned()),
        _ => Err("expected two numbers, as in 0..2000".to_owned()),
    }
}

impl Command {
    pub fn execute(&self) -> u8 {
        let (plan, options) = match self.plan() {
            Ok(planned) => planned,
            Err(message) => return output::wrong_call(message),
        };
        if let Some(seed) = options.show {
            output::print(&plan.subject.generate(seed).text());
            return 0;
        }
        let destination = match options.report.as_deref().map(Destination::open).transpose() {
            Ok(destination) => destination,
            Err(message) => return output::wrong_call(message),
        };
        // Without the handler Ctrl-C ends tagc at once, which is no reason not to start.
        let _ = ctrlc::set_handler(|| {
            if INTERRUPTS.fetch_add(1, Ordering::Relaxed) >= 2 {
                std::process::exit(INTERRUPTED.into());
            }
        });
        let results = match &options.replay {
            Some(file) => replay(&plan, file),
            None => options.campaign(&plan),
        };
        output::print(&results.to_terminal());
        results.error.iter().for_each(|message| output::remark(Level::ERROR, message.clone()));
        let written = destination.map_or(Ok(()), |destination| destination.write(&results.to_json()));
        written.map_or_else(output::wrong_call, |()| results.status)
    }
}

impl Options {
    fn campaign<'p>(&self, plan: &'p Plan) -> Results<'p> {
        let count = self.seeds.end - self.seeds.start;
        let threads = self.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from);
        let campaign = Campaign {
            subject: &*plan.subject,
            seeds: self.seeds.clone(),
            threads: threads.min(count.min(1024) as usize),
            most_cases: self.keep,
            interrupts: &INTERRUPTS,
        };
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} programs{msg}, {eta} left");
        let bar = ProgressBar::new(count).with_style(style.expect("the template is well formed"));
        let (mut saved, mut trouble) = (Vec::new(), None);
        let mut summary = campaign.run(&mut |tally, found| {
            bar.set_position(tally.programs);
            let Some(found) = found else { return };
            bar.set_message(format!(", {} failed", tally.failures.values().sum::<u64>()));
            let Some(text) = &found.text else { return };
            let file = self.save(plan, found, text).map_err(|message| trouble = Some(message)).ok();
            let case = Saved::new(plan, found, text, file);
            bar.suspend(|| output::print(&case.to_terminal(found)));
            saved.push(case);
        });
        bar.finish_and_clear();
        // Ctrl-C reaches the oracle too, whose end is then no news.
        let error = summary.error.take().filter(|_| INTERRUPTS.load(Ordering::Relaxed) == 0).or(trouble);
        let status = match () {
            () if !summary.found.is_empty() => 1,
            () if error.is_some() => 2,
            () if summary.unfinished.is_some() => INTERRUPTED,
            () => 0,
        };
        Results { plan, seeds: Some(self.seeds.clone()), summary, saved, error, status }
    }

    /// Writes a case and its companions, under a name that takes no other text's place. Gives the case's path.
    fn save(&self, plan: &Plan, found: &Found, text: &str) -> Result<PathBuf, String> {
        let companions = found.failure.companions.iter().map(|(ending, text)| (*ending, text.as_str()));
        let files: Vec<_> = [(plan.subject.ending(), text)].into_iter().chain(companions).collect();
        let write = |stem: &Path| {
            std::fs::create_dir_all(&self.out)?;
            let paths = files.iter().map(|&(ending, text)| (stem.with_extension(ending), text));
            let new: Vec<_> =
                paths.filter(|(path, text)| std::fs::read(path).ok().is_none_or(|it| it != text.as_bytes())).collect();
            if new.iter().any(|(path, _)| path.symlink_metadata().is_ok()) {
                return Ok(false);
            }
            new.iter().try_for_each(|(path, text)| std::fs::File::create_new(path)?.write_all(text.as_bytes()))?;
            Ok::<_, io::Error>(true)
        };
        let mut stem = self.out.join(format!("{}-{}", plan.name, found.seed));
        for copy in 2.. {
            if write(&stem)
                .map_err(|error| format!("cannot save a case in `{}`: {}", self.out.display(), reason(&error)))?
            {
                break;
            }
            stem.set_file_name(format!("{}-{}-{copy}", plan.name, found.seed));
        }
        Ok(stem.with_extension(plan.subject.ending()))
    }
}

fn replay<'p>(plan: &'p Plan, file: &Path) -> Results<'p> {
    let mut results =
        Results { plan, seeds: None, summary: Summary::default(), saved: Vec::new(), error: None, status: 0 };
    let judged = source::read(file)
        .map_err(|error| Setback::Invalid(format!("cannot read it: {}", reason(&error))))
        .and_then(|bytes| {
            let text = String::from_utf8_lossy(&source::decode(bytes.into())).into_owned();
            let trial = campaign::replay(&*plan.subject, &text, &|| INTERRUPTS.load(Ordering::Relaxed) > 0)?;
            match trial.failure {
                Some(failure) if failure.kind == FailureKind::Invalid => Err(Setback::Invalid(failure.message)),
                _ => Ok((trial, text)),
            }
        });
    match judged {
        Ok((trial, text)) => {
            results.summary.tally.add(&trial);
            if let Some(failure) = trial.failure {
                output::print(&format!("{}: {}\n\n", failure.kind.name(), lines(&failure.message, "  ").trim()));
                let found = Found { seed: 0, failure, text: None };
                results.saved.push(Saved::new(plan, &found, &text, Some(file.to_owned())));
                results.summary.found.push(found);
                results.status = 1;
            }
        }
        Err(Setback::Invalid(message)) => {
            (results.error, results.status) = (Some(format!("`{}`: {message}", file.display())), REJECTED);
        }
        Err(Setback::Tool(message)) => (results.error, results.status) = (Some(message), 2),
        Err(Setback::Interrupted) => results.status = INTERRUPTED,
    }
    results
}

/// Each line of a text after a margin, fit for a terminal.
fn lines(text: &str, margin: &str) -> String {
    text.lines().map(|line| format!("{margin}{}\n", printable(line))).collect()
}
