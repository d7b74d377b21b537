//! What the policies promise, tried on generated programs.

use std::cmp::Ordering;
use std::ops::Range;
use std::process::{Command, Stdio};

use tagc::policy::ControlPoint;
use tagc::{Outcome, Run};
use tagc_difftest::generator::{self, Options, Program};
use tempfile::TempDir;

use crate::support::{self, check_all, essence};

/// How many programs the search for a leak tries.
const PROGRAMS: u64 = 150;
const SECRETS: [u8; 5] = [0, 1, 2, 7, 252];

/// `TAGC_SEEDS=N` tries that many programs in each test.
fn seeds(usual: u64) -> Range<u64> {
    0..std::env::var("TAGC_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

struct Config(TempDir);

impl Config {
    fn new(strict: bool) -> Self {
        Self(support::folder(&[("all.toml", &(generator::sif_config(strict) + &generator::compartments_config()))]))
    }

    fn run<'p>(&self, program: &'p tagc::Program, policies: &[&str], secret: u8) -> Run<'p> {
        let run = Run::new(program).config(self.0.path().join("all.toml")).capture([secret]);
        policies.iter().fold(run, |run, policy| run.policy(*policy))
    }
}

fn compile(program: &Program) -> tagc::Program {
    support::compile(&program.to_string())
}

/// What the program prints under `sif`, for each secret with which it finishes.
fn outputs(program: &Program, config: &Config, disabled: Option<ControlPoint>) -> Vec<Vec<u8>> {
    let program = compile(program);
    let report = |secret| disabled.into_iter().fold(config.run(&program, &["sif"], secret), Run::disable).start();
    let reports = SECRETS.map(report);
    assert!(reports.iter().all(|report| matches!(report.outcome(), Outcome::Exit | Outcome::Failstop)), "{reports:?}");
    reports.iter().filter(|report| report.outcome() == Outcome::Exit).map(|report| report.stdout().to_vec()).collect()
}

fn differ(outputs: &[Vec<u8>]) -> bool {
    outputs.iter().any(|output| *output != outputs[0])
}

/// The first program that gives its secret away, and how many before it finished with two secrets or more.
fn search(config: &Config, disabled: Option<ControlPoint>) -> (Option<Program>, u64) {
    let mut compared = 0;
    for seed in seeds(PROGRAMS) {
        let program = Program::generate(seed, Options::default());
        let outputs = outputs(&program, config, disabled);
        if differ(&outputs) {
            return (Some(program), compared);
        }
        compared += u64::from(outputs.len() > 1);
    }
    (None, compared)
}

#[test]
fn strict_sif_keeps_the_secret() {
    let config = Config::new(true);
    let (leak, compared) = search(&config, None);
    if let Some(program) = leak {
        panic!("this leaks:\n{}", program.shrink(|smaller| differ(&outputs(smaller, &config, None))));
    }
    assert!(compared > seeds(PROGRAMS).end / 5, "only {compared} programs finished, so the test says little");
}

#[test]
fn without_strict_the_branch_not_taken_leaks() {
    let leak = search(&Config::new(false), None).0.expect("the search finds a leak");
    assert!(!differ(&outputs(&leak, &Config::new(true), None)));
}

#[test]
fn without_split_t_strict_sif_leaks() {
    assert!(search(&Config::new(true), Some(ControlPoint::SplitT)).0.is_some());
}

fn careless(seed: u64) -> Program {
    Program::generate(seed, Options { memory_errors: true, carelessness: 40, size: 16, ..Options::default() })
}

#[test]
fn a_policy_only_cuts_a_run_short() {
    let configs = [Config::new(false), Config::new(true)];
    check_all(&seeds(60).collect::<Vec<_>>(), |&seed| {
        let (program, secret) = (compile(&careless(seed)), seed as u8);
        let free = configs[0].run(&program, &["none"], secret).start();
        for (policy, config) in [("pvi", 0), ("pnvi", 0), ("compartments", 0), ("sif", 0), ("sif", 1)] {
            let report = configs[config].run(&program, &[policy], secret).start();
            let holds = match report.outcome() {
                Outcome::Failstop => free.stdout().starts_with(report.stdout()),
                outcome => outcome != Outcome::Rejected && essence(&report) == essence(&free),
            };
            if !holds {
                return Err(format!("seed {seed} under {policy}:\n{report}\nbut under none:\n{free}"));
            }
        }
        Ok(())
    });
}

/// How many steps a run takes.
fn steps(run: &Run<'_>) -> u64 {
    let (mut too_few, mut enough) = (0, 1);
    let is_cut = |steps| run.clone().max_steps(steps).start().outcome() == Outcome::Limit;
    while is_cut(enough) {
        (too_few, enough) = (enough, enough * 8);
    }
    while enough - too_few > 1 {
        let middle = too_few.midpoint(enough);
        *(if is_cut(middle) { &mut too_few } else { &mut enough }) = middle;
    }
    enough
}

#[test]
fn two_policies_stop_where_the_earlier_one_does() {
    let (config, mut contested) = (Config::new(false), 0);
    for seed in seeds(60) {
        let program = compile(&careless(seed));
        let run = |policies: &[&str]| config.run(&program, policies, seed as u8);
        for pair in [["pvi", "sif"], ["sif", "compartments"], ["compartments", "pvi"]] {
            let (alone, together) = (pair.map(|policy| run(&[policy]).start()), run(&pair).start());
            let earlier = match alone.each_ref().map(|report| report.outcome() == Outcome::Failstop) {
                [true, true] => {
                    contested += 1;
                    match steps(&run(&pair[..1])).cmp(&steps(&run(&pair[1..]))) {
                        Ordering::Less => &alone[..1],
                        Ordering::Greater => &alone[1..],
                        // One statement has many control points.
                        Ordering::Equal => &alone[..],
                    }
                }
                [true, false] => &alone[..1],
                [false, _] => &alone[1..],
            };
            assert!(earlier.iter().any(|report| essence(report) == essence(&together)), "seed {seed}: {together}");
        }
    }
    assert!(contested >= 10, "only {contested} runs were stopped by both policies, so the test says little");
}

#[test]
#[ignore = "needs gcc"]
fn a_generated_program_means_the_same_to_gcc() {
    check_all(&seeds(20).collect::<Vec<_>>(), |&seed| {
        let source = Program::generate(seed, Options { carelessness: 40, ..Options::default() }).to_string();
        let folder = support::folder(&[("generated.c", &source)]);
        let native = support::outside::gcc(&format!("generated{seed}"), &[folder.path().join("generated.c").into()]);
        let expected = Command::new(native).stdin(Stdio::null()).output().unwrap();
        let report = Run::new(&support::compile(&source)).capture("").start();
        let agrees = report.outcome() == Outcome::Exit && report.stdout() == expected.stdout;
        if agrees { Ok(()) } else { Err(format!("seed {seed}: {report}")) }
    });
}

#[test]
fn the_engines_agree_under_every_policy() {
    let policies = support::policies();
    check_all(&seeds(if cfg!(debug_assertions) { 6 } else { 100 }).collect::<Vec<_>>(), |&seed| {
        let options = Options { memory_errors: seed % 2 == 0, long_jumps: true, ..Options::default() };
        let sources = tagc::Sources::new().text("test.c", Program::generate(seed, options).to_string());
        let (program, config) =
            (sources.qualifiers(tagc::Qualifiers::new()).compile().unwrap(), Config::new(seed % 3 == 0));
        for chosen in policies.chunks(1).chain(policies.chunks(2)).chain(policies.chunks(4)).chain([&policies[..]]) {
            let report = support::on_both_engines(config.run(&program, chosen, 0).keep_going(seed % 5 == 0));
            assert_ne!(report.outcome(), Outcome::Rejected, "{report}");
        }
        crate::engines::compare(&program, 4 * seed..4 * seed + 4).map(drop)
    });
}
