//! What a campaign found, for the terminal and as JSON. A field that is in the JSON stays, with its meaning.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use tagc_difftest::campaign::{Found, Summary};
use tagc_difftest::trial::{Group, Ran, Verdict};

use super::subjects::Plan;
use super::{REJECTED, lines};

const VERSION: u32 = 1;

const WIDTH: usize = 100;

/// Of a longer case the terminal shows only the file's name.
const LONGEST_CASE: usize = 60;

/// Each with its name in the JSON, and its heading.
const GROUPS: [(Group, &str, &str); 5] = [
    (Group::Typing, "typing", "Typing rules, by the accepted programs that need them"),
    (Group::Rejection, "rejection", "Rules that rejected programs"),
    (Group::Step, "step", "Step rules, by the runs that were seen to fire them"),
    (Group::Stop, "stop", "Control points that stopped runs"),
    (Group::Divergence, "divergence", "Where the memory models parted, and the comparison ended"),
];

pub(super) struct Results<'p> {
    pub plan: &'p Plan,
    /// `None` for a replay.
    pub seeds: Option<Range<u64>>,
    pub summary: Summary,
    pub saved: Vec<Saved>,
    pub error: Option<String>,
    pub status: u8,
}

/// A case that was kept.
pub(super) struct Saved {
    seed: u64,
    text: String,
    /// `None` if it could not be written.
    file: Option<PathBuf>,
    /// The one that replays it, and then those that show its two sides.
    commands: Vec<String>,
}

/// For a POSIX shell.
fn command<'w>(words: impl IntoIterator<Item = &'w str>) -> String {
    let quoter = shlex::Quoter::new().allow_nul(true);
    quoter.join(["tagc"].into_iter().chain(words)).expect("only a NUL could be refused")
}

/// It must not be taken for an option.
fn argument(file: &Path) -> String {
    let name = file.display().to_string();
    if name.starts_with('-') { format!("./{name}") } else { name }
}

impl Plan {
    fn command(&self, more: [&str; 2]) -> String {
        command(["difftest", self.name].into_iter().chain(self.switches.iter().map(String::as_str)).chain(more))
    }
}

impl Saved {
    pub fn new(plan: &Plan, found: &Found, text: &str, file: Option<PathBuf>) -> Self {
        let mut commands = Vec::new();
        if let Some(file) = &file {
            let (name, config) = (argument(file), argument(&file.with_extension("toml")));
            commands.push(plan.command(["--replay", &name]));
            for view in &plan.views {
                let words = view.iter().map(|word| if word == "CONFIG" { &config } else { word });
                commands.push(command(words.chain([&name]).map(String::as_str)));
            }
        }
        Self { seed: found.seed, text: text.to_owned(), file, commands }
    }

    pub fn to_terminal(&self, found: &Found) -> String {
        let mut text =
            format!("seed {}: {}\n{}", found.seed, found.failure.kind.name(), lines(&found.failure.message, "  "));
        if self.text.lines().count() <= LONGEST_CASE || self.file.is_none() {
            text += &format!("\n{}\n", lines(&self.text, "    "));
        }
        let headings = ["  replay:  ", "  explain: "].into_iter().chain(std::iter::repeat("           "));
        text.extend(self.commands.iter().zip(headings).map(|(command, heading)| lines(command, heading)));
        text + "\n"
    }
}

fn counted(count: u64, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

impl Results<'_> {
    pub fn to_terminal(&self) -> String {
        if self.summary.tally.programs == 0 && self.error.is_some() {
            return String::new();
        }
        let groups = GROUPS.iter().filter(|_| self.seeds.is_some());
        self.table()
            + &groups.map(|&(group, _, heading)| self.rules(group, heading)).collect::<String>()
            + &self.conclusion()
    }

    fn table(&self) -> String {
        let tally = &self.summary.tally;
        let columns = if tally.column(Ran::Other) > 0 { 3 } else { 2 };
        let row = |title: &str, cells: [String; 3]| {
            format!("{title:<14}{}\n", cells[..columns].iter().map(|cell| format!("{cell:>13}")).collect::<String>())
        };
        let mut text = row(self.plan.name, ["ran clean", "stopped", "other error"].map(str::to_owned));
        let undecided = if self.plan.has_checker { "no verdict" } else { "programs" };
        for (verdict, title) in
            [(Verdict::Accepted, "accepted"), (Verdict::Rejected, "rejected"), (Verdict::Undecided, undecided)]
        {
            if tally.row(verdict) != [0; 3] || self.plan.has_checker != (verdict == Verdict::Undecided) {
                text += &row(title, tally.row(verdict).map(|count| count.to_string()));
            }
        }
        text
    }

    fn counts(&self, group: Group) -> impl Iterator<Item = (&'static str, u64)> {
        self.summary.tally.rules.iter().filter(move |(rule, _)| rule.0 == group).map(|(rule, &count)| (rule.1, count))
    }

    fn rules(&self, group: Group, heading: &str) -> String {
        let mut rows: Vec<String> = Vec::new();
        for entry in self.counts(group).map(|(rule, count)| format!("{rule} {count}")) {
            match rows.last_mut() {
                Some(row) if row.len() + entry.len() < WIDTH => *row += &format!(", {entry}"),
                _ => rows.push(format!("  {entry}")),
            }
        }
        if rows.is_empty() { String::new() } else { format!("\n{heading}:\n{}\n", rows.join(",\n")) }
    }

    fn conclusion(&self) -> String {
        let (Summary { tally, found, unfinished, .. }, mut text) = (&self.summary, String::from("\n"));
        if let (Some(next), Some(seeds)) = (unfinished, &self.seeds) {
            let rest = self.plan.command(["--seeds", &format!("{next}..{}", seeds.end)]);
            text += &lines(&format!("Stopped early. To go on: {rest}"), "");
        }
        if self.plan.has_checker && self.seeds.is_some() && tally.programs > 0 && tally.row(Verdict::Accepted) == [0; 3]
        {
            text += "The checker accepted no program, so this shows nothing. `--show 0` prints one to try it on.\n";
        }
        let failures: Vec<_> = tally.failures.iter().map(|(kind, count)| format!("{count} {}", kind.name())).collect();
        let failures = if found.is_empty() { "nothing found".to_owned() } else { failures.join(", ") };
        let saved = self.saved.iter().filter(|case| self.seeds.is_some() && case.file.is_some()).count();
        let saved = if saved > 0 { format!(" ({saved} saved)") } else { String::new() };
        text + &format!("{}: {failures}{saved}\n", counted(tally.programs, "program"))
    }

    pub fn to_json(&self) -> String {
        let Summary { tally, found, unfinished, .. } = &self.summary;
        let row = |verdict| {
            let [clean, stopped, other] = tally.row(verdict);
            json!({ "clean": clean, "stopped": stopped, "other": other })
        };
        let rules = GROUPS.map(|(group, name, _)| (name, self.counts(group).collect::<BTreeMap<_, _>>()));
        let mut report = json!({
            "version": VERSION,
            "outcome": match self.status {
                0 => "clean",
                1 => "findings",
                2 | REJECTED => "rejected",
                _ => "interrupted",
            },
            "status": self.status,
            "subject": self.plan.name,
            "programs": tally.programs,
            "table": {
                "accepted": row(Verdict::Accepted),
                "rejected": row(Verdict::Rejected),
                "undecided": row(Verdict::Undecided),
            },
            "rules": BTreeMap::from(rules),
            "findings": found.iter().map(|found| self.finding(found)).collect::<Vec<_>>(),
        });
        if let Some(seeds) = &self.seeds {
            report["seeds"] =
                json!({ "start": seeds.start, "end": seeds.end, "next": unfinished.unwrap_or(seeds.end) });
        }
        if let Some(message) = &self.error {
            report["message"] = json!(message);
        }
        format!("{report:#}\n")
    }

    fn finding(&self, found: &Found) -> Value {
        let mut finding = json!({ "kind": found.failure.kind.name(), "message": found.failure.message });
        if self.seeds.is_some() {
            finding["seed"] = json!(found.seed);
        }
        if let Some(case) = self.saved.iter().find(|case| case.seed == found.seed) {
            finding["program"] = json!(case.text);
            if let (Some(file), Some(replay)) = (&case.file, case.commands.first()) {
                (finding["file"], finding["replay"]) = (json!(file.display().to_string()), json!(replay));
            }
        }
        finding
    }
}
