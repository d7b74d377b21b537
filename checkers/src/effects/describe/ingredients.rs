//! Where the bytes of a string come from, when their order is not known.

use rustc_hash::FxHashSet;

use super::memory::{string_at, string_in};
use super::{Describer, View};
use crate::effects::graph::*;
use crate::effects::term::Term;
use crate::effects::term::names::*;

/// A search that visits more than this ends with `Top`.
const MOST_ITEMS: usize = 1500;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Item {
    /// The bytes of a value itself.
    Value(Node),
    /// Those of every array that a pointer leads into.
    Pointees(Node),
    Region(Extent),
}

#[derive(Default)]
struct Search {
    waiting: Vec<Item>,
    leaves: Vec<Term>,
}

impl Search {
    fn program(&mut self) {
        self.leaves.push(Term::plain(PROGRAM, []));
    }
}

impl Describer<'_, '_> {
    /// A closed term.
    pub(super) fn ingredients(&mut self, item: Item) -> Term {
        if let Some(term) = self.origins.get(&item) {
            return term.clone();
        }
        let term = self.search(Search { waiting: vec![item], ..Search::default() });
        self.origins.insert(item, term.clone());
        term
    }

    /// The same for a dependent term.
    pub(super) fn ingredients_of(&mut self, term: &Term, arguments: &[Node]) -> Term {
        let mut search = Search::default();
        self.mention(term, arguments, false, &mut search);
        self.search(search)
    }

    fn search(&mut self, mut search: Search) -> Term {
        let (mut seen, mut checked) = (FxHashSet::default(), 0);
        while let Some(item) = search.waiting.pop() {
            if seen.len() + search.waiting.len() > MOST_ITEMS || search.leaves[checked..].contains(&Term::Top) {
                return Term::Top;
            }
            checked = search.leaves.len();
            match item {
                _ if !seen.insert(item) => {}
                _ if let Some(known) = self.origins.get(&item) => search.leaves.push(known.clone()),
                Item::Value(node) => self.value(node, &mut search),
                Item::Pointees(node) => {
                    let whole = |pointer: &Pointer| Item::Region(Extent(pointer.step(Step::Index(1)), END));
                    search.waiting.extend(self.points.of(node).iter().map(whole));
                }
                Item::Region(extent) => self.region(extent, &mut search),
            }
        }
        Term::plain(PART, search.leaves).part()
    }

    fn value(&mut self, node: Node, search: &mut Search) {
        for &source in &self.graph.sources[node] {
            match source {
                Source::Address(pointer) if pointer.object == ESCAPED => search.leaves.push(Term::Top),
                Source::Copy(from) | Source::Passed(from) | Source::Computed(from) | Source::Compared(from) => {
                    search.waiting.push(Item::Value(from));
                }
                Source::Load { from, size, .. } => {
                    search.waiting.extend(self.points.of(from).iter().map(|&at| Item::Region(Extent(at, size))));
                }
                Source::Made(recipe) => {
                    let recipe = &self.graph.recipes[recipe];
                    self.mention(&recipe.term, &recipe.arguments, true, search);
                }
                _ => {}
            }
        }
    }

    fn region(&mut self, extent: Extent, search: &mut Search) {
        let (object, range) = (extent.0.object, extent.range());
        match self.graph.objects[object].kind {
            _ if self.points.escaped[object] => return search.leaves.push(Term::Top),
            Kind::Literal(bytes) => {
                let is_one_string = bytes.iter().position(|&byte| byte == 0).is_some_and(|end| end + 1 == bytes.len());
                return if is_one_string { search.leaves.push(string_at(bytes, 0)) } else { search.program() };
            }
            Kind::Static(runs) => {
                let inside = |(start, bytes): &(u64, Vec<u8>)| {
                    let at = |offset: u64| offset.saturating_sub(*start).min(bytes.len() as u64) as usize;
                    bytes[at(range.start)..at(range.end.max(range.start))].iter().filter(|&&byte| byte != 0).count()
                };
                match (string_in(runs, range.start), runs.iter().map(inside).sum::<usize>()) {
                    (Term::Text(text), count) if text.len() >= count => search.leaves.push(Term::Text(text)),
                    _ => search.program(),
                }
            }
            _ => {}
        }
        if self.writes[object].len() > 8 * MOST_ITEMS {
            return search.leaves.push(Term::Top);
        }
        for index in 0..self.writes[object].len() {
            let (id, written) = self.writes[object][index];
            match self.graph.writes[id].content {
                _ if !written.overlaps(extent) => {}
                Content::Zero => {}
                Content::Value(value) => {
                    search.program();
                    search.waiting.push(Item::Value(value));
                }
                Content::Text { recipe, .. } => {
                    let recipe = &self.graph.recipes[recipe];
                    self.mention(&recipe.term, &recipe.arguments, false, search);
                }
            }
        }
    }

    /// Adds all that a term is made of. In a computation, an argument that is a number counts too.
    fn mention(&mut self, term: &Term, arguments: &[Node], computes: bool, search: &mut Search) {
        let argument = |index: usize| arguments.get(index).copied().unwrap_or(ANYTHING);
        match (term, term.parts()) {
            (&Term::Argument(index), _) => {
                search.waiting.push(Item::Pointees(argument(index)));
                search.waiting.extend(computes.then_some(Item::Value(argument(index))));
            }
            (_, (ELEMENT, &[Term::Argument(index)])) => {
                let all = self.elements(argument(index)).unwrap_or_else(|| vec![ANYTHING]);
                search.waiting.extend(all.into_iter().map(Item::Pointees));
                search.waiting.extend(computes.then_some(Item::Pointees(argument(index))));
            }
            (_, (COMPUTED | FORMAT | DIGITS, operands)) => {
                search.program();
                operands.iter().for_each(|term| self.mention(term, arguments, true, search));
            }
            (Term::Either(_), _) | (_, (CONCAT | PART | COPY | CUT | OVERLAY, _)) => {
                let sizes = usize::from(matches!(term.parts().0, CUT | OVERLAY));
                let operands = &term.children()[..term.children().len() - sizes];
                operands.iter().for_each(|term| self.mention(term, arguments, computes, search));
            }
            _ => {
                // The name of a variable or of a stream may be made of the very string that we describe.
                let depth = self.depth;
                self.depth = depth.max(super::DEEPEST - 4);
                let known = self.nested(|describer| describer.apply(term, arguments, View::Closed));
                self.depth = depth;
                search.leaves.push(known.unwrap_or(Term::Top));
            }
        }
    }
}
