//! One step of the machine, described for a reader.

use serde_json::{Value, json};
use tagc_grammar::core::FunctionId;
use tagc_grammar::span::Span;
use tagc_interpreter::machine::RuleCall;
use tagc_interpreter::policy::ControlPoint;
use tagc_interpreter::step::{Control, Pending, Rule};

use super::State;
use super::redex::Printer;
use super::timeline::Timeline;
use crate::Program;
use crate::report::terminal::printable;

pub(crate) struct Step {
    /// Counted over all steps of the machine, from 1.
    pub number: u64,
    pub rule: Rule,
    /// The function that the redex is in, or that called the library function which ended the run.
    pub function: FunctionId,
    pub span: Span,
    pub redex: String,
    /// The value that the redex became, if it became one.
    pub result: Option<String>,
    pub calls: Vec<RuleCall>,
}

/// What has to be taken down before the step, which consumes it.
pub(super) struct Before {
    redex: Option<String>,
    ty: Option<tagc_grammar::core::Type>,
}

impl Step {
    pub(super) fn before(program: &Program, state: &State<'_>, shows_library: bool) -> Before {
        let activation = state.activations().next().expect("there is always one");
        if activation.function.library && !shows_library {
            return Before { redex: None, ty: None };
        }
        let ty = match (state.control(), activation.continuation.last()) {
            (Control::Evaluate(expr), _)
            | (Control::Value(_), Some(Pending::Operands(expr, _) | Pending::Chosen(expr))) => Some(expr.ty),
            (Control::Return(_), _) => Some(activation.function.result),
            _ => None,
        };
        Before { redex: Some(Printer::new(&program.core, activation.function).redex(state.control(), activation)), ty }
    }

    pub(super) fn after(timeline: &Timeline<'_>, before: Before, mut calls: Vec<RuleCall>) -> Self {
        let (core, state) = (&timeline.program.core, &timeline.now.state);
        let (rule, ended) = (state.rule(), timeline.now.ending.is_some());
        let mut activations = state.activations().peekable();
        let innermost = *activations.peek().expect("there is always one");
        let is_hidden = |library: bool| library && !timeline.shows_library;
        // A call belongs to the caller, unless that is hidden.
        let mut candidates = activations.skip(usize::from(rule == Rule::Call && !ended && before.redex.is_some()));
        let place = candidates.find(|activation| !is_hidden(activation.function.library)).unwrap_or(innermost);
        let called = state.activations().take_while(|activation| is_hidden(activation.function.library)).last();
        let redex = before.redex.unwrap_or_else(|| match (rule, called) {
            (Rule::Start, _) => "create the globals".to_owned(),
            (Rule::Exit, _) => "exit".to_owned(),
            (Rule::Call, None) => format!("{}(…), called by the C library", innermost.function.name),
            (_, Some(library)) => format!("inside {}(…)", library.function.name),
            (Rule::LongJump, None) => "setjmp(…) returns again".to_owned(),
            (_, None) => "the C library returns".to_owned(),
        });
        let result = match state.control() {
            Control::Value(value) if !ended => Printer::new(core, place.function).result(value, before.ty),
            _ => None,
        };
        if rule == Rule::Start {
            calls.retain(|call| call.point == ControlPoint::GlobalT);
            let named = calls
                .into_iter()
                .zip(&core.globals)
                .filter(|(_, global)| !global.name.is_empty() && !is_hidden(core.units[global.unit].library));
            calls = named
                .map(|(call, global)| RuleCall { inputs: vec![("global", global.name.clone())], ..call })
                .collect();
        }
        let span = if is_hidden(place.function.library) { Span::default() } else { place.at };
        Self { number: timeline.now.steps, rule, function: place.id, span, redex, result, calls }
    }

    /// Whether `name` is this step's rule, or a control point that it asked.
    pub fn uses(&self, name: &str) -> bool {
        self.rule.name() == name || self.calls.iter().any(|call| call.point.name() == name)
    }

    /// Each call of a tag rule, with repeats counted.
    pub fn call_texts(&self) -> Vec<String> {
        let text = |same: &[RuleCall]| match (&same[0], same.len()) {
            (call @ RuleCall { outputs: None, .. }, _) => format!("{call} -> FAILSTOP"),
            (call, 1) => call.to_string(),
            (call, times) => format!("{call} ×{times}"),
        };
        self.calls.chunk_by(|left, right| left == right).map(text).collect()
    }

    /// Without a line end.
    pub fn line(&self, program: &Program) -> String {
        let place = program.sources.location(self.span).map(|at| format!("{}:{}:{}", at.file, at.line, at.column));
        let reduction =
            self.result.as_ref().map_or_else(|| self.redex.clone(), |result| format!("{} => {result}", self.redex));
        let (number, rule, place) = (self.number, self.rule.name(), place.unwrap_or_default());
        printable(
            format!("{number:>6}  {rule:<14} {place:<14}  {reduction:<32}  {}", self.call_texts().join("; "))
                .trim_end(),
        )
    }

    pub fn json(&self, program: &Program) -> Value {
        let tags = |tags: &[(&str, String)]| {
            Value::Object(tags.iter().map(|(name, tag)| ((*name).to_owned(), json!(tag))).collect())
        };
        let call = |call: &RuleCall| json!({ "rule": call.point.name(), "inputs": tags(&call.inputs), "outputs": call.outputs.as_deref().map(tags) });
        let at = program.sources.location(self.span);
        json!({
            "step": self.number,
            "rule": self.rule.name(),
            "function": program.core.function(self.function).name,
            "file": at.map(|at| at.file),
            "line": at.map(|at| at.line),
            "column": at.map(|at| at.column),
            "redex": self.redex,
            "result": self.result,
            "tag_rules": self.calls.iter().map(call).collect::<Vec<_>>(),
        })
    }
}
