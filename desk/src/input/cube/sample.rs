//! A plain cube's top left corner, and what its rows and columns could be.

use super::names;
use super::rows::Rows;
use crate::input::axis;
use crate::input::cell::number::Number;
use crate::input::cell::tenor::{self, Time};
use crate::input::cell::{Cell, date, headings};
use crate::input::choices::{DecimalMark, TimeUnit};
use crate::input::error::Result;
use crate::input::file::records::{self, Record};

/// How many of a row's cells are looked at.
const SAMPLED_CELLS: usize = 48;
/// How many rows are.
const SAMPLED_ROWS: usize = 12;

/// A row or a column that could be the dates.
#[derive(Clone, Copy)]
pub struct Edge {
    /// It can only be times: tenors, calendar dates or fractions of a year. Whole numbers may also number the paths.
    pub is_clear: bool,
    /// It goes up by one, from zero or one.
    pub is_count: bool,
    /// It goes up by one from any number, as the ids of paths may.
    pub is_serial: bool,
    /// It has a zero, or is of calendar dates.
    pub starts_today: bool,
    /// The largest of its numbers, or zero for calendar dates.
    pub last: f64,
}

impl Edge {
    fn of(texts: &[&str]) -> Option<Self> {
        if texts.len() < 2 {
            return None;
        }
        if texts.iter().all(|text| date::is_date(text)) {
            // Five digits may be a spreadsheet's dates, or a path.
            let is_clear = texts.iter().all(|text| text.parse::<f64>().ok().is_none_or(|number| number > 1e7));
            return ((is_clear && texts[0] != texts[1]) || texts.is_sorted_by(|one, next| one < next))
                .then_some(Self { is_clear, is_count: false, is_serial: false, starts_today: true, last: 0.0 });
        }
        let times: Vec<Time> = texts.iter().map(|text| tenor::time_in(text)).collect::<Option<_>>()?;
        let numbers: Vec<f64> = times.iter().copied().map(Time::number).collect();
        let (rises, falls) =
            (numbers.is_sorted_by(|one, next| one < next), numbers.is_sorted_by(|one, next| one > next));
        let is_spelled = times.iter().any(|time| matches!(time, Time::Years(_)));
        let are_years = times.iter().all(|time| time.years(TimeUnit::Years).is_some());
        (rises || falls).then(|| Self {
            is_clear: is_spelled || (are_years && numbers.iter().any(|number| number.fract() != 0.0)),
            is_count: axis::is_count(&numbers),
            is_serial: numbers.windows(2).all(|pair| pair[1] == pair[0] + 1.0),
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

/// Whether the row is the first of the cube itself. A date among numbers is a title's, unless the next row has one too.
pub fn starts_table(cells: &[Cell], next: Option<&Record>) -> bool {
    let dates = |cells: &[Cell]| cells.iter().filter(|cell| date::is_spelled_date(&cell.text)).count();
    is_mostly_numbers(cells) && (dates(cells) != 1 || next.is_some_and(|next| dates(&leading_cells(next)) > 0))
}

fn is_mostly_numbers(cells: &[Cell]) -> bool {
    let mut filled = cells.iter().filter(|cell| !cell.is_empty());
    let (count, dates) = (filled.clone().count(), cells.iter().filter(|cell| could_be_date(cell)).count());
    let has_calendar_date = cells.iter().any(|cell| date::is_spelled_date(&cell.text));
    dates >= 2
        && dates * 2 >= count + usize::from(has_calendar_date)
        && !filled.next().is_some_and(|first| first.text.contains(':') && !could_be_date(first))
}

/// A column that could be the dates.
#[derive(Clone, Copy)]
pub struct Down {
    pub edge: Edge,
    pub column: usize,
    /// Whether the top row is its heading, and not its first date.
    pub has_header: bool,
    /// Its heading is a word for time.
    pub is_named: bool,
}

/// The cube's top left corner.
pub struct Sample {
    above: Vec<Cell>,
    pub top: Vec<Cell>,
    pub below: Vec<Vec<Cell>>,
}

impl Sample {
    pub fn of(rows: &mut Rows, above: Option<&Record>) -> Result<Self> {
        rows.look_ahead()?;
        let is_data = |cells: &Vec<Cell>| {
            is_mostly_numbers(cells) && !cells.iter().any(|cell| cell.is_text() && names::is_statistic(&cell.text))
        };
        let below = rows.ahead().take(2 * SAMPLED_ROWS).map(leading_cells).filter(is_data).take(SAMPLED_ROWS).collect();
        // A title is no heading.
        let above = above.map(leading_cells).filter(|cells| cells.iter().filter(|cell| !cell.is_empty()).count() > 1);
        Ok(Self { above: above.unwrap_or_default(), top: leading_cells(&rows.record), below })
    }

    pub fn first_date(&self) -> usize {
        self.top.iter().position(could_be_date).unwrap_or(0)
    }

    /// Row 0 is the top.
    fn rows_from(&self, row: usize) -> impl Iterator<Item = &Vec<Cell>> {
        [&self.top].into_iter().chain(&self.below).skip(row)
    }

    pub fn texts_down(&self, column: usize, from_row: usize) -> Vec<&str> {
        self.rows_from(from_row).map(|cells| cells.get(column).map_or("", |cell| cell.text.as_str())).collect()
    }

    pub fn column(&self, column: usize, from_row: usize) -> Option<Edge> {
        Edge::of(&self.texts_down(column, from_row))
    }

    /// Whether a column has one value throughout.
    pub fn is_constant(&self, column: usize, from_row: usize) -> bool {
        let texts = self.texts_down(column, from_row);
        texts.len() > 1 && texts.iter().all(|text| are_equal(text, texts[0]))
    }

    /// Whether a row has one value throughout, but for any statistics at its end.
    pub fn is_level(&self, row: usize, from_column: usize) -> bool {
        let heading = |column: usize| if row == 0 { self.above.get(column) } else { self.top.get(column) };
        let is_path = |&(column, cell): &(usize, &Cell)| {
            cell.is_value()
                && !heading(column).is_some_and(|cell| names::is_statistic(&cell.text) || headings::is_time(&cell.text))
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

    pub fn across(&self) -> Option<Edge> {
        Edge::of(&self.top.iter().filter(|cell| could_be_date(cell)).map(|cell| cell.text.as_str()).collect::<Vec<_>>())
    }

    /// The first column, or a later one that is headed or spelled as times, or that has years beside an index.
    pub fn down(&self) -> Option<Down> {
        let leftmost =
            (0..self.top.len()).find(|&column| self.texts_down(column, 0).iter().any(|text| !text.is_empty()))?;
        let candidate = |column: usize| {
            let whole = self.column(column, 0).map(|edge| (edge, false));
            let (edge, has_header) = whole.or_else(|| Some((self.column(column, 1)?, true)))?;
            let heading = if has_header { self.top.get(column) } else { self.above.get(column) };
            let is_named = heading.is_some_and(|cell| headings::is_time(&cell.text));
            let is_spelled = self.texts_down(column, 1).iter().all(|text| axis::is_spelled_time(text));
            let row = usize::from(has_header);
            let follows_index = column == leftmost + 1
                && self.column(leftmost, row).is_some_and(|index| index.is_count)
                && edge.is_clear
                && edge.starts_today
                && self.is_level(row, column + 1);
            (column == leftmost || is_named || is_spelled || follows_index).then_some(Down {
                edge,
                column,
                has_header,
                is_named,
            })
        };
        (leftmost..leftmost + 4)
            .filter_map(candidate)
            .max_by_key(|down| (down.edge.is_clear, !down.edge.is_count, down.is_named))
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
