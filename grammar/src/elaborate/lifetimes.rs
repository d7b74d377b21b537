//! Which objects a jump ends and which it begins (C17 6.2.4).
//!
//! Scopes form a tree with a node for each block and each declaration. A jump leaves the nodes from its source up to
//! the nearest common ancestor, and enters those from there down to its target.

use super::build::{evaluate, node, sequence};
use super::{Elaborator, Home};
use crate::core::{Case, Label, ObjectKind, Op, Stmt, StmtKind, Type, VariableId};
use crate::diagnostic::{Diagnostic, Result};
use crate::span::Span;
use crate::typed::{self, LABEL_BASE, LabelId, LocalId, Symbol};

/// A node of the tree. One that is made later has a higher number, so an ancestor has a lower one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Scope(usize);

const OUTERMOST: Scope = Scope(0);

#[derive(Clone, Copy)]
enum Entry {
    Block {
        in_expression: bool,
    },
    Named(Home),
    /// An object that the expression which uses it begins.
    Unnamed(Home),
    Cleanup(LocalId, typed::FunctionId),
}

pub(super) struct Scopes {
    /// Each with its parent.
    nodes: Vec<(Entry, Scope)>,
    current: Scope,
    labels: Vec<Option<Scope>>,
    labels_seen: usize,
    has_cleanups: bool,
    /// The source and target of each `goto`; a computed one has no target.
    jumps: Vec<(Scope, Option<LabelId>)>,
    /// Private variables whose declaration can be jumped over.
    bypassed: Vec<VariableId>,
}

impl Scopes {
    pub fn new(labels: usize) -> Self {
        Self {
            nodes: vec![(Entry::Block { in_expression: false }, OUTERMOST)],
            current: OUTERMOST,
            labels: vec![None; labels],
            labels_seen: 0,
            has_cleanups: false,
            jumps: Vec::new(),
            bypassed: Vec::new(),
        }
    }

    pub fn current(&self) -> Scope {
        self.current
    }

    pub fn labels_seen(&self) -> usize {
        self.labels_seen
    }

    /// Opens a block, and gives the scope outside it.
    pub fn open(&mut self, in_expression: bool) -> Scope {
        let outside = self.current;
        self.add(Entry::Block { in_expression });
        outside
    }

    pub fn close(&mut self, outside: Scope) {
        self.current = outside;
    }

    pub fn add_named(&mut self, home: Home) {
        self.add(Entry::Named(home));
    }

    pub fn add_unnamed(&mut self, home: Home) {
        self.add(Entry::Unnamed(home));
    }

    pub fn add_cleanup(&mut self, local: LocalId, function: Option<typed::FunctionId>) {
        if let Some(function) = function {
            self.has_cleanups = true;
            self.add(Entry::Cleanup(local, function));
        }
    }

    /// Records a `goto`, whose label may not have been seen yet. Gives a stand-in for [`Elaborator::finish_jumps`].
    pub fn jump(&mut self, target: Option<LabelId>) -> Label {
        self.jumps.push((self.current, target));
        Label::new(u32::MAX as usize - (self.jumps.len() - 1))
    }

    fn recorded(&self, stand_in: Label) -> Option<(Scope, Option<LabelId>)> {
        self.jumps.get(u32::MAX as usize - stand_in.index()).copied()
    }

    fn add(&mut self, entry: Entry) {
        self.nodes.push((entry, self.current));
        self.current = Scope(self.nodes.len() - 1);
    }

    /// What is in scope at `from` and not at `to`, the innermost first.
    fn only_at(&self, mut from: Scope, mut to: Scope) -> Vec<Entry> {
        let mut entries = Vec::new();
        while from != to {
            if from > to {
                entries.push(self.nodes[from.0].0);
                from = self.nodes[from.0].1;
            } else {
                to = self.nodes[to.0].1;
            }
        }
        entries
    }

    fn enters_expression(&self, from: Scope, to: Scope) -> bool {
        self.only_at(to, from).iter().any(|entry| matches!(entry, Entry::Block { in_expression: true }))
    }
}

impl Elaborator<'_, '_> {
    pub(super) fn leave(&mut self, from: Scope, to: Scope, span: Span, out: &mut Vec<Stmt>) -> Result<()> {
        let entries = self.scopes.only_at(from, to);
        // A jump back over a declaration stays in its block, so that object lives on, unless its length varies.
        let blocks_end = entries.iter().rposition(|entry| matches!(entry, Entry::Block { .. })).unwrap_or(0);
        for (index, entry) in entries.into_iter().enumerate() {
            match entry {
                Entry::Cleanup(local, function) => out.push(self.cleanup(local, function, span)?),
                Entry::Named(Home::Object(id)) | Entry::Unnamed(Home::Object(id))
                    if index < blocks_end || self.function.objects[id.index()].kind == ObjectKind::VariableLength =>
                {
                    out.push(Stmt { kind: StmtKind::End(id), span });
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn enter(&mut self, from: Scope, to: Scope, span: Span, out: &mut Vec<Stmt>) {
        for entry in self.scopes.only_at(to, from).into_iter().rev() {
            match entry {
                Entry::Named(Home::Variable(id)) => self.scopes.bypassed.push(id),
                Entry::Named(home @ Home::Object(id))
                    if self.function.objects[id.index()].kind == ObjectKind::Fixed =>
                {
                    out.push(home.begin(span));
                }
                _ => {}
            }
        }
    }

    fn refuse_entering_expression(&self, from: Scope, to: Scope, span: Span) -> Result<()> {
        if self.scopes.enters_expression(from, to) {
            return Err(Diagnostic::error(span, "a jump cannot enter a statement expression"));
        }
        Ok(())
    }

    pub(super) fn cleanups_on_return(&mut self, span: Span) -> Result<Vec<Stmt>> {
        if !self.scopes.has_cleanups {
            return Ok(Vec::new());
        }
        let entries = self.scopes.only_at(self.scopes.current, OUTERMOST).into_iter();
        entries
            .filter_map(|entry| match entry {
                Entry::Cleanup(local, function) => Some(self.cleanup(local, function, span)),
                _ => None,
            })
            .collect()
    }

    fn cleanup(&mut self, local: LocalId, function: typed::FunctionId, span: Span) -> Result<Stmt> {
        let function = self.linker.address(self.unit_index, Symbol::Function(function), span)?;
        Ok(evaluate(node(Op::Call, [function, self.local(local, span).address()], Type::Void, span)))
    }

    /// A `switch` or a computed `goto` has many targets, so their objects begin at the label and not at the jump.
    pub(super) fn place_label(&mut self, id: LabelId, span: Span, out: &mut Vec<Stmt>) -> Result<()> {
        let (label, here) = (&self.body[id], self.scopes.current);
        self.scopes.labels[id.index()] = Some(here);
        self.scopes.labels_seen += 1;
        out.push(Stmt { kind: StmtKind::Label(Label::new(id.index())), span });
        match (&label.name, self.switches.last()) {
            (None, Some(&switch)) => {
                self.refuse_entering_expression(switch, here, span)?;
                self.enter(switch, here, span, out);
            }
            _ if label.address_taken => self.enter(OUTERMOST, here, span, out),
            _ => {}
        }
        Ok(())
    }

    /// Makes the body from its statements, now that every label's scope is known.
    pub(super) fn finish_jumps(&mut self, mut stmts: Vec<Stmt>, span: Span) -> Result<Stmt> {
        let mut open: Vec<&mut Stmt> =
            if self.scopes.jumps.is_empty() { Vec::new() } else { stmts.iter_mut().collect() };
        while let Some(stmt) = open.pop() {
            if let StmtKind::Goto(stand_in) = stmt.kind {
                *stmt = self.finish_goto(stand_in, stmt.span)?;
                continue;
            }
            if let StmtKind::Switch(switch) = &mut stmt.kind
                && let Some((from, _)) = switch.default.and_then(|stand_in| self.scopes.recorded(stand_in))
            {
                (switch.cases, switch.default) = (self.computed_targets(from), None);
            }
            stmt.children_mut(&mut open);
        }
        self.scopes.bypassed.sort();
        self.scopes.bypassed.dedup();
        let declare = |&id: &VariableId| Home::Variable(id).begin(self.function.variables[id.index()].span);
        stmts.splice(0..0, self.scopes.bypassed.iter().map(declare));
        Ok(Stmt { kind: StmtKind::Seq(stmts), span })
    }

    fn finish_goto(&mut self, stand_in: Label, span: Span) -> Result<Stmt> {
        let Some((from, Some(label))) = self.scopes.recorded(stand_in) else { unreachable!("every goto is recorded") };
        // A label in the operand of `sizeof`, say, is never elaborated.
        let to = self.scopes.labels[label.index()]
            .ok_or_else(|| Diagnostic::error(span, "a jump cannot enter an expression that is not evaluated"))?;
        self.refuse_entering_expression(from, to, span)?;
        let mut stmts = Vec::new();
        self.leave(from, to, span, &mut stmts)?;
        self.enter(from, to, span, &mut stmts);
        stmts.push(Stmt { kind: StmtKind::Goto(Label::new(label.index())), span });
        Ok(sequence(stmts, span))
    }

    fn computed_targets(&self, from: Scope) -> Vec<Case> {
        let reachable = |index: &usize| {
            self.body.labels[*index].address_taken
                && self.scopes.labels[*index].is_some_and(|to| !self.scopes.enters_expression(from, to))
        };
        let case = |index: usize| {
            let address = (LABEL_BASE + index as u64).into();
            Case { low: address, high: address, label: Label::new(index) }
        };
        (0..self.body.labels.len()).filter(reachable).map(case).collect()
    }
}
