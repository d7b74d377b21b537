//! `tagc check effects`.

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::{Value, json};
use tagc_checkers::effects::allow::AllowList;
use tagc_checkers::effects::{self, Detail, Effect, FunctionReport, Model};
use tagc_grammar::diagnostic::{Diagnostic, Result};
use tagc_grammar::source::SourceMap;
use tagc_grammar::span::Span;
use tagc_policies::config::Table;

use super::{CheckOptions, placed};
use crate::cli::output::{self, Destination};
use crate::report::effects::term_json;
use crate::report::findings::Checked;

/// Of a program with more functions than this, only the exported ones are listed.
const MOST_FUNCTIONS: usize = 100;

#[derive(Args)]
pub(in crate::cli) struct Command {
    #[command(flatten)]
    options: CheckOptions,
    /// Report each effect that the `[effects]` section of FILE does not allow
    #[arg(long, value_name = "FILE", help_heading = "Effects")]
    config: Option<PathBuf>,
    /// Write the `[effects]` section that allows what is found: to standard output in place of the listing, or to FILE
    #[arg(long, value_name = "FILE", num_args = 0..=1, require_equals = true, help_heading = "Effects")]
    emit_config: Option<Option<PathBuf>>,
    /// Take the functions that have no body from FILE: a model, or the saved listing or report of a library
    #[arg(long, value_name = "FILE", help_heading = "Effects")]
    model: Vec<PathBuf>,
    /// List the static functions of a large program too
    #[arg(long, help_heading = "Effects")]
    all: bool,
}

impl Command {
    pub fn execute(&self) -> u8 {
        let file = match self.emit_config.iter().flatten().next().map(|path| Destination::open(path)).transpose() {
            Ok(file) => file,
            Err(message) => return output::wrong_call(message),
        };
        let mut config = None;
        let status = self.options.execute(|front, inputs| {
            let mut model = Model::default();
            for path in &self.model {
                model.extend(load_model(path, &mut front.sources)?);
            }
            let allowed = self.config.as_deref().map(|path| load_list(path, &mut front.sources)).transpose()?;
            let units: Vec<_> = inputs.iter().map(|input| &input.unit).collect();
            let report =
                effects::check(&units, &model, Detail::UpTo(if self.all { usize::MAX } else { MOST_FUNCTIONS }));
            let sources = &front.sources;
            config = self.emit_config.as_ref().map(|_| report.config());
            let listing = config.clone().filter(|_| file.is_none()).unwrap_or_else(|| report.listing(sources));
            let checked = Checked::new(report.analysis(allowed.as_ref())).listing(listing);
            if self.options.report.is_none() {
                return Ok(checked);
            }
            let summary = |effect| {
                let mut json = effect_json(effect, &[], sources);
                json["message"] = effects::sentence(&effect.term).into();
                json
            };
            Ok(checked
                .field("effects", report.effects.iter().map(summary).collect::<Vec<_>>())
                .field("functions", report.functions.iter().map(|it| function_json(it, sources)).collect::<Vec<_>>())
                .field("model", report.model()))
        });
        let written = file.zip(config).map_or(Ok(()), |(file, config)| file.write(&config));
        written.map_or_else(output::wrong_call, |()| status)
    }
}

fn load_list(path: &Path, sources: &mut SourceMap) -> Result<AllowList> {
    let file = sources.load_text(path)?;
    let list = tagc_policies::effects::allow_list(&Table::parse(sources, file)?)?;
    list.ok_or_else(|| Diagnostic::error(Span::default(), format!("`{}` has no `[effects]` section", path.display())))
}

fn load_model(path: &Path, sources: &mut SourceMap) -> Result<Model> {
    let mut id = sources.load(path)?;
    let file = sources.file(id);
    // No model starts with a brace.
    if file.text().trim_ascii_start().starts_with(b"{") {
        let report: Value = crate::cli::json::parse(file, "this report is not valid JSON")?;
        let lack = || Diagnostic::error(file.span(0..1), "this is no report of `check effects`: it has no `model`");
        let text = report["model"].as_str().ok_or_else(lack)?.as_bytes().to_vec();
        id = sources.add(&format!("{} (model)", path.display()), text, false)?;
    }
    Model::parse(sources.file(id))
}

fn effect_json(effect: &Effect, parameters: &[String], sources: &SourceMap) -> Value {
    let (name, arguments) = effect.term.parts();
    let path = effect.chain.iter().map(|step| placed(json!({ "message": step.message }), step.span, sources));
    let json = json!({
        "effect": name,
        "arguments": arguments.iter().map(|term| term_json(term, parameters)).collect::<Vec<_>>(),
        "text": effect.term.show(parameters).to_string(),
        "path": path.collect::<Vec<_>>(),
    });
    placed(json, effect.span, sources)
}

fn function_json(function: &FunctionReport, sources: &SourceMap) -> Value {
    let names = function.parameter_names();
    let parameters = function.parameters.iter().map(|parameter| {
        let output = parameter.output.as_ref().map(|term| term_json(term, &names));
        json!({ "name": parameter.name, "in": term_json(&parameter.input, &names), "out": output, "kept": parameter.is_kept })
    });
    let json = json!({
        "name": function.name,
        "static": function.is_static,
        "parameters": parameters.collect::<Vec<_>>(),
        "effects": function.effects.iter().map(|effect| effect_json(effect, &names, sources)).collect::<Vec<_>>(),
        "result": term_json(&function.result, &names),
    });
    placed(json, function.span, sources)
}
