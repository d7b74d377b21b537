//! `tagc rules`, `trace` and `debug`, and the page.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use crate::support::{self, folder, transcript};

const LIST: &str = r#"#include <stdio.h>
#include <stdlib.h>
struct node { struct node *next; int key; char name[4]; unsigned mark : 3; };
int total;
static struct node *push(struct node *list, int key) {
  struct node *fresh = malloc(sizeof *fresh);
  *fresh = (struct node){list, key, "ab", 5};
  total += key;
  return fresh;
}
int main(void) {
  struct node *list = NULL;
  for (int i = 1; i < 3; i++)
    list = push(list, i);
  printf("%c %d\n", getchar(), total);
  free(list->next);
  return list->next->key;
}
"#;

const BRANCH: &str =
    "#include <stdio.h>\nint main(void) {\n  char a[2] = {0};\n  if (!a[1] && puts(\"hi\")) a[2] = 1;\n}\n";

/// Step numbers, addresses and colours move whenever the C library changes.
fn snapshot(name: &str, text: &str) {
    let unnumbered = |line: &str| match line.get(..8) {
        Some(start) if start.ends_with("  ") && start.trim().parse::<u64>().is_ok() => {
            format!("     N  {}\n", &line[8..])
        }
        _ => format!("{line}\n"),
    };
    let text = support::blanked(&text.lines().map(unnumbered).collect::<String>(), "0x10", "0xADDRESS");
    let text = support::blanked(&support::blanked(&text, "colour ", "colour N"), "\"step\":", "\"step\":N");
    insta::with_settings!({ omit_expression => true }, { insta::assert_snapshot!(name, text) });
}

fn debug(commands: &str) -> String {
    let folder = folder(&[("list.c", LIST), ("input", "xy")]);
    let mut command = support::tagc(folder.path());
    let mut child = command
        .args(["debug", "--input", "input", "list.c"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(commands.replace("; ", "\n").as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success());
    support::text(&output.stdout)
}

#[test]
fn rules() {
    let all = ["rules", "rules binop", "rules StoreT --policy pvi --policy sif", "rules SplitT", "rules Stor"];
    snapshot("rules", &all.map(|args| transcript(support::root(), args)).concat());
}

#[test]
fn traces() {
    let folder = folder(&[("p.c", BRANCH), ("list.c", LIST)]);
    snapshot("trace", &transcript(folder.path(), "trace p.c"));
    let filtered = [
        "trace --function push --control-points --max-steps 100000 list.c",
        "trace --json --rule LoadT --rule Call p.c",
        "trace --function puts --rule Host p.c",
        "trace --function psuh list.c",
    ];
    snapshot("trace_filtered", &filtered.map(|args| transcript(folder.path(), args)).concat());
}

#[test]
fn a_trace_ends_quietly_when_its_reader_does() {
    let folder = folder(&[("p.c", "int main(void) { for (;;) {} }")]);
    let mut child = support::tagc(folder.path())
        .args(["trace", "p.c"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().take(3).count(), 3);
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), support::text(&output.stderr).as_str()), (Some(0), ""));
}

#[test]
fn debugger() {
    let moving = "next; step 3; back 2; break push; continue; backtrace; next 2; continuation; finish; delete; break Store; continue; list";
    snapshot("debug_moving", &debug(moving));
    let looking = "continue; print; print *list; print list->next->key; memory; memory list; why list->next; pc";
    snapshot("debug_looking", &debug(looking));
    let watching =
        "watch total; continue; continue; reverse-continue; delete 1; break 15; continue; watch tag list; rc; rc; rc";
    snapshot("debug_watching", &debug(watching));
    snapshot(
        "debug_mistakes",
        &debug("stpe; step x; print totl; print total[; print *total; break 99; break nowhere; delete 4; memory é"),
    );
}

#[test]
fn going_back_repeats_neither_output_nor_input() {
    let seen = debug("continue; goto 0; continue; back 300; continue");
    assert_eq!(
        (seen.matches("x 3\n").count(), seen.matches("y 3\n").count(), seen.matches("use after free").count()),
        (1, 0, 3),
        "{seen}"
    );
}

const HOSTILE: &str = "</script><img src=x onerror=alert(1)><!--";

fn hostile_folder() -> (tempfile::TempDir, &'static str) {
    let name = "<b>\x1b[31m&.c";
    let source = format!(
        "#include <stdio.h>\nint main(void) {{\n  char a[64] = \"{HOSTILE}\x1b[2J\";\n  puts(a);\n  a[64] = 1;\n}}\n"
    );
    (folder(&[(name, &source)]), name)
}

#[test]
fn escapes_stay_text_in_a_trace() {
    let (folder, name) = hostile_folder();
    let output = support::tagc(folder.path()).args(["trace", name]).output().unwrap();
    let text = support::text(&[output.stdout, output.stderr].concat());
    assert!(text.contains(&format!("stdout> {HOSTILE}␛[2J")) && !text.contains('\x1b'), "{text}");
}

/// Opens the page with `script` after its own, and gives the lines that this passes to `note`.
fn in_chromium(page: &Path, fragment: &str, script: &str) -> Vec<String> {
    let prelude = "const note = (text) => console.info('NOTE ' + text + ' END'), text = (id) => document.getElementById(id).textContent;
        const press = (key) => document.dispatchEvent(new KeyboardEvent('keydown', { key }));";
    let driven = page.with_file_name("driven.html");
    std::fs::write(
        &driven,
        std::fs::read_to_string(page)
            .unwrap()
            .replace("</body>", &format!("<script>{prelude}{script}</script></body>")),
    )
    .unwrap();
    let mut chromium = Command::new("chromium");
    chromium.args(
        "--headless --disable-gpu --no-first-run --disable-background-networking --disable-component-update".split(' '),
    );
    chromium.args(["--disable-sync", "--disable-quic", "--enable-logging=stderr", "--dump-dom"]);
    // Chromium does not start as root with its sandbox.
    if support::text(&Command::new("id").arg("-u").output().unwrap().stdout).trim() == "0" {
        chromium.arg("--no-sandbox");
    }
    chromium
        .arg(format!("--user-data-dir={}", page.with_file_name("profile").display()))
        .arg(format!("file://{}{fragment}", driven.display()));
    let log = support::text(&chromium.output().unwrap().stderr);
    let noted = |line: &str| {
        line.split_once("\"NOTE ").and_then(|(_, rest)| rest.split_once(" END\"")).map(|(text, _)| text.to_owned())
    };
    log.lines()
        .filter(|line| line.contains(":CONSOLE"))
        .map(|line| noted(line).unwrap_or_else(|| panic!("in the console: {line}")))
        .collect()
}

#[test]
#[ignore = "needs chromium"]
fn the_page_steps_both_ways_and_reaches_the_failstop() {
    let (folder, name) = hostile_folder();
    assert_eq!(
        support::tagc(folder.path()).args(["trace", "--html", "t.html", name]).output().unwrap().status.code(),
        Some(86)
    );
    let script = "
        note(text('rule-name'));
        press('ArrowRight'); note(text('rule-name'));
        press('ArrowLeft'); note(text('rule-name'));
        while (!document.getElementById('next').disabled) document.getElementById('next').click();
        press('Home'); note('[' + text('output') + ']');
        document.getElementById('ending').click();
        note(text('rule-name') + ' ' + document.querySelector('mark').textContent + ' ' + text('report').split(',')[0]);
        note(text('output').slice(0, -5)); note(text('source').includes('</scr' + 'ipt><img')); note(text('title').slice(0, 3));
        note(document.querySelectorAll('img, h1 b').length);";
    let seen = in_chromium(&folder.path().join("t.html"), "", script);
    assert_eq!(
        seen,
        [
            "Start",
            "Call",
            "Start",
            "[]",
            "Store a[64] = 1 failstop: out-of-bounds write of 1 byte",
            HOSTILE,
            "true",
            "<b>",
            "0"
        ]
    );
}

#[test]
#[ignore = "needs chromium"]
fn the_page_keeps_the_end_of_a_long_run_and_opens_at_a_link() {
    let folder = folder(&[("p.c", "int main(void) { int a[9]; for (int i = 0; i < 2000; i++) a[i % 9] = i; }")]);
    transcript(folder.path(), "trace --html t.html p.c");
    let script = "note(text('notice').split(';')[0]); note(text('counter').split(' of')[0]); note(document.getElementById('slider').max);";
    let seen = in_chromium(&folder.path().join("t.html"), "#step=60000", script);
    assert_eq!(seen, ["This page holds the last 20000 steps of your code", "step 60000", "19999"]);
}

#[test]
fn a_script_works_in_the_trace_the_debugger_and_the_page() {
    let (examples, scratch) = (support::root().join("examples"), tempfile::tempdir().unwrap());
    let trace = transcript(&examples, "trace --policy policies/pvi.rhai --rule LoadT list.c");
    assert!(trace.contains("-> FAILSTOP") && trace.ends_with("[status 86]\n"), "{trace}");
    assert!(transcript(&examples, "rules LoadT --policy policies/pvi.rhai").contains("fn load_t("));

    let (page, commands) = (scratch.path().join("t.html"), scratch.path().join("commands"));
    let tagc = |args: &str| {
        let mut command = support::tagc(&examples);
        command.args(args.split(' ')).args(["--policy", "policies/pvi.rhai", "list.c"]);
        command
    };
    assert_eq!(tagc("trace").arg("--html").arg(&page).output().unwrap().status.code(), Some(86));
    assert!(std::fs::read_to_string(page).unwrap().contains("-> FAILSTOP"));
    std::fs::write(&commands, "continue\nprint at\nback 500\ncontinue\nprint at\n").unwrap();
    let seen = support::text(&tagc("debug").stdin(std::fs::File::open(commands).unwrap()).output().unwrap().stdout);
    let printed: Vec<_> = seen.lines().filter(|line| line.starts_with("at = ")).collect();
    assert!(printed.len() == 2 && printed[0] == printed[1], "{seen}");
}
