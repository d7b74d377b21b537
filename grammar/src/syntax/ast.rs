//! The syntax tree of one translation unit. It records what was written and checks no constraint of C's.
//!
//! No name is predeclared for later passes. `bool`, `true`, `false`, `nullptr`, `alignof`, `alignas`, `typeof`,
//! `static_assert`, `__builtin_va_list`, `__int128_t` and `__uint128_t` have their special meaning only where the
//! program has not declared them itself. The parser knows which, and gives either the special node or a plain name.
//!
//! Parentheses and `__extension__` leave no node. A tree is at most about [`MAX_DEPTH`] levels deep, so a pass may
//! recurse over it inside [`crate::stack::with_room`].

pub use super::name::Name;
use crate::span::Span;

/// The deepest nesting of expressions, statements, initialisers and declarators that the parser accepts.
pub const MAX_DEPTH: u32 = 25_000;

#[derive(Debug, Default)]
pub struct Unit {
    pub items: Vec<Item>,
}

impl Drop for Unit {
    /// Dropping recurses as deep as the tree is, which the caller's stack may not have room for.
    fn drop(&mut self) {
        if !self.items.is_empty() {
            crate::stack::with_room(|| self.items.clear());
        }
    }
}

#[derive(Clone, Debug)]
pub enum Item {
    Declaration(Declaration),
    Function(Box<FunctionDefinition>),
    StaticAssert(StaticAssert),
    Asm(Asm),
}

#[derive(Clone, Debug)]
pub struct Ident {
    pub name: Name,
    pub span: Span,
}

// Declarations (C17 6.7 and 6.9)

#[derive(Clone, Debug)]
pub struct FunctionDefinition {
    pub specifiers: Specifiers,
    /// It has a name, and its first derivation is a function.
    pub declarator: Declarator,
    /// The declarations between `)` and `{` of a K&R definition.
    pub parameter_declarations: Vec<Declaration>,
    pub body: Block,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub specifiers: Specifiers,
    /// Empty in `struct s { int x; };`.
    pub declarators: Vec<InitDeclarator>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct InitDeclarator {
    /// It has a name.
    pub declarator: Declarator,
    /// `int f(void) asm("g");`
    pub asm_label: Option<StringLiteral>,
    pub initializer: Option<Initializer>,
}

#[derive(Clone, Debug)]
pub struct StaticAssert {
    pub condition: Expr,
    pub message: Option<StringLiteral>,
    pub span: Span,
}

/// The specifiers of a declaration, member, parameter or type name. Any mixture parses in any of these places.
#[derive(Clone, Debug, Default)]
pub struct Specifiers {
    pub storage: Vec<(StorageClass, Span)>,
    /// In source order. Empty means implicit `int`.
    pub types: Vec<TypeSpecifier>,
    pub qualifiers: Vec<Qualifier>,
    pub inline: bool,
    pub noreturn: bool,
    pub alignments: Vec<TypeOrExpr>,
    /// Those before, among and directly after the specifiers. They apply to every declarator.
    pub attributes: Vec<Attribute>,
    /// The declarator's span where there is no specifier at all, as in `main() {}`.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StorageClass {
    Typedef,
    Extern,
    Static,
    Auto,
    Register,
    ThreadLocal,
}

#[derive(Clone, Debug)]
pub struct Qualifier {
    pub kind: QualifierKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum QualifierKind {
    Const,
    Volatile,
    Restrict,
    Atomic,
    /// `$tainted`; the name has no `$`.
    User(Name),
}

#[derive(Clone, Debug)]
pub struct TypeSpecifier {
    pub kind: TypeSpecifierKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeSpecifierKind {
    Basic(BasicType),
    Record(Box<RecordSpecifier>),
    Enum(Box<EnumSpecifier>),
    TypedefName(Name),
    Typeof(TypeOrExpr),
    TypeofUnqual(TypeOrExpr),
    /// `_Atomic(T)`
    Atomic(Box<TypeName>),
}

/// A type specifier that is one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BasicType {
    Void,
    Bool,
    Char,
    Short,
    Int,
    Long,
    Signed,
    Unsigned,
    Float,
    Double,
    Complex,
    /// `__int128`, and `__int128_t`. `__uint128_t` arrives as `Unsigned` and this.
    Int128,
    Float16,
    Float32,
    /// Also `_Float32x`.
    Float64,
    /// Also `__float80`: the format of `long double`.
    Float64x,
    /// Also `__float128`.
    Float128,
    /// `_Decimal32`, `_Decimal64` or `_Decimal128`.
    Decimal,
    /// `__builtin_va_list`
    VaList,
    /// `__auto_type`
    AutoType,
}

/// The operand of `sizeof`, `_Alignof`, `_Alignas` or `typeof`.
#[derive(Clone, Debug)]
pub enum TypeOrExpr {
    Type(Box<TypeName>),
    Expr(Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RecordKind {
    Struct,
    Union,
}

#[derive(Clone, Debug)]
pub struct RecordSpecifier {
    pub kind: RecordKind,
    pub tag: Option<Ident>,
    /// `None` where there are no braces.
    pub members: Option<Vec<Member>>,
    /// Those after the keyword and after the closing brace.
    pub attributes: Vec<Attribute>,
    /// The largest alignment of a member, in bytes, that `#pragma pack` allows here.
    pub pack: Option<u32>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Member {
    /// An anonymous struct or union has no declarators.
    Fields {
        specifiers: Specifiers,
        declarators: Vec<MemberDeclarator>,
        span: Span,
    },
    StaticAssert(StaticAssert),
}

#[derive(Clone, Debug)]
pub struct MemberDeclarator {
    /// Only a bit-field may lack a name. Attributes after the width are here too.
    pub declarator: Declarator,
    pub width: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct EnumSpecifier {
    pub tag: Option<Ident>,
    /// `None` where there are no braces.
    pub enumerators: Option<Vec<Enumerator>>,
    /// Those after the keyword and after the closing brace.
    pub attributes: Vec<Attribute>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Enumerator {
    pub name: Ident,
    pub value: Option<Expr>,
}

/// A declarator, abstract if it has no name.
#[derive(Clone, Debug, Default)]
pub struct Declarator {
    pub name: Option<Ident>,
    /// From the name outwards, as one says it: `*a[3]` is `[Array, Pointer]`, an array of pointers. To build the
    /// type, start from the specifiers and apply these in reverse.
    pub derived: Vec<Derived>,
    /// Those before, inside and after the declarator, apart from its parameters' own.
    pub attributes: Vec<Attribute>,
    /// An empty abstract declarator has the span of its specifiers.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Derived {
    pub kind: DerivedKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum DerivedKind {
    Pointer(Vec<Qualifier>),
    Array {
        size: ArraySize,
        qualifiers: Vec<Qualifier>,
        is_static: bool,
    },
    /// A prototype. `(void)` arrives as written: one unnamed parameter. `variadic` holds the qualifiers before `...`.
    Function {
        parameters: Vec<Parameter>,
        variadic: Option<Vec<Qualifier>>,
    },
    /// `f()` or `f(a, b)`.
    OldFunction(Vec<Ident>),
}

#[derive(Clone, Debug)]
pub enum ArraySize {
    Unspecified,
    /// `[*]`
    Star,
    Expr(Box<Expr>),
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub specifiers: Specifiers,
    pub declarator: Declarator,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct TypeName {
    pub specifiers: Specifiers,
    pub declarator: Declarator,
    pub span: Span,
}

/// One attribute of `__attribute__((...))` or `[[...]]`. Those on statements, labels and enumerators are dropped.
#[derive(Clone, Debug)]
pub struct Attribute {
    /// Without a `gnu::` prefix or surrounding underscores: `__packed__` is `packed`.
    pub name: Name,
    /// A bare word, as in `mode(QI)` or `cleanup(f)`, is an [`ExprKind::Ident`].
    pub arguments: Vec<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Initializer {
    Expr(Expr),
    List(InitializerList),
}

#[derive(Clone, Debug)]
pub struct InitializerList {
    pub items: Vec<InitializerItem>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct InitializerItem {
    pub designators: Vec<Designator>,
    pub value: Initializer,
}

#[derive(Clone, Debug)]
pub enum Designator {
    /// `.x`, or the old `x:`
    Field(Ident),
    Index(Expr),
    /// `[first ... last]`
    Range(Expr, Expr),
}

// Statements (6.8)

#[derive(Clone, Debug)]
pub struct Block {
    pub items: Vec<Stmt>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

/// Labels and declarations are items of a block in their own right, so `case 1: case 2: f();` is three items.
/// A labelled body, as in `if (c) again: f();`, arrives wrapped in a block.
#[derive(Clone, Debug)]
pub enum StmtKind {
    Empty,
    Expr(Expr),
    Declaration(Box<Declaration>),
    StaticAssert(Box<StaticAssert>),
    Block(Block),
    Label(Ident),
    /// `case value:` or `case value ... last:`
    Case {
        value: Box<Expr>,
        last: Option<Box<Expr>>,
    },
    Default,
    /// `__label__ a, b;`
    LocalLabels(Vec<Ident>),
    If {
        condition: Box<Expr>,
        then: Box<Stmt>,
        otherwise: Option<Box<Stmt>>,
    },
    Switch {
        value: Box<Expr>,
        body: Box<Stmt>,
    },
    While {
        condition: Box<Expr>,
        body: Box<Stmt>,
    },
    DoWhile {
        body: Box<Stmt>,
        condition: Box<Expr>,
    },
    /// `init` is `Empty`, `Expr`, `Declaration` or `StaticAssert`.
    For {
        init: Box<Stmt>,
        condition: Option<Box<Expr>>,
        step: Option<Box<Expr>>,
        body: Box<Stmt>,
    },
    Goto(Ident),
    /// `goto *e;`
    ComputedGoto(Expr),
    Continue,
    Break,
    Return(Option<Expr>),
    Asm(Box<Asm>),
    /// `assert_type(e, T);`
    AssertType(Box<Expr>, Box<TypeName>),
    /// `change_type(e, T);`
    ChangeType(Box<Expr>, Box<TypeName>),
}

#[derive(Clone, Debug)]
pub struct Asm {
    pub template: StringLiteral,
    pub outputs: Vec<AsmOperand>,
    pub inputs: Vec<AsmOperand>,
    /// The targets of an `asm goto`.
    pub labels: Vec<Ident>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct AsmOperand {
    pub constraint: StringLiteral,
    pub value: Expr,
}

// Expressions (6.5)

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// Also `__func__`, `__FUNCTION__`, `__PRETTY_FUNCTION__` and the `__builtin_` functions not listed below.
    Ident(Name),
    Integer(IntegerLiteral),
    Float(FloatLiteral),
    Char(CharLiteral),
    String(StringLiteral),
    /// C23's `true` or `false`.
    Bool(bool),
    Nullptr,
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    Logical(LogicalOp, Box<Expr>, Box<Expr>),
    /// `a = b`, or `a += b` with an operator.
    Assign(Option<BinaryOp>, Box<Expr>, Box<Expr>),
    Comma(Box<Expr>, Box<Expr>),
    /// `then` is `None` in `a ?: b`.
    Conditional {
        condition: Box<Expr>,
        then: Option<Box<Expr>>,
        otherwise: Box<Expr>,
    },
    Cast(Box<TypeName>, Box<Expr>),
    Call(Box<Expr>, Vec<Expr>),
    Index(Box<Expr>, Box<Expr>),
    /// `e.x`
    Member(Box<Expr>, Ident),
    /// `e->x`
    Arrow(Box<Expr>, Ident),
    Sizeof(TypeOrExpr),
    Alignof(TypeOrExpr),
    CompoundLiteral(Box<TypeName>, InitializerList),
    Generic(Box<Expr>, Vec<GenericAssociation>),
    /// `({ ... })`
    Statements(Block),
    /// `&&label`
    LabelAddress(Ident),
    /// `__builtin_va_arg(list, T)`
    VaArg(Box<Expr>, Box<TypeName>),
    /// `__builtin_offsetof(T, a.b[1])`; no designator is a range.
    Offsetof(Box<TypeName>, Vec<Designator>),
    /// `__builtin_types_compatible_p(T, U)`
    TypesCompatible(Box<TypeName>, Box<TypeName>),
}

#[derive(Clone, Debug)]
pub struct GenericAssociation {
    /// `None` for `default`.
    pub ty: Option<TypeName>,
    pub value: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Plus,
    Minus,
    BitNot,
    Not,
    Deref,
    AddressOf,
    PreIncrement,
    PreDecrement,
    PostIncrement,
    PostDecrement,
    /// `__real__`
    Real,
    /// `__imag__`
    Imag,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Mul,
    Div,
    Rem,
    Add,
    Sub,
    Shl,
    Shr,
    Lt,
    Gt,
    Le,
    Ge,
    Eq,
    Ne,
    BitAnd,
    BitXor,
    BitOr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LogicalOp {
    And,
    Or,
}

// Literals (6.4.4 and 6.4.5)

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IntegerLiteral {
    pub value: u64,
    /// 2, 8, 10 or 16.
    pub radix: u8,
    /// It has the suffix `u`.
    pub unsigned: bool,
    /// How many `l`s the suffix has: 0, 1 or 2.
    pub longs: u8,
    /// It has GNU's suffix `i` or `j`.
    pub imaginary: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FloatLiteral {
    /// Well formed and in lower case, without suffix or digit separators: `1.5e3`, `.5`, `1.` or `0x1.8p3`.
    pub text: Box<str>,
    pub suffix: FloatSuffix,
    /// It has GNU's suffix `i` or `j`.
    pub imaginary: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FloatSuffix {
    /// None, `f64` or `f32x`.
    Double,
    /// `f` or `f32`.
    Float,
    /// `l`, `w` or `f64x`.
    LongDouble,
    /// `q` or `f128`.
    Float128,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// No prefix: units are bytes.
    Plain,
    /// `u8`: units are bytes.
    Utf8,
    /// `u`
    Utf16,
    /// `U`
    Utf32,
    /// `L`: units are 32 bits.
    Wide,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CharLiteral {
    /// At least one; more in `'ab'`.
    pub units: Vec<u32>,
    pub encoding: Encoding,
}

impl CharLiteral {
    /// The value that GCC gives it: `'\xff'` is -1, and `'ab'` is 0x6162.
    pub fn value(&self) -> i64 {
        let last = self.units.last().copied().unwrap_or(0);
        match self.encoding {
            Encoding::Plain if self.units.len() == 1 => (last as i8).into(),
            Encoding::Plain => (self.units.iter().fold(0, |value, unit| value << 8 | unit) as i32).into(),
            Encoding::Wide => (last as i32).into(),
            Encoding::Utf8 | Encoding::Utf16 | Encoding::Utf32 => last.into(),
        }
    }
}

/// Adjacent string literals, concatenated.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StringLiteral {
    /// Without the terminating zero.
    pub units: Vec<u32>,
    pub encoding: Encoding,
}

impl StringLiteral {
    /// The text, for a message or a symbol's name.
    pub fn to_string_lossy(&self) -> String {
        match self.encoding {
            Encoding::Plain | Encoding::Utf8 => {
                String::from_utf8_lossy(&self.units.iter().map(|&unit| unit as u8).collect::<Vec<_>>()).into_owned()
            }
            _ => self.units.iter().map(|&unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect(),
        }
    }
}
