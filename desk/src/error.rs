//! A failure in the user's terms.

use std::fmt::Display;

use crate::input;
use crate::message::Message;

/// The result of a call that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Its message is complete: the place, the cause and the remedy.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: Message,
}

/// What failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A reader refused a file.
    File(input::ErrorKind),
    /// Some other input is wrong, or the inputs do not fit together.
    Invalid,
    /// The caller's watcher asked to stop.
    Cancelled,
}

impl Error {
    /// An input is wrong.
    pub fn invalid(text: impl Display) -> Self {
        Self { kind: ErrorKind::Invalid, message: Message(text.to_string()) }
    }

    pub(crate) fn cancelled() -> Self {
        Self { kind: ErrorKind::Cancelled, ..Self::invalid("cancelled") }
    }

    /// What failed.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// What to tell the user.
    pub fn message(&self) -> &Message {
        &self.message
    }

    /// The same error, with `place` before its message.
    #[must_use]
    pub fn within(self, place: impl Display) -> Self {
        Self { message: Message(format!("{place}: {}", self.message)), ..self }
    }
}

impl From<input::Error> for Error {
    fn from(error: input::Error) -> Self {
        match error.kind() {
            input::ErrorKind::Stopped => Self::cancelled(),
            kind => Self { kind: ErrorKind::File(kind), ..Self::invalid(error) },
        }
    }
}

impl From<rxva_core::Error> for Error {
    fn from(error: rxva_core::Error) -> Self {
        Self::invalid(error)
    }
}

macro_rules! error {
    ($($text:tt)+) => { $crate::Error::invalid(format_args!($($text)+)) };
}

macro_rules! bail {
    ($($text:tt)+) => { return Err(error!($($text)+)) };
}

macro_rules! ensure {
    ($holds:expr, $($text:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            bail!($($text)+);
        }
    };
}

/// Says where an error arose, or what a missing value means.
pub(crate) trait Context<T>: Sized {
    fn with_context<D: Display>(self, text: impl FnOnce() -> D) -> Result<T>;

    fn context(self, text: impl Display) -> Result<T> {
        self.with_context(|| text)
    }
}

impl<T, E: Into<Error>> Context<T> for std::result::Result<T, E> {
    fn with_context<D: Display>(self, text: impl FnOnce() -> D) -> Result<T> {
        self.map_err(|error| error.into().within(text()))
    }
}

impl<T> Context<T> for Option<T> {
    fn with_context<D: Display>(self, text: impl FnOnce() -> D) -> Result<T> {
        self.ok_or_else(|| Error::invalid(text()))
    }
}
