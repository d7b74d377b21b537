//! Qualified types. A *cell* describes a place in memory, and a value may point to a cell whatever its C type is:
//! that is how qualifiers survive a trip through an integer or a `void *` (Li's augmented types).
//!
//! A cell has one variable for what is read from it and one for what is written to it. When a pointer is copied, reads
//! flow forward to the copy and writes flow back to the original. That gives deep subtyping wherever nothing is written,
//! as under `const`, and stays sound when `const` is cast away. Below the first level, aliases have equal qualifiers.
//! Cells that may be the same place form a class, which has one shape.

use ena::unify::InPlaceUnificationTable;

use super::solver::{Graph, Kind, SHARED, Var, Why};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cell(u32);

crate::classes::unify_key!(Cell);

/// A struct or union of the whole program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct RecordKey(pub usize);

/// A constant has neither part.
#[derive(Clone, Copy, Default)]
pub(crate) struct Value {
    pub var: Option<Var>,
    pub pointee: Option<Cell>,
}

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub read: Var,
    pub written: Var,
    /// What its content points to, if it has a cell of its own for that. It is equal to the class's.
    pub pointee: Option<Cell>,
    /// Whether it is declared or used as a number or a pointer.
    pub is_scalar: bool,
}

#[derive(Clone)]
pub(crate) struct Signature {
    pub parameters: Vec<Cell>,
    pub result: Cell,
    pub rest: Option<Cell>,
}

impl Signature {
    pub fn cells(&self) -> impl Iterator<Item = Cell> {
        self.parameters.iter().copied().chain(self.rest).chain([self.result])
    }

    pub fn map(&self, mut cell: impl FnMut(Cell) -> Cell) -> Self {
        let parameters = self.parameters.iter().map(|&parameter| cell(parameter)).collect();
        Self { parameters, result: cell(self.result), rest: self.rest.map(cell) }
    }
}

/// All that a class of cells has been used as.
#[derive(Clone, Default)]
pub(crate) struct Shape {
    pub pointee: Option<Cell>,
    pub signature: Option<Box<Signature>>,
    pub records: Vec<RecordKey>,
    pub as_scalar: bool,
    /// As a scalar that is wide enough for an address.
    pub as_address: bool,
    /// Whether a global or a member leads to it, so that all calls see the same one.
    pub shared: bool,
}

pub(crate) struct Cells<'n> {
    pub graph: Graph<'n>,
    /// Whether a write through a pointer leaves the pointer's origin alone: unsound, and there to show that.
    covariant: bool,
    entries: Vec<Entry>,
    classes: InPlaceUnificationTable<Cell>,
    /// By cell. Only that of a class's root counts.
    shapes: Vec<Shape>,
}

impl<'n> Cells<'n> {
    pub fn new(graph: Graph<'n>, covariant: bool) -> Self {
        Self { graph, covariant, entries: Vec::new(), classes: InPlaceUnificationTable::new(), shapes: Vec::new() }
    }

    pub fn all(&self) -> impl Iterator<Item = Cell> + use<> {
        (0..self.entries.len() as u32).map(Cell)
    }

    /// A view of places that are described elsewhere.
    pub fn view(&mut self) -> Cell {
        let (read, written) = (self.graph.var(), self.graph.var());
        self.entries.push(Entry { read, written, pointee: None, is_scalar: false });
        self.shapes.push(Shape { shared: self.graph.owner == SHARED, ..Shape::default() });
        self.classes.new_key(())
    }

    /// A place that gives back what is written to it.
    pub fn place(&mut self) -> Cell {
        let cell = self.view();
        let Entry { read, written, .. } = self.entry(cell);
        self.graph.edge(written, read, Kind::Alias, Why::NONE);
        cell
    }

    pub fn entry(&self, cell: Cell) -> Entry {
        self.entries[cell.0 as usize]
    }

    pub fn entry_mut(&mut self, cell: Cell) -> &mut Entry {
        &mut self.entries[cell.0 as usize]
    }

    pub fn root(&mut self, cell: Cell) -> Cell {
        self.classes.find(cell)
    }

    pub fn shape(&mut self, cell: Cell) -> &mut Shape {
        let root = self.root(cell);
        &mut self.shapes[root.0 as usize]
    }

    pub fn known_pointee(&mut self, cell: Cell) -> Option<Cell> {
        self.entry(cell).pointee.or_else(|| self.shape(cell).pointee)
    }

    /// What the content of `cell` points to.
    pub fn pointee(&mut self, cell: Cell) -> Cell {
        self.known_pointee(cell).unwrap_or_else(|| {
            let pointee = self.view();
            self.set_pointee(cell, pointee);
            pointee
        })
    }

    /// `cell` has none yet.
    pub fn set_pointee(&mut self, cell: Cell, pointee: Cell) {
        self.entry_mut(cell).pointee = Some(pointee);
        self.shape(cell).pointee = Some(pointee);
        self.pass_sharing_down(cell);
    }

    pub fn set_signature(&mut self, cell: Cell, signature: Signature) {
        self.shape(cell).signature = Some(Box::new(signature));
        self.pass_sharing_down(cell);
    }

    pub fn share(&mut self, cell: Cell) {
        if !std::mem::replace(&mut self.shape(cell).shared, true) {
            self.pass_sharing_down(cell);
        }
    }

    fn pass_sharing_down(&mut self, cell: Cell) {
        if self.shape(cell).shared {
            self.parts(cell).into_iter().for_each(|part| self.share(part));
        }
    }

    /// The cells to which a class leads.
    pub fn parts(&mut self, cell: Cell) -> Vec<Cell> {
        let shape = self.shape(cell);
        shape.signature.iter().flat_map(|signature| signature.cells()).chain(shape.pointee).collect()
    }

    pub fn load(&mut self, cell: Cell) -> Value {
        Value { var: Some(self.entry(cell).read), pointee: Some(self.pointee(cell)) }
    }

    pub fn store(&mut self, value: Value, cell: Cell, why: Why) {
        if let Some(var) = value.var {
            self.graph.edge(var, self.entry(cell).written, Kind::Use, why);
        }
        if let Some(from) = value.pointee {
            let to = self.pointee(cell);
            self.link(from, to, why);
        }
    }

    /// A value that may be either.
    pub fn join(&mut self, left: Value, right: Value) -> Value {
        let var = match (left.var, right.var) {
            (Some(a), Some(b)) if a != b => {
                let both = self.graph.var();
                [a, b].into_iter().for_each(|var| self.graph.edge(var, both, Kind::Use, Why::NONE));
                Some(both)
            }
            (a, b) => a.or(b),
        };
        let pointee = match (left.pointee, right.pointee) {
            (Some(a), Some(b)) if a != b => {
                let both = self.view();
                [a, b].into_iter().for_each(|cell| self.link(cell, both, Why::NONE));
                Some(both)
            }
            (a, b) => a.or(b),
        };
        Value { var, pointee }
    }

    /// A pointer to `from` is copied to one that points to `to`.
    pub fn link(&mut self, from: Cell, to: Cell, why: Why) {
        self.link_qualifiers(from, to, why);
        self.merge(from, to, Kind::Use, why);
    }

    pub fn link_qualifiers(&mut self, from: Cell, to: Cell, why: Why) {
        let (from, to) = (self.entry(from), self.entry(to));
        self.graph.edge(from.read, to.read, Kind::Use, why);
        if !self.covariant {
            self.graph.edge(to.written, from.written, Kind::Alias, why);
        }
    }

    /// Both cells describe the same place. Reading `a` as `b` is of this `kind`.
    pub fn equate(&mut self, a: Cell, b: Cell, kind: Kind, why: Why) {
        if a != b {
            let (first, second) = (self.entry(a), self.entry(b));
            self.graph.edge(first.read, second.read, kind, why);
            let alias = if kind == Kind::Guess { kind } else { Kind::Alias };
            self.graph.edge(second.read, first.read, alias, why);
            self.graph.edge(first.written, second.written, alias, why);
            self.graph.edge(second.written, first.written, alias, why);
            self.merge(a, b, kind, why);
        }
    }

    /// Puts two cells in one class, and equates what they lead to.
    pub fn merge(&mut self, a: Cell, b: Cell, kind: Kind, why: Why) {
        let is_new = self.root(a) != self.root(b);
        let pointees = match is_new {
            true => self.known_pointee(a).zip(self.known_pointee(b)),
            // Only so that a path can name this use.
            false => self.entry(a).pointee.zip(self.entry(b).pointee),
        };
        let signatures = self.unite(a, b);
        if let Some((a, b)) = pointees {
            self.equate(a, b, kind, why);
        }
        for (a, b) in signatures {
            self.equate(a, b, Kind::Alias, why);
        }
    }

    /// Puts two cells in one class. Gives the pairs of parameters and results that are now the same.
    pub fn unite(&mut self, a: Cell, b: Cell) -> Vec<(Cell, Cell)> {
        if self.root(a) == self.root(b) {
            return Vec::new();
        }
        let (mut shape, mut other) = (std::mem::take(self.shape(a)), std::mem::take(self.shape(b)));
        // The parts of a shared class stay, since paths between calls go through them.
        if other.shared {
            std::mem::swap(&mut shape, &mut other);
        }
        let mut pairs = Vec::new();
        match (&mut shape.signature, other.signature) {
            (Some(kept), Some(lost)) => {
                pairs.extend(kept.parameters.iter().copied().zip(lost.parameters.iter().copied()));
                pairs.extend(kept.rest.zip(lost.rest).into_iter().chain([(kept.result, lost.result)]));
                kept.parameters.extend(lost.parameters.iter().skip(kept.parameters.len()));
                kept.rest = kept.rest.or(lost.rest);
            }
            (kept, lost) => *kept = kept.take().or(lost),
        }
        if shape.records.len() < other.records.len() {
            std::mem::swap(&mut shape.records, &mut other.records);
        }
        other.records.retain(|record| !shape.records.contains(record));
        shape.records.append(&mut other.records);
        shape.pointee = shape.pointee.or(other.pointee);
        shape.as_scalar |= other.as_scalar;
        shape.as_address |= other.as_address;
        self.classes.union(a, b);
        *self.shape(a) = shape;
        self.pass_sharing_down(a);
        pairs
    }

    /// Lets data pass between any two calls by way of the cells that shared classes lead to.
    pub fn finish(&mut self) {
        for cell in self.all() {
            if self.root(cell) == cell && self.shape(cell).shared {
                for part in self.parts(cell) {
                    let Entry { read, written, .. } = self.entry(part);
                    [read, written].into_iter().for_each(|var| self.graph.share(var));
                }
            }
        }
    }
}
