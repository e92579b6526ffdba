//! A table of text, which the terminal and the report both show.

use comfy_table::CellAlignment;

use super::without_controls;

#[non_exhaustive]
pub struct Table {
    pub title: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// How many leading columns hold names. The rest hold numbers.
    pub name_columns: usize,
}

impl Table {
    pub fn new(title: impl Into<String>, header: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let header = header.into_iter().map(Into::into).collect();
        Self { title: title.into(), header, rows: Vec::new(), name_columns: 1 }
    }

    /// A table whose header is a corner cell and then `columns`.
    pub fn across(title: impl Into<String>, corner: &str, columns: impl IntoIterator<Item = String>) -> Self {
        Self::new(title, std::iter::once(corner.to_owned()).chain(columns))
    }

    #[must_use]
    pub fn with_name_columns(self, name_columns: usize) -> Self {
        Self { name_columns, ..self }
    }

    pub fn push(&mut self, name: impl Into<String>, cells: impl IntoIterator<Item = String>) {
        self.rows.push(std::iter::once(name.into()).chain(cells).collect());
    }

    /// The same table with its rows across, under a new corner cell.
    #[must_use]
    pub fn transposed(&self, corner: &str) -> Self {
        let column = |index: usize| self.rows.iter().map(move |row| row[index].clone());
        let mut table = Self::across(&self.title, corner, column(0));
        self.header.iter().enumerate().skip(1).for_each(|(index, heading)| table.push(heading, column(index)));
        table
    }

    pub fn to_text(&self) -> String {
        let mut table = comfy_table::Table::new();
        table.load_style(comfy_table::presets::NOTHING);
        for row in std::iter::once(&self.header).chain(&self.rows) {
            table.add_row(row.iter().map(|cell| without_controls(cell)));
        }
        for (index, column) in table.column_iter_mut().enumerate() {
            column.set_padding((2, 0));
            if index >= self.name_columns {
                column.set_cell_alignment(CellAlignment::Right);
            }
        }
        format!("{}\n{}\n", without_controls(&self.title), table.trim_fmt())
    }
}
