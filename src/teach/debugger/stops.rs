//! Breakpoints and watches, and running to them in either direction.

use std::sync::atomic::Ordering;

use tagc_grammar::core::{Function, Stmt, StmtKind};
use tagc_interpreter::step::Control;

use super::{Answer, Debugger, PAUSE};
use crate::report::terminal::printable;
use crate::teach::rules;
use crate::teach::timeline::Timeline;
use crate::teach::view::{Place, View};

pub(super) enum Stop<'p> {
    /// Before any of these statements runs.
    Before(Vec<&'p Stmt>),
    Rule(&'static str),
    Watch {
        text: String,
        place: Place,
        tag_only: bool,
    },
}

/// What each stop saw before a step, and what it has to say of the last one.
struct Lookout<'s, 'p> {
    stops: &'s [Option<Stop<'p>>],
    seen: Vec<Option<String>>,
    news: Vec<String>,
}

impl<'s, 'p> Lookout<'s, 'p> {
    fn new(stops: &'s [Option<Stop<'p>>], timeline: &Timeline<'p>) -> Self {
        let view = View::new(timeline.program, &timeline.now.state);
        Self { stops, seen: stops.iter().map(|stop| stop.as_ref()?.sight(view)).collect(), news: Vec::new() }
    }

    /// Takes a step, and tells whether to stop after it. `None` after the end.
    fn advance(&mut self, timeline: &mut Timeline<'p>) -> Option<bool> {
        let describes = self.stops.iter().flatten().any(|stop| matches!(stop, Stop::Rule(_)));
        let step = if describes { timeline.advance_described()? } else { timeline.advance().map(|_| None)? };
        let view = View::new(timeline.program, &timeline.now.state);
        self.news.clear();
        for ((number, stop), seen) in (1..).zip(self.stops).zip(&mut self.seen) {
            match (stop, view.state.control()) {
                (Some(Stop::Before(stmts)), &Control::Execute(next))
                    if stmts.iter().any(|&stmt| std::ptr::eq(stmt, next)) =>
                {
                    self.news.push(format!("Breakpoint {number}"));
                }
                (Some(Stop::Rule(name)), _) if step.as_ref().is_some_and(|step| step.uses(name)) => {
                    self.news.push(format!("Breakpoint {number}, {name}"));
                }
                (Some(watch @ Stop::Watch { text, .. }), _) => {
                    let now = watch.sight(view);
                    if let (Some(old), Some(new)) = (&*seen, &now)
                        && old != new
                    {
                        self.news.push(printable(&format!("Watch {number}: {text} was {old}, and is {new}")));
                    }
                    *seen = now;
                }
                _ => {}
            }
        }
        Some(!self.news.is_empty())
    }
}

impl Stop<'_> {
    /// `None` but for a watch on something that exists.
    fn sight(&self, view: View<'_, '_>) -> Option<String> {
        let Self::Watch { place, tag_only, .. } = *self else { return None };
        let tags = Some(view.tags(place).0.join(", ")).filter(|tags| !tags.is_empty())?;
        Some(if tag_only { tags } else { format!("{} @ {tags}", view.value(place)) })
    }
}

/// Whether a statement does something that the source shows.
fn is_written(stmt: &Stmt) -> bool {
    !matches!(stmt.kind, StmtKind::Seq(_) | StmtKind::Label(_) | StmtKind::Join(_) | StmtKind::End(_))
}

/// In the order of the source.
fn statements(function: &Function) -> Vec<&Stmt> {
    let (mut all, mut open) = (Vec::new(), vec![&function.body]);
    while let Some(stmt) = open.pop() {
        all.extend(is_written(stmt).then_some(stmt));
        match &stmt.kind {
            StmtKind::Seq(stmts) => open.extend(stmts.iter().rev()),
            StmtKind::If(branch) => open.extend([&branch.otherwise, &branch.then]),
            StmtKind::Loop(repeat) => open.extend([&repeat.next, &repeat.body]),
            StmtKind::Switch(switch) => open.push(&switch.body),
            _ => {}
        }
    }
    all
}

impl<'p> Debugger<'p> {
    /// Runs to a stop, to the end, or to where `arrived` says.
    pub(super) fn go_on(&mut self, mut arrived: impl FnMut(View<'_, 'p>) -> bool) -> String {
        let mut lookout = Lookout::new(&self.stops, &self.timeline);
        while lookout.advance(&mut self.timeline) == Some(false) && !PAUSE.load(Ordering::Relaxed) {
            if arrived(View::new(self.timeline.program, &self.timeline.now.state)) {
                break;
            }
        }
        let news = lookout.news;
        self.announce(&news)
    }

    pub(super) fn go_back(&mut self) -> String {
        let mut lookout = Lookout::new(&self.stops, &self.timeline);
        let hit = self.timeline.search_back(self.timeline.now.steps.saturating_sub(1), 1, |timeline, jumped| {
            if jumped {
                lookout = Lookout::new(&self.stops, timeline);
            }
            lookout.advance(timeline) == Some(true)
        });
        let Some(hit) = hit else {
            self.timeline.go_to(0);
            self.run_until(|this| this.view().frames().next().is_some());
            return "Back at the start.\n".to_owned() + &self.arrival();
        };
        self.timeline.go_to(hit - 1);
        let mut lookout = Lookout::new(&self.stops, &self.timeline);
        lookout.advance(&mut self.timeline);
        let news = lookout.news;
        self.announce(&news)
    }

    fn announce(&mut self, news: &[String]) -> String {
        // At a line or function, the step before it is of no interest.
        let about_a_step = news.iter().any(|line| line.contains([',', ':']));
        let step = if about_a_step { self.last_step() } else { String::new() };
        news.iter().map(|line| format!("{line}\n")).collect::<String>() + &step + &self.arrival()
    }

    pub(super) fn next(&mut self, count: usize) -> String {
        let place = |view: View<'_, 'p>| {
            let (depth, activation) = view.frames().next()?;
            Some((depth, view.program.sources.location(view.position(depth, activation))?.line))
        };
        let (mut from, mut left) = (place(self.view()), count);
        self.go_on(|view| {
            if matches!(view.state.control(), Control::Execute(stmt) if is_written(stmt))
                && let Some(here) = place(view).filter(|here| here.0 + 1 == view.state.depth())
                && from.is_none_or(|from| here.0 <= from.0 && here != from)
            {
                (from, left) = (Some(here), left - 1);
            }
            left == 0
        })
    }

    pub(super) fn finish(&mut self) -> String {
        let depth = self.view().frames().next().map_or(0, |(depth, _)| depth);
        self.go_on(|view| view.state.depth() <= depth && view.frames().next().is_some())
    }

    pub(super) fn add_breakpoint(&mut self, operand: &str) -> Answer {
        let program = self.timeline.program;
        let functions = || program.core.functions.iter().filter(|function| !function.library);
        let (file, line) = operand.rsplit_once(':').map_or((None, operand), |(file, line)| (Some(file), line));
        let named: Vec<_> =
            functions().filter(|function| function.name == operand).map(|function| &function.body).collect();
        let (stop, place) = if let Ok(line) = line.parse::<u32>() {
            let view = self.view();
            let current = view
                .frames()
                .next()
                .and_then(|(_, activation)| program.sources.location(activation.at))
                .map(|at| at.file);
            let file = file.or(current).unwrap_or(&program.core.units[0].file);
            let located =
                functions().flat_map(statements).filter_map(|stmt| Some((program.sources.location(stmt.span)?, stmt)));
            let later = located.filter(|(at, _)| std::path::Path::new(at.file).ends_with(file) && at.line >= line);
            let (at, stmt) = later
                .min_by_key(|(at, _)| at.line)
                .ok_or_else(|| format!("`{file}` has no code from line {line} on"))?;
            (Stop::Before(vec![stmt]), format!("{}:{}", at.file, at.line))
        } else if !named.is_empty() {
            (Stop::Before(named), operand.to_owned())
        } else {
            let name = rules::known_name(operand)
                .map_err(|error| format!("expected a line, a function or a rule: {error}"))?;
            (Stop::Rule(name), name.to_owned())
        };
        self.stops.push(Some(stop));
        Ok(printable(&format!("Breakpoint {} at {place}", self.stops.len())) + "\n")
    }

    pub(super) fn add_watch(&mut self, operand: &str) -> Answer {
        let (tag_only, text) = operand.strip_prefix("tag ").map_or((false, operand), |text| (true, text.trim()));
        self.stops.push(Some(Stop::Watch { text: text.to_owned(), place: self.view().place(text)?, tag_only }));
        Ok(printable(&format!("Watch {} on {}{text}", self.stops.len(), if tag_only { "the tag of " } else { "" }))
            + "\n")
    }

    pub(super) fn delete(&mut self, operand: &str) -> Answer {
        if operand.is_empty() {
            self.stops.fill_with(|| None);
            return Ok(String::new());
        }
        let stop = operand.parse::<usize>().ok().and_then(|number| self.stops.get_mut(number.checked_sub(1)?)?.take());
        stop.map(|_| String::new()).ok_or_else(|| format!("there is no breakpoint or watch {operand}"))
    }
}
