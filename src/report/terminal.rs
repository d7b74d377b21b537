//! Reports for people to read.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::{Frame, Note, Outcome, Position, Report};

/// Of a longer source line, only so many bytes around the position are shown.
const LONGEST_LINE: usize = 2000;

/// Empty for a program that exited with nothing to remark on.
pub(crate) fn report(report: &Report, colour: bool) -> String {
    ending(report, colour) + &report.0.effects.as_ref().map(|effects| effects.to_terminal()).unwrap_or_default()
}

fn ending(report: &Report, colour: bool) -> String {
    let details = &*report.0;
    if let Some(afterwards) = &details.afterwards {
        let all = details.violations.iter().chain([afterwards]).map(|report| self::report(report, colour));
        let count = details.violations.len();
        let ending = match afterwards.outcome() {
            Outcome::Exit => format!("exited with status {}", afterwards.status()),
            outcome => format!("ended in a {outcome}"),
        };
        let summary = format!(
            "{count} distinct violation{}; the program went on and {ending}\n",
            if count == 1 { "" } else { "s" }
        );
        return all.filter(|text| !text.is_empty()).chain([summary]).collect::<Vec<_>>().join("\n");
    }
    if details.outcome == Outcome::Exit {
        return details.notes.iter().map(|note| message(Level::NOTE, note, None, &[], colour)).collect();
    }
    let mut notes = details.notes.clone();
    let mut add = |message| notes.push(Note { message, position: None });
    if let Some(failstop) = &details.failstop {
        add(format!("policy `{}` refused {}", failstop.policy, failstop.call));
    }
    let level = match details.outcome {
        Outcome::Rejected => Level::ERROR,
        outcome => Level::ERROR.with_name(outcome.to_string()),
    };
    message(level, &details.headline, details.attempt.as_deref(), &notes, colour) + &call_stack(&details.backtrace)
}

/// A headline with its source line, and `label` under that; then the notes. It ends in a newline.
pub(crate) fn message(level: Level<'_>, headline: &Note, label: Option<&str>, notes: &[Note], colour: bool) -> String {
    let mut title = Group::with_title(level.primary_title(printable(&headline.message)));
    if let Some(position) = &headline.position {
        title = quote(title, position, AnnotationKind::Primary, label);
    }
    let mut groups = vec![title];
    for note in notes {
        let text = printable(&note.message);
        let group = match &note.position {
            Some(position) => {
                quote(Group::with_title(Level::NOTE.secondary_title(text)), position, AnnotationKind::Context, None)
            }
            None => groups.pop().expect("there is always a title").element(Level::NOTE.message(text)),
        };
        groups.push(group);
    }
    if colour { Renderer::styled() } else { Renderer::plain() }.render(&groups) + "\n"
}

fn quote<'a>(group: Group<'a>, position: &'a Position, kind: AnnotationKind, label: Option<&'a str>) -> Group<'a> {
    let (text, highlight) = (&position.excerpt.text, &position.excerpt.highlight);
    let start = text.floor_char_boundary(highlight.start.saturating_sub(LONGEST_LINE / 2));
    let end = text.floor_char_boundary(start + LONGEST_LINE);
    let before = printable(&text[start..highlight.start]);
    let marked = printable(&text[highlight.start..highlight.end.min(end)]);
    let span = before.len()..before.len() + marked.len();
    let line = before + &marked + &printable(&text[highlight.end.min(end)..end]);
    let origin =
        Origin::path(printable(&position.file)).line(position.line as usize).char_column(position.column as usize);
    let snippet = Snippet::source(line).line_start(position.line as usize).annotation(kind.span(span).label(label));
    // A snippet counts its column from the start of the text that it is given.
    if start == 0 {
        group.element(snippet.path(printable(&position.file)))
    } else {
        group.element(origin).element(snippet)
    }
}

fn call_stack(frames: &[Frame]) -> String {
    let line = |frame: &Frame| {
        let place = frame.position.as_ref().map_or_else(|| "in the C library".to_owned(), |at| format!("at {at}"));
        let times = if frame.times > 1 { format!(" ({} times)", frame.times) } else { String::new() };
        printable(&format!("  {} {place}{times}", frame.function)) + "\n"
    };
    if frames.is_empty() {
        String::new()
    } else {
        format!("call stack:\n{}", frames.iter().map(line).collect::<String>())
    }
}

/// Users' text must not steer the terminal: control characters become their pictures, and marks that reorder text
/// become the replacement character. A tab stays.
pub(crate) fn printable(text: &str) -> String {
    let harmless = |character: char| match character {
        '\t' => '\t',
        '\0'..='\x1f' => char::from_u32(0x2400 + u32::from(character)).unwrap_or(char::REPLACEMENT_CHARACTER),
        '\x7f'..='\u{9f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    text.chars().map(harmless).collect()
}
