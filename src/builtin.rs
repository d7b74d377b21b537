//! The built-in policies by name.

use tagc_grammar::diagnostic::Diagnostic;
use tagc_grammar::span::Span;
use tagc_grammar::suggest;
use tagc_interpreter::policy::Policy;
use tagc_policies::{NoPolicy, Provenance};

use crate::{Report, Run};

/// Each with a line for `tagc policies`.
pub(crate) const POLICIES: &[(&str, &str)] = &[
    ("none", "No checks: C on a flat memory. Only what the machine cannot do ends the run."),
    ("pvi", "Memory safety (the default). A pointer keeps its object through casts to integers and back."),
    ("pnvi", "Memory safety. A pointer cast from an integer belongs to the object that it lands in."),
];

/// Work that is generic in the policy.
pub(crate) trait WithPolicy {
    type Output;

    fn call<P: Policy + Clone>(self, policy: P) -> Self::Output;
}

/// Builds the policies that `run` names, and hands them to `work`.
pub(crate) fn dispatch<W: WithPolicy>(run: &Run<'_>, work: W) -> Result<W::Output, Report> {
    let names: Vec<&str> = run.policies.iter().map(String::as_str).collect();
    match names[..] {
        [] | ["pvi"] => Ok(work.call(Provenance::PVI)),
        ["pnvi"] => Ok(work.call(Provenance::PNVI)),
        ["none"] => Ok(work.call(NoPolicy)),
        _ => Err(run.reject(Diagnostic::error(Span::default(), unknown(&names.join(" and "))))),
    }
}

pub(crate) fn unknown(name: &str) -> String {
    match suggest::closest(name, POLICIES.iter().map(|(name, _)| *name)) {
        Some(other) => format!("there is no policy `{name}`; did you mean `{other}`?"),
        None => format!("there is no policy `{name}`; `tagc policies` lists them"),
    }
}
