//! The debugger: one command in, its answer out.

mod inspect;
mod stops;

use std::sync::atomic::Ordering;

use tagc_grammar::suggest;

use super::timeline::Timeline;
use super::view::View;
use crate::report::terminal::printable;
use stops::Stop;

type Answer = Result<String, String>;

/// Each with its short forms, its operands and its purpose.
pub(crate) const COMMANDS: &[(&str, &[&str], &str, &str)] = &[
    ("step", &["s"], "[N]", "apply the next N rules"),
    ("back", &["reverse-step", "rs"], "[N]", "undo N steps"),
    ("next", &["n"], "[N]", "go on to the next line, without stopping in calls"),
    ("finish", &[], "", "go on until this function has returned"),
    ("continue", &["c", "run", "r"], "", "go on to a breakpoint, a change of what is watched, or the end"),
    ("reverse-continue", &["rc"], "", "go back to one"),
    ("goto", &[], "STEP", "go to just after the step with this number"),
    (
        "break",
        &["b"],
        "[FILE:]LINE | FUNCTION | RULE",
        "stop there, or after a step that uses the rule or control point",
    ),
    ("watch", &["w"], "[tag] X", "stop when the value or the tag of X changes; with `tag`, only the tag"),
    ("delete", &["d"], "[N]", "remove that breakpoint or watch, or all"),
    ("print", &["p"], "[X]", "show X with its tags, such as n, *p, a[2] or p->next; without X, every local"),
    ("why", &[], "X", "show the step that gave X its tag"),
    ("memory", &["x"], "[X | ADDRESS] [BYTES]", "show bytes with their tags; without X, list the objects"),
    ("pc", &[], "", "show the PC tag"),
    ("backtrace", &["bt", "where"], "", "show the call stack"),
    ("continuation", &["k"], "", "show what this function has left to do"),
    ("list", &["l"], "", "show the source around this line"),
    ("help", &["h", "?"], "", "show this list; an empty line repeats the last move"),
    ("quit", &["q", "exit"], "", "leave"),
];

/// Set by Ctrl-C, to get back to the prompt.
pub(crate) static PAUSE: std::sync::atomic::AtomicBool = std::sync::atomic::AtomicBool::new(false);

pub(crate) struct Debugger<'p> {
    pub timeline: Timeline<'p>,
    /// By their numbers less one; `None` once deleted.
    stops: Vec<Option<Stop<'p>>>,
    last_move: String,
}

impl<'p> Debugger<'p> {
    /// Goes to the start of the user's code, and gives the greeting.
    pub fn new(timeline: Timeline<'p>) -> (Self, String) {
        let mut this = Self { timeline, stops: Vec::new(), last_move: String::new() };
        this.run_until(|this| this.view().frames().next().is_some());
        let greeting = this.arrival() + "Type `help` for the commands.\n";
        (this, greeting)
    }

    /// `None` for `quit`.
    pub fn execute(&mut self, line: &str) -> Option<Answer> {
        let line = if line.trim().is_empty() { self.last_move.clone() } else { line.trim().to_owned() };
        let (word, operand) =
            line.split_once(char::is_whitespace).map_or((line.as_str(), ""), |(word, rest)| (word, rest.trim()));
        let command = COMMANDS.iter().position(|(name, short, ..)| *name == word || short.contains(&word));
        self.last_move = if command.is_some_and(|index| index < 6) { line.clone() } else { String::new() };
        PAUSE.store(false, Ordering::Relaxed);
        Some(match command.map_or(word, |index| COMMANDS[index].0) {
            "" => Ok(String::new()),
            "step" => count(operand).map(|count| self.step(count)),
            "back" => count(operand).map(|count| self.back(count)),
            "next" => count(operand).map(|count| self.next(count)),
            "finish" => Ok(self.finish()),
            "continue" => Ok(self.go_on(|_| false)),
            "reverse-continue" => Ok(self.go_back()),
            "goto" => operand.parse().map(|step| self.go_to(step)).map_err(|_| "expected a step's number".to_owned()),
            "break" => self.add_breakpoint(operand),
            "watch" => self.add_watch(operand),
            "delete" => self.delete(operand),
            "print" => self.print(operand),
            "why" => self.why(operand),
            "memory" => self.memory(operand),
            "pc" => Ok(self.pc()),
            "backtrace" => Ok(self.backtrace()),
            "continuation" => Ok(self.continuation()),
            "list" => Ok(self.list()),
            "help" => Ok(COMMANDS
                .iter()
                .map(|(name, _, operands, purpose)| format!("{:<40} {purpose}\n", format!("{name} {operands}")))
                .collect()),
            "quit" => return None,
            _ => Err(match suggest::closest(word, COMMANDS.iter().map(|command| command.0)) {
                Some(other) => format!("there is no command `{word}`; did you mean `{other}`?"),
                None => format!("there is no command `{word}`; `help` lists them"),
            }),
        })
    }

    /// What may follow a command: the names of variables, functions and rules.
    pub fn vocabulary(&self) -> Vec<String> {
        let (view, core) = (self.view(), &self.timeline.program.core);
        let locals =
            view.frames().take(1).flat_map(|(depth, activation)| view.locals(depth, activation)).map(|local| local.0);
        let globals = core.globals.iter().filter(|global| global.shape.is_some()).map(|global| global.name.as_str());
        let functions =
            core.functions.iter().filter(|function| !function.library).map(|function| function.name.as_str());
        let rules = tagc_interpreter::step::Rule::ALL.iter().map(|rule| rule.name());
        let points = tagc_interpreter::policy::ControlPoint::ALL.iter().map(|point| point.name());
        locals.chain(globals).chain(functions).chain(rules).chain(points).map(str::to_owned).collect()
    }

    fn view(&self) -> View<'_, 'p> {
        View::new(self.timeline.program, &self.timeline.now.state)
    }

    fn run_until(&mut self, mut arrived: impl FnMut(&Self) -> bool) {
        while !arrived(self) && self.timeline.now.ending.is_none() && !PAUSE.load(Ordering::Relaxed) {
            self.timeline.advance();
        }
    }

    fn step(&mut self, count: usize) -> String {
        let mut text = String::new();
        for _ in (0..count).take_while(|_| !PAUSE.load(Ordering::Relaxed)) {
            let Some(step) = self.timeline.next_step() else { break };
            text += &(step.line(self.timeline.program) + "\n");
        }
        text + &self.ending().unwrap_or_default()
    }

    fn back(&mut self, count: usize) -> String {
        self.timeline.back(count);
        self.last_step() + &self.arrival()
    }

    fn go_to(&mut self, step: u64) -> String {
        self.timeline.go_to(step.min(self.timeline.now.steps));
        self.run_until(|this| this.timeline.now.steps >= step);
        self.last_step() + &self.arrival()
    }

    /// The step that led here, if it is one to show.
    fn last_step(&mut self) -> String {
        let step = self.timeline.step_at(self.timeline.now.steps);
        step.map(|step| step.line(self.timeline.program) + "\n").unwrap_or_default()
    }

    fn ending(&mut self) -> Option<String> {
        let report = self.timeline.report()?;
        Some(match report.outcome() {
            crate::Outcome::Exit => format!("{report}The program has exited with status {}.\n", report.status()),
            _ => format!("{report}The run has ended; you can still look around, and go back.\n"),
        })
    }

    /// Where the program stands.
    fn arrival(&mut self) -> String {
        self.ending().unwrap_or_else(|| {
            let view = self.view();
            let Some((depth, activation)) = view.frames().next() else {
                return "None of your functions is running.\n".to_owned();
            };
            let Some(at) = crate::Position::new(&view.program.sources, view.position(depth, activation)) else {
                return String::new();
            };
            let heading = printable(&format!("{} at {}:{}", activation.function.name, at.file, at.line));
            format!("{heading}\n{:>6} | {}\n", at.line, printable(at.text()))
        })
    }
}

fn count(operand: &str) -> Result<usize, String> {
    if operand.is_empty() {
        Ok(1)
    } else {
        operand.parse().ok().filter(|&count| count > 0).ok_or_else(|| "expected a count from 1".to_owned())
    }
}
