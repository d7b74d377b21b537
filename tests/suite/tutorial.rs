//! Runs the tutorial's commands, and compares the output that it shows. `TAGC_BLESS=1` rewrites that output.

use std::path::Path;
use std::process::Command;

use crate::support::{self, root};

fn output_of(command: &str) -> String {
    let own = Path::new(env!("CARGO_BIN_EXE_tagc")).parent().unwrap().to_owned();
    let path = std::env::join_paths([own].into_iter().chain(std::env::split_paths(&std::env::var_os("PATH").unwrap())))
        .unwrap();
    let mut shell = Command::new("sh");
    shell
        .args(["-c", &format!("exec 2>&1; {command}")])
        .env("PATH", path)
        .current_dir(root().join("examples/tutorial"));
    support::text(&shell.output().unwrap().stdout)
}

#[test]
#[cfg(unix)]
fn the_commands_print_what_it_shows() {
    let path = root().join("docs/tutorial.md");
    let (written, mut true_text, mut in_console) = (std::fs::read_to_string(&path).unwrap(), String::new(), false);
    for line in written.lines() {
        let command = line.strip_prefix("$ ").filter(|_| in_console);
        if !in_console || line == "```" || command.is_some() {
            true_text += &format!("{line}\n{}", command.map(output_of).unwrap_or_default());
            in_console = line == "```console" || command.is_some();
        }
    }
    assert_eq!(true_text.matches("\n## ").count(), 6);
    if std::env::var_os("TAGC_BLESS").is_some() {
        std::fs::write(path, true_text).unwrap();
    } else if let Some((shown, printed)) =
        written.lines().chain([""]).zip(true_text.lines().chain([""])).find(|(a, b)| a != b)
    {
        panic!("docs/tutorial.md shows\n{shown}\nwhere tagc prints\n{printed}");
    }
}
