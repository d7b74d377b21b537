//! One of several policies, and what it has declared of its rules.

use tagc_interpreter::policy::{ControlPoint, Stop, Verdict};

use super::shortcuts::Gate;
use super::words::{Combinable, Erased, Habits, Word, Words};

/// One policy, with its type forgotten.
pub struct Member {
    pub(super) policy: Box<dyn Erased>,
    pub(super) constant: u32,
    /// By control point.
    pub(super) attention: [Attention; POINTS],
    pub(super) habits: Habits,
    /// Whether no rule has been taken out.
    whole: bool,
}

pub(super) const POINTS: usize = ControlPoint::ALL.len();

/// Masks for the inputs of a rule. If they leave no bit, its answer is the default one.
#[derive(Clone, Copy)]
pub(super) struct Attention {
    pub(super) always: u32,
    pub(super) pc: u32,
    pub(super) tags: u32,
}

impl Attention {
    /// Whether the answer is the default one, where `tags` is 0 if all value and location tags are.
    #[inline(always)]
    pub(super) fn skips(self, pc: u32, tags: u32) -> bool {
        self.always | pc & self.pc | tags & self.tags == 0
    }
}

impl Member {
    pub fn new(policy: impl Combinable) -> Self {
        let (idle, quiet, calm) = (policy.idle(), policy.quiet(), policy.calm());
        let attention = std::array::from_fn(|index| match ControlPoint::ALL[index] {
            point if idle.contains(point) => Attention { always: 0, pc: 0, tags: 0 },
            point if quiet.contains(point) => Attention { always: 0, pc: 0, tags: !0 },
            point => Attention { always: (!calm.contains(point)).into(), pc: !0, tags: !0 },
        });
        let (constant, habits) = (policy.const_t().pack(), policy.habits());
        Self { constant, habits, policy: Box::new(Words(policy)), attention, whole: true }
    }

    /// Answers at `point` as the default rule does, for a test that must be seen to fail. The point is one of the
    /// plain rules.
    pub fn disable(&mut self, point: ControlPoint) {
        self.attention[point as usize] = Attention { always: 0, pc: 0, tags: 0 };
        (self.habits.plain_pointers, self.whole) = (0, false);
    }

    /// The policy, if it has this type and all its rules.
    pub fn downcast<P: 'static>(&self) -> Option<&P> {
        self.policy.inner().downcast_ref().filter(|_| self.whole)
    }

    #[inline(always)]
    pub(super) fn skips(&self, point: ControlPoint, pc: u32, tags: u32) -> bool {
        self.attention[point as usize].skips(pc, tags)
    }

    /// Whether LoadT or StoreT lets an access through with no change to any tag.
    #[inline(always)]
    pub(super) fn admits(&self, point: ControlPoint, pc: u32, pointer: u32, values: u32, location: u32) -> bool {
        self.skips(point, pc, pointer | values | location)
            || Gate::new(self, point).admits(pc, pointer, values, location)
    }

    /// The policy, ready for a rule that is about these numbers.
    #[inline(always)]
    pub(super) fn told(&mut self, (first, second): (u64, u64)) -> &mut dyn Erased {
        if self.habits.operands {
            self.policy.operands(first, second);
        }
        &mut *self.policy
    }

    /// Gives the member to ask instead, or else the stop.
    #[cold]
    #[inline(never)]
    pub(super) fn forgive<'m>(
        &self,
        stop: Stop,
        stand_in: Option<&'m mut Option<Self>>,
        forgiven: &mut Vec<Stop>,
    ) -> Verdict<&'m mut Self> {
        let stop = stop.by(self.policy.name());
        let Some(stand_in) = stand_in.and_then(Option::as_mut).filter(|_| stop.is_violation()) else {
            return Err(stop);
        };
        forgiven.insert(0, stop);
        Ok(stand_in)
    }
}

impl Clone for Member {
    fn clone(&self) -> Self {
        Self { policy: self.policy.duplicate(), ..*self }
    }
}
