//! `tagc check user-pointers`.

use clap::Args;
use serde_json::json;
use tagc_checkers::user_pointers::{self, Inferred, Options};

use super::{CheckOptions, if_placed};
use crate::qualifiers::is_in_library;
use crate::report::findings::Checked;

#[derive(Args)]
pub(in crate::cli) struct Command {
    #[command(flatten)]
    options: CheckOptions,
    /// Print each function's inferred type, and the variables and members that hold user pointers
    #[arg(long, help_heading = "User pointers")]
    types: bool,
    /// Unsound: give `as_user(p)` the type of `p`, to see what that misses
    #[arg(long, help_heading = "User pointers")]
    taint_ignore: bool,
}

impl Command {
    pub fn execute(&self) -> u8 {
        self.options.execute(|front, inputs| {
            let options = Options { taint_ignore: self.taint_ignore, ..Options::new(is_in_library) };
            let units: Vec<_> = inputs.iter().map(|input| &input.unit).collect();
            if !self.types {
                return Ok(Checked::new(user_pointers::check(&units, &options)));
            }
            let (analysis, mut types) = user_pointers::infer(&units, &options);
            types.retain(|inferred| !front.sources.is_library(inferred.span));
            let line = |Inferred { owner, declaration, .. }: &Inferred| match owner {
                Some(owner) => format!("  {declaration}; // in {owner}\n"),
                None => format!("{declaration};\n"),
            };
            let entry = |Inferred { kind, name, owner, span, declaration }: &Inferred| {
                let json = json!({ "kind": kind, "name": name, "owner": owner, "declaration": declaration });
                if_placed(json, *span, &front.sources)
            };
            Ok(Checked::new(analysis)
                .listing(types.iter().map(line).collect())
                .field("types", types.iter().filter_map(entry).collect::<Vec<_>>()))
        })
    }
}
