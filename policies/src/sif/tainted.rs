//! The rules of `sif` where something is tainted or named. They work on meanings, and the frequent ones are cached.

use std::rc::Rc;

use tagc_grammar::span::Span;
use tagc_interpreter::policy::{Argument, Branch, Channel, Fresh, FunctionId, HostEvent, Label, Site, Verdict};

use super::flows::PlaceId;
use super::meaning::{Location, Pc, Route, Taint, Value};
use super::tags::Cached;
use super::{Sif, wording};

/// What gives back the data that was sent to it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stream {
    /// By `ungetc`.
    Stdin,
    File(u64),
}

impl Sif {
    fn taint(&self, value: u32) -> Taint {
        self.tags.value(value).taint
    }

    fn pass(&self, value: Value, gate: &[PlaceId], is_pointer: bool, entry: Site) -> Verdict<Value> {
        value.pass(&self.flows, gate, is_pointer, entry).map_err(|leak| wording::leak(&self.flows, &leak, false))
    }

    /// The check of strict mode: `control`, which decides whether `what` happens, must lie within `held`.
    fn require(&self, control: &Taint, held: &Taint, what: &str) -> Verdict<()> {
        control.beyond(held).map_or(Ok(()), |(source, route)| Err(wording::strict(&self.flows, source, route, what)))
    }

    #[inline(always)]
    pub(super) fn union_of_two(&self, left: u32, right: u32) -> u32 {
        let tags = &*self.tags;
        tags.unions.get([[left, right]], move || tags.of_value(tags.value(left).with(&tags.value(right))))
    }

    #[inline(never)]
    pub(super) fn without_marks(&self, value: u32) -> u32 {
        self.tags.unmarked.get([[0, value]], || self.tags.of_value(self.taint(value).into()))
    }

    #[inline(always)]
    pub(super) fn under_taint(&self, pc: u32, value: u32) -> u32 {
        let tags = &*self.tags;
        tags.under.get([[pc, value]], move || tags.of_value(tags.value(value).with(&tags.pc(pc).taint().into())))
    }

    #[inline(never)]
    pub(super) fn load_through_marks(&self, pointer: u32, value: u32) -> Verdict<u32> {
        let tags = &*self.tags;
        tags.try_cached((Cached::Load, [pointer, value, 0]), || {
            let read = tags.value(value).read_through(&tags.value(pointer));
            read.map(|value| tags.of_value(value)).map_err(|leak| wording::leak(&self.flows, &leak, true))
        })
    }

    /// The library's own variables are exempt: its PC stays tainted for as long as they live.
    #[inline(never)]
    pub(super) fn may_assign(&self, pc: u32, old: u32) -> Verdict<()> {
        let check = || match self.tags.pc(pc) {
            Pc { sticky: true, .. } => Ok(0),
            pc => self
                .require(&pc.taint(), &self.taint(old), "an assignment to a variable that lacks its taint")
                .map(|()| 0),
        };
        self.tags.try_cached((Cached::Assign, [pc, old, 0]), check).map(drop)
    }

    #[inline(never)]
    pub(super) fn store_with_checks(
        &self,
        pc: u32,
        pointer: u32,
        old: &[u32],
        new: u32,
        locations: &[u32],
    ) -> Verdict<u32> {
        let (tags, new) = (&*self.tags, self.under(pc, new));
        let location =
            locations.iter().fold(0, |all, &one| if all == one || all == 0 { one } else { self.both(all, one) });
        let stored = tags.try_cached((Cached::Store, [pointer, new, location]), || {
            let value = tags.value(new).written_through(&tags.value(pointer));
            self.pass(value, &tags.location(location).gate, false, Site::default()).map(|value| tags.of_value(value))
        })?;
        if self.strict && pc | pointer != 0 {
            let (under, control) = (self.under(pc, 0), self.under(pc, pointer));
            for (&old, &location) in old.iter().zip(locations) {
                let is_scratch = location != 0 && tags.location(location).scratch && tags.pc(pc).sticky;
                let held = if is_scratch { self.union(old, under) } else { old };
                tags.try_cached((Cached::Covers, [control, held, 0]), || {
                    self.require(&self.taint(control), &self.taint(held), "a write to memory that lacks its taint")
                        .map(|()| 0)
                })?;
            }
        }
        Ok(stored)
    }

    /// The location tag for a store that straddles two objects.
    #[cold]
    fn both(&self, first: u32, second: u32) -> u32 {
        let mut gate = [first, second].map(|tag| self.tags.location(tag).gate.clone()).concat();
        gate.sort_unstable();
        gate.dedup();
        self.tags.of_location(Location { gate, scratch: false })
    }

    /// The tags of a new object. It holds the sources among its own places from the start.
    pub(super) fn fresh(&self, pointer: u32, value: u32, location: Location, entry: Site) -> Fresh<u32, u32> {
        let mut taint = self.taint(value);
        for &source in location.gate.iter().filter(|&&id| self.flows.places[id].is_source) {
            taint.add(source, Route { branch: Site::default(), entry });
        }
        Fresh { pointer, value: self.tags.of_value(taint.into()), location: self.tags.of_location(location) }
    }

    #[inline(never)]
    pub(super) fn strict_local(&self, pc: u32, size: Option<u32>) -> Verdict<Fresh<u32, u32>> {
        if let Some(size) = size {
            self.may_allocate(pc, size, "an allocation")?;
        }
        let location = self.tags.cached((Cached::Local, [pc, 0, 0]), || {
            self.tags.of_location(Location { gate: Vec::new(), scratch: self.tags.pc(pc).sticky })
        });
        Ok(Fresh { pointer: 0, value: self.under(pc, 0), location })
    }

    /// Each allocation and each `free` shifts the addresses of later objects, which are not tainted.
    pub(super) fn may_allocate(&self, pc: u32, operand: u32, what: &str) -> Verdict<()> {
        match if self.strict { self.under(pc, operand) } else { 0 } {
            0 => Ok(()),
            control => self.require(&self.taint(control), &Taint::default(), what),
        }
    }

    #[inline(never)]
    pub(super) fn split(&self, pc: u32, branch: Branch, value: u32) -> u32 {
        let (tags, label) = (&*self.tags, branch.join.map_or(u32::MAX, |label| label.index() as u32));
        let Span { start, end } = branch.site.span();
        tags.splits.get([[pc, value], [end, start], [0, label]], move || {
            tags.of_pc(tags.pc(pc).split(branch.join, &self.taint(value).through(branch.site)))
        })
    }

    /// The taint of `value`, routed through a branch.
    #[inline(always)]
    fn deciding(&self, value: u32, branch: Site) -> u32 {
        let Span { start, end } = branch.span();
        self.tags.cached((Cached::Decide, [value, start, end]), || {
            self.tags.of_value(self.taint(value).through(branch).into())
        })
    }

    #[inline(always)]
    pub(super) fn join(&self, pc: u32, label: Label) -> u32 {
        self.tags.joins.get([[pc, label.index() as u32]], move || {
            let mut pc = self.tags.pc(pc);
            pc.pending.remove(&label);
            self.tags.of_pc(pc)
        })
    }

    /// The callee has no pending labels: passing one of its join points must not clear its caller's taint.
    #[inline(never)]
    pub(super) fn enter(&self, pc: u32, callee: FunctionId, pointer: u32, site: Site) -> u32 {
        let decided = if pointer == 0 { 0 } else { self.deciding(pointer, site) };
        self.tags.cached((Cached::Call, [pc, decided, callee.index() as u32]), || {
            let (caller, gates) = (self.tags.pc(pc), &self.flows.functions[callee.index()]);
            let mut allocating = gates.memory.clone();
            allocating.extend(caller.allocating.iter().filter(|_| gates.allocates_for_caller));
            allocating.sort_unstable();
            allocating.dedup();
            let (base, sticky) = (caller.taint().with(&self.taint(decided)), self.strict && gates.is_library);
            self.tags.of_pc(Pc { base, allocating, sticky, ..Pc::default() })
        })
    }

    /// In strict mode a taint in the C library lasts until the user's code is back.
    #[inline(never)]
    pub(super) fn resume(&self, pc: u32, callee_pc: u32) -> u32 {
        self.tags.cached((Cached::Return, [pc, callee_pc, 0]), || match (self.tags.pc(pc), self.tags.pc(callee_pc)) {
            (caller, callee) if caller.sticky && callee.sticky => self.tags.of_pc(caller.split(None, &callee.base)),
            _ => pc,
        })
    }

    #[inline(never)]
    pub(super) fn pass_argument(&self, argument: Argument, value: u32) -> Verdict<u32> {
        let gate = self.flows.functions[argument.function.index()].arguments.get(argument.index);
        let Some(gate) = gate.filter(|gate| !gate.is_empty()) else { return Ok(value) };
        Ok(self.tags.of_value(self.pass(self.tags.value(value), gate, argument.is_pointer, argument.site)?))
    }

    /// A pointer that a sink hands back has only passed through it, and is no longer watched.
    #[inline(never)]
    pub(super) fn pass_result(&self, function: FunctionId, value: u32) -> Verdict<u32> {
        self.tags.try_cached((Cached::Result, [value, function.index() as u32, 0]), || {
            let (mut value, gates) = (self.tags.value(value), &self.flows.functions[function.index()]);
            value.watched.retain(|(_, sink)| !gates.arguments.iter().any(|gate| gate.contains(sink)));
            Ok(self.tags.of_value(self.pass(value, &gates.result, gates.returns_pointer, Site::default())?))
        })
    }

    /// A `longjmp` that `control` decided lands in the activation with this PC tag.
    pub(super) fn land(&self, pc: u32, control: u32, branch: Branch) -> Verdict<u32> {
        let (pc, control) = (self.tags.pc(pc), self.taint(control));
        if self.strict {
            self.require(&control, &pc.base, "a `longjmp`")?;
        }
        Ok(self.tags.of_pc(pc.split(branch.join, &control)))
    }

    /// `sent` has the taint of the inputs and of the PC.
    pub(super) fn communicate(&mut self, pc: u32, event: &HostEvent<'_>, sent: u32) -> Verdict<u32> {
        let flows = Rc::clone(&self.flows);
        let gate = flows.channel(event.channel);
        let stream = event.file.map(Stream::File).or((event.channel == Channel::Stdin).then_some(Stream::Stdin));
        let held = stream.and_then(|stream| self.held.get(&stream));
        if event.channel == Channel::None || sent == 0 && held.is_none() && (gate.is_empty() || !event.receives) {
            return Ok(sent);
        }
        let mut held = held.cloned().unwrap_or_default();
        let arrived = if event.sends {
            self.pass(self.tags.value(sent), gate, false, Site::default())?
        } else {
            Value::default()
        };
        // Whether a file opens, and how many arguments there are, is not part of their content.
        for &source in
            gate.iter().filter(|&&id| flows.places[id].is_source && !matches!(event.name, "open" | "argument_count"))
        {
            held.add(source, Route { branch: Site::default(), entry: event.site });
        }
        if let Some(stream) = stream {
            if self.strict {
                let control = self.taint(if event.sends { self.under(pc, 0) } else { sent });
                self.require(&control, &held, "a use of a stream that lacks its taint")?;
            }
            if arrived.taint.beyond(&held).is_some() {
                let known = Rc::make_mut(&mut self.held).entry(stream).or_default();
                *known = std::mem::take(known).with(&arrived.taint);
            }
        }
        Ok(if event.receives { self.tags.of_value(self.taint(sent).with(&held).into()) } else { sent })
    }
}
