//! Immediate dominators, by Lengauer and Tarjan's method with path compression.
//!
//! The iterative method that graph crates offer is quadratic on a long `switch` whose cases fall through.

use super::graph::{Neighbours, Node};

const NONE: usize = usize::MAX;

/// By node: the nearest other node that every way from `root` to it passes. `None` for the root and the unreachable.
pub(super) fn immediate(nodes: usize, root: Node, next: &Neighbours, previous: &Neighbours) -> Vec<Option<Node>> {
    // From here on a node goes by its number in a depth-first search.
    let (mut numbers, mut order, mut parents) = (vec![NONE; nodes], Vec::new(), Vec::new());
    let mut pending = vec![(root, 0)];
    while let Some((node, parent)) = pending.pop() {
        if numbers[node] == NONE {
            numbers[node] = order.len();
            pending.extend(next.of(node).iter().map(|&child| (child, order.len())));
            order.push(node);
            parents.push(parent);
        }
    }
    let count = order.len();
    let all: Vec<_> = (0..count).collect();
    let mut forest = Forest { ancestors: vec![NONE; count], least: all.clone(), semi: all, trail: Vec::new() };
    // For each node, a linked list of those whose semidominator it is.
    let (mut first, mut following, mut dominators) = (vec![NONE; count], vec![NONE; count], vec![0; count]);
    for node in (1..count).rev() {
        for from in previous.of(order[node]).iter().map(|&from| numbers[from]).filter(|&from| from != NONE) {
            let least = forest.least_above(from);
            forest.semi[node] = forest.semi[node].min(forest.semi[least]);
        }
        following[node] = std::mem::replace(&mut first[forest.semi[node]], node);
        forest.ancestors[node] = parents[node];
        let mut waiting = std::mem::replace(&mut first[parents[node]], NONE);
        while waiting != NONE {
            let least = forest.least_above(waiting);
            dominators[waiting] = if forest.semi[least] < forest.semi[waiting] { least } else { parents[node] };
            waiting = following[waiting];
        }
    }
    let mut result = vec![None; nodes];
    for node in 1..count {
        if dominators[node] != forest.semi[node] {
            dominators[node] = dominators[dominators[node]];
        }
        result[order[node]] = Some(order[dominators[node]]);
    }
    result
}

/// The part of the search tree that has been dealt with.
struct Forest {
    ancestors: Vec<usize>,
    /// The node with the least semidominator between each and its entry in `ancestors`.
    least: Vec<usize>,
    semi: Vec<usize>,
    trail: Vec<usize>,
}

impl Forest {
    /// The node with the least semidominator on the way from `start` up to, and without, its tree's root.
    fn least_above(&mut self, start: usize) -> usize {
        let mut node = start;
        while self.ancestors[node] != NONE && self.ancestors[self.ancestors[node]] != NONE {
            self.trail.push(node);
            node = self.ancestors[node];
        }
        while let Some(node) = self.trail.pop() {
            let above = self.ancestors[node];
            if self.semi[self.least[above]] < self.semi[self.least[node]] {
                self.least[node] = self.least[above];
            }
            self.ancestors[node] = self.ancestors[above];
        }
        self.least[start]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_node_dominates_those_that_cannot_be_reached_without_it() {
        let mut state = 1usize;
        let mut below = |bound: usize| {
            state = state * 48_271 % 0x7fff_ffff;
            state % bound
        };
        for _ in 0..2_000 {
            let nodes = 2 + below(10);
            let edges: Vec<_> = (0..below(3 * nodes)).map(|_| (below(nodes), below(nodes))).collect();
            let next = Neighbours::new(nodes, edges.iter().copied());
            let previous = Neighbours::new(nodes, edges.iter().map(|&(from, to)| (to, from)));
            let reached = |without: Node| {
                let mut seen = vec![false; nodes];
                next.flood(0, |node| node != without && !std::mem::replace(&mut seen[node], true));
                seen
            };
            let found = immediate(nodes, 0, &next, &previous);
            for node in (0..nodes).filter(|&node| reached(NONE)[node]) {
                let mut chain: Vec<_> = std::iter::successors(Some(node), |&node| found[node]).collect();
                chain.sort_unstable();
                let needed: Vec<_> = (0..nodes).filter(|&other| !reached(other)[node]).collect();
                assert_eq!(chain, needed, "{edges:?}");
            }
        }
    }
}
