//! The step engine against the fast engine, and against the Coq oracle.
//!
//! A program's first line says how to run it: `// policy pvi+uninit, input 7`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use tagc_grammar::core::Program;
use tagc_interpreter::machine::{Ending, Why};
use tagc_interpreter::policy::Names;
use tagc_interpreter::step::Rule;
use tagc_policies::effects::Effects;
use tagc_policies::{Exposure, Leaks, MOST_POLICIES, Member, Members, Uninit, UserPointers};

use super::twins::{allowed_effects, with_qualifiers};
use super::{Case, Dressed, Subject};
use crate::expressions;
use crate::flows::{self, Flavour};
use crate::generator::{self, Options};
use crate::oracle::{self, Oracle, Resolved};
use crate::random::Random;
use crate::trial::{FailureKind, Group, Ran, Setback, Trial, Verdict, reason};
use crate::workbench::{Ended, LIMITS, Workbench};

/// The oracle follows a run for so many steps.
const MOST_STEPS: u64 = 200_000;

/// The policies that suit any program, and those that are configured for the names of [`generator`]'s.
const GENERAL: &[&str] =
    &["none", "pvi", "pvi", "pnvi", "pnvi", "pnvi-ae-udi", "uninit", "leaks", "pvi+members", "pnvi+uninit"];
const CONFIGURED: &[&str] = &["sif", "sif", "strict-sif", "compartments", "pvi+sif", "sif+compartments"];

/// The policies that have a checker, each with the programs that it has something to say about.
const TWINS: &[(&str, &[&Flavour])] =
    &[("qualifiers", flows::QUALIFIERS), ("user-pointers", flows::USER_POINTERS), ("effects", flows::EFFECTS)];

pub struct Engines {
    /// The executable that `make -C spec` builds.
    pub oracle: Option<PathBuf>,
}

impl Case for generator::Program {
    fn text(&self) -> String {
        self.to_string()
    }

    fn rules(&self) -> BTreeSet<&'static str> {
        BTreeSet::new()
    }

    fn shrunk(&self, keeps: &mut dyn FnMut(&str) -> bool) -> String {
        self.shrink(|smaller| keeps(&smaller.to_string())).to_string()
    }
}

impl Subject for Engines {
    fn ending(&self) -> &'static str {
        "c"
    }

    fn generate(&self, seed: u64) -> Box<dyn Case> {
        let mut random = Random::new(!seed);
        let (family, input, is_special) = (random.below(10), random.below(256), random.percent(50));
        let (general, configured) = (random.pick(GENERAL), random.pick(CONFIGURED));
        let headed = |special: &str| {
            let heading = format!("// policy {}, input {input}\n", if is_special { special } else { general });
            move |text: &str| format!("{heading}{text}")
        };
        match family {
            0..5 => {
                let options = Options {
                    size: 1 + random.below(4),
                    carelessness: random.pick(&[6, 30]),
                    memory_errors: random.percent(50),
                    long_jumps: true,
                    formatted: random.percent(2),
                };
                Box::new(Dressed(generator::Program::generate(seed, options), headed(configured)))
            }
            5..9 => {
                let (twin, flavours) = random.pick(TWINS);
                let policies = format!("{}{twin}", random.pick(&["", "", "pvi+"]));
                Box::new(Dressed(flows::generate(seed, flavours), headed(&policies)))
            }
            _ => Box::new(Dressed(expressions::generate(seed, 3), headed("uninit"))),
        }
    }

    fn judge(&self, bench: &mut Workbench<'_>, text: &str) -> Result<Trial, Setback> {
        let (names, input) = heading(text)?;
        let checked = bench.check(text)?;
        let (program, qualifiers) = match names.contains(&"qualifiers") {
            true => with_qualifiers(bench, checked).map(|(program, twin)| (program, Some(twin)))?,
            false => (bench.link(checked)?, None),
        };
        let policies =
            names.iter().map(|name| Chosen::new(name, &program, qualifiers.as_ref())).collect::<Result<Vec<_>, _>>()?;
        let members = || policies.iter().map(Chosen::member).collect();
        let fast = bench.on_host(&[input], |host| tagc_policies::run_fast(&program, members(), LIMITS, host))?;
        let mut fired = [false; Rule::ALL.len()];
        let step = bench.on_host(&[input], |host| match &policies[..] {
            [Chosen::InSpec(policy)] => policy.run(&program, LIMITS, host, &mut |rule| fired[rule as usize] = true),
            _ => tagc_policies::run_step(&program, members(), LIMITS, host),
        })?;
        let mut trial = Trial::new(Verdict::Undecided, Ran::of(&step.ending));
        trial
            .rules
            .extend(Rule::ALL.iter().filter(|&&rule| fired[rule as usize]).map(|rule| (Group::Step, rule.name())));
        trial.note_stop(&step.ending);
        if !agree(&fast, &step) {
            let told =
                |ended: Ended| format!("{}; output \"{}\"", bench.describe(&ended.ending), ended.output.escape_ascii());
            trial.fail(FailureKind::Disagreement, format!("fast engine: {}\nstep engine: {}", told(fast), told(step)));
        }
        let in_spec = policies.iter().find_map(|policy| if let Chosen::InSpec(it) = policy { Some(it) } else { None });
        if let Some(message) = self.ask_oracle(bench, &program, in_spec.unwrap_or(&Resolved::Pvi), input)? {
            trial.fail(FailureKind::Disagreement, message);
        }
        Ok(trial)
    }
}

impl Engines {
    /// Gives the first difference.
    fn ask_oracle(
        &self,
        bench: &mut Workbench<'_>,
        program: &Program,
        policy: &Resolved,
        input: u8,
    ) -> Result<Option<String>, Setback> {
        let Some(path) = &self.oracle else { return Ok(None) };
        let started = bench.oracle.take().map_or_else(|| Oracle::start(path), Ok);
        let mut oracle = started.map_err(|error| {
            Setback::Tool(format!("cannot start the oracle `{}`: {}", path.display(), reason(&error)))
        })?;
        let mut host = bench.host(&[input])?;
        let difference = match oracle.load(program).and_then(|mut loaded| loaded.compare(policy, &mut host, MOST_STEPS))
        {
            Err(error @ oracle::Error::Oracle(_)) => return Err(Setback::Tool(error.to_string())),
            compared => compared.err().map(|error| error.to_string()),
        };
        bench.oracle = Some(oracle);
        Ok(difference)
    }
}

/// The policies, and the byte of standard input.
fn heading(text: &str) -> Result<(Vec<&str>, u8), Setback> {
    let Some(settings) = text.lines().next().and_then(|line| line.strip_prefix("// policy ")) else {
        return Ok((vec!["pvi"], 0));
    };
    let (names, input) = settings.trim_end().split_once(", input ").unwrap_or((settings.trim_end(), "0"));
    let names: Vec<_> = names.split('+').collect();
    let input = input.parse().ok().filter(|_| names.len() <= MOST_POLICIES);
    let wrong = || Setback::Invalid("line 1: expected the likes of `// policy pvi+uninit, input 7`".to_owned());
    Ok((names, input.ok_or_else(wrong)?))
}

enum Chosen {
    /// The Coq semantics has it too.
    InSpec(Resolved),
    Other(Box<Member>),
}

impl Chosen {
    fn new(name: &str, program: &Program, qualifiers: Option<&Member>) -> Result<Self, Setback> {
        let names = Names::new(program);
        let member = match name {
            "qualifiers" if let Some(twin) = qualifiers => twin.clone(),
            "user-pointers" => Member::new(UserPointers::new(names)),
            "effects" => Member::new(Effects::new(names, Some(allowed_effects().clone()))),
            "pnvi-ae-udi" => Member::new(Exposure::default()),
            "members" => Member::new(Members::new(names)),
            "uninit" => Member::new(Uninit::new(names)),
            "leaks" => Member::new(Leaks::new(names)),
            "sif" | "strict-sif" => return Self::in_spec("sif", &generator::sif_config(name != "sif"), program),
            _ => return Self::in_spec(name, &generator::compartments_config(), program),
        };
        Ok(Self::Other(Box::new(member)))
    }

    fn in_spec(name: &str, config: &str, program: &Program) -> Result<Self, Setback> {
        let resolved = Resolved::new(name, config, program);
        resolved.map(Self::InSpec).map_err(|error| Setback::Invalid(format!("line 1: {}", error.message)))
    }

    fn member(&self) -> Member {
        match self {
            Self::InSpec(policy) => policy.member(),
            Self::Other(member) => Member::clone(member),
        }
    }
}

/// In all but the words, which may tell of one byte in one engine and of several in the other.
fn agree(first: &Ended, second: &Ended) -> bool {
    let same_ending = match (&first.ending, &second.ending) {
        (Ending::Stopped(first), Ending::Stopped(second)) => {
            let same_cause = match (&first.why, &second.why) {
                (Why::Failstop { policy, rule }, Why::Failstop { policy: other, rule: other_rule }) => {
                    (policy, rule.point) == (other, other_rule.point)
                }
                (why, other) => why == other,
            };
            same_cause && (first.span, &first.backtrace) == (second.span, &second.backtrace)
        }
        (first, second) => first == second,
    };
    same_ending && first.output == second.output
}
