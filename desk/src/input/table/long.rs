//! Tables in long form, with a line for each value, and their turning into wide ones.

use std::collections::{HashMap, HashSet};

use super::Table;
use crate::input::axis;
use crate::input::cell::{Cell, Kind, headings, words};
use crate::input::error::{Result, listed, quoted};
use crate::input::file::grid::Row;
use crate::input::limits::{MAX_RATINGS, MAX_TABLE_CELLS};
use crate::input::ratings::label;
use crate::input::ratings::order::is_agency_rating;

const FROM: &str = "from start starting initial begin beginning bop origin source old previous prior before";
const TO: &str = "to end ending final eop target destination new next after";

/// The columns of a table in long form.
struct Keys {
    row: usize,
    column: usize,
    value: usize,
}

impl Table {
    /// Turns `from,to,value` into a square table, in which a move that is not listed is zero. Returns whether
    /// it was in that form.
    pub fn widen_transitions(&mut self) -> Result<bool> {
        let Some((row, column)) = self.transition_keys() else {
            return Ok(false);
        };
        // pandas heads the values of a stacked frame `0`, so its header looks like a row.
        let is_alone = |key: usize| {
            let mut others = self.rows[1..].iter().flat_map(|other| [&other.cells[row], &other.cells[column]]);
            others.all(|cell| cell.text != self.cell(0, key).text)
        };
        if self.header.is_none() && is_alone(row) && is_alone(column) {
            self.promote_first_row()?;
        }
        let wanted = ["probability prob p rate value percent pct share", "count counts n number freq frequency"];
        let keys = Keys { row, column, value: self.value_column([row, column], &wanted)? };
        // The lines may be in any order, so numbered grades go by their numbers.
        let [from, to] = [row, column].map(|key| {
            let mut labels = self.distinct(key);
            labels.sort_by_key(|cell| label::as_number(&cell.text).unwrap_or(usize::MAX));
            labels
        });
        let known: HashSet<String> = to.iter().map(|cell| label::key(&cell.text)).collect();
        let unentered = from.iter().filter(|cell| !known.contains(&label::key(&cell.text))).cloned();
        let columns: Vec<Cell> = to.iter().cloned().chain(unentered).collect();
        if !(0..self.rows.len()).any(|at| label::same_label(&self.cell(at, row).text, &self.cell(at, column).text)) {
            return Err(self.origin.invalid("no line has the same rating twice; add those that stay in their rating"));
        }
        let unlisted = (from.len() * columns.len()).saturating_sub(self.rows.len());
        self.widen(&keys, from, columns, &Cell::typed("0"), None)?;
        let zeros = if unlisted > 0 { ", and took the moves that it leaves out for zero" } else { "" };
        self.origin.note(format!("read it in long form, with a line for each move{zeros}"));
        Ok(true)
    }

    /// Turns `rating,tenor,value` into a row for each rating, and returns whether it was in that form.
    pub fn widen_curves(&mut self) -> Result<bool> {
        let Some(column) = self.time_column().filter(|_| !self.has_times_across()) else {
            return Ok(false);
        };
        let tenors = self.distinct(column);
        let could_label = |&other: &usize| {
            let repeats = !self.numeric[other] && tenors.len() < self.rows.len() && self.distinct(other).len() > 1;
            other != column && (words::is_rating(self.heading(other)) || self.holds_agency_ratings(other) || repeats)
        };
        let rank = |&other: &usize| (!self.holds_agency_ratings(other), !words::is_rating(self.heading(other)));
        let is_wide = || (0..self.width()).any(|other| self.numeric[other] && is_agency_rating(self.heading(other)));
        let rated = |other: &usize| !self.numeric[*other] || words::split(self.heading(*other)).len() == 1;
        let Some(row) = (0..self.width()).filter(could_label).filter(rated).min_by_key(rank).filter(|_| !is_wide())
        else {
            return Ok(false);
        };
        let wanted = ["mid", "spread spreads pd probability survival value quote"];
        let row = self.among_rival_ratings(row)?;
        let keys = Keys { row, column, value: self.value_column([row, column], &wanted)? };
        let time_heading = Cell::new(self.heading(column));
        self.widen(&keys, self.distinct(row), tenors, &Cell::default(), Some(time_heading))?;
        self.origin.note("read it in long form, with a line for each rating and tenor");
        Ok(true)
    }

    /// Whether tenors or dates head the columns of numbers. A lone number there may be pandas' name for a series.
    fn has_times_across(&self) -> bool {
        (0..self.width())
            .any(|column| self.numeric[column] && axis::is_time(self.heading(column)) && self.heading(column) != "0")
    }

    /// The columns of the ratings moved from and to: by their headings, or else the two that share their labels.
    fn transition_keys(&self) -> Option<(usize, usize)> {
        let keys =
            |column: usize| self.distinct(column).iter().map(|cell| label::key(&cell.text)).collect::<HashSet<_>>();
        let repeats = |column: usize| keys(column).len() < self.rows.len();
        let share_labels = |(one, other): &(usize, usize)| {
            let (from, to) = (keys(*one), keys(*other));
            repeats(*one) && !from.is_empty() && to.len() > 1 && from.intersection(&to).count() * 2 >= from.len()
        };
        let named = |own: &'static str, other: &'static str| {
            (0..self.width().min(32)).filter(move |&column| {
                let heading = self.heading(column);
                let glued = own.split(' ').any(|word| words::column_key(heading) == format!("{word}rating"));
                (words::mentions(heading, own) || glued)
                    && !words::mentions(heading, other)
                    && !headings::is_time(heading)
            })
        };
        let by_name = named(FROM, TO).flat_map(|from| named(TO, FROM).map(move |to| (from, to))).find(share_labels);
        let texts: Vec<usize> = (0..self.width()).filter(|&column| !self.numeric[column]).take(8).collect();
        // Numbered grades look like values, but a square table is never so much longer than it is wide.
        let is_grade = |column: usize| {
            self.rows
                .iter()
                .map(|row| &row.cells[column])
                .all(|cell| !cell.is_value() || label::as_number(&cell.text).is_some())
        };
        let is_long = |column: usize| {
            (3..=4).contains(&self.width())
                && self.rows.len() > self.width() + 1
                && 2 * keys(column).len() <= self.rows.len()
        };
        let numbered = (1..self.width().min(3))
            .map(|to| (to - 1, to))
            .filter(|&(from, to)| is_long(from) && is_grade(from) && is_grade(to));
        by_name.or_else(|| texts.windows(2).map(|pair| (pair[0], pair[1])).chain(numbered).find(share_labels))
    }

    /// The one column of values. Among several, the first list of words that picks out one heading decides.
    fn value_column(&self, keys: [usize; 2], wanted: &[&str]) -> Result<usize> {
        let mut columns: Vec<usize> =
            (0..self.width()).filter(|column| self.numeric[*column] && !keys.contains(column)).collect();
        for is_other in [Self::is_row_index, |table: &Self, column| table.distinct(column).len() == 1] {
            if columns.iter().any(|&column| !is_other(self, column)) {
                columns.retain(|&column| !is_other(self, column));
            }
        }
        let lone = |columns: Vec<usize>| if let [column] = *columns { Some(column) } else { None };
        let named = |list: &&str| {
            lone(columns.iter().copied().filter(|&column| words::mentions(self.heading(column), list)).collect())
        };
        lone(columns.clone()).or_else(|| wanted.iter().find_map(named)).ok_or_else(|| {
            let names = listed(columns.iter().map(|&column| self.heading(column)));
            self.origin.ambiguous(match columns.len() {
                0 => "it is in long form, and has no column of values; add one".to_owned(),
                _ => format!("it is in long form, and its values may be any of {names}; keep one of those columns"),
            })
        })
    }

    fn widen(
        &mut self,
        keys: &Keys,
        rows: Vec<Cell>,
        columns: Vec<Cell>,
        missing: &Cell,
        corner: Option<Cell>,
    ) -> Result<()> {
        if rows.len() > MAX_RATINGS || rows.len() * columns.len() > MAX_TABLE_CELLS {
            return Err(self.origin.too_large(MAX_RATINGS, "ratings"));
        }
        let index = |labels: &[Cell]| -> HashMap<String, usize> {
            labels.iter().map(|cell| label::key(&cell.text)).zip(0..).collect()
        };
        let (row_of, column_of) = (index(&rows), index(&columns));
        let as_label = |mut cell: Cell| {
            cell.kind = Kind::Text;
            cell
        };
        let blank_row = |first: Cell, fill: &Cell| Row {
            line: first.line.unwrap_or(self.rows[0].line),
            cells: [first].into_iter().chain(std::iter::repeat_n(fill.clone(), columns.len())).collect(),
        };
        let mut wide: Vec<Row> = rows.into_iter().map(|label| blank_row(as_label(label), missing)).collect();
        for long in &self.rows {
            let [row, column] = [keys.row, keys.column].map(|key| &long.cells[key].text);
            let (Some(&down), Some(&across)) = (row_of.get(&label::key(row)), column_of.get(&label::key(column)))
            else {
                return Err(self.origin.invalid("a label is missing; write it on every line").line(long.line));
            };
            let cell = &mut wide[down].cells[1 + across];
            if let Some(earlier) = cell.line {
                let (row, column) = (quoted(row), quoted(column));
                let problem = format!("{row} with {column} is on line {earlier} too; keep the lines of one table only");
                return Err(self.origin.invalid(problem).line(long.line));
            }
            *cell = long.cells[keys.value].clone();
            cell.line = Some(long.line);
        }
        let is_unread =
            |column: &usize| ![keys.row, keys.column, keys.value].contains(column) && !self.heading(*column).is_empty();
        let unread: Vec<usize> = (0..self.width()).filter(is_unread).collect();
        // The heading of the values may state their unit.
        let captions: Vec<Row> =
            self.captions(keys.value).map(|text| blank_row(Cell::new(text), &Cell::default())).collect();
        let cells: Vec<Cell> =
            [corner.unwrap_or_default()].into_iter().chain(columns.into_iter().map(as_label)).collect();
        self.note_ignored(&unread);
        self.numeric = (0..cells.len()).map(|column| column > 0).collect();
        self.positions = (0..cells.len()).collect();
        self.header = Some(Row { line: self.header.as_ref().unwrap_or(&self.rows[0]).line, cells });
        (self.rows, self.subtitles, self.label_column) = (wide, captions, Some(0));
        Ok(())
    }

    /// The column's labels, each once and with the line on which it first stands.
    fn distinct(&self, column: usize) -> Vec<Cell> {
        let (mut spellings, mut keys) = (HashSet::new(), HashSet::new());
        let mut is_new = |text| spellings.insert(text) && keys.insert(label::key(text));
        let firsts = self.rows.iter().filter(|row| !row.cells[column].is_empty() && is_new(&row.cells[column].text));
        firsts
            .map(|row| {
                let mut cell = row.cells[column].clone();
                cell.line = Some(row.line);
                cell
            })
            .collect()
    }
}
