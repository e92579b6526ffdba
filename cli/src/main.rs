//! The `rxva` command.

fn main() -> std::process::ExitCode {
    rxva_cli::run()
}
