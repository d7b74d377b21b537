//! The core language: what the engines run and the Coq semantics defines.
//!
//! It is C with every conversion written out, every branch carrying its join label, and the begin and end of each
//! object's lifetime as statements. Operands are evaluated from left to right.

mod code;
mod program;

pub use code::*;
pub use program::*;

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(u32);

        impl $name {
            #[doc(hidden)]
            #[inline]
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// A small number, counted from zero, to index a table with.
            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    /// A function of the program or of the C library.
    FunctionId,
    /// An object that lives for the whole run: a global, a static local or a string literal.
    GlobalId,
    /// A member of a struct or union.
    FieldId,
    /// A type as a debugger needs it.
    ShapeId,
    /// A private variable or a temporary of one function.
    VariableId,
    /// A local of one function that lives in memory.
    ObjectId,
    /// A place in one function: the target of a jump, or where branches join.
    Label,
    /// A call out of the machine, by its place in [`Program::host_calls`].
    HostCallId,
}
