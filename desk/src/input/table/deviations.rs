//! The standard deviations that agencies print with their averages, below each row or beside each number.

use super::Table;
use crate::input::cell::{Cell, number};
use crate::input::file::grid::Row;

/// Turns `87.05 (7.14)` into `87.05`.
pub fn strip_from_cells(rows: &mut [Row]) {
    for cell in rows.iter_mut().flat_map(|row| &mut row.cells).filter(|cell| cell.is_text()) {
        let parts = cell.text.strip_suffix(')').and_then(|text| text.split_once('('));
        let is_bare = |text: &str| number::is_number(text.trim()) && text.contains(['.', ',']);
        if let Some((average, _)) = parts.filter(|(average, deviation)| is_bare(average) && is_bare(deviation)) {
            *cell = Cell::new(average);
        }
    }
}

impl Table {
    /// Drops every second row if those rows have no label, or all the same one.
    pub fn drop_deviation_rows(&mut self) {
        let alternates = |column: usize| {
            let text = |row: usize| &self.cell(row, column).text;
            let (mut labelled, mut others) = (Vec::new(), Vec::new());
            (0..self.rows.len())
                .for_each(|row| if text(row) == text(1) { others.push(row) } else { labelled.push(row) });
            let follow_labels =
                others.iter().all(|&row| row > 0 && text(row - 1) != text(1) && !text(row - 1).is_empty());
            // A column that groups the ratings in pairs is no label of theirs.
            let has_own_label = |&row: &usize| {
                (0..self.width()).any(|other| {
                    other != column
                        && self.cell(row, other).is_text()
                        && self.cell(row, other).text != self.cell(row.max(1) - 1, other).text
                        && self.cell(row, other).text != self.cell(1, other).text
                })
            };
            let are_distinct =
                !others.iter().any(has_own_label) && labelled.windows(2).all(|pair| text(pair[0]) != text(pair[1]));
            (others.len() > 1 && others.len() + 2 >= labelled.len() && follow_labels && are_distinct).then_some(others)
        };
        let mut labels =
            (0..self.width().min(4)).filter(|&column| self.rows.len() > 3 && self.cell(0, column).is_text());
        if let Some(rows) = labels.next().and_then(alternates) {
            let line = self.rows[rows[0]].line;
            self.origin.note(format!(
                "ignored the second line of each rating, as on line {line}, such as its standard deviations"
            ));
            let mut index = 0..;
            self.rows.retain(|_| index.next().is_some_and(|row| rows.binary_search(&row).is_err()));
        }
    }
}
