//! The examples at the end of each `--help`.

/// Each starts with the command whose help it is in. The first of each command is in the main help too.
const EXAMPLES: &[(&str, &str)] = &[
    ("run prog.c", "Run under the memory-safety policy pvi"),
    ("run -I include -O2 a.c b.c -- x y", "Link two files, and pass two arguments"),
    ("run --policy pvi --policy uninit prog.c", "Run under two policies"),
    ("run --compile-commands build", "Run what CMake or Meson would build"),
    ("trace --html trace.html prog.c", "Write a page that shows every step"),
    ("debug prog.c", "Step forwards and backwards at a prompt"),
    ("rules StoreT --policy pvi", "Show what a policy does at a store"),
    ("check qualifiers prog.c", "Find format-string bugs and misused locks"),
    ("check user-pointers driver.c", "Find where a user pointer is dereferenced"),
    ("check effects prog.c", "Tell what a program can do to the system"),
    ("calculus safespeak run --trace gcd.safespeak", "Evaluate a program, rule by rule"),
    ("calculus lambda check term.lambda", "Infer a term's qualifiers"),
    ("difftest qualifiers --seeds 0..100", "Test a checker against its run-time twin"),
    ("policies", "List the policies"),
    ("completions bash", "Print what bash needs to complete commands"),
    ("manual man1", "Write the manual pages into a folder"),
];

pub(super) fn add(command: clap::Command) -> clap::Command {
    let mut firsts = EXAMPLES.to_vec();
    firsts.dedup_by_key(|example| name(example));
    let command = command.mut_subcommands(|command| {
        let own: Vec<_> = EXAMPLES.iter().copied().filter(|example| name(example) == command.get_name()).collect();
        with(command, &own)
    });
    with(command, &firsts)
}

fn name(example: &(&'static str, &str)) -> &'static str {
    example.0.split(' ').next().unwrap_or_default()
}

fn with(command: clap::Command, examples: &[(&str, &str)]) -> clap::Command {
    let width = examples.iter().map(|example| example.0.len()).max().unwrap_or(0);
    let lines: String = examples.iter().map(|(words, what)| format!("\n  tagc {words:width$}  {what}")).collect();
    let before = command.get_after_help().map(|text| format!("{text}\n\n")).unwrap_or_default();
    command.after_help(format!("{before}Examples:{lines}"))
}
