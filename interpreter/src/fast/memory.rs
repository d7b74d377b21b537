//! The fast engine's memory: pages of bytes, with one pair of tags for each four bytes that agree.
//!
//! A byte then costs three and a half bytes under a policy with 32-bit tags. The four bytes of a word that do not
//! agree get tags of their own. A page that has not been touched since it was tagged as a whole is only its tags.

use std::ops::Range;

use tagc_grammar::core::{DATA_BASE, PAGE_SIZE};

use crate::machine::{Memory, pieces};
use crate::policy::Policy;

const PAGE: usize = PAGE_SIZE as usize;
const WORD: usize = 4;

/// The value tag and the location tag.
type Tags<P> = (<P as Policy>::Value, <P as Policy>::Location);

pub(super) struct FlatMemory<P: Policy> {
    /// From [`DATA_BASE`] up.
    pages: Vec<Option<Box<Page<Tags<P>>>>>,
    /// For each page that is `None`, the tags of all its bytes, which are zeros.
    blanks: Vec<Tags<P>>,
}

pub(super) struct Page<T> {
    bytes: [u8; PAGE],
    /// The tags of each word that is not mixed.
    words: [T; PAGE / WORD],
    /// For a mixed word, 1 plus its index in `fine`. Otherwise 0.
    mixed: [u16; PAGE / WORD],
    fine: Vec<[T; WORD]>,
    /// The values for `mixed` whose entries are unused.
    spare: Vec<u16>,
}

#[inline(always)]
fn split(address: u64) -> (usize, usize) {
    (((address / PAGE_SIZE) as usize).wrapping_sub((DATA_BASE / PAGE_SIZE) as usize), address as usize % PAGE)
}

impl<T: Copy + Eq> Page<T> {
    const UNTAGGED: bool = size_of::<T>() == 0;

    /// The tags of `N` aligned bytes, if they are the same for all.
    #[inline(always)]
    pub fn alike<const N: usize>(&self, offset: usize) -> Option<T> {
        let word = offset / WORD;
        let tags = self.words[word];
        if Self::UNTAGGED {
            return Some(tags);
        }
        if N == 1 {
            return Some(self.tags(offset));
        }
        let whole = if N == 8 {
            (self.mixed[word] | self.mixed[word | 1]) == 0 && self.words[word | 1] == tags
        } else {
            self.mixed[word] == 0
        };
        whole.then_some(tags)
    }

    #[inline(always)]
    pub fn load<const N: usize>(&self, offset: usize) -> u64 {
        let mut bytes = [0; 8];
        bytes[..N].copy_from_slice(&self.bytes[offset..offset + N]);
        u64::from_le_bytes(bytes)
    }

    /// Overwrites `N` bytes for which [`Self::alike`] gave `old`.
    #[inline(always)]
    pub fn store<const N: usize>(&mut self, offset: usize, bits: u64, old: T, new: T) {
        self.bytes[offset..offset + N].copy_from_slice(&bits.to_le_bytes()[..N]);
        if N >= WORD {
            self.words[offset / WORD..][..N / WORD].fill(new);
        } else if new != old {
            self.set_within_word(offset..offset + N, new);
        }
    }

    #[inline(always)]
    fn tags(&self, offset: usize) -> T {
        match self.mixed[offset / WORD] {
            0 => self.words[offset / WORD],
            entry => self.fine[usize::from(entry - 1)][offset % WORD],
        }
    }

    #[inline(never)]
    fn set_within_word(&mut self, range: Range<usize>, tags: T) {
        self.change_within_word(range, |_| tags);
    }

    #[inline]
    fn change_within_word(&mut self, range: Range<usize>, change: impl Fn(T) -> T) {
        let word = range.start / WORD;
        let entry = self.mixed[word];
        let mut all = if entry == 0 { [self.words[word]; WORD] } else { self.fine[usize::from(entry - 1)] };
        for offset in range {
            all[offset % WORD] = change(all[offset % WORD]);
        }
        if all.iter().all(|tags| *tags == all[0]) {
            self.unmix(word);
            self.words[word] = all[0];
            return;
        }
        if entry == 0 {
            self.mixed[word] = self.spare.pop().unwrap_or_else(|| {
                self.fine.push(all);
                self.fine.len() as u16
            });
        }
        self.fine[usize::from(self.mixed[word] - 1)] = all;
    }

    #[inline]
    fn unmix(&mut self, word: usize) {
        if self.mixed[word] != 0 {
            self.spare.push(std::mem::take(&mut self.mixed[word]));
        }
    }

    #[inline]
    fn change(&mut self, range: Range<usize>, change: impl Fn(T) -> T + Copy) {
        if Self::UNTAGGED || range.is_empty() {
            return;
        }
        let words = range.start.div_ceil(WORD)..range.end / WORD;
        if words.start > words.end {
            return self.change_within_word(range, change);
        }
        if range.start < words.start * WORD {
            self.change_within_word(range.start..words.start * WORD, change);
        }
        if words.end * WORD < range.end {
            self.change_within_word(words.end * WORD..range.end, change);
        }
        if self.mixed[words.clone()].iter().fold(0, |any, entry| any | entry) == 0 {
            self.words[words].iter_mut().for_each(|tags| *tags = change(*tags));
        } else {
            words.for_each(|word| self.change_within_word(word * WORD..(word + 1) * WORD, change));
        }
    }

    /// How many bytes from `offset` on, at most `most`, have its tags.
    #[inline]
    fn run(&self, offset: usize, most: usize) -> usize {
        if Self::UNTAGGED {
            return most;
        }
        let (tags, end) = (self.tags(offset), offset + most);
        let mut at = offset;
        while at < end && self.tags(at) == tags {
            at = if self.mixed[at / WORD] == 0 { (at / WORD + 1) * WORD } else { at + 1 };
        }
        at.min(end) - offset
    }
}

impl<P: Policy> FlatMemory<P> {
    /// The page of an aligned access of `N` bytes, and the offset in it, unless the page is blank or unmapped.
    #[inline(always)]
    pub fn aligned<const N: usize>(&mut self, address: u64) -> Option<(&mut Page<Tags<P>>, usize)> {
        let (page, offset) = split(address);
        if !offset.is_multiple_of(N) {
            return None;
        }
        Some((self.pages.get_mut(page)?.as_deref_mut()?, offset & !(N - 1)))
    }

    /// Makes the next access near this address a quick one.
    pub fn touch(&mut self, address: u64) {
        let (page, _) = split(address);
        if page < self.pages.len() {
            self.page(page);
        }
    }

    #[inline]
    fn page(&mut self, index: usize) -> &mut Page<Tags<P>> {
        #[cold]
        fn blank<T: Copy>(tags: T) -> Box<Page<T>> {
            let (fine, spare) = (Vec::new(), Vec::new());
            Box::new(Page { bytes: [0; PAGE], words: [tags; PAGE / WORD], mixed: [0; PAGE / WORD], fine, spare })
        }
        self.pages[index].get_or_insert_with(|| blank(self.blanks[index]))
    }

    #[inline]
    fn blank_tags(&self, page: usize) -> Tags<P> {
        self.blanks.get(page).copied().unwrap_or_default()
    }
}

impl<P: Policy> Default for FlatMemory<P> {
    fn default() -> Self {
        Self { pages: Vec::new(), blanks: Vec::new() }
    }
}

impl<P: Policy> Memory<P> for FlatMemory<P> {
    type Log = ();

    #[inline]
    fn grow(&mut self, top: u64) {
        let (count, _) = split(top);
        if count > self.pages.len() {
            self.pages.resize_with(count, || None);
            self.blanks.resize(count, Default::default());
        }
    }

    fn cells(&self, address: u64, bytes: &mut [u8], values: &mut [P::Value], locations: &mut [P::Location]) {
        for index in 0..bytes.len() {
            let (page, offset) = split(address.wrapping_add(index as u64));
            (bytes[index], (values[index], locations[index])) = match self.pages.get(page) {
                Some(Some(page)) => (page.bytes[offset], page.tags(offset)),
                _ => (0, self.blank_tags(page)),
            };
        }
    }

    fn set_cells(&mut self, mut address: u64, mut bytes: &[u8], value: P::Value, locations: &[P::Location]) {
        for alike in locations.chunk_by(|left, right| left == right) {
            for (_, range) in pieces::<PAGE>(address, alike.len() as u64) {
                let (now, later) = bytes.split_at(range.len());
                self.write(address, now, value, alike[0]);
                (address, bytes) = (address + now.len() as u64, later);
            }
        }
    }

    #[inline]
    fn run(&self, address: u64, most: u64) -> (usize, P::Value, P::Location) {
        let (page, offset) = split(address);
        let most = most.min((PAGE - offset) as u64) as usize;
        let (length, (value, location)) = match self.pages.get(page) {
            Some(Some(page)) => (page.run(offset, most), page.tags(offset)),
            _ => (most, self.blank_tags(page)),
        };
        (length, value, location)
    }

    fn zeros(&self, address: u64) -> u64 {
        let (page, offset) = split(address);
        if self.pages[page].is_none() { (PAGE - offset) as u64 } else { 0 }
    }

    #[inline]
    fn read(&self, address: u64, length: usize, into: &mut Vec<u8>) {
        let (page, offset) = split(address);
        match &self.pages[page] {
            Some(page) => into.extend_from_slice(&page.bytes[offset..offset + length]),
            None => into.resize(into.len() + length, 0),
        }
    }

    #[inline]
    fn write(&mut self, address: u64, bytes: &[u8], value: P::Value, location: P::Location) {
        let (page, offset) = split(address);
        let page = self.page(page);
        page.bytes[offset..offset + bytes.len()].copy_from_slice(bytes);
        page.change(offset..offset + bytes.len(), |_| (value, location));
    }

    #[inline]
    fn reset(&mut self, address: u64, size: u64, value: P::Value, location: P::Location) {
        for (index, range) in pieces::<PAGE>(address, size) {
            if range.len() == PAGE {
                (self.pages[index], self.blanks[index]) = (None, (value, location));
            } else {
                let page = self.page(index);
                page.bytes[range.clone()].fill(0);
                page.change(range, |_| (value, location));
            }
        }
    }

    #[inline]
    fn relocate(&mut self, address: u64, size: u64, location: P::Location) {
        for (index, range) in pieces::<PAGE>(address, size) {
            if range.len() == PAGE && self.pages[index].is_none() {
                self.blanks[index].1 = location;
            } else {
                self.page(index).change(range, |(value, _)| (value, location));
            }
        }
    }
}
