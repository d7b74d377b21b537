//! Gives each call of a function such as `xmalloc` an object of its own. Otherwise one would stand for the whole heap.

use crate::effects::graph::*;

/// How many functions in a row may hand on an allocation.
const MOST_LAYERS: usize = 3;
/// How many values an allocator may copy its result from.
const MOST_COPIES: usize = 16;

pub(super) fn separate(graph: &mut Graph<'_>) {
    for _ in 0..MOST_LAYERS {
        let is_used = used(graph);
        let allocates: Vec<_> = graph.routines.iter().map(|it| only_allocates(graph, it.result, &is_used)).collect();
        let is_allocation = |call: &Call| {
            let callee = graph.fixed_address(call.callee).map(|pointer| &graph.objects[pointer.object].kind);
            !call.allocates && matches!(callee, Some(&Kind::Function(callee)) if allocates[callee])
        };
        let calls: Vec<_> = (0..graph.calls.len()).filter(|&id| is_allocation(&graph.calls[id])).collect();
        if calls.is_empty() {
            return;
        }
        for id in calls {
            let Call { caller, result, repeats, .. } = graph.calls[id];
            let object = graph.object(Kind::Heap, Some(caller));
            graph.objects[object].is_single = !repeats;
            let address = graph.address(object);
            graph.sources[result] = vec![Source::Copy(address)];
            graph.allocations.insert(address);
            graph.calls[id].allocates = true;
        }
    }
}

/// By node: whether more is done with its value than to test it, return it, or write zeros through it.
fn used(graph: &Graph<'_>) -> Vec<bool> {
    let mut waiting = graph.kept.clone();
    waiting.extend(graph.stores.iter().flat_map(|&(target, _, value)| [target, value]));
    waiting.extend(graph.writes.iter().filter(|write| write.content != Content::Zero).map(|write| write.target));
    waiting.extend(graph.calls.iter().flat_map(|call| &call.arguments));
    waiting.extend(graph.sources.iter().flatten().filter_map(|source| match *source {
        Source::Moved(from, _) | Source::Computed(from) | Source::Load { from, .. } => Some(from),
        _ => None,
    }));
    let mut is_used = vec![false; graph.sources.len()];
    while let Some(node) = waiting.pop() {
        if !std::mem::replace(&mut is_used[node], true) {
            let copied = |source: &Source| if let Source::Copy(from) = *source { Some(from) } else { None };
            waiting.extend(graph.sources[node].iter().filter_map(copied));
        }
    }
    is_used
}

/// Whether a function's result is new memory that nothing has been done with, or else null.
fn only_allocates(graph: &Graph<'_>, result: Node, is_used: &[bool]) -> bool {
    let (mut nodes, mut at, mut allocates) = (vec![result], 0, false);
    while let Some(&node) = nodes.get(at).filter(|_| nodes.len() <= MOST_COPIES) {
        at += 1;
        for source in &graph.sources[node] {
            match *source {
                Source::Copy(from) if nodes.contains(&from) => {}
                Source::Copy(from) => nodes.push(from),
                Source::Address(_) if graph.allocations.contains(&node) && !is_used[node] => allocates = true,
                _ => return false,
            }
        }
    }
    allocates && at == nodes.len()
}
