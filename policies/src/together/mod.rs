//! Policies that are chosen at run time, alone or several at once. Each keeps its own tags, and any may stop the run.
//!
//! An engine is compiled once for [`Together`], not once for each combination. The price is an indirect call for
//! each rule, which is saved wherever a policy has declared what it would answer.

mod member;
mod shortcuts;
mod words;

use std::fmt;

use tagc_interpreter::policy::{
    Allocation, Argument, BinaryOp, Branch, Call, ControlPoint, ControlPoints, FieldId, Freed, Fresh, FunctionId,
    GlobalId, HostEvent, Label, Local, Policy, Stop, UnaryOp, Variable, Verdict,
};

pub use member::Member;
use shortcuts::Shortcuts;
use words::Erased;
pub use words::{Combinable, Word};
pub(crate) use words::{Habits, defaults};

/// The rules that take a PC tag, some context and some value tags, and give one tag.
macro_rules! plain_rules {
    ($implement:ident) => {
        $implement! {
            FunT: fun_t(function: FunctionId;) -> Value,
            VarT: var_t(; pointer) -> Value,
            InitT: init_t(variable: Variable;) -> Value,
            AccessT: access_t(variable: Variable; value) -> Value,
            AssignT: assign_t(variable: Variable; old, new) -> Value,
            UnopT: unop_t(op: UnaryOp; value) -> Value,
            BinopT: binop_t(op: BinaryOp; left, right) -> Value,
            FieldT: field_t(field: FieldId; pointer) -> Value,
            CastT: cast_t(; value) -> Value,
            PICastT: pi_cast_t(; pointer) -> Value,
            DeallocT: dealloc_t(; pointer) -> Location,
            SplitT: split_t(branch: Branch; value) -> Pc,
            JoinT: join_t(label: Label;) -> Pc,
            ExprSplitT: expr_split_t(branch: Branch; value) -> Pc,
            CallT: call_t(call: Call; pointer) -> Pc,
            ArgT: arg_t(argument: Argument; value) -> Value,
            CalleeRetT: callee_ret_t(function: FunctionId; value) -> Value,
        }
    };
}
use plain_rules;

/// The most bytes that a rule is told of at once: those of the widest scalar.
const WIDEST: usize = 16;

/// A tag of each policy. With this alignment the compiler keeps two in one register.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(align(8))]
pub struct Tags<const N: usize>(pub [u32; N]);

impl<const N: usize> Default for Tags<N> {
    #[inline(always)]
    fn default() -> Self {
        Self([0; N])
    }
}

impl<const N: usize> fmt::Debug for Tags<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// One to `N` policies. At each control point they are asked in order.
#[derive(Clone)]
pub struct Together<const N: usize> {
    /// Those after the first `count` allow everything.
    members: [Member; N],
    count: usize,
    constant: Tags<N>,
    shortcuts: Shortcuts<N>,
    name: String,
    /// When the run goes on after a violation: what answers in place of the policy that refused.
    stand_in: Option<Member>,
    forgiven: Vec<Stop>,
    /// They are passed on only to a policy that is then asked.
    operands: (u64, u64),
}

impl<const N: usize> Together<N> {
    /// A pair is for speed, and saves the look for a forgiven violation after each rule.
    const CAN_FORGIVE: bool = N != 2;

    pub fn new(members: Vec<Member>) -> Self {
        assert!((1..=N).contains(&members.len()), "the caller picks an N that fits");
        let name = members.iter().map(|member| member.policy.name()).collect::<Vec<_>>().join("+");
        let (count, mut members) = (members.len(), members.into_iter());
        let members = std::array::from_fn(|_| members.next().unwrap_or_else(|| Member::new(crate::NoPolicy)));
        Self {
            constant: Tags(members.each_ref().map(|member| member.constant)),
            shortcuts: Shortcuts::new(&members),
            members,
            count,
            name,
            stand_in: None,
            forgiven: Vec::new(),
            operands: (0, 0),
        }
    }

    /// Lets the program go on after a violation, with the answer that the default rule gives.
    pub fn forgiving(self, forgives: bool) -> Self {
        assert!(Self::CAN_FORGIVE || !forgives, "the caller picks an N that can");
        Self { stand_in: forgives.then(|| Member::new(defaults::<u32>())), ..self }
    }

    /// Asks each policy, which gives `M` tags.
    #[inline(always)]
    fn each<const M: usize>(
        &mut self,
        mut rule: impl FnMut(&mut Member, usize) -> Verdict<[u32; M]>,
    ) -> Verdict<[Tags<N>; M]> {
        let mut answers = [Tags::default(); M];
        // A short loop is unrolled, and there a known length is worth more than skipping the padding.
        for (index, member) in self.members.iter_mut().enumerate().take(if N <= 2 { N } else { self.count }) {
            let (mut asked, mut stand_in) = (member, Some(&mut self.stand_in));
            let tags = loop {
                match rule(asked, index) {
                    Ok(tags) => break tags,
                    Err(stop) => asked = asked.forgive(stop, stand_in.take(), &mut self.forgiven)?,
                }
            };
            for (answer, tag) in answers.iter_mut().zip(tags) {
                answer.0[index] = tag;
            }
        }
        Ok(answers)
    }

    #[cold]
    #[inline(never)]
    fn ask_load(&mut self, pc: Tags<N>, pointer: Tags<N>, value: Tags<N>, location: Tags<N>) -> Verdict<Tags<N>> {
        let operands = self.operands;
        let [tags] = self.each(|member, at| match (pc.0[at], pointer.0[at], value.0[at], location.0[at]) {
            (pc, pointer, value, at) if member.admits(ControlPoint::LoadT, pc, pointer, value, at) => Ok([value]),
            (pc, pointer, value, at) => Ok([member.told(operands).load_alike(pc, pointer, value, at)?]),
        })?;
        Ok(tags)
    }

    /// Gives the new value tags and location tags.
    #[cold]
    #[inline(never)]
    fn ask_store(
        &mut self,
        pc: Tags<N>,
        pointer: Tags<N>,
        (old, new): (Tags<N>, Tags<N>),
        location: Tags<N>,
    ) -> Verdict<[Tags<N>; 2]> {
        let operands = self.operands;
        self.each(|member, at| match (pc.0[at], pointer.0[at], old.0[at], new.0[at], location.0[at]) {
            (pc, pointer, old, new, at) if member.admits(ControlPoint::StoreT, pc, pointer, old | new, at) => {
                Ok([new, at])
            }
            (pc, pointer, old, new, at) => member.told(operands).store_alike(pc, pointer, old, new, at),
        })
    }

    fn fresh(
        &mut self,
        mut rule: impl FnMut(&mut dyn Erased, usize) -> Verdict<Fresh<u32, u32>>,
    ) -> Verdict<Fresh<Tags<N>, Tags<N>>> {
        let [pointer, value, location] = self.each(|member, index| {
            rule(&mut *member.policy, index).map(|fresh| [fresh.pointer, fresh.value, fresh.location])
        })?;
        Ok(Fresh { pointer, value, location })
    }

    fn common(&self, points: impl Fn(&dyn Erased) -> ControlPoints) -> ControlPoints {
        self.members.iter().fold(ControlPoints::all_but(&[]), |all, member| all.intersection(points(&*member.policy)))
    }

    fn show(&self, tags: Tags<N>, show: impl Fn(&dyn Erased, u32) -> String) -> String {
        let members = self.members.iter().zip(tags.0).take(self.count);
        members.map(|(member, tag)| show(&*member.policy, tag)).collect::<Vec<_>>().join(" | ")
    }
}

/// One policy's part of the tags of some bytes.
fn part<const N: usize>(tags: &[Tags<N>], index: usize) -> [u32; WIDEST] {
    std::array::from_fn(|byte| tags.get(byte).map_or(0, |tags| tags.0[index]))
}

/// Keeps the long way out of the engine's inner loop.
#[cold]
#[inline(never)]
fn apart<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// The answer of all the policies to a plain rule, if none has to be asked.
macro_rules! shortcut {
    ($this:ident, UnopT, $rule:ident($($input:ident),*; $($tag:ident),*)) => { $this.shortcuts.unop($($input,)* $($tag),*) };
    ($this:ident, BinopT, $rule:ident($($input:ident),*; $($tag:ident),*)) => { $this.shortcuts.binop($($input,)* $($tag),*) };
    ($this:ident, $point:ident, $rule:ident($pc:ident $(, $context:ident)?; $($tag:ident),*)) => {
        $this.shortcuts.skips(ControlPoint::$point, $pc, Tags::default()$(.or($tag))*)
            .then(|| defaults().$rule($pc, $($context,)? $($tag),*).ok())
            .flatten()
    };
}

macro_rules! ask_each {
    ($($point:ident: $rule:ident($($context:ident: $ty:ty)?; $($tag:ident),*) -> $answer:ident,)*) => {$(
        #[cfg_attr(debug_assertions, inline(never))]
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn $rule(&mut self, pc: Tags<N>, $($context: $ty,)? $($tag: Tags<N>),*) -> Verdict<Tags<N>> {
            if let Some(answer) = shortcut!(self, $point, $rule(pc $(, $context)?; $($tag),*)) {
                return Ok(answer);
            }
            apart(move || {
                let operands = self.operands;
                let [answer] = self.each(|member, index| {
                    let pc = pc.0[index];
                    $(let $tag = $tag.0[index];)*
                    if member.skips(ControlPoint::$point, pc, 0 $(| $tag)*) {
                        return Ok([defaults().$rule(pc, $($context,)? $($tag),*)?]);
                    }
                    let policy = match ControlPoint::$point {
                        ControlPoint::BinopT | ControlPoint::FieldT | ControlPoint::CastT => member.told(operands),
                        _ => &mut *member.policy,
                    };
                    Ok([policy.$rule(pc, $($context,)? $($tag),*)?])
                })?;
                Ok(answer)
            })
        }
    )*};
}

impl<const N: usize> Policy for Together<N> {
    type Value = Tags<N>;
    type Location = Tags<N>;
    type Pc = Tags<N>;

    fn name(&self) -> &str {
        &self.name
    }

    fn idle(&self) -> ControlPoints {
        self.common(|policy| policy.idle())
    }

    fn harmless(&self) -> ControlPoints {
        self.common(|policy| policy.harmless())
    }

    #[inline(always)]
    fn const_t(&self) -> Tags<N> {
        self.constant
    }

    plain_rules!(ask_each);

    fn ip_cast_between_t(
        &mut self,
        pc: Tags<N>,
        value: Tags<N>,
        before: Tags<N>,
        location: Tags<N>,
    ) -> Verdict<Tags<N>> {
        self.each(|member, at| {
            Ok([member.policy.ip_cast_between_t(pc.0[at], value.0[at], before.0[at], location.0[at])?])
        })
        .map(|[tags]| tags)
    }

    #[inline(always)]
    fn operands(&mut self, first: u64, second: u64) {
        self.operands = (first, second);
    }

    fn coalesce_t(&mut self, pc: Tags<N>, values: &[Tags<N>]) -> Verdict<Tags<N>> {
        let operands = self.operands;
        let [tags] = self.each(|member, at| match &part(values, at)[..values.len()] {
            // Alone, this policy would not have been asked.
            [first, rest @ ..] if rest.iter().all(|tag| tag == first) => Ok([*first]),
            own => Ok([member.told(operands).coalesce_t(pc.0[at], own)?]),
        })?;
        Ok(tags)
    }

    fn load_t(&mut self, pc: Tags<N>, pointer: Tags<N>, value: Tags<N>, locations: &[Tags<N>]) -> Verdict<Tags<N>> {
        let operands = self.operands;
        let ask = |member: &mut Member, at: usize| {
            Ok([member.told(operands).load_t(
                pc.0[at],
                pointer.0[at],
                value.0[at],
                &part(locations, at)[..locations.len()],
            )?])
        };
        self.each(ask).map(|[tags]| tags)
    }

    #[inline(always)]
    fn load_alike_t<const SIZE: usize>(
        &mut self,
        pc: Tags<N>,
        pointer: Tags<N>,
        value: Tags<N>,
        location: Tags<N>,
    ) -> Verdict<Tags<N>> {
        if self.shortcuts.admits(ControlPoint::LoadT, pc, pointer, value, location) {
            return Ok(value);
        }
        self.ask_load(pc, pointer, value, location)
    }

    fn store_t(
        &mut self,
        pc: Tags<N>,
        pointer: Tags<N>,
        old: &[Tags<N>],
        new: Tags<N>,
        locations: &mut [Tags<N>],
    ) -> Verdict<Tags<N>> {
        let operands = self.operands;
        let ask = |member: &mut Member, at: usize| {
            let (mut own, size) = (part(locations, at), locations.len());
            let tag = member.told(operands).store_t(
                pc.0[at],
                pointer.0[at],
                &part(old, at)[..size],
                new.0[at],
                &mut own[..size],
            )?;
            locations.iter_mut().zip(own).for_each(|(tags, tag)| tags.0[at] = tag);
            Ok([tag])
        };
        self.each(ask).map(|[tags]| tags)
    }

    #[inline(always)]
    fn store_alike_t<const SIZE: usize>(
        &mut self,
        pc: Tags<N>,
        pointer: Tags<N>,
        (old, new): (Tags<N>, Tags<N>),
        location: Tags<N>,
        _: &mut Vec<Tags<N>>,
    ) -> Verdict<(Tags<N>, Option<Tags<N>>)> {
        if self.shortcuts.admits(ControlPoint::StoreT, pc, pointer, old.or(new), location) {
            return Ok((new, Some(location)));
        }
        self.ask_store(pc, pointer, (old, new), location).map(|[tags, location]| (tags, Some(location)))
    }

    fn global_t(&mut self, global: GlobalId) -> Verdict<Fresh<Tags<N>, Tags<N>>> {
        self.fresh(|policy, _| policy.global_t(global))
    }

    fn local_t(&mut self, pc: Tags<N>, local: Local, size: Option<Tags<N>>) -> Verdict<Fresh<Tags<N>, Tags<N>>> {
        self.fresh(|policy, at| policy.local_t(pc.0[at], local, size.map(|size| size.0[at])))
    }

    fn malloc_t(&mut self, pc: Tags<N>, allocation: Allocation, size: Tags<N>) -> Verdict<Fresh<Tags<N>, Tags<N>>> {
        self.fresh(|policy, at| policy.malloc_t(pc.0[at], allocation, size.0[at]))
    }

    fn free_t(&mut self, pc: Tags<N>, pointer: Tags<N>, target: Freed<Tags<N>>) -> Verdict<Tags<N>> {
        self.each(|member, at| {
            Ok([member.policy.free_t(pc.0[at], pointer.0[at], words::map_freed(target, |tags| tags.0[at]))?])
        })
        .map(|[tags]| tags)
    }

    #[inline(always)]
    fn expr_join_t(&mut self, pc: Tags<N>, label: Label, value: Tags<N>) -> Verdict<(Tags<N>, Tags<N>)> {
        if self.shortcuts.skips(ControlPoint::ExprJoinT, pc, value) {
            return Ok((pc, value));
        }
        let ask = move |member: &mut Member, at: usize| match (pc.0[at], value.0[at]) {
            (pc, value) if member.skips(ControlPoint::ExprJoinT, pc, value) => Ok([pc, value]),
            (pc, value) => member.policy.expr_join_t(pc, label, value).map(Into::into),
        };
        apart(move || self.each(ask).map(Into::into))
    }

    #[inline(always)]
    fn caller_ret_t(
        &mut self,
        pc: Tags<N>,
        callee_pc: Tags<N>,
        call: Call,
        value: Tags<N>,
    ) -> Verdict<(Tags<N>, Tags<N>)> {
        if self.shortcuts.skips(ControlPoint::CallerRetT, pc.or(callee_pc), value) {
            return Ok((pc, value));
        }
        let ask = move |member: &mut Member, at: usize| match (pc.0[at], callee_pc.0[at], value.0[at]) {
            (pc, callee_pc, value) if member.skips(ControlPoint::CallerRetT, pc | callee_pc, value) => Ok([pc, value]),
            (pc, callee_pc, value) => member.policy.caller_ret_t(pc, callee_pc, call, value).map(Into::into),
        };
        apart(move || self.each(ask).map(Into::into))
    }

    fn long_jump_t(
        &mut self,
        pc: Tags<N>,
        jumper_pc: Tags<N>,
        branch: Branch,
        token: Tags<N>,
        value: Tags<N>,
    ) -> Verdict<(Tags<N>, Tags<N>)> {
        self.each(|member, at| {
            member.policy.long_jump_t(pc.0[at], jumper_pc.0[at], branch, token.0[at], value.0[at]).map(Into::into)
        })
        .map(Into::into)
    }

    fn host_t(&mut self, pc: Tags<N>, event: &HostEvent<'_>, inputs: &[Vec<Tags<N>>]) -> Verdict<Tags<N>> {
        self.each(|member, at| {
            Ok([member.policy.host_t(pc.0[at], event, &words::map_inputs(inputs, |tags| tags.0[at]))?])
        })
        .map(|[tags]| tags)
    }

    fn wants_unreachable(&self) -> bool {
        self.members.iter().any(|member| member.policy.wants_unreachable())
    }

    #[inline(always)]
    fn forgives(&self) -> bool {
        self.stand_in.is_some()
    }

    #[inline(always)]
    fn take_forgiven(&mut self) -> Option<Stop> {
        if Self::CAN_FORGIVE { self.forgiven.pop() } else { None }
    }

    /// That of the first policy that knows one.
    fn provenance(&self, pointer: Tags<N>) -> Option<u64> {
        let mut members = self.members.iter().zip(pointer.0).zip(0u64..);
        members.find_map(|((member, tag), index)| Some(member.policy.provenance(tag)? ^ index << 56))
    }

    fn show_value(&self, tags: Tags<N>) -> String {
        self.show(tags, |policy, tag| policy.show_value(tag))
    }

    fn show_location(&self, tags: Tags<N>) -> String {
        self.show(tags, |policy, tag| policy.show_location(tag))
    }

    fn show_pc(&self, tags: Tags<N>) -> String {
        self.show(tags, |policy, tag| policy.show_pc(tag))
    }
}
