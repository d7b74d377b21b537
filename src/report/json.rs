//! The report that `--report` writes. A field that is here stays, with its meaning.

use serde::Serialize;

use super::{Note, Position, Report};

const VERSION: u32 = 1;

#[derive(Serialize)]
struct Run<'r> {
    version: u32,
    outcome: String,
    status: u8,
    #[serde(skip_serializing_if = "Option::is_none")]
    policy: Option<&'r str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rule: Option<&'r str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<&'r str>,
    #[serde(flatten)]
    position: Option<At<'r>>,
    backtrace: Vec<Frame<'r>>,
    notes: Vec<Remark<'r>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    violations: Vec<Run<'r>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    afterwards: Option<Box<Run<'r>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    effects: Option<Vec<serde_json::Value>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    effects_complete: Option<bool>,
}

#[derive(Serialize)]
pub(crate) struct At<'r> {
    file: &'r str,
    line: u32,
    column: u32,
}

#[derive(Serialize)]
struct Frame<'r> {
    function: &'r str,
    #[serde(flatten)]
    position: Option<At<'r>>,
    times: usize,
}

#[derive(Serialize)]
pub(crate) struct Remark<'r> {
    message: &'r str,
    #[serde(flatten)]
    position: Option<At<'r>>,
}

impl<'r> From<&'r Position> for At<'r> {
    fn from(position: &'r Position) -> Self {
        Self { file: &position.file, line: position.line, column: position.column }
    }
}

impl<'r> From<&'r Note> for Remark<'r> {
    fn from(note: &'r Note) -> Self {
        Self { message: &note.message, position: note.position.as_ref().map(At::from) }
    }
}

impl Report {
    /// The JSON object that `tagc run --report` writes.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(&self.fields()).expect("strings and numbers always serialise") + "\n"
    }

    fn fields(&self) -> Run<'_> {
        let frames = self.backtrace().iter();
        Run {
            version: VERSION,
            outcome: self.outcome().to_string(),
            status: self.status(),
            policy: self.policy(),
            rule: self.rule(),
            message: self.message(),
            position: self.position().map(At::from),
            backtrace: frames
                .map(|frame| Frame {
                    function: &frame.function,
                    position: frame.position.as_ref().map(At::from),
                    times: frame.times,
                })
                .collect(),
            notes: self.notes().iter().map(Remark::from).collect(),
            violations: self.violations().iter().map(Self::fields).collect(),
            afterwards: self.0.afterwards.as_ref().map(|report| Box::new(report.fields())),
            effects: self.0.effects.as_ref().map(|effects| effects.to_json()),
            effects_complete: self.0.effects.as_ref().map(|effects| !effects.is_full),
        }
    }
}
