//! Tables of curves in which no word shows whether the first row is the tenors or the first quotes.

use super::quantity::Quantity;
use crate::input::axis::is_time;
use crate::input::cell::date::is_date;
use crate::input::cell::tenor::{self, Time};
use crate::input::cell::{Cell, headings};
use crate::input::error::listed;
use crate::input::evidence::{self, Evidence};
use crate::input::options::Options;
use crate::input::table::Table;

/// Whether these are years at which markets quote: whole months, quarters, years or fives, as they lengthen.
fn are_customary(years: &[f64]) -> bool {
    let is_customary = |&years: &f64| {
        let is_multiple = |step: f64| (years - (years / step).round() * step).abs() < 0.005;
        (years <= 1.0 && is_multiple(1.0 / 12.0))
            || (years <= 10.0 && is_multiple(0.25))
            || (years <= 30.0 && is_multiple(1.0))
            || (years <= 50.0 && is_multiple(5.0))
    };
    years.first().is_some_and(|&first| first <= 5.0)
        && years.is_sorted_by(|one, next| one < next)
        && years.iter().all(is_customary)
}

fn bare_number(cell: &Cell) -> Option<f64> {
    let time = tenor::time_in(&cell.text).filter(|_| cell.is_value() && !is_date(&cell.text));
    time.filter(|time| matches!(time, Time::Bare(_))).map(Time::number)
}

/// Whether a table without a header has a tenor and a value on each line. Two lines could also be the tenors and the
/// values.
pub fn are_pairs(table: &mut Table) -> bool {
    if table.header.is_some() || table.width() != 2 || !table.rows.iter().all(|row| is_time(&row.cells[0].text)) {
        return false;
    }
    if table.rows.len() != 2 || table.cell(1, 0).is_text() {
        return true;
    }
    let first = tenor::time_in(&table.cell(0, 0).text).map(Time::number);
    let (right, below) = (bare_number(table.cell(0, 1)), bare_number(table.cell(1, 0)));
    let (Some(first), Some(right), Some(below)) = (first, right, below) else {
        return !is_time(&table.cell(0, 1).text) || is_date(&table.cell(1, 0).text);
    };
    let for_edge = |own: f64, other: f64| {
        Evidence::default()
            .with(own > first, 4, "those numbers rise")
            .with(are_customary(&[first, own]), 2, "they are usual tenors")
            .with(own < other, 1, "they are the shorter")
    };
    let (are_pairs, doubt) = evidence::weigh((false, for_edge(right, below)), (true, for_edge(below, right)));
    if doubt.is_some() {
        let (edge, last) = if are_pairs { ("column", below) } else { ("row", right) };
        table.origin.warn(format!(
            "took its first {edge}, {first} and {last}, for the tenors; to be sure, write their unit, as in 5y"
        ));
    }
    are_pairs
}

/// Warns if the first row, which is about to become the header, may be quotes.
pub fn doubt(table: &mut Table, options: &Options) {
    let first = &table.rows[0];
    let is_corner =
        |cell: &Cell| cell.is_empty() || headings::is_corner(&cell.text) || Quantity::named_in(&cell.text).is_some();
    let years: Vec<f64> = first.filled().filter_map(bare_number).collect();
    let is_headed = table.header.is_some() || options.tenor_unit.is_some() || first.cells.iter().any(is_corner);
    if !is_headed && !years.is_empty() && !are_customary(&years) {
        table.origin.warn(format!(
            "took line {} for the tenors, but {} may be quotes; add a header such as rating,1y,5y, or pass \
             --tenor-unit if they are tenors",
            first.line,
            listed(first.filled().filter(|cell| cell.is_value()).take(4).map(|cell| &cell.text))
        ));
    }
}
