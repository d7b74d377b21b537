//! Tells in a few instructions that all the policies together would answer in a way that they have declared.

use tagc_interpreter::policy::{BinaryOp, ControlPoint, UnaryOp};

use super::Tags;
use super::member::{Attention, Member, POINTS};

/// With more policies, testing them all at once takes too much code to repeat in each instruction.
const MOST: usize = 4;

/// The members' masks, side by side.
#[derive(Clone)]
pub(super) struct Shortcuts<const N: usize> {
    points: [Masks<N>; POINTS],
    /// The bits of a pointer's tag that are not [plain](super::Habits::plain_pointers).
    telling: Tags<N>,
    loads: [Gate; N],
    stores: [Gate; N],
}

#[derive(Clone, Copy)]
struct Masks<const N: usize> {
    always: u64,
    pc: Tags<N>,
    tags: Tags<N>,
}

/// What one policy lets through at LoadT or StoreT with no change to any tag.
#[derive(Clone, Copy)]
pub(super) struct Gate {
    attention: Attention,
    owner_bits: u32,
    distance: u32,
}

impl Gate {
    pub fn new(member: &Member, point: ControlPoint) -> Self {
        // No difference of two zeros is 1.
        let (owner_bits, distance) = if member.habits.colours { member.habits.owner } else { (0, 1) };
        Self { attention: member.attention[point as usize], owner_bits, distance }
    }

    /// `values` is 0 if the value tags are.
    #[inline(always)]
    pub fn admits(&self, pc: u32, pointer: u32, values: u32, location: u32) -> bool {
        pointer == location
            && if pointer == 0 {
                self.attention.skips(pc, values)
            } else {
                (pointer & self.owner_bits).wrapping_sub(pc & self.owner_bits) == self.distance
            }
    }
}

impl<const N: usize> Tags<N> {
    /// 0 if no tag has a bit of its mask. Two tags are taken at a time.
    #[inline(always)]
    fn within(self, masks: Self) -> u64 {
        self.two(0) & masks.two(0) | self.two(2) & masks.two(2)
    }

    #[inline(always)]
    fn two(self, at: usize) -> u64 {
        let one = |at| self.0.get(at).map_or(0, |&tag| u64::from(tag));
        one(at) | one(at + 1) << 32
    }

    #[inline(always)]
    fn any(self) -> u64 {
        self.within(Self([!0; N]))
    }

    #[inline(always)]
    pub(super) fn or(self, other: Self) -> Self {
        Self(std::array::from_fn(|at| self.0[at] | other.0[at]))
    }
}

impl<const N: usize> Shortcuts<N> {
    pub fn new(members: &[Member; N]) -> Self {
        let side_by_side = |part: &dyn Fn(&Member) -> u32| Tags(members.each_ref().map(part));
        let points = std::array::from_fn(|point| Masks {
            always: members.iter().any(|member| member.attention[point].always != 0).into(),
            pc: side_by_side(&|member| member.attention[point].pc),
            tags: side_by_side(&|member| member.attention[point].tags),
        });
        let gates = |point| members.each_ref().map(|member| Gate::new(member, point));
        let telling = side_by_side(&|member| !member.habits.plain_pointers);
        Self { points, telling, loads: gates(ControlPoint::LoadT), stores: gates(ControlPoint::StoreT) }
    }

    /// Whether `telling` is 0 and no policy must be asked at `point` under this PC tag.
    #[inline(always)]
    fn rests(&self, point: ControlPoint, pc: Tags<N>, telling: impl FnOnce() -> u64) -> bool {
        let masks = &self.points[point as usize];
        N <= MOST && masks.always | pc.within(masks.pc) | telling() == 0
    }

    /// Whether the answer is the default one, where `tags` has the bits of all value and location tags.
    #[inline(always)]
    pub fn skips(&self, point: ControlPoint, pc: Tags<N>, tags: Tags<N>) -> bool {
        self.rests(point, pc, || tags.within(self.points[point as usize].tags))
    }

    #[inline(always)]
    pub fn unop(&self, pc: Tags<N>, op: UnaryOp, value: Tags<N>) -> Option<Tags<N>> {
        let telling = || if op == UnaryOp::Not { value.within(self.telling) } else { value.any() };
        self.rests(ControlPoint::UnopT, pc, telling).then(Tags::default)
    }

    #[inline(always)]
    pub fn binop(&self, pc: Tags<N>, op: BinaryOp, left: Tags<N>, right: Tags<N>) -> Option<Tags<N>> {
        let point = ControlPoint::BinopT;
        match op {
            BinaryOp::Offset { .. } => {
                self.rests(point, pc, || left.within(self.telling) | right.any()).then_some(left)
            }
            _ if op.is_comparison() => {
                self.rests(point, pc, || left.within(self.telling) | right.within(self.telling)).then(Tags::default)
            }
            _ => self.rests(point, pc, || left.any() | right.any()).then(Tags::default),
        }
    }

    /// Whether LoadT or StoreT lets an access through with no change to any tag.
    #[inline(always)]
    pub fn admits(&self, point: ControlPoint, pc: Tags<N>, pointer: Tags<N>, values: Tags<N>, at: Tags<N>) -> bool {
        let gates = if point == ControlPoint::LoadT { &self.loads } else { &self.stores };
        N <= MOST && (0..N).all(|one| gates[one].admits(pc.0[one], pointer.0[one], values.0[one], at.0[one]))
    }
}
