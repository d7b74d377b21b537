//! A linked program: its functions, its globals, and where they lie.

use super::{FunctionId, GlobalId, ObjectId, ShapeId, Stmt, Type};
use crate::scalar::Scalar;
use crate::span::Span;
use crate::types::Control;

/// The address of the first function. Functions are not in memory: reading one is a fault.
pub const CODE_BASE: u64 = 0x40_0000;
pub const FUNCTION_STRIDE: u64 = 16;
/// Where memory begins. No pointer to data fits in 32 bits, as on the real target.
pub const DATA_BASE: u64 = 1 << 32;
/// Memory is mapped, and made read-only, in units of this size.
pub const PAGE_SIZE: u64 = 4096;

#[derive(Debug, Default)]
pub struct Program {
    pub functions: Vec<Function>,
    pub globals: Vec<Global>,
    pub fields: Vec<Field>,
    pub shapes: Vec<Shape>,
    /// The names of the host calls that the program makes, without their `__host_` prefix.
    pub host_calls: Vec<String>,
    /// The files that were linked, the user's first.
    pub units: Vec<Unit>,
    /// The library function that sets up the arguments, calls the user's entry point and exits.
    pub start: FunctionId,
    /// String literals lie from [`DATA_BASE`] to here, the other globals from here to `data_end`.
    pub read_only_end: u64,
    pub data_end: u64,
}

#[derive(Debug)]
pub struct Unit {
    pub file: String,
    pub library: bool,
}

#[derive(Debug)]
pub struct Function {
    pub name: String,
    pub span: Span,
    /// An index into [`Program::units`].
    pub unit: usize,
    pub library: bool,
    pub noreturn: bool,
    /// Arguments arrive in the first so many `variables`.
    pub parameters: usize,
    /// Further arguments are stored in this object, each at a multiple of eight bytes.
    pub varargs: Option<ObjectId>,
    pub result: Type,
    /// Whether it is declared to return a user pointer.
    pub user: bool,
    pub variables: Vec<Variable>,
    pub objects: Vec<Object>,
    pub frame_size: u64,
    pub frame_align: u64,
    /// Every label of the body is below this.
    pub labels: usize,
    /// No run reaches its end: the last statement is a `Return`.
    pub body: Stmt,
}

/// A scalar local whose address is never taken, or a temporary.
///
/// A parameter that lives in memory arrives in a temporary of its name, which the body stores first thing.
/// Only such a temporary can hold an aggregate, and it is read once.
#[derive(Debug)]
pub struct Variable {
    pub name: String,
    pub span: Span,
    pub ty: Type,
    pub temporary: bool,
    /// Whether it is declared to hold a user pointer.
    pub user: bool,
    pub declared: Option<Declared>,
}

#[derive(Debug)]
pub struct Object {
    /// Empty for an object that has no name in the source.
    pub name: String,
    pub span: Span,
    pub kind: ObjectKind,
    /// Whether it is declared to hold a user pointer.
    pub user: bool,
    pub declared: Option<Declared>,
    pub align: u64,
    /// The offset in the frame, and the size. Both are 0 for the kinds that lie above the frame.
    pub offset: u64,
    pub size: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ObjectKind {
    /// In the frame: a variable, a compound literal, or a struct that a call returned.
    Fixed,
    VariableLength,
    Alloca,
    Varargs,
}

#[derive(Debug, Default)]
pub struct Global {
    /// Empty for a literal.
    pub name: String,
    pub span: Span,
    /// An index into [`Program::units`].
    pub unit: usize,
    /// The function that a static local belongs to.
    pub owner: Option<FunctionId>,
    pub string_literal: bool,
    /// Whether it is declared to hold a user pointer.
    pub user: bool,
    /// Only the user's variables have one.
    pub shape: Option<ShapeId>,
    pub address: u64,
    pub size: u64,
    /// Runs of initial bytes, by offset. The rest is zeros.
    pub bytes: Vec<(u64, Vec<u8>)>,
    pub relocations: Vec<Relocation>,
}

/// Eight bytes of a global that start out as an address.
#[derive(Clone, Copy, Debug)]
pub struct Relocation {
    pub offset: u64,
    pub target: Symbol,
    pub addend: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Function(FunctionId),
    Global(GlobalId),
}

#[derive(Debug, Default)]
pub struct Field {
    /// The struct or union, as C spells it.
    pub record: String,
    pub record_size: u64,
    pub name: String,
    pub span: Span,
    pub offset: u64,
    pub size: u64,
    pub is_array: bool,
    /// Whether nothing follows it in its record.
    pub is_last: bool,
    /// Whether it is declared to hold a user pointer.
    pub user: bool,
    /// It is no member, but stands for a cast that says who controls a pointer. CastT could not tell which cast it is.
    pub cast: Option<Control>,
}

/// What a debugger needs of a local that the user declared.
#[derive(Clone, Copy, Debug)]
pub struct Declared {
    pub shape: ShapeId,
    /// Where its block ends.
    pub scope_end: u32,
}

/// How to show the bytes of an object. The machine never looks at this.
#[derive(Debug)]
pub enum Shape {
    /// `void`, a function, or an incomplete type.
    Opaque,
    Number(Scalar),
    Character,
    Pointer(ShapeId),
    /// The length is `None` if only the object's size tells it.
    Array(ShapeId, Option<u64>),
    Record {
        size: u64,
        members: Vec<Member>,
    },
}

#[derive(Debug)]
pub struct Member {
    /// Empty for an anonymous one.
    pub name: String,
    pub offset: u64,
    pub shape: ShapeId,
    /// A bit-field's shift and width.
    pub bits: Option<(u8, u8)>,
}

impl Drop for Program {
    /// Dropping recurses as deep as the code is nested, which the caller's stack may not have room for.
    fn drop(&mut self) {
        crate::stack::with_room(|| self.functions.clear());
    }
}

impl Function {
    /// One with no parameters, locals or statements yet.
    pub(crate) fn empty(name: &str, span: Span, unit: usize, library: bool) -> Self {
        Self {
            name: name.to_owned(),
            span,
            unit,
            library,
            noreturn: false,
            parameters: 0,
            varargs: None,
            result: Type::Void,
            user: false,
            variables: Vec::new(),
            objects: Vec::new(),
            frame_size: 0,
            frame_align: 1,
            labels: 0,
            body: Stmt::skip(span),
        }
    }
}

impl Program {
    #[inline]
    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.index()]
    }

    #[inline]
    pub fn global(&self, id: GlobalId) -> &Global {
        &self.globals[id.index()]
    }

    #[inline]
    pub fn function_address(id: FunctionId) -> u64 {
        CODE_BASE + FUNCTION_STRIDE * id.index() as u64
    }

    #[inline]
    pub fn function_at(&self, address: u64) -> Option<FunctionId> {
        let offset = address.wrapping_sub(CODE_BASE);
        let index = offset / FUNCTION_STRIDE;
        (offset.is_multiple_of(FUNCTION_STRIDE) && index < self.functions.len() as u64)
            .then(|| FunctionId::new(index as usize))
    }
}
