//! Reading JSON that a user gives, with a position for each error.

use serde::de::DeserializeOwned;
use tagc_grammar::diagnostic::{Diagnostic, Result};
use tagc_grammar::source::SourceFile;

/// `what` is how an error names the file.
pub(super) fn parse<T: DeserializeOwned>(file: &SourceFile, what: &str) -> Result<T> {
    serde_json::from_slice(file.text()).map_err(|error| {
        let lines = file.text().split_inclusive(|&byte| byte == b'\n').take(error.line().saturating_sub(1));
        let at = lines.map(<[u8]>::len).sum::<usize>() + error.column().saturating_sub(1);
        let at = str::from_utf8(file.text()).map_or(at, |text| text.floor_char_boundary(at));
        let reason = error.to_string();
        let reason = reason.rsplit_once(" at line ").map_or(&*reason, |(reason, _)| reason);
        file.with_lookalike(Diagnostic::error(file.span(at..at), format!("{what}: {reason}")))
    })
}
