//! Every kind of input file means the same however an editor has saved it.

use crate::support::{self, check_all, folder, transcript};

/// It has a spliced line, a name in UTF-8 and a string whose bytes must be kept.
const PROGRAM: &str = "#include <stdio.h>\n#include <stdlib.h>\n#define TWICE(x) \\\n  ((x) + (x))\n\
    int secret, out;\nint main(void) {\n  out = TWICE(secret);\n  printf(getenv(\"A\"));\n  return 0;\n}\n";

/// A file's text, how a comment starts in it, a command in which `@` stands for it, and that command's status.
const KINDS: &[(&str, &str, &str, &str, i32)] = &[
    ("c", PROGRAM, "//", "run --env A=b @", 0),
    ("c", PROGRAM, "//", "check qualifiers @", 1),
    ("toml", "[sif]\nforbid = [{ from = \"secret\", to = \"out\" }]\n", "#", "run --policy sif --config @ p.c", 86),
    ("toml", "[effects]\nenvironment = [\"B\"]\n", "#", "check effects --config @ p.c", 1),
    (
        "lattice",
        "partial order {\n  $untainted [sign = neg]\n  $tainted [sign = pos]\n  $untainted < $tainted\n}\n",
        "//",
        "check qualifiers --lattice @ p.c",
        1,
    ),
    ("model", "getenv: function\n  return: \"A\"\nend\n", "//", "check effects --model @ p.c", 0),
    (
        "rhai",
        "fn binop_t(op) {\n  if op == \"*\" { stop(\"no products\"); }\n}\n",
        "//",
        "run --env A=b --policy @ p.c",
        86,
    ),
    ("lambda", include_str!("../../examples/calculi/cast.lambda"), "#", "calculus lambda check @", 1),
    ("safespeak", include_str!("../../examples/calculi/euclid.safespeak"), "#", "calculus safespeak run @", 0),
];

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn variants(text: &str) -> Vec<Vec<u8>> {
    vec![
        format!("\u{feff}{text}").into(),
        utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{}", text.replace('\n', "\r\n")), u16::to_be_bytes),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.chars().map(|latin| latin as u8).collect(),
        text.replace("  ", "\t").into(),
        text.replacen('\n', "\n\x0c", 1).into(),
        text.trim_end().into(),
    ]
}

#[test]
fn each_kind_of_file_gives_the_same_result_in_each_form() {
    check_all(KINDS, |&(ending, text, comment, command, status)| {
        let (folder, name) = (folder(&[("p.c", PROGRAM)]), format!("dossier à part/été 1.{ending}"));
        std::fs::create_dir(folder.path().join("dossier à part")).unwrap();
        let result = |bytes: &[u8]| {
            std::fs::write(folder.path().join(&name), bytes).unwrap();
            let args = command.split(' ').map(|word| if word == "@" { &name } else { word });
            let output = support::tagc(folder.path()).args(args).output().unwrap();
            // The first line says what was found. Quoted lines may differ in their blanks.
            (
                output.status.code(),
                support::text(&output.stdout),
                support::text(&output.stderr).lines().next().map(str::to_owned),
            )
        };
        let text = format!("{comment} déjà vu\n{text}");
        let plain = result(text.as_bytes());
        let differing = variants(&text).iter().map(|bytes| result(bytes)).enumerate().find(|(_, seen)| *seen != plain);
        if plain.0 == Some(status) && differing.is_none() {
            Ok(())
        } else {
            Err(format!("{command}: {plain:?}, {differing:?}"))
        }
    });
}

#[test]
fn a_string_keeps_its_bytes_and_a_name_may_be_in_any_script() {
    let folder = folder(&[]);
    let source = [
        b"int puts(const char *); int main(void) { char *",
        "größe_π".as_bytes(),
        b" = \"caf\xe9\xff\"; puts(",
        "größe_π); }".as_bytes(),
    ];
    std::fs::write(folder.path().join("p.c"), source.concat()).unwrap();
    assert_eq!(support::tagc(folder.path()).args(["run", "p.c"]).output().unwrap().stdout, b"caf\xe9\xff\n");
}

#[test]
fn what_a_word_processor_puts_in_is_named() {
    for &(ending, text, _, command, _) in KINDS {
        let quoted = text.replacen('"', "\u{201c}", 1);
        let last_space = text.rfind(' ').unwrap();
        let spaced = format!("{}\u{a0}{}", &text[..last_space], &text[last_space + 1..]);
        for (changed, named) in
            [(quoted, "curly quote"), (spaced, "no-break space")].iter().filter(|(changed, _)| changed != text)
        {
            let name = format!("file.{ending}");
            let seen = transcript(folder(&[("p.c", PROGRAM), (&name, changed)]).path(), &command.replace('@', &name));
            assert!(seen.contains(named) && seen.ends_with("[status 85]\n"), "{seen}");
        }
    }
}

#[test]
fn carets_line_up_after_tabs_and_wide_characters() {
    let seen =
        transcript(folder(&[("p.c", "int main(void) {\n\tchar *s = \"漢字\";\treturn oops;\n}")]).path(), "run p.c");
    let column = |mark: &str| {
        let before = seen.lines().skip(2).find_map(|line| Some(line.split_once(mark)?.0)).unwrap();
        assert!(!before.contains('\t'), "{seen}");
        before.chars().map(|c| if c.is_ascii() { 1 } else { 2 }).sum::<usize>()
    };
    assert_eq!(column("oops"), column("^^^^"), "{seen}");
}
