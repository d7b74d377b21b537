//! States: where they begin, how they are checked and changed, and what a test against NULL tells of them.

use tagc_grammar::span::Span;

use super::Flow;
use super::memory::{Base, Want};
use super::store::{Content, ENDLESS, Facet, Key, Location, State, Store};
use crate::finding::{Finding, Step};
use crate::program::ObjectRef;
use crate::qualifiers::annotation::{Kind, Level};
use crate::qualifiers::lattice::Set;
use crate::qualifiers::subject::Subject;

/// The state that a place is in until something is written to it.
pub(super) struct Beginning {
    pub key: Key,
    pub content: Content,
    /// Whether it is not declared, but is the only one that passes the first check.
    pub assumed: bool,
}

/// A finding on its way out to the call that is to blame.
#[derive(Clone)]
pub(super) struct Violation {
    pub finding: Finding,
    /// The depth of the call that the finding's position is in.
    pub depth: usize,
    /// That of the call in which it belongs.
    pub blame: usize,
    /// How many steps at the start of the path are the state's history.
    pub history: usize,
    /// What was in the wrong state.
    pub places: Vec<Key>,
}

/// A path tells of no more than so many changes of state.
const LONGEST_HISTORY: usize = 6;

const PLAIN: Want = Want { pointer: false, assumed: false };
const POINTER: Want = Want { pointer: true, assumed: false };

pub(super) fn facet(level: &Level) -> Facet {
    if level.kind == Kind::Record { Facet::Record } else { Facet::Scalar }
}

impl<'u> Flow<'u> {
    pub(super) fn remember(&mut self, step: Step, before: Option<usize>) -> usize {
        self.histories.push((step, before));
        self.histories.len() - 1
    }

    fn states(&mut self, qualifiers: Set, depth: usize, span: Span, words: &str, before: Option<usize>) -> Content {
        let history = self.remember(Step::new(span, format!("{words} {}", self.lattice.show(qualifiers))), before);
        Content {
            states: qualifiers.iter().map(|qualifier| State { qualifier, depth, history }).collect(),
            targets: Vec::new(),
        }
    }

    /// The place of a global.
    pub(super) fn object(&mut self, id: ObjectRef) -> Location {
        let (place, entity) = (self.bases.start(Base::Object(id)), &self.declarations.program.object(id).entity);
        let annotation = self.declarations.global(id);
        if !(annotation.stated() & self.active).is_empty() {
            let types = self.declarations.program.types(id.unit);
            let size = types.size(types.innermost_element(entity.ty)).filter(|_| types.is_array(entity.ty));
            let mut at = place.indexed(size.unwrap_or(0), ENDLESS);
            for level in &annotation.levels {
                self.begin(at, level, entity.span, Subject::Variable(entity.name.as_str()));
                at = self.bases.behind(at);
            }
        }
        place
    }

    /// Notes the state with which a global or a member is declared.
    pub(super) fn begin(&mut self, place: Location, level: &Level, span: Span, subject: Subject<'_>) {
        let qualifiers = level.stated & self.active & self.lattice.positive;
        self.begin_as((place, facet(level)), qualifiers, false, span, &format!("{subject} starts out"));
    }

    fn begin_as(&mut self, key: Key, qualifiers: Set, assumed: bool, span: Span, words: &str) {
        let originals = self.originals(key.0);
        originals.iter().for_each(|&original| self.begin_as((original, key.1), qualifiers, assumed, span, words));
        let is_known = self.beginnings.get(&key.0.base).is_some_and(|known| known.iter().any(|it| it.key == key));
        if !qualifiers.is_empty() && !is_known && originals.is_empty() {
            let content = self.states(qualifiers, 0, span, words, None);
            self.beginnings.entry(key.0.base).or_default().push(Beginning { key, content, assumed });
        }
    }

    /// Puts places in a state, whatever they were in.
    pub(super) fn change(&mut self, places: &[Location], facet: Facet, qualifiers: Set, span: Span, words: &str) {
        let orders = self.lattice.orders(qualifiers);
        if !orders.is_empty() {
            let old = self.read(places, facet, PLAIN);
            let before = old.states.iter().filter(|state| orders.contains(state.qualifier)).map(|it| it.history).max();
            let new = self.states(qualifiers, self.depth(), span, words, before);
            self.update(places, facet, false, |old| {
                let others = old.states.iter().filter(|state| !orders.contains(state.qualifier));
                Content { states: others.chain(&new.states).copied().collect(), targets: old.targets.clone() }
            });
        }
    }

    /// Changes the places by the first level, what they point to by the second, and so on.
    pub(super) fn change_levels(&mut self, places: &[Location], levels: &[Level], only: Set, span: Span, words: &str) {
        let Some((level, deeper)) = levels.split_first() else { return };
        let targets =
            if self.any_stated(deeper) { self.read(places, Facet::Scalar, POINTER).targets } else { Vec::new() };
        self.change(places, facet(level), level.stated & self.active & only, span, words);
        if !targets.is_empty() {
            self.change_levels(&targets, deeper, only, span, words);
        }
    }

    pub(super) fn any_stated(&self, levels: &[Level]) -> bool {
        levels.iter().any(|level| !(level.stated & self.active).is_empty())
    }

    /// Gives a value, and what it points to, the states that they are declared with, where they have none.
    pub(super) fn presume(&mut self, value: &mut Content, levels: &[Level], span: Span, words: &str) {
        let Some((first, mut deeper)) = levels.split_first().filter(|_| self.any_stated(levels)) else { return };
        let missing = |this: &Self, level: &Level, content: &Content| {
            (level.stated & this.active & this.lattice.positive) - this.lattice.orders(content.qualifiers())
        };
        if first.kind == Kind::Record {
            deeper = levels;
        } else {
            let own = self.states(missing(self, first, value), self.depth(), span, words, None);
            value.add(&own);
        }
        let mut places = value.targets.clone();
        for level in deeper {
            let held = self.read(&places, facet(level), Want { pointer: true, assumed: false });
            self.change(&places, facet(level), missing(self, level, &held), span, words);
            places = held.targets;
        }
    }

    /// Checks a value, and what it points to, against those of the stated qualifiers that are in `only`.
    pub(super) fn require(&mut self, value: &Content, levels: &[Level], only: Set, span: Span, subject: Subject<'_>) {
        let Some((first, mut deeper)) = levels.split_first().filter(|_| self.any_stated(levels)) else { return };
        if first.kind == Kind::Record {
            deeper = levels;
        } else {
            self.compare(value, first.stated & self.active & only, true, span, subject);
        }
        let mut places = value.targets.clone();
        for level in deeper {
            self.require_at(&places, facet(level), level.stated & self.active & only, span, subject);
            places = self.read(&places, Facet::Scalar, POINTER).targets;
        }
    }

    fn require_at(&mut self, places: &[Location], facet: Facet, bounds: Set, span: Span, subject: Subject<'_>) {
        if bounds.is_empty() {
            return;
        }
        self.touch(places, span);
        let places: Vec<_> = places.iter().copied().filter(|place| !self.given_up.contains(place)).collect();
        let (held, is_linear) = (self.read(&places, facet, PLAIN), self.only_place(&places).is_some());
        let unknown =
            (bounds - self.lattice.orders(held.qualifiers())).iter().filter(|&it| self.lattice.is_minimal(it));
        let unknown: Set = unknown.collect();
        places.iter().for_each(|&place| self.begin_as((place, facet), unknown, true, span, "this takes it to be"));
        let offenders = self.compare(&held, bounds, is_linear, span, subject);
        if offenders.is_empty() {
            return;
        }
        if let Some(violation) = self.violations.last_mut() {
            violation.places = places.iter().map(|&place| (place, facet)).collect();
            // A function that is given one object under two names is not at fault.
            while places.iter().any(|place| self.frames[violation.blame].given_twice.contains(&place.base)) {
                violation.blame -= 1;
            }
        }
        // One cause gives one finding: from here on the offending states are taken not to occur.
        for place in places {
            let mut content = self.read(&[place], facet, PLAIN);
            let mend = |state: &State| match offenders.contains(state.qualifier) {
                true => Some(State { qualifier: self.lattice.checked(state.qualifier)?, ..*state }),
                false => Some(*state),
            };
            let states = std::mem::take(&mut content.states).iter().filter_map(mend).collect();
            content.add(&Content { states, targets: Vec::new() });
            self.store.entries.insert((place, facet), content);
            if !is_linear && !(offenders.iter().all(|it| self.lattice.checked(it).is_some())) {
                self.given_up.insert(place);
            }
        }
    }

    /// Reports the states that exceed `bounds`, and gives them.
    fn compare(&mut self, held: &Content, bounds: Set, is_linear: bool, span: Span, subject: Subject<'_>) -> Set {
        let lattice = self.lattice;
        let offenders = held.qualifiers() & lattice.forbidden_by(bounds);
        let Some(state) = held.states.iter().find(|state| offenders.contains(state.qualifier)) else {
            return offenders;
        };
        let rivals = || held.states.iter().filter(|it| lattice.orders(state.qualifier.into()).contains(it.qualifier));
        let (name, bound) = (lattice.name(state.qualifier), lattice.show(lattice.exceeded(bounds, state.qualifier)));
        let mut message =
            format!("{subject} must be {bound}, but {} `{name}`", if rivals().count() > 1 { "may be" } else { "is" });
        if lattice.checked(state.qualifier).is_some_and(|checked| !lattice.forbidden_by(bounds).contains(checked)) {
            message += ": it has not been found to differ from NULL";
        } else if !is_linear && rivals().count() > 1 {
            message += ": it is one of several objects, which a `restrict` pointer would single out";
        }
        let history =
            std::iter::successors(Some(&self.histories[state.history]), |entry| Some(&self.histories[entry.1?]));
        let mut path: Vec<_> = history.take(LONGEST_HISTORY).map(|entry| entry.0.clone()).collect();
        path.reverse();
        let blame = rivals().map(|state| state.depth).max().unwrap_or(0);
        self.report(
            Finding { rule: "qualifier-state", message, span, path },
            blame,
            format!("{subject} must be {bound}"),
        );
        offenders
    }

    pub(super) fn report(&mut self, mut finding: Finding, blame: usize, last_step: String) {
        let history = finding.path.len();
        finding.path.push(Step::new(finding.span, last_step));
        self.violations.push(Violation { finding, depth: self.depth(), blame, history, places: Vec::new() });
    }

    /// Leaves the store as it is where `pointer` is not null, and gives the one where it is.
    pub(super) fn test_against_null(&mut self, pointer: &Content, span: Span) -> Store {
        let mut null = self.store.clone();
        self.note_null(&mut null, pointer);
        for &target in &pointer.targets {
            if self.bases.is_failed(target) {
                self.store.take_base(target.base);
                continue;
            }
            let Some(held) = self.store.entries.get(&(target, Facet::Record)).cloned() else { continue };
            let mut checked = Content::default();
            for mut state in held.states.iter().copied() {
                if let Some(qualifier) = self.lattice.checked(state.qualifier) {
                    let words = "it is not NULL, and so is";
                    state = self.states(qualifier.into(), self.depth(), span, words, Some(state.history)).states[0];
                }
                checked.add(&Content { states: vec![state], targets: Vec::new() });
            }
            if checked != held {
                self.store.entries.insert((target, Facet::Record), checked);
                let failed = self.bases.id(Base::Failed(target.base));
                null.rename(target.base, failed);
            }
        }
        null
    }
}
