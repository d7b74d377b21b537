//! The control-flow graph of one function. It has nodes only where control divides, meets or calls.

use std::ops::Range;

use crate::core::{Expr, Function, FunctionId, If, Label, Loop, Op, Primitive, Stmt, StmtKind, Switch};
use crate::elaborate::build::folded;

/// Nodes are numbered in the order of the text, after these two.
pub(super) type Node = usize;
pub(super) const EXIT: Node = 0;
pub(super) const ENTRY: Node = 1;

/// A place where a `Join` can go. The address only identifies a statement, which stays put until it is rewritten.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    Before(*const Stmt),
    After(*const Stmt),
    /// Ahead of each evaluation of a loop's condition.
    Test(*const Stmt),
}

/// What needs a join label.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Split {
    Statement(*const Stmt),
    /// A `?:`, `&&` or `||` that a jump may leave, with its own label.
    Choice(*const Expr, Label),
    SetJump(*const Expr),
}

pub(super) struct Fork {
    pub split: Split,
    /// From the node that decides up to, and without, the one after the whole construct.
    pub nodes: Range<Node>,
}

#[derive(Clone, Copy)]
pub(super) enum Callee {
    Direct(FunctionId),
    Indirect { arguments: usize },
    LongJump,
}

#[derive(Default)]
pub(super) struct Graph {
    /// By node.
    pub slots: Vec<Option<Slot>>,
    pub edges: Vec<(Node, Node)>,
    pub forks: Vec<Fork>,
    pub calls: Vec<(Node, Callee)>,
    pub set_jumps: Vec<Node>,
    /// The calls that may end in a `longjmp`.
    pub jumpers: Vec<Node>,
    /// The functions whose address it takes other than to call them.
    pub escaping: Vec<FunctionId>,
}

/// For each node, the nodes at the other end of its edges.
pub(super) struct Neighbours {
    starts: Vec<usize>,
    ends: Vec<Node>,
}

impl Graph {
    pub fn of(function: &Function) -> Self {
        let mut builder = Builder {
            graph: Self { slots: vec![None; 2], ..Self::default() },
            here: Some(ENTRY),
            labels: vec![None; function.labels],
            gotos: Vec::new(),
            breaks: Vec::new(),
            continues: Vec::new(),
            jumps: 0,
        };
        builder.statement(&function.body);
        let Builder { mut graph, labels, gotos, .. } = builder;
        graph.edges.extend(gotos.into_iter().filter_map(|(from, label)| Some((from, labels[label.index()]?))));
        graph
    }

    pub fn len(&self) -> usize {
        self.slots.len()
    }

    pub fn successors(&self) -> Neighbours {
        Neighbours::new(self.len(), self.edges.iter().copied())
    }

    pub fn predecessors(&self) -> Neighbours {
        Neighbours::new(self.len(), self.edges.iter().map(|&(from, to)| (to, from)))
    }
}

impl Neighbours {
    pub fn new(nodes: usize, edges: impl ExactSizeIterator<Item = (Node, Node)> + Clone) -> Self {
        let (mut starts, mut ends) = (vec![0; nodes + 1], vec![EXIT; edges.len()]);
        edges.clone().for_each(|(from, _)| starts[from] += 1);
        for node in 0..nodes {
            starts[node + 1] += starts[node];
        }
        for (from, to) in edges {
            starts[from] -= 1;
            ends[starts[from]] = to;
        }
        Self { starts, ends }
    }

    pub fn of(&self, node: Node) -> &[Node] {
        &self.ends[self.starts[node]..self.starts[node + 1]]
    }

    /// Spreads from `start` to its neighbours, and theirs. `enter` says whether to go on from a node, and must refuse
    /// one that it has seen.
    pub fn flood(&self, start: Node, mut enter: impl FnMut(Node) -> bool) {
        let mut open = vec![start];
        while let Some(node) = open.pop() {
            if enter(node) {
                open.extend(self.of(node));
            }
        }
    }
}

struct Builder {
    graph: Graph,
    /// The last node passed, or `None` in code that nothing falls into.
    here: Option<Node>,
    labels: Vec<Option<Node>>,
    gotos: Vec<(Node, Label)>,
    /// The sources of the jumps whose loop or switch has not ended yet.
    breaks: Vec<Node>,
    continues: Vec<Node>,
    /// How many jump statements there have been.
    jumps: usize,
}

impl Builder {
    /// A new node, which control falls into and also reaches from `others`.
    fn add(&mut self, slot: Option<Slot>, others: impl IntoIterator<Item = Node>) -> Node {
        let node = self.graph.len();
        self.graph.slots.push(slot);
        self.graph.edges.extend(self.here.replace(node).into_iter().chain(others).map(|from| (from, node)));
        node
    }

    fn jump(&mut self) -> Option<Node> {
        self.jumps += 1;
        self.here.take()
    }

    fn statement(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Expr(expr) | StmtKind::Allocate(_, expr) => {
                let before = self.graph.len();
                self.expression(expr);
                // The ways of a `setjmp` may meet as soon as the last call that can jump has returned.
                if self.graph.len() > before && !self.graph.set_jumps.is_empty() {
                    self.add(Some(Slot::After(stmt)), []);
                }
            }
            StmtKind::Seq(stmts) => stmts.iter().for_each(|stmt| self.statement(stmt)),
            StmtKind::If(branch) => self.branch(stmt, branch),
            StmtKind::Loop(repeat) => self.repeat(stmt, repeat),
            StmtKind::Switch(switch) => self.switch(stmt, switch),
            StmtKind::Break => {
                let from = self.jump();
                self.breaks.extend(from);
            }
            StmtKind::Continue => {
                let from = self.jump();
                self.continues.extend(from);
            }
            &StmtKind::Goto(label) => {
                // A node of its own, since the last in the text of an endless loop stands for its end.
                let from = self.add(None, []);
                self.jump();
                self.gotos.push((from, label));
            }
            StmtKind::Label(label) => self.labels[label.index()] = Some(self.add(Some(Slot::After(stmt)), [])),
            StmtKind::Return(value) => {
                self.expression(value);
                let from = self.jump();
                self.graph.edges.extend(from.map(|from| (from, EXIT)));
            }
            StmtKind::Join(_) | StmtKind::Declare(_) | StmtKind::Begin(_) | StmtKind::End(_) => {}
        }
    }

    /// Evaluates a condition. Gives its node, and where each of its two ways starts if it can be taken.
    fn test(&mut self, condition: &Expr) -> (Node, [Option<Node>; 2]) {
        self.expression(condition);
        let (node, known) = (self.add(None, []), folded(condition).map(|bits| bits != 0));
        (node, [true, false].map(|way| (known != Some(!way)).then_some(node)))
    }

    /// Gives the end of the way.
    fn way(&mut self, from: Option<Node>, stmt: &Stmt) -> Option<Node> {
        self.here = from;
        if !matches!(&stmt.kind, StmtKind::Seq(stmts) if stmts.is_empty()) {
            self.add(Some(Slot::Before(stmt)), []);
            self.statement(stmt);
        }
        self.here.take()
    }

    fn finish(&mut self, stmt: &Stmt, test: Node, ends: impl IntoIterator<Item = Node>) {
        let after = self.add(Some(Slot::After(stmt)), ends);
        self.graph.forks.push(Fork { split: Split::Statement(stmt), nodes: test..after });
    }

    fn branch(&mut self, stmt: &Stmt, branch: &If) {
        let (test, [then, otherwise]) = self.test(&branch.condition);
        let ends = [self.way(then, &branch.then), self.way(otherwise, &branch.otherwise)];
        self.finish(stmt, test, ends.into_iter().flatten());
    }

    fn repeat(&mut self, stmt: &Stmt, repeat: &Loop) {
        let entry = if repeat.test_first { None } else { self.here.take() };
        let head = self.add(Some(Slot::Test(stmt)), []);
        let (test, [again, done]) = self.test(&repeat.condition);
        let (breaks, continues) = (self.breaks.len(), self.continues.len());
        self.here = again;
        self.add(Some(Slot::Before(&repeat.body)), entry);
        self.statement(&repeat.body);
        let (breaks, continues) = (self.breaks.split_off(breaks), self.continues.split_off(continues));
        self.add(Some(Slot::Before(&repeat.next)), continues);
        self.statement(&repeat.next);
        self.graph.edges.extend(self.here.map(|end| (end, head)));
        self.here = done;
        self.finish(stmt, test, breaks);
    }

    fn switch(&mut self, stmt: &Stmt, switch: &Switch) {
        self.expression(&switch.value);
        let (test, breaks) = (self.add(None, []), self.breaks.len());
        self.jump();
        self.gotos.extend(switch.cases.iter().map(|case| case.label).chain(switch.default).map(|label| (test, label)));
        self.statement(&switch.body);
        let breaks = self.breaks.split_off(breaks);
        self.finish(stmt, test, breaks.into_iter().chain(switch.default.is_none().then_some(test)));
    }

    fn expression(&mut self, expr: &Expr) {
        match (&expr.op, &*expr.operands) {
            (&Op::Choose(label), [condition, then, otherwise]) => {
                self.choice(Split::Choice(expr, label), condition, [then, otherwise])
            }
            (Op::Block(block), _) => self.statement(block),
            (&Op::Function(id), _) => self.graph.escaping.push(id),
            (Op::Call, [Expr { op: Op::Function(id), .. }, arguments @ ..]) => {
                self.call(arguments, Callee::Direct(*id));
            }
            (Op::Call, operands) => self.call(operands, Callee::Indirect { arguments: operands.len() - 1 }),
            (Op::Primitive(Primitive::LongJump), operands) => self.call(operands, Callee::LongJump),
            (op, operands) => {
                operands.iter().for_each(|operand| self.expression(operand));
                match op {
                    Op::Primitive(Primitive::Exit | Primitive::Trap) => self.here = None,
                    Op::Primitive(Primitive::SetJump(_)) => {
                        let node = self.add(None, []);
                        self.graph.set_jumps.push(node);
                        self.graph.forks.push(Fork { split: Split::SetJump(expr), nodes: node..node + 1 });
                    }
                    _ => {}
                }
            }
        }
    }

    fn call(&mut self, operands: &[Expr], callee: Callee) {
        operands.iter().for_each(|operand| self.expression(operand));
        let node = self.add(None, []);
        self.graph.calls.push((node, callee));
    }

    fn choice(&mut self, split: Split, condition: &Expr, ways: [&Expr; 2]) {
        let is_plain = |way: &&Expr| !way.may_have(&|op| matches!(op, Op::Call | Op::Primitive(_) | Op::Block(_)));
        if ways.iter().all(is_plain) {
            return [condition, ways[0], ways[1]].into_iter().for_each(|part| self.expression(part));
        }
        let (test, starts) = self.test(condition);
        let jumps = self.jumps;
        let ends = [0, 1].map(|way| {
            self.here = starts[way];
            self.expression(ways[way]);
            self.here.take()
        });
        let after = self.add(None, ends.into_iter().flatten());
        if self.jumps > jumps {
            self.graph.forks.push(Fork { split, nodes: test..after });
        }
    }
}
