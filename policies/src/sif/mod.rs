//! Secure information flow: `sif`.
//!
//! A value's tag says which sources have influenced it, and the PC tag which have decided that this code runs. The
//! rules here answer at once where nothing is tainted, and leave the rest to `tainted`.

mod flows;
mod meaning;
mod naming;
mod tags;
mod tainted;
mod wording;

use std::collections::BTreeMap;
use std::rc::Rc;

use tagc_interpreter::policy::{
    Allocation, Argument, BinaryOp, Branch, Call, ControlPoint, ControlPoints, Freed, Fresh, FunctionId, GlobalId,
    HostEvent, Label, Local, Policy, Site, Variable, Verdict,
};

use crate::Combinable;
pub use flows::{Flows, FunctionGates, Gate, Place, PlaceId};
use meaning::{Location, Taint};
use tags::{MARKED, Tags};
use tainted::Stream;

/// The policy. Each of its tags is a number in `Tags`, and 0 is untainted.
#[derive(Clone)]
pub struct Sif {
    flows: Rc<Flows>,
    tags: Rc<Tags>,
    strict: bool,
    /// By function: whether one of its arguments, its result or its memory is named.
    named: Rc<[bool]>,
    /// The taint of what has been written to each stream that can be read back.
    held: Rc<BTreeMap<Stream, Taint>>,
}

impl Sif {
    pub fn new(flows: Flows) -> Self {
        let is_named = |f: &FunctionGates| !(f.arguments.is_empty() && f.result.is_empty() && f.memory.is_empty());
        let (strict, named) = (flows.strict, flows.functions.iter().map(is_named).collect());
        Self { flows: Rc::new(flows), tags: Rc::new(Tags::new()), strict, named, held: Rc::default() }
    }

    pub fn flows(&self) -> &Flows {
        &self.flows
    }

    #[inline(always)]
    fn union(&self, left: u32, right: u32) -> u32 {
        if left == right || left.min(right) == 0 { left | right } else { self.union_of_two(left, right) }
    }

    #[inline(always)]
    fn unmarked(&self, value: u32) -> u32 {
        if value & MARKED == 0 { value } else { self.without_marks(value) }
    }

    /// `value`, with the PC's taint too.
    #[inline(always)]
    fn under(&self, pc: u32, value: u32) -> u32 {
        if pc == 0 { value } else { self.under_taint(pc, value) }
    }
}

impl Policy for Sif {
    type Value = u32;
    type Location = u32;
    type Pc = u32;

    fn name(&self) -> &str {
        "sif"
    }

    fn idle(&self) -> ControlPoints {
        use ControlPoint::*;
        let only_strict: &[_] = if self.strict { &[FreeT, CallerRetT] } else { &[] };
        let idle = [ConstT, FunT, VarT, AccessT, UnopT, FieldT, CastT, PICastT, IPCastT, DeallocT, FreeT, CallerRetT];
        ControlPoints::of(&idle).intersection(ControlPoints::all_but(only_strict))
    }

    fn harmless(&self) -> ControlPoints {
        use ControlPoint::*;
        ControlPoints::all_but(&[AssignT, LoadT, StoreT, LocalT, MallocT, FreeT, ArgT, CalleeRetT, LongJumpT, HostT])
    }

    #[inline(always)]
    fn init_t(&mut self, pc: u32, _: Variable) -> Verdict<u32> {
        Ok(self.under(pc, 0))
    }

    #[inline(always)]
    fn assign_t(&mut self, pc: u32, _: Variable, old: u32, new: u32) -> Verdict<u32> {
        if self.strict && pc != 0 {
            self.may_assign(pc, old)?;
        }
        Ok(self.under(pc, new))
    }

    /// An index does not lend its marks to a pointer, and a distance or a comparison is no pointer at all.
    #[inline(always)]
    fn binop_t(&mut self, _: u32, op: BinaryOp, left: u32, right: u32) -> Verdict<u32> {
        if left | right == 0 {
            return Ok(0);
        }
        Ok(match op {
            BinaryOp::Offset { .. } => self.union(left, self.unmarked(right)),
            _ if op.is_comparison() || matches!(op, BinaryOp::Difference { .. }) => {
                self.unmarked(self.union(left, right))
            }
            _ => self.union(left, right),
        })
    }

    fn coalesce_t(&mut self, _: u32, values: &[u32]) -> Verdict<u32> {
        Ok(values.iter().fold(0, |all, &value| self.union(all, value)))
    }

    #[inline(always)]
    fn load_t(&mut self, _: u32, pointer: u32, value: u32, _: &[u32]) -> Verdict<u32> {
        if pointer & MARKED == 0 { Ok(self.union(pointer, value)) } else { self.load_through_marks(pointer, value) }
    }

    #[inline(always)]
    fn store_t(&mut self, pc: u32, pointer: u32, old: &[u32], new: u32, locations: &mut [u32]) -> Verdict<u32> {
        let named = locations.iter().fold(0, |any, location| any | location);
        if pc | pointer | named == 0 {
            Ok(new)
        } else if named | pointer & MARKED == 0 && !self.strict {
            Ok(self.under(pc, self.union(pointer, new)))
        } else {
            self.store_with_checks(pc, pointer, old, new, locations)
        }
    }

    #[inline(always)]
    fn store_alike_t<const N: usize>(
        &mut self,
        pc: u32,
        pointer: u32,
        (old, new): (u32, u32),
        location: u32,
        _: &mut Vec<u32>,
    ) -> Verdict<(u32, Option<u32>)> {
        Ok((self.store_t(pc, pointer, &[old], new, &mut [location])?, Some(location)))
    }

    fn global_t(&mut self, global: GlobalId) -> Verdict<Fresh<u32, u32>> {
        let (gate, scratch) = (self.flows.globals[global.index()].clone(), self.flows.scratch[global.index()]);
        Ok(self.fresh(0, 0, Location { gate, scratch: scratch && self.strict }, Site::default()))
    }

    #[inline(always)]
    fn local_t(&mut self, pc: u32, _: Local, size: Option<u32>) -> Verdict<Fresh<u32, u32>> {
        if self.strict && pc | size.unwrap_or(0) != 0 {
            return self.strict_local(pc, size);
        }
        Ok(Fresh { pointer: 0, value: self.under(pc, 0), location: 0 })
    }

    fn malloc_t(&mut self, pc: u32, allocation: Allocation, size: u32) -> Verdict<Fresh<u32, u32>> {
        self.may_allocate(pc, size, "an allocation")?;
        if pc == 0 {
            return Ok(Fresh::default());
        }
        let location = Location { gate: self.tags.pc(pc).allocating, scratch: false };
        Ok(self.fresh(self.under(pc, 0), self.under(pc, 0), location, allocation.site))
    }

    fn free_t(&mut self, pc: u32, pointer: u32, _: Freed<u32>) -> Verdict<u32> {
        self.may_allocate(pc, pointer, "a `free`").map(|()| 0)
    }

    #[inline(always)]
    fn split_t(&mut self, pc: u32, branch: Branch, value: u32) -> Verdict<u32> {
        Ok(if value == 0 { pc } else { self.split(pc, branch, value) })
    }

    #[inline(always)]
    fn join_t(&mut self, pc: u32, label: Label) -> Verdict<u32> {
        Ok(if pc == 0 { 0 } else { self.join(pc, label) })
    }

    #[inline(always)]
    fn expr_split_t(&mut self, pc: u32, branch: Branch, value: u32) -> Verdict<u32> {
        self.split_t(pc, branch, value)
    }

    #[inline(always)]
    fn expr_join_t(&mut self, pc: u32, label: Label, value: u32) -> Verdict<(u32, u32)> {
        Ok((self.join_t(pc, label)?, self.under(pc, value)))
    }

    #[inline(always)]
    fn call_t(&mut self, pc: u32, call: Call, pointer: u32) -> Verdict<u32> {
        Ok(match call.callee {
            Some(callee) if pc | pointer != 0 || self.strict || self.named[callee.index()] => {
                self.enter(pc, callee, pointer, call.site)
            }
            _ => pc,
        })
    }

    #[inline(always)]
    fn arg_t(&mut self, pc: u32, argument: Argument, value: u32) -> Verdict<u32> {
        let value = self.under(pc, value);
        if self.named[argument.function.index()] { self.pass_argument(argument, value) } else { Ok(value) }
    }

    #[inline(always)]
    fn callee_ret_t(&mut self, pc: u32, function: FunctionId, value: u32) -> Verdict<u32> {
        let value = self.under(pc, value);
        if self.named[function.index()] { self.pass_result(function, value) } else { Ok(value) }
    }

    #[inline(always)]
    fn caller_ret_t(&mut self, pc: u32, callee_pc: u32, _: Call, value: u32) -> Verdict<(u32, u32)> {
        Ok((if self.strict && pc != 0 { self.resume(pc, callee_pc) } else { pc }, value))
    }

    fn long_jump_t(&mut self, pc: u32, jumper_pc: u32, branch: Branch, token: u32, value: u32) -> Verdict<(u32, u32)> {
        let pc = self.land(pc, self.under(jumper_pc, token), branch)?;
        Ok((pc, self.under(pc, value)))
    }

    fn host_t(&mut self, pc: u32, event: &HostEvent<'_>, inputs: &[Vec<u32>]) -> Verdict<u32> {
        let inputs = inputs.iter().flatten().fold(0, |all, &tag| self.union(all, self.unmarked(tag)));
        self.communicate(pc, event, self.under(pc, inputs))
    }

    fn show_value(&self, tag: u32) -> String {
        wording::value(&self.flows, &self.tags.value(tag))
    }

    fn show_location(&self, tag: u32) -> String {
        wording::location(&self.flows, &self.tags.location(tag))
    }

    fn show_pc(&self, tag: u32) -> String {
        wording::pc(&self.flows, &self.tags.pc(tag))
    }
}

impl Combinable for Sif {
    fn quiet(&self) -> ControlPoints {
        use ControlPoint::{BinopT, ExprSplitT, LoadT, SplitT};
        ControlPoints::of(&[BinopT, LoadT, SplitT, ExprSplitT])
    }

    fn calm(&self) -> ControlPoints {
        use ControlPoint::{AssignT, CallerRetT, ExprJoinT, InitT, JoinT, StoreT};
        ControlPoints::of(&[InitT, AssignT, StoreT, JoinT, ExprJoinT, CallerRetT])
    }
}
