//! The policies by name: the built-in ones, scripts, and that of a user's own crate.

use std::path::Path;

use tagc_grammar::diagnostic::{self, Diagnostic};
use tagc_grammar::source::SourceMap;
use tagc_grammar::span::Span;
use tagc_grammar::suggest;
use tagc_policies::compartments::{Compartments, Layout};
use tagc_policies::config::Table;
use tagc_policies::effects::{self, Effects};
use tagc_policies::sif::{Flows, Sif};
use tagc_policies::{
    Exposure, Leaks, MOST_POLICIES, Member, Members, NoPolicy, Provenance, Qualifiers, Script, Uninit, UserPointers,
};

use crate::own::OWN;
use crate::{Report, Run};

/// Each with a line for `tagc policies`.
const POLICIES: &[(&str, &str)] = &[
    ("none", "No checks: C on a flat memory. Only what the machine cannot do ends the run."),
    ("pvi", "Memory safety (the default). A pointer keeps its object through casts to integers and back."),
    ("pnvi", "Memory safety. A pointer cast from an integer belongs to the object that it lands in."),
    ("pnvi-ae-udi", "Memory safety as in ISO/IEC TS 6010. An integer reaches only the objects that were exposed."),
    ("members", "An array that is a member of a struct bounds the pointers derived from it. Use it beside pvi."),
    ("uninit", "Stops when an uninitialised value decides a branch, forms an address or leaves the program."),
    ("leaks", "Stops at exit if there are heap objects that no global or live local can reach."),
    ("sif", "Secure information flow. Stops data on its way from a source to a sink that `--config` forbids."),
    (
        "compartments",
        "Isolation. Code touches only its own and shared objects, and calls only what `--config` exports.",
    ),
    ("effects", "Records the files, commands and variables that are used, and stops what `--config` does not allow."),
    (
        "qualifiers",
        "Type qualifiers. Stops a tainted format string, a lock or stream in the wrong state, or a failed check.",
    ),
    ("user-pointers", "Only `copy_from_user` and its like may go through a pointer that user space controls."),
];

/// The policies that are configured, each with the sections of the file that are its own.
const SECTIONS: &[(&str, &[&str])] =
    &[("sif", Flows::SECTIONS), ("compartments", Layout::SECTIONS), ("effects", effects::SECTIONS)];

/// Each policy that has a name, with its line for `tagc policies`.
pub(crate) fn listed() -> impl Iterator<Item = (&'static str, &'static str)> {
    let built_in = POLICIES.iter().copied().filter(|(name, _)| !is_own(name));
    built_in.chain(OWN.get().map(|own| (own.name, own.summary)))
}

fn is_own(name: &str) -> bool {
    OWN.get().is_some_and(|own| own.name == name)
}

/// If `policy` is the path of a script: the name of that policy, and of its section.
pub(crate) fn script_name(policy: &str) -> Option<&str> {
    let path = Path::new(policy);
    path.file_stem().filter(|_| path.extension().is_some_and(|ending| ending == "rhai"))?.to_str()
}

/// Builds the policies that `run` names, each once: one to [`MOST_POLICIES`] of them.
pub(crate) fn members(run: &Run<'_>) -> Result<Vec<Member>, Report> {
    // An error here points into the configuration, never into the program.
    let mut sources = SourceMap::new();
    let mut members = build(run, &mut sources).map_err(|error| Report::rejected(&sources, &error))?;
    if let Some(point) = run.disabled {
        members.iter_mut().for_each(|member| member.disable(point));
    }
    Ok(members)
}

fn build(run: &Run<'_>, sources: &mut SourceMap) -> diagnostic::Result<Vec<Member>> {
    let error = |message| Diagnostic::error(Span::default(), message);
    let names = names(run);
    if names.len() > MOST_POLICIES {
        return Err(error(format!("at most {MOST_POLICIES} policies can run together")));
    }
    let config = run.config.as_deref().map(|path| load_config(path, &names, sources)).transpose()?;
    let config_for = |policy: &str, header: &str| {
        let sections = SECTIONS.iter().filter(|entry| entry.0 == policy).flat_map(|entry| entry.1);
        match (&config, &run.config) {
            (Some(config), _) if sections.clone().any(|section| config.get(section).is_some()) => Ok(config),
            (_, Some(path)) => Err(error(format!(
                "the policy `{policy}` needs a `{header}` section, and `{}` has none",
                path.display()
            ))),
            (_, None) => Err(error(format!("the policy `{policy}` needs a configuration"))
                .note(format!("give `--config FILE.toml`, with a `{header}` section"))),
        }
    };
    let program = run.program.names();
    let section = |name| config.as_ref().and_then(|config| config.get(name));
    let member = |name| match name {
        _ if let Some(own) = OWN.get().filter(|own| own.name == name) => own.member(section(name), program),
        path if let Some(name) = script_name(path) => {
            let file = sources.load_text(Path::new(path))?;
            Ok(Member::new(Script::new(name, sources.file(file), section(name), program)?))
        }
        "none" => Ok(Member::new(NoPolicy)),
        "pvi" => Ok(Member::new(Provenance::PVI)),
        "pnvi" => Ok(Member::new(Provenance::PNVI)),
        "pnvi-ae-udi" => Ok(Member::new(Exposure::default())),
        "members" => Ok(Member::new(Members::new(program))),
        "uninit" => Ok(Member::new(Uninit::new(program))),
        "user-pointers" => Ok(Member::new(UserPointers::new(program))),
        "leaks" => Ok(Member::new(Leaks::new(program))),
        "sif" => Ok(Member::new(Sif::new(Flows::resolve(config_for(name, "[sif]")?, program)?))),
        "compartments" => {
            Ok(Member::new(Compartments::new(Layout::resolve(config_for(name, "[compartment.NAME]")?, program)?)))
        }
        "effects" => {
            let allowed = config.as_ref().map(effects::allow_list).transpose()?.flatten();
            Ok(Member::new(Effects::new(program, allowed)))
        }
        "qualifiers" => match &run.program.twin {
            Some(twin) => Ok(Member::new(Qualifiers::new(twin.clone()))),
            None => Err(error(format!("the policy `{name}` needs a program that was compiled for it"))
                .note("call `Sources::qualifiers` before `compile`")),
        },
        _ => Err(error(unknown(name))),
    };
    names.into_iter().map(member).collect()
}

/// One file serves all policies, so a section is known even if its policy is not running. Only a script must be.
fn load_config(path: &Path, running: &[&str], sources: &mut SourceMap) -> diagnostic::Result<Table> {
    let file = sources.load_text(path)?;
    let config = Table::parse(sources, file)?;
    let users = running.iter().filter_map(|name| script_name(name)).chain(OWN.get().map(|own| own.name));
    config.only("section", &SECTIONS.iter().flat_map(|entry| entry.1).copied().chain(users).collect::<Vec<_>>())?;
    Ok(config)
}

/// A remark for a run whose configuration has no effect, most likely because a `--policy` was forgotten.
pub(crate) fn unused_config(run: &Run<'_>) -> Option<String> {
    let (path, names) = (run.config.as_ref()?, names(run));
    let readers: Vec<_> = SECTIONS.iter().map(|entry| entry.0).collect();
    names.iter().all(|name| !readers.contains(name) && !is_own(name) && script_name(name).is_none()).then(|| {
        format!(
            "`{}` had no effect: it is only read by `--policy {}`",
            path.display(),
            readers.join("` and `--policy ")
        )
    })
}

fn names<'r>(run: &'r Run<'_>) -> Vec<&'r str> {
    let given = run.policies.iter().enumerate().filter(|(index, name)| !run.policies[..*index].contains(name));
    if run.policies.is_empty() { vec!["pvi"] } else { given.map(|(_, name)| name.as_str()).collect() }
}

pub(crate) fn unknown(name: &str) -> String {
    match suggest::closest(name, listed().map(|(name, _)| name)) {
        Some(other) => format!("there is no policy `{name}`; did you mean `{other}`?"),
        None => format!("there is no policy `{name}`; `tagc policies` lists them, and a script's name ends in `.rhai`"),
    }
}
