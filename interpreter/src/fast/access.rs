//! Loads and stores of up to eight bytes. The quick way is for aligned bytes that all have the same tags.

use super::Engine;
use crate::machine::{Memory, Pointer, Run, Use};
use crate::policy::Policy;

impl<P: Policy> Engine<'_, '_, P> {
    /// Whether each instruction gets its own copy of the quick way. With large tags that takes minutes to compile.
    pub(super) const INLINES: bool = size_of::<P::Value>() <= if cfg!(debug_assertions) { 4 } else { 8 };

    #[inline(always)]
    pub(super) fn load_here<const N: usize>(&mut self, from: Pointer<P::Value>) -> Run<(u64, P::Value)> {
        if let Some((page, offset)) = self.machine.memory.aligned::<N>(from.address)
            && let Some((value, location)) = page.alike::<N>(offset)
        {
            let bits = page.load::<N>(offset);
            self.machine.monitor.policy.operands(from.address, N as u64);
            let verdict = self.machine.monitor.load_alike_t::<N>(from.tag, value, location);
            return self.machine.about_access(verdict, Use::Read, from, N as u64).map(|tag| (bits, tag));
        }
        self.load_slowly(from, N)
    }

    #[inline(always)]
    pub(super) fn store_here<const N: usize>(&mut self, to: Pointer<P::Value>, bits: u64, new: P::Value) -> Run<()> {
        if to.address >= self.read_only_end
            && let Some((page, offset)) = self.machine.memory.aligned::<N>(to.address)
            && let Some((old, location)) = page.alike::<N>(offset)
        {
            self.machine.monitor.policy.operands(to.address, N as u64);
            let verdict = self.machine.monitor.store_alike_t::<N>(to.tag, old, new, location);
            match verdict {
                Ok((tag, Some(after))) => page.store::<N>(offset, bits, (old, location), (tag, after)),
                Ok((tag, None)) => self.store_unevenly(to.address, bits, tag),
                Err(_) => {}
            }
            return self.machine.about_access(verdict.map(drop), Use::Write, to, N as u64);
        }
        self.store_slowly(to, N, bits, new)
    }

    #[inline(never)]
    pub(super) fn load_apart<const N: usize>(&mut self, from: Pointer<P::Value>) -> Run<(u64, P::Value)> {
        self.load_here::<N>(from)
    }

    #[inline(never)]
    pub(super) fn store_apart<const N: usize>(&mut self, to: Pointer<P::Value>, bits: u64, new: P::Value) -> Run<()> {
        self.store_here::<N>(to, bits, new)
    }

    #[cold]
    #[inline(never)]
    fn load_slowly(&mut self, from: Pointer<P::Value>, size: usize) -> Run<(u64, P::Value)> {
        self.machine.memory.touch(from.address);
        self.machine.load_scalar(from, size).map(|(bits, tag)| (bits as u64, tag))
    }

    #[cold]
    #[inline(never)]
    fn store_slowly(&mut self, to: Pointer<P::Value>, size: usize, bits: u64, tag: P::Value) -> Run<()> {
        self.machine.store_scalar(to, size, bits.into(), tag)
    }

    #[cold]
    #[inline(never)]
    fn store_unevenly(&mut self, address: u64, bits: u64, tag: P::Value) {
        let locations = &self.machine.monitor.uneven;
        self.machine.memory.set_cells(address, &bits.to_le_bytes()[..locations.len()], tag, locations);
    }
}
