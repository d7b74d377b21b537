//! The evaluation rules, by the names that the thesis gives them.

macro_rules! rules {
    ($($rule:ident $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Rule {
            $($rule,)*
        }

        impl Rule {
            pub const ALL: &[Self] = &[$(Self::$rule,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$rule => $name,)*
                }
            }
        }
    };
}

rules! {
    PhiVar "PHI-VAR",
    PhiDeref "PHI-DEREF",
    PhiStruct "PHI-STRUCT",
    PhiArray "PHI-ARRAY",
    Constant "EXP-CST",
    Function "EXP-FUN",
    Read "EXP-LV",
    Unary "EXP-UNOP",
    Binary "EXP-BINOP",
    AddressOf "EXP-ADDROF",
    Set "EXP-SET",
    Struct "EXP-STRUCT",
    Array "EXP-ARRAY",
    Call "EXP-CALL",
    Taint "EXPR-TAINTED",
    GetUser "EXP-GETU",
    PutUser "EXP-PUTU",
    Pass "PASS",
    Sequence "SEQ",
    Discard "EXP",
    Decl "DECL",
    DeclReturn "DECL-RETURN",
    IfTrue "IF-TRUE",
    IfFalse "IF-FALSE",
    While "WHILE",
    Return "RETURN",
    TopExpr "T-EXP",
    TopGlobal "T-VAR",
}

impl Rule {
    /// Whether it evaluates a left-value to a path.
    pub fn gives_path(self) -> bool {
        matches!(self, Self::PhiVar | Self::PhiDeref | Self::PhiStruct | Self::PhiArray)
    }
}
