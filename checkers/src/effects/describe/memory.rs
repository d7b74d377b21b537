//! The string that lies at an address.

use std::ops::Range;

use super::ingredients::Item;
use super::{Describer, View};
use crate::effects::graph::*;
use crate::effects::term::Term;
use crate::effects::term::names::*;

/// How many states the search for the last write to a buffer may visit.
const MOST_STATES: usize = 400;

/// The C string at `offset` of these runs of bytes, between which lie zeros.
pub(super) fn string_in(runs: &[(u64, Vec<u8>)], offset: u64) -> Term {
    let mut text = Vec::new();
    for (start, bytes) in &runs[runs.partition_point(|(start, bytes)| start + bytes.len() as u64 <= offset)..] {
        let Some(skipped) = (offset + text.len() as u64).checked_sub(*start) else { break };
        let rest = &bytes[skipped as usize..];
        text.extend(rest.iter().take_while(|&&byte| byte != 0));
        if rest.contains(&0) {
            break;
        }
    }
    Term::text(&text)
}

pub(super) fn string_at(bytes: &[u8], offset: u64) -> Term {
    Term::text(bytes.get(offset as usize..).unwrap_or_default().split(|&byte| byte == 0).next().unwrap_or_default())
}

fn is_at(extent: Extent, pointer: Pointer) -> bool {
    (extent.0.offset, extent.0.stride, pointer.stride) == (pointer.offset, 0, 0)
}

impl Describer<'_, '_> {
    /// As `routine` sees it at this moment, having taken the address itself.
    pub(super) fn content_at(&mut self, pointer: Pointer, routine: RoutineId, state: StateId) -> Term {
        let object = &self.graph.objects[pointer.object];
        if object.owner != Some(routine) || pointer.stride != 0 || !self.is_tame(pointer.object) {
            return self.content(pointer, View::Closed);
        }
        let state = if object.is_single { state } else { ANY_TIME };
        let term = self.nested(|describer| describer.last_written(pointer, routine, state, &mut { MOST_STATES }));
        term.unwrap_or_else(|| self.content(pointer, View::Closed))
    }

    fn is_tame(&mut self, object: ObjectId) -> bool {
        if let Some(&known) = self.tame.get(&object) {
            return known;
        }
        let is_direct = |&(id, _): &(WriteId, Extent)| {
            let write = &self.graph.writes[id];
            let is_own = |roots: Vec<super::Root>| {
                roots.iter().all(|root| {
                    let may_be_it = self.points.of(root.node).iter().any(|it| it.object == object);
                    matches!(root.source, Source::Address(_)) || !may_be_it
                })
            };
            Some(write.routine) == self.graph.objects[object].owner && self.roots(write.target).is_some_and(is_own)
        };
        let is_tame = !self.points.escaped[object] && self.writes[object].iter().all(is_direct);
        self.tame.insert(object, is_tame);
        is_tame
    }

    /// The writes that lead to these states and may change the string.
    fn writes_to(&self, pointer: Pointer, states: Range<StateId>) -> impl Iterator<Item = (WriteId, Extent)> {
        let all = &self.writes[pointer.object];
        let [start, end] =
            [states.start, states.end].map(|it| all.partition_point(|&(id, _)| self.graph.writes[id].state < it));
        all[start..end].iter().copied().filter(move |(_, extent)| extent.overlaps(Extent(pointer, END)))
    }

    /// Walks back from `state` to the writes that made the string in a tame buffer.
    fn last_written(&mut self, pointer: Pointer, routine: RoutineId, mut state: StateId, budget: &mut usize) -> Term {
        let graph = self.graph;
        while *budget > 0 {
            *budget -= 1;
            match graph.states[state] {
                State::AnyTime => break,
                State::Unreached => return Term::Bottom,
                State::Entry => return Term::text(b""),
                State::Either(first, second) => {
                    return Term::either([first, second].map(|way| self.last_written(pointer, routine, way, budget)));
                }
                State::Region { end, .. } if self.writes_to(pointer, state..end).next().is_some() => break,
                State::Region { before, .. } => state = before,
                State::After(before, id) => {
                    let reached = self.writes_to(pointer, state..state + 1).map(|(_, extent)| is_at(extent, pointer));
                    let (write, Some(is_here)) = (&graph.writes[id], reached.reduce(|a, b| a && b)) else {
                        state = before;
                        continue;
                    };
                    let (new, may_fail) = match write.content {
                        Content::Zero if is_here => (Term::text(b""), false),
                        Content::Text { recipe, may_fail } if is_here => (self.recipe(recipe, Some(routine)), may_fail),
                        Content::Zero => {
                            return Term::made(
                                CUT,
                                vec![self.last_written(pointer, routine, before, budget), Term::Top],
                            );
                        }
                        _ => break,
                    };
                    let is_certain = !may_fail && self.points.of(write.target).len() == 1;
                    let old =
                        if is_certain { Term::Bottom } else { self.last_written(pointer, routine, before, budget) };
                    return Term::either([new, old]);
                }
            }
        }
        self.content(pointer, View::Open(routine, ANY_TIME))
    }

    /// At any time. The view is open only for a tame buffer.
    pub(super) fn content(&mut self, pointer: Pointer, view: View) -> Term {
        let is_exact = pointer.stride == 0 && pointer.object != SOME_LITERAL;
        let first = match self.graph.objects[pointer.object].kind {
            _ if self.points.escaped[pointer.object] => return Term::Top,
            Kind::Function(_) => return Term::Bottom,
            _ if !is_exact => return self.ingredients(Item::Region(Extent(pointer, END))),
            Kind::Literal(bytes) => return string_at(bytes, pointer.offset),
            Kind::Static(runs) => string_in(runs, pointer.offset),
            Kind::Local | Kind::Heap | Kind::Stream => Term::text(b""),
        };
        let known = self.contents.get(&(pointer, view)).cloned().or_else(|| {
            self.contents.insert((pointer, view), None);
            let term = self.nested(|describer| describer.all_written(pointer, first, view));
            self.contents.insert((pointer, view), term.clone());
            Some(term)
        });
        known.flatten().unwrap_or_else(|| self.ingredients(Item::Region(Extent(pointer, END))))
    }

    fn all_written(&mut self, pointer: Pointer, mut first: Term, view: View) -> Term {
        let (mut texts, mut is_cut) = (Vec::new(), false);
        for (id, extent) in self.writes_to(pointer, 0..StateId::MAX).collect::<Vec<_>>() {
            let write = &self.graph.writes[id];
            match write.content {
                Content::Zero if is_at(extent, pointer) => texts.push(Term::text(b"")),
                Content::Zero => is_cut = true,
                Content::Text { recipe, .. } if is_at(extent, pointer) => {
                    texts.push(self.recipe(recipe, (view != View::Closed).then_some(write.routine)));
                    if write.is_initial {
                        first = Term::Bottom;
                    }
                }
                _ => return self.ingredients(Item::Region(Extent(pointer, END))),
            }
        }
        let all = Term::either(texts.into_iter().chain([first]));
        if is_cut { Term::made(CUT, vec![all, Term::Top]) } else { all }
    }
}
