//! The names of the step rules.

use std::fmt;

macro_rules! rules {
    ($($name:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Rule {
            $($name,)*
        }

        impl Rule {
            pub const ALL: &[Self] = &[$(Self::$name,)*];

            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$name => stringify!($name),)*
                }
            }
        }
    };
}

rules! {
    Start,
    // Expressions
    Const, Private, Temp, Object, Global, Function, FirstOperand, NextOperand,
    Assign, Bind, Load, LoadAggregate, Store, StoreAggregate, Unop, Binop, Cast, PointerToInteger, IntegerToPointer, Field,
    Choose, ChooseJoin, Comma, BlockEnter, BlockLeave,
    // Primitives
    Malloc, Free, Measure, Alloca, Copy, Fill, SetJump, LongJump, Exit, Trap, Host,
    // Statements
    Head, Discard, Skip, SeqFirst, SeqNext, IfTrue, IfFalse, DoEnter, LoopEnter, LoopExit, LoopNext, LoopAgain,
    SwitchCase, SwitchSkip, SwitchEnd, Break, Continue, Goto, Label, Join, Declare, Begin, Allocate, End,
    // Calls
    Call, Return, Resume,
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
