//! The `tagc` command.

fn main() -> std::process::ExitCode {
    tagc::cli::main()
}
