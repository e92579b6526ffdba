//! CSV that is safe to open in a spreadsheet.

use super::without_controls;

/// Rows of CSV in memory.
pub struct Csv(csv::Writer<Vec<u8>>);

impl Csv {
    pub fn new() -> Self {
        Self(csv::Writer::from_writer(Vec::new()))
    }

    /// Names among the cells must have been through [`name`].
    pub fn row(&mut self, cells: impl IntoIterator<Item = impl AsRef<[u8]>>) -> anyhow::Result<()> {
        Ok(self.0.write_record(cells)?)
    }

    pub fn into_bytes(self) -> anyhow::Result<Vec<u8>> {
        Ok(self.0.into_inner()?)
    }
}

/// A spreadsheet runs a cell that starts like a formula; an apostrophe keeps it text.
pub fn name(text: &str) -> String {
    let text = without_controls(text);
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text }
}

/// The fewest digits that read back to the same bits.
pub fn number(value: f64) -> String {
    if value == 0.0 { "0".to_owned() } else { format!("{value:?}") }
}
