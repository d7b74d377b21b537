//! The allow-list. The checker asks it about every name that a term stands for, and the policy about the name at hand.

mod name;
mod pattern;

use std::collections::BTreeSet;
use std::fmt;

pub use name::{Name, Origins};
pub use pattern::Pattern;

use super::term::Term;
use super::term::names::*;

/// A key of the `[effects]` section.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Key {
    Read,
    Write,
    Remove,
    Chdir,
    Execute,
    Environment,
    Tmpfile,
    Clock,
}

impl Key {
    pub const ALL: [Self; 8] = [
        Self::Read,
        Self::Write,
        Self::Remove,
        Self::Chdir,
        Self::Execute,
        Self::Environment,
        Self::Tmpfile,
        Self::Clock,
    ];

    pub fn name(self) -> &'static str {
        ["read", "write", "remove", "chdir", "execute", "environment", "tmpfile", "clock"][self as usize]
    }

    /// Whether it takes a list of names, and not only `true` or `false`.
    pub fn has_names(self) -> bool {
        self < Self::Tmpfile
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Entry {
    Pattern(Pattern),
    /// The names whose bytes all come from these origins and whose raw text, `..` and all, matches.
    From {
        origins: Origins,
        text: Option<Pattern>,
    },
    /// What `true` allows.
    Everything,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct AllowList {
    /// By key.
    entries: [BTreeSet<Entry>; Key::ALL.len()],
}

const O_ACCMODE: i64 = 3;
const O_WRONLY: i64 = 1;
const O_CREAT_OR_TRUNC: i64 = 0o1100;

/// Whether opening a file with the mode of `fopen`, or the flags of `open`, may read it and may write it.
pub fn reads_and_writes(mode: &Term) -> (bool, bool) {
    let one = |mode: &Term| match mode {
        Term::Text(mode) if !mode.contains(&b'+') => {
            (!matches!(mode.first(), Some(b'w' | b'a')), mode.first() != Some(&b'r'))
        }
        Term::Number(flags) => (flags & O_ACCMODE != O_WRONLY, flags & (O_ACCMODE | O_CREAT_OR_TRUNC) != 0),
        _ => (true, true),
    };
    mode.alternatives().iter().map(one).reduce(|a, b| (a.0 || b.0, a.1 || b.1)).unwrap_or((true, true))
}

/// What an effect needs: keys, each with the position of the name that it is about. `None` if it is unknown.
pub fn needs(effect: &Term) -> Option<Vec<(Key, usize)>> {
    Some(match effect.parts() {
        (OPENING, [name, mode]) => {
            let is_nameless = |name: &Term| name.parts() == (TEMPORARY, &[]);
            let key = if reads_and_writes(mode).1 { Key::Write } else { Key::Read };
            let mut keys: Vec<_> = name
                .alternatives()
                .iter()
                .map(|name| (if is_nameless(name) { Key::Tmpfile } else { key }, 0))
                .collect();
            keys.dedup();
            keys
        }
        (EXAMINING | LISTING, _) => vec![(Key::Read, 0)],
        (CREATING_FOLDER | CHANGING_FILE, _) => vec![(Key::Write, 0)],
        (REMOVING, _) => vec![(Key::Remove, 0)],
        // Under its new name the file can be read.
        (RENAMING, _) => vec![(Key::Remove, 0), (Key::Read, 0), (Key::Write, 1)],
        (ENTERING, _) => vec![(Key::Chdir, 0)],
        (EXECUTE | LOADING, _) => vec![(Key::Execute, 0)],
        (READING_ENVIRONMENT, _) => vec![(Key::Environment, 0)],
        (CHECKING_DATE, _) => vec![(Key::Clock, 0)],
        (UNKNOWN | CALL, _) => return None,
        _ => Vec::new(),
    })
}

fn names(effect: &Term, key: Key, position: usize) -> Vec<Name> {
    match effect.parts().1.get(position) {
        Some(name) if key.has_names() => Name::all_of(name),
        _ => vec![Name::unknown()],
    }
}

impl AllowList {
    pub fn add(&mut self, key: Key, entry: Entry) {
        self.entries[key as usize].insert(entry);
    }

    /// The empty name, which leads nowhere, is always allowed. What may be written may be read.
    pub fn allows(&self, key: Key, name: &Name) -> bool {
        let matches = |entry: &Entry| match entry {
            Entry::Pattern(pattern) => pattern.matches(key, name),
            Entry::From { origins, text } => {
                origins.includes(name.origins) && text.as_ref().is_none_or(|text| text.matches_raw(name))
            }
            Entry::Everything => true,
        };
        name.is_empty()
            || self.entries[key as usize].iter().any(matches)
            || key == Key::Read && self.allows(Key::Write, name)
    }

    /// If the list does not cover a closed effect: the key that falls short, or `None` for an unknown effect.
    pub fn lacks(&self, effect: &Term) -> Option<Option<Key>> {
        let Some(needs) = needs(effect) else {
            return (!Key::ALL.iter().all(|&key| self.allows(key, &Name::unknown()))).then_some(None);
        };
        let falls_short =
            |&(key, position): &(Key, usize)| !names(effect, key, position).iter().all(|it| self.allows(key, it));
        needs.into_iter().find(falls_short).map(|(key, _)| Some(key))
    }

    /// The smallest list that covers these closed effects.
    pub fn covering<'t>(effects: impl IntoIterator<Item = &'t Term>) -> Self {
        let mut wanted = BTreeSet::new();
        for effect in effects {
            match needs(effect) {
                Some(needs) => {
                    for (key, position) in needs {
                        wanted.extend(names(effect, key, position).into_iter().map(|name| (key, name)));
                    }
                }
                None => wanted.extend(Key::ALL.map(|key| (key, Name::unknown()))),
            }
        }
        // The widest first, so that what they cover needs no entry.
        let mut wanted: Vec<_> = wanted.into_iter().map(|(key, name)| (name.entry(), key, name)).collect();
        wanted.sort_by_key(|(entry, key, name)| (*key == Key::Read, *entry != Entry::Everything, name.breadth()));
        let mut list = Self::default();
        for (entry, key, name) in wanted {
            if !list.allows(key, &name) {
                list.add(key, entry);
            }
        }
        list
    }
}

fn toml_string(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

/// As it is written in a config.
impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Pattern(pattern) => f.write_str(&toml_string(&pattern.to_string())),
            Self::From { origins, text } => {
                let words: Vec<_> = origins.words().map(toml_string).collect();
                let from = (*origins != Origins::ANY).then(|| format!("from = [{}]", words.join(", ")));
                let text = text.as_ref().map(|text| format!("text = {}", toml_string(&text.to_string())));
                write!(f, "{{ {} }}", from.into_iter().chain(text).collect::<Vec<_>>().join(", "))
            }
            Self::Everything => f.write_str("true"),
        }
    }
}

/// The `[effects]` section.
impl fmt::Display for AllowList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "[effects]")?;
        for (key, entries) in Key::ALL.iter().zip(&self.entries) {
            let all: Vec<_> = entries.iter().map(Entry::to_string).collect();
            let value = match all.join(", ") {
                _ if entries.contains(&Entry::Everything) => "true".to_owned(),
                _ if !key.has_names() => "false".to_owned(),
                line if line.len() <= 80 => format!("[{line}]"),
                _ => format!("[\n  {},\n]", all.join(",\n  ")),
            };
            writeln!(f, "{} = {value}", key.name())?;
        }
        Ok(())
    }
}
