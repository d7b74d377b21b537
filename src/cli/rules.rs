//! `tagc rules`.

use clap::Args;

use super::output;
use crate::report::terminal::printable;
use crate::teach::rules;

#[derive(Args)]
pub(super) struct Command {
    /// A step rule, such as Store, or a control point, such as StoreT; without one, list them all
    #[arg(value_parser = rules::known_name)]
    name: Option<&'static str>,
    /// Show this policy's definition of the control points
    #[arg(long, value_name = "POLICY", default_value = "pvi", value_parser = super::options::policy)]
    policy: Vec<String>,
}

impl Command {
    pub fn execute(&self) -> u8 {
        let script = |name: &str| {
            let bytes = std::fs::read(name).ok().filter(|_| name.ends_with(".rhai"))?;
            Some(String::from_utf8_lossy(&tagc_grammar::source::decode(bytes.into())).into_owned())
        };
        let text = self.name.map_or_else(rules::list, |name| rules::show(name, &self.policy, script));
        output::print(&text.lines().map(|line| printable(line) + "\n").collect::<String>());
        0
    }
}
