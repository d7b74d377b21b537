//! The abstract syntax: figures 4.4 to 4.6 and 6.1 of the thesis.

use std::ops::Index;
use std::rc::Rc;

use tagc_grammar::span::Span;

pub type Name = Rc<str>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExprId(pub(super) usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InstrId(pub(super) usize);

/// One declaration of a name. Declaring the name again makes another variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VariableId(pub(super) usize);

/// The nodes lie in flat lists, each after its parts.
#[derive(Debug, Default)]
pub struct Program {
    pub phrases: Vec<Phrase>,
    pub exprs: Vec<Expr>,
    pub instrs: Vec<Instr>,
    pub(super) variables: Vec<Variable>,
    /// For each use of a name, the variable that it stands for.
    pub(super) bindings: Vec<VariableId>,
}

/// `global = value`, or an expression whose value is printed.
#[derive(Clone, Copy, Debug)]
pub struct Phrase {
    pub global: Option<VariableId>,
    pub value: ExprId,
    pub span: Span,
}

#[derive(Debug)]
pub struct Variable {
    pub name: Name,
    pub span: Span,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Int(i32),
    Float(f32),
    Null,
    Unit,
    Variable(Name),
    Deref(ExprId),
    Field(ExprId, Name),
    Index(ExprId, ExprId),
    Unary(Unary, ExprId),
    Binary(Binary, ExprId, ExprId),
    AddressOf(ExprId),
    Set(ExprId, ExprId),
    Struct(Vec<(Name, ExprId)>),
    Array(Vec<ExprId>),
    Function(Vec<VariableId>, InstrId),
    Call(ExprId, Vec<ExprId>),
    Taint(ExprId),
    /// `place <=_U pointer`
    GetUser(ExprId, ExprId),
    /// `value =>_U pointer`
    PutUser(ExprId, ExprId),
}

#[derive(Debug)]
pub struct Instr {
    pub kind: InstrKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum InstrKind {
    Pass,
    Sequence(Vec<InstrId>),
    Expr(ExprId),
    Decl(VariableId, ExprId, InstrId),
    If(ExprId, InstrId, Option<InstrId>),
    While(ExprId, InstrId),
    Return(ExprId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Plus,
    Minus,
    FloatPlus,
    FloatMinus,
    Complement,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Int(Arithmetic),
    Float(Arithmetic),
    PointerAdd,
    PointerSubtract,
    Remainder,
    BitAnd,
    BitOr,
    BitXor,
    And,
    Or,
    ShiftLeft,
    ShiftRight,
    Equal,
    NotEqual,
    Order(Order),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl ExprKind {
    /// Whether it is a left-value, which evaluates to a path.
    pub fn is_place(&self) -> bool {
        matches!(self, Self::Variable(_) | Self::Deref(_) | Self::Field(..) | Self::Index(..))
    }

    /// The expressions directly inside it, from left to right. A function's body is none of them.
    pub fn parts(&self) -> Vec<ExprId> {
        match *self {
            Self::Int(_) | Self::Float(_) | Self::Null | Self::Unit | Self::Variable(_) | Self::Function(..) => vec![],
            Self::Deref(a) | Self::Field(a, _) | Self::Unary(_, a) | Self::AddressOf(a) | Self::Taint(a) => vec![a],
            Self::Index(a, b) | Self::Binary(_, a, b) | Self::Set(a, b) | Self::GetUser(a, b) | Self::PutUser(a, b) => {
                vec![a, b]
            }
            Self::Struct(ref fields) => fields.iter().map(|field| field.1).collect(),
            Self::Array(ref items) => items.clone(),
            Self::Call(callee, ref arguments) => [&[callee], &arguments[..]].concat(),
        }
    }
}

impl Program {
    /// The variable that an [`ExprKind::Variable`] stands for.
    pub(super) fn binding(&self, expr: ExprId) -> VariableId {
        self.bindings[expr.0]
    }
}

macro_rules! indexed {
    ($($id:ty => $list:ident: $node:ty),*) => {$(
        impl Index<$id> for Program {
            type Output = $node;

            fn index(&self, id: $id) -> &$node {
                &self.$list[id.0]
            }
        }
    )*};
}
indexed!(ExprId => exprs: Expr, InstrId => instrs: Instr, VariableId => variables: Variable);
