//! Findings as SARIF 2.1.0, which editors and code-scanning services read.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::findings::{Finding, Findings};
use super::{Note, Position};

impl Findings {
    pub fn to_sarif(&self) -> String {
        let rules: BTreeSet<_> = self.findings.iter().map(|finding| finding.rule).collect();
        let rejection = self.rejection.iter().map(|report| remark("error", &report.0.headline));
        let notifications: Vec<_> = rejection.chain(self.notes.iter().map(|note| remark("note", note))).collect();
        let log = json!({
            "$schema": "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json",
            "version": "2.1.0",
            "runs": [{
                "tool": { "driver": {
                    "name": "tagc",
                    "version": env!("CARGO_PKG_VERSION"),
                    "rules": rules.iter().map(|rule| json!({ "id": rule })).collect::<Vec<_>>(),
                } },
                "columnKind": "unicodeCodePoints",
                "invocations": [{
                    "executionSuccessful": self.rejection.is_none(),
                    "toolExecutionNotifications": notifications,
                }],
                "results": self.findings.iter().map(result).collect::<Vec<_>>(),
            }],
        });
        format!("{log:#}\n")
    }
}

fn result(finding: &Finding) -> Value {
    let mut result = remark("warning", &finding.headline);
    result["ruleId"] = finding.rule.into();
    let step = |step: &Note| {
        let mut location = step.position.as_ref().map_or_else(|| json!({}), location);
        location["message"] = message(&step.message);
        json!({ "location": location })
    };
    if !finding.path.is_empty() {
        let locations: Vec<_> = finding.path.iter().map(step).collect();
        result["codeFlows"] = json!([{ "threadFlows": [{ "locations": locations }] }]);
    }
    result
}

fn remark(level: &str, note: &Note) -> Value {
    let locations: Vec<_> = note.position.iter().map(location).collect();
    json!({ "level": level, "message": message(&note.message), "locations": locations })
}

/// In SARIF, brackets make a link.
fn message(text: &str) -> Value {
    json!({ "text": text.replace('[', "\\[").replace(']', "\\]") })
}

fn location(position: &Position) -> Value {
    json!({ "physicalLocation": {
        "artifactLocation": { "uri": uri(&position.file) },
        "region": { "startLine": position.line.max(1), "startColumn": position.column },
    } })
}

fn uri(path: &str) -> String {
    let encode = |byte: u8| match byte {
        b'/' | b'-' | b'.' | b'_' | b'~' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let scheme = if path.starts_with('/') { "file://" } else { "" };
    scheme.to_owned() + &path.bytes().map(encode).collect::<String>()
}
