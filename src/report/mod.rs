//! How a run ended, in a form that needs neither the program nor its files.

pub(crate) mod effects;
pub(crate) mod findings;
pub(crate) mod json;
mod sarif;
pub(crate) mod terminal;

use std::fmt;

use tagc_grammar::diagnostic::Diagnostic;
use tagc_grammar::source::{Excerpt, SourceMap};
use tagc_grammar::span::Span;
use tagc_interpreter::host::Finished;
use tagc_interpreter::machine::{Ending, Why};

use crate::Program;

/// The exit status after Ctrl-C, as shells have it.
pub(crate) const INTERRUPTED: u8 = 130;

/// The kinds of ending.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// The program ended by itself.
    Exit,
    /// It does not compile or link, or a setting is wrong: nothing was run. Or a policy script has run into an error.
    Rejected,
    /// A policy stopped it.
    Failstop,
    /// It did something that the machine cannot do, such as dividing by zero.
    Fault,
    /// It ran out of steps or of stack.
    Limit,
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Exit => "exit",
            Self::Rejected => "rejected",
            Self::Failstop => "failstop",
            Self::Fault => "fault",
            Self::Limit => "limit",
        })
    }
}

/// A place in the user's files.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Position {
    /// As it was named to tagc, or by a line marker.
    pub file: String,
    /// From 1.
    pub line: u32,
    /// From 1, in characters.
    pub column: u32,
    excerpt: Excerpt,
}

/// A remark, which may be about a place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// Its text.
    pub message: String,
    /// The place.
    pub position: Option<Position>,
}

/// An entry of the call stack.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// The function's name.
    pub function: String,
    /// Where it stands. A function of the C library has no position.
    pub position: Option<Position>,
    /// How many calls in a row stand at this very place: 1, except in a recursion.
    pub times: usize,
}

/// How a run ended, and why. Its `Display` is the terminal report, without colours.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Report(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    outcome: Outcome,
    status: u8,
    failstop: Option<Failstop>,
    /// Empty after an exit.
    headline: Note,
    attempt: Option<String>,
    notes: Vec<Note>,
    backtrace: Vec<Frame>,
    stdout: Vec<u8>,
    stderr: Vec<u8>,
    /// With `--keep-going`: every violation, this one first, and then how the run ended.
    violations: Vec<Report>,
    afterwards: Option<Report>,
    /// Under the policy of that name.
    effects: Option<effects::Effects>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Failstop {
    policy: String,
    rule: &'static str,
    /// The rule with its input tags.
    call: String,
}

impl Position {
    /// The whole line.
    pub(crate) fn text(&self) -> &str {
        &self.excerpt.text
    }

    /// `None` for a span that is nowhere, or inside the C library.
    pub(crate) fn new(sources: &SourceMap, span: Span) -> Option<Self> {
        let at = sources.location(span).filter(|_| !sources.is_library(span))?;
        Some(Self { file: at.file.to_owned(), line: at.line, column: at.column, excerpt: sources.excerpt(span)? })
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

impl Note {
    pub(crate) fn new(sources: &SourceMap, span: Span, message: String) -> Self {
        Self { message, position: Position::new(sources, span) }
    }
}

impl Report {
    /// The kind of ending.
    pub fn outcome(&self) -> Outcome {
        self.0.outcome
    }

    /// The exit status of `tagc run`: the program's own, or 85 to 88 for the other outcomes.
    pub fn status(&self) -> u8 {
        self.0.status
    }

    /// The policy that stopped the run.
    pub fn policy(&self) -> Option<&str> {
        self.0.failstop.as_ref().map(|failstop| failstop.policy.as_str())
    }

    /// The control point at which it did, such as `StoreT`.
    pub fn rule(&self) -> Option<&str> {
        self.0.failstop.as_ref().map(|failstop| failstop.rule)
    }

    /// What went wrong, in a line. The wording may change between releases.
    pub fn message(&self) -> Option<&str> {
        (self.0.outcome != Outcome::Exit).then_some(&self.0.headline.message)
    }

    /// The innermost place in the user's own source at which it went wrong.
    pub fn position(&self) -> Option<&Position> {
        self.0.headline.position.as_ref()
    }

    /// Further remarks, such as where an object was allocated and freed.
    pub fn notes(&self) -> &[Note] {
        &self.0.notes
    }

    /// The call stack, the innermost first.
    pub fn backtrace(&self) -> &[Frame] {
        &self.0.backtrace
    }

    /// What the program wrote to standard output, if [`Run::capture`](crate::Run::capture) was used.
    pub fn stdout(&self) -> &[u8] {
        &self.0.stdout
    }

    /// What the program wrote to standard error, if [`Run::capture`](crate::Run::capture) was used.
    pub fn stderr(&self) -> &[u8] {
        &self.0.stderr
    }

    /// After [`Run::keep_going`](crate::Run::keep_going): each violation that differs from the others in policy, rule
    /// or position, in the order found.
    pub fn violations(&self) -> &[Report] {
        &self.0.violations
    }

    /// The report of a run that ended in this way after it had gone on from these violations.
    pub(crate) fn after(mut self, violations: Vec<Self>) -> Self {
        let Some(mut first) = violations.first().cloned() else { return self };
        (first.0.stdout, first.0.stderr) = (std::mem::take(&mut self.0.stdout), std::mem::take(&mut self.0.stderr));
        (first.0.violations, first.0.afterwards) = (violations, Some(self));
        first
    }

    fn new(outcome: Outcome, status: u8, headline: Note) -> Self {
        let (failstop, attempt, notes, backtrace, stdout, stderr, violations, afterwards) = Default::default();
        Self(Box::new(Details {
            outcome,
            status,
            failstop,
            headline,
            attempt,
            notes,
            backtrace,
            stdout,
            stderr,
            violations,
            afterwards,
            effects: None,
        }))
    }

    /// How the evaluation of a term of a calculus ended.
    pub(crate) fn of_term(outcome: Outcome, headline: Note) -> Self {
        let statuses = [(Outcome::Rejected, 85), (Outcome::Failstop, 86), (Outcome::Fault, 87), (Outcome::Limit, 88)];
        Self::new(outcome, statuses.iter().find(|entry| entry.0 == outcome).map_or(0, |entry| entry.1), headline)
    }

    pub(crate) fn rejected(sources: &SourceMap, error: &Diagnostic) -> Self {
        let mut report = Self::new(Outcome::Rejected, 85, Note::new(sources, error.span, error.message.clone()));
        report.0.notes = error.notes.iter().map(|(span, text)| Note::new(sources, *span, text.clone())).collect();
        // A clash with a standard header is shown at the user's side of it.
        if let Some(at) = sources.location(error.span).filter(|_| sources.is_library(error.span)) {
            let details = &mut *report.0;
            details.headline.message = format!("in tagc's own `{}`, line {}: {}", at.file, at.line, error.message);
            if let Some(users) = details.notes.iter_mut().find(|note| note.position.is_some()) {
                users.message = format!("this clashes with `{}`: {}", at.file, users.message);
                std::mem::swap(users, &mut details.headline);
            }
        }
        report
    }

    pub(crate) fn of_run(program: &Program, ending: Ending, finished: Finished) -> Self {
        let note = |span, message| Note::new(&program.sources, span, message);
        let mut report = match ending {
            Ending::Exit(status) => Self::new(Outcome::Exit, status, note(Span::default(), String::new())),
            Ending::Stopped(stopped) => {
                let (outcome, status, failstop) = match stopped.why {
                    Why::Failstop { policy, rule } => (
                        Outcome::Failstop,
                        86,
                        Some(Failstop { policy, rule: rule.point.name(), call: rule.to_string() }),
                    ),
                    Why::BrokenPolicy => (Outcome::Rejected, 85, None),
                    Why::Fault => (Outcome::Fault, 87, None),
                    Why::Limit => (Outcome::Limit, 88, None),
                    Why::Interrupted => (Outcome::Limit, INTERRUPTED, None),
                };
                let mut report = Self::new(outcome, status, note(stopped.span, stopped.message));
                (report.0.failstop, report.0.attempt) = (failstop, stopped.attempt);
                report.0.notes = stopped.notes.into_iter().map(|(span, message)| note(span, message)).collect();
                report.0.backtrace.extend(stopped.backtrace.iter().map(|caller| Frame {
                    function: program.core.function(caller.function).name.clone(),
                    position: Position::new(&program.sources, caller.span),
                    times: caller.times,
                }));
                report
            }
        };
        report.0.notes.extend(finished.notes.into_iter().map(|message| note(Span::default(), message)));
        (report.0.stdout, report.0.stderr) = (finished.stdout, finished.stderr);
        report
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&terminal::report(self, false))
    }
}

impl std::error::Error for Report {}
