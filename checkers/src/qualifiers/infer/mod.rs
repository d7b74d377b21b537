//! Flow-insensitive inference (chapter 3 of Foster's thesis): one pass over the program that writes down constraints.

mod code;
mod declare;
mod records;
mod schemes;
pub(crate) mod user;

use rustc_hash::FxHashMap;
use tagc_grammar::span::Span;
use tagc_grammar::types::Types;

use super::annotation::Annotation;
use super::cells::{Cell, Cells, Signature};
use super::declarations::Declarations;
use super::lattice::Set;
use super::solver::{Graph, Owner, SHARED};
use super::subject::Subject;
use crate::finding::Finding;
use crate::program::{FunctionRef, ObjectRef};
use code::{Code, Place};

struct Inference<'u> {
    declarations: &'u Declarations<'u>,
    /// The qualifiers that this inference is about.
    active: Set,
    /// What a pointer must be in order to be written through.
    writable: Set,
    /// Present in a check of user pointers.
    user: Option<user::Rules>,
    cells: Cells<'u>,
    records: records::Records,
    globals: FxHashMap<ObjectRef, Place>,
    /// The types that the bodies are checked against.
    signatures: FxHashMap<FunctionRef, Signature>,
    schemes: FxHashMap<FunctionRef, schemes::Scheme>,
}

pub(super) fn findings<'u>(declarations: &'u Declarations<'u>) -> Vec<Finding> {
    Inference::of(declarations, None).cells.graph.solve()
}

impl<'u> Inference<'u> {
    /// The constraints of a whole program.
    fn of(declarations: &'u Declarations<'u>, user: Option<user::Rules>) -> Self {
        let (lattice, options, program) = (declarations.lattice(), declarations.options, &declarations.program);
        let mut inference = Inference {
            declarations,
            active: lattice.flow_insensitive,
            writable: Set::from_iter(lattice.find("nonconst")) & lattice.flow_insensitive,
            user,
            cells: Cells::new(Graph::new(lattice), options.covariant_references),
            records: records::Records::default(),
            globals: FxHashMap::default(),
            signatures: FxHashMap::default(),
            schemes: FxHashMap::default(),
        };
        for (component, owner) in declarations.components.iter().zip(SHARED + 1..) {
            let mut component = component.clone();
            component.retain(|&function| inference.transfer(function).is_none());
            inference.component(&component, owner);
        }
        inference.cells.graph.owner = SHARED;
        for object in program.objects() {
            if let Some(initializer) = &program.object(object).initializer {
                let place = inference.global(program.resolve_object(object.unit, object.id));
                let subject = Subject::Variable(program.object(object).entity.name.as_str());
                Code::outside_functions(&mut inference, object.unit).initialize(place.cell, initializer, subject);
            }
        }
        inference.reconcile_views();
        inference.cells.finish();
        inference
    }

    fn types(&self, unit: usize) -> &'u Types {
        self.declarations.program.types(unit)
    }

    fn component(&mut self, functions: &[FunctionRef], owner: Owner) {
        self.cells.graph.owner = owner;
        for &function in functions {
            let signature = self.fresh_signature(function, self.declarations.program.function(function).entity.span);
            self.signatures.insert(function, signature);
        }
        functions.iter().for_each(|&function| Code::function(self, function));
        functions.iter().for_each(|&function| self.generalise(function));
    }

    fn global(&mut self, object: ObjectRef) -> Place {
        if let Some(&place) = self.globals.get(&object) {
            return place;
        }
        let (entity, annotation) = (&self.declarations.program.object(object).entity, self.declarations.global(object));
        let owner = std::mem::replace(&mut self.cells.graph.owner, SHARED);
        let subject = Subject::Variable(entity.name.as_str());
        let cell = self.declare(object.unit, entity.ty, annotation, entity.span, subject);
        let place = self.variable(cell, annotation, entity.span, subject);
        self.cells.graph.owner = owner;
        self.globals.insert(object, place);
        place
    }

    fn variable(&mut self, cell: Cell, annotation: &Annotation, span: Span, subject: Subject<'u>) -> Place {
        let given = annotation.address & self.active & self.declarations.lattice().positive;
        let address = (!given.is_empty()).then(|| {
            let (var, why) = (self.cells.graph.var(), self.cells.graph.why(span, "comes from the address of", subject));
            self.cells.graph.give(var, given, why);
            var
        });
        Place { cell, address }
    }

    fn use_as_scalar(&mut self, cell: Cell, is_wide: bool) {
        self.cells.entry_mut(cell).is_scalar = true;
        let shape = self.cells.shape(cell);
        shape.as_scalar = true;
        shape.as_address |= is_wide;
    }
}
