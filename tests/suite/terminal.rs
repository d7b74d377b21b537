//! What a user sees on a terminal, which util-linux's `script` provides.

use std::io::{Read, Write};
use std::process::{Command, Stdio};

use crate::support::{self, folder};

/// All that reaches the terminal. After the first of each pair has been seen there, the second is typed.
fn on_a_terminal(source: &str, variables: &[(&str, &str)], dialogue: &[(&str, &str)]) -> String {
    let (folder, mut script) = (folder(&[("p.c", source)]), Command::new("script"));
    script
        .args(["-qec", "ulimit -t 100; exec \"$TAGC\" run p.c", "/dev/null"])
        .current_dir(&folder)
        .env_remove("NO_COLOR");
    script
        .envs([("TAGC", env!("CARGO_BIN_EXE_tagc")), ("TERM", "xterm"), ("SHELL", "/bin/sh")])
        .envs(variables.iter().copied());
    let mut child = script.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut keyboard, mut screen, mut seen) = (child.stdin.take().unwrap(), child.stdout.take().unwrap(), Vec::new());
    for (awaited, typed) in dialogue {
        let mut byte = [0];
        while !seen.ends_with(awaited.as_bytes()) {
            screen.read_exact(&mut byte).unwrap_or_else(|_| panic!("no {awaited:?} in {:?}", support::text(&seen)));
            seen.extend(byte);
        }
        keyboard.write_all(typed.as_bytes()).unwrap();
    }
    screen.read_to_end(&mut seen).unwrap();
    child.wait().unwrap();
    support::text(&seen)
}

#[test]
#[ignore = "needs script"]
fn a_long_run_shows_that_it_is_alive_and_ctrl_c_tells_where_it_was() {
    let source = "#include <stdio.h>\n#include <time.h>\nint main(void) {\n\
        for (time_t start = time(0); time(0) < start + 6;) {}\nputs(\"whole\");\nfputs(\"unfinished\", stderr);\nfor (;;) {}\n}";
    let seen =
        on_a_terminal(source, &[("NO_COLOR", "1")], &[("\rtagc: running", ""), ("\x1b]2;tagc: running", "\x03")]);
    let (before, after) = seen.split_once("whole\r\nunfinished").unwrap_or_else(|| panic!("{seen:?}"));
    assert!(before.ends_with("\r\x1b[K") && !after.contains("\rtagc"), "{seen:?}");
    assert!(after.contains("interrupted here") && after.contains("p.c:7:"), "{seen:?}");
}

#[test]
#[ignore = "needs script"]
fn a_line_that_ends_in_a_character_or_a_number_is_not_written_over() {
    for last in ["putchar('7')", "printf(\"%d\", 7)"] {
        let source =
            format!("#include <stdio.h>\nint main(void) {{ printf(\"a\\n\"); {last}; fflush(0); for (;;) {{}} }}");
        let seen = on_a_terminal(&source, &[], &[("a\r\n7", ""), ("tagc: running", "\x03")]);
        assert!(!seen.split_once("a\r\n7").unwrap().1.contains("\rtagc"), "{seen:?}");
    }
}

#[test]
#[ignore = "needs script"]
fn reports_have_colours_unless_no_color_is_set() {
    let source = "int main(void) { return *(int *)0; }";
    assert!(on_a_terminal(source, &[], &[]).contains("\x1b[1m"));
    let plain = on_a_terminal(source, &[("NO_COLOR", "1")], &[]);
    assert!(plain.contains("failstop") && !plain.contains("\x1b[1m"), "{plain:?}");
}
