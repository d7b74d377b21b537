//! The fast engine's instructions.

use tagc_grammar::core::{Expr, FieldId, Function, FunctionId, GlobalId, Label, ObjectId, Type};
use tagc_grammar::scalar::{BinaryOp, Bits, Scalar};
use tagc_grammar::span::Span;

/// A register of the running activation: first its variables, then two for each object (its address, 0 unless it
/// is alive, and its size), then scratch registers.
pub(super) type Reg = u16;

pub(super) struct Bytecode<'p> {
    pub instrs: Vec<Instr>,
    /// One for each instruction.
    pub notes: Vec<Note<'p>>,
    /// By function.
    pub routines: Vec<Routine<'p>>,
    /// The user's functions lie before this instruction, and the library's from it on.
    pub library_start: u32,
    /// The targets of all [`Instr::Table`]s.
    pub tables: Vec<u32>,
    /// The ranges of each [`Instr::Search`], sorted, with their targets.
    pub searches: Vec<Vec<(Bits, Bits, u32)>>,
}

/// What only reports, some policies and the rare instructions need to know of an instruction.
#[derive(Clone, Copy, Default)]
pub(super) struct Note<'p> {
    pub span: Span,
    pub function: FunctionId,
    /// For a branch, its join label; for a read or write of a private variable, the variable's number.
    pub detail: Option<u32>,
    pub expr: Option<&'p Expr>,
}

pub(super) struct Routine<'p> {
    pub function: &'p Function,
    pub entry: u32,
    /// Equal to a call's if arguments and result can pass in registers as they are.
    pub signature: u32,
    pub first_object: Reg,
}

impl Routine<'_> {
    #[inline]
    pub fn object(&self, index: usize) -> Reg {
        self.first_object + 2 * index as Reg
    }

    pub fn first_scratch(&self) -> Reg {
        self.object(self.function.objects.len())
    }
}

/// How many registers a value takes.
pub(super) fn width(ty: Type) -> Reg {
    if matches!(ty, Type::Scalar(scalar) if scalar.size() > 8) { 2 } else { 1 }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Two {
    pub to: Reg,
    pub from: Reg,
}

/// `R` is a register, or an `i32` for a constant.
#[derive(Clone, Copy, Debug)]
pub(super) struct Three<R = Reg> {
    pub to: Reg,
    pub left: Reg,
    pub right: R,
}

/// An access at `base + offset`. Unless `scale` is 0, the constant `index` with that scale is part of the offset.
#[derive(Clone, Copy, Debug)]
pub(super) struct At {
    pub value: Reg,
    pub base: Reg,
    pub offset: i32,
    pub scale: i16,
    pub index: i16,
}

/// An access at `base + index * scale + offset`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Indexed {
    pub value: Reg,
    pub base: Reg,
    pub index: Reg,
    pub scale: i16,
    pub offset: i32,
}

/// A comparison and a branch on it. The opcode says when to jump; `relation` is what the program wrote.
#[derive(Clone, Copy, Debug)]
pub(super) struct Test<R = Reg> {
    pub left: Reg,
    pub right: R,
    pub relation: Relation,
    pub split: Split,
    pub target: u32,
}

/// The control point of a branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Split {
    Statement,
    Expression,
}

/// A comparison, as the set of orders for which it holds: 1 for less, 2 for equal, 4 for greater, 8 for unordered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    Lt = 1,
    Eq = 2,
    Le = 3,
    Gt = 4,
    Ge = 6,
    Ne = 13,
}

impl Relation {
    pub fn of(op: BinaryOp) -> Option<Self> {
        [Self::Lt, Self::Eq, Self::Le, Self::Gt, Self::Ge, Self::Ne].into_iter().find(|relation| relation.op() == op)
    }

    #[inline(always)]
    pub fn op(self) -> BinaryOp {
        match self {
            Self::Lt => BinaryOp::Lt,
            Self::Eq => BinaryOp::Eq,
            Self::Le => BinaryOp::Le,
            Self::Gt => BinaryOp::Gt,
            Self::Ge => BinaryOp::Ge,
            Self::Ne => BinaryOp::Ne,
        }
    }

    /// For integers, which are never unordered.
    pub fn opposite(self) -> Self {
        match self {
            Self::Lt => Self::Ge,
            Self::Eq => Self::Ne,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
            Self::Ne => Self::Eq,
        }
    }

    #[inline(always)]
    pub fn holds<T: PartialOrd>(self, left: T, right: T) -> bool {
        let order = u8::from(left < right) | u8::from(left == right) << 1 | u8::from(left > right) << 2;
        self as u8 & if order == 0 { 8 } else { order } != 0
    }
}

/// Cuts a register to an integer type of at most 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Wrap {
    pub spare: u8,
    pub signed: bool,
}

impl Wrap {
    pub fn to(ty: Scalar) -> Self {
        Self { spare: 64 - 8 * ty.size() as u8, signed: ty.is_signed() }
    }

    #[inline(always)]
    pub fn apply(self, bits: u64) -> u64 {
        let high = bits << self.spare;
        if self.signed { (high as i64 >> self.spare) as u64 } else { high >> self.spare }
    }
}

/// A suffix names the type: `I` is `int`, `U` is `unsigned`, `L` is any 64 bits, `S` and `N` are signed and unsigned
/// of any width, `F` is `float` and `D` is `double`. `K` takes a constant. Each asks the policy as its rule in the
/// step engine does.
#[derive(Clone, Copy, Debug)]
#[repr(u8)]
#[rustfmt::skip]
pub(super) enum Instr {
    Const { to: Reg, bits: u64 },
    /// 0 with the default tag, in `count` registers.
    Zero { to: Reg, count: Reg },
    Move(Two),
    Access(Two),
    Assign(Two),
    Declare(Reg),
    Object(Two),
    Global { to: Reg, id: GlobalId },
    Function { to: Reg, id: FunctionId },
    Field { to: Reg, from: Reg, offset: i32, id: FieldId },

    AddI(Three), AddU(Three), AddL(Three), AddIK(Three<i32>), AddUK(Three<i32>), AddLK(Three<i32>),
    SubI(Three), SubU(Three), SubL(Three), SubIK(Three<i32>), SubUK(Three<i32>), SubLK(Three<i32>),
    MulI(Three), MulU(Three), MulL(Three), MulIK(Three<i32>), MulUK(Three<i32>), MulLK(Three<i32>),
    DivS(Three, Wrap), DivN(Three), RemS(Three), RemN(Three),
    And(Three), Or(Three), Xor(Three), AndK(Three<i32>), OrK(Three<i32>), XorK(Three<i32>),
    ShlI(Three), ShlU(Three), ShlL(Three), ShlIK(Three<i32>), ShlUK(Three<i32>), ShlLK(Three<i32>),
    /// With the mask for the count.
    ShrS(Three, u8), ShrN(Three, u8), ShrSK(Three<i32>), ShrNK(Three<i32>),
    CompareS(Three, Relation), CompareN(Three, Relation), CompareD(Three, Relation), CompareF(Three, Relation),
    CompareSK(Three<i32>, Relation), CompareNK(Three<i32>, Relation),
    AddD(Three), SubD(Three), MulD(Three), DivD(Three), AddF(Three), SubF(Three), MulF(Three), DivF(Three),
    /// With the scale.
    Offset(Three, i32), OffsetK(Three<i32>, i32), Difference(Three, i32),
    /// `p++` as a value: `left` is copied to `to`, and then moved on by `right` elements of this scale.
    Advance(Three<i32>, i32),
    Negate(Two, Wrap), Complement(Two, Wrap), Not(Two), NegateD(Two),
    Extract { two: Two, shift: u8, width: u8, signed: bool },
    Insert { three: Three, shift: u8, width: u8, wrap: Wrap },

    CastI(Two), CastU(Two), CastByte(Two), Cast(Two, Wrap), PointerToInteger(Two, Wrap),
    CastSToD(Two), CastDToS(Two, Wrap), CastFToD(Two), CastDToF(Two),

    LoadI8(At), LoadU8(At), LoadI16(At), LoadU16(At), LoadI32(At), LoadU32(At), Load64(At),
    IndexI8(Indexed), IndexU8(Indexed), IndexI16(Indexed), IndexU16(Indexed), IndexI32(Indexed), IndexU32(Indexed),
    Index64(Indexed),
    Store8(At), Store16(At), Store32(At), Store64(At),
    Put8(Indexed), Put16(Indexed), Put32(Indexed), Put64(Indexed),

    Jump(u32),
    IfZero { value: Reg, split: Split, target: u32 },
    IfNonZero { value: Reg, split: Split, target: u32 },
    /// These two test `value & mask`, and ask the policy nothing.
    IfNoBits { value: Reg, mask: i32, target: u32 },
    IfAnyBits { value: Reg, mask: i32, target: u32 },
    IfEq(Test), IfNe(Test), IfLtS(Test), IfLeS(Test), IfGtS(Test), IfGeS(Test),
    IfLtN(Test), IfLeN(Test), IfGtN(Test), IfGeN(Test),
    IfEqK(Test<i32>), IfNeK(Test<i32>), IfLtSK(Test<i32>), IfLeSK(Test<i32>), IfGtSK(Test<i32>), IfGeSK(Test<i32>),
    IfLtNK(Test<i32>), IfLeNK(Test<i32>), IfGtNK(Test<i32>), IfGeNK(Test<i32>),
    IfD(Test), UnlessD(Test),
    /// Jumps by `value - low` through so many of the bytecode's table entries, or else goes on.
    Table { value: Reg, low: i32, start: u32, length: u32 },
    Join(Label),
    ChooseJoin(Reg, Label),
    Tick,
    /// Under a policy that forgives, this precedes every other instruction, to report what the last one let pass.
    Check,

    /// The arguments lie from `arguments` on, where the callee's registers begin.
    Call { to: Reg, arguments: Reg, callee: FunctionId },
    CallPointer { to: Reg, arguments: Reg, pointer: Reg, signature: u32 },
    /// With whether the function has objects or calls `setjmp`.
    Return(Reg, bool),
    Begin(ObjectId),
    End(ObjectId),

    // The rest are rare or slow anyway, and run outside the hot loop. They take their types from the note.
    AnyUnary(Two), AnyBinary(Three), AnyCast(Two), AnyField(Two),
    AnyLoad(Two),
    /// `keep` leaves a struct value alive.
    AnyStore { address: Reg, value: Reg, keep: bool },
    CopyAggregate { to: Reg, from: Reg, size: u32 },
    Discard(Reg),
    /// Whether a value of two registers is not 0, with that value's tag.
    WideTruth(Two),
    /// Jumps by one of the bytecode's searches, or else goes on.
    Search { value: Reg, index: u32 },
    Primitive { to: Reg, arguments: Reg },
    Allocate(ObjectId, Reg),
}

const _: () = assert!(size_of::<Instr>() == 16);

impl Instr {
    pub fn target_mut(&mut self) -> Option<&mut u32> {
        use Instr::*;
        match self {
            Jump(target) | IfZero { target, .. } | IfNonZero { target, .. } => Some(target),
            IfNoBits { target, .. } | IfAnyBits { target, .. } => Some(target),
            IfEq(test) | IfNe(test) | IfLtS(test) | IfLeS(test) | IfGtS(test) | IfGeS(test) | IfD(test)
            | UnlessD(test) => Some(&mut test.target),
            IfLtN(test) | IfLeN(test) | IfGtN(test) | IfGeN(test) => Some(&mut test.target),
            IfEqK(test) | IfNeK(test) | IfLtSK(test) | IfLeSK(test) | IfGtSK(test) | IfGeSK(test) => {
                Some(&mut test.target)
            }
            IfLtNK(test) | IfLeNK(test) | IfGtNK(test) | IfGeNK(test) => Some(&mut test.target),
            _ => None,
        }
    }
}
