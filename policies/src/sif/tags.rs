//! The tags of `sif`: numbers that stand for interned meanings, and a cache of the rules' answers for them.

use std::cell::{Cell, RefCell};
use std::hash::{BuildHasher, Hash};
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::meaning::{Location, Pc, Value};

/// Set in a value tag that has marks besides its taint, so that the rules can tell without a look-up.
pub(super) const MARKED: u32 = 1 << 31;

const CACHED: usize = 1 << 12;
const MEMO: usize = 1 << 12;

/// Which rule was asked, and with what.
pub(super) type Question = (Cached, [u32; 3]);

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum Cached {
    #[default]
    Nothing,
    Load,
    Store,
    Assign,
    Covers,
    Local,
    Decide,
    Call,
    Result,
    Return,
}

/// A cache of its own for one of the busiest rules, with keys of `N` words. The key of all zeros has the answer 0.
pub(super) struct Memo<const N: usize>([Cell<([u64; N], u32)>; MEMO]);

impl<const N: usize> Default for Memo<N> {
    fn default() -> Self {
        Self(std::array::from_fn(|_| Cell::new(([0; N], 0))))
    }
}

impl<const N: usize> Memo<N> {
    #[inline(always)]
    pub fn get(&self, key: [[u32; 2]; N], work: impl FnOnce() -> u32) -> u32 {
        #[cold]
        #[inline(never)]
        fn work_out<K>(slot: &Cell<(K, u32)>, key: K, work: impl FnOnce() -> u32) -> u32 {
            let answer = work();
            slot.set((key, answer));
            answer
        }
        let key: [u64; N] = std::array::from_fn(|at| u64::from(key[at][0]) << 32 | u64::from(key[at][1]));
        let hash = key.iter().fold(0, |hash, word| (hash ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let slot = &self.0[(hash >> (64 - MEMO.ilog2())) as usize];
        match slot.get() {
            (known, answer) if (0..N).all(|at| known[at] == key[at]) => answer,
            _ => work_out(slot, key, work),
        }
    }
}

/// The default meaning has the number 0.
struct Interner<T>(RefCell<IndexSet<Rc<T>, FxBuildHasher>>);

impl<T: Default + Hash + Eq> Default for Interner<T> {
    fn default() -> Self {
        Self(RefCell::new(IndexSet::from_iter([Rc::default()])))
    }
}

impl<T: Hash + Eq> Interner<T> {
    fn tag(&self, meaning: T) -> u32 {
        self.0.borrow_mut().insert_full(Rc::new(meaning)).0 as u32
    }

    fn meaning(&self, tag: u32) -> Rc<T> {
        Rc::clone(&self.0.borrow()[tag as usize])
    }
}

/// Nothing here ever changes its meaning, so all clones of a policy share one.
pub(super) struct Tags {
    values: Interner<Value>,
    locations: Interner<Location>,
    pcs: Interner<Pc>,
    answers: Box<[Cell<(Question, u32)>]>,
    pub unions: Box<Memo<1>>,
    pub unmarked: Box<Memo<1>>,
    pub under: Box<Memo<1>>,
    pub joins: Box<Memo<1>>,
    pub splits: Box<Memo<3>>,
}

impl Tags {
    pub fn new() -> Self {
        let (values, locations, pcs, unions, unmarked, under, joins, splits) = Default::default();
        let answers = vec![Cell::default(); CACHED].into();
        Self { values, locations, pcs, answers, unions, unmarked, under, joins, splits }
    }

    pub fn value(&self, tag: u32) -> Value {
        Rc::unwrap_or_clone(self.values.meaning(tag & !MARKED))
    }

    pub fn of_value(&self, value: Value) -> u32 {
        (if value.has_marks() { MARKED } else { 0 }) | self.values.tag(value)
    }

    pub fn location(&self, tag: u32) -> Rc<Location> {
        self.locations.meaning(tag)
    }

    pub fn of_location(&self, location: Location) -> u32 {
        self.locations.tag(location)
    }

    pub fn pc(&self, tag: u32) -> Pc {
        Rc::unwrap_or_clone(self.pcs.meaning(tag))
    }

    pub fn of_pc(&self, pc: Pc) -> u32 {
        self.pcs.tag(pc)
    }

    /// The answer to `question`, which `work` finds unless it is still known. An error is not kept.
    #[inline(always)]
    pub fn try_cached<E>(&self, question: Question, work: impl FnOnce() -> Result<u32, E>) -> Result<u32, E> {
        let (rule, [a, b, c]) = question;
        let hash = FxBuildHasher.hash_one((u64::from(a) << 32 | u64::from(b), u64::from(c) << 8 | rule as u64));
        let slot = &self.answers[hash as usize % CACHED];
        match slot.get() {
            (known, answer) if known == question => Ok(answer),
            _ => work_out(slot, question, work),
        }
    }

    #[inline(always)]
    pub fn cached(&self, question: Question, work: impl FnOnce() -> u32) -> u32 {
        let Ok(answer) = self.try_cached::<std::convert::Infallible>(question, || Ok(work()));
        answer
    }
}

#[cold]
#[inline(never)]
fn work_out<E>(
    slot: &Cell<(Question, u32)>,
    question: Question,
    work: impl FnOnce() -> Result<u32, E>,
) -> Result<u32, E> {
    work().inspect(|&answer| slot.set((question, answer)))
}
