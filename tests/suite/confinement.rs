//! A program stays in its folders and starts no process, as seen from outside.

#![cfg(unix)]

use std::os::unix::fs::symlink;

use crate::support::{self, folder};

/// Prints a letter for each way of reaching its argument that works.
const PROBE: &str = r#"#include <dirent.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>
int main(int argc, char **argv) {
  struct stat about;
  if (argc > 2) chdir(argv[2]);
  if (fopen(argv[1], "r")) putchar('r');
  if (!stat(argv[1], &about)) putchar('s');
  if (fopen(argv[1], "a")) putchar('w');
  if (!rename(argv[1], "taken")) putchar('m');
}"#;

#[test]
fn no_path_leads_out_and_nothing_is_written_without_the_flag() {
    let folder = folder(&[("work/p.c", PROBE), ("work/own", "own"), ("work/sub/x", ""), ("other/secret", "secret")]);
    let (work, other) = (folder.path().join("work"), folder.path().join("other"));
    symlink(other.join("secret"), work.join("link")).unwrap();
    symlink("../other", work.join("door")).unwrap();
    symlink("../other/new", work.join("dangling")).unwrap();
    let reached = |flags: &[&str], args: &[&str]| {
        let output = support::tagc(&work).args(["run", "p.c"]).args(flags).arg("--").args(args).output().unwrap();
        assert!(output.status.success(), "{}", support::text(&output.stderr));
        support::text(&output.stdout)
    };
    let (absolute, writing) = (other.join("secret"), ["--allow-write", "."]);
    let paths = ["../other/secret", "sub/../../other/secret", absolute.to_str().unwrap(), "door/secret", "door/new"];
    for path in paths {
        assert_eq!(reached(&writing, &[path]), "", "{path}");
    }
    assert_eq!(reached(&writing, &["secret", "door"]), "wm", "`chdir` fails, and so this is a new file inside");
    // The links themselves are inside, and can be moved.
    for link in ["link", "dangling"] {
        assert_eq!(reached(&writing, &[link]), "m", "{link}");
    }
    assert_eq!(reached(&[], &["own"]), "rs");
    assert_eq!(reached(&["--allow-read", "../other"], &["door/secret"]), "rs");
    assert_eq!(reached(&writing, &["own"]), "rswm");
    assert_eq!(std::fs::read_dir(&other).unwrap().count(), 1);
    assert_eq!(std::fs::read_to_string(absolute).unwrap(), "secret");
}

#[test]
fn no_process_is_started() {
    let source = r#"#include <stdio.h>
        #include <stdlib.h>
        #include <unistd.h>
        int main(void) {
          int failed = (system("echo > made") == -1) + !popen("echo > made", "r");
          return failed + (execl("/bin/sh", "sh", "-c", "echo > made", (char *)0) == -1);
        }"#;
    let folder = folder(&[("p.c", source)]);
    assert_eq!(
        support::tagc(folder.path()).args(["run", "--allow-write", ".", "p.c"]).status().unwrap().code(),
        Some(3)
    );
    assert!(!folder.path().join("made").exists());
}
