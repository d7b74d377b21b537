//! Statements. Blocks leave no trace but the `Begin` and `End` of their objects.

use super::build::{self, comma, constant, evaluate, node, sequence};
use super::{Elaborator, Home, closing_brace};
use crate::core::{Case, Expr, If, Label, Loop, Op, Primitive, Stmt, StmtKind, Switch, Type};
use crate::diagnostic::Result;
use crate::scalar::Bits;
use crate::span::Span;
use crate::typed::{self, StmtKind as Typed};

impl Elaborator<'_, '_> {
    pub(super) fn statement(&mut self, stmt: &typed::Stmt, out: &mut Vec<Stmt>) -> Result<()> {
        let (span, busy) = (stmt.span, self.busy.len());
        match &stmt.kind {
            Typed::Empty => {}
            Typed::Expr(expr) => out.push(Stmt { kind: StmtKind::Expr(self.effect(expr)?), span }),
            Typed::Block(block) => self.block(block, false, out, |_| Ok(None))?,
            Typed::Declare { local, size, initializer } => {
                self.declare(*local, size.as_deref(), span, out)?;
                if let Some(initializer) = initializer {
                    self.initialize(*local, initializer, span, out)?;
                }
                self.scopes.add_cleanup(*local, self.body[*local].cleanup);
            }
            Typed::If { condition, then, otherwise } => {
                out.push(self.branch(condition, then, otherwise.as_deref(), span)?)
            }
            Typed::While { condition, body } => out.push(self.repeat(true, Some(condition), body, None, span)?),
            Typed::DoWhile { body, condition } => out.push(self.repeat(false, Some(condition), body, None, span)?),
            Typed::For { condition, step, body } => {
                out.push(self.repeat(true, condition.as_deref(), body, step.as_deref(), span)?);
            }
            Typed::Switch(switch) => out.push(self.switch(switch, span)?),
            Typed::Label(label) => self.place_label(*label, span, out)?,
            Typed::Goto(label) => out.push(Stmt { kind: StmtKind::Goto(self.scopes.jump(Some(*label))), span }),
            Typed::ComputedGoto(target) => {
                let (value, default) = (self.value(target)?, Some(self.scopes.jump(None)));
                let switch = Switch { value, cases: Vec::new(), default, body: Stmt::skip(span), join: None };
                out.push(Stmt { kind: StmtKind::Switch(Box::new(switch)), span });
                out.push(evaluate(node(Op::Primitive(Primitive::Trap), [], Type::Void, span)));
            }
            Typed::Break | Typed::Continue => {
                let (targets, kind) = match stmt.kind {
                    Typed::Break => (&self.breaks, StmtKind::Break),
                    _ => (&self.loops, StmtKind::Continue),
                };
                let target = *targets.last().expect("the type checker has found the loop or switch");
                self.leave(self.scopes.current(), target, span, out)?;
                out.push(Stmt { kind, span });
            }
            Typed::Return(value) => self.leave_function(value.as_ref(), span, out)?,
            Typed::AssertType(operand, _) | Typed::ChangeType(operand, _) if !operand.is_place() => {
                out.push(evaluate(self.effect(operand)?));
            }
            Typed::AssertType(..) | Typed::ChangeType(..) => {}
        }
        self.spare.extend(self.busy.drain(busy..));
        Ok(())
    }

    /// `last` gives an expression to evaluate after the statements, while the block's objects are still alive.
    fn block(
        &mut self,
        block: &typed::Block,
        in_expression: bool,
        out: &mut Vec<Stmt>,
        last: impl FnOnce(&mut Self) -> Result<Option<Expr>>,
    ) -> Result<()> {
        let outside = self.scopes.open(in_expression);
        for &local in &block.locals {
            self.describe(local, block);
        }
        for stmt in &block.statements {
            self.statement(stmt, out)?;
        }
        out.extend(last(self)?.map(evaluate));
        self.leave(self.scopes.current(), outside, closing_brace(block), out)?;
        self.scopes.close(outside);
        Ok(())
    }

    pub(super) fn statement_expression(
        &mut self,
        block: &typed::Block,
        last: impl FnOnce(&mut Self) -> Result<Option<Expr>>,
    ) -> Result<Expr> {
        let mut stmts = Vec::new();
        self.block(block, true, &mut stmts, last)?;
        Ok(build::block(stmts, block.span))
    }

    fn nested(&mut self, stmt: &typed::Stmt) -> Result<Stmt> {
        let mut stmts = Vec::new();
        self.statement(stmt, &mut stmts)?;
        Ok(sequence(stmts, stmt.span))
    }

    fn declare(
        &mut self,
        local: typed::LocalId,
        size: Option<&typed::Expr>,
        span: Span,
        out: &mut Vec<Stmt>,
    ) -> Result<()> {
        let home = self.homes[local.index()];
        match (home, size) {
            (Home::Object(id), Some(size)) => {
                // A `longjmp` or a computed `goto` may have left the last one alive.
                out.push(Stmt { kind: StmtKind::End(id), span });
                out.push(Stmt { kind: StmtKind::Allocate(id, self.value(size)?), span });
            }
            _ => out.push(home.begin(span)),
        }
        self.scopes.add_named(home);
        Ok(())
    }

    fn branch(
        &mut self,
        condition: &typed::Expr,
        then: &typed::Stmt,
        otherwise: Option<&typed::Stmt>,
        span: Span,
    ) -> Result<Stmt> {
        let condition = self.condition(condition)?;
        let then = self.way(&condition, true, |this| this.nested(then))?;
        let otherwise =
            self.way(&condition, false, |this| otherwise.map_or(Ok(Stmt::skip(span)), |stmt| this.nested(stmt)))?;
        Ok(Stmt { kind: StmtKind::If(Box::new(If { condition, then, otherwise, join: None })), span })
    }

    fn repeat(
        &mut self,
        test_first: bool,
        condition: Option<&typed::Expr>,
        body: &typed::Stmt,
        step: Option<&typed::Expr>,
        span: Span,
    ) -> Result<Stmt> {
        let condition = condition.map_or(Ok(constant(1, Type::INT, span)), |condition| self.condition(condition))?;
        let next = step.map_or(Ok(Stmt::skip(span)), |step| self.effect(step).map(evaluate))?;
        self.loops.push(self.scopes.current());
        self.breaks.push(self.scopes.current());
        let body = if test_first { self.way(&condition, true, |this| this.nested(body)) } else { self.nested(body) }?;
        self.loops.pop();
        self.breaks.pop();
        Ok(Stmt { kind: StmtKind::Loop(Box::new(Loop { test_first, condition, body, next, join: None })), span })
    }

    fn switch(&mut self, switch: &typed::Switch, span: Span) -> Result<Stmt> {
        let value = self.value(&switch.value)?;
        self.switches.push(self.scopes.current());
        self.breaks.push(self.scopes.current());
        let body = self.nested(&switch.body)?;
        self.switches.pop();
        self.breaks.pop();
        let mut cases = Vec::with_capacity(switch.cases.len());
        for &typed::Case { low, high, label } in &switch.cases {
            let label = Label::new(label.index());
            // As unsigned bits, a range from a negative number to a positive one is two ranges.
            if low > high {
                cases.extend([Case { low, high: Bits::MAX, label }, Case { low: 0, high, label }]);
            } else {
                cases.push(Case { low, high, label });
            }
        }
        cases.sort_by_key(|case| case.low);
        let default = switch.default.map(|label| Label::new(label.index()));
        Ok(Stmt { kind: StmtKind::Switch(Box::new(Switch { value, cases, default, body, join: None })), span })
    }

    /// A `return`, or the end of the body. A missing value is zero.
    pub(super) fn leave_function(
        &mut self,
        value: Option<&typed::Expr>,
        span: Span,
        out: &mut Vec<Stmt>,
    ) -> Result<()> {
        let ty = self.function.result;
        let mut value = match (value, ty) {
            (Some(value), _) => self.value(value)?,
            (None, Type::Aggregate(_)) if matches!(out.last(), Some(Stmt { kind: StmtKind::Return(_), .. })) => {
                return Ok(());
            }
            (None, Type::Aggregate(size)) => {
                let (begin, address) = self.scratch_bytes(size.into(), 1, span);
                comma(begin, build::load(address, ty, span))
            }
            (None, _) => constant(0, ty, span),
        };
        let cleanups = self.cleanups_on_return(span)?;
        if !cleanups.is_empty() {
            let (evaluated, kept) = match ty {
                Type::Void => (value, build::nothing(span)),
                Type::Scalar(_) => self.keep(value),
                Type::Aggregate(size) => {
                    let (begin, address) = self.scratch_bytes(size.into(), 1, span);
                    (comma(begin, build::store(address.clone(), value, span)), build::load(address, ty, span))
                }
            };
            out.push(evaluate(evaluated));
            out.extend(cleanups);
            value = kept;
        }
        out.push(Stmt { kind: StmtKind::Return(value), span });
        Ok(())
    }
}
