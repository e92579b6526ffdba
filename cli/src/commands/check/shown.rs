//! How a file was understood, as text and as JSON.

use std::collections::BTreeMap;

use rxva_desk::text::without_controls;
use rxva_desk::{Note, Notes};
use serde::Serialize;

use super::kind::Kind;
use crate::output::Table;

/// A longer table is shown by its two ends.
const MOST_ROWS: usize = 40;

/// A value in the JSON.
#[derive(Serialize)]
#[serde(untagged)]
pub enum Fact {
    Flag(bool),
    Count(usize),
    Number(f64),
    Text(Option<String>),
    List(Vec<Fact>),
}

impl From<f64> for Fact {
    /// JSON has no infinity.
    fn from(value: f64) -> Self {
        if value.is_infinite() { Self::Text(Some("inf".to_owned())) } else { Self::Number(value) }
    }
}

impl From<String> for Fact {
    fn from(text: String) -> Self {
        Self::Text(Some(text))
    }
}

impl<T: Clone + Into<Self>> From<&[T]> for Fact {
    fn from(items: &[T]) -> Self {
        Self::List(items.iter().cloned().map(Into::into).collect())
    }
}

#[derive(Serialize)]
struct Printed<'a> {
    file: &'a str,
    kind: String,
    #[serde(flatten)]
    facts: &'a BTreeMap<String, Fact>,
    notes: &'a [Note],
}

pub struct Shown {
    pub file: String,
    kind: Kind,
    summary: String,
    tables: Vec<Table>,
    facts: BTreeMap<String, Fact>,
    pub notes: Notes,
}

impl Shown {
    pub fn new(kind: Kind, file: &str, summary: String, told: &[String]) -> Self {
        let mut notes = Notes::default();
        notes.extend(told);
        Self { file: file.to_owned(), kind, summary, tables: Vec::new(), facts: BTreeMap::new(), notes }
    }

    pub fn with_fact(mut self, key: &str, value: impl Into<Fact>) -> Self {
        self.facts.insert(key.to_owned(), value.into());
        self
    }

    pub fn with_table(mut self, mut table: Table) -> Self {
        if table.rows.len() > MOST_ROWS {
            let gap = vec!["…".to_owned(); table.header.len()];
            table.rows.splice(MOST_ROWS / 4..table.rows.len() - MOST_ROWS / 4, [gap]);
        }
        self.tables.push(table);
        self
    }

    pub fn to_text(&self) -> String {
        let heading =
            without_controls(&format!("{} is read as {}: {}.", self.file, self.kind.in_words(), self.summary));
        [heading + "\n"].into_iter().chain(self.tables.iter().map(Table::to_text)).collect::<Vec<_>>().join("\n")
    }

    pub fn to_json<'a>(&'a self, notes: &'a [Note]) -> impl Serialize {
        Printed { file: &self.file, kind: self.kind.name(), facts: &self.facts, notes }
    }
}
