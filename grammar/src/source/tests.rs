use super::{Location, SourceMap, decode};
use crate::span::Span;

#[test]
fn every_encoding_and_line_end_gives_the_same_text() {
    let text = "é = 1;\nb\\\n";
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    for saved in [
        format!("\u{FEFF}{text}").into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        utf16(&format!("\u{FEFF}{text}"), u16::to_le_bytes),
        utf16(&format!("\u{FEFF}{}", text.replace('\n', "\r\n")), u16::to_be_bytes),
    ] {
        assert_eq!(decode(saved.into()), text.as_bytes());
    }
    assert_eq!(decode(utf16("int", u16::to_le_bytes).into()), &b"int"[..]);
    assert_eq!(decode(b"\"\xE9\"".into()), &b"\"\xE9\""[..]);
}

#[test]
fn a_span_leads_to_its_file_line_and_column() {
    let mut sources = SourceMap::new();
    let first = sources.add("first.h", &b"x"[..], true).unwrap();
    let second = sources.add("second.c", "a\n\té name\nlast".as_bytes(), false).unwrap();
    let (x, name) = (sources.file(first).span(0..1), sources.file(second).span(6..13));
    assert_eq!(sources.location(name), Some(Location { file: "second.c", line: 2, column: 4 }));
    let excerpt = sources.excerpt(name).unwrap();
    assert_eq!((&excerpt.text[..], &excerpt.text[excerpt.highlight.clone()]), ("\té name", "name"));
    assert!(sources.is_library(x) && !sources.is_library(name));
    assert_eq!(sources.join(name, x), name);
    assert_eq!(sources.location(Span::default()), None);

    sources.mark_next_line(second, name.start, 90, Some("other.c".into()));
    assert_eq!(sources.location(name).unwrap().line, 2);
    let last = sources.file(second).span(11..15);
    assert_eq!(sources.location(last), Some(Location { file: "other.c", line: 90, column: 1 }));
}
