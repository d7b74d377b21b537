//! The listing: a report for each function in the paper's notation, and a summary in comments. It loads as a model.

use rustc_hash::FxHashSet;
use tagc_grammar::source::SourceMap;

use super::term::names::*;
use super::term::{Term, is_harmless, quoted};
use super::{Effect, FunctionReport, Report, words};

/// The summary shows so many effects under one heading, and so many calls of a chain.
const MOST_EFFECTS: usize = 12;
const MOST_CALLS: usize = 6;

/// The headings of the summary. The first five are there even if they have none.
const HEADINGS: [&str; 7] = [
    "Files read",
    "Files written",
    "Files removed",
    "Commands run",
    "Environment read",
    "Unknown effects",
    "Other effects",
];

fn headings(effect: &Term) -> &'static [usize] {
    match effect.parts() {
        (OPENING, [_, mode]) => match super::allow::reads_and_writes(mode) {
            (true, true) => &[0, 1],
            (_, false) => &[0],
            (false, _) => &[1],
        },
        (EXAMINING | LISTING, _) => &[0],
        (CREATING_FOLDER | CHANGING_FILE | RENAMING, _) => &[1],
        (REMOVING, _) => &[2],
        (EXECUTE | LOADING, _) => &[3],
        (READING_ENVIRONMENT, _) => &[4],
        (UNKNOWN | CALL, _) => &[5],
        _ => &[6],
    }
}

/// A name as the parser of models reads it back.
fn identifier(name: &str) -> String {
    let is_word =
        name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') && name.starts_with(|c: char| !c.is_numeric());
    if is_word || name == "..." { name.to_owned() } else { quoted(name.as_bytes()) }
}

/// Text for a comment, which it must not end.
fn comment(text: &str) -> String {
    text.chars().map(|c| if is_harmless(c) { c } else { char::REPLACEMENT_CHARACTER }).collect()
}

impl FunctionReport {
    pub fn parameter_names(&self) -> Vec<String> {
        self.parameters.iter().map(|parameter| parameter.name.clone()).collect()
    }

    fn write(&self, text: &mut String, chains: bool) {
        let names = self.parameter_names();
        *text += &format!("{}{}: Function\n", if self.is_static { "static " } else { "" }, identifier(&self.name));
        for parameter in &self.parameters {
            let (direction, term) = parameter.output.as_ref().map_or(("Input", &parameter.input), |it| ("In/out", it));
            *text += &format!("  {direction} arg {}: {}\n", identifier(&parameter.name), term.show(&names));
        }
        for effect in &self.effects {
            *text += &format!("  Effect: {}\n", effect.term.show(&names));
            if chains && effect.chain.len() > 1 {
                *text += &format!("    // {}\n", comment(&route(effect)));
            }
        }
        for parameter in self.parameters.iter().filter(|parameter| parameter.is_kept) {
            *text += &format!("  Effect: \"{KEEP}\"(Identifier {})\n", quoted(parameter.name.as_bytes()));
        }
        *text += &format!("  Return: {}\nEnd\n\n", self.result.show(&names));
    }
}

/// The functions of a call chain, such as `main > save > fopen`.
fn route(effect: &Effect) -> String {
    let mut names: Vec<&str> = Vec::new();
    for (index, step) in effect.chain.iter().enumerate() {
        let caller = usize::from(index > 0 && step.message.starts_with('`'));
        names.extend(step.message.split('`').skip(1).step_by(2).skip(caller));
    }
    if names.len() > MOST_CALLS + 1 {
        names.splice(MOST_CALLS / 2..names.len() - MOST_CALLS / 2, ["..."]);
    }
    names.join(" > ")
}

impl Report {
    /// The functions' reports alone.
    pub fn model(&self) -> String {
        let mut text = String::new();
        self.functions.iter().for_each(|function| function.write(&mut text, false));
        text
    }

    pub fn listing(&self, sources: &SourceMap) -> String {
        let mut text = String::new();
        self.functions.iter().for_each(|function| function.write(&mut text, self.left_out == 0));
        if self.left_out > 0 {
            text += &format!("// {} static functions are left out; --all shows them.\n//\n", self.left_out);
        }
        text += match self.has_main {
            true => "// What the program may do\n",
            false => "// What the exported functions may do, given any arguments\n",
        };
        for (index, heading) in HEADINGS.iter().enumerate() {
            let mut seen = FxHashSet::default();
            let effects = self.effects.iter().filter(|effect| headings(&effect.term).contains(&index));
            let effects = effects.map(|effect| (words::sentence(&effect.term), effect));
            let effects: Vec<_> = effects.filter(|(sentence, _)| seen.insert(sentence.clone())).collect();
            if !effects.is_empty() || index < 5 {
                text += &format!("// {heading}:{}\n", if effects.is_empty() { " none" } else { "" });
            }
            for (sentence, effect) in effects.iter().take(MOST_EFFECTS) {
                let place = sources.location(effect.span).map(|at| format!(" at {}:{}", at.file, at.line));
                let route = route(effect) + &place.unwrap_or_default();
                text += &format!("//   {}\n//     {}\n", comment(sentence), comment(route.trim_start()));
            }
            if effects.len() > MOST_EFFECTS {
                text += &format!("//   and {} more, which --report lists\n", effects.len() - MOST_EFFECTS);
            }
        }
        text
    }
}
