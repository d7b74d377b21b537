//! `tagc completions` and `tagc manual`: the command line describes itself.

use std::path::Path;

use clap_complete::Shell;

use super::output;

pub(super) fn completions(mut command: clap::Command, shell: Shell) -> u8 {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "tagc", &mut script);
    output::print(&String::from_utf8_lossy(&script));
    0
}

/// Prints the main page, or writes all of them into `folder`.
pub(super) fn pages(command: clap::Command, folder: Option<&Path>) -> u8 {
    let mut page = Vec::new();
    let written = match folder {
        Some(folder) => std::fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(command, folder)),
        None => clap_mangen::Man::new(command).render(&mut page),
    };
    output::print(&String::from_utf8_lossy(&page));
    written.map_or_else(|error| output::wrong_call(format!("cannot write the manual: {}", error.kind())), |()| 0)
}
