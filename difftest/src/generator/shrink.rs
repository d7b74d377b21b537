//! Makes a program smaller while it keeps some property, such as showing a disagreement.

use super::tree::{Block, Callee, Expr, Place, Program, Stmt};

impl Program {
    /// A program for which `keeps` holds, as it does for this one, and which no single edit makes smaller.
    pub fn shrink(&self, mut keeps: impl FnMut(&Self) -> bool) -> Self {
        let mut smallest = self.clone();
        loop {
            let (before, mut index) = (smallest.clone(), 0);
            while let Some(edited) = smallest.edited(index) {
                if keeps(&edited) { smallest = edited } else { index += 1 }
            }
            if smallest == before {
                return smallest;
            }
        }
    }

    /// The result of the edit with this number, if there are so many.
    fn edited(&self, index: usize) -> Option<Self> {
        let (mut program, mut editor) = (self.clone(), Editor { skip: index });
        program.bodies.iter_mut().any(|body| editor.block(body)).then_some(program)
    }
}

/// Goes through the possible edits, the coarsest first, and makes one. Each method says whether it did.
struct Editor {
    skip: usize,
}

impl Editor {
    fn is_due(&mut self) -> bool {
        self.skip.checked_sub(1).map(|rest| self.skip = rest).is_none()
    }

    fn block(&mut self, block: &mut Block) -> bool {
        if block.len() > 1 && self.is_due() {
            block.clear();
            return true;
        }
        for at in 0..block.len() {
            let mut replacements = vec![Vec::new()];
            match &block[at] {
                Stmt::If(_, then, otherwise) => replacements.extend([then.clone(), otherwise.clone()]),
                Stmt::Loop { body, .. } if !leaves(body) => replacements.push(body.clone()),
                Stmt::Switch(_, cases) => replacements.extend(cases.iter().filter(|case| !leaves(case)).cloned()),
                _ => {}
            }
            if let Some(replacement) = replacements.into_iter().find(|_| self.is_due()) {
                block.splice(at..=at, replacement);
                return true;
            }
        }
        block.iter_mut().any(|stmt| self.statement(stmt))
    }

    fn statement(&mut self, stmt: &mut Stmt) -> bool {
        match stmt {
            Stmt::Assign(place, _, value) => self.expression(value) || self.place(place),
            Stmt::Point(_, place) => self.place(place),
            Stmt::Emit(value) | Stmt::Return(value) => self.expression(value),
            Stmt::If(condition, then, otherwise) => {
                self.block(then) || self.block(otherwise) || self.expression(condition)
            }
            Stmt::Loop { start, bound, body, .. } => {
                self.block(body) || self.expression(start) || self.expression(bound)
            }
            Stmt::Switch(value, cases) => cases.iter_mut().any(|case| self.block(case)) || self.expression(value),
            Stmt::Call { guard, callee, arguments, .. } => {
                let selector = if let Callee::Pointer(selector) = callee { Some(selector) } else { None };
                guard.take_if(|_| self.is_due()).is_some()
                    || guard.iter_mut().chain(selector).chain(arguments).any(|expr| self.expression(expr))
            }
            Stmt::Label(_) | Stmt::Goto { .. } | Stmt::Break | Stmt::Continue | Stmt::LongJump | Stmt::Fixed(_) => {
                false
            }
        }
    }

    fn place(&mut self, place: &mut Place) -> bool {
        if let Place::Element(_, index, _) = place { self.expression(index) } else { false }
    }

    fn expression(&mut self, expr: &mut Expr) -> bool {
        let operands: &mut [Expr] = match expr {
            Expr::Constant(_) => return false,
            Expr::Read(Place::Named(_)) => &mut [],
            Expr::Read(Place::Element(_, operand, _)) | Expr::Unary(_, operand) => std::slice::from_mut(operand),
            Expr::Binary(_, operands) => &mut operands[..],
            Expr::Choose(operands) => &mut operands[..],
        };
        match [Expr::Constant(0), Expr::Constant(1)].iter().chain(&*operands).find(|_| self.is_due()).cloned() {
            Some(replacement) => *expr = replacement,
            None => return operands.iter_mut().any(|operand| self.expression(operand)),
        }
        true
    }
}

/// Whether the block may have a `break` or `continue` that needs the statement around it.
fn leaves(block: &[Stmt]) -> bool {
    block.iter().any(|stmt| match stmt {
        Stmt::Break | Stmt::Continue => true,
        Stmt::If(_, then, otherwise) => leaves(then) || leaves(otherwise),
        Stmt::Switch(_, cases) => cases.iter().any(|case| leaves(case)),
        _ => false,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generator::Options;

    #[test]
    fn only_what_the_property_needs_is_left() {
        let has_switch = |program: &Program| program.to_string().contains("switch");
        let program = (0..).map(|seed| Program::generate(seed, Options::default())).find(has_switch).unwrap();
        assert_eq!(program.shrink(has_switch).bodies.concat(), [Stmt::Switch(Expr::Constant(0), vec![Vec::new(); 3])]);
    }
}
