//! A generated program as a tree.
//!
//! All programs have the same variables and functions, and all values are `unsigned`. So any statement can be left out,
//! and any expression replaced by another, and the result is still a program that ends.

/// `f0` is called by `main`. A function calls itself, to a bounded depth, and those after it.
pub const FUNCTIONS: usize = 5;
/// This function and the next call no others, and are the ones called through a pointer.
pub const FIRST_LEAF: usize = 3;
/// Loops nest no deeper, since each depth has its own counter.
pub const DEEPEST: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program {
    pub bodies: [Block; FUNCTIONS],
    /// As in [`Options`](super::Options).
    pub formatted: bool,
}

pub type Block = Vec<Stmt>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stmt {
    /// With `=` or a compound operator.
    Assign(Place, &'static str, Expr),
    /// Sets the pointer of this name to the address of a place.
    Point(&'static str, Place),
    /// Prints a value.
    Emit(Expr),
    If(Expr, Block, Block),
    /// At most four rounds.
    Loop {
        form: LoopForm,
        start: Expr,
        bound: Expr,
        body: Block,
    },
    /// The cases count from 0, and the last is the default. One falls into the next unless it breaks.
    Switch(Expr, Vec<Block>),
    Label(usize),
    /// Backwards it uses up the counter `fuel`. A label that is nowhere is at the function's end.
    Goto {
        label: usize,
        fuel: &'static str,
    },
    Break,
    Continue,
    Return(Expr),
    /// `result = guard && callee(arguments, pointer)`, or without the guard.
    Call {
        result: &'static str,
        guard: Option<Expr>,
        callee: Callee,
        arguments: [Expr; 2],
        pointer: &'static str,
    },
    /// Back to `main`, which prints `out` and ends.
    LongJump,
    /// A statement that has no parts, such as a struct assignment or a new heap object.
    Fixed(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LoopForm {
    For,
    While,
    Do,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Callee {
    Direct(usize),
    /// The running function, unless it is deep enough already.
    Itself,
    /// The leaf that this value selects.
    Pointer(Expr),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Place {
    /// A variable, a member or what a pointer points to, as C spells it.
    Named(&'static str),
    /// An element of one of the arrays of four. The index is taken modulo the number, so 5 allows an overflow.
    Element(&'static str, Box<Expr>, u32),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    Constant(u32),
    Read(Place),
    /// An operator or a cast.
    Unary(&'static str, Box<Expr>),
    Binary(&'static str, Box<[Expr; 2]>),
    Choose(Box<[Expr; 3]>),
}
