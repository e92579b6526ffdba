//! A cube in long form: a line for each value, with its path and its date, in any order.

use std::collections::HashMap;

use super::dates;
use super::given::Given;
use super::held::{self, Held};
use super::names;
use super::rows::Rows;
use super::{Body, Cube, CubeLayout};
use crate::input::axis::{self, Owner};
use crate::input::cell::tenor::{self, Time};
use crate::input::cell::{Cell, headings, words};
use crate::input::error::{Origin, Result, quoted};
use crate::input::file::records;
use crate::input::limits::{MAX_CUBE_DATES, MAX_HELD_VALUES};
use crate::input::options::Options;

pub struct Columns {
    path: usize,
    time: usize,
    value: usize,
    time_heading: String,
    count: usize,
}

impl Columns {
    /// `None` unless the row names a column of each kind.
    pub fn find(cells: &[Cell]) -> Option<Self> {
        let is_word = |at: &usize| cells[*at].is_text() && !cells[*at].text.contains(|c: char| c.is_ascii_digit());
        let named = |test: fn(&str) -> bool| (0..cells.len()).filter(is_word).filter(move |&at| test(&cells[at].text));
        let is_step = |at: &usize| words::mentions(&cells[*at].text, "step steps timestep period index");
        let time = named(headings::is_time).min_by_key(is_step)?;
        let is_mere_id = |at: &usize| !words::mentions(&cells[*at].text, "path scenario sample sim simulation");
        let path = named(|text| names::heads_paths(text) || text == "variable")
            .filter(|&at| at != time)
            .min_by_key(is_mere_id)?;
        let count = cells.iter().rposition(|cell| !cell.is_empty())? + 1;
        // pandas heads the values of a stacked frame `0`.
        let value = match cells.iter().filter(|cell| cell.is_value()).count() {
            0 => named(|text| words::mentions(text, "value npv mtm pv exposure v numeraire"))
                .find(|at| ![time, path].contains(at))?,
            1 if cells[count - 1].text == "0" => count - 1,
            _ => return None,
        };
        Some(Self { path, time, value, time_heading: cells[time].text.clone(), count })
    }
}

/// One line, with the numbers of its labels.
struct Entry {
    time: u32,
    path: u32,
    value: f64,
}

/// Numbers each spelling in the order in which they come.
#[derive(Default)]
struct Labels {
    numbers: HashMap<Box<[u8]>, u32>,
}

impl Labels {
    fn number(&mut self, label: &[u8]) -> u32 {
        let plain = (!label.is_ascii()).then(|| records::cell(label).text);
        let (label, next) = (plain.as_ref().map_or(label, String::as_bytes), self.numbers.len() as u32);
        self.numbers.get(label).copied().unwrap_or_else(|| *self.numbers.entry(label.into()).or_insert(next))
    }

    fn texts(&self) -> Vec<String> {
        let mut texts = vec![String::new(); self.numbers.len()];
        self.numbers.iter().for_each(|(label, &number)| texts[number as usize] = records::cell(label).text);
        texts
    }
}

pub fn read(mut rows: Rows, columns: &Columns, given: Option<Given>, options: &Options) -> Result<Cube> {
    let (mut paths, mut times, mut entries) = (Labels::default(), Labels::default(), Vec::new());
    while rows.advance()? {
        let has_digit = |position: usize| rows.field(position).iter().any(u8::is_ascii_digit);
        if !has_digit(columns.time) && !has_digit(columns.value) {
            rows.skip()?;
            continue;
        }
        if rows.record.width() > columns.count {
            return Err(rows.invalid("the row has more fields than the header; look for a stray separator"));
        }
        let (time, path) = (times.number(rows.field(columns.time)), paths.number(rows.field(columns.path)));
        if time as usize == MAX_CUBE_DATES {
            return Err(rows.origin().too_large(MAX_CUBE_DATES, "dates").line(rows.record.line));
        }
        if paths.numbers.len() * times.numbers.len().max(16) > MAX_HELD_VALUES || entries.len() == MAX_HELD_VALUES {
            return Err(held::too_large(rows.origin()));
        }
        let value = rows.number(columns.value, &[columns.value]).map_err(|error| error.column("value"))?;
        entries.push(Entry { time, path, value });
    }
    let (mut origin, times, paths) = (rows.numbers.origin, times.texts(), paths.texts());
    let time_order = rising(&times, &origin)?;
    let mut path_order: Vec<usize> = (0..paths.len()).filter(|&path| !names::is_statistic(&paths[path])).collect();
    if path_order.len() < paths.len() {
        origin.note("ignored the lines that sum up the paths");
    }
    // Shorter names first, so that path 10 follows path 9 however the lines are sorted, here and in a lagged cube.
    path_order.sort_by_key(|&path| (paths[path].len(), &paths[path]));
    let values = in_order(
        entries,
        Sorted { labels: &times, order: &time_order },
        Sorted { labels: &paths, order: &path_order },
        &origin,
    )?;
    let texts: Vec<&str> = time_order.iter().map(|&time| times[time].as_str()).collect();
    let years = match given {
        Some(given) => given.take(texts.len(), &mut origin)?,
        None => {
            let read = dates::read(&texts, vec![&columns.time_heading], options, &mut origin)
                .map_err(|(_, error)| error.column(&columns.time_heading))?;
            read.doubt_today(&values[..path_order.len()], &mut origin);
            read.years
        }
    };
    Ok(Cube::new(years, CubeLayout::Long, Body::Held(Held::by_date(values, path_order.len()), origin)))
}

/// The indices of the times, from the earliest.
fn rising(times: &[String], origin: &Origin) -> Result<Vec<usize>> {
    let texts: Vec<&str> = times.iter().map(String::as_str).collect();
    let keys: Vec<f64> = if axis::is_calendar(&texts) {
        let dates = axis::calendar(&texts, Owner::Curve, origin).map_err(|(_, error)| error)?;
        dates.iter().map(|date| date.years_since(dates[0])).collect()
    } else {
        let key = |text: &&str| {
            tenor::time_in(text)
                .map(Time::number)
                .ok_or_else(|| origin.invalid(format!("{} is not a tenor or a date; correct it", quoted(text))))
        };
        texts.iter().map(key).collect::<Result<_>>()?
    };
    let mut order: Vec<usize> = (0..times.len()).collect();
    order.sort_by(|&one, &other| keys[one].total_cmp(&keys[other]));
    Ok(order)
}

/// The labels of the times or of the paths, and the indices of those that count, in their order.
#[derive(Clone, Copy)]
struct Sorted<'a> {
    labels: &'a [String],
    order: &'a [usize],
}

impl Sorted<'_> {
    const LEFT_OUT: u32 = u32::MAX;

    /// Each label's place in the order.
    fn places(self) -> Vec<u32> {
        let mut places = vec![Self::LEFT_OUT; self.labels.len()];
        (0..).zip(self.order).for_each(|(place, &label)| places[label] = place);
        places
    }

    fn label_at(self, place: usize) -> String {
        quoted(&self.labels[self.order[place]])
    }
}

/// The values with a row for each date. Each must be there once.
fn in_order(mut entries: Vec<Entry>, times: Sorted<'_>, paths: Sorted<'_>, origin: &Origin) -> Result<Vec<f64>> {
    let (time_places, path_places, width) = (times.places(), paths.places(), paths.order.len());
    for entry in &mut entries {
        (entry.time, entry.path) = (time_places[entry.time as usize], path_places[entry.path as usize]);
    }
    entries.retain(|entry| entry.path != Sorted::LEFT_OUT);
    entries.sort_unstable_by_key(|entry| (entry.time, entry.path));
    if entries.is_empty() {
        return Err(origin.invalid("there are no paths below the header; add them"));
    }
    let place = |at: usize| entries.get(at).map(|entry| entry.time as usize * width + entry.path as usize);
    if let Some(at) = (0..entries.len().max(times.order.len() * width)).find(|&at| place(at) != Some(at)) {
        let (at, fault) = if place(at).is_some_and(|found| found < at) {
            (at - 1, "is there twice; keep one netting set to a file")
        } else {
            (at, "is missing; add it")
        };
        let (path, time) = (paths.label_at(at % width), times.label_at(at / width));
        return Err(origin.invalid(format!("the value of path {path} at {time} {fault}")));
    }
    Ok(entries.into_iter().map(|entry| entry.value).collect())
}
