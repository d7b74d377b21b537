//! What `check const` infers is applied to zlib, which GCC must then accept.

use std::ops::Range;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::support::{self, outside, text};

/// Preprocessed C, and a copy of it with the insides of literals blanked out.
struct Source {
    name: String,
    text: String,
    bare: Vec<u8>,
}

impl Source {
    fn new(name: String, text: String) -> Self {
        let (mut bare, mut quote, mut escaped) = (text.clone().into_bytes(), None, false);
        for byte in &mut bare {
            match quote {
                None => quote = Some(*byte).filter(|byte| b"\"'".contains(byte)),
                Some(end) if *byte == end && !escaped => quote = None,
                Some(_) => (escaped, *byte) = (*byte == b'\\' && !escaped, b' '),
            }
        }
        Self { name, text, bare }
    }

    /// Where the declaration around `at` starts.
    fn start(&self, at: usize) -> usize {
        self.bare[..at].iter().rposition(|byte| b";{}".contains(byte)).map_or(0, |before| before + 1)
    }

    /// The pieces between the commas from `from` on, up to a `;` or an unmatched `)`.
    fn pieces(&self, from: usize) -> Vec<Range<usize>> {
        let (mut pieces, mut start, mut depth) = (Vec::new(), from, 0);
        for (at, &byte) in self.bare.iter().enumerate().skip(from) {
            if depth == 0 && b",;)".contains(&byte) {
                pieces.push(std::mem::replace(&mut start, at + 1)..at);
                if byte != b',' {
                    break;
                }
            }
            depth += i32::from(byte == b'(') - i32::from(byte == b')');
        }
        pieces
    }

    /// Where a function is declared or defined: its name, and its first parameter.
    fn declarations(&self, function: &str) -> Vec<(usize, usize)> {
        let count = |end: usize, brace| self.bare[..end].iter().filter(|&&byte| byte == brace).count();
        let declaration = |(at, _): (usize, &str)| {
            let open = self.text.len() - self.text[at + function.len()..].trim_start().strip_prefix('(')?.len();
            (b" *\n".contains(&self.bare[at - 1]) && count(at, b'{') == count(at, b'}')).then_some((at, open))
        };
        self.text.match_indices(function).filter_map(declaration).collect()
    }

    fn edits(&self, change: &Value) -> Vec<(Range<usize>, String)> {
        let (new, is_here) = (change["declaration"].as_str().unwrap(), change["file"] == *self.name);
        let number = |field: &str| change[field].as_u64().unwrap() as usize - 1;
        if change["kind"] == "local" {
            let at =
                self.text.split_inclusive('\n').take(number("line")).map(str::len).sum::<usize>() + number("column");
            return if is_here { vec![self.local(at, new)] } else { Vec::new() };
        }
        let edit = |(name, open): (usize, usize)| {
            let is_static = self.text[self.start(name)..name].contains("static");
            (is_here || !is_static).then(|| match change["kind"].as_str() {
                Some("result") => (self.start(name)..name, format!("{} {new} ", if is_static { "static" } else { "" })),
                _ => (self.pieces(open)[number("parameter")].clone(), new.to_owned()),
            })
        };
        self.declarations(change["function"].as_str().unwrap()).into_iter().filter_map(edit).collect()
    }

    /// A declarator after a comma gets a declaration of its own.
    fn local(&self, name: usize, new: &str) -> (Range<usize>, String) {
        let pieces = self.pieces(self.start(name));
        let piece = pieces.iter().find(|piece| piece.contains(&name)).unwrap();
        let first = &self.text[pieces[0].clone()];
        let initializer = self.text[name..piece.end].trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
        let (before, base) =
            (self.text[piece.start - 1..piece.start].replace(',', ";"), first.split('*').next().unwrap());
        let rest = if self.bare[piece.end] == b',' {
            format!("; {base} __attribute__((unused)) v{name}")
        } else {
            String::new()
        };
        (piece.start - 1..piece.end, format!("{before} {new}{initializer}{rest}"))
    }
}

fn warnings(folder: &Path, sources: &[Source]) -> usize {
    let mut gcc = Command::new("gcc");
    gcc.current_dir(folder).args(["-fsyntax-only", "-Wall", "-Wextra"]).args(sources.iter().map(|source| &source.name));
    let output = gcc.output().unwrap();
    assert!(output.status.success(), "{}", text(&output.stderr));
    text(&output.stderr).matches("warning:").count()
}

#[test]
#[ignore = "needs GCC and the sources of zlib"]
fn zlib_with_the_inferred_consts_compiles_without_a_new_warning() {
    let (zlib, folder) = (outside::zlib(), tempfile::tempdir().unwrap());
    let preprocess = |file: &std::path::PathBuf| {
        let output = Command::new("gcc").args(["-E", "-P", "-DHAVE_UNISTD_H"]).arg(file).output().unwrap();
        let name = file.file_name().unwrap().to_string_lossy().into_owned();
        std::fs::write(folder.path().join(&name), &output.stdout).unwrap();
        Source::new(name, text(&output.stdout))
    };
    let sources: Vec<_> = zlib.files.iter().map(preprocess).collect();
    let infer = || {
        let mut command = support::tagc(folder.path());
        command
            .args(["check", "const", "--report", "out"])
            .args(sources.iter().map(|source| &source.name))
            .output()
            .unwrap();
        serde_json::from_slice::<Value>(&std::fs::read(folder.path().join("out")).unwrap()).unwrap()
    };
    let (before, report) = (warnings(folder.path(), &sources), infer());
    assert!(report["inferred"].as_u64().unwrap() > report["declared"].as_u64().unwrap(), "{report}");
    for source in &sources {
        let mut edits: Vec<_> =
            report["changes"].as_array().unwrap().iter().flat_map(|change| source.edits(change)).collect();
        edits.sort_by_key(|(range, _)| std::cmp::Reverse(range.start));
        let mut edited = source.text.clone();
        edits.into_iter().for_each(|(range, new)| edited.replace_range(range, &new));
        std::fs::write(folder.path().join(&source.name), edited).unwrap();
    }
    assert_eq!(warnings(folder.path(), &sources), before);
    assert_eq!(infer()["declared"], report["inferred"]);
}
