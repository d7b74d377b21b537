//! The policies that the semantics has too, and how the oracle is told of one. `spec/oracle/policies.ml` reads that.

use std::fmt::{self, Display, Formatter};

use tagc_grammar::core::Program;
use tagc_grammar::diagnostic::{Diagnostic, Result};
use tagc_grammar::span::Span;
use tagc_interpreter::machine::{Ending, Limits, World};
use tagc_interpreter::policy::{Names, Policy};
use tagc_interpreter::step::{Rule, State};
use tagc_policies::compartments::{Code, Compartments, FunctionRights, Layout};
use tagc_policies::sif::{Flows, FunctionGates, Sif};
use tagc_policies::{Member, NoPolicy, Provenance};

use super::print::{hex, list, optional};
use super::trace::Trace;
use crate::workbench::parse_config;

pub const POLICIES: [&str; 5] = ["none", "pvi", "pnvi", "sif", "compartments"];

/// A policy, with its configuration resolved against one program.
pub enum Resolved {
    None,
    Pvi,
    Pnvi,
    Sif(Flows),
    Compartments(Layout),
}

impl Resolved {
    /// `name` is one of [`POLICIES`], and `config` the text of a configuration file, for the two that read one.
    pub fn new(name: &str, config: &str, program: &Program) -> Result<Self> {
        let table = || parse_config(config);
        match name {
            "none" => Ok(Self::None),
            "pvi" => Ok(Self::Pvi),
            "pnvi" => Ok(Self::Pnvi),
            "sif" => Flows::resolve(&table()?, Names::new(program)).map(Self::Sif),
            "compartments" => Layout::resolve(&table()?, Names::new(program)).map(Self::Compartments),
            _ => Err(Diagnostic::error(Span::default(), format!("the semantics has no policy `{name}`"))),
        }
    }

    /// For the engines that take any policy.
    pub fn member(&self) -> Member {
        match self {
            Self::None => Member::new(NoPolicy),
            Self::Pvi => Member::new(Provenance::PVI),
            Self::Pnvi => Member::new(Provenance::PNVI),
            Self::Sif(flows) => Member::new(Sif::new(flows.clone())),
            Self::Compartments(layout) => Member::new(Compartments::new(layout.clone())),
        }
    }

    /// Runs the step engine, and tells each rule that fires.
    pub fn run(&self, program: &Program, limits: Limits, world: &mut dyn World, fired: &mut dyn FnMut(Rule)) -> Ending {
        fn run<P: Policy>(mut state: State<'_, P>, world: &mut dyn World, fired: &mut dyn FnMut(Rule)) -> Ending {
            loop {
                let result = state.step(world);
                fired(state.rule());
                if let Err(halt) = result {
                    return state.explain(halt);
                }
            }
        }
        match self {
            Self::None => run(State::new(program, NoPolicy, limits), world, fired),
            Self::Pvi => run(State::new(program, Provenance::PVI, limits), world, fired),
            Self::Pnvi => run(State::new(program, Provenance::PNVI, limits), world, fired),
            Self::Sif(flows) => run(State::new(program, Sif::new(flows.clone()), limits), world, fired),
            Self::Compartments(layout) => {
                run(State::new(program, Compartments::new(layout.clone()), limits), world, fired)
            }
        }
    }

    pub(super) fn trace(&self, program: &Program, world: &mut dyn World, most_steps: u64) -> Trace {
        match self {
            Self::None => Trace::of(program, NoPolicy, world, most_steps),
            Self::Pvi => Trace::of(program, Provenance::PVI, world, most_steps),
            Self::Pnvi => Trace::of(program, Provenance::PNVI, world, most_steps),
            Self::Sif(flows) => Trace::of(program, Sif::new(flows.clone()), world, most_steps),
            Self::Compartments(layout) => Trace::of(program, Compartments::new(layout.clone()), world, most_steps),
        }
    }
}

impl Display for Resolved {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => f.write_str("none"),
            Self::Pvi => f.write_str("pvi"),
            Self::Pnvi => f.write_str("pnvi"),
            Self::Sif(flows) => write_flows(f, flows),
            Self::Compartments(layout) => write_layout(f, layout),
        }
    }
}

fn plain<T: Display>(items: &[T]) -> impl Display {
    list(items, |item| item)
}

fn write_flows(f: &mut Formatter<'_>, flows: &Flows) -> fmt::Result {
    let names = list(&flows.places, |place| hex(place.name.as_bytes()));
    let roles = list(&flows.places, |place| {
        format!("({} {} {})", place.is_source, list(&place.forbidden, |rule| rule.0), plain(&place.cleared))
    });
    let functions = list(&flows.functions, |gates| {
        let FunctionGates { arguments, result, memory, returns_pointer, is_library, allocates_for_caller } = gates;
        let (arguments, result, memory) = (list(arguments, |gate| plain(gate)), plain(result), plain(memory));
        format!("({arguments} {result} {memory} {returns_pointer} {is_library} {allocates_for_caller})")
    });
    let (globals, scratch) = (list(&flows.globals, |gate| plain(gate)), plain(&flows.scratch));
    let channels = list(&flows.channels, |(channel, gate)| format!("({channel:?} {})", plain(gate)));
    write!(f, "(sif {} {names} {roles} {functions} {globals} {scratch} {channels})", flows.strict)
}

fn write_layout(f: &mut Formatter<'_>, layout: &Layout) -> fmt::Result {
    let names = list(&layout.compartments, |compartment| hex(compartment.name.as_bytes()));
    let imports = list(&layout.compartments, |compartment| optional(compartment.imports.as_deref().map(plain)));
    let functions = list(&layout.functions, |rights| {
        let FunctionRights { name: _, code, exported, shares, allocates_for_caller, resizes, locals } = rights;
        let code = match code {
            Code::User(compartment) => &compartment.to_string(),
            Code::Library => "library",
            Code::StartUp => "start-up",
            Code::Dispatcher => "dispatcher",
        };
        format!("({code} {exported} {shares} {allocates_for_caller} {resizes} {})", list(locals, |local| local.1))
    });
    write!(f, "(compartments {names} {imports} {functions} {})", list(&layout.globals, |global| optional(global.owner)))
}
