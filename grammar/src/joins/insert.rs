//! Writes join labels into a function's branches, and `Join` statements at their places.

use rustc_hash::FxHashMap;

use super::graph::{Slot, Split};
use crate::core::{Expr, Function, If, Label, Op, Primitive, Stmt, StmtKind, Type, Variable, VariableId};
use crate::elaborate::build::{block, comma, node};
use crate::span::Span;

pub(super) fn joins(function: &mut Function, places: &[(Split, Option<Slot>)]) {
    let Function { labels, variables, body, .. } = function;
    let mut rewriter = Rewriter { splits: FxHashMap::default(), slots: FxHashMap::default(), variables };
    for &(split, slot) in places {
        let label = slot.map(|slot| {
            let joins = rewriter.slots.entry(slot).or_insert_with(|| {
                *labels += 1;
                vec![Label::new(*labels - 1)]
            });
            let label = joins[0];
            // A jump out of an operand skips ExprJoinT, so the operator's own label has to be joined here too.
            if let Split::Choice(_, own) = split {
                joins.push(own);
            }
            label
        });
        rewriter.splits.insert(split, label);
    }
    rewriter.statement(body);
}

/// It rewrites the inner parts first, because wrapping a statement moves it.
struct Rewriter<'f> {
    splits: FxHashMap<Split, Option<Label>>,
    slots: FxHashMap<Slot, Vec<Label>>,
    variables: &'f mut Vec<Variable>,
}

impl Rewriter<'_> {
    fn joins_at(&mut self, slot: Slot, span: Span) -> Vec<Stmt> {
        let labels = self.slots.remove(&slot).unwrap_or_default();
        labels.into_iter().map(|label| Stmt { kind: StmtKind::Join(label), span }).collect()
    }

    fn statement(&mut self, stmt: &mut Stmt) {
        let (key, span): (*const Stmt, _) = (stmt, stmt.span);
        let mut join = || self.splits.remove(&Split::Statement(key)).flatten();
        match &mut stmt.kind {
            StmtKind::Expr(head) | StmtKind::Return(head) | StmtKind::Allocate(_, head) => self.expression(head),
            StmtKind::Seq(stmts) => stmts.iter_mut().for_each(|stmt| self.statement(stmt)),
            StmtKind::If(branch) => {
                branch.join = join();
                self.expression(&mut branch.condition);
                self.statement(&mut branch.then);
                self.statement(&mut branch.otherwise);
            }
            StmtKind::Loop(repeat) => {
                repeat.join = join();
                self.expression(&mut repeat.condition);
                self.statement(&mut repeat.body);
                self.statement(&mut repeat.next);
                let joins = self.joins_at(Slot::Test(key), span);
                if !joins.is_empty() {
                    repeat.condition = comma(block(joins, span), take(&mut repeat.condition));
                }
            }
            StmtKind::Switch(switch) => {
                switch.join = join();
                self.expression(&mut switch.value);
                self.statement(&mut switch.body);
            }
            _ => {}
        }
        let (mut stmts, after) = (self.joins_at(Slot::Before(key), span), self.joins_at(Slot::After(key), span));
        if !stmts.is_empty() || !after.is_empty() {
            match std::mem::replace(stmt, Stmt::skip(span)) {
                Stmt { kind: StmtKind::Seq(inner), .. } => stmts.extend(inner),
                inner => stmts.push(inner),
            }
            stmts.extend(after);
            stmt.kind = StmtKind::Seq(stmts);
        }
    }

    fn expression(&mut self, expr: &mut Expr) {
        let key: *const Expr = expr;
        expr.operands.iter_mut().for_each(|operand| self.expression(operand));
        match &mut expr.op {
            Op::Block(block) => self.statement(block),
            Op::Primitive(Primitive::SetJump(join)) => *join = self.splits.remove(&Split::SetJump(key)).flatten(),
            &mut Op::Choose(own) => {
                if let Some(join) = self.splits.remove(&Split::Choice(key, own)) {
                    self.split_ahead(&mut expr.operands[0], join);
                }
            }
            _ => {}
        }
    }

    /// In `secret && ({ goto out; 0; })` the ways do not meet where the operator has its value. So its condition
    /// becomes `({ if (t = secret) {} }), t`, and that `if` joins where they do.
    fn split_ahead(&mut self, condition: &mut Expr, join: Option<Label>) {
        let (kept, ty, span) = (VariableId::new(self.variables.len()), condition.ty, condition.span);
        self.variables.push(Variable {
            name: String::new(),
            span: Span::default(),
            ty,
            user: false,
            temporary: true,
            declared: None,
        });
        let bound = node(Op::Bind(kept), [take(condition)], ty, span);
        let branch = If { condition: bound, then: Stmt::skip(span), otherwise: Stmt::skip(span), join };
        let branch = Stmt { kind: StmtKind::If(Box::new(branch)), span };
        *condition = comma(block(vec![branch], span), node(Op::Temp(kept), [], ty, span));
    }
}

fn take(expr: &mut Expr) -> Expr {
    let hole = node(Op::Const(0), [], Type::Void, expr.span);
    std::mem::replace(expr, hole)
}
