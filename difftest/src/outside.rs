//! Another program in the place of one of our checkers.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use wait_timeout::ChildExt;

use crate::trial::{Setback, Verdict, reason};
use crate::workbench::Workbench;

/// Where the file's name goes.
const PLACE: &str = "{}";

/// How often a wait looks for an interruption.
const GLANCE: Duration = Duration::from_millis(100);

#[derive(Clone, Debug)]
pub struct Checker {
    program: String,
    arguments: Vec<String>,
    time_limit: Duration,
}

impl Checker {
    /// `words` are the program and its arguments. If none has `{}`, the file's name is one more.
    pub fn new(words: &[String], time_limit: Duration) -> Option<Self> {
        let (program, arguments) = words.split_first()?;
        let last = (!arguments.iter().any(|word| word.contains(PLACE))).then(|| PLACE.to_owned());
        Some(Self { program: program.clone(), arguments: arguments.iter().cloned().chain(last).collect(), time_limit })
    }

    pub(crate) fn judge(&self, bench: &Workbench<'_>, text: &str) -> Result<Verdict, Setback> {
        let path = bench.folder().join("program.c");
        let failed = |what: &str, error| Setback::Tool(format!("cannot {what}: {}", reason(&error)));
        std::fs::write(&path, text).map_err(|error| failed(&format!("write `{}`", path.display()), error))?;
        let mut command = Command::new(&self.program);
        for word in &self.arguments {
            command.arg(with_path(word, &path)?);
        }
        // In a group of its own it does not see Ctrl-C, which it would answer with a status that reads as a rejection.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let child = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn();
        let mut child = child.map_err(|error| failed(&format!("start the checker `{}`", self.program), error))?;
        let started = Instant::now();
        let answer = loop {
            match child.wait_timeout(self.time_limit.saturating_sub(started.elapsed()).min(GLANCE)) {
                Ok(Some(status)) => {
                    let verdict = |code| if code == 0 { Verdict::Accepted } else { Verdict::Rejected };
                    return Ok(status.code().map_or(Verdict::Undecided, verdict));
                }
                Ok(None) if (bench.is_interrupted)() => break Err(Setback::Interrupted),
                Ok(None) if started.elapsed() >= self.time_limit => break Ok(Verdict::Undecided),
                Ok(None) => {}
                Err(error) => break Err(failed("wait for the checker", error)),
            }
        };
        end(&mut child);
        answer
    }
}

/// A longer word may be a script for a shell, so only a name that no shell would take apart goes into one.
fn with_path(word: &str, path: &Path) -> Result<OsString, Setback> {
    let is_inert = |name: &&str| name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"/._-".contains(&byte));
    match path.to_str().filter(is_inert) {
        _ if word == PLACE => Ok(path.into()),
        _ if !word.contains(PLACE) => Ok(word.into()),
        Some(name) => Ok(word.replace(PLACE, name).into()),
        None => Err(Setback::Tool(format!(
            "the name `{}` is not safe inside `{word}`; make `{{}}` a word of its own, as in `sh -c 'tool \"$1\"' sh {{}}`",
            path.display()
        ))),
    }
}

/// With the processes that it has started. They may all have ended by now, which is as good.
fn end(child: &mut Child) {
    #[cfg(unix)]
    let _ = rustix::process::kill_process_group(rustix::process::Pid::from_child(child), rustix::process::Signal::KILL);
    let _ = child.kill();
    let _ = child.wait();
}
