//! `tagc policies`.

use std::io::Write;

use clap::Args;

use super::output;
use crate::builtin;

#[derive(Args)]
pub(super) struct Command {
    /// Write NAME.rhai, a commented script to start a policy of your own from
    #[arg(long, value_name = "NAME")]
    new: Option<String>,
}

impl Command {
    pub fn execute(&self) -> u8 {
        match &self.new {
            Some(name) => start(name).unwrap_or_else(output::wrong_call),
            None => list(),
        }
    }
}

fn list() -> u8 {
    let width = builtin::listed().map(|(name, _)| name.len()).max().unwrap_or(0);
    output::print(&builtin::listed().map(|(name, summary)| format!("{name:width$}  {summary}\n")).collect::<String>());
    0
}

fn start(name: &str) -> Result<u8, String> {
    let path = format!("{}.rhai", name.strip_suffix(".rhai").unwrap_or(name));
    let name = builtin::script_name(&path).filter(|name| !name.contains(char::is_control));
    let text = include_str!("starter.rhai").replace("NAME", name.ok_or("a policy needs a name, such as `secrets`")?);
    std::fs::File::create_new(&path).and_then(|mut file| file.write_all(text.as_bytes())).map_err(|error| {
        let reason = error.to_string();
        format!("cannot create `{path}`: {}", reason.split(" (os error").next().unwrap_or_default())
    })?;
    output::tell(&format!("wrote `{path}`; try it with `tagc run --policy {path} FILE.c`\n"));
    Ok(0)
}
