//! CSV that is safe to open in a spreadsheet.

use super::without_controls;

/// Rows of CSV in memory.
pub struct Csv(csv::Writer<Vec<u8>>);

impl Default for Csv {
    fn default() -> Self {
        Self(csv::Writer::from_writer(Vec::new()))
    }
}

impl Csv {
    /// Names among the cells must have been through [`name`].
    pub fn row(&mut self, cells: impl IntoIterator<Item = impl AsRef<[u8]>>) -> crate::Result<()> {
        self.0.write_record(cells).map_err(crate::Error::invalid)
    }

    pub fn into_bytes(self) -> crate::Result<Vec<u8>> {
        self.0.into_inner().map_err(crate::Error::invalid)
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
