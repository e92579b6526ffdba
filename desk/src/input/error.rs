//! Errors and notes, each of which says which file it is about.

use std::fmt;

/// The result of a reader.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a file was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// It cannot be opened, or is neither text nor a workbook.
    Unreadable,
    /// Its layout or one of its values is wrong.
    Invalid,
    /// It can be read in more than one way.
    Ambiguous,
    /// Its ratings are not those of another file.
    Mismatch,
    /// It is past one of the [limits](super::limits).
    TooLarge,
    /// The caller set the options' `stop`.
    Stopped,
}

/// A refusal. Its text is complete: the file, the place, the problem and the flag or edit that settles it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{file}{place}: {problem}")]
pub struct Error {
    kind: ErrorKind,
    file: String,
    place: Box<Place>,
    problem: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Place {
    line: Option<u64>,
    row: Option<String>,
    column: Option<String>,
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.line.iter().try_for_each(|line| write!(out, ", line {line}"))?;
        self.row.iter().try_for_each(|row| write!(out, ", row {row}"))?;
        self.column.iter().try_for_each(|column| write!(out, ", column {column}"))
    }
}

impl Error {
    /// Why the file was refused.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(super) fn line(mut self, line: u64) -> Self {
        self.place.line = Some(line);
        self
    }

    pub(super) fn row(mut self, label: &str) -> Self {
        self.place.row = (!label.is_empty()).then(|| printable(label));
        self
    }

    pub(super) fn column(mut self, name: &str) -> Self {
        self.place.column = Some(printable(name));
        self
    }
}

const WARNING: &str = "warning: ";

/// The text of a note that is a warning: the file had two plausible readings, and the note says which was taken.
pub fn as_warning(note: &str) -> Option<&str> {
    note.strip_prefix(WARNING)
}

/// The file that is being read, and what the user should be told about it.
#[derive(Clone, Debug)]
pub(super) struct Origin {
    pub file: String,
    pub notes: Vec<String>,
    /// It is a workbook whose serial numbers count days from 1904, and not from 1900.
    pub counts_from_1904: bool,
}

impl Origin {
    pub fn new(file: &str) -> Self {
        Self::with_notes(file.to_owned(), Vec::new())
    }

    pub fn with_notes(file: String, notes: Vec<String>) -> Self {
        Self { file, notes, counts_from_1904: false }
    }

    pub fn note(&mut self, text: impl fmt::Display) {
        self.notes.push(format!("{}: {text}", self.file));
    }

    pub fn warn(&mut self, text: impl fmt::Display) {
        self.notes.push(format!("{WARNING}{}: {text}", self.file));
    }

    /// `text` is a title or a heading that states a multiple.
    pub fn warn_of_multiple(&mut self, text: &str) {
        self.warn(format!(
            "{} suggests amounts in thousands or millions, and they are read as they stand; cubes and agreements must \
             be in one unit",
            quoted(text)
        ));
    }

    pub fn error(&self, kind: ErrorKind, problem: impl fmt::Display) -> Error {
        Error { kind, file: self.file.clone(), place: Box::default(), problem: problem.to_string() }
    }

    pub fn unreadable(&self, problem: impl fmt::Display) -> Error {
        self.error(ErrorKind::Unreadable, problem)
    }

    pub fn invalid(&self, problem: impl fmt::Display) -> Error {
        self.error(ErrorKind::Invalid, problem)
    }

    pub fn ambiguous(&self, problem: impl fmt::Display) -> Error {
        self.error(ErrorKind::Ambiguous, problem)
    }

    pub fn too_large(&self, limit: impl fmt::Display, of_what: &str) -> Error {
        self.error(ErrorKind::TooLarge, format!("past the limit of {limit} {of_what}"))
    }
}

/// A file's text, cut short and without the control characters that would upset a terminal.
pub(super) fn printable(text: &str) -> String {
    const MOST: usize = 48;
    let mut shown: String = text.chars().take(MOST).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(MOST).is_some() {
        shown.push('…');
    }
    shown
}

pub(super) fn quoted(text: &str) -> String {
    if text.is_empty() { "a blank".to_owned() } else { format!("`{}`", printable(text)) }
}

/// The first few texts, quoted.
pub(super) fn listed(texts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    const MOST: usize = 24;
    let mut texts = texts.into_iter();
    let shown: Vec<_> = texts.by_ref().take(MOST).map(|text| quoted(text.as_ref())).collect();
    shown.join(", ") + if texts.next().is_some() { ", …" } else { "" }
}
