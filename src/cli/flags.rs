//! A C compiler's flags, as people paste them from a Makefile.

use std::ffi::OsString;

/// They would change what a program means, on a machine that is fixed.
const UNHEEDED: &[&str] = &[
    "-m16",
    "-m32",
    "-mx32",
    "-funsigned-char",
    "-fno-signed-char",
    "-funsigned-bitfields",
    "-fshort-enums",
    "-fshort-wchar",
    "-fpack-struct",
    "-mms-bitfields",
    "-trigraphs",
];

const IGNORED: &[&str] = &[
    "-ansi",
    "-c",
    "-w",
    "-s",
    "-pipe",
    "-pthread",
    "-pedantic",
    "-pedantic-errors",
    "-pie",
    "-no-pie",
    "-rdynamic",
    "-shared",
    "-static",
    "-M",
    "-MM",
    "-MD",
    "-MMD",
    "-MP",
    "-MG",
    "-xc",
];

/// Whatever follows these in the same word is theirs.
const IGNORED_FAMILIES: &[&str] = &["-std=", "--std=", "-O", "-g", "-W", "-f", "-m", "-l", "-L", "-MF", "-MT", "-MQ"];

/// Alone, these take the next word.
const IGNORED_WITH_VALUE: &[&str] = &["-o", "-x", "-l", "-L", "-MF", "-MT", "-MQ", "-Xlinker", "-Xclang", "-isysroot"];

/// Each with the option of tagc's that takes its value.
const RENAMED: &[(&str, &str)] =
    &[("-isystem", "-I"), ("-iquote", "-I"), ("-idirafter", "-I"), ("-include", "--include")];

/// The words with a compiler's flags taken out, or put in tagc's terms; and a warning for each that should have mattered.
pub(super) fn translate(words: impl IntoIterator<Item = OsString>) -> (Vec<OsString>, Vec<String>) {
    let (mut words, mut kept, mut warnings) = (words.into_iter(), Vec::new(), Vec::new());
    while let Some(word) = words.next() {
        let flag = word.to_str().unwrap_or_default();
        if flag == "--" {
            kept.extend([word].into_iter().chain(words.by_ref()));
        } else if let Some((ours, value)) =
            RENAMED.iter().find_map(|(theirs, ours)| Some((ours, flag.strip_prefix(theirs)?)))
        {
            kept.push(ours.into());
            kept.extend((!value.is_empty()).then(|| value.into()));
        } else if let Some(list) = flag.strip_prefix("-Wp,") {
            kept.extend(
                list.split(',').filter(|part| part.starts_with("-D") || part.starts_with("-U")).map(Into::into),
            );
        } else if UNHEEDED.contains(&flag.split('=').next().unwrap_or(flag)) {
            warnings.push(format!("`{flag}` has no effect: tagc's machine is x86-64 Linux with GCC's defaults"));
        } else if IGNORED_WITH_VALUE.contains(&flag) {
            words.next();
        } else if !IGNORED.contains(&flag) && !IGNORED_FAMILIES.iter().any(|family| flag.starts_with(family)) {
            kept.push(word);
        }
    }
    (kept, warnings)
}
