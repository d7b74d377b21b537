//! `tagc difftest`: that it finds nothing in the sound rules, finds the unsound ones, and treats its users well.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::Value;
use tagc::{Outcome, Run};
use tagc_checkers::qualifiers::Casts;
use tagc_checkers::safespeak::Rules;
use tagc_difftest::campaign::{Campaign, Found};
use tagc_difftest::flows;
use tagc_difftest::subjects::{Case, Lambda, Property, SafeSpeak, Subject, Twins};
use tagc_difftest::trial::{FailureKind, Setback, Trial};
use tagc_difftest::workbench::Workbench;

use crate::support::{self, check_all, folder, transcript};

/// `TAGC_SEEDS=N` tries that many programs for each subject.
fn programs() -> u64 {
    std::env::var("TAGC_SEEDS").map_or(if cfg!(debug_assertions) { 150 } else { 2000 }, |count| count.parse().unwrap())
}

/// The report of `tagc difftest ARGS` in a folder, after a check that it has the exit status.
fn report(folder: &Path, args: &[&str]) -> Value {
    let output = support::tagc(folder).arg("difftest").args(args).args(["--report", "report.json"]).output().unwrap();
    read_report(folder, output.status.code())
}

fn read_report(folder: &Path, status: Option<i32>) -> Value {
    let report: Value = serde_json::from_slice(&std::fs::read(folder.join("report.json")).unwrap()).unwrap();
    assert_eq!(report["status"], status.unwrap(), "{report:#}");
    report
}

/// The sum of the cells in these rows and columns.
fn count(report: &Value, rows: &[&str], columns: &[&str]) -> u64 {
    rows.iter().flat_map(|row| columns.iter().map(move |column| report["table"][row][column].as_u64().unwrap())).sum()
}

const ROWS: &[&str] = &["accepted", "rejected", "undecided"];
const COLUMNS: &[&str] = &["clean", "stopped", "other"];

#[test]
fn the_checkers_are_sound_on_programs_of_which_many_are_accepted_and_many_stop() {
    for subject in ["qualifiers", "user-pointers", "effects", "lambda", "safespeak"] {
        let report = report(folder(&[]).path(), &[subject, "--seeds", &format!("0..{}", programs())]);
        assert_eq!((&report["outcome"], count(&report, ROWS, COLUMNS)), (&"clean".into(), programs()), "{report:#}");
        assert!(5 * count(&report, &["accepted"], COLUMNS) >= programs(), "{report:#}");
        assert!(10 * count(&report, ROWS, &["stopped"]) >= programs(), "{report:#}");
    }
}

#[test]
fn the_engines_agree() {
    let report = report(folder(&[]).path(), &["engines", "--seeds", &format!("0..{}", programs())]);
    assert_eq!((&report["outcome"], count(&report, ROWS, COLUMNS)), (&"clean".into(), programs()), "{report:#}");
    assert!(count(&report, ROWS, &["stopped"]) > 0 && report["rules"]["step"].as_object().unwrap().len() > 50);
}

/// The first failure among 2,000 programs.
fn first_failure(subject: &dyn Subject) -> Found {
    let interrupts = AtomicUsize::new(0);
    let campaign = Campaign { subject, seeds: 0..2000, threads: 2, most_cases: 1, interrupts: &interrupts };
    let summary = campaign.run(&mut |_, found| _ = interrupts.fetch_max(found.is_some().into(), Ordering::Relaxed));
    summary.found.into_iter().next().expect("something is found")
}

#[test]
fn each_unsound_rule_is_found_and_shrunk() {
    let twins = |property| Twins { property, outside: None };
    let subjects: [&dyn Subject; 6] = [
        &twins(Property::Qualifiers { casts: Casts::CQual, covariant_references: false }),
        &twins(Property::Qualifiers { casts: Casts::Keep, covariant_references: true }),
        &twins(Property::UserPointers { taint_ignore: true }),
        &SafeSpeak { rules: Rules::TaintIgnore },
        &Lambda { casts: Casts::CQual, covariant_references: false },
        &Lambda { casts: Casts::Keep, covariant_references: true },
    ];
    for subject in subjects {
        let Found { failure, text, .. } = first_failure(subject);
        assert_eq!(failure.kind, FailureKind::Unsound, "{failure:?}");
        assert!(text.as_ref().unwrap().lines().count() <= 15, "{}", text.unwrap());
    }
}

/// The exit status of a command that tagc has printed.
fn status_of(folder: &Path, command: &str) -> Option<i32> {
    support::tagc(folder).args(&shlex::split(command).unwrap()[1..]).output().unwrap().status.code()
}

#[test]
fn a_case_is_saved_beside_what_is_there_and_its_command_replays_it() {
    let taken = "it's $(here)/lambda-3.lambda";
    let folder = folder(&[(taken, "mine")]);
    let args = ["lambda", "--casts", "cqual", "--seeds", "3..4", "--out", "it's $(here)"];
    let finding = report(folder.path(), &args)["findings"][0].take();
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!(
        (read(taken), finding["program"].clone()),
        ("mine".into(), read(finding["file"].as_str().unwrap()).into())
    );
    assert_eq!(report(folder.path(), &args)["findings"][0], finding);
    let replay = finding["replay"].as_str().unwrap();
    assert_eq!(status_of(folder.path(), replay), Some(1));
    assert_eq!(status_of(folder.path(), &replay.replace("cqual", "keep")), Some(0));
}

#[test]
fn results_and_wrong_calls_are_shown() {
    let folder = folder(&[("bad.c", "int main(void) { return x; }"), ("fine.c", "int main(void) {}"), ("file", "")]);
    let runs = [
        "qualifiers --references covariant --seeds 30..40",
        "qualifiers --replay fine.c",
        "qualifiers --replay bad.c",
        "engines --replay missing.c",
        "lambda --casts cqual --seeds 3..4 --out file",
        "qualifiers --seeds 5..5",
        "qualifiers --checker no-such-checker",
        "qualifiers --checker true --casts cqual",
        "engines --oracle missing",
    ];
    insta::assert_snapshot!(runs.map(|args| transcript(folder.path(), &format!("difftest {args}"))).join("\n"));
}

#[test]
fn neither_threads_nor_splitting_change_the_results() {
    let folder = folder(&[]);
    let run = |seeds, jobs| report(folder.path(), &["lambda", "--casts", "cqual", "--seeds", seeds, "--jobs", jobs]);
    let (whole, halves) = (run("0..40", "1"), [run("0..20", "2"), run("20..40", "2")]);
    assert_eq!(whole, run("0..40", "5"));
    for (row, column) in ROWS.iter().flat_map(|&row| COLUMNS.iter().map(move |&column| (row, column))) {
        assert_eq!(
            count(&whole, &[row], &[column]),
            halves.iter().map(|half| count(half, &[row], &[column])).sum::<u64>()
        );
    }
}

/// If a generator is changed on purpose, so is this.
#[test]
fn a_seed_gives_the_same_program_everywhere() {
    let shown = ["qualifiers --show 11", "lambda --show 11"];
    insta::assert_snapshot!(shown.map(|args| transcript(support::root(), &format!("difftest {args}"))).concat());
}

#[test]
fn the_programs_for_checkers_end_and_have_no_memory_errors() {
    let flavours = [flows::QUALIFIERS, flows::USER_POINTERS, flows::EFFECTS].concat();
    check_all(&Vec::from_iter(0..programs() / 2), |&seed| {
        let program = support::compile(&flows::generate(seed, &flavours).to_string());
        let report = Run::new(&program).policy("pvi").capture("").start();
        if report.outcome() == Outcome::Exit { Ok(()) } else { Err(format!("seed {seed}: {report}")) }
    });
}

/// It panics on a program that has a `restrict`, and finds one without an `if` invalid.
struct Fragile;

impl Subject for Fragile {
    fn ending(&self) -> &'static str {
        "lambda"
    }

    fn generate(&self, seed: u64) -> Box<dyn Case> {
        Box::new(tagc_difftest::lambda::generate(seed))
    }

    fn judge(&self, bench: &mut Workbench<'_>, text: &str) -> Result<Trial, Setback> {
        assert!(!text.contains("restrict"), "a restriction");
        let text = if text.contains("if") { text } else { "unbound" };
        Lambda { casts: Casts::Keep, covariant_references: false }.judge(bench, text)
    }
}

#[test]
fn a_panic_and_an_invalid_program_are_failures() {
    let interrupts = AtomicUsize::new(0);
    let campaign = Campaign { subject: &Fragile, seeds: 0..40, threads: 2, most_cases: 0, interrupts: &interrupts };
    let summary = campaign.run(&mut |_, _| {});
    let kinds = BTreeSet::from_iter(summary.found.iter().map(|found| found.failure.kind));
    assert_eq!((summary.tally.programs, kinds), (40, [FailureKind::Invalid, FailureKind::Panic].into()));
    let panicked = summary.found.iter().find(|found| found.failure.kind == FailureKind::Panic).unwrap();
    assert!(panicked.failure.message.contains("a restriction"));
}

#[cfg(unix)]
mod outside {
    use std::process::{Command, Stdio};
    use std::time::Duration;

    use super::*;

    fn checked_by(folder: &Path, command: &str, more: &[&str]) -> Value {
        report(folder, &[&["user-pointers", "--checker", command, "--seeds", "0..20"], more].concat())
    }

    #[test]
    fn its_status_is_the_verdict() {
        let folder = folder(&[]);
        let strict = checked_by(folder.path(), "false {}", &[]);
        assert_eq!((&strict["outcome"], count(&strict, &["rejected"], COLUMNS)), (&"clean".into(), 20));
        let lax = checked_by(folder.path(), "grep -q main", &["--keep", "1"]);
        assert_eq!(lax["findings"].as_array().unwrap().len() as u64, count(&strict, ROWS, &["stopped"]));
        assert_eq!(status_of(folder.path(), lax["findings"][0]["replay"].as_str().unwrap()), Some(1));
    }

    #[test]
    fn one_that_hangs_or_crashes_gives_no_verdict() {
        for command in ["sh -c 'sleep 600; exit 0'", "sh -c 'kill -KILL $$'"] {
            let report = checked_by(folder(&[]).path(), command, &["--timeout", "0.05"]);
            assert_eq!(count(&report, &["undecided"], COLUMNS), 20);
        }
    }

    #[test]
    fn a_files_name_is_never_shell_text() {
        let folder = folder(&[("a b;touch ran;/kept", "")]);
        for (command, status, accepted) in [("sh -c 'test -f \"$1\"' sh {}", 0, 1), ("sh -c 'test -f {}'", 2, 0)] {
            let mut tagc = support::tagc(folder.path());
            tagc.args("difftest qualifiers --seeds 3..4 --report report.json --checker".split(' ')).arg(command);
            let output = tagc.env("TMPDIR", folder.path().join("a b;touch ran;")).output().unwrap();
            let report = read_report(folder.path(), output.status.code());
            assert_eq!((&report["status"], count(&report, &["accepted"], COLUMNS)), (&status.into(), accepted));
        }
        assert!(!folder.path().join("ran").exists());
    }

    #[test]
    fn an_oracle_that_answers_otherwise_is_a_disagreement() {
        let script = "#!/bin/sh\nwhile read -r request rest; do [ \"$request\" = run ] && printf 'Skip\\n\\n'; done\n";
        let folder = folder(&[("script", script)]);
        // A file that this process had written could still be open in another test's child, and so not be run.
        Command::new("install").current_dir(folder.path()).args(["script", "oracle"]).status().unwrap();
        let report = report(folder.path(), &["engines", "--oracle", "oracle", "--seeds", "0..2", "--keep", "0"]);
        assert_eq!(report["findings"][1]["kind"], "disagreement", "{report:#}");
    }

    #[test]
    fn ctrl_c_keeps_what_was_found() {
        let (folder, args) = (folder(&[]), "difftest lambda --casts cqual --seeds 0..1000000000 --report report.json");
        let mut child = support::tagc(folder.path()).args(args.split(' ')).stdout(Stdio::null()).spawn().unwrap();
        while !folder.path().join("tagc-difftest").exists() && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(20));
        }
        Command::new("sh").args(["-c", "kill -INT $0", &child.id().to_string()]).status().unwrap();
        let report = read_report(folder.path(), child.wait().unwrap().code());
        assert_eq!((&report["outcome"], &report["seeds"]["next"]), (&"findings".into(), &report["programs"]));
        assert!(folder.path().join(report["findings"][0]["file"].as_str().unwrap()).exists());
    }

    #[test]
    #[ignore = "needs gcc"]
    fn the_programs_are_plain_c() {
        for subject in ["qualifiers", "user-pointers", "effects"] {
            let command = "gcc -fsyntax-only -Werror -Wno-builtin-declaration-mismatch {}";
            let report =
                report(folder(&[]).path(), &[subject, "--checker", command, "--seeds", "0..40", "--keep", "0"]);
            assert_eq!(count(&report, &["accepted"], COLUMNS), 40, "{subject}");
        }
    }

    /// As in the manual.
    #[test]
    #[ignore = "needs sparse"]
    fn sparse_is_found_to_be_unsound() {
        let args = ["user-pointers", "--checker", "sparse -Wsparse-error {}", "--seeds", "0..300", "--keep", "1"];
        let report = report(folder(&[]).path(), &args);
        assert_eq!(report["findings"][0]["kind"], "unsound");
        assert!(count(&report, &["accepted"], &["clean"]) > 0 && count(&report, &["rejected"], &["stopped"]) > 0);
    }
}
