//! Gives values their terms.
//!
//! A term is *open* if it may depend on the arguments of the function that the value is in, and *closed* if it holds
//! for every call. Memory is described by all that is ever written to it. The exception is a *tame* buffer, which
//! only the call that creates it writes to: there the order of the statements counts.

mod format;
mod ingredients;
mod memory;

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::*;
use super::points::Points;
use super::term::Term;
use super::term::names::*;
use ingredients::Item;

/// A value that is copied together from more nodes than this gets a closed term.
const MOST_COPIES: usize = 96;
/// How deep descriptions may nest, before the inner ones tell only origins.
const DEEPEST: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum View {
    /// At this moment of this function.
    Open(RoutineId, StateId),
    Closed,
}

/// Where a value comes from within its function.
#[derive(Clone, Copy)]
pub(super) struct Root {
    pub node: Node,
    pub source: Source,
    /// Whether the pointer has been moved on its way, and whether to a member.
    pub is_moved: bool,
    pub is_member: bool,
}

pub(super) struct Describer<'g, 'u> {
    pub graph: &'g Graph<'u>,
    pub points: &'g Points,
    /// By object: the writes that may reach it.
    writes: Vec<Vec<(WriteId, Extent)>>,
    /// Whether what `getenv` gives may have been changed behind its back.
    is_environment_changed: bool,
    tame: FxHashMap<ObjectId, bool>,
    /// `None` while it is being worked out.
    contents: FxHashMap<(Pointer, View), Option<Term>>,
    results: FxHashMap<RoutineId, Option<Term>>,
    texts: FxHashMap<(Node, View), Term>,
    origins: FxHashMap<Item, Term>,
    depth: usize,
}

impl<'g, 'u> Describer<'g, 'u> {
    pub fn new(graph: &'g Graph<'u>, points: &'g Points) -> Self {
        let mut writes = vec![Vec::new(); graph.objects.len()];
        for (id, write) in graph.writes.iter().enumerate() {
            for &pointer in points.of(write.target).iter().filter(|pointer| !points.escaped[pointer.object]) {
                let is_stream = matches!(graph.objects[pointer.object].kind, Kind::Stream);
                if write.is_initial || !is_stream {
                    writes[pointer.object].push((id, Extent(pointer, write.size)));
                }
            }
        }
        let is_changed = |&object: &ObjectId| {
            let mut all = writes[object].iter().map(|&(id, _): &(WriteId, _)| &graph.writes[id]);
            points.escaped[object] && !graph.is_library || all.any(|it| !it.is_initial && it.content != Content::Zero)
        };
        let is_environment_changed = graph.has_environ
            || graph.sets_environment && graph.has_foreign_models
            || graph.environment.iter().any(is_changed);
        let (tame, contents, results, texts, origins) = Default::default();
        Self { graph, points, writes, is_environment_changed, tame, contents, results, texts, origins, depth: 0 }
    }

    /// `None` if there are too many.
    pub fn roots(&self, node: Node) -> Option<Vec<Root>> {
        let (mut roots, mut seen, mut waiting) = (Vec::new(), FxHashSet::default(), vec![(node, false, false)]);
        while let Some(visit @ (node, is_moved, is_member)) = waiting.pop() {
            if !seen.insert(visit) {
                continue;
            }
            if seen.len() + waiting.len() > MOST_COPIES {
                return None;
            }
            for &source in &self.graph.sources[node] {
                match source {
                    Source::Copy(from) => waiting.push((from, is_moved, is_member)),
                    Source::Moved(from, step) => {
                        waiting.push((from, true, is_member || matches!(step, Step::Member { .. })));
                    }
                    Source::Passed(_) => {}
                    _ => roots.push(Root { node, source, is_moved, is_member }),
                }
            }
        }
        Some(roots)
    }

    /// The term of a recipe, in the function that it belongs to.
    pub fn recipe(&mut self, id: RecipeId, routine: Option<RoutineId>) -> Term {
        let recipe = &self.graph.recipes[id];
        self.apply(&recipe.term, &recipe.arguments, routine.map_or(View::Closed, |it| View::Open(it, recipe.state)))
    }

    /// Puts the terms of `arguments` into a dependent term.
    pub fn apply(&mut self, term: &Term, arguments: &[Node], view: View) -> Term {
        let argument = |index: usize| arguments.get(index).copied().unwrap_or(ANYTHING);
        match (term, term.parts()) {
            (Term::Argument(index), _) => self.text(argument(*index), view),
            (Term::Either(all), _) => Term::either(all.iter().map(|term| self.apply(term, arguments, view))),
            (_, (ELEMENT, [Term::Argument(index)])) => self.element(argument(*index), view),
            (_, (ELEMENT | POINTER | FILL, _)) | (Term::Rest | Term::Variable(_), _) => Term::Top,
            (_, (PART, [whole])) => {
                let each = whole.alternatives().iter().map(|term| match term {
                    Term::Argument(index) => self.part(argument(*index), view),
                    _ if term.any(&|term| term.parts().0 == ELEMENT) => self.ingredients_of(term, arguments),
                    _ => self.apply(term, arguments, view),
                });
                Term::either(each).part()
            }
            (_, (COMPUTED, _)) => self.ingredients_of(term, arguments),
            (_, (FORMAT, operands)) => self.format(operands, arguments, view),
            (_, (CALL, [Term::Argument(index)])) => Term::plain(CALL, [self.callee(argument(*index), view)]),
            (_, (ENVIRONMENT, _)) if self.is_environment_changed => Term::Top,
            (Term::Made(name, operands), _) => {
                Term::made(name, operands.iter().map(|term| self.apply(term, arguments, view)).collect())
            }
            _ => term.clone(),
        }
    }

    /// Runs `work` unless descriptions are nested too deep.
    fn nested(&mut self, work: impl FnOnce(&mut Self) -> Term) -> Option<Term> {
        (self.depth < DEEPEST).then(|| {
            self.depth += 1;
            let term = work(self);
            self.depth -= 1;
            term
        })
    }

    /// The string that a pointer leads to, or the number that an integer is.
    pub fn text(&mut self, node: Node, view: View) -> Term {
        if let Some(term) = self.texts.get(&(node, view)) {
            return term.clone();
        }
        let roots = self.roots(node);
        let term = match (roots, view) {
            (Some(roots), View::Open(routine, state)) => {
                Term::either(roots.into_iter().map(|root| self.rooted(node, root, routine, state)))
            }
            (Some(roots), View::Closed) if self.points.of(node).is_empty() => {
                Term::either(roots.iter().map(|root| match root.source {
                    Source::Number(number) => Term::Number(number),
                    Source::Load { is_pointer: true, .. } => Term::Bottom,
                    _ => Term::Top,
                }))
            }
            _ => self.closed_or_top(node),
        };
        self.texts.insert((node, view), term.clone());
        term
    }

    /// What `node` is as far as it comes from `root`.
    fn rooted(&mut self, node: Node, root: Root, routine: RoutineId, state: StateId) -> Term {
        match root.source {
            Source::Number(number) => Term::Number(number),
            Source::Parameter(index) if !root.is_moved => Term::Argument(index),
            Source::Parameter(index) if !root.is_member => Term::plain(PART, [Term::Argument(index)]),
            Source::Address(pointer) if !root.is_moved => self.content_at(pointer, routine, state),
            Source::Address(_) if self.points.is_unknown(node) => Term::Top,
            Source::Address(root) => {
                let points = self.points;
                let reached = points.of(node).iter().filter(|it| it.object == root.object || it.object == SOME_LITERAL);
                Term::either(reached.map(|&pointer| self.content_at(pointer, routine, state)))
            }
            Source::Load { from, is_pointer: true, .. } if !root.is_moved => {
                let arguments = self.as_arguments(from).map(|all| all.into_iter().map(|it| Term::plain(ELEMENT, [it])));
                arguments.map_or_else(|| self.closed(root.node), Term::either)
            }
            Source::Load { is_pointer: true, .. } | Source::Parameter(_) => self.closed(node),
            Source::Load { .. } => {
                let is_stream = |it: &Pointer| matches!(self.graph.objects[it.object].kind, Kind::Stream);
                if self.points.of(root.node).iter().all(is_stream) { self.closed_or_top(root.node) } else { Term::Top }
            }
            Source::Result(call) if !root.is_moved => self.result_of(call, routine),
            Source::Result(_) => self.closed_or_top(node),
            Source::Made(recipe) => self.recipe(recipe, Some(routine)),
            _ => Term::Top,
        }
    }

    /// If a pointer leads only into the arrays that are some of its function's arguments: those.
    fn as_arguments(&self, node: Node) -> Option<Vec<Term>> {
        let argument = |root: Root| match root.source {
            Source::Parameter(index) if !root.is_member => Some(Term::Argument(index)),
            _ => None,
        };
        self.roots(node)?.into_iter().map(argument).collect()
    }

    fn closed(&mut self, node: Node) -> Term {
        let points = self.points;
        if points.is_unknown(node) {
            return Term::Top;
        }
        Term::either(points.of(node).iter().map(|&pointer| self.content(pointer, View::Closed)))
    }

    /// For a value that need not be a pointer.
    fn closed_or_top(&mut self, node: Node) -> Term {
        if self.points.of(node).is_empty() { Term::Top } else { self.closed(node) }
    }

    /// Any string in the array that a pointer leads into.
    fn part(&mut self, node: Node, view: View) -> Term {
        match self.as_arguments(node).filter(|_| view != View::Closed) {
            Some(arguments) => Term::either(arguments),
            None => self.ingredients(Item::Pointees(node)),
        }
    }

    /// The string that any pointer in an array leads to.
    fn element(&mut self, node: Node, view: View) -> Term {
        if let Some(arguments) = self.as_arguments(node).filter(|_| view != View::Closed) {
            return Term::either(arguments.into_iter().map(|it| Term::plain(ELEMENT, [it])));
        }
        self.elements(node).map_or(Term::Top, |all| Term::either(all.into_iter().map(|node| self.closed(node))))
    }

    /// `None` if the array has escaped.
    fn elements(&self, node: Node) -> Option<Vec<Node>> {
        let arrays = self.points.of(node);
        let held = arrays.iter().flat_map(|array| self.points.held(Extent(array.step(Step::Index(1)), END)));
        arrays.iter().all(|array| !self.points.escaped[array.object]).then(|| held.collect())
    }

    /// Of the functions that a pointer leads to, those that come from outside the program.
    pub fn callee(&mut self, node: Node, view: View) -> Term {
        let unknown =
            |node| if self.graph.is_library && self.points.is_unknown(node) { Term::Top } else { Term::Bottom };
        let Some(roots) = self.roots(node).filter(|_| view != View::Closed) else { return unknown(node) };
        Term::either(roots.iter().map(|root| match root.source {
            Source::Parameter(index) => Term::Argument(index),
            _ => unknown(root.node),
        }))
    }

    fn result_of(&mut self, id: CallId, caller: RoutineId) -> Term {
        let (call, points) = (&self.graph.calls[id], self.points);
        Term::either(points.targets[id].iter().map(|&callee| {
            // The result may be an argument itself, to be read at any later time.
            let view = View::Open(caller, ANY_TIME);
            let term = self.result(callee).and_then(|term| self.nested(|it| it.apply(&term, &call.arguments, view)));
            term.unwrap_or_else(|| self.closed_or_top(call.result))
        }))
    }

    /// What a function returns. `None` within a recursion.
    pub fn result(&mut self, id: RoutineId) -> Option<Term> {
        if id == ANY_FUNCTION {
            return Some(Term::Top);
        }
        if let Some(known) = self.results.get(&id) {
            return known.clone();
        }
        let returns = &self.graph.routines[id].returns;
        self.nested(|describer| {
            describer.results.insert(id, None);
            let term = Term::either(returns.iter().map(|&(value, state)| describer.text(value, View::Open(id, state))));
            describer.results.insert(id, Some(term.clone()));
            term
        })
    }
}
