//! Uses of uninitialised values: `uninit`.
//!
//! A tag says which bits are unset. On a value its mask counts from the lowest bit. All the bytes that one store writes
//! get one tag, so in memory the mask is turned by the address: each byte finds its own bits at its address modulo 8.

mod tags;

use std::rc::Rc;

use tagc_interpreter::policy::{
    Allocation, BinaryOp, Branch, Call, Channel, ControlPoint, ControlPoints, Freed, Fresh, FunctionId, HostEvent,
    Local, Names, Policy, UnaryOp, Variable, Verdict,
};

use crate::together::Habits;
use crate::{Combinable, library};
use tags::{SET, Tags, bits_of, wholly};

#[derive(Clone)]
pub struct Uninit {
    tags: Rc<Tags>,
    /// By function: whether what it allocates is promised to be zeros.
    clears: Rc<[bool]>,
    main: Option<FunctionId>,
    operands: (u64, u64),
}

impl Uninit {
    pub fn new(names: Names<'_>) -> Self {
        Self {
            tags: Rc::new(Tags::new(names)),
            clears: names.functions().map(|id| library::is_one_of(names, id, &["calloc", "mmap"])).collect(),
            main: names.functions().find(|&id| names.function(id) == "main"),
            operands: (0, 0),
        }
    }

    #[inline(always)]
    fn require(&self, tag: u32, does: &str) -> Verdict<()> {
        if tag == SET { Ok(()) } else { Err(self.tags.refusal(tag, does)) }
    }

    /// How many bits the address of this access turns a mask by.
    #[inline(always)]
    fn turn(&self) -> u32 {
        (self.operands.0 % 8 * 8) as u32
    }

    /// BinopT, where some bit is unset.
    #[cold]
    #[inline(never)]
    fn combine(&self, op: BinaryOp, left: u32, right: u32) -> Verdict<u32> {
        let (a, b, (left_bits, right_bits)) = (self.tags.mask(left), self.tags.mask(right), self.operands);
        let culprit = if left == SET { right } else { left };
        let mask = match op {
            BinaryOp::Offset { .. } => return self.require(culprit, "forms an address").map(|()| SET),
            BinaryOp::Insert { shift, width } => {
                let written = b.rotate_left(shift.into()) & field(shift, width);
                return Ok(self.tags.with(if written == 0 { left } else { right }, a & !field(shift, width) | written));
            }
            // A bit that is set to 0 decides `&`, and one that is set to 1 decides `|`.
            BinaryOp::And => (a | b) & (a | left_bits) & (b | right_bits),
            BinaryOp::Or => (a | b) & (a | !left_bits) & (b | !right_bits),
            BinaryOp::Xor => a | b,
            BinaryOp::Shl if b == 0 && right_bits < 64 => a << right_bits,
            BinaryOp::Shr if b == 0 && right_bits < 64 => (a as i64 >> right_bits) as u64,
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul => carried(a | b),
            _ => return Ok(wholly(culprit)),
        };
        Ok(self.tags.with(culprit, mask))
    }

    #[inline(always)]
    fn changed(&self, tag: u32, change: impl FnOnce(u64) -> u64) -> u32 {
        #[cold]
        #[inline(never)]
        fn unset(tags: &Tags, tag: u32, change: impl FnOnce(u64) -> u64) -> u32 {
            tags.with(tag, change(tags.mask(tag)))
        }
        if tag == SET { SET } else { unset(&self.tags, tag, change) }
    }
}

/// The bits of a bit-field.
fn field(shift: u8, width: u8) -> u64 {
    1u64.checked_shl(width.into()).map_or(!0, |end| end - 1).rotate_left(shift.into())
}

/// A carry goes from each bit to all above it.
fn carried(mask: u64) -> u64 {
    mask | mask.wrapping_neg()
}

impl Policy for Uninit {
    type Value = u32;
    type Location = ();
    type Pc = ();

    fn name(&self) -> &str {
        "uninit"
    }

    fn idle(&self) -> ControlPoints {
        use ControlPoint::*;
        ControlPoints::of(&[
            ConstT, FunT, VarT, AccessT, AssignT, FieldT, PICastT, IPCastT, GlobalT, DeallocT, JoinT, ExprJoinT, ArgT,
            CallerRetT,
        ])
    }

    fn harmless(&self) -> ControlPoints {
        use ControlPoint::{CastT, CoalesceT, InitT, UnopT};
        self.idle().union(ControlPoints::of(&[InitT, UnopT, CastT, CoalesceT]))
    }

    #[inline(always)]
    fn operands(&mut self, first: u64, second: u64) {
        self.operands = (first, second);
    }

    #[inline(always)]
    fn init_t(&mut self, (): (), variable: Variable) -> Verdict<u32> {
        Ok(self.tags.variables[variable.function.index()][variable.index])
    }

    fn local_t(&mut self, (): (), local: Local, size: Option<u32>) -> Verdict<Fresh<u32, ()>> {
        self.require(size.unwrap_or(SET), "is the size of an array")?;
        Ok(Fresh { value: self.tags.locals[local.function.index()][local.index], ..Fresh::default() })
    }

    fn malloc_t(&mut self, (): (), allocation: Allocation, size: u32) -> Verdict<Fresh<u32, ()>> {
        self.require(size, "is the size of an allocation")?;
        let cleared = allocation.allocator.is_some_and(|id| self.clears[id.index()]);
        Ok(Fresh { value: if cleared { SET } else { self.tags.allocated(allocation.site) }, ..Fresh::default() })
    }

    fn free_t(&mut self, (): (), pointer: u32, _: Freed<u32>) -> Verdict<()> {
        self.require(pointer, "is freed")
    }

    #[inline(always)]
    fn unop_t(&mut self, (): (), op: UnaryOp, value: u32) -> Verdict<u32> {
        Ok(match op {
            UnaryOp::Complement => value,
            UnaryOp::Extract { shift, width } => {
                self.changed(value, |mask| (mask & field(shift, width)).rotate_right(shift.into()))
            }
            _ => wholly(value),
        })
    }

    #[inline(always)]
    fn binop_t(&mut self, (): (), op: BinaryOp, left: u32, right: u32) -> Verdict<u32> {
        if left | right == SET { Ok(SET) } else { self.combine(op, left, right) }
    }

    /// A cast to a smaller type cuts bits off. One to a larger type adds bits that count as set.
    #[inline(always)]
    fn cast_t(&mut self, (): (), value: u32) -> Verdict<u32> {
        Ok(self.changed(value, |mask| mask & bits_of(self.operands.1)))
    }

    fn coalesce_t(&mut self, (): (), values: &[u32]) -> Verdict<u32> {
        let (mut culprit, mut mask) = (SET, 0);
        for (byte, &tag) in (0..).zip(values) {
            let own = self.tags.mask(tag) & 0xff_u64.rotate_left(self.turn() + 8 * byte);
            (culprit, mask) = (if mask == 0 { tag } else { culprit }, mask | own);
        }
        Ok(self.tags.with(culprit, mask))
    }

    #[inline(always)]
    fn load_t(&mut self, (): (), pointer: u32, value: u32, _: &[()]) -> Verdict<u32> {
        self.require(pointer, "is the address of a read")?;
        Ok(self.changed(value, |mask| mask.rotate_right(self.turn()) & bits_of(self.operands.1)))
    }

    #[inline(always)]
    fn store_t(&mut self, (): (), pointer: u32, _: &[u32], new: u32, _: &mut [()]) -> Verdict<u32> {
        self.require(pointer, "is the address of a write")?;
        Ok(self.changed(new, |mask| match bits_of(self.operands.1) {
            stored if mask & stored == stored => !0,
            stored => (mask & stored).rotate_left(self.turn()),
        }))
    }

    #[inline(always)]
    fn split_t(&mut self, (): (), _: Branch, value: u32) -> Verdict<()> {
        self.require(value, "decides a branch")
    }

    #[inline(always)]
    fn expr_split_t(&mut self, (): (), branch: Branch, value: u32) -> Verdict<()> {
        self.split_t((), branch, value)
    }

    #[inline(always)]
    fn call_t(&mut self, (): (), _: Call, pointer: u32) -> Verdict<()> {
        self.require(pointer, "is called as a function")
    }

    /// HostT would see the status too, but by then `main` has no line to show.
    #[inline(always)]
    fn callee_ret_t(&mut self, (): (), function: FunctionId, value: u32) -> Verdict<u32> {
        if Some(function) == self.main && self.tags.mask(value) & 0xff != 0 {
            self.require(value, "leaves the program as its exit status")?;
        }
        Ok(value)
    }

    fn long_jump_t(&mut self, (): (), (): (), _: Branch, token: u32, value: u32) -> Verdict<((), u32)> {
        self.require(token, "is the target of a `longjmp`").map(|()| ((), value))
    }

    fn host_t(&mut self, (): (), event: &HostEvent<'_>, inputs: &[Vec<u32>]) -> Verdict<u32> {
        // The mask of a byte in a buffer may still have the bits of a bit-field in the next byte, set since then.
        let has_whole_byte = |tag| self.tags.mask(tag).to_le_bytes().contains(&0xff);
        let unset = inputs
            .iter()
            .flat_map(|tags| tags.iter().enumerate())
            .find(|&(index, &tag)| if index == 0 { tag != SET } else { has_whole_byte(tag) });
        let Some((_, &tag)) = unset else { return Ok(SET) };
        let does = match event.channel {
            Channel::None => return Ok(wholly(tag)),
            Channel::Stdout => "leaves the program on standard output",
            Channel::Stderr => "leaves the program on standard error",
            Channel::Files => "leaves the program for a file",
            _ if event.name == "exit" => "leaves the program as its exit status",
            _ => "leaves the program",
        };
        Err(self.tags.refusal(tag, does))
    }

    fn show_value(&self, tag: u32) -> String {
        self.tags.show(tag)
    }

    fn show_location(&self, (): ()) -> String {
        "-".to_owned()
    }

    fn show_pc(&self, (): ()) -> String {
        "-".to_owned()
    }
}

impl Combinable for Uninit {
    fn quiet(&self) -> ControlPoints {
        ControlPoints::all_but(&[ControlPoint::InitT, ControlPoint::LocalT, ControlPoint::MallocT])
    }

    fn habits(&self) -> Habits {
        Habits { operands: true, ..Habits::default() }
    }
}
