//! Small C programs that always end, with loops, gotos, calls, pointers, a secret and sinks.
//!
//! [`Program::generate`] makes one from a seed, its `Display` is the C text, and [`Program::shrink`] cuts it down.
//!
//! A program reads its secret as one byte of standard input, so one compilation serves many runs. What it prints has
//! passed a forbidden sink, and its exit status is 0. Without [`Options::memory_errors`] its behaviour is defined, and
//! does not depend on the order of evaluation or on addresses.

mod grow;
mod print;
mod shrink;
mod tree;

pub use tree::*;

/// What a program may contain.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// About how many statements each function has.
    pub size: usize,
    /// In percent: how often a choice ignores which data is secret. At 0 nothing secret is assigned to public data.
    pub carelessness: usize,
    /// Indexes just past the end, and pointers that dangle.
    pub memory_errors: bool,
    /// `setjmp` and `longjmp`.
    pub long_jumps: bool,
    /// Whether values are printed in decimal. Otherwise each is one byte, which saves most of a run's steps.
    pub formatted: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { size: 10, carelessness: 6, memory_errors: false, long_jumps: true, formatted: true }
    }
}

/// A configuration of `sif` for every generated program: the secret must reach no output.
pub fn sif_config(strict: bool) -> String {
    let rules = ["out", "emit(value)", "<stdout>"].map(|sink| format!("  {{ from = \"secret\", to = \"{sink}\" }},\n"));
    format!("[sif]\nstrict = {strict}\nforbid = [\n{}]\n", rules.concat())
}

/// A configuration of `compartments` for every generated program. The leaves are set apart, and most data is shared:
/// all but `mine` and the local arrays.
pub fn compartments_config() -> String {
    r#"[compartment.leaves]
functions = ["f3", "f4"]
exports = ["f3", "f4"]

[compartment.main]
exports = ["emit", "renew"]

[shared]
globals = ["secret", "out", "g*", "heap", "env"]
locals = ["*.m", "*.hm"]
allocators = ["renew"]
"#
    .to_owned()
}
