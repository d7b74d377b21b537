//! `tagc check const`.

use clap::Args;
use serde_json::json;
use tagc_checkers::constness::{self, Change, Inference, Position};
use tagc_checkers::finding::Analysis;
use tagc_checkers::program::Program;

use super::{CheckOptions, if_placed};
use crate::report::findings::Checked;

#[derive(Args)]
pub(in crate::cli) struct Command {
    #[command(flatten)]
    options: CheckOptions,
}

impl Command {
    pub fn execute(&self) -> u8 {
        self.options.execute(|front, inputs| {
            let program = Program::new(inputs.iter().map(|input| &input.unit));
            let Inference { findings, changes, declared, inferred, possible } = constness::infer(&program);
            let change = |Change { function, position, span, declaration }: &Change| {
                let (kind, index) = match position {
                    Position::Parameter(index) => ("parameter", Some(index + 1)),
                    Position::Result => ("result", None),
                    Position::Local => ("local", None),
                };
                let json =
                    json!({ "function": function, "kind": kind, "parameter": index, "declaration": declaration });
                if_placed(json, *span, &front.sources)
            };
            let listing = format!("const positions: {declared} declared, {inferred} inferred, {possible} possible\n");
            Ok(Checked::new(Analysis { findings, ..Analysis::default() })
                .listing(listing)
                .field("declared", declared)
                .field("inferred", inferred)
                .field("possible", possible)
                .field("changes", changes.iter().filter_map(change).collect::<Vec<_>>()))
        })
    }
}
