//! Control flow. Loops and backward jumps are followed until the store stops growing.

use std::mem::take;

use tagc_grammar::span::Span;
use tagc_grammar::typed::{Block, Expr, InitValue, Initializer, LabelId, LocalId, Stmt, StmtKind, Switch};

use super::Flow;
use super::expressions::constant;
use super::protocol::facet;
use super::store::{Content, ENDLESS, Store};
use crate::qualifiers::lattice::Set;
use crate::qualifiers::subject::Subject;

/// The runs that have left a loop or a `switch`, or gone on to the next round.
pub(super) struct Jumps {
    runs: Store,
    /// How many cleanups were pending at the start.
    cleanups: usize,
}

impl<'u> Flow<'u> {
    pub(super) fn function_body(&mut self) {
        let start = self.store.clone();
        loop {
            self.frame_mut().passed.fill(false);
            self.statements(&self.frame().body.block, None);
            self.leave_function(Content::default(), None);
            if !take(&mut self.frame_mut().again) || self.is_exhausted() {
                return;
            }
            self.store = start.clone();
        }
    }

    pub(super) fn statements(&mut self, block: &'u Block, last: Option<&'u Expr>) -> Content {
        let (restrictions, cleanups) = (self.restrictions.len(), self.frame().cleanups.len());
        block.statements.iter().for_each(|stmt| self.statement(stmt));
        let mut value = last.map(|last| self.value(last)).unwrap_or_default();
        self.clean_up(cleanups, block.span);
        self.frame_mut().cleanups.truncate(cleanups);
        self.restrictions.truncate(restrictions);
        self.release(&mut value);
        value
    }

    fn statement(&mut self, stmt: &'u Stmt) {
        match &stmt.kind {
            StmtKind::Empty => {}
            StmtKind::Expr(expr) => _ = self.value(expr),
            StmtKind::Block(block) => _ = self.statements(block, None),
            StmtKind::Declare { local, initializer, .. } => self.declare(*local, initializer.as_ref(), stmt.span),
            StmtKind::If { condition, then, otherwise } => {
                let fails = self.branch(condition);
                self.statement(then);
                let after = std::mem::replace(&mut self.store, fails);
                otherwise.iter().for_each(|otherwise| self.statement(otherwise));
                self.merge(after);
            }
            StmtKind::While { condition, body } => self.repeat(Some(condition), body, None, None),
            StmtKind::DoWhile { body, condition } => self.repeat(None, body, None, Some(condition)),
            StmtKind::For { condition, step, body } => self.repeat(condition.as_deref(), body, step.as_deref(), None),
            StmtKind::Switch(switch) => self.switch(switch),
            StmtKind::Label(label) => {
                self.frame_mut().passed[label.index()] = true;
                self.merge(self.frame().labels[label.index()].clone());
                self.release(&mut Content::default());
            }
            StmtKind::Goto(label) => {
                self.jump(*label, true);
                self.store = Store::default();
            }
            StmtKind::ComputedGoto(target) => {
                self.value(target);
                let labels = self.frame().body.labels.iter().enumerate().filter(|(_, label)| label.address_taken);
                labels.for_each(|(index, _)| self.jump(LabelId::new(index), true));
                self.store = Store::default();
            }
            StmtKind::Break | StmtKind::Continue => self.jump_out(matches!(stmt.kind, StmtKind::Break), stmt.span),
            StmtKind::Return(expr) => self.return_from(expr.as_ref(), stmt.span),
            StmtKind::AssertType(expr, ty) => {
                let (value, levels) = (self.value(expr), self.annotation(*ty).levels);
                self.require(&value, &levels, Set::ALL, stmt.span, Subject::Other("the operand of this assertion"));
            }
            StmtKind::ChangeType(expr, ty) => {
                let (levels, words) = (self.annotation(*ty).levels, "it becomes");
                let (places, levels) = match expr.is_place() {
                    true => (self.places(expr), &levels[..]),
                    false => (self.value(expr).targets, &levels[1..]),
                };
                self.touch(&places, stmt.span);
                self.change_levels(&places, levels, Set::ALL, stmt.span, words);
            }
        }
    }

    pub(super) fn declare(&mut self, id: LocalId, initializer: Option<&'u Initializer>, span: Span) {
        let (types, local) = (self.types(), &self.frame().body[id]);
        if local.cleanup.is_some() {
            self.frame_mut().cleanups.push(id);
        }
        if !self.store.reached {
            return;
        }
        let (whole, levels) = (self.local(id), self.annotation(local.ty).levels);
        let subject = Subject::Variable(local.name.as_str());
        self.store.take_base(whole.base);
        for item in initializer.iter().flat_map(|initializer| &initializer.items) {
            let InitValue::Expr(expr) = &item.value else { continue };
            let mut value = self.value(expr);
            if types.plain(item.ty) == types.plain(local.ty) {
                self.require(&value, &levels, self.lattice.negative, span, subject);
                self.presume(&mut value, &levels, span, &format!("{subject} is declared"));
                value = self.restrict(id, value);
            }
            self.assign(&[whole.moved(item.offset as i64)], &value, item.ty, expr.span);
        }
        self.note_declaration(id, initializer, span);
        let own = levels[0].stated & self.active & self.lattice.positive;
        if !own.is_empty() && self.store.reached {
            let size = types.size(types.innermost_element(local.ty)).filter(|_| types.is_array(local.ty));
            let places = [whole.indexed(size.unwrap_or(0), ENDLESS)];
            self.change(&places, facet(&levels[0]), own, span, &format!("{subject} starts out"));
        }
    }

    fn repeat(&mut self, before: Option<&'u Expr>, body: &'u Stmt, step: Option<&'u Expr>, after: Option<&'u Expr>) {
        let cleanups = self.frame().cleanups.len();
        let (mut head, mut ended) = (self.store.clone(), Store::default());
        self.frame_mut().breaks.push(Jumps { runs: Store::default(), cleanups });
        loop {
            let fails = before.map(|condition| self.branch(condition)).unwrap_or_default();
            self.join(&mut ended, &fails);
            self.frame_mut().continues.push(Jumps { runs: Store::default(), cleanups });
            self.statement(body);
            let continued = self.frame_mut().continues.pop();
            self.land(continued);
            step.into_iter().for_each(|step| _ = self.value(step));
            let fails = after.map(|condition| self.branch(condition)).unwrap_or_default();
            self.join(&mut ended, &fails);
            let round = take(&mut self.store);
            if !self.join(&mut head, &round) || self.is_exhausted() {
                break;
            }
            self.store = head.clone();
        }
        self.store = ended;
        let broken = self.frame_mut().breaks.pop();
        self.land(broken);
    }

    fn switch(&mut self, switch: &'u Switch) {
        self.value(&switch.value);
        switch.cases.iter().map(|case| case.label).chain(switch.default).for_each(|label| self.jump(label, false));
        let unmatched = take(&mut self.store);
        let runs = if switch.default.is_some() { Store::default() } else { unmatched };
        let cleanups = self.frame().cleanups.len();
        self.frame_mut().breaks.push(Jumps { runs, cleanups });
        self.statement(&switch.body);
        let broken = self.frame_mut().breaks.pop();
        self.land(broken);
    }

    fn land(&mut self, jumps: Option<Jumps>) {
        self.merge(jumps.map(|jumps| jumps.runs).unwrap_or_default());
        self.release(&mut Content::default());
    }

    fn jump(&mut self, label: LabelId, may_go_back: bool) {
        let (mut waiting, store) = (take(&mut self.frame_mut().labels[label.index()]), take(&mut self.store));
        let grew = self.join(&mut waiting, &store);
        self.store = store;
        let frame = self.frame_mut();
        frame.again |= grew && may_go_back && frame.passed[label.index()];
        frame.labels[label.index()] = waiting;
    }

    fn jump_out(&mut self, breaks: bool, span: Span) {
        let frame = self.frame_mut();
        let Some(Jumps { runs, cleanups }) = if breaks { &mut frame.breaks } else { &mut frame.continues }.pop() else {
            return;
        };
        self.clean_up(cleanups, span);
        self.merge(runs);
        let (runs, frame) = (take(&mut self.store), self.frame_mut());
        if breaks { &mut frame.breaks } else { &mut frame.continues }.push(Jumps { runs, cleanups });
    }

    fn return_from(&mut self, expr: Option<&'u Expr>, span: Span) {
        let (function, types) = (self.frame().function, self.types());
        let mut value = expr.map(|expr| self.value(expr)).unwrap_or_default();
        if !self.store.reached {
            return;
        }
        let known = expr.and_then(|expr| constant(types, expr));
        if let Some(expr) = expr {
            if known == Some(0) && types.is_pointer(expr.ty) {
                value = self.failures();
            } else if types.record_id(expr.ty).is_some() {
                let copy = self.allocate(std::ptr::from_ref(expr).addr());
                self.assign(&[copy], &value, expr.ty, span);
                value = Content::pointing([copy]);
            }
        }
        let levels = &self.declarations.model(function).contract.result.levels;
        let subject = Subject::Result(self.declarations.name(function));
        self.require(&value, levels, self.lattice.negative, span, subject);
        self.presume(&mut value, levels, span, &format!("{subject} is declared"));
        self.clean_up(0, span);
        self.leave_function(value, known);
    }

    /// What `return NULL` gives: the objects that this function has failed to make, so that its caller must test too.
    fn failures(&self) -> Content {
        let held = self.store.entries.iter().filter(|(key, _)| self.is_own_local(key.0));
        Content::pointing(
            held.flat_map(|(_, content)| content.targets.iter().copied()).filter(|&it| self.bases.is_failed(it)),
        )
    }

    /// Calls the cleanup functions of the locals after the first so many.
    fn clean_up(&mut self, first: usize, span: Span) {
        for index in (first..self.frame().cleanups.len()).rev() {
            let id = self.frame().cleanups[index];
            let (local, unit) = (&self.frame().body[id], self.frame().function.unit);
            if let Some(cleanup) = local.cleanup.filter(|_| self.store.reached) {
                let (function, pointer) = (self.declarations.program.resolve_function(unit, cleanup), self.local(id));
                self.call_function(function, &[Content::pointing([pointer])], std::ptr::from_ref(local).addr(), span);
            }
        }
    }
}
