//! Decides which way a plain cube's dates run, from its first rows.
//!
//! The evidence, from the strongest: which edge can only be times; which edge holds today's value, the same on every
//! path; and what the corner says.

use super::dates::Given;
use super::names;
use super::rows::Rows;
use crate::input::axis;
use crate::input::cell::number::Number;
use crate::input::cell::tenor::{self, Time};
use crate::input::cell::{Cell, date, words};
use crate::input::error::Result;
use crate::input::file::records::{self, Record};
use crate::input::options::{DatesRun, DecimalMark, Options, TimeUnit};

/// How many of a row's cells are looked at.
const SAMPLED_CELLS: usize = 48;
/// How many rows are.
const SAMPLED_ROWS: usize = 12;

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

/// A row or a column that could be the dates.
#[derive(Clone, Copy)]
struct Edge {
    /// Tenors, calendar dates or fractions of a year. Whole numbers may also number the paths.
    is_clear: bool,
    is_count: bool,
    starts_today: bool,
    /// The largest of them, where they are bare numbers.
    last: f64,
}

impl Edge {
    fn of(texts: &[&str]) -> Option<Self> {
        if texts.len() < 2 {
            return None;
        }
        if texts.iter().all(|text| date::is_date(text)) {
            // Five digits may be a spreadsheet's dates, or a path.
            let is_clear = texts.iter().all(|text| text.parse::<f64>().ok().is_none_or(|number| number > 1e7));
            return (is_clear || texts.is_sorted_by(|one, next| one < next)).then_some(Self {
                is_clear,
                is_count: false,
                starts_today: true,
                last: 0.0,
            });
        }
        let times: Vec<Time> = texts.iter().map(|text| tenor::time_in(text)).collect::<Option<_>>()?;
        let numbers: Vec<f64> = times.iter().map(|&(Time::Bare(number) | Time::Years(number))| number).collect();
        let (rises, falls) =
            (numbers.is_sorted_by(|one, next| one < next), numbers.is_sorted_by(|one, next| one > next));
        let is_spelled = times.iter().any(|time| matches!(time, Time::Years(_)));
        let are_years = times.iter().all(|time| time.years(TimeUnit::Years).is_some());
        (rises || falls).then(|| Self {
            is_clear: is_spelled || (are_years && numbers.iter().any(|number| number.fract() != 0.0)),
            is_count: axis::is_count(&numbers),
            starts_today: numbers.contains(&0.0),
            last: numbers[0].max(numbers[numbers.len() - 1]),
        })
    }
}

pub fn leading_cells(record: &Record) -> Vec<Cell> {
    record.fields.iter().take(SAMPLED_CELLS).map(records::cell).collect()
}

pub fn could_be_date(cell: &Cell) -> bool {
    cell.is_value() || (cell.is_text() && axis::is_time(&cell.text))
}

/// Whether the row is the first of the cube itself, below any titles.
pub fn starts_table(cells: &[Cell]) -> bool {
    let mut filled = cells.iter().filter(|cell| !cell.is_empty());
    let (count, dates) = (filled.clone().count(), cells.iter().filter(|cell| could_be_date(cell)).count());
    let has_calendar_date = cells.iter().any(|cell| date::is_spelled_date(&cell.text));
    dates >= 2
        && dates * 2 >= count + usize::from(has_calendar_date)
        && !filled.next().is_some_and(|first| first.text.contains(':') && !could_be_date(first))
}

/// `rows` is at the row for which [`starts_table`] holds, and is left so that the next one is the first of values.
pub fn decide(rows: &mut Rows, above: Option<Record>, given: Option<&Given>, options: &Options) -> Result<Layout> {
    let sample = Sample::of(rows, above.as_ref())?;
    let (first, across) = (sample.first_date(), sample.across());
    let down = sample.down();
    let (is_down, is_sure) = match options.cube_layout {
        Some(run) => (run == DatesRun::Down, true),
        None => down.map_or((false, true), |down| sample.runs_down(across, down)),
    };
    if !is_sure && given.is_none() {
        let (taken, other) = if is_down { ("date", "across") } else { ("path", "down") };
        rows.numbers.origin.warn(format!("its first row and its first column could each be the dates; read a row for each {taken}. If not, pass --cube-layout dates-{other}"));
    }
    let record = rows.record.clone();
    let side = |rows: &mut Rows, dates: Option<usize>, first: usize, has_header: bool| {
        if !has_header {
            rows.put_back();
        }
        Layout::Down(Side { header: if has_header { Some(record.clone()) } else { above.clone() }, dates, first })
    };
    match (down.filter(|_| is_down), given) {
        (Some(down), _) => Ok(side(rows, Some(down.column), down.column + 1, down.has_header)),
        (None, None) if is_down => Ok(side(rows, Some(0), 1, !could_be_date(&sample.top[0]))),
        (None, None) if sample.is_path_like_dates(across) && options.as_of.is_none() => {
            Err(rows.invalid("these may be a spreadsheet's dates or a path; if they are dates, pass the first as --as-of DATE, and otherwise give --dates"))
        }
        (None, None) => Ok(Layout::Across(Top { record, holds_dates: true, first, above })),
        (None, Some(given)) => {
            let holds_dates = sample.has_header(across, given, rows);
            let is_indexed = !holds_dates && sample.column(first, 0).is_some_and(|edge| edge.is_count);
            let values = record.fields.iter().skip(first).filter(|field| !field.trim_ascii().is_empty()).count();
            let first = first + usize::from(is_indexed && values != given.years.len());
            let fits = values - usize::from(first > sample.first_date()) == given.years.len();
            let starts_level = sample.is_level(usize::from(holds_dates), first) && !sample.is_constant(first, usize::from(holds_dates));
            let is_square = || rows.ahead().filter(|row| !row.fields.as_slice().trim_ascii().is_empty()).count() + usize::from(!holds_dates) == values;
            if is_down || (options.cube_layout.is_none() && starts_level && (!fits || is_square())) {
                return Ok(side(rows, None, first, holds_dates));
            }
            if !holds_dates {
                rows.put_back();
            }
            Ok(Layout::Across(Top { record, holds_dates, first, above: None }))
        }
    }
}

/// A column that could be the dates.
#[derive(Clone, Copy)]
struct Down {
    edge: Edge,
    column: usize,
    /// Whether the top row is its heading, and not its first date.
    has_header: bool,
    is_named: bool,
}

/// The cube's top left corner.
struct Sample {
    above: Vec<Cell>,
    top: Vec<Cell>,
    below: Vec<Vec<Cell>>,
}

impl Sample {
    fn of(rows: &mut Rows, above: Option<&Record>) -> Result<Self> {
        rows.look_ahead()?;
        let is_data = |cells: &Vec<Cell>| {
            starts_table(cells) && !cells.iter().any(|cell| cell.is_text() && names::is_statistic(&cell.text))
        };
        let below = rows.ahead().take(2 * SAMPLED_ROWS).map(leading_cells).filter(is_data).take(SAMPLED_ROWS).collect();
        Ok(Self { above: above.map(leading_cells).unwrap_or_default(), top: leading_cells(&rows.record), below })
    }

    fn first_date(&self) -> usize {
        self.top.iter().position(could_be_date).unwrap_or(0)
    }

    /// Row 0 is the top.
    fn rows_from(&self, row: usize) -> impl Iterator<Item = &Vec<Cell>> {
        [&self.top].into_iter().chain(&self.below).skip(row)
    }

    fn texts_down(&self, column: usize, from_row: usize) -> Vec<&str> {
        self.rows_from(from_row).map(|cells| cells.get(column).map_or("", |cell| cell.text.as_str())).collect()
    }

    fn column(&self, column: usize, from_row: usize) -> Option<Edge> {
        Edge::of(&self.texts_down(column, from_row))
    }

    /// Whether a column has one value throughout.
    fn is_constant(&self, column: usize, from_row: usize) -> bool {
        let texts = self.texts_down(column, from_row);
        texts.len() > 1 && texts.iter().all(|text| are_equal(text, texts[0]))
    }

    /// Whether a row has one value throughout, but for any statistics at its end.
    fn is_level(&self, row: usize, from_column: usize) -> bool {
        let heading = |column: usize| if row == 0 { self.above.get(column) } else { self.top.get(column) };
        let is_path = |&(column, cell): &(usize, &Cell)| {
            cell.is_value()
                && !heading(column).is_some_and(|cell| names::is_statistic(&cell.text) || words::is_time(&cell.text))
        };
        let values: Vec<&Cell> = self
            .rows_from(row)
            .take(1)
            .flat_map(|cells| cells.iter().enumerate().skip(from_column))
            .filter(is_path)
            .map(|(_, cell)| cell)
            .collect();
        values.len() > 1 && values.iter().all(|cell| are_equal(&cell.text, &values[0].text))
    }

    fn across(&self) -> Option<Edge> {
        Edge::of(&self.top.iter().filter(|cell| could_be_date(cell)).map(|cell| cell.text.as_str()).collect::<Vec<_>>())
    }

    /// The first column, or a later one that is headed or spelled as times.
    fn down(&self) -> Option<Down> {
        let leftmost =
            (0..self.top.len()).find(|&column| self.texts_down(column, 0).iter().any(|text| !text.is_empty()))?;
        let candidate = |column: usize| {
            let whole = self.column(column, 0).map(|edge| (edge, false));
            let (edge, has_header) = whole.or_else(|| Some((self.column(column, 1)?, true)))?;
            let heading = if has_header { self.top.get(column) } else { self.above.get(column) };
            let is_named = heading.is_some_and(|cell| words::is_time(&cell.text));
            let is_spelled = self.texts_down(column, 1).iter().all(|text| axis::is_spelled_time(text));
            (column == leftmost || is_named || is_spelled).then_some(Down { edge, column, has_header, is_named })
        };
        (leftmost..leftmost + 4)
            .filter_map(candidate)
            .max_by_key(|down| (down.edge.is_clear, !down.edge.is_count, down.is_named))
    }

    /// Whether the dates run down, and whether the evidence settles it.
    fn runs_down(&self, across: Option<Edge>, down: Down) -> (bool, bool) {
        let (row, column) = (usize::from(down.has_header), down.column + 1);
        let (today_across, today_down) = (self.is_level(row, column), self.is_constant(column, row));
        let Some(across) = across else {
            let is_times = down.is_named
                || (down.edge.is_clear && (down.edge.starts_today || today_across || self.top[down.column].is_text()));
            return (is_times || (down.edge.starts_today && today_across && self.below.len() > 1), true);
        };
        if self.top.get(down.column).is_some_and(could_be_date) {
            // The column would otherwise be the paths' values today, which do not rise.
            let is_top_a_path = !down.has_header
                && (down.is_named
                    || down.edge.is_clear
                        && (!across.starts_today
                            || across.last > 100.0
                            || self.top[down.column].is_text()
                                && self.top[column..].iter().all(|cell| !cell.is_text())));
            return (
                is_top_a_path || (down.has_header && across.is_count && down.edge.starts_today && today_across),
                true,
            );
        }
        match (across.is_clear, down.edge.is_clear) {
            (true, false) => (false, true),
            (false, true) => (true, true),
            _ if today_down && !today_across => (false, true),
            _ if today_across && !today_down && down.edge.starts_today => (true, down.is_named || !across.starts_today),
            _ if !down.edge.starts_today => (false, true),
            _ if !across.starts_today => (true, true),
            _ => (
                down.is_named,
                down.is_named != self.top.iter().take(column).any(|cell| names::heads_paths(&cell.text)),
            ),
        }
    }

    /// Whether a top row of five-digit numbers starts with the value that the paths start with.
    fn is_path_like_dates(&self, across: Option<Edge>) -> bool {
        let first = self.first_date();
        let is_named =
            self.top[..first].iter().any(|cell| words::is_time(&cell.text) || names::heads_paths(&cell.text));
        let stands_out = self.below.len() < 2 || (self.is_constant(first, 1) && !self.is_constant(first, 0));
        across.is_some_and(|edge| !edge.is_clear && edge.last == 0.0) && !is_named && !stands_out
    }

    /// With `--dates`, whether the top row still heads the columns, and is no path.
    fn has_header(&self, across: Option<Edge>, given: &Given, rows: &mut Rows) -> bool {
        let first = self.first_date();
        let has_corner = self.top[..first].iter().enumerate().any(|(column, cell)| {
            let is_blank_over_labels =
                cell.is_empty() && self.texts_down(column, 1).iter().any(|text| !text.is_empty());
            is_blank_over_labels
                || (!cell.text.contains(|c: char| c.is_ascii_digit())
                    && (words::is_time(&cell.text) || names::heads_paths(&cell.text)))
        });
        let numbers: Vec<f64> =
            (first..rows.record.fields.len()).filter_map(|at| number(&rows.record.cell(at).text)).collect();
        if has_corner
            || self.top[first..].iter().any(|cell| cell.is_text() && could_be_date(cell))
            || across.is_some_and(|edge| edge.is_count)
            || given.are_repeated_by(&numbers)
        {
            return true;
        }
        let Some(edge) = across.filter(|edge| edge.starts_today && numbers.len() == given.years.len()) else {
            return false;
        };
        let stands_out = self.is_constant(first, 1) && !self.is_constant(first, 0);
        if !stands_out {
            let line = rows.record.line;
            rows.numbers.origin.warn(format!("line {line} rises from 0 to {} as dates do, but was read as a path, since --dates gives the dates; if it is none, remove it", edge.last));
        }
        stands_out
    }
}

pub fn number(text: &str) -> Option<f64> {
    [DecimalMark::Point, DecimalMark::Comma]
        .into_iter()
        .find_map(|mark| Number::parse(text, mark))
        .map(|number| number.as_written())
}

fn are_equal(one: &str, other: &str) -> bool {
    one == other || number(one).is_some_and(|value| Some(value) == number(other))
}
