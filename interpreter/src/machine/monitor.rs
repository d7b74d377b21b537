//! The reference monitor: asks the policy at each control point, and keeps the PC tag.

use std::fmt;

use super::halt::Cause;
use super::{Halt, Run};
use crate::policy::{
    Allocation, Argument, BinaryOp, Branch, Call, ControlPoint, FieldId, Freed, Fresh, FunctionId, GlobalId, HostEvent,
    Label, Local, Policy, Stop, UnaryOp, Variable, Verdict,
};

/// One call of a tag rule, with its tags as the policy shows them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RuleCall {
    pub point: ControlPoint,
    pub inputs: Vec<(&'static str, String)>,
    /// `None` if the rule stopped the run.
    pub outputs: Option<Vec<(&'static str, String)>>,
}

impl RuleCall {
    /// How a policy shows a kind of tag that it does not have. Such tags are left out of the text.
    pub const NO_TAG: &str = "-";
}

impl fmt::Display for RuleCall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |tags: &[(&str, String)]| {
            let telling = tags.iter().filter(|(_, tag)| !tag.split(" | ").all(|part| part == Self::NO_TAG));
            telling.map(|(name, tag)| format!("{name}: {tag}")).collect::<Vec<_>>().join(", ")
        };
        write!(f, "{}({})", self.point, list(&self.inputs))?;
        let outputs = self.outputs.as_deref().map(list).filter(|outputs| !outputs.is_empty());
        outputs.map_or(Ok(()), |outputs| write!(f, " -> ({outputs})"))
    }
}

/// Where the calls go, if they are kept.
pub(crate) trait Log: Default + Clone {
    fn calls(&mut self) -> Option<&mut Vec<RuleCall>>;
}

impl Log for () {
    #[inline(always)]
    fn calls(&mut self) -> Option<&mut Vec<RuleCall>> {
        None
    }
}

impl Log for Option<Vec<RuleCall>> {
    #[inline(always)]
    fn calls(&mut self) -> Option<&mut Vec<RuleCall>> {
        self.as_mut()
    }
}

/// An input or output of a rule, not yet turned into text.
enum Shown<'t, P: Policy> {
    Value(P::Value),
    Values(&'t [P::Value]),
    Location(P::Location),
    Locations(&'t [P::Location]),
    Pc(P::Pc),
    Text(&'t str),
}
use Shown::{Location, Locations, Pc, Text, Value, Values};

type Named<'t, P> = &'t [(&'static str, Shown<'t, P>)];

#[derive(Clone)]
pub(crate) struct Monitor<P: Policy, G> {
    pub policy: P,
    pub pc: P::Pc,
    pub log: G,
    pub uneven: Vec<P::Location>,
    /// Violations that the policy let pass, which the engine has yet to report.
    pub forgiven: Vec<Halt>,
}

/// Asks the policy: `Point, the call, [its inputs], |its result| [its outputs]`. Inputs and outputs are only looked
/// at for a log or a failstop.
macro_rules! ask {
    ($monitor:ident, $point:ident, $call:expr, [$($input:tt)*], |$result:pat_param| [$($output:tt)*]) => {{
        let logged = $monitor.log.calls().is_some();
        if logged {
            $monitor.log_call(ControlPoint::$point, &[$($input)*]);
        }
        let verdict: Verdict<_> = $call;
        match verdict {
            Ok(answer) => {
                if let Some(stop) = $monitor.policy.take_forgiven() {
                    $monitor.defer(ControlPoint::$point, stop, &[$($input)*]);
                }
                if logged {
                    let $result = answer;
                    $monitor.log_answer(&[$($output)*]);
                }
                Ok(answer)
            }
            Err(stop) => Err($monitor.failstop(ControlPoint::$point, stop, &[$($input)*])),
        }
    }};
}

impl<P: Policy, G: Log> Monitor<P, G> {
    pub fn new(policy: P) -> Self {
        Self { policy, pc: P::Pc::default(), log: G::default(), uneven: Vec::new(), forgiven: Vec::new() }
    }

    #[inline(always)]
    pub fn const_t(&mut self) -> P::Value {
        let tag = self.policy.const_t();
        if self.log.calls().is_some() {
            self.log_call(ControlPoint::ConstT, &[]);
            self.log_answer(&[("value", Value(tag))]);
        }
        tag
    }

    #[inline(always)]
    pub fn fun_t(&mut self, function: FunctionId) -> Run<P::Value> {
        ask!(self, FunT, self.policy.fun_t(self.pc, function), [], |tag| [("pointer", Value(tag))])
    }

    #[inline(always)]
    pub fn var_t(&mut self, pointer: P::Value) -> Run<P::Value> {
        ask!(self, VarT, self.policy.var_t(self.pc, pointer), [("pointer", Value(pointer))], |tag| [(
            "pointer",
            Value(tag)
        )])
    }

    #[inline(always)]
    pub fn init_t(&mut self, variable: Variable) -> Run<P::Value> {
        ask!(self, InitT, self.policy.init_t(self.pc, variable), [], |tag| [("value", Value(tag))])
    }

    #[inline(always)]
    pub fn access_t(&mut self, variable: Variable, value: P::Value) -> Run<P::Value> {
        ask!(self, AccessT, self.policy.access_t(self.pc, variable, value), [("value", Value(value))], |tag| [(
            "value",
            Value(tag)
        )])
    }

    #[inline(always)]
    pub fn assign_t(&mut self, variable: Variable, old: P::Value, new: P::Value) -> Run<P::Value> {
        ask!(
            self,
            AssignT,
            self.policy.assign_t(self.pc, variable, old, new),
            [("old", Value(old)), ("new", Value(new))],
            |tag| [("value", Value(tag))]
        )
    }

    #[inline(always)]
    pub fn unop_t(&mut self, op: UnaryOp, value: P::Value) -> Run<P::Value> {
        ask!(self, UnopT, self.policy.unop_t(self.pc, op, value), [("value", Value(value))], |tag| [(
            "value",
            Value(tag)
        )])
    }

    #[inline(always)]
    pub fn binop_t(&mut self, op: BinaryOp, left: P::Value, right: P::Value) -> Run<P::Value> {
        ask!(
            self,
            BinopT,
            self.policy.binop_t(self.pc, op, left, right),
            [("left", Value(left)), ("right", Value(right))],
            |tag| [("value", Value(tag))]
        )
    }

    /// BinopT, for operands whose bits are at hand.
    #[inline(always)]
    pub fn binop_on(&mut self, op: BinaryOp, left: (u64, P::Value), right: (u64, P::Value)) -> Run<P::Value> {
        match op {
            BinaryOp::And | BinaryOp::Or | BinaryOp::Shl | BinaryOp::Shr => self.policy.operands(left.0, right.0),
            BinaryOp::Offset { .. } => self.policy.operands(0, right.0),
            _ => {}
        }
        self.binop_t(op, left.1, right.1)
    }

    /// `address` is the member's.
    #[inline(always)]
    pub fn field_t(&mut self, field: FieldId, address: u64, pointer: P::Value) -> Run<P::Value> {
        self.policy.operands(address, 0);
        ask!(self, FieldT, self.policy.field_t(self.pc, field, pointer), [("pointer", Value(pointer))], |tag| [(
            "pointer",
            Value(tag)
        )])
    }

    /// `bits` and `size` are the result's.
    #[inline(always)]
    pub fn cast_t(&mut self, bits: u64, size: usize, value: P::Value) -> Run<P::Value> {
        self.policy.operands(bits, size as u64);
        ask!(self, CastT, self.policy.cast_t(self.pc, value), [("value", Value(value))], |tag| [("value", Value(tag))])
    }

    #[inline(always)]
    pub fn pi_cast_t(&mut self, pointer: P::Value) -> Run<P::Value> {
        ask!(self, PICastT, self.policy.pi_cast_t(self.pc, pointer), [("pointer", Value(pointer))], |tag| [(
            "value",
            Value(tag)
        )])
    }

    #[inline(always)]
    pub fn ip_cast_t(&mut self, value: P::Value, before: P::Location, location: P::Location) -> Run<P::Value> {
        ask!(
            self,
            IPCastT,
            self.policy.ip_cast_between_t(self.pc, value, before, location),
            [("value", Value(value)), ("location", Location(location))],
            |tag| [("pointer", Value(tag))]
        )
    }

    /// The one tag of a scalar's bytes. The policy is asked only if they differ.
    #[inline(always)]
    pub fn coalesce_t(&mut self, values: &[P::Value]) -> Run<P::Value> {
        if values.iter().all(|tag| *tag == values[0]) {
            return Ok(values[0]);
        }
        ask!(self, CoalesceT, self.policy.coalesce_t(self.pc, values), [("values", Values(values))], |tag| [(
            "value",
            Value(tag)
        )])
    }

    #[inline(always)]
    pub fn load_t(&mut self, pointer: P::Value, value: P::Value, locations: &[P::Location]) -> Run<P::Value> {
        ask!(
            self,
            LoadT,
            self.policy.load_t(self.pc, pointer, value, locations),
            [("pointer", Value(pointer)), ("value", Value(value)), ("location", Locations(locations))],
            |tag| [("value", Value(tag))]
        )
    }

    /// LoadT for `N` bytes with one location tag.
    #[inline(always)]
    pub fn load_alike_t<const N: usize>(
        &mut self,
        pointer: P::Value,
        value: P::Value,
        at: P::Location,
    ) -> Run<P::Value> {
        ask!(
            self,
            LoadT,
            self.policy.load_alike_t::<N>(self.pc, pointer, value, at),
            [("pointer", Value(pointer)), ("value", Value(value)), ("location", Location(at))],
            |tag| [("value", Value(tag))]
        )
    }

    #[inline(always)]
    pub fn store_t(
        &mut self,
        pointer: P::Value,
        old: &[P::Value],
        new: P::Value,
        locations: &mut [P::Location],
    ) -> Run<P::Value> {
        ask!(
            self,
            StoreT,
            self.policy.store_t(self.pc, pointer, old, new, locations),
            [
                ("pointer", Value(pointer)),
                ("old", Values(old)),
                ("new", Value(new)),
                ("location", Locations(locations))
            ],
            |tag| [("value", Value(tag)), ("location", Locations(locations))]
        )
    }

    /// StoreT for `N` bytes with the same tags. It also gives their new location tag, or leaves several in `uneven`.
    #[inline(always)]
    pub fn store_alike_t<const N: usize>(
        &mut self,
        pointer: P::Value,
        old: P::Value,
        new: P::Value,
        at: P::Location,
    ) -> Run<(P::Value, Option<P::Location>)> {
        ask!(
            self,
            StoreT,
            self.policy.store_alike_t::<N>(self.pc, pointer, (old, new), at, &mut self.uneven),
            [("pointer", Value(pointer)), ("old", Value(old)), ("new", Value(new)), ("location", Location(at))],
            |(tag, location)| [("value", Value(tag)), ("location", Location(location.unwrap_or(at)))]
        )
    }

    pub fn global_t(&mut self, global: GlobalId) -> Run<Fresh<P::Value, P::Location>> {
        ask!(self, GlobalT, self.policy.global_t(global), [], |fresh| [
            ("pointer", Value(fresh.pointer)),
            ("value", Value(fresh.value)),
            ("location", Location(fresh.location))
        ])
    }

    #[inline(always)]
    pub fn local_t(&mut self, local: Local, size: Option<P::Value>) -> Run<Fresh<P::Value, P::Location>> {
        ask!(
            self,
            LocalT,
            self.policy.local_t(self.pc, local, size),
            [("size", size.map_or(Text("fixed"), Value))],
            |fresh| [
                ("pointer", Value(fresh.pointer)),
                ("value", Value(fresh.value)),
                ("location", Location(fresh.location))
            ]
        )
    }

    #[inline(always)]
    pub fn dealloc_t(&mut self, pointer: P::Value) -> Run<P::Location> {
        ask!(self, DeallocT, self.policy.dealloc_t(self.pc, pointer), [("pointer", Value(pointer))], |tag| [(
            "location",
            Location(tag)
        )])
    }

    pub fn malloc_t(&mut self, allocation: Allocation, size: P::Value) -> Run<Fresh<P::Value, P::Location>> {
        ask!(self, MallocT, self.policy.malloc_t(self.pc, allocation, size), [("size", Value(size))], |fresh| [
            ("pointer", Value(fresh.pointer)),
            ("value", Value(fresh.value)),
            ("location", Location(fresh.location))
        ])
    }

    pub fn free_t(&mut self, pointer: P::Value, target: Freed<P::Value>) -> Run<P::Location> {
        let object = || match target {
            Freed::Null => Text("null"),
            Freed::Object(tag) => Value(tag),
            Freed::Invalid => Text("not a live heap object"),
        };
        ask!(
            self,
            FreeT,
            self.policy.free_t(self.pc, pointer, target),
            [("pointer", Value(pointer)), ("object", object())],
            |tag| [("location", Location(tag))]
        )
    }

    #[inline(always)]
    pub fn split_t(&mut self, branch: Branch, value: P::Value) -> Run<()> {
        self.pc = ask!(self, SplitT, self.policy.split_t(self.pc, branch, value), [("value", Value(value))], |pc| [(
            "pc",
            Pc(pc)
        )])?;
        Ok(())
    }

    #[inline(always)]
    pub fn join_t(&mut self, label: Label) -> Run<()> {
        self.pc = ask!(self, JoinT, self.policy.join_t(self.pc, label), [], |pc| [("pc", Pc(pc))])?;
        Ok(())
    }

    #[inline(always)]
    pub fn expr_split_t(&mut self, branch: Branch, value: P::Value) -> Run<()> {
        self.pc = ask!(
            self,
            ExprSplitT,
            self.policy.expr_split_t(self.pc, branch, value),
            [("value", Value(value))],
            |pc| [("pc", Pc(pc))]
        )?;
        Ok(())
    }

    #[inline(always)]
    pub fn expr_join_t(&mut self, label: Label, value: P::Value) -> Run<P::Value> {
        let (pc, tag) = ask!(
            self,
            ExprJoinT,
            self.policy.expr_join_t(self.pc, label, value),
            [("value", Value(value))],
            |(pc, tag)| [("pc", Pc(pc)), ("value", Value(tag))]
        )?;
        self.pc = pc;
        Ok(tag)
    }

    #[inline(always)]
    pub fn call_t(&mut self, call: Call, pointer: P::Value) -> Run<()> {
        self.pc =
            ask!(self, CallT, self.policy.call_t(self.pc, call, pointer), [("pointer", Value(pointer))], |pc| [(
                "pc",
                Pc(pc)
            )])?;
        Ok(())
    }

    #[inline(always)]
    pub fn arg_t(&mut self, argument: Argument, value: P::Value) -> Run<P::Value> {
        ask!(self, ArgT, self.policy.arg_t(self.pc, argument, value), [("value", Value(value))], |tag| [(
            "value",
            Value(tag)
        )])
    }

    #[inline(always)]
    pub fn callee_ret_t(&mut self, function: FunctionId, value: P::Value) -> Run<P::Value> {
        ask!(self, CalleeRetT, self.policy.callee_ret_t(self.pc, function, value), [("value", Value(value))], |tag| [(
            "value",
            Value(tag)
        )])
    }

    /// `caller_pc` is the PC tag at the call, and `callee_pc` that at the return.
    #[inline(always)]
    pub fn caller_ret_t(&mut self, caller_pc: P::Pc, callee_pc: P::Pc, call: Call, value: P::Value) -> Run<P::Value> {
        self.pc = caller_pc;
        let (pc, tag) = ask!(
            self,
            CallerRetT,
            self.policy.caller_ret_t(caller_pc, callee_pc, call, value),
            [("callee", Pc(callee_pc)), ("value", Value(value))],
            |(pc, tag)| [("pc", Pc(pc)), ("value", Value(tag))]
        )?;
        self.pc = pc;
        Ok(tag)
    }

    /// `target_pc` is the PC tag that the activation which called `setjmp` was left with.
    pub fn long_jump_t(&mut self, target_pc: P::Pc, branch: Branch, token: P::Value, value: P::Value) -> Run<P::Value> {
        let jumper_pc = std::mem::replace(&mut self.pc, target_pc);
        let (pc, tag) = ask!(
            self,
            LongJumpT,
            self.policy.long_jump_t(target_pc, jumper_pc, branch, token, value),
            [("jumper", Pc(jumper_pc)), ("token", Value(token)), ("value", Value(value))],
            |(pc, tag)| [("pc", Pc(pc)), ("value", Value(tag))]
        )?;
        self.pc = pc;
        Ok(tag)
    }

    pub fn host_t(&mut self, event: &HostEvent<'_>, inputs: &[Vec<P::Value>]) -> Run<P::Value> {
        ask!(
            self,
            HostT,
            self.policy.host_t(self.pc, event, inputs),
            [("call", Text(event.name)), ("inputs", Values(&inputs.concat()))],
            |tag| [("value", Value(tag))]
        )
    }

    #[cold]
    #[inline(never)]
    fn log_call(&mut self, point: ControlPoint, inputs: Named<'_, P>) {
        let call = self.describe(point, inputs);
        if let Some(calls) = self.log.calls() {
            calls.push(call);
        }
    }

    #[cold]
    #[inline(never)]
    fn log_answer(&mut self, outputs: Named<'_, P>) {
        let outputs = self.show(outputs);
        if let Some(call) = self.log.calls().and_then(|calls| calls.last_mut()) {
            call.outputs = Some(outputs);
        }
    }

    #[cold]
    #[inline(never)]
    fn failstop(&mut self, point: ControlPoint, stop: Stop, inputs: Named<'_, P>) -> Halt {
        let rule = self.describe(point, inputs);
        Halt(Box::new(Cause::Failstop { stop: stop.by(self.policy.name()), rule, access: None }))
    }

    /// Of one step's violations it keeps the first of each policy and rule: a long copy has one for each byte.
    #[cold]
    #[inline(never)]
    fn defer(&mut self, point: ControlPoint, first: Stop, inputs: Named<'_, P>) {
        let mut next = Some(first);
        while let Some(stop) = next {
            if !self.forgiven.iter().any(|halt| halt.culprit() == Some((stop.0.policy.as_deref(), point))) {
                let halt = self.failstop(point, stop, inputs);
                self.forgiven.push(halt);
            }
            next = self.policy.take_forgiven();
        }
    }

    /// The PC tag is an input of every rule but two.
    fn describe(&self, point: ControlPoint, inputs: Named<'_, P>) -> RuleCall {
        let mut inputs = self.show(inputs);
        if !matches!(point, ControlPoint::ConstT | ControlPoint::GlobalT) {
            inputs.insert(0, ("pc", self.policy.show_pc(self.pc)));
        }
        RuleCall { point, inputs, outputs: None }
    }

    fn show(&self, tags: Named<'_, P>) -> Vec<(&'static str, String)> {
        let policy = &self.policy;
        let text = |tag: &Shown<'_, P>| match *tag {
            Value(tag) => policy.show_value(tag),
            Values(tags) => list(tags, |tag| policy.show_value(tag)),
            Location(tag) => policy.show_location(tag),
            Locations(tags) => list(tags, |tag| policy.show_location(tag)),
            Pc(tag) => policy.show_pc(tag),
            Text(text) => text.to_owned(),
        };
        tags.iter().map(|(name, tag)| (*name, text(tag))).collect()
    }
}

/// The tags of consecutive bytes, without repeats.
fn list<T: Copy>(tags: &[T], show: impl Fn(T) -> String) -> String {
    let mut shown: Vec<String> = tags.iter().copied().map(show).collect();
    shown.dedup();
    if shown.len() == 1 { shown.concat() } else { format!("[{}]", shown.join(", ")) }
}
