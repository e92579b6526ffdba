//! Decides which way a plain cube's dates run, by weighing what its first rows say for each way.

use super::given::Given;
use super::names;
use super::rows::Rows;
use super::sample::{Down, Edge, Sample, could_be_date, number};
use crate::input::cell::{Cell, headings};
use crate::input::choices::DatesRun;
use crate::input::error::Result;
use crate::input::evidence::{self, Evidence};
use crate::input::file::records::Record;
use crate::input::options::Options;

/// A row that goes past this is no row of years.
const MOST_YEARS: f64 = 100.0;

pub enum Layout {
    Across(Top),
    Down(Side),
}

/// The top of a cube with a row for each path.
pub struct Top {
    /// The row of dates, or the first path.
    pub record: Record,
    pub holds_dates: bool,
    /// The first field that is under a date.
    pub first: usize,
    /// The line of text over it.
    pub above: Option<Record>,
}

/// The side of a cube with a row for each date.
pub struct Side {
    pub header: Option<Record>,
    /// The field of the dates, if the file has them.
    pub dates: Option<usize>,
    /// The first field that may hold a path.
    pub first: usize,
}

/// `rows` is at the cube's first row, and is left so that the next one is the first of values.
pub fn decide(rows: &mut Rows, above: Option<Record>, given: Option<&Given>, options: &Options) -> Result<Layout> {
    let sample = Sample::of(rows, above.as_ref())?;
    let (across, down) = (sample.across(), sample.down());
    let (run, doubt) = match (options.cube_layout, down) {
        (None, Some(down)) => {
            let [for_across, for_down] = evidence(&sample, across, down);
            evidence::weigh((DatesRun::Across, for_across), (DatesRun::Down, for_down))
        }
        (stated, _) => (stated.unwrap_or(DatesRun::Across), None),
    };
    // With `--dates` a wrong guess needs no warning: it has another number of dates, and is refused for that.
    if let Some(facts) = doubt.filter(|_| given.is_none_or(|given| given.years.len() + 1 == rows.record.fields.len())) {
        let (taken, edge, other) = match run {
            DatesRun::Across => ("path", "column", "down"),
            DatesRun::Down => ("date", "row", "across"),
        };
        let because = if facts.is_empty() { facts } else { format!(", since {facts}") };
        rows.numbers.origin.warn(format!(
            "read a row for each {taken}, but its first {edge} could be the dates{because}; if it is, pass \
             --cube-layout dates-{other}"
        ));
    }
    let (run, dates, first, has_header) = match (run, down, given) {
        (DatesRun::Down, Some(down), _) => (run, Some(down.column), down.column + 1, down.has_header),
        (DatesRun::Down, None, None) => (run, Some(0), 1, !could_be_date(&sample.top[0])),
        (DatesRun::Across, _, None) if options.as_of.is_none() && could_be_a_path(&sample, across) => {
            let remedy = "if they are dates, pass the first as --as-of DATE, and otherwise give --dates";
            return Err(rows.invalid(format!("these may be a spreadsheet's dates or a path; {remedy}")));
        }
        (DatesRun::Across, _, None) => (run, None, sample.first_date(), true),
        (.., Some(given)) => {
            let has_header = has_header(&sample, across, given, rows);
            let (found, first) = by_count_of_dates(&sample, has_header, given, rows);
            (options.cube_layout.unwrap_or(found), None, first, has_header)
        }
    };
    let record = rows.record.clone();
    if !has_header {
        rows.put_back();
    }
    Ok(match run {
        DatesRun::Across => Layout::Across(Top { record, holds_dates: has_header, first, above }),
        DatesRun::Down => Layout::Down(Side { header: if has_header { Some(record) } else { above }, dates, first }),
    })
}

/// What speaks for the top row being the dates, and what for the column `down`.
fn evidence(sample: &Sample, across: Option<Edge>, down: Down) -> [Evidence; 2] {
    let (row, column, side) = (usize::from(down.has_header), down.column + 1, down.edge);
    let (row_is_today, column_is_today) = (sample.is_level(row, column), sample.is_constant(column, row));
    let corner = sample.top.get(down.column).cloned().unwrap_or_default();
    if let Some(top) = across.filter(|_| !could_be_date(&corner)) {
        let heads_paths = sample.top.iter().take(column).any(|cell| names::heads_paths(&cell.text));
        // A word for time in the corner is about the column, unless that only counts and the row does not.
        let names_top = down.is_named && side.is_serial && !top.is_serial;
        return [
            for_edge(top, side, column_is_today, names_top).with(heads_paths, 2, "the column is headed as paths"),
            for_edge(side, top, row_is_today, down.is_named && !names_top),
        ];
    }
    // No corner cell divides two edges of times, so the top row is the dates unless the column shows that it is.
    let is_times = match across {
        None => {
            (side.is_clear && (side.starts_today || row_is_today || corner.is_text()))
                || (side.starts_today && row_is_today && sample.below.len() > 1)
        }
        // pandas has numbered every column.
        Some(top) if down.has_header => top.is_count && side.starts_today && row_is_today,
        Some(top) => {
            let is_spelled_alone = corner.is_text() && !sample.top[column..].iter().any(Cell::is_text);
            side.is_clear && (!top.starts_today || top.last > MOST_YEARS || is_spelled_alone)
        }
    };
    let is_only_fractional = side.is_clear && !down.has_header && across.is_some_and(|top| !top.is_clear);
    let for_down = Evidence::default()
        .with(down.is_named && !(down.has_header && across.is_some()), 4, "it is headed as times")
        .with(is_times, 4, "it can only be times")
        .with(is_only_fractional && side.starts_today && sample.below.len() > 1, 1, "it rises from 0 as years do");
    [Evidence::default().with(true, 2, "that is the usual layout"), for_down]
}

/// What speaks for `own` being the dates, and `other` the names of the paths.
fn for_edge(own: Edge, other: Edge, first_values_agree: bool, is_named: bool) -> Evidence {
    Evidence::default()
        .with(own.is_clear, 8, "it can only be times")
        .with(first_values_agree, 3, "the paths would then start at one value")
        // Paths are numbered from zero too.
        .with(own.starts_today, if own.is_count { 1 } else { 2 }, "it starts today")
        .with(other.is_serial && !own.is_serial, 2, "the other edge only counts")
        .with(is_named, 1, "the corner names a time")
}

/// Whether a top row of five-digit numbers, which could be a spreadsheet's dates, could also be a path: it has no
/// corner cell, and does not stand out from paths that all start at one other value.
fn could_be_a_path(sample: &Sample, across: Option<Edge>) -> bool {
    let first = sample.first_date();
    let stands_out = sample.below.len() < 2 || (sample.is_constant(first, 1) && !sample.is_constant(first, 0));
    across.is_some_and(|edge| !edge.is_clear && edge.last == 0.0) && !has_corner(sample) && !stands_out
}

/// Whether the top row starts as a header does, and not with a path's name.
fn has_corner(sample: &Sample) -> bool {
    sample.top[..sample.first_date()].iter().enumerate().any(|(column, cell)| {
        let is_heading = headings::is_time(&cell.text) || names::heads_paths(&cell.text);
        (cell.is_empty() && sample.texts_down(column, 1).iter().any(|text| !text.is_empty()))
            || (is_heading && !cell.text.contains(|c: char| c.is_ascii_digit()))
    })
}

/// With `--dates`, whether the top row still heads the columns, and is no path.
fn has_header(sample: &Sample, across: Option<Edge>, given: &Given, rows: &mut Rows) -> bool {
    let first = sample.first_date();
    let numbers: Vec<f64> = (first..rows.record.fields.len()).filter_map(|at| number(&rows.cell(at).text)).collect();
    let is_spelled = sample.top[first..].iter().any(|cell| cell.is_text() && could_be_date(cell));
    if has_corner(sample) || is_spelled || across.is_some_and(|edge| edge.is_count) || given.are_repeated_by(&numbers) {
        return true;
    }
    if !across.is_some_and(|edge| edge.starts_today && numbers.len() == given.years.len()) {
        return false;
    }
    let stands_out = sample.is_constant(first, 1) && !sample.is_constant(first, 0);
    if !stands_out {
        let doubt = format!(
            "line {} rises as dates do, but was read as a path, since --dates gives the dates",
            rows.record.line
        );
        rows.numbers.origin.warn(format!("{doubt}; if it is none, remove it"));
    }
    stands_out
}

/// With `--dates`, which way they run in a file that has no column of them, and the first field of values.
fn by_count_of_dates(sample: &Sample, has_header: bool, given: &Given, rows: &Rows) -> (DatesRun, usize) {
    let (first, row, dates) = (sample.first_date(), usize::from(has_header), given.years.len());
    let filled = rows.record.fields.iter().skip(first).filter(|field| !field.trim_ascii().is_empty()).count();
    let index =
        usize::from(!has_header && filled != dates && sample.column(first, 0).is_some_and(|edge| edge.is_count));
    let (first, width) = (first + index, filled - index);
    let height = rows.ahead().filter(|row| row.width() > 0).count() + 1 - row;
    let row_is_today = sample.is_level(row, first) && !sample.is_constant(first, row);
    (if row_is_today && (width != dates || height == dates) { DatesRun::Down } else { DatesRun::Across }, first)
}
