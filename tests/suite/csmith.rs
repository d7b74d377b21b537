//! Csmith's random programs, which print a checksum of their globals.

use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::support::{self, check_all};

const HEADERS: &str = "/usr/include/csmith";

/// `TAGC_CSMITH=A..B` chooses other seeds.
#[test]
#[ignore = "needs gcc and Debian's csmith"]
fn programs_give_gccs_checksum_under_pvi() {
    let range = std::env::var("TAGC_CSMITH").unwrap_or_else(|_| "80..120".to_owned());
    let (first, end) = range.split_once("..").unwrap();
    let seeds: Vec<u32> = (first.parse().unwrap()..end.parse().unwrap()).collect();
    let compared = AtomicUsize::new(0);
    check_all(&seeds, |seed| {
        let scratch = tempfile::tempdir().unwrap();
        let run = |program: &str, args: &str| {
            Command::new(program).args(args.split(' ')).current_dir(&scratch).output().unwrap()
        };
        // Most of the time goes into generating, and grows with the number of functions.
        let functions = if *seed < 100 { 10 } else { 2 };
        assert!(run("csmith", &format!("--seed {seed} --max-funcs {functions} --output p.c")).status.success());
        assert!(run("gcc", &format!("-w -I {HEADERS} p.c -o p")).status.success());
        // Csmith does not promise that a program ends.
        let native = run("timeout", "2 ./p");
        if !native.status.success() {
            return Ok(());
        }
        compared.fetch_add(1, Ordering::Relaxed);
        let ours =
            support::tagc(scratch.path()).args(["run", "--policy", "pvi", "-I", HEADERS, "p.c"]).output().unwrap();
        let same = ours.status.success() && ours.stdout == native.stdout && ours.stdout.starts_with(b"checksum");
        if same {
            Ok(())
        } else {
            Err(format!("seed {seed}: {}{}", support::text(&ours.stdout), support::text(&ours.stderr)))
        }
    });
    let compared = compared.into_inner();
    println!("{compared} of {} programs ended, and each gave GCC's checksum", seeds.len());
    assert!(3 * compared >= 2 * seeds.len());
}
