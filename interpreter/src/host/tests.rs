//! The host, driven through the calls that the C library makes.

use super::{Arg, Channel, Host, HostCall, HostOptions, Reply, Streams};
use std::fs;
use std::path::Path;

const EACCES: i64 = -13;
const READ: i64 = 0;
const CREATE: i64 = 0o1101;

fn number(value: i64) -> Arg {
    Arg::Number(value as u128)
}

fn text(text: impl AsRef<Path>) -> Arg {
    Arg::Data(text.as_ref().as_os_str().as_encoded_bytes().to_vec())
}

fn reply(host: &mut Host, name: &str, args: &[Arg]) -> Reply {
    let call = HostCall::named(name).unwrap();
    assert_eq!((call.name(), call.params().len()), (name, args.len()));
    host.perform(call, args)
}

fn call(host: &mut Host, name: &str, args: &[Arg]) -> i64 {
    reply(host, name, args).value as i64
}

fn open(host: &mut Host, path: impl AsRef<Path>, flags: i64) -> i64 {
    call(host, "open", &[text(path), number(flags), number(0o666)])
}

fn captured(input: &str) -> HostOptions {
    HostOptions { streams: Streams::Captured { input: input.into() }, ..HostOptions::default() }
}

/// A host that works in `work`, may read `read` and write `write`, and has no right to `secret`. Each holds `file`.
fn confined() -> (tempfile::TempDir, Host) {
    let root = tempfile::tempdir().unwrap();
    for folder in ["work", "read", "write", "secret", "write-not"] {
        fs::create_dir(root.path().join(folder)).unwrap();
        fs::write(root.path().join(folder).join("file"), folder).unwrap();
    }
    let options = HostOptions {
        working_directory: Some(root.path().join("work")),
        allow_read: vec!["../read".into()],
        allow_write: vec![root.path().join("write")],
        ..captured("")
    };
    (root, Host::new(options).unwrap())
}

fn contents(host: &mut Host, path: impl AsRef<Path>) -> Result<String, i64> {
    match open(host, path, READ) {
        failure if failure < 0 => Err(failure),
        fd => Ok(String::from_utf8(reply(host, "read", &[number(fd), number(100)]).output).unwrap()),
    }
}

#[test]
fn reads_only_under_allowed_folders() {
    let (root, mut host) = confined();
    assert_eq!(contents(&mut host, "file").unwrap(), "work");
    assert_eq!(contents(&mut host, "../read/./file").unwrap(), "read");
    assert_eq!(contents(&mut host, root.path().join("write/file")).unwrap(), "write");
    for path in ["../secret/file", "../secret/missing", "../secret/file/x", "../read/../secret/file", ".."] {
        assert_eq!(contents(&mut host, path), Err(EACCES), "{path}");
    }
    assert_eq!(contents(&mut host, root.path().join("secret/file")), Err(EACCES));
    assert_eq!(call(&mut host, "list", &[text("..")]), EACCES);
    assert_eq!(call(&mut host, "chdir", &[text("../secret")]), EACCES);
    assert_eq!(call(&mut host, "stat", &[text("../secret"), number(1), number(144)]), EACCES);
    assert_eq!(contents(&mut host, "missing/../file"), Err(-2));
    let notes = host.finish().notes;
    assert!(matches!(&notes[..], [note] if note.contains("--allow-read") && note.contains("secret")), "{notes:?}");
}

#[test]
fn changes_nothing_without_the_right_to_write() {
    let (root, mut host) = confined();
    for path in ["file", "../read/file", "../write-not/file", "../write/../secret/file"] {
        for flags in [CREATE, 2, 0o1000, 0o100] {
            assert_eq!(open(&mut host, path, flags), EACCES, "{path}");
        }
        assert_eq!(call(&mut host, "unlink", &[text(path)]), EACCES);
        assert_eq!(call(&mut host, "chmod", &[text(path), number(0)]), EACCES);
        assert_eq!(call(&mut host, "rename", &[text(path), text("../write/taken")]), EACCES);
        assert_eq!(call(&mut host, "rename", &[text("../write/file"), text(path)]), EACCES);
    }
    assert_eq!(call(&mut host, "mkdir", &[text("new"), number(0o777)]), EACCES);
    let fd = open(&mut host, "file", READ);
    assert_eq!(call(&mut host, "fchmod", &[number(fd), number(0)]), EACCES);
    assert!(call(&mut host, "truncate", &[number(fd), number(0)]) < 0);
    assert!(call(&mut host, "rmdir", &[text("../write")]) < 0);
    assert!(call(&mut host, "temporary", &[]) >= 0);
    let notes = host.finish().notes;
    assert!(matches!(&notes[..], [note] if note.contains("--allow-write")), "{notes:?}");
    assert_eq!(fs::read_to_string(root.path().join("work/file")).unwrap(), "work");
}

#[cfg(unix)]
#[test]
fn links_lead_only_to_allowed_folders() {
    let (root, mut host) = confined();
    let link = |target: &Path, name| std::os::unix::fs::symlink(target, root.path().join(name)).unwrap();
    link("../secret/file".as_ref(), "work/relative");
    link(&root.path().join("secret"), "work/absolute");
    link(&root.path().join("read"), "work/fine");
    link("cycle".as_ref(), "work/cycle");
    link("../secret/new".as_ref(), "write/dangling");
    link("../read/file".as_ref(), "write/read-only");
    assert_eq!(contents(&mut host, "relative"), Err(EACCES));
    assert_eq!(contents(&mut host, "absolute/file"), Err(EACCES));
    assert_eq!(contents(&mut host, "fine/file").unwrap(), "read");
    assert_eq!(contents(&mut host, "cycle"), Err(-40));
    assert_eq!(open(&mut host, "../write/dangling", CREATE), EACCES);
    assert_eq!(open(&mut host, "../write/read-only", CREATE), EACCES);
    assert_eq!(call(&mut host, "unlink", &[text("../write/read-only")]), 0);
    assert!(root.path().join("read/file").exists() && !root.path().join("secret/new").exists());
}

#[test]
fn a_file_that_is_never_closed_keeps_its_output() {
    let (root, mut host) = confined();
    assert_eq!(call(&mut host, "mkdir", &[text("../write/sub"), number(0o777)]), 0);
    let fd = open(&mut host, "../write/sub/new", CREATE);
    assert_eq!(call(&mut host, "put_text", &[number(fd), text("kept")]), 4);
    assert!(host.finish().notes.is_empty());
    assert_eq!(fs::read_to_string(root.path().join("write/sub/new")).unwrap(), "kept");
}

#[test]
fn a_missing_allowed_folder_is_an_error() {
    let root = tempfile::tempdir().unwrap();
    let error = Host::new(HostOptions { allow_write: vec![root.path().join("typo")], ..captured("") }).err().unwrap();
    assert!(error.contains("--allow-write") && error.contains("typo"), "{error}");
}

#[test]
fn standard_streams_are_captured_and_channels_follow_descriptors() {
    let mut host = Host::new(captured("one\ntwo")).unwrap();
    assert_eq!(reply(&mut host, "get_bytes", &[number(0), number(10), number(99)]).output, b"one\n");
    assert_eq!(reply(&mut host, "read", &[number(0), number(99)]).output, b"two");
    assert_eq!(call(&mut host, "get", &[number(0)]), -4096);
    call(&mut host, "put_text", &[number(1), text("out")]);
    assert_eq!(host.channel(HostCall::Put, &[number(1), number(0)]), Channel::Stdout);
    call(&mut host, "duplicate", &[number(2), number(1), number(1)]);
    assert_eq!(host.channel(HostCall::Put, &[number(1), number(0)]), Channel::Stderr);
    call(&mut host, "put_text", &[number(1), text("err")]);
    assert_eq!(call(&mut host, "put", &[number(-1), number(0)]), -9);
    assert_eq!(call(&mut host, "execute", &[text("a\x1bb")]), -38);
    let finished = host.finish();
    assert_eq!((&finished.stdout[..], &finished.stderr[..]), (&b"out"[..], &b"err"[..]));
    assert!(finished.notes[0].contains(r#""a\u{1b}b""#), "{:?}", finished.notes);
}

/// Finite doubles from a fixed seed, half of them of everyday size.
fn doubles() -> impl Iterator<Item = f64> {
    let bits = std::iter::successors(Some(1u64), |x| Some(x.wrapping_mul(6364136223846793005).wrapping_add(1)));
    bits.flat_map(|x| [f64::from_bits(x), (x >> 44) as f64 / 64.0]).filter(|x| x.is_finite()).take(2000)
}

fn format_double(host: &mut Host, letter: u8, precision: usize, x: f64) -> String {
    let args = [number(2000), number(letter.into()), number(0), number(precision as i64), number(x.to_bits() as i64)];
    String::from_utf8(reply(host, "format_double", &args).output).unwrap()
}

#[test]
fn fixed_notation_agrees_with_rust() {
    let mut host = Host::new(captured("")).unwrap();
    for (index, x) in doubles().enumerate() {
        let precision = index / 2 % 25;
        assert_eq!(format_double(&mut host, b'f', precision, x), format!("{x:.precision$}"));
    }
}

#[test]
fn printed_doubles_parse_back() {
    let mut host = Host::new(captured("")).unwrap();
    for x in doubles().map(f64::abs) {
        for (letter, precision) in [(b'g', 17), (b'e', 16), (b'a', 13)] {
            let numeral = format_double(&mut host, letter, precision, x);
            assert_eq!(reply(&mut host, "parse_double", &[text(&numeral), number(1)]).value, x.to_bits().into());
        }
    }
}

#[test]
fn a_huge_field_costs_only_its_capacity() {
    let mut host = Host::new(captured("")).unwrap();
    let args = [number(3), number(b'd'.into()), number(i32::MAX.into()), number(-1), number(7)];
    assert_eq!(reply(&mut host, "format_integer", &args), Reply { value: i32::MAX as u128, output: b"   ".into() });
}

#[test]
fn a_long_numeral_rounds_by_its_last_digit() {
    let mut host = Host::new(captured("")).unwrap();
    let halfway = format!("18446744073709551617.{}", "0".repeat(20_000));
    let mut parse = |numeral: &str| reply(&mut host, "parse_long_double", &[text(numeral), number(1)]).value;
    assert_eq!(parse(&halfway), parse("0x1p64"));
    assert_eq!(parse(&(halfway + "1")), parse("18446744073709551618"));
}
