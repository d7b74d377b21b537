//! Where control goes after a call: on, nowhere if the callee never returns, or to a `setjmp`.

use rustc_hash::FxHashSet;

use super::graph::{Callee, ENTRY, EXIT, Graph, Node};
use crate::core::{Program, Symbol};

/// Gives each call in `graphs` the edges that its callee allows.
pub(super) fn route(program: &Program, graphs: &mut [Graph]) {
    let (returns, jumps) = (returning(program, graphs), Jumps::of(program, graphs));
    for graph in graphs {
        let mut dead_ends = vec![false; graph.len()];
        for &(node, callee) in &graph.calls {
            dead_ends[node] = match callee {
                Callee::Direct(id) => !returns[id.index()],
                Callee::Indirect { .. } => false,
                Callee::LongJump => true,
            };
            if jumps.through(callee) {
                graph.jumpers.push(node);
            }
        }
        graph.edges.retain(|&(from, _)| !dead_ends[from]);
        add_jumps(graph);
    }
}

/// A jump leads to each `setjmp` that can have run before it, or else out of the function.
fn add_jumps(graph: &mut Graph) {
    if graph.jumpers.is_empty() {
        return;
    }
    let (successors, mut caught) = (graph.successors(), vec![false; graph.len()]);
    for &site in &graph.set_jumps {
        let mut later = vec![false; graph.len()];
        successors.flood(site, |node| !std::mem::replace(&mut later[node], true));
        for &call in graph.jumpers.iter().filter(|&&call| later[call]) {
            graph.edges.push((call, site));
            caught[call] = true;
        }
    }
    graph.edges.extend(graph.jumpers.iter().filter(|&&call| !caught[call]).map(|&call| (call, EXIT)));
}

/// By function: whether it can return. All graphs are searched at once, and a search waits at a call until the callee
/// is known to return.
fn returning(program: &Program, graphs: &[Graph]) -> Vec<bool> {
    let successors: Vec<_> = graphs.iter().map(Graph::successors).collect();
    let mut seen: Vec<_> = graphs.iter().map(|graph| vec![false; graph.len()]).collect();
    let mut waiting: Vec<Vec<(usize, Node)>> = vec![Vec::new(); graphs.len()];
    let mut returns = vec![false; graphs.len()];
    let mut open: Vec<_> =
        (0..graphs.len()).filter(|&id| !program.functions[id].noreturn).map(|id| (id, ENTRY)).collect();
    while let Some((id, node)) = open.pop() {
        if returns[id] || std::mem::replace(&mut seen[id][node], true) {
            continue;
        }
        let (calls, next) = (&graphs[id].calls, successors[id].of(node).iter().map(|&next| (id, next)));
        match calls.binary_search_by_key(&node, |call| call.0).map(|index| calls[index].1) {
            _ if node == EXIT => {
                returns[id] = true;
                open.append(&mut waiting[id]);
            }
            Ok(Callee::LongJump) => {}
            Ok(Callee::Direct(callee)) if !returns[callee.index()] => waiting[callee.index()].extend(next),
            _ => open.extend(next),
        }
    }
    returns
}

/// The calls that a `longjmp` may leave. A function that calls `setjmp` is taken to catch all jumps under it.
struct Jumps {
    functions: Vec<bool>,
    /// The numbers of parameters of those among them that can be called through a pointer.
    arities: FxHashSet<usize>,
}

impl Jumps {
    fn of(program: &Program, graphs: &[Graph]) -> Self {
        let mut escapes = vec![false; graphs.len()];
        graphs.iter().flat_map(|graph| &graph.escaping).for_each(|id| escapes[id.index()] = true);
        for relocation in program.globals.iter().flat_map(|global| &global.relocations) {
            if let Symbol::Function(id) = relocation.target {
                escapes[id.index()] = true;
            }
        }
        let (mut callers, mut indirect, mut open) = (vec![Vec::new(); graphs.len()], Vec::new(), Vec::new());
        for (id, graph) in graphs.iter().enumerate().filter(|(_, graph)| graph.set_jumps.is_empty()) {
            for &(_, callee) in &graph.calls {
                match callee {
                    Callee::Direct(callee) => callers[callee.index()].push(id),
                    Callee::Indirect { arguments } => indirect.push((arguments, id)),
                    Callee::LongJump => open.push(id),
                }
            }
        }
        let mut jumps = Self { functions: vec![false; graphs.len()], arities: FxHashSet::default() };
        while let Some(id) = open.pop() {
            if std::mem::replace(&mut jumps.functions[id], true) {
                continue;
            }
            open.extend(&callers[id]);
            let arity = program.functions[id].parameters;
            if escapes[id] && jumps.arities.insert(arity) {
                open.extend(indirect.iter().filter(|call| call.0 == arity).map(|call| call.1));
            }
        }
        jumps
    }

    fn through(&self, callee: Callee) -> bool {
        match callee {
            Callee::Direct(id) => self.functions[id.index()],
            Callee::Indirect { arguments } => self.arities.contains(&arguments),
            Callee::LongJump => true,
        }
    }
}
