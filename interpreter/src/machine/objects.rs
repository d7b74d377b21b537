//! The begin and end of objects' lives.

use std::rc::Rc;

use tagc_grammar::core::{FunctionId, GlobalId, ObjectId, PAGE_SIZE, Program, Symbol};

use super::{Client, Fault, Frame, Machine, Memory, Object, Origin, Pointer, Run, Use, Value};
use crate::policy::{Allocation, BinaryOp, Freed, Local, Policy, Site};

impl<P: Policy, M: Memory<P>> Machine<'_, P, M> {
    /// Tags every global, and then gives each its initial value.
    pub fn create_globals(&mut self) -> Run<()> {
        let program = self.program;
        let mut tags = Vec::with_capacity(program.globals.len());
        for index in 0..program.globals.len() {
            tags.push(self.monitor.global_t(GlobalId::new(index))?);
        }
        self.globals = Rc::new(tags.iter().map(|fresh| fresh.pointer).collect());
        for (global, fresh) in program.globals.iter().zip(tags) {
            self.memory.reset(global.address, global.size, fresh.value, fresh.location);
            for (offset, bytes) in &global.bytes {
                self.initialise(global.address + offset, bytes, fresh.value, fresh.location);
            }
            for relocation in &global.relocations {
                let target = match relocation.target {
                    Symbol::Global(id) => self.global(id),
                    Symbol::Function(id) => {
                        Pointer { address: Program::function_address(id), tag: self.monitor.fun_t(id)? }
                    }
                };
                // The pointer is its target plus an offset that is part of this global's own data.
                let tag = self.monitor.binop_on(BinaryOp::Offset { scale: 1 }, (0, target.tag), (0, fresh.value))?;
                let bytes = target.address.wrapping_add_signed(relocation.addend).to_le_bytes();
                self.initialise(global.address + relocation.offset, &bytes, tag, fresh.location);
            }
        }
        Ok(())
    }

    fn initialise(&mut self, mut address: u64, mut bytes: &[u8], value: P::Value, location: P::Location) {
        while !bytes.is_empty() {
            let (now, later) = bytes.split_at(bytes.len().min((PAGE_SIZE - address % PAGE_SIZE) as usize));
            self.memory.write(address, now, value, location);
            (address, bytes) = (address + now.len() as u64, later);
        }
    }

    /// A global's address, with the tag that GlobalT gave it.
    #[inline]
    pub fn global(&self, id: GlobalId) -> Pointer<P::Value> {
        Pointer { address: self.program.global(id).address, tag: self.globals[id.index()] }
    }

    /// Begins an object that has a fixed place in `frame`.
    #[inline]
    pub fn begin(&mut self, function: FunctionId, id: ObjectId, frame: Frame) -> Run<Object<P::Value>> {
        let object = &self.program.function(function).objects[id.index()];
        self.begin_at(function, id, frame.base + object.offset, object.size, None)
    }

    /// Begins an object of computed size on top of `frame`.
    pub fn begin_on_top(
        &mut self,
        function: FunctionId,
        id: ObjectId,
        frame: &mut Frame,
        size: u64,
        size_tag: Option<P::Value>,
    ) -> Run<Object<P::Value>> {
        let align = self.program.function(function).objects[id.index()].align;
        let address = frame.push(size, align, self.stack_end)?;
        self.begin_at(function, id, address, size, size_tag)
    }

    #[inline]
    fn begin_at(
        &mut self,
        function: FunctionId,
        id: ObjectId,
        address: u64,
        size: u64,
        size_tag: Option<P::Value>,
    ) -> Run<Object<P::Value>> {
        let fresh = self.monitor.local_t(Local { function, index: id.index(), size }, size_tag)?;
        self.memory.reset(address, size, fresh.value, fresh.location);
        Ok(Object { start: Pointer { address, tag: fresh.pointer }, size, origin: Origin::Local(function, id) })
    }

    /// Begins the object that holds the arguments after the named ones, and stores them in it.
    pub(super) fn begin_varargs(
        &mut self,
        function: FunctionId,
        id: ObjectId,
        frame: &mut Frame,
        arguments: &[Value<P::Value>],
        sizes: impl Iterator<Item = u64> + Clone,
    ) -> Run<Object<P::Value>> {
        let slots = sizes.map(|size| size.next_multiple_of(8));
        let object = self.begin_on_top(function, id, frame, slots.clone().sum(), None)?;
        let mut next = object.start;
        for (argument, slot) in arguments.iter().zip(slots) {
            match argument {
                Value::Scalar(bits, tag) => self.store_scalar(next, slot as usize, *bits, *tag)?,
                Value::Aggregate(block) => self.store_block(next, block)?,
            }
            next = next.plus(slot);
        }
        Ok(object)
    }

    /// Ends a local object.
    #[inline]
    pub fn end(&mut self, object: Object<P::Value>, site: Site) -> Run<()> {
        let location = self.monitor.dealloc_t(object.start.tag)?;
        self.memory.relocate(object.start.address, object.size, location);
        self.history.locals.push(object, site);
        Ok(())
    }

    /// A new heap object, or address 0.
    pub fn malloc(
        &mut self,
        client: Client,
        allocator: FunctionId,
        (size, size_tag): (u64, P::Value),
        align: u64,
    ) -> Run<Pointer<P::Value>> {
        let allocation = Allocation { function: client.function, site: client.site, size, allocator: Some(allocator) };
        let fresh = self.monitor.malloc_t(allocation, size_tag)?;
        let address = self.heap.allocate(allocation.size, align, fresh.pointer, allocation.site);
        if let Some(address) = address {
            self.memory.grow(self.heap.top());
            self.memory.reset(address, allocation.size, fresh.value, fresh.location);
        }
        Ok(Pointer { address: address.unwrap_or(0), tag: fresh.pointer })
    }

    pub fn free(&mut self, pointer: Pointer<P::Value>, site: Site) -> Run<()> {
        if let Some((object, location)) = self.may_free(pointer)? {
            self.heap.release(&object);
            self.memory.relocate(pointer.address, object.size, location);
            self.history.heap.push(object, site);
        }
        Ok(())
    }

    /// The size of the heap object that `free` would release. It is the distance between the object's two ends,
    /// and is tagged as such.
    pub fn measure(&mut self, pointer: Pointer<P::Value>) -> Run<(u64, P::Value)> {
        let size = self.may_free(pointer)?.map_or(0, |(object, _)| object.size);
        Ok((size, self.monitor.binop_t(BinaryOp::Difference { scale: 1 }, pointer.tag, pointer.tag)?))
    }

    #[expect(clippy::type_complexity, reason = "a pair of the policy's types")]
    fn may_free(&mut self, pointer: Pointer<P::Value>) -> Run<Option<(Object<P::Value>, P::Location)>> {
        let object = self.heap.find(pointer.address);
        let target = match object {
            Some(object) => Freed::Object(object.start.tag),
            None if pointer.address == 0 => Freed::Null,
            None => Freed::Invalid,
        };
        let verdict = self.monitor.free_t(pointer.tag, target);
        let location = self.about_access(verdict, Use::Free, pointer, 0)?;
        if target == Freed::Invalid {
            return Err(Fault::BadFree(self.access(Use::Free, pointer, 0)).into());
        }
        Ok(object.map(|object| (object, location)))
    }

    /// The globals and the live heap objects.
    pub fn lasting_objects(&self) -> impl Iterator<Item = Object<P::Value>> {
        let globals = (0..self.globals.len()).map(GlobalId::new);
        globals
            .map(|id| Object { start: self.global(id), size: self.program.global(id).size, origin: Origin::Global(id) })
            .chain(self.heap.objects())
    }
}
