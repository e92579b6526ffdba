//! Results go to standard output or to files, and notes to standard error.

pub mod csv;
mod destination;
pub mod json;
pub mod numbers;
mod progress;
mod table;

use std::fmt::Display;
use std::io::{self, Write};

pub use destination::Destination;
pub use progress::Progress;
pub use table::Table;

/// Prints a result. Unlike `print!`, it does not panic when the pipe is closed.
pub fn print(text: &str) -> anyhow::Result<()> {
    let mut out = io::stdout().lock();
    let written = out.write_all(text.as_bytes()).and_then(|()| out.flush());
    written.map_err(|error| anyhow::Error::new(error).context("cannot write to standard output"))
}

pub fn print_tables(tables: &[Table]) -> anyhow::Result<()> {
    print(&tables.iter().map(Table::to_text).collect::<Vec<_>>().join("\n"))
}

pub fn note(text: impl Display) {
    tell("note", text);
}

pub fn notes(texts: &[String]) {
    texts.iter().for_each(note);
}

pub fn warn(text: impl Display) {
    tell("warning", text);
}

pub fn tell(kind: &str, text: impl Display) {
    let lines: Vec<String> = text.to_string().lines().map(without_controls).collect();
    // There is nowhere left to report a closed standard error.
    let _ = writeln!(io::stderr(), "{kind}: {}", lines.join("\n"));
}

/// Names come from files, and a terminal would obey their control characters.
pub fn without_controls(text: &str) -> String {
    let reorders_text = |c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.replace(|c: char| c.is_control() || reorders_text(c), " ")
}

/// Whether the reader of our output has gone, as `head` does when it has seen enough.
pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.chain().filter_map(|cause| cause.downcast_ref::<io::Error>()).any(|io| io.kind() == io::ErrorKind::BrokenPipe)
}
