//! `tagc check qualifiers`.

use clap::{Args, ValueEnum};
use tagc_checkers::qualifiers::{self, Casts};

use super::CheckOptions;
use crate::cli::options::QualifierOptions;
use crate::report::findings::Checked;

#[derive(Args)]
pub(in crate::cli) struct Command {
    #[command(flatten)]
    options: CheckOptions,
    #[command(flatten)]
    qualifiers: QualifierOptions,
    #[command(flatten)]
    rules: Rules,
}

/// The unsound rules that can be switched on, to see what they miss.
#[derive(Args)]
pub(in crate::cli) struct Rules {
    /// What a cast does to the qualifiers behind a pointer
    #[arg(long, value_enum, default_value = "keep", help_heading = "Qualifiers")]
    casts: CastRule,
    /// Whether a pointer may be copied to one that admits more
    #[arg(long, value_enum, default_value = "sound", help_heading = "Qualifiers")]
    references: ReferenceRule,
}

#[derive(Clone, Copy, ValueEnum)]
enum CastRule {
    /// They survive any cast
    Keep,
    /// Unsound: they are lost in an integer or a pointer of another shape
    Cqual,
}

#[derive(Clone, Copy, ValueEnum)]
enum ReferenceRule {
    /// Only if nothing is written through the copy
    Sound,
    /// Unsound: always
    Covariant,
}

impl Rules {
    pub fn casts(&self) -> Casts {
        if matches!(self.casts, CastRule::Cqual) { Casts::CQual } else { Casts::Keep }
    }

    pub fn is_covariant(&self) -> bool {
        matches!(self.references, ReferenceRule::Covariant)
    }
}

impl Command {
    pub fn execute(&self) -> u8 {
        self.options.execute(|front, inputs| {
            let mut options = self.qualifiers.files().load(front, inputs)?;
            (options.casts, options.covariant_references) = (self.rules.casts(), self.rules.is_covariant());
            let units: Vec<_> = inputs.iter().map(|input| &input.unit).collect();
            Ok(Checked::new(qualifiers::check(&units, &options)))
        })
    }
}
