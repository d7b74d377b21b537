//! The stores of an initialiser while it is read. A later designator may cancel earlier ones.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::typed::InitItem;

#[derive(Default)]
pub(super) struct Stores {
    /// Each with the bits that it covers; `None` once it is cancelled.
    items: Vec<Option<(Range<u64>, InitItem)>>,
    /// No item reaches beyond this bit. An initialiser that only moves forward never needs `by_start`.
    reach: u64,
    /// The first bit and the position of each live item among the first `indexed`.
    by_start: BTreeSet<(u64, usize)>,
    indexed: usize,
}

impl Stores {
    /// How many items have ever been added.
    pub fn count(&self) -> usize {
        self.items.len()
    }

    pub fn add(&mut self, bits: Range<u64>, item: InitItem) {
        self.reach = self.reach.max(bits.end);
        self.items.push(Some((bits, item)));
    }

    /// Cancels the items that lie wholly within these bits.
    pub fn clear(&mut self, bits: Range<u64>) {
        if bits.start >= self.reach {
            return;
        }
        let fresh = self.items.iter().enumerate().skip(self.indexed);
        self.by_start.extend(fresh.filter_map(|(position, item)| Some((item.as_ref()?.0.start, position))));
        self.indexed = self.items.len();
        let inside: Vec<_> = self.by_start.range((bits.start, 0)..(bits.end, 0)).copied().collect();
        for key @ (_, position) in inside {
            if self.items[position].take_if(|(covered, _)| covered.end <= bits.end).is_some() {
                self.by_start.remove(&key);
            }
        }
    }

    /// The live items that were added after [`Self::count`] gave `mark`.
    pub fn since(&mut self, mark: usize) -> impl Iterator<Item = &mut (Range<u64>, InitItem)> {
        self.items[mark..].iter_mut().flatten()
    }

    pub fn finish(self) -> Vec<InitItem> {
        self.items.into_iter().flatten().map(|(_, item)| item).collect()
    }
}
