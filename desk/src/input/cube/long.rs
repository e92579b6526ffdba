//! A cube in long form: a line for each value, with its path and its date, in any order.

use std::collections::HashMap;

use super::dates;
use super::given::Given;
use super::held::{self, Held};
use super::names::{self, Names, Verdict};
use super::rows::Rows;
use super::{Body, Cube, CubeLayout};
use crate::input::axis::{self, Owner};
use crate::input::cell::tenor::{self, Time};
use crate::input::cell::{Cell, headings, words};
use crate::input::error::{Origin, Result, listed, quoted};
use crate::input::evidence::{self, Claim};
use crate::input::file::records;
use crate::input::limits::{MAX_CUBE_DATES, MAX_HELD_VALUES};
use crate::input::memory;
use crate::input::options::Options;

/// The headings of the values, from the likeliest. An exposure may be floored at zero, or net of collateral.
const VALUES: [&str; 3] = ["value npv mtm pv v", "exposure", "numeraire"];

pub struct Columns {
    path: usize,
    time: usize,
    value: usize,
    headings: Vec<String>,
}

impl Columns {
    /// `None` unless the row names a column of each kind.
    pub fn find(cells: &[Cell], origin: &mut Origin) -> Result<Option<Self>> {
        let count = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        let headings: Vec<String> = cells[..count].iter().map(|cell| cell.text.clone()).collect();
        let words =
            || (0..count).filter(|&at| cells[at].is_text() && !headings[at].contains(|c: char| c.is_ascii_digit()));
        let is_step = |at: &usize| words::mentions(&headings[*at], "step steps timestep period index");
        let time = words().filter(|&at| headings::is_time(&headings[at])).min_by_key(is_step);
        let path = words()
            .filter(|&at| Some(at) != time && (names::heads_paths(&headings[at]) || headings[at] == "variable"))
            .min_by_key(|&at| !words::mentions(&headings[at], "path scenario sample sim simulation"));
        let (Some(time), Some(path)) = (time, path) else {
            return Ok(None);
        };
        let claim = |column: usize| {
            let heading = headings[column].as_str();
            let kind = VALUES.iter().position(|list| words::mentions(heading, list))?;
            let is_qualified = !words::among(&words::column_key(heading), VALUES[kind]);
            let is_other = [time, path].contains(&column) || words::mentions(heading, "date");
            (!is_other).then_some(Claim { column, heading, rank: 2 * kind + usize::from(is_qualified) })
        };
        let value = match cells.iter().filter(|cell| cell.is_value()).count() {
            0 => evidence::best_column(words().filter_map(claim).collect(), "values", origin)?,
            // pandas heads the values of a stacked frame `0`.
            1 if headings[count - 1] == "0" => Some(count - 1),
            _ => None,
        };
        Ok(value.map(|value| Self { path, time, value, headings }))
    }

    fn unread(&self) -> impl Iterator<Item = &String> {
        let is_read = |at: usize| [self.path, self.time, self.value].contains(&at);
        self.headings
            .iter()
            .enumerate()
            .filter(move |&(at, text)| !is_read(at) && !text.is_empty())
            .map(|(_, text)| text)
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
    bytes: usize,
}

impl Labels {
    fn number(&mut self, label: &[u8], origin: &Origin) -> Result<u32> {
        let plain = (!label.is_ascii()).then(|| records::cell(label).text);
        let (label, next) = (plain.as_ref().map_or(label, String::as_bytes), self.numbers.len() as u32);
        if let Some(&number) = self.numbers.get(label) {
            return Ok(number);
        }
        // Each label is held as a key, and later as a text, with its places in their order.
        let before = self.bytes.max(1).ilog2();
        self.bytes += 2 * label.len() + 160;
        if self.bytes.ilog2() > before.max(20) {
            memory::require(2 * self.bytes, origin)?;
        }
        self.numbers.insert(label.into(), next);
        Ok(next)
    }

    fn texts(&self) -> Vec<String> {
        let mut texts = vec![String::new(); self.numbers.len()];
        self.numbers.iter().for_each(|(label, &number)| texts[number as usize] = records::cell(label).text);
        texts
    }
}

pub fn read(mut rows: Rows, columns: &Columns, given: Option<Given>, options: &Options) -> Result<Cube> {
    let (mut paths, mut times, mut entries) = (Labels::default(), Labels::default(), Vec::new());
    let (headings, time_heading) = (&columns.headings, &columns.headings[columns.time]);
    let owned: Vec<usize> =
        (0..headings.len()).filter(|&at| names::heads_owners(&headings[at]) && at != columns.value).collect();
    let mut owners = Names::under(&owned.iter().map(|&at| headings[at].as_str()).collect::<Vec<_>>());
    let (mut names, mut has_statistics) = (Names::under(&["variable"]).remove(0), false);
    // More lines than paths times dates must repeat one, which is reported below.
    while entries.len() <= paths.numbers.len() * times.numbers.len() && rows.advance()? {
        let has_digit = |position: usize| rows.field(position).iter().any(u8::is_ascii_digit);
        if !has_digit(columns.time) && !has_digit(columns.value) {
            rows.skip()?;
            continue;
        }
        if rows.record.width() > headings.len() {
            return Err(rows.invalid("the row has more fields than the header; look for a stray separator"));
        }
        for (&at, owners) in owned.iter().zip(&mut owners) {
            if let Verdict::Unclear(problem) = owners.judge(rows.field(at)) {
                return Err(rows.origin().ambiguous(problem).line(rows.record.line).column(&headings[at]));
            }
        }
        let time = times.number(rows.field(columns.time), rows.origin())?;
        let name = rows.field(columns.path);
        // Names of any form may stand together here, since the lines are in no order.
        if !paths.numbers.contains_key(name)
            && matches!(names.judge(name), Verdict::Statistic)
            && names::is_statistic(&records::cell(name).text)
        {
            has_statistics = true;
            rows.skip()?;
            continue;
        }
        let path = paths.number(name, rows.origin())?;
        if time as usize == MAX_CUBE_DATES {
            return Err(rows.origin().too_large(MAX_CUBE_DATES, "dates").line(rows.record.line));
        }
        if paths.numbers.len() * times.numbers.len().max(16) > MAX_HELD_VALUES {
            return Err(held::too_large(rows.origin()));
        }
        let value = rows.number(columns.value, &[columns.value]).map_err(|error| error.column("value"))?;
        memory::reserve(&mut entries, 1, rows.origin())?;
        entries.push(Entry { time, path, value });
    }
    let (mut origin, times, paths) = (rows.numbers.origin, times.texts(), paths.texts());
    let time_order = rising(&times, &origin)?;
    names.only_statistics(&origin).map_or(Ok(()), Err)?;
    names.doubt(&mut origin);
    if has_statistics {
        origin.note("ignored the lines that sum up the paths");
    }
    if columns.unread().next().is_some() {
        origin.note(format!("ignored the column {}", listed(columns.unread())));
    }
    let mut path_order: Vec<usize> = (0..paths.len()).collect();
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
            let read = dates::read(&texts, vec![time_heading], options, &mut origin)
                .map_err(|(_, error)| error.column(time_heading))?;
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

/// The labels of the times or of the paths, and their indices in order.
#[derive(Clone, Copy)]
struct Sorted<'a> {
    labels: &'a [String],
    order: &'a [usize],
}

impl Sorted<'_> {
    /// Each label's place in the order.
    fn places(self) -> Vec<u32> {
        let mut places = vec![0; self.labels.len()];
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
    entries.sort_unstable_by_key(|entry| (entry.time, entry.path));
    if entries.is_empty() {
        return Err(origin.invalid("there are no paths below the header; add them"));
    }
    let place = |at: usize| entries.get(at).map(|entry| entry.time as usize * width + entry.path as usize);
    let repeated = (1..entries.len()).find(|&at| place(at) == place(at - 1)).and_then(place);
    let missing = || (0..times.order.len() * width).find(|&at| place(at) != Some(at));
    if let Some(at) = repeated.or_else(missing) {
        let fault =
            if repeated.is_some() { "is there twice; keep one netting set to a file" } else { "is missing; add it" };
        let (path, time) = (paths.label_at(at % width), times.label_at(at / width));
        return Err(origin.invalid(format!("the value of path {path} at {time} {fault}")));
    }
    let mut values = Vec::new();
    memory::reserve(&mut values, entries.len(), origin)?;
    values.extend(entries.iter().map(|entry| entry.value));
    Ok(values)
}
