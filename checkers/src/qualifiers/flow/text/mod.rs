//! The states of character buffers, for the check of strings. Without [`Text`] these hooks do nothing.
//!
//! A *buffer* is a character array, or else a whole object. Any pointer into it stands for all of it, and every update
//! is strong: this looks for faults with few false alarms, and proves nothing.

mod calls;
pub(crate) mod library;
mod scope;
mod size;

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use tagc_grammar::scalar::BinaryOp;
use tagc_grammar::span::Span;
use tagc_grammar::typed::{Conversion, Expr, ExprKind, InitValue, Initializer, LocalId, Update};
use tagc_grammar::types::{TypeId, Types};

use super::Flow;
use super::expressions::constant;
use super::memory::Base;
use super::store::{BaseId, Content, ENDLESS, Facet, Key, Location, State, Store};
use crate::finding::Step;
use crate::qualifiers::lattice::{Lattice, Qualifier, Set};
pub(super) use calls::Call;
pub(super) use scope::{SMALL_PROGRAM, Scope};
use size::Size;

pub(super) struct Text<'u> {
    scope: &'u Scope,
    terminated: Qualifier,
    unterminated: Qualifier,
    /// Nothing has been written to it that could end a string.
    unwritten: Qualifier,
    /// Code that is not understood may have terminated it. Where paths meet, this excuses `unwritten`.
    unknown: Qualifier,
    /// The sizes of the character arrays that have been seen, by where they start.
    arrays: BTreeMap<(BaseId, i64), i64>,
    /// By the history of a terminated state.
    guards: FxHashMap<usize, Guard>,
    /// By the depth of the call.
    sizes: FxHashMap<(usize, LocalId), Size>,
    /// The unknown numbers that the program has compared with something.
    compared: FxHashSet<u64>,
    /// The calls that are being followed.
    calls: Vec<Step>,
}

/// A zero that a later, shorter write leaves in place.
#[derive(Clone, Copy)]
struct Guard {
    /// The offset after it.
    end: Size,
    /// Whether it is the buffer's last byte, so that a write of unknown size is taken to stop short of it.
    is_last: bool,
}

/// A pointer that may lead to more places than this is no longer followed.
const MOST_TARGETS: usize = 6;

/// The offset in the key of a whole object, whose state holds for those of its arrays that have none.
const WHOLE: i64 = -(1 << 40);

impl<'u> Text<'u> {
    pub fn new(lattice: &Lattice, scope: &'u Scope) -> Self {
        let [terminated, unterminated, unwritten, unknown] = ["terminated", "unterminated", "unwritten", "unknown"]
            .map(|name| lattice.find(name).expect("the lattice of strings has it"));
        let (arrays, guards, sizes, compared, calls) = Default::default();
        Self { scope, terminated, unterminated, unwritten, unknown, arrays, guards, sizes, compared, calls }
    }

    /// The buffer that a place is in, with its size if it is an array. `None` if it may be in several.
    fn buffer(&self, place: Location) -> Option<(Key, Option<i64>)> {
        let mut arrays = self.arrays.range((place.base, i64::MIN)..=(place.base, i64::MAX));
        let array = match is_anywhere(place) {
            true if arrays.clone().nth(1).is_some() => return None,
            true => arrays.next(),
            false => arrays.rfind(|&(&(_, start), &size)| (0..size).contains(&place.offset.wrapping_sub(start))),
        };
        Some(array.map_or((key(place.base, WHOLE), None), |(&(base, start), &size)| (key(base, start), Some(size))))
    }

    /// The state that makes a buffer unfit to be read as a string, if it has one.
    fn fault(&self, held: &Content) -> Option<State> {
        let find = |qualifier| held.states.iter().copied().find(|state| state.qualifier == qualifier);
        find(self.unterminated).or_else(|| find(self.unwritten).filter(|_| find(self.unknown).is_none()))
    }
}

fn key(base: BaseId, offset: i64) -> Key {
    (Location { offset, ..Location::start(base) }, Facet::Text)
}

fn is_anywhere(place: Location) -> bool {
    place.stride == 1 && place.count == ENDLESS
}

fn is_character(types: &Types, ty: TypeId) -> bool {
    types.is_integer(ty) && types.size(ty) == Some(1) && !types.is_bool(ty)
}

fn texts(store: &Store, base: BaseId) -> impl Iterator<Item = (&Key, &Content)> {
    store.of_base(base).filter(|(key, _)| key.1 == Facet::Text)
}

/// Drops what is known of the buffers in an object.
fn forget(store: &mut Store, base: BaseId) {
    let keys: Vec<_> = texts(store, base).map(|(key, _)| *key).collect();
    keys.iter().for_each(|key| _ = store.entries.remove(key));
}

impl<'u> Flow<'u> {
    fn text(&self) -> &Text<'u> {
        self.text.as_ref().expect("only a check of strings gets here")
    }

    fn text_mut(&mut self) -> &mut Text<'u> {
        self.text.as_mut().expect("only a check of strings gets here")
    }

    pub(super) fn limit(&self, value: &mut Content) {
        if self.text.is_some() && value.targets.len() > MOST_TARGETS {
            value.targets = vec![Location::LOST];
        }
    }

    /// Two numbers are compared.
    pub(super) fn note_comparison(&mut self, operands: [&Expr; 2]) {
        if self.text.is_some() && self.types().is_integer(operands[0].ty) {
            let unknowns = operands.map(|operand| self.size(operand).unknown);
            self.text_mut().compared.extend(unknowns.into_iter().flatten());
        }
    }

    fn held(&self, buffer: Key) -> Option<&Content> {
        self.store.entries.get(&buffer).or_else(|| self.store.entries.get(&key(buffer.0.base, WHOLE)))
    }

    /// The guard of a buffer that is certainly terminated.
    fn guard(&self, buffer: Key, size: Option<i64>) -> Option<Guard> {
        let [state] = self.held(buffer)?.states[..] else { return None };
        let guard = *self.text().guards.get(&state.history)?;
        let inherited = size.filter(|_| guard.is_last && !self.store.entries.contains_key(&buffer));
        Some(inherited.map_or(guard, |size| Guard { end: Size::of(size), ..guard }))
    }

    fn set(&mut self, buffer: Key, qualifier: Qualifier, guard: Option<Guard>, step: Step) {
        if matches!(self.bases.get(buffer.0.base), Base::Far(_) | Base::String(..) | Base::Function(_)) {
            return;
        }
        let (history, depth) = (self.remember(step, None), self.depth());
        self.text_mut().guards.extend(guard.map(|guard| (history, guard)));
        self.store
            .entries
            .insert(buffer, Content { states: vec![State { qualifier, depth, history }], targets: Vec::new() });
    }

    fn set_whole(&mut self, base: BaseId, qualifier: Qualifier, guard: Option<Guard>, step: Step) {
        forget(&mut self.store, base);
        self.set(key(base, WHOLE), qualifier, guard, step);
    }

    /// A zero is written before `end`, which counts from each of the places.
    fn terminate(&mut self, places: &[Location], end: Option<Size>, fills: bool, span: Span) {
        for &place in places {
            let Some((buffer, size)) = self.text().buffer(place) else {
                forget(&mut self.store, place.base);
                continue;
            };
            let end = end.filter(|_| place.stride != 1).map(|end| end.plus(Size::of(offset_in(buffer, place))));
            let guard = end.map(|end| Guard { end, is_last: fills || size.is_some() && end.known() == size });
            let guard = self.guard(buffer, size).filter(|old| old.is_last).or(guard);
            // A loop that writes a new buffer is taken to run at least once.
            let is_first =
                self.is_in(buffer, self.text().unwritten) && self.frames.iter().any(|it| !it.continues.is_empty());
            let state = if is_first { self.text().unknown } else { self.text().terminated };
            self.set(buffer, state, guard, Step::new(span, "it is terminated"));
        }
    }

    fn is_in(&self, buffer: Key, state: Qualifier) -> bool {
        self.held(buffer).is_some_and(|held| held.qualifiers().contains(state))
    }

    /// So many bytes, of which none need be zero, are written at each of the places.
    fn overwrite(&mut self, places: &[Location], count: Size, step: &Step) {
        for &place in places {
            let Some((buffer, size)) = self.text().buffer(place) else { continue };
            let start = if place.stride == 1 { Size::named(place) } else { Size::of(offset_in(buffer, place)) };
            // An array of which nothing is known may have been cleared before.
            let presumed = size.filter(|_| self.held(buffer).is_none() && count.known().is_some());
            let guard = self.guard(buffer, size).or(presumed.map(|size| Guard { end: Size::of(size), is_last: true }));
            if !guard.is_some_and(|guard| start.plus(count).is_below(guard.end).unwrap_or(guard.is_last)) {
                self.set(buffer, self.text().unterminated, None, step.clone());
            }
        }
    }

    /// Something that may be a terminator is written at each of the places.
    fn blur(&mut self, places: &[Location], only: Set, span: Span) {
        for &place in places {
            match self.text().buffer(place) {
                Some((buffer, _)) if only.iter().any(|state| self.is_in(buffer, state)) => {
                    self.set(buffer, self.text().unknown, None, Step::new(span, "it may be terminated"));
                }
                Some(_) => {}
                None => forget(&mut self.store, place.base),
            }
        }
    }

    /// The address of these places, which have this type, is taken.
    pub(super) fn note_array(&mut self, places: &[Location], ty: TypeId) {
        let types = self.types();
        if let (Some(text), Some((element, _))) = (&mut self.text, types.array(ty))
            && is_character(types, element)
        {
            // A last member with one element is an old way to write a flexible one.
            let size = types.size(ty).filter(|&size| size > 1).map_or(i64::MAX, |size| size as i64);
            text.arrays.extend(places.iter().filter(|it| !is_anywhere(**it)).map(|it| ((it.base, it.offset), size)));
        }
    }

    pub(super) fn note_declaration(&mut self, id: LocalId, initializer: Option<&Initializer>, span: Span) {
        if self.text.is_none() || !self.store.reached {
            return;
        }
        let (types, local, place) = (self.types(), &self.frame().body[id], self.local(id));
        let items = initializer.map_or(&[][..], |initializer| &initializer.items);
        let whole = items.iter().find_map(|item| match &item.value {
            InitValue::Expr(value) if types.plain(item.ty) == types.plain(local.ty) => Some(value),
            _ => None,
        });
        if whole.is_some() || types.is_scalar(local.ty) {
            return self.bind_size(id, whole.map(|value| self.size(value)));
        }
        let (name, size) = (local.name.as_str(), types.size(local.ty).unwrap_or(0));
        if initializer.is_none() {
            let step = Step::new(local.span, format!("`{name}` starts out without a terminator"));
            return self.set_whole(place.base, self.text().unwritten, None, step);
        }
        let letters = items.iter().map(|item| match &item.value {
            InitValue::Bytes(bytes, _) => bytes.iter().filter(|&&byte| byte != 0).count() as u64,
            InitValue::Expr(value) => constant(types, value).is_some_and(|byte| byte != 0).into(),
        });
        if types.array(local.ty).is_some_and(|(element, _)| is_character(types, element))
            && letters.sum::<u64>() >= size
        {
            let step = Step::new(span, format!("the initialiser of `{name}` leaves no room for a terminator"));
            return self.set_whole(place.base, self.text().unterminated, None, step);
        }
        let guard = Guard { end: Size::of(size as i64), is_last: true };
        self.set_whole(place.base, self.text().terminated, Some(guard), Step::new(span, "it is cleared"));
    }

    fn bind_size(&mut self, id: LocalId, size: Option<Size>) {
        let key = (self.depth(), id);
        match size {
            Some(size) => self.text_mut().sizes.insert(key, size),
            None => self.text_mut().sizes.remove(&key),
        };
    }

    /// `source`, with this value, is about to be stored in `target`, which is at these places.
    pub(super) fn note_store(&mut self, places: &[Location], target: &Expr, source: &Expr, value: &Content) {
        let types = self.types();
        if self.text.is_none() || !self.store.reached {
            return;
        }
        if types.is_pointer(target.ty) {
            self.publish(&value.targets, source.span);
        }
        if let ExprKind::Local(id) = target.kind
            && types.is_scalar(target.ty)
        {
            self.bind_size(id, Some(self.size(source)));
        } else if !types.is_scalar(target.ty) {
            self.replace_record(places, &value.targets);
        } else if is_character(types, target.ty) && !matches!(target.kind, ExprKind::Member(..)) {
            let mut stored = source;
            while let ExprKind::Assign(_, inner)
            | ExprKind::Convert { conversion: Conversion::Scalar, operand: inner, .. } = &stored.kind
            {
                stored = inner;
            }
            match constant(types, stored).or(self.size(stored).known().filter(|&byte| byte == 0)) {
                Some(0) => self.store_zero(places, target),
                Some(_) => {}
                None => self.blur(places, self.text().unwritten.into(), target.span),
            }
        }
    }

    /// After `if (c) { strcpy(b, s); p = b; }`, the path on which `b` is unwritten is not one on which `p` leads to it.
    fn publish(&mut self, places: &[Location], span: Span) {
        for &place in places {
            if let Some((buffer, size @ Some(_))) = self.text().buffer(place)
                && self.held(buffer).is_none_or(|held| self.text().fault(held).is_none())
                && matches!(self.bases.get(place.base), Base::Local(..))
            {
                self.set(buffer, self.text().unknown, self.guard(buffer, size), Step::new(span, "it is terminated"));
            }
        }
    }

    fn store_zero(&mut self, places: &[Location], target: &Expr) {
        self.terminate(places, Some(Size::of(1)), false, target.span);
        // The index tells more than the place does, if it is no constant.
        if let (ExprKind::Deref(pointer), [place]) = (&target.kind, places)
            && let ExprKind::PointerOffset { right, subtract: false, .. } = &pointer.kind
            && let Some((buffer, size)) = self.text().buffer(*place).filter(|_| place.stride == 1)
            && let Some(&[state]) = self.store.entries.get(&buffer).map(|held| &held.states[..])
        {
            let end = self.size(right).plus(Size::of(1));
            let is_last = size.is_some() && end.known() == size;
            self.text_mut().guards.entry(state.history).or_insert(Guard { end, is_last });
        }
    }

    fn replace_record(&mut self, to: &[Location], from: &[Location]) {
        for place in to.iter().filter(|place| from.iter().all(|source| source.base != place.base)) {
            forget(&mut self.store, place.base);
        }
    }

    pub(super) fn note_update(&mut self, update: &Update) {
        if let (Some(_), ExprKind::Local(id)) = (&self.text, &update.target.kind) {
            let (old, added) = (self.size(&update.target), self.size(&update.value));
            // In a loop it is a counter, whose first value says nothing.
            let is_sum = update.op == BinaryOp::Add && self.frame().continues.is_empty();
            self.bind_size(*id, is_sum.then(|| old.plus(added)));
        }
    }

    /// A cast to `$terminated char *` is believed.
    pub(super) fn note_cast(&mut self, value: &Content, cast: &Expr) {
        if self.text.is_some() && self.annotation(cast.ty).stated().contains(self.text().terminated) {
            self.terminate(&value.targets, None, false, cast.span);
        }
    }

    /// Evaluates a condition that is one character of a buffer, and gives the store in which that is the terminator.
    pub(super) fn test_character(&mut self, condition: &'u Expr) -> Option<Store> {
        let ExprKind::Convert { conversion: Conversion::Load, operand, .. } = &condition.kind else { return None };
        if self.text.is_none() || !is_character(self.types(), operand.ty) || !matches!(operand.kind, ExprKind::Deref(_))
        {
            return None;
        }
        let (places, other) = (self.places(operand), self.store.clone());
        let unwritten =
            |place: &Location| self.text().buffer(*place).is_some_and(|it| self.is_in(it.0, self.text().unwritten));
        if !places.iter().any(unwritten) {
            self.terminate(&places, None, false, condition.span);
        }
        Some(std::mem::replace(&mut self.store, other))
    }

    /// In the store where a pointer is null, the new objects that it would point to do not exist.
    pub(super) fn note_null(&self, null: &mut Store, pointer: &Content) {
        for target in pointer.targets.iter().filter(|_| self.text.is_some()) {
            if matches!(self.bases.get(target.base), Base::Made(_) | Base::Older(_) | Base::Behind(_))
                && target.stride == 0
            {
                forget(null, target.base);
            }
        }
    }
}

fn offset_in(buffer: Key, place: Location) -> i64 {
    if buffer.0.offset == WHOLE { place.offset } else { place.offset.wrapping_sub(buffer.0.offset) }
}
