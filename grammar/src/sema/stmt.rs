//! Statements and blocks (C17 6.8).

use super::Checker;
use super::build::{node, statement};
use super::convert::Purpose;
use crate::diagnostic::Result;
use crate::span::Span;
use crate::syntax::ast::{self, StmtKind as Written};
use crate::typed::{Block, Expr, ExprKind, Stmt, StmtKind};
use crate::types::TypeId;

impl Checker {
    pub(super) fn statements(&mut self, written: &[ast::Stmt], out: &mut Vec<Stmt>) -> Result<()> {
        written.iter().try_for_each(|item| self.stmt(item, out))
    }

    /// A block of the statements that `fill` makes, in a scope of their own.
    fn block(&mut self, span: Span, fill: impl FnOnce(&mut Self, &mut Vec<Stmt>) -> Result<()>) -> Result<Block> {
        let (mark, guard) = (self.function.block_locals.len(), self.function.jumps.guard);
        let mut statements = Vec::new();
        self.scopes.open();
        fill(self, &mut statements)?;
        self.scopes.close();
        self.function.jumps.close_guards(guard);
        Ok(Block { locals: self.function.block_locals.split_off(mark), statements, span })
    }

    /// Like [`Self::block`], but one statement without locals stands for itself.
    fn group(&mut self, span: Span, fill: impl FnOnce(&mut Self, &mut Vec<Stmt>) -> Result<()>) -> Result<Stmt> {
        let mut block = self.block(span, fill)?;
        if block.locals.is_empty() && block.statements.len() <= 1 {
            return Ok(block.statements.pop().unwrap_or(Stmt { kind: StmtKind::Empty, span }));
        }
        Ok(Stmt { kind: StmtKind::Block(block), span })
    }

    pub(super) fn substatement(&mut self, written: &ast::Stmt) -> Result<Stmt> {
        self.group(written.span, |this, out| this.stmt(written, out))
    }

    fn loop_body(&mut self, written: &ast::Stmt) -> Result<Box<Stmt>> {
        self.function.jumps.loops += 1;
        let body = self.substatement(written)?;
        self.function.jumps.loops -= 1;
        Ok(Box::new(body))
    }

    fn stmt(&mut self, written: &ast::Stmt, out: &mut Vec<Stmt>) -> Result<()> {
        let span = written.span;
        let kind = match &written.kind {
            Written::Block(block) => StmtKind::Block(self.block(span, |this, out| this.statements(&block.items, out))?),
            // Each of these is a block of its own, even without braces.
            Written::If { .. }
            | Written::Switch { .. }
            | Written::While { .. }
            | Written::DoWhile { .. }
            | Written::For { .. } => self.group(span, |this, out| this.control(written, out))?.kind,
            _ => return self.simple_stmt(written, out),
        };
        out.push(Stmt { kind, span });
        Ok(())
    }

    /// A selection or iteration statement.
    fn control(&mut self, written: &ast::Stmt, out: &mut Vec<Stmt>) -> Result<()> {
        let kind = match &written.kind {
            Written::If { condition, then, otherwise } => StmtKind::If {
                condition: self.condition(condition)?,
                then: Box::new(self.substatement(then)?),
                otherwise: otherwise.as_ref().map(|branch| self.substatement(branch).map(Box::new)).transpose()?,
            },
            Written::Switch { value, body } => self.switch(value, body)?,
            Written::While { condition, body } => {
                StmtKind::While { condition: self.condition(condition)?, body: self.loop_body(body)? }
            }
            Written::DoWhile { body, condition } => {
                StmtKind::DoWhile { body: self.loop_body(body)?, condition: self.condition(condition)? }
            }
            Written::For { init, condition, step, body } => {
                self.stmt(init, out)?;
                StmtKind::For {
                    condition: condition.as_ref().map(|test| self.condition(test).map(Box::new)).transpose()?,
                    step: step.as_ref().map(|step| self.value(step).map(Box::new)).transpose()?,
                    body: self.loop_body(body)?,
                }
            }
            _ => unreachable!("`stmt` sends only the five kinds above"),
        };
        out.push(Stmt { kind, span: written.span });
        Ok(())
    }

    /// A statement with no other inside it. It is kept apart so that the frames of nested statements stay small.
    #[inline(never)]
    fn simple_stmt(&mut self, written: &ast::Stmt, out: &mut Vec<Stmt>) -> Result<()> {
        let span = written.span;
        let kind = match &written.kind {
            Written::Declaration(declaration) => return self.declaration(declaration, out),
            Written::StaticAssert(assertion) => return self.static_assert(assertion),
            Written::Asm(asm) => return self.asm(asm, out),
            Written::LocalLabels(labels) => {
                labels.iter().for_each(|label| self.declare_local_label(label));
                return Ok(());
            }
            Written::Expr(value) => StmtKind::Expr(self.value(value)?),
            Written::Label(ident) => self.define_label(ident)?,
            Written::Case { value, last } => self.case_label(value, last.as_deref(), span)?,
            Written::Default => self.default_label(span)?,
            Written::Goto(ident) => self.goto(ident),
            Written::ComputedGoto(target) => {
                let target = self.value(target)?;
                if !self.types.is_pointer(target.ty) {
                    bail!(target.span, "`goto *` needs a pointer, not {}", self.show(target.ty));
                }
                StmtKind::ComputedGoto(self.convert(target, TypeId::VOID_POINTER))
            }
            Written::Continue if self.function.jumps.loops > 0 => StmtKind::Continue,
            Written::Continue => bail!(span, "`continue` is not inside a loop"),
            Written::Break if self.function.jumps.may_break() => StmtKind::Break,
            Written::Break => bail!(span, "`break` is not inside a loop or a `switch`"),
            Written::Return(value) => StmtKind::Return(self.returned(value.as_ref(), span)?),
            Written::AssertType(value, ty) => StmtKind::AssertType(self.expr(value)?, self.type_name(ty)?.0),
            Written::ChangeType(value, ty) => StmtKind::ChangeType(self.expr(value)?, self.type_name(ty)?.0),
            _ => return Ok(()),
        };
        out.push(Stmt { kind, span });
        Ok(())
    }

    fn returned(&mut self, written: Option<&ast::Expr>, span: Span) -> Result<Option<Expr>> {
        let result = self.current_signature().map_or(TypeId::VOID, |signature| signature.result);
        let value = written.map(|value| self.value(value)).transpose()?;
        match (value, self.types.is_void(result)) {
            (None, true) => Ok(None),
            (None, false) => {
                self.warn(span, format!("this function should return {}", self.show(result)));
                Ok(None)
            }
            (Some(value), true) => {
                if !self.types.is_void(value.ty) {
                    self.warn(value.span, "this function returns `void`, so the value is dropped");
                }
                Ok(Some(self.convert(value, TypeId::VOID)))
            }
            (Some(value), false) => self.convert_as_assigned(value, result, Purpose::Return).map(Some),
        }
    }

    /// `({ ... })`
    pub(super) fn statement_expression(&mut self, written: &ast::Block, span: Span) -> Result<Expr> {
        if self.function.id.is_none() || self.in_prototype {
            bail!(span, "a statement expression is allowed only in the body of a function");
        }
        let outer = std::mem::take(&mut self.in_static_initializer);
        let mut value = None;
        let block = self.block(span, |this, out| {
            this.guard(span, "a statement expression");
            let end = written.items.iter().rposition(|item| !matches!(item.kind, Written::Empty));
            match written.items[..end.map_or(0, |end| end + 1)].split_last() {
                Some((ast::Stmt { kind: Written::Expr(last), .. }, before)) => {
                    this.statements(before, out)?;
                    this.value(last).map(|last| value = Some(Box::new(last)))
                }
                _ => this.statements(&written.items, out),
            }
        })?;
        self.in_static_initializer = outer;
        let ty = value.as_ref().map_or(TypeId::VOID, |value| self.types.plain(value.ty));
        Ok(node(ExprKind::Statements(Box::new(block), value), ty, span))
    }

    /// An `asm` with no instructions only evaluates its operands, and copies each tied input to its output.
    pub(super) fn asm(&mut self, asm: &ast::Asm, out: &mut Vec<Stmt>) -> Result<()> {
        if !asm.template.to_string_lossy().trim().is_empty() {
            bail!(asm.span, "inline assembly is not supported");
        }
        let mut outputs = Vec::new();
        for output in &asm.outputs {
            outputs.push(Some(self.expr(&output.value)?));
        }
        for input in &asm.inputs {
            let operand = self.expr(&input.value)?;
            let tie = input.constraint.to_string_lossy().parse::<usize>().ok();
            let effect = match tie.and_then(|index| outputs.get_mut(index)?.take()) {
                Some(output) => {
                    let value = self.rvalue(operand)?;
                    let value = self.cast(value, output.ty, input.value.span)?;
                    Some(self.assign(output, value, input.value.span)?)
                }
                None => self.effects_of(operand),
            };
            out.extend(effect.map(statement));
        }
        out.extend(outputs.into_iter().flatten().filter_map(|output| self.effects_of(output)).map(statement));
        Ok(())
    }
}
