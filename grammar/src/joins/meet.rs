//! Finds where the ways of each branch meet, from the post-dominators of a graph.

use super::dominators;
use super::graph::{EXIT, Fork, Graph, Neighbours, Node, Slot, Split};

/// Each split that needs rewriting, with its join point if it has one.
pub(super) fn places(graph: &Graph) -> Vec<(Split, Option<Slot>)> {
    let predecessors = graph.predecessors();
    let (ends, exposed) = (ends(graph, &predecessors), exposed(graph, &predecessors));
    let (mut kept, mut loses_a_way) = (Vec::with_capacity(graph.edges.len()), vec![false; graph.len()]);
    let last = (0..graph.len()).filter(|&node| node != EXIT && ends[node] == node).map(|node| (node, EXIT));
    for (from, to) in graph.edges.iter().copied().chain(last) {
        if to == EXIT || ends[from] == ends[to] {
            kept.push((from, to));
        } else {
            loses_a_way[from] = true;
        }
    }
    let backwards = Neighbours::new(graph.len(), kept.iter().map(|&(from, to)| (to, from)));
    let dominators =
        dominators::immediate(graph.len(), EXIT, &backwards, &Neighbours::new(graph.len(), kept.into_iter()));
    let place = |Fork { split, nodes }: &Fork| {
        let mut onward = onward(&dominators, nodes.start).peekable();
        // Where no way returns, as in `if (s) { a(); exit(0); } else { b(); exit(1); }`, none is the normal one.
        let avoids_own_ways = ends[nodes.start] != EXIT && loses_a_way[nodes.start];
        if avoids_own_ways || matches!(split, Split::Choice(..)) {
            while onward.next_if(|node| nodes.contains(node)).is_some() {}
        }
        match split {
            Split::Choice(..) if onward.peek() == Some(&nodes.end) => None,
            Split::SetJump(_) => {
                Some((*split, onward.filter(|&node| !exposed[node]).find_map(|node| graph.slots[node])))
            }
            _ => Some((*split, onward.find_map(|node| graph.slots[node]))),
        }
    };
    graph.forks.iter().filter_map(place).collect()
}

/// The nodes that all ways from `node` pass, the nearest first.
fn onward(dominators: &[Option<Node>], node: Node) -> impl Iterator<Item = Node> {
    std::iter::successors(dominators[node], |&node| dominators[node])
}

/// By node: the end that it leads to. That is the exit if it can. Code that cannot return ends at the last node in the
/// text that it can reach, so that a branch in an endless loop, or ahead of a final `exit(0)`, still has a join point.
fn ends(graph: &Graph, predecessors: &Neighbours) -> Vec<Node> {
    let mut ends = vec![None; graph.len()];
    for end in std::iter::once(EXIT).chain((0..graph.len()).rev()) {
        if ends[end].is_none() {
            predecessors.flood(end, |node| ends[node].is_none() && ends[node].replace(end).is_none());
        }
    }
    ends.into_iter().flatten().collect()
}

/// By node: whether a call that may jump can follow it before the next `setjmp`.
fn exposed(graph: &Graph, predecessors: &Neighbours) -> Vec<bool> {
    let mut exposed = vec![false; graph.len()];
    for &call in graph.jumpers.iter().filter(|_| !graph.set_jumps.is_empty()) {
        let is_site = |node| graph.set_jumps.binary_search(&node).is_ok();
        predecessors.flood(call, |node| !is_site(node) && !std::mem::replace(&mut exposed[node], true));
    }
    exposed
}
