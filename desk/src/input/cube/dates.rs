//! A cube's dates, from its own file or from `--dates`. They rise from today.

use crate::digits::counted;
use crate::input::axis::{self, Context, Owner, Placed};
use crate::input::cell::tenor::{self, Time};
use crate::input::error::{Origin, Result};
use crate::input::file::grid::Grid;
use crate::input::limits::MAX_CUBE_DATES;
use crate::input::options::Options;

const ADVICE: &str = "a cube starts with its dates in years, rising from 0, or else --dates gives them";

pub struct Dates {
    /// Rising.
    pub years: Vec<f64>,
    /// Whether the file has the last date first.
    pub is_reversed: bool,
    /// Whether the first of some calendar dates was taken for today.
    assumes_today: bool,
}

/// The dates of `--dates`.
pub struct Given {
    pub years: Vec<f64>,
    origin: Origin,
}

pub fn read(texts: &[&str], captions: Vec<&str>, options: &Options, origin: &mut Origin) -> Placed<Dates> {
    if texts.len() < 2 {
        return Err((0, origin.invalid(format!("there is only one date; {ADVICE}"))));
    }
    // The order is checked first, so that a path in place of the dates is refused as such, and not as too long a time.
    let bare = |text: &&str| {
        tenor::time_in(text)
            .map_or(text.parse().ok(), |time| if let Time::Bare(count) = time { Some(count) } else { None })
    };
    if let Some(mut counts) = texts.iter().map(bare).collect::<Option<Vec<f64>>>().filter(|_| !axis::is_calendar(texts))
    {
        put_in_order(&mut counts, origin)?;
    }
    let context = Context { owner: Owner::Cube, captions, unit: options.cube_time_unit, today: options.as_of };
    let axis::Axis { mut years, dates } = axis::read(texts, &context, origin)?;
    let is_reversed = put_in_order(&mut years, origin)?;
    let today = dates.and_then(|dates| dates.into_iter().min()).filter(|_| options.as_of.is_none());
    if let Some(today) = today {
        origin.note(format!("took its first date, {today}, for today"));
    }
    Ok(Dates { years, is_reversed, assumes_today: today.is_some() })
}

/// Returns whether they had to be reversed. Any other order is more likely a path in a file that lacks its dates.
fn put_in_order(times: &mut [f64], origin: &Origin) -> Placed<bool> {
    let is_reversed = times.is_sorted_by(|one, next| one > next);
    if is_reversed {
        times.reverse();
    }
    let (at, problem) = match times.windows(2).position(|pair| pair[0] >= pair[1]) {
        Some(at) => (at + 1, "this date is not after the one before"),
        None if times[0] != 0.0 => (0, "time zero is missing, with today's value"),
        None => return Ok(is_reversed),
    };
    Err((if is_reversed { times.len() - 1 - at } else { at }, origin.invalid(format!("{problem}; {ADVICE}"))))
}

impl Dates {
    /// Today's value is the same on every path, so a first date on which it is not may be later than today.
    pub fn doubt_today(&self, first_values: &[f64], origin: &mut Origin) {
        if self.assumes_today && first_values.windows(2).any(|pair| pair[0] != pair[1]) {
            origin.warn(
                "its first date was taken for today, but the paths differ on it; pass --as-of DATE to say which day is \
                 today",
            );
        }
    }
}

/// Reads one row or one column of dates, with or without a heading or an index.
pub fn given(options: &Options) -> Result<Option<Given>> {
    let Some(source) = &options.dates else {
        return Ok(None);
    };
    let (grid, mut origin) = Grid::read(source, &Options { sheet: None, ..options.clone() }, &[])?;
    let lines: Vec<Vec<&str>> =
        grid.rows.iter().map(|row| row.filled().map(|cell| cell.text.as_str()).collect()).collect();
    let texts: Vec<&str> = match lines.as_slice() {
        [row] => row.clone(),
        _ if lines.iter().all(|line| line.len() == 1) => lines.concat(),
        // pandas writes a series with its index, and heads it `0` if it has no name.
        [header, rest @ ..]
            if (0..).zip(rest).all(|(index, line): (usize, _)| line.len() == 2 && line[0] == index.to_string()) =>
        {
            header
                .last()
                .filter(|name| !axis::is_time(name))
                .into_iter()
                .chain(rest.iter().map(|line| &line[1]))
                .copied()
                .collect()
        }
        _ => return Err(origin.invalid("expected one row or one column of dates, such as 0,3m,6m,1y")),
    };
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
    let read = read(texts, captions, options, &mut origin)
        .map_err(|(at, error)| error.column(texts.get(at).unwrap_or(&"1")))?;
    if read.is_reversed {
        return Err(origin.invalid("the dates must rise from today"));
    }
    Ok(Some(Given { years: read.years, origin }))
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

/// Whether the numbers are these times, on any usual day count, in a unit of which `a_year` make a year.
pub fn repeats(years: &[f64], numbers: &[f64], a_year: f64) -> bool {
    const DAY_COUNTS: f64 = 0.03;
    const TWO_DAYS: f64 = 2.0 / 365.0;
    let is_near =
        |(years, number): (&f64, &f64)| (number / a_year - years).abs() <= DAY_COUNTS * years + TWO_DAYS.min(*years);
    years.len() == numbers.len()
        && numbers.is_sorted_by(|one, next| one < next)
        && years.iter().zip(numbers).all(is_near)
}
