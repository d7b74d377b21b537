//! The registers of all activations. A callee's begin where its caller has put the arguments.

use std::cell::Cell;

use tagc_grammar::scalar::{Bits, Scalar};

use super::bytecode::Reg;
use crate::machine::Pointer;
use crate::policy::Tag;

/// An activation sees this many registers, one for each value of [`Reg`], so that using one needs no bounds check.
pub(super) const WINDOW: usize = 1 << Reg::BITS;

pub(super) struct RegisterFile<V> {
    bits: Vec<u64>,
    tags: Vec<V>,
}

/// All the registers, borrowed so that windows can be cut from them at will.
#[derive(Clone, Copy)]
pub(super) struct Cells<'r, V> {
    bits: &'r [Cell<u64>],
    tags: &'r [Cell<V>],
}

/// A register holds an integer extended to 64 bits as its type says. A wider scalar takes two, its tag in the first.
#[derive(Clone, Copy)]
pub(super) struct Window<'r, V> {
    bits: &'r [Cell<u64>; WINDOW],
    tags: &'r [Cell<V>; WINDOW],
}

impl<V: Tag> RegisterFile<V> {
    pub fn new() -> Self {
        let length = WINDOW + WINDOW / 16;
        Self { bits: vec![0; length], tags: vec![V::default(); length] }
    }

    pub fn cells(&mut self) -> Cells<'_, V> {
        Cells {
            bits: Cell::from_mut(&mut self.bits[..]).as_slice_of_cells(),
            tags: Cell::from_mut(&mut self.tags[..]).as_slice_of_cells(),
        }
    }

    /// Grows the file if it has to.
    #[inline]
    pub fn window(&mut self, base: u32) -> Window<'_, V> {
        let needed = base as usize + WINDOW;
        if needed > self.bits.len() {
            self.grow(needed + needed / 2);
        }
        self.cells().window(base).expect("the file is long enough now")
    }

    #[cold]
    fn grow(&mut self, length: usize) {
        self.bits.resize(length, 0);
        self.tags.resize(length, V::default());
    }
}

impl<'r, V> Cells<'r, V> {
    #[inline(always)]
    pub fn window(self, base: u32) -> Option<Window<'r, V>> {
        let range = base as usize..base as usize + WINDOW;
        Some(Window { bits: self.bits.get(range.clone())?.first_chunk()?, tags: self.tags.get(range)?.first_chunk()? })
    }
}

impl<V: Tag> Window<'_, V> {
    #[inline(always)]
    pub fn bits(self, register: Reg) -> u64 {
        self.bits[usize::from(register)].get()
    }

    #[inline(always)]
    pub fn tag(self, register: Reg) -> V {
        self.tags[usize::from(register)].get()
    }

    #[inline(always)]
    pub fn get(self, register: Reg) -> (u64, V) {
        (self.bits(register), self.tag(register))
    }

    #[inline(always)]
    pub fn pointer(self, register: Reg) -> Pointer<V> {
        Pointer { address: self.bits(register), tag: self.tag(register) }
    }

    #[inline(always)]
    pub fn set(self, register: Reg, bits: u64, tag: V) {
        self.bits[usize::from(register)].set(bits);
        self.set_tag(register, tag);
    }

    #[inline(always)]
    pub fn set_tag(self, register: Reg, tag: V) {
        self.tags[usize::from(register)].set(tag);
    }

    pub fn scalar(self, register: Reg, ty: Scalar) -> (Bits, V) {
        let high = if ty.size() > 8 { self.bits(register + 1) } else { 0 };
        (ty.wrap(Bits::from(high) << 64 | Bits::from(self.bits(register))), self.tag(register))
    }

    pub fn set_scalar(self, register: Reg, ty: Scalar, bits: Bits, tag: V) {
        self.set(register, bits as u64, tag);
        if ty.size() > 8 {
            self.set(register + 1, (bits >> 64) as u64, tag);
        }
    }
}
