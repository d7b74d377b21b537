//! Reading and writing abstract locations: aliasing, linearity, and strong and weak updates.

use rustc_hash::FxHashMap;
use tagc_grammar::typed::{LocalId, ObjectState, StringId, Symbol};

use super::Flow;
use super::store::{BaseId, Content, Facet, Key, Location, Store};
use crate::program::{FunctionRef, ObjectRef};

/// An abstract object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Base {
    /// With the depth of its call.
    Local(usize, FunctionRef, LocalId),
    Object(ObjectRef),
    Function(FunctionRef),
    String(usize, StringId),
    /// The latest object that one chain of calls has made.
    Made(usize),
    /// All its earlier ones.
    Older(BaseId),
    /// What stands for an object that could not be made: its pointer is null.
    Failed(BaseId),
    /// Whatever the pointer in this place pointed to at the start.
    Behind(Location),
    /// All that lies too many pointers behind an object.
    Far(BaseId),
    /// The one object that a `restrict` pointer, itself this object, is the only way to.
    Restricted(BaseId),
}

/// How many pointers are followed from an unknown object before the rest is one summary.
const FARTHEST: usize = 6;

pub(super) struct Bases {
    all: Vec<Base>,
    ids: FxHashMap<Base, BaseId>,
}

impl Default for Bases {
    fn default() -> Self {
        Self { all: vec![Base::Far(Location::LOST.base)], ids: FxHashMap::default() }
    }
}

impl Bases {
    pub fn id(&mut self, base: Base) -> BaseId {
        *self.ids.entry(base).or_insert_with(|| {
            self.all.push(base);
            BaseId(self.all.len() as u32 - 1)
        })
    }

    pub fn start(&mut self, base: Base) -> Location {
        Location::start(self.id(base))
    }

    pub fn get(&self, id: BaseId) -> Base {
        self.all[id.0 as usize]
    }

    /// Whether it stands for exactly one place at run time.
    pub fn is_linear(&self, location: Location) -> bool {
        location.stride == 0
            && match self.get(location.base) {
                Base::Older(_) | Base::Far(_) => false,
                Base::Behind(pointer) => self.is_linear(pointer),
                _ => true,
            }
    }

    pub fn is_failed(&self, location: Location) -> bool {
        matches!(self.get(location.base), Base::Failed(_))
    }

    pub fn behind(&mut self, pointer: Location) -> Location {
        let before = |place: &Location| if let Base::Behind(outer) = self.get(place.base) { Some(outer) } else { None };
        let chain: Vec<_> = std::iter::successors(Some(pointer), before).collect();
        // Following the same member again and again is a walk down a list.
        let repeats = chain.iter().filter(|place| place.offset == pointer.offset && place.offset != 0).count();
        match self.get(pointer.base) {
            Base::Far(_) => Location::start(pointer.base),
            _ if chain.len() > FARTHEST || repeats > 2 => self.start(Base::Far(chain[chain.len() - 1].base)),
            _ => self.start(Base::Behind(pointer)),
        }
    }
}

/// What is wanted of a place that has no entry.
#[derive(Clone, Copy)]
pub(super) struct Want {
    /// Whether it is read as a pointer, so that it must point to something.
    pub pointer: bool,
    /// Whether to believe what an earlier check has taken its unknown state to be.
    pub assumed: bool,
}

impl Flow<'_> {
    pub(super) fn read(&mut self, places: &[Location], facet: Facet, want: Want) -> Content {
        let (store, mut content) = (std::mem::take(&mut self.store), Content::default());
        for &place in places {
            content.add(&self.read_in(&store, (place, facet), want));
        }
        self.store = store;
        self.limit(&mut content);
        content
    }

    fn read_in(&mut self, store: &Store, key @ (place, _): Key, want: Want) -> Content {
        if let Some(content) = store.entries.get(&key).filter(|_| place.stride == 0) {
            return content.clone();
        }
        let (mut content, mut covered) = (Content::default(), false);
        for ((entry, _), held) in store.overlapping(key) {
            content.add(held);
            covered |= entry.covers(place);
        }
        if !covered {
            content.add(&self.initial(store, key, want));
        }
        content
    }

    fn initial(&mut self, store: &Store, (place, facet): Key, want: Want) -> Content {
        let mut content = Content::default();
        for original in self.originals(place) {
            content.add(&self.read_in(store, (original, facet), want));
        }
        let known = self.beginnings.get(&place.base).into_iter().flatten().filter(|_| !store.uncertain);
        for beginning in
            known.filter(|it| it.key.1 == facet && it.key.0.overlaps(place) && (want.assumed || !it.assumed))
        {
            content.add(&beginning.content);
        }
        if facet == Facet::Scalar {
            // An address is one whatever type it is read as.
            let addresses = self.addresses(place, 1);
            if addresses.is_empty() && want.pointer {
                content.add(&self.unknown_pointer(place));
            }
            content.add(&Content::pointing(addresses.into_iter().map(|address| address.1)));
        }
        content
    }

    /// The addresses that the initialiser of a global puts in the `size` bytes at `place`: where, and of what.
    fn addresses(&mut self, place: Location, size: u64) -> Vec<(Location, Location)> {
        let Base::Object(id) = self.bases.get(place.base) else { return Vec::new() };
        let (program, mut addresses) = (&self.declarations.program, Vec::new());
        for relocation in &program.object(id).image.relocations {
            let holder = Location::start(place.base).moved(relocation.offset as i64);
            if holder.lies_in(place, size) {
                let target = match relocation.target {
                    Symbol::Function(target) => {
                        self.bases.start(Base::Function(program.resolve_function(id.unit, target)))
                    }
                    Symbol::Object(target) => self.object(program.resolve_object(id.unit, target)),
                    Symbol::String(target) => self.bases.start(Base::String(id.unit, target)),
                };
                addresses.push((holder, target.moved(relocation.addend)));
            }
        }
        addresses
    }

    /// What a pointer that nothing is known to have set points to.
    fn unknown_pointer(&mut self, place: Location) -> Content {
        match self.bases.get(place.base) {
            Base::Object(id) => {
                let is_null = self.from_main && self.declarations.program.object(id).state != ObjectState::Declared;
                Content::pointing((!is_null).then(|| self.bases.behind(place)))
            }
            Base::Made(_) | Base::Older(_) | Base::Behind(_) | Base::Far(_) => {
                Content::pointing([self.bases.behind(place)])
            }
            _ => Content::default(),
        }
    }

    /// The one place that an update through these targets must change, if that is known.
    pub(super) fn only_place(&self, places: &[Location]) -> Option<Location> {
        let mut real = places.iter().copied().filter(|&place| !self.bases.is_failed(place));
        real.next().filter(|&place| real.next().is_none() && self.bases.is_linear(place))
    }

    /// A strong update replaces what the place holds by `new` of it. A weak one keeps the old beside the new.
    pub(super) fn update(
        &mut self,
        places: &[Location],
        facet: Facet,
        pointer: bool,
        new: impl Fn(&Content) -> Content,
    ) {
        let strong = self.only_place(places).is_some();
        for &place in places {
            if self.bases.is_failed(place) || place.base == Location::LOST.base {
                continue;
            }
            let mut old = self.read(&[place], facet, Want { pointer, assumed: true });
            let content = new(&old);
            if old.is_empty() && content.is_empty() {
                continue;
            }
            if strong {
                self.store.entries.insert((place, facet), content);
                continue;
            }
            let overlapping: Vec<_> = self.store.overlapping((place, facet)).map(|(key, _)| *key).collect();
            overlapping.into_iter().for_each(|key| _ = self.store.entries.entry(key).or_default().add(&content));
            old.add(&content);
            self.store.entries.entry((place, facet)).or_insert(old);
        }
    }

    pub(super) fn write(&mut self, places: &[Location], value: &Content, pointer: bool) {
        self.update(places, Facet::Scalar, pointer, |_| value.clone());
    }

    /// Copies `size` bytes. A struct's own state is added to that of the target, which stays the same object.
    pub(super) fn copy(&mut self, to: &[Location], from: &[Location], size: u64) {
        let mut copies = Vec::new();
        for &source in from {
            self.settle(source, size);
            let inside = self.store.of_base(source.base).filter(|(key, _)| key.0.lies_in(source, size));
            for (&(place, facet), content) in inside {
                copies
                    .extend(to.iter().map(|&target| ((place.rebased(source.offset, target), facet), content.clone())));
            }
        }
        to.iter().for_each(|&target| self.settle(target, size));
        if let Some(target) = self.only_place(to) {
            let overwritten =
                |(place, facet): &Key| *facet == Facet::Scalar && place.stride == 0 && place.lies_in(target, size);
            self.store.entries.retain(|key, _| !overwritten(key));
        }
        copies.into_iter().for_each(|(key, content)| _ = self.store.entries.entry(key).or_default().add(&content));
    }

    /// Gives an entry to each address that a global still has from its initialiser, so that a copy sees it.
    fn settle(&mut self, place: Location, size: u64) {
        for (holder, _) in self.addresses(place, size) {
            let content = self.read(&[holder], Facet::Scalar, Want { pointer: true, assumed: false });
            self.store.entries.insert((holder, Facet::Scalar), content);
        }
    }

    /// A new object, made by the running chain of calls at the `site` with this number.
    pub(super) fn allocate(&mut self, site: usize) -> Location {
        let chain = self.chain(site);
        let base = self.bases.id(Base::Made(chain));
        let older = self.bases.id(Base::Older(base));
        if self.store.points_to(base) {
            self.store.rename(base, older);
        }
        self.store.take_base(base);
        self.allocations += 1;
        Location::start(base)
    }

    /// Forgets the state of those objects to which nothing points any more, lest it be joined with a live one's.
    pub(super) fn collect(&mut self, candidates: &[Location]) {
        for place in candidates {
            if matches!(self.bases.get(place.base), Base::Made(_) | Base::Behind(_))
                && !self.store.points_to(place.base)
            {
                self.store.take_base(place.base);
            }
        }
    }

    /// Makes `store` describe the runs of `other` too. Gives whether it has changed.
    pub(super) fn join(&mut self, store: &mut Store, other: &Store) -> bool {
        self.spend(other.entries.len());
        if !store.reached || !other.reached {
            if other.reached {
                store.clone_from(other);
            }
            return other.reached;
        }
        let mut changes = Vec::new();
        let only_in_other = other.entries.keys().filter(|key| !store.entries.contains_key(key));
        for key in store.entries.keys().chain(only_in_other) {
            let held = [&*store, other].map(|side| side.entries.get(key));
            if held[0] == held[1] {
                continue;
            }
            let want = Want { pointer: held.iter().flatten().any(|it| !it.targets.is_empty()), assumed: true };
            let mut ours = held[0].cloned().unwrap_or_else(|| self.read_in(store, *key, want));
            let grew = ours.add(&held[1].cloned().unwrap_or_else(|| self.read_in(other, *key, want)));
            self.limit(&mut ours);
            changes.push((*key, ours, grew));
        }
        let changed = changes.iter().any(|change| change.2);
        store.entries.extend(changes.into_iter().map(|(key, content, _)| (key, content)));
        store.uncertain |= other.uncertain;
        changed
    }

    /// Goes on with the runs of `other` too.
    pub(super) fn merge(&mut self, other: Store) {
        let mut store = std::mem::take(&mut self.store);
        if store.reached {
            self.join(&mut store, &other);
        }
        self.store = if store.reached { store } else { other };
    }
}
