//! Decides which way a plain cube's dates run, from its first rows.
//!
//! The evidence, from the strongest: which edge can only be times; which edge holds today's value, the same on every
//! path; and what the corner says.

use super::given::Given;
use super::names;
use super::rows::Rows;
use super::sample::{Down, Edge, Sample, could_be_date, number};
use crate::input::cell::{Cell, headings};
use crate::input::choices::DatesRun;
use crate::input::error::Result;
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
    let run = match (options.cube_layout, down.map(|down| direction(&sample, across, down))) {
        (Some(run), _) | (None, Some(Finding::Sure(run))) => run,
        // With `--dates` a wrong guess needs no warning: it has another number of dates, and is refused for that.
        (None, Some(Finding::Likely(run)))
            if given.is_some_and(|given| given.years.len() + 1 != rows.record.fields.len()) =>
        {
            run
        }
        (None, None) => DatesRun::Across,
        (None, Some(Finding::Likely(run))) => {
            let (taken, other) = if run == DatesRun::Down { ("date", "across") } else { ("path", "down") };
            let doubt = "its first row and its first column could each be the dates";
            rows.numbers
                .origin
                .warn(format!("{doubt}; read a row for each {taken}. If not, pass --cube-layout dates-{other}"));
            run
        }
    };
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

enum Finding {
    Sure(DatesRun),
    Likely(DatesRun),
}

/// Which way the dates run, where the first column could hold them. `across` is the top row, if that could too.
fn direction(sample: &Sample, across: Option<Edge>, down: Down) -> Finding {
    let sure = |is_down: bool| Finding::Sure(if is_down { DatesRun::Down } else { DatesRun::Across });
    let (row, column, side) = (usize::from(down.has_header), down.column + 1, down.edge);
    // Whether the first row of values, or the first column, could be today's.
    let (row_is_today, column_is_today) = (sample.is_level(row, column), sample.is_constant(column, row));
    let corner = sample.top.get(down.column).cloned().unwrap_or_default();
    let Some(top) = across else {
        let is_clear = side.is_clear && (side.starts_today || row_is_today || corner.is_text());
        return sure(down.is_named || is_clear || (side.starts_today && row_is_today && sample.below.len() > 1));
    };
    if could_be_date(&corner) {
        // The corner is the first date of one edge or of the other, or else pandas has numbered every column.
        let is_spelled_alone = corner.is_text() && !sample.top[column..].iter().any(Cell::is_text);
        let top_is_a_path = !top.starts_today || top.last > MOST_YEARS || is_spelled_alone;
        return sure(match down.has_header {
            false => down.is_named || (side.is_clear && top_is_a_path),
            true => top.is_count && side.starts_today && row_is_today,
        });
    }
    let heads_paths = sample.top.iter().take(column).any(|cell| names::heads_paths(&cell.text));
    if top.is_clear != side.is_clear {
        sure(side.is_clear)
    } else if (column_is_today && !row_is_today) || !side.starts_today {
        sure(false)
    } else if !top.starts_today || (row_is_today && !column_is_today && top.is_count && !side.is_count) {
        sure(true)
    } else if row_is_today && !column_is_today {
        if down.is_named { sure(true) } else { Finding::Likely(DatesRun::Down) }
    } else if down.is_named != heads_paths {
        sure(down.is_named)
    } else {
        Finding::Likely(DatesRun::Across)
    }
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
