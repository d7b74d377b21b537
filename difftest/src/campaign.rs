//! Judges the programs of a range of seeds on several threads.
//!
//! The results are taken in the order of their seeds, so they do not depend on the number of threads.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, Once, mpsc};

use tagc_grammar::stack;

use crate::subjects::Subject;
use crate::trial::{Failure, FailureKind, Group, Setback, Tally, Trial, Verdict};
use crate::workbench::Workbench;

/// How far the threads may run ahead while a case is being shrunk.
const BACKLOG: usize = 4096;

pub struct Campaign<'c> {
    pub subject: &'c dyn Subject,
    pub seeds: Range<u64>,
    pub threads: usize,
    /// How many failures of each kind are shrunk and kept.
    pub most_cases: u64,
    /// At 1 no further seed is started. At 2 shrinking stops as well.
    pub interrupts: &'c AtomicUsize,
}

/// A seed whose program failed.
#[derive(Clone, Debug)]
pub struct Found {
    pub seed: u64,
    pub failure: Failure,
    /// The shrunk program, if it is one of those that are kept. Then `failure` is about it.
    pub text: Option<String>,
}

#[derive(Debug, Default)]
pub struct Summary {
    pub tally: Tally,
    pub found: Vec<Found>,
    /// The first seed that was not judged, if there is one.
    pub unfinished: Option<u64>,
    /// Why the campaign could not go on.
    pub error: Option<String>,
}

impl Campaign<'_> {
    /// `watch` is told of each program, with what was found in it.
    pub fn run(&self, watch: &mut dyn FnMut(&Tally, Option<&Found>)) -> Summary {
        keep_freed_memory();
        let (seeds, given_up) = (Mutex::new(self.seeds.clone()), AtomicBool::new(false));
        let is_over = || self.interrupts.load(Ordering::Relaxed) > 0 || given_up.load(Ordering::Relaxed);
        let next = || seeds.lock().ok().filter(|_| !is_over())?.next();
        let (sender, receiver) = mpsc::sync_channel(BACKLOG);
        std::thread::scope(|scope| {
            for sender in vec![sender; self.threads] {
                scope.spawn(|| {
                    let sender = sender;
                    stack::with_room(|| {
                        let mut bench = Workbench::new(&is_over);
                        while let Some(seed) = next() {
                            let trial =
                                bench.as_mut().map_err(|it| it.clone()).and_then(|bench| self.trial(bench, seed));
                            given_up.fetch_or(trial.is_err(), Ordering::Relaxed);
                            // Only a panic ends the receiver early, and the scope passes that on.
                            given_up.fetch_or(sender.send((seed, trial)).is_err(), Ordering::Relaxed);
                        }
                    });
                });
            }
            stack::with_room(|| self.gather(receiver, watch))
        })
    }

    fn trial(&self, bench: &mut Workbench<'_>, seed: u64) -> Result<Trial, Setback> {
        guarded(bench, |bench| {
            let case = self.subject.generate(seed);
            let mut trial = self.subject.judge(bench, &case.text())?;
            if let Some((Verdict::Accepted, _)) = trial.cell {
                trial.rules.extend(case.rules().into_iter().map(|rule| (Group::Typing, rule)));
            }
            Ok(trial)
        })
    }

    fn gather(
        &self,
        results: mpsc::Receiver<(u64, Result<Trial, Setback>)>,
        watch: &mut dyn FnMut(&Tally, Option<&Found>),
    ) -> Summary {
        let (mut summary, mut early, mut due) = (Summary::default(), BTreeMap::new(), self.seeds.start);
        for (seed, result) in results {
            match result {
                Ok(trial) => _ = early.insert(seed, trial),
                Err(Setback::Tool(message)) => _ = summary.error.get_or_insert(message),
                Err(_) => {}
            }
            while let Some(trial) = early.remove(&due) {
                self.record(&mut summary, due, trial, watch);
                due += 1;
            }
        }
        // After a gap only the failures count, so that the rest can be run again without counting anything else twice.
        for (seed, trial) in early.into_iter().filter(|(_, trial)| trial.failure.is_some()) {
            self.record(&mut summary, seed, trial, watch);
        }
        Summary { unfinished: Some(due).filter(|&due| due < self.seeds.end), ..summary }
    }

    fn record(&self, summary: &mut Summary, seed: u64, trial: Trial, watch: &mut dyn FnMut(&Tally, Option<&Found>)) {
        summary.tally.add(&trial);
        let found = trial.failure.map(|failure| match summary.tally.failures[&failure.kind] <= self.most_cases {
            true => self.shrunk(seed, failure),
            false => Found { seed, failure: Failure { companions: Vec::new(), ..failure }, text: None },
        });
        watch(&summary.tally, found.as_ref());
        summary.found.extend(found);
    }

    fn shrunk(&self, seed: u64, mut failure: Failure) -> Found {
        let is_over = || self.interrupts.load(Ordering::Relaxed) > 1;
        let text = caught(|| {
            let (case, mut bench) = (self.subject.generate(seed), Workbench::new(&is_over).ok());
            case.shrunk(&mut |text| {
                // Any edit can make a program invalid, so one that is stays as it is.
                let bench = bench.as_mut().filter(|_| failure.kind != FailureKind::Invalid && !is_over());
                let trial = bench.and_then(|bench| guarded(bench, |bench| self.subject.judge(bench, text)).ok());
                let same = trial.and_then(|trial| trial.failure).filter(|other| other.kind == failure.kind);
                same.map(|smaller| failure = smaller).is_some()
            })
        });
        Found { seed, failure, text: text.ok() }
    }
}

/// Each run frees a megabyte or two. glibc would give that back to the kernel and fault it in again, which takes as long
/// as the run, unless it has seen a larger block freed.
fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(24 << 20)));
}

/// Judges one program. An invalid one is a failure, not a setback.
pub fn replay(subject: &dyn Subject, text: &str, is_interrupted: &dyn Fn() -> bool) -> Result<Trial, Setback> {
    stack::with_room(|| guarded(&mut Workbench::new(is_interrupted)?, |bench| subject.judge(bench, text)))
}

/// Makes a failure of a panic, and of an invalid program.
fn guarded(
    bench: &mut Workbench<'_>,
    judge: impl FnOnce(&mut Workbench<'_>) -> Result<Trial, Setback>,
) -> Result<Trial, Setback> {
    bench.clear();
    match caught(|| judge(bench)) {
        Ok(Err(Setback::Invalid(message))) => Ok(Trial::broken(FailureKind::Invalid, message)),
        Ok(result) => result,
        Err(message) => {
            bench.recover();
            Ok(Trial::broken(FailureKind::Panic, message))
        }
    }
}

/// Gives the message of a panic, and does not print it: shrinking would do so hundreds of times.
fn caught<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    thread_local! {
        /// It is `Some` while this thread is inside `caught`.
        static MESSAGE: RefCell<Option<String>> = const { RefCell::new(None) };
    }
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            MESSAGE.with_borrow_mut(|message| match message {
                Some(message) => *message = panic.to_string().replace('\n', " "),
                None => usual(panic),
            });
        }));
    });
    let outer = MESSAGE.replace(Some(String::new()));
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    let message = MESSAGE.replace(outer);
    result.map_err(|_| message.unwrap_or_default())
}
