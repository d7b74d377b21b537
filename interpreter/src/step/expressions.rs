//! The rules for expressions.

use std::rc::Rc;

use tagc_grammar::arith;
use tagc_grammar::core::{Expr, Op, Program, Type, VariableId};
use tagc_grammar::scalar::Scalar;

use super::{Control, Pending, Rule, State};
use crate::machine::{Block, Fault, Pointer, Run, Value, World};
use crate::policy::{Branch, Policy, Variable};

impl<'p, P: Policy> State<'p, P> {
    /// Starts on an expression: one without operands gets its value at once.
    #[inline]
    pub(super) fn evaluate(&mut self, expr: &'p Expr, world: &mut dyn World) -> Run<Control<'p, P::Value>> {
        self.current.at = expr.span;
        if let [first, ..] = &*expr.operands {
            self.fire(Rule::FirstOperand);
            self.current.continuation.push(Pending::Operands(expr, 0));
            return Ok(Control::Evaluate(first));
        }
        Ok(Control::Value(match expr.op {
            Op::Const(bits) => {
                self.fire(Rule::Const);
                Value::Scalar(bits, self.machine.monitor.const_t())
            }
            Op::Private(id) => {
                self.fire(Rule::Private);
                let (bits, tag) = self.current.variables[id.index()].scalar();
                Value::Scalar(bits, self.machine.monitor.access_t(self.variable(id), tag)?)
            }
            Op::Temp(id) => {
                self.fire(Rule::Temp);
                self.current.variables[id.index()].clone()
            }
            Op::Object(id) => {
                self.fire(Rule::Object);
                self.address_of(self.current.objects[id.index()].map(|object| object.start).unwrap_or_default())?
            }
            Op::Global(id) => {
                self.fire(Rule::Global);
                self.address_of(self.machine.global(id))?
            }
            Op::Function(id) => {
                self.fire(Rule::Function);
                Value::Scalar(Program::function_address(id).into(), self.machine.monitor.fun_t(id)?)
            }
            Op::Block(ref block) => {
                self.fire(Rule::BlockEnter);
                self.current.continuation.push(Pending::Block(block));
                return Ok(Control::Execute(block));
            }
            Op::Primitive(primitive) => return self.primitive(expr, primitive, &[], world),
            _ => unreachable!("every other operator has operands"),
        }))
    }

    /// Hands a value to the frame that waits for it.
    #[inline]
    pub(super) fn deliver(&mut self, value: Value<P::Value>, world: &mut dyn World) -> Run<Control<'p, P::Value>> {
        match self.current.continuation.pop() {
            Some(Pending::Operands(expr, count)) => {
                self.current.at = expr.span;
                match (&expr.op, expr.operands.get(count + 1)) {
                    (Op::Choose(_), _) => self.choose(expr, &value),
                    (Op::Comma, Some(second)) => {
                        self.fire(Rule::Comma);
                        Ok(Control::Evaluate(second))
                    }
                    (_, Some(next)) => {
                        self.fire(Rule::NextOperand);
                        self.current.operands.push(value);
                        self.current.continuation.push(Pending::Operands(expr, count + 1));
                        Ok(Control::Evaluate(next))
                    }
                    (Op::Call, None) => {
                        let operands = self.take_operands(count, value);
                        self.call(expr, operands)
                    }
                    (&Op::Primitive(primitive), None) => {
                        let operands = self.take_operands(count, value);
                        self.primitive(expr, primitive, &operands, world)
                    }
                    (_, None) => self.apply(expr, value).map(Control::Value),
                }
            }
            Some(Pending::Chosen(&Expr { op: Op::Choose(label), span, .. })) => {
                self.current.at = span;
                self.fire(Rule::ChooseJoin);
                let (bits, tag) = value.scalar();
                Ok(Control::Value(Value::Scalar(bits, self.machine.monitor.expr_join_t(label, tag)?)))
            }
            Some(Pending::Head(stmt)) => self.finish(stmt, value),
            _ => unreachable!("an expression is only started under a frame that waits for it"),
        }
    }

    fn choose(&mut self, expr: &'p Expr, condition: &Value<P::Value>) -> Run<Control<'p, P::Value>> {
        let (&Op::Choose(label), [test, then, otherwise]) = (&expr.op, &*expr.operands) else {
            unreachable!("a choice has three operands")
        };
        self.current.at = test.span;
        self.fire(Rule::Choose);
        let (bits, tag) = condition.scalar();
        self.machine.monitor.expr_split_t(Branch { join: Some(label), site: self.site() }, tag)?;
        self.current.continuation.push(Pending::Chosen(expr));
        Ok(Control::Evaluate(if bits != 0 { then } else { otherwise }))
    }

    /// Applies an operator of one or two operands, of which `last` is the last.
    #[inline]
    fn apply(&mut self, expr: &'p Expr, last: Value<P::Value>) -> Run<Value<P::Value>> {
        match expr.op {
            Op::Assign(id) => {
                self.fire(Rule::Assign);
                let ((bits, new), (_, old)) = (last.scalar(), self.current.variables[id.index()].scalar());
                let tag = self.machine.monitor.assign_t(self.variable(id), old, new)?;
                self.current.variables[id.index()] = Value::Scalar(bits, tag);
                Ok(Value::Scalar(bits, tag))
            }
            Op::Bind(id) => {
                self.fire(Rule::Bind);
                self.current.variables[id.index()] = last.clone();
                Ok(last)
            }
            Op::Load => self.load(last.pointer(), expr.ty),
            Op::Store => {
                let to = self.take_operand().pointer();
                self.store(to, &last, expr.ty)?;
                Ok(last)
            }
            Op::Unary(op) => {
                self.fire(Rule::Unop);
                let (bits, tag) = last.scalar();
                Ok(Value::Scalar(
                    arith::unary(op, expr.operands[0].scalar(), bits),
                    self.machine.monitor.unop_t(op, tag)?,
                ))
            }
            Op::Binary(op) => {
                self.fire(Rule::Binop);
                let ((left, left_tag), (right, right_tag)) = (self.take_operand().scalar(), last.scalar());
                let tag = self.machine.monitor.binop_on(op, (left as u64, left_tag), (right as u64, right_tag))?;
                let bits = arith::binary(op, expr.operands[0].scalar(), left, right).ok_or(Fault::DivisionByZero)?;
                Ok(Value::Scalar(bits, tag))
            }
            Op::Cast => self.cast(expr.operands[0].scalar(), expr.scalar(), &last),
            Op::Field { field, offset } => {
                self.fire(Rule::Field);
                let Pointer { address, tag } = last.pointer().plus(offset);
                Ok(Pointer { address, tag: self.machine.monitor.field_t(field, address, tag)? }.into())
            }
            _ => unreachable!("every other operator has a rule of its own"),
        }
    }

    fn load(&mut self, from: Pointer<P::Value>, ty: Type) -> Run<Value<P::Value>> {
        if let Type::Scalar(scalar) = ty {
            self.fire(Rule::Load);
            let (bits, tag) = self.machine.load_scalar(from, scalar.size())?;
            return Ok(Value::Scalar(scalar.wrap(bits), tag));
        }
        self.fire(Rule::LoadAggregate);
        let mut block = Block::default();
        self.machine.load_block(from, ty.size(), &mut block)?;
        Ok(Value::Aggregate(Rc::new(block)))
    }

    fn store(&mut self, to: Pointer<P::Value>, value: &Value<P::Value>, ty: Type) -> Run<()> {
        match value {
            &Value::Scalar(bits, tag) => {
                self.fire(Rule::Store);
                self.machine.store_scalar(to, ty.size() as usize, bits, tag)
            }
            Value::Aggregate(block) => {
                self.fire(Rule::StoreAggregate);
                self.machine.store_block(to, block)
            }
        }
    }

    fn cast(&mut self, from: Scalar, to: Scalar, value: &Value<P::Value>) -> Run<Value<P::Value>> {
        let (bits, tag) = value.scalar();
        let bits = arith::cast(from, to, bits);
        let tag = match (from, to) {
            (Scalar::Pointer, Scalar::Int { .. }) => {
                self.fire(Rule::PointerToInteger);
                self.machine.monitor.pi_cast_t(tag)
            }
            (Scalar::Int { .. }, Scalar::Pointer) => {
                self.fire(Rule::IntegerToPointer);
                self.machine.pointer_from(bits as u64, tag)
            }
            _ => {
                self.fire(Rule::Cast);
                self.machine.monitor.cast_t(bits as u64, to.size(), tag)
            }
        }?;
        Ok(Value::Scalar(bits, tag))
    }

    fn address_of(&mut self, start: Pointer<P::Value>) -> Run<Value<P::Value>> {
        Ok(Pointer { tag: self.machine.monitor.var_t(start.tag)?, ..start }.into())
    }

    #[inline]
    pub(super) fn variable(&self, id: VariableId) -> Variable {
        Variable { function: self.current.id, index: id.index() }
    }

    #[inline]
    fn take_operand(&mut self) -> Value<P::Value> {
        self.current.operands.pop().expect("the left operand was saved")
    }

    /// The `count` operands that were saved, and then `last`.
    fn take_operands(&mut self, count: usize, last: Value<P::Value>) -> Vec<Value<P::Value>> {
        let saved = &mut self.current.operands;
        saved.drain(saved.len() - count..).chain([last]).collect()
    }
}
