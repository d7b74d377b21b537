//! Which heap objects the program can still reach.

use super::{Machine, Memory, Object, Origin};
use crate::policy::{Allocation, Policy};

impl<P: Policy, M: Memory<P>> Machine<'_, P, M> {
    /// The heap objects that nothing leads to from the globals, the `locals` or the values of the private `variables`.
    ///
    /// Any eight bytes that hold an address in an object, or just past it, count as a pointer to it.
    pub fn unreachable(&self, locals: Vec<Object<P::Value>>, variables: Vec<u64>) -> Vec<Allocation> {
        let (mut heap, mut open): (Vec<_>, Vec<_>) =
            self.lasting_objects().partition(|object| matches!(object.origin, Origin::Heap(_)));
        open.extend(locals);
        heap.sort_by_key(|object| object.start.address);
        let mut reached = vec![false; heap.len()];
        let span = heap.first().map_or(0, |first| first.start.address)..=self.heap.top();
        let mut follow = |address: u64, open: &mut Vec<_>| {
            if span.contains(&address)
                && let Some(index) = heap.partition_point(|object| object.start.address <= address).checked_sub(1)
                && address - heap[index].start.address <= heap[index].size
                && !std::mem::replace(&mut reached[index], true)
            {
                open.push(heap[index]);
            }
        };
        variables.into_iter().for_each(|address| follow(address, &mut open));
        let mut bytes = Vec::new();
        while let Some(object) = open.pop() {
            let (mut done, mut word) = (0, 0u64);
            while done < object.size {
                let address = object.start.address + done;
                let (length, ..) = self.memory.run(address, object.size - done);
                bytes.clear();
                // Of a run of zeros only the first few can finish a pointer.
                self.memory.read(
                    address,
                    if self.memory.is_blank(address) { length.min(8) } else { length },
                    &mut bytes,
                );
                for (at, &byte) in (done..).zip(&bytes) {
                    word = word >> 8 | u64::from(byte) << 56;
                    if at >= 7 {
                        follow(word, &mut open);
                    }
                }
                done += length as u64;
            }
        }
        let lost = heap.iter().zip(reached).filter(|&(_, reached)| !reached);
        lost.filter_map(|(object, _)| match object.origin {
            Origin::Heap(site) => Some(Allocation { function: None, site, size: object.size }),
            _ => None,
        })
        .collect()
    }
}
