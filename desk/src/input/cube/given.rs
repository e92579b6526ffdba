//! The dates of `--dates`, which take the place of any that a cube has.

use super::dates::{self, repeats};
use crate::digits::counted;
use crate::input::axis::{self, Owner};
use crate::input::cell::date;
use crate::input::cell::tenor::{self, Time};
use crate::input::error::{Origin, Result, quoted};
use crate::input::file::grid::{Grid, Row};
use crate::input::limits::MAX_CUBE_DATES;
use crate::input::options::Options;

pub struct Given {
    pub years: Vec<f64>,
    origin: Origin,
}

/// Reads one row or one column of dates, with or without a heading or an index.
pub fn read(options: &Options) -> Result<Option<Given>> {
    let Some(source) = &options.dates else {
        return Ok(None);
    };
    let (grid, origin) = Grid::read(source, &Options { sheet: None, ..options.clone() }, &[])?;
    let lines: Vec<Vec<String>> = grid.rows.iter().map(cells_of).collect();
    let texts = in_one_list(without_surroundings(&lines));
    let texts = texts.ok_or_else(|| origin.invalid("expected one row or one column of dates, such as 0,3m,6m,1y"))?;
    let (captions, texts) = texts.split_at(usize::from(texts.len() > 2 && !axis::is_time(texts[0])));
    if texts.len() > MAX_CUBE_DATES {
        return Err(origin.too_large(MAX_CUBE_DATES, "dates"));
    }
    // Whoever gives 0,1,2 as the dates does not mean steps.
    let is_count = texts
        .iter()
        .map(|text| text.parse().ok())
        .collect::<Option<Vec<f64>>>()
        .is_some_and(|numbers| numbers.len() <= 100 && axis::is_count(&numbers));
    let captions = [captions, if is_count && options.cube_time_unit.is_none() { &["years"] } else { &[] }].concat();
    rising(texts, captions, options, origin).map(Some)
}

/// The dates that an archive has beside an array, after their heading.
pub fn beside_array(texts: &[String], options: &Options, cube: &Origin) -> Result<Given> {
    let texts: Vec<&str> = texts.iter().map(String::as_str).collect();
    let mut origin = Origin::new(&cube.file);
    origin.note(format!("took its dates from the array {}", quoted(texts[0])));
    rising(&texts[1..], vec![texts[0]], options, origin)
}

fn rising(texts: &[&str], captions: Vec<&str>, options: &Options, mut origin: Origin) -> Result<Given> {
    let read = dates::read(texts, captions, options, &mut origin)
        .map_err(|(at, error)| error.column(texts.get(at).unwrap_or(&"1")))?;
    if read.is_reversed {
        return Err(origin.invalid("the dates must rise from today"));
    }
    Ok(Given { years: read.years, origin })
}

/// A column of dates such as `20 Mar 2031` has been cut at its spaces, for want of another separator.
fn cells_of(row: &Row) -> Vec<String> {
    let cells: Vec<String> = row.filled().map(|cell| cell.text.clone()).collect();
    let whole = cells.join(" ");
    if date::is_spelled_date(&whole) { vec![whole] } else { cells }
}

/// Leaves out the titles above the heading, and any footnotes without a number.
fn without_surroundings(lines: &[Vec<String>]) -> &[Vec<String>] {
    let has_digit = |line: &Vec<String>| line.iter().any(|text| text.contains(|c: char| c.is_ascii_digit()));
    let lines = &lines[..lines.iter().rposition(has_digit).map_or(0, |last| last + 1)];
    let first_times = lines.iter().position(|line| line.iter().all(|text| axis::is_time(text)));
    // A row of dates may start with its heading.
    let first_with_time = || lines.iter().position(|line| line.iter().any(|text| axis::is_time(text)));
    &lines[first_times.map(|first| first.saturating_sub(1)).or_else(first_with_time).unwrap_or(0)..]
}

/// The dates, after their heading if they have one.
fn in_one_list(lines: &[Vec<String>]) -> Option<Vec<&str>> {
    let is_indexed = |(index, line): (usize, &Vec<String>)| line.len() == 2 && line[0] == index.to_string();
    let texts: Vec<&String> = match lines {
        [row] => row.iter().collect(),
        [title, row] if title.len() == 1 && row.len() > 1 => title.iter().chain(row).collect(),
        _ if lines.iter().all(|line| line.len() == 1) => lines.iter().flatten().collect(),
        // pandas writes a series with its index, and heads it `0` if it has no name.
        [header, rest @ ..] if rest.iter().enumerate().all(is_indexed) => header
            .last()
            .filter(|name| !axis::is_time(name))
            .into_iter()
            .chain(rest.iter().map(|line| &line[1]))
            .collect(),
        _ => return None,
    };
    Some(texts.into_iter().map(String::as_str).collect())
}

impl Given {
    /// Whether these numbers are the same dates, in years or in another unit of time.
    pub fn are_repeated_by(&self, numbers: &[f64]) -> bool {
        [1.0, 12.0, 52.0, 365.0].into_iter().any(|a_year| repeats(&self.years, numbers, a_year))
    }

    /// Whether they are the same dates in years.
    pub fn are_written_as(&self, numbers: &[f64]) -> bool {
        repeats(&self.years, numbers, 1.0)
    }

    /// These dates go to the values in the file's order, which is wrong if the file's `own` run the other way.
    pub fn doubt_order(&self, own: &[&str], cube: &mut Origin) {
        let fall = if axis::is_calendar(own) {
            axis::calendar(own, Owner::Curve, cube).is_ok_and(|dates| dates.is_sorted_by(|one, next| one > next))
        } else {
            let times: Option<Vec<f64>> = own.iter().map(|text| tenor::time_in(text).map(Time::number)).collect();
            times.is_some_and(|times| times.is_sorted_by(|one, next| one > next))
        };
        if fall && own.len() > 1 {
            cube.warn(
                "its own dates fall, but --dates takes its first values for today's; leave that out, or sort the file",
            );
        }
    }

    /// The dates, for a cube that has `count` values to a path.
    pub fn take(self, count: usize, cube: &mut Origin) -> Result<Vec<f64>> {
        if count != self.years.len() {
            let (values, dates) = (counted(count as u64, "value"), counted(self.years.len() as u64, "date"));
            return Err(cube.invalid(format!(
                "it has {values} to a path, and --dates gives {dates}; give one for each, from today"
            )));
        }
        cube.notes.extend(self.origin.notes);
        Ok(self.years)
    }
}
