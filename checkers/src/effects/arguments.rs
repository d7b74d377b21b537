//! What a function does with the memory that its arguments point to, for a report that is to serve as a model.

use super::describe::Describer;
use super::graph::*;
use super::term::Term;
use super::term::names::*;

const WRITTEN: u8 = 1;
/// Stored somewhere, or given to code that we cannot see.
const KEPT: u8 = 2;
const RETURNED: u8 = 4;
/// Pointers that are loaded through it are written through or kept.
const DEEP: u8 = 8;
const DEEP_RETURNED: u8 = 16;
/// The flags that hold for an argument if they hold for the parameter.
const OUTWARD: u8 = WRITTEN | KEPT | DEEP;

/// By node: what is done with its value.
pub(super) struct Uses {
    flags: Vec<u8>,
    /// By function: its writes, and the arguments that it passes on to be written through.
    writes: Vec<Vec<WriteId>>,
    passed: Vec<Vec<Node>>,
}

impl Uses {
    pub fn find(describer: &Describer<'_, '_>) -> Self {
        let (graph, points) = (describer.graph, describer.points);
        let mut waiting: Vec<_> = graph.writes.iter().map(|write| (write.target, WRITTEN)).collect();
        waiting.extend(graph.stores.iter().flat_map(|&(target, _, value)| [(target, WRITTEN), (value, KEPT)]));
        waiting.extend(graph.kept.iter().map(|&node| (node, KEPT)));
        waiting.extend(graph.routines.iter().map(|routine| (routine.result, RETURNED)));
        for (id, call) in graph.calls.iter().enumerate() {
            if points.targets[id].contains(&ANY_FUNCTION) || points.targets[id].is_empty() {
                waiting.extend(call.arguments.iter().map(|&node| (node, KEPT)));
            }
            if graph.fixed_address(call.callee).is_none() {
                waiting.push((call.callee, KEPT));
            }
        }
        let mut flags = vec![0; graph.sources.len()];
        while let Some((node, new)) = waiting.pop() {
            let new = new & !flags[node];
            flags[node] |= new;
            let when = |mask: u8, flag: u8| if new & mask == 0 { 0 } else { flag };
            for &source in graph.sources[node].iter().filter(|_| new != 0) {
                match source {
                    Source::Copy(from) | Source::Moved(from, _) | Source::Computed(from) => waiting.push((from, new)),
                    Source::Passed(from) => waiting.push((from, new & OUTWARD)),
                    Source::Load { from, is_pointer: true, .. } => {
                        waiting.push((from, when(OUTWARD, DEEP) | when(RETURNED | DEEP_RETURNED, DEEP_RETURNED)));
                    }
                    Source::Result(call) => {
                        let returned = when(RETURNED | DEEP_RETURNED, RETURNED | DEEP_RETURNED);
                        waiting.extend(graph.calls[call].arguments.iter().map(|&node| (node, returned)));
                    }
                    _ => {}
                }
            }
        }
        let mut writes = vec![Vec::new(); graph.routines.len()];
        let mut passed = writes.clone();
        graph.writes.iter().enumerate().for_each(|(id, write)| writes[write.routine].push(id));
        for (call, targets) in graph.calls.iter().zip(&points.targets) {
            for callee in targets.iter().map(|&callee| &graph.routines[callee]) {
                let is_written =
                    |index| flags[callee.parameters.get(index).copied().unwrap_or(callee.rest)] & WRITTEN != 0;
                passed[call.caller].extend((0..).zip(&call.arguments).filter(|it| is_written(it.0)).map(|it| *it.1));
            }
        }
        Self { flags, writes, passed }
    }

    /// Whether the function may go on using an argument, or what it leads to, in ways that its report does not tell.
    pub fn is_kept(&self, parameter: Node, is_string: bool, result: &Term) -> bool {
        let is_told = |term: &Term| !matches!(term, Term::Top) && term.parts().0 != PART;
        let returned = if result.alternatives().iter().all(is_told) { 0 } else { RETURNED | DEEP_RETURNED };
        let deep = if is_string { DEEP | DEEP_RETURNED } else { 0 };
        self.flags[parameter] & (KEPT | DEEP | returned) & !deep != 0
    }

    /// What the function leaves where an argument points, if it writes there.
    pub fn output(&self, describer: &mut Describer<'_, '_>, id: RoutineId, index: usize) -> Option<Term> {
        let (graph, routine) = (describer.graph, &describer.graph.routines[id]);
        if self.flags[routine.parameters[index]] & WRITTEN == 0 {
            return None;
        }
        let own = Source::Parameter(index);
        let may_be_it = |node: Node| {
            let is_apart = |source| matches!(source, Source::Address(_) | Source::Parameter(_)) && source != own;
            describer.roots(node).is_none_or(|roots| !roots.iter().all(|root| is_apart(root.source)))
        };
        let mut writes = self.writes[id].iter().map(|&write| &graph.writes[write]).filter(|it| may_be_it(it.target));
        let only = writes.next().filter(|_| writes.next().is_none() && !routine.repeats);
        let is_exact = |write: &&Write| {
            describer
                .roots(write.target)
                .is_some_and(|roots| matches!(*roots, [it] if it.source == own && !it.is_moved))
        };
        match only.filter(is_exact).filter(|_| !self.passed[id].iter().any(|&node| may_be_it(node))) {
            Some(&Write { content: Content::Text { recipe, .. }, .. }) => {
                Some(Term::either([Term::Argument(index), describer.recipe(recipe, Some(id))]))
            }
            _ => Some(Term::Top),
        }
    }
}
