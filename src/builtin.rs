//! The built-in policies by name.

use tagc_grammar::diagnostic::Diagnostic;
use tagc_grammar::span::Span;
use tagc_grammar::suggest;
use tagc_policies::{MOST_POLICIES, Member, NoPolicy, Provenance};

use crate::{Report, Run};

/// Each with a line for `tagc policies`.
pub(crate) const POLICIES: &[(&str, &str)] = &[
    ("none", "No checks: C on a flat memory. Only what the machine cannot do ends the run."),
    ("pvi", "Memory safety (the default). A pointer keeps its object through casts to integers and back."),
    ("pnvi", "Memory safety. A pointer cast from an integer belongs to the object that it lands in."),
];

/// Builds the policies that `run` names, each once: one to [`MOST_POLICIES`] of them.
pub(crate) fn members(run: &Run<'_>) -> Result<Vec<Member>, Report> {
    let reject = |message| run.reject(Diagnostic::error(Span::default(), message));
    let names = names(run);
    if names.len() > MOST_POLICIES {
        return Err(reject(format!("at most {MOST_POLICIES} policies can run together")));
    }
    let build = |name| match name {
        "none" => Ok(Member::new(NoPolicy)),
        "pvi" => Ok(Member::new(Provenance::PVI)),
        "pnvi" => Ok(Member::new(Provenance::PNVI)),
        _ => Err(reject(unknown(name))),
    };
    names.into_iter().map(build).collect()
}

fn names<'r>(run: &'r Run<'_>) -> Vec<&'r str> {
    let given = run.policies.iter().enumerate().filter(|(index, name)| !run.policies[..*index].contains(name));
    if run.policies.is_empty() { vec!["pvi"] } else { given.map(|(_, name)| name.as_str()).collect() }
}

pub(crate) fn unknown(name: &str) -> String {
    match suggest::closest(name, POLICIES.iter().map(|(name, _)| *name)) {
        Some(other) => format!("there is no policy `{name}`; did you mean `{other}`?"),
        None => format!("there is no policy `{name}`; `tagc policies` lists them"),
    }
}
