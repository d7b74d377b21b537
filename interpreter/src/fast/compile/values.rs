//! Expressions: which register a value is in, and calls.

use tagc_grammar::core::{Expr, Op, Primitive, Type, VariableId};
use tagc_grammar::scalar::BinaryOp;

use super::operators::small_constant;
use super::{Compiler, NO_CALL};
use crate::fast::bytecode::{Instr, Reg, Three, Two, width};
use crate::policy::ControlPoint::{AccessT, AssignT, BinopT, FunT, VarT};

impl<'p> Compiler<'p> {
    /// Evaluates an expression whose value is not used.
    pub(super) fn effect(&mut self, expr: &'p Expr) {
        let top = self.top;
        match (&expr.op, &*expr.operands) {
            (Op::Const(_), _) => {}
            (Op::Comma, [first, second]) => {
                self.effect(first);
                self.effect(second);
            }
            (&Op::Choose(label), _) => self.choose(expr, label, None),
            (Op::Block(block), _) => self.statement(block, None),
            (Op::Store, _) => drop(self.store(expr, false)),
            (Op::Call | Op::Primitive(_), _) if expr.ty == Type::Void => {
                let to = self.scratch(expr.ty);
                self.call(expr, to);
            }
            _ => {
                let value = self.value(expr);
                if matches!(expr.ty, Type::Aggregate(_)) {
                    self.emit(Instr::Discard(value), expr);
                }
            }
        }
        self.top = top;
    }

    /// Evaluates an expression into any register, which may be a variable's own.
    pub(super) fn value(&mut self, expr: &'p Expr) -> Reg {
        self.value_near(expr, None)
    }

    /// Like [`Self::value`], for an operand that has to outlast the evaluation of those in `later`.
    pub(super) fn operand(&mut self, expr: &'p Expr, spare: Option<Reg>, later: &'p [Expr]) -> Reg {
        let spare = spare.filter(|&register| usize::from(register) >= self.first_scratch && width(expr.ty) == 1);
        let register = self.value_near(expr, spare);
        self.preserved(register, expr, later)
    }

    pub(super) fn preserved(&mut self, register: Reg, expr: &'p Expr, later: &'p [Expr]) -> Reg {
        let writes = |op: &Op| match op {
            Op::Assign(id) | Op::Bind(id) => self.homes[id.index()] == register,
            // A second return from `setjmp` finds operands as they were, and variables as they are.
            Op::Block(_) | Op::Primitive(Primitive::SetJump(_)) => true,
            _ => false,
        };
        if usize::from(register) >= self.first_scratch || !later.iter().any(|expr| expr.may_have(&writes)) {
            return register;
        }
        let copy = self.scratch(expr.ty);
        self.copy(copy, register, expr);
        copy
    }

    /// `spare` is a register to use if the value needs one.
    fn value_near(&mut self, expr: &'p Expr, spare: Option<Reg>) -> Reg {
        let expr = self.without_no_ops(expr);
        match (&expr.op, &*expr.operands) {
            (Op::Private(id), _) if self.is_idle(AccessT) => self.homes[id.index()],
            (Op::Temp(id), _) => self.homes[id.index()],
            (Op::Object(id), _) if self.is_idle(VarT) => self.code.routines[self.id.index()].object(id.index()),
            (&Op::Assign(id), [value]) => self.assign(expr, id, value),
            (Op::Bind(id), [value]) => {
                self.value_into(value, self.homes[id.index()]);
                self.homes[id.index()]
            }
            (Op::Comma, [first, second]) => {
                self.effect(first);
                self.value_near(second, spare)
            }
            (Op::Store, _) => self.store(expr, true),
            _ => {
                let to = spare.unwrap_or_else(|| self.scratch(expr.ty));
                self.compute(expr, to);
                to
            }
        }
    }

    /// Only the last instruction on each path writes `to`, unless it is a scratch register.
    pub(super) fn value_into(&mut self, expr: &'p Expr, to: Reg) {
        let top = self.top;
        let value = self.value_near(expr, Some(to));
        self.copy(to, value, expr);
        self.top = top;
    }

    fn compute(&mut self, expr: &'p Expr, to: Reg) {
        let top = self.top;
        match expr.op {
            Op::Const(bits) => {
                for half in 0..width(expr.ty) {
                    self.emit(Instr::Const { to: to.wrapping_add(half), bits: (bits >> (64 * half)) as u64 }, expr);
                }
            }
            Op::Private(id) => self.transfer(Instr::Access, Two { to, from: self.homes[id.index()] }, id, expr),
            Op::Object(id) => {
                self.emit(Instr::Object(Two { to, from: self.code.routines[self.id.index()].object(id.index()) }), expr)
            }
            Op::Global(id) => self.emit(Instr::Global { to, id }, expr),
            Op::Function(id) => self.emit(Instr::Function { to, id }, expr),
            Op::Load => self.load(expr, to),
            Op::Binary(op) => self.binary(expr, op, to),
            Op::Unary(_) | Op::Cast | Op::Field { .. } => self.unary(expr, to),
            Op::Choose(label) => self.choose(expr, label, Some(to)),
            Op::Call | Op::Primitive(_) if expr.ty != Type::Void => self.call(expr, to),
            _ => {
                self.effect(expr);
                self.zero(to, 1, expr.span);
            }
        }
        self.top = top;
    }

    fn assign(&mut self, expr: &'p Expr, id: VariableId, value: &'p Expr) -> Reg {
        let to = self.homes[id.index()];
        if !self.is_idle(AssignT) {
            let from = self.value(value);
            self.transfer(Instr::Assign, Two { to, from }, id, expr);
        } else if let Some(advance) = self.advance(id, value) {
            self.emit(advance, value);
        } else {
            self.value_into(value, to);
        }
        to
    }

    /// `p++` as a value is `p = (t = p) + 1, t`.
    fn advance(&self, id: VariableId, value: &Expr) -> Option<Instr> {
        let (&Op::Binary(BinaryOp::Offset { scale }), [kept, step]) = (&value.op, &*value.operands) else {
            return None;
        };
        let (Op::Bind(temporary), [Expr { op: Op::Private(read), .. }]) = (&kept.op, &*kept.operands) else {
            return None;
        };
        let three =
            Three { to: self.homes[temporary.index()], left: self.homes[id.index()], right: small_constant(step)? };
        (*read == id && self.is_idle(AccessT) && self.is_harmless(BinopT))
            .then_some(Instr::Advance(three, scale.try_into().ok()?))
    }

    /// A read or write of a private variable that the policy sees.
    fn transfer(&mut self, instr: fn(Two) -> Instr, two: Two, id: VariableId, expr: &'p Expr) {
        self.emit_noted(instr(two), expr.span, Some(id.index()), None);
        if width(expr.ty) > 1 {
            self.emit(Instr::Move(Two { to: two.to.wrapping_add(1), from: two.from.wrapping_add(1) }), expr);
        }
    }

    fn call(&mut self, expr: &'p Expr, to: Reg) {
        let Op::Primitive(primitive) = expr.op else { return self.call_function(expr, to) };
        self.has_remains |= matches!(primitive, Primitive::SetJump(_));
        let arguments = self.arguments(&expr.operands);
        self.emit(Instr::Primitive { to, arguments }, expr);
    }

    fn call_function(&mut self, expr: &'p Expr, to: Reg) {
        let (function, operands) = expr.operands.split_first().expect("a call has a function");
        let signature = self.signature(expr.ty, operands.iter().map(|operand| operand.ty)).unwrap_or(NO_CALL);
        let instr = match function.op {
            Op::Function(callee) if self.is_idle(FunT) && self.code.routines[callee.index()].signature == signature => {
                Instr::Call { to, arguments: self.arguments(operands), callee }
            }
            _ => {
                let pointer = self.operand(function, None, operands);
                Instr::CallPointer { to, pointer, arguments: self.arguments(operands), signature }
            }
        };
        self.emit(instr, expr);
    }

    /// Evaluates them into consecutive registers above all that are in use, and gives the first.
    fn arguments(&mut self, operands: &'p [Expr]) -> Reg {
        let first = self.top as Reg;
        for operand in operands {
            let register = self.scratch(operand.ty);
            self.value_into(operand, register);
        }
        first
    }
}
