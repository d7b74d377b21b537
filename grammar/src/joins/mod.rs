//! Join points: gives each branch the label of the place where its ways meet, and puts a `Join` there.
//!
//! That place is the branch's immediate post-dominator in its function's control-flow graph. A way that never returns,
//! as in `if (bad) exit(1);`, does not count. A call that may `longjmp` has a way out besides its return.

mod calls;
mod dominators;
mod graph;
mod insert;
mod meet;

use crate::core::Program;

pub(crate) fn place(program: &mut Program) {
    let mut graphs: Vec<_> = program.functions.iter().map(graph::Graph::of).collect();
    calls::route(program, &mut graphs);
    for (function, graph) in program.functions.iter_mut().zip(graphs) {
        if !graph.forks.is_empty() {
            insert::joins(function, &meet::places(&graph));
        }
    }
}
