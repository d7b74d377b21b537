//! Gives policies one type, by packing each of their tags into 32 bits.

use std::any::Any;
use std::marker::PhantomData;

use tagc_interpreter::policy::{
    Allocation, Argument, BinaryOp, Branch, Call, ControlPoints, FieldId, Freed, Fresh, FunctionId, GlobalId,
    HostEvent, Label, Local, Policy, Tag, UnaryOp, Variable, Verdict,
};

use super::{WIDEST, plain_rules};

/// A tag that fits in 32 bits. The default tag packs to 0.
pub trait Word: Tag {
    /// The tag as a number.
    fn pack(self) -> u32;
    /// The tag that `pack` made this number of.
    fn unpack(word: u32) -> Self;
}

impl Word for () {
    fn pack(self) -> u32 {
        0
    }

    fn unpack(_: u32) {}
}

impl Word for bool {
    fn pack(self) -> u32 {
        self.into()
    }

    fn unpack(word: u32) -> Self {
        word != 0
    }
}

impl Word for u32 {
    fn pack(self) -> u32 {
        self
    }

    fn unpack(word: u32) -> Self {
        word
    }
}

/// A policy that can be chosen at run time and run beside others.
///
/// Where all the bytes of a load or store have the same tags, it is told of just one byte, and what it answers
/// holds for all.
pub trait Combinable: Policy<Value: Word, Location: Word, Pc: Word> + Clone + 'static {
    /// The control points that answer as the default rule does when given only default value and location tags.
    fn quiet(&self) -> ControlPoints {
        ControlPoints::NONE
    }

    /// Those that do so when the PC tag is the default one too.
    fn calm(&self) -> ControlPoints {
        ControlPoints::NONE
    }

    #[doc(hidden)]
    fn habits(&self) -> Habits {
        Habits::default()
    }
}

/// What else decides when a policy is called.
#[derive(Clone, Copy, Default)]
pub struct Habits {
    /// It needs [`Policy::operands`].
    pub operands: bool,
    /// LoadT and StoreT answer as the default rule does if the pointer tag is the location's, and not the default.
    pub colours: bool,
    /// A mask and a distance: `colours` holds only where the masked pointer tag is so far above the masked PC tag.
    pub owner: (u32, u32),
    /// For tags with no other bits than these, an `Offset` by an index with the default tag keeps the pointer's tag,
    /// and a comparison or `!` gives the default one. BinopT and UnopT must be quiet.
    pub plain_pointers: u32,
}

pub(super) trait Erased: Policy<Value = u32, Location = u32, Pc = u32> {
    fn inner(&self) -> &dyn Any;
    fn duplicate(&self) -> Box<dyn Erased>;
    fn load_alike(&mut self, pc: u32, pointer: u32, value: u32, location: u32) -> Verdict<u32>;
    /// Gives the new value tag and location tag.
    fn store_alike(&mut self, pc: u32, pointer: u32, old: u32, new: u32, location: u32) -> Verdict<[u32; 2]>;
}

/// The default rules, for tags of type `T`.
#[derive(Clone)]
pub(crate) struct DefaultRules<T>(PhantomData<T>);

pub(crate) fn defaults<T>() -> DefaultRules<T> {
    DefaultRules(PhantomData)
}

impl Combinable for DefaultRules<u32> {}

impl<T: Tag> Policy for DefaultRules<T> {
    type Value = T;
    type Location = T;
    type Pc = T;

    fn name(&self) -> &str {
        "none"
    }
}

pub(super) struct Words<P>(pub P);

fn tag<T: Word>(word: u32) -> T {
    T::unpack(word)
}

fn tags<T: Word>(words: &[u32]) -> [T; WIDEST] {
    std::array::from_fn(|byte| words.get(byte).copied().map(tag).unwrap_or_default())
}

fn fresh(fresh: Fresh<impl Word, impl Word>) -> Fresh<u32, u32> {
    Fresh { pointer: fresh.pointer.pack(), value: fresh.value.pack(), location: fresh.location.pack() }
}

fn pair((pc, value): (impl Word, impl Word)) -> (u32, u32) {
    (pc.pack(), value.pack())
}

pub(super) fn map_freed<A, B>(target: Freed<A>, convert: impl FnOnce(A) -> B) -> Freed<B> {
    match target {
        Freed::Null => Freed::Null,
        Freed::Object(tag) => Freed::Object(convert(tag)),
        Freed::Invalid => Freed::Invalid,
    }
}

pub(super) fn map_inputs<A: Copy, B>(inputs: &[Vec<A>], convert: impl Fn(A) -> B) -> Vec<Vec<B>> {
    inputs.iter().map(|tags| tags.iter().copied().map(&convert).collect()).collect()
}

impl<P: Combinable> Erased for Words<P> {
    fn inner(&self) -> &dyn Any {
        &self.0
    }

    fn duplicate(&self) -> Box<dyn Erased> {
        Box::new(Self(self.0.clone()))
    }

    fn load_alike(&mut self, pc: u32, pointer: u32, value: u32, location: u32) -> Verdict<u32> {
        self.0.load_t(tag(pc), tag(pointer), tag(value), &[tag(location)]).map(Word::pack)
    }

    fn store_alike(&mut self, pc: u32, pointer: u32, old: u32, new: u32, location: u32) -> Verdict<[u32; 2]> {
        let mut locations = [tag(location)];
        let value = self.0.store_t(tag(pc), tag(pointer), &[tag(old)], tag(new), &mut locations)?;
        Ok([value.pack(), locations[0].pack()])
    }
}

macro_rules! unpack_and_ask {
    ($($point:ident: $rule:ident($($context:ident: $ty:ty)?; $($tag:ident),*) -> $answer:ident,)*) => {$(
        fn $rule(&mut self, pc: u32, $($context: $ty,)? $($tag: u32),*) -> Verdict<u32> {
            self.0.$rule(tag(pc), $($context,)? $(tag($tag)),*).map(P::$answer::pack)
        }
    )*};
}

impl<P: Combinable> Policy for Words<P> {
    type Value = u32;
    type Location = u32;
    type Pc = u32;

    fn name(&self) -> &str {
        self.0.name()
    }

    fn idle(&self) -> ControlPoints {
        self.0.idle()
    }

    fn harmless(&self) -> ControlPoints {
        self.0.harmless()
    }

    plain_rules!(unpack_and_ask);

    fn ip_cast_between_t(&mut self, pc: u32, value: u32, before: u32, location: u32) -> Verdict<u32> {
        self.0.ip_cast_between_t(tag(pc), tag(value), tag(before), tag(location)).map(Word::pack)
    }

    fn operands(&mut self, first: u64, second: u64) {
        self.0.operands(first, second);
    }

    fn coalesce_t(&mut self, pc: u32, values: &[u32]) -> Verdict<u32> {
        self.0.coalesce_t(tag(pc), &tags(values)[..values.len()]).map(Word::pack)
    }

    fn load_t(&mut self, pc: u32, pointer: u32, value: u32, locations: &[u32]) -> Verdict<u32> {
        self.0.load_t(tag(pc), tag(pointer), tag(value), &tags(locations)[..locations.len()]).map(Word::pack)
    }

    fn store_t(&mut self, pc: u32, pointer: u32, old: &[u32], new: u32, locations: &mut [u32]) -> Verdict<u32> {
        let (mut own, size) = (tags(locations), locations.len());
        let value = self.0.store_t(tag(pc), tag(pointer), &tags(old)[..size], tag(new), &mut own[..size])?;
        locations.iter_mut().zip(own).for_each(|(word, tag)| *word = tag.pack());
        Ok(value.pack())
    }

    fn global_t(&mut self, global: GlobalId) -> Verdict<Fresh<u32, u32>> {
        self.0.global_t(global).map(fresh)
    }

    fn local_t(&mut self, pc: u32, local: Local, size: Option<u32>) -> Verdict<Fresh<u32, u32>> {
        self.0.local_t(tag(pc), local, size.map(tag)).map(fresh)
    }

    fn malloc_t(&mut self, pc: u32, allocation: Allocation, size: u32) -> Verdict<Fresh<u32, u32>> {
        self.0.malloc_t(tag(pc), allocation, tag(size)).map(fresh)
    }

    fn free_t(&mut self, pc: u32, pointer: u32, target: Freed<u32>) -> Verdict<u32> {
        self.0.free_t(tag(pc), tag(pointer), map_freed(target, tag)).map(Word::pack)
    }

    fn expr_join_t(&mut self, pc: u32, label: Label, value: u32) -> Verdict<(u32, u32)> {
        self.0.expr_join_t(tag(pc), label, tag(value)).map(pair)
    }

    fn caller_ret_t(&mut self, pc: u32, callee_pc: u32, call: Call, value: u32) -> Verdict<(u32, u32)> {
        self.0.caller_ret_t(tag(pc), tag(callee_pc), call, tag(value)).map(pair)
    }

    fn long_jump_t(&mut self, pc: u32, jumper_pc: u32, branch: Branch, token: u32, value: u32) -> Verdict<(u32, u32)> {
        self.0.long_jump_t(tag(pc), tag(jumper_pc), branch, tag(token), tag(value)).map(pair)
    }

    fn host_t(&mut self, pc: u32, event: &HostEvent<'_>, inputs: &[Vec<u32>]) -> Verdict<u32> {
        self.0.host_t(tag(pc), event, &map_inputs(inputs, tag)).map(Word::pack)
    }

    fn wants_unreachable(&self) -> bool {
        self.0.wants_unreachable()
    }

    fn provenance(&self, pointer: u32) -> Option<u64> {
        self.0.provenance(tag(pointer))
    }

    fn show_value(&self, word: u32) -> String {
        self.0.show_value(tag(word))
    }

    fn show_location(&self, word: u32) -> String {
        self.0.show_location(tag(word))
    }

    fn show_pc(&self, word: u32) -> String {
        self.0.show_pc(tag(word))
    }
}
