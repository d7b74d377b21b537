//! The lattice and preludes that `check qualifiers` and the policy `qualifiers` share.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use tagc_checkers::qualifiers::{self, Lattice, Options, twin};
use tagc_grammar::diagnostic::Result;
use tagc_grammar::link::Input;
use tagc_grammar::source::SourceMap;
use tagc_interpreter::library;

use crate::compile::FrontEnd;

/// The files that declare a program's qualifiers. By default there are none, and the built-in ones apply.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Qualifiers {
    lattice: Option<PathBuf>,
    preludes: Vec<PathBuf>,
}

impl Qualifiers {
    /// The built-in lattice and prelude.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the qualifiers from this partial-order file, in place of the built-in ones.
    pub fn lattice(mut self, path: impl Into<PathBuf>) -> Self {
        self.lattice = Some(path.into());
        self
    }

    /// Adds a file of annotated declarations.
    pub fn prelude(mut self, path: impl Into<PathBuf>) -> Self {
        self.preludes.push(path.into());
        self
    }

    /// Reads the files, and makes sure that they declare every qualifier of the `inputs`.
    pub(crate) fn load(&self, front: &mut FrontEnd, inputs: &[Input]) -> Result<Options<'static>> {
        let mut options = Options::new(is_in_library);
        options.lattice = load_lattice(self.lattice.as_deref(), &mut front.sources)?;
        for path in &self.preludes {
            options.preludes.push(front.check_file(path)?.unit);
        }
        let units: Vec<_> = inputs.iter().map(|input| &input.unit).collect();
        qualifiers::check_declared(&units, &options, &front.sources)?;
        Ok(options)
    }

    /// Readies the `inputs` for the policy.
    pub(crate) fn prepare(&self, front: &mut FrontEnd, inputs: &mut [Input]) -> Result<twin::Unlinked> {
        let options = self.load(front, inputs)?;
        Ok(twin::prepare(&mut inputs.iter_mut().map(|input| &mut input.unit).collect::<Vec<_>>(), &options))
    }
}

/// Whether the C library has a function of this name.
pub(crate) fn is_in_library(name: &str) -> bool {
    name.ends_with("setjmp") || library::unit_providing(name).is_some()
}

/// Without a path, the built-in one.
pub(crate) fn load_lattice(path: Option<&Path>, sources: &mut SourceMap) -> Result<Cow<'static, Lattice>> {
    let Some(path) = path else { return Ok(Cow::Borrowed(Lattice::built_in())) };
    let file = sources.load(path)?;
    Lattice::parse(sources.file(file)).map(Cow::Owned)
}
