//! The rules as text. It comes from the Coq files and the manual, so there is no second copy to go stale.

use tagc_grammar::suggest;
use tagc_interpreter::policy::ControlPoint;
use tagc_interpreter::step::Rule;

const RULES: &str = include_str!("../../spec/semantics/Rules.v");
const QUESTIONS: &str = include_str!("../../spec/semantics/Policy.v");
const OVERVIEW: &str = include_str!("../../docs/policies/README.md");
const MEMORY_SAFETY: &str = include_str!("../../docs/policies/memory-safety.md");

/// The page of each built-in policy that has rules. Its table of them starts each row with control points.
const PAGES: &[(&str, &str)] = &[
    ("pvi", MEMORY_SAFETY),
    ("pnvi", MEMORY_SAFETY),
    ("sif", include_str!("../../docs/policies/sif.md")),
    ("compartments", include_str!("../../docs/policies/compartments.md")),
    ("qualifiers", include_str!("../../docs/policies/qualifiers.md")),
    ("effects", include_str!("../../docs/policies/effects.md")),
    ("uninit", include_str!("../../docs/policies/uninit.md")),
    ("user-pointers", include_str!("../../docs/policies/user-pointers.md")),
    ("leaks", include_str!("../../docs/policies/leaks.md")),
    ("members", include_str!("../../docs/policies/members.md")),
    ("pnvi-ae-udi", include_str!("../../docs/policies/pnvi-ae-udi.md")),
];

const NOTATION: &str = "\
⟨c, k, a, s⟩ is the control, the continuation, the running activation and its callers, and m is the machine.
m ⊢ act ⇓ x ⊣ m1 performs an action, which gives x. If the action ends the run, so does the rule.";

pub(crate) struct StepRule {
    pub name: &'static str,
    group: &'static str,
    pub explanation: String,
    pub premises: Vec<&'static str>,
    pub conclusion: [&'static str; 2],
}

/// In the order of the spec.
pub(crate) fn step_rules() -> Vec<StepRule> {
    let (mut rules, mut group) = (Vec::new(), "");
    for paragraph in RULES.split("\n\n").map(str::trim) {
        let Some((comment, rest)) = paragraph.strip_prefix("(**").and_then(|text| text.split_once("*)")) else {
            continue;
        };
        group = comment.trim().strip_prefix("* ").unwrap_or(group);
        let lines: Vec<_> = rest.trim().lines().map(str::trim).collect();
        if let [header, premises @ .., from, to] = &lines[..]
            && let Some(name) = header.strip_prefix("| ").and_then(|header| header.split(' ').next())
        {
            let explanation = comment.split_whitespace().collect::<Vec<_>>().join(" ").replace(['[', ']'], "`");
            let premises = premises.iter().map(|premise| premise.trim_end_matches(" ->")).collect();
            rules.push(StepRule {
                name,
                group,
                explanation,
                premises,
                conclusion: [from, to.split_once("]=> ").map_or(to, |parts| parts.1)],
            });
        }
    }
    rules
}

/// The name of a step rule or control point as it is spelt, however it was typed.
pub(crate) fn known_name(typed: &str) -> Result<&'static str, String> {
    let names = || Rule::ALL.iter().map(|rule| rule.name()).chain(ControlPoint::ALL.iter().map(|point| point.name()));
    names().find(|name| name.eq_ignore_ascii_case(&typed.replace('_', ""))).ok_or_else(|| {
        match suggest::closest(typed, names()) {
            Some(other) => format!("there is no rule `{typed}`; did you mean `{other}`?"),
            None => format!("there is no rule `{typed}`; `tagc rules` lists them"),
        }
    })
}

pub(crate) fn list() -> String {
    let mut text = String::new();
    for group in step_rules().chunk_by(|left, right| left.group == right.group) {
        text += &format!("Step rules: {}\n", group[0].group.to_lowercase());
        for rule in group {
            text += &format!(
                "  {:<17} {}\n",
                rule.name,
                rule.explanation.split_inclusive(". ").next().unwrap_or_default().trim()
            );
        }
        text += "\n";
    }
    text += "Control points, by when the policy is asked\n";
    for point in ControlPoint::ALL {
        text += &format!("  {:<17} {}\n", point.name(), overview(point.name())[0]);
    }
    text + "\n`tagc rules NAME` shows one.\n"
}

/// A step rule, or a control point with each policy's definition. `script` reads a policy that is a file.
pub(crate) fn show(name: &str, policies: &[String], script: impl Fn(&str) -> Option<String>) -> String {
    let rules = step_rules();
    let (mut text, points) = match rules.iter().find(|rule| rule.name == name) {
        Some(rule) => {
            let conclusion = [rule.conclusion[0].to_owned(), format!("  ⟶ {}", rule.conclusion[1])];
            let asked = ControlPoint::ALL.iter().map(|point| point.name()).filter(|point| rule.mentions(point));
            (
                format!("{}\n\n{}\n{NOTATION}\n", rule.explanation, inference(name, &rule.premises, &conclusion)),
                asked.collect(),
            )
        }
        None => {
            let ([when, gives], signature) = (overview(name), signature(name));
            let askers: Vec<_> = rules.iter().filter(|rule| rule.mentions(name)).map(|rule| rule.name).collect();
            let premise = format!("decide ({signature}) pc memo = Some (answer, memo')");
            let figure = inference(name, &[&premise], &[format!("m ⊢ ask ({signature}) ⇓ answer ⊣ m with memo'")]);
            let askers = if askers.is_empty() {
                String::new()
            } else {
                format!("Step rules that ask it: {}.\n", askers.join(", "))
            };
            let about = format!("{name} is asked when {when}. It gives the tag of {gives}.");
            (
                format!("{about}\n\n{figure}\nIf the policy decides None, the run ends in a failstop.\n{askers}"),
                vec![name],
            )
        }
    };
    for (point, policy) in points.iter().flat_map(|point| policies.iter().map(move |policy| (point, policy))) {
        let definition = match script(policy) {
            Some(source) => script_function(&source, point).map(|function| format!("\n{function}")),
            None => definition(policy, point).map(|text| format!(" {text}")),
        };
        text += &format!(
            "\n{point} under {policy}:{}\n",
            definition.unwrap_or_else(|| " the default, which never stops and passes tags through.".to_owned())
        );
    }
    text
}

impl StepRule {
    fn mentions(&self, point: &str) -> bool {
        self.premises.iter().copied().chain([&*self.explanation]).any(|text| has_word(text, point))
    }
}

fn has_word(text: &str, word: &str) -> bool {
    text.split(|c: char| !c.is_alphanumeric()).any(|other| other == word)
}

fn inference(name: &str, premises: &[&str], conclusion: &[String]) -> String {
    let width = premises
        .iter()
        .copied()
        .chain(conclusion.iter().map(String::as_str))
        .map(|line| line.chars().count())
        .max()
        .unwrap_or(0);
    let bar = format!("{} {name}", "─".repeat(width));
    premises
        .iter()
        .copied()
        .chain([bar.as_str()])
        .chain(conclusion.iter().map(String::as_str))
        .map(|line| format!("    {line}\n"))
        .collect()
}

/// A control point with the names of its inputs, as the spec declares it.
fn signature(point: &str) -> String {
    let declared = QUESTIONS
        .lines()
        .filter(|line| line.contains(": question"))
        .find_map(|line| line.trim().strip_prefix(&format!("| {point} ")));
    let inputs = declared.unwrap_or_default().split(": question").next().unwrap_or_default().split('(').skip(1);
    let names = inputs.filter_map(|input| input.split_once(" :")).map(|(names, _)| names);
    [point].into_iter().chain(names).collect::<Vec<_>>().join(" ")
}

/// The cells after the first, of the rows whose first cell names the control point, each with its column's heading.
fn rows<'t>(page: &'t str, point: &str) -> Vec<(&'t str, String)> {
    let (mut headings, mut cells) = (Vec::new(), Vec::new());
    for line in page.lines().filter_map(|line| line.strip_prefix("| ")) {
        let row: Vec<_> =
            line.trim_end_matches('|').split(" | ").map(|cell| cell.trim().trim_matches('|').trim()).collect();
        if row[0].eq_ignore_ascii_case("control point") {
            headings = row;
        } else if has_word(row[0], point) {
            cells.extend(
                headings
                    .iter()
                    .copied()
                    .zip(row)
                    .skip(1)
                    .filter(|(_, cell)| !cell.is_empty())
                    .map(|(heading, cell)| (heading, cell.replace("\\|", "|"))),
            );
        }
    }
    cells
}

/// When the policy is asked, and what it gives the tag of.
fn overview(point: &str) -> [String; 2] {
    let mut cells = rows(OVERVIEW, point).into_iter().map(|(_, cell)| cell);
    [(); 2].map(|()| cells.next().unwrap_or_default())
}

fn definition(policy: &str, point: &str) -> Option<String> {
    let cells = rows(PAGES.iter().find(|(name, _)| *name == policy)?.1, point);
    let text = |(heading, cell): &(&str, String)| {
        if heading.contains(' ') { format!("{heading}: {cell}") } else { cell.clone() }
    };
    (!cells.is_empty()).then(|| cells.iter().map(text).collect::<Vec<_>>().join("; "))
}

/// The text of the script's function for a control point, up to the brace that closes it.
fn script_function<'s>(source: &'s str, point: &str) -> Option<&'s str> {
    let is_wanted = |text: &str| {
        text[3..].split('(').next().is_some_and(|name| name.trim().replace('_', "").eq_ignore_ascii_case(point))
    };
    let text = source.match_indices("fn ").map(|(at, _)| &source[at..]).find(|text| is_wanted(text))?;
    let mut depth = 0;
    let end = text.find(|c| {
        depth += i32::from(c == '{') - i32::from(c == '}');
        c == '}' && depth == 0
    })?;
    Some(&text[..=end])
}

#[cfg(test)]
mod tests {
    use tagc_interpreter::policy::Policy;
    use tagc_policies::{Member, Together};

    use super::*;
    use crate::builtin;
    use crate::{Run, Sources};

    #[test]
    fn every_rule_of_the_engine_has_its_text_in_the_spec() {
        let rules = step_rules();
        assert_eq!(
            rules.iter().map(|rule| rule.name).collect::<Vec<_>>(),
            Rule::ALL.iter().map(|rule| rule.name()).collect::<Vec<_>>()
        );
        assert!(rules.iter().all(|rule| rule.explanation.ends_with('.') && rule.conclusion.iter().all(|side| side.starts_with('⟨'))));
    }

    #[test]
    fn every_control_point_is_in_the_spec_and_the_manual() {
        for point in ControlPoint::ALL.iter().map(|point| point.name()) {
            assert!(
                QUESTIONS.contains(&format!("| {point} ")) && overview(point).iter().all(|cell| !cell.is_empty()),
                "{point}"
            );
        }
        assert_eq!(signature("LoadT"), "LoadT pointer value locations");
    }

    #[test]
    fn each_policy_has_a_row_for_every_rule_that_it_defines() {
        let program = Sources::new()
            .qualifiers(crate::Qualifiers::new())
            .text("p.c", "int x; int main(void) { return x; }")
            .compile()
            .unwrap();
        let config = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(
            &config,
            "[sif]\nstrict = true\nforbid = [{ from = 'x', to = '<stdout>' }]\n[compartment.c]\nglobals = ['x']\n",
        )
        .unwrap();
        let mut missing = Vec::new();
        for (policy, _) in builtin::listed() {
            let members: Vec<Member> =
                builtin::members(&Run::new(&program).policy(policy).config(config.path())).unwrap();
            let idle = Together::<1>::new(members).idle();
            let defined = ControlPoint::ALL.iter().filter(|point| !idle.contains(**point));
            missing.extend(
                defined.filter(|point| definition(policy, point.name()).is_none()).map(|point| (policy, point)),
            );
        }
        assert_eq!(missing, []);
    }
}
