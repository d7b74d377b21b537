//! Qualifier inference (figure 3.6) and the checking of `restrict` by effects (figure 4.4), on the C checker's cells.

use rustc_hash::{FxHashMap, FxHashSet};
use tagc_grammar::span::Span;

use super::syntax::{Term, TermKind, Type, lookup};
use crate::finding::{Finding, Step};
use crate::qualifiers::Casts;
use crate::qualifiers::cells::{Cell, Cells, Signature, Value};
use crate::qualifiers::lattice::{Lattice, Qualifier, Set};
use crate::qualifiers::solver::{Graph, Kind, Var, Why};
use crate::qualifiers::subject::Subject;

pub struct Inferred {
    pub findings: Vec<Finding>,
    /// The term's type, with the least qualifiers.
    pub ty: String,
}

/// A use of a cell's class. The class of a function's `rest` cell stands for all that calling the function does.
type Effect = (Cell, Span);

struct Restriction<'t> {
    name: &'t str,
    span: Span,
    original: Cell,
    copy: Cell,
    effects: Vec<Effect>,
    /// What is still in reach when it ends.
    outside: Vec<Cell>,
}

struct Inference<'t> {
    cells: Cells<'t>,
    casts: Casts,
    environment: Vec<(&'t str, Value)>,
    /// Of the function that is being read.
    effects: Vec<Effect>,
    latent: Vec<(Cell, Vec<Effect>)>,
    restrictions: Vec<Restriction<'t>>,
}

/// `ty` is the standard type of the term.
pub fn infer(term: &Term, ty: &Type, lattice: &Lattice, casts: Casts, covariant_references: bool) -> Inferred {
    let (environment, effects, latent, restrictions) = Default::default();
    let cells = Cells::new(Graph::new(lattice), covariant_references);
    let mut inference = Inference { cells, casts, environment, effects, latent, restrictions };
    let (value, mut words) = (inference.term(term), Vec::new());
    inference.spell(value, ty, &mut words);
    let vars: Vec<_> = words.iter().filter_map(|word| word.0).collect();
    let mut solution = inference.cells.graph.solution(&vars).into_iter();
    let word = |&(var, text): &(Option<Var>, &str)| {
        let qualifiers = var.and_then(|_| solution.next()).unwrap_or_default();
        qualifiers.iter().map(|qualifier| format!("{} ", lattice.name(qualifier))).collect::<String>() + text
    };
    let ty = words.iter().map(word).collect();
    Inferred { findings: [inference.cells.graph.solve(), inference.broken_restrictions()].concat(), ty }
}

impl<'t> Inference<'t> {
    fn why(&mut self, span: Span, verb: &'static str, what: &'static str) -> Why {
        self.cells.graph.why(span, verb, Subject::Other(what))
    }

    fn term(&mut self, term: &'t Term) -> Value {
        let span = term.span;
        match &term.kind {
            TermKind::Int(_) => Value::default(),
            TermKind::Variable(name) => lookup(&self.environment, name).copied().unwrap_or_default(),
            TermKind::Function(name, _, body) => self.function(name, body),
            TermKind::Apply(function, argument) => {
                let (function, argument) = (self.term(function), self.term(argument));
                let (signature, why) = (self.signature(function), self.why(span, "it is passed to", "a function"));
                self.cells.store(argument, signature.parameters[0], why);
                self.effects.extend(signature.rest.map(|latent| (latent, span)));
                self.cells.load(signature.result)
            }
            TermKind::Let(name, value, body) => {
                let value = self.term(value);
                self.under(name, value, body)
            }
            TermKind::Restrict(name, reference, body) => self.restrict(name, reference, body, span),
            TermKind::Ref(value) => {
                let (value, cell, why) =
                    (self.term(value), self.cells.place(), self.why(span, "it is put in", "a new reference"));
                self.cells.store(value, cell, why);
                Value { var: None, pointee: Some(cell) }
            }
            TermKind::Deref(reference) => {
                let cell = self.follow(reference, span);
                self.cells.load(cell)
            }
            TermKind::Assign(reference, value) => {
                let (cell, value, why) =
                    (self.follow(reference, span), self.term(value), self.why(span, "it is stored in", "a reference"));
                self.cells.store(value, cell, why);
                value
            }
            TermKind::Annot(value, qualifier) => {
                let (value, why) = (
                    self.check(value, *qualifier, span, "this annotation"),
                    self.why(span, "comes from", "this annotation"),
                );
                value.var.into_iter().for_each(|var| self.cells.graph.give(var, (*qualifier).into(), why));
                value
            }
            TermKind::Check(value, qualifier) => self.check(value, *qualifier, span, "this check"),
            TermKind::Cast(to, value) => {
                let value = self.term(value);
                if self.casts == Casts::CQual && *to == Type::Int { Value { pointee: None, ..value } } else { value }
            }
            TermKind::If(condition, then, otherwise) => {
                self.term(condition);
                let (then, otherwise) = (self.term(then), self.term(otherwise));
                self.cells.join(then, otherwise)
            }
        }
    }

    fn under(&mut self, name: &'t str, value: Value, body: &'t Term) -> Value {
        self.environment.push((name, value));
        let result = self.term(body);
        self.environment.pop();
        result
    }

    fn target(&mut self, value: Value) -> Cell {
        value.pointee.unwrap_or_else(|| self.cells.place())
    }

    fn follow(&mut self, reference: &'t Term, span: Span) -> Cell {
        let pointer = self.term(reference);
        let cell = self.target(pointer);
        self.effects.push((cell, span));
        cell
    }

    fn check(&mut self, value: &'t Term, bound: Qualifier, span: Span, what: &'static str) -> Value {
        let (value, checked, why) = (self.term(value), self.cells.graph.var(), self.why(span, "it gets to", what));
        self.cells.graph.bound(checked, Set::from(bound), why);
        value.var.into_iter().for_each(|var| self.cells.graph.edge(var, checked, Kind::Use, why));
        Value { var: Some(checked), ..value }
    }

    fn signature(&mut self, function: Value) -> Signature {
        let cell = self.target(function);
        if let Some(known) = &self.cells.shape(cell).signature {
            return Signature::clone(known);
        }
        let [parameter, result, latent] = [(); 3].map(|()| self.cells.place());
        let signature = Signature { parameters: vec![parameter], result, rest: Some(latent) };
        self.cells.set_signature(cell, signature.clone());
        signature
    }

    fn function(&mut self, name: &'t str, body: &'t Term) -> Value {
        let function = Value { var: None, pointee: Some(self.cells.view()) };
        let (signature, outer) = (self.signature(function), std::mem::take(&mut self.effects));
        let argument = self.cells.load(signature.parameters[0]);
        let (result, why) = (self.under(name, argument, body), self.why(body.span, "it is returned by", "a function"));
        self.cells.store(result, signature.result, why);
        let effects = std::mem::replace(&mut self.effects, outer);
        self.latent.extend(signature.rest.map(|latent| (latent, effects)));
        function
    }

    fn restrict(&mut self, name: &'t str, reference: &'t Term, body: &'t Term, span: Span) -> Value {
        let pointer = self.term(reference);
        let (original, copy) = (self.target(pointer), self.cells.view());
        self.cells.link_qualifiers(original, copy, Why::NONE);
        let (content, same) = (self.cells.pointee(original), self.cells.pointee(copy));
        self.cells.equate(content, same, Kind::Alias, Why::NONE);
        self.effects.push((original, span));
        let first = self.effects.len();
        let result = self.under(name, Value { pointee: Some(copy), ..pointer }, body);
        let visible = self.environment.iter().map(|binding| binding.1).chain([result]);
        let outside = visible.filter_map(|value| value.pointee).chain([original]).collect();
        self.restrictions.push(Restriction {
            name,
            span,
            original,
            copy,
            effects: self.effects[first..].to_vec(),
            outside,
        });
        result
    }

    fn broken_restrictions(&mut self) -> Vec<Finding> {
        let mut latent: FxHashMap<Cell, Vec<Cell>> = FxHashMap::default();
        for (cell, effects) in &self.latent {
            latent.entry(self.cells.root(*cell)).or_default().extend(effects.iter().map(|effect| effect.0));
        }
        let mut findings = Vec::new();
        for Restriction { name, span, original, copy, effects, outside } in std::mem::take(&mut self.restrictions) {
            let path = vec![Step::new(span, format!("from here on `{name}` must be the only way to its location"))];
            for (_, used_at) in effects
                .into_iter()
                .filter(|&(cell, _)| self.reaches(vec![cell], original, &latent, false))
                .collect::<Vec<_>>()
            {
                let message = format!("this may reach the location of the restricted `{name}` by another way");
                findings.push(Finding { rule: "restrict", message, span: used_at, path: path.clone() });
            }
            // Once it has escaped it is an alias of everything that it was stored with, which needs no second finding.
            if self.reaches(outside, copy, &latent, true) {
                findings.retain(|finding| finding.path != path);
                let message = format!("the restricted `{name}` may outlive its scope");
                findings.push(Finding { rule: "restrict", message, span, path: Vec::new() });
            }
        }
        findings
    }

    /// Whether `goal` is among the cells, the effects of the calls among them, or with `deeply` all that they lead to.
    fn reaches(
        &mut self,
        mut waiting: Vec<Cell>,
        goal: Cell,
        latent: &FxHashMap<Cell, Vec<Cell>>,
        deeply: bool,
    ) -> bool {
        let mut seen = FxHashSet::default();
        while let Some(cell) = waiting.pop().map(|cell| self.cells.root(cell)) {
            if seen.insert(cell) {
                waiting.extend(latent.get(&cell).into_iter().flatten());
                waiting.extend(if deeply { self.cells.parts(cell) } else { Vec::new() });
            }
        }
        seen.contains(&self.cells.root(goal))
    }

    /// The pieces of a type's text, each with the variable whose qualifiers go before it.
    fn spell(&mut self, value: Value, ty: &Type, words: &mut Vec<(Option<Var>, &'static str)>) {
        let parts = match ty {
            Type::Int => return words.push((value.var, "int")),
            Type::Ref(content) => vec![("ref(", self.target(value), content)],
            Type::Function(from, to) => {
                let signature = self.signature(value);
                vec![("(", signature.parameters[0], from), (" -> ", signature.result, to)]
            }
        };
        for (index, (text, cell, ty)) in parts.into_iter().enumerate() {
            words.push((value.var.filter(|_| index == 0), text));
            let content = self.cells.load(cell);
            self.spell(content, ty, words);
        }
        words.push((None, ")"));
    }
}
