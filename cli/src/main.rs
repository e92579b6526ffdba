//! The `rxva` command.

fn main() -> std::process::ExitCode {
    // The parser of a damaged file may panic, which its reader reports as an error.
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !rxva_desk::input::is_containing_panics() {
            report(panic);
        }
    }));
    rxva_cli::run()
}
