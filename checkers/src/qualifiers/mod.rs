//! Type qualifiers for C, after Foster's thesis and Li's repair of its casts.
//!
//! Another checker uses this one by giving it other [`Options`].

pub mod annotation;
pub(crate) mod cells;
pub(crate) mod declarations;
pub(crate) mod flow;
pub(crate) mod infer;
pub mod lattice;
mod prelude;
pub(crate) mod solver;
pub mod subject;
pub mod twin;
mod undeclared;

use std::borrow::Cow;

use tagc_grammar::diagnostic::Result;
use tagc_grammar::source::SourceMap;
use tagc_grammar::typed::Unit;

use crate::finding::Analysis;
use declarations::Declarations;
pub use lattice::Lattice;
pub use prelude::Prelude;

pub struct Options<'o> {
    pub lattice: Cow<'o, Lattice>,
    /// What they all say of a function holds. Qualifiers that the lattice lacks are ignored in them.
    pub built_in: Vec<&'o Prelude>,
    /// The user's preludes. What they say of a function replaces what the built-in ones do.
    pub preludes: Vec<Unit>,
    /// Whether the C library has a function of this name, so that it is not listed as unmodelled.
    pub is_in_library: fn(&str) -> bool,
    pub casts: Casts,
    /// The unsound rule of section 3.1: a pointer may be copied to one that admits more.
    pub covariant_references: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Casts {
    /// What a pointer points to keeps its qualifiers through any cast.
    Keep,
    /// Only the levels that both types have keep theirs, which is unsound.
    CQual,
}

impl Options<'_> {
    /// The built-in lattice and prelude, and the sound rules.
    pub fn new(is_in_library: fn(&str) -> bool) -> Self {
        Self {
            lattice: Cow::Borrowed(Lattice::built_in()),
            built_in: vec![Prelude::built_in()],
            preludes: Vec::new(),
            is_in_library,
            casts: Casts::Keep,
            covariant_references: false,
        }
    }
}

/// Fails if a file or a prelude of the user's has a qualifier that the lattice lacks.
pub fn check_declared(units: &[&Unit], options: &Options<'_>, sources: &SourceMap) -> Result<()> {
    units
        .iter()
        .copied()
        .chain(&options.preludes)
        .try_for_each(|unit| undeclared::check(unit, &options.lattice, sources))
}

/// Checks the units as one program. Qualifiers that the lattice lacks are ignored.
pub fn check(units: &[&Unit], options: &Options<'_>) -> Analysis {
    let declarations = Declarations::new(units, options);
    let mut analysis = Analysis { unmodelled: declarations.unmodelled(), ..Analysis::default() };
    if !options.lattice.flow_insensitive.is_empty() {
        analysis.findings = infer::findings(&declarations);
    }
    flow::check(&declarations, flow::Aim::States, &mut analysis);
    analysis
}
