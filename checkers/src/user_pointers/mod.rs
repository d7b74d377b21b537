//! Who controls each pointer, after chapters 6, 8 and 9 of Millon's thesis: qualifier inference in which only a
//! `$kernel` pointer may be followed.
//!
//! `$user` is on what is declared or made a user pointer. `$fetched` is on whatever was copied from user space, which
//! is a user pointer if it is used as one, and otherwise a number like any other.

pub mod library;
mod listing;

use std::borrow::Cow;
use std::sync::LazyLock;

use tagc_grammar::typed::Unit;

use crate::finding::Analysis;
use crate::qualifiers::declarations::Declarations;
use crate::qualifiers::infer::user;
use crate::qualifiers::{self, Lattice};
pub use listing::Inferred;

const LATTICE: &str = "partial order {
    $kernel [sign = neg, level = ref]  $user [sign = pos, level = ref]  $fetched [sign = pos]
    $kernel < $user  $kernel < $fetched
}";

#[derive(Clone, Copy)]
pub struct Options {
    /// Whether the C library has a function of this name.
    pub is_in_library: fn(&str) -> bool,
    /// The unsound rule TAINT-IGNORE of section 6.2: `as_user(p)` has the type of `p`.
    pub taint_ignore: bool,
}

impl Options {
    /// The sound rules.
    pub fn new(is_in_library: fn(&str) -> bool) -> Self {
        Self { is_in_library, taint_ignore: false }
    }
}

/// Checks the units as one program.
pub fn check(units: &[&Unit], options: &Options) -> Analysis {
    run(units, options, false).0
}

/// Also gives the declarations, with who controls each of their pointers.
pub fn infer(units: &[&Unit], options: &Options) -> (Analysis, Vec<Inferred>) {
    run(units, options, true)
}

fn run(units: &[&Unit], options: &Options, lists: bool) -> (Analysis, Vec<Inferred>) {
    static CONTROL: LazyLock<Lattice> = LazyLock::new(|| {
        let mut lattice = Lattice::embedded(LATTICE);
        lattice.on_addresses = lattice.on_references;
        lattice
    });
    let mut general = qualifiers::Options::new(options.is_in_library);
    general.lattice = Cow::Borrowed(&CONTROL);
    general.built_in.push(library::prelude());
    let mut declarations = Declarations::new(units, &general);
    library::describe(&mut declarations);
    let (analysis, solved) = user::solve(&declarations, options.taint_ignore, lists);
    (analysis, listing::list(&declarations.program, &solved))
}
