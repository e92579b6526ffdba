//! The times along one side of a table or a cube, which may be tenors, bare numbers or calendar dates.
//!
//! Every reader turns its times into years here, so that none takes days or step numbers for years in silence.

use super::cell::date::{self, Date, Order};
use super::cell::tenor::{self, Time};
use super::cell::words;
use super::choices::TimeUnit;
use super::error::{Error, Origin, listed, quoted};
use super::limits::MAX_YEARS;

/// Whole numbers past this are not believed to be years.
const MOST_BARE_YEARS: f64 = 100.0;
/// Insurers' discount curves go this far.
const LONGEST_CURVE: f64 = 150.0;
/// Few curves and cubes go further.
const USUAL_YEARS: f64 = 50.0;

/// An error, with the index of the time that it is about.
pub type Placed<T> = Result<T, (usize, Error)>;

/// Whose times they are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    /// Its tenors may come in any order, and 1, 2, 3 are years.
    Curve,
    /// Its dates rise from today, and 0, 1, 2 may well be steps.
    Cube,
    /// Its lifetimes follow no grid, and a very long one means for ever.
    Portfolio,
}

/// What is known about the times besides their text.
pub struct Context<'a> {
    pub owner: Owner,
    /// The headings and titles that may say what bare numbers count, the nearest first.
    pub captions: Vec<&'a str>,
    /// What the user says that they count.
    pub unit: Option<TimeUnit>,
    pub today: Option<Date>,
}

pub struct Axis {
    /// In the order of the texts.
    pub years: Vec<f64>,
    /// The calendar dates, if that is what the texts are.
    pub dates: Option<Vec<Date>>,
}

pub fn is_time(text: &str) -> bool {
    tenor::time_in(text).is_some() || date::is_date(text)
}

/// Whether it is a time whatever stands around it, as `3m` and `2031-03-20` are and `3` is not.
pub fn is_spelled_time(text: &str) -> bool {
    matches!(tenor::time_in(text), Some(Time::Years(_))) || date::is_spelled_date(text)
}

pub fn is_calendar(texts: &[&str]) -> bool {
    texts.iter().any(|text| date::is_spelled_date(text)) || texts.iter().all(|text| date::is_date(text))
}

/// Whether the numbers go up by one, from zero or one.
pub fn is_count(numbers: &[f64]) -> bool {
    matches!(numbers.first(), Some(0.0 | 1.0)) && numbers.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
}

pub fn read(texts: &[&str], context: &Context<'_>, origin: &mut Origin) -> Placed<Axis> {
    if texts.is_empty() || !is_calendar(texts) {
        return Ok(Axis { years: from_tenors(texts, context, origin)?, dates: None });
    }
    let dates = calendar(texts, context.owner, origin)?;
    if origin.counts_from_1904 && !date::is_spelled_date(texts[0]) && texts[0].len() < 8 {
        origin.note(format!("read {} as {}, since the workbook counts days from 1904", quoted(texts[0]), dates[0]));
    }
    let first = dates.iter().min().copied().filter(|_| context.owner == Owner::Cube);
    let Some(today) = context.today.or(first) else {
        let problem = format!("{} is a date, and nothing says which day is today; pass --as-of DATE", quoted(texts[0]));
        return Err((0, origin.ambiguous(problem)));
    };
    let years: Vec<f64> = dates.iter().map(|date| date.years_since(today)).collect();
    if let Some(at) = years.iter().position(|years| !(0.0..=MAX_YEARS).contains(years)) {
        let side = if years[at] < 0.0 { "before" } else { "over 1,000 years after" };
        return Err((at, origin.invalid(format!("{} is {side} today, {today}; check it and --as-of", dates[at]))));
    }
    Ok(Axis { years, dates: Some(dates) })
}

/// The dates in the one order of day and month that fits them all.
pub fn calendar(texts: &[&str], owner: Owner, origin: &Origin) -> Placed<Vec<Date>> {
    let reading = |order: Order| -> Result<Vec<Date>, usize> {
        texts.iter().enumerate().map(|(index, text)| Date::parse_in(text, order, origin).ok_or(index)).collect()
    };
    let fits = |dates: &[Date]| owner == Owner::Cube && dates.is_sorted();
    match (reading(Order::DayFirst), reading(Order::MonthFirst)) {
        (Ok(one), Ok(other)) => match (one.iter().zip(&other).position(|(a, b)| a != b), fits(&one), fits(&other)) {
            (None, ..) | (_, true, false) => Ok(one),
            (_, false, true) => Ok(other),
            (Some(at), ..) => {
                let text = quoted(texts[at]);
                let problem =
                    format!("dates such as {text} may have the day or the month first; write them as yyyy-mm-dd");
                Err((at, origin.ambiguous(problem)))
            }
        },
        (Ok(dates), _) | (_, Ok(dates)) => Ok(dates),
        (Err(one), Err(other)) => {
            let at = one.max(other);
            Err((
                at,
                origin.invalid(format!("{} is not a date like the others; write it as yyyy-mm-dd", quoted(texts[at]))),
            ))
        }
    }
}

fn from_tenors(texts: &[&str], context: &Context<'_>, origin: &mut Origin) -> Placed<Vec<f64>> {
    let no_tenor = |at: usize, origin: &Origin| {
        let problem =
            format!("{} is not a tenor of 0 to {MAX_YEARS} years; write one such as 3m, 1y or 0.25", quoted(texts[at]));
        (at, origin.invalid(problem))
    };
    let times = (0..texts.len()).map(|at| tenor::time_in(texts[at]).ok_or_else(|| no_tenor(at, origin)));
    let times = times.collect::<Placed<Vec<Time>>>()?;
    let unit = bare_unit(&times, texts, context, origin)?;
    if unit == TimeUnit::Years && context.owner == Owner::Curve {
        doubt_lost_unit(&times, texts, origin);
    }
    (0..texts.len()).map(|at| times[at].years(unit).ok_or_else(|| no_tenor(at, origin))).collect()
}

/// In `6,12m,60m` the bare number is in order only as months, so it has likely lost its unit.
fn doubt_lost_unit(times: &[Time], texts: &[&str], origin: &mut Origin) {
    let rise_in = |unit| times.is_sorted_by(|one, next| one.years(unit) < next.years(unit));
    let bare = times.iter().position(|time| matches!(time, Time::Bare(count) if *count > 0.0));
    if let Some(at) = bare.filter(|_| times.len() > 2 && rise_in(TimeUnit::Months) && !rise_in(TimeUnit::Years)) {
        origin.warn(format!("read {} as years, which puts the tenors out of order; write its unit", quoted(texts[at])));
    }
}

/// What the bare numbers among the times count: as a caption says, or else a flag, or else years.
fn bare_unit(times: &[Time], texts: &[&str], context: &Context<'_>, origin: &mut Origin) -> Placed<TimeUnit> {
    let bare = |time: &Time| if let Time::Bare(count) = *time { Some(count) } else { None };
    let mut counts: Vec<f64> = times.iter().filter_map(bare).collect();
    counts.sort_by(f64::total_cmp);
    let Some(&last) = counts.last().filter(|&&last| last > 0.0) else {
        return Ok(TimeUnit::Years);
    };
    if let Some(unit) = context.captions.iter().find_map(|text| TimeUnit::in_heading(text)) {
        return Ok(unit);
    }
    let are_whole = counts.iter().all(|count| count.fract() == 0.0);
    let says_steps =
        context.captions.iter().chain(&texts[..1]).any(|text| words::mentions(text, "step steps timestep period"));
    let are_steps = says_steps || (context.owner == Owner::Cube && counts.len() > 2 && is_count(&counts));
    let are_doubtful = last > MOST_BARE_YEARS
        || (are_whole
            && counts.len() == times.len()
            && (are_steps || (context.owner != Owner::Portfolio && are_unlike_years(&counts))));
    let longest = match context.owner {
        Owner::Curve => LONGEST_CURVE,
        Owner::Cube => MOST_BARE_YEARS,
        Owner::Portfolio => MAX_YEARS,
    };
    let (flag, other_remedy) = match context.owner {
        Owner::Curve | Owner::Portfolio => ("--tenor-unit", "write them as 30d, 6m or 5y"),
        Owner::Cube => ("--cube-time-unit", "give the dates with --dates"),
    };
    let these =
        format!("the times {}{}", listed(texts.iter().take(4)), if texts.len() > 4 { " and so on" } else { "" });
    let remedy = format!("pass {flag} days|weeks|months|years, or {other_remedy}");
    let chosen = context.unit.filter(|_| are_whole || are_doubtful || context.owner == Owner::Cube);
    match chosen {
        // The flag holds for every file of a run, and may have been meant for another.
        Some(unit @ (TimeUnit::Days | TimeUnit::Weeks)) if !are_doubtful && context.owner != Owner::Cube => {
            let problem = format!("{these} look like years, but {flag} says {}; {other_remedy}", unit.name());
            return Err((0, origin.ambiguous(problem)));
        }
        Some(TimeUnit::Months) if !are_doubtful && context.owner != Owner::Cube => {
            origin.warn(format!("read {these} as months, as {flag} says; if they are years, {other_remedy}"));
        }
        Some(unit) => origin.note(format!("read {these} as {}, as {flag} says", unit.name())),
        None if are_whole && last > longest && counts.len() > 2 && !is_count(&counts) => {
            let problem = if counts[0] > 1900.0 && last < 2200.0 {
                "these seem to be years of the calendar; write whole dates".to_owned()
            } else {
                format!("{last} is too long to be years; {remedy}")
            };
            return Err((
                times.iter().position(|time| bare(time) == Some(last)).unwrap_or(0),
                origin.ambiguous(problem),
            ));
        }
        None if last > MAX_YEARS => {
            return Err((0, origin.ambiguous(format!("{last} is too long to be years; {remedy}"))));
        }
        None if are_doubtful => {
            let kinds = if is_count(&counts) { "step numbers" } else { "days or months" };
            origin.warn(format!("read {these} as years, up to {last}y, but they may be {kinds}; {remedy}"));
        }
        None => {}
    }
    Ok(chosen.unwrap_or(TimeUnit::Years))
}

/// Whether whole numbers look like months or days. A grid in years that passes five years has a 5, and seldom passes
/// 50. One in months has 6 and 12, or goes by threes, and one in days may go by sevens.
fn are_unlike_years(rising: &[f64]) -> bool {
    let (has, last) = (|count: f64| rising.contains(&count), rising[rising.len() - 1]);
    let go_by = |step: f64| rising.len() > 1 && rising.iter().all(|count| count % step == 0.0 || *count == 1.0);
    if has(5.0) {
        return last > USUAL_YEARS && (is_count(rising) || !has(10.0));
    }
    last > USUAL_YEARS || (has(6.0) && has(12.0)) || (last >= 6.0 && go_by(3.0)) || (last >= 14.0 && go_by(7.0))
}
