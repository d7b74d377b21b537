//! `tagc check strings`.

use clap::Args;
use tagc_checkers::strings;

use super::CheckOptions;
use crate::qualifiers::is_in_library;
use crate::report::findings::Checked;

#[derive(Args)]
pub(in crate::cli) struct Command {
    #[command(flatten)]
    options: CheckOptions,
}

impl Command {
    pub fn execute(&self) -> u8 {
        self.options.execute(|_, inputs| {
            let units: Vec<_> = inputs.iter().map(|input| &input.unit).collect();
            Ok(Checked::new(strings::check(&units, is_in_library)))
        })
    }
}
