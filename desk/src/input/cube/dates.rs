//! A cube's dates, which rise from today.

use crate::input::axis::{self, Context, Owner, Placed};
use crate::input::cell::tenor::{self, Time};
use crate::input::error::Origin;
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
