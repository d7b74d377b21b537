//! The typed tree of one translation unit: names are resolved, every conversion is a node, and initialisers are flat.
//!
//! Elaboration and the static checkers read it. It is up to three times as deep as the syntax tree, so a pass that
//! recurses over it runs inside [`crate::stack::with_room`].

use std::ops::{Index, IndexMut};

use crate::scalar::{BinaryOp, Bits, UnaryOp};
use crate::span::Span;
use crate::syntax::ast::Name;
use crate::types::{BitField, FieldRef, TypeId, Types};

/// `&&label` is this plus the label's index.
pub const LABEL_BASE: u64 = 4096;

macro_rules! ids {
    ($($(#[$doc:meta])* $id:ident: $owner:ident.$table:ident -> $entry:ty,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $id(u32);

        impl $id {
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl Index<$id> for $owner {
            type Output = $entry;

            fn index(&self, id: $id) -> &$entry {
                &self.$table[id.index()]
            }
        }

        impl IndexMut<$id> for $owner {
            fn index_mut(&mut self, id: $id) -> &mut $entry {
                &mut self.$table[id.index()]
            }
        }
    )*};
}

ids! {
    FunctionId: Unit.functions -> Function,
    /// An object with static storage.
    ObjectId: Unit.objects -> Object,
    StringId: Unit.strings -> StringLiteral,
    /// An automatic object of one function.
    LocalId: Body.locals -> Local,
    LabelId: Body.labels -> Label,
}

#[derive(Debug, Default)]
pub struct Unit {
    pub types: Types,
    /// In order of first declaration, as are `objects`.
    pub functions: Vec<Function>,
    pub objects: Vec<Object>,
    /// One for each occurrence in the source.
    pub strings: Vec<StringLiteral>,
    /// The functions and objects that the unit defines, tentatively too, in order of definition. No alias is here.
    pub definitions: Vec<Symbol>,
}

impl Drop for Unit {
    /// Dropping recurses as deep as the tree is, which the caller's stack may not have room for.
    fn drop(&mut self) {
        crate::stack::with_room(|| {
            self.functions.clear();
            self.objects.clear();
        });
    }
}

/// Something with an address that is fixed when the program is linked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Function(FunctionId),
    Object(ObjectId),
    String(StringId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Linkage {
    External,
    Internal,
    /// A static local or a compound literal.
    None,
}

/// What functions and static objects have in common, gathered from all their declarations.
#[derive(Clone, Debug)]
pub struct Entity {
    /// Empty for a compound literal.
    pub name: Name,
    /// The `asm` label, or else the name. Two entities of one unit may share it, as `f` and `__builtin_f` can.
    pub link_name: Name,
    /// From `alias("...")`: this is only another name for that definition.
    pub alias: Option<Symbol>,
    pub linkage: Linkage,
    pub weak: bool,
    pub ty: TypeId,
    /// The name in the definition, or else in the first declaration.
    pub span: Span,
    pub align: u64,
}

#[derive(Debug)]
pub struct Function {
    pub entity: Entity,
    pub body: Option<Body>,
    /// The body is an inline definition (C17 6.7.4, or `gnu_inline`): it defines no symbol for other units.
    pub inline_only: bool,
    pub noreturn: bool,
    /// The priority, 65535 where none is given.
    pub constructor: Option<u32>,
    pub destructor: Option<u32>,
}

#[derive(Debug)]
pub struct Object {
    pub entity: Entity,
    pub state: ObjectState,
    /// The function that a static local belongs to.
    pub owner: Option<FunctionId>,
    /// With the initialised elements of a flexible member; 0 if the object is only declared.
    pub size: u64,
    /// As written; `image` is its value. The hidden local of an `address ?: b` in it is in no table.
    pub initializer: Option<Initializer>,
    pub image: Image,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ObjectState {
    Declared,
    /// `int x;` at file scope, with no initialiser anywhere in the unit.
    Tentative,
    Defined,
}

/// The first contents of a static object. What it does not mention is zero.
#[derive(Clone, Debug, Default)]
pub struct Image {
    /// Disjoint runs, by rising offset.
    pub bytes: Vec<(u64, Vec<u8>)>,
    /// By rising offset.
    pub relocations: Vec<Relocation>,
}

/// Eight bytes that hold the address of `target` plus `addend`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Relocation {
    pub offset: u64,
    pub target: Symbol,
    pub addend: i64,
    pub span: Span,
}

#[derive(Debug)]
pub struct StringLiteral {
    /// With the terminator.
    pub bytes: Vec<u8>,
    /// An array.
    pub ty: TypeId,
    pub span: Span,
}

#[derive(Debug, Default)]
pub struct Body {
    /// The type in which each argument arrives. Parameter `i` is local `i`, whose type differs from this by more
    /// than qualifiers only in a K&R definition.
    pub parameters: Vec<TypeId>,
    /// In order of declaration.
    pub locals: Vec<Local>,
    pub labels: Vec<Label>,
    /// It starts by setting the lengths of the parameters' variable arrays.
    pub block: Block,
}

#[derive(Clone, Debug)]
pub struct Local {
    /// Empty if it has none in the source.
    pub name: Name,
    pub kind: LocalKind,
    pub ty: TypeId,
    pub span: Span,
    pub align: u64,
    /// Whether `&` or a cleanup function is applied to it or to a member, or it decays to a pointer.
    pub address_taken: bool,
    /// Called with the local's address when its scope is left.
    pub cleanup: Option<FunctionId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LocalKind {
    Parameter,
    /// It has a [`StmtKind::Declare`].
    Declared,
    CompoundLiteral,
    /// A scalar that the type checker made up. It is in no block, lasts for the whole call, and its address is not taken.
    Hidden,
}

#[derive(Clone, Debug)]
pub struct Label {
    /// `None` for a `case` or `default`.
    pub name: Option<Name>,
    pub span: Span,
    /// Even so the body may lack the label, if it was in an operand that is not evaluated.
    pub address_taken: bool,
}

/// Stores, in order, into an object that was first zeroed. A later one may overwrite part of an earlier one.
#[derive(Clone, Debug, Default)]
pub struct Initializer {
    pub items: Vec<InitItem>,
}

#[derive(Clone, Debug)]
pub struct InitItem {
    pub offset: u64,
    pub bits: Option<BitField>,
    /// The declared type of what is stored to: a scalar or a record, or an array for [`InitValue::Bytes`].
    pub ty: TypeId,
    /// The innermost member that is or contains what is stored to.
    pub field: Option<FieldRef>,
    pub value: InitValue,
}

#[derive(Clone, Debug)]
pub enum InitValue {
    /// Already converted to the item's type.
    Expr(Expr),
    /// From a string literal; no longer than the array.
    Bytes(Vec<u8>, Span),
}

#[derive(Clone, Debug, Default)]
pub struct Block {
    /// The declared locals and the compound literals whose lives end with this block, in order.
    pub locals: Vec<LocalId>,
    pub statements: Vec<Stmt>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

/// A condition is a value of any scalar type, floats included.
#[derive(Clone, Debug)]
pub enum StmtKind {
    Empty,
    /// The expression is a value, never a place.
    Expr(Expr),
    Block(Block),
    /// Always directly in the block that lists the local.
    Declare {
        local: LocalId,
        /// The size in bytes of a variable-length array, an `unsigned long`.
        size: Option<Box<Expr>>,
        initializer: Option<Initializer>,
    },
    If {
        condition: Expr,
        then: Box<Stmt>,
        otherwise: Option<Box<Stmt>>,
    },
    While {
        condition: Expr,
        body: Box<Stmt>,
    },
    DoWhile {
        body: Box<Stmt>,
        condition: Expr,
    },
    /// The first clause comes before this statement, in a block that holds the two.
    For {
        condition: Option<Box<Expr>>,
        step: Option<Box<Expr>>,
        body: Box<Stmt>,
    },
    Switch(Box<Switch>),
    /// Also `case` and `default`.
    Label(LabelId),
    Goto(LabelId),
    /// The operand is a `void *`; see [`LABEL_BASE`].
    ComputedGoto(Expr),
    Break,
    Continue,
    /// The value has the function's result type, be that `void`. Any function may return without one.
    Return(Option<Expr>),
    /// `assert_type(e, T);`. The expression is left a place if it is one.
    AssertType(Expr, TypeId),
    /// `change_type(e, T);`, likewise.
    ChangeType(Expr, TypeId),
}

#[derive(Clone, Debug)]
pub struct Switch {
    /// Promoted.
    pub value: Expr,
    /// Disjoint, and rising in the order of the value's type.
    pub cases: Vec<Case>,
    pub default: Option<LabelId>,
    pub body: Stmt,
}

/// The values from `low` to `high` inclusive. In a signed type the range may cross zero.
#[derive(Clone, Copy, Debug)]
pub struct Case {
    pub low: Bits,
    pub high: Bits,
    pub label: LabelId,
}

/// A *place* (see [`Expr::is_place`]) designates an object or function, and its type has qualifiers. Anything else
/// is a *value* of scalar, record or `void` type. Operands are values unless they are said to be places.
#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    /// The type of a value has no outermost qualifiers, but for the `$qualifiers` of a written cast.
    pub ty: TypeId,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    // Places.
    Local(LocalId),
    Object(ObjectId),
    Function(FunctionId),
    String(StringId),
    Deref(Box<Expr>),
    /// The operand is a place, or a record value that must then be put somewhere.
    Member(Box<Expr>, FieldRef),
    /// Initialises the local each time it is evaluated.
    CompoundLiteral(LocalId, Initializer),

    // Values.
    /// Of any scalar type.
    Const(Bits),
    Convert {
        conversion: Conversion,
        /// Whether the source has a cast here.
        written: bool,
        operand: Box<Expr>,
    },
    /// Of a place that is no bit-field.
    AddressOf(Box<Expr>),
    /// `Not` takes any scalar. `Extract` cuts the result of arithmetic on a bit-field wider than `int` to its width.
    Unary(UnaryOp, Box<Expr>),
    /// One of C's arithmetic operators or comparisons. But for a shift, both operands have one machine type.
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// A pointer plus or minus an integer of any type. In a sum either may be on the left.
    PointerOffset {
        left: Box<Expr>,
        right: Box<Expr>,
        subtract: bool,
        stride: Stride,
    },
    /// A `long`.
    PointerDifference {
        left: Box<Expr>,
        right: Box<Expr>,
        stride: Stride,
    },
    /// The operands of this and of `Or` are any scalars.
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    /// Both branches have the type of the whole. `a ?: b` is `(t = a) ? t : b` with a hidden local.
    Conditional {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    Comma(Box<Expr>, Box<Expr>),
    /// A place and a value of its type. It gives what the place then holds, which a bit-field may have cut.
    Assign(Box<Expr>, Box<Expr>),
    Update(Box<Update>),
    /// A pointer to a function, and the converted arguments.
    Call(Box<Expr>, Vec<Expr>),
    /// `({ ... })`. The value is computed after the statements, before the block's locals end; without one it is `void`.
    Statements(Box<Block>, Option<Box<Expr>>),
    /// The operands of these four point to a [`TypeId::VA_LIST_TAG`].
    VaStart(Box<Expr>),
    VaArg(Box<Expr>),
    /// To the first, from the second.
    VaCopy(Box<Expr>, Box<Expr>),
    VaEnd(Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conversion {
    /// Reads a place. A bit-field is extended to its declared type.
    Load,
    /// From a place that is an array to a pointer to its first element.
    ArrayDecay,
    /// From a place that is a function to a pointer to it.
    FunctionDecay,
    /// Between two scalar types, which may be the same; the result is not `_Bool`.
    Scalar,
    /// Compares a scalar with zero.
    ToBool,
    /// Discards a value.
    ToVoid,
    /// Makes a union, otherwise zero, with the operand in this member.
    ToUnion(FieldRef),
}

/// The size of what a pointer points to. It is 1 for `void` and functions, and may be 0.
#[derive(Clone, Debug)]
pub enum Stride {
    Fixed(u64),
    /// An `unsigned long` without side effects, to be evaluated after the operands.
    Variable(Box<Expr>),
}

/// A compound assignment, or `++` or `--` with the `value` 1.
#[derive(Clone, Debug)]
pub struct Update {
    /// A place, evaluated once.
    pub target: Expr,
    /// `Add` or `Sub` if the target is a pointer.
    pub op: BinaryOp,
    /// Of the type `computation`, unless it is a shift count or is added to a pointer.
    pub value: Expr,
    /// The old value is converted to this type, and the result back to the target's, which may be `_Bool`.
    pub computation: TypeId,
    /// Present if the target is a pointer.
    pub stride: Option<Stride>,
    /// Whether the expression gives the old value.
    pub postfix: bool,
}

impl Expr {
    pub fn is_place(&self) -> bool {
        matches!(
            self.kind,
            ExprKind::Local(_)
                | ExprKind::Object(_)
                | ExprKind::Function(_)
                | ExprKind::String(_)
                | ExprKind::Deref(_)
                | ExprKind::Member(..)
                | ExprKind::CompoundLiteral(..)
        )
    }
}
