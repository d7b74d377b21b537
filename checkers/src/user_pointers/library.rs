//! What library functions do with the pointers that they are given.

use std::sync::LazyLock;

use crate::qualifiers::Prelude;
use crate::qualifiers::declarations::Declarations;
use crate::qualifiers::lattice::Set;

/// What a function at the border between kernel and user space does. The checker and the policy both know it by its
/// name, and trust its body if it has one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transfer {
    /// Gives its argument back as a user pointer: the thesis's TAINT.
    Mark,
    /// Copies to its first argument, through the one with this number.
    Fetch(usize),
    /// Gives new memory, copied through its first argument.
    Duplicate,
    /// Copies through its first argument, from its second.
    Send,
    /// Moves no pointer, and may go through the argument with this number.
    Touch(usize),
}

impl Transfer {
    /// `parameters` is their number, if the function has a body.
    pub fn of(name: &str, parameters: Option<usize>) -> Option<Self> {
        let name = name.trim_start_matches('_');
        let name = name.strip_prefix("raw_").unwrap_or(name);
        let name = ["_inatomic", "_nofault"].iter().find_map(|ending| name.strip_suffix(ending)).unwrap_or(name);
        // These two are common names in programs that are no kernel.
        let takes_two = parameters.is_none_or(|count| count == 2);
        Some(match name {
            "as_user" => Self::Mark,
            "copy_from_user" | "strncpy_from_user" => Self::Fetch(1),
            "get_user" if takes_two => Self::Fetch(1),
            "copy_struct_from_user" => Self::Fetch(2),
            "memdup_user" | "vmemdup_user" | "memdup_user_nul" | "strndup_user" => Self::Duplicate,
            "copy_to_user" => Self::Send,
            "put_user" if takes_two => Self::Touch(1),
            "clear_user" | "strnlen_user" | "strlen_user" | "access_ok" => Self::Touch(0),
            _ => return None,
        })
    }

    /// The number of the argument that it may go through although user space controls it.
    pub fn user_side(self) -> Option<usize> {
        match self {
            Self::Mark => None,
            Self::Fetch(index) | Self::Touch(index) => Some(index),
            Self::Duplicate | Self::Send => Some(0),
        }
    }
}

/// The pointer arguments that the library only hands on.
const NOT_FOLLOWED: [(&str, usize); 4] = [("mmap", 0), ("qsort_r", 4), ("bsearch", 0), ("on_exit", 1)];

/// The functions that also follow the pointers that their arguments point to.
const FOLLOW_TWICE: [&str; 14] = [
    "strsep",
    "strtok_r",
    "wcstok",
    "getline",
    "getdelim",
    "getopt",
    "getopt_long",
    "getopt_long_only",
    "mbsrtowcs",
    "wcsrtombs",
    "execv",
    "execve",
    "execvp",
    "getsubopt",
];

pub(super) fn prelude() -> &'static Prelude {
    static PRELUDE: LazyLock<Prelude> = LazyLock::new(|| Prelude::embedded(include_str!("kernel.h")));
    &PRELUDE
}

/// Adds to each library function's model that it needs kernel pointers.
pub(super) fn describe(declarations: &mut Declarations<'_>) {
    let (kernel, options) = (Set::from_iter(declarations.lattice().find("kernel")), declarations.options);
    for (function, model) in declarations.models_mut().filter(|(function, _)| function.body.is_none()) {
        let name = function.entity.link_name.as_str();
        if Transfer::of(name, None).is_some() {
            model.known = true;
        } else if (options.is_in_library)(name) || options.built_in.iter().any(|it| it.function(name).is_some()) {
            let depth = if FOLLOW_TWICE.contains(&name) { 2 } else { 1 };
            for (index, parameter) in model.contract.parameters.iter_mut().enumerate() {
                let pointers = if NOT_FOLLOWED.contains(&(name, index)) { 0 } else { parameter.levels.len() - 1 };
                parameter.levels.iter_mut().take(pointers.min(depth)).for_each(|level| level.stated = kernel);
            }
        }
    }
}
