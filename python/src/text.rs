//! Results as text: the command's tables, and JSON.

use pyo3::prelude::*;
use rxva_desk::text::Table;
use rxva_desk::{Error, Result};

/// A table as the command prints it.
#[pyclass(frozen, get_all, module = "rxva._native")]
pub struct TextTable {
    title: String,
    header: Vec<String>,
    rows: Vec<Vec<String>>,
    /// How many leading columns hold names.
    name_columns: usize,
}

#[pymethods]
impl TextTable {
    #[new]
    fn new(title: String, header: Vec<String>, rows: Vec<Vec<String>>, name_columns: usize) -> Self {
        Self { title, header, rows, name_columns }
    }

    fn __getnewargs__(&self) -> (String, Vec<String>, Vec<Vec<String>>, usize) {
        (self.title.clone(), self.header.clone(), self.rows.clone(), self.name_columns)
    }

    fn __str__(&self) -> String {
        let mut table = Table::new(&self.title, &self.header).with_name_columns(self.name_columns);
        table.rows.clone_from(&self.rows);
        table.to_text()
    }
}

/// Those of the tables that have any rows.
pub fn shown(tables: impl IntoIterator<Item = Table>) -> Vec<TextTable> {
    let tables = tables.into_iter().filter(|table| !table.rows.is_empty());
    tables.map(|table| TextTable::new(table.title, table.header, table.rows, table.name_columns)).collect()
}

/// Python reads it back to the same bits.
pub fn to_json(value: &impl serde::Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(Error::invalid)
}

pub fn from_json<T: serde::de::DeserializeOwned>(text: &str) -> Result<T> {
    serde_json::from_str(text).map_err(|error| Error::invalid(error).within("the saved result is damaged"))
}
