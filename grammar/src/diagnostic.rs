//! Errors and warnings about the user's input.

use crate::span::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

/// One message with its position. It is boxed, so that a `Result` that carries it stays small.
#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug)]
pub struct Details {
    pub severity: Severity,
    pub message: String,
    pub span: Span,
    /// Further remarks. One with the default span has no position.
    pub notes: Vec<(Span, String)>,
}

pub type Result<T> = std::result::Result<T, Diagnostic>;

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self(Box::new(Details { severity: Severity::Error, message: message.into(), span, notes: Vec::new() }))
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        let mut warning = Self::error(span, message);
        warning.0.severity = Severity::Warning;
        warning
    }

    /// Adds a remark about another place, such as an earlier declaration.
    pub fn note_at(mut self, span: Span, message: impl Into<String>) -> Self {
        self.0.notes.push((span, message.into()));
        self
    }

    /// Adds a remark without a position, such as a way to mend the input.
    pub fn note(self, message: impl Into<String>) -> Self {
        self.note_at(Span::default(), message)
    }
}

impl std::ops::Deref for Diagnostic {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}
