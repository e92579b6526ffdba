//! A plain cube with a row for each date, as pandas writes one. It is held in memory, since each row has every path.

use super::dates;
use super::given::Given;
use super::held::{self, Held};
use super::layout::Side;
use super::names::{self, Names, Verdict};
use super::rows::{MAX_NOTED_LINES, Rows};
use super::{Body, Cube, CubeLayout};
use crate::input::axis;
use crate::input::cell::{headings, words};
use crate::input::error::{Result, listed, quoted};
use crate::input::file::records::Record;
use crate::input::limits::{MAX_CUBE_DATES, MAX_HELD_VALUES};
use crate::input::memory;
use crate::input::options::Options;

pub fn read(mut rows: Rows, side: &Side, given: Option<Given>, options: &Options) -> Result<Cube> {
    let (paths, width) = path_fields(&mut rows, side)?;
    let heading = |position: usize| side.header.as_ref().map(|header| header.cell(position).text).unwrap_or_default();
    if let Some(position) = side.dates {
        let texts: Vec<String> =
            rows.ahead().take(32).map(|record| record.cell(position).text).filter(|text| axis::is_time(text)).collect();
        rows.numbers.learn_from_dates(texts.iter().map(String::as_str));
    }
    let (mut times, mut lines, mut values) = (Vec::new(), Vec::new(), Vec::new());
    while rows.advance()? {
        let time = side.dates.map(|position| rows.cell(position).text);
        if !holds_date(&mut rows, time.as_deref(), &paths) {
            rows.skip()?;
            continue;
        }
        if lines.len() == MAX_CUBE_DATES {
            return Err(rows.origin().too_large(MAX_CUBE_DATES, "dates").line(rows.record.line));
        }
        if values.len() + paths.len() > MAX_HELD_VALUES {
            return Err(held::too_large(rows.origin()));
        }
        // This is seen at once, and not after all the rows are in memory.
        if time.is_some() && time.as_ref() == times.last() && given.is_none() {
            return Err(
                rows.invalid("this date is not after the one before; keep one row for each, of one netting set")
            );
        }
        memory::reserve(&mut values, paths.len(), rows.origin())?;
        if rows.record.width() > width {
            return Err(rows.invalid("the row is longer than the first; look for a stray separator"));
        }
        for (path, &position) in paths.iter().enumerate() {
            let value = rows.number(position, &paths);
            values.push(value.map_err(|error| {
                error.row(time.as_deref().unwrap_or_default()).column(&format!("path {}", path + 1))
            })?);
        }
        times.extend(time);
        lines.push(rows.record.line);
    }
    let mut origin = rows.numbers.origin;
    let texts: Vec<&str> = times.iter().map(String::as_str).collect();
    let years = match given {
        Some(given) => {
            given.doubt_order(&texts, &mut origin);
            given.take(lines.len(), &mut origin)?
        }
        None => {
            let caption = heading(side.dates.unwrap_or(0));
            let read = dates::read(&texts, vec![&caption], options, &mut origin);
            let read =
                read.map_err(|(at, error)| lines.get(at).into_iter().fold(error, |error, &line| error.line(line)))?;
            if read.is_reversed {
                values.reverse();
                values.chunks_mut(paths.len()).for_each(<[f64]>::reverse);
            }
            read.doubt_today(&values[..paths.len()], &mut origin);
            read.years
        }
    };
    Ok(Cube::new(years, CubeLayout::DatesDown, Body::Held(Held::by_date(values, paths.len()), origin)))
}

/// The fields that hold paths, and how many fields a row has.
fn path_fields(rows: &mut Rows, side: &Side) -> Result<(Vec<usize>, usize)> {
    let is_dated = |record: &&Record| side.dates.is_none_or(|position| axis::is_time(&record.cell(position).text));
    let first_row = rows.ahead().find(is_dated).cloned().unwrap_or_default();
    // A title is no header.
    let header = side.header.as_ref().filter(|header| header.width() >= first_row.width());
    let width = header.unwrap_or(&first_row).width();
    let (mut names, mut paths, mut ignored) = (Names::default(), Vec::new(), Vec::new());
    let heading = |position: usize| header.map(|header| header.cell(position).text).unwrap_or_default();
    for position in side.first..width {
        let name = header.map_or(&[][..], |header| header.field(position));
        if name.is_empty() && first_row.field(position).is_empty() {
            continue;
        }
        let is_label = paths.is_empty() && {
            let (heading, first) = (heading(position), first_row.cell(position));
            (headings::is_time(&heading) && !names::is_statistic(&heading))
                || (first.is_text() && !first.is_amount_with_multiple())
        };
        match (!is_label).then(|| names.judge(name)) {
            Some(Verdict::Path) => paths.push(position),
            None | Some(Verdict::Statistic) => ignored.push(position),
            Some(Verdict::Unclear(problem)) => {
                return Err(rows.origin().ambiguous(problem).column(&(position + 1).to_string()));
            }
        }
    }
    let origin = &mut rows.numbers.origin;
    if paths.is_empty() {
        let none = || origin.invalid("there are no paths; add one column for each beside the dates");
        return Err(names.only_statistics(origin).unwrap_or_else(none));
    }
    names.doubt(origin);
    if !ignored.is_empty() {
        origin.note(format!("ignored the column {}, which is no path", listed(ignored.into_iter().map(heading))));
    }
    Ok((paths, width))
}

/// Whether the row is a date's, even a damaged one, and not a blank, a footnote or a total.
fn holds_date(rows: &mut Rows, time: Option<&str>, paths: &[usize]) -> bool {
    if let Some(label) = time.filter(|label| !axis::is_time(label) && names::is_statistic(label)) {
        let note = format!("ignored line {}, {}, which is no date", rows.record.line, quoted(label));
        if rows.origin().notes.len() < MAX_NOTED_LINES {
            rows.numbers.origin.note(note);
        }
        return false;
    }
    let values = paths.iter().take(8).filter(|&&position| rows.cell(position).is_value()).count();
    time.is_some_and(axis::is_time)
        || (values > 0 && !(time.is_some_and(words::is_remark) && values < paths.len().min(8)))
}
