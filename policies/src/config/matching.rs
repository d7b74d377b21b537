//! Patterns such as `vault_*` and `zlib/*.c`. One that matches nothing is an error, so that a typo turns no rule off.

use std::path::{Component, Path};

use glob::{MatchOptions, Pattern};
use tagc_grammar::diagnostic::Result;

use super::Text;

fn compile(pattern: &str, text: &Text) -> Result<Pattern> {
    Pattern::new(pattern).map_err(|error| text.error(format!("`{}` is not a pattern: {}", text.text, error.msg)))
}

/// The candidates whose name matches `pattern`, a part of `text`. `lack` begins the error if there are none.
pub(crate) fn matching_names<'n, T>(
    text: &Text,
    pattern: &str,
    lack: &str,
    candidates: impl Iterator<Item = (T, &'n str)>,
) -> Result<Vec<T>> {
    let compiled = compile(pattern, text)?;
    let (found, others): (Vec<_>, Vec<_>) =
        candidates.partition(|(_, name)| !name.is_empty() && compiled.matches(name));
    if found.is_empty() {
        // For `valut_*` the candidates are the starts of names, with the same `*`.
        let wild = pattern.find(['*', '?', '[']);
        let alike =
            |name: &str| wild.map_or(Some(name.to_owned()), |at| Some(name.get(..at)?.to_owned() + &pattern[at..]));
        let candidates: Vec<_> = others.iter().filter_map(|(_, name)| alike(name)).collect();
        return Err(text.unknown(format!("{lack} `{pattern}`"), pattern, candidates.iter().map(String::as_str)));
    }
    Ok(found.into_iter().map(|(id, _)| id).collect())
}

/// The files whose path ends in a match, so that a configuration works from any folder.
pub(crate) fn matching_files<'f>(text: &Text, files: &[&'f str]) -> Result<Vec<&'f str>> {
    let pattern = compile(&format!("**/{}", folders_and_name(Path::new(&text.text)).join("/")), text)?;
    let options = MatchOptions { require_literal_separator: true, ..MatchOptions::new() };
    let matches = |file: &&str| {
        let path = std::path::absolute(file).unwrap_or_else(|_| file.into());
        pattern.matches_with(&folders_and_name(&path).join("/"), options)
    };
    let found: Vec<_> = files.iter().copied().filter(matches).collect();
    if found.is_empty() {
        let names = files.iter().flat_map(|&file| [file, file.rsplit('/').next().unwrap_or(file)]);
        return Err(text.unknown(format!("the program is compiled from no file `{}`", text.text), &text.text, names));
    }
    Ok(found)
}

/// Without the root, `.` and `..`.
fn folders_and_name(path: &Path) -> Vec<String> {
    let mut parts = Vec::new();
    for component in path.components() {
        match component {
            Component::Normal(part) => parts.push(part.to_string_lossy().into_owned()),
            Component::ParentDir => drop(parts.pop()),
            _ => {}
        }
    }
    parts
}
