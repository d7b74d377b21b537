//! The inner loop: the instructions that programs spend their time in.
//!
//! Everything here is inlined into one function, so that the cursor lives in the processor's registers.
//! A development build does without the larger part of that, to compile sooner.

use tagc_grammar::arith;
use tagc_grammar::core::{FunctionId, Label, Program};
use tagc_grammar::scalar::{BinaryOp, Scalar, UnaryOp};

use super::bytecode::{At, Indexed, Instr, Reg, Relation, Split, Test, Three, Two, Wrap};
use super::registers::{Cells, Window};
use super::{Caller, Engine};
use crate::machine::{Fault, Limit, Pointer, Run, poll};
use crate::policy::{Branch, Call, Policy, Variable};

struct Cursor<'e, 'c, 'p, P: Policy> {
    engine: &'e mut Engine<'c, 'p, P>,
    /// The instructions after the one that is running.
    rest: std::slice::Iter<'c, Instr>,
    cells: Cells<'e, P::Value>,
    window: Window<'e, P::Value>,
}

/// The right operand of an instruction: a register or a constant.
trait Operand: Copy {
    fn get<P: Policy>(self, cursor: &mut Cursor<'_, '_, '_, P>) -> (u64, P::Value);
}

impl Operand for Reg {
    #[inline(always)]
    fn get<P: Policy>(self, cursor: &mut Cursor<'_, '_, '_, P>) -> (u64, P::Value) {
        cursor.window.get(self)
    }
}

impl Operand for i32 {
    #[inline(always)]
    fn get<P: Policy>(self, cursor: &mut Cursor<'_, '_, '_, P>) -> (u64, P::Value) {
        (self as u64, cursor.engine.machine.monitor.const_t())
    }
}

/// Where a load or store goes, and the register of its value.
trait Address: Copy {
    fn resolve<P: Policy>(self, cursor: &mut Cursor<'_, '_, '_, P>) -> Run<(Pointer<P::Value>, Reg)>;
}

impl Address for At {
    #[inline(always)]
    fn resolve<P: Policy>(self, cursor: &mut Cursor<'_, '_, '_, P>) -> Run<(Pointer<P::Value>, Reg)> {
        let (mut pointer, monitor) = (cursor.window.pointer(self.base), &mut cursor.engine.machine.monitor);
        if self.scale != 0 {
            let (op, index) = (BinaryOp::Offset { scale: self.scale.into() }, (self.index as u64, monitor.const_t()));
            pointer.tag = monitor.binop_on(op, (pointer.address, pointer.tag), index)?;
        }
        Ok((pointer.plus(self.offset as u64), self.value))
    }
}

impl Address for Indexed {
    #[inline(always)]
    fn resolve<P: Policy>(self, cursor: &mut Cursor<'_, '_, '_, P>) -> Run<(Pointer<P::Value>, Reg)> {
        let (base, index) = (cursor.window.pointer(self.base), cursor.window.get(self.index));
        let op = BinaryOp::Offset { scale: self.scale.into() };
        let tag = cursor.engine.machine.monitor.binop_on(op, (base.address, base.tag), index)?;
        let distance = index.0.wrapping_mul(self.scale as u64).wrapping_add(self.offset as u64);
        Ok((Pointer { tag, ..base }.plus(distance), self.value))
    }
}

/// The compiler groups code by the type that a method belongs to. As a method of the policy, each copy of the loop is
/// compiled apart from the others, and so on any free core.
pub(super) trait Hot: Policy + Sized {
    /// Runs until it has fetched an instruction that it leaves to [`Engine::run_cold`].
    fn run_hot(engine: &mut Engine<'_, '_, Self>, cells: Cells<'_, Self::Value>) -> Run<()>;
}

impl<P: Policy> Hot for P {
    #[inline(never)]
    fn run_hot(engine: &mut Engine<'_, '_, P>, cells: Cells<'_, P::Value>) -> Run<()> {
        let window = cells.window(engine.base).expect("a call makes room for the callee's registers");
        let mut cursor = Cursor { rest: engine.code.instrs[engine.next as usize..].iter(), engine, cells, window };
        let result = cursor.run();
        cursor.engine.next = cursor.next();
        result
    }
}

#[inline(always)]
fn int(bits: u64) -> u64 {
    bits as i32 as u64
}

#[inline(always)]
fn unsigned(bits: u64) -> u64 {
    bits as u32 as u64
}

#[inline(always)]
fn single(bits: u64) -> f32 {
    f32::from_bits(bits as u32)
}

#[inline(always)]
fn double(bits: u64) -> f64 {
    f64::from_bits(bits)
}

impl<P: Policy> Cursor<'_, '_, '_, P> {
    #[inline(always)]
    #[rustfmt::skip]
    fn run(&mut self) -> Run<()> {
        use BinaryOp::{Add, And, Div, Mul, Or, Rem, Shl, Shr, Sub, Xor};
        loop {
            let Some(instr) = self.rest.next() else { unreachable!("every function ends in a return") };
            match *instr {
                Instr::Const { to, bits } => self.window.set(to, bits, self.engine.machine.monitor.const_t()),
                Instr::Zero { to, count } => (to..to + count).for_each(|to| self.window.set(to, 0, Default::default())),
                Instr::Move(Two { to, from }) => self.window.set(to, self.window.bits(from), self.window.tag(from)),
                Instr::Access(two) => self.access(two)?,
                Instr::Assign(two) => self.assign(two)?,
                Instr::Declare(to) => self.declare(to)?,
                Instr::Object(Two { to, from }) => self.address_of(to, self.window.pointer(from))?,
                Instr::Global { to, id } => self.address_of(to, self.engine.machine.global(id))?,
                Instr::Function { to, id } => self.window.set(to, Program::function_address(id), self.engine.machine.monitor.fun_t(id)?),
                Instr::Field { to, from, offset, id } => {
                    let (address, tag) = self.window.get(from);
                    let address = address.wrapping_add(offset as u64);
                    self.window.set(to, address, self.engine.machine.monitor.field_t(id, address, tag)?);
                }

                Instr::AddI(r) => self.binary(r, Add, |a, b| int(a.wrapping_add(b)))?,
                Instr::AddIK(r) => self.binary(r, Add, |a, b| int(a.wrapping_add(b)))?,
                Instr::AddU(r) => self.binary(r, Add, |a, b| unsigned(a.wrapping_add(b)))?,
                Instr::AddUK(r) => self.binary(r, Add, |a, b| unsigned(a.wrapping_add(b)))?,
                Instr::AddL(r) => self.binary(r, Add, u64::wrapping_add)?,
                Instr::AddLK(r) => self.binary(r, Add, u64::wrapping_add)?,
                Instr::SubI(r) => self.binary(r, Sub, |a, b| int(a.wrapping_sub(b)))?,
                Instr::SubIK(r) => self.binary(r, Sub, |a, b| int(a.wrapping_sub(b)))?,
                Instr::SubU(r) => self.binary(r, Sub, |a, b| unsigned(a.wrapping_sub(b)))?,
                Instr::SubUK(r) => self.binary(r, Sub, |a, b| unsigned(a.wrapping_sub(b)))?,
                Instr::SubL(r) => self.binary(r, Sub, u64::wrapping_sub)?,
                Instr::SubLK(r) => self.binary(r, Sub, u64::wrapping_sub)?,
                Instr::MulI(r) => self.binary(r, Mul, |a, b| int(a.wrapping_mul(b)))?,
                Instr::MulIK(r) => self.binary(r, Mul, |a, b| int(a.wrapping_mul(b)))?,
                Instr::MulU(r) => self.binary(r, Mul, |a, b| unsigned(a.wrapping_mul(b)))?,
                Instr::MulUK(r) => self.binary(r, Mul, |a, b| unsigned(a.wrapping_mul(b)))?,
                Instr::MulL(r) => self.binary(r, Mul, u64::wrapping_mul)?,
                Instr::MulLK(r) => self.binary(r, Mul, u64::wrapping_mul)?,
                Instr::DivS(r, wrap) => self.divide(r, Div, |a, b| wrap.apply((a as i64).wrapping_div(b as i64) as u64))?,
                Instr::DivN(r) => self.divide(r, Div, |a, b| a / b)?,
                Instr::RemS(r) => self.divide(r, Rem, |a, b| (a as i64).wrapping_rem(b as i64) as u64)?,
                Instr::RemN(r) => self.divide(r, Rem, |a, b| a % b)?,
                Instr::And(r) => self.binary(r, And, |a, b| a & b)?,
                Instr::AndK(r) => self.binary(r, And, |a, b| a & b)?,
                Instr::Or(r) => self.binary(r, Or, |a, b| a | b)?,
                Instr::OrK(r) => self.binary(r, Or, |a, b| a | b)?,
                Instr::Xor(r) => self.binary(r, Xor, |a, b| a ^ b)?,
                Instr::XorK(r) => self.binary(r, Xor, |a, b| a ^ b)?,
                Instr::ShlI(r) => self.binary(r, Shl, |a, b| int(a << (b & 31)))?,
                Instr::ShlIK(r) => self.binary(r, Shl, |a, b| int(a << (b & 31)))?,
                Instr::ShlU(r) => self.binary(r, Shl, |a, b| unsigned(a << (b & 31)))?,
                Instr::ShlUK(r) => self.binary(r, Shl, |a, b| unsigned(a << (b & 31)))?,
                Instr::ShlL(r) => self.binary(r, Shl, |a, b| a << (b & 63))?,
                Instr::ShlLK(r) => self.binary(r, Shl, |a, b| a << (b & 63))?,
                Instr::ShrS(r, mask) => self.binary(r, Shr, |a, b| (a as i64 >> (b as u8 & mask & 63)) as u64)?,
                Instr::ShrSK(r) => self.binary(r, Shr, |a, b| (a as i64 >> (b & 63)) as u64)?,
                Instr::ShrN(r, mask) => self.binary(r, Shr, |a, b| a >> (b as u8 & mask & 63))?,
                Instr::ShrNK(r) => self.binary(r, Shr, |a, b| a >> (b & 63))?,
                Instr::CompareS(r, is) => self.compare(r, is, |bits| bits as i64)?,
                Instr::CompareSK(r, is) => self.compare(r, is, |bits| bits as i64)?,
                Instr::CompareN(r, is) => self.compare(r, is, |bits| bits)?,
                Instr::CompareNK(r, is) => self.compare(r, is, |bits| bits)?,
                Instr::CompareD(r, is) => self.compare(r, is, double)?,
                Instr::CompareF(r, is) => self.compare(r, is, single)?,
                Instr::AddD(r) => self.binary(r, Add, |a, b| (double(a) + double(b)).to_bits())?,
                Instr::SubD(r) => self.binary(r, Sub, |a, b| (double(a) - double(b)).to_bits())?,
                Instr::MulD(r) => self.binary(r, Mul, |a, b| (double(a) * double(b)).to_bits())?,
                Instr::DivD(r) => self.binary(r, Div, |a, b| (double(a) / double(b)).to_bits())?,
                Instr::AddF(r) => self.binary(r, Add, |a, b| (single(a) + single(b)).to_bits().into())?,
                Instr::SubF(r) => self.binary(r, Sub, |a, b| (single(a) - single(b)).to_bits().into())?,
                Instr::MulF(r) => self.binary(r, Mul, |a, b| (single(a) * single(b)).to_bits().into())?,
                Instr::DivF(r) => self.binary(r, Div, |a, b| (single(a) / single(b)).to_bits().into())?,
                Instr::Offset(r, scale) => self.offset(r, scale)?,
                Instr::OffsetK(r, scale) => self.offset(r, scale)?,
                Instr::Advance(r, scale) => {
                    self.window.set(r.to, self.window.bits(r.left), self.window.tag(r.left));
                    self.offset(Three { to: r.left, ..r }, scale)?;
                }
                Instr::Difference(r, scale) => self.binary(r, BinaryOp::Difference { scale: scale.into() }, |a, b| {
                    let bytes = a.wrapping_sub(b) as i64;
                    (if scale > 1 { bytes / i64::from(scale) } else { bytes }) as u64
                })?,
                Instr::Negate(r, wrap) => self.unary(r, UnaryOp::Negate, |a| wrap.apply(a.wrapping_neg()))?,
                Instr::NegateD(r) => self.unary(r, UnaryOp::Negate, |a| a ^ 1 << 63)?,
                Instr::Complement(r, wrap) => self.unary(r, UnaryOp::Complement, |a| wrap.apply(!a))?,
                Instr::Not(r) => self.unary(r, UnaryOp::Not, |a| (a == 0).into())?,
                Instr::Extract { two, shift, width, signed } => {
                    self.unary(two, UnaryOp::Extract { shift, width }, |a| Wrap { spare: 64 - width, signed }.apply(a >> shift))?;
                }
                Instr::Insert { three, shift, width, wrap } => {
                    let mask = u64::MAX >> (64 - width) << shift;
                    self.binary(three, BinaryOp::Insert { shift, width }, |a, b| wrap.apply(a & !mask | b << shift & mask))?;
                }

                Instr::CastI(r) => self.cast(r, 4, int)?,
                Instr::CastU(r) => self.cast(r, 4, unsigned)?,
                Instr::CastByte(r) => self.cast(r, 1, |a| a & 0xff)?,
                Instr::Cast(r, wrap) => self.cast(r, 8 - wrap.spare / 8, |a| wrap.apply(a))?,
                Instr::CastSToD(r) => self.cast(r, 8, |a| (a as i64 as f64).to_bits())?,
                Instr::CastDToS(r, wrap) => self.cast(r, 8 - wrap.spare / 8, |a| truncate(a, wrap))?,
                Instr::CastFToD(r) => self.cast(r, 8, |a| f64::from(single(a)).to_bits())?,
                Instr::CastDToF(r) => self.cast(r, 4, |a| (double(a) as f32).to_bits().into())?,
                Instr::PointerToInteger(Two { to, from }, wrap) => {
                    let (address, tag) = self.window.get(from);
                    self.window.set(to, wrap.apply(address), self.engine.machine.monitor.pi_cast_t(tag)?);
                }

                Instr::LoadI8(at) => self.load::<1>(at, |a| a as i8 as u64)?,
                Instr::IndexI8(at) => self.load::<1>(at, |a| a as i8 as u64)?,
                Instr::LoadU8(at) => self.load::<1>(at, |a| a)?,
                Instr::IndexU8(at) => self.load::<1>(at, |a| a)?,
                Instr::LoadI16(at) => self.load::<2>(at, |a| a as i16 as u64)?,
                Instr::IndexI16(at) => self.load::<2>(at, |a| a as i16 as u64)?,
                Instr::LoadU16(at) => self.load::<2>(at, |a| a)?,
                Instr::IndexU16(at) => self.load::<2>(at, |a| a)?,
                Instr::LoadI32(at) => self.load::<4>(at, int)?,
                Instr::IndexI32(at) => self.load::<4>(at, int)?,
                Instr::LoadU32(at) => self.load::<4>(at, |a| a)?,
                Instr::IndexU32(at) => self.load::<4>(at, |a| a)?,
                Instr::Load64(at) => self.load::<8>(at, |a| a)?,
                Instr::Index64(at) => self.load::<8>(at, |a| a)?,
                Instr::Store8(at) => self.store::<1>(at)?,
                Instr::Put8(at) => self.store::<1>(at)?,
                Instr::Store16(at) => self.store::<2>(at)?,
                Instr::Put16(at) => self.store::<2>(at)?,
                Instr::Store32(at) => self.store::<4>(at)?,
                Instr::Put32(at) => self.store::<4>(at)?,
                Instr::Store64(at) => self.store::<8>(at)?,
                Instr::Put64(at) => self.store::<8>(at)?,

                Instr::Jump(target) => self.jump_if(true, target)?,
                Instr::IfZero { value, split, target } => self.branch(self.window.bits(value) == 0, self.window.tag(value), split, target)?,
                Instr::IfNonZero { value, split, target } => self.branch(self.window.bits(value) != 0, self.window.tag(value), split, target)?,
                Instr::IfNoBits { value, mask, target } => self.jump_if(self.window.bits(value) & mask as u64 == 0, target)?,
                Instr::IfAnyBits { value, mask, target } => self.jump_if(self.window.bits(value) & mask as u64 != 0, target)?,
                Instr::IfEq(t) => self.test(t, |a, b| a == b)?,
                Instr::IfEqK(t) => self.test(t, |a, b| a == b)?,
                Instr::IfNe(t) => self.test(t, |a, b| a != b)?,
                Instr::IfNeK(t) => self.test(t, |a, b| a != b)?,
                Instr::IfLtS(t) => self.test(t, |a, b| (a as i64) < b as i64)?,
                Instr::IfLtSK(t) => self.test(t, |a, b| (a as i64) < b as i64)?,
                Instr::IfLeS(t) => self.test(t, |a, b| a as i64 <= b as i64)?,
                Instr::IfLeSK(t) => self.test(t, |a, b| a as i64 <= b as i64)?,
                Instr::IfGtS(t) => self.test(t, |a, b| a as i64 > b as i64)?,
                Instr::IfGtSK(t) => self.test(t, |a, b| a as i64 > b as i64)?,
                Instr::IfGeS(t) => self.test(t, |a, b| a as i64 >= b as i64)?,
                Instr::IfGeSK(t) => self.test(t, |a, b| a as i64 >= b as i64)?,
                Instr::IfLtN(t) => self.test(t, |a, b| a < b)?,
                Instr::IfLtNK(t) => self.test(t, |a, b| a < b)?,
                Instr::IfLeN(t) => self.test(t, |a, b| a <= b)?,
                Instr::IfLeNK(t) => self.test(t, |a, b| a <= b)?,
                Instr::IfGtN(t) => self.test(t, |a, b| a > b)?,
                Instr::IfGtNK(t) => self.test(t, |a, b| a > b)?,
                Instr::IfGeN(t) => self.test(t, |a, b| a >= b)?,
                Instr::IfGeNK(t) => self.test(t, |a, b| a >= b)?,
                Instr::IfD(t) => self.test(t, |a, b| t.relation.holds(double(a), double(b)))?,
                Instr::UnlessD(t) => self.test(t, |a, b| !t.relation.holds(double(a), double(b)))?,
                Instr::Table { value, low, start, length } => {
                    let (bits, tag) = self.window.get(value);
                    self.engine.split(self.next(), Split::Statement, tag)?;
                    let index = bits.wrapping_sub(low as u64);
                    if index < length.into() {
                        self.jump_if(true, self.engine.code.tables[start as usize + index as usize])?;
                    }
                }
                Instr::Join(label) => self.engine.machine.monitor.join_t(label)?,
                Instr::ChooseJoin(value, label) => self.window.set_tag(value, self.engine.machine.monitor.expr_join_t(label, self.window.tag(value))?),
                Instr::Check if self.engine.machine.monitor.forgiven.is_empty() => self.engine.set_mark(self.next()),
                Instr::Tick => {
                    self.engine.steps_left = self.engine.steps_left.checked_sub(1).ok_or(Limit::Steps(self.engine.step_limit))?;
                }

                Instr::Call { to, arguments, callee } => {
                    if !self.call(to, arguments, callee, Default::default())? { return Ok(()) }
                }
                Instr::CallPointer { to, arguments, pointer, signature } => {
                    let (address, tag) = self.window.get(pointer);
                    let fits = |id: &FunctionId| self.engine.code.routines[id.index()].signature == signature;
                    let Some(callee) = self.engine.machine.program.function_at(address).filter(fits) else { return Ok(()) };
                    if !self.call(to, arguments, callee, tag)? { return Ok(()) }
                }
                Instr::Return(value, has_remains) => {
                    if !self.leave(value, has_remains)? { return Ok(()) }
                }
                Instr::Begin(id) => self.engine.begin(self.next(), id, self.window)?,
                Instr::End(id) => self.engine.end(self.next(), id, self.window)?,

                Instr::AnyUnary(_) | Instr::AnyBinary(_) | Instr::AnyCast(_) | Instr::AnyField(_) | Instr::AnyLoad(_)
                | Instr::AnyStore { .. } | Instr::CopyAggregate { .. } | Instr::Discard(_) | Instr::WideTruth(_)
                | Instr::Search { .. } | Instr::Primitive { .. } | Instr::Allocate(..) | Instr::Check => return Ok(()),
            }
        }
    }

    #[inline(always)]
    fn next(&self) -> u32 {
        (self.engine.code.instrs.len() - self.rest.len()) as u32
    }

    #[inline(always)]
    fn jump(&mut self, target: u32) {
        self.rest = self.engine.code.instrs[target as usize..].iter();
    }

    #[inline(always)]
    fn jump_if(&mut self, taken: bool, target: u32) -> Run<()> {
        if taken {
            poll()?;
            self.jump(target);
        }
        Ok(())
    }

    #[inline(always)]
    fn access(&mut self, Two { to, from }: Two) -> Run<()> {
        let ((bits, tag), variable) = (self.window.get(from), self.engine.variable(self.next()));
        self.window.set(to, bits, self.engine.machine.monitor.access_t(variable, tag)?);
        Ok(())
    }

    #[inline(always)]
    fn assign(&mut self, Two { to, from }: Two) -> Run<()> {
        let ((bits, new), variable) = (self.window.get(from), self.engine.variable(self.next()));
        self.window.set(to, bits, self.engine.machine.monitor.assign_t(variable, self.window.tag(to), new)?);
        Ok(())
    }

    #[inline(always)]
    fn declare(&mut self, to: Reg) -> Run<()> {
        let variable = self.engine.variable(self.next());
        self.window.set(to, 0, self.engine.machine.monitor.init_t(variable)?);
        Ok(())
    }

    #[inline(always)]
    fn address_of(&mut self, to: Reg, start: Pointer<P::Value>) -> Run<()> {
        self.window.set(to, start.address, self.engine.machine.monitor.var_t(start.tag)?);
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unary(&mut self, Two { to, from }: Two, op: UnaryOp, compute: impl FnOnce(u64) -> u64) -> Run<()> {
        let (bits, tag) = self.window.get(from);
        self.window.set(to, compute(bits), self.engine.machine.monitor.unop_t(op, tag)?);
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn cast(&mut self, Two { to, from }: Two, size: u8, compute: impl FnOnce(u64) -> u64) -> Run<()> {
        let (bits, tag) = self.window.get(from);
        let bits = compute(bits);
        self.window.set(to, bits, self.engine.machine.monitor.cast_t(bits, size.into(), tag)?);
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn binary(&mut self, three: Three<impl Operand>, op: BinaryOp, compute: impl FnOnce(u64, u64) -> u64) -> Run<()> {
        let (left, right) = (self.window.get(three.left), three.right.get(self));
        self.window.set(three.to, compute(left.0, right.0), self.engine.machine.monitor.binop_on(op, left, right)?);
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn divide(&mut self, three: Three, op: BinaryOp, compute: impl FnOnce(u64, u64) -> u64) -> Run<()> {
        let ((left, left_tag), (right, right_tag)) = (self.window.get(three.left), self.window.get(three.right));
        let tag = self.engine.machine.monitor.binop_t(op, left_tag, right_tag)?;
        if right == 0 {
            return Err(Fault::DivisionByZero.into());
        }
        self.window.set(three.to, compute(left, right), tag);
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn offset(&mut self, three: Three<impl Operand>, scale: i32) -> Run<()> {
        self.binary(three, BinaryOp::Offset { scale: scale.into() }, |a, b| {
            a.wrapping_add(b.wrapping_mul(scale as u64))
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn compare<T: PartialOrd>(&mut self, three: Three<impl Operand>, is: Relation, view: impl Fn(u64) -> T) -> Run<()> {
        self.binary(three, is.op(), |a, b| is.holds(view(a), view(b)).into())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn test(&mut self, test: Test<impl Operand>, taken: impl FnOnce(u64, u64) -> bool) -> Run<()> {
        let ((left, left_tag), (right, right_tag)) = (self.window.get(test.left), test.right.get(self));
        let tag = self.engine.machine.monitor.binop_t(test.relation.op(), left_tag, right_tag)?;
        self.branch(taken(left, right), tag, test.split, test.target)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn branch(&mut self, taken: bool, tag: P::Value, split: Split, target: u32) -> Run<()> {
        self.engine.split(self.next(), split, tag)?;
        self.jump_if(taken, target)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn load<const N: usize>(&mut self, address: impl Address, extend: impl FnOnce(u64) -> u64) -> Run<()> {
        let (from, to) = address.resolve(self)?;
        let (bits, tag) =
            if Engine::<P>::INLINES { self.engine.load_here::<N>(from) } else { self.engine.load_apart::<N>(from) }?;
        self.window.set(to, extend(bits), tag);
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn store<const N: usize>(&mut self, address: impl Address) -> Run<()> {
        let (to, value) = address.resolve(self)?;
        let (bits, tag) = self.window.get(value);
        if Engine::<P>::INLINES {
            self.engine.store_here::<N>(to, bits, tag)
        } else {
            self.engine.store_apart::<N>(to, bits, tag)
        }
    }

    /// A call whose arguments already lie as the callee wants them. `false` if the registers must grow first.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn call(&mut self, result: Reg, arguments: Reg, callee: FunctionId, pointer: P::Value) -> Run<bool> {
        let (next, engine) = (self.next(), &mut *self.engine);
        let base = engine.base + u32::from(arguments);
        let Some(window) = self.cells.window(base) else { return Ok(false) };
        let (routine, pc) = (&engine.code.routines[callee.index()], engine.machine.monitor.pc);
        let call = Call { caller: engine.note(next).function, callee: Some(callee), site: engine.site(next) };
        engine.machine.monitor.call_t(call, pointer)?;
        let frame = engine.frame.enter(routine.function, engine.machine.stack_end)?;
        if engine.asks_arguments {
            engine.pass_in_registers(next, callee, window)?;
        }
        engine.callers.push(Caller {
            next,
            base: engine.base,
            client: engine.client,
            result,
            plain: true,
            frame: engine.frame,
            pc,
        });
        (engine.client, engine.base, engine.frame, self.window) = (engine.users(next), base, frame, window);
        self.jump(routine.entry);
        Ok(true)
    }

    /// `false` if the result needs converting.
    #[inline(always)]
    fn leave(&mut self, value: Reg, has_remains: bool) -> Run<bool> {
        let (next, engine) = (self.next(), &mut *self.engine);
        let Some(caller) = engine.callers.last().copied().filter(|caller| caller.plain) else { return Ok(false) };
        let ((bits, tag), callee) = (self.window.get(value), engine.note(next).function);
        let tag = engine.machine.monitor.callee_ret_t(callee, tag)?;
        if has_remains {
            engine.end_activation(next, engine.site(next), self.window)?;
        }
        engine.callers.pop();
        (engine.base, engine.client, engine.frame) = (caller.base, caller.client, caller.frame);
        self.window = self.cells.window(caller.base).expect("the caller has run there");
        self.jump(caller.next);
        let engine = &mut *self.engine;
        let call =
            Call { caller: engine.note(caller.next).function, callee: Some(callee), site: engine.site(caller.next) };
        let monitor = &mut engine.machine.monitor;
        self.window.set(caller.result, bits, monitor.caller_ret_t(caller.pc, monitor.pc, call, tag)?);
        Ok(true)
    }
}

/// `double` to `int` or `long`.
#[inline(always)]
fn truncate(bits: u64, wrap: Wrap) -> u64 {
    #[cold]
    fn exactly(bits: u64, wrap: Wrap) -> u64 {
        arith::cast(Scalar::F64, if wrap.spare == 0 { Scalar::I64 } else { Scalar::I32 }, bits.into()) as u64
    }
    let bound = if wrap.spare == 0 { 9e18 } else { 2e9 };
    if double(bits).abs() < bound { double(bits) as i64 as u64 } else { exactly(bits, wrap) }
}

impl<P: Policy> Engine<'_, '_, P> {
    #[inline(always)]
    pub(super) fn split(&mut self, next: u32, split: Split, tag: P::Value) -> Run<()> {
        let join = self.note(next).detail.map(|label| Label::new(label as usize));
        let branch = Branch { join, site: self.site(next) };
        match split {
            Split::Statement => self.machine.monitor.split_t(branch, tag),
            Split::Expression => self.machine.monitor.expr_split_t(branch, tag),
        }
    }

    #[inline(always)]
    fn variable(&self, next: u32) -> Variable {
        let note = self.note(next);
        Variable { function: note.function, index: note.detail.unwrap_or(0) as usize }
    }
}
