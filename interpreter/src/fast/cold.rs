//! The instructions that are rare, or slow anyway. They go through the same code as the step engine's rules.

use std::rc::Rc;

use tagc_grammar::arith;
use tagc_grammar::core::{Expr, ObjectId, ObjectKind, Op, Primitive, Type};
use tagc_grammar::scalar::Scalar;

use super::Engine;
use super::bytecode::{Instr, Reg, Split, Three, Two, width};
use super::registers::{RegisterFile, Window};
use crate::machine::{Block, Fault, Object, Run, Value, World};
use crate::policy::{FunctionId, Policy};

impl<'p, P: Policy> Engine<'_, 'p, P> {
    /// Runs the instruction before `next`.
    pub(super) fn run_cold(&mut self, registers: &mut RegisterFile<P::Value>, world: &mut dyn World) -> Run<()> {
        let (note, window) = (self.note(self.next), registers.window(self.base));
        let expr = || note.expr.expect("such an instruction has its expression");
        match self.code.instrs[self.next as usize - 1] {
            Instr::Allocate(id, size) => {
                let (size, tag) = window.get(size);
                let object = self.machine.begin_on_top(note.function, id, &mut self.frame, size, Some(tag))?;
                self.hold(note.function, id, Some(object), window);
            }
            Instr::CopyAggregate { to, from, size } => {
                self.scratch.clear();
                // The load is part of this instruction, and the next one's note has its position.
                self.next += 1;
                self.machine.load_block(window.pointer(from), size.into(), &mut self.scratch)?;
                self.next -= 1;
                self.machine.store_block(window.pointer(to), &self.scratch)?;
                self.next += 1;
            }
            Instr::AnyLoad(two) => self.load(two, expr().ty, window)?,
            Instr::AnyStore { address, value, keep } => match expr().ty {
                Type::Scalar(ty) => {
                    let (bits, tag) = window.scalar(value, ty);
                    self.machine.store_scalar(window.pointer(address), ty.size(), bits, tag)?;
                }
                _ => {
                    self.machine.store_block(window.pointer(address), &self.blocks[window.bits(value) as usize])?;
                    self.spare_blocks.extend((!keep).then(|| window.bits(value) as usize));
                }
            },
            Instr::Check => {
                self.report_forgiven(registers, world);
                self.next -= 1;
            }
            Instr::Discard(value) => self.spare_blocks.push(window.bits(value) as usize),
            Instr::AnyUnary(two) | Instr::AnyCast(two) | Instr::AnyField(two) => self.convert(two, expr(), window)?,
            Instr::AnyBinary(Three { to, left, right }) => {
                let (expr, operands) = (expr(), &expr().operands);
                let Op::Binary(op) = expr.op else { unreachable!("the note is the instruction's own") };
                let (left, left_tag) = window.scalar(left, operands[0].scalar());
                let (right, right_tag) = window.scalar(right, operands[1].scalar());
                let tag = self.machine.monitor.binop_on(op, (left as u64, left_tag), (right as u64, right_tag))?;
                let bits = arith::binary(op, operands[0].scalar(), left, right).ok_or(Fault::DivisionByZero)?;
                window.set_scalar(to, expr.scalar(), bits, tag);
            }
            Instr::WideTruth(Two { to, from }) => {
                window.set(to, window.bits(from) | window.bits(from + 1), window.tag(from))
            }
            Instr::Search { value, index } => {
                let ((bits, tag), ranges) =
                    (window.scalar(value, expr().scalar()), &self.code.searches[index as usize]);
                self.split(self.next, Split::Statement, tag)?;
                let range = ranges.get(ranges.partition_point(|&(_, high, _)| high < bits));
                self.next = range.filter(|&&(low, ..)| low <= bits).map_or(self.next, |&(.., target)| target);
            }
            Instr::Primitive { to, arguments } => self.primitive(expr(), to, arguments, registers, world)?,
            Instr::Call { to, arguments, callee } => {
                let address = tagc_grammar::core::Program::function_address(callee);
                self.call(expr(), to, arguments, (address, Default::default()), registers)?;
            }
            Instr::CallPointer { to, arguments, pointer, .. } => {
                let pointer = window.get(pointer);
                self.call(expr(), to, arguments, pointer, registers)?;
            }
            Instr::Return(value, _) => self.leave(expr().ty, value, registers)?,
            _ => unreachable!("the hot loop runs every other instruction"),
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn begin(&mut self, next: u32, id: ObjectId, window: Window<'_, P::Value>) -> Run<()> {
        let function = self.note(next).function;
        if self.object(function, id.index(), window).is_none() {
            let object = self.machine.begin(function, id, self.frame)?;
            self.hold(function, id, Some(object), window);
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn end(&mut self, next: u32, id: ObjectId, window: Window<'_, P::Value>) -> Run<()> {
        let function = self.note(next).function;
        if let Some(object) = self.object(function, id.index(), window) {
            self.machine.end(object, self.site(next))?;
            self.hold(function, id, None, window);
            if self.machine.program.function(function).objects[id.index()].kind == ObjectKind::VariableLength {
                self.frame.pop(object.start.address, object.size);
            }
        }
        Ok(())
    }

    /// Records that an object is alive, or is not.
    #[inline]
    pub(super) fn hold(
        &self,
        function: FunctionId,
        id: ObjectId,
        object: Option<Object<P::Value>>,
        window: Window<'_, P::Value>,
    ) {
        let register = self.code.routines[function.index()].object(id.index());
        let (start, size) = object.map(|object| (object.start, object.size)).unwrap_or_default();
        window.set(register, start.address, start.tag);
        window.set(register + 1, size, Default::default());
    }

    fn load(&mut self, Two { to, from }: Two, ty: Type, window: Window<'_, P::Value>) -> Run<()> {
        if let Type::Scalar(ty) = ty {
            let (bits, tag) = self.machine.load_scalar(window.pointer(from), ty.size())?;
            window.set_scalar(to, ty, ty.wrap(bits), tag);
        } else {
            let index = self.new_block();
            self.machine.load_block(window.pointer(from), ty.size(), &mut self.blocks[index])?;
            window.set(to, index as u64, Default::default());
        }
        Ok(())
    }

    /// An operator with one operand.
    fn convert(&mut self, Two { to, from }: Two, expr: &Expr, window: Window<'_, P::Value>) -> Run<()> {
        let (source, target, monitor) = (expr.operands[0].scalar(), expr.scalar(), &mut self.machine.monitor);
        let (bits, tag) = window.scalar(from, source);
        let (bits, tag) = match expr.op {
            Op::Unary(op) => (arith::unary(op, source, bits), monitor.unop_t(op, tag)?),
            Op::Field { field, offset } => {
                let address = (bits as u64).wrapping_add(offset);
                (address.into(), monitor.field_t(field, address, tag)?)
            }
            _ => {
                let bits = arith::cast(source, target, bits);
                match (source, target) {
                    (Scalar::Pointer, Scalar::Int { .. }) => (bits, monitor.pi_cast_t(tag)?),
                    (Scalar::Int { .. }, Scalar::Pointer) => (bits, self.machine.pointer_from(bits as u64, tag)?),
                    _ => (bits, monitor.cast_t(bits as u64, target.size(), tag)?),
                }
            }
        };
        window.set_scalar(to, target, bits, tag);
        Ok(())
    }

    fn primitive(
        &mut self,
        expr: &'p Expr,
        to: Reg,
        arguments: Reg,
        registers: &mut RegisterFile<P::Value>,
        world: &mut dyn World,
    ) -> Run<()> {
        let Op::Primitive(primitive) = expr.op else { unreachable!("the note is the instruction's own") };
        let (client, window) = (self.client(), registers.window(self.base));
        let (number, pointer) = (|index| window.get(arguments + index), |index| window.pointer(arguments + index));
        match primitive {
            Primitive::Malloc => {
                let start = self.machine.malloc(client, self.note(self.next).function, number(0), number(1).0)?;
                window.set(to, start.address, start.tag);
            }
            Primitive::Free => self.machine.free(pointer(0), client.site)?,
            Primitive::Measure => {
                let (size, tag) = self.machine.measure(pointer(0))?;
                window.set(to, size, tag);
            }
            Primitive::Alloca(id) => {
                let ((size, tag), function) = (number(0), self.note(self.next).function);
                let object = self.machine.begin_on_top(function, id, &mut self.frame, size, Some(tag))?;
                self.allocas.push((self.callers.len(), object));
                window.set(to, object.start.address, object.start.tag);
            }
            Primitive::Copy => self.machine.copy(pointer(0), pointer(1), number(2), &mut self.scratch)?,
            Primitive::Fill => self.machine.fill(pointer(0), (number(1).0 as u8, number(1).1), number(2))?,
            Primitive::SetJump(_) => self.set_jump(to, arguments, window)?,
            Primitive::LongJump => {
                let (token, value) = (number(0), number(1));
                self.long_jump(token, value, registers)?;
            }
            Primitive::Exit => {
                let (status, tag) = number(0);
                let unreachable = self.unreachable(registers);
                return Err(self.machine.exit(status as u8, tag, client.site, &unreachable));
            }
            Primitive::Trap => return Err(Fault::Trap.into()),
            Primitive::Host(id) => {
                let operands = self.take_all(&expr.operands, arguments, window);
                let result = self.machine.call_host(world, id, &operands, expr.ty, client.site)?;
                self.put(result, expr.ty, to, window);
            }
        }
        Ok(())
    }

    /// The value in a register. A struct leaves its block.
    pub(super) fn take(&mut self, ty: Type, register: Reg, window: Window<'_, P::Value>) -> Value<P::Value> {
        match ty {
            Type::Void => Value::Scalar(0, window.tag(register)),
            Type::Scalar(ty) => {
                let (bits, tag) = window.scalar(register, ty);
                Value::Scalar(bits, tag)
            }
            Type::Aggregate(_) => {
                let index = window.bits(register) as usize;
                self.spare_blocks.push(index);
                Value::Aggregate(Rc::new(std::mem::take(&mut self.blocks[index])))
            }
        }
    }

    /// The values of `operands`, which lie from `register` on.
    pub(super) fn take_all(
        &mut self,
        operands: &[Expr],
        mut register: Reg,
        window: Window<'_, P::Value>,
    ) -> Vec<Value<P::Value>> {
        let take = |operand: &Expr| {
            register += width(operand.ty);
            self.take(operand.ty, register - width(operand.ty), window)
        };
        operands.iter().map(take).collect()
    }

    pub(super) fn put(&mut self, value: Value<P::Value>, ty: Type, register: Reg, window: Window<'_, P::Value>) {
        match (value, ty) {
            (Value::Scalar(bits, tag), Type::Scalar(ty)) => window.set_scalar(register, ty, bits, tag),
            (Value::Scalar(_, tag), _) => window.set(register, 0, tag),
            (Value::Aggregate(block), _) => {
                let index = self.new_block();
                self.blocks[index] = Rc::unwrap_or_clone(block);
                window.set(register, index as u64, Default::default());
            }
        }
    }

    fn new_block(&mut self) -> usize {
        let index = self.spare_blocks.pop().unwrap_or_else(|| {
            self.blocks.push(Block::default());
            self.blocks.len() - 1
        });
        self.blocks[index].clear();
        index
    }
}
