//! Loads and stores, for any size and alignment. The policy sees each first; then the machine checks that it can.

use tagc_grammar::core::DATA_BASE;
use tagc_grammar::scalar::Bits;

use super::{Access, Block, Fault, Halt, Machine, Memory, Pointer, Run, Use};
use crate::policy::{BinaryOp, Policy};

/// The size of the widest scalar.
const WIDEST: usize = 16;

impl<P: Policy, M: Memory<P>> Machine<'_, P, M> {
    /// Loads a scalar's bytes, without extending them.
    pub fn load_scalar(&mut self, from: Pointer<P::Value>, size: usize) -> Run<(Bits, P::Value)> {
        let (mut bytes, mut values, mut locations) =
            ([0; WIDEST], [Default::default(); WIDEST], [Default::default(); WIDEST]);
        self.memory.cells(from.address, &mut bytes[..size], &mut values[..size], &mut locations[..size]);
        self.monitor.policy.operands(from.address, size as u64);
        let verdict = self.monitor.coalesce_t(&values[..size]);
        let verdict = verdict.and_then(|value| self.monitor.load_t(from.tag, value, &locations[..size]));
        let tag = self.settle(verdict, Use::Read, from, size as u64, (from.address, size))?;
        Ok((Bits::from_le_bytes(bytes), tag))
    }

    pub fn store_scalar(&mut self, to: Pointer<P::Value>, size: usize, bits: Bits, tag: P::Value) -> Run<()> {
        let (mut bytes, mut old, mut locations) =
            ([0; WIDEST], [Default::default(); WIDEST], [Default::default(); WIDEST]);
        self.memory.cells(to.address, &mut bytes[..size], &mut old[..size], &mut locations[..size]);
        self.monitor.policy.operands(to.address, size as u64);
        let verdict = self.monitor.store_t(to.tag, &old[..size], tag, &mut locations[..size]);
        let tag = self.settle(verdict, Use::Write, to, size as u64, (to.address, size))?;
        self.memory.set_cells(to.address, &bits.to_le_bytes()[..size], tag, &locations[..size]);
        Ok(())
    }

    /// Appends `size` bytes to `block`, each loaded on its own.
    pub fn load_block(&mut self, from: Pointer<P::Value>, size: u64, block: &mut Block<P::Value>) -> Run<()> {
        self.monitor.policy.operands(from.address, size);
        let mut done = 0;
        while done < size {
            let address = from.address.wrapping_add(done);
            let (length, value, location) = self.memory.run(address, size - done);
            let verdict = self.monitor.load_alike_t::<1>(from.tag, value, location);
            block.tags.push((length, self.settle(verdict, Use::Read, from, size, (address, length))?));
            self.memory.read(address, length, &mut block.bytes);
            done += length as u64;
        }
        Ok(())
    }

    /// Stores each byte of `block` on its own.
    pub fn store_block(&mut self, to: Pointer<P::Value>, block: &Block<P::Value>) -> Run<()> {
        let mut done = 0;
        for &(length, tag) in &block.tags {
            self.store_run(to, block.bytes.len() as u64, done as u64, &block.bytes[done..done + length], tag)?;
            done += length;
        }
        Ok(())
    }

    /// Stores bytes with one tag, `offset` bytes into a write of `size` in all.
    fn store_run(&mut self, to: Pointer<P::Value>, size: u64, offset: u64, mut bytes: &[u8], new: P::Value) -> Run<()> {
        self.monitor.policy.operands(to.address, size);
        let mut address = to.address.wrapping_add(offset);
        while !bytes.is_empty() {
            let (length, old, location) = self.memory.run(address, bytes.len() as u64);
            let verdict = self.monitor.store_alike_t::<1>(to.tag, old, new, location);
            let (value, changed) = self.settle(verdict, Use::Write, to, size, (address, length))?;
            self.memory.write(address, &bytes[..length], value, changed.unwrap_or(location));
            (address, bytes) = (address + length as u64, &bytes[length..]);
        }
        Ok(())
    }

    /// `memmove`. `scratch` is only there to be used again.
    pub fn copy(
        &mut self,
        to: Pointer<P::Value>,
        from: Pointer<P::Value>,
        (size, size_tag): (u64, P::Value),
        scratch: &mut Block<P::Value>,
    ) -> Run<()> {
        let (to, from) = (self.spanning(to, size_tag)?, self.spanning(from, size_tag)?);
        scratch.clear();
        self.load_block(from, size, scratch)?;
        self.store_block(to, scratch)
    }

    /// `memset`.
    pub fn fill(
        &mut self,
        to: Pointer<P::Value>,
        (byte, tag): (u8, P::Value),
        (size, size_tag): (u64, P::Value),
    ) -> Run<()> {
        let to = self.spanning(to, size_tag)?;
        let bytes = [byte; 512];
        for offset in (0..size).step_by(bytes.len()) {
            self.store_run(to, size, offset, &bytes[..(size - offset).min(bytes.len() as u64) as usize], tag)?;
        }
        Ok(())
    }

    /// The tag of the pointer that is made from an integer.
    pub fn pointer_from(&mut self, address: u64, tag: P::Value) -> Run<P::Value> {
        let [before, location] = [address.wrapping_sub(1), address].map(|address| self.memory.run(address, 1).2);
        self.monitor.ip_cast_t(tag, before, location)
    }

    /// Which bytes a bulk operation touches depends on its size, as an element's address does on its index.
    fn spanning(&mut self, start: Pointer<P::Value>, size: P::Value) -> Run<Pointer<P::Value>> {
        Ok(Pointer { tag: self.monitor.binop_on(BinaryOp::Offset { scale: 1 }, (0, start.tag), (0, size))?, ..start })
    }

    /// Lets `part` of an access go ahead if the policy allowed it and the memory is there.
    #[inline]
    fn settle<T>(
        &mut self,
        verdict: Run<T>,
        kind: Use,
        whole: Pointer<P::Value>,
        size: u64,
        part: (u64, usize),
    ) -> Run<T> {
        let (address, length) = part;
        let answer = self.about_access(verdict, kind, whole, size)?;
        if address < DATA_BASE || address.saturating_add(length as u64) > self.heap.top() {
            return Err(Fault::Unmapped(self.access(kind, whole, size)).into());
        }
        if kind == Use::Write && address < self.program.read_only_end {
            return Err(Fault::ReadOnly(self.access(kind, whole, size)).into());
        }
        Ok(answer)
    }

    /// Tells a violation that a rule has just found, whether it stops the run or not, what the access was.
    #[inline(always)]
    pub fn about_access<T>(&mut self, verdict: Run<T>, kind: Use, pointer: Pointer<P::Value>, size: u64) -> Run<T> {
        if self.monitor.policy.forgives() && !self.monitor.forgiven.is_empty() {
            self.tell_forgiven(kind, pointer, size);
        }
        verdict.map_err(|halt| self.tell(halt, kind, pointer, size))
    }

    #[cold]
    #[inline(never)]
    fn tell(&self, mut halt: Halt, kind: Use, pointer: Pointer<P::Value>, size: u64) -> Halt {
        halt.during(self.access(kind, pointer, size));
        halt
    }

    #[cold]
    #[inline(never)]
    fn tell_forgiven(&mut self, kind: Use, pointer: Pointer<P::Value>, size: u64) {
        let access = self.access(kind, pointer, size);
        self.monitor.forgiven.iter_mut().for_each(|halt| halt.during(access));
    }

    #[cold]
    pub(super) fn access(&self, kind: Use, pointer: Pointer<P::Value>, size: u64) -> Access {
        Access { kind, address: pointer.address, size, provenance: self.monitor.policy.provenance(pointer.tag) }
    }
}
