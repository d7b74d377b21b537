//! Isolation between parts of a program: `compartments`.
//!
//! An object is owned by one compartment, whose code may touch it through any pointer, or it is shared and has a
//! colour, and any code may touch it through a pointer of that colour.

mod layout;
mod tags;
mod wording;

use std::rc::Rc;

use tagc_interpreter::policy::{
    Allocation, BinaryOp, Call, ControlPoint, ControlPoints, Freed, Fresh, FunctionId, GlobalId, HostEvent, Local,
    Policy, Stop, UnaryOp, Verdict,
};

use crate::Combinable;
use crate::together::Habits;
pub use layout::{Code, Compartment, CompartmentId, FunctionRights, GlobalRights, Layout};
use tags::{Holder, Rights};
use wording::Origins;

/// The policy.
#[derive(Clone)]
pub struct Compartments {
    layout: Rc<Layout>,
    origins: Rc<Origins>,
    /// The colour given out last. None is given out twice.
    colours: u32,
    /// Whether the object that the running `realloc` was given is shared.
    resizes_shared: bool,
}

impl Compartments {
    pub fn new(layout: Layout) -> Self {
        Self { origins: Rc::new(Origins::new(&layout)), layout: Rc::new(layout), colours: 0, resizes_shared: false }
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The tags of a new object: one that `owned` describes, or else a shared one.
    #[inline]
    fn fresh(&mut self, owned: Option<Holder>) -> Verdict<Fresh<Holder, Holder>> {
        let holder = owned.or_else(|| {
            self.colours = self.colours.saturating_add(1);
            Holder::shared(self.colours)
        });
        let holder = holder.ok_or_else(|| Stop::exhausted("the program has shared more than 2,147,483,647 objects"))?;
        Ok(Fresh { pointer: holder, value: Holder::NOBODY, location: holder })
    }

    #[inline(always)]
    fn access(&self, pc: Rights, pointer: Holder, locations: &[Holder], verb: &str) -> Verdict<()> {
        let is_shared = pointer.colour().is_some();
        let opens = |at: &Holder| if is_shared { *at == pointer } else { at.is_owned_by(pc.compartment()) };
        match locations.iter().find(|at| !opens(at)) {
            None => Ok(()),
            Some(&location) => Err(self.refuse_access(pc, pointer, location, verb)),
        }
    }
}

impl Policy for Compartments {
    type Value = Holder;
    type Location = Holder;
    type Pc = Rights;

    fn name(&self) -> &str {
        "compartments"
    }

    fn idle(&self) -> ControlPoints {
        use ControlPoint::*;
        ControlPoints::all_but(&[
            FunT, UnopT, BinopT, CoalesceT, LoadT, StoreT, GlobalT, LocalT, MallocT, FreeT, CallT, HostT,
        ])
    }

    fn harmless(&self) -> ControlPoints {
        use ControlPoint::*;
        ControlPoints::all_but(&[LoadT, StoreT, GlobalT, LocalT, MallocT, FreeT, CallT])
    }

    /// A function pointer records who made it, so that a compartment can register a private handler of its own.
    #[inline(always)]
    fn fun_t(&mut self, pc: Rights, _: FunctionId) -> Verdict<Holder> {
        Ok(Holder::owned(pc.compartment(), Holder::UNKNOWN))
    }

    #[inline(always)]
    fn unop_t(&mut self, _: Rights, op: UnaryOp, value: Holder) -> Verdict<Holder> {
        Ok(if op == UnaryOp::Not { Holder::NOBODY } else { value })
    }

    /// A pointer is derived from another as under `pvi`.
    #[inline(always)]
    fn binop_t(&mut self, _: Rights, op: BinaryOp, left: Holder, right: Holder) -> Verdict<Holder> {
        Ok(match op {
            _ if op.is_comparison() => Holder::NOBODY,
            BinaryOp::Offset { .. } if left != Holder::NOBODY => left,
            BinaryOp::Insert { .. } if right != Holder::NOBODY => right,
            _ => left.with(right),
        })
    }

    fn coalesce_t(&mut self, _: Rights, values: &[Holder]) -> Verdict<Holder> {
        let mut holders = values.iter().copied().filter(|&holder| holder != Holder::NOBODY);
        let alike = |a: Holder, b: Holder| (a.owner(), a.colour()) == (b.owner(), b.colour());
        Ok(holders.next().filter(|&first| holders.all(|other| alike(first, other))).unwrap_or_default())
    }

    #[inline(always)]
    fn load_t(&mut self, pc: Rights, pointer: Holder, value: Holder, locations: &[Holder]) -> Verdict<Holder> {
        self.access(pc, pointer, locations, "read").map(|()| value)
    }

    #[inline(always)]
    fn store_t(
        &mut self,
        pc: Rights,
        pointer: Holder,
        _: &[Holder],
        new: Holder,
        locations: &mut [Holder],
    ) -> Verdict<Holder> {
        self.access(pc, pointer, locations, "write").map(|()| new)
    }

    fn global_t(&mut self, global: GlobalId) -> Verdict<Fresh<Holder, Holder>> {
        let owner = self.layout.globals[global.index()].owner;
        self.fresh(owner.map(|owner| Holder::owned(owner, self.origins.global(global))))
    }

    #[inline]
    fn local_t(&mut self, pc: Rights, local: Local, _: Option<Holder>) -> Verdict<Fresh<Holder, Holder>> {
        let is_shared = self.layout.functions[local.function.index()].locals[local.index].1;
        self.fresh((!is_shared).then(|| Holder::owned(pc.compartment(), self.origins.local(local))))
    }

    fn malloc_t(&mut self, pc: Rights, allocation: Allocation, _: Holder) -> Verdict<Fresh<Holder, Holder>> {
        let is_shared = pc.sharing || pc.resizing && self.resizes_shared;
        let origin = allocation.function.map_or(Holder::UNKNOWN, |function| self.origins.heap(function));
        self.fresh((!is_shared).then(|| Holder::owned(pc.compartment(), origin)))
    }

    /// A bad `free` of the compartment's own is left to be a fault.
    fn free_t(&mut self, pc: Rights, pointer: Holder, target: Freed<Holder>) -> Verdict<Holder> {
        match target {
            Freed::Object(object) => {
                self.access(pc, pointer, &[object], "free")?;
                self.resizes_shared = object.colour().is_some();
            }
            Freed::Invalid if pointer.colour().is_some() => self.access(pc, pointer, &[Holder::NOBODY], "free")?,
            Freed::Invalid if pointer != Holder::NOBODY => self.access(pc, pointer, &[pointer], "free")?,
            Freed::Invalid | Freed::Null => {}
        }
        Ok(Holder::NOBODY)
    }

    #[inline]
    fn call_t(&mut self, pc: Rights, call: Call, pointer: Holder) -> Verdict<Rights> {
        let Some(id) = call.callee else { return Ok(pc) };
        let (caller, callee) = (self.layout.functions[call.caller.index()].code, &self.layout.functions[id.index()]);
        let from = pc.compartment();
        let (to, needs_export, needs_import) = match (caller, callee.code) {
            (Code::StartUp, Code::User(to)) => (to, false, false),
            (Code::Dispatcher, Code::User(to)) => (to, !pointer.is_owned_by(to), false),
            (_, Code::User(to)) => (to, to != from, to != from),
            (caller, _) => (from, false, matches!(caller, Code::User(_))),
        };
        if needs_export && !callee.exported {
            let from = pointer.owner().filter(|_| caller == Code::Dispatcher).unwrap_or(from);
            return Err(self.refuse_private(from, to, callee));
        }
        if needs_import && self.layout.compartments[from].imports.as_ref().is_some_and(|imports| !imports[id.index()]) {
            return Err(self.refuse_import(from, callee));
        }
        self.resizes_shared &= !callee.resizes;
        let sharing = callee.shares || pc.sharing && to == from && callee.allocates_for_caller;
        Ok(Rights { compartment: to as u16, sharing, resizing: callee.resizes })
    }

    /// Nothing that comes from outside is a pointer.
    fn host_t(&mut self, _: Rights, _: &HostEvent<'_>, _: &[Vec<Holder>]) -> Verdict<Holder> {
        Ok(Holder::NOBODY)
    }

    fn provenance(&self, pointer: Holder) -> Option<u64> {
        pointer.colour().map(u64::from)
    }

    fn show_value(&self, tag: Holder) -> String {
        self.show_holder(tag)
    }

    fn show_location(&self, tag: Holder) -> String {
        self.show_holder(tag)
    }

    fn show_pc(&self, tag: Rights) -> String {
        self.show_rights(tag)
    }
}

impl Combinable for Compartments {
    fn quiet(&self) -> ControlPoints {
        ControlPoints::of(&[ControlPoint::UnopT, ControlPoint::BinopT])
    }

    fn habits(&self) -> Habits {
        Habits { colours: true, owner: Holder::OWNER, plain_pointers: !0, ..Habits::default() }
    }
}
