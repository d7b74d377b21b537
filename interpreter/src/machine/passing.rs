//! Arguments and results on their way between activations.

use tagc_grammar::core::{Expr, FunctionId, Type};

use super::{Frame, Machine, Memory, Object, Run, Value};
use crate::policy::{Argument, Call, Policy, Site};

/// The values of the named parameters, and the object that holds the rest.
type Passed<V> = (Vec<Value<V>>, Option<Object<V>>);

impl<P: Policy, M: Memory<P>> Machine<'_, P, M> {
    /// Hands the `arguments` of `call` to `callee`, whose frame is `frame`.
    ///
    /// Without a prototype a call may have too few arguments or too many: zeros fill in, and the rest are dropped.
    pub fn pass_arguments(
        &mut self,
        callee: FunctionId,
        call: &Expr,
        mut arguments: Vec<Value<P::Value>>,
        frame: &mut Frame,
        site: Site,
    ) -> Run<Passed<P::Value>> {
        let function = self.program.function(callee);
        let named = function.variables[..function.parameters].iter().map(|parameter| parameter.ty);
        let extra = call.operands.iter().skip(1 + function.parameters).map(|argument| argument.ty);
        let count = if function.varargs.is_some() { arguments.len().max(named.len()) } else { named.len() };
        arguments.resize(count, Value::zero());
        for (index, (value, ty)) in arguments.iter_mut().zip(named.chain(extra.clone())).enumerate() {
            let argument = Argument { function: callee, index, is_pointer: ty == Type::POINTER, site };
            let received = std::mem::replace(value, Value::zero()).received_as(ty)?;
            *value = received.retag(|tag| self.monitor.arg_t(argument, tag))?;
        }
        let rest = &arguments[function.parameters..];
        let varargs = function.varargs.map(|id| self.begin_varargs(callee, id, frame, rest, extra.map(Type::size)));
        arguments.truncate(function.parameters);
        Ok((arguments, varargs.transpose()?))
    }

    /// Hands a result to the caller, which expects the type `ty`.
    #[inline]
    pub fn pass_result(
        &mut self,
        caller_pc: P::Pc,
        callee_pc: P::Pc,
        call: Call,
        result: Value<P::Value>,
        ty: Type,
    ) -> Run<Value<P::Value>> {
        // An empty struct has no byte to ask about.
        self.monitor.pc = caller_pc;
        result.retag(|tag| self.monitor.caller_ret_t(caller_pc, callee_pc, call, tag))?.received_as(ty)
    }
}
