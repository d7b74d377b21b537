//! The step engine's memory: a persistent array of cells, where every byte stands alone.

use std::rc::Rc;

use tagc_grammar::core::DATA_BASE;

use crate::machine::{Cell, Memory, RuleCall, pieces};
use crate::policy::Policy;

/// A write after a clone copies this many cells.
const SHEET: usize = 1024;
/// Memory grows by this many sheets at once, so that mapping the stack does not slow a short run.
const BOOK: usize = 64;

type CellOf<P> = Cell<<P as Policy>::Value, <P as Policy>::Location>;

#[derive(Clone)]
pub(super) struct PersistentMemory<P: Policy> {
    /// From [`DATA_BASE`] up.
    books: im::Vector<Rc<[Sheet<CellOf<P>>; BOOK]>>,
}

#[derive(Clone)]
enum Sheet<C> {
    /// Every cell is this one.
    Blank(C),
    Written(Rc<[C; SHEET]>),
}

impl<C: Copy> Sheet<C> {
    #[inline]
    fn get(&self, offset: usize) -> C {
        match self {
            Self::Blank(cell) => *cell,
            Self::Written(cells) => cells[offset],
        }
    }

    #[inline]
    fn cells(&mut self) -> &mut [C; SHEET] {
        if let Self::Blank(cell) = *self {
            *self = Self::Written(Rc::new([cell; SHEET]));
        }
        let Self::Written(cells) = self else { unreachable!("it was made so above") };
        Rc::make_mut(cells)
    }
}

impl<P: Policy> PersistentMemory<P> {
    #[inline]
    pub fn cell(&self, address: u64) -> CellOf<P> {
        let at = address.wrapping_sub(DATA_BASE);
        self.sheet((at / SHEET as u64) as usize).map(|sheet| sheet.get(at as usize % SHEET)).unwrap_or_default()
    }

    #[inline]
    fn sheet(&self, index: usize) -> Option<&Sheet<CellOf<P>>> {
        self.books.get(index / BOOK).map(|book| &book[index % BOOK])
    }

    #[inline]
    fn sheet_mut(&mut self, index: usize) -> &mut Sheet<CellOf<P>> {
        &mut Rc::make_mut(&mut self.books[index / BOOK])[index % BOOK]
    }

    #[inline]
    fn set(&mut self, address: u64, size: usize, cell: impl Fn(usize) -> CellOf<P>) {
        let mut index = 0;
        for (sheet, range) in pieces::<SHEET>(address, size as u64) {
            for place in &mut self.sheet_mut(sheet).cells()[range] {
                *place = cell(index);
                index += 1;
            }
        }
    }
}

impl<P: Policy> Default for PersistentMemory<P> {
    fn default() -> Self {
        Self { books: im::Vector::new() }
    }
}

impl<P: Policy> Memory<P> for PersistentMemory<P> {
    type Log = Option<Vec<RuleCall>>;

    fn grow(&mut self, top: u64) {
        let missing = ((top - DATA_BASE) as usize).div_ceil(SHEET * BOOK) - self.books.len();
        if missing > 0 {
            let blank = Rc::new(std::array::from_fn(|_| Sheet::Blank(Cell::default())));
            self.books.extend(std::iter::repeat_n(blank, missing));
        }
    }

    #[inline]
    fn cells(&self, address: u64, bytes: &mut [u8], values: &mut [P::Value], locations: &mut [P::Location]) {
        let mut index = 0;
        for (sheet, range) in pieces::<SHEET>(address, bytes.len() as u64) {
            let sheet = self.sheet(sheet);
            for cell in range.map(|offset| sheet.map(|sheet| sheet.get(offset)).unwrap_or_default()) {
                (bytes[index], values[index], locations[index]) = (cell.byte, cell.value, cell.location);
                index += 1;
            }
        }
    }

    #[inline]
    fn set_cells(&mut self, address: u64, bytes: &[u8], value: P::Value, locations: &[P::Location]) {
        self.set(address, bytes.len(), |index| Cell { byte: bytes[index], value, location: locations[index] });
    }

    fn run(&self, address: u64, _most: u64) -> (usize, P::Value, P::Location) {
        let cell = self.cell(address);
        (1, cell.value, cell.location)
    }

    fn zeros(&self, address: u64) -> u64 {
        let at = address.wrapping_sub(DATA_BASE) as usize;
        if let Some(Sheet::Blank(_)) = self.sheet(at / SHEET) { (SHEET - at % SHEET) as u64 } else { 0 }
    }

    fn read(&self, address: u64, length: usize, into: &mut Vec<u8>) {
        into.extend((address..).take(length).map(|address| self.cell(address).byte));
    }

    fn write(&mut self, address: u64, bytes: &[u8], value: P::Value, location: P::Location) {
        self.set(address, bytes.len(), |index| Cell { byte: bytes[index], value, location });
    }

    fn reset(&mut self, address: u64, size: u64, value: P::Value, location: P::Location) {
        let cell = Cell { byte: 0, value, location };
        for (sheet, range) in pieces::<SHEET>(address, size) {
            match self.sheet_mut(sheet) {
                sheet if range.len() == SHEET => *sheet = Sheet::Blank(cell),
                sheet => sheet.cells()[range].fill(cell),
            }
        }
    }

    fn relocate(&mut self, address: u64, size: u64, location: P::Location) {
        for (sheet, range) in pieces::<SHEET>(address, size) {
            match self.sheet_mut(sheet) {
                Sheet::Blank(cell) if range.len() == SHEET => cell.location = location,
                sheet => sheet.cells()[range].iter_mut().for_each(|cell| cell.location = location),
            }
        }
    }
}
