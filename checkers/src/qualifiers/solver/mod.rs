//! Atomic qualifier constraints and their solution, for C and for the lambda calculus.
//!
//! The constraints are a graph, and a qualifier that has a path from where it is given to a variable that forbids it is
//! a finding. For polymorphism a path may leave a function only by the call through which it came: a path that enters
//! a call never leaves it, and a [`Kind::Summary`] edge stands for each way through the call.

mod spread;

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use tagc_grammar::span::Span;

use super::lattice::{Lattice, Qualifier, Set};
use super::subject::Subject;
use crate::finding::{Finding, Step};
use spread::Spread;

/// A qualifier variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Var(u32);

/// A group of functions that are generalised together.
pub(crate) type Owner = u32;

/// The owner of what is shared by all calls.
pub(crate) const SHARED: Owner = 0;

/// The reason for an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Why(u32);

impl Why {
    /// For an edge that no line of the source stands for.
    pub const NONE: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Data is moved or passed. A finding is placed at such an edge.
    Use,
    /// Two names for the same data.
    Alias,
    /// The same, where two types have been laid over each other for want of knowing which a cast meant.
    Guess,
    Enter,
    Leave,
    /// The number of a [`Passage`].
    Summary(u32),
}

/// A way through a function, and the qualifiers that survive it.
#[derive(Clone, Copy)]
struct Passage {
    from: Var,
    to: Var,
    passes: Set,
}

const NO_EDGE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Edge {
    from: Var,
    to: Var,
    kind: Kind,
    why: Why,
    /// The next edge out of `from`.
    next: u32,
}

#[derive(Clone, Copy)]
struct Node {
    owner: Owner,
    first_edge: u32,
    /// Into `filters`.
    filter: u32,
}

#[derive(Clone, Copy)]
struct Filter {
    /// The qualifiers that go no further.
    stops: Set,
    /// The upper bounds. What exceeds them is among `stops`, so that one fault gives one finding.
    bounds: Set,
    why: Why,
}

struct Reason<'n> {
    span: Span,
    verb: &'static str,
    subject: Subject<'n>,
}

/// How findings read.
#[derive(Clone, Copy)]
pub(crate) struct Wording {
    pub rule: &'static str,
    /// What data with the qualifier of this name is called.
    pub data: fn(&str) -> String,
    /// The message, from that, what it reaches, and the bound that is broken.
    pub breach: fn(&str, Subject<'_>, &str) -> String,
}

const PLAIN: Wording = Wording {
    rule: "qualifier-flow",
    data: |name| format!("`{name}` data"),
    breach: |data, subject, bound| format!("{data} reaches {subject}, which must be {bound}"),
};

pub(crate) struct Graph<'n> {
    pub lattice: &'n Lattice,
    pub wording: Wording,
    /// Of the variables that are made from now on.
    pub owner: Owner,
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    filters: Vec<Filter>,
    reasons: Vec<Reason<'n>>,
    passages: Vec<Passage>,
    sources: Vec<(Var, Set, Why)>,
}

impl<'n> Graph<'n> {
    pub fn new(lattice: &'n Lattice) -> Self {
        let filters = vec![Filter { stops: Set::EMPTY, bounds: Set::EMPTY, why: Why::NONE }];
        let reasons = vec![Reason { span: Span::default(), verb: "", subject: Subject::Other("") }];
        let (nodes, edges, passages, sources) = Default::default();
        Self { lattice, wording: PLAIN, owner: SHARED, nodes, edges, filters, reasons, passages, sources }
    }

    pub fn var(&mut self) -> Var {
        self.nodes.push(Node { owner: self.owner, first_edge: NO_EDGE, filter: 0 });
        Var(self.nodes.len() as u32 - 1)
    }

    /// A step of a path, which reads `{verb} {subject}`.
    pub fn why(&mut self, span: Span, verb: &'static str, subject: Subject<'n>) -> Why {
        self.reasons.push(Reason { span, verb, subject });
        Why(self.reasons.len() as u32 - 1)
    }

    /// `from` is at most `to`.
    pub fn edge(&mut self, from: Var, to: Var, kind: Kind, why: Why) {
        if from != to {
            let next = std::mem::replace(&mut self.nodes[from.0 as usize].first_edge, self.edges.len() as u32);
            self.edges.push(Edge { from, to, kind, why, next });
        }
    }

    /// `var` is at least each of `qualifiers`.
    pub fn give(&mut self, var: Var, qualifiers: Set, why: Why) {
        if !qualifiers.is_empty() {
            self.sources.push((var, qualifiers, why));
        }
    }

    /// `var` is at most each of `bounds`.
    pub fn bound(&mut self, var: Var, bounds: Set, why: Why) {
        if !bounds.is_empty() {
            let old = self.filter(var);
            let stops = old.stops | self.lattice.forbidden_by(bounds);
            self.set_filter(var, Filter { stops, bounds: old.bounds | bounds, why });
        }
    }

    /// These qualifiers do not get past `var`, and that is no fault.
    pub fn block(&mut self, var: Var, qualifiers: Set) {
        let old = self.filter(var);
        self.set_filter(var, Filter { stops: old.stops | qualifiers, ..old });
    }

    pub fn is_bounded(&self, var: Var) -> bool {
        !self.filter(var).bounds.is_empty()
    }

    /// Gives `copy` the bounds of `original`.
    pub fn copy_bounds(&mut self, original: Var, copy: Var) {
        self.nodes[copy.0 as usize].filter = self.node(original).filter;
    }

    /// Data that reaches `var` may come out of any call.
    pub fn share(&mut self, var: Var) {
        self.nodes[var.0 as usize].owner = SHARED;
    }

    fn node(&self, var: Var) -> Node {
        self.nodes[var.0 as usize]
    }

    fn filter(&self, var: Var) -> Filter {
        self.filters[self.node(var).filter as usize]
    }

    fn set_filter(&mut self, var: Var, filter: Filter) {
        self.nodes[var.0 as usize].filter = self.filters.len() as u32;
        self.filters.push(filter);
    }

    fn edges_from(&self, var: Var) -> impl Iterator<Item = (u32, &Edge)> {
        let edge = |index: u32| Some((index, self.edges.get(index as usize)?));
        std::iter::successors(edge(self.node(var).first_edge), move |(_, last)| edge(last.next))
    }

    fn survivors(&self, edge: &Edge) -> Set {
        if let Kind::Summary(passage) = edge.kind { self.passages[passage as usize].passes } else { Set::ALL }
    }

    /// The edges that stay inside the functions to which `var` belongs, with the qualifiers that they let through.
    fn local_edges(&self, var: Var, owner: Owner) -> impl Iterator<Item = (u32, Var, Set)> {
        let local = move |(_, edge): &(u32, &Edge)| {
            !matches!(edge.kind, Kind::Enter | Kind::Leave) && self.node(edge.to).owner == owner
        };
        self.edges_from(var)
            .filter(local)
            .map(|(index, edge)| (index, edge.to, self.survivors(edge) - self.filter(edge.to).stops))
    }

    /// The summary edges from `from` to each of `exits`, by its index. `None` if that takes more than `budget` steps.
    pub fn summarise(&mut self, from: Var, exits: &[Var], budget: &mut usize) -> Option<Vec<(usize, Kind)>> {
        let (mut reached, mut waiting) = (FxHashMap::from_iter([(from, Set::ALL)]), vec![from]);
        while let Some(var) = waiting.pop() {
            let arrived = reached[&var];
            for (_, to, passes) in self.local_edges(var, self.owner) {
                *budget = budget.checked_sub(1)?;
                let known = reached.entry(to).or_default();
                if !((arrived & passes) - *known).is_empty() {
                    *known |= arrived & passes;
                    waiting.push(to);
                }
            }
        }
        let summary = |(index, &to): (usize, &Var)| {
            self.passages.push(Passage { from, to, passes: *reached.get(&to).filter(|_| to != from)? });
            Some((index, Kind::Summary(self.passages.len() as u32 - 1)))
        };
        Some(exits.iter().enumerate().filter_map(summary).collect())
    }

    /// One finding for each use that takes a qualifier past a bound.
    pub fn solve(&self) -> Vec<Finding> {
        let given = self.sources.iter().fold(Set::EMPTY, |all, source| all | source.1);
        let forbidden =
            self.filters.iter().fold(Set::EMPTY, |all, filter| all | self.lattice.forbidden_by(filter.bounds));
        let mut findings: Vec<_> = (given & forbidden).iter().flat_map(|it| Spread::new(self, it).findings()).collect();
        findings.sort_by_key(|finding| (finding.span, finding.path.len()));
        findings.dedup_by_key(|finding| finding.span);
        findings
    }

    /// The least solution: what is given to each of `vars`, or reaches it.
    pub fn solution(&self, vars: &[Var]) -> Vec<Set> {
        let mut solution = vec![Set::EMPTY; vars.len()];
        for qualifier in self.sources.iter().fold(Set::EMPTY, |all, source| all | source.1).iter() {
            let spread = Spread::new(self, qualifier);
            for (set, _) in solution.iter_mut().zip(vars).filter(|(_, var)| spread.nearest(**var).is_some()) {
                *set |= qualifier.into();
            }
        }
        solution
    }

    /// Whether each of `vars` leads to a bound, in its own function or in one that it calls.
    pub fn bounded(&self, vars: &[Var]) -> Vec<bool> {
        let mut inward: Vec<_> = self.edges.iter().filter(|edge| edge.kind != Kind::Leave).collect();
        inward.sort_unstable_by_key(|edge| edge.to.0);
        let all = || (0..self.nodes.len() as u32).map(Var);
        let mut leads: Vec<_> = all().map(|var| self.is_bounded(var)).collect();
        let mut waiting: Vec<_> = all().filter(|&var| self.is_bounded(var)).collect();
        while let Some(var) = waiting.pop() {
            let first = inward.partition_point(|edge| edge.to.0 < var.0);
            for edge in inward[first..].iter().take_while(|edge| edge.to == var) {
                if self.filter(edge.from).stops.is_empty() && !std::mem::replace(&mut leads[edge.from.0 as usize], true)
                {
                    waiting.push(edge.from);
                }
            }
        }
        vars.iter().map(|var| leads[var.0 as usize]).collect()
    }

    fn span(&self, why: Why) -> Span {
        self.reasons[why.0 as usize].span
    }

    /// Adds the steps that an edge stands for. The ways through calls are spelt out to a `depth`.
    fn explain(&self, edge: &Edge, qualifier: Qualifier, depth: u32, steps: &mut Vec<Step>) {
        if let Kind::Summary(passage) = edge.kind
            && depth > 0
        {
            for inner in self.way_through(self.passages[passage as usize], qualifier) {
                self.explain(&self.edges[inner as usize], qualifier, depth - 1, steps);
            }
        }
        let Reason { span, verb, subject } = self.reasons[edge.why.0 as usize];
        let step = Step::new(span, format!("{verb} {subject}"));
        if edge.why != Why::NONE && edge.kind != Kind::Enter && steps.last() != Some(&step) {
            steps.push(step);
        }
    }

    fn way_through(&self, Passage { from, to, .. }: Passage, qualifier: Qualifier) -> Vec<u32> {
        let (mut came_by, mut waiting) = (FxHashMap::from_iter([(from, NO_EDGE)]), VecDeque::from([from]));
        let owner = self.node(from).owner;
        while let Some(var) = waiting.pop_front().filter(|&var| var != to) {
            for (index, next, _) in self.local_edges(var, owner).filter(|edge| edge.2.contains(qualifier)) {
                came_by.entry(next).or_insert_with(|| {
                    waiting.push_back(next);
                    index
                });
            }
        }
        let into = |var: Var| came_by.get(&var).copied().filter(|&index| index != NO_EDGE);
        let mut way: Vec<_> = std::iter::successors(into(to), |&index| into(self.edges[index as usize].from)).collect();
        way.reverse();
        way
    }
}
