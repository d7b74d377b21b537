//! Keys for union-find.

/// Lets a wrapper of a `u32` be a key of `ena`'s tables, with no value.
macro_rules! unify_key {
    ($key:ident) => {
        impl ena::unify::UnifyKey for $key {
            type Value = ();

            fn index(&self) -> u32 {
                self.0
            }

            fn from_index(index: u32) -> Self {
                Self(index)
            }

            fn tag() -> &'static str {
                stringify!($key)
            }
        }
    };
}
pub(crate) use unify_key;
