//! The lattice and preludes that `check qualifiers` and the policy `qualifiers` share.

use std::borrow::Cow;
use std::path::PathBuf;

use tagc_checkers::qualifiers::{self, Lattice, Options};
use tagc_grammar::diagnostic::Result;
use tagc_grammar::link::Input;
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
        let mut options = Options::new(|name| name.ends_with("setjmp") || library::unit_providing(name).is_some());
        if let Some(path) = &self.lattice {
            let file = front.sources.load(path)?;
            options.lattice = Cow::Owned(Lattice::parse(front.sources.file(file))?);
        }
        for path in &self.preludes {
            options.preludes.push(front.check_file(path)?.unit);
        }
        let units: Vec<_> = inputs.iter().map(|input| &input.unit).collect();
        qualifiers::check_declared(&units, &options, &front.sources)?;
        Ok(options)
    }
}
