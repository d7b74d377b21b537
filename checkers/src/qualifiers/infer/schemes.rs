//! Polymorphism: each use of a function's name gets its own copy of the function's type.
//!
//! The body's constraints are not copied. The copy is tied to them by edges that enter and leave the call, and has a
//! summary edge for each way through the body.

use rustc_hash::FxHashMap;
use tagc_grammar::span::Span;

use super::Inference;
use crate::program::FunctionRef;
use crate::qualifiers::annotation;
use crate::qualifiers::cells::{Cell, Entry, Shape, Signature};
use crate::qualifiers::solver::{Kind, SHARED, Var, Why};
use crate::qualifiers::subject::Subject;

/// A function whose type has more cells than this, or whose summary takes more steps, stays monomorphic.
const MOST_CELLS: usize = 512;
const MOST_STEPS: usize = 400_000;

/// The library function that keeps its argument for later calls, so that all of them share one type.
const REMEMBERS: &str = "strtok";

/// The directions in which data can cross a call by way of a cell.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Parameter,
    Result,
    /// What a parameter points to: the caller provides what is read, and gets what is written.
    Lent,
    Returned,
    Any,
}

/// A variable of a cell of a scheme: the cell's number, and whether it is the one for writes.
type Port = (usize, bool);

pub(super) struct Scheme {
    cells: Vec<Cell>,
    numbers: FxHashMap<Cell, usize>,
    entries: Vec<Port>,
    exits: Vec<Port>,
    summaries: Vec<(Port, Port, Kind)>,
}

fn var(entry: Entry, written: bool) -> Var {
    if written { entry.written } else { entry.read }
}

impl<'u> Inference<'u> {
    /// Fresh cells for the parameters and result of a function, with its annotations.
    pub(super) fn fresh_signature(&mut self, function: FunctionRef, span: Span) -> Signature {
        let (program, contract) = (&self.declarations.program, &self.declarations.model(function).contract);
        let (declared, body) = (program.signature(function), program.function(function).body.as_ref());
        let written = body.map_or(&declared.parameters, |body| &body.parameters);
        let mut parameters: Vec<_> = written.iter().map(|&ty| self.embed(function.unit, ty)).collect();
        parameters.resize_with(parameters.len().max(contract.parameters.len()), || self.cells.place());
        let takes_rest =
            contract.rest.is_some_and(|rest| body.is_some() || rest.variable.is_some() || !rest.stated.is_empty());
        let (result, rest) = (self.embed(function.unit, declared.result), takes_rest.then(|| self.cells.place()));
        let signature = Signature { parameters, result, rest };
        self.annotate_signature(&signature, contract, span, self.declarations.name(function));
        signature
    }

    /// A cell for the function, where it is named at `span`.
    pub(super) fn instantiate(&mut self, function: FunctionRef, span: Span) -> Cell {
        let name = self.declarations.name(function);
        let why = self.cells.graph.why(span, "it comes out of the call to", Subject::Variable(name));
        let is_trusted = self.declarations.model(function).contract.is_polymorphic();
        let signature = match (self.signatures.get(&function).cloned(), self.schemes.remove(&function)) {
            (Some(original), Some(scheme)) => {
                let copies = self.copy(&scheme, why);
                let signature = original.map(|cell| copies[scheme.numbers[&cell]]);
                self.schemes.insert(function, scheme);
                signature
            }
            _ if let Some(transfer) = self.transfer(function) => self.transfer_model(transfer, name, span, why),
            (Some(original), None) if !is_trusted || name == REMEMBERS => original,
            _ => self.model(function, span, why),
        };
        let cell = self.cells.view();
        self.cells.set_signature(cell, signature);
        cell
    }

    /// The type of a function that is known by its annotations alone.
    fn model(&mut self, function: FunctionRef, span: Span, why: Why) -> Signature {
        let remembers = self.declarations.name(function) == REMEMBERS;
        let owner = self.cells.graph.owner;
        self.cells.graph.owner = if remembers { SHARED } else { owner };
        let (signature, contract) = (self.fresh_signature(function, span), &self.declarations.model(function).contract);
        self.relate_variables(&signature, contract, why);
        for (&cell, annotation) in signature.parameters.iter().zip(&contract.parameters) {
            if annotation.levels.get(1).is_some_and(|level| level.kind == annotation::Kind::Scalar) {
                let pointee = self.cells.pointee(cell);
                self.use_as_scalar(pointee, annotation.levels.len() > 2);
            }
        }
        self.cells.graph.owner = owner;
        if remembers {
            self.signatures.insert(function, signature.clone());
        }
        signature
    }

    /// Call it when the bodies of the function's component are done.
    pub(super) fn generalise(&mut self, function: FunctionRef) {
        let signature = self.signatures[&function].clone();
        if self.declarations.model(function).contract.is_polymorphic() {
            return;
        }
        match self.scheme(&signature) {
            Some(scheme) => _ = self.schemes.insert(function, scheme),
            None => signature.cells().for_each(|cell| self.cells.share(cell)),
        }
    }

    fn scheme(&mut self, signature: &Signature) -> Option<Scheme> {
        let roles = self.interface(signature)?;
        let (mut entries, mut exits) = (Vec::new(), Vec::new());
        for (number, &(_, role)) in roles.iter().enumerate() {
            let (read, written) = ((number, false), (number, true));
            let (inward, outward): (&[Port], &[Port]) = match role {
                Role::Parameter => (&[written], &[]),
                Role::Result => (&[], &[read]),
                Role::Lent => (&[read], &[written]),
                Role::Returned => (&[written], &[read]),
                Role::Any => (&[read, written], &[read, written]),
            };
            entries.extend(inward);
            exits.extend(outward);
        }
        let cells: Vec<_> = roles.iter().map(|&(cell, _)| cell).collect();
        let original = |this: &Self, (number, written): Port| var(this.cells.entry(cells[number]), written);
        let targets: Vec<_> = exits.iter().map(|&exit| original(self, exit)).collect();
        let (mut summaries, mut budget) = (Vec::new(), MOST_STEPS);
        for &entry in &entries {
            let found = self.cells.graph.summarise(original(self, entry), &targets, &mut budget)?;
            summaries.extend(found.into_iter().map(|(exit, kind)| (entry, exits[exit], kind)));
        }
        Some(Scheme { numbers: cells.iter().copied().zip(0..).collect(), cells, entries, exits, summaries })
    }

    /// The cells that a caller can reach, but for those that are shared.
    fn interface(&mut self, signature: &Signature) -> Option<Vec<(Cell, Role)>> {
        let role = |cell| if cell == signature.result { Role::Result } else { Role::Parameter };
        let mut waiting: Vec<_> = signature.cells().map(|cell| (cell, role(cell))).collect();
        let mut found: Vec<(Cell, Role)> = Vec::new();
        while let Some((cell, role)) = waiting.pop() {
            match found.iter().position(|known| known.0 == cell) {
                Some(index) if found[index].1 == role || found[index].1 == Role::Any => continue,
                Some(index) => found[index].1 = Role::Any,
                None if found.len() == MOST_CELLS => return None,
                None => found.push((cell, role)),
            }
            let own = self.cells.entry(cell).pointee;
            let inner = match role {
                Role::Parameter => Role::Lent,
                Role::Result => Role::Returned,
                _ => Role::Any,
            };
            waiting.extend(own.map(|pointee| (pointee, inner)));
            if !self.cells.shape(cell).shared {
                let parts = self.cells.parts(cell).into_iter().filter(|&part| Some(part) != own);
                waiting.extend(parts.map(|part| (part, Role::Any)));
            }
        }
        Some(found)
    }

    fn copy(&mut self, scheme: &Scheme, why: Why) -> Vec<Cell> {
        let copies: Vec<_> = scheme.cells.iter().map(|_| self.cells.view()).collect();
        // A shared cell may have got a pointee since the scheme was made. That is shared too, and is its own copy.
        let copy_of = |cell: Cell| scheme.numbers.get(&cell).map_or(cell, |&number| copies[number]);
        let mut classes = FxHashMap::default();
        for (&original, &copy) in scheme.cells.iter().zip(&copies) {
            let (entry, root, shape) =
                (self.cells.entry(original), self.cells.root(original), self.cells.shape(original));
            // The body reads bytes here, so the members of whatever record the caller passes must reach it.
            let is_scalar = shape.as_scalar && shape.records.is_empty();
            let first = if shape.shared { original } else { *classes.entry(root).or_insert(copy) };
            if first == copy {
                let signature = shape.signature.as_ref().map(|signature| Box::new(signature.map(copy_of)));
                let shape =
                    Shape { pointee: shape.pointee.map(copy_of), signature, records: shape.records.clone(), ..*shape };
                *self.cells.shape(copy) = shape;
            } else {
                self.cells.unite(first, copy);
            }
            let new = self.cells.entry_mut(copy);
            (new.pointee, new.is_scalar) = (entry.pointee.map(copy_of), is_scalar);
            let new = *new;
            self.cells.graph.copy_bounds(entry.read, new.read);
            self.cells.graph.copy_bounds(entry.written, new.written);
        }
        let at = |this: &Self, cells: &[Cell], (number, written): Port| var(this.cells.entry(cells[number]), written);
        for &entry in &scheme.entries {
            self.cells.graph.edge(at(self, &copies, entry), at(self, &scheme.cells, entry), Kind::Enter, Why::NONE);
        }
        for &exit in &scheme.exits {
            self.cells.graph.edge(at(self, &scheme.cells, exit), at(self, &copies, exit), Kind::Leave, why);
        }
        for &(entry, exit, kind) in &scheme.summaries {
            self.cells.graph.edge(at(self, &copies, entry), at(self, &copies, exit), kind, why);
        }
        copies
    }
}
