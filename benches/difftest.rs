//! Measures `tagc difftest` on two threads, and prints a Markdown table.
//!
//! `cargo bench --bench difftest [-- SUBJECT...]`. `TAGC_SEEDS=N` sets the number of programs for each subject.
//! The peer is `gcc -O0 -c` on the first programs of the subject `qualifiers`, in the same run.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::Value;
use wait4::Wait4;

const SUBJECTS: &[&str] = &["qualifiers", "user-pointers", "effects", "lambda", "safespeak", "engines"];

/// How many programs GCC compiles.
const COMPILED: u32 = 50;

fn difftest(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tagc"));
    command.current_dir(folder).arg("difftest");
    command
}

/// Seconds of processor time.
fn measure(command: &mut Command) -> f64 {
    let used = command.stdout(Stdio::null()).spawn().unwrap().wait4().unwrap();
    assert!(used.status.success(), "{command:?}: {}", used.status);
    (used.rusage.utime + used.rusage.stime).as_secs_f64()
}

/// Seconds of processor time for one program.
fn gcc(folder: &Path) -> f64 {
    let compile = |seed: u32| {
        let shown = difftest(folder).args(["qualifiers", "--checker", "gcc", "--show", &seed.to_string()]).output();
        std::fs::write(folder.join("program.c"), shown.unwrap().stdout).unwrap();
        measure(Command::new("gcc").current_dir(folder).args(["-O0", "-w", "-c", "program.c"]))
    };
    (0..COMPILED).map(compile).sum::<f64>() / f64::from(COMPILED)
}

fn main() {
    let wanted: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let count: u32 = std::env::var("TAGC_SEEDS").map_or(10_000, |count| count.parse().unwrap());
    let folder = tempfile::tempdir().unwrap();
    let (peer, programs) = (gcc(folder.path()), f64::from(count));
    println!("| subject | accepted | stopped | programs a second | processor time for one | that / `gcc -O0 -c` |");
    println!("|---|---|---|---|---|---|");
    for subject in SUBJECTS.iter().filter(|subject| wanted.is_empty() || wanted.iter().any(|it| it == *subject)) {
        let (started, seeds) = (Instant::now(), format!("0..{count}"));
        let args = [subject, "--jobs", "2", "--seeds", &seeds, "--report", "report.json"];
        let each = measure(difftest(folder.path()).args(args)) / programs;
        let rate = programs / started.elapsed().as_secs_f64();
        let report: Value = serde_json::from_slice(&std::fs::read(folder.path().join("report.json")).unwrap()).unwrap();
        let percent = |cells: [[&str; 2]; 3]| {
            100.0 * cells.iter().map(|[row, column]| report["table"][row][column].as_f64().unwrap()).sum::<f64>()
                / programs
        };
        let accepted = percent(["clean", "stopped", "other"].map(|column| ["accepted", column]));
        let stopped = percent(["accepted", "rejected", "undecided"].map(|row| [row, "stopped"]));
        println!(
            "| `{subject}` | {accepted:.0}% | {stopped:.0}% | {rate:.0} | {:.1} ms | {:.2} |",
            each * 1e3,
            each / peer
        );
    }
}
