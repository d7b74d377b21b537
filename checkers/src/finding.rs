//! What a checker has to say.

use tagc_grammar::span::Span;

/// One fault, or one piece of advice.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    /// Its kind, such as `qualifier-flow`. Tools group findings by it.
    pub rule: &'static str,
    pub message: String,
    /// The forbidden use.
    pub span: Span,
    /// What leads there, in the order in which it happens.
    pub path: Vec<Step>,
}

/// A remark about a place. The default span is no place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub span: Span,
    pub message: String,
}

impl Step {
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into() }
    }
}

/// The result of one check.
#[derive(Clone, Debug, Default)]
pub struct Analysis {
    pub findings: Vec<Finding>,
    /// The functions that are called but have neither body nor model, sorted.
    pub unmodelled: Vec<String>,
    /// Remarks that are no findings, such as where the checker gave up.
    pub notes: Vec<Step>,
}
