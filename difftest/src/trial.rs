//! What became of one program, and of many.

use std::collections::{BTreeMap, BTreeSet};

use tagc_checkers::finding::Finding;
use tagc_interpreter::machine::{Ending, Why};

/// What the checker said.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Accepted,
    Rejected,
    /// The subject has no checker, or an outside one gave no answer.
    Undecided,
}

/// How the run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ran {
    Clean,
    /// By what the checker is meant to rule out.
    Stopped,
    /// By an error that is no business of the checker's.
    Other,
}

/// The kinds of rule that are counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Group {
    /// A typing rule that an accepted program needs.
    Typing,
    /// The rule of a checker's finding.
    Rejection,
    /// A rule of the semantics that fired.
    Step,
    /// The rule that ended a run.
    Stop,
    /// A difference between two memory models, after which runs are not compared.
    Divergence,
}

#[derive(Clone, Debug)]
pub struct Trial {
    /// `None` if it did not get so far.
    pub cell: Option<(Verdict, Ran)>,
    pub rules: BTreeSet<(Group, &'static str)>,
    pub failure: Option<Failure>,
}

#[derive(Clone, Debug)]
pub struct Failure {
    pub kind: FailureKind,
    pub message: String,
    /// Other files that it takes to see it, each with its ending.
    pub companions: Vec<(&'static str, String)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FailureKind {
    /// The checker accepts the program, and it is stopped.
    Unsound,
    /// Two ways to run it differ.
    Disagreement,
    /// It does not compile, or does what no generated program may.
    Invalid,
    Panic,
}

impl FailureKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Unsound => "unsound",
            Self::Disagreement => "disagreement",
            Self::Invalid => "invalid",
            Self::Panic => "panic",
        }
    }
}

/// Why a program was not judged.
#[derive(Clone, Debug)]
pub enum Setback {
    Invalid(String),
    /// A program or a folder that all trials need cannot be used.
    Tool(String),
    Interrupted,
}

/// The words of an error, without its number.
pub fn reason(error: &std::io::Error) -> String {
    error.to_string().split(" (os error").next().unwrap_or_default().to_owned()
}

impl Ran {
    pub(crate) fn of(ending: &Ending) -> Self {
        match ending {
            Ending::Exit(_) => Self::Clean,
            Ending::Stopped(stopped) if matches!(stopped.why, Why::Failstop { .. }) => Self::Stopped,
            Ending::Stopped(_) => Self::Other,
        }
    }
}

impl Trial {
    pub(crate) fn new(verdict: Verdict, ran: Ran) -> Self {
        Self { cell: Some((verdict, ran)), rules: BTreeSet::new(), failure: None }
    }

    pub(crate) fn broken(kind: FailureKind, message: String) -> Self {
        Self { cell: None, rules: BTreeSet::new(), failure: Some(Failure { kind, message, companions: Vec::new() }) }
    }

    /// For one of our own checkers, which found these.
    pub(crate) fn checked(findings: &[Finding], ran: Ran) -> Self {
        let verdict = if findings.is_empty() { Verdict::Accepted } else { Verdict::Rejected };
        let rules = findings.iter().map(|finding| (Group::Rejection, finding.rule)).collect();
        Self { rules, ..Self::new(verdict, ran) }
    }

    pub(crate) fn note_stop(&mut self, ending: &Ending) {
        if let Ending::Stopped(stopped) = ending
            && let Why::Failstop { rule, .. } = &stopped.why
        {
            self.rules.insert((Group::Stop, rule.point.name()));
        }
    }

    pub(crate) fn is_unsound(&self) -> bool {
        self.cell == Some((Verdict::Accepted, Ran::Stopped))
    }

    /// The first failure is the one that counts.
    pub(crate) fn fail(&mut self, kind: FailureKind, message: String) -> &mut Failure {
        self.failure.get_or_insert(Failure { kind, message, companions: Vec::new() })
    }
}

/// The sum of some trials.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub programs: u64,
    cells: [[u64; 3]; 3],
    /// In how many programs each rule had a part.
    pub rules: BTreeMap<(Group, &'static str), u64>,
    pub failures: BTreeMap<FailureKind, u64>,
}

impl Tally {
    pub fn add(&mut self, trial: &Trial) {
        self.programs += 1;
        if let Some((verdict, ran)) = trial.cell {
            self.cells[verdict as usize][ran as usize] += 1;
        }
        trial.rules.iter().for_each(|&rule| *self.rules.entry(rule).or_default() += 1);
        trial.failure.iter().for_each(|failure| *self.failures.entry(failure.kind).or_default() += 1);
    }

    /// By [`Ran`].
    pub fn row(&self, verdict: Verdict) -> [u64; 3] {
        self.cells[verdict as usize]
    }

    pub fn column(&self, ran: Ran) -> u64 {
        self.cells.iter().map(|row| row[ran as usize]).sum()
    }
}
