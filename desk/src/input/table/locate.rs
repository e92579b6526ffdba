//! Tells the header and the data from what surrounds them.
//!
//! The data are found first, as a run of rows that are mostly numbers, and the header is looked for above them.
//! Below the header, a row that might be data is kept, so that a damaged one is reported and never dropped.

use crate::input::axis;
use crate::input::cell::{Cell, words};
use crate::input::error::{Error, Origin, Result};
use crate::input::file::grid::Row;
use crate::input::ratings::order::by_agency;

pub const NO_DATA: &str = "there are no rows of numbers in it; expected a table in CSV or a workbook";

pub struct Parts {
    pub titles: Vec<Row>,
    pub header: Option<Row>,
    pub subtitles: Vec<Row>,
    pub rows: Vec<Row>,
    pub footnotes: Vec<Row>,
    pub numeric: Vec<bool>,
}

pub fn split(mut titles: Vec<Row>, origin: &mut Origin) -> Result<Parts> {
    let columns = ValueColumns::of(&titles);
    let start = columns.first_data_row(&titles).ok_or_else(|| no_data(&titles, origin))?;
    let mut rows = titles.split_off(start);
    let header_like = |row: &Row| columns.is_header(row);
    let header_at = titles.iter().rposition(|row| header_like(row) && !is_units_row(row));
    let (header, mut subtitles) = match header_at.or_else(|| titles.iter().rposition(header_like)) {
        Some(at) => {
            let subtitles = titles.split_off(at + 1);
            (titles.pop(), subtitles)
        }
        None => (None, Vec::new()),
    };
    // Rows with too few numbers to start the data may still belong to it.
    let sparse = |row: &mut Row| !is_units_row(row) && columns.may_be_data(row);
    let above = if header.is_some() { &mut subtitles } else { &mut titles };
    let early: Vec<Row> =
        above.extract_if(.., |row| sparse(row) && (header.is_some() || row.filled().all(Cell::is_value))).collect();
    rows.splice(..0, early);

    let remarks: Vec<Row> = rows.extract_if(.., |row| !columns.may_be_data(row)).collect();
    let numbered = titles.iter().chain(&remarks).find(|row| row.filled().any(Cell::is_value));
    if let Some(row) = numbered {
        origin.note(format!("took line {} for a title or a footnote, though it has a number", row.line));
    }
    let last_line = rows.last().map_or(0, |row| row.line);
    let only_text = |row: &Row| row.filled().count() > 1 && row.filled().all(Cell::is_text) && !columns.has_label(row);
    if let Some(row) =
        remarks.iter().chain(&rows).find(|row| row.line < last_line && only_text(row) && columns.is_header(row))
    {
        return Err(origin
            .invalid("there is text in place of numbers; if another table starts here, keep one table or pick FILE#2")
            .line(row.line));
    }
    Ok(Parts { titles, header, subtitles, rows, footnotes: remarks, numeric: columns.numeric })
}

fn no_data(rows: &[Row], origin: &Origin) -> Error {
    let mut multiples = rows
        .iter()
        .skip(1)
        .filter_map(|row| Some((row.line, row.filled().skip(1).find(|cell| cell.is_amount_with_multiple())?)));
    multiples.next().map_or_else(|| origin.invalid(NO_DATA), |(line, cell)| origin.invalid(cell.complaint()).line(line))
}

pub fn is_units_row(row: &Row) -> bool {
    row.filled().all(|cell| cell.is_dash() || (cell.is_text() && words::is_unit(&cell.text)))
}

struct ValueColumns {
    numeric: Vec<bool>,
    count: usize,
    /// For each column, whether it is mostly tenors such as `3m`.
    tenors: Vec<bool>,
}

impl ValueColumns {
    fn of(rows: &[Row]) -> Self {
        let width = rows.first().map_or(0, |row| row.cells.len());
        let mut values = vec![0_usize; width];
        for row in rows.iter().filter(|row| !opens_with_remark(row) || row.filled().count() == width) {
            values.iter_mut().zip(&row.cells).for_each(|(count, cell)| *count += usize::from(cell.is_value()));
        }
        let most = values.iter().copied().max().unwrap_or(0);
        let numeric: Vec<bool> = values.iter().map(|count| count * 2 > most).collect();
        let tenors = (0..width)
            .map(|column| rows.iter().filter(|row| is_tenor(&row.cells[column])).count() * 2 > most.max(2))
            .collect();
        Self { count: numeric.iter().filter(|&&numeric| numeric).count(), numeric, tenors }
    }

    /// Whether the row starts with a rating or a tenor, and so is data even if its numbers are gone.
    fn has_label(&self, row: &Row) -> bool {
        row.cells.iter().enumerate().find(|(_, cell)| !cell.is_empty()).is_some_and(|(column, cell)| {
            !self.numeric[column] && (by_agency(&[&cell.text]).is_some() || (self.tenors[column] && is_tenor(cell)))
        })
    }

    fn cells_that(&self, row: &Row, test: fn(&Cell) -> bool) -> usize {
        row.cells.iter().zip(&self.numeric).filter(|&(cell, &numeric)| numeric && test(cell)).count()
    }

    fn is_header(&self, row: &Row) -> bool {
        let names = self.cells_that(row, Cell::is_text);
        let lone_title = row.filled().count() == 1 && self.count > 1;
        let damaged_data = self.count == 1 && self.has_label(row);
        names > 0
            && !lone_title
            && !damaged_data
            && (names + self.cells_that(row, Cell::is_value)) * 2 >= self.count
            && !self.is_dense(row)
    }

    fn is_dense(&self, row: &Row) -> bool {
        let values = self.cells_that(row, Cell::is_value);
        values > 0 && values * 2 >= self.count && !is_units_row(row) && self.may_be_data(row)
    }

    fn may_be_data(&self, row: &Row) -> bool {
        let values = self.cells_that(row, Cell::is_value);
        let Some(first) = row.filled().next() else {
            return false;
        };
        if opens_with_remark(row) {
            return values == self.count && !first.text.contains(':') && !first.text.starts_with('#');
        }
        let full = self.cells_that(row, Cell::is_empty) == 0 && row.filled().count() > self.count;
        values > 0 || full || self.has_label(row)
    }

    /// The start of the first long run of dense rows. Short runs above it are export details such as `Rows,7`.
    fn first_data_row(&self, rows: &[Row]) -> Option<usize> {
        let mut runs: Vec<(usize, usize)> = Vec::new();
        let mut broken = true;
        for (index, row) in rows.iter().enumerate() {
            if self.is_dense(row) {
                match runs.last_mut() {
                    Some((_, length)) if !broken => *length += 1,
                    _ => runs.push((index, 1)),
                }
                broken = false;
            } else if self.is_header(row) && !is_units_row(row) {
                broken = true;
            }
        }
        let longest = runs.iter().map(|&(_, length)| length).max()?;
        runs.iter().find(|&&(_, length)| length * 2 > longest).map(|&(start, _)| start)
    }
}

fn is_tenor(cell: &Cell) -> bool {
    cell.is_text() && axis::is_spelled_time(&cell.text)
}

fn opens_with_remark(row: &Row) -> bool {
    row.filled().next().is_some_and(|cell| cell.is_text() && words::is_remark(&cell.text))
}
