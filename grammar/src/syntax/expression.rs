//! The grammar's actions for expressions and statements.

use super::ast::{Asm, AsmOperand, Block, Expr, ExprKind, Ident, LogicalOp, Stmt, StmtKind, StringLiteral};
use super::context::{Action, Context};
use super::literal;
use super::terminal::Word;
use crate::diagnostic::Diagnostic;
use crate::preprocess::token::Kind;

/// An entry of one of the lists in `asm(template : outputs : inputs : clobbers : labels)`.
pub(super) enum AsmEntry {
    Operand(AsmOperand),
    Clobber,
    Label(Ident),
}

/// A binary operator and its left operand, which starts at `start`.
pub(super) struct OpenOperation {
    start: usize,
    left: Box<Expr>,
    operator: Kind,
}

fn precedence(operator: Kind) -> u8 {
    operator.infix().map_or(0, |(precedence, _)| precedence)
}

impl Context<'_> {
    pub fn expr(&self, start: usize, end: usize, kind: ExprKind) -> Action<Box<Expr>> {
        Ok(Box::new(Expr { kind, span: self.node(start, end)? }))
    }

    /// Adds an operand and the operator after it to `open`, whose operators bind ever more tightly.
    pub fn open_operation(
        &self,
        mut open: Vec<OpenOperation>,
        tokens: (usize, usize),
        operand: Box<Expr>,
        operator: Kind,
    ) -> Action<Vec<OpenOperation>> {
        let (start, left) = self.close_operations(&mut open, tokens, operand, precedence(operator))?;
        open.push(OpenOperation { start, left, operator });
        Ok(open)
    }

    /// Gives `right` to the open operations of at least the precedence `lowest`. Gives the result and its start.
    pub fn close_operations(
        &self,
        open: &mut Vec<OpenOperation>,
        (mut start, end): (usize, usize),
        mut right: Box<Expr>,
        lowest: u8,
    ) -> Action<(usize, Box<Expr>)> {
        while let Some(operation) = open.pop_if(|operation| precedence(operation.operator) >= lowest) {
            let kind = match operation.operator.infix() {
                Some((_, Some(op))) => ExprKind::Binary(op, operation.left, right),
                _ if operation.operator == Kind::AndAnd => ExprKind::Logical(LogicalOp::And, operation.left, right),
                _ => ExprKind::Logical(LogicalOp::Or, operation.left, right),
            };
            start = operation.start;
            right = self.expr(start, end, kind)?;
        }
        Ok((start, right))
    }

    pub fn variable(&self, index: usize) -> ExprKind {
        match self.word(index) {
            Some(Word::Bool(value)) if !self.is_declared(index) => ExprKind::Bool(value),
            Some(Word::Nullptr) if !self.is_declared(index) => ExprKind::Nullptr,
            _ => ExprKind::Ident(self.ident(index).name),
        }
    }

    pub fn number(&self, index: usize) -> Action<ExprKind> {
        Ok(literal::number(&self.tokens[index], self.spellings)?)
    }

    pub fn character(&self, index: usize) -> Action<ExprKind> {
        Ok(ExprKind::Char(literal::character(&self.tokens[index], self.spellings, &mut self.warnings.borrow_mut())?))
    }

    pub fn string(&self, indices: &[usize]) -> Action<StringLiteral> {
        let tokens: Vec<_> = indices.iter().map(|&index| self.tokens[index]).collect();
        Ok(literal::string(&tokens, self.spellings, &mut self.warnings.borrow_mut())?)
    }

    pub fn stmt(&self, start: usize, end: usize, kind: StmtKind) -> Action<Box<Stmt>> {
        Ok(Box::new(Stmt { kind, span: self.node(start, end)? }))
    }

    /// A selection or iteration statement, which is a scope (6.8.4p3 and 6.8.5p5).
    pub fn scoped_stmt(&self, start: usize, end: usize, kind: StmtKind) -> Action<Box<Stmt>> {
        self.close_scope(start);
        self.stmt(start, end, kind)
    }

    pub fn labelled(&self, start: usize, end: usize, mut items: Vec<Stmt>, body: Stmt) -> Action<Box<Stmt>> {
        items.push(body);
        self.scoped_stmt(start, end, StmtKind::Block(Block { items, span: self.span(start, end) }))
    }

    pub fn asm(
        &self,
        start: usize,
        end: usize,
        template: StringLiteral,
        lists: Vec<Vec<AsmEntry>>,
    ) -> Action<Box<Asm>> {
        let span = self.span(start, end);
        let mut asm = Asm { template, outputs: Vec::new(), inputs: Vec::new(), labels: Vec::new(), span };
        for (index, list) in lists.into_iter().enumerate() {
            for entry in list {
                match (index, entry) {
                    (0, AsmEntry::Operand(operand)) => asm.outputs.push(operand),
                    (1, AsmEntry::Operand(operand)) => asm.inputs.push(operand),
                    (2, AsmEntry::Clobber) => {}
                    (3, AsmEntry::Label(label)) => asm.labels.push(label),
                    _ => {
                        let message = "expected `asm(template : outputs : inputs : clobbers : labels)`";
                        return Err(Diagnostic::error(span, message).into());
                    }
                }
            }
        }
        Ok(Box::new(asm))
    }
}
