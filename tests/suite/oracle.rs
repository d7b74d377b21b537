//! Builds the Coq semantics with its proofs, and holds the step engine to it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, OnceLock};

use tagc::Sources;
use tagc_difftest::generator::{self, Options};
use tagc_difftest::oracle::{Coverage, Oracle, POLICIES, Resolved, random_config};
use tagc_grammar::core::Program;
use tagc_interpreter::host::{Host, HostOptions, Streams};
use tagc_interpreter::policy::ControlPoint;
use tagc_interpreter::step::Rule;

use crate::programs::{Case, cases};
use crate::support::{self, check_all, root};

/// A run is compared up to here.
const MOST_STEPS: u64 = 200_000;

fn make(target: &str) {
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let turn = ONE_AT_A_TIME.lock();
    let output = Command::new("make").args(["-s", "-j2", target]).current_dir(root().join("spec")).output().unwrap();
    drop(turn);
    assert!(output.status.success(), "{}{}", support::text(&output.stdout), support::text(&output.stderr));
}

/// The oracles that no thread is using.
#[derive(Default)]
struct Oracles(Mutex<Vec<Oracle>>);

impl Oracles {
    /// Compares a run for each policy and configuration.
    fn compare(&self, program: &Program, runs: &[(&str, &str)], host: &HostOptions) -> Result<(), String> {
        static PATH: OnceLock<PathBuf> = OnceLock::new();
        let path = PATH.get_or_init(|| {
            make("oracle");
            root().join("spec/_build/oracle")
        });
        let idle = self.0.lock().unwrap().pop();
        let mut oracle = idle.unwrap_or_else(|| Oracle::start(path).unwrap());
        let mut loaded = oracle.load(program).map_err(|error| error.to_string())?;
        for &(name, config) in runs {
            let complaint = |what: &dyn std::fmt::Display| format!("under {name}: {what}\n{config}");
            let policy = Resolved::new(name, config, program).map_err(|error| complaint(&error.message))?;
            let mut world = Host::new(host.clone())?;
            loaded.compare(&policy, &mut world, MOST_STEPS).map_err(|error| complaint(&error))?;
        }
        self.0.lock().unwrap().push(oracle);
        Ok(())
    }

    fn coverage(&self, what: &str) -> Coverage {
        let mut all = Coverage::default();
        self.0.lock().unwrap().iter().for_each(|oracle| all.add(oracle.coverage()));
        println!("{what}: {} runs and {} steps agree; {} runs were cut short", all.runs, all.steps, all.cut_short);
        all
    }
}

fn host(folder: &Path, input: &[u8]) -> HostOptions {
    HostOptions {
        args: vec![b"program".to_vec()],
        working_directory: Some(folder.to_owned()),
        streams: Streams::Captured { input: input.to_vec() },
        ..HostOptions::default()
    }
}

/// Under the case's own configuration, if it has one for a policy, and under a made-up one.
fn compare_case(oracles: &Oracles, case: &Case, seed: u64) -> Result<(), String> {
    let (mut sources, mut host) = (Sources::new(), host(case.folder(), b""));
    let (mut own, mut options) = (String::new(), case.options[1..].iter());
    while let Some(option) = options.next() {
        let mut value = || options.next().unwrap();
        match option.as_str() {
            "--config" => own = std::fs::read_to_string(case.folder().join(value())).unwrap(),
            "--entry" => sources = sources.entry(value()),
            "--env" => host.env.push(value().clone().into_bytes()),
            "-D" => sources = sources.define(value()),
            "-I" => sources = sources.include(case.folder().join(value())),
            _ if option.starts_with("-D") => sources = sources.define(&option[2..]),
            _ if option.ends_with(".c") => sources = sources.file(case.folder().join(option)),
            _ => {}
        }
    }
    host.args.extend(case.rest.iter().skip(1).map(|arg| arg.clone().into_bytes()));
    let program = sources.file(&case.file).compile().map_err(|report| report.to_string())?;
    let made_up = random_config(program.core(), seed);
    let mut runs = POLICIES.map(|name| (name, made_up.as_str())).to_vec();
    let named = |name: &&str| !own.is_empty() && case.options.iter().any(|option| option == name);
    runs.extend(["sif", "compartments"].into_iter().filter(named).map(|name| (name, own.as_str())));
    oracles.compare(program.core(), &runs, &host)
}

fn compare_generated(oracles: &Oracles, seed: u64) -> Result<(), String> {
    let (memory_errors, formatted) = (seed.is_multiple_of(3), seed.is_multiple_of(25));
    let options = Options { size: 3, memory_errors, formatted, ..Options::default() };
    let program = support::compile(&generator::Program::generate(seed, options).to_string());
    let config = match seed % 4 {
        0 | 1 => generator::sif_config(seed % 4 == 1) + &generator::compartments_config(),
        _ => random_config(program.core(), seed),
    };
    let input = (seed / 4).to_le_bytes();
    oracles.compare(program.core(), &POLICIES.map(|name| (name, config.as_str())), &host(root(), &input))
}

/// The Makefile fails if a theorem rests on an axiom or on anything admitted.
#[test]
#[ignore = "needs Coq and OCaml"]
fn the_theorems_are_proved_without_assumptions() {
    make("proofs");
}

#[test]
fn the_semantics_and_the_step_engine_name_the_same_rules() {
    let text = std::fs::read_to_string(root().join("spec/semantics/Rules.v")).unwrap();
    let (_, relation) = text.split_once("Inductive rule ").unwrap();
    let (relation, _) = relation.split_once("\nwhere ").unwrap();
    let constructors: Vec<_> =
        relation.lines().filter_map(|line| line.strip_prefix("  | ")?.split(' ').next()).collect();
    let labels: Vec<_> = relation.split("=[Rule.").skip(1).filter_map(|rest| rest.split(']').next()).collect();
    assert_eq!(constructors, labels);
    assert_eq!(BTreeSet::from_iter(constructors), Rule::ALL.iter().map(|rule| rule.name()).collect());
}

#[test]
#[ignore = "needs Coq and OCaml"]
fn the_oracle_agrees_on_the_test_programs_which_fire_every_rule() {
    let runnable = cases().into_iter().filter(|case| case.options[0] == "run" && case.verdict != "rejected");
    let (oracles, cases) = (Oracles::default(), Vec::from_iter(runnable.zip(0..)));
    check_all(&cases, |(case, seed)| compare_case(&oracles, case, *seed).map_err(|what| case.complaint(what)));
    let coverage = oracles.coverage(&format!("{} test cases", cases.len()));
    let unfired: Vec<_> = Rule::ALL.iter().filter(|rule| !coverage.rules.contains(rule)).collect();
    let unasked: Vec<_> = ControlPoint::ALL.iter().filter(|point| !coverage.points.contains(point)).collect();
    assert!(unfired.is_empty() && unasked.is_empty(), "no test program reaches {unfired:?} {unasked:?}");
}

#[test]
#[ignore = "needs Coq and OCaml"]
fn difftest_asks_the_oracle() {
    make("oracle");
    let seen = support::transcript(root(), "difftest engines --oracle spec/_build/oracle --seeds 0..100 --keep 0");
    assert!(seen.ends_with("100 programs: nothing found\n[status 0]\n"), "{seen}");
}

/// `TAGC_ORACLE_PROGRAMS=N` asks for another number of programs.
#[test]
#[ignore = "needs Coq and OCaml"]
fn the_oracle_agrees_on_generated_programs() {
    let count: u64 = std::env::var("TAGC_ORACLE_PROGRAMS").map_or(300, |count| count.parse().unwrap());
    let oracles = Oracles::default();
    check_all(&Vec::from_iter(0..count), |&seed| {
        compare_generated(&oracles, seed).map_err(|what| format!("seed {seed}: {what}"))
    });
    let coverage = oracles.coverage(&format!("{count} generated programs"));
    assert_eq!(coverage.runs, count * POLICIES.len() as u64);
}
