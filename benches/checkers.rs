//! Measures the checkers beside `gcc -O0 -c` on the same files, in the same run, and prints Markdown tables.
//!
//! `cargo bench --bench checkers [-- SECTION...]`, where a section is `real` or `scaling`.
//! Times are processor time, the least of three runs.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/suite/support/outside.rs"]
mod outside;

use std::ffi::OsString;
use std::process::{Command, Stdio};

use wait4::Wait4;

const CHECKERS: &[&str] = &["qualifiers", "const", "user-pointers", "strings", "effects"];

/// The sizes of the generated programs, in groups of functions.
const SIZES: [usize; 3] = [250, 1000, 4000];

/// Seconds, and bytes of memory.
fn measure(command: &mut Command) -> (f64, f64) {
    command.current_dir(outside::scratch()).stdout(Stdio::null()).stderr(Stdio::null());
    let mut once = || {
        let used = command.spawn().unwrap().wait4().unwrap();
        assert!(matches!(used.status.code(), Some(0 | 1)), "{command:?}: {}", used.status);
        ((used.rusage.utime + used.rusage.stime).as_secs_f64(), used.rusage.maxrss as f64)
    };
    (0..3).map(|_| once()).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

fn check(checker: &str, arguments: &[OsString]) -> (f64, f64) {
    measure(Command::new(env!("CARGO_BIN_EXE_tagc")).args(["check", checker]).args(arguments))
}

/// A program in which each group passes tainted text to an earlier one, takes a lock and uses a stream.
fn generated(groups: usize) -> OsString {
    let mut text = "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n\
        void take($unlocked int *l) { change_type(*l, $locked int); }\n\
        void drop($locked int *l) { change_type(*l, $unlocked int); }\n\
        char *pass0(char *s) { return s; }\n"
        .to_owned();
    for group in 1..groups {
        text += &format!(
            "struct s{group} {{ $unlocked int lock; char *name; }} g{group};\n\
             char *pass{group}(char *s) {{ return *s ? pass{}(s + 1) : strdup(s); }}\n\
             void work{group}(void) {{ take(&g{group}.lock); g{group}.name = pass{group}(getenv(\"A\")); drop(&g{group}.lock);\n\
               FILE *f = fopen(g{group}.name, \"w\"); if (f) {{ fprintf(f, pass{group}(\"a\")); fclose(f); }} }}\n",
            group / 2
        );
    }
    let path = outside::scratch().join(format!("generated{groups}.c"));
    std::fs::write(&path, text).unwrap();
    path.into()
}

fn real() {
    println!("| program | checker | time / `gcc -O0 -c` | memory |\n|---|---|---|---|");
    for (name, project) in [("zlib", outside::zlib()), ("Lua", outside::lua()), ("SQLite", outside::sqlite())] {
        let arguments = project.arguments(&[]);
        let (gcc, _) = measure(Command::new("gcc").args(["-O0", "-w", "-c"]).args(&arguments));
        for checker in CHECKERS {
            let (seconds, bytes) = check(checker, &arguments);
            println!("| {name} | `{checker}` | {:.2} | {:.0} MB |", seconds / gcc, bytes / 1e6);
        }
    }
}

fn scaling() {
    println!("\n| checker | time for {SIZES:?} groups of functions, as a multiple of the first |\n|---|---|");
    let programs = SIZES.map(generated);
    for checker in CHECKERS {
        let seconds = programs.clone().map(|program| check(checker, &[program]).0);
        println!("| `{checker}` | {:.1?} |", seconds.map(|each| each / seconds[0]));
    }
}

fn main() {
    let wanted: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    for (name, section) in [("real", real as fn()), ("scaling", scaling)] {
        if wanted.is_empty() || wanted.iter().any(|it| it == name) {
            section();
        }
    }
}
