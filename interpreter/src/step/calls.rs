//! The rules that start the program, and that enter and leave functions.

use tagc_grammar::core::{Expr, Type};

use super::{Activation, Control, Rule, State};
use crate::machine::{Fault, Halt, Run, Value};
use crate::policy::{Argument, Call, Policy};

impl<'p, P: Policy> State<'p, P> {
    pub(super) fn start(&mut self) -> Run<Control<'p, P::Value>> {
        self.fire(Rule::Start);
        self.machine.create_globals()?;
        self.current.frame = self.current.frame.enter(self.current.function, self.machine.stack_end)?;
        Ok(Control::Execute(&self.current.function.body))
    }

    /// `operands` are the function pointer and then the arguments.
    pub(super) fn call(&mut self, expr: &'p Expr, operands: Vec<Value<P::Value>>) -> Run<Control<'p, P::Value>> {
        self.fire(Rule::Call);
        let (program, client, caller_pc) = (self.machine.program, self.client(), self.machine.monitor.pc);
        let (pointer, site) = (operands[0].pointer(), client.site);
        let target = program.function_at(pointer.address);
        self.machine.monitor.call_t(Call { caller: self.current.id, callee: target, site }, pointer.tag)?;
        let id = target.ok_or(Fault::NotAFunction(pointer.address))?;
        let function = program.function(id);
        let mut callee =
            Activation::new(program, id, self.current.frame.enter(function, self.machine.stack_end)?, client);

        // Without a prototype a call may have too few arguments or too many: zeros fill in, and the rest are dropped.
        let mut arguments = operands.into_iter().skip(1);
        let mut pass = |index, ty, value: Value<P::Value>| {
            let argument = Argument { function: id, index, is_pointer: ty == Type::POINTER, site };
            value.retag(|tag| self.machine.monitor.arg_t(argument, tag))
        };
        for (index, parameter) in function.variables[..function.parameters].iter().enumerate() {
            let value = arguments.next().unwrap_or_else(Value::zero).received_as(parameter.ty)?;
            callee.variables[index] = pass(index, parameter.ty, value)?;
        }
        if let Some(object) = function.varargs {
            let types = expr.operands.iter().skip(1 + function.parameters).map(|argument| argument.ty);
            let extra = (function.parameters..).zip(types.clone()).zip(arguments);
            let extra = extra.map(|((index, ty), value)| pass(index, ty, value)).collect::<Run<Vec<_>>>()?;
            let begun = self.machine.begin_varargs(id, object, &mut callee.frame, &extra, types.map(Type::size))?;
            callee.objects[object.index()] = Some(begun);
        }

        self.current.waiting = Some((caller_pc, expr));
        self.callers.push_back(std::mem::replace(&mut self.current, callee));
        Ok(Control::Execute(&function.body))
    }

    pub(super) fn leave(&mut self, result: Value<P::Value>) -> Run<Control<'p, P::Value>> {
        self.fire(Rule::Return);
        let result = result.retag(|tag| self.machine.monitor.callee_ret_t(self.current.id, tag))?;
        self.end_objects(self.site())?;
        Ok(Control::Return(result))
    }

    pub(super) fn resume(&mut self, result: Value<P::Value>) -> Run<Control<'p, P::Value>> {
        self.fire(Rule::Resume);
        let (callee, callee_pc) = (Some(self.current.id), self.machine.monitor.pc);
        self.current = self.callers.pop_back().ok_or_else(|| Halt::exit(0))?;
        let (caller_pc, expr) = self.current.waiting.take().expect("a caller waits for its call");
        let call = Call { caller: self.current.id, callee, site: self.site() };
        let monitor = &mut self.machine.monitor;
        monitor.pc = caller_pc;
        let result = result.retag(|tag| monitor.caller_ret_t(caller_pc, callee_pc, call, tag))?;
        Ok(Control::Value(result.received_as(expr.ty)?))
    }

    pub(super) fn end_objects(&mut self, site: crate::policy::Site) -> Run<()> {
        for object in self.current.live_objects() {
            self.machine.end(object, site)?;
        }
        self.current.objects.fill(None);
        self.current.allocas.clear();
        Ok(())
    }
}
