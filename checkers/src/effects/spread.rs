//! Carries each effect from the function that has it up to all that call it, with their arguments put in.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use tagc_grammar::span::Span;

use super::describe::{Describer, View};
use super::graph::*;
use super::term::Term;
use super::term::names::*;
use crate::finding::Step;

/// A function with more effects of one kind than this has `Top` in the rest.
const MOST_OF_A_KIND: usize = 256;
const MOST_STREAMS: usize = 8;
/// Of a longer chain of calls only the two ends are told.
const LONGEST_CHAIN: usize = 64;

/// An effect of one function.
#[derive(Clone, Copy)]
pub(super) struct Fact {
    routine: RoutineId,
    term: usize,
    /// Where it takes place.
    pub origin: Span,
    cause: Cause,
    /// The length of its chain.
    depth: usize,
}

#[derive(Clone, Copy)]
enum Cause {
    Act(usize),
    Unresolved(CallId),
    /// The fact of a callee. There is no call if the caller is [`ANY_FUNCTION`].
    Callee(usize, Option<CallId>),
}

#[derive(Default)]
pub(super) struct Effects {
    facts: Vec<Fact>,
    /// By function, those with the shortest chains first.
    of: Vec<Vec<usize>>,
    terms: Vec<Term>,
}

struct Traits {
    kind: usize,
    is_dependent: bool,
    /// Whether each place that has it is kept apart, for a finding of its own.
    has_place: bool,
}

struct Spreader<'d, 'g, 'u> {
    describer: &'d mut Describer<'g, 'u>,
    effects: Effects,
    numbers: FxHashMap<Term, usize>,
    traits: Vec<Traits>,
    kinds: FxHashMap<String, usize>,
    known: FxHashSet<(RoutineId, usize, Span)>,
    counts: FxHashMap<(RoutineId, usize), usize>,
    waiting: VecDeque<usize>,
}

pub(super) fn spread(describer: &mut Describer<'_, '_>) -> Effects {
    let (graph, points) = (describer.graph, describer.points);
    let effects = Effects { of: vec![Vec::new(); graph.routines.len()], ..Effects::default() };
    let (numbers, traits, kinds, known, counts, waiting) = Default::default();
    let mut spreader = Spreader { describer, effects, numbers, traits, kinds, known, counts, waiting };
    let mut callers = vec![Vec::new(); graph.routines.len()];
    for (id, routine) in graph.routines.iter().enumerate() {
        for (index, act) in routine.acts.iter().enumerate() {
            let term = spreader.describer.recipe(act.recipe, Some(id));
            spreader.add_term(id, term, act.span, Cause::Act(index));
        }
    }
    for (id, call) in graph.calls.iter().enumerate() {
        points.targets[id].iter().for_each(|&callee| callers[callee].push(Some(id)));
        if graph.fixed_address(call.callee).is_none_or(|it| it.object == ESCAPED) {
            spreader.call_through_pointer(id, call);
        }
    }
    points.escaped_routines.iter().for_each(|&callee| callers[callee].push(None));
    // An effect that is the same through every call need reach each caller only once.
    let mut first_calls = callers.clone();
    first_calls.iter_mut().for_each(|calls| calls.dedup_by_key(|call| call.map(|id| graph.calls[id].caller)));
    while let Some(id) = spreader.waiting.pop_front() {
        let fact = spreader.effects.facts[id];
        let varies = spreader.traits[fact.term].is_dependent || fact.origin == Span::default();
        let calls = if varies { &callers } else { &first_calls };
        calls[fact.routine].iter().for_each(|&call| spreader.pass_up(id, call));
    }
    spreader.effects
}

impl Spreader<'_, '_, '_> {
    fn call_through_pointer(&mut self, id: CallId, call: &Call) {
        let (graph, points) = (self.describer.graph, self.describer.points);
        let callee = self.describer.callee(call.callee, View::Open(call.caller, call.state));
        self.add_term(call.caller, Term::plain(CALL, [callee]), call.span, Cause::Unresolved(id));
        let is_own = graph.own_calls.contains(&id);
        let is_foreign =
            graph.has_foreign_code && points.is_unknown(call.callee) && !(is_own && call.callee == ANYTHING);
        if is_foreign || graph.forges && points.targets[id].is_empty() && !is_own {
            let effect = Term::plain(UNKNOWN, [Term::text(b"a function behind a pointer")]);
            self.add_term(call.caller, effect, call.span, Cause::Unresolved(id));
        }
    }

    fn pass_up(&mut self, id: usize, through: Option<CallId>) {
        let (fact, graph) = (self.effects.facts[id], self.describer.graph);
        let call = through.map(|call| &graph.calls[call]);
        let (caller, cause) = (call.map_or(ANY_FUNCTION, |call| call.caller), Cause::Callee(id, through));
        // A stand-in is nowhere in the source.
        let origin = call.filter(|_| fact.origin == Span::default()).map_or(fact.origin, |call| call.span);
        if !self.traits[fact.term].is_dependent {
            return self.add(caller, fact.term, origin, cause);
        }
        // A term that comes round a recursion might grow for ever, but a closed one stays as it is.
        let is_again = self.effects.links(id).any(|link| matches!(link.cause, Cause::Callee(_, it) if it == through));
        let view = call.filter(|_| !is_again).map_or(View::Closed, |call| View::Open(caller, call.state));
        let (term, arguments) = (self.effects.terms[fact.term].clone(), call.map_or(&[][..], |call| &call.arguments));
        let open = call.map(|call| self.describer.apply(&term, arguments, View::Open(caller, call.state)));
        let is_known = |open: &Term| self.numbers.get(open).is_some_and(|&it| self.is_known(caller, it, origin));
        let term = match open {
            Some(open) if view != View::Closed || is_known(&open) => open,
            _ => self.describer.apply(&term, arguments, View::Closed),
        };
        self.add_term(caller, term, origin, cause);
    }

    fn add_term(&mut self, routine: RoutineId, term: Term, origin: Span, cause: Cause) {
        let (name, operands) = term.parts();
        if name == CALL && operands == [Term::Bottom] {
            return;
        }
        // An empty name leads nowhere.
        let term = self.number(Term::plain(name, operands.iter().map(Term::without_empty)));
        self.add(routine, term, origin, cause);
    }

    fn number(&mut self, term: Term) -> usize {
        *self.numbers.entry(term).or_insert_with_key(|term| {
            let (name, count) = (term.parts().0, self.kinds.len());
            let kind = *self.kinds.entry(name.to_owned()).or_insert(count);
            let has_place = !matches!(name, READING_STREAM | WRITING_STREAM | CALL);
            self.traits.push(Traits { kind, is_dependent: term.is_dependent(), has_place });
            self.effects.terms.push(term.clone());
            self.traits.len() - 1
        })
    }

    fn key(&self, routine: RoutineId, term: usize, origin: Span) -> (RoutineId, usize, Span) {
        (routine, term, if self.traits[term].has_place { origin } else { Span::default() })
    }

    fn is_known(&self, routine: RoutineId, term: usize, origin: Span) -> bool {
        self.known.contains(&self.key(routine, term, origin))
    }

    fn add(&mut self, routine: RoutineId, mut term: usize, origin: Span, cause: Cause) {
        let (mut key, traits) = (self.key(routine, term, origin), &self.traits[term]);
        if self.known.contains(&key) {
            return;
        }
        let count = self.counts.entry((routine, traits.kind)).or_default();
        *count += 1;
        if *count > if traits.has_place { MOST_OF_A_KIND } else { MOST_STREAMS } {
            let (name, operands) = self.effects.terms[term].parts();
            term = self.number(Term::plain(name, operands.iter().map(|_| Term::Top)));
            key = (routine, term, Span::default());
        }
        if self.known.insert(key) {
            self.waiting.push_back(self.effects.facts.len());
            self.effects.of[routine].push(self.effects.facts.len());
            let depth = if let Cause::Callee(inner, _) = cause { self.effects.facts[inner].depth + 1 } else { 1 };
            self.effects.facts.push(Fact { routine, term, origin, cause, depth });
        }
    }
}

impl Effects {
    /// Each with its number.
    pub fn of(&self, routine: RoutineId) -> impl Iterator<Item = (usize, &Term)> {
        self.of[routine].iter().map(|&id| (id, &self.terms[self.facts[id].term]))
    }

    pub fn origin(&self, fact: usize) -> Span {
        self.facts[fact].origin
    }

    fn links(&self, fact: usize) -> impl Iterator<Item = &Fact> {
        std::iter::successors(Some(&self.facts[fact]), |fact| match fact.cause {
            Cause::Callee(inner, _) => Some(&self.facts[inner]),
            _ => None,
        })
    }

    /// The calls that lead to an effect, the outermost first.
    pub fn chain(&self, fact: usize, graph: &Graph<'_>) -> Vec<Step> {
        let (mut steps, mut pointer_call) = (Vec::new(), None);
        let left_out = LONGEST_CHAIN / 2..self.facts[fact].depth.saturating_sub(LONGEST_CHAIN / 2);
        for (index, link) in self.links(fact).enumerate() {
            if left_out.contains(&index) {
                if index == left_out.start {
                    steps.push(Step::new(Span::default(), format!("{} more calls", left_out.len())));
                }
                continue;
            }
            let routine = &graph.routines[link.routine];
            let who = if link.routine == START { "the program".to_owned() } else { format!("`{}`", routine.name) };
            let (span, message) = match link.cause {
                Cause::Act(index) => (routine.acts[index].span, format!("{who} {}", routine.acts[index].deed)),
                Cause::Unresolved(call) => (graph.calls[call].span, format!("{who} calls through a pointer")),
                Cause::Callee(inner, call) => {
                    let callee = self.facts[inner].routine;
                    let name = &graph.routines[callee].name;
                    match call.map(|call| (graph.own_calls.contains(&call), &graph.calls[call])) {
                        Some((_, call)) if callee == ANY_FUNCTION => {
                            pointer_call = Some((call.span, who));
                            continue;
                        }
                        Some(_) if link.routine == START && name == "main" => continue,
                        Some((true, call)) => (call.span, format!("{who} hands `{name}` to a function that calls it")),
                        Some((_, call)) if graph.fixed_address(call.callee).is_some() => {
                            (call.span, format!("{who} calls `{name}`"))
                        }
                        Some((_, call)) => (call.span, format!("{who} calls `{name}` through a pointer")),
                        None => {
                            let (span, who) = pointer_call.take().unwrap_or_default();
                            (span, format!("{who} calls through a pointer that may lead to `{name}`"))
                        }
                    }
                }
            };
            if span != Span::default() {
                steps.push(Step::new(span, message));
            }
        }
        steps
    }
}
