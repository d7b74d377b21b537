//! Calls, returns and jumps between activations, in all their generality.

use tagc_grammar::core::{Expr, FunctionId, ObjectId, Op, Primitive, Type};

use super::bytecode::{Reg, width};
use super::registers::{RegisterFile, Window};
use super::{Caller, Engine, JumpPoint};
use crate::machine::{Fault, Halt, Run};
use crate::policy::{Argument, Branch, Call, Policy, Site};

impl<'p, P: Policy> Engine<'_, 'p, P> {
    /// ArgT for arguments that already lie in the callee's registers, one in each.
    #[inline(always)]
    pub(super) fn pass_in_registers(&mut self, next: u32, callee: FunctionId, window: Window<'_, P::Value>) -> Run<()> {
        let (function, site) = (self.code.routines[callee.index()].function, self.site(next));
        for (index, parameter) in function.variables.iter().take(function.parameters).enumerate() {
            let argument = Argument { function: callee, index, is_pointer: parameter.ty == Type::POINTER, site };
            window.set_tag(index as Reg, self.machine.monitor.arg_t(argument, window.tag(index as Reg))?);
        }
        Ok(())
    }

    pub(super) fn call(
        &mut self,
        expr: &'p Expr,
        result: Reg,
        arguments: Reg,
        (address, tag): (u64, P::Value),
        registers: &mut RegisterFile<P::Value>,
    ) -> Run<()> {
        let (pc, site) = (self.machine.monitor.pc, self.site(self.next));
        let values = self.take_all(&expr.operands[1..], arguments, registers.window(self.base));
        let callee = self.machine.program.function_at(address);
        self.machine.monitor.call_t(Call { caller: self.note(self.next).function, callee, site }, tag)?;
        let id = callee.ok_or(Fault::NotAFunction(address))?;
        let routine = &self.code.routines[id.index()];
        let mut frame = self.frame.enter(routine.function, self.machine.stack_end)?;
        let (values, varargs) = self.machine.pass_arguments(id, expr, values, &mut frame, site)?;

        let base = self.base + u32::from(arguments);
        let (window, mut register) = (registers.window(base), 0);
        for (value, parameter) in values.into_iter().zip(&routine.function.variables) {
            self.put(value, parameter.ty, register, window);
            register += width(parameter.ty);
        }
        if let Some(object) = routine.function.varargs {
            self.hold(id, object, varargs, window);
        }
        let (next, client) = (self.next, self.client);
        self.callers.push(Caller { next, base: self.base, client, result, plain: false, frame: self.frame, pc });
        (self.client, self.base, self.frame, self.next) = (self.users(next), base, frame, routine.entry);
        Ok(())
    }

    /// Returns the value of type `ty` in `register`.
    pub(super) fn leave(&mut self, ty: Type, register: Reg, registers: &mut RegisterFile<P::Value>) -> Run<()> {
        let (callee, site, window) = (self.note(self.next).function, self.site(self.next), registers.window(self.base));
        let result = self.take(ty, register, window).retag(|tag| self.machine.monitor.callee_ret_t(callee, tag))?;
        self.end_activation(self.next, site, window)?;
        let callee_pc = self.machine.monitor.pc;
        let caller = self.resume().ok_or_else(|| Halt::exit(0))?;
        let note = self.note(self.next);
        let call = Call { caller: note.function, callee: Some(callee), site: self.site(self.next) };
        let ty = note.expr.expect("a call has its expression").ty;
        let result = self.machine.pass_result(caller.pc, callee_pc, call, result, ty)?;
        self.put(result, ty, caller.result, registers.window(self.base));
        Ok(())
    }

    #[inline(never)]
    pub(super) fn end_activation(&mut self, next: u32, site: Site, window: Window<'_, P::Value>) -> Run<()> {
        let (function, depth) = (self.note(next).function, self.callers.len());
        for index in 0..self.machine.program.function(function).objects.len() {
            if let Some(object) = self.object(function, index, window) {
                self.machine.end(object, site)?;
                self.hold(function, ObjectId::new(index), None, window);
            }
        }
        let own = self.allocas.partition_point(|&(owner, _)| owner < depth);
        for index in own..self.allocas.len() {
            self.machine.end(self.allocas[index].1, site)?;
        }
        self.allocas.truncate(own);
        while self.jump_points.pop_if(|(owner, _)| *owner == depth).is_some() {}
        Ok(())
    }

    fn resume(&mut self) -> Option<Caller<P::Pc>> {
        let caller = self.callers.pop()?;
        (self.next, self.base, self.client, self.frame) = (caller.next, caller.base, caller.client, caller.frame);
        Some(caller)
    }

    /// `buffer` is also the first register that holds no operand of the expressions around the call.
    pub(super) fn set_jump(&mut self, result: Reg, buffer: Reg, window: Window<'_, P::Value>) -> Run<()> {
        let (depth, next) = (self.callers.len(), self.next);
        let own = self.jump_points.partition_point(|(owner, _)| *owner < depth);
        let token = match self.jump_points[own..].iter().position(|(_, point)| point.next == next) {
            Some(index) => self.jump_points.swap_remove(own + index).1.token,
            None => {
                self.tokens += 1;
                self.tokens
            }
        };
        let first = self.code.routines[self.note(next).function.index()].first_scratch();
        let operands = (first..buffer).map(|register| window.get(register)).collect();
        self.jump_points.push((depth, JumpPoint { token, next, result, operands }));
        let tag = self.machine.monitor.const_t();
        self.machine.store_scalar(window.pointer(buffer), 8, token.into(), tag)?;
        window.set(result, 0, tag);
        Ok(())
    }

    pub(super) fn long_jump(
        &mut self,
        (token, token_tag): (u64, P::Value),
        (bits, tag): (u64, P::Value),
        registers: &mut RegisterFile<P::Value>,
    ) -> Run<()> {
        let index = self.jump_points.iter().rposition(|(_, point)| point.token == token).ok_or(Fault::BadJump)?;
        let (depth, note) = (self.jump_points[index].0, self.note(self.jump_points[index].1.next));
        let Some(&Expr { op: Op::Primitive(Primitive::SetJump(join)), .. }) = note.expr else {
            unreachable!("only setjmp makes a token")
        };
        let (target_pc, site) =
            (self.callers.get(depth).map_or(self.machine.monitor.pc, |caller| caller.pc), self.site(self.next));
        let tag = self.machine.monitor.long_jump_t(target_pc, Branch { join, site }, token_tag, tag)?;
        while self.callers.len() > depth {
            self.end_activation(self.next, site, registers.window(self.base))?;
            self.resume();
        }
        let (point, window) = (&self.jump_points[index].1, registers.window(self.base));
        let first = self.code.routines[note.function.index()].first_scratch();
        for (register, &(bits, tag)) in (first..).zip(&point.operands) {
            window.set(register, bits, tag);
        }
        window.set(point.result, bits, tag);
        self.next = point.next;
        Ok(())
    }
}
