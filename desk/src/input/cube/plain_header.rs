//! The row of dates at the top of a plain cube.

use super::rows::Rows;
use crate::input::cell::tenor::{self, Period};
use crate::input::cell::{Cell, words};
use crate::input::error::{Result, quoted};
use crate::input::limits::MAX_CUBE_DATES;
use crate::input::options::DecimalMark;

const FIRST_ROW: &str = "the first row holds the dates in years, rising from 0";

pub struct Header {
    /// The field of each date, in the order of time.
    pub positions: Vec<usize>,
    /// Each field's heading.
    pub headings: Vec<String>,
    /// The fields that are not under a date.
    pub others: Vec<(usize, Other)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Other {
    /// It names or numbers the path.
    PathName,
    /// It may hold text. A number there would be a value without a date.
    Remark,
}

fn is_date(cell: &Cell) -> bool {
    cell.is_value() || tenor::in_heading(&cell.text, Period::Year).is_some()
}

pub fn is_header(cells: &[Cell]) -> bool {
    let mut filled = cells.iter().filter(|cell| !cell.is_empty());
    let dates = cells.iter().filter(|cell| is_date(cell)).count();
    dates >= 2 && dates * 2 >= filled.clone().count() && !filled.next().is_some_and(|first| first.text.contains(':'))
}

pub fn read(cells: &[Cell], rows: &mut Rows) -> Result<(Vec<f64>, Header)> {
    let first = cells.iter().position(is_date).unwrap_or(0);
    let period = cells[..first].iter().find_map(|cell| Period::in_heading(&cell.text)).unwrap_or(Period::Year);
    let (mut dates, mut positions, mut others) = (Vec::new(), Vec::new(), Vec::new());
    for (position, cell) in cells.iter().enumerate() {
        if is_date(cell) {
            let refusal = || rows.invalid(format!("{} is not a date; {FIRST_ROW}", quoted(&cell.text)));
            dates.push(tenor::in_heading(&cell.text, period).ok_or_else(refusal)?);
            positions.push(position);
        } else {
            let names_path =
                position < first || words::among(&words::column_key(&cell.text), "path id scenario sample");
            others.push((position, if names_path { Other::PathName } else { Other::Remark }));
        }
    }
    if dates.len() > MAX_CUBE_DATES {
        return Err(rows.origin.too_large(MAX_CUBE_DATES, "dates").line(rows.line));
    }
    // Any other order is more likely a path in a file that lacks its dates.
    if dates.is_sorted_by(|one, next| one > next) {
        dates.reverse();
        positions.reverse();
    }
    let misplaced =
        if dates[0] == 0.0 { dates.windows(2).position(|pair| pair[0] >= pair[1]).map(|at| at + 1) } else { Some(0) };
    if let Some(at) = misplaced {
        let problem = if at == 0 {
            "time zero is missing; add today's value as the first column"
        } else {
            "this date is not after the one before"
        };
        return Err(rows.invalid(format!("{problem}; {FIRST_ROW}")).column(&cells[positions[at]].text));
    }
    // Years have no thousands, so a mark among them is the decimal one.
    let marked =
        |mark: char| period == Period::Year && positions.iter().any(|&position| cells[position].text.contains(mark));
    let implied = [('.', DecimalMark::Point), (',', DecimalMark::Comma)].into_iter().find(|&(mark, _)| marked(mark));
    rows.decimal = rows.decimal.or(implied.map(|(_, mark)| mark));
    Ok((dates, Header { positions, headings: cells.iter().map(|cell| cell.text.clone()).collect(), others }))
}
