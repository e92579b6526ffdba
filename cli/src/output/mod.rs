//! Results go to standard output or to files, and notes to standard error.

mod destination;
mod progress;

use std::fmt::Display;
use std::io::{self, Write};

use rxva_desk::text::without_controls;
pub use rxva_desk::text::{Table, csv, json, numbers};
use rxva_desk::{Level, Note, Notes};

pub use destination::Destination;
pub use progress::Progress;

/// Prints a result. Unlike `print!`, it does not panic when the pipe is closed.
pub fn print(text: &str) -> anyhow::Result<()> {
    let mut out = io::stdout().lock();
    let written = out.write_all(text.as_bytes()).and_then(|()| out.flush());
    written.map_err(|error| anyhow::Error::new(error).context("cannot write to standard output"))
}

pub fn print_json(value: &impl serde::Serialize) -> anyhow::Result<()> {
    print(&json::to_text(value)?)
}

pub fn print_tables(tables: &[Table]) -> anyhow::Result<()> {
    print(&tables.iter().map(Table::to_text).collect::<Vec<_>>().join("\n"))
}

/// Whether standard output can still take the command's tables.
#[derive(PartialEq, Eq)]
pub enum StandardOutput {
    Free,
    Taken,
}

/// Standard output goes last, since a closed pipe ends the run.
pub fn write_all(mut outputs: Vec<(Destination, Vec<u8>)>) -> anyhow::Result<StandardOutput> {
    outputs.sort_by_key(|(destination, _)| destination.is_standard_output());
    outputs.iter().try_for_each(|(destination, bytes)| destination.write(bytes))?;
    let is_taken = outputs.last().is_some_and(|(destination, _)| destination.is_standard_output());
    Ok(if is_taken { StandardOutput::Taken } else { StandardOutput::Free })
}

pub fn note(text: impl Display) {
    tell("note", text);
}

/// Runs `work`, and tells its notes whether or not it fails.
pub fn with_notes<T>(work: impl FnOnce(&mut Notes) -> T) -> T {
    let mut notes = Notes::default();
    let outcome = work(&mut notes);
    tell_notes(&notes.take());
    outcome
}

pub fn tell_notes(notes: &[Note]) {
    for told in notes {
        if told.level == Level::Warning { warn(&told.message) } else { note(&told.message) }
    }
}

pub fn warn(text: impl Display) {
    tell("warning", text);
}

pub fn tell(kind: &str, text: impl Display) {
    let lines: Vec<String> = text.to_string().lines().map(without_controls).collect();
    // There is nowhere left to report a closed standard error.
    let _ = writeln!(io::stderr(), "{kind}: {}", lines.join("\n"));
}

/// Whether the reader of our output has gone, as `head` does when it has seen enough.
pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.chain().filter_map(|cause| cause.downcast_ref::<io::Error>()).any(|io| io.kind() == io::ErrorKind::BrokenPipe)
}
