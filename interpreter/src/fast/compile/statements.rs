//! Statements.

use tagc_grammar::core::{Expr, Label, Loop, Op, Stmt, StmtKind, Switch, VariableId};
use tagc_grammar::scalar::Bits;

use super::branches::Fork;
use super::{Compiler, Target};
use crate::fast::bytecode::{Instr, Split, width};
use crate::policy::ControlPoint::{AssignT, InitT, JoinT};

impl From<Label> for Target {
    fn from(label: Label) -> Self {
        Self(label.index() as u32)
    }
}

impl<'p> Compiler<'p> {
    /// `after` is the statement that follows in the same sequence.
    pub(super) fn statement(&mut self, stmt: &'p Stmt, after: Option<&'p Stmt>) {
        let (span, top) = (stmt.span, self.top);
        if matches!(stmt.kind, StmtKind::Goto(_)) || stmt.head().is_some() && !matches!(stmt.kind, StmtKind::Loop(_)) {
            self.tick(stmt);
        }
        match &stmt.kind {
            StmtKind::Expr(expr) => self.effect(expr),
            StmtKind::Seq(stmts) => {
                for (index, stmt) in stmts.iter().enumerate() {
                    self.statement(stmt, stmts.get(index + 1));
                }
            }
            StmtKind::If(branch) => {
                let (fork, otherwise) = (Fork { split: Split::Statement, join: branch.join }, self.target());
                if let Some(target) = self.mere_jump(&branch.then) {
                    self.jump_if(&branch.condition, true, target, fork);
                    return self.statement(&branch.otherwise, None);
                }
                self.jump_if(&branch.condition, false, otherwise, fork);
                self.statement(&branch.then, None);
                if matches!(&branch.otherwise.kind, StmtKind::Seq(stmts) if stmts.is_empty()) {
                    return self.place(otherwise);
                }
                let end = self.target();
                self.jump(end, span);
                self.place(otherwise);
                self.statement(&branch.otherwise, None);
                self.place(end);
            }
            StmtKind::Loop(repeat) => self.repeat(stmt, repeat),
            StmtKind::Switch(switch) => self.switch(switch),
            StmtKind::Break => self.jump(*self.breaks.last().expect("it is in a loop or switch"), span),
            StmtKind::Continue => self.jump(*self.continues.last().expect("it is in a loop"), span),
            &StmtKind::Goto(label) => self.jump(label.into(), span),
            &StmtKind::Label(label) => self.place(label.into()),
            StmtKind::Join(_) if self.is_idle(JoinT) => {}
            &StmtKind::Join(label) => self.emit_at(Instr::Join(label), span),
            StmtKind::Return(value) => {
                let register = self.value(value);
                self.emit_noted(Instr::Return(register, false), span, None, Some(value));
            }
            &StmtKind::Declare(id) => self.declare(id, stmt, after),
            &StmtKind::Begin(id) => self.emit_at(Instr::Begin(id), span),
            StmtKind::Allocate(id, size) => {
                let size = self.value(size);
                self.emit_at(Instr::Allocate(*id, size), span);
            }
            &StmtKind::End(id) => self.emit_at(Instr::End(id), span),
        }
        self.top = top;
    }

    fn tick(&mut self, stmt: &Stmt) {
        if self.needs.counts_steps {
            self.emit_at(Instr::Tick, stmt.span);
        }
    }

    /// Where a statement that does nothing but jump goes.
    fn mere_jump(&self, stmt: &Stmt) -> Option<Target> {
        match stmt.kind {
            StmtKind::Break => self.breaks.last().copied(),
            StmtKind::Continue => self.continues.last().copied(),
            StmtKind::Goto(label) if !self.needs.counts_steps => Some(label.into()),
            _ => None,
        }
    }

    fn declare(&mut self, id: VariableId, stmt: &Stmt, after: Option<&Stmt>) {
        let (home, registers) = (self.homes[id.index()], width(self.function.variables[id.index()].ty));
        let reads =
            |op: &Op| matches!(op, Op::Block(_) | Op::Primitive(_)) || matches!(op, Op::Private(read) if *read == id);
        let overwritten = matches!(after.map(|stmt| &stmt.kind),
            Some(StmtKind::Expr(first @ Expr { op: Op::Assign(written), .. })) if *written == id && !first.may_have(&reads));
        if overwritten && self.is_idle(AssignT) && self.is_harmless(InitT) {
            return;
        }
        if !self.is_idle(InitT) {
            self.emit_noted(Instr::Declare(home), stmt.span, Some(id.index()), None);
            if registers > 1 {
                self.zero(home + 1, 1, stmt.span);
            }
        } else {
            self.zero(home, registers, stmt.span);
        }
    }

    /// The test is at the bottom, so that a round takes one jump.
    fn repeat(&mut self, stmt: &Stmt, repeat: &'p Loop) {
        let [body, next, test, end] = [(); 4].map(|()| self.target());
        if repeat.test_first {
            self.jump(test, stmt.span);
        }
        self.place(body);
        self.breaks.push(end);
        self.continues.push(next);
        self.statement(&repeat.body, None);
        self.breaks.pop();
        self.continues.pop();
        self.place(next);
        self.statement(&repeat.next, None);
        self.place(test);
        self.tick(stmt);
        self.jump_if(&repeat.condition, true, body, Fork { split: Split::Statement, join: repeat.join });
        self.place(end);
    }

    fn switch(&mut self, switch: &'p Switch) {
        let (value, end) = (self.value(&switch.value), self.target());
        let default = switch.default.map_or(end, Target::from);
        let instr = match dense_range(switch) {
            Some((low, length)) => {
                let start = self.code.tables.len() as u32;
                let target = |index| {
                    switch.target((i128::from(low) + i128::from(index)) as Bits).map_or(default, Target::from).0
                };
                self.code.tables.extend((0..length).map(target));
                Instr::Table { value, low, start, length }
            }
            None => {
                self.code
                    .searches
                    .push(switch.cases.iter().map(|case| (case.low, case.high, Target::from(case.label).0)).collect());
                Instr::Search { value, index: self.code.searches.len() as u32 - 1 }
            }
        };
        self.emit_noted(instr, switch.value.span, switch.join.map(Label::index), Some(&switch.value));
        self.jump(default, switch.value.span);
        self.breaks.push(end);
        self.statement(&switch.body, None);
        self.breaks.pop();
        self.place(end);
    }
}

/// The lowest case and the number of values up to the highest, if a table of that length is worth having.
fn dense_range(switch: &Switch) -> Option<(i32, u32)> {
    let bounds =
        switch.cases.iter().flat_map(|case| [case.low, case.high]).map(|bits| i32::try_from(bits as i128).ok());
    let bounds: Vec<i32> = bounds.collect::<Option<_>>()?;
    let (low, high) = (*bounds.iter().min()?, *bounds.iter().max()?);
    let length = u32::try_from(i64::from(high) - i64::from(low) + 1).ok()?;
    (width(switch.value.ty) == 1 && length as usize <= 256 + 8 * switch.cases.len()).then_some((low, length))
}
