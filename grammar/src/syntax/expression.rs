//! The grammar's actions for expressions and statements.

use super::ast::{Asm, AsmOperand, Block, Expr, ExprKind, Ident, Stmt, StmtKind, StringLiteral};
use super::context::{Action, Context};
use super::literal;
use super::terminal::Word;
use crate::diagnostic::Diagnostic;

/// An entry of one of the lists in `asm(template : outputs : inputs : clobbers : labels)`.
pub(super) enum AsmEntry {
    Operand(AsmOperand),
    Clobber,
    Label(Ident),
}

impl Context<'_> {
    pub fn expr(&self, start: usize, end: usize, kind: ExprKind) -> Action<Box<Expr>> {
        Ok(Box::new(Expr { kind, span: self.node(start, end)? }))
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
