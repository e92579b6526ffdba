//! The tenors or dates along one side of a table.

use std::collections::HashSet;

use super::Table;
use crate::input::axis::{self, Context, Owner};
use crate::input::cell::date::{self, Date};
use crate::input::cell::{Cell, headings, tenor, words};
use crate::input::choices::TimeUnit;
use crate::input::error::{Error, Result};
use crate::input::file::grid::Row;
use crate::input::options::Options;

/// A time, with the row or column that it heads.
#[derive(Clone, Copy)]
pub struct Tenor {
    pub years: f64,
    pub date: Option<Date>,
    pub index: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Tenors,
    /// The earliest, if they are dates, is today.
    FromToday,
    Lifetimes,
}

impl Table {
    /// The column that holds the times, if they run down. Tenors are preferred to dates, which need today's.
    pub fn time_column(&self) -> Option<usize> {
        let holds = |column: usize, test: fn(&str) -> bool| {
            self.rows.iter().filter(|row| test(&row.cells[column].text)).count() * 2 > self.rows.len()
        };
        let rank = |column: usize| {
            let is_named = headings::is_time(self.heading(column)) && holds(column, axis::is_time);
            let is_constant = self.rows.len() > 1 && self.is_constant(column);
            let is_dated = holds(column, date::is_date);
            (is_named || holds(column, axis::is_spelled_time)).then_some((is_constant, is_dated, !is_named, column))
        };
        (0..self.width()).filter_map(rank).min().map(|(.., column)| column)
    }

    /// Makes the column of times the labels, in a table of one curve. Without a heading for them, they come first.
    pub fn label_with_times(&mut self) -> Result<usize> {
        let first: Vec<f64> = (0..self.rows.len()).filter_map(|row| self.figure(row, 0)).collect();
        let is_index = self.header.is_some() && axis::is_count(&first);
        let unnamed = (self.width() == 2 && self.heading(0).is_empty() && !is_index).then_some(0);
        let named = || (0..self.width()).find(|&column| headings::is_time(self.heading(column)));
        self.label_column = self.time_column().or_else(named).or(unnamed);
        self.label_column.ok_or_else(|| self.origin.invalid("no column holds tenors or dates; head one `tenor`"))
    }

    /// The times down a column, in rising order. Zero is allowed. `first_is_today` is for a file that says so itself.
    pub fn times_down(&mut self, column: usize, options: &Options, first_is_today: bool) -> Result<Vec<Tenor>> {
        let tenors =
            self.times_in_rows(column, options, if first_is_today { Kind::FromToday } else { Kind::Tenors })?;
        sorted(tenors).map_err(|(row, problem)| self.invalid_cell(row, column, problem))
    }

    /// The lifetimes down a column, one for each row.
    pub fn lifetimes(&mut self, column: usize, options: &Options) -> Result<Vec<f64>> {
        Ok(self.times_in_rows(column, options, Kind::Lifetimes)?.iter().map(|tenor| tenor.years).collect())
    }

    fn times_in_rows(&mut self, column: usize, options: &Options, kind: Kind) -> Result<Vec<Tenor>> {
        let cells: Vec<(usize, Cell)> = self.rows.iter().map(|row| row.cells[column].clone()).enumerate().collect();
        self.times(&cells, &[column], options, kind, |table, error, row| table.at_cell(error, row, column))
    }

    /// The times that head `columns`, in rising order.
    pub fn times_across(&mut self, columns: &[usize], options: &Options) -> Result<Vec<Tenor>> {
        let cells: Vec<(usize, Cell)> =
            columns.iter().map(|&column| (column, Cell::new(self.heading(column)))).collect();
        let captioned: Vec<usize> = self.label_column.iter().chain(columns).copied().collect();
        let tenors = self.times(&cells, &captioned, options, Kind::Tenors, Self::at_heading)?;
        sorted(tenors).map_err(|(column, problem)| self.invalid_heading(column, problem))
    }

    fn times(
        &mut self,
        cells: &[(usize, Cell)],
        captioned: &[usize],
        options: &Options,
        kind: Kind,
        place: impl Fn(&Self, Error, usize) -> Error,
    ) -> Result<Vec<Tenor>> {
        let texts: Vec<&str> = cells.iter().map(|(_, cell)| cell.text.as_str()).collect();
        let first = || axis::calendar(&texts, Owner::Curve, &self.origin).ok()?.into_iter().min();
        let stated = (kind == Kind::FromToday).then(first).flatten().or_else(|| self.stated_today(captioned));
        // A title such as `Months` may stand over the tenors. One with a number, such as `1 year`, is about the data.
        let titles = self.titles.iter().rev().flat_map(Row::filled).map(|cell| cell.text.as_str());
        let titles = titles.filter(|text| TimeUnit::is_in_title(text));
        let captions = captioned.iter().flat_map(|&column| self.captions(column)).chain(titles);
        let captions = captions.filter(|text| {
            !text.contains(|c: char| c.is_ascii_digit())
                || (headings::is_time(text) && text.starts_with(char::is_alphabetic))
        });
        let context = Context {
            owner: if kind == Kind::Lifetimes { Owner::Portfolio } else { Owner::Curve },
            captions: captions.collect(),
            unit: options.tenor_unit,
            today: options.as_of.or(stated),
        };
        let mut origin = self.origin.clone();
        let read = axis::read(&texts, &context, &mut origin).map_err(|(at, error)| place(self, error, cells[at].0))?;
        match (stated.filter(|_| read.dates.is_some()), options.as_of) {
            (Some(stated), None) => origin.note(format!("counted its dates from {stated}; --as-of picks another day")),
            (Some(stated), Some(today)) if stated != today => {
                origin.warn(format!("it seems to be of {stated}, but its dates are counted from --as-of, {today}"));
            }
            _ => {}
        }
        self.origin = origin;
        let date = |at: usize| read.dates.as_ref().map(|dates| dates[at]);
        Ok((0..cells.len()).map(|at| Tenor { years: read.years[at], date: date(at), index: cells[at].0 }).collect())
    }

    /// The date in a column such as `as of`, or in a title such as `As of 2031-03-03`.
    fn stated_today(&self, time_columns: &[usize]) -> Option<Date> {
        let names = "date asof asofdate valuationdate valuedate curvedate tradedate referencedate today";
        let is_stamp = |column: &usize| {
            !time_columns.contains(column)
                && words::among(&words::column_key(self.heading(*column)), names)
                && self.is_constant(*column)
        };
        let in_columns = (0..self.width()).filter(is_stamp).map(|column| self.cell(0, column).text.clone());
        let in_titles = self.titles.iter().filter_map(|row| {
            let text = row.filled().map(|cell| cell.text.to_lowercase()).collect::<Vec<_>>().join(" ");
            let (_, rest) = ["as of", "as at", "valuation date"].iter().find_map(|words| text.split_once(words))?;
            Some(rest.trim_start_matches("date").trim_matches([' ', ':', ')', '.']).to_owned())
        });
        let date = |text: String| Some(axis::calendar(&[&text], Owner::Curve, &self.origin).ok()?[0]);
        let dates: HashSet<Date> = in_columns.chain(in_titles).filter_map(date).collect();
        dates.iter().next().copied().filter(|_| dates.len() == 1)
    }

    /// Turns a table whose times run across into one whose times run down, with its row labels as headings.
    pub fn turn_times_down(&mut self) -> Result<()> {
        let is_time = |cell: &&Cell| axis::is_time(&cell.text);
        let corner_is_time = self.rows[0].filled().next().is_some_and(|cell| headings::is_time(&cell.text));
        if self.header.is_none() && corner_is_time && self.rows.len() > 1 {
            self.promote_first_row()?;
        }
        let Some(header) = self.header.as_ref().filter(|header| header.filled().filter(is_time).count() > 1) else {
            return Ok(());
        };
        let all: Vec<&Row> = [header].into_iter().chain(&self.rows).collect();
        let turned = |column: usize| {
            let cell = |row: &&Row| {
                let mut cell = row.cells[column].clone();
                cell.line = Some(row.line);
                cell
            };
            Row { line: header.line, cells: all.iter().map(cell).collect() }
        };
        let (times, others): (Vec<usize>, Vec<usize>) =
            (0..self.width()).partition(|&column| is_time(&&header.cells[column]));
        let ignored: Vec<usize> = others.iter().copied().skip(1).collect();
        let mut headings = others.first().map_or_else(
            || Row { line: header.line, cells: vec![Cell::default(); all.len()] },
            |&column| turned(column),
        );
        // The corner may say what the values are, as in `zero rate (%),1y,5y`.
        if let [corner, label] = &mut headings.cells[..]
            && !headings::is_time(&corner.text)
        {
            *label = Cell::new(&if label.is_empty()
                || words::unit_in(&corner.text).is_some() && !words::is_unit(&corner.text)
            {
                corner.text.clone()
            } else {
                format!("{} ({})", label.text, corner.text)
            });
        }
        // It holds for each side of a quote too.
        if let [corner, labels @ ..] = &mut headings.cells[..]
            && labels.len() > 1
            && labels.iter().all(|label| words::among(&label.text, "bid mid ask offer"))
        {
            labels.iter_mut().for_each(|label| *label = Cell::new(&format!("{} {}", label.text, corner.text)));
        }
        // The words beside the tenors may say it, as in `spot_1Y`.
        let stated: HashSet<String> =
            times.iter().map(|&column| tenor::quantity_in(&header.cells[column].text)).collect();
        if let Some(quantity) = stated.iter().find(|quantity| !quantity.is_empty()) {
            if stated.len() > 1 {
                return Err(self
                    .origin
                    .ambiguous("its tenors head different quantities; keep those of one")
                    .line(header.line));
            }
            let says_what = words::mentions(quantity, "zero spot yield rate df discount swap par");
            for label in &mut headings.cells[1..] {
                let (first, second) = if says_what { (quantity, &label.text) } else { (&label.text, quantity) };
                *label = Cell::new(&format!("{first} ({second})"));
            }
        }
        if !headings::is_time(&headings.cells[0].text) {
            headings.cells[0] = Cell::new("tenor");
        }
        let (rows, width) = (times.into_iter().map(turned).collect(), all.len());
        self.note_ignored(&ignored);
        (self.numeric, self.positions) = ((0..width).map(|column| column > 0).collect(), (0..width).collect());
        (self.rows, self.header, self.subtitles) = (rows, Some(headings), Vec::new());
        Ok(())
    }
}

/// Fails with the row or column of a tenor that is there twice.
fn sorted(mut tenors: Vec<Tenor>) -> std::result::Result<Vec<Tenor>, (usize, String)> {
    tenors.sort_by(|one, other| one.years.total_cmp(&other.years));
    match tenors.windows(2).find(|pair| pair[1].years - pair[0].years < 1e-9) {
        Some(pair) => Err((
            pair[1].index,
            format!("the tenor of {} years is there twice; keep one table, with each tenor once", pair[1].years),
        )),
        None => Ok(tenors),
    }
}
