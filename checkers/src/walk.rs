//! Visits every node of a typed tree, for passes that care about few kinds of node.

use tagc_grammar::typed::{Block, Expr, ExprKind, InitValue, Initializer, Stmt, StmtKind};

#[derive(Clone, Copy)]
pub enum Node<'t> {
    Stmt(&'t Stmt),
    Expr(&'t Expr),
}

impl<'t> Node<'t> {
    /// Visits this node, and then all that are inside it.
    pub fn walk(self, visit: &mut impl FnMut(Node<'t>)) {
        visit(self);
        self.children(&mut |child| child.walk(visit));
    }

    /// Visits the nodes directly inside this one, in the order of the source.
    pub fn children(self, visit: &mut dyn FnMut(Node<'t>)) {
        match self {
            Self::Stmt(stmt) => statement_children(stmt, visit),
            Self::Expr(expr) => expression_children(expr, visit),
        }
    }
}

/// Visits every statement and expression of a block.
pub fn block<'t>(block: &'t Block, visit: &mut impl FnMut(Node<'t>)) {
    block.statements.iter().for_each(|stmt| Node::Stmt(stmt).walk(visit));
}

/// The expressions that an initialiser stores.
pub fn values(initializer: &Initializer) -> impl Iterator<Item = &Expr> {
    initializer.items.iter().filter_map(|item| match &item.value {
        InitValue::Expr(value) => Some(value),
        InitValue::Bytes(..) => None,
    })
}

fn statement_children<'t>(stmt: &'t Stmt, visit: &mut dyn FnMut(Node<'t>)) {
    match &stmt.kind {
        StmtKind::Expr(expr)
        | StmtKind::ComputedGoto(expr)
        | StmtKind::Return(Some(expr))
        | StmtKind::AssertType(expr, _)
        | StmtKind::ChangeType(expr, _) => visit(Node::Expr(expr)),
        StmtKind::Block(block) => block.statements.iter().map(Node::Stmt).for_each(visit),
        StmtKind::Declare { size, initializer, .. } => {
            size.as_deref().into_iter().chain(initializer.iter().flat_map(values)).map(Node::Expr).for_each(visit);
        }
        StmtKind::If { condition, then, otherwise } => {
            visit(Node::Expr(condition));
            [&**then].into_iter().chain(otherwise.as_deref()).map(Node::Stmt).for_each(visit);
        }
        StmtKind::While { condition, body } => [Node::Expr(condition), Node::Stmt(body)].into_iter().for_each(visit),
        StmtKind::DoWhile { body, condition } => [Node::Stmt(body), Node::Expr(condition)].into_iter().for_each(visit),
        StmtKind::For { condition, step, body } => {
            condition.iter().chain(step).map(|expr| Node::Expr(expr)).chain([Node::Stmt(body)]).for_each(visit);
        }
        StmtKind::Switch(switch) => [Node::Expr(&switch.value), Node::Stmt(&switch.body)].into_iter().for_each(visit),
        StmtKind::Empty
        | StmtKind::Label(_)
        | StmtKind::Goto(_)
        | StmtKind::Break
        | StmtKind::Continue
        | StmtKind::Return(None) => {}
    }
}

fn expression_children<'t>(expr: &'t Expr, visit: &mut dyn FnMut(Node<'t>)) {
    let mut each = |operands: &[&'t Expr]| operands.iter().for_each(|operand| visit(Node::Expr(operand)));
    match &expr.kind {
        ExprKind::Local(_) | ExprKind::Object(_) | ExprKind::Function(_) | ExprKind::String(_) | ExprKind::Const(_) => {
        }
        ExprKind::Deref(operand)
        | ExprKind::Member(operand, _)
        | ExprKind::Convert { operand, .. }
        | ExprKind::AddressOf(operand)
        | ExprKind::Unary(_, operand)
        | ExprKind::VaStart(operand)
        | ExprKind::VaArg(operand)
        | ExprKind::VaEnd(operand) => each(&[operand]),
        ExprKind::Binary(_, left, right)
        | ExprKind::PointerOffset { left, right, .. }
        | ExprKind::PointerDifference { left, right, .. }
        | ExprKind::And(left, right)
        | ExprKind::Or(left, right)
        | ExprKind::Comma(left, right)
        | ExprKind::Assign(left, right)
        | ExprKind::VaCopy(left, right) => each(&[left, right]),
        ExprKind::Conditional { condition, then, otherwise } => each(&[condition, then, otherwise]),
        ExprKind::Update(update) => each(&[&update.target, &update.value]),
        ExprKind::CompoundLiteral(_, initializer) => values(initializer).map(Node::Expr).for_each(visit),
        ExprKind::Call(callee, arguments) => [&**callee].into_iter().chain(arguments).map(Node::Expr).for_each(visit),
        ExprKind::Statements(block, value) => {
            block.statements.iter().map(Node::Stmt).chain(value.as_deref().map(Node::Expr)).for_each(visit);
        }
    }
}
