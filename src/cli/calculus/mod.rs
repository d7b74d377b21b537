//! `tagc calculus`: the small languages of the papers.

mod lambda;

use clap::Subcommand;

#[derive(Subcommand)]
pub(super) enum Calculus {
    /// A lambda calculus with references, qualifiers, casts and restrict
    #[command(subcommand)]
    Lambda(lambda::Command),
}

impl Calculus {
    pub fn execute(&self) -> u8 {
        match self {
            Self::Lambda(command) => command.execute(),
        }
    }
}
