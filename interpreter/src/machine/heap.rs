//! The allocator. Its records lie outside the program's memory, and are cheap to clone.
//!
//! The heap is cut into chunks. A small object takes a slot in a chunk of slots of its size class, the slot freed
//! last first; a large one takes whole chunks, the smallest free range that fits first.

use std::rc::Rc;

use im::{HashMap, OrdMap, OrdSet};
use rustc_hash::FxBuildHasher;

use super::{Object, Origin, Pointer};
use crate::policy::{Site, Tag};

const CHUNK: u64 = 16 << 10;
const LARGEST_SMALL: u64 = CHUNK / 2;
/// Sixteen classes up to 256 bytes, then four for each doubling.
const CLASSES: usize = 16 + 4 * 5;
/// No request above this succeeds, whatever the limit.
const LARGEST: u64 = 1 << 40;

#[derive(Clone)]
pub(super) struct Heap<V: Tag> {
    /// By address; a large object is entered at its first chunk.
    chunks: HashMap<u64, Chunk<V>, FxBuildHasher>,
    /// For each class, the slot to hand out next, or 0.
    next_slot: [u64; CLASSES],
    /// Free ranges of chunks, no two adjacent: by start, and by size.
    gaps: OrdMap<u64, u64>,
    gaps_by_size: OrdSet<(u64, u64)>,
    top: u64,
    /// How many more bytes may be alive.
    allowance: u64,
}

#[derive(Clone)]
enum Chunk<V> {
    /// `slots` holds those that have ever been used.
    Small {
        class: usize,
        slots: Rc<Vec<Slot<V>>>,
    },
    Large {
        size: u64,
        tag: V,
        site: Site,
    },
}

#[derive(Clone, Copy)]
enum Slot<V> {
    Live { size: u16, tag: V, site: Site },
    Free { next: u64 },
}

fn class_of(size: u64) -> usize {
    if size <= 256 {
        return (size.max(1) as usize - 1) / 16;
    }
    let doubling = (size - 1).ilog2();
    16 + 4 * (doubling as usize - 8) + ((size - 1) >> (doubling - 2) & 3) as usize
}

fn slot_size(class: usize) -> u64 {
    match class.checked_sub(16) {
        None => 16 * (class as u64 + 1),
        Some(above) => (5 + above as u64 % 4) << (6 + above / 4),
    }
}

fn large_extent(size: u64) -> u64 {
    size.max(1).next_multiple_of(CHUNK)
}

impl<V: Tag> Heap<V> {
    pub fn new(base: u64, allowance: u64) -> Self {
        let (chunks, gaps, gaps_by_size) = Default::default();
        Self { chunks, next_slot: [0; CLASSES], gaps, gaps_by_size, top: base.next_multiple_of(CHUNK), allowance }
    }

    pub fn top(&self) -> u64 {
        self.top
    }

    /// The address of a new object, aligned to 16 at least.
    pub fn allocate(&mut self, size: u64, align: u64, tag: V, site: Site) -> Option<u64> {
        if size > LARGEST || align > LARGEST {
            return None;
        }
        // Even an empty object takes room, so the limit bounds their number too.
        self.allowance = self.allowance.checked_sub(size.max(1))?;
        // A slot whose size is a power of two is aligned to it.
        let room = if align > 16 { size.max(align).next_power_of_two() } else { size };
        if room > LARGEST_SMALL {
            let address = self.take_chunks(large_extent(size), align.next_power_of_two());
            self.chunks.insert(address, Chunk::Large { size, tag, site });
            return Some(address);
        }
        let class = class_of(room);
        if self.next_slot[class] == 0 {
            self.next_slot[class] = self.take_chunks(CHUNK, 1);
            self.chunks.insert(self.next_slot[class], Chunk::Small { class, slots: Rc::default() });
        }
        let address = self.next_slot[class];
        let Some(Chunk::Small { slots, .. }) = self.chunks.get_mut(&(address & !(CHUNK - 1))) else {
            unreachable!("the next slot lies in a chunk of slots")
        };
        let (slots, stride) = (Rc::make_mut(slots), slot_size(class));
        let live = Slot::Live { size: size as u16, tag, site };
        self.next_slot[class] = match slots.get_mut(slot_index(address, stride)) {
            Some(slot) => match std::mem::replace(slot, live) {
                Slot::Free { next } => next,
                Slot::Live { .. } => unreachable!("the next slot is free"),
            },
            None => {
                slots.push(live);
                if address % CHUNK + 2 * stride <= CHUNK { address + stride } else { 0 }
            }
        };
        Some(address)
    }

    /// The live object that starts at `address`.
    pub fn find(&self, address: u64) -> Option<Object<V>> {
        let (size, tag, site) = match self.chunks.get(&(address & !(CHUNK - 1)))? {
            &Chunk::Large { size, tag, site } if address.is_multiple_of(CHUNK) => (size, tag, site),
            Chunk::Small { class, slots } => {
                let stride = slot_size(*class);
                let index = slot_index(address, stride);
                match *slots.get(index)? {
                    Slot::Live { size, tag, site } if index as u64 * stride == address % CHUNK => {
                        (size.into(), tag, site)
                    }
                    _ => return None,
                }
            }
            Chunk::Large { .. } => return None,
        };
        Some(Object { start: Pointer { address, tag }, size, origin: Origin::Heap(site) })
    }

    /// Releases an object that [`Self::find`] gave.
    pub fn release(&mut self, object: &Object<V>) {
        let address = object.start.address;
        self.allowance += object.size.max(1);
        if let Some(Chunk::Small { class, slots }) = self.chunks.get_mut(&(address & !(CHUNK - 1))) {
            let next = std::mem::replace(&mut self.next_slot[*class], address);
            Rc::make_mut(slots)[slot_index(address, slot_size(*class))] = Slot::Free { next };
        } else {
            self.chunks.remove(&address);
            self.add_gap(address, large_extent(object.size));
        }
    }

    /// Every live object, in no particular order.
    pub fn objects(&self) -> impl Iterator<Item = Object<V>> {
        let starts = self.chunks.iter().flat_map(|(&start, chunk)| {
            let (count, stride) = match chunk {
                Chunk::Small { class, slots } => (slots.len() as u64, slot_size(*class)),
                Chunk::Large { .. } => (1, 0),
            };
            (0..count).map(move |index| start + index * stride)
        });
        starts.filter_map(|address| self.find(address))
    }

    fn take_chunks(&mut self, extent: u64, align: u64) -> u64 {
        let needed = extent + align.saturating_sub(CHUNK);
        let (room, start) = match self.gaps_by_size.range((needed, 0)..).next() {
            Some(&(room, start)) => {
                self.remove_gap(start, room);
                (room, start)
            }
            None => {
                self.top += needed;
                (needed, self.top - needed)
            }
        };
        let address = start.next_multiple_of(align);
        self.add_gap(start, address - start);
        self.add_gap(address + extent, start + room - address - extent);
        address
    }

    fn add_gap(&mut self, mut start: u64, mut size: u64) {
        if size == 0 {
            return;
        }
        if let Some(&after) = self.gaps.get(&(start + size)) {
            self.remove_gap(start + size, after);
            size += after;
        }
        if let Some((&before, &room)) = self.gaps.get_prev(&start).filter(|&(&at, &room)| at + room == start) {
            self.remove_gap(before, room);
            (start, size) = (before, size + room);
        }
        self.gaps.insert(start, size);
        self.gaps_by_size.insert((size, start));
    }

    fn remove_gap(&mut self, start: u64, size: u64) {
        self.gaps.remove(&start);
        self.gaps_by_size.remove(&(size, start));
    }
}

fn slot_index(address: u64, stride: u64) -> usize {
    ((address % CHUNK) as u32 / stride as u32) as usize
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    #[test]
    fn each_size_has_the_smallest_class_that_holds_it() {
        for size in 1..=LARGEST_SMALL {
            let class = class_of(size);
            assert!(class < CLASSES && slot_size(class) >= size && (class == 0 || slot_size(class - 1) < size));
        }
    }

    #[test]
    fn freed_room_is_used_again() {
        let mut heap = Heap::<()>::new(CHUNK, 1 << 20);
        for size in (0..100_000).map(|round| round * 37 % 70_000) {
            let address = heap.allocate(size, 16, (), Site::default()).unwrap();
            heap.release(&heap.find(address).unwrap());
        }
        assert!(heap.top() < 100 * CHUNK);
        assert_eq!(heap.allocate((1 << 20) + 1, 16, (), Site::default()), None);
    }

    proptest! {
        #![proptest_config(Config { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn live_objects_are_aligned_and_apart(
            script in prop::collection::vec((0..18u32, any::<u64>(), 0..40u32, 0..3u8), 1..1500),
        ) {
            let mut heap = Heap::<u64>::new(CHUNK, u64::MAX);
            let mut live: Vec<(u64, u64)> = Vec::new();
            for (magnitude, random, align, action) in script {
                if action == 0 && !live.is_empty() {
                    let (address, size) = live.swap_remove(random as usize % live.len());
                    let object = heap.find(address).unwrap();
                    prop_assert_eq!(object.size, size);
                    heap.release(&object);
                    prop_assert!(heap.find(address).is_none());
                } else {
                    let (size, align) = (random % (1 << magnitude), 1 << if align < 18 { align } else { 0 });
                    let address = heap.allocate(size, align, random, Site::default()).unwrap();
                    prop_assert!(address.is_multiple_of(align.max(16)) && address + size <= heap.top());
                    live.push((address, size));
                }
            }
            live.sort();
            prop_assert!(live.windows(2).all(|pair| pair[0].0 + pair[0].1.max(1) <= pair[1].0));
            prop_assert_eq!(heap.objects().count(), live.len());
        }
    }
}
