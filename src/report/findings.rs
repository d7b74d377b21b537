//! What a check found, for the terminal and as JSON. A field that is in the JSON stays, with its meaning.

use annotate_snippets::Level;
use serde::Serialize;
use serde_json::{Map, Value};
use tagc_checkers::finding::{Analysis, Step};
use tagc_grammar::diagnostic::Result;
use tagc_grammar::source::SourceMap;

use super::json::Remark;
use super::terminal::{self, printable};
use super::{Note, Report};

const VERSION: u32 = 1;

/// Of a longer path the terminal shows the two ends.
const LONGEST_PATH: usize = 24;

/// What a checker hands back.
pub(crate) struct Checked {
    analysis: Analysis,
    listing: String,
    fields: Map<String, Value>,
}

impl Checked {
    pub fn new(analysis: Analysis) -> Self {
        Self { analysis, listing: String::new(), fields: Map::new() }
    }

    /// Text for standard output, such as inferred types.
    pub fn listing(self, text: String) -> Self {
        Self { listing: text.split('\n').map(printable).collect::<Vec<_>>().join("\n"), ..self }
    }

    /// A field of this checker's own in the JSON report.
    pub fn field(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.fields.insert(name.to_owned(), value.into());
        self
    }
}

/// The outcome of a check, in a form that needs neither the program nor its files.
#[derive(Default)]
pub(crate) struct Findings {
    pub(super) rejection: Option<Report>,
    /// In the order of the source.
    pub(super) findings: Vec<Finding>,
    pub(super) notes: Vec<Note>,
    unmodelled: Vec<String>,
    listing: String,
    fields: Map<String, Value>,
}

pub(super) struct Finding {
    pub rule: &'static str,
    pub headline: Note,
    pub path: Vec<Note>,
}

impl Findings {
    pub fn new(sources: &SourceMap, checked: Result<Checked>) -> Self {
        let Checked { mut analysis, listing, fields } = match checked {
            Ok(checked) => checked,
            Err(error) => return Self::rejected(Report::rejected(sources, &error)),
        };
        let note = |step: Step| Note::new(sources, step.span, step.message);
        analysis.findings.sort_by_key(|finding| finding.span);
        analysis.findings.dedup_by(|a, b| (a.span, &a.message) == (b.span, &b.message));
        let findings = analysis.findings.into_iter().map(|finding| Finding {
            rule: finding.rule,
            headline: Note::new(sources, finding.span, finding.message),
            path: finding.path.into_iter().map(note).collect(),
        });
        let (notes, unmodelled) = (analysis.notes.into_iter().map(note).collect(), analysis.unmodelled);
        Self { rejection: None, findings: findings.collect(), notes, unmodelled, listing, fields }
    }

    pub fn rejected(report: Report) -> Self {
        Self { rejection: Some(report), ..Self::default() }
    }

    pub fn status(&self) -> u8 {
        self.rejection.as_ref().map_or(u8::from(!self.findings.is_empty()), Report::status)
    }

    pub fn listing(&self) -> &str {
        &self.listing
    }

    pub fn to_terminal(&self, colour: bool) -> String {
        if let Some(rejection) = &self.rejection {
            return terminal::report(rejection, colour);
        }
        let mut text = String::new();
        for finding in &self.findings {
            text += &terminal::message(Level::ERROR.with_name("finding"), &finding.headline, None, &[], colour);
            text += &path(&finding.path);
            text.push('\n');
        }
        let unmodelled = (!self.unmodelled.is_empty()).then(|| Note {
            message: format!("called, but with neither body nor model: {}", self.unmodelled.join(", ")),
            position: None,
        });
        for note in self.notes.iter().chain(&unmodelled) {
            text += &terminal::message(Level::NOTE, note, None, &[], colour);
        }
        text + &match self.findings.len() {
            0 => "no findings\n".to_owned(),
            1 => "1 finding\n".to_owned(),
            count => format!("{count} findings\n"),
        }
    }

    pub fn to_json(&self) -> String {
        let rejection = self.rejection.as_ref().map(|report| &*report.0);
        let findings = self.findings.iter().map(|finding| JsonFinding {
            rule: finding.rule,
            headline: Remark::from(&finding.headline),
            path: finding.path.iter().map(Remark::from).collect(),
        });
        let json = Json {
            version: VERSION,
            outcome: ["clean", "findings"].get(usize::from(self.status())).unwrap_or(&"rejected"),
            status: self.status(),
            rejection: rejection.map(|details| Remark::from(&details.headline)),
            findings: findings.collect(),
            unmodelled: &self.unmodelled,
            notes: rejection.map_or(&self.notes, |details| &details.notes).iter().map(Remark::from).collect(),
            fields: &self.fields,
        };
        serde_json::to_string_pretty(&json).expect("strings and numbers always serialise") + "\n"
    }
}

/// Each step with its source line.
fn path(steps: &[Note]) -> String {
    let mut text = String::new();
    let left_out = LONGEST_PATH / 2..steps.len().saturating_sub(LONGEST_PATH / 2);
    for (index, step) in steps.iter().enumerate() {
        if left_out.contains(&index) {
            if index == left_out.start {
                text += &format!("     ... {} more steps, which --report lists\n", left_out.len());
            }
            continue;
        }
        let place = step.position.as_ref().map(|at| format!("{at}: ")).unwrap_or_default();
        text += &printable(&format!("{:>3}. {place}{}", index + 1, step.message));
        if let Some(at) = &step.position {
            text += &format!("\n       | {}", printable(&at.excerpt.text.trim().chars().take(160).collect::<String>()));
        }
        text.push('\n');
    }
    text
}

#[derive(Serialize)]
struct Json<'r> {
    version: u32,
    outcome: &'r str,
    status: u8,
    #[serde(flatten)]
    rejection: Option<Remark<'r>>,
    findings: Vec<JsonFinding<'r>>,
    unmodelled: &'r [String],
    notes: Vec<Remark<'r>>,
    #[serde(flatten)]
    fields: &'r Map<String, Value>,
}

#[derive(Serialize)]
struct JsonFinding<'r> {
    rule: &'r str,
    #[serde(flatten)]
    headline: Remark<'r>,
    path: Vec<Remark<'r>>,
}
