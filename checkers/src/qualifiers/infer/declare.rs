//! From declared types and their annotations to cells and constraints.

use tagc_grammar::span::Span;
use tagc_grammar::types::{TypeId, TypeKind};

use super::Inference;
use crate::qualifiers::annotation::{self, Annotation, Contract, Level};
use crate::qualifiers::cells::{Cell, Signature, Value};
use crate::qualifiers::lattice::Set;
use crate::qualifiers::solver::{Kind, Why};
use crate::qualifiers::subject::Subject;

/// Where a qualifier variable such as `$_1` stands in a signature.
struct Occurrence {
    variable: u64,
    cell: Cell,
    /// The cell that holds the pointer to `cell`, if there is one.
    holder: Option<Cell>,
    /// Whether the caller provides it.
    given: bool,
    /// Whether the function may write to it.
    written: bool,
    /// Whether the function provides the pointer to it.
    chosen: bool,
    kind: annotation::Kind,
}

impl<'u> Inference<'u> {
    /// The cell of a variable or a member.
    pub(super) fn declare(
        &mut self,
        unit: usize,
        ty: TypeId,
        annotation: &Annotation,
        span: Span,
        subject: Subject<'u>,
    ) -> Cell {
        let cell = self.embed(unit, ty);
        self.annotate(cell, annotation, span, subject);
        cell
    }

    /// Fresh cells in the shape of a type. That of a function is made when it is called or annotated.
    pub(super) fn embed(&mut self, unit: usize, ty: TypeId) -> Cell {
        let (types, cell) = (self.types(unit), self.cells.place());
        let ty = types.innermost_element(ty);
        self.cells.entry_mut(cell).is_scalar = types.is_scalar(ty);
        match *types.kind(ty) {
            TypeKind::Pointer(target) => {
                let pointee = self.embed(unit, target);
                self.cells.set_pointee(cell, pointee);
            }
            TypeKind::Record(id) if types.plain(ty) != TypeId::VA_LIST_TAG => self.view_as(cell, unit, id),
            _ => {}
        }
        cell
    }

    /// The signature of the functions that `cell` stands for, with at least so many parameters.
    pub(super) fn signature_of(&mut self, cell: Cell, parameters: usize, rest: bool) -> Signature {
        let mut signature = match self.cells.shape(cell).signature.take() {
            Some(signature) => *signature,
            None => Signature { parameters: Vec::new(), result: self.cells.place(), rest: None },
        };
        signature.parameters.resize_with(parameters.max(signature.parameters.len()), || self.cells.place());
        signature.rest = signature.rest.or_else(|| rest.then(|| self.cells.place()));
        self.cells.set_signature(cell, signature.clone());
        signature
    }

    pub(super) fn annotate(&mut self, mut cell: Cell, annotation: &Annotation, span: Span, subject: Subject<'u>) {
        if (annotation.stated() & self.active).is_empty() {
            return;
        }
        for (depth, level) in annotation.levels.iter().enumerate() {
            cell = if depth == 0 { cell } else { self.cells.pointee(cell) };
            self.annotate_level(cell, level, span, subject);
        }
        if let Some(contract) = &annotation.function {
            let signature = self.signature_of(cell, contract.parameters.len(), contract.rest.is_some());
            self.annotate_signature(&signature, contract, span, "");
        }
    }

    pub(super) fn annotate_signature(&mut self, signature: &Signature, contract: &Contract, span: Span, name: &'u str) {
        for (index, (&cell, annotation)) in signature.parameters.iter().zip(&contract.parameters).enumerate() {
            self.annotate(cell, annotation, span, Subject::Argument(name, index));
        }
        self.annotate(signature.result, &contract.result, span, Subject::Result(name));
        if let Some((cell, level)) = signature.rest.zip(contract.rest) {
            self.annotate_level(cell, &level, span, Subject::Rest(name));
        }
    }

    fn annotate_level(&mut self, cell: Cell, level: &Level, span: Span, subject: Subject<'u>) {
        let (stated, lattice) = (level.stated & self.active, self.declarations.lattice());
        if stated.is_empty() {
            return;
        }
        let why = self.cells.graph.why(span, "comes from", subject);
        let inner = (level.kind == annotation::Kind::Arguments).then(|| self.cells.pointee(cell));
        for entry in [cell].into_iter().chain(inner).map(|cell| self.cells.entry(cell)).collect::<Vec<_>>() {
            let graph = &mut self.cells.graph;
            graph.give(if level.is_const { entry.read } else { entry.written }, stated & lattice.positive, why);
            graph.edge(entry.written, entry.read, Kind::Alias, Why::NONE);
            graph.bound(entry.read, stated & lattice.negative, why);
            graph.bound(entry.written, stated & lattice.negative, why);
        }
    }

    /// Lets data flow between the qualifier variables of a polymorphic signature.
    pub(super) fn relate_variables(&mut self, signature: &Signature, contract: &Contract, why: Why) {
        let mut occurrences = Vec::new();
        self.occurrences(signature, contract, true, &mut occurrences);
        for (from, to) in occurrences.iter().flat_map(|from| occurrences.iter().map(move |to| (from, to))) {
            if from.cell == to.cell || from.variable & !to.variable != 0 || !from.given {
                continue;
            }
            let (source, target) = (self.cells.entry(from.cell), self.cells.entry(to.cell));
            match from.holder.zip(to.holder) {
                // The same variable behind two pointers: the function hands back the pointer that it was given.
                Some((holder, other)) if to.chosen && from.variable == to.variable => {
                    let pointer = self.cells.load(holder);
                    self.cells.store(pointer, other, why);
                }
                _ if !to.written || from.kind == annotation::Kind::Arguments && to.kind == from.kind => {}
                Some(_) if from.kind == annotation::Kind::Void && to.kind == from.kind => {
                    self.cells.graph.edge(source.read, target.written, Kind::Use, why);
                    self.cells.merge(from.cell, to.cell, Kind::Use, why);
                }
                None if from.holder.is_none() && to.holder.is_none() => {
                    let value = self.cells.load(from.cell);
                    self.cells.store(value, to.cell, why);
                }
                _ => self.cells.graph.edge(source.read, target.written, Kind::Use, why),
            }
        }
    }

    /// The roles are swapped in a function that is itself an argument.
    fn occurrences(&mut self, signature: &Signature, contract: &Contract, outer: bool, found: &mut Vec<Occurrence>) {
        let rest = Annotation { levels: contract.rest.into_iter().collect(), ..Annotation::default() };
        let parameters =
            signature.parameters.iter().copied().zip(&contract.parameters).chain(signature.rest.zip(Some(&rest)));
        let all = parameters.map(|(cell, annotation)| (cell, annotation, outer));
        for (mut cell, annotation, given) in all.chain([(signature.result, &contract.result, !outer)]) {
            if !annotation.is_polymorphic() {
                continue;
            }
            let mut holder = None;
            for (depth, &Level { variable, is_const, kind, .. }) in annotation.levels.iter().enumerate() {
                if depth > 0 {
                    (holder, cell) = (Some(cell), self.cells.pointee(cell));
                }
                let Some(variable) = variable else { continue };
                if kind == annotation::Kind::Arguments {
                    let pointee = self.cells.pointee(cell);
                    found.push(Occurrence { variable, cell, holder: None, given, written: false, chosen: false, kind });
                    found.push(Occurrence {
                        variable,
                        cell: pointee,
                        holder: Some(cell),
                        given,
                        written: true,
                        chosen: false,
                        kind,
                    });
                    continue;
                }
                let (written, chosen) = (!given || depth > 0 && !is_const, !given || depth > 1);
                found.push(Occurrence { variable, cell, holder, given, written, chosen, kind });
            }
            if let Some(inner) = &annotation.function {
                let callback = self.signature_of(cell, inner.parameters.len(), false);
                self.occurrences(&callback, inner, !outer, found);
            }
        }
    }

    /// A cast that names qualifiers is trusted: they replace all others of their orders, at every level.
    pub(super) fn trust(&mut self, value: Value, levels: &[Level], replaced: Set, why: Why) -> Value {
        let Some((level, deeper)) = levels.split_first() else { return value };
        let (filter, var) = (self.cells.graph.var(), self.cells.graph.var());
        self.cells.graph.block(filter, replaced);
        self.cells.graph.edge(filter, var, Kind::Use, Why::NONE);
        self.cells.graph.give(var, level.stated & self.active, why);
        value.var.into_iter().for_each(|from| self.cells.graph.edge(from, filter, Kind::Use, Why::NONE));
        if deeper.is_empty() {
            return Value { var: Some(var), ..value };
        }
        let (original, seen) = (value.pointee.unwrap_or_else(|| self.cells.view()), self.cells.view());
        let content = self.cells.load(original);
        let content = self.trust(content, deeper, replaced, why);
        let (from, to) = (self.cells.entry(original), self.cells.entry(seen));
        content.var.into_iter().for_each(|var| self.cells.graph.edge(var, to.read, Kind::Use, Why::NONE));
        self.cells.graph.edge(to.written, from.written, Kind::Alias, Why::NONE);
        match content.pointee.filter(|_| deeper.len() > 1) {
            Some(pointee) => self.cells.set_pointee(seen, pointee),
            None => self.cells.merge(original, seen, Kind::Use, Why::NONE),
        }
        Value { var: Some(var), pointee: Some(seen) }
    }

    /// `assert_type`: at each level the value is at most what is stated.
    pub(super) fn assert(&mut self, mut value: Value, levels: &[Level], why: Why) {
        for level in levels {
            self.require(value, level.stated & self.active, why);
            let Some(pointee) = value.pointee else { return };
            value = self.cells.load(pointee);
        }
    }

    pub(super) fn require(&mut self, value: Value, bounds: Set, why: Why) {
        if let Some(var) = value.var.filter(|_| !bounds.is_empty()) {
            let checked = self.cells.graph.var();
            self.cells.graph.bound(checked, bounds, why);
            self.cells.graph.edge(var, checked, Kind::Use, why);
        }
    }
}
