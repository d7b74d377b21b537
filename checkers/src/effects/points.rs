//! What each value may point to, and so which functions each call may reach.
//!
//! The analysis is by inclusion, and tells the members of a struct apart. It stays near linear because no set grows
//! past a bound: what does not fit *escapes*. Escaped objects may hold anything, and escaped functions may be called
//! with anything, by whoever has a pointer to [`ESCAPED`].

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::graph::*;

/// The most string literals in a set, and the most other pointers.
const MOST: usize = 24;

#[derive(Clone, Copy)]
enum Use {
    Copy(Node),
    Move(Node, Step),
    Load(Node, u64),
    Store(Node, u64),
    Call(CallId),
    Escape,
}

#[derive(Default)]
struct Cells {
    /// For each place, a node with all that is stored to it, or all that is loaded from it.
    stored: Vec<(Extent, Node)>,
    loaded: Vec<(Extent, Node)>,
}

#[derive(Default)]
pub(super) struct Points {
    /// By node. If `ESCAPED` is in a set, it is last.
    sets: Vec<Vec<Pointer>>,
    /// By object.
    pub escaped: Vec<bool>,
    cells: Vec<Cells>,
    /// By call.
    pub targets: Vec<Vec<RoutineId>>,
    pub escaped_routines: Vec<RoutineId>,
}

impl Points {
    pub fn of(&self, node: Node) -> &[Pointer] {
        &self.sets[node]
    }

    pub fn is_unknown(&self, node: Node) -> bool {
        self.sets[node].last().is_some_and(|pointer| pointer.object == ESCAPED)
    }

    /// Nodes with the pointers that may lie in these bytes.
    pub fn held(&self, extent: Extent) -> impl Iterator<Item = Node> {
        let stored = self.cells[extent.0.object].stored.iter();
        stored.filter(move |(place, _)| place.overlaps(extent)).map(|&(_, node)| node)
    }
}

struct Solver<'g, 'u> {
    graph: &'g mut Graph<'u>,
    points: Points,
    uses: Vec<Vec<Use>>,
    /// By node: how many of its set its uses have been told of.
    told: Vec<usize>,
    waiting: VecDeque<Node>,
    escaping: Vec<ObjectId>,
    cells: FxHashMap<(Extent, bool), Node>,
}

/// Also adds the flows from arguments to parameters, and from results to calls, to the graph.
pub(super) fn solve(graph: &mut Graph<'_>) -> Points {
    let (nodes, objects) = (graph.sources.len(), graph.objects.len());
    let points = Points {
        sets: vec![Vec::new(); nodes],
        escaped: vec![false; objects],
        cells: std::iter::repeat_with(Cells::default).take(objects).collect(),
        targets: vec![Vec::new(); graph.calls.len()],
        escaped_routines: Vec::new(),
    };
    let (waiting, escaping, cells) = Default::default();
    let mut solver =
        Solver { graph, points, uses: vec![Vec::new(); nodes], told: vec![0; nodes], waiting, escaping, cells };
    solver.start();
    solver.run();
    while solver.hand_out() {
        solver.run();
    }
    solver.points
}

impl Solver<'_, '_> {
    fn start(&mut self) {
        self.points.escaped[ESCAPED] = true;
        for node in 0..self.graph.sources.len() {
            for index in 0..self.graph.sources[node].len() {
                match self.graph.sources[node][index] {
                    Source::Address(pointer) => self.add(node, pointer),
                    Source::Copy(from) | Source::Passed(from) => self.uses[from].push(Use::Copy(node)),
                    Source::Moved(from, step) => self.uses[from].push(Use::Move(node, step)),
                    Source::Computed(from) => self.uses[from].push(Use::Move(node, Step::Anywhere)),
                    Source::Load { from, size, .. } => self.uses[from].push(Use::Load(node, size)),
                    _ => {}
                }
            }
        }
        for &(target, size, value) in &self.graph.stores {
            self.uses[target].push(Use::Store(value, size));
        }
        for (id, call) in self.graph.calls.iter().enumerate() {
            self.uses[call.callee].push(Use::Call(id));
        }
        for &node in &self.graph.kept {
            self.uses[node].push(Use::Escape);
        }
    }

    fn run(&mut self) {
        loop {
            if let Some(object) = self.escaping.pop() {
                self.spread_escape(object);
            } else if let Some(node) = self.waiting.pop_front() {
                while let Some(&pointer) = self.points.sets[node].get(self.told[node]) {
                    self.told[node] += 1;
                    for index in 0..self.uses[node].len() {
                        self.apply(self.uses[node][index], pointer);
                    }
                }
            } else {
                return;
            }
        }
    }

    /// What a library returns escapes, unless it is a new string or stream that the library forgets.
    /// Gives whether anything did.
    fn hand_out(&mut self) -> bool {
        let (points, mut is_held) = (&self.points, vec![false; self.graph.objects.len()]);
        let mut holds = is_held.clone();
        for (object, cells) in points.cells.iter().enumerate() {
            for pointer in cells.stored.iter().flat_map(|&(_, node)| points.of(node)) {
                (is_held[pointer.object], holds[object]) = (true, true);
            }
        }
        let is_forgotten = |at: &Pointer| {
            matches!(self.graph.objects[at.object].kind, Kind::Heap) && !is_held[at.object] && !holds[at.object]
        };
        let given = self.graph.handed_out.iter().flat_map(|&node| points.of(node));
        let objects: Vec<_> = given.filter(|at| !is_forgotten(at)).map(|at| at.object).collect();
        objects.into_iter().for_each(|object| self.escape(object));
        !self.escaping.is_empty()
    }

    fn is_literal(&self, object: ObjectId) -> bool {
        matches!(self.graph.objects[object].kind, Kind::Literal(_))
    }

    fn add(&mut self, node: Node, mut pointer: Pointer) {
        if self.points.is_unknown(node) {
            return self.escape(pointer.object);
        }
        let set = &self.points.sets[node];
        if set.contains(&pointer) {
            return;
        }
        let is_literal = self.is_literal(pointer.object);
        if set.len() >= MOST && set.iter().filter(|other| self.is_literal(other.object) == is_literal).count() >= MOST {
            self.escape(pointer.object);
            pointer = Pointer::to(if is_literal { SOME_LITERAL } else { ESCAPED });
            if self.points.sets[node].contains(&pointer) {
                return;
            }
        }
        if self.told[node] == self.points.sets[node].len() {
            self.waiting.push_back(node);
        }
        self.points.sets[node].push(pointer);
    }

    fn escape(&mut self, object: ObjectId) {
        if !self.points.escaped[object] && !matches!(self.graph.objects[object].kind, Kind::Literal(_) | Kind::Stream) {
            self.points.escaped[object] = true;
            self.escaping.push(object);
        }
    }

    fn spread_escape(&mut self, object: ObjectId) {
        if let Kind::Function(id) = self.graph.objects[object].kind {
            self.points.escaped_routines.push(id);
            let routine = &self.graph.routines[id];
            let (inputs, result) = ([&*routine.parameters, &[routine.rest]].concat(), routine.result);
            inputs.into_iter().for_each(|input| self.pass(ANYTHING, input));
            self.connect(result, Use::Escape);
        }
        let Cells { stored, loaded } = std::mem::take(&mut self.points.cells[object]);
        stored.into_iter().for_each(|(_, node)| self.connect(node, Use::Escape));
        loaded.into_iter().for_each(|(_, node)| self.add(node, Pointer::to(ESCAPED)));
    }

    fn connect(&mut self, node: Node, usage: Use) {
        if node == NOTHING {
            return;
        }
        // A set that has `ESCAPED` is complete.
        if !self.points.is_unknown(node) || self.told[node] < self.points.sets[node].len() {
            self.uses[node].push(usage);
        }
        for index in 0..self.told[node] {
            self.apply(usage, self.points.sets[node][index]);
        }
    }

    fn pass(&mut self, from: Node, to: Node) {
        self.graph.sources[to].push(Source::Passed(from));
        self.connect(from, Use::Copy(to));
    }

    fn apply(&mut self, usage: Use, pointer: Pointer) {
        let (kind, escaped) = (&self.graph.objects[pointer.object].kind, self.points.escaped[pointer.object]);
        let is_memory = matches!(kind, Kind::Static(_) | Kind::Local | Kind::Heap);
        match usage {
            Use::Copy(to) => self.add(to, pointer),
            Use::Move(to, _) if matches!(kind, Kind::Function(_) | Kind::Stream) => self.add(to, pointer),
            Use::Move(to, step) => self.add(to, pointer.step(step)),
            Use::Escape => self.escape(pointer.object),
            Use::Load(..) | Use::Store(..) if !is_memory => {}
            Use::Load(to, _) if escaped => self.add(to, Pointer::to(ESCAPED)),
            Use::Store(value, _) if escaped => self.connect(value, Use::Escape),
            Use::Load(to, size) => {
                let cell = self.cell(Extent(pointer, size), false);
                self.connect(cell, Use::Copy(to));
            }
            Use::Store(value, size) => {
                let cell = self.cell(Extent(pointer, size), true);
                self.connect(value, Use::Copy(cell));
            }
            Use::Call(call) => match *kind {
                Kind::Function(routine) => self.link(call, routine),
                _ if pointer.object == ESCAPED => self.link(call, ANY_FUNCTION),
                _ => {}
            },
        }
    }

    fn cell(&mut self, extent: Extent, is_store: bool) -> Node {
        if let Some(&node) = self.cells.get(&(extent, is_store)) {
            return node;
        }
        let node = self.graph.node([]);
        self.points.sets.push(Vec::new());
        self.uses.push(Vec::new());
        self.told.push(0);
        self.cells.insert((extent, is_store), node);
        let Cells { stored, loaded } = &mut self.points.cells[extent.0.object];
        let (same, others) = if is_store { (stored, loaded) } else { (loaded, stored) };
        same.push((extent, node));
        let others: Vec<_> = others.iter().filter(|other| other.0.overlaps(extent)).map(|other| other.1).collect();
        for other in others {
            let (from, to) = if is_store { (node, other) } else { (other, node) };
            self.connect(from, Use::Copy(to));
        }
        node
    }

    fn link(&mut self, id: CallId, routine: RoutineId) {
        if self.points.targets[id].contains(&routine) {
            return;
        }
        self.points.targets[id].push(routine);
        for index in 0..self.graph.calls[id].arguments.len() {
            let (argument, callee) = (self.graph.calls[id].arguments[index], &self.graph.routines[routine]);
            match routine {
                ANY_FUNCTION => self.connect(argument, Use::Escape),
                _ => self.pass(argument, callee.parameters.get(index).copied().unwrap_or(callee.rest)),
            }
        }
        let result = if routine == ANY_FUNCTION { ANYTHING } else { self.graph.routines[routine].result };
        if !self.graph.calls[id].allocates {
            self.pass(result, self.graph.calls[id].result);
        }
    }
}
