//! Effects in plain words.

use super::allow::reads_and_writes;
use super::term::names::*;
use super::term::{Term, quoted};

/// What a closed effect does, to follow "the program may".
pub fn sentence(effect: &Term) -> String {
    match effect.parts() {
        (OPENING, [name, mode]) => {
            let verb = match reads_and_writes(mode) {
                (true, true) => "read and write",
                (_, false) => "read",
                (false, _) => "write",
            };
            format!("{verb} {}", thing("file", name))
        }
        (EXAMINING, [name, ..]) => format!("look up {}", thing("file", name)),
        (LISTING, [name, ..]) => format!("list {}", thing("folder", name)),
        (CREATING_FOLDER, [name, ..]) => format!("create {}", thing("folder", name)),
        (CHANGING_FILE, [name, ..]) => format!("change the attributes of {}", thing("file", name)),
        (REMOVING, [name, ..]) => format!("remove {}", thing("file", name)),
        (RENAMING, [old, new]) => format!("move {} to {}", thing("file", old), thing("file", new)),
        (ENTERING, [name, ..]) => format!("go to {}", thing("folder", name)),
        (EXECUTE, [command, ..]) => format!("run {}", thing("command", command)),
        (LOADING, [name, ..]) => format!("load {}", thing("library", name)),
        (READING_ENVIRONMENT, [name, ..]) => format!("read {}", thing("environment variable", name)),
        (CHANGING_ENVIRONMENT, [name, ..]) => format!("change {}", thing("environment variable", name)),
        ("Check UID", _) => "ask which user it runs as".to_owned(),
        ("Check PID", _) => "ask for its process's number".to_owned(),
        ("Signal", _) => "send a signal".to_owned(),
        ("Fork", _) => "start a copy of itself".to_owned(),
        (CHECKING_DATE, _) => "read the clock".to_owned(),
        (READING_STREAM, [name, ..]) => format!("read from {}", stream(name)),
        (WRITING_STREAM, [name, ..]) => format!("write to {}", stream(name)),
        (CALL, _) => "do anything, by calling a function that its caller supplies".to_owned(),
        (UNKNOWN, [Term::Text(what)]) if what.contains(&b' ') => {
            format!("do anything, by calling {}", quoted(what).trim_matches('"'))
        }
        (UNKNOWN, [Term::Text(name)]) => format!("do anything, by calling `{}`", quoted(name).trim_matches('"')),
        (UNKNOWN, _) => "do anything".to_owned(),
        _ => format!("have the effect {}", effect.show(&[])),
    }
}

fn list(terms: &[Term], word: &str, each: impl Fn(&Term) -> String) -> String {
    terms.iter().map(each).collect::<Vec<_>>().join(word)
}

/// A file or the like, by its name.
fn thing(noun: &str, name: &Term) -> String {
    let article = if noun.starts_with('e') { "an" } else { "a" };
    match (name, name.parts()) {
        (Term::Top, _) => format!("any {noun}"),
        (Term::Bottom, _) => format!("{article} {noun} whose name is a null pointer"),
        (Term::Either(all), _) if all.iter().any(|name| !matches!(name, Term::Text(_))) => {
            list(all, ", or ", |name| thing(noun, name))
        }
        (Term::Text(_) | Term::Either(_), _) => format!("the {noun} {}", string(name)),
        (_, (TEMPORARY, [])) => "a temporary file that has no name".to_owned(),
        (_, (TEMPORARY, [template])) => format!("a temporary {noun} named after {}", string(template)),
        _ if name.is_source() => format!("{article} {noun} named by {}", string(name)),
        _ if noun == "command" => format!("a command that is {}", string(name)),
        _ => format!("{article} {noun} whose name is {}", string(name)),
    }
}

fn stream(name: &Term) -> String {
    match (name, name.parts().0) {
        (Term::Top | Term::Bottom, _) => "any open stream".to_owned(),
        (Term::Either(all), _) => list(all, " or ", stream),
        (_, "stdin") => "standard input".to_owned(),
        (_, "stdout") => "standard output".to_owned(),
        (_, "stderr") => "standard error".to_owned(),
        _ => thing("file", name),
    }
}

fn string(term: &Term) -> String {
    match (term, term.parts()) {
        (Term::Text(bytes), _) => quoted(bytes),
        (Term::Top, _) => "anything".to_owned(),
        (Term::Either(all), _) => list(all, " or ", string),
        (_, (CONCAT, pieces)) => list(pieces, " + ", |piece| match piece {
            Term::Either(_) => format!("({})", string(piece)),
            _ if piece.parts().0 == PART => format!("(text {})", string(piece)),
            _ => string(piece),
        }),
        (_, (PART, [whole])) => format!("made from {}", list(whole.alternatives(), " and ", string)),
        (_, (CUT, [whole, _])) => format!("{} (or the start of that)", string(whole)),
        (_, (DIGITS, _)) => "a number".to_owned(),
        (_, (TEMPORARY, [template])) => format!("a new name after {}", string(template)),
        (_, (PROGRAM, _)) => "the program's own data".to_owned(),
        (_, (ERROR, _)) => "an error message".to_owned(),
        (_, (COMMAND_LINE, _)) => "the command line".to_owned(),
        (_, (ENVIRONMENT, [name, ..])) => thing("environment variable", name),
        (_, (FROM_STREAM, [name])) => format!("what it reads from {}", stream(name)),
        (_, (FILE_SYSTEM, _)) => "the file system".to_owned(),
        _ => term.show(&[]).to_string(),
    }
}
