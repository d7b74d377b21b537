//! How far one qualifier gets, by the shortest ways, and where it breaks a bound.

use std::cmp::Reverse;
use std::collections::hash_map::Entry;
use std::collections::{BinaryHeap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Edge, Graph, Kind, NO_EDGE, Reason, SHARED, Var, Why};
use crate::finding::{Finding, Step};
use crate::qualifiers::lattice::Qualifier;
use crate::qualifiers::subject::Subject;

/// A variable, and in the lowest bit whether the path to it has entered a call, which it then may not leave.
type State = u32;

/// A way through a [`Kind::Guess`] counts as so many steps, so that a path shows the program's own assignments if it can.
const LENGTH_OF_GUESS: u32 = 100;

/// The nearest comes first.
type Waiting = BinaryHeap<Reverse<(Arrival, State)>>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Arrival {
    /// In steps that have a source line.
    distance: u32,
    from: State,
    edge: u32,
}

pub(super) struct Spread<'g, 'n> {
    graph: &'g Graph<'n>,
    qualifier: Qualifier,
    arrivals: FxHashMap<State, Arrival>,
    sources: FxHashMap<Var, Why>,
    /// The edges along which the qualifier comes to each variable.
    incoming: FxHashMap<Var, Vec<(State, u32)>>,
    /// The variables whose bounds it breaks.
    broken: Vec<Var>,
}

impl<'g, 'n> Spread<'g, 'n> {
    pub fn new(graph: &'g Graph<'n>, qualifier: Qualifier) -> Self {
        let (arrivals, sources, incoming, broken) = Default::default();
        let mut this = Self { graph, qualifier, arrivals, sources, incoming, broken };
        let mut waiting = Waiting::new();
        for &(var, _, why) in graph.sources.iter().filter(|source| source.1.contains(qualifier)) {
            this.sources.insert(var, why);
            waiting.push(Reverse((Arrival { distance: 0, from: 0, edge: NO_EDGE }, var.0 << 1)));
        }
        while let Some(Reverse((arrival, state))) = waiting.pop() {
            if let Entry::Vacant(entry) = this.arrivals.entry(state) {
                entry.insert(arrival);
                this.go_on(state, arrival.distance, &mut waiting);
            }
        }
        this
    }

    fn go_on(&mut self, state: State, distance: u32, waiting: &mut Waiting) {
        let (graph, var, in_call) = (self.graph, Var(state >> 1), state & 1 == 1);
        let filter = graph.filter(var);
        if filter.stops.contains(self.qualifier) {
            if graph.lattice.forbidden_by(filter.bounds).contains(self.qualifier) {
                self.broken.push(var);
            }
            return;
        }
        for (index, edge) in graph.edges_from(var).filter(|(_, edge)| graph.survivors(edge).contains(self.qualifier)) {
            let owner = graph.node(edge.to).owner;
            let in_call = match edge.kind {
                Kind::Leave if in_call => continue,
                _ if owner == SHARED => false,
                Kind::Enter => true,
                _ => in_call && owner == graph.node(var).owner,
            };
            self.incoming.entry(edge.to).or_default().push((state, index));
            let length = match edge.kind {
                Kind::Guess => LENGTH_OF_GUESS,
                _ => u32::from(edge.why != Why::NONE),
            };
            let arrival = Arrival { distance: distance.saturating_add(length), from: state, edge: index };
            waiting.push(Reverse((arrival, edge.to.0 << 1 | u32::from(in_call))));
        }
    }

    pub fn nearest(&self, var: Var) -> Option<State> {
        let states = [var.0 << 1, var.0 << 1 | 1].into_iter().filter(|state| self.arrivals.contains_key(state));
        states.min_by_key(|state| self.arrivals[state].distance)
    }

    /// From each broken bound this goes back over aliases, to every use that brought the qualifier there.
    pub fn findings(&self) -> Vec<Finding> {
        let (graph, mut findings, mut seen) = (self.graph, Vec::new(), FxHashSet::default());
        for &bounded in &self.broken {
            // With the last edge on the way back that has a position.
            let mut waiting = VecDeque::from([(bounded, None)]);
            while let Some((var, placed)) = waiting.pop_front() {
                if !seen.insert(var) {
                    continue;
                }
                if self.sources.contains_key(&var) {
                    findings.push(self.finding(bounded, var.0 << 1, placed));
                    continue;
                }
                for &(from, index) in self.incoming.get(&var).into_iter().flatten() {
                    let edge = &graph.edges[index as usize];
                    if matches!(edge.kind, Kind::Alias | Kind::Guess | Kind::Enter) || edge.why == Why::NONE {
                        waiting.push_back((edge.from, Some(index).filter(|_| edge.why != Why::NONE).or(placed)));
                    } else {
                        findings.push(self.finding(bounded, self.nearest(edge.from).unwrap_or(from), Some(index)));
                    }
                }
            }
        }
        findings
    }

    /// The qualifier gets to `state`, and from there by the edge `last` to where it is forbidden.
    fn finding(&self, bounded: Var, mut state: State, last: Option<u32>) -> Finding {
        let (graph, lattice) = (self.graph, self.graph.lattice);
        let mut edges = Vec::from_iter(last);
        while self.arrivals[&state].edge != NO_EDGE {
            edges.push(self.arrivals[&state].edge);
            state = self.arrivals[&state].from;
        }
        let data = (graph.wording.data)(lattice.name(self.qualifier));
        let Reason { span: origin, verb, subject } = graph.reasons[self.sources[&Var(state >> 1)].0 as usize];
        let mut path = vec![Step::new(origin, format!("{data} {verb} {subject}"))];
        for &index in edges.iter().rev() {
            graph.explain(&graph.edges[index as usize], self.qualifier, 3, &mut path);
        }
        let filter = graph.filter(bounded);
        let bound = lattice.show(lattice.exceeded(filter.bounds, self.qualifier));
        let subject = graph.reasons[filter.why.0 as usize].subject;
        // A function that has been passed to another is misused where that one calls it.
        let last = last.map(|last| match graph.edges[last as usize].kind {
            Kind::Leave | Kind::Summary(_) if matches!(subject, Subject::Argument(..)) => {
                self.innermost_use(edges).unwrap_or(last)
            }
            _ => last,
        });
        Finding {
            rule: graph.wording.rule,
            message: (graph.wording.breach)(&data, subject, &bound),
            span: last.map_or(origin, |index| graph.span(graph.edges[index as usize].why)),
            path,
        }
    }

    /// The first use among `edges`, which run backwards, or in the calls that they stand for.
    fn innermost_use(&self, edges: Vec<u32>) -> Option<u32> {
        edges.into_iter().find_map(|index| match self.graph.edges[index as usize] {
            Edge { kind: Kind::Summary(passage), .. } => {
                let inner = self.graph.way_through(self.graph.passages[passage as usize], self.qualifier);
                self.innermost_use(inner.into_iter().rev().collect())
            }
            Edge { kind, why, .. } => (kind == Kind::Use && why != Why::NONE).then_some(index),
        })
    }
}
