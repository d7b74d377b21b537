//! Strings that may lack their terminator, which chapter 7 of Millon's thesis proposes to find and leaves open.
//!
//! Being terminated depends on what was written last, so it is a state of the flow-sensitive qualifier analysis.

use std::borrow::Cow;
use std::sync::LazyLock;

use tagc_grammar::typed::Unit;

use crate::finding::Analysis;
use crate::qualifiers::declarations::Declarations;
use crate::qualifiers::{Lattice, Options, flow};

const LATTICE: &str = "partial order [flow-sensitive] { $terminated $unterminated $unwritten $unknown }";

/// Checks the units as one program. `is_in_library` tells whether the C library has a function of some name.
pub fn check(units: &[&Unit], is_in_library: fn(&str) -> bool) -> Analysis {
    static STATES: LazyLock<Lattice> = LazyLock::new(|| Lattice::embedded(LATTICE));
    let options = Options { lattice: Cow::Borrowed(&STATES), ..Options::new(is_in_library) };
    let declarations = Declarations::new(units, &options);
    let mut analysis = Analysis { unmodelled: declarations.unmodelled(), ..Analysis::default() };
    analysis.unmodelled.retain(|name| !flow::text::library::is_known(name));
    flow::check(&declarations, flow::Aim::Strings, &mut analysis);
    analysis
}
