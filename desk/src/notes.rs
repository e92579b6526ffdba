//! What the user should be told beside a result.

use std::fmt::Display;

use serde::{Deserialize, Serialize};

use crate::input::as_warning;
use crate::message::Message;

/// How much a note matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Level {
    /// Something was assumed, or had no effect.
    Note,
    /// The result may mislead.
    Warning,
}

/// One thing to tell.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Note {
    /// How much it matters.
    pub level: Level,
    /// Its text.
    pub message: Message,
}

/// Calls add to it, in order and without repeats. It keeps what a call had to say before it failed.
#[derive(Clone, Debug, Default)]
pub struct Notes(Vec<Note>);

impl Notes {
    /// Adds a note.
    pub fn note(&mut self, text: impl Display) {
        self.add(Level::Note, text);
    }

    /// Adds a warning.
    pub fn warn(&mut self, text: impl Display) {
        self.add(Level::Warning, text);
    }

    /// Adds a reader's notes and warnings.
    pub fn extend(&mut self, texts: &[String]) {
        for text in texts {
            match as_warning(text) {
                Some(warning) => self.warn(warning),
                None => self.note(text),
            }
        }
    }

    /// Says what a preset set. Each of its settings is `None` if it was overridden or does not apply.
    pub(crate) fn note_preset(&mut self, preset: impl Display, set: impl IntoIterator<Item = Option<String>>) {
        let set: Vec<String> = set.into_iter().flatten().collect();
        let set = if set.is_empty() { "nothing here".to_owned() } else { set.join(" and ") };
        self.note(format!("--preset {preset} sets {set}"));
    }

    /// Adds those that another call has collected.
    pub(crate) fn add_all(&mut self, notes: &[Note]) {
        notes.iter().for_each(|note| self.add(note.level, &note.message));
    }

    /// Hands over the notes so far.
    pub fn take(&mut self) -> Vec<Note> {
        std::mem::take(&mut self.0)
    }

    pub(crate) fn add(&mut self, level: Level, text: impl Display) {
        let note = Note { level, message: Message(text.to_string()) };
        if !self.0.contains(&note) {
            self.0.push(note);
        }
    }
}
