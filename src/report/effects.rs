//! The record of the policy `effects`, and the terms that it shares with the checker's JSON.

use serde_json::{Value, json};
use tagc_checkers::effects::Term;
use tagc_grammar::source::SourceMap;
use tagc_policies::effects::{Record, Recorded};

use super::terminal::printable;
use super::{Position, Report};

/// The terminal shows no more effects than this.
const MOST_SHOWN: usize = 40;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Effects {
    all: Vec<(Recorded, Option<Position>)>,
    pub is_full: bool,
}

/// An object with one key that tells its kind.
pub(crate) fn term_json(term: &Term, parameters: &[String]) -> Value {
    let each = |terms: &[Term]| terms.iter().map(|term| term_json(term, parameters)).collect::<Vec<_>>();
    match term {
        Term::Bottom => json!({ "either": [] }),
        Term::Either(all) => json!({ "either": each(all) }),
        Term::Number(number) => json!({ "const": number }),
        Term::Text(bytes) => match str::from_utf8(bytes) {
            Ok(text) => json!({ "const": text }),
            Err(_) => json!({ "const": String::from_utf8_lossy(bytes), "bytes": **bytes }),
        },
        Term::Argument(index) if *index < parameters.len() => json!({ "identifier": parameters[*index] }),
        Term::Made(name, operands) => json!({ "constructor": **name, "arguments": each(operands) }),
        _ => json!({ "top": true }),
    }
}

impl Report {
    pub(crate) fn with_effects(mut self, record: &Record, sources: &SourceMap) -> Self {
        let placed = |effect: Recorded| {
            let position = Position::new(sources, effect.site.span());
            (effect, position)
        };
        self.0.effects =
            Some(Effects { all: record.effects().into_iter().map(placed).collect(), is_full: record.is_full() });
        self
    }
}

impl Effects {
    pub fn to_terminal(&self) -> String {
        let mut text = if self.all.is_empty() { "effects: none\n" } else { "effects:\n" }.to_owned();
        for (effect, position) in self.all.iter().take(MOST_SHOWN) {
            let place = position.as_ref().map(|at| format!(" at {at}")).unwrap_or_default();
            let refused = if effect.is_allowed { "" } else { "refused: " };
            text += &(printable(&format!("  {refused}{}{place}", effect.sentence())) + "\n");
        }
        if self.all.len() > MOST_SHOWN {
            let beyond = if self.is_full { "; later ones were not recorded" } else { "" };
            text += &format!("  and {} more, which --report lists{beyond}\n", self.all.len() - MOST_SHOWN);
        }
        text
    }

    pub fn to_json(&self) -> Vec<Value> {
        let one = |(effect, position): &(Recorded, Option<Position>)| {
            let (name, arguments) = effect.term.parts();
            let arguments = arguments.iter().zip(&effect.origins).map(|(term, origins)| {
                let mut json = term_json(term, &[]);
                if let Some(origins) = origins {
                    json["from"] = origins.words().collect();
                }
                json
            });
            let mut json = json!({
                "effect": name,
                "arguments": arguments.collect::<Vec<_>>(),
                "text": effect.term.show(&[]).to_string(),
                "message": effect.sentence(),
                "allowed": effect.is_allowed,
            });
            if let Some(at) = position {
                (json["file"], json["line"], json["column"]) =
                    (at.file.as_str().into(), at.line.into(), at.column.into());
            }
            json
        };
        self.all.iter().map(one).collect()
    }
}
